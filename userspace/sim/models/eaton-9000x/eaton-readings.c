// SPDX-License-Identifier: GPL-2.0
/* What the eaton-9000x model measures on its motor, and how the bus sees that. */
#include <math.h>

#include "eaton.h"

#define NX_CURRENT		CANOPEN_KEY(0x2003, 0)
#define NX_TORQUE		CANOPEN_KEY(0x2004, 0)
#define NX_SPEED		CANOPEN_KEY(0x2838, 0)
#define PROCESS_DATA_OUT(i)	CANOPEN_KEY(0x2839 + (i), 0)

#define NX_READY		0x0001
#define NX_RUNNING		0x0002
#define NX_REVERSED		0x0004
#define NX_FAULT		0x0008
#define NX_WARNING		0x0010
#define NX_AT_REFERENCE		0x0020
#define NX_AT_ZERO		0x0040
#define NX_NO_FLUX		0x0080
#define NX_NO_SPEED_LIMIT	0x0100
#define NX_ENCODER_REVERSED	0x0200
#define NX_NO_FAST_STOP		0x0400

#define FAULT_SYSTEM		8	/* the profile found that the simulator had stalled */

/* Shares of the rated current: the one that makes the flux, and at right angles the torque's. */
#define FLUX_CURRENT		0.6
#define TORQUE_CURRENT		0.8

static int16_t saturate(double number)
{
	return lround(fmin(fmax(number, INT16_MIN), INT16_MAX));
}

/* In amperes. */
static double current(const struct eaton *eaton)
{
	double share = hypot(FLUX_CURRENT, TORQUE_CURRENT * eaton->values[EATON_TORQUE] / 1000);

	return eaton->powered ? share * eaton->values[EATON_RATED_CURRENT] / 10 : 0;
}

static void measure(struct eaton *eaton)
{
	int state = canopen_drive_get_state(eaton->drive, 0);
	int16_t *values = eaton->values;
	double per_rpm = (double)values[EATON_RATED_FREQUENCY] / values[EATON_RATED_SPEED];
	double share = fabs(eaton->speed) / values[EATON_RATED_SPEED];

	values[EATON_FREQUENCY] = saturate(eaton->speed * per_rpm);
	values[EATON_FREQUENCY_REFERENCE] = saturate(eaton->reference * per_rpm);
	values[EATON_SPEED] = saturate(eaton->speed);
	values[EATON_TORQUE] = share ? 10 * eaton->load : 0;
	values[EATON_CURRENT] = saturate(10 * current(eaton));
	values[EATON_POWER] = saturate(share * values[EATON_TORQUE]);
	values[EATON_VOLTAGE] = saturate(fmin(share, 1) * 10 * values[EATON_RATED_VOLTAGE]);
	if (state != CANOPEN_DRIVE_FAULT && state != CANOPEN_DRIVE_FAULT_REACTION)
		values[EATON_FAULT] = 0;
	else if (!values[EATON_FAULT])
		values[EATON_FAULT] = FAULT_SYSTEM;
}

static uint16_t nx_status(const struct eaton *eaton)
{
	int16_t speed = eaton->values[EATON_SPEED];
	uint16_t status = NX_NO_SPEED_LIMIT | NX_NO_FAST_STOP;

	status |= eaton->values[EATON_FAULT] ? NX_FAULT : NX_READY;
	status |= eaton->warning ? NX_WARNING : 0;
	status |= speed < 0 ? NX_REVERSED | NX_ENCODER_REVERSED : 0;
	if (!eaton->powered)
		return status | NX_NO_FLUX;
	return status | NX_RUNNING | (speed ? 0 : NX_AT_ZERO) |
	       (speed == eaton->reference ? NX_AT_REFERENCE : 0);
}

static int16_t nx_speed(const struct eaton *eaton)
{
	double above = fabs(eaton->speed) - eaton->min_speed;
	double span = eaton->max_speed - eaton->min_speed;

	return above > 0 && span ? lround(fmin(above / span, 1) * EATON_FULL_SCALE) : 0;
}

int eaton_publish(struct eaton *eaton)
{
	struct canopen_batch *batch = eaton->readings;
	const int16_t *values = eaton->values;

	measure(eaton);
	canopen_batch_set_int(batch, NX_CURRENT, lround(100 * current(eaton)));
	canopen_batch_set_int(batch, NX_TORQUE, values[EATON_TORQUE]);
	canopen_batch_set_int(batch, EATON_FAULT_CODE, values[EATON_FAULT]);
	canopen_batch_set_int(batch, EATON_NX_STATUS, nx_status(eaton));
	canopen_batch_set_int(batch, NX_SPEED, nx_speed(eaton));
	for (int i = 0; i < EATON_PROCESS_DATA; i++) {
		int16_t value;

		eaton_parameter_read(values, values[EATON_SELECTOR + i], &value);
		canopen_batch_set_int(batch, PROCESS_DATA_OUT(i), value);
	}
	return canopen_batch_write(batch, 0);
}
