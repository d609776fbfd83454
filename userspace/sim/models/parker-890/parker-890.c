// SPDX-License-Identifier: GPL-2.0
/* A Parker 890 drive with the 8903/CB option: its sequencing, and the wiring of its parts. */
#include <string.h>

#include "core/memory.h"
#include "core/sim.h"
#include "parker-masks.h"
#include "parker-registers.h"

#define COMMS_INDEX		0x305f
#define REMOTE_COMMS_SEL	CANOPEN_KEY(COMMS_INDEX, 1)
#define COMMS_COMMAND		CANOPEN_KEY(COMMS_INDEX, 5)
#define COMMS_SEQ		CANOPEN_KEY(COMMS_INDEX, 6)
#define COMMS_REF		CANOPEN_KEY(COMMS_INDEX, 7)
#define COMMS_STATUS		CANOPEN_KEY(COMMS_INDEX, 8)
#define COMMS_COMMAND_EDITION_2	CANOPEN_KEY(COMMS_INDEX, 9)

#define COMMAND_SWITCH_ON	0x0001
#define COMMAND_NO_COAST_STOP	0x0002
#define COMMAND_NO_FAST_STOP	0x0004
#define COMMAND_ENABLE		0x0008
#define COMMAND_RESET		0x0080
#define COMMAND_NO_STOP		(COMMAND_NO_COAST_STOP | COMMAND_NO_FAST_STOP)

#define STATUS_READY		0x0001
#define STATUS_SWITCHED_ON	0x0002
#define STATUS_RUNNING		0x0004
#define STATUS_TRIPPED		0x0008
#define STATUS_NO_COAST_STOP	0x0010
#define STATUS_NO_FAST_STOP	0x0020
#define STATUS_START_DISABLED	0x0040
#define STATUS_REMOTE		0x0200
#define STATUS_NOT_RAMPING	0x0400

#define CLAIM_TIMEOUT_MS	5000

struct parker {
	struct parker_register registers[PARKER_REGISTERS];
	struct parker_tpdo tpdos[PARKER_TPDOS];
	struct memory memory;
	struct canopen_batch *changes;	/* what the bus has yet to see */
	uint16_t words[2];		/* the two command entries, as last seen */
	uint16_t command;		/* the one written last */
	bool remote;
	bool tripped;
	bool start_held;		/* until Switch On has been clear */
	bool interlock;
	bool operational;
};

static uint16_t status_word(const struct parker *parker)
{
	/* Under local control, the terminals ask for neither a start nor a stop. */
	uint16_t command = parker->remote ? parker->command : COMMAND_NO_STOP;
	uint16_t status = STATUS_NOT_RAMPING | (parker->remote ? STATUS_REMOTE : 0) |
			  (command & COMMAND_NO_COAST_STOP ? STATUS_NO_COAST_STOP : 0) |
			  (command & COMMAND_NO_FAST_STOP ? STATUS_NO_FAST_STOP : 0);

	if (parker->tripped)
		return status | STATUS_TRIPPED;
	if (~command & COMMAND_NO_STOP || (parker->remote && parker->start_held))
		return status | STATUS_START_DISABLED;
	if (!(command & COMMAND_SWITCH_ON) || (parker->interlock && !parker->operational))
		return status | STATUS_READY;
	return status | STATUS_READY | STATUS_SWITCHED_ON |
	       (command & COMMAND_ENABLE ? STATUS_RUNNING : 0);
}

static void sequence(struct parker *parker)
{
	if (!(parker->command & COMMAND_SWITCH_ON))
		parker->start_held = false;
	else if (parker->tripped || !parker->remote || ~parker->command & COMMAND_NO_STOP)
		parker->start_held = true;

	canopen_batch_set_uint(parker->changes, COMMS_SEQ, parker->remote);
	canopen_batch_set_uint(parker->changes, COMMS_REF, parker->remote);
	canopen_batch_set_uint(parker->changes, COMMS_STATUS, status_word(parker));
}

static int obey(struct sim *sim, uint16_t command)
{
	struct parker *parker = sim->state;
	uint16_t rising = command & ~parker->command;

	parker->command = command;
	/* First while still tripped, so that the word that resets a trip cannot start the motor. */
	sequence(parker);
	if (!(rising & COMMAND_RESET) || !parker->tripped || !parker->remote)
		return 0;
	parker->tripped = false;
	sequence(parker);
	return canopen_emcy_clear(sim->device, CANOPEN_EMCY_GENERIC);
}

