// SPDX-License-Identifier: GPL-2.0
/* The model "stober-5000": an inverter that runs one of four axes at a time. */
#include <endian.h>
#include <errno.h>
#include <sys/param.h>

#include "stober.h"

#define SAVE_START		STOBER_KEY('A', 0)
#define SAVE_PROGRESS		(SAVE_START + 1)
#define SAVE_RESULT		(SAVE_START + 2)
#define AXIS_TO_EDIT		STOBER_KEY('A', 11)
#define CONTROL			STOBER_KEY('A', 180)
#define SPEED			STOBER_KEY('E', 8)
#define INDEX_AXIS_VALUES	0x5f00

#define CONTROL_ENABLE		0x01
#define CONTROL_ACKNOWLEDGE	0x02
#define CONTROL_AXIS(control)	((control) >> 3 & 3)
#define REFERENCE_FULL		16384
#define CAUSE_ERROR_CONTROL	1

#define TOLERATE_SETUP		"long-write,live-mapping,fixed-count,no-bit-length,live-inhibit"
#define TOLERATE_COB_IDS	"live-cob-id,restricted-cob-id,bare-cob-id"
#define TOLERATE_RUNNING	"answer-rpdo,short-rpdo,long-rpdo,quiet-errors"

enum device_state {
	STATE_READY = 2,
	STATE_ENABLED = 4,
	STATE_FAULT,
};

enum axis_parameter {
	MAX_SPEED,
	TORQUE_LIMIT,
	REFERENCE,
};

/*
 * Each of these shows one axis: to an SDO client that of its channel, and else the one that runs.
 * The values of all four lie in an array of their own, where a save finds them.
 */
static const int axis_parameters[] = {
	[MAX_SPEED] = STOBER_KEY('C', 1),
	[TORQUE_LIMIT] = STOBER_KEY('C', 230),
	[REFERENCE] = STOBER_KEY('D', 230),
	STOBER_KEY('I', 7),
	STOBER_KEY('I', 8),
	STOBER_KEY('I', 10),
};

struct inverter {
	struct memory memory;
	struct stober_servers servers;
	struct stober_rpdos rpdos;
	struct canopen_batch *batch;
	bool blank;
	uint8_t control;
	uint8_t event;
	uint8_t cause;
	bool unguarded;		/* the master's requests are still missing */
};

/* Where the value of a parameter lies for @axis, or -1 if all axes share it. */
static int axis_value(int key, unsigned int axis)
{
	for (size_t i = 0; i < ARRAY_SIZE(axis_parameters); i++)
		if (key == axis_parameters[i])
			return CANOPEN_KEY(INDEX_AXIS_VALUES + i, 1 + axis);
	return -1;
}

static int begin_fault(struct sim *sim, unsigned int event, unsigned int cause)
{
	struct inverter *inverter = sim->state;

	if (inverter->event != STOBER_NO_EVENT)
		return 0;
	inverter->event = event;
	inverter->cause = cause;
	return stober_begin_event(sim, event, cause);
}

static int acknowledge(struct sim *sim)
{
	struct inverter *inverter = sim->state;
	unsigned int event = inverter->event;

	if (event == STOBER_NO_EVENT || inverter->unguarded)
		return 0;
	inverter->event = STOBER_NO_EVENT;
	inverter->cause = 0;
	return stober_end_event(sim, event);
}

static int set_control(struct sim *sim, unsigned int control)
{
	struct inverter *inverter = sim->state;
	bool edge = control & ~inverter->control & CONTROL_ACKNOWLEDGE;

	inverter->control = control;
	return edge ? acknowledge(sim) : 0;
}

