// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The way between no power and an open brake, for hardware that needs time for it.
 *
 * The stages are a ladder. The axis asks for the next rung up only when the hardware has confirmed
 * the one below. On the way down it stops on the rung "powered", and holds the motor there until
 * the brake has closed. If the hardware loses a rung that it had confirmed, nothing holds the
 * motor any more, so the axis drops to the bottom at once, which applies the brake.
 */
#include "axis.h"

#define EMCY_POWER_STAGE	0x5400
#define EMCY_BRAKE		0x7110

static void ask(struct cia402_stages *stages, enum canopen_drive_stage stage)
{
	stages->closing = stages->asked == CANOPEN_STAGE_RELEASED && stage == CANOPEN_STAGE_POWERED;
	stages->asked = stage;
	if (stages->held > stage)
		stages->held = stage;
	stages->waited = 0;
	stages->confirmed_for = -1;
	stages->settled = false;
}

static void raise_fault(struct cia402_axis *axis, uint16_t code)
{
	if (!axis->pending_fault)
		axis->pending_fault = code;
}

static double delay_ms(const struct cia402_axis *axis)
{
	if (axis->stages.asked == CANOPEN_STAGE_RELEASED)
		return axis->value[OBJ_RELEASE_DELAY];
	return axis->stages.closing ? axis->value[OBJ_APPLY_DELAY] : 0;
}

/* A brake that does not close leaves the motor to hold the load, so only that wait goes on. */
static void time_out(struct cia402_axis *axis)
{
	struct cia402_stages *stages = &axis->stages;

	if (stages->closing || stages->asked == CANOPEN_STAGE_RELEASED) {
		raise_fault(axis, EMCY_BRAKE);
	} else if (axis->feedback.stage > stages->asked) {
		raise_fault(axis, EMCY_POWER_STAGE);
		stages->settled = true;
	} else {
		raise_fault(axis, stages->asked == CANOPEN_STAGE_CHARGED ? EMCY_UNDERVOLTAGE :
									   EMCY_POWER_STAGE);
	}
}

/* Compares the hardware's stage with the one that the last step asked for. */
void canopen_402_stages_watch(struct cia402_axis *axis, double time)
{
	bool no_voltage = axis->feedback.flags & CANOPEN_DRIVE_NO_VOLTAGE;
	struct cia402_stages *stages = &axis->stages;
	uint32_t reported = axis->feedback.stage;

	if (reported < stages->held || (no_voltage && stages->asked != CANOPEN_STAGE_OFF)) {
		raise_fault(axis, no_voltage ? EMCY_UNDERVOLTAGE :
			    reported == CANOPEN_STAGE_POWERED ? EMCY_BRAKE : EMCY_POWER_STAGE);
		axis->stop = STOP_COAST;
		if (no_voltage || reported < CANOPEN_STAGE_POWERED)
			ask(stages, CANOPEN_STAGE_OFF);
		else
			ask(stages, CANOPEN_STAGE_POWERED);
		return;
	}
	if (stages->settled)
		return;

	stages->waited += time;
	stages->settled = canopen_402_held_for(&stages->confirmed_for, reported == stages->asked,
					       time, delay_ms(axis));
	if (reported == stages->asked)
		stages->held = stages->asked;
	else if (stages->waited * 1000 > axis->value[OBJ_STAGE_TIMEOUT])
		time_out(axis);
}

/* Takes the next step toward a stage, and returns true once the hardware is there. */
bool canopen_402_stages_reach(struct cia402_axis *axis, enum canopen_drive_stage wanted)
{
	struct cia402_stages *stages = &axis->stages;

	if (wanted > stages->asked && stages->settled)
		ask(stages, stages->asked + 1);
	else if (wanted < stages->asked && stages->asked == CANOPEN_STAGE_RELEASED)
		ask(stages, CANOPEN_STAGE_POWERED);
	else if (wanted < stages->asked && (stages->settled || !stages->closing))
		ask(stages, wanted);
	stages->busy = wanted != stages->asked || !stages->settled;
	return !stages->busy;
}
