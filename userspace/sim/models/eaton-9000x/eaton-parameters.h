/* SPDX-License-Identifier: GPL-2.0 */
/* The parameters and monitored values of the eaton-9000x model, which the bus knows by ID. */
#ifndef SIM_EATON_PARAMETERS_H
#define SIM_EATON_PARAMETERS_H

#include <stdbool.h>
#include <stdint.h>

#define EATON_PROCESS_DATA 6

enum eaton_parameter {
	EATON_FREQUENCY,		/* 0.01 Hz */
	EATON_SPEED,			/* rpm */
	EATON_CURRENT,			/* 0.1 A */
	EATON_TORQUE,			/* 0.1 % */
	EATON_POWER,			/* 0.1 % */
	EATON_VOLTAGE,			/* 0.1 V */
	EATON_FREQUENCY_REFERENCE,	/* 0.01 Hz */
	EATON_FAULT,
	EATON_MIN_FREQUENCY,		/* 0.01 Hz */
	EATON_MAX_FREQUENCY,
	EATON_ACCELERATION_TIME,	/* 0.1 s, up to the maximum frequency */
	EATON_DECELERATION_TIME,
	EATON_RATED_VOLTAGE,		/* V */
	EATON_RATED_FREQUENCY,		/* 0.01 Hz */
	EATON_RATED_SPEED,		/* rpm */
	EATON_RATED_CURRENT,		/* 0.1 A */
	EATON_SELECTOR,			/* the ID that each word of process data out shows */
	EATON_PARAMETERS = EATON_SELECTOR + EATON_PROCESS_DATA
};

/* Each takes an array of EATON_PARAMETERS values. */
void eaton_parameters_init(int16_t *values);
bool eaton_parameter_read(const int16_t *values, uint16_t id, int16_t *value);
bool eaton_parameter_write(int16_t *values, uint16_t id, uint16_t value);

#endif