static int publish(struct sim *sim, __attribute__((unused)) int64_t elapsed_ns)
{
	struct inverter *inverter = sim->state;
	struct canopen_batch *batch = inverter->batch;
	enum device_state state = inverter->control & CONTROL_ENABLE ? STATE_ENABLED : STATE_READY;
	int64_t values[ARRAY_SIZE(axis_parameters)], speed;

	for (size_t i = 0; i < ARRAY_SIZE(axis_parameters); i++) {
		int key = axis_value(axis_parameters[i], CONTROL_AXIS(inverter->control));
		int result = canopen_read_int(sim->device, key, &values[i]);

		if (result)
			return result;
		canopen_batch_set_int(batch, axis_parameters[i], values[i]);
	}
	if (inverter->event != STOBER_NO_EVENT)
		state = STATE_FAULT;
	speed = MAX(MIN(values[REFERENCE], REFERENCE_FULL), -REFERENCE_FULL) *
		(int32_t)values[MAX_SPEED] / REFERENCE_FULL;

	canopen_batch_set_int(batch, SPEED, state == STATE_ENABLED ? speed : 0);
	canopen_batch_set_int(batch, CONTROL, inverter->control);
	canopen_batch_set_int(batch, CANOPEN_KEY(CANOPEN_INDEX_MANUFACTURER_STATUS, 0), state);
	canopen_batch_set_int(batch, STOBER_KEY('E', 48), state);
	canopen_batch_set_int(batch, STOBER_KEY('E', 82), inverter->event);
	canopen_batch_set_int(batch, STOBER_KEY('E', 39), inverter->cause);
	canopen_batch_set_int(batch, STOBER_KEY('E', 43), inverter->cause);
	return canopen_batch_write(batch, 0);
}

static int set_axis_value(struct sim *sim, int key, const struct canopen_event *event)
{
	uint64_t bytes = htole64(event->object.value);

	return canopen_write(sim->device, key, &bytes, MIN(event->object.size, sizeof(bytes)));
}

static int answer(struct sim *sim, const struct canopen_event *request)
{
	int key = CANOPEN_KEY(request->object.index, request->object.subindex), result;
	uint64_t axis;
	int64_t value;

	if (key == SPEED)
		return canopen_reply(sim->device, request, CANOPEN_ABORT_READ_ONLY);
	result = canopen_read_uint(sim->device,
				   AXIS_TO_EDIT + request->object.server % STOBER_CHANNELS, &axis);
	if (result)
		return result;
	key = axis_value(key, axis % STOBER_CHANNELS);
	if (request->type == CANOPEN_EVENT_UPLOAD)
		return canopen_read_int(sim->device, key, &value) ?:
		       canopen_reply_int(sim->device, request, value);

	/* A request that a reset has overtaken must not reach the fresh values. */
	result = canopen_read_offer(sim->device, request, NULL, 0);
	if (result < 0)
		return result;
	return canopen_reply(sim->device, request,
			     set_axis_value(sim, key, request) ? CANOPEN_ABORT_VALUE : 0);
}

static int show_save(struct sim *sim, unsigned int progress, bool failed)
{
	return canopen_write_uint(sim->device, SAVE_RESULT, failed) ?:
	       canopen_write_uint(sim->device, SAVE_START, 0) ?:
	       canopen_write_uint(sim->device, SAVE_PROGRESS, progress);
}

static int save(struct sim *sim)
{
	struct inverter *inverter = sim->state;
	int result = show_save(sim, 0, false);

	if (!result && memory_save(sim, &inverter->memory))
		return show_save(sim, 100, true);
	return result;
}

static int follow_write(struct sim *sim, const struct canopen_event *event)
{
	int key = CANOPEN_KEY(event->object.index, event->object.subindex);
	struct inverter *inverter = sim->state;
	int value_key = axis_value(key, CONTROL_AXIS(inverter->control));

	if (key == CONTROL)
		return set_control(sim, event->object.value);
	if (key == SAVE_START && event->object.value)
		return save(sim);
	if (value_key >= 0 && event->object.source != CANOPEN_SOURCE_SDO)
		return set_axis_value(sim, value_key, event);
	return 0;
}

static int follow_error(struct sim *sim, const struct canopen_event *event)
{
	struct inverter *inverter = sim->state;

	if (event->error.code != CANOPEN_EMCY_HEARTBEAT)
		return 0;
	inverter->unguarded = event->error.active;
	if (!inverter->unguarded)
		return 0;
	return begin_fault(sim, STOBER_COMMUNICATION, CAUSE_ERROR_CONTROL);
}

static int follow_memory(struct sim *sim, const struct canopen_event *event)
{
	struct inverter *inverter = sim->state;
	int news = memory_event(sim, &inverter->memory, event);

	if (news == MEMORY_SAVED)
		return show_save(sim, 100, inverter->memory.abort_code);
	return news == MEMORY_LOADED ? stober_activate_servers(sim, &inverter->servers) : news;
}

