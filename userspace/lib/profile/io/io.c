// SPDX-License-Identifier: LGPL-2.1-or-later
/* Binds the logic of CiA 401 to a node and to the application's hardware. */
#include <canopen/event.h>
#include <endian.h>
#include <linux/canopen_protocol.h>
#include <stdlib.h>
#include <sys/param.h>

#include "logic.h"
#include "profile/profile.h"

#define FILTER_MAX_US		4000000
#define EMCY_FIRST		0x0100
#define HARDWARE_SIZE_1		(offsetof(struct canopen_io_hardware, demand) + sizeof(void *))

/* The sub-indices of 1029h. */
enum fault_class {
	FAULT_OUTPUT = 2,
	FAULT_INPUT,
	FAULT_CLASSES
};

enum error_behaviour {
	ON_ERROR_PRE_OPERATIONAL,
	ON_ERROR_STAY,
	ON_ERROR_STOP,
};

struct canopen_io {
	struct profile base;
	struct canopen_io_hardware hardware;
	void *context;
	struct io_logic logic;
	uint16_t faults[FAULT_CLASSES];		/* as the bus knows them */
	bool stepped;
	bool has_inputs;			/* it has set their change masks and claims */

	bool digital_inputs[IO_DIGITAL_MAX];
	bool digital_outputs[IO_DIGITAL_MAX];
	double analogue_inputs[IO_ARRAY_MAX];
	double analogue_outputs[IO_ARRAY_MAX];

	struct canopen_value records[CANOPEN_BATCH_MAX];
};

static void demand(struct canopen_io *io)
{
	const struct io_logic *logic = &io->logic;
	const struct canopen_io_outputs outputs = {
		.digital = io->digital_outputs,
		.analogue = io->analogue_outputs,
		.digital_count = logic->channels[CANOPEN_IO_DIGITAL_OUTPUT],
		.analogue_count = logic->channels[CANOPEN_IO_ANALOGUE_OUTPUT],
	};

	for (unsigned int i = 0; i < outputs.digital_count; i++)
		io->digital_outputs[i] = io_bit(logic->digital.driven, i);
	for (unsigned int i = 0; i < outputs.analogue_count; i++)
		io->analogue_outputs[i] = logic->outputs[i].driven;
	if (io->hardware.demand)
		io->hardware.demand(io->context, &outputs);
}

/* Passes @result on. A failure may be the end of the node, so the outputs do not wait. */
static int fail_safe_on_error(struct canopen_io *io, int result)
{
	if (result < 0) {
		canopen_io_logic_fail_safe(&io->logic);
		demand(io);
		errno = -result;
	}
	return result;
}

static void sense(struct canopen_io *io, struct canopen_io_inputs *inputs)
{
	struct io_logic *logic = &io->logic;

	*inputs = (struct canopen_io_inputs){
		.digital = io->digital_inputs,
		.analogue = io->analogue_inputs,
		.digital_count = logic->channels[CANOPEN_IO_DIGITAL_INPUT],
		.analogue_count = logic->channels[CANOPEN_IO_ANALOGUE_INPUT],
	};
	if (io->hardware.sense)
		io->hardware.sense(io->context, inputs);

	for (unsigned int i = 0; i < logic->channels[CANOPEN_IO_DIGITAL_INPUT]; i++)
		canopen_io_digital_set_input(logic, i, io->digital_inputs[i]);
	for (unsigned int i = 0; i < logic->channels[CANOPEN_IO_ANALOGUE_INPUT]; i++)
		canopen_io_analogue_set_input(logic, i, io->analogue_inputs[i]);
	logic->digital.filter_ns = MIN(inputs->filter_us, FILTER_MAX_US) * 1000;
	canopen_io_logic_set_failed(logic, inputs->flags & CANOPEN_IO_FAIL_SAFE ||
				    inputs->input_fault || inputs->output_fault);
}

