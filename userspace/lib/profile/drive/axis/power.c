// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The power state machine. It takes one transition a step, so that every state shows.
 *
 * With hardware that goes through stages, a transition is only a wish until the hardware has
 * reached the new state's stage. A wish to go up is made anew in each step, so the master can take
 * it back. A wish to go down is kept until it is met.
 */
#include <string.h>

#include "axis.h"

#define EMCY_FIRST		0x0100
#define QUICK_STOP_AND_STAY	4	/* is added to a way to stop, in 605Ah */

enum command {
	COMMAND_NONE,
	COMMAND_DISABLE_VOLTAGE,
	COMMAND_QUICK_STOP,
	COMMAND_SHUTDOWN,
	COMMAND_SWITCH_ON,
	COMMAND_ENABLE,
};

enum abort_option {
	ABORT_IGNORE,
	ABORT_FAULT,
	ABORT_DISABLE_VOLTAGE,
	ABORT_QUICK_STOP,
};

static const struct {
	uint16_t bits;
	const char *name;
} states[] = {
	[CANOPEN_DRIVE_NOT_READY]		= { 0x00, "not ready to switch on" },
	[CANOPEN_DRIVE_SWITCH_ON_DISABLED]	= { 0x40, "switch on disabled" },
	[CANOPEN_DRIVE_READY]			= { 0x21, "ready to switch on" },
	[CANOPEN_DRIVE_SWITCHED_ON]		= { 0x23, "switched on" },
	[CANOPEN_DRIVE_OPERATION_ENABLED]	= { 0x27, "operation enabled" },
	[CANOPEN_DRIVE_QUICK_STOP]		= { 0x07, "quick stop active" },
	[CANOPEN_DRIVE_FAULT_REACTION]		= { 0x0f, "fault reaction active" },
	[CANOPEN_DRIVE_FAULT]			= { 0x08, "fault" },
};

const char *canopen_drive_state_name(unsigned int state)
{
	return state <= CANOPEN_DRIVE_FAULT ? states[state].name : "unknown";
}

uint16_t canopen_402_state_bits(enum canopen_drive_state state)
{
	return states[state].bits;
}

static enum command decode(const struct cia402_axis *axis)
{
	if (cia402_commanded(axis, CW_FAULT_RESET))
		return COMMAND_NONE;
	if (!cia402_commanded(axis, CW_VOLTAGE))
		return COMMAND_DISABLE_VOLTAGE;
	if (!cia402_commanded(axis, CW_NO_QUICK_STOP))
		return COMMAND_QUICK_STOP;
	if (!cia402_commanded(axis, CW_SWITCH_ON))
		return COMMAND_SHUTDOWN;
	return cia402_commanded(axis, CW_OPERATION) ? COMMAND_ENABLE : COMMAND_SWITCH_ON;
}

/* A code that we do not know can still come by PDO, or as a vendor's default. */
static int64_t option(const struct cia402_axis *axis, enum cia402_object object)
{
	if (canopen_402_accepts(axis, object, axis->value[object]))
		return axis->value[object];
	return canopen_402_objects[object].fallback;
}

enum cia402_stop canopen_402_halt_stop(const struct cia402_axis *axis)
{
	return option(axis, OBJ_HALT_OPTION);
}

static void enter(struct cia402_axis *axis, enum canopen_drive_state state, enum cia402_stop stop)
{
	axis->state = state;
	axis->stop = stop;
}

static void switch_off(struct cia402_axis *axis, enum canopen_drive_state state)
{
	enter(axis, state, STOP_COAST);
}

static bool stopped(const struct cia402_axis *axis)
{
	return axis->stop == STOP_COAST || (axis->stop != STOP_NONE && canopen_402_at_rest(axis));
}

static void while_off(struct cia402_axis *axis, enum command command)
{
	bool voltage = !(axis->feedback.flags & CANOPEN_DRIVE_NO_VOLTAGE);

	if (command == COMMAND_SHUTDOWN)
		switch_off(axis, CANOPEN_DRIVE_READY);
	else if (command == COMMAND_DISABLE_VOLTAGE || command == COMMAND_QUICK_STOP)
		switch_off(axis, CANOPEN_DRIVE_SWITCH_ON_DISABLED);
	else if (axis->state == CANOPEN_DRIVE_SWITCH_ON_DISABLED || !voltage)
		return;
	else if (command == COMMAND_SWITCH_ON)
		switch_off(axis, CANOPEN_DRIVE_SWITCHED_ON);
	else if (command == COMMAND_ENABLE)
		enter(axis, CANOPEN_DRIVE_OPERATION_ENABLED, STOP_NONE);
}