static int handle_event(struct sim *sim, const struct canopen_event *event)
{
	struct inverter *inverter = sim->state;
	int result = follow_memory(sim, event) ?:
		     stober_bus_event(sim, &inverter->servers, event) ?:
		     stober_pass_writes(sim, &inverter->rpdos, event, follow_write);

	if (result)
		return result;
	switch (event->type) {
	case CANOPEN_EVENT_RESET:
		if (event->nmt.command != CANOPEN_NMT_RESET_COMMUNICATION) {
			inverter->control = 0;
			inverter->event = STOBER_NO_EVENT;
			inverter->cause = 0;
		}
		return publish(sim, 0);
	case CANOPEN_EVENT_ERROR:
		return follow_error(sim, event);
	case CANOPEN_EVENT_OVERFLOW:
		/* A command to stop may be among the events that were lost. */
		inverter->unguarded = false;
		return set_control(sim, inverter->control & ~CONTROL_ENABLE);
	case CANOPEN_EVENT_UPLOAD:
	case CANOPEN_EVENT_DOWNLOAD:
		return answer(sim, event);
	default:
		return 0;
	}
}

static int unmap(struct sim *sim)
{
	struct memory_default defaults[2 * (1 + STOBER_SLOTS)] = {};

	for (unsigned int i = 0; i <= STOBER_SLOTS; i++) {
		defaults[2 * i].key = CANOPEN_KEY(CANOPEN_INDEX_RPDO_MAPPING, i);
		defaults[2 * i + 1].key = CANOPEN_KEY(CANOPEN_INDEX_TPDO_MAPPING, i);
	}
	return memory_set_defaults(sim, defaults, ARRAY_SIZE(defaults));
}

static int start(struct sim *sim)
{
	struct inverter *inverter = sim->state;
	int result = inverter->blank ? unmap(sim) : 0;

	inverter->event = STOBER_NO_EVENT;
	inverter->batch = canopen_batch_new(sim->device);
	if (!inverter->batch)
		return -errno;
	result = result ?: publish(sim, 0) ?: stober_bus_start(sim) ?:
		 canopen_claim(sim->device, SPEED, CANOPEN_CLAIM_DOWNLOAD, STOBER_CLAIM_MS);
	for (size_t i = 0; !result && i < ARRAY_SIZE(axis_parameters); i++)
		result = canopen_claim(sim->device, axis_parameters[i],
				       CANOPEN_CLAIM_UPLOAD | CANOPEN_CLAIM_DOWNLOAD,
				       STOBER_CLAIM_MS);
	return result;
}

static void stop(struct sim *sim)
{
	canopen_batch_free(((struct inverter *)sim->state)->batch);
}

static int run_fault(struct sim *sim, char **arguments)
{
	const struct inverter *inverter = sim->state;
	int64_t event = 0, cause = 0;

	if (sim_parse_int(arguments[0], 0, UINT8_MAX, &event) || stober_check_event(event) ||
	    (arguments[1] && sim_parse_int(arguments[1], 0, UINT8_MAX, &cause)))
		return -EINVAL;
	if (inverter->event != STOBER_NO_EVENT)
		return sim_fail("fault %u has not been acknowledged", inverter->event);
	return begin_fault(sim, event, cause) ?: publish(sim, 0);
}

static int run_acknowledge(struct sim *sim, __attribute__((unused)) char **arguments)
{
	if (((struct inverter *)sim->state)->unguarded)
		return sim_fail("the master's guarding is still missing");
	return acknowledge(sim) ?: publish(sim, 0);
}

static int set_blank(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct inverter *)sim->state)->blank = true;
	return 0;
}

static const struct sim_command commands[] = {
	{ "fault", "EVENT [CAUSE]", "trip with an event from 31 to 70", 1, 2, run_fault },
	{ "acknowledge", NULL, "end the fault", 0, 0, run_acknowledge },
	{}
};

static const struct sim_command options[] = {
	{ "blank", NULL, "start with nothing mapped to PDO channel 1", 0, 0, set_blank },
	{}
};

SIM_EMBED(stober_5000_eds, "stober-5000.eds");

static const struct sim_model stober_5000 = {
	.name = "stober-5000",
	.summary = "a STOBER 5000 inverter with the CAN 5000 option",
	.eds = stober_5000_eds,
	.tolerate = TOLERATE_SETUP "," TOLERATE_COB_IDS "," TOLERATE_RUNNING,
	.tick_ms = 1000,
	.state_size = sizeof(struct inverter),
	.commands = commands,
	.options = options,
	.start = start,
	.event = handle_event,
	.tick = publish,
	.stop = stop,
};

SIM_MODEL(stober_5000);
