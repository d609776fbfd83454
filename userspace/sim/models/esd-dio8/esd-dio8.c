// SPDX-License-Identifier: GPL-2.0
/* The model "esd-dio8": eight lines, each an input or an output, and up to three slaves. */
#include <errno.h>

#include "models/esd-common/esd.h"

#define MODULES_MAX		4
#define MODULE_LINES		8
#define LINES			(MODULES_MAX * MODULE_LINES)
#define INDEX_EVENT_MASK	0x6006
#define EMCY_OUTPUT		0x2300
#define CONVERTER_MAX		1023
#define SERVO_RPDO_BASE		767
#define SERVO_TPDO_BASE		768
#define SERVO_CYCLE_MS		100
#define MAPPED_DUMMY_32		0x00070020

/* Each mask has a bit for each line. */
struct dio8 {
	struct esd esd;
	bool servo;
	unsigned int slaves;
	uint32_t switches;	/* the directions that are programmed at first */

	uint32_t present;
	uint32_t outputs;
	uint32_t shorted;
	uint32_t driven;
	uint32_t sensed;
	bool overloaded;
	bool reported;
};

static uint32_t applied_voltages(const struct dio8 *dio8)
{
	uint32_t lines = 0;

	for (unsigned int i = 0; i < LINES; i++)
		lines |= (uint32_t)dio8->esd.terminals.digital_in[i] << i;
	return lines & dio8->present;
}

static uint32_t line_levels(const struct dio8 *dio8)
{
	return applied_voltages(dio8) | dio8->driven;
}

static void sense(void *context, struct canopen_io_inputs *inputs)
{
	struct dio8 *dio8 = ((struct sim *)context)->state;

	esd_sense(context, inputs);
	dio8->sensed = line_levels(dio8);
	for (unsigned int i = 0; i < LINES; i++)
		inputs->digital[i] = dio8->sensed >> i & 1;
}

/* Two lines share a status signal, which is ignored if either of them is an input. */
static uint32_t monitored_lines(const struct dio8 *dio8)
{
	uint32_t pairs = dio8->outputs & (dio8->outputs >> 1) & 0x55555555;

	return pairs | pairs << 1;
}

static void demand(void *context, const struct canopen_io_outputs *outputs)
{
	struct dio8 *dio8 = ((struct sim *)context)->state;
	uint32_t foreign = applied_voltages(dio8) & monitored_lines(dio8), wanted = 0;

	for (unsigned int i = 0; i < LINES; i++)
		wanted |= (uint32_t)outputs->digital[i] << i;
	wanted &= dio8->outputs;
	dio8->overloaded = foreign || wanted & dio8->shorted & monitored_lines(dio8);

	/* A short costs one output. A voltage applied to an output costs all of its module's. */
	dio8->driven = wanted & ~dio8->shorted;
	for (unsigned int i = 0; i < LINES; i += MODULE_LINES)
		if (foreign & 0xffU << i)
			dio8->driven &= ~(0xffU << i);
	for (unsigned int i = 0; i < LINES; i++)
		terminals_set_digital(&dio8->esd.terminals, i, dio8->driven >> i & 1);
}

static int boot(struct sim *sim)
{
	struct dio8 *dio8 = sim->state;
	unsigned int slaves = dio8->esd.codes[ESD_CASCADING] ? dio8->slaves : 0;

	dio8->present = UINT32_MAX >> MODULE_LINES * (MODULES_MAX - 1 - slaves);
	dio8->outputs = dio8->esd.codes[ESD_DIRECTIONS] & dio8->present;
	dio8->reported = false;
	return canopen_write_uint(sim->device, ESD_KEY(ESD_SLAVES_FOUND), (1U << slaves) - 1);
}

