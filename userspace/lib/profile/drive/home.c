// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * An absolute encoder's home, in the dictionary and on the disk.
 *
 * The axis has the newest home, and keeps it through resets. The record matters when the program
 * starts: an axis that has never had a home takes the record's. From then on the record follows
 * the axis, and the node's agent is asked to store each change.
 */
#include <canopen/store.h>
#include <string.h>

#include "home.h"
#include "profile/profile.h"

enum { KNOWN, POSITION, READS, ENTRIES };

static const uint16_t types[ENTRIES] = {
	CANOPEN_TYPE_UNSIGNED8, CANOPEN_TYPE_REAL64, CANOPEN_TYPE_INTEGER32
};

static int key_of(const struct cia402_home_record *record, unsigned int entry)
{
	return CANOPEN_KEY(record->index, entry + 1);
}

int canopen_402_home_bind(struct cia402_home_record *record, struct canopen_device *device,
			  uint16_t index)
{
	*record = (struct cia402_home_record){ .device = device, .index = index };
	for (unsigned int entry = 0; entry < ENTRIES; entry++) {
		struct canopen_entry_info info;
		int result = canopen_get_entry(device, key_of(record, entry), &info);

		if (result && result != -ENOENT)
			return result;
		if (result || info.type != types[entry] || !(info.flags & CANOPEN_ENTRY_STORE))
			return canopen_fail_key(ENOENT, key_of(record, entry),
						"an absolute encoder's home needs a stored %s here",
						canopen_type_name(types[entry]));
	}
	return 0;
}

int canopen_402_home_load(const struct cia402_home_record *record, struct cia402_axis *axis)
{
	struct cia402_home *home = &axis->home;
	int64_t known, reads;
	double position;
	int result;

	if (!record->index)
		return 0;
	result = canopen_read_int(record->device, key_of(record, KNOWN), &known) ?:
		 canopen_read_real(record->device, key_of(record, POSITION), &position) ?:
		 canopen_read_int(record->device, key_of(record, READS), &reads);
	if (result)
		return result;

	if (!home->settled) {
		if (known && fabs(position) < CIA402_LARGEST_READING)
			canopen_402_restore_home(axis, position, reads);
	} else if (home->known ? !known || position != home->position || reads != home->reads :
				 known) {
		home->keeping = HOME_CHANGED;
	}
	return 0;
}

static int write_record(const struct cia402_home_record *record, const struct cia402_home *home)
{
	/* The entry that says "known" is written last, in case a master saves meanwhile. */
	return canopen_write_int(record->device, key_of(record, KNOWN), 0) ?:
	       canopen_write_real(record->device, key_of(record, POSITION), home->position) ?:
	       canopen_write_int(record->device, key_of(record, READS), home->reads) ?:
	       canopen_write_int(record->device, key_of(record, KNOWN), home->known);
}

int canopen_402_home_save(const struct cia402_home_record *record, struct cia402_axis *axis)
{
	const int keys[] = {
		key_of(record, KNOWN), key_of(record, POSITION), key_of(record, READS)
	};
	struct cia402_home *home = &axis->home;
	int result;

	if (home->keeping == HOME_CHANGED) {
		result = write_record(record, home);
		if (result)
			return result;
		result = canopen_store(record->device, keys, ENTRIES);
		if (result != -EAGAIN)
			home->keeping = result ? HOME_NOT_STORED : HOME_STORING;
	} else if (home->keeping == HOME_STORING) {
		result = canopen_store_done(record->device, keys[KNOWN]);
		if (result)
			home->keeping = result < 0 ? HOME_NOT_STORED : HOME_KEPT;
	}
	return 0;
}
