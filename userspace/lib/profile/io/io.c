// SPDX-License-Identifier: LGPL-2.1-or-later
/* Binds the logic of CiA 401 to a node and to the application's hardware. */
#include <canopen/event.h>
#include <endian.h>
#include <stdlib.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "device/device.h"
#include "logic.h"

#define NS_PER_S		1000000000LL
#define FILTER_MAX_US		4000000
#define EMCY_FIRST		0x0100
#define INDEX_ERROR_BEHAVIOUR	0x1029
#define BURST			32	/* events in one read */
#define BURSTS_MAX		32	/* before a step, lest a flood starve the inputs */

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
	struct canopen_device *device;
	struct canopen_io_hardware hardware;
	void *context;
	struct io_logic logic;
	uint16_t faults[FAULT_CLASSES];		/* as the bus knows them */
	bool stepped;
	uint64_t ran_ns;			/* the latest step of canopen_io_run() */

	bool digital_inputs[IO_DIGITAL_MAX];
	bool digital_outputs[IO_DIGITAL_MAX];
	double analogue_inputs[IO_ARRAY_MAX];
	double analogue_outputs[IO_ARRAY_MAX];

	struct canopen_value records[CANOPEN_BATCH_MAX];
	int keys[CANOPEN_BATCH_MAX];
};

static uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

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
		io_logic_fail_safe(&io->logic);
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
		io_digital_set_input(logic, i, io->digital_inputs[i]);
	for (unsigned int i = 0; i < logic->channels[CANOPEN_IO_ANALOGUE_INPUT]; i++)
		io_analogue_set_input(logic, i, io->analogue_inputs[i]);
	logic->digital.filter_ns = MIN(inputs->filter_us, FILTER_MAX_US) * 1000;
	io_logic_set_failed(logic, inputs->flags & CANOPEN_IO_FAIL_SAFE || inputs->input_fault ||
			    inputs->output_fault);
}

static int react_to_fault(struct canopen_io *io, enum fault_class class)
{
	uint64_t behaviour = ON_ERROR_PRE_OPERATIONAL;
	struct canopen_info info;
	int result;

	result = canopen_read_uint(io->device, CANOPEN_KEY(INDEX_ERROR_BEHAVIOUR, class),
				   &behaviour);
	if (!result || result == -ENOENT)
		result = canopen_get_info(io->device, &info);
	if (result)
		return result;

	if (behaviour == ON_ERROR_STOP)
		result = canopen_nmt(io->device, CANOPEN_NMT_STOP);
	else if (behaviour != ON_ERROR_STAY && info.state == CANOPEN_STATE_OPERATIONAL)
		result = canopen_nmt(io->device, CANOPEN_NMT_PRE_OPERATIONAL);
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
		result = canopen_emcy_raise(io->device, code, 0, NULL);
	if (!result && old && old != io->faults[FAULT_OUTPUT] && old != io->faults[FAULT_INPUT])
		result = canopen_emcy_clear(io->device, old);
	return result || !code ? result : react_to_fault(io, class);
}

/* Writes up to a batch of the points that are due, from *@next on. */
static int publish_batch(struct canopen_io *io, struct io_point **next)
{
	struct io_point *first = *next, *end = io->logic.points + io->logic.count, *point;
	bool triggers = !(io->hardware.flags & CANOPEN_IO_OWN_TRIGGERS);
	uint64_t written_ns;
	size_t count = 0;

	for (point = first; point < end && count < CANOPEN_BATCH_MAX; point++) {
		if (!point->due)
			continue;
		io->keys[count] = point->format.key;
		io->records[count++] = (struct canopen_value){
			.index = CANOPEN_KEY_INDEX(point->format.key),
			.subindex = CANOPEN_KEY_SUBINDEX(point->format.key),
			.flags = point->event && triggers ? CANOPEN_VALUE_TRIGGER : 0,
			.size = point->format.size,
			.number = htole64(point->bits),
		};
	}
	*next = point;
	if (write(io->device->fd, io->records, count * sizeof(*io->records)) < 0)
		return canopen_device_fail(io->device, io->keys, count);

	written_ns = now_ns();
	for (point = first; point < *next; point++)
		if (point->due)
			io_point_written(point, written_ns);
	return 0;
}

int canopen_io_step(struct canopen_io *io, int64_t elapsed_ns)
{
	struct io_point *next = io->logic.points;
	struct canopen_io_inputs inputs;
	bool event;
	int result;

	io->stepped = true;
	sense(io, &inputs);
	demand(io);
	event = io_logic_step(&io->logic, MAX(elapsed_ns, 0));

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
	size = canopen_read(io->device, point->format.key, bits, point->format.size);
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
	io_logic_load(&io->logic);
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
			io_logic_write(&io->logic, point, bits);
	}
	return 0;
}

/* For when events are missing: at first, and after an overflow. */
static int adopt_state(struct canopen_io *io)
{
	struct canopen_info info;
	int result = canopen_get_info(io->device, &info);

	if (!result)
		io_logic_adopt(&io->logic, &info);
	return result;
}

/* 6422h is cleared by reading it. */
static int answer_upload(struct canopen_io *io, const struct canopen_event *request)
{
	int key = CANOPEN_KEY(request->object.index, request->object.subindex);
	struct io_point *point = io_logic_find(&io->logic, key);
	int result;

	if (!point || point->function != IO_EVENT_SOURCE)
		return 0;
	result = canopen_reply_uint(io->device, request,
				    io->logic.bits[IO_EVENT_SOURCE][point->channel / 32] &
				    io_point_mask(point));
	if (!result)
		io->logic.bits[IO_EVENT_SOURCE][point->channel / 32] = 0;
	return result && result != -ESTALE ? result : 1;
}

