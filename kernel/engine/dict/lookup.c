// SPDX-License-Identifier: GPL-2.0
/* Finding entries in the dictionary. */
#include <linux/string.h>

#include "../state.h"

const char *co_entry_name(const struct co_entry *entry)
{
	return entry->names;
}

const char *co_entry_object_name(const struct co_entry *entry)
{
	return entry->names + strlen(entry->names) + 1;
}

const char *co_entry_notes(const struct co_entry *entry)
{
	const char *object_name = co_entry_object_name(entry);

	return object_name + strlen(object_name) + 1;
}

/* Never changes while the dictionary lives, so it may be read outside a visit. */
struct co_contents co_dict_contents(const struct co_dict *dict)
{
	return (struct co_contents){
		dict->entries, dict->count, dict->device_info_size, dict->device_info,
	};
}

/* The first entry at or above @key, or the end of the array. */
struct co_entry *co_dict_seek(const struct co_dict *dict, u32 key)
{
	struct co_entry *first = dict->entries;
	u32 count = dict->count;

	while (count) {
		u32 half = count / 2;

		if (first[half].key < key) {
			first += half + 1;
			count -= half + 1;
		} else {
			count = half;
		}
	}
	return first;
}

/* Returns 0, or the abort code that says what is missing. */
u32 co_dict_lookup(const struct co_dict *dict, u32 key, struct co_entry **entry)
{
	struct co_entry *found = co_dict_seek(dict, key);
	bool inside = found < dict->entries + dict->count;

	if (inside && found->key == key) {
		*entry = found;
		return 0;
	}
	if ((inside && co_index(found) == key >> 8) ||
	    (found > dict->entries && co_index(found - 1) == key >> 8))
		return CANOPEN_ABORT_NO_SUBINDEX;
	return CANOPEN_ABORT_NO_OBJECT;
}

/* A communication parameter. Files disagree about widths, so any integer will do. */
struct co_entry *co_dict_param(const struct co_dict *dict, u16 index, u8 subindex)
{
	struct co_entry *entry;

	if (co_dict_lookup(dict, CANOPEN_KEY(index, subindex), &entry))
		return NULL;
	return co_type_is_integer(entry->type) ? entry : NULL;
}

u32 co_dict_number(const struct co_dict *dict, u16 index, u8 subindex, u32 fallback)
{
	const struct co_entry *entry = co_dict_param(dict, index, subindex);

	return entry ? entry->value.bits : fallback;
}

unsigned int co_dict_entries_of(const struct co_dict *dict, u16 index)
{
	return co_dict_seek(dict, CANOPEN_KEY(index + 1, 0)) -
	       co_dict_seek(dict, CANOPEN_KEY(index, 0));
}

/* How many parameters follow each other from sub-index 1. They are neighbours in the array. */
unsigned int co_dict_array_length(const struct co_dict *dict, u16 index)
{
	const struct co_entry *entry = co_dict_seek(dict, CANOPEN_KEY(index, 1));
	const struct co_entry *end = dict->entries + dict->count;
	unsigned int length = 0;

	for (; entry < end && length < 254; entry++, length++)
		if (entry->key != CANOPEN_KEY(index, length + 1) ||
		    !co_type_is_integer(entry->type))
			break;
	return length;
}
