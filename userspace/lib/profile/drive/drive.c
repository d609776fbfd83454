// SPDX-License-Identifier: LGPL-2.1-or-later
/* Making, running and freeing a drive. */
#include <stdlib.h>

#include "drive.h"

#define KNOWN_FLAGS		(2 * CANOPEN_DRIVE_HOME_READS_OFFSET - 1)
#define MAKERS_FIRST		0x2000
#define RECORDS			(CANOPEN_DRIVE_HOME_RECORD + CANOPEN_DRIVE_AXES_MAX)
#define QUEUE_SIZE		4096
#define HARDWARE_SIZE_1		(offsetof(struct canopen_drive_hardware, demand) + sizeof(void *))

int canopen_drive_step(struct canopen_drive *drive, int64_t elapsed_ns)
{
	return canopen_profile_step(&drive->base, elapsed_ns);
}

int canopen_drive_run(struct canopen_drive *drive, int64_t period_ns)
{
	/* A drive's first period begins with this call, not with a step. */
	if (!drive->base.stepped_ns)
		drive->base.stepped_ns = now_ns();
	return canopen_profile_run(&drive->base, period_ns);
}

static struct canopen_drive *drive_of(const struct profile *profile)
{
	return profile_owner(profile, struct canopen_drive);
}

static int drive_event(struct profile *profile, const struct canopen_event *event)
{
	return canopen_drive_event(drive_of(profile), event);
}

static int drive_step(struct profile *profile, int64_t elapsed_ns)
{
	return canopen_402_drive_step(drive_of(profile), elapsed_ns);
}

static void drive_fail(struct profile *profile, int result)
{
	canopen_402_check(drive_of(profile), result);
}

static bool drive_has_error(const struct profile *profile, uint16_t code)
{
	const struct canopen_drive *drive = drive_of(profile);

	for (const struct axis *axis = drive->axes; axis < drive->end; axis++)
		if (canopen_402_has_announced(axis, code))
			return true;
	return false;
}

static void drive_release(struct profile *profile)
{
	struct canopen_drive *drive = drive_of(profile);

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		canopen_402_claim_choices(&axis->binding, 0);
}

static const struct profile_type drive_type = {
	.needs = { .types = CANOPEN_DRIVE_EVENTS, .queue_size = QUEUE_SIZE },
	.event = drive_event,
	.step = drive_step,
	.fail = drive_fail,
	.has_error = drive_has_error,
	.release = drive_release,
};

static int take_hardware(struct canopen_drive_hardware *copy,
			 const struct canopen_drive_hardware *hardware)
{
	int result = canopen_profile_copy_hardware(copy, sizeof(*copy), hardware, HARDWARE_SIZE_1);

	if (result)
		return result;
	if (copy->flags & ~KNOWN_FLAGS)
		return canopen_fail(EINVAL, "unknown flags %#x", copy->flags);
	if (!copy->sense || !copy->demand)
		return canopen_fail(EINVAL, "the hardware needs both sense and demand");
	copy->records = copy->records ?: CANOPEN_DRIVE_RECORDS;
	if (copy->records < MAKERS_FIRST || copy->records > CANOPEN_INDEX_PROFILE - RECORDS)
		return canopen_fail(EINVAL, "the records at %04Xh are not among the manufacturer's",
				    copy->records);
	return 0;
}

/* Points *@list at a checked copy. Positive numbers are allowed only as homing methods. */
static int take_list(const struct canopen_drive *drive, const int8_t **list, int8_t *copy,
		     bool methods)
{
	const char *kind = methods ? "homing method" : "mode";
	unsigned int makers = 0;

	for (int i = 0; *list && (*list)[i]; i++) {
		int8_t number = (*list)[i];

		if (cia402_find(copy, number) >= 0)
			return canopen_fail(EINVAL, "%s %d is listed twice", kind, number);
		if (number > 0 && !(methods && canopen_402_homing_knows(number)))
			return canopen_fail(EINVAL, "a manufacturer's %s is negative, unlike %d",
					    kind, number);
		if (number < 0 && !drive->hardware.maker)
			return canopen_fail(EINVAL, "%s %d needs the function maker", kind, number);
		if (number < 0 && ++makers > CANOPEN_DRIVE_MAKER_MAX)
			return canopen_fail(EINVAL, "a manufacturer has at most %d %ss",
					    CANOPEN_DRIVE_MAKER_MAX, kind);
		copy[i] = number;
	}
	if (*list)
		*list = copy;
	return 0;
}

