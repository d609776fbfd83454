// SPDX-License-Identifier: LGPL-2.1-or-later
/* The objects that select something, and which of their values an axis can obey. */
#include "axis.h"

#define JERK_COUNT_UNSET 0xff

const struct cia402_mode *const canopen_402_modes[CIA402_MODES] = {
	[CANOPEN_MODE_PROFILE_POSITION]		= &canopen_402_pp,
	[CANOPEN_MODE_VELOCITY]			= &canopen_402_vl,
	[CANOPEN_MODE_PROFILE_VELOCITY]		= &canopen_402_pv,
	[CANOPEN_MODE_PROFILE_TORQUE]		= &canopen_402_tq,
	[CANOPEN_MODE_HOMING]			= &canopen_402_hm,
	[CANOPEN_MODE_INTERPOLATED_POSITION]	= &canopen_402_ip,
	[CANOPEN_MODE_CYCLIC_POSITION]		= &canopen_402_csp,
	[CANOPEN_MODE_CYCLIC_VELOCITY]		= &canopen_402_csv,
	[CANOPEN_MODE_CYCLIC_TORQUE]		= &canopen_402_cst,
};

/* Returns NULL for a mode that the axis does not have. */
const struct cia402_mode *canopen_402_find_mode(const struct cia402_axis *axis, int64_t mode)
{
	if (mode < 0 && cia402_find(axis->setup.hardware->maker_modes, mode) >= 0)
		return &canopen_402_makers;
	if (mode > 0 && mode < CIA402_MODES && axis->setup.modes & CANOPEN_MODE_BIT(mode))
		return canopen_402_modes[mode];
	return NULL;
}

bool canopen_402_is_choice(enum cia402_object object)
{
	switch (object) {
	case OBJ_ABORT_OPTION:
	case OBJ_QUICK_STOP_OPTION ... OBJ_MODE:
	case OBJ_RAMP_SHAPE:
	case OBJ_TORQUE_SHAPE:
	case OBJ_MOTOR_FACTOR ... OBJ_HOMING_METHOD:
	case OBJ_JERK_FACTOR ... OBJ_JERK_COUNT:
	case OBJ_POSITION_UNIT ... OBJ_JERK_UNIT:
	case OBJ_PROBE_FUNCTION:
	case OBJ_INTERPOLATION:
	case OBJ_POSITIONING_OPTION:
		return true;
	default:
		return false;
	}
}

bool canopen_402_accepts(const struct cia402_axis *axis, enum cia402_object object, int64_t value)
{
	switch (object) {
	case OBJ_MODE:
		return !value || canopen_402_find_mode(axis, value);
	case OBJ_HOMING_METHOD:
		return canopen_402_homing_offers(axis, value);
	case OBJ_PROBE_FUNCTION:
		return canopen_402_probes_accept(value);
	case OBJ_ABORT_OPTION:
		return value >= 0 && value <= 3;
	case OBJ_QUICK_STOP_OPTION:
		return value >= 0 && value <= 8;
	case OBJ_SHUTDOWN_OPTION:
	case OBJ_DISABLE_OPTION:
		return value == STOP_COAST || value == STOP_RAMP;
	case OBJ_HALT_OPTION:
		return value >= STOP_RAMP && value <= STOP_VOLTAGE_LIMIT;
	case OBJ_FAULT_OPTION:
		return value >= STOP_COAST && value <= STOP_VOLTAGE_LIMIT;
	case OBJ_RAMP_SHAPE:
		return value == SHAPE_LINEAR || value == SHAPE_JERK_LIMITED;
	case OBJ_TORQUE_SHAPE:
	case OBJ_INTERPOLATION:
		return value == SHAPE_LINEAR;
	case OBJ_JERK_COUNT:
		return value <= 1 || value == JERK_COUNT_UNSET;
	/* Vendors give these factors different meanings, so only the neutral value is safe. */
	case OBJ_MOTOR_FACTOR ... OBJ_SENSOR_DIVISOR:
	case OBJ_JERK_FACTOR ... OBJ_JERK_DIVISOR:
		return value == 1;
	case OBJ_ACCELERATION_FACTOR ... OBJ_ACCELERATION_DIVISOR:
		return value == 1 || canopen_402_has_old_factors(axis);
	case OBJ_POSITION_UNIT ... OBJ_JERK_UNIT:
		return !value || canopen_402_unit_known(axis, object, value);
	case OBJ_POSITIONING_OPTION:
		return canopen_402_positioning_accepts(value);
	default:
		return true;
	}
}
