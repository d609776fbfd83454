// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Trajectories with a limited jerk, from any position, velocity and acceleration.
 *
 * The fastest way to reach a velocity is a few phases of steady jerk, found in closed form. That
 * is a "plan". The fastest way to a position is two plans: push toward the top speed for as long
 * as a stop would still end short of the goal, then stop. The instant of the change is found by
 * bisection, in the one step in which it falls.
 */
#include "motion.h"

#define PHASES_MAX	7
#define BISECTIONS	48
#define CLOSE_ENOUGH	0.000001 /* a stop that ends this far short of its goal is left alone */

struct plan {
	struct phase {
		double time;
		double jerk;
		double acceleration;	/* at the end */
	} phases[PHASES_MAX];
	unsigned int count;
	double velocity;		/* at the end */
};

/* A plan in the making. Its numbers are mirrored by @sign, so that the velocity has to rise. */
struct draft {
	struct plan *plan;
	double sign;
	double jerk;
	double velocity;
	double acceleration;
};

static void add_phase(struct draft *draft, double time, double acceleration)
{
	double jerk = acceleration == draft->acceleration ? 0 :
		      copysign(draft->jerk, acceleration - draft->acceleration);

	if (time > 0)
		draft->plan->phases[draft->plan->count++] =
			(struct phase){ time, draft->sign * jerk, draft->sign * acceleration };
	draft->velocity += (draft->acceleration + acceleration) / 2 * time;
	draft->acceleration = acceleration;
}

static void add_ramp(struct draft *draft, double acceleration)
{
	add_phase(draft, fabs(acceleration - draft->acceleration) / draft->jerk, acceleration);
}

/* Reaches @velocity with the acceleration @last, and in between accelerates by up to @limit. */
static void add_rise(struct draft *draft, double velocity, double last, double limit)
{
	double first = draft->acceleration, jerk = draft->jerk;
	double squared = jerk * (velocity - draft->velocity) + (first * first + last * last) / 2;
	double peak = sqrt(fmax(squared, 0));

	if (peak > limit) {
		peak = fmax(limit, last);
		add_ramp(draft, peak);
		velocity -= (peak - last) * (peak + last) / (2 * jerk);
		add_phase(draft, fmax(velocity - draft->velocity, 0) / peak, peak);
	} else {
		add_ramp(draft, peak);
	}
	add_ramp(draft, last);
}

/* The acceleration with which to pass zero, where the deceleration's limit hands over. */
static double turning_acceleration(const struct draft *draft, double velocity,
				   const struct cia402_profile *profile)
{
	double squared = draft->acceleration * draft->acceleration;
	double swing = -2 * draft->jerk * draft->velocity;
	double most = fmin(sqrt(fmin(squared + swing, 2 * draft->jerk * velocity)),
			   fmin(profile->acceleration, profile->deceleration));

	return fmax(most, sqrt(fmax(squared - swing, 0)));
}

static void make_plan(struct plan *plan, const struct cia402_motion *motion, double velocity,
		      const struct cia402_profile *profile)
{
	double sign = velocity >= cia402_settling_velocity(motion, profile->jerk) ? 1 : -1;
	struct draft draft = {
		plan, sign, profile->jerk, sign * motion->velocity, sign * motion->acceleration
	};

	plan->count = 0;
	plan->velocity = velocity;
	velocity *= sign;
	if (draft.acceleration < 0)
		add_ramp(&draft, 0);
	if (draft.velocity < 0 && velocity > 0)
		add_rise(&draft, 0, turning_acceleration(&draft, velocity, profile),
			 profile->deceleration);
	add_rise(&draft, velocity, 0, velocity > 0 ? profile->acceleration : profile->deceleration);
}

static void advance(struct cia402_motion *motion, double jerk, double time)
{
	motion->position += time * (motion->velocity +
				    time * (motion->acceleration / 2 + time * jerk / 6));
	motion->velocity += time * (motion->acceleration + time * jerk / 2);
	motion->acceleration += time * jerk;
}

/* Returns true if the plan ends within *@time, with what is left there. */
static bool follow(struct cia402_motion *motion, const struct plan *plan, double *time)
{
	for (const struct phase *phase = plan->phases; phase < plan->phases + plan->count;
	     phase++) {
		if (*time < phase->time) {
			advance(motion, phase->jerk, *time);
			*time = 0;
			return false;
		}
		advance(motion, phase->jerk, phase->time);
		motion->acceleration = phase->acceleration;
		*time -= phase->time;
	}
	motion->velocity = plan->velocity;
	motion->acceleration = 0;
	return true;
}

