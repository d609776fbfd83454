// SPDX-License-Identifier: GPL-2.0
/* The model "io": a CiA 401 module with whatever channels its dictionary has. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/terminals.h"

#define FILTER_DEFAULT_MS	5
#define FILTER_MAX_MS		4000
#define IDLE_TICK_NS		SIM_NS_PER_S
#define PROFILE_IO		401
#define SEVERAL_PROFILES	0xffff	/* in the upper half of 1000h */

struct module {
	struct terminals terminals;
	uint32_t flags;
	uint32_t filter_ms;
	bool has_filter_ms;
	bool loop_back;
	bool unsensed;		/* an output changed after the inputs were read */
	uint16_t input_fault;
	uint16_t output_fault;
};

static void sense(void *context, struct canopen_io_inputs *inputs)
{
	struct module *module = ((struct sim *)context)->state;

	memcpy(inputs->digital, module->terminals.digital_in, inputs->digital_count * sizeof(bool));
	memcpy(inputs->analogue, module->terminals.analogue_in,
	       inputs->analogue_count * sizeof(double));
	inputs->filter_us = module->filter_ms * 1000;
	inputs->input_fault = module->input_fault;
	inputs->output_fault = module->output_fault;
	module->unsensed = false;
}

static void demand(void *context, const struct canopen_io_outputs *outputs)
{
	struct module *module = ((struct sim *)context)->state;
	struct terminals *terminals = &module->terminals;
	unsigned int digital = canopen_io_channels(terminals->io, CANOPEN_IO_DIGITAL_INPUT);
	unsigned int analogue = canopen_io_channels(terminals->io, CANOPEN_IO_ANALOGUE_INPUT);

	for (unsigned int i = 0; i < outputs->digital_count; i++) {
		if (module->loop_back && i < digital &&
		    terminals->digital_in[i] != outputs->digital[i]) {
			terminals->digital_in[i] = outputs->digital[i];
			module->unsensed = true;
		}
		terminals_set_digital(terminals, i, outputs->digital[i]);
	}
	for (unsigned int i = 0; i < outputs->analogue_count; i++) {
		if (module->loop_back && i < analogue &&
		    terminals->analogue_in[i] != outputs->analogue[i]) {
			terminals->analogue_in[i] = outputs->analogue[i];
			module->unsensed = true;
		}
		terminals_set_analogue(terminals, i, outputs->analogue[i]);
	}
}

static bool chooses_filters(const struct canopen_dictionary *dictionary)
{
	static const uint16_t filters[] = { 0x6003, 0x6038, 0x6103, 0x6123 };

	for (size_t i = 0; i < ARRAY_SIZE(filters); i++)
		if (canopen_dictionary_find(dictionary, filters[i], 1))
			return true;
	return false;
}

/* Other profiles use the same indices, so such a file may start although it has no I/O. */
static void warn_of_other_profile(struct sim *sim)
{
	uint64_t type = 0;
	unsigned int profile;

	canopen_read_uint(sim->device, CANOPEN_KEY(CANOPEN_INDEX_DEVICE_TYPE, 0), &type);
	profile = (uint16_t)type;
	if (profile && profile != PROFILE_IO && type >> 16 != SEVERAL_PROFILES)
		cli_warn("the file declares profile %u, not 401; %s", profile,
			 "'canopen-sim plain' plays it without a profile");
}

static int start(struct sim *sim)
{
	struct module *module = sim->state;
	const struct canopen_io_hardware hardware = {
		.size = sizeof(hardware),
		.flags = module->flags,
		.sense = sense,
		.demand = demand,
	};
	int result;

	if (!module->has_filter_ms && chooses_filters(sim->dictionary))
		module->filter_ms = FILTER_DEFAULT_MS;
	result = terminals_start(sim, &hardware);
	if (!result)
		warn_of_other_profile(sim);
	return result;
}

static int handle_event(struct sim *sim, const struct canopen_event *event)
{
	return canopen_io_event(((struct module *)sim->state)->terminals.io, event);
}