static int react_to_fault(struct canopen_io *io, enum fault_class class)
{
	uint64_t behaviour = ON_ERROR_PRE_OPERATIONAL;
	struct canopen_info info;
	int result;

	result = canopen_read_uint(io->base.device,
				   CANOPEN_KEY(CANOPEN_INDEX_ERROR_BEHAVIOUR, class), &behaviour);
	if (!result || result == -ENOENT)
		result = canopen_get_info(io->base.device, &info);
	if (result)
		return result;

	if (behaviour == ON_ERROR_STOP)
		result = canopen_nmt(io->base.device, CANOPEN_NMT_STOP);
	else if (behaviour != ON_ERROR_STAY && info.state == CANOPEN_STATE_OPERATIONAL)
		result = canopen_nmt(io->base.device, CANOPEN_NMT_PRE_OPERATIONAL);
	/* A node that has not booted has no state to leave. */
	return result == -EBUSY || result == -ENETDOWN ? 0 : result;
}

static int report_fault(struct canopen_io *io, enum fault_class class, uint16_t code)
{
	uint16_t old = io->faults[class];
	int result = 0;

	if (code == old)
		return 0;
	if (code && code < EMCY_FIRST)
		return canopen_fail(EINVAL, "a fault's code is 0100h or more, not %04Xh", code);
	io->faults[class] = code;
	/* The new cause comes first, so that the bus never hears that all is well. */
	if (code)
		result = canopen_emcy_raise(io->base.device, code, 0, NULL);
	if (!result && old)
		result = canopen_profile_end_error(&io->base, old);
	return result || !code ? result : react_to_fault(io, class);
}

/* Writes up to a batch of the points that are due, from *@next on. */
static int publish_batch(struct canopen_io *io, struct io_point **next)
{
	struct io_point *first = *next, *end = io->logic.points + io->logic.count, *point;
	bool triggers = !(io->hardware.flags & CANOPEN_IO_OWN_TRIGGERS);
	uint64_t written_ns;
	size_t count = 0;
	int result;

	for (point = first; point < end && count < CANOPEN_BATCH_MAX; point++) {
		unsigned int flags = point->event && triggers ? CANOPEN_VALUE_TRIGGER : 0;

		if (point->due)
			io->records[count++] = profile_record(point->format.key, point->format.size,
							      point->bits, flags);
	}
	*next = point;
	result = canopen_profile_write(&io->base, io->records, count);
	if (result)
		return result;

	written_ns = now_ns();
	for (point = first; point < *next; point++)
		if (point->due)
			io_point_written(point, written_ns);
	return 0;
}

static int step(struct canopen_io *io, int64_t elapsed_ns)
{
	struct io_point *next = io->logic.points;
	struct canopen_io_inputs inputs;
	bool event;
	int result;

	io->stepped = true;
	sense(io, &inputs);
	demand(io);
	event = canopen_io_logic_step(&io->logic, MAX(elapsed_ns, 0));

	result = report_fault(io, FAULT_OUTPUT, inputs.output_fault) ?:
		 report_fault(io, FAULT_INPUT, inputs.input_fault);
	while (!result && next < io->logic.points + io->logic.count)
		result = publish_batch(io, &next);
	return fail_safe_on_error(io, result) ?: event;
}

static int read_point(struct canopen_io *io, const struct io_point *point, uint64_t *bits)
{
	ssize_t size;

	*bits = 0;
	size = canopen_read(io->base.device, point->format.key, bits, point->format.size);
	*bits = le64toh(*bits);
	return MIN(size, 0);
}

static int reload(struct canopen_io *io)
{
	for (size_t i = 0; i < io->logic.count; i++) {
		struct io_point *point = &io->logic.points[i];
		int result = read_point(io, point, &point->bits);

		if (result)
			return result;
	}
	canopen_io_logic_load(&io->logic);
	return 0;
}

/* Takes in the values that changed without an event, as if they had been written. */
static int catch_up(struct canopen_io *io)
{
	for (size_t i = 0; i < io->logic.count; i++) {
		struct io_point *point = &io->logic.points[i];
		uint64_t bits;
		int result = read_point(io, point, &bits);

		if (result)
			return result;
		if (bits != point->bits && !point->due)
			canopen_io_logic_write(&io->logic, point, bits);
	}
	return 0;
}

/* For when events are missing: at first, and after an overflow. */
static int adopt_state(struct canopen_io *io)
{
	struct canopen_info info;
	int result = canopen_get_info(io->base.device, &info);

	if (!result)
		canopen_io_logic_adopt(&io->logic, &info);
	return result;
}

