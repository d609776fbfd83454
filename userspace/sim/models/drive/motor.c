// SPDX-License-Identifier: GPL-2.0
/* A servo motor with inertia and friction, and the control loops of its amplifier. */
#include <math.h>

#include "motor.h"

#define RESPONSE	2000.0	/* increments/s² for a thousandth of the rated torque */
#define DAMPING		2.0	/* 1/s */
#define FRICTION	10.0	/* thousandths of the rated torque */
#define POSITION_GAIN	200.0	/* 1/s */
#define LOOP_PERIOD	0.001
#define LONGEST_TIME	0.1	/* as for the drive */

static double limit(double value, double most)
{
	return fmax(fmin(value, most), -most);
}

static bool is_held(const struct motor *motor)
{
	return motor->jammed || motor->braked;
}

/* The demand's limits on the torque are not the same both ways. */
static double limit_torque(double torque, const struct canopen_drive_demand *demand)
{
	torque = fmax(fmin(torque, demand->max_positive_torque), -demand->max_negative_torque);
	return limit(torque, demand->max_current);
}

/* The torque that holds the present velocity. */
static double resistance(const struct motor *motor)
{
	double friction = motor->velocity ? copysign(FRICTION, motor->velocity) : 0;

	return motor->velocity * DAMPING / RESPONSE + friction - motor->load;
}

static double torque_for(const struct motor *motor, double velocity, double time)
{
	return (velocity - motor->velocity) / time / RESPONSE + resistance(motor);
}

/* @pace is the velocity of the position reference. */
static double control(const struct motor *motor, const struct canopen_drive_demand *demand,
		      double pace, double time)
{
	double most = fmin(demand->max_torque, demand->max_current);
	double error = motor->reference - motor->position;
	double velocity = demand->velocity;

	switch (demand->control) {
	case CANOPEN_CONTROL_OFF:
		return 0;
	case CANOPEN_CONTROL_TORQUE:
		return limit_torque(fmax(fmin(demand->torque,
					      torque_for(motor, demand->max_velocity, time)),
					 torque_for(motor, -demand->max_velocity, time)), demand);
	case CANOPEN_CONTROL_POSITION:
		/* Far from the reference, no faster than half the torque can brake. */
		velocity = pace + limit(POSITION_GAIN * error, sqrt(most * RESPONSE * fabs(error)));
		break;
	}
	return limit_torque(torque_for(motor, velocity, time), demand);
}

static void accelerate(struct motor *motor, bool servo, double time)
{
	double velocity = motor->velocity + (motor->torque - resistance(motor)) * RESPONSE * time;
	bool stuck = fabs(motor->torque + motor->load) <= FRICTION &&
		     velocity * motor->velocity <= 0;

	/* A servo loop works its way through static friction. */
	motor->velocity = is_held(motor) || (stuck && !servo) ? 0 : velocity;
	motor->position += motor->velocity * time;
}

static void simulate(struct motor *motor, const struct canopen_drive_demand *demand, bool servo,
		     double time)
{
	double pace = (demand->position - motor->reference) / time;
	int steps = ceil(time / LOOP_PERIOD);

	for (int step = 0; step < steps; step++) {
		motor->torque = control(motor, demand, pace, time / steps);
		accelerate(motor, servo, time / steps);
		motor->reference += pace * time / steps;
	}
}

static void follow_ideally(struct motor *motor, const struct canopen_drive_demand *demand,
			   double time)
{
	if (demand->control == CANOPEN_CONTROL_POSITION)
		motor->position = demand->position;
	else
		motor->position += (motor->velocity + demand->velocity) / 2 * time;
	motor->velocity = demand->velocity;
	motor->torque = -motor->load;
}

static void note_index(struct motor *motor, double from)
{
	double turn = from / MOTOR_RESOLUTION;
	bool forward = motor->position > from;
	double pulse = (forward ? floor(turn) + 1 : ceil(turn) - 1) * MOTOR_RESOLUTION;

	if (!motor->index && (forward ? motor->position >= pulse : motor->position <= pulse)) {
		motor->index = true;
		motor->index_position = pulse;
	}
}

void motor_run(struct motor *motor, const struct canopen_drive_demand *demand, double time)
{
	bool servo = demand->control == CANOPEN_CONTROL_POSITION ||
		     demand->control == CANOPEN_CONTROL_VELOCITY;
	double from = motor->position;

	time = fmin(time, LONGEST_TIME);
	if (motor->ideal && servo && !is_held(motor))
		follow_ideally(motor, demand, time);
	else if (time > 0)
		simulate(motor, demand, servo, time);
	motor->reference = demand->control == CANOPEN_CONTROL_POSITION ? demand->position :
									  motor->position;
	note_index(motor, from);
}
