// SPDX-License-Identifier: GPL-2.0
/* The board's manual lists no IDs, so the model offers just those that its own behaviour uses. */
#include "eaton-parameters.h"

#define FREQUENCY_MAX 32000

/* A monitored value has no range, and cannot be written. */
static const struct parameter {
	uint16_t id;
	int16_t initial;
	int16_t min;
	int16_t max;
} parameters[EATON_PARAMETERS] = {
	[EATON_FREQUENCY]		= { .id = 1 },
	[EATON_SPEED]			= { .id = 2 },
	[EATON_CURRENT]			= { .id = 3 },
	[EATON_TORQUE]			= { .id = 4 },
	[EATON_POWER]			= { .id = 5 },
	[EATON_VOLTAGE]			= { .id = 6 },
	[EATON_FREQUENCY_REFERENCE]	= { .id = 25 },
	[EATON_FAULT]			= { .id = 37 },
	[EATON_MIN_FREQUENCY]		= { 101, 0, 0, FREQUENCY_MAX },
	[EATON_MAX_FREQUENCY]		= { 102, 6000, 0, FREQUENCY_MAX },
	[EATON_ACCELERATION_TIME]	= { 103, 30, 1, 30000 },
	[EATON_DECELERATION_TIME]	= { 104, 30, 1, 30000 },
	[EATON_RATED_VOLTAGE]		= { 110, 460, 180, 690 },
	[EATON_RATED_FREQUENCY]		= { 111, 6000, 800, FREQUENCY_MAX },
	[EATON_RATED_SPEED]		= { 112, 1800, 24, 20000 },
	[EATON_RATED_CURRENT]		= { 113, 100, 1, 3000 },
	[EATON_SELECTOR]		= { 852, 1, 0, 10000 },
	[EATON_SELECTOR + 1]		= { 853, 2, 0, 10000 },
	[EATON_SELECTOR + 2]		= { 854, 3, 0, 10000 },
	[EATON_SELECTOR + 3]		= { 855, 4, 0, 10000 },
	[EATON_SELECTOR + 4]		= { 856, 5, 0, 10000 },
	[EATON_SELECTOR + 5]		= { 857, 6, 0, 10000 },
};

static int find(uint16_t id)
{
	for (int i = 0; i < EATON_PARAMETERS; i++)
		if (parameters[i].id == id)
			return i;
	return -1;
}

void eaton_parameters_init(int16_t *values)
{
	for (int i = 0; i < EATON_PARAMETERS; i++)
		values[i] = parameters[i].initial;
}

/* An unknown ID gives false, and the value 0. */
bool eaton_parameter_read(const int16_t *values, uint16_t id, int16_t *value)
{
	int i = find(id);

	*value = i < 0 ? 0 : values[i];
	return i >= 0;
}

bool eaton_parameter_write(int16_t *values, uint16_t id, uint16_t value)
{
	int i = find(id);

	if (i < 0 || !parameters[i].max || value < parameters[i].min || value > parameters[i].max)
		return false;
	if ((i == EATON_MIN_FREQUENCY && value > values[EATON_MAX_FREQUENCY]) ||
	    (i == EATON_MAX_FREQUENCY && value < values[EATON_MIN_FREQUENCY]))
		return false;
	values[i] = value;
	return true;
}
