// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Which profile each logical device of a node has.
 *
 * A logical device declares its profile in its last index, such as 67FFh, and 1000h speaks for the
 * first one too. Many files leave these out or at 0. The profile is then told from an entry that
 * no other profile has.
 */
#include "profile.h"

#define INDEX_LOGICAL_DEVICE_TYPE	0x67ff

/* An encoder has 6401:01 too, and a drive 6410:01, so the marks of I/O must come last. */
static const struct mark {
	uint16_t profile;
	uint16_t index;
	uint8_t subindex;
	uint8_t least_size;	/* so that an array's count is not taken for it */
} marks[] = {
	{ PROFILE_DRIVE, 0x6040, 0, 2 },	/* controlword */
	{ PROFILE_ENCODER, 0x6004, 0, 4 },	/* position */
	{ PROFILE_IO, 0x6000, 1, 1 },		/* digital inputs, in each width */
	{ PROFILE_IO, 0x6020, 1, 1 },
	{ PROFILE_IO, 0x6100, 1, 1 },
	{ PROFILE_IO, 0x6120, 1, 1 },
	{ PROFILE_IO, 0x6200, 1, 1 },		/* digital outputs */
	{ PROFILE_IO, 0x6220, 1, 1 },
	{ PROFILE_IO, 0x6300, 1, 1 },
	{ PROFILE_IO, 0x6320, 1, 1 },
	{ PROFILE_IO, 0x6401, 1, 1 },		/* analogue inputs and outputs */
	{ PROFILE_IO, 0x6411, 1, 1 },
};

/* Returns a device type, 0 if the entry is absent, or a negative errno. */
static int64_t read_type(struct canopen_device *device, unsigned int index)
{
	struct canopen_entry_info entry;
	int result = canopen_get_entry(device, CANOPEN_KEY(index, 0), &entry);

	if (result)
		return result == -ENOENT ? 0 : result;
	return (uint32_t)entry.default_value;
}

int64_t canopen_profile_device_type(struct canopen_device *device, unsigned int index_offset)
{
	int64_t type = read_type(device, INDEX_LOGICAL_DEVICE_TYPE + index_offset);

	return type || index_offset ? type : read_type(device, CANOPEN_INDEX_DEVICE_TYPE);
}

static int recognise(struct canopen_device *device, unsigned int index_offset)
{
	for (size_t i = 0; i < sizeof(marks) / sizeof(*marks); i++) {
		int key = CANOPEN_KEY(marks[i].index + index_offset, marks[i].subindex);
		struct canopen_entry_info entry;
		int result = canopen_get_entry(device, key, &entry);

		if (!result && canopen_type_size(entry.type) >= marks[i].least_size)
			return marks[i].profile;
		if (result && result != -ENOENT)
			return result;
	}
	return 0;
}

int canopen_profile_at(struct canopen_device *device, unsigned int index_offset)
{
	int64_t type = canopen_profile_device_type(device, index_offset);

	if (type < 0)
		return type;
	return (uint16_t)type ?: recognise(device, index_offset);
}

int canopen_profile_locate(struct profile *profile, int number, unsigned int first_index)
{
	if (first_index) {
		unsigned int offset = first_index - CANOPEN_INDEX_PROFILE;

		if (offset % CANOPEN_LOGICAL_DEVICE_STRIDE ||
		    offset / CANOPEN_LOGICAL_DEVICE_STRIDE >= CANOPEN_LOGICAL_DEVICES)
			return canopen_fail(EINVAL, "no logical device begins at %Xh", first_index);
		profile->index_offset = offset;
		return 0;
	}
	for (unsigned int i = 0; i < CANOPEN_LOGICAL_DEVICES; i++) {
		int found = canopen_profile_at(profile->device, i * CANOPEN_LOGICAL_DEVICE_STRIDE);

		if (found < 0)
			return found;
		if (found == number) {
			profile->index_offset = i * CANOPEN_LOGICAL_DEVICE_STRIDE;
			break;
		}
	}
	return 0;
}
