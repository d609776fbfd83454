// SPDX-License-Identifier: LGPL-2.1-or-later
/* One step of an axis: sense, obey, move, report. */
#include <string.h>

#include "axis.h"

#define EMCY_SENSOR		0x7300

void canopen_402_init(struct cia402_axis *axis, const struct cia402_setup *setup)
{
	const struct canopen_drive_hardware *hardware = setup->hardware;

	*axis = (struct cia402_axis){
		.setup = *setup,
		.flags = hardware->flags,
		.stages.settled = true,
		.lagging_for = -1,
		.since_sync = INFINITY,
	};
	for (int object = 0; object < CIA402_OBJECTS; object++)
		axis->value[object] = canopen_402_objects[object].fallback;
	axis->value[OBJ_SUPPORTED_MODES] = setup->modes;
	axis->value[OBJ_RELEASE_DELAY] = hardware->release_ms;
	axis->value[OBJ_APPLY_DELAY] = hardware->apply_ms;
	if (hardware->timeout_ms)
		axis->value[OBJ_STAGE_TIMEOUT] = hardware->timeout_ms;
	canopen_402_scale_update(axis);
}

/* As at power-on, but an absolute encoder keeps its home, and a load is held until it is safe. */
void canopen_402_reset(struct cia402_axis *axis)
{
	const struct cia402_axis old = *axis;

	canopen_402_init(axis, &old.setup);
	if (axis->flags & CANOPEN_DRIVE_ABSOLUTE) {
		axis->home = old.home;
		axis->homing.phase = old.home.known ? HOMING_DONE : HOMING_IDLE;
	}
	if (axis->flags & CANOPEN_DRIVE_STAGED) {
		axis->stages = old.stages;
		axis->control = old.control;
		axis->feedback = old.feedback;
		axis->scale = old.scale;
		axis->demand = old.demand;
		axis->rescale = true;
	}
	canopen_402_place_home(axis);
}

void canopen_402_write(struct cia402_axis *axis, enum cia402_object object, int64_t value)
{
	axis->value[object] = value;
	axis->written[object] = true;
	axis->rescale |= object == OBJ_POLARITY ||
			 (object >= OBJ_ENCODER_INCREMENTS && object <= OBJ_JERK_UNIT);
	canopen_402_stream_written(axis, object);
}

static bool plausible(const struct canopen_drive_feedback *feedback)
{
	return fabs(feedback->position) < CIA402_LARGEST_READING &&
	       fabs(feedback->index_position) < CIA402_LARGEST_READING &&
	       fabs(feedback->velocity) < CIA402_LARGEST_READING &&
	       fabs(feedback->torque) < CIA402_LARGEST_READING &&
	       fabs(feedback->current) < CIA402_LARGEST_READING;
}

/* The quantities that the axis does not control start from the motor, so that no change jumps. */
static void sense(struct cia402_axis *axis, const struct canopen_drive_feedback *feedback)
{
	if (plausible(feedback)) {
		axis->feedback = *feedback;
	} else {
		axis->feedback.fault = EMCY_SENSOR;
		axis->feedback.flags = feedback->flags & ~CANOPEN_DRIVE_INDEX;
		axis->feedback.probe_edges = 0;
		axis->feedback.stage = feedback->stage;
	}
	if (feedback->flags & CANOPEN_DRIVE_POSITION_LOST)
		canopen_402_lose_home(axis);
	if (axis->control == CANOPEN_CONTROL_OFF && axis->rescale)
		canopen_402_scale_update(axis);
	axis->actual.position = axis->feedback.position / axis->scale.increments;
	axis->actual.velocity = axis->feedback.velocity / axis->scale.increments;

	if (axis->control != CANOPEN_CONTROL_POSITION)
		axis->demand.position = axis->actual.position;
	if (axis->control == CANOPEN_CONTROL_OFF || axis->control == CANOPEN_CONTROL_TORQUE)
		axis->demand = axis->actual;
	if (axis->control != CANOPEN_CONTROL_TORQUE)
		axis->torque = axis->feedback.torque;
	canopen_402_scale_follow(axis);
}

