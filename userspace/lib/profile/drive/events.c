// SPDX-License-Identifier: LGPL-2.1-or-later
/* What the node's events mean to a drive. */
#include <canopen/event.h>

#include "drive.h"

/* Returns the input that an event concerns, or -1. */
static int locate_input(struct canopen_drive *drive, const struct canopen_event *event,
			struct axis **axis)
{
	int key = CANOPEN_KEY(event->object.index, event->object.subindex);
	unsigned int number;
	int object = canopen_402_locate(drive, key, &number);

	if (object < 0 || object >= CIA402_INPUTS)
		return -1;
	*axis = &drive->axes[number];
	return (*axis)->binding.entries[object].type.size ? object : -1;
}

/*
 * A command by PDO waits for the next step, because its target may follow in another PDO. But it
 * must be obeyed before anything that came with it is overwritten.
 */
static int take_write(struct canopen_drive *drive, const struct canopen_event *event)
{
	struct axis *axis;
	int object = locate_input(drive, event, &axis);
	struct cia402_axis *logic;
	int result = 0;

	if (object < 0)
		return 0;
	logic = &axis->logic;
	if (drive->step_due ||
	    (logic->written[object] && logic->value[OBJ_CONTROLWORD] != logic->last_controlword))
		result = canopen_402_drive_step(drive, 0);
	canopen_402_write(logic, object,
			  canopen_402_decode(&axis->binding, object, event->object.value));
	drive->step_due = event->object.source != CANOPEN_SOURCE_RPDO &&
			  (object == OBJ_CONTROLWORD || object == OBJ_MODE);
	return result;
}

static int take_sync(struct canopen_drive *drive)
{
	int result = drive->step_due ? canopen_402_drive_step(drive, 0) : 0;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		axis->logic.sync = true;
	drive->step_due = true;
	return result;
}

/* Configuration tools write a file's defaults back, so those always pass. */
static int answer(struct canopen_drive *drive, const struct canopen_event *request)
{
	struct axis *axis;
	int object = locate_input(drive, request, &axis), result;
	int64_t value;
	bool accept;

	if (object < 0 || !canopen_402_is_choice(object))
		return 0;
	value = canopen_402_decode(&axis->binding, object, request->object.value);
	accept = canopen_402_accepts(&axis->logic, object, value) ||
		 value == axis->binding.entries[object].default_value;
	/* Without a jerk to go by, the ramps would stay linear. */
	if (object == OBJ_RAMP_SHAPE && value != axis->binding.entries[object].default_value &&
	    value && !axis->binding.entries[OBJ_JERK].type.size && !axis->logic.value[OBJ_JERK])
		accept = false;
	result = canopen_reply(drive->base.device, request, accept ? 0 : CANOPEN_ABORT_VALUE);
	return result && result != -ESTALE ? result : 1;
}

/* An earlier command may yet switch the power on, so it is obeyed first. */
static int lose_master(struct canopen_drive *drive, uint16_t code)
{
	int result = canopen_402_drive_step(drive, 0);

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		canopen_402_connection_lost(&axis->logic, code);
	drive->step_due = true;
	return result;
}

/* The application stalled, so its motors ran unattended and commands may have been lost. */
static int fail_stalled(struct canopen_drive *drive)
{
	int result = canopen_402_drive_step(drive, 0);

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		if (cia402_live(&axis->logic))
			axis->logic.pending_fault = CANOPEN_EMCY_APPLICATION;
	drive->step_due = true;
	return result;
}

static int take_error(struct canopen_drive *drive, uint16_t code)
{
	switch (code) {
	case CANOPEN_EMCY_APPLICATION:
		return fail_stalled(drive);
	case CANOPEN_EMCY_SYNC_TIMEOUT:
	case CANOPEN_EMCY_HEARTBEAT:
	case CANOPEN_EMCY_RPDO_TIMEOUT:
		return lose_master(drive, code);
	default:
		return 0;
	}
}

static int load(struct canopen_drive *drive)
{
	int result = 0;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		result = result ?: canopen_402_load(&axis->binding, &axis->logic);
	return result;
}

/* Also what an agent restores, which is complete only at the boot-up. */
int canopen_402_load_all(struct canopen_drive *drive)
{
	int result = load(drive);

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		result = result ?: canopen_402_home_load(&axis->home, &axis->logic) ?:
			 canopen_402_list_methods(&axis->binding, &axis->logic);
	return result;
}

/* The node has ended the errors, but a step for an earlier event may have raised one since. */
static int take_reset(struct canopen_drive *drive)
{
	int result = 0;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
		canopen_402_reset(&axis->logic);
		if (!(drive->hardware.flags & CANOPEN_DRIVE_STAGED))
			canopen_402_cut_power(drive, axis);
		result = result ?: canopen_402_withdraw_faults(drive, axis);
	}
	return result ?: load(drive) ?: canopen_402_drive_step(drive, 0);
}

/* The error register is to be clear by the time that the master reads it. */
static int take_communication_reset(struct canopen_drive *drive)
{
	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		canopen_402_master_returned(&axis->logic);
	return canopen_402_drive_step(drive, 0);
}

static int take_state(struct canopen_drive *drive, const struct canopen_event *event)
{
	if (event->nmt.state == CANOPEN_STATE_STOPPED ||
	    event->nmt.state == CANOPEN_STATE_INITIALISING)
		return lose_master(drive, CANOPEN_EMCY_COMMUNICATION);
	/* An agent may set stored values right up to the boot-up. */
	return event->nmt.previous == CANOPEN_STATE_INITIALISING ? canopen_402_load_all(drive) : 0;
}

static int take_event(struct canopen_drive *drive, const struct canopen_event *event)
{
	switch (event->type) {
	case CANOPEN_EVENT_WRITE:
		return take_write(drive, event);
	case CANOPEN_EVENT_SYNC:
		return take_sync(drive);
	case CANOPEN_EVENT_DOWNLOAD:
		return answer(drive, event);
	case CANOPEN_EVENT_STATE:
		return take_state(drive, event);
	case CANOPEN_EVENT_RESET:
		return event->nmt.command == CANOPEN_NMT_RESET_NODE ? take_reset(drive) :
		       take_communication_reset(drive);
	case CANOPEN_EVENT_ERROR:
		return event->error.active ? take_error(drive, event->error.code) : 0;
	case CANOPEN_EVENT_BUS:
		return event->bus.state >= CANOPEN_BUS_OFF ?
		       lose_master(drive, CANOPEN_EMCY_BUS_OFF) : 0;
	case CANOPEN_EVENT_OVERFLOW:
		return fail_stalled(drive) ?: canopen_402_load_all(drive);
	case CANOPEN_EVENT_DICTIONARY:
		return canopen_fail(ENODEV, "the drive's dictionary was replaced");
	default:
		return 0;
	}
}

int canopen_drive_event(struct canopen_drive *drive, const struct canopen_event *event)
{
	if (drive->failure.error)
		return canopen_fail_again(&drive->failure);
	return canopen_402_check(drive, take_event(drive, event));
}