static int written(struct sim *sim, int key, uint64_t value)
{
	struct parker *parker = sim->state;

	if (key == COMMS_COMMAND || key == COMMS_COMMAND_EDITION_2) {
		parker->words[key == COMMS_COMMAND_EDITION_2] = value;
		return obey(sim, value);
	}
	if (key == REMOTE_COMMS_SEL) {
		parker->remote = value;
		sequence(parker);
	}
	parker_register_written(parker->registers, parker->changes, key, value);
	return 0;
}

static int write_changes(struct parker *parker)
{
	int result = canopen_batch_write(parker->changes, 0);

	canopen_batch_clear(parker->changes);
	return result;
}

static int publish(struct sim *sim)
{
	struct parker *parker = sim->state;

	return write_changes(parker) ?: parker_send_changes(parker->tpdos, sim->device);
}

/* Catches up with the node after events were lost. */
static int recover(struct sim *sim)
{
	struct parker *parker = sim->state;
	uint64_t remote, command, other;
	struct canopen_info info;
	int result = canopen_get_info(sim->device, &info) ?:
		     canopen_read_uint(sim->device, REMOTE_COMMS_SEL, &remote) ?:
		     canopen_read_uint(sim->device, COMMS_COMMAND, &command) ?:
		     canopen_read_uint(sim->device, COMMS_COMMAND_EDITION_2, &other);

	if (result)
		return result;
	parker->operational = info.state == CANOPEN_STATE_OPERATIONAL;
	parker->remote = remote;
	sequence(parker);
	if (other != parker->words[1])
		result = written(sim, COMMS_COMMAND_EDITION_2, other);
	if (!result && command != parker->words[0])
		result = written(sim, COMMS_COMMAND, command);
	for (unsigned int i = 0; !result && i < PARKER_REGISTERS; i++)
		result = parker_register_recover(parker->registers, parker->changes, i,
						 sim->device) ?: write_changes(parker);
	return result;
}

/* A save keeps every writable entry, but a drive wakes with no command and empty registers. */
static int wake(struct sim *sim)
{
	struct parker *parker = sim->state;
	uint64_t remote;
	int result = canopen_read_uint(sim->device, REMOTE_COMMS_SEL, &remote);

	if (result)
		return result;
	parker->remote = remote;
	parker->tripped = false;
	canopen_batch_set_uint(parker->changes, COMMS_COMMAND, 0);
	canopen_batch_set_uint(parker->changes, COMMS_COMMAND_EDITION_2, 0);
	result = written(sim, COMMS_COMMAND, 0) ?: written(sim, COMMS_COMMAND_EDITION_2, 0);
	for (unsigned int i = 0; !result && i < PARKER_REGISTERS; i++) {
		parker_register_clear(parker->registers, parker->changes, i);
		result = write_changes(parker);
	}
	return result;
}

static int parker_event(struct sim *sim, const struct canopen_event *event)
{
	struct parker *parker = sim->state;
	int result = memory_event(sim, &parker->memory, event);

	if (result == MEMORY_LOADED)
		result = wake(sim);
	if (result)
		return result;

	switch (event->type) {
	case CANOPEN_EVENT_RESET:
		if (event->nmt.command == CANOPEN_NMT_RESET_NODE)
			result = wake(sim);
		break;
	case CANOPEN_EVENT_WRITE:
		result = written(sim, CANOPEN_KEY(event->object.index, event->object.subindex),
				 event->object.value);
		/* The RPDO's own event follows, so that no TPDO carries half of its effect. */
		if (event->object.source == CANOPEN_SOURCE_RPDO)
			return result;
		break;
	case CANOPEN_EVENT_UPLOAD:
		return canopen_reply(sim->device, event, 0);
	case CANOPEN_EVENT_STATE:
		parker->operational = event->nmt.state == CANOPEN_STATE_OPERATIONAL;
		sequence(parker);
		break;
	case CANOPEN_EVENT_OVERFLOW:
		result = recover(sim);
		break;
	case CANOPEN_EVENT_SYNC:
		return 0;
	}
	return result ?: publish(sim);
}

/* A claimed upload queues behind earlier writes, so a master reads back what those caused. */
static int claim(struct sim *sim, unsigned int index, unsigned int first, unsigned int last)
{
	int result = 0;

	for (unsigned int subindex = first; !result && subindex <= last; subindex++)
		result = canopen_claim(sim->device, CANOPEN_KEY(index, subindex),
				       CANOPEN_CLAIM_UPLOAD, CLAIM_TIMEOUT_MS);
	return result;
}

