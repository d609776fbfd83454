// SPDX-License-Identifier: LGPL-2.1-or-later
/* The modes that command a velocity: vl, profile velocity and cyclic synchronous velocity. */
#include "profile/drive/axis/axis.h"

#define CW_UNLOCK	0x0020
#define CW_REFERENCE	0x0040
#define SW_STANDING	0x1000
#define SW_SLIPPING	0x2000

static uint16_t reached(struct cia402_axis *axis, double target, double time)
{
	int64_t window = axis->value[OBJ_VELOCITY_WINDOW];
	/* Without a window, the end of the ramp counts. */
	bool within = window > UINT16_MAX ? axis->demand.velocity == target :
		      cia402_speed_read(axis, axis->actual.velocity - target) <= window;

	if (canopen_402_held_for(&axis->on_target_for, within, time,
				 axis->value[OBJ_VELOCITY_TIME]))
		return SW_REACHED;
	return 0;
}

static bool vl_commanded(const struct cia402_axis *axis, uint16_t bit)
{
	return axis->flags & CANOPEN_DRIVE_PLAIN_VELOCITY || cia402_commanded(axis, bit);
}

static double vl_request(const struct cia402_axis *axis)
{
	if (!vl_commanded(axis, CW_START) || !vl_commanded(axis, CW_REFERENCE))
		return 0;
	return axis->value[OBJ_VL_TARGET] * canopen_402_vl_set_point_unit(axis);
}

/* A target of zero stops the motor, whatever the least speed. */
static double vl_target(const struct cia402_axis *axis)
{
	double request = vl_request(axis), unit = fabs(canopen_402_vl_unit(axis));
	double speed = request ? fmax(fabs(request), axis->value[OBJ_VL_MIN] * unit) : 0;

	return copysign(fmin(speed, axis->value[OBJ_VL_MAX] * unit), request);
}

static void vl_move(struct cia402_axis *axis, double time)
{
	struct cia402_profile profile = canopen_402_mode_profile(axis);
	double target = vl_target(axis);

	axis->control = CANOPEN_CONTROL_VELOCITY;
	axis->limited |= target != vl_request(axis);
	if (!vl_commanded(axis, CW_START))
		canopen_402_brake(axis, STOP_QUICK, time);
	else
		canopen_402_run(axis,
				vl_commanded(axis, CW_UNLOCK) ? target : axis->demand.velocity,
				&profile, time);
}

static uint16_t vl_status(struct cia402_axis *axis, double time)
{
	return reached(axis, vl_target(axis), time);
}

const struct cia402_mode canopen_402_vl = {
	.needs = { OBJ_VL_TARGET, OBJ_CONTROLWORD },
	.move = vl_move,
	.status = vl_status,
};

static double pv_target(const struct cia402_axis *axis)
{
	return axis->scale.velocity_sign * cia402_speed(axis, OBJ_TARGET_VELOCITY);
}

static void pv_move(struct cia402_axis *axis, double time)
{
	struct cia402_profile profile = canopen_402_mode_profile(axis);

	axis->control = CANOPEN_CONTROL_VELOCITY;
	canopen_402_run(axis, pv_target(axis), &profile, time);
}

static uint16_t pv_status(struct cia402_axis *axis, double time)
{
	bool above = cia402_speed_read(axis, axis->actual.velocity) >
		     axis->value[OBJ_VELOCITY_THRESHOLD];
	bool moving = canopen_402_held_for(&axis->moving_for, above, time,
					   axis->value[OBJ_THRESHOLD_TIME]);
	double slip = cia402_speed_read(axis, axis->demand.velocity - axis->actual.velocity);

	return reached(axis, pv_target(axis), time) | (moving ? 0 : SW_STANDING) |
	       (slip > fabs((double)axis->value[OBJ_MAX_SLIP]) ? SW_SLIPPING : 0);
}

const struct cia402_mode canopen_402_pv = {
	.needs = { OBJ_TARGET_VELOCITY, OBJ_CONTROLWORD },
	.move = pv_move,
	.status = pv_status,
};

static void csv_move(struct cia402_axis *axis, double time)
{
	struct cia402_profile profile = axis->blending ? canopen_402_mode_profile(axis) :
							 canopen_402_utmost_profile(axis);
	double target = pv_target(axis) +
			axis->scale.velocity_sign * cia402_speed(axis, OBJ_VELOCITY_OFFSET);

	axis->control = CANOPEN_CONTROL_VELOCITY;
	axis->torque_feed = axis->value[OBJ_TORQUE_OFFSET];
	canopen_402_run(axis, target, &profile, time);
	axis->blending &= axis->demand.velocity != target;
}

static uint16_t csv_status(struct cia402_axis *axis, __attribute__((unused)) double time)
{
	return cia402_commanded(axis, CW_HALT) ? 0 : SW_FOLLOWS_TARGET;
}

const struct cia402_mode canopen_402_csv = {
	.needs = { OBJ_TARGET_VELOCITY, OBJ_CONTROLWORD },
	.move = csv_move,
	.status = csv_status,
};
