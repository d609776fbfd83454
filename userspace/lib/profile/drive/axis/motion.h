/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Trajectories. Each call plans afresh from the present motion, so that a goal or a limit may
 * change at any time, and steps may be of any length.
 */
#ifndef CANOPEN_DRIVE_MOTION_H
#define CANOPEN_DRIVE_MOTION_H

#include <math.h>
#include <stdbool.h>

/* Distances below this are rounding errors. */
#define CIA402_SLACK 0.001

struct cia402_motion {
	double position;
	double velocity;
	double acceleration;	/* is 0 unless the jerk is limited */
};

/* All are magnitudes. The velocity may be zero, and a jerk of zero is not limited. */
struct cia402_profile {
	double velocity;
	double acceleration;
	double deceleration;
	double jerk;
};

static inline double cia402_clamp(double value, double low, double high)
{
	return value < low ? low : value > high ? high : value;
}

/* The velocity that is left if the acceleration is taken back at once. */
static inline double cia402_settling_velocity(const struct cia402_motion *motion, double jerk)
{
	return motion->velocity + motion->acceleration * fabs(motion->acceleration) / (2 * jerk);
}

/* Where the motion would end if it braked now, on a linear ramp. */
static inline double cia402_stopping_point(const struct cia402_motion *motion, double deceleration)
{
	return motion->position + motion->velocity * fabs(motion->velocity) / (2 * deceleration);
}

/* Ramps toward @velocity for @time seconds. */
void canopen_402_ramp(struct cia402_motion *motion, double velocity,
		      const struct cia402_profile *profile, double time);

/*
 * Moves toward @goal, to pass it at up to @end_speed. Returns true on arrival, with what is left
 * in *@time.
 */
bool canopen_402_approach(struct cia402_motion *motion, double goal, double end_speed,
			  const struct cia402_profile *profile, double *time);

/* Follows a point that moves from @from to @to: exactly if the profile allows, else it lags. */
void canopen_402_track(struct cia402_motion *motion, double from, double to,
		       const struct cia402_profile *profile, double time);

/* jerk.c. The first two serve the functions above. */
void canopen_402_jerk_ramp(struct cia402_motion *motion, double velocity,
			   const struct cia402_profile *profile, double time);
bool canopen_402_jerk_approach(struct cia402_motion *motion, double goal, double end_speed,
			       const struct cia402_profile *profile, double *time);

/* How far a stop would carry the motion, as a position times @direction. */
double canopen_402_jerk_reach(const struct cia402_motion *motion, double direction,
			      const struct cia402_profile *profile);

#endif