static int tick(struct sim *sim, int64_t elapsed_ns)
{
	struct module *module = sim->state;
	int result = canopen_io_step(module->terminals.io, elapsed_ns);
	int64_t timeout_ns = module->unsensed ? 0 : canopen_io_timeout(module->terminals.io);

	sim->tick_ns = timeout_ns == CANOPEN_FOREVER ? IDLE_TICK_NS : timeout_ns;
	return result;
}

/* Reads a channel's number, from 1, and gives its position. */
static int parse_channel(struct sim *sim, const char *text, enum canopen_io_kind kind,
			 unsigned int *channel)
{
	const struct terminals *terminals = sim->state;
	unsigned int count = canopen_io_channels(terminals->io, kind);
	int64_t number;

	if (!count)
		return sim_fail("the dictionary has no channel of that kind");
	if (sim_parse_int(text, 1, count, &number))
		return -EINVAL;
	*channel = number - 1;
	return 0;
}

static int run_input(struct sim *sim, char **arguments)
{
	struct terminals *terminals = sim->state;
	unsigned int channel = 0;

	return parse_channel(sim, arguments[0], CANOPEN_IO_DIGITAL_INPUT, &channel) ?:
	       terminals_parse_level(arguments[1], &terminals->digital_in[channel]);
}

static int run_analogue(struct sim *sim, char **arguments)
{
	struct module *module = sim->state;
	unsigned int channel = 0;
	char *end;
	double level = strtod(arguments[1], &end);

	if (parse_channel(sim, arguments[0], CANOPEN_IO_ANALOGUE_INPUT, &channel))
		return -EINVAL;
	if (*end || !isfinite(level))
		return sim_fail("'%s' is no number", arguments[1]);
	module->terminals.analogue_in[channel] = level;
	return 0;
}

static int run_fault(struct sim *sim, char **arguments)
{
	struct module *module = sim->state;
	bool input = !strcmp(arguments[0], "input");
	uint16_t *fault = input ? &module->input_fault : &module->output_fault;

	if (!input && strcmp(arguments[0], "output"))
		return sim_fail("'%s' is neither input nor output", arguments[0]);
	if (strcmp(arguments[1], "off"))
		return sim_parse_code(arguments[1], fault);
	*fault = 0;
	return 0;
}

static int set_filter(struct sim *sim, char **arguments)
{
	struct module *module = sim->state;
	int64_t ms = 0;
	int result = sim_parse_int(arguments[0], 0, FILTER_MAX_MS, &ms);

	module->filter_ms = ms;
	module->has_filter_ms = true;
	return result;
}

static int set_left_aligned(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct module *)sim->state)->flags |= CANOPEN_IO_LEFT_ALIGNED;
	return 0;
}

static int set_loop_back(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct module *)sim->state)->loop_back = true;
	return 0;
}

static const struct sim_command commands[] = {
	{ "input", "CHANNEL on|off", "set a digital input; the first is 1", 2, 2, run_input },
	{ "analogue", "CHANNEL LEVEL", "set an analogue input, in counts", 2, 2, run_analogue },
	TERMINALS_OUTPUTS,
	{ "fault", "input|output CODE|off", "begin or end a fault", 2, 2, run_fault },
	{}
};

static const struct sim_command options[] = {
	{ "filter", "MS", "the time of the input filter (5)", 1, 1, set_filter },
	{ "left-aligned", NULL, "limits count in their high word", 0, 0, set_left_aligned },
	{ "loop-back", NULL, "wire each output to the input of its number", 0, 0, set_loop_back },
	TERMINALS_WATCH,
	{}
};

SIM_EMBED(io_eds, "io.eds");

static const struct sim_model io = {
	.name = "io",
	.summary = "a CiA 401 module with digital and analogue inputs and outputs",
	.eds = io_eds,
	.state_size = sizeof(struct module),
	.commands = commands,
	.options = options,
	.start = start,
	.event = handle_event,
	.tick = tick,
	.stop = terminals_stop,
};

SIM_MODEL(io);
