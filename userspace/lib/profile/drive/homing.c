// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Homing mode. Every method with a switch ends on one edge of it, in one direction. The axis
 * crosses that edge fast unless it is beyond it, backs over it, and meets it again slowly.
 */
#include "axis.h"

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
 */
struct cia402_method {
	int8_t number;
	uint8_t input;
	int8_t direction;
	bool on;
	bool index;
};

static const struct cia402_method methods[] = {
	{  0, 0,			     0, false, false },
	{  1, CANOPEN_DRIVE_NEGATIVE_LIMIT,  1, false, true },
	{  2, CANOPEN_DRIVE_POSITIVE_LIMIT, -1, false, true },
	{  3, CANOPEN_DRIVE_HOME_SWITCH,    -1, false, true },
	{  4, CANOPEN_DRIVE_HOME_SWITCH,     1, true,  true },
	{  5, CANOPEN_DRIVE_HOME_SWITCH,     1, false, true },
	{  6, CANOPEN_DRIVE_HOME_SWITCH,    -1, true,  true },
	{ 17, CANOPEN_DRIVE_NEGATIVE_LIMIT,  1, false, false },
	{ 18, CANOPEN_DRIVE_POSITIVE_LIMIT, -1, false, false },
	{ 19, CANOPEN_DRIVE_HOME_SWITCH,    -1, false, false },
	{ 20, CANOPEN_DRIVE_HOME_SWITCH,     1, true,  false },
	{ 21, CANOPEN_DRIVE_HOME_SWITCH,     1, false, false },
	{ 22, CANOPEN_DRIVE_HOME_SWITCH,    -1, true,  false },
	{ 33, 0,			    -1, false, true },
	{ 34, 0,			     1, false, true },
	{ 35, 0,			     0, false, false },
	{ 37, 0,			     0, false, false },
};

static const struct cia402_method *find_method(int64_t number)
{
	for (size_t i = 0; i < sizeof(methods) / sizeof(*methods); i++)
		if (methods[i].number == number)
			return &methods[i];
	return NULL;
}

bool cia402_homing_knows(int64_t method)
{
	return find_method(method);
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

static void start(struct cia402_axis *axis)
{
	const struct cia402_method *method = find_method(axis->value[OBJ_HOMING_METHOD]);
	struct cia402_homing *homing = &axis->homing;

	homing->method = method;
	if (!method || (method->input && !axis->value[OBJ_SEARCH_SPEED]) ||
	    (method->direction && !axis->value[OBJ_APPROACH_SPEED]))
		homing->phase = HOMING_FAILED;
	else
		homing->phase = method->number == METHOD_NONE ? HOMING_DONE : HOMING_SETTLE;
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
	cia402_scale_set_home(axis, home);
	axis->homing.home = round(home);
	axis->homing.phase = HOMING_RETURN;
	axis->on_target_for = -1;
}

static void observe(struct cia402_axis *axis)
{
	struct cia402_homing *homing = &axis->homing;
	const struct cia402_method *method = homing->method;
	bool beyond = !!(axis->feedback.inputs & method->input) == method->on;
	bool forward = axis->demand.velocity * method->direction > 0;
	bool edge = forward && beyond && !homing->was_beyond_edge;

	homing->was_beyond_edge = beyond;
	if (homing->phase == HOMING_SETTLE && cia402_at_rest(axis)) {
		if (!method->direction)
			found(axis, axis->demand.position);
		else
			homing->phase = !method->input ? HOMING_INDEX :
					beyond ? HOMING_BACK : HOMING_CROSS;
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
	int direction = axis->homing.method->direction;

	switch (axis->homing.phase) {
	case HOMING_CROSS:
		return direction * axis->value[OBJ_SEARCH_SPEED];
	case HOMING_BACK:
		return -direction * axis->value[OBJ_SEARCH_SPEED];
	case HOMING_EDGE:
	case HOMING_INDEX:
		return direction * axis->value[OBJ_APPROACH_SPEED];
	default:
		return 0;
	}
}

/* Whether the search runs into a limit switch that it is not looking for. */
static bool astray(const struct cia402_axis *axis)
{
	double velocity = search_velocity(axis);
	uint32_t ahead = velocity > 0 ? CANOPEN_DRIVE_POSITIVE_LIMIT : CANOPEN_DRIVE_NEGATIVE_LIMIT;

	return velocity && axis->feedback.inputs & ahead & ~axis->homing.method->input;
}

static void hm_move(struct cia402_axis *axis, double time)
{
	struct cia402_profile profile = cia402_mode_profile(axis);
	struct cia402_homing *homing = &axis->homing;

	axis->control = CANOPEN_CONTROL_POSITION;
	if (under_way(homing)) {
		observe(axis);
		if (astray(axis) || axis->following_failed)
			homing->phase = HOMING_FAILED;
	}

	if (homing->phase == HOMING_RETURN) {
		profile.velocity = fmin(profile.velocity, axis->value[OBJ_APPROACH_SPEED] ?: 1);
		cia402_approach(&axis->demand, homing->home, 0, &profile, &time);
	} else if (under_way(homing)) {
		cia402_run(axis, search_velocity(axis), &profile, time);
	} else {
		cia402_brake(axis, homing->phase == HOMING_FAILED ? STOP_QUICK : STOP_RAMP, time);
	}
}

static uint16_t hm_status(struct cia402_axis *axis, double time)
{
	uint16_t rest = cia402_at_rest(axis) ? SW_REACHED : 0;
	struct cia402_homing *homing = &axis->homing;

	if (homing->phase == HOMING_RETURN) {
		bool arrived = axis->demand.position == homing->home && axis->demand.velocity == 0;

		if (cia402_position_reached(axis, arrived, time) && rest)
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

const struct cia402_mode cia402_hm = {
	.needs = { OBJ_HOMING_METHOD, OBJ_CONTROLWORD },
	.enter = hm_enter,
	.listen = hm_listen,
	.move = hm_move,
	.status = hm_status,
};
