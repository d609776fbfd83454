// SPDX-License-Identifier: GPL-2.0
/* Which entries are parameters, and their present values. */
#include <canopen/profile.h>
#include <endian.h>
#include <linux/canopen_protocol.h>
#include <stdlib.h>

#include "catalog.h"

bool group_has(unsigned int group, int key)
{
	unsigned int index = CANOPEN_KEY_INDEX(key);

	/* The configuration's date speaks for every group, so it changes with each. */
	if (group == GROUP_ALL || index == CANOPEN_INDEX_CONFIGURATION)
		return true;
	if (group == GROUP_COMMUNICATION)
		return index >= CANOPEN_INDEX_COMMUNICATION && index < CANOPEN_INDEX_MANUFACTURER;
	if (group == GROUP_APPLICATION)
		return index >= CANOPEN_INDEX_PROFILE && index <= CANOPEN_INDEX_PROFILE_LAST;
	return index >= CANOPEN_INDEX_MANUFACTURER && index < CANOPEN_INDEX_PROFILE;
}

const char *group_name(unsigned int group)
{
	if (group == GROUP_ALL)
		return "all";
	if (group == GROUP_COMMUNICATION)
		return "communication";
	return group == GROUP_APPLICATION ? "application" : "manufacturer";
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
	catalog->entries = cli_need(reallocarray(catalog->entries, info.entries + 1,
						 sizeof(*catalog->entries)));
	for (catalog->count = 0; catalog->count < info.entries; catalog->count++) {
		int key = canopen_get_entry_at(catalog->device, catalog->count, &entry);
		int never_stored = canopen_never_stored(catalog->device, key);

		if (never_stored < 0)
			return never_stored;
		catalog->entries[catalog->count] = (struct catalog_entry){
			.key = key,
			.type = entry.type,
			.relative = entry.flags & CANOPEN_ENTRY_DEFAULT_NODE_ID,
			.parameter = (entry.flags & both) == both && !never_stored,
			.default_bits = entry.default_value,
		};
	}
	return 0;
}

/* An entry that the dictionary lacks reads as 0. */
static int read_if_present(const struct catalog *catalog, int key, uint64_t *value)
{
	*value = 0;
	return catalog_find(catalog, key) ? canopen_read_uint(catalog->device, key, value) : 0;
}

/* Sets @mapped, which parallels the entries, for those that the RPDO at @index maps if valid. */
static int mark_mapped(const struct catalog *catalog, unsigned int index, bool *mapped)
{
	unsigned int mapping_index = index + CANOPEN_MAPPING_OFFSET;
	uint64_t cob_id, count, mapping;
	int result = read_if_present(catalog, CANOPEN_KEY(index, CANOPEN_SUB_PDO_COB_ID),
				     &cob_id) ?:
		     read_if_present(catalog, CANOPEN_KEY(mapping_index, 0), &count);

	if (result || cob_id & CANOPEN_COB_INVALID || count > CANOPEN_MAPPING_MAX)
		return result;
	for (unsigned int i = 1; !result && i <= count; i++) {
		const struct catalog_entry *entry;

		result = read_if_present(catalog, CANOPEN_KEY(mapping_index, i), &mapping);
		entry = catalog_find(catalog, (uint32_t)mapping >> 8);
		if (entry)
			mapped[entry - catalog->entries] = true;
	}
	return result;
}

static bool follows_node_id(const struct catalog_entry *entry, uint64_t bits, uint8_t node_id)
{
	/* Switching a PDO on or off does not cut its identifier loose from the node-ID. */
	bool is_cob_id = entry->type == CANOPEN_TYPE_UNSIGNED32 &&
			 group_has(GROUP_COMMUNICATION, entry->key);
	uint64_t difference = bits ^ (entry->default_bits + node_id);

	return entry->relative && !(is_cob_id ? difference & CANOPEN_COB_FRAME : difference);
}

static void keep_value(const struct catalog_entry *entry, const struct canopen_batch *batch,
		       uint8_t node_id, struct stored_set *set)
{
	const void *data;
	size_t size = canopen_batch_get(batch, entry->key, &data);
	uint64_t bits = cli_value_bits(data, size), base = htole64(bits - node_id);
	bool relative = canopen_type_size(entry->type) && follows_node_id(entry, bits, node_id);

	set_add(set, entry->key, entry->type, relative ? &base : data, size)->relative = relative;
}

static int read_values(struct canopen_batch *batch, const struct catalog_entry **entries,
		       size_t count, uint8_t node_id, struct stored_set *set)
{
	int result;

	canopen_batch_clear(batch);
	for (size_t i = 0; i < count; i++)
		canopen_batch_add(batch, entries[i]->key);
	result = canopen_batch_read(batch);
	for (size_t i = 0; !result && i < count; i++)
		keep_value(entries[i], batch, node_id, set);
	return result;
}

int collect_values(const struct catalog *catalog, unsigned int group, uint8_t node_id,
		   struct stored_set *set)
{
	struct canopen_batch *batch = cli_need(canopen_batch_new(catalog->device));
	bool *mapped = cli_need(calloc(catalog->count + 1, sizeof(*mapped)));
	const struct catalog_entry *chosen[CANOPEN_BATCH_MAX];
	size_t before = set->count, count = 0;
	int result = 0;

	for (unsigned int i = 0; !result && i < CANOPEN_PDOS_MAX; i++)
		result = mark_mapped(catalog, CANOPEN_INDEX_RPDO + i, mapped);
	for (size_t i = 0; !result && i < catalog->count; i++) {
		const struct catalog_entry *entry = &catalog->entries[i];

		if (entry->parameter && !mapped[i] && group_has(group, entry->key))
			chosen[count++] = entry;
		if (count == ARRAY_SIZE(chosen) || i + 1 == catalog->count) {
			result = read_values(batch, chosen, count, node_id, set);
			count = 0;
		}
	}
	set_sort(set);
	free(mapped);
	canopen_batch_free(batch);
	return result ?: (int)(set->count - before);
}
