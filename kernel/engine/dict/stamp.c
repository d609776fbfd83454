// SPDX-License-Identifier: GPL-2.0
/*
 * 1020h, the stamp: the date and time that a master gives its configuration before it saves. A
 * master that reads them back skips configuring the node, so the stamp must read 0 whenever the
 * running parameters may not be the saved ones.
 */
#include <linux/string.h>

#include "../state.h"

static enum co_area co_area_of(const struct co_entry *entry)
{
	u16 index = co_index(entry);

	if (index < CANOPEN_INDEX_COMMUNICATION || index > CANOPEN_INDEX_PROFILE_LAST)
		return CO_AREA_OTHER;
	if (index < CANOPEN_INDEX_MANUFACTURER)
		return CO_AREA_COMMUNICATION;
	return index < CANOPEN_INDEX_PROFILE ? CO_AREA_MANUFACTURER : CO_AREA_PROFILE;
}

/* @group is a sub-index of 1010h. */
static bool co_group_covers(u8 group, enum co_area area)
{
	switch (group) {
	case CANOPEN_SUB_STORE_ALL:
		return true;
	case CANOPEN_SUB_STORE_COMMUNICATION:
		return area == CO_AREA_COMMUNICATION;
	case CANOPEN_SUB_STORE_APPLICATION:
		return area == CO_AREA_PROFILE;
	default:
		return area == CO_AREA_MANUFACTURER;
	}
}

static u64 co_stamp_now(const struct co_node *node)
{
	return node->dict->snapshots.taken + 1;
}

static void co_stamp_zero(struct co_node *node)
{
	u8 subindex;

	node->store.stamp.vouches = false;
	for (subindex = 1; subindex <= 2; subindex++) {
		struct co_entry *entry =
			co_dict_param(node->dict, CANOPEN_INDEX_CONFIGURATION, subindex);

		if (entry)
			co_set_quietly(node, entry, 0);
	}
}

/* The stamp vouches for the running parameters, unless some have changed after @snapshot. */
static void co_stamp_vouch(struct co_node *node, u64 snapshot)
{
	struct co_stamp *stamp = &node->store.stamp;
	unsigned int area;

	stamp->vouches = true;
	for (area = 0; area < CO_AREAS; area++)
		if (stamp->changed[area] > snapshot)
			co_stamp_zero(node);
}

/* A master may write the stamp first and the parameters afterwards. It stays until their save. */
void co_stamp_written(struct co_node *node, struct co_entry *entry, u64 old)
{
	node->store.stamp.vouches = false;
	node->store.stamp.written = co_stamp_now(node);
}

/* The running value of @entry is not the one that a reset would load. */
void co_stamp_note_difference(struct co_node *node, const struct co_entry *entry)
{
	node->store.stamp.changed[co_area_of(entry)] = co_stamp_now(node);
}

void co_stamp_master_changed(struct co_node *node, const struct co_entry *entry)
{
	/* Only the agent can tell a parameter that an RPDO may map from a set-point. */
	bool process_data = entry->flags & CANOPEN_ENTRY_RPDO &&
			    !(entry->flags & CANOPEN_ENTRY_STORE) &&
			    !(entry->marks & (CO_MARK_STORED | CO_MARK_PARAMETER));

	if (process_data || entry->flags & CANOPEN_ENTRY_NO_STORE || co_is_transient(entry))
		return;
	co_stamp_note_difference(node, entry);
	if (node->store.stamp.vouches)
		co_stamp_zero(node);
}

/* The values that @group had at @snapshot are on the disk. */
void co_stamp_saved(struct co_node *node, u8 group, u64 snapshot)
{
	struct co_stamp *stamp = &node->store.stamp;
	unsigned int area;

	for (area = 0; area < CO_AREAS; area++)
		if (co_group_covers(group, area) && stamp->changed[area] <= snapshot)
			stamp->changed[area] = 0;
	if (stamp->written <= snapshot)
		co_stamp_vouch(node, snapshot);
}

/* A reset of communication reloads the stamp, but not all the parameters that it stands for. */
void co_stamp_reloaded(struct co_node *node, bool all)
{
	struct co_stamp *stamp = &node->store.stamp;
	unsigned int area;

	if (all)
		memset(stamp->changed, 0, sizeof(stamp->changed));
	stamp->changed[CO_AREA_COMMUNICATION] = 0;
	stamp->written = 0;
	co_stamp_vouch(node, 0);

	/* A save that outlasts the reset will store other values than those just loaded. */
	if (all && node->dict->snapshots.newest)
		for (area = 0; area < CO_AREAS; area++)
			stamp->changed[area] = co_stamp_now(node);
}
