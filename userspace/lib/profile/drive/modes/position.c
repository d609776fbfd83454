// SPDX-License-Identifier: LGPL-2.1-or-later
/* Profile position mode: the set-point handshake, and one set-point in waiting. */
#include "profile/drive/axis/axis.h"

#define CW_IMMEDIATELY		0x0020
#define CW_RELATIVE		0x0040
#define CW_BLEND		0x0200
#define SW_ACKNOWLEDGED		0x1000
#define QUEUE_SIZE		2

enum { RELATIVE_TO_TARGET, RELATIVE_TO_DEMAND, RELATIVE_TO_ACTUAL, RELATIVE_MASK };
enum { ROUND_AS_LINEAR, ROUND_NEGATIVE, ROUND_POSITIVE, ROUND_SHORTEST, ROUND_MASK = 3 };

#define ROUND_SHIFT		6	/* in 60F2h */

bool canopen_402_positioning_accepts(int64_t option)
{
	return (option & ~(ROUND_MASK << ROUND_SHIFT)) < RELATIVE_MASK;
}

static void pp_enter(struct cia402_axis *axis)
{
	axis->positioning.count = 0;
	axis->positioning.acknowledged = false;
	axis->positioning.clipped = false;
}

static double relative_base(const struct cia402_axis *axis)
{
	const struct cia402_positioning *pp = &axis->positioning;
	int option = axis->value[OBJ_POSITIONING_OPTION] & RELATIVE_MASK;

	if (option == RELATIVE_TO_ACTUAL)
		return round(axis->actual.position);
	if (option == RELATIVE_TO_DEMAND || pp->last == GOAL_STALE)
		return round(axis->demand.position);
	return pp->last == GOAL_OWN ? pp->last_goal : canopen_402_position_from_master(axis, 0);
}

/* The way round a rotary axis counts from where the move begins. Half a turn goes positive. */
static double absolute_goal(const struct cia402_axis *axis, double target)
{
	int way = axis->value[OBJ_POSITIONING_OPTION] >> ROUND_SHIFT & ROUND_MASK;
	const struct cia402_positioning *pp = &axis->positioning;
	double from = pp->count ? pp->queue[0].goal : axis->demand.position, ahead, span;

	if (way == ROUND_AS_LINEAR || !canopen_402_way_round(axis, target, from, &ahead, &span))
		return canopen_402_position_from_master(axis, target);
	if (way == ROUND_NEGATIVE ? ahead > 0 : way == ROUND_SHORTEST && ahead > span / 2)
		ahead -= span;
	return round(from) + axis->scale.position_sign * ahead;
}

static void latch(struct cia402_axis *axis)
{
	struct cia402_positioning *pp = &axis->positioning;
	struct cia402_set_point *point = &pp->queue[pp->count];
	double target = axis->value[OBJ_TARGET_POSITION];

	if (cia402_commanded(axis, CW_RELATIVE))
		point->goal = relative_base(axis) + axis->scale.position_sign * target;
	else
		point->goal = absolute_goal(axis, target);
	pp->count++;
	point->profile = canopen_402_mode_profile(axis);
	point->profile.velocity = cia402_speed(axis, OBJ_PROFILE_VELOCITY);
	point->jerk = canopen_402_chosen_jerk(axis);
	point->end_speed = cia402_speed(axis, OBJ_END_VELOCITY);
	if (pp->count == QUEUE_SIZE && cia402_commanded(axis, CW_BLEND))
		pp->queue[0].end_speed = pp->queue[0].profile.velocity;

	pp->clipped = canopen_402_clip_goal(axis, &point->goal);
	pp->last_goal = point->goal;
	pp->last = GOAL_OWN;
	pp->acknowledged = true;
	axis->on_target_for = -1;
}

static void pp_listen(struct cia402_axis *axis)
{
	struct cia402_positioning *pp = &axis->positioning;

	if (!cia402_commanded(axis, CW_START))
		pp->acknowledged = false;
	if (!cia402_rose(axis, CW_START))
		return;
	if (cia402_commanded(axis, CW_IMMEDIATELY))
		pp->count = 0;
	if (pp->count < QUEUE_SIZE)
		latch(axis);
}

/*
 * A speed from which the next move can surely stop within @room. With a limited jerk, the axis may
 * first have to take its acceleration back, and then to build the deceleration up.
 */
static double stoppable_speed(const struct cia402_axis *axis, double room)
{
	const struct cia402_set_point *queue = axis->positioning.queue;
	double down = canopen_402_bound(axis, queue[1].profile).deceleration, up, delay;
	double jerk = fmin(axis->jerk ?: INFINITY, queue[1].jerk ?: INFINITY);

	if (isinf(jerk) || !queue[0].end_speed)
		return sqrt(2 * down * room);
	up = fmin(queue[0].profile.acceleration, sqrt(2 * jerk * queue[0].end_speed));
	down = fmin(down, sqrt(jerk * queue[0].end_speed));
	delay = (up + down / 2) / jerk;
	return 2 * room / (delay + sqrt(delay * delay + 2 * room / down));
}

/* A goal is passed at speed only on the way to the next, and with room to stop there. */
static double passing_speed(const struct cia402_axis *axis, double position)
{
	const struct cia402_set_point *queue = axis->positioning.queue;
	double onward;

	if (axis->positioning.count < QUEUE_SIZE)
		return 0;
	onward = queue[1].goal - queue[0].goal;
	if (onward * (queue[0].goal - position) <= 0)
		return 0;
	return fmin(queue[0].end_speed, stoppable_speed(axis, fabs(onward)));
}

static void pp_move(struct cia402_axis *axis, double time)
{
	struct cia402_positioning *pp = &axis->positioning;
	struct cia402_set_point *point = &pp->queue[0];

	axis->control = CANOPEN_CONTROL_POSITION;
	while (pp->count) {
		struct cia402_motion next = axis->demand;
		struct cia402_profile profile;
		double left = time;
		bool arrived;

		canopen_402_take_jerk(axis, point->jerk);
		profile = canopen_402_bound(axis, point->profile);
		arrived = canopen_402_approach(&next, point->goal,
					       passing_speed(axis, next.position), &profile, &left);
		axis->limited |= point->profile.velocity > profile.velocity;
		canopen_402_advance(axis, next, &profile, time - left);
		time = left;
		if (!arrived || axis->demand.position != point->goal)
			break;
		*point = pp->queue[1];
		pp->count--;
	}
	if (!pp->count)
		canopen_402_brake(axis, STOP_RAMP, time);
	axis->limited |= pp->clipped;
}

static uint16_t pp_status(struct cia402_axis *axis, double time)
{
	const struct cia402_positioning *pp = &axis->positioning;
	bool arrived = !pp->count && axis->demand.velocity == 0;

	return (canopen_402_position_reached(axis, arrived, time) ? SW_REACHED : 0) |
	       (pp->acknowledged || pp->count == QUEUE_SIZE ? SW_ACKNOWLEDGED : 0) |
	       (axis->following_failed ? SW_FOLLOWING_ERROR : 0);
}

const struct cia402_mode canopen_402_pp = {
	.needs = { OBJ_TARGET_POSITION, OBJ_PROFILE_VELOCITY },
	.enter = pp_enter,
	.listen = pp_listen,
	.move = pp_move,
	.status = pp_status,
};
