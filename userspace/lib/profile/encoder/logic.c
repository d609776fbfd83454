// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * From a sensor's count to the position, the speed and the cams of CiA 406.
 *
 * The count gets its direction, is scaled, and has the preset's offset added. A rotary position
 * wraps round at the end of its range, and a linear one saturates. Positions are worked out in
 * integers, so that a count always gives the same one.
 */
#include <math.h>
#include <sys/param.h>

#include "device/clock.h"
#include "logic.h"

/* The bits of 6000h and 6500h. */
#define ANTICLOCKWISE		0x0001
#define DIAGNOSTICS		0x0002
#define SCALING			0x0004
#define BACKWARD		0x0008	/* a linear encoder's direction */
#define MANUFACTURER_BITS	0xf000

/* The bits of 6400h. */
#define OUT_OF_RANGE		0x01
#define ABOVE_AREA		0x02
#define BELOW_AREA		0x04

#define SPEED_WINDOW_NS		20000000
#define NM_PER_SPEED_STEP	10000	/* 6005:02 counts in 0.01 mm/s */
#define LINEAR_MAX		(1LL << 40)	/* beyond any position, and safe to add to */

static int64_t clamp(int64_t value, int64_t low, int64_t high)
{
	return MAX(MIN(value, high), low);
}

static int64_t modulo(int64_t value, int64_t range)
{
	value %= range;
	return value < 0 ? value + range : value;
}

static unsigned int offered_bits(const struct cia406 *logic)
{
	bool scales = logic->linear ? logic->present[CIA406_POSITION_STEP] :
		      logic->present[CIA406_UNITS_PER_TURN] || logic->present[CIA406_RANGE];

	return ANTICLOCKWISE | DIAGNOSTICS | MANUFACTURER_BITS | (scales ? SCALING : 0) |
	       (logic->linear ? BACKWARD : 0);
}

static unsigned int in_force(const struct cia406 *logic)
{
	return logic->value[CIA406_OPERATING] & offered_bits(logic);
}

static int direction(const struct cia406 *logic)
{
	return in_force(logic) & (logic->linear ? BACKWARD : ANTICLOCKWISE) ? -1 : 1;
}

/* A scaling parameter, or @otherwise while scaling is off or the parameter is not set. */
static int64_t scaling(const struct cia406 *logic, enum cia406_object object, int64_t otherwise)
{
	return in_force(logic) & SCALING && logic->value[object] > 0 ? logic->value[object] :
								       otherwise;
}

static int64_t physical_range(const struct cia406 *logic)
{
	return (int64_t)logic->resolution * logic->turns;
}

static int64_t units_per_turn(const struct cia406 *logic)
{
	return MIN(scaling(logic, CIA406_UNITS_PER_TURN, INT64_MAX), logic->resolution);
}

static int64_t rotary_range(const struct cia406 *logic)
{
	int64_t whole = MIN(units_per_turn(logic) * logic->turns, logic->position_max + 1);

	return MIN(scaling(logic, CIA406_RANGE, whole), whole);
}

/* The position without the offset. */
static int64_t scaled(const struct cia406 *logic)
{
	int64_t count = direction(logic) * logic->count;
	uint64_t units, within_turn;

	if (logic->linear) {
		int64_t step_nm = scaling(logic, CIA406_POSITION_STEP, logic->resolution);
		int64_t nm = count * logic->resolution;

		return clamp(nm / step_nm - (nm % step_nm < 0), -LINEAR_MAX, LINEAR_MAX);
	}
	count = modulo(count, physical_range(logic));
	units = units_per_turn(logic);
	within_turn = count % logic->resolution * units / logic->resolution;
	return (count / logic->resolution * units + within_turn) % rotary_range(logic);
}

static int64_t position(const struct cia406 *logic)
{
	int64_t sum = scaled(logic) + logic->value[CIA406_OFFSET];

	return logic->linear ? clamp(sum, logic->position_min, logic->position_max) :
			       modulo(sum, rotary_range(logic));
}

/* A rotary range may be twice as long as the offset's type reaches, but the offset wraps too. */
static int64_t offset_for(const struct cia406 *logic, int64_t preset)
{
	int64_t offset = preset - scaled(logic);

	if (logic->linear || offset == (int32_t)offset)
		return offset;
	return offset > 0 ? offset - rotary_range(logic) : offset + rotary_range(logic);
}

static uint32_t check_between(int64_t value, int64_t low, int64_t high)
{
	if (value < low)
		return CANOPEN_ABORT_TOO_LOW;
	return value > high ? CANOPEN_ABORT_TOO_HIGH : 0;
}

static uint32_t check_preset(const struct cia406 *logic, int64_t preset)
{
	if (!logic->counting)
		return CANOPEN_ABORT_HARDWARE;
	if (!logic->linear)
		return check_between(preset, 0, rotary_range(logic) - 1);
	return check_between(preset, logic->position_min, logic->position_max) ?:
	       check_between(offset_for(logic, preset), INT32_MIN, INT32_MAX);
}

/* A master writes 6001h and 6002h in either order, so neither is checked against the other. */
uint32_t canopen_cia406_check(const struct cia406 *logic, enum cia406_object object, int64_t value)
{
	switch (object) {
	case CIA406_OPERATING:
		return value & ~(int64_t)offered_bits(logic) ? CANOPEN_ABORT_VALUE : 0;
	case CIA406_UNITS_PER_TURN:
		return logic->linear ? 0 : check_between(value, 1, logic->resolution);
	case CIA406_RANGE:
		return logic->linear ? 0 : check_between(value, 0, physical_range(logic));
	case CIA406_POSITION_STEP:
	case CIA406_SPEED_STEP:
		return check_between(value, 1, UINT32_MAX);
	case CIA406_PRESET:
		return check_preset(logic, value);
	case CIA406_CYCLIC_TIMER:
		return check_between(value, 0, UINT16_MAX);
	default:
		return 0;
	}
}

