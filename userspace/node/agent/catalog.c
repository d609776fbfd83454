// SPDX-License-Identifier: GPL-2.0
/* Which entries are parameters, and which of them a request is about. */
#include <canopen/profile.h>
#include <linux/canopen_protocol.h>
#include <stdlib.h>

#include "catalog.h"

bool group_has(unsigned int group, int key)
{
	unsigned int index = CANOPEN_KEY_INDEX(key);

	/* The configuration's date speaks for every group, so it changes with each. */
	if (group == CANOPEN_SUB_STORE_ALL || index == CANOPEN_INDEX_CONFIGURATION)
		return true;
	if (group == CANOPEN_SUB_STORE_COMMUNICATION)
		return index >= CANOPEN_INDEX_COMMUNICATION && index < CANOPEN_INDEX_MANUFACTURER;
	if (group == CANOPEN_SUB_STORE_APPLICATION)
		return index >= CANOPEN_INDEX_PROFILE && index <= CANOPEN_INDEX_PROFILE_LAST;
	return index >= CANOPEN_INDEX_MANUFACTURER && index < CANOPEN_INDEX_PROFILE;
}

const char *group_name(unsigned int group)
{
	if (group == CANOPEN_SUB_STORE_ALL)
		return "all";
	if (group == CANOPEN_SUB_STORE_COMMUNICATION)
		return "communication";
	return group == CANOPEN_SUB_STORE_APPLICATION ? "application" : "manufacturer";
}

static int compare_key(const void *key, const void *entry)
{
	return *(const int *)key - ((const struct catalog_entry *)entry)->key;
}

const struct catalog_entry *catalog_find(const struct catalog *catalog, int key)
{
	return bsearch(&key, catalog->entries, catalog->count, sizeof(*catalog->entries),
		       compare_key);
}

int catalog_read(struct catalog *catalog)
{
	const uint32_t both = CANOPEN_ENTRY_READ | CANOPEN_ENTRY_WRITE;
	struct canopen_entry_info entry;
	struct canopen_info info;
	int result = canopen_get_info(catalog->device, &info);

	if (result)
		return result;
	catalog->generation = info.generation;
	catalog->queued = info.features & CANOPEN_FEATURE_STORE_REQUESTS;
	catalog->entries = cli_need(reallocarray(catalog->entries, info.entries + 1,
						 sizeof(*catalog->entries)));
	for (catalog->count = 0; catalog->count < info.entries; catalog->count++) {
		int key = canopen_get_entry_at(catalog->device, catalog->count, &entry);
		int never_stored = canopen_never_stored(catalog->device, key);
		bool marked;

		if (never_stored < 0)
			return never_stored;
		marked = entry.flags & CANOPEN_ENTRY_STORE && !never_stored;
		catalog->entries[catalog->count] = (struct catalog_entry){
			.key = key,
			.type = entry.type,
			.relative = entry.flags & CANOPEN_ENTRY_DEFAULT_NODE_ID,
			.parameter = marked || ((entry.flags & both) == both && !never_stored),
			.marked = marked,
			.own = marked && !(entry.flags & CANOPEN_ENTRY_WRITE),
			.default_bits = entry.default_value,
		};
	}
	return 0;
}

bool catalog_is_stale(const struct catalog *catalog)
{
	struct canopen_info info;

	return !canopen_get_info(catalog->device, &info) && info.generation != catalog->generation;
}

bool request_covers(const struct catalog *catalog, const struct canopen_store_request *request,
		    int key)
{
	const struct catalog_entry *entry;

	if (request->type == CANOPEN_EVENT_STORE) {
		for (size_t i = 0; i < request->count; i++)
			if ((int)request->keys[i] == key)
				return true;
		return false;
	}
	if (!group_has(request->subindex, key))
		return false;
	if (request->type == CANOPEN_EVENT_SAVE)
		return true;
	entry = catalog_find(catalog, key);
	return !entry || !entry->own;
}

/* An entry that the dictionary lacks reads as 0. */
static uint64_t setting(const struct catalog *catalog, const struct stored_set *set, int key)
{
	const struct catalog_entry *entry = catalog_find(catalog, key);
	const struct stored_value *value = set_find(set, key);

	if (!entry || !canopen_type_size(entry->type))
		return 0;
	if (value && value->type == entry->type)
		return cli_value_bits(value->data, value->size);
	return entry->default_bits;
}

static void mark_mapped(const struct catalog *catalog, const struct stored_set *set,
			unsigned int index, bool *mapped)
{
	unsigned int mapping_index = index + CANOPEN_MAPPING_OFFSET;
	uint64_t cob_id = setting(catalog, set, CANOPEN_KEY(index, CANOPEN_SUB_PDO_COB_ID));
	uint64_t count = setting(catalog, set, CANOPEN_KEY(mapping_index, 0));

	if (cob_id & CANOPEN_COB_INVALID || count > CANOPEN_MAPPING_MAX)
		return;
	for (unsigned int i = 1; i <= count; i++) {
		uint32_t mapping = setting(catalog, set, CANOPEN_KEY(mapping_index, i));
		const struct catalog_entry *entry = catalog_find(catalog, mapping >> 8);

		if (entry)
			mapped[entry - catalog->entries] = true;
	}
}

bool *catalog_find_mapped(const struct catalog *catalog, const struct stored_set *set)
{
	bool *mapped = cli_need(calloc(catalog->count + 1, sizeof(*mapped)));

	for (unsigned int i = 0; i < CANOPEN_PDOS_MAX; i++)
		mark_mapped(catalog, set, CANOPEN_INDEX_RPDO + i, mapped);
	return mapped;
}