/* Operation stays enabled for as long as the motor brakes. */
static void wind_down(struct cia402_axis *axis, enum cia402_object how,
		      enum canopen_drive_state state)
{
	axis->stop = option(axis, how);
	if (stopped(axis))
		switch_off(axis, state);
}

static bool quick_stop_stays(const struct cia402_axis *axis)
{
	return option(axis, OBJ_QUICK_STOP_OPTION) > STOP_VOLTAGE_LIMIT;
}

static void while_enabled(struct cia402_axis *axis, enum command command)
{
	switch (command) {
	case COMMAND_DISABLE_VOLTAGE:
		switch_off(axis, CANOPEN_DRIVE_SWITCH_ON_DISABLED);
		break;
	case COMMAND_QUICK_STOP:
		enter(axis, CANOPEN_DRIVE_QUICK_STOP,
		      option(axis, OBJ_QUICK_STOP_OPTION) -
		      (quick_stop_stays(axis) ? QUICK_STOP_AND_STAY : 0));
		break;
	case COMMAND_SHUTDOWN:
		wind_down(axis, OBJ_SHUTDOWN_OPTION, CANOPEN_DRIVE_READY);
		break;
	case COMMAND_SWITCH_ON:
		wind_down(axis, OBJ_DISABLE_OPTION, CANOPEN_DRIVE_SWITCHED_ON);
		break;
	case COMMAND_ENABLE:
		axis->stop = STOP_NONE;
		break;
	case COMMAND_NONE:
		break;
	}
}

static void while_quick_stop(struct cia402_axis *axis, enum command command)
{
	bool stays = quick_stop_stays(axis) && cia402_powered(axis);

	if (command == COMMAND_DISABLE_VOLTAGE || (!stays && stopped(axis)))
		switch_off(axis, CANOPEN_DRIVE_SWITCH_ON_DISABLED);
	else if (command == COMMAND_ENABLE && stays)
		enter(axis, CANOPEN_DRIVE_OPERATION_ENABLED, STOP_NONE);
}

/* Latches the cause of a fault, and returns whether there is one. */
static bool take_fault(struct cia402_axis *axis)
{
	const struct canopen_drive_feedback *feedback = &axis->feedback;
	struct cia402_fault fault = { .code = axis->pending_fault };

	if (feedback->fault) {
		fault.code = feedback->fault < EMCY_FIRST ? CANOPEN_EMCY_GENERIC : feedback->fault;
		fault.error_register = feedback->fault_register;
		memcpy(fault.data, feedback->fault_data, sizeof(fault.data));
	} else if (feedback->flags & CANOPEN_DRIVE_NO_VOLTAGE &&
		   axis->state >= CANOPEN_DRIVE_SWITCHED_ON &&
		   axis->state <= CANOPEN_DRIVE_QUICK_STOP) {
		fault.code = EMCY_UNDERVOLTAGE;
	}
	axis->pending_fault = 0;
	if (fault.code)
		axis->fault = fault;
	if (feedback->fault || axis->fault.code != axis->lost_master) {
		axis->lost_master = 0;
		axis->forgiven = false;
	}
	return fault.code;
}

/* On the way down, only a command that leads further down counts. */
static void while_leaving(struct cia402_axis *axis, enum command command)
{
	axis->state = axis->next_state;
	if (axis->state != CANOPEN_DRIVE_READY && axis->state != CANOPEN_DRIVE_SWITCHED_ON)
		return;
	if (command != COMMAND_SWITCH_ON && command != COMMAND_ENABLE)
		while_off(axis, command);
}