/* Code 12 and 6006h are one mask. */
static int written(struct sim *sim, int key, uint64_t value)
{
	struct dio8 *dio8 = sim->state;
	unsigned int module = CANOPEN_KEY_SUBINDEX(key) - 1;
	uint64_t mask;
	int result = 0;

	if (CANOPEN_KEY_INDEX(key) == INDEX_EVENT_MASK && module < MODULES_MAX) {
		result = canopen_read_uint(sim->device, ESD_KEY(ESD_EVENT_MASK), &mask);
		if (result)
			return result;
		mask &= ~(0xffULL << MODULE_LINES * module);
		return canopen_write_uint(sim->device, ESD_KEY(ESD_EVENT_MASK),
					  mask | value << MODULE_LINES * module);
	}
	if (key != ESD_KEY(ESD_EVENT_MASK))
		return 0;
	for (module = 0; !result && module < MODULES_MAX; module++)
		result = canopen_io_set(dio8->esd.terminals.io,
					CANOPEN_KEY(INDEX_EVENT_MASK, module + 1),
					value >> MODULE_LINES * module & 0xff);
	return result;
}

static int read_converter(struct sim *sim, const struct canopen_event *request)
{
	uint64_t line;
	int result = canopen_read_uint(sim->device, ESD_KEY(ESD_CONVERTER_CHANNEL), &line);

	return result ?: canopen_reply_uint(sim->device, request, CONVERTER_MAX *
					    (line_levels(sim->state) >> line % MODULE_LINES & 1));
}

static const struct esd_variant variant = {
	.hardware = {
		.size = sizeof(variant.hardware),
		.flags = CANOPEN_IO_OWN_TRIGGERS,
		.sense = sense,
		.demand = demand,
	},
	.boot = boot,
	.written = written,
	.upload = read_converter,
};

static int tick(struct sim *sim, int64_t elapsed_ns)
{
	struct dio8 *dio8 = sim->state;
	int result = esd_tick(sim, elapsed_ns);

	/* An output is an input too. */
	if (dio8->sensed != line_levels(dio8))
		sim->tick_ns = 0;
	if (result || dio8->overloaded == dio8->reported)
		return result;
	dio8->reported = dio8->overloaded;
	return dio8->overloaded ? canopen_emcy_raise(sim->device, EMCY_OUTPUT, 0, NULL) :
				  canopen_emcy_clear(sim->device, EMCY_OUTPUT);
}

/* The options stand for the switches, and so decide what the module comes with. */
static int set_defaults(struct sim *sim)
{
	const struct dio8 *dio8 = sim->state;
	unsigned int bytes = dio8->servo ? MODULES_MAX : 1 + dio8->slaves;
	const struct memory_default servo[] = {
		{ CANOPEN_KEY(CANOPEN_INDEX_RPDO, CANOPEN_SUB_PDO_COB_ID), SERVO_RPDO_BASE },
		{ CANOPEN_KEY(CANOPEN_INDEX_TPDO, CANOPEN_SUB_PDO_COB_ID), SERVO_TPDO_BASE },
		{ CANOPEN_KEY(CANOPEN_INDEX_RPDO_MAPPING, MODULES_MAX + 1), MAPPED_DUMMY_32 },
		{ CANOPEN_KEY(CANOPEN_INDEX_TPDO_MAPPING, MODULES_MAX + 1), MAPPED_DUMMY_32 },
		{ ESD_KEY(ESD_RPDO_BASE), SERVO_RPDO_BASE },
		{ ESD_KEY(ESD_TPDO_BASE), SERVO_TPDO_BASE },
		{ ESD_KEY(ESD_CYCLE), SERVO_CYCLE_MS },
		{ ESD_KEY(ESD_OPTIONS), 0 },
	};
	struct memory_default defaults[3 + 2 * MODULES_MAX + ARRAY_SIZE(servo)] = {
		{ ESD_KEY(ESD_DIRECTIONS), dio8->switches },
		{ CANOPEN_KEY(CANOPEN_INDEX_RPDO_MAPPING, 0), bytes + dio8->servo },
		{ CANOPEN_KEY(CANOPEN_INDEX_TPDO_MAPPING, 0), bytes + dio8->servo },
	}, *next = defaults + 3;

	if (!dio8->servo && !dio8->slaves && !dio8->switches)
		return 0;
	for (unsigned int i = 1; i <= bytes; i++) {
		*next++ = (struct memory_default){ CANOPEN_KEY(CANOPEN_INDEX_RPDO_MAPPING, i),
						   0x62000008 | i << 8 };
		*next++ = (struct memory_default){ CANOPEN_KEY(CANOPEN_INDEX_TPDO_MAPPING, i),
						   0x60000008 | i << 8 };
	}
	for (size_t i = 0; dio8->servo && i < ARRAY_SIZE(servo); i++)
		*next++ = servo[i];
	return memory_set_defaults(sim, defaults, next - defaults);
}

