// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * An encoder: carries events and the sensor's count to the logic, and its results to the node.
 *
 * A parameter that changes the position acts before its download is confirmed. So a master that
 * sets a preset and reads the position never sees the old one, and a reset right after a preset
 * finds the offset with the agent already.
 */
#include <canopen/event.h>
#include <canopen/store.h>
#include <stdlib.h>

#include "binding.h"

#define KNOWN_FLAGS	(CANOPEN_ENCODER_OWN_SPEED | CANOPEN_ENCODER_RPM | \
			 CANOPEN_ENCODER_PRESET_ON_SAVE)
#define HARDWARE_SIZE_1	(offsetof(struct canopen_encoder_hardware, sense) + sizeof(void *))

enum error {
	ERROR_POSITION,
	ERROR_OTHER_ALARM,
	ERROR_NOT_STORED,
	ERRORS
};

static const uint16_t error_codes[ERRORS] = { 0x7320, 0x7300, 0x5530 };

struct canopen_encoder {
	struct profile base;
	struct canopen_encoder_hardware hardware;
	void *context;
	struct cia406_binding binding;
	bool holds_entries;	/* it has set their change masks and claims */

	enum { STORE_IDLE, STORE_DUE, STORE_ASKED } store;
	bool store_failed;	/* the latest attempt that has ended */

	bool raised[ERRORS];
	bool errors_known;	/* the node's errors are as @raised says */
};

/* A preset that is not stored still holds, so no failure here is a failure of the step. */
static void follow_store(struct canopen_encoder *encoder)
{
	struct cia406_binding *binding = &encoder->binding;
	int result;

	if (encoder->store == STORE_IDLE)
		return;
	if (encoder->store == STORE_DUE)
		result = canopen_cia406_store(binding);
	else
		result = canopen_store_done(encoder->base.device,
					    binding->entries[CIA406_OFFSET].format.key);
	if (result == -EAGAIN)
		return;
	encoder->store = result ? STORE_IDLE : STORE_ASKED;
	if (result)
		encoder->store_failed = result < 0;
}

static int raise_error(struct canopen_encoder *encoder, enum error error)
{
	const int64_t *value = encoder->binding.logic.value;
	const uint8_t data[5] = {
		value[CIA406_ALARMS], value[CIA406_ALARMS] >> 8,
		value[CIA406_WARNINGS], value[CIA406_WARNINGS] >> 8,
	};
	int result = canopen_emcy_raise(encoder->base.device, error_codes[error],
					CANOPEN_ERROR_PROFILE, data);

	/* With no room for the error, 6503h still tells. */
	return result == -ENOSPC ? 0 : result;
}

static int report_errors(struct canopen_encoder *encoder)
{
	unsigned int alarms = encoder->binding.logic.value[CIA406_ALARMS];
	const bool active[ERRORS] = {
		[ERROR_POSITION] = alarms & CANOPEN_ENCODER_POSITION_ERROR,
		[ERROR_OTHER_ALARM] = alarms & ~CANOPEN_ENCODER_POSITION_ERROR,
		[ERROR_NOT_STORED] = encoder->store_failed,
	};
	bool due[ERRORS];
	int result = 0;

	for (int error = 0; error < ERRORS; error++) {
		due[error] = !encoder->errors_known || active[error] != encoder->raised[error];
		encoder->raised[error] = active[error];
	}
	encoder->errors_known = true;
	/* New errors come first, so that the bus never hears that all is well in between. */
	for (int error = 0; !result && error < ERRORS; error++)
		if (due[error] && active[error])
			result = raise_error(encoder, error);
	for (int error = 0; !result && error < ERRORS; error++)
		if (due[error] && !active[error])
			result = canopen_profile_end_error(&encoder->base, error_codes[error]);
	return result;
}

static int step(struct canopen_encoder *encoder, int64_t elapsed_ns)
{
	struct canopen_encoder_feedback feedback = {};
	int result;

	encoder->hardware.sense(encoder->context, &feedback);
	canopen_cia406_step(&encoder->binding.logic, &feedback, elapsed_ns);
	result = canopen_cia406_publish(&encoder->binding);
	if (result)
		return result;
	follow_store(encoder);
	return report_errors(encoder);
}

