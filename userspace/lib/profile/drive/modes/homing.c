// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Homing mode. Every method with a switch ends on one edge of it, in one direction. The axis
 * crosses that edge fast unless it is beyond it, backs over it, and meets it again slowly.
 *
 * In methods 7 to 14 and 23 to 30 the switch is on over a stretch of the travel, so while it is
 * off the axis cannot tell on which side it is. It first seeks the switch, turning at a limit
 * switch. From the stretch, the edge is found as in the other methods.
 */
#include "profile/drive/axis/axis.h"

#define SW_ATTAINED	0x1000
#define SW_FAILED	0x2000
#define METHOD_NONE	0

/**
 * struct cia402_method - a homing method
 * @number: in 6098h
 * @input: the switch, or 0
 * @direction: of the last approach, or 0 if the axis does not move
 * @on: whether the switch is on beyond the edge
 * @index: whether the home is the next index pulse
 * @seek: the direction in which to look first for a switch that is on over a stretch, or 0
 */
struct cia402_method {
	int8_t number;
	uint8_t input;
	int8_t direction;
	bool on;
	bool index;
	int8_t seek;
};

static const struct cia402_method methods[] = {
	{  0, 0,			     0, false, false,  0 },
	{  1, CANOPEN_DRIVE_NEGATIVE_LIMIT,  1, false, true,   0 },
	{  2, CANOPEN_DRIVE_POSITIVE_LIMIT, -1, false, true,   0 },
	{  3, CANOPEN_DRIVE_HOME_SWITCH,    -1, false, true,   0 },
	{  4, CANOPEN_DRIVE_HOME_SWITCH,     1, true,  true,   0 },
	{  5, CANOPEN_DRIVE_HOME_SWITCH,     1, false, true,   0 },
	{  6, CANOPEN_DRIVE_HOME_SWITCH,    -1, true,  true,   0 },
	{  7, CANOPEN_DRIVE_HOME_SWITCH,    -1, false, true,   1 },
	{  8, CANOPEN_DRIVE_HOME_SWITCH,     1, true,  true,   1 },
	{  9, CANOPEN_DRIVE_HOME_SWITCH,    -1, true,  true,   1 },
	{ 10, CANOPEN_DRIVE_HOME_SWITCH,     1, false, true,   1 },
	{ 11, CANOPEN_DRIVE_HOME_SWITCH,     1, false, true,  -1 },
	{ 12, CANOPEN_DRIVE_HOME_SWITCH,    -1, true,  true,  -1 },
	{ 13, CANOPEN_DRIVE_HOME_SWITCH,     1, true,  true,  -1 },
	{ 14, CANOPEN_DRIVE_HOME_SWITCH,    -1, false, true,  -1 },
	{ 17, CANOPEN_DRIVE_NEGATIVE_LIMIT,  1, false, false,  0 },
	{ 18, CANOPEN_DRIVE_POSITIVE_LIMIT, -1, false, false,  0 },
	{ 19, CANOPEN_DRIVE_HOME_SWITCH,    -1, false, false,  0 },
	{ 20, CANOPEN_DRIVE_HOME_SWITCH,     1, true,  false,  0 },
	{ 21, CANOPEN_DRIVE_HOME_SWITCH,     1, false, false,  0 },
	{ 22, CANOPEN_DRIVE_HOME_SWITCH,    -1, true,  false,  0 },
	{ 23, CANOPEN_DRIVE_HOME_SWITCH,    -1, false, false,  1 },
	{ 24, CANOPEN_DRIVE_HOME_SWITCH,     1, true,  false,  1 },
	{ 25, CANOPEN_DRIVE_HOME_SWITCH,    -1, true,  false,  1 },
	{ 26, CANOPEN_DRIVE_HOME_SWITCH,     1, false, false,  1 },
	{ 27, CANOPEN_DRIVE_HOME_SWITCH,     1, false, false, -1 },
	{ 28, CANOPEN_DRIVE_HOME_SWITCH,    -1, true,  false, -1 },
	{ 29, CANOPEN_DRIVE_HOME_SWITCH,     1, true,  false, -1 },
	{ 30, CANOPEN_DRIVE_HOME_SWITCH,    -1, false, false, -1 },
	{ 33, 0,			    -1, false, true,   0 },
	{ 34, 0,			     1, false, true,   0 },
	{ 35, 0,			     0, false, false,  0 },
	{ 37, 0,			     0, false, false,  0 },
};

static const struct cia402_method *find_method(int64_t number)
{
	for (size_t i = 0; i < sizeof(methods) / sizeof(*methods); i++)
		if (methods[i].number == number)
			return &methods[i];
	return NULL;
}