static int start(struct sim *sim)
{
	const struct terminals *terminals = sim->state;
	int result = set_defaults(sim) ?: esd_start(sim, &variant);

	if (result)
		return result;
	if (canopen_io_channels(terminals->io, CANOPEN_IO_DIGITAL_INPUT) != LINES ||
	    canopen_io_channels(terminals->io, CANOPEN_IO_DIGITAL_OUTPUT) != LINES)
		return sim_fail("the dictionary must have %d digital channels each way", LINES);
	return canopen_claim(sim->device, ESD_KEY(ESD_CONVERTER_VALUE), CANOPEN_CLAIM_UPLOAD,
			     ESD_CLAIM_MS);
}

static int parse_line(const struct dio8 *dio8, char **arguments, unsigned int *line, bool *on)
{
	int64_t number = 0;
	int result = sim_parse_int(arguments[0], 1, MODULE_LINES * (1 + dio8->slaves), &number);

	*line = number - 1;
	return result ?: terminals_parse_level(arguments[1], on);
}

static int run_input(struct sim *sim, char **arguments)
{
	struct dio8 *dio8 = sim->state;
	unsigned int line;
	bool on = false;

	if (parse_line(dio8, arguments, &line, &on))
		return -EINVAL;
	dio8->esd.terminals.digital_in[line] = on;
	return 0;
}

static int run_short(struct sim *sim, char **arguments)
{
	struct dio8 *dio8 = sim->state;
	unsigned int line;
	bool on = false;

	if (parse_line(dio8, arguments, &line, &on))
		return -EINVAL;
	dio8->shorted = (dio8->shorted & ~(1U << line)) | (uint32_t)on << line;
	return 0;
}

static int set_outputs(struct sim *sim, char **arguments)
{
	int64_t mask = 0;
	int result = sim_parse_int(arguments[0], 0, UINT32_MAX, &mask);

	((struct dio8 *)sim->state)->switches = mask;
	return result;
}

static int set_slaves(struct sim *sim, char **arguments)
{
	int64_t count = 0;
	int result = sim_parse_int(arguments[0], 0, MODULES_MAX - 1, &count);

	((struct dio8 *)sim->state)->slaves = count;
	return result;
}

static int set_servo(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct dio8 *)sim->state)->servo = true;
	return 0;
}

static const struct sim_command commands[] = {
	{ "input", "LINE on|off", "apply a voltage to a line; the first is 1", 2, 2, run_input },
	{ "short", "LINE on|off", "short a line's output", 2, 2, run_short },
	TERMINALS_OUTPUTS,
	{}
};

static const struct sim_command options[] = {
	{ "outputs", "MASK", "the lines that are outputs at first (0)", 1, 1, set_outputs },
	{ "slaves", "COUNT", "add up to three modules of eight lines", 1, 1, set_slaves },
	{ "servo", NULL, "servo mode instead of DS401 mode", 0, 0, set_servo },
	TERMINALS_WATCH,
	{}
};

SIM_EMBED(esd_dio8_eds, "esd-dio8.eds");

static const struct sim_model esd_dio8 = {
	.name = "esd-dio8",
	.summary = "an esd CAN-CBM-DIO8 module of digital inputs and outputs",
	.eds = esd_dio8_eds,
	.tolerate = ESD_TOLERATE,
	.state_size = sizeof(struct dio8),
	.commands = commands,
	.options = options,
	.start = start,
	.event = esd_event,
	.tick = tick,
	.stop = esd_stop,
};

SIM_MODEL(esd_dio8);