static void select_mode(struct cia402_axis *axis)
{
	int64_t mode = axis->value[OBJ_MODE];
	uint32_t modes = axis->setup.modes;

	/* A drive with one mode need not be told. */
	if (modes == 1U << CIA402_FIRST_MAKER_BIT)
		mode = axis->setup.hardware->maker_modes[0];
	else if (!(modes & (modes - 1)))
		mode = __builtin_ffs(modes);
	if (mode == axis->mode || !canopen_402_accepts(axis, OBJ_MODE, mode))
		return;
	axis->mode = mode;
	axis->behaviour = canopen_402_find_mode(axis, mode);
	axis->running = false;
}

static void begin_mode(struct cia402_axis *axis, const struct cia402_mode *mode)
{
	axis->running = true;
	axis->blending = axis->control != CANOPEN_CONTROL_OFF;
	axis->on_target_for = -1;
	axis->moving_for = -1;
	if (mode != &canopen_402_pp)
		axis->positioning.last = GOAL_STALE;
	if (mode->enter)
		mode->enter(axis);
}

static void move(struct cia402_axis *axis, double time)
{
	const struct cia402_mode *mode = axis->behaviour;

	axis->limited = false;
	axis->velocity_feed = 0;
	axis->torque_feed = 0;
	axis->withheld = 0;
	/* In profile position mode, each set-point brings its own. */
	if (axis->mode != CANOPEN_MODE_PROFILE_POSITION)
		canopen_402_take_jerk(axis, canopen_402_chosen_jerk(axis));
	if (axis->stop != STOP_NONE || !mode) {
		axis->running = false;
		if (cia402_powered(axis))
			canopen_402_brake(axis, axis->stop == STOP_NONE ? STOP_RAMP : axis->stop,
					  time);
		else if (axis->stages.held >= CANOPEN_STAGE_POWERED)
			canopen_402_brake(axis, STOP_CURRENT_LIMIT, time);
		else
			axis->control = CANOPEN_CONTROL_OFF;
		return;
	}

	if (!axis->running)
		begin_mode(axis, mode);
	if (mode->listen)
		mode->listen(axis);
	if (cia402_commanded(axis, CW_HALT)) {
		axis->blending = true;
		canopen_402_brake(axis, canopen_402_halt_stop(axis), time);
	} else {
		mode->move(axis, time);
	}
}

static uint16_t mode_status(struct cia402_axis *axis, double time)
{
	uint16_t rest = canopen_402_at_rest(axis) ? SW_REACHED : 0, status;

	if (axis->running) {
		status = axis->behaviour->status(axis, time);
		return cia402_commanded(axis, CW_HALT) ? (status & ~SW_REACHED) | rest : status;
	}
	/* A master may ask whether the axis is homed without enabling it. */
	if (axis->mode == CANOPEN_MODE_HOMING)
		return (axis->homing.phase == HOMING_DONE ? SW_FOLLOWS_TARGET : 0) | SW_REACHED;
	return cia402_powered(axis) ? rest : 0;
}

static uint16_t statusword(struct cia402_axis *axis, double time)
{
	uint32_t flags = axis->feedback.flags;
	uint16_t status = mode_status(axis, time);

	if (axis->home.keeping == HOME_NOT_STORED)
		status |= SW_WARNING;
	if (cia402_powered(axis) && !axis->running && !canopen_402_at_rest(axis))
		status &= ~SW_REACHED;
	return status | canopen_402_state_bits(axis->state) | SW_REMOTE |
	       (flags & CANOPEN_DRIVE_NO_VOLTAGE ? 0 : SW_VOLTAGE) |
	       (flags & CANOPEN_DRIVE_WARNING ? SW_WARNING : 0) |
	       (axis->limited ? SW_LIMITED : 0) | (axis->feedback.status & SW_MANUFACTURER);
}

static void put(struct cia402_axis *axis, enum cia402_object object, double value)
{
	struct cia402_type type = canopen_402_objects[object].type;

	axis->value[object] = cia402_clamp(round(value), cia402_type_min(type),
					   cia402_type_max(type));
}

