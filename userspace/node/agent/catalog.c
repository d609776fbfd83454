// SPDX-License-Identifier: GPL-2.0
/* Which entries are parameters, and their present values. */
#include <endian.h>
#include <stdlib.h>

#include "catalog.h"

#define PROFILE_FIRST		0x6000
#define PROFILE_LAST		0x9fff
#define PROFILE_AXIS		0x800
#define PROFILE_IO		401
#define INDEX_CONTROLWORD	0x6040
#define MAPPING_MAX		64
#define COB_ID_FRAME		0x3fffffff	/* the identifier, and whether it has 29 bits */

struct key_range {
	int first;
	int last;
};

#define OBJECTS(first, last)	{ CANOPEN_KEY(first, 0), CANOPEN_KEY(last, 0xff) }

static const struct key_range commands[] = {
	OBJECTS(0x0000, 0x0fff),	/* data types */
	OBJECTS(0x1003, 0x1003),	/* error history */
	OBJECTS(0x1010, 0x1011),	/* store and restore */
	OBJECTS(0x1013, 0x1013),	/* time stamp */
	OBJECTS(0x1023, 0x1026),	/* commands to the operating system */
	OBJECTS(0x1f50, 0x1f51),	/* program download and control */
	{}
};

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

static bool in_ranges(const struct key_range *ranges, int key)
{
	for (; ranges->last; ranges++)
		if (key >= ranges->first && key <= ranges->last)
			return true;
	return false;
}

bool group_has(unsigned int group, int key)
{
	unsigned int index = CANOPEN_KEY_INDEX(key);

	/* The configuration's date speaks for every group, so it changes with each. */
	if (group == GROUP_ALL || index == INDEX_CONFIGURATION)
		return true;
	if (group == GROUP_COMMUNICATION)
		return index >= 0x1000 && index <= 0x1fff;
	if (group == GROUP_APPLICATION)
		return index >= PROFILE_FIRST && index <= PROFILE_LAST;
	return index >= 0x2000 && index < PROFILE_FIRST;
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

/* Profiles give the same index different meanings. A drive is known by its controlword. */
static bool is_set_point(const struct catalog *catalog, int key)
{
	const struct catalog_entry *device_type, *controlword;
	unsigned int index = CANOPEN_KEY_INDEX(key);
	int axis;

	if (index < PROFILE_FIRST || index > PROFILE_LAST)
		return false;
	axis = CANOPEN_KEY((index - PROFILE_FIRST) / PROFILE_AXIS * PROFILE_AXIS, 0);
	device_type = catalog_find(catalog, CANOPEN_KEY(0x1000, 0));
	controlword = catalog_find(catalog, CANOPEN_KEY(INDEX_CONTROLWORD, 0) + axis);
	if (controlword && canopen_type_size(controlword->type) > 1 &&
	    in_ranges(drive_set_points, key - axis))
		return true;
	return device_type && (uint16_t)device_type->default_bits == PROFILE_IO &&
	       in_ranges(io_outputs, key - axis);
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

		if (key < 0)
			return key;
		catalog->entries[catalog->count] = (struct catalog_entry){
			.key = key,
			.type = entry.type,
			.relative = entry.flags & CANOPEN_ENTRY_DEFAULT_NODE_ID,
			.parameter = (entry.flags & both) == both && !in_ranges(commands, key),
			.default_bits = entry.default_value,
		};
	}
	for (size_t i = 0; i < catalog->count; i++)
		if (is_set_point(catalog, catalog->entries[i].key))
			catalog->entries[i].parameter = false;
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
	uint64_t cob_id, count, mapping;
	int result = read_if_present(catalog, CANOPEN_KEY(index, PDO_COB_ID), &cob_id) ?:
		     read_if_present(catalog, CANOPEN_KEY(index + PDO_MAPPING, 0), &count);

	if (result || cob_id & COB_ID_INVALID || count > MAPPING_MAX)
		return result;
	for (unsigned int i = 1; !result && i <= count; i++) {
		const struct catalog_entry *entry;

		result = read_if_present(catalog, CANOPEN_KEY(index + PDO_MAPPING, i), &mapping);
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

	return entry->relative && !(is_cob_id ? difference & COB_ID_FRAME : difference);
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
		result = mark_mapped(catalog, INDEX_RPDO + i, mapped);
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
