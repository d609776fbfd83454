// SPDX-License-Identifier: GPL-2.0
/*
 * A record of every frame that was acknowledged. Reading canopen_wire/log in debugfs takes whole
 * records out, and never waits. A full log drops new records and counts them in log_lost.
 */
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/vmalloc.h>

#include "wire.h"

/* Times are nanoseconds of CLOCK_MONOTONIC. harness/timed.py has the same layout. */
struct record {
	s64 queued;
	s64 start;
	s64 end;
	u32 id;
	u8 port;
	u8 length;
	u8 flags;
	u8 padding;
	u8 data[CANFD_MAX_DLEN];
};

static unsigned int log_frames = 1 << 16;
module_param(log_frames, uint, 0444);
MODULE_PARM_DESC(log_frames, "How many frames the log holds");

static struct record *records;
static u64 written, taken;	/* under the wire's lock */
static u32 lost;
static DEFINE_MUTEX(reading);
static struct dentry *folder;

static struct record *record_at(u64 position)
{
	return &records[position & (log_frames - 1)];
}

void wire_log(const struct wire_segment *segment)
{
	const struct canfd_frame *can = &segment->frame.can;
	struct record *record = record_at(written);

	if (written - taken == log_frames) {
		lost++;
		return;
	}
	*record = (struct record){
		.queued = segment->frame.queued,
		.start = segment->start,
		.end = segment->end,
		.id = can->can_id,
		.port = segment->sender->number,
		.length = can->len,
		.flags = can->flags,
	};
	memcpy(record->data, can->data, can->len);
	written++;
}

static ssize_t log_read(struct file *file, char __user *buffer, size_t size, loff_t *position)
{
	size_t count = size / sizeof(struct record);
	unsigned long flags;
	ssize_t result;

	if (!count)
		return -EINVAL;

	mutex_lock(&reading);
	wire_lock(&flags);
	count = min_t(u64, count, written - taken);
	wire_unlock_unchanged(flags);

	count = min_t(size_t, count, records + log_frames - record_at(taken));
	result = count * sizeof(struct record);
	if (copy_to_user(buffer, record_at(taken), result)) {
		result = -EFAULT;
	} else {
		wire_lock(&flags);
		taken += count;
		wire_unlock_unchanged(flags);
	}
	mutex_unlock(&reading);
	return result;
}

static const struct file_operations log_operations = {
	.owner = THIS_MODULE,
	.open = nonseekable_open,
	.read = log_read,
};

int wire_log_init(void)
{
	if (!log_frames || log_frames > 1 << 22)
		return -ERANGE;
	log_frames = roundup_pow_of_two(log_frames);
	records = vmalloc(array_size(log_frames, sizeof(*records)));
	if (!records)
		return -ENOMEM;
	folder = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file("log", 0400, folder, NULL, &log_operations);
	debugfs_create_u32("log_lost", 0600, folder, &lost);
	return 0;
}

void wire_log_exit(void)
{
	debugfs_remove(folder);
	vfree(records);
}