/* Lets a parameter act, and writes it to the node unless that has it. A step must come first. */
static int apply(struct canopen_encoder *encoder, enum cia406_object object, int64_t value)
{
	struct cia406_binding *binding = &encoder->binding;
	bool valid = !canopen_cia406_check(&binding->logic, object, value);
	int result = 0;

	canopen_cia406_write(&binding->logic, object, value);
	if (valid && object == CIA406_PRESET &&
	    !(encoder->hardware.flags & CANOPEN_ENCODER_PRESET_ON_SAVE))
		encoder->store = STORE_DUE;
	if (valid && object == CIA406_CYCLIC_TIMER && binding->timer_key)
		result = canopen_cia406_write_timer(binding);
	return result ?: step(encoder, 0);
}

static int event_key(const struct canopen_event *event)
{
	return CANOPEN_KEY(event->object.index, event->object.subindex);
}

static int answer(struct canopen_encoder *encoder, const struct canopen_event *request)
{
	struct cia406_binding *binding = &encoder->binding;
	int object = canopen_cia406_parameter(binding, event_key(request)), result;
	uint32_t abort_code;
	int64_t value;

	if (object < CIA406_OPERATING || object >= CIA406_CAM_ENABLE)
		return 0;
	value = cia406_decode(binding, object, request->object.value);
	result = step(encoder, 0);
	abort_code = canopen_cia406_check(&binding->logic, object, value);
	/* Configuration tools write a file's defaults back, so those pass. */
	if (object != CIA406_PRESET && value == binding->entries[object].default_value)
		abort_code = 0;

	/* A request that has timed out, or that a reset has overtaken, must not act. */
	result = result ?: canopen_read_offer(encoder->base.device, request, NULL, 0);
	if (result >= 0 && !abort_code)
		result = apply(encoder, object, value);
	if (result >= 0)
		result = canopen_reply(encoder->base.device, request, abort_code);
	return result && result != -ESTALE ? result : 1;
}

static int follow_write(struct canopen_encoder *encoder, const struct canopen_event *event)
{
	struct cia406_binding *binding = &encoder->binding;
	int object = canopen_cia406_parameter(binding, event_key(event));
	int64_t value;

	if (binding->timer_key && event_key(event) == binding->timer_key) {
		canopen_cia406_write(&binding->logic, CIA406_CYCLIC_TIMER, event->object.value);
		/* A copy of 6200h, made before this write was known, may have replaced it. */
		return event->time_ns <= binding->timer_written_ns ?
		       canopen_cia406_write_timer(binding) : 0;
	}
	if (object < 0)
		return 0;
	value = cia406_decode(binding, object, event->object.value);
	binding->entries[object].shown = value;
	binding->logic.value[object] = value;

	/* A download has acted in answer(). Other parameters need only wait for the next step. */
	if (event->object.source == CANOPEN_SOURCE_SDO ||
	    (object != CIA406_PRESET && object != CIA406_CYCLIC_TIMER))
		return 0;
	return step(encoder, 0) ?: apply(encoder, object, value);
}

static int reload(struct canopen_encoder *encoder)
{
	encoder->errors_known = false;
	return canopen_cia406_load(&encoder->binding) ?: step(encoder, 0);
}

static int follow_reset(struct canopen_encoder *encoder, unsigned int command)
{
	/* The node has dropped a preset that was not stored, so nothing is left to warn of. */
	if (command != CANOPEN_NMT_RESET_COMMUNICATION) {
		encoder->store_failed = false;
		encoder->binding.logic.value[CIA406_OFFSET] = 0;
	}
	return reload(encoder);
}

int canopen_encoder_event(struct canopen_encoder *encoder, const struct canopen_event *event)
{
	switch (event->type) {
	case CANOPEN_EVENT_WRITE:
		return follow_write(encoder, event);
	case CANOPEN_EVENT_DOWNLOAD:
		return answer(encoder, event);
	case CANOPEN_EVENT_RESET:
		return follow_reset(encoder, event->nmt.command);
	case CANOPEN_EVENT_STATE:
		/* The agent may set stored values until the node boots. */
		return event->nmt.previous == CANOPEN_STATE_INITIALISING ? reload(encoder) : 0;
	case CANOPEN_EVENT_OVERFLOW:
		return reload(encoder);
	case CANOPEN_EVENT_DICTIONARY:
		return canopen_fail(ENODEV, "the encoder's dictionary was replaced");
	default:
		return 0;
	}
}

