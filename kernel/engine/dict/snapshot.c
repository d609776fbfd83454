// SPDX-License-Identifier: GPL-2.0
/*
 * A snapshot is the dictionary's values at the moment that a save was asked for. The agent may
 * read it much later.
 *
 * Taking one copies nothing. Instead, the first change of an entry after a snapshot sets the old
 * value aside, with the number of the latest snapshot. An entry's value in a snapshot is then the
 * earliest one that was set aside since, or the present value if there is none.
 *
 * If a value cannot be set aside, the change goes ahead and the snapshots are lost: their saves
 * fail, and the node runs on.
 */
#include <linux/hash.h>
#include <linux/slab.h>

#include "../state.h"

struct co_old_value {
	struct list_head link;
	struct hlist_node in_bucket;
	const struct co_entry *entry;
	struct co_value value;
	u64 snapshot;		/* the latest one at the time of the change */
};

static u32 co_old_value_bucket(const struct co_entry *entry)
{
	return hash_32(entry->key, CO_OLD_VALUE_HASH_BITS);
}

/* A bucket has the newest values first. */
static const struct co_old_value *co_old_value_find(const struct co_snapshots *snapshots,
						    u64 snapshot, const struct co_entry *entry)
{
	const struct co_old_value *old, *earliest = NULL;

	hlist_for_each_entry(old, &snapshots->buckets[co_old_value_bucket(entry)], in_bucket) {
		if (old->snapshot < snapshot)
			break;
		if (old->entry == entry)
			earliest = old;
	}
	return earliest;
}

u64 co_snapshot_take(struct co_dict *dict)
{
	dict->snapshots.newest = ++dict->snapshots.taken;
	return dict->snapshots.newest;
}

/* Says which snapshots may still be read. With @newest 0, none may. */
void co_snapshots_keep_only(struct co_dict *dict, u64 oldest, u64 newest)
{
	struct co_snapshots *snapshots = &dict->snapshots;
	struct co_old_value *old, *next;

	snapshots->newest = newest > snapshots->lost ? newest : 0;
	list_for_each_entry_safe(old, next, &snapshots->old_values, link) {
		if (snapshots->newest && old->snapshot >= oldest)
			break;
		list_del_init(&old->link);
		hlist_del_init(&old->in_bucket);
		co_value_put(dict->heap, &old->value);
		kfree(old);
		snapshots->count--;
	}
}

/* Call this before @entry changes, while ->newest is not 0. */
void co_snapshots_preserve(struct co_dict *dict, const struct co_entry *entry)
{
	struct co_snapshots *snapshots = &dict->snapshots;
	struct co_old_value *old = NULL;

	/* Communication objects count even if read-only: they say which entries RPDOs map. */
	if (!entry->hook && !co_store_may_hold(entry))
		return;
	if (co_old_value_find(snapshots, snapshots->newest, entry))
		return;

	if (snapshots->count < CO_OLD_VALUES_MAX)
		old = kzalloc(sizeof(*old), GFP_ATOMIC | __GFP_NOWARN);
	if (!old) {
		snapshots->lost = snapshots->taken;
		co_snapshots_keep_only(dict, 0, 0);
		return;
	}
	old->entry = entry;
	old->value = co_value_get(co_entry_value(entry));
	old->snapshot = snapshots->taken;
	INIT_LIST_HEAD(&old->link);
	list_add_tail(&old->link, &snapshots->old_values);
	hlist_add_head(&old->in_bucket, &snapshots->buckets[co_old_value_bucket(entry)]);
	snapshots->count++;
}

/* Gives a value to put, or returns false if the snapshot is lost. */
bool co_snapshot_read(const struct co_dict *dict, u64 snapshot, const struct co_entry *entry,
		      struct co_value *value)
{
	const struct co_old_value *old;

	if (snapshot <= dict->snapshots.lost)
		return false;
	old = co_old_value_find(&dict->snapshots, snapshot, entry);
	*value = co_value_get(old ? old->value : co_entry_value(entry));
	return true;
}
