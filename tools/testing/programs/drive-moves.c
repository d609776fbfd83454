// SPDX-License-Identifier: GPL-2.0
/*
 * Runs jerk-limited moves, in steps of uneven length that are each planned afresh. A line
 *
 *   POSITION VELOCITY ACCELERATION GOAL MAX_VELOCITY MAX_ACCELERATION MAX_DECELERATION JERK STEP
 *
 * gets the answer
 *
 *   DURATION VELOCITY ACCELERATION DECELERATION JERK LEAP
 *
 * The four in the middle are the highest that were seen. LEAP is the most by which a step's change
 * of position or velocity differed from what any motion within the jerk's limit could make.
 */
#include <stdio.h>

#include "../../../userspace/lib/profile/drive/axis/motion.h"

#define STEPS_MAX 100000

static void raise_to(double *highest, double value)
{
	*highest = fmax(*highest, fabs(value));
}

static double leap(const struct cia402_motion *from, const struct cia402_motion *to, double jerk,
		   double time)
{
	double distance = (from->velocity + to->velocity) / 2 * time;
	double gain = (from->acceleration + to->acceleration) / 2 * time;

	return fmax(fabs(to->position - from->position - distance) - jerk * pow(time, 3) / 12,
		    fabs(to->velocity - from->velocity - gain) - jerk * time * time / 4);
}

static void run(struct cia402_motion motion, double goal, const struct cia402_profile *profile,
		double step)
{
	static const double lengths[] = { 1, 0.31, 1.7, 1, 0.05, 2.9, 0.73 };
	struct cia402_profile seen = {};
	double duration = 0, worst_leap = 0;
	bool arrived = false;

	for (int count = 0; !arrived && count < STEPS_MAX; count++) {
		double time = step * lengths[count % 7], left = time;
		struct cia402_motion before = motion;

		arrived = canopen_402_approach(&motion, goal, 0, profile, &left);
		duration += time - left;
		raise_to(&seen.velocity, motion.velocity);
		raise_to(motion.velocity * motion.acceleration > 0 ? &seen.acceleration :
			 &seen.deceleration, motion.acceleration);
		raise_to(&seen.jerk, (motion.acceleration - before.acceleration) / time);
		worst_leap = fmax(worst_leap, leap(&before, &motion, profile->jerk, time));
	}
	printf("%.17g %.17g %.17g %.17g %.17g %.17g\n",
	       arrived && motion.position == goal && !motion.velocity ? duration : INFINITY,
	       seen.velocity, seen.acceleration, seen.deceleration, seen.jerk, worst_leap);
}

int main(void)
{
	struct cia402_profile profile;
	struct cia402_motion motion;
	double goal, step;

	while (scanf("%lf %lf %lf %lf %lf %lf %lf %lf %lf", &motion.position, &motion.velocity,
		     &motion.acceleration, &goal, &profile.velocity, &profile.acceleration,
		     &profile.deceleration, &profile.jerk, &step) == 9)
		run(motion, goal, &profile, step);
	return 0;
}
