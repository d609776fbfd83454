// SPDX-License-Identifier: LGPL-2.1-or-later
/* A step of a drive: from the hardware through the axes to the node, and the last steps of all. */
#include <canopen/event.h>
#include <time.h>

#include "drive.h"

#define WIND_DOWN_STEP_NS 1000000

static void set_power(struct canopen_drive *drive, struct axis *axis, bool on)
{
	if (axis->power != on && drive->hardware.power)
		drive->hardware.power(drive->context, axis - drive->axes, on);
	axis->power = on;
}

static void step_axis(struct canopen_drive *drive, struct axis *axis, int64_t elapsed_ns)
{
	unsigned int number = axis->logic.setup.number;
	struct canopen_drive_feedback feedback = {};
	struct canopen_drive_demand demand;

	drive->hardware.sense(drive->context, number, &feedback);
	canopen_402_step(&axis->logic, &feedback, (double)elapsed_ns / NS_PER_S, &demand);
	set_power(drive, axis, demand.stage >= CANOPEN_STAGE_POWERED);
	axis->position = axis->logic.feedback.position;
	drive->hardware.demand(drive->context, number, &demand);
}

void canopen_402_cut_power(struct canopen_drive *drive, struct axis *axis)
{
	const struct canopen_drive_demand off = { .position = axis->position };

	if (!axis->power && axis->logic.stages.asked == CANOPEN_STAGE_OFF)
		return;
	set_power(drive, axis, false);
	drive->hardware.demand(drive->context, axis - drive->axes, &off);
}

/* Whether the motor must go on holding a load, @waited_ns after its brake was applied. */
static bool must_hold(const struct axis *axis, int64_t waited_ns)
{
	const int64_t *value = axis->logic.value;

	return axis->logic.stages.held >= CANOPEN_STAGE_POWERED &&
	       waited_ns / 1000000 <= value[OBJ_STAGE_TIMEOUT] + value[OBJ_APPLY_DELAY];
}

/* No step will follow, so this takes those that the brakes need to close. */
void canopen_402_shut_down(struct canopen_drive *drive)
{
	const struct timespec pause = { .tv_nsec = WIND_DOWN_STEP_NS };
	int64_t positions[CANOPEN_DRIVE_AXES_MAX], start = now_ns(), last = start;
	bool holding = true;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
		int64_t *value = axis->logic.value;
		int64_t delay = value[OBJ_APPLY_DELAY], timeout = value[OBJ_STAGE_TIMEOUT];

		positions[axis - drive->axes] = value[OBJ_POSITION_ACTUAL];
		canopen_402_reset(&axis->logic);
		value[OBJ_APPLY_DELAY] = delay;
		value[OBJ_STAGE_TIMEOUT] = timeout;
	}
	while (holding) {
		int64_t now = now_ns();

		holding = false;
		for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
			if (must_hold(axis, now - start)) {
				step_axis(drive, axis, now - last);
				holding = true;
				continue;
			}
			canopen_402_cut_power(drive, axis);
			axis->logic.stages = (struct cia402_stages){};
		}
		last = now;
		if (holding)
			nanosleep(&pause, NULL);
	}
	for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
		canopen_402_reset(&axis->logic);
		axis->logic.value[OBJ_POSITION_ACTUAL] = positions[axis - drive->axes];
	}
}

/* A drive that has lost its node must not leave a motor running. It stays off from then on. */
int canopen_402_check(struct canopen_drive *drive, int result)
{
	if (result >= 0 || drive->failure.error)
		return result;
	canopen_keep_failure(&drive->failure, result);
	canopen_402_shut_down(drive);
	return canopen_fail_again(&drive->failure);
}

bool canopen_402_has_announced(const struct axis *axis, uint16_t code)
{
	for (unsigned int i = 0; i < axis->announced_count; i++)
		if (axis->announced[i] == code)
			return true;
	return false;
}

/* An error belongs to the node, so it ends only when no other axis or profile has it. */
int canopen_402_withdraw_faults(struct canopen_drive *drive, struct axis *axis)
{
	int result = 0;

	while (!result && axis->announced_count) {
		uint16_t code = axis->announced[--axis->announced_count];

		result = canopen_profile_end_error(&drive->base, code);
	}
	return result;
}

static int announce_fault(struct canopen_drive *drive, struct axis *axis)
{
	const struct cia402_fault *fault = &axis->logic.fault;
	int result;

	if (!fault->code || axis->logic.forgiven)
		return canopen_402_withdraw_faults(drive, axis);
	if (axis->announced_count == FAULTS_MAX || canopen_402_has_announced(axis, fault->code))
		return 0;
	axis->announced[axis->announced_count++] = fault->code;
	result = canopen_emcy_raise(drive->base.device, fault->code, fault->error_register,
				    fault->data);
	/* With no room for the error, the statusword and 603Fh still tell. */
	return result == -ENOSPC ? 0 : result;
}

int canopen_402_publish(struct canopen_drive *drive)
{
	struct canopen_value records[CANOPEN_DRIVE_AXES_MAX * CIA402_OUTPUTS];
	unsigned int count = 0;
	int result;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		count += canopen_402_collect(&axis->binding, &axis->logic, records + count);
	result = canopen_profile_write(&drive->base, records, count);
	for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
		result = result ?: announce_fault(drive, axis);
		if (axis->logic.home.keeping >= HOME_CHANGED)
			result = result ?: canopen_402_home_save(&axis->home, &axis->logic);
	}
	return result;
}

int canopen_402_drive_step(struct canopen_drive *drive, int64_t elapsed_ns)
{
	if (drive->failure.error)
		return canopen_fail_again(&drive->failure);
	drive->step_due = false;
	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		step_axis(drive, axis, elapsed_ns);
	return canopen_402_check(drive, canopen_402_publish(drive));
}
