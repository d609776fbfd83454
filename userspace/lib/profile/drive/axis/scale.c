// SPDX-License-Identifier: LGPL-2.1-or-later
/* Between the master's numbers and motions: polarity, the home and wrapping round. */
#include "axis.h"

#define POLARITY_POSITION	0x80
#define POLARITY_VELOCITY	0x40
#define SPAN_32			4294967296.0

double canopen_402_vl_unit(const struct cia402_axis *axis)
{
	return axis->scale.rpm * cia402_ratio(axis, OBJ_VL_DIMENSION_FACTOR, 1);
}

double canopen_402_vl_set_point_unit(const struct cia402_axis *axis)
{
	return axis->scale.velocity_sign * canopen_402_vl_unit(axis) *
	       cia402_ratio(axis, OBJ_VL_SET_POINT_FACTOR, 1);
}

void canopen_402_place_home(struct cia402_axis *axis)
{
	struct cia402_scale *scale = &axis->scale;

	scale->shift = axis->home.reads -
		       scale->position_sign * round(axis->home.position / scale->increments);
}

/* Only while the power is off: a new scale would move the motor. */
void canopen_402_scale_update(struct cia402_axis *axis)
{
	double sign = axis->value[OBJ_POLARITY] & POLARITY_POSITION ? -1 : 1;
	struct cia402_scale *scale = &axis->scale;
	double increments = scale->increments;

	axis->rescale = false;
	canopen_402_measure_units(axis);
	scale->velocity_sign = axis->value[OBJ_POLARITY] & POLARITY_VELOCITY ? -1 : 1;
	if (increments == scale->increments && sign == scale->position_sign)
		return;
	scale->position_sign = sign;
	canopen_402_place_home(axis);
	if (axis->positioning.last == GOAL_OWN)
		axis->positioning.last = GOAL_STALE;
}

/* The master's number for the home. */
static int64_t home_reading(const struct cia402_axis *axis)
{
	int64_t offset = axis->value[OBJ_HOME_OFFSET];

	return axis->flags & CANOPEN_DRIVE_HOME_READS_OFFSET ? offset : -offset;
}

static void change_home(struct cia402_axis *axis, bool known)
{
	axis->home.known = known;
	axis->home.settled = true;
	if (axis->flags & CANOPEN_DRIVE_ABSOLUTE)
		axis->home.keeping = HOME_CHANGED;
}

void canopen_402_scale_set_home(struct cia402_axis *axis, double home)
{
	axis->home.position = home * axis->scale.increments;
	axis->home.reads = cia402_clamp(home_reading(axis), INT32_MIN, INT32_MAX);
	change_home(axis, true);
	canopen_402_place_home(axis);
}

void canopen_402_restore_home(struct cia402_axis *axis, double position, double reads)
{
	axis->home = (struct cia402_home){
		.position = position,
		.reads = reads,
		.known = true,
		.settled = true,
	};
	axis->homing.phase = HOMING_DONE;
	canopen_402_place_home(axis);
}

/* The numbers stay as they are, since the axis may be moving. */
void canopen_402_lose_home(struct cia402_axis *axis)
{
	if (axis->home.known || !axis->home.settled)
		change_home(axis, false);
	if (axis->homing.phase == HOMING_DONE)
		axis->homing.phase = HOMING_IDLE;
	else if (axis->homing.phase == HOMING_RETURN)
		axis->homing.phase = HOMING_FAILED;
}

/* Files say "no limits" with two zeros, or with the ends of the type. */
static bool has_limits(const struct cia402_axis *axis)
{
	int64_t min = axis->value[OBJ_LIMIT_MIN], max = axis->value[OBJ_LIMIT_MAX];

	return (min || max) && (min > -INT32_MAX || max < INT32_MAX);
}

/* Gives the lowest position and how many there are. An axis with limits is not a rotary one. */
static double range(const struct cia402_axis *axis, double *first)
{
	int64_t min = axis->value[OBJ_RANGE_MIN], max = axis->value[OBJ_RANGE_MAX];
	bool rotary = min < max && !has_limits(axis);

	*first = rotary ? min : INT32_MIN;
	return rotary ? max - min + 1 : SPAN_32;
}

