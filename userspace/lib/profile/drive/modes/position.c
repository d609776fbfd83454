// SPDX-License-Identifier: LGPL-2.1-or-later
/* Profile position mode: the set-point handshake, and one set-point in waiting. */
#include "profile/drive/axis/axis.h"

#define CW_IMMEDIATELY		0x0020
#define CW_RELATIVE		0x0040
#define CW_BLEND		0x0200
#define SW_ACKNOWLEDGED		0x1000
#define QUEUE_SIZE		2

enum { RELATIVE_TO_TARGET, RELATIVE_TO_DEMAND, RELATIVE_TO_ACTUAL, RELATIVE_MASK };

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
	return pp->last == GOAL_OWN ? pp->last_goal : cia402_position_from_master(axis, 0);
}

static void latch(struct cia402_axis *axis)
{
	struct cia402_positioning *pp = &axis->positioning;
	struct cia402_set_point *point = &pp->queue[pp->count++];
	double target = axis->value[OBJ_TARGET_POSITION];

	if (cia402_commanded(axis, CW_RELATIVE))
		point->goal = relative_base(axis) + axis->scale.position_sign * target;
	else
		point->goal = cia402_position_from_master(axis, target);
	point->profile = cia402_mode_profile(axis);
	point->profile.velocity = axis->value[OBJ_PROFILE_VELOCITY];
	point->end_speed = axis->value[OBJ_END_VELOCITY];
	if (pp->count == QUEUE_SIZE && cia402_commanded(axis, CW_BLEND))
		pp->queue[0].end_speed = pp->queue[0].profile.velocity;

	pp->clipped = cia402_clip_goal(axis, &point->goal);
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
	return fmin(queue[0].end_speed,
		    sqrt(2 * cia402_bound(axis, queue[1].profile).deceleration * fabs(onward)));
}

static void pp_move(struct cia402_axis *axis, double time)
{
	struct cia402_positioning *pp = &axis->positioning;
	struct cia402_set_point *point = &pp->queue[0];

	axis->control = CANOPEN_CONTROL_POSITION;
	while (pp->count) {
		struct cia402_profile profile = cia402_bound(axis, point->profile);
		struct cia402_motion next = axis->demand;
		double left = time;
		bool arrived = cia402_approach(&next, point->goal,
					       passing_speed(axis, next.position), &profile, &left);

		axis->limited |= point->profile.velocity > profile.velocity;
		cia402_advance(axis, next, &profile, time - left);
		time = left;
		if (!arrived || axis->demand.position != point->goal)
			break;
		*point = pp->queue[1];
		pp->count--;
	}
	if (!pp->count)
		cia402_brake(axis, STOP_RAMP, time);
	axis->limited |= pp->clipped;
}

static uint16_t pp_status(struct cia402_axis *axis, double time)
{
	const struct cia402_positioning *pp = &axis->positioning;
	bool arrived = !pp->count && axis->demand.velocity == 0;

	return (cia402_position_reached(axis, arrived, time) ? SW_REACHED : 0) |
	       (pp->acknowledged || pp->count == QUEUE_SIZE ? SW_ACKNOWLEDGED : 0) |
	       (axis->following_failed ? SW_FOLLOWING_ERROR : 0);
}

const struct cia402_mode cia402_pp = {
	.needs = { OBJ_TARGET_POSITION, OBJ_PROFILE_VELOCITY },
	.enter = pp_enter,
	.listen = pp_listen,
	.move = pp_move,
	.status = pp_status,
};