/* 6422h is cleared by reading it. */
static int answer_upload(struct canopen_io *io, const struct canopen_event *request)
{
	int key = CANOPEN_KEY(request->object.index, request->object.subindex);
	struct io_point *point = canopen_io_logic_find(&io->logic, key);
	int result;

	if (!point || point->function != IO_EVENT_SOURCE)
		return 0;
	result = canopen_reply_uint(io->base.device, request,
				    io->logic.bits[IO_EVENT_SOURCE][point->channel / 32] &
				    io_point_mask(point));
	if (!result)
		io->logic.bits[IO_EVENT_SOURCE][point->channel / 32] = 0;
	return result && result != -ESTALE ? result : 1;
}

static int follow_reset(struct canopen_io *io, unsigned int command)
{
	uint16_t old[FAULT_CLASSES] = {};
	int result = 0;

	if (command != CANOPEN_NMT_RESET_COMMUNICATION) {
		/* The reset ended the node's errors, so a cause that lasts is reported anew. */
		memcpy(old, io->faults, sizeof(old));
		memset(io->faults, 0, sizeof(io->faults));
		result = reload(io);
	}
	result = result ?: step(io, 0);

	/* Another profile may have raised one since the reset, and left it to this one to end. */
	for (int class = FAULT_OUTPUT; result >= 0 && class < FAULT_CLASSES; class++)
		if (old[class])
			result = canopen_profile_end_error(&io->base, old[class]);
	return MIN(result, 0);
}

static int follow_event(struct canopen_io *io, const struct canopen_event *event)
{
	int result = 0;

	switch (event->type) {
	case CANOPEN_EVENT_OVERFLOW:
		return catch_up(io) ?: adopt_state(io);
	case CANOPEN_EVENT_RESET:
		return follow_reset(io, event->nmt.command);
	case CANOPEN_EVENT_DICTIONARY:
		return canopen_fail(ENXIO, "the node's dictionary was replaced");
	case CANOPEN_EVENT_UPLOAD:
		return answer_upload(io, event);
	case CANOPEN_EVENT_STATE:
		/* The agent may set stored values until the node boots. */
		if (event->nmt.previous == CANOPEN_STATE_INITIALISING)
			result = catch_up(io);
		break;
	}
	canopen_io_logic_event(&io->logic, event);
	return result;
}

int canopen_io_event(struct canopen_io *io, const struct canopen_event *event)
{
	return fail_safe_on_error(io, follow_event(io, event));
}

int64_t canopen_io_timeout(const struct canopen_io *io)
{
	return canopen_io_digital_timeout(&io->logic);
}

int canopen_io_step(struct canopen_io *io, int64_t elapsed_ns)
{
	return canopen_profile_step(&io->base, elapsed_ns);
}

int canopen_io_run(struct canopen_io *io, int64_t period_ns)
{
	return canopen_profile_run(&io->base, period_ns);
}

int canopen_io_set(struct canopen_io *io, int key, int64_t value)
{
	struct io_point *point = canopen_io_logic_find(&io->logic, key);
	uint64_t bits = 0;
	int result = canopen_check_key(key);

	if (result)
		return result;
	if (!point || io_point_is_input(point))
		return canopen_fail_key(ENOENT, key, "no output or parameter of CiA 401 here");
	if (value < point->low || value > point->high)
		return canopen_number_fail_range(&point->format, NUMBER_INT(value));
	result = number_encode(&point->format, NUMBER_INT(value), &bits);
	if (result)
		return result;
	canopen_io_logic_write(&io->logic, point, bits);
	point->due = true;
	return 0;
}

unsigned int canopen_io_channels(const struct canopen_io *io, unsigned int kind)
{
	return kind < IO_KINDS ? io->logic.channels[kind] : 0;
}

static int find_logical_device(struct canopen_io *io)
{
	int result = canopen_profile_locate(&io->base, PROFILE_IO, io->hardware.first_index) ?:
		     canopen_profile_at(io->base.device, io->base.index_offset);

	io->logic.index_offset = io->base.index_offset;
	/* An encoder's cams and work area would pass for outputs and analogue inputs. */
	if (result == PROFILE_ENCODER)
		return canopen_fail(ENOENT, "the objects at %04Xh are an encoder's, not CiA 401's",
				    CANOPEN_INDEX_PROFILE + io->base.index_offset);
	return MIN(result, 0);
}

