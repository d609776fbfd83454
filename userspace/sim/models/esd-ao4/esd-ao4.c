// SPDX-License-Identifier: GPL-2.0
/* The model "esd-ao4": four outputs from -10 V to +10 V. */
#include <math.h>

#include "models/esd-common/esd.h"

#define CHANNELS		4
#define INDEX_OUTPUT		0x6411
#define INDEX_FAULT_VALUE	0x6444
#define COUNTS_PER_STEP		16	/* the converter takes the high bits */
#define CONVERTER_MAX		2047
#define FULL_SCALE_VOLTS	10.0

static void demand(void *context, const struct canopen_io_outputs *outputs)
{
	struct esd *esd = ((struct sim *)context)->state;

	for (unsigned int i = 0; i < outputs->analogue_count; i++)
		terminals_set_analogue(&esd->terminals, i, outputs->analogue[i]);
}

/* The fault values are the power-on values too. */
static int boot(struct sim *sim)
{
	struct esd *esd = sim->state;
	int result = 0;

	for (unsigned int i = 1; !result && i <= CHANNELS; i++) {
		int64_t level;

		result = canopen_read_int(sim->device, CANOPEN_KEY(INDEX_FAULT_VALUE, i), &level) ?:
			 canopen_io_set(esd->terminals.io, CANOPEN_KEY(INDEX_OUTPUT, i), level);
	}
	return result;
}

static int written(struct sim *sim, int key, uint64_t value)
{
	struct esd *esd = sim->state;
	unsigned int channel = CANOPEN_KEY_SUBINDEX(key);

	if (CANOPEN_KEY_INDEX(key) != ESD_INDEX(ESD_LEVELS) || !channel || channel > CHANNELS)
		return 0;
	return canopen_io_set(esd->terminals.io, CANOPEN_KEY(INDEX_OUTPUT, channel),
			      (int16_t)value);
}

static int read_level(struct sim *sim, const struct canopen_event *request)
{
	const double *levels = ((struct esd *)sim->state)->terminals.analogue_out;

	return esd_tick(sim, 0) ?:
	       canopen_reply_int(sim->device, request, levels[request->object.subindex - 1]);
}

static const struct esd_variant variant = {
	.hardware = { .size = sizeof(variant.hardware), .sense = esd_sense, .demand = demand },
	.boot = boot,
	.written = written,
	.upload = read_level,
};

static int start(struct sim *sim)
{
	struct esd *esd = sim->state;
	int result = esd_start(sim, &variant);

	if (result)
		return result;
	if (canopen_io_channels(esd->terminals.io, CANOPEN_IO_ANALOGUE_OUTPUT) != CHANNELS)
		return sim_fail("the dictionary must have %d analogue outputs", CHANNELS);
	for (unsigned int i = 1; !result && i <= CHANNELS; i++)
		result = canopen_claim(sim->device, CANOPEN_KEY(ESD_INDEX(ESD_LEVELS), i),
				       CANOPEN_CLAIM_UPLOAD, ESD_CLAIM_MS);
	return result;
}

static int run_volts(struct sim *sim, __attribute__((unused)) char **arguments)
{
	const double *levels = ((struct esd *)sim->state)->terminals.analogue_out;
	int result = esd_tick(sim, 0);

	for (unsigned int i = 0; !result && i < CHANNELS; i++) {
		int steps = fmax(levels[i] / COUNTS_PER_STEP, -CONVERTER_MAX);

		printf("%.3f%c", steps * FULL_SCALE_VOLTS / CONVERTER_MAX,
		       i == CHANNELS - 1 ? '\n' : ' ');
	}
	return result;
}

static const struct sim_command commands[] = {
	TERMINALS_OUTPUTS,
	{ "volts", NULL, "print the voltages at the outputs", 0, 0, run_volts },
	{}
};

static const struct sim_command options[] = {
	TERMINALS_WATCH,
	{}
};

SIM_EMBED(esd_ao4_eds, "esd-ao4.eds");

static const struct sim_model esd_ao4 = {
	.name = "esd-ao4",
	.summary = "an esd CAN-CBM-AO4 module of analogue outputs",
	.eds = esd_ao4_eds,
	.tolerate = ESD_TOLERATE,
	.state_size = sizeof(struct esd),
	.commands = commands,
	.options = options,
	.start = start,
	.event = esd_event,
	.tick = esd_tick,
	.stop = esd_stop,
};

SIM_MODEL(esd_ao4);
