// SPDX-License-Identifier: LGPL-2.1-or-later
/* The limits that bind every mode. Each new demand passes through canopen_402_advance(). */
#include "axis.h"

#define POSITION_MODES							\
	(CANOPEN_MODE_BIT(CANOPEN_MODE_PROFILE_POSITION) |		\
	 CANOPEN_MODE_BIT(CANOPEN_MODE_HOMING) |			\
	 CANOPEN_MODE_BIT(CANOPEN_MODE_INTERPOLATED_POSITION) |		\
	 CANOPEN_MODE_BIT(CANOPEN_MODE_CYCLIC_POSITION))

double canopen_402_max_velocity(const struct cia402_axis *axis)
{
	double motor = axis->value[OBJ_MAX_MOTOR_SPEED] * axis->scale.rpm;

	return fmin(fmin(axis->value[OBJ_MAX_VELOCITY], INT32_MAX) * axis->scale.velocity, motor);
}

/* A rate of zero would never stop a motor, so it counts as not given. */
struct cia402_profile canopen_402_utmost_profile(const struct cia402_axis *axis)
{
	double acceleration = cia402_rate(axis, OBJ_MAX_ACCELERATION) ?: CIA402_UNLIMITED;

	return (struct cia402_profile){
		.velocity = canopen_402_max_velocity(axis),
		.acceleration = acceleration,
		.deceleration = cia402_rate(axis, OBJ_MAX_DECELERATION) ?: acceleration,
	};
}

struct cia402_profile canopen_402_bound(const struct cia402_axis *axis,
					struct cia402_profile profile)
{
	struct cia402_profile utmost = canopen_402_utmost_profile(axis);
	double acceleration = profile.acceleration ?: CIA402_UNLIMITED;

	return (struct cia402_profile){
		.velocity = fmin(profile.velocity, utmost.velocity),
		.acceleration = fmin(acceleration, utmost.acceleration),
		.deceleration = fmin(profile.deceleration ?: acceleration, utmost.deceleration),
		.jerk = axis->jerk,
	};
}

/* The jerk that the objects ask for in the present mode, or 0. */
double canopen_402_chosen_jerk(const struct cia402_axis *axis)
{
	if (axis->value[OBJ_RAMP_SHAPE] != SHAPE_JERK_LIMITED ||
	    (axis->mode > CANOPEN_MODE_PROFILE_POSITION &&
	     axis->mode != CANOPEN_MODE_PROFILE_VELOCITY))
		return 0;
	return axis->value[OBJ_JERK] * axis->scale.jerk;
}

/* In the middle of a ramp, a lower jerk would overrun the target or the top speed. So it waits. */
void canopen_402_take_jerk(struct cia402_axis *axis, double jerk)
{
	if (!jerk || jerk > axis->jerk || !axis->demand.acceleration)
		axis->jerk = jerk;
}

/* From a change of speed, and in the next object the seconds that it takes. */
static double vl_rate(const struct cia402_axis *axis, enum cia402_object speed)
{
	const int64_t *pair = &axis->value[speed];

	return pair[1] ? pair[0] * fabs(canopen_402_vl_unit(axis)) / pair[1] : 0;
}

struct cia402_profile canopen_402_mode_profile(const struct cia402_axis *axis)
{
	struct cia402_profile profile = {
		.velocity = CIA402_UNLIMITED,
		.acceleration = cia402_rate(axis, OBJ_ACCELERATION),
		.deceleration = cia402_rate(axis, OBJ_DECELERATION),
	};

	if (axis->mode == CANOPEN_MODE_VELOCITY) {
		profile.acceleration = vl_rate(axis, OBJ_VL_ACCELERATION);
		profile.deceleration = vl_rate(axis, OBJ_VL_DECELERATION);
	} else if (axis->mode == CANOPEN_MODE_HOMING && axis->value[OBJ_HOMING_ACCELERATION]) {
		profile.acceleration = cia402_rate(axis, OBJ_HOMING_ACCELERATION);
		profile.deceleration = profile.acceleration;
	}
	return canopen_402_bound(axis, profile);
}

static struct cia402_profile stop_profile(const struct cia402_axis *axis, enum cia402_stop stop)
{
	struct cia402_profile profile = canopen_402_mode_profile(axis);
	double quick = cia402_rate(axis, OBJ_QUICK_DECELERATION);

	if (axis->mode == CANOPEN_MODE_VELOCITY)
		quick = vl_rate(axis, OBJ_VL_QUICK_STOP) ?: quick;
	if (stop == STOP_QUICK)
		profile.deceleration = quick ?: profile.deceleration;
	else if (stop != STOP_RAMP)
		profile.deceleration = CIA402_UNLIMITED;
	profile = canopen_402_bound(axis, profile);
	if (stop > STOP_QUICK)
		profile.jerk = 0;
	return profile;
}

