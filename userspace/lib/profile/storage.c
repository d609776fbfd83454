// SPDX-License-Identifier: LGPL-2.1-or-later
/* The objects that must never be stored: commands, and the set-points of each profile. */
#include <canopen/profile.h>
#include <linux/canopen_protocol.h>

#include "device/device.h"
#include "dictionary/internal.h"
#include "profile.h"

#define SEVERAL_PROFILES	0xffff	/* in the upper half of 1000h */
#define INDEX_DIGITAL_OUTPUTS	0x6200
#define INDEX_MOTOR_DATA	0x6410
#define KEY_LOGICAL_DEVICE_TYPE	CANOPEN_KEY(0x67ff, 0)
#define KEY_CONTROLWORD		CANOPEN_KEY(0x6040, 0)

struct key_range {
	int first;
	int last;
};

#define OBJECTS(first, last)	{ CANOPEN_KEY(first, 0), CANOPEN_KEY(last, 0xff) }

/* A master may write these by SDO alone, so they cannot be told from the PDO mappings. */
static const struct key_range drive_set_points[] = {
	OBJECTS(0x6040, 0x6040),	/* controlword */
	OBJECTS(0x6042, 0x6042),	/* target velocity of velocity mode */
	OBJECTS(0x6071, 0x6071),	/* target torque */
	OBJECTS(0x607a, 0x607a),	/* target position */
	OBJECTS(0x60b0, 0x60b2),	/* position, velocity and torque offsets */
	OBJECTS(0x60c1, 0x60c1),	/* interpolation data */
	{ CANOPEN_KEY(0x60fe, 1), CANOPEN_KEY(0x60fe, 1) },	/* digital outputs */
	OBJECTS(0x60ff, 0x60ff),	/* target velocity */
	{}
};

static const struct key_range io_outputs[] = {
	OBJECTS(0x6200, 0x6200),	/* digital, by 8 bits */
	OBJECTS(0x6220, 0x6227),	/* by single bits */
	OBJECTS(0x6300, 0x6300),	/* by 16 bits */
	OBJECTS(0x6320, 0x6320),	/* by 32 bits */
	OBJECTS(0x6410, 0x6414),	/* analogue */
	{}
};

/* A drive is known by its controlword. In an I/O module, that key may be an array's count. */
static int is_drive_set_point(struct canopen_device *device, int key __attribute__((unused)),
			      int key_offset)
{
	struct canopen_entry_info entry;

	return canopen_get_entry(device, KEY_CONTROLWORD + key_offset, &entry) ?:
	       canopen_type_size(entry.type) > 1;
}

/* Returns the number of a logical device's profile, 0 if it is not given, or a negative errno. */
static int profile_number(struct canopen_device *device, int key_offset)
{
	uint64_t type = 0, own_type;
	int result = canopen_read_uint(device, CANOPEN_KEY(CANOPEN_INDEX_DEVICE_TYPE, 0), &type);

	if (result == -ENODEV)
		return result;
	if (type >> 16 != SEVERAL_PROFILES)
		return (uint16_t)type;
	if (!canopen_read_uint(device, KEY_LOGICAL_DEVICE_TYPE + key_offset, &own_type))
		return (uint16_t)own_type;
	/* 1000h speaks only for the first logical device. */
	return key_offset && (uint16_t)type != PROFILE_IO ? 0 : (uint16_t)type;
}

/* Many devices of another profile have outputs too, and those are known by their shape. */
static int is_io_output(struct canopen_device *device, int key, int key_offset)
{
	int profile = profile_number(device, key_offset), result;
	unsigned int index = CANOPEN_KEY_INDEX(key - key_offset);
	struct canopen_entry_info entry;

	if (profile < 0 || profile == PROFILE_IO)
		return profile < 0 ? profile : 1;
	result = canopen_get_entry(device, key, &entry);
	if (result || !entry.subindex)
		return result;
	/* A drive gives these indices no meaning of its own, but for the motor's data. */
	if (profile == PROFILE_DRIVE || !profile)
		return index != INDEX_MOTOR_DATA || (entry.object_code == CANOPEN_OBJECT_ARRAY &&
						     entry.type == CANOPEN_TYPE_INTEGER8);
	return index == INDEX_DIGITAL_OUTPUTS && entry.type == CANOPEN_TYPE_UNSIGNED8;
}

/*
 * Profiles give the same index different meanings, so a list counts only where its profile is.
 * The lists have the keys of the first logical device, and @key_offset leads to another's.
 */
static const struct {
	const struct key_range *set_points;
	int (*applies)(struct canopen_device *device, int key, int key_offset);
} profiles[] = {
	{ drive_set_points, is_drive_set_point },
	{ io_outputs, is_io_output },
};

static bool in_ranges(const struct key_range *ranges, int key)
{
	for (; ranges->last; ranges++)
		if (key >= ranges->first && key <= ranges->last)
			return true;
	return false;
}

int canopen_never_stored(struct canopen_device *device, int key)
{
	unsigned int index = CANOPEN_KEY_INDEX(key), logical_device;
	int result = canopen_check_key(key), key_offset;
	struct canopen_entry_info entry;

	if (result)
		return result;
	/* The objects below the communication area are data types. */
	if (index < CANOPEN_INDEX_COMMUNICATION || canopen_index_is_command(index))
		return 1;
	result = canopen_get_entry(device, key, &entry);
	if (result && result != -ENOENT)
		return result;
	if (!result && entry.flags & (CANOPEN_ENTRY_STORE | CANOPEN_ENTRY_NO_STORE))
		return !(entry.flags & CANOPEN_ENTRY_STORE);
	if (index < CANOPEN_INDEX_PROFILE || index > CANOPEN_INDEX_PROFILE_LAST)
		return 0;

	logical_device = (index - CANOPEN_INDEX_PROFILE) / CANOPEN_LOGICAL_DEVICE_STRIDE;
	key_offset = CANOPEN_KEY(logical_device * CANOPEN_LOGICAL_DEVICE_STRIDE, 0);
	for (size_t i = 0; i < sizeof(profiles) / sizeof(*profiles); i++) {
		if (!in_ranges(profiles[i].set_points, key - key_offset))
			continue;
		result = profiles[i].applies(device, key, key_offset);
		if (result && result != -ENOENT)
			return result;
	}
	return 0;
}