static int find_points(struct canopen_io *io)
{
	struct canopen_entry_info entry;
	struct canopen_info info;
	int result = canopen_get_info(io->base.device, &info);

	for (unsigned int i = 0; result >= 0 && i < info.entries; i++) {
		result = canopen_get_entry_at(io->base.device, i, &entry);
		if (result >= 0)
			result = canopen_io_logic_add(&io->logic, &entry);
	}
	return result < 0 ? result : canopen_io_logic_prepare(&io->logic, io->hardware.flags);
}

/* The profile, not the node, decides which changes of an input send a TPDO. */
static int take_inputs(struct canopen_io *io, bool take)
{
	int result = 0;

	for (size_t i = 0; !result && i < io->logic.count; i++) {
		const struct io_point *point = &io->logic.points[i];

		if (io_point_is_input(point))
			result = canopen_set_change_mask(io->base.device, point->format.key,
							 take ? 0 : UINT64_MAX);
		if (!result && point->function == IO_EVENT_SOURCE)
			result = canopen_claim(io->base.device, point->format.key,
					       take ? CANOPEN_CLAIM_UPLOAD : 0, 0);
	}
	return result;
}

static struct canopen_io *io_of(const struct profile *profile)
{
	return profile_owner(profile, struct canopen_io);
}

static int io_event(struct profile *profile, const struct canopen_event *event)
{
	return canopen_io_event(io_of(profile), event);
}

static int io_step(struct profile *profile, int64_t elapsed_ns)
{
	return step(io_of(profile), elapsed_ns);
}

static int64_t io_timeout(const struct profile *profile)
{
	return canopen_io_timeout(io_of(profile));
}

static void io_fail(struct profile *profile, int result)
{
	fail_safe_on_error(io_of(profile), result);
}

static bool io_has_error(const struct profile *profile, uint16_t code)
{
	const struct canopen_io *io = io_of(profile);

	return code == io->faults[FAULT_OUTPUT] || code == io->faults[FAULT_INPUT];
}

static void io_release(struct profile *profile)
{
	if (io_of(profile)->has_inputs)
		take_inputs(io_of(profile), false);
}

static const struct profile_type io_type = {
	.needs = { .types = CANOPEN_IO_EVENTS },
	.event = io_event,
	.step = io_step,
	.timeout = io_timeout,
	.fail = io_fail,
	.has_error = io_has_error,
	.release = io_release,
};

static int take_hardware(struct canopen_io_hardware *copy,
			 const struct canopen_io_hardware *hardware)
{
	int result = canopen_profile_copy_hardware(copy, sizeof(*copy), hardware, HARDWARE_SIZE_1);

	if (!result && copy->flags & ~(CANOPEN_IO_LEFT_ALIGNED | CANOPEN_IO_OWN_TRIGGERS))
		return canopen_fail(EINVAL, "unknown flags %#x", copy->flags);
	if (!result && copy->reserved)
		return canopen_fail(E2BIG, "the hardware needs a newer libcanopen");
	return result;
}

static void destroy(struct canopen_io *io)
{
	canopen_profile_leave(&io->base);
	canopen_io_logic_release(&io->logic);
	free(io);
}

struct canopen_io *canopen_io_new(struct canopen_device *device,
				  const struct canopen_io_hardware *hardware, void *context)
{
	struct canopen_io_hardware copy;
	struct canopen_io *io;
	int result;

	if (take_hardware(&copy, hardware))
		return NULL;
	io = calloc(1, sizeof(*io));
	if (!io) {
		canopen_fail_memory();
		return NULL;
	}
	io->hardware = copy;
	io->context = context;

	result = canopen_profile_join(&io->base, &io_type, device) ?: find_logical_device(io) ?:
		 find_points(io) ?: reload(io) ?: adopt_state(io) ?: take_inputs(io, true);
	io->has_inputs = !result;
	if (!result)
		return io;
	destroy(io);
	errno = -result;
	return NULL;
}

void canopen_io_free(struct canopen_io *io)
{
	if (!io)
		return;
	canopen_io_logic_fail_safe(&io->logic);
	if (io->stepped)
		demand(io);
	destroy(io);
}
