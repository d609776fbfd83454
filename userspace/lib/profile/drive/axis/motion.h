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
};

/* All are magnitudes. Only the velocity may be zero. */
struct cia402_profile {
	double velocity;
	double acceleration;
	double deceleration;
};

static inline double cia402_clamp(double value, double low, double high)
{
	return value < low ? low : value > high ? high : value;
}

/* Where the motion would end if it braked now. */
static inline double cia402_stopping_point(const struct cia402_motion *motion, double deceleration)
{
	return motion->position + motion->velocity * fabs(motion->velocity) / (2 * deceleration);
}

/* Ramps toward @velocity for @time seconds. */
void cia402_ramp(struct cia402_motion *motion, double velocity,
		 const struct cia402_profile *profile, double time);

/*
 * Moves toward @goal, to pass it at up to @end_speed. Returns true on arrival, with what is left
 * in *@time.
 */
bool cia402_approach(struct cia402_motion *motion, double goal, double end_speed,
		     const struct cia402_profile *profile, double *time);

/* Follows a point that moves from @from to @to: exactly if the profile allows, else it lags. */
void cia402_track(struct cia402_motion *motion, double from, double to,
		  const struct cia402_profile *profile, double time);

#endif