/* Returns true if the goal lay outside the software limits. */
bool canopen_402_clip_goal(const struct cia402_axis *axis, double *goal)
{
	double low, high;

	if (!canopen_402_travel(axis, &low, &high) || (*goal >= low && *goal <= high))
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
bool canopen_402_at_end(const struct cia402_axis *axis, double direction)
{
	double low, high;

	if (on_switch(axis, direction))
		return true;
	if (!canopen_402_travel(axis, &low, &high))
		return false;
	return direction > 0 ? axis->actual.position >= high : axis->actual.position <= low;
}

/* How far past @end a quick stop on a linear ramp would carry a motion. */
static double overrun(const struct cia402_motion *motion, double direction, double end,
		      const struct cia402_profile *quick)
{
	double reach = cia402_stopping_point(motion, quick->deceleration);

	return fmax(direction * reach, direction * motion->position) - direction * end;
}

/* Half the slack, so that rounding errors during the stop cannot use up all of it. */
static bool stops_smoothly(const struct cia402_motion *motion, double direction, double end,
			   const struct cia402_profile *quick)
{
	double reach = canopen_402_jerk_reach(motion, direction, quick);

	return overrun(motion, direction, end, quick) <= CIA402_SLACK / 2 &&
	       reach - direction * end <= CIA402_SLACK / 2;
}

/* Brakes for @end within the jerk's limit, and returns false if it is too late for that. */
static bool brake_smoothly(const struct cia402_motion *now, struct cia402_motion *next,
			   double direction, double end, const struct cia402_profile *quick,
			   double time)
{
	double left = time;

	*next = *now;
	if (stops_smoothly(now, direction, end, quick)) {
		canopen_402_approach(next, end, 0, quick, &left);
		if (stops_smoothly(next, direction, end, quick))
			return true;
		*next = *now;
	}
	canopen_402_ramp(next, 0, quick, time);
	return overrun(next, direction, end, quick) <= CIA402_SLACK;
}

static bool heads_for(const struct cia402_axis *axis, const struct cia402_motion *next,
		      double direction)
{
	return direction * next->velocity > 0 ||
	       direction * (next->position - axis->demand.position) > 0 ||
	       (next->acceleration &&
		direction * cia402_settling_velocity(next, axis->jerk) > CIA402_SLACK);
}

/*
 * Keeps a quick stop from *@next short of @end; failing that, brakes from the present demand. The
 * end counts for more than the jerk: a linear ramp is always kept in reserve.
 */
static void guard(struct cia402_axis *axis, struct cia402_motion *next, double direction,
		  double end, const struct cia402_profile *profile, double time)
{
	const struct cia402_motion *now = &axis->demand;
	struct cia402_profile quick;

	if (!heads_for(axis, next, direction))
		return;
	quick = stop_profile(axis, STOP_QUICK);
	quick.jerk = profile->jerk;
	/* An axis that stands at the end must not creep on into the slack. */
	if (quick.jerk ? (now->velocity || now->position != end) &&
	    stops_smoothly(next, direction, end, &quick) :
			 overrun(next, direction, end, &quick) <= CIA402_SLACK)
		return;

	axis->limited = true;
	quick.acceleration = profile->acceleration;
	quick.velocity = fmin(fmax(fabs(now->velocity), fabs(next->velocity)) ?: profile->velocity,
			      quick.velocity);
	if (quick.jerk && brake_smoothly(now, next, direction, end, &quick, time))
		return;
	quick.jerk = 0;
	*next = *now;
	if (overrun(now, direction, end, &quick) > CIA402_SLACK)
		canopen_402_ramp(next, 0, &quick, time);
	else
		canopen_402_approach(next, end, 0, &quick, &time);
}

/* Makes @next the demand, unless it heads past a software limit or into a limit switch. */
void canopen_402_advance(struct cia402_axis *axis, struct cia402_motion next,
			 const struct cia402_profile *profile, double time)
{
	double low, high;
	bool bounded = canopen_402_travel(axis, &low, &high);

	if (bounded || on_switch(axis, 1))
		guard(axis, &next, 1, on_switch(axis, 1) ? -INFINITY : high, profile, time);
	if (bounded || on_switch(axis, -1))
		guard(axis, &next, -1, on_switch(axis, -1) ? INFINITY : low, profile, time);
	axis->demand = next;
}

void canopen_402_run(struct cia402_axis *axis, double velocity,
		     const struct cia402_profile *profile, double time)
{
	struct cia402_motion next = axis->demand;

	axis->limited |= fabs(velocity) > profile->velocity;
	/* So that the statusword also tells in a step in which no time passes. */
	axis->limited |= velocity && canopen_402_at_end(axis, velocity);
	canopen_402_ramp(&next, velocity, profile, time);
	canopen_402_advance(axis, next, profile, time);
}

/* Brakes, and then holds still. */
void canopen_402_brake(struct cia402_axis *axis, enum cia402_stop stop, double time)
{
	struct cia402_profile profile = stop_profile(axis, stop);

	if (axis->control == CANOPEN_CONTROL_OFF && axis->setup.modes & POSITION_MODES)
		axis->control = CANOPEN_CONTROL_POSITION;
	else if (axis->control != CANOPEN_CONTROL_POSITION)
		axis->control = CANOPEN_CONTROL_VELOCITY;
	canopen_402_run(axis, 0, &profile, time);
}
