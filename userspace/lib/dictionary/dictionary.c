// SPDX-License-Identifier: LGPL-2.1-or-later
/* A dictionary in memory: a sorted array of entries that the kernel would accept. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <linux/canopen_netlink.h>

#include "internal.h"

struct canopen_dictionary *canopen_dictionary_new(void)
{
	struct canopen_dictionary *dict = calloc(1, sizeof(*dict));

	if (!dict)
		canopen_fail_memory();
	return dict;
}

void canopen_dictionary_free(struct canopen_dictionary *dict)
{
	if (!dict)
		return;
	canopen_arena_free(&dict->arena);
	free(dict->device_info);
	free(dict->notes);
	free(dict->entries);
	free(dict);
}

static uint32_t key_of(const struct canopen_entry *entry)
{
	return entry->index << 8 | entry->subindex;
}

/* The position of the first entry that is not below @key. */
static size_t position_of(const struct canopen_dictionary *dict, uint32_t key)
{
	size_t low = 0, high = dict->count;

	if (high && key_of(&dict->entries[high - 1]) < key)
		return high;
	while (low < high) {
		size_t middle = (low + high) / 2;

		if (key_of(&dict->entries[middle]) < key)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static bool limit_is_valid(unsigned int type, uint64_t limit)
{
	return limit <= (canopen_type_mask(type) | UINT8_MAX) && !canopen_bits_are_nan(type, limit);
}

static bool number_is_valid(const struct canopen_entry *entry, size_t size)
{
	uint32_t flags = entry->flags;

	if (entry->default_size && entry->default_size != size)
		return false;
	if (entry->value && entry->value_size != size)
		return false;
	if (canopen_bits_load(entry->default_value, entry->default_size) >
	    canopen_type_mask(entry->type))
		return false;
	if (!canopen_type_is_integer(entry->type) &&
	    (flags & (CANOPEN_ENTRY_DEFAULT_NODE_ID | ENTRY_LIMITS_NODE_ID)))
		return false;
	if ((flags & CANOPEN_ENTRY_LOW_LIMIT) && !limit_is_valid(entry->type, entry->low_limit))
		return false;
	if ((flags & CANOPEN_ENTRY_HIGH_LIMIT) && !limit_is_valid(entry->type, entry->high_limit))
		return false;
	return (flags & ENTRY_LIMITS) != ENTRY_LIMITS || (flags & ENTRY_LIMITS_NODE_ID) ||
	       !canopen_bits_above(entry->type, entry->low_limit, entry->high_limit);
}

static bool entry_is_valid(const struct canopen_entry *entry)
{
	size_t size = canopen_type_size(entry->type);
	unsigned int code = entry->object_code;

	if (!entry->index || !canopen_type_name(entry->type))
		return false;
	if (entry->padding || entry->reserved[0] || entry->reserved[1])
		return false;
	if (code && code != CANOPEN_OBJECT_DOMAIN &&
	    (code < CANOPEN_OBJECT_DEFTYPE || code > CANOPEN_OBJECT_RECORD))
		return false;
	if (entry->flags >= CANOPEN_ENTRY_NEEDS_CLAIM << 1 ||
	    ((entry->flags & CANOPEN_ENTRY_CONST) && (entry->flags & CANOPEN_ENTRY_WRITE)))
		return false;
	if ((entry->flags & CANOPEN_ENTRY_STORE) &&
	    (entry->flags & (CANOPEN_ENTRY_NO_STORE | CANOPEN_ENTRY_CONST)))
		return false;
	if (entry->default_size && !entry->default_value)
		return false;
	if (size)
		return number_is_valid(entry, size);
	if (entry->capacity && entry->capacity < entry->default_size)
		return false;
	return !(entry->flags &
		 (CANOPEN_ENTRY_DEFAULT_NODE_ID | ENTRY_LIMITS | ENTRY_LIMITS_NODE_ID));
}

static bool entry_fits(const struct canopen_dictionary *dict, const struct canopen_entry *entry)
{
	return dict->count < CANOPEN_ENTRIES_MAX && entry->capacity <= CANOPEN_VALUE_MAX &&
	       entry->default_size <= CANOPEN_VALUE_MAX && entry->value_size <= CANOPEN_VALUE_MAX &&
	       dict->value_bytes + entry->default_size <= CANOPEN_VALUES_MAX &&
	       strlen(entry->name) <= CANOPEN_NAME_MAX &&
	       strlen(entry->object_name) <= CANOPEN_NAME_MAX;
}

/* Neighbours mostly share their object's name. */
static const char *copy_name(struct canopen_dictionary *dict, const char *name, const char *known)
{
	return strcmp(name, known) ? canopen_arena_copy(&dict->arena, name, strlen(name)) : known;
}

static int take_copies(struct canopen_dictionary *dict, struct canopen_entry *entry, size_t at)
{
	entry->name = copy_name(dict, entry->name, "");
	entry->object_name = copy_name(dict, entry->object_name,
				       at ? dict->entries[at - 1].object_name : "");
	entry->default_value =
		canopen_arena_copy(&dict->arena, entry->default_value, entry->default_size);
	if (entry->value) {
		entry->value = canopen_arena_copy(&dict->arena, entry->value, entry->value_size);
		if (!entry->value)
			return -ENOMEM;
	}
	return entry->name && entry->object_name && entry->default_value ? 0 : -ENOMEM;
}

static int make_room(struct canopen_dictionary *dict)
{
	size_t room = dict->room ? 2 * dict->room : 256;
	const struct canopen_notes **notes;
	struct canopen_entry *entries;

	if (dict->count < dict->room)
		return 0;
	entries = realloc(dict->entries, room * sizeof(*entries));
	if (!entries)
		return -ENOMEM;
	dict->entries = entries;
	notes = realloc(dict->notes, room * sizeof(*notes));
	if (!notes)
		return -ENOMEM;
	dict->notes = notes;
	dict->room = room;
	return 0;
}

static void normalise(struct canopen_entry *entry)
{
	static const uint64_t zero;

	entry->name = entry->name ?: "";
	entry->object_name = entry->object_name ?: "";
	entry->object_code = entry->object_code ?: CANOPEN_OBJECT_VAR;
	if (!entry->default_size) {
		entry->default_value = &zero;
		entry->default_size = canopen_type_size(entry->type);
	}
	if (canopen_type_size(entry->type))
		entry->capacity = 0;
	if (!(entry->flags & CANOPEN_ENTRY_LOW_LIMIT))
		entry->low_limit = 0;
	if (!(entry->flags & CANOPEN_ENTRY_HIGH_LIMIT))
		entry->high_limit = 0;
}

int canopen_dictionary_add(struct canopen_dictionary *dict, const struct canopen_entry *entry)
{
	size_t at = position_of(dict, key_of(entry));
	struct canopen_entry copy = *entry;

	if (!entry_is_valid(&copy))
		return canopen_fail(EINVAL, "entry %04X:%02X is not valid", copy.index,
				    copy.subindex);
	if (at < dict->count && key_of(&dict->entries[at]) == key_of(&copy))
		return canopen_fail(EEXIST, "entry %04X:%02X exists", copy.index, copy.subindex);
	normalise(&copy);
	if (!entry_fits(dict, &copy))
		return canopen_fail(E2BIG, "entry %04X:%02X passes a limit of size", copy.index,
				    copy.subindex);
	if (take_copies(dict, &copy, at) || make_room(dict))
		return canopen_fail_memory();

	memmove(&dict->entries[at + 1], &dict->entries[at], (dict->count - at) * sizeof(copy));
	memmove(&dict->notes[at + 1], &dict->notes[at], (dict->count - at) * sizeof(*dict->notes));
	dict->entries[at] = copy;
	dict->notes[at] = NULL;
	dict->count++;
	dict->value_bytes += copy.default_size;
	return 0;
}

size_t canopen_dictionary_count(const struct canopen_dictionary *dict)
{
	return dict->count;
}

const struct canopen_entry *canopen_dictionary_entry(const struct canopen_dictionary *dict,
						     size_t position)
{
	return position < dict->count ? &dict->entries[position] : NULL;
}

const struct canopen_entry *canopen_dictionary_find(const struct canopen_dictionary *dict,
						    uint16_t index, uint8_t subindex)
{
	uint32_t key = index << 8 | subindex;
	const struct canopen_entry *entry = canopen_dictionary_entry(dict, position_of(dict, key));

	return entry && key_of(entry) == key ? entry : NULL;
}

struct canopen_entry *canopen_dictionary_edit(struct canopen_dictionary *dict, uint16_t index,
					      uint8_t subindex)
{
	return (struct canopen_entry *)canopen_dictionary_find(dict, index, subindex);
}

int canopen_dictionary_set_value(struct canopen_dictionary *dict, uint16_t index,
				 uint8_t subindex, const void *value, size_t size)
{
	struct canopen_entry *entry = canopen_dictionary_edit(dict, index, subindex);
	size_t fixed;
	void *copy;

	if (!entry)
		return canopen_fail(ENOENT, "there is no entry %04X:%02X", index, subindex);
	fixed = canopen_type_size(entry->type);
	if (fixed ? size != fixed : size > CANOPEN_VALUE_MAX)
		return canopen_fail(EMSGSIZE, "entry %04X:%02X cannot hold %zu bytes", index,
				    subindex, size);
	if (entry->value && size && size <= entry->value_size) {
		memmove((void *)entry->value, value, size);
	} else {
		copy = canopen_arena_copy(&dict->arena, value, size);
		if (!copy)
			return canopen_fail_memory();
		entry->value = copy;
	}
	entry->value_size = size;
	return 0;
}

const char *canopen_dictionary_device_info(const struct canopen_dictionary *dict)
{
	return dict->device_info ?: "";
}

int canopen_dictionary_set_device_info(struct canopen_dictionary *dict, const void *text,
				       size_t size)
{
	char *copy;

	if (size > CANOPEN_DEVICE_INFO_MAX)
		return canopen_fail(E2BIG, "the device information is longer than %d bytes",
				    CANOPEN_DEVICE_INFO_MAX);
	copy = strndup(size ? text : "", size);
	if (!copy)
		return canopen_fail_memory();
	free(dict->device_info);
	dict->device_info = copy;
	return 0;
}

unsigned int canopen_dictionary_node_id(const struct canopen_dictionary *dict)
{
	return dict->node_id;
}
