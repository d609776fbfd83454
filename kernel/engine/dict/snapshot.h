/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_SNAPSHOT_H
#define CO_SNAPSHOT_H

#include "entry.h"

#define CO_OLD_VALUES_MAX	4096
#define CO_OLD_VALUE_HASH_BITS	8

struct co_dict;

/* Snapshots are numbered from 1, in the order in which they were taken. */
struct co_snapshots {
	u64 newest;		/* the newest one that is still needed, or 0 */
	u64 taken;		/* how many so far */
	u64 lost;		/* those up to this one can no longer be read */
	u32 count;		/* of old values */
	struct list_head old_values;	/* oldest first */
	struct hlist_head buckets[BIT(CO_OLD_VALUE_HASH_BITS)];
};

u64 co_snapshot_take(struct co_dict *dict);
void co_snapshots_keep_only(struct co_dict *dict, u64 oldest, u64 newest);
void co_snapshots_preserve(struct co_dict *dict, const struct co_entry *entry);
bool co_snapshot_read(const struct co_dict *dict, u64 snapshot, const struct co_entry *entry,
		      struct co_value *value);

#endif