static int add_axis(struct canopen_drive *drive, unsigned int number)
{
	const struct canopen_drive_hardware *hardware = &drive->hardware;
	unsigned int logical_device = drive->base.index_offset / CANOPEN_DRIVE_AXIS_STRIDE + number;
	uint16_t home_index = hardware->records + CANOPEN_DRIVE_HOME_RECORD + logical_device;
	struct cia402_setup setup = { hardware, drive->context, number, 0 };
	struct axis *axis = &drive->axes[number];
	int result = canopen_402_bind(&axis->binding, drive->base.device, logical_device, hardware);

	if (!result && hardware->flags & CANOPEN_DRIVE_ABSOLUTE)
		result = canopen_402_home_bind(&axis->home, drive->base.device, home_index);
	if (result)
		return result;
	setup.modes = axis->binding.modes;
	canopen_402_init(&axis->logic, &setup);
	drive->end++;
	return canopen_402_claim_choices(&axis->binding, CANOPEN_CLAIM_DOWNLOAD);
}

/* In an encoder, the controlword's key is an array's count. */
static bool has_controlword(struct canopen_drive *drive, unsigned int logical_device)
{
	int key = canopen_402_objects[OBJ_CONTROLWORD].key + logical_device * AXIS_KEYS;
	struct canopen_entry_info info;

	return logical_device < CANOPEN_LOGICAL_DEVICES &&
	       !canopen_get_entry(drive->base.device, key, &info) &&
	       canopen_type_size(info.type) > 1;
}

static int find_axes(struct canopen_drive *drive)
{
	unsigned int first = 0;
	int result;

	while (first < CANOPEN_LOGICAL_DEVICES && !has_controlword(drive, first))
		first++;
	/* With no controlword anywhere, the failure names what 6000h lacks. */
	first %= CANOPEN_LOGICAL_DEVICES;
	drive->base.index_offset = first * CANOPEN_DRIVE_AXIS_STRIDE;

	result = add_axis(drive, 0);
	for (unsigned int number = 1; !result && has_controlword(drive, first + number); number++)
		result = add_axis(drive, number);
	return result;
}

struct canopen_drive *canopen_drive_new(struct canopen_device *device,
					const struct canopen_drive_hardware *hardware,
					void *context)
{
	struct canopen_drive_hardware copy;
	struct canopen_drive *drive;
	int result;

	if (take_hardware(&copy, hardware))
		return NULL;
	drive = calloc(1, sizeof(*drive));
	if (!drive) {
		canopen_fail_memory();
		return NULL;
	}
	drive->hardware = copy;
	drive->context = context;
	drive->end = drive->axes;
	result = canopen_profile_join(&drive->base, &drive_type, device) ?:
		 take_list(drive, &drive->hardware.maker_modes, drive->maker_modes, false) ?:
		 take_list(drive, &drive->hardware.homing_methods, drive->homing_methods, true) ?:
		 find_axes(drive) ?: canopen_402_load_all(drive);
	if (!result)
		return drive;
	canopen_profile_leave(&drive->base);
	free(drive);
	errno = -result;
	return NULL;
}

void canopen_drive_free(struct canopen_drive *drive)
{
	if (!drive)
		return;
	canopen_402_shut_down(drive);
	if (!drive->failure.error)
		canopen_402_publish(drive);
	canopen_profile_leave(&drive->base);
	free(drive);
}