static void take_transition(struct cia402_axis *axis)
{
	enum command command = decode(axis);
	bool cause = take_fault(axis);

	if (cause && axis->state < CANOPEN_DRIVE_FAULT_REACTION) {
		enter(axis, CANOPEN_DRIVE_FAULT_REACTION,
		      cia402_powered(axis) ? option(axis, OBJ_FAULT_OPTION) : STOP_COAST);
		return;
	}
	if (axis->leaving) {
		while_leaving(axis, command);
		return;
	}

	switch (axis->state) {
	case CANOPEN_DRIVE_NOT_READY:
		if (!(axis->feedback.flags & CANOPEN_DRIVE_STARTING))
			switch_off(axis, CANOPEN_DRIVE_SWITCH_ON_DISABLED);
		break;
	case CANOPEN_DRIVE_SWITCH_ON_DISABLED:
	case CANOPEN_DRIVE_READY:
	case CANOPEN_DRIVE_SWITCHED_ON:
		while_off(axis, command);
		break;
	case CANOPEN_DRIVE_OPERATION_ENABLED:
		while_enabled(axis, command);
		break;
	case CANOPEN_DRIVE_QUICK_STOP:
		while_quick_stop(axis, command);
		break;
	case CANOPEN_DRIVE_FAULT_REACTION:
		if (stopped(axis))
			switch_off(axis, CANOPEN_DRIVE_FAULT);
		break;
	case CANOPEN_DRIVE_FAULT:
		if (cause || !(axis->forgiven || cia402_rose(axis, CW_FAULT_RESET)))
			break;
		axis->fault = (struct cia402_fault){};
		axis->lost_master = 0;
		axis->forgiven = false;
		switch_off(axis, CANOPEN_DRIVE_SWITCH_ON_DISABLED);
		break;
	}
}

static enum canopen_drive_stage stage_of_state(const struct cia402_axis *axis)
{
	if (cia402_powered(axis))
		return CANOPEN_STAGE_RELEASED;
	return axis->state == CANOPEN_DRIVE_SWITCHED_ON ? CANOPEN_STAGE_CHARGED : CANOPEN_STAGE_OFF;
}

static void take_transition_in_stages(struct cia402_axis *axis, double time)
{
	enum canopen_drive_state shown = axis->state;
	enum canopen_drive_stage wanted;
	bool down;

	canopen_402_stages_watch(axis, time);
	take_transition(axis);
	wanted = stage_of_state(axis);
	down = axis->leaving || wanted < axis->stages.asked;
	if (canopen_402_stages_reach(axis, wanted)) {
		axis->leaving = false;
		return;
	}
	axis->leaving = down;
	axis->next_state = axis->state;
	/* These two states say that a stop is under way, which is true already. */
	if (axis->state != CANOPEN_DRIVE_QUICK_STOP && axis->state != CANOPEN_DRIVE_FAULT_REACTION)
		axis->state = shown;
	axis->stop = STOP_COAST;
}

void canopen_402_power_step(struct cia402_axis *axis, double time)
{
	if (axis->flags & CANOPEN_DRIVE_STAGED) {
		take_transition_in_stages(axis, time);
	} else {
		take_transition(axis);
		axis->stages.asked = stage_of_state(axis);
	}
}

/*
 * Masters reset their nodes at start-up, so an axis without power takes no offence. The changed
 * controlword holds until the master writes one, else the old one would enable the axis again.
 */
void canopen_402_connection_lost(struct cia402_axis *axis, uint16_t code)
{
	if (!cia402_live(axis))
		return;
	switch (option(axis, OBJ_ABORT_OPTION)) {
	case ABORT_FAULT:
		if (!axis->pending_fault && !axis->fault.code)
			axis->lost_master = code;
		axis->pending_fault = axis->pending_fault ?: axis->fault.code ?: code;
		break;
	case ABORT_DISABLE_VOLTAGE:
		axis->value[OBJ_CONTROLWORD] &= ~(CW_VOLTAGE | CW_FAULT_RESET);
		break;
	case ABORT_QUICK_STOP:
		if (decode(axis) != COMMAND_DISABLE_VOLTAGE)
			axis->value[OBJ_CONTROLWORD] = CW_VOLTAGE;
		break;
	}
}

/*
 * A master that resets communication is starting afresh, and some give up on a node that shows an
 * error then. So a fault whose only cause was a lost master stops the motor, and then ends.
 */
void canopen_402_master_returned(struct cia402_axis *axis)
{
	axis->forgiven = axis->lost_master;
}
