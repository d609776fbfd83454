// SPDX-License-Identifier: LGPL-2.1-or-later
/* The limits that bind every mode. Each new demand passes through cia402_advance(). */
#include "axis.h"

#define POSITION_MODES							\
	(CANOPEN_MODE_BIT(CANOPEN_MODE_PROFILE_POSITION) |		\
	 CANOPEN_MODE_BIT(CANOPEN_MODE_HOMING) |			\
	 CANOPEN_MODE_BIT(CANOPEN_MODE_INTERPOLATED_POSITION) |		\
	 CANOPEN_MODE_BIT(CANOPEN_MODE_CYCLIC_POSITION))

double cia402_max_velocity(const struct cia402_axis *axis)
{
	double motor = axis->value[OBJ_MAX_MOTOR_SPEED] * axis->scale.rpm;

	return fmin(fmin(axis->value[OBJ_MAX_VELOCITY], motor), INT32_MAX);
}

/* A rate of zero would never stop a motor, so it counts as not given. */
struct cia402_profile cia402_utmost_profile(const struct cia402_axis *axis)
{
	double acceleration = (double)axis->value[OBJ_MAX_ACCELERATION] ?: CIA402_UNLIMITED;

	return (struct cia402_profile){
		.velocity = cia402_max_velocity(axis),
		.acceleration = acceleration,
		.deceleration = (double)axis->value[OBJ_MAX_DECELERATION] ?: acceleration,
	};
}

struct cia402_profile cia402_bound(const struct cia402_axis *axis, struct cia402_profile profile)
{
	struct cia402_profile utmost = cia402_utmost_profile(axis);
	double acceleration = profile.acceleration ?: CIA402_UNLIMITED;

	return (struct cia402_profile){
		.velocity = fmin(profile.velocity, utmost.velocity),
		.acceleration = fmin(acceleration, utmost.acceleration),
		.deceleration = fmin(profile.deceleration ?: acceleration, utmost.deceleration),
	};
}

/* From a change of speed, and in the next object the seconds that it takes. */
static double vl_rate(const struct cia402_axis *axis, enum cia402_object speed)
{
	const int64_t *pair = &axis->value[speed];

	return pair[1] ? pair[0] * fabs(cia402_vl_unit(axis)) / pair[1] : 0;
}

struct cia402_profile cia402_mode_profile(const struct cia402_axis *axis)
{
	struct cia402_profile profile = {
		.velocity = CIA402_UNLIMITED,
		.acceleration = axis->value[OBJ_ACCELERATION],
		.deceleration = axis->value[OBJ_DECELERATION],
	};

	if (axis->mode == CANOPEN_MODE_VELOCITY) {
		profile.acceleration = vl_rate(axis, OBJ_VL_ACCELERATION);
		profile.deceleration = vl_rate(axis, OBJ_VL_DECELERATION);
	} else if (axis->mode == CANOPEN_MODE_HOMING && axis->value[OBJ_HOMING_ACCELERATION]) {
		profile.acceleration = axis->value[OBJ_HOMING_ACCELERATION];
		profile.deceleration = profile.acceleration;
	}
	return cia402_bound(axis, profile);
}

static struct cia402_profile stop_profile(const struct cia402_axis *axis, enum cia402_stop stop)
{
	struct cia402_profile profile = cia402_mode_profile(axis);
	double quick = axis->value[OBJ_QUICK_DECELERATION];

	if (axis->mode == CANOPEN_MODE_VELOCITY)
		quick = vl_rate(axis, OBJ_VL_QUICK_STOP) ?: quick;
	if (stop == STOP_QUICK)
		profile.deceleration = quick ?: profile.deceleration;
	else if (stop != STOP_RAMP)
		profile.deceleration = CIA402_UNLIMITED;
	return cia402_bound(axis, profile);
}

/* Returns true if the goal lay outside the software limits. */
bool cia402_clip_goal(const struct cia402_axis *axis, double *goal)
{
	double low, high;

	if (!cia402_travel(axis, &low, &high) || (*goal >= low && *goal <= high))
		return false;
	*goal = cia402_clamp(*goal, low, high);
	return true;
}

/* Homing looks after the limit switches itself. */
static bool on_switch(const struct cia402_axis *axis, double direction)
{
	uint32_t bit = direction > 0 ? CANOPEN_DRIVE_POSITIVE_LIMIT : CANOPEN_DRIVE_NEGATIVE_LIMIT;

	return axis->feedback.inputs & bit && axis->mode != CANOPEN_MODE_HOMING;
}

/* Whether the motor stands on a limit switch, or at a software limit, on that side. */
bool cia402_at_end(const struct cia402_axis *axis, double direction)
{
	double low, high;

	if (on_switch(axis, direction))
		return true;
	if (!cia402_travel(axis, &low, &high))
		return false;
	return direction > 0 ? axis->actual.position >= high : axis->actual.position <= low;
}

/* Keeps a quick stop from *@next short of @end; failing that, brakes from the present demand. */
static void guard(struct cia402_axis *axis, struct cia402_motion *next, double direction,
		  double end, const struct cia402_profile *profile, double time)
{
	const struct cia402_motion *now = &axis->demand;
	struct cia402_profile quick;
	double reach;

	if (direction * next->velocity <= 0 && direction * (next->position - now->position) <= 0)
		return;
	quick = stop_profile(axis, STOP_QUICK);
	reach = cia402_stopping_point(next, quick.deceleration);
	if (fmax(direction * reach, direction * next->position) <= direction * end + CIA402_SLACK)
		return;

	axis->limited = true;
	quick.acceleration = profile->acceleration;
	quick.velocity = fmin(fmax(fabs(now->velocity), fabs(next->velocity)) ?: profile->velocity,
			      quick.velocity);
	*next = *now;
	reach = cia402_stopping_point(now, quick.deceleration);
	if (fmax(direction * reach, direction * now->position) > direction * end + CIA402_SLACK)
		cia402_ramp(next, 0, &quick, time);
	else
		cia402_approach(next, end, 0, &quick, &time);
}

/* Makes @next the demand, unless it heads past a software limit or into a limit switch. */
void cia402_advance(struct cia402_axis *axis, struct cia402_motion next,
		    const struct cia402_profile *profile, double time)
{
	double low, high;
	bool bounded = cia402_travel(axis, &low, &high);

	if (bounded || on_switch(axis, 1))
		guard(axis, &next, 1, on_switch(axis, 1) ? -INFINITY : high, profile, time);
	if (bounded || on_switch(axis, -1))
		guard(axis, &next, -1, on_switch(axis, -1) ? INFINITY : low, profile, time);
	axis->demand = next;
}

void cia402_run(struct cia402_axis *axis, double velocity, const struct cia402_profile *profile,
		double time)
{
	struct cia402_motion next = axis->demand;

	axis->limited |= fabs(velocity) > profile->velocity;
	/* So that the statusword also tells in a step in which no time passes. */
	axis->limited |= velocity && cia402_at_end(axis, velocity);
	cia402_ramp(&next, velocity, profile, time);
	cia402_advance(axis, next, profile, time);
}

/* Brakes, and then holds still. */
void cia402_brake(struct cia402_axis *axis, enum cia402_stop stop, double time)
{
	struct cia402_profile profile = stop_profile(axis, stop);

	if (axis->control == CANOPEN_CONTROL_OFF && axis->setup.modes & POSITION_MODES)
		axis->control = CANOPEN_CONTROL_POSITION;
	else if (axis->control != CANOPEN_CONTROL_POSITION)
		axis->control = CANOPEN_CONTROL_VELOCITY;
	cia402_run(axis, 0, &profile, time);
}