static int parker_start(struct sim *sim)
{
	static const enum parker_type types[] = { PARKER_LOGIC, PARKER_INTEGER, PARKER_VALUE };
	struct parker *parker = sim->state;
	int result;

	parker->changes = canopen_batch_new(sim->device);
	if (!parker->changes)
		return sim_fail("out of memory");
	for (unsigned int i = 0; i < PARKER_REGISTERS; i++) {
		enum parker_type *type = &parker->registers[i].type;

		if (*type == PARKER_DEFAULT)
			*type = i < ARRAY_SIZE(types) ? types[i] : PARKER_INTEGER;
	}

	result = claim(sim, COMMS_INDEX, CANOPEN_KEY_SUBINDEX(COMMS_SEQ),
		       CANOPEN_KEY_SUBINDEX(COMMS_STATUS));
	for (unsigned int i = 0; !result && i < PARKER_REGISTERS; i++)
		result = claim(sim, PARKER_INPUT_INDEX + i, 1, PARKER_VIEWS) ?:
			 claim(sim, PARKER_OUTPUT_INDEX + i, 1, PARKER_VIEWS);
	return result;
}

static void parker_stop(struct sim *sim)
{
	struct parker *parker = sim->state;

	canopen_batch_free(parker->changes);
}

static int run_trip(struct sim *sim, __attribute__((unused)) char **arguments)
{
	struct parker *parker = sim->state;

	parker->tripped = true;
	sequence(parker);
	return publish(sim) ?: canopen_emcy_raise(sim->device, CANOPEN_EMCY_GENERIC, 0, NULL);
}

static const struct sim_command parker_commands[] = {
	{ "trip", NULL, "trip the drive until the master resets it", 0, 0, run_trip },
	{}
};

/* Reads "N" or "N-M". */
static int parse_range(const char *text, int64_t *first, int64_t *last)
{
	const char *dash = strchr(text, '-');
	char start[16] = "";
	size_t length = dash ? (size_t)(dash - text) : strlen(text);

	if (length < sizeof(start))
		memcpy(start, text, length);
	if (sim_parse_int(start, 1, PARKER_REGISTERS, first) ||
	    sim_parse_int(dash ? dash + 1 : start, *first, PARKER_REGISTERS, last))
		return sim_fail("'%s' is no register from 1 to %d, nor a range such as 4-9", text,
				PARKER_REGISTERS);
	return 0;
}

static int set_type(struct sim *sim, const char *range, enum parker_type type)
{
	struct parker *parker = sim->state;
	int64_t first = 0, last = 0;
	int result = parse_range(range, &first, &last);

	for (; !result && first <= last; first++)
		parker->registers[first - 1].type = type;
	return result;
}

static int set_logic(struct sim *sim, char **arguments)
{
	return set_type(sim, arguments[0], PARKER_LOGIC);
}

static int set_integer(struct sim *sim, char **arguments)
{
	return set_type(sim, arguments[0], PARKER_INTEGER);
}

static int set_value(struct sim *sim, char **arguments)
{
	return set_type(sim, arguments[0], PARKER_VALUE);
}

static int set_unwired(struct sim *sim, char **arguments)
{
	struct parker *parker = sim->state;
	int64_t first = 0, last = 0;
	int result = parse_range(arguments[0], &first, &last);

	for (; !result && first <= last; first++)
		parker->registers[first - 1].unwired = true;
	return result;
}

static int set_interlock(struct sim *sim, __attribute__((unused)) char **arguments)
{
	struct parker *parker = sim->state;

	parker->interlock = true;
	return 0;
}

static const struct sim_command parker_options[] = {
	{ "logic", "N[-M]", "make these registers LOGIC, like 1", 1, 1, set_logic },
	{ "integer", "N[-M]", "make them INTEGER, like 2, and 4 onwards", 1, 1, set_integer },
	{ "value", "N[-M]", "make them VALUE, like 3", 1, 1, set_value },
	{ "unwired", "N[-M]", "do not wire these inputs to their outputs", 1, 1, set_unwired },
	{ "interlock", NULL, "run only while the node is operational", 0, 0, set_interlock },
	{}
};

SIM_EMBED(parker_eds, "parker-890.eds");

static const struct sim_model parker_890 = {
	.name = "parker-890",
	.summary = "a Parker 890 drive with the 8903/CB option",
	.eds = parker_eds,
	.tolerate = "long-write,count-first,live-mapping,live-cob-id,live-inhibit",
	.tick_ms = 1000,
	.state_size = sizeof(struct parker),
	.commands = parker_commands,
	.options = parker_options,
	.start = parker_start,
	.event = parker_event,
	.stop = parker_stop,
};

SIM_MODEL(parker_890);
