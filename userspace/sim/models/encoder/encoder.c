// SPDX-License-Identifier: GPL-2.0
/* The model "encoder": the library's CiA 406 on a shaft that the user turns. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/memory.h"

#define TURNING_TICK_MS		4
#define RESTING_TICK_MS		1000
#define RESOLUTION		8192	/* for a file that gives none */
#define TURNS			4096
#define STEPS_MAX		(1LL << 48)
#define INDEX_POSITION		0x6004
#define INDEX_RESOLUTION	0x6501
#define INDEX_TURNS		0x6502
#define INDEX_OFFSET		0x6509

struct encoder {
	struct canopen_encoder *profile;
	struct memory memory;
	uint32_t flags;
	int64_t position;	/* in steps */
	double fraction;	/* of a step, beyond that */
	int64_t speed;		/* in steps a second */
	int64_t moved_ns;	/* when the shaft was at that position */
	uint16_t alarms;
	uint16_t warnings;
};

static void turn_shaft(struct sim *sim)
{
	struct encoder *encoder = sim->state;
	double seconds = (double)(sim->now_ns - encoder->moved_ns) / SIM_NS_PER_S;
	double steps = encoder->fraction + encoder->speed * seconds;

	encoder->position += (int64_t)floor(steps);
	encoder->fraction = steps - floor(steps);
	encoder->moved_ns = sim->now_ns;
}

static void sense(void *context, struct canopen_encoder_feedback *feedback)
{
	struct sim *sim = context;
	const struct encoder *encoder = sim->state;

	turn_shaft(sim);
	feedback->position = encoder->position;
	feedback->speed = encoder->speed;
	feedback->alarms = encoder->alarms;
	feedback->warnings = encoder->warnings;
}

/* From 6000h to the first logical device with a position of 32 bits; 0 if there is none. */
static unsigned int find_index_offset(const struct canopen_dictionary *dictionary)
{
	for (unsigned int i = 0; i < CANOPEN_LOGICAL_DEVICES; i++) {
		unsigned int offset = i * CANOPEN_LOGICAL_DEVICE_STRIDE;
		const struct canopen_entry *position =
			canopen_dictionary_find(dictionary, INDEX_POSITION + offset, 0);

		if (position && canopen_type_size(position->type) == sizeof(uint32_t))
			return offset;
	}
	return 0;
}

/* Whether the dictionary has the object, but leaves its value to the device. */
static bool is_left_open(struct sim *sim, unsigned int index)
{
	struct canopen_entry_info entry;

	return !canopen_get_entry(sim->device, CANOPEN_KEY(index, 0), &entry) &&
	       !entry.default_value;
}

static int start(struct sim *sim)
{
	unsigned int offset = find_index_offset(sim->dictionary);
	struct encoder *encoder = sim->state;
	struct canopen_encoder_hardware hardware = {
		.size = sizeof(hardware),
		.flags = encoder->flags | CANOPEN_ENCODER_OWN_SPEED,
		.sense = sense,
	};
	const struct canopen_entry *entry;
	int result = 0;

	if (!canopen_dictionary_find(sim->dictionary, INDEX_RESOLUTION + offset, 0) ||
	    is_left_open(sim, INDEX_RESOLUTION + offset))
		hardware.resolution = RESOLUTION;
	if (is_left_open(sim, INDEX_TURNS + offset))
		hardware.turns = TURNS;

	/* A vendor's file does not say that its read-only offset is stored. */
	entry = canopen_dictionary_find(sim->dictionary, INDEX_OFFSET + offset, 0);
	if (!entry || entry->flags & (CANOPEN_ENTRY_CONST | CANOPEN_ENTRY_NO_STORE))
		hardware.flags |= CANOPEN_ENCODER_PRESET_ON_SAVE;
	else if (!(entry->flags & CANOPEN_ENTRY_STORE))
		result = memory_mark_stored(sim, CANOPEN_KEY(entry->index, 0));
	if (result)
		return result;
	encoder->profile = canopen_encoder_new(sim->device, &hardware, sim);
	return encoder->profile ? 0 : -errno;
}

static int handle_event(struct sim *sim, const struct canopen_event *event)
{
	struct encoder *encoder = sim->state;
	int result = memory_event(sim, &encoder->memory, event);

	return result < 0 ? result : canopen_encoder_event(encoder->profile, event);
}

static int tick(struct sim *sim, int64_t elapsed_ns)
{
	struct encoder *encoder = sim->state;

	sim->tick_ns = (encoder->speed ? TURNING_TICK_MS : RESTING_TICK_MS) * SIM_NS_PER_MS;
	return canopen_encoder_step(encoder->profile, elapsed_ns);
}

static void stop(struct sim *sim)
{
	canopen_encoder_free(((struct encoder *)sim->state)->profile);
}

static int set_position(struct sim *sim, char **arguments)
{
	return sim_parse_int(arguments[0], -STEPS_MAX, STEPS_MAX,
			     &((struct encoder *)sim->state)->position);
}

/* Each command takes a step, so that the master sees its effect once it has been answered. */
static int run_position(struct sim *sim, char **arguments)
{
	turn_shaft(sim);
	return set_position(sim, arguments) ?: tick(sim, 0);
}

static int run_speed(struct sim *sim, char **arguments)
{
	struct encoder *encoder = sim->state;

	turn_shaft(sim);
	return sim_parse_int(arguments[0], INT32_MIN, INT32_MAX, &encoder->speed) ?: tick(sim, 0);
}

static int set_bits(struct sim *sim, const char *text, uint16_t *bits)
{
	int64_t value = 0;

	if (sim_parse_int(text, 0, UINT16_MAX, &value))
		return -EINVAL;
	*bits = value;
	return tick(sim, 0);
}

static int run_alarms(struct sim *sim, char **arguments)
{
	return set_bits(sim, arguments[0], &((struct encoder *)sim->state)->alarms);
}

static int run_warnings(struct sim *sim, char **arguments)
{
	return set_bits(sim, arguments[0], &((struct encoder *)sim->state)->warnings);
}

static int run_status(struct sim *sim, __attribute__((unused)) char **arguments)
{
	const struct encoder *encoder = sim->state;

	turn_shaft(sim);
	printf("position %lld\nspeed %lld\n", (long long)encoder->position,
	       (long long)encoder->speed);
	return 0;
}

static int set_rpm(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct encoder *)sim->state)->flags |= CANOPEN_ENCODER_RPM;
	return 0;
}

static const struct sim_command commands[] = {
	{ "position", "STEPS", "put the shaft there", 1, 1, run_position },
	{ "speed", "STEPS", "turn it by that many a second", 1, 1, run_speed },
	{ "alarms", "BITS", "set 6503h; 1 is a position error", 1, 1, run_alarms },
	{ "warnings", "BITS", "set 6505h", 1, 1, run_warnings },
	{ "status", NULL, "print the shaft's position and speed", 0, 0, run_status },
	{}
};

static const struct sim_command options[] = {
	{ "position", "STEPS", "where the shaft is at first (0)", 1, 1, set_position },
	{ "rpm", NULL, "give the speed in revolutions a minute", 0, 0, set_rpm },
	{}
};

SIM_EMBED(encoder_eds, "encoder.eds");

static const struct sim_model encoder_model = {
	.name = "encoder",
	.summary = "a CiA 406 multi-turn encoder of class C2, with cams",
	.eds = encoder_eds,
	.tick_ms = RESTING_TICK_MS,
	.state_size = sizeof(struct encoder),
	.commands = commands,
	.options = options,
	.start = start,
	.event = handle_event,
	.tick = tick,
	.stop = stop,
};

SIM_MODEL(encoder_model);
