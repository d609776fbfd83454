// SPDX-License-Identifier: LGPL-2.1-or-later
/* The modes that command a torque: profile torque and cyclic synchronous torque. */
#include "profile/drive/axis/axis.h"

/* A slope of zero counts as none. The motor is not pushed further into a limit. */
void canopen_402_push(struct cia402_axis *axis, double target, double slope, double time)
{
	double positive = fmin(cia402_max_torque(axis, OBJ_POSITIVE_TORQUE), INT16_MAX);
	double negative = fmin(cia402_max_torque(axis, OBJ_NEGATIVE_TORQUE), INT16_MAX);
	double high = canopen_402_at_end(axis, 1) ? 0 : positive;
	double low = canopen_402_at_end(axis, -1) ? 0 : -negative;
	double torque = target;

	if (slope)
		torque = cia402_clamp(target, axis->torque - slope * time,
				      axis->torque + slope * time);
	axis->control = CANOPEN_CONTROL_TORQUE;
	axis->torque = cia402_clamp(torque, low, high);
	axis->limited |= target < low || target > high;
}

static void tq_move(struct cia402_axis *axis, double time)
{
	canopen_402_push(axis, axis->value[OBJ_TARGET_TORQUE], axis->value[OBJ_TORQUE_SLOPE], time);
}

static uint16_t tq_status(struct cia402_axis *axis, __attribute__((unused)) double time)
{
	return axis->torque == axis->value[OBJ_TARGET_TORQUE] ? SW_REACHED : 0;
}

const struct cia402_mode canopen_402_tq = {
	.needs = { OBJ_TARGET_TORQUE, OBJ_CONTROLWORD },
	.move = tq_move,
	.status = tq_status,
};

static void cst_move(struct cia402_axis *axis, double time)
{
	double target = axis->value[OBJ_TARGET_TORQUE] + axis->value[OBJ_TORQUE_OFFSET];

	canopen_402_push(axis, target, axis->blending ? axis->value[OBJ_TORQUE_SLOPE] : 0, time);
	axis->blending &= axis->torque != target;
}

static uint16_t cst_status(struct cia402_axis *axis, __attribute__((unused)) double time)
{
	return cia402_commanded(axis, CW_HALT) ? 0 : SW_FOLLOWS_TARGET;
}

const struct cia402_mode canopen_402_cst = {
	.needs = { OBJ_TARGET_TORQUE, OBJ_CONTROLWORD },
	.move = cst_move,
	.status = cst_status,
};