static void report(struct cia402_axis *axis, double time)
{
	double velocity = axis->control == CANOPEN_CONTROL_OFF ? 0 : axis->demand.velocity;
	double torque = axis->control == CANOPEN_CONTROL_OFF ? 0 : axis->torque;
	double vl_unit = canopen_402_vl_set_point_unit(axis);
	const struct cia402_scale *scale = &axis->scale;
	double unit = scale->velocity_sign * scale->velocity;
	int64_t *value = axis->value;

	value[OBJ_STATUSWORD] = statusword(axis, time);
	value[OBJ_ERROR_CODE] = axis->fault.code;
	value[OBJ_MODE_DISPLAY] = axis->mode;
	value[OBJ_INPUTS] = axis->feedback.inputs;
	value[OBJ_POSITION_DEMAND] = canopen_402_position_to_master(axis, axis->demand.position);
	value[OBJ_POSITION_ACTUAL] = canopen_402_position_to_master(axis, axis->actual.position);
	value[OBJ_POSITION_INCREMENTS] =
		canopen_402_position_in_increments(axis, axis->actual.position);
	put(axis, OBJ_FOLLOWING_ERROR, scale->position_sign * axis->following_error);
	put(axis, OBJ_VELOCITY_DEMAND, velocity / unit);
	put(axis, OBJ_VELOCITY_ACTUAL, axis->actual.velocity / unit);
	put(axis, OBJ_VL_DEMAND, velocity / vl_unit);
	put(axis, OBJ_VL_ACTUAL, axis->actual.velocity / vl_unit);
	put(axis, OBJ_TORQUE_DEMAND, torque);
	put(axis, OBJ_TORQUE_ACTUAL, axis->feedback.torque);
	put(axis, OBJ_CURRENT_ACTUAL, axis->feedback.current);
	if (value[OBJ_PROBE_FUNCTION] || value[OBJ_PROBE_STATUS])
		canopen_402_probes_step(axis);
}

static void fill_demand(const struct cia402_axis *axis, struct canopen_drive_demand *demand)
{
	double increments = axis->scale.increments, max_velocity = canopen_402_max_velocity(axis);
	double positive = cia402_max_torque(axis, OBJ_POSITIVE_TORQUE);
	double negative = cia402_max_torque(axis, OBJ_NEGATIVE_TORQUE);
	double fastest = fmax(max_velocity, fabs(axis->demand.velocity));
	double velocity = axis->demand.velocity + axis->velocity_feed;

	*demand = (struct canopen_drive_demand){
		.control = axis->control,
		.outputs = axis->value[OBJ_OUTPUTS] & axis->value[OBJ_OUTPUT_MASK],
		.position = axis->feedback.position,
		.torque = cia402_clamp(axis->torque_feed, -negative, positive),
		.max_torque = axis->value[OBJ_MAX_TORQUE],
		.max_current = axis->value[OBJ_MAX_CURRENT],
		.max_velocity = max_velocity * increments,
		.max_positive_torque = positive,
		.max_negative_torque = negative,
		.stage = axis->stages.asked,
		.probe_edges = axis->probes.armed,
		.probe_source = { axis->probes.source[0], axis->probes.source[1] },
	};
	if (axis->control == CANOPEN_CONTROL_POSITION)
		demand->position = axis->demand.position * increments;
	if (axis->control == CANOPEN_CONTROL_TORQUE)
		demand->torque = axis->torque;
	else if (axis->control != CANOPEN_CONTROL_OFF)
		demand->velocity = cia402_clamp(velocity, -fastest, fastest) * increments;
}

/* After a stall the trajectory resumes, rather than leap to where it would have been. */
void canopen_402_step(struct cia402_axis *axis, const struct canopen_drive_feedback *feedback,
		      double time, struct canopen_drive_demand *demand)
{
	time = cia402_clamp(time, 0, CIA402_LONGEST_STEP);
	axis->since_sync = axis->sync ? 0 : axis->since_sync + time;

	sense(axis, feedback);
	canopen_402_supervise_following(axis, time);
	canopen_402_power_step(axis, time);
	select_mode(axis);
	move(axis, time);
	canopen_402_supervise_rest(axis, time);
	report(axis, time);
	fill_demand(axis, demand);

	axis->last_controlword = axis->value[OBJ_CONTROLWORD];
	axis->sync = false;
	memset(axis->written, 0, sizeof(axis->written));
}