/* The motion after @time, which goes on at the plan's velocity once that is reached. */
static struct cia402_motion after(struct cia402_motion motion, const struct plan *plan, double time)
{
	if (follow(&motion, plan, &time))
		motion.position += motion.velocity * time;
	return motion;
}

/* Where the motion would be on reaching a velocity. */
static double place_of(struct cia402_motion motion, double velocity,
		       const struct cia402_profile *profile)
{
	double forever = INFINITY;
	struct plan plan;

	make_plan(&plan, &motion, velocity, profile);
	follow(&motion, &plan, &forever);
	return motion.position;
}

void canopen_402_jerk_ramp(struct cia402_motion *motion, double velocity,
			   const struct cia402_profile *profile, double time)
{
	struct plan plan;

	make_plan(&plan, motion, velocity, profile);
	*motion = after(*motion, &plan, time);
}

double canopen_402_jerk_reach(const struct cia402_motion *motion, double direction,
			      const struct cia402_profile *profile)
{
	double speed = direction * motion->velocity, braking = -direction * motion->acceleration;
	double excess = braking * braking - 2 * profile->jerk * speed;
	struct cia402_motion turn = *motion;

	/* A motion that brakes too hard to ease off in time turns round and comes back a little. */
	if (speed > 0 && braking > 0 && excess > 0) {
		advance(&turn, direction * profile->jerk, 2 * speed / (braking + sqrt(excess)));
		return direction * turn.position;
	}
	return direction * place_of(*motion, 0, profile);
}

/* A move that is to pass its goal, position 0, in @direction at up to @end_speed. */
struct move {
	struct cia402_motion motion;
	const struct cia402_profile *profile;
	double direction;
	double end_speed;
};

static bool brakes_too_late(const struct move *move, struct cia402_motion motion)
{
	double settling = move->direction * cia402_settling_velocity(&motion, move->profile->jerk);

	if (move->end_speed && settling <= move->end_speed)
		return false;
	return move->direction *
	       place_of(motion, move->direction * move->end_speed, move->profile) > 0;
}

static bool has_passed(const struct move *move, struct cia402_motion motion)
{
	return move->direction * motion.position >= 0;
}

/* Follows a plan for *@time. Returns true if it had to stop, just before @ends came true. */
static bool follow_until(struct move *move, const struct plan *plan,
			 bool (*ends)(const struct move *move, struct cia402_motion motion),
			 double *time)
{
	bool ended = ends(move, after(move->motion, plan, *time));
	double early = ended ? 0 : *time, late = *time;

	for (int i = 0; ended && i < BISECTIONS; i++) {
		double middle = (early + late) / 2;

		if (ends(move, after(move->motion, plan, middle)))
			late = middle;
		else
			early = middle;
	}
	move->motion = after(move->motion, plan, early);
	*time -= early;
	return ended;
}

static bool head_for(struct move *move, double speed,
		     bool (*ends)(const struct move *move, struct cia402_motion motion),
		     double *time)
{
	struct plan plan;

	make_plan(&plan, &move->motion, move->direction * speed, move->profile);
	return follow_until(move, &plan, ends, time);
}

static bool stop_at_goal(struct move *move, double *time)
{
	double rest = place_of(move->motion, 0, move->profile);
	bool falls_short = rest * move->motion.velocity < 0;
	struct plan stop;

	move->direction = rest < 0 ? 1 : -1;
	if (fabs(rest) > (falls_short ? CLOSE_ENOUGH : CIA402_SLACK) &&
	    !head_for(move, move->profile->velocity, brakes_too_late, time))
		return false;
	make_plan(&stop, &move->motion, 0, move->profile);
	return follow(&move->motion, &stop, time) &&
	       fabs(move->motion.position) <= 2 * CIA402_SLACK;
}

static bool pass_goal(struct move *move, double *time)
{
	struct move pushed;
	double left = *time;

	move->direction = move->motion.position < 0 ? 1 : -1;
	pushed = *move;
	if (!brakes_too_late(move, move->motion))
		head_for(&pushed, move->profile->velocity, brakes_too_late, &left);
	if (has_passed(&pushed, pushed.motion))
		return head_for(move, move->profile->velocity, has_passed, time);
	*move = pushed;
	*time = left;
	return head_for(move, move->end_speed, has_passed, time);
}

bool canopen_402_jerk_approach(struct cia402_motion *motion, double goal, double end_speed,
			       const struct cia402_profile *profile, double *time)
{
	struct move move = { *motion, profile, 0, fmin(end_speed, profile->velocity) };
	bool arrived;

	move.motion.position -= goal;
	arrived = move.end_speed ? pass_goal(&move, time) : stop_at_goal(&move, time);
	*motion = move.motion;
	motion->position = arrived ? goal : goal + move.motion.position;
	if (!arrived)
		*time = 0;
	return arrived;
}