bool canopen_402_homing_knows(int64_t method)
{
	return find_method(method);
}

bool canopen_402_homing_offers(const struct cia402_axis *axis, int64_t method)
{
	const int8_t *offered = axis->setup.hardware->homing_methods;

	if (!offered || method == METHOD_NONE)
		return canopen_402_homing_knows(method);
	return cia402_find(offered, method) >= 0;
}

static bool under_way(const struct cia402_homing *homing)
{
	return homing->phase >= HOMING_SETTLE;
}

/* Once found, the home stays known: masters come back to this mode to ask. */
static void hm_enter(struct cia402_axis *axis)
{
	if (axis->homing.phase != HOMING_DONE)
		axis->homing.phase = HOMING_IDLE;
}

static bool lacks_speed(const struct cia402_axis *axis, const struct cia402_method *method)
{
	return (method->input && !axis->value[OBJ_SEARCH_SPEED]) ||
	       (method->direction && !axis->value[OBJ_APPROACH_SPEED]);
}

static void start(struct cia402_axis *axis)
{
	int number = axis->value[OBJ_HOMING_METHOD];
	const struct cia402_method *method = find_method(number);
	struct cia402_homing *homing = &axis->homing;

	homing->method = method;
	homing->number = number;
	axis->maker.begun = false;
	if (!canopen_402_homing_offers(axis, number) || (method && lacks_speed(axis, method)))
		homing->phase = HOMING_FAILED;
	else if (!method)
		homing->phase = HOMING_MAKER;
	else
		homing->phase = number == METHOD_NONE ? HOMING_DONE : HOMING_SETTLE;
}

static void hm_listen(struct cia402_axis *axis)
{
	bool go = (axis->value[OBJ_CONTROLWORD] & (CW_START | CW_HALT)) == CW_START;
	bool went = (axis->last_controlword & (CW_START | CW_HALT)) == CW_START;

	if (go && !went)
		start(axis);
	else if (!go && under_way(&axis->homing))
		axis->homing.phase = HOMING_IDLE;
}

static void found(struct cia402_axis *axis, double home)
{
	canopen_402_scale_set_home(axis, home);
	axis->homing.home = round(home);
	axis->homing.phase = HOMING_RETURN;
	axis->on_target_for = -1;
}

static uint32_t limit_switch(double direction)
{
	return direction > 0 ? CANOPEN_DRIVE_POSITIVE_LIMIT : CANOPEN_DRIVE_NEGATIVE_LIMIT;
}

/*
 * Braking from the search speed may carry the axis over the whole stretch, so that "off" no longer
 * says on which side it is. Each change of the switch does, with the direction of travel.
 */
static void follow_stretch(struct cia402_axis *axis)
{
	bool on = axis->feedback.inputs & CANOPEN_DRIVE_HOME_SWITCH;
	struct cia402_homing *homing = &axis->homing;

	if (axis->demand.velocity && homing->was_on && !on)
		homing->side = axis->demand.velocity > 0 ? 1 : -1;
	homing->was_on = on;
}

/* Whether the axis is past the method's edge, in the direction of the last approach. */
static bool beyond_edge(const struct cia402_axis *axis)
{
	const struct cia402_method *method = axis->homing.method;
	bool on = axis->feedback.inputs & method->input;

	if (method->seek && !on)
		return axis->homing.side == method->direction;
	return on == method->on;
}

static void begin_search(struct cia402_axis *axis, bool beyond)
{
	struct cia402_homing *homing = &axis->homing;
	const struct cia402_method *method = homing->method;

	if (!method->direction)
		found(axis, axis->demand.position);
	else if (!method->input)
		homing->phase = HOMING_INDEX;
	else if (method->seek && !homing->was_on)
		homing->phase = HOMING_SEEK;
	else
		homing->phase = beyond ? HOMING_BACK : HOMING_CROSS;
}

static void observe(struct cia402_axis *axis)
{
	struct cia402_homing *homing = &axis->homing;
	const struct cia402_method *method = homing->method;
	bool beyond = beyond_edge(axis);
	bool forward = axis->demand.velocity * method->direction > 0;
	bool edge = forward && beyond && !homing->was_beyond_edge;

	homing->was_beyond_edge = beyond;
	if (homing->phase == HOMING_SETTLE && canopen_402_at_rest(axis)) {
		begin_search(axis, beyond);
	} else if (homing->phase == HOMING_SEEK || homing->phase == HOMING_SEEK_BACK) {
		if (homing->was_on)
			homing->phase = beyond ? HOMING_BACK : HOMING_CROSS;
		else if (axis->feedback.inputs & limit_switch(method->seek))
			homing->phase = HOMING_SEEK_BACK;
	} else if (homing->phase == HOMING_CROSS && beyond) {
		homing->phase = HOMING_BACK;
	} else if (homing->phase == HOMING_BACK && !beyond &&
		   axis->demand.velocity * method->direction < 0) {
		homing->phase = HOMING_EDGE;
	} else if (homing->phase == HOMING_EDGE && edge) {
		if (method->index)
			homing->phase = HOMING_INDEX;
		else
			found(axis, axis->actual.position);
	} else if (homing->phase == HOMING_INDEX && forward &&
		   axis->feedback.flags & CANOPEN_DRIVE_INDEX) {
		found(axis, axis->feedback.index_position / axis->scale.increments);
	}
}

