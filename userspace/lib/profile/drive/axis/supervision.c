// SPDX-License-Identifier: LGPL-2.1-or-later
/* Watching the motor: whether it follows, has arrived, or stands still. */
#include "axis.h"

#define EMCY_FOLLOWING_ERROR	0x8611
#define WINDOW_OFF		UINT32_MAX
/* A noisy velocity may never fall below its threshold, yet a stop must end. */
#define SETTLING_TIME		0.1

/* Keeps in *@held how long a condition has been seen, and returns true once that is @ms. */
bool canopen_402_held_for(double *held, bool condition, double time, double ms)
{
	*held = !condition ? -1 : *held < 0 ? 0 : *held + time;
	return *held >= 0 && *held * 1000 >= ms - CIA402_SLACK;
}

/*
 * Runs before the demand advances: the motor cannot have followed one that it has not had. A master
 * that sends each position must learn if the motor is not there, also when a limit is the cause.
 */
void canopen_402_supervise_following(struct cia402_axis *axis, double time)
{
	int64_t window = axis->value[OBJ_FOLLOWING_WINDOW];
	bool lagging;

	axis->following_error = round(axis->demand.position + axis->withheld -
				      axis->actual.position);
	lagging = window != WINDOW_OFF && fabs(axis->following_error) > window;
	axis->following_failed = canopen_402_held_for(&axis->lagging_for, lagging, time,
						      axis->value[OBJ_FOLLOWING_TIME]);
	if (axis->following_failed && axis->flags & CANOPEN_DRIVE_FOLLOWING_FAULT &&
	    cia402_powered(axis) && !axis->fault.code)
		axis->pending_fault = EMCY_FOLLOWING_ERROR;
}

void canopen_402_supervise_rest(struct cia402_axis *axis, double time)
{
	bool stopped = axis->control != CANOPEN_CONTROL_TORQUE && axis->demand.velocity == 0;

	canopen_402_held_for(&axis->stopped_for, stopped, time, 0);
}

bool canopen_402_at_rest(const struct cia402_axis *axis)
{
	if (axis->stopped_for < 0)
		return false;
	return axis->stopped_for >= SETTLING_TIME ||
	       cia402_speed_read(axis, axis->actual.velocity) <=
		       axis->value[OBJ_VELOCITY_THRESHOLD];
}

/* @arrived says that the demand is on the target. */
bool canopen_402_position_reached(struct cia402_axis *axis, bool arrived, double time)
{
	int64_t window = axis->value[OBJ_POSITION_WINDOW];
	double error = round(axis->demand.position - axis->actual.position);

	/* The actual position is a step behind, so even without a window wait for the next. */
	if (window == WINDOW_OFF)
		return canopen_402_held_for(&axis->on_target_for, arrived, time, 0) &&
		       (error == 0 || axis->on_target_for > 0);
	return canopen_402_held_for(&axis->on_target_for, arrived && fabs(error) <= window, time,
				    axis->value[OBJ_POSITION_TIME]);
}