static double wrap(double value, double first, double span)
{
	double rest;

	if (value >= first && value < first + span)
		return value;
	rest = fmod(value - first, span);
	return first + (rest < 0 ? rest + span : rest);
}

static double unwrapped(const struct cia402_scale *scale, double position)
{
	return round(scale->position_sign * position) + scale->shift;
}

static double place(const struct cia402_scale *scale, double number)
{
	return scale->position_sign * (number - scale->shift);
}

int32_t canopen_402_position_to_master(const struct cia402_axis *axis, double position)
{
	double first, span = range(axis, &first);

	return wrap(unwrapped(&axis->scale, position), first, span);
}

int32_t canopen_402_position_in_increments(const struct cia402_axis *axis, double position)
{
	const struct cia402_scale *scale = &axis->scale;

	return wrap(round((scale->position_sign * position + scale->shift) * scale->increments),
		    INT32_MIN, SPAN_32);
}

/* Keeps an endless axis within its range, so that targets count from the present turn. */
void canopen_402_scale_follow(struct cia402_axis *axis)
{
	if (!has_limits(axis))
		axis->scale.shift += canopen_402_position_to_master(axis, axis->demand.position) -
				     unwrapped(&axis->scale, axis->demand.position);
}

/* The place that is reached without wrapping round. */
double canopen_402_position_from_master(const struct cia402_axis *axis, double target)
{
	double first, span = range(axis, &first);

	return place(&axis->scale, wrap(target, first, span));
}

/* On an endless axis, the place that is closest to @near. */
double canopen_402_nearest_position(const struct cia402_axis *axis, double target, double near)
{
	double first, span = range(axis, &first);

	if (!has_limits(axis))
		target = wrap(target, unwrapped(&axis->scale, near) - floor(span / 2), span);
	return place(&axis->scale, target);
}

/*
 * On a rotary axis, gives how far the master's numbers must rise from the motion @from to @target,
 * and how many make a turn. Returns false on any other.
 */
bool canopen_402_way_round(const struct cia402_axis *axis, double target, double from,
			   double *ahead, double *span)
{
	double first;

	*span = range(axis, &first);
	*ahead = wrap(target - unwrapped(&axis->scale, from), 0, *span);
	return *span != SPAN_32;
}

/* Gives the software limits as motions, if they apply. Crossed limits leave no room to move. */
bool canopen_402_travel(const struct cia402_axis *axis, double *low, double *high)
{
	double min = place(&axis->scale, axis->value[OBJ_LIMIT_MIN] + home_reading(axis));
	double max = place(&axis->scale, axis->value[OBJ_LIMIT_MAX] + home_reading(axis));

	*low = axis->scale.position_sign > 0 ? min : max;
	*high = axis->scale.position_sign > 0 ? max : min;
	if (*low > *high) {
		*low = axis->demand.position;
		*high = *low;
	}
	return has_limits(axis) && axis->mode != CANOPEN_MODE_HOMING;
}

/* Increments and seconds in one of the master's units, with the polarity. */
static double unit_of(const struct cia402_scale *scale, unsigned int quantity)
{
	switch (quantity) {
	case CANOPEN_DRIVE_DISTANCE:
		return scale->increments * scale->position_sign;
	case CANOPEN_DRIVE_VELOCITY:
		return scale->increments * scale->velocity * scale->velocity_sign;
	case CANOPEN_DRIVE_ACCELERATION:
		return scale->increments * scale->acceleration;
	case CANOPEN_DRIVE_JERK:
		return scale->increments * scale->jerk;
	default:
		return NAN;
	}
}

double canopen_402_to_master(const struct cia402_axis *axis, unsigned int quantity, double value)
{
	if (quantity == CANOPEN_DRIVE_POSITION)
		return canopen_402_position_to_master(axis, value / axis->scale.increments);
	return value / unit_of(&axis->scale, quantity);
}

double canopen_402_from_master(const struct cia402_axis *axis, unsigned int quantity, double value)
{
	if (quantity == CANOPEN_DRIVE_POSITION)
		return canopen_402_position_from_master(axis, value) * axis->scale.increments;
	return value * unit_of(&axis->scale, quantity);
}
