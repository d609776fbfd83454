/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The objects of one axis that the profile knows. */
#ifndef CANOPEN_DRIVE_OBJECTS_H
#define CANOPEN_DRIVE_OBJECTS_H

#include <stdbool.h>
#include <stdint.h>

/* Inputs in the order of their keys, then outputs. */
enum cia402_object {
	OBJ_ABORT_OPTION,
	OBJ_CONTROLWORD,
	OBJ_VL_TARGET,
	OBJ_VL_MIN,
	OBJ_VL_MAX,
	OBJ_VL_ACCELERATION,
	OBJ_VL_ACCELERATION_TIME,
	OBJ_VL_DECELERATION,
	OBJ_VL_DECELERATION_TIME,
	OBJ_VL_QUICK_STOP,
	OBJ_VL_QUICK_STOP_TIME,
	OBJ_VL_SET_POINT_FACTOR,
	OBJ_VL_SET_POINT_DIVISOR,
	OBJ_VL_DIMENSION_FACTOR,
	OBJ_VL_DIMENSION_DIVISOR,
	OBJ_QUICK_STOP_OPTION,
	OBJ_SHUTDOWN_OPTION,
	OBJ_DISABLE_OPTION,
	OBJ_HALT_OPTION,
	OBJ_FAULT_OPTION,
	OBJ_MODE,
	OBJ_FOLLOWING_WINDOW,
	OBJ_FOLLOWING_TIME,
	OBJ_POSITION_WINDOW,
	OBJ_POSITION_TIME,
	OBJ_VELOCITY_WINDOW,
	OBJ_VELOCITY_TIME,
	OBJ_VELOCITY_THRESHOLD,
	OBJ_THRESHOLD_TIME,
	OBJ_TARGET_TORQUE,
	OBJ_MAX_TORQUE,
	OBJ_MAX_CURRENT,
	OBJ_TARGET_POSITION,
	OBJ_RANGE_MIN,
	OBJ_RANGE_MAX,
	OBJ_HOME_OFFSET,
	OBJ_LIMIT_MIN,
	OBJ_LIMIT_MAX,
	OBJ_POLARITY,
	OBJ_MAX_VELOCITY,
	OBJ_MAX_MOTOR_SPEED,
	OBJ_PROFILE_VELOCITY,
	OBJ_END_VELOCITY,
	OBJ_ACCELERATION,
	OBJ_DECELERATION,
	OBJ_QUICK_DECELERATION,
	OBJ_TORQUE_SLOPE,
	OBJ_ENCODER_INCREMENTS,
	OBJ_ENCODER_REVOLUTIONS,
	OBJ_GEAR_MOTOR,
	OBJ_GEAR_SHAFT,
	OBJ_FEED,
	OBJ_FEED_REVOLUTIONS,
	OBJ_HOMING_METHOD,
	OBJ_SEARCH_SPEED,
	OBJ_APPROACH_SPEED,
	OBJ_HOMING_ACCELERATION,
	OBJ_POSITION_OFFSET,
	OBJ_VELOCITY_OFFSET,
	OBJ_TORQUE_OFFSET,
	OBJ_RECORD,
	OBJ_PERIOD,
	OBJ_PERIOD_EXPONENT,
	OBJ_BUFFER_SIZE,
	OBJ_BUFFER_OPEN,
	OBJ_MAX_ACCELERATION,
	OBJ_MAX_DECELERATION,
	OBJ_POSITIONING_OPTION,
	OBJ_MAX_SLIP,
	OBJ_OUTPUTS,
	OBJ_OUTPUT_MASK,
	OBJ_TARGET_VELOCITY,
	CIA402_INPUTS,

	OBJ_ERROR_CODE = CIA402_INPUTS,
	OBJ_STATUSWORD,
	OBJ_VL_DEMAND,
	OBJ_VL_ACTUAL,
	OBJ_MODE_DISPLAY,
	OBJ_POSITION_DEMAND,
	OBJ_POSITION_INCREMENTS,
	OBJ_POSITION_ACTUAL,
	OBJ_VELOCITY_DEMAND,
	OBJ_VELOCITY_ACTUAL,
	OBJ_TORQUE_DEMAND,
	OBJ_TORQUE_ACTUAL,
	OBJ_CURRENT_ACTUAL,
	OBJ_FOLLOWING_ERROR,
	OBJ_INPUTS,
	OBJ_SUPPORTED_MODES,
	CIA402_OBJECTS
};

struct cia402_type {
	uint8_t size;
	bool is_signed;
};

/**
 * struct cia402_definition - what the profile says of an object
 * @key: for the first axis
 * @type: its integer type
 * @fallback: the value that counts if the dictionary lacks it
 * @zero_is_unset: many files leave this limit without a default. In those, 0 means @fallback.
 */
struct cia402_definition {
	int key;
	struct cia402_type type;
	int64_t fallback;
	bool zero_is_unset;
};

extern const struct cia402_definition cia402_objects[CIA402_OBJECTS];

/* Returns the object with a key of the first axis, or -1. */
int cia402_find_object(int key);

static inline int64_t cia402_type_min(struct cia402_type type)
{
	return type.is_signed ? -(1LL << (8 * type.size - 1)) : 0;
}

static inline int64_t cia402_type_max(struct cia402_type type)
{
	return (1LL << (8 * type.size - type.is_signed)) - 1;
}

#endif