static int follow_reset(struct canopen_io *io, unsigned int command)
{
	int result = 0;

	if (command != CANOPEN_NMT_RESET_COMMUNICATION) {
		/* The reset ended the node's errors, so a cause that lasts is reported anew. */
		memset(io->faults, 0, sizeof(io->faults));
		result = reload(io);
	}
	result = result ?: canopen_io_step(io, 0);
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
	io_logic_event(&io->logic, event);
	return result;
}

int canopen_io_event(struct canopen_io *io, const struct canopen_event *event)
{
	return fail_safe_on_error(io, follow_event(io, event));
}

int64_t canopen_io_timeout(const struct canopen_io *io)
{
	return io_digital_timeout(&io->logic);
}

static int take_events(struct canopen_io *io, int64_t timeout_ns)
{
	struct canopen_event events[BURST];
	int count = BURST;

	for (int bursts = 0; count == BURST && bursts < BURSTS_MAX; bursts++) {
		count = canopen_read_events(io->device, events, BURST, bursts ? 0 : timeout_ns);
		for (int i = 0; i < count; i++) {
			int result = canopen_io_event(io, &events[i]);

			if (result < 0)
				return result;
		}
	}
	return count == -EINTR ? count : fail_safe_on_error(io, MIN(count, 0));
}

int canopen_io_run(struct canopen_io *io, int64_t period_ns)
{
	int64_t filter_ns = canopen_io_timeout(io), wait_ns = 0;
	uint64_t last_ns = io->ran_ns;
	int result;

	if (period_ns <= 0)
		return canopen_fail(EINVAL, "the period must be longer than 0");
	if (filter_ns != CANOPEN_FOREVER)
		period_ns = MIN(period_ns, filter_ns);
	if (last_ns)
		wait_ns = period_ns - (int64_t)(now_ns() - last_ns);
	result = take_events(io, MAX(wait_ns, 0));
	if (result)
		return result;
	io->ran_ns = now_ns();
	return canopen_io_step(io, last_ns ? io->ran_ns - last_ns : 0);
}

int canopen_io_set(struct canopen_io *io, int key, int64_t value)
{
	struct io_point *point = io_logic_find(&io->logic, key);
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
	io_logic_write(&io->logic, point, bits);
	point->due = true;
	return 0;
}

unsigned int canopen_io_channels(const struct canopen_io *io, unsigned int kind)
{
	return kind < IO_KINDS ? io->logic.channels[kind] : 0;
}

static int find_points(struct canopen_io *io)
{
	struct canopen_entry_info entry;
	struct canopen_info info;
	int result = canopen_get_info(io->device, &info);

	for (unsigned int i = 0; result >= 0 && i < info.entries; i++) {
		result = canopen_get_entry_at(io->device, i, &entry);
		if (result >= 0)
			result = io_logic_add(&io->logic, &entry);
	}
	return result < 0 ? result : io_logic_prepare(&io->logic, io->hardware.flags);
}

/* The profile, not the node, decides which changes of an input send a TPDO. */
static int take_inputs(struct canopen_io *io, bool take)
{
	int result = 0;

	for (size_t i = 0; !result && i < io->logic.count; i++) {
		const struct io_point *point = &io->logic.points[i];

		if (io_point_is_input(point))
			result = canopen_set_change_mask(io->device, point->format.key,
							 take ? 0 : UINT64_MAX);
		if (!result && point->function == IO_EVENT_SOURCE)
			result = canopen_claim(io->device, point->format.key,
					       take ? CANOPEN_CLAIM_UPLOAD : 0, 0);
	}
	return result;
}

static int check_hardware(const struct canopen_io_hardware *hardware)
{
	if (!hardware || hardware->size < sizeof(*hardware))
		return canopen_fail(EINVAL, "the hardware's size is not set");
	for (size_t i = sizeof(*hardware); i < hardware->size; i++)
		if (((const char *)hardware)[i])
			return canopen_fail(E2BIG, "the hardware needs a newer libcanopen");
	if (hardware->flags & ~(CANOPEN_IO_LEFT_ALIGNED | CANOPEN_IO_OWN_TRIGGERS))
		return canopen_fail(EINVAL, "unknown flags %#x", hardware->flags);
	return 0;
}

static void release(struct canopen_io *io)
{
	io_logic_release(&io->logic);
	free(io);
}

struct canopen_io *canopen_io_new(struct canopen_device *device,
				  const struct canopen_io_hardware *hardware, void *context)
{
	struct canopen_io *io;
	int result;

	if (check_hardware(hardware))
		return NULL;
	io = calloc(1, sizeof(*io));
	if (!io) {
		canopen_fail_memory();
		return NULL;
	}
	io->device = device;
	io->hardware = *hardware;
	io->context = context;

	result = find_points(io) ?: canopen_subscribe(device, CANOPEN_IO_EVENTS) ?: reload(io) ?:
		 adopt_state(io) ?: take_inputs(io, true);
	if (!result)
		return io;
	release(io);
	errno = -result;
	return NULL;
}

void canopen_io_free(struct canopen_io *io)
{
	struct canopen_kept_failure earlier = {};

	if (!io)
		return;
	io_logic_fail_safe(&io->logic);
	if (io->stepped)
		demand(io);

	/* The caller may not yet have reported the failure that brought it here. */
	canopen_keep_failure(&earlier, -(errno ?: EIO));
	if (take_inputs(io, false))
		canopen_fail_again(&earlier);
	release(io);
}
