// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The size of the master's units. The profile has three generations of objects for them, and a
 * file may hold several. The factors 6093h, 6094h and 6097h come first, once any of them differs
 * from 1. Then come the unit codes 60A8h to 60ABh, and last the feed constant 6092h.
 */
#include "axis.h"

#define DEFAULT_RESOLUTION	4096
#define POWER_MAX		9

/* The three fields of a unit code. */
#define POWER(code)		((int8_t)((code) >> 24))
#define NUMERATOR(code)		((uint8_t)((code) >> 16))
#define DENOMINATOR(code)	((uint8_t)((code) >> 8))

enum {
	UNIT_NONE		= 0x00,
	UNIT_METRE		= 0x01,
	UNIT_SECOND		= 0x03,
	UNIT_RADIAN		= 0x10,
	UNIT_DEGREE		= 0x41,
	UNIT_MINUTE		= 0x47,
	UNIT_SECOND_SQUARED	= 0x57,
	UNIT_SECOND_CUBED	= 0xa0,
	UNIT_REVOLUTION		= 0xb4,
	UNIT_INCREMENT		= 0xb5,
	UNIT_RPM		= 0xc0,
};

/* Returns 0 if the numerator is no angle. */
static double revolutions_in(uint32_t code)
{
	switch (NUMERATOR(code)) {
	case UNIT_RADIAN:
		return 1 / (2 * M_PI);
	case UNIT_DEGREE:
		return 1.0 / 360;
	case UNIT_REVOLUTION:
	case UNIT_RPM:
		return 1;
	default:
		return 0;
	}
}

/* How often a unit divides by a time: 0 for a position, up to 3 for a jerk. */
static int order_of(uint32_t code)
{
	int order = NUMERATOR(code) == UNIT_RPM;

	switch (DENOMINATOR(code)) {
	case UNIT_NONE:
		return order;
	case UNIT_SECOND:
	case UNIT_MINUTE:
		return order + 1;
	case UNIT_SECOND_SQUARED:
		return order + 2;
	case UNIT_SECOND_CUBED:
		return order + 3;
	default:
		return -1;
	}
}

/* Only the feed constant links a length to the motor, and it counts in the unit of position. */
bool canopen_402_unit_known(const struct cia402_axis *axis, enum cia402_object object,
			    uint32_t code)
{
	if ((uint8_t)code || POWER(code) < -POWER_MAX || POWER(code) > POWER_MAX ||
	    order_of(code) != (int)(object - OBJ_POSITION_UNIT))
		return false;
	if (NUMERATOR(code) == UNIT_METRE)
		return object == OBJ_POSITION_UNIT ||
		       NUMERATOR(axis->value[OBJ_POSITION_UNIT]) == UNIT_METRE;
	return NUMERATOR(code) == UNIT_INCREMENT || revolutions_in(code);
}

/* Returns 0 for a code that is absent or unknown. */
static uint32_t code_of(const struct cia402_axis *axis, enum cia402_object object)
{
	uint32_t code = axis->value[object];

	return code && canopen_402_unit_known(axis, object, code) ? code : 0;
}

/* In newer files, which lack the other two, 6097h means something else. */
bool canopen_402_has_old_factors(const struct cia402_axis *axis)
{
	return axis->value[OBJ_POSITION_FACTOR] || axis->value[OBJ_VELOCITY_FACTOR];
}

static bool old_factors_apply(const struct cia402_axis *axis)
{
	return canopen_402_has_old_factors(axis) &&
	       (cia402_ratio(axis, OBJ_POSITION_FACTOR, 1) != 1 ||
		cia402_ratio(axis, OBJ_VELOCITY_FACTOR, 1) != 1 ||
		cia402_ratio(axis, OBJ_ACCELERATION_FACTOR, 1) != 1);
}

/* In increments. @turn is a revolution of the gear's output. */
static double position_unit(const struct cia402_axis *axis, double turn)
{
	double factor = cia402_ratio(axis, OBJ_POSITION_FACTOR, 1);
	double feed = cia402_ratio(axis, OBJ_FEED, 0);
	uint32_t code = code_of(axis, OBJ_POSITION_UNIT);

	if (factor != 1)
		return factor;
	if (revolutions_in(code))
		return turn * revolutions_in(code) * exp10(POWER(code));
	if (feed)
		return turn / feed;
	return NUMERATOR(code) == UNIT_INCREMENT ? exp10(POWER(code)) : 1;
}

/* In position units and seconds, or 0 if the object gives no unit. */
static double coded_unit(const struct cia402_axis *axis, enum cia402_object object, double turn)
{
	uint32_t code = code_of(axis, object), position = code_of(axis, OBJ_POSITION_UNIT);
	double size;

	if (!code)
		return 0;
	if (NUMERATOR(code) == NUMERATOR(position))
		size = exp10(POWER(code) - POWER(position));
	else
		size = (turn * revolutions_in(code) ?: 1) * exp10(POWER(code)) /
		       axis->scale.increments;
	if (NUMERATOR(code) == UNIT_RPM)
		size /= 60;
	return DENOMINATOR(code) == UNIT_MINUTE ? size / 60 : size;
}

/* A unit that nothing names is the one before it, per second. */
void canopen_402_measure_units(struct cia402_axis *axis)
{
	double resolution = cia402_ratio(axis, OBJ_ENCODER_INCREMENTS,
					 axis->setup.hardware->resolution ?: DEFAULT_RESOLUTION);
	double turn = resolution * cia402_ratio(axis, OBJ_GEAR_MOTOR, 1);
	struct cia402_scale *scale = &axis->scale;
	double velocity = 0, acceleration = 0;

	scale->increments = position_unit(axis, turn);
	scale->rpm = resolution / scale->increments / 60;
	if (old_factors_apply(axis)) {
		velocity = cia402_ratio(axis, OBJ_VELOCITY_FACTOR, 0) / scale->increments;
		acceleration = cia402_ratio(axis, OBJ_ACCELERATION_FACTOR, 0) / scale->increments;
	}
	scale->velocity = velocity ?: coded_unit(axis, OBJ_VELOCITY_UNIT, turn) ?: 1;
	scale->acceleration = acceleration ?: coded_unit(axis, OBJ_ACCELERATION_UNIT, turn) ?:
			      scale->velocity;
	scale->jerk = coded_unit(axis, OBJ_JERK_UNIT, turn) ?: scale->acceleration;
}
