// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The manufacturer's own modes and homing methods. In each step the application says where to go,
 * and the axis goes there on the same ramps, and within the same limits, as in any other mode.
 */
#include "profile/drive/axis/axis.h"

#define EMCY_USER_SOFTWARE	0x6200
#define SW_OF_MODE		(SW_REACHED | SW_FOLLOWS_TARGET | SW_FOLLOWING_ERROR)

static bool is_magnitude(double value)
{
	return value >= 0 && value < CIA402_LARGEST_READING;
}

static bool makes_sense(const struct canopen_drive_order *order)
{
	return order->control <= CANOPEN_CONTROL_TORQUE && order->homing <= CANOPEN_HOMING_FAILED &&
	       is_magnitude(fabs(order->target)) && is_magnitude(fabs(order->home)) &&
	       is_magnitude(order->velocity) && is_magnitude(order->acceleration) &&
	       is_magnitude(order->deceleration);
}

/* Asks the application for its order. One that makes no sense is a fault. */
struct canopen_drive_order canopen_402_maker_ask(struct cia402_axis *axis, int method, double time)
{
	struct cia402_maker *maker = &axis->maker;
	const struct canopen_drive_task task = {
		.feedback = &axis->feedback,
		.elapsed = time,
		.position = axis->demand.position * axis->scale.increments,
		.velocity = axis->demand.velocity * axis->scale.increments,
		.mode = axis->mode,
		.method = method,
		.controlword = axis->value[OBJ_CONTROLWORD],
		.flags = (maker->begun ? 0 : CANOPEN_TASK_BEGINS) |
			 (maker->begun && maker->arrived ? CANOPEN_TASK_ARRIVED : 0),
	};
	struct canopen_drive_order order = {};

	maker->begun = true;
	axis->setup.hardware->maker(axis->setup.context, axis->setup.number, &task, &order);
	if (makes_sense(&order))
		return order;
	axis->pending_fault = EMCY_USER_SOFTWARE;
	return (struct canopen_drive_order){ .homing = CANOPEN_HOMING_FAILED };
}

static struct cia402_profile profile_of(const struct cia402_axis *axis,
					const struct canopen_drive_order *order, double speed)
{
	struct cia402_profile profile = canopen_402_mode_profile(axis);
	double increments = axis->scale.increments;

	profile.acceleration = order->acceleration / increments ?: profile.acceleration;
	profile.deceleration = order->deceleration / increments ?: profile.deceleration;
	if (order->control == CANOPEN_CONTROL_POSITION)
		profile.velocity = order->velocity / increments ?: speed;
	return canopen_402_bound(axis, profile);
}

static bool go_to(struct cia402_axis *axis, double goal, const struct cia402_profile *profile,
		  double time)
{
	struct cia402_motion next = axis->demand;
	double left = time;

	axis->limited |= canopen_402_clip_goal(axis, &goal);
	canopen_402_approach(&next, goal, 0, profile, &left);
	canopen_402_advance(axis, next, profile, time);
	return axis->demand.position == goal && axis->demand.velocity == 0;
}

/* @speed is that of a move whose order names none. */
void canopen_402_maker_obey(struct cia402_axis *axis, const struct canopen_drive_order *order,
			    double speed, double time)
{
	struct cia402_profile profile = profile_of(axis, order, speed);
	double target = order->target / axis->scale.increments;
	bool *arrived = &axis->maker.arrived;

	switch (order->control) {
	case CANOPEN_CONTROL_POSITION:
		axis->control = CANOPEN_CONTROL_POSITION;
		*arrived = canopen_402_position_reached(axis, go_to(axis, target, &profile, time),
							time);
		break;
	case CANOPEN_CONTROL_VELOCITY:
		axis->control = CANOPEN_CONTROL_VELOCITY;
		canopen_402_run(axis, target, &profile, time);
		*arrived = axis->demand.velocity == target;
		break;
	case CANOPEN_CONTROL_TORQUE:
		canopen_402_push(axis, order->target, axis->value[OBJ_TORQUE_SLOPE], time);
		*arrived = axis->torque == order->target;
		break;
	default:
		canopen_402_brake(axis, STOP_RAMP, time);
		*arrived = axis->demand.velocity == 0 && canopen_402_at_rest(axis);
	}
}

static void maker_enter(struct cia402_axis *axis)
{
	axis->maker = (struct cia402_maker){};
}

static void maker_move(struct cia402_axis *axis, double time)
{
	struct canopen_drive_order order = canopen_402_maker_ask(axis, 0, time);

	axis->maker.status = order.status & SW_OF_MODE;
	canopen_402_maker_obey(axis, &order, cia402_speed(axis, OBJ_PROFILE_VELOCITY), time);
}

static uint16_t maker_status(struct cia402_axis *axis, __attribute__((unused)) double time)
{
	return axis->maker.status;
}

const struct cia402_mode canopen_402_makers = {
	.enter = maker_enter,
	.move = maker_move,
	.status = maker_status,
};