void canopen_cia406_write(struct cia406 *logic, enum cia406_object object, int64_t value)
{
	logic->value[object] = value;
	if (object == CIA406_PRESET && !check_preset(logic, value))
		logic->value[CIA406_OFFSET] = offset_for(logic, value);
}

/* A rotary count that has wrapped round is taken to have come the shorter way. */
static void measure_speed(struct cia406 *logic, int64_t moved, int64_t elapsed_ns)
{
	int64_t range = physical_range(logic);

	logic->travel += logic->linear ? moved : modulo(moved + range / 2, range) - range / 2;
	logic->travel_ns += clamp(elapsed_ns, 0, INT64_MAX - SPEED_WINDOW_NS);
	if (logic->travel_ns < SPEED_WINDOW_NS)
		return;
	logic->speed = logic->travel * NS_PER_S / logic->travel_ns;
	logic->travel = 0;
	logic->travel_ns = 0;
}

static void take_count(struct cia406 *logic, const struct canopen_encoder_feedback *feedback,
		       int64_t elapsed_ns)
{
	int64_t count = logic->linear ? clamp(feedback->position, -INT32_MAX, INT32_MAX) :
					modulo(feedback->position, physical_range(logic));

	if (feedback->alarms & CANOPEN_ENCODER_POSITION_ERROR) {
		logic->counting = false;
		logic->speed = 0;
		logic->travel = 0;
		logic->travel_ns = 0;
		return;
	}
	if (logic->flags & CANOPEN_ENCODER_OWN_SPEED)
		logic->speed = isnan(feedback->speed) ? 0 : feedback->speed;
	else if (logic->counting)
		measure_speed(logic, count - logic->count, elapsed_ns);
	logic->count = count;
	logic->counting = true;
}

static int64_t shown_speed(const struct cia406 *logic)
{
	double speed = direction(logic) * logic->speed, resolution = logic->resolution;

	if (logic->linear && logic->value[CIA406_SPEED_STEP] > 0)
		speed *= resolution / NM_PER_SPEED_STEP / logic->value[CIA406_SPEED_STEP];
	else if (logic->linear)
		speed *= resolution / scaling(logic, CIA406_POSITION_STEP, logic->resolution);
	else
		speed *= (logic->flags & CANOPEN_ENCODER_RPM ? 60 : units_per_turn(logic)) /
			 resolution;
	return llround(fmax(fmin(speed, INT32_MAX), INT32_MIN));
}

/* On a rotary encoder, a cam whose low limit is above its high one reaches across zero. */
static bool cam_is_reached(const struct cia406 *logic, unsigned int cam)
{
	int64_t margin = logic->cams_reached >> cam & 1 ?
			 logic->value[CIA406_CAM_HYSTERESIS + cam] : 0;
	int64_t low = logic->value[CIA406_CAM_LOW + cam];
	int64_t high = logic->value[CIA406_CAM_HIGH + cam];
	int64_t at = logic->value[CIA406_POSITION], range;

	if (logic->linear)
		return at >= low - margin && at <= high + margin;
	range = rotary_range(logic);
	if (low > high)
		return at >= low - margin || at <= high + margin;
	if (low >= range || high < 0)
		return false;
	low = MAX(low, 0) - margin;
	high = MIN(high, range - 1) + margin;
	return modulo(at - low, range) <= high - low;
}

static unsigned int cam_state(struct cia406 *logic)
{
	unsigned int enabled = logic->value[CIA406_CAM_ENABLE], reached = 0;

	for (unsigned int cam = 0; cam < CIA406_CAMS; cam++)
		if (enabled >> cam & 1 && cam_is_reached(logic, cam))
			reached |= 1U << cam;
	logic->cams_reached = reached;
	return (reached ^ logic->value[CIA406_CAM_POLARITY]) & enabled & UINT8_MAX;
}

/* A pair of limits that are both 0 is not set. */
static unsigned int area_state(const struct cia406 *logic)
{
	const int64_t *value = logic->value;
	int64_t at = value[CIA406_POSITION];
	unsigned int state = 0;

	if ((value[CIA406_LEAST_POSITION] || value[CIA406_GREATEST_POSITION]) &&
	    (at < value[CIA406_LEAST_POSITION] || at > value[CIA406_GREATEST_POSITION]))
		state |= OUT_OF_RANGE;
	if (value[CIA406_AREA_LOW] || value[CIA406_AREA_HIGH])
		state |= (at > value[CIA406_AREA_HIGH] ? ABOVE_AREA : 0) |
			 (at < value[CIA406_AREA_LOW] ? BELOW_AREA : 0);
	return state;
}

void canopen_cia406_step(struct cia406 *logic, const struct canopen_encoder_feedback *feedback,
			 int64_t elapsed_ns)
{
	int64_t *value = logic->value;

	take_count(logic, feedback, elapsed_ns);
	value[CIA406_POSITION] = position(logic);
	value[CIA406_SPEED] = shown_speed(logic);
	value[CIA406_CAM_STATE] = cam_state(logic);
	value[CIA406_AREA_STATE] = area_state(logic);
	value[CIA406_STATUS] = in_force(logic);
	value[CIA406_RESOLUTION] = logic->resolution;
	value[CIA406_TURNS] = logic->turns;
	value[CIA406_WARNINGS] = feedback->warnings;
	value[CIA406_ALARMS] = feedback->alarms;
	if (!(in_force(logic) & DIAGNOSTICS))
		value[CIA406_ALARMS] &= ~CANOPEN_ENCODER_DIAGNOSTIC_ERROR;
}