static double search_velocity(const struct cia402_axis *axis)
{
	double fast = cia402_speed(axis, OBJ_SEARCH_SPEED);
	int direction = axis->homing.method->direction;

	switch (axis->homing.phase) {
	case HOMING_SEEK:
		return axis->homing.method->seek * fast;
	case HOMING_SEEK_BACK:
		return -axis->homing.method->seek * fast;
	case HOMING_CROSS:
		return direction * fast;
	case HOMING_BACK:
		return -direction * fast;
	case HOMING_EDGE:
	case HOMING_INDEX:
		return direction * cia402_speed(axis, OBJ_APPROACH_SPEED);
	default:
		return 0;
	}
}

/* Whether the search runs into a limit switch that it is not looking for. */
static bool astray(const struct cia402_axis *axis)
{
	double velocity = search_velocity(axis);

	return velocity && axis->homing.phase != HOMING_SEEK &&
	       axis->feedback.inputs & limit_switch(velocity) & ~axis->homing.method->input;
}

/* Returns false once the manufacturer's method has ended. */
static bool let_maker_search(struct cia402_axis *axis, double time)
{
	struct canopen_drive_order order = canopen_402_maker_ask(axis, axis->homing.number, time);

	if (order.homing == CANOPEN_HOMING_FOUND)
		found(axis, order.home / axis->scale.increments);
	else if (order.homing == CANOPEN_HOMING_FAILED)
		axis->homing.phase = HOMING_FAILED;
	else
		canopen_402_maker_obey(axis, &order, cia402_speed(axis, OBJ_SEARCH_SPEED), time);
	return order.homing == CANOPEN_HOMING_SEARCHING;
}

static void hm_move(struct cia402_axis *axis, double time)
{
	struct cia402_profile profile = canopen_402_mode_profile(axis);
	struct cia402_homing *homing = &axis->homing;

	if (homing->phase == HOMING_MAKER && let_maker_search(axis, time))
		return;
	axis->control = CANOPEN_CONTROL_POSITION;
	if (under_way(homing) && homing->method) {
		follow_stretch(axis);
		observe(axis);
		if (astray(axis) || axis->following_failed)
			homing->phase = HOMING_FAILED;
	}

	if (homing->phase == HOMING_RETURN) {
		profile.velocity = fmin(profile.velocity,
					cia402_speed(axis, OBJ_APPROACH_SPEED) ?: 1);
		canopen_402_approach(&axis->demand, homing->home, 0, &profile, &time);
	} else if (under_way(homing)) {
		canopen_402_run(axis, search_velocity(axis), &profile, time);
	} else {
		canopen_402_brake(axis, homing->phase == HOMING_FAILED ? STOP_QUICK : STOP_RAMP,
				  time);
	}
}

static uint16_t hm_status(struct cia402_axis *axis, double time)
{
	uint16_t rest = canopen_402_at_rest(axis) ? SW_REACHED : 0;
	struct cia402_homing *homing = &axis->homing;

	/* A master may cut the power as soon as it hears of a home, so that must be stored. */
	if (homing->phase == HOMING_RETURN && axis->home.keeping >= HOME_CHANGED)
		return 0;
	if (homing->phase == HOMING_RETURN) {
		bool arrived = axis->demand.position == homing->home && axis->demand.velocity == 0;

		if (canopen_402_position_reached(axis, arrived, time) && rest)
			homing->phase = HOMING_DONE;
	}

	switch (homing->phase) {
	case HOMING_IDLE:
		return rest;
	case HOMING_FAILED:
		return SW_FAILED | rest;
	case HOMING_DONE:
		return SW_ATTAINED | rest;
	case HOMING_RETURN:
		return SW_ATTAINED;
	default:
		return 0;
	}
}

const struct cia402_mode canopen_402_hm = {
	.needs = { OBJ_HOMING_METHOD, OBJ_CONTROLWORD },
	.enter = hm_enter,
	.listen = hm_listen,
	.move = hm_move,
	.status = hm_status,
};