int canopen_encoder_step(struct canopen_encoder *encoder, int64_t elapsed_ns)
{
	return canopen_profile_step(&encoder->base, elapsed_ns);
}

int canopen_encoder_run(struct canopen_encoder *encoder, int64_t period_ns)
{
	return canopen_profile_run(&encoder->base, period_ns);
}

int canopen_encoder_set(struct canopen_encoder *encoder, int key, int64_t value)
{
	struct cia406_binding *binding = &encoder->binding;
	int result = canopen_check_key(key), object;

	if (result)
		return result;
	object = canopen_cia406_parameter(binding, key);
	if (object < CIA406_OPERATING)
		return canopen_fail_key(ENOENT, key, "no parameter of CiA 406 here");
	result = step(encoder, 0);
	if (result)
		return result;
	if (value < binding->entries[object].low || value > binding->entries[object].high ||
	    canopen_cia406_check(&binding->logic, object, value))
		return canopen_fail_key(ERANGE, key, "the encoder refuses %lld", (long long)value);
	return apply(encoder, object, value);
}

static struct canopen_encoder *encoder_of(const struct profile *profile)
{
	return profile_owner(profile, struct canopen_encoder);
}

static int encoder_event(struct profile *profile, const struct canopen_event *event)
{
	return canopen_encoder_event(encoder_of(profile), event);
}

static int encoder_step(struct profile *profile, int64_t elapsed_ns)
{
	return step(encoder_of(profile), elapsed_ns);
}

static bool encoder_has_error(const struct profile *profile, uint16_t code)
{
	for (int error = 0; error < ERRORS; error++)
		if (code == error_codes[error])
			return encoder_of(profile)->raised[error];
	return false;
}

static void encoder_release(struct profile *profile)
{
	if (encoder_of(profile)->holds_entries)
		canopen_cia406_hold(&encoder_of(profile)->binding, false);
}

static const struct profile_type encoder_type = {
	.needs = { .types = CANOPEN_ENCODER_EVENTS },
	.event = encoder_event,
	.step = encoder_step,
	.has_error = encoder_has_error,
	.release = encoder_release,
};

static int take_hardware(struct canopen_encoder_hardware *copy,
			 const struct canopen_encoder_hardware *hardware)
{
	int result = canopen_profile_copy_hardware(copy, sizeof(*copy), hardware, HARDWARE_SIZE_1);

	if (result)
		return result;
	if (copy->flags & ~KNOWN_FLAGS)
		return canopen_fail(EINVAL, "unknown flags %#x", copy->flags);
	if (copy->reserved)
		return canopen_fail(E2BIG, "the hardware needs a newer libcanopen");
	return copy->sense ? 0 : canopen_fail(EINVAL, "the hardware needs sense");
}

struct canopen_encoder *canopen_encoder_new(struct canopen_device *device,
					    const struct canopen_encoder_hardware *hardware,
					    void *context)
{
	struct canopen_encoder_hardware copy;
	struct canopen_encoder *encoder;
	int result;

	if (take_hardware(&copy, hardware))
		return NULL;
	encoder = calloc(1, sizeof(*encoder));
	if (!encoder) {
		canopen_fail_memory();
		return NULL;
	}
	encoder->hardware = copy;
	encoder->context = context;

	result = canopen_profile_join(&encoder->base, &encoder_type, device) ?:
		 canopen_profile_locate(&encoder->base, PROFILE_ENCODER, copy.first_index) ?:
		 canopen_cia406_bind(&encoder->binding, &encoder->base, &copy);
	encoder->holds_entries = !result;
	result = result ?: canopen_cia406_hold(&encoder->binding, true) ?:
		 canopen_cia406_load(&encoder->binding);
	if (!result)
		return encoder;
	canopen_encoder_free(encoder);
	errno = -result;
	return NULL;
}

void canopen_encoder_free(struct canopen_encoder *encoder)
{
	if (!encoder)
		return;
	canopen_profile_leave(&encoder->base);
	free(encoder);
}
