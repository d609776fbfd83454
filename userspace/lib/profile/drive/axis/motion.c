// SPDX-License-Identifier: LGPL-2.1-or-later
/* Trajectories with linear ramps, in closed form. Those with a limited jerk are in jerk.c. */
#include "motion.h"

/* Changes the velocity at a steady rate, and returns true if *@time was enough. */
static bool change_velocity(struct cia402_motion *motion, double velocity, double rate,
			    double *time)
{
	double change = velocity - motion->velocity;
	double needed = fabs(change) / rate;
	bool enough = needed <= *time;

	if (!enough) {
		needed = *time;
		velocity = motion->velocity + copysign(rate * needed, change);
	}
	motion->position += (motion->velocity + velocity) / 2 * needed;
	motion->velocity = velocity;
	*time -= needed;
	return enough;
}

static bool reach_velocity(struct cia402_motion *motion, double velocity,
			   const struct cia402_profile *profile, double *time)
{
	if (velocity * motion->velocity < 0 &&
	    !change_velocity(motion, 0, profile->deceleration, time))
		return false;
	if (fabs(velocity) < fabs(motion->velocity))
		return change_velocity(motion, velocity, profile->deceleration, time);
	return change_velocity(motion, velocity, profile->acceleration, time);
}

void canopen_402_ramp(struct cia402_motion *motion, double velocity,
		      const struct cia402_profile *profile, double time)
{
	velocity = cia402_clamp(velocity, -profile->velocity, profile->velocity);
	if (profile->jerk) {
		canopen_402_jerk_ramp(motion, velocity, profile, time);
		return;
	}
	motion->acceleration = 0;
	if (reach_velocity(motion, velocity, profile, &time))
		motion->position += velocity * time;
}

static double braking_distance(double speed, double end_speed, double deceleration)
{
	return (speed - end_speed) * (speed + end_speed) / (2 * deceleration);
}

/* Whether the motion leads away from the goal, or is too fast to stop there. */
static bool must_turn(const struct cia402_motion *motion, double goal, double end_speed,
		      double deceleration)
{
	double ahead = motion->velocity > 0 ? goal - motion->position : motion->position - goal;

	if (motion->velocity == 0)
		return false;
	if (ahead < -CIA402_SLACK)
		return true;
	return end_speed == 0 &&
	       braking_distance(fabs(motion->velocity), 0, deceleration) > ahead + CIA402_SLACK;
}

bool canopen_402_approach(struct cia402_motion *motion, double goal, double end_speed,
			  const struct cia402_profile *profile, double *time)
{
	double up = profile->acceleration, down = profile->deceleration;
	double direction, distance, speed, peak, cruise;

	if (profile->jerk)
		return canopen_402_jerk_approach(motion, goal, end_speed, profile, time);
	motion->acceleration = 0;
	if (must_turn(motion, goal, end_speed, down) && !change_velocity(motion, 0, down, time))
		return false;
	direction = copysign(1, motion->velocity ?: goal - motion->position);
	distance = fmax(direction * (goal - motion->position), 0);
	speed = fabs(motion->velocity);

	/* Pass the goal as near to the end speed as the distance allows. */
	end_speed = fmin(end_speed, profile->velocity);
	end_speed = fmin(end_speed, sqrt(speed * speed + 2 * up * distance));
	if (braking_distance(speed, end_speed, down) > distance + CIA402_SLACK)
		end_speed = sqrt(speed * speed - 2 * down * distance);

	peak = sqrt((2 * up * down * distance + down * speed * speed + up * end_speed * end_speed) /
		    (up + down));
	peak = fmax(fmin(fmax(peak, speed), profile->velocity), end_speed);
	if (!reach_velocity(motion, direction * peak, profile, time))
		return false;

	cruise = direction * (goal - motion->position) - braking_distance(peak, end_speed, down);
	if (cruise > fmax(peak * *time, CIA402_SLACK)) {
		motion->position += direction * peak * *time;
		*time = 0;
		return false;
	}
	if (cruise > 0 && peak > 0)
		*time = fmax(*time - cruise / peak, 0);

	/* The last ramp is measured back from the goal, so that rounding errors do not add up. */
	change_velocity(motion, direction * end_speed, down, time);
	speed = fabs(motion->velocity);
	motion->position = goal - direction * braking_distance(speed, end_speed, down);
	return speed == end_speed;
}

void canopen_402_track(struct cia402_motion *motion, double from, double to,
		       const struct cia402_profile *profile, double time)
{
	double rate = fmin(profile->acceleration, profile->deceleration);
	double gap = from - motion->position, half_step = rate * time / 2;
	struct cia402_motion next = *motion;
	double catch_up;

	if (time <= 0)
		return;
	/* The fastest speed from which the gap can still be closed without overshooting. */
	catch_up = 2 * rate * fabs(gap) /
		   (sqrt(2 * rate * fabs(gap) + half_step * half_step) + half_step);
	catch_up = fmin(catch_up, fabs(gap) / time);
	canopen_402_ramp(&next, (to - from) / time + copysign(catch_up, gap), profile, time);
	motion->velocity = next.velocity;
	motion->acceleration = 0;
	motion->position += next.velocity * time;
	if (fabs(motion->position - to) < CIA402_SLACK)
		motion->position = to;
}
