// SPDX-License-Identifier: LGPL-2.1-or-later
/* The axes' values and units, as the application sees them. */
#include "drive.h"

#define FIRST_KEY CANOPEN_KEY(CANOPEN_INDEX_PROFILE, 0)

/* Returns the object, or -1. */
int canopen_402_locate(const struct canopen_drive *drive, int key, unsigned int *axis)
{
	unsigned int first = drive->base.index_offset / CANOPEN_DRIVE_AXIS_STRIDE;

	*axis = CANOPEN_KEY_INDEX(key) - drive->hardware.records - CANOPEN_DRIVE_TIMING_RECORD -
		first;
	if (drive->hardware.flags & CANOPEN_DRIVE_STAGED && *axis < canopen_drive_axes(drive))
		return canopen_402_find_object(CANOPEN_KEY(CANOPEN_DRIVE_RECORDS,
							   CANOPEN_KEY_SUBINDEX(key)));
	*axis = (key - FIRST_KEY) / AXIS_KEYS - first;
	if (key < (int)FIRST_KEY || *axis >= canopen_drive_axes(drive))
		return -1;
	return canopen_402_find_object(key - (first + *axis) * AXIS_KEYS);
}

int canopen_drive_set(struct canopen_drive *drive, int key, int64_t value)
{
	unsigned int axis;
	int object = canopen_402_locate(drive, key, &axis);

	if (key < 0)
		return key;
	if (object < 0 || object >= CIA402_INPUTS)
		return canopen_fail_key(ENOENT, key, "the drive does not read it");
	if (value < cia402_type_min(canopen_402_objects[object].type) ||
	    value > cia402_type_max(canopen_402_objects[object].type))
		return canopen_fail_key(ERANGE, key, "its type cannot hold %lld", (long long)value);
	canopen_402_write(&drive->axes[axis].logic, object, value);
	return 0;
}

int canopen_drive_get(const struct canopen_drive *drive, int key, int64_t *value)
{
	unsigned int axis;
	int object = canopen_402_locate(drive, key, &axis);

	if (key < 0)
		return key;
	if (object < 0)
		return canopen_fail_key(ENOENT, key, "the drive does not use it");
	*value = drive->axes[axis].logic.value[object];
	return 0;
}

static bool can_convert(const struct canopen_drive *drive, unsigned int axis,
			unsigned int quantity, double value)
{
	if (canopen_drive_get_state(drive, axis) < 0)
		return false;
	if (quantity > CANOPEN_DRIVE_JERK)
		return !canopen_fail(EINVAL, "unknown quantity %u", quantity);
	if (!(fabs(value) < CIA402_LARGEST_READING))
		return !canopen_fail(ERANGE, "%g cannot be converted", value);
	return true;
}

double canopen_drive_to_master(const struct canopen_drive *drive, unsigned int axis,
			       unsigned int quantity, double value)
{
	if (!can_convert(drive, axis, quantity, value))
		return NAN;
	return canopen_402_to_master(&drive->axes[axis].logic, quantity, value);
}

double canopen_drive_from_master(const struct canopen_drive *drive, unsigned int axis,
				 unsigned int quantity, double value)
{
	if (!can_convert(drive, axis, quantity, value))
		return NAN;
	return canopen_402_from_master(&drive->axes[axis].logic, quantity, value);
}

unsigned int canopen_drive_axes(const struct canopen_drive *drive)
{
	return drive->end - drive->axes;
}

int canopen_drive_get_state(const struct canopen_drive *drive, unsigned int axis)
{
	if (axis >= canopen_drive_axes(drive))
		return canopen_fail(ENOENT, "the drive has no axis %u", axis);
	return drive->axes[axis].logic.state;
}
