// SPDX-License-Identifier: LGPL-2.1-or-later
/* The analogue channels of CiA 401. */
#include <math.h>

#include "logic.h"

/* The bits of 6421h. */
#define TRIGGER(function)	(1U << ((function) - IO_UPPER_LIMIT))
#define LIMITS			(TRIGGER(IO_UPPER_LIMIT) | TRIGGER(IO_LOWER_LIMIT))
#define DELTAS			(TRIGGER(IO_DELTA) | TRIGGER(IO_NEGATIVE_DELTA) | \
				 TRIGGER(IO_POSITIVE_DELTA))

void canopen_io_analogue_set_input(struct io_logic *logic, unsigned int channel, double level)
{
	struct io_analogue_input *input = &logic->inputs[channel];

	if (isnan(level))
		return;
	level = io_clamp(level, input->range.low, input->range.high);
	/* A change that no object shows must not be an event. */
	input->level = logic->resolution ? floor(level / logic->resolution) * logic->resolution :
					   level;
}

static unsigned int conditions_met(const struct io_logic *logic, unsigned int channel)
{
	const struct io_analogue_input *input = &logic->inputs[channel];
	double rise = input->level - input->reference;
	unsigned int met = 0;

	if (input->level >= io_number(logic, IO_UPPER_LIMIT, channel))
		met |= TRIGGER(IO_UPPER_LIMIT);
	if (input->level < io_number(logic, IO_LOWER_LIMIT, channel))
		met |= TRIGGER(IO_LOWER_LIMIT);
	if (fabs(rise) >= io_number(logic, IO_DELTA, channel))
		met |= TRIGGER(IO_DELTA);
	if (rise < 0 && -rise >= io_number(logic, IO_NEGATIVE_DELTA, channel))
		met |= TRIGGER(IO_NEGATIVE_DELTA);
	if (rise > 0 && rise >= io_number(logic, IO_POSITIVE_DELTA, channel))
		met |= TRIGGER(IO_POSITIVE_DELTA);
	return met;
}

/*
 * With limits and deltas both selected, one of each must be met. The default selects both limits
 * at 0, of which one always holds, so a delta could otherwise never keep an event back.
 */
static bool change_is_event(const struct io_logic *logic, unsigned int channel)
{
	unsigned int offered = logic->inputs[channel].offered ?: TRIGGER(IO_DELTA);
	unsigned int selected = (int)io_clamp(io_number(logic, IO_TRIGGERS, channel), 0, 0xff) &
				offered;
	unsigned int met = conditions_met(logic, channel) & selected;

	return met && (met & LIMITS || !(selected & LIMITS)) &&
	       (met & DELTAS || !(selected & DELTAS));
}

void canopen_io_analogue_sample(struct io_logic *logic)
{
	for (unsigned int i = 0; i < logic->channels[CANOPEN_IO_ANALOGUE_INPUT]; i++) {
		struct io_analogue_input *input = &logic->inputs[i];

		input->event = logic->bits[IO_ANALOGUE_EVENTS][0] &&
			       input->level != io_number(logic, IO_SAMPLE, i) &&
			       change_is_event(logic, i);
		io_number(logic, IO_SAMPLE, i) = input->level;
		if (input->event || !logic->sampled)
			input->reference = input->level;
		if (input->event)
			io_set_bit(logic->bits[IO_EVENT_SOURCE], i, true);
	}
}

void canopen_io_analogue_drive(struct io_logic *logic, unsigned int channel)
{
	struct io_analogue_output *output = &logic->outputs[channel];

	if (!output->safe)
		output->driven = io_number(logic, IO_LEVEL, channel);
	else if (io_number(logic, IO_LEVEL_ERROR_MODE, channel))
		output->driven = io_number(logic, IO_LEVEL_ERROR_VALUE, channel);
	output->driven = io_clamp(output->driven, output->range.low, output->range.high);
}
