// SPDX-License-Identifier: GPL-2.0
/* An errno alone does not name a cause. Each file keeps the story of its latest failure. */
#include "file.h"

static const struct {
	u32 abort;
	int err;
	const char *why;
} canopen_aborts[] = {
	{ CANOPEN_ABORT_NO_OBJECT, -ENOENT, "no such object" },
	{ CANOPEN_ABORT_NO_SUBINDEX, -ENOENT, "no such sub-index" },
	{ CANOPEN_ABORT_TOO_LONG, -EMSGSIZE, "the value is too long" },
	{ CANOPEN_ABORT_TOO_SHORT, -EMSGSIZE, "the value is too short" },
	{ CANOPEN_ABORT_TOO_HIGH, -ERANGE, "the value is above the high limit" },
	{ CANOPEN_ABORT_TOO_LOW, -ERANGE, "the value is below the low limit" },
	{ CANOPEN_ABORT_NOT_MAPPABLE, -ERANGE, "the object cannot be mapped so" },
	{ CANOPEN_ABORT_PDO_LENGTH, -ERANGE, "the mapping does not fit the PDO" },
	{ CANOPEN_ABORT_INCOMPATIBLE, -ERANGE, "the value clashes with another entry" },
	{ CANOPEN_ABORT_ACCESS, -EBUSY, "the PDO must be invalid, and its count 0 for an entry" },
	{ CANOPEN_ABORT_STATE, -EBUSY, "the value cannot change in this state" },
	{ CANOPEN_ABORT_HARDWARE, -ENXIO, "no agent is there to store parameters" },
	{ CANOPEN_ABORT_APPLICATION, -ERANGE, "that is not the command's signature" },
	{ CANOPEN_ABORT_READ_ONLY, -EPERM, "the entry cannot be set this way" },
	{ CANOPEN_ABORT_NO_MEMORY, -ENOSPC, "the values together would be longer than 64 MiB" },
	{ CANOPEN_ABORT_VALUE, -ERANGE, "the value is not valid" },
};

static __printf(4, 5) int canopen_note(struct canopen_file *file, int err, u32 record,
				       const char *format, ...)
{
	struct canopen_failure *failure = &file->failure;
	va_list args;

	lockdep_assert_held(&file->node->lock);
	memset(failure, 0, sizeof(*failure));
	failure->error = -err;
	failure->record = record;
	va_start(args, format);
	vsnprintf(failure->message, sizeof(failure->message), format, args);
	va_end(args);
	return err;
}

int canopen_fail_locked(struct canopen_file *file, int err, const char *why)
{
	return canopen_note(file, err, 0, "%s", why);
}

int canopen_fail_record(struct canopen_file *file, int err, u32 record, const char *why)
{
	spin_lock_bh(&file->node->lock);
	canopen_note(file, err, record, "%s", why);
	spin_unlock_bh(&file->node->lock);
	return err;
}

int canopen_fail(struct canopen_file *file, int err, const char *why)
{
	return canopen_fail_record(file, err, 0, why);
}

int canopen_fail_entry_locked(struct canopen_file *file, int err, u32 record, u32 key,
			      const char *why)
{
	canopen_note(file, err, record, "%04X:%02X: %s", key >> 8, key & 0xff, why);
	file->failure.index = key >> 8;
	file->failure.subindex = key & 0xff;
	file->failure.cause_offset = strlen("0000:00: ");
	return err;
}

int canopen_fail_abort_locked(struct canopen_file *file, u32 record, u32 key, u32 abort)
{
	unsigned int i = 0;
	int err;

	/* The last row stands for any other code. */
	while (i < ARRAY_SIZE(canopen_aborts) - 1 && canopen_aborts[i].abort != abort)
		i++;
	err = canopen_fail_entry_locked(file, canopen_aborts[i].err, record, key,
					canopen_aborts[i].why);
	file->failure.abort_code = abort;
	return err;
}
