// SPDX-License-Identifier: GPL-2.0
/* Building a dictionary from descriptions that are not trusted. */
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/vmalloc.h>

#include "../state.h"

#define CO_STRING_CAPACITY	255
#define CO_NAMES_ROOM		4080	/* with its header, a page of 4 KiB */
#define CO_LIMIT_FLAGS		(CANOPEN_ENTRY_LOW_LIMIT | CANOPEN_ENTRY_HIGH_LIMIT)
#define CO_LIMIT_NODE_ID_FLAGS	(CANOPEN_ENTRY_LOW_NODE_ID | CANOPEN_ENTRY_HIGH_NODE_ID)
#define CO_NODE_ID_FLAGS	(CANOPEN_ENTRY_DEFAULT_NODE_ID | CO_LIMIT_NODE_ID_FLAGS)
#define CO_KNOWN_FLAGS		(2 * CANOPEN_ENTRY_NEEDS_CLAIM - 1)

/* Takes exactly @count entries, from 1 to CANOPEN_ENTRIES_MAX. */
struct co_dict *co_dict_new(struct co_heap *heap, u32 count)
{
	struct co_dict *dict = kzalloc(sizeof(*dict), GFP_KERNEL);

	if (!dict)
		return NULL;
	/* kvcalloc() would round up to a power of two, or to huge pages. */
	dict->entries = vcalloc(count, sizeof(*dict->entries));
	if (!dict->entries) {
		kfree(dict);
		return NULL;
	}
	dict->heap = heap;
	dict->announced = count;
	INIT_LIST_HEAD(&dict->store_requests);
	INIT_LIST_HEAD(&dict->snapshots.old_values);
	return dict;
}

static void co_entry_free(struct co_heap *heap, struct co_entry *entry)
{
	struct co_value values[] = {
		co_entry_value(entry), co_entry_default(entry), co_entry_stored(entry),
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(values); i++)
		co_value_put(heap, &values[i]);
}

void co_dict_free(struct co_dict *dict)
{
	u32 i;

	if (!dict)
		return;
	for (i = 0; i < dict->count; i++)
		co_entry_free(dict->heap, &dict->entries[i]);
	co_services_free(dict);
	co_heap_collect(dict->heap);
	kfree(dict->device_info);
	vfree(dict->entries);
	while (dict->names) {
		struct co_names *page = dict->names;

		dict->names = page->previous;
		kfree(page);
	}
	kfree(dict);
}

static const char *co_spec_number_fault(const struct co_entry_spec *spec)
{
	unsigned int size = co_type_size(spec->type);

	if (spec->default_size && spec->default_size != size)
		return "the default's length is not that of its type";
	if (spec->capacity && spec->capacity != size)
		return "a number has no capacity of its own";
	if (spec->type == CANOPEN_TYPE_BOOLEAN && spec->default_size &&
	    *(const u8 *)spec->default_value > 1)
		return "a BOOLEAN default is neither 0 nor 1";
	if (spec->flags & CO_NODE_ID_FLAGS &&
	    (!co_type_is_integer(spec->type) || spec->type == CANOPEN_TYPE_BOOLEAN))
		return "only an integer can depend on the node-ID";
	if ((spec->low_limit | spec->high_limit) & ~co_low_bits(8 * size))
		return "a limit does not fit its type";
	if (co_type_is_nan(spec->type, spec->low_limit) ||
	    co_type_is_nan(spec->type, spec->high_limit))
		return "a limit is not a number";
	if ((spec->flags & (CO_LIMIT_FLAGS | CO_LIMIT_NODE_ID_FLAGS)) == CO_LIMIT_FLAGS &&
	    co_type_rank(spec->type, spec->low_limit) > co_type_rank(spec->type, spec->high_limit))
		return "the low limit is above the high limit";
	return NULL;
}

static const char *co_spec_fault(const struct co_dict *dict, const struct co_entry_spec *spec)
{
	if (dict->count == dict->announced)
		return "more entries than were announced";
	if (!spec->index)
		return "index 0 is not an object";
	if (dict->count &&
	    dict->entries[dict->count - 1].key >= CANOPEN_KEY(spec->index, spec->subindex))
		return "the entry is repeated or out of order";
	if (co_type_kind(spec->type) == CO_KIND_UNKNOWN)
		return "unknown data type";
	if (spec->object_code && spec->object_code != CANOPEN_OBJECT_DOMAIN &&
	    (spec->object_code < CANOPEN_OBJECT_DEFTYPE ||
	     spec->object_code > CANOPEN_OBJECT_RECORD))
		return "unknown object code";
	if (spec->flags & ~CO_KNOWN_FLAGS)
		return "unknown flags";
	if (spec->flags & CANOPEN_ENTRY_CONST && spec->flags & CANOPEN_ENTRY_WRITE)
		return "a constant cannot be writable";
	if (spec->flags & CANOPEN_ENTRY_STORE && spec->flags & CANOPEN_ENTRY_CONST)
		return "a constant cannot be stored";
	if (spec->flags & CANOPEN_ENTRY_STORE && spec->flags & CANOPEN_ENTRY_NO_STORE)
		return "the entry is marked both to be stored and never to be";
	if (spec->notes && strlen(spec->notes) > CANOPEN_ALL_NOTES_MAX - dict->note_bytes)
		return "the notes together are longer than 4 MiB";
	if (co_type_kind(spec->type) != CO_KIND_BYTES)
		return co_spec_number_fault(spec);
	if (spec->flags & (CO_LIMIT_FLAGS | CO_NODE_ID_FLAGS))
		return "a string or domain has no limits and no node-ID";
	if (spec->capacity > CANOPEN_VALUE_MAX)
		return "the capacity is above 16 MiB";
	return NULL;
}

static u32 co_spec_capacity(const struct co_entry_spec *spec)
{
	if (co_type_size(spec->type))
		return co_type_size(spec->type);
	if (spec->capacity)
		return spec->capacity;
	if (spec->type == CANOPEN_TYPE_DOMAIN)
		return CANOPEN_VALUE_MAX;
	if (spec->flags & (CANOPEN_ENTRY_RPDO | CANOPEN_ENTRY_TPDO) &&
	    spec->default_size <= CO_INLINE_MAX)
		return CO_INLINE_MAX;
	return CO_STRING_CAPACITY;
}

static int co_dict_grow_default(struct co_dict *dict, const u8 *data, u32 size, const char **why)
{
	struct co_entry *entry = &dict->entries[dict->count - 1];
	struct co_value value = co_entry_default(entry);
	int err;

	if (size > CANOPEN_VALUE_MAX - value.size) {
		*why = "a value is longer than 16 MiB";
		return -EMSGSIZE;
	}
	if (size > CANOPEN_VALUES_MAX - dict->default_bytes) {
		*why = "the values together are longer than 64 MiB";
		return -ENOSPC;
	}
	if (dict->last_grows)
		entry->capacity = max(entry->capacity, value.size + size);
	if (value.size + size > entry->capacity) {
		*why = "the default is longer than the capacity";
		return -EMSGSIZE;
	}

	err = co_value_append(dict->heap, &value, data, size, value.size + size, GFP_KERNEL);
	entry->default_value = value.data;
	entry->default_size = value.size;
	dict->default_bytes += size;
	*why = "out of memory";
	return err;
}

static char *co_join_names(struct co_dict *dict, const char *name, const char *object_name,
			   const char *notes)
{
	size_t first = strnlen(name, CANOPEN_NAME_MAX);
	size_t second = strnlen(object_name, CANOPEN_NAME_MAX);
	size_t third = strnlen(notes, CANOPEN_NOTES_MAX);
	size_t size = first + second + third + 3;
	struct co_names *page = dict->names;
	char *names;

	if (!page || size > page->room - page->used) {
		u32 room = max_t(u32, size, CO_NAMES_ROOM);

		page = kzalloc(sizeof(*page) + room, GFP_KERNEL);
		if (!page)
			return NULL;
		page->room = room;
		page->previous = dict->names;
		dict->names = page;
	}
	names = page->text + page->used;
	page->used += size;
	memcpy(names, name, first);
	memcpy(names + first + 1, object_name, second);
	memcpy(names + first + second + 2, notes, third);
	dict->note_bytes += third;
	return names;
}

int co_dict_add(struct co_dict *dict, const struct co_entry_spec *spec, const char **why)
{
	static const u8 zeros[CO_INLINE_MAX];
	struct co_entry *entry;

	*why = co_spec_fault(dict, spec);
	if (*why)
		return -EINVAL;

	entry = &dict->entries[dict->count];
	entry->names = co_join_names(dict, spec->name ?: "", spec->object_name ?: "",
				     spec->notes ?: "");
	if (!entry->names) {
		*why = "out of memory";
		return -ENOMEM;
	}
	entry->key = CANOPEN_KEY(spec->index, spec->subindex);
	entry->flags = spec->flags;
	entry->type = spec->type;
	entry->object_code = spec->object_code ?: CANOPEN_OBJECT_VAR;
	entry->has_default = !!spec->default_size;
	entry->capacity = co_spec_capacity(spec);
	entry->low_limit = spec->low_limit;
	entry->high_limit = spec->high_limit;
	entry->change_mask = ~0ULL;
	entry->hook = co_hook_find(entry);
	dict->last_grows = !spec->capacity;
	dict->count++;

	if (!spec->default_size)
		return co_dict_grow_default(dict, zeros, co_type_size(spec->type), why);
	return co_dict_grow_default(dict, spec->default_value, spec->default_size, why);
}

int co_dict_extend_default(struct co_dict *dict, const u8 *data, u32 size, const char **why)
{
	if (!dict->count || co_type_size(dict->entries[dict->count - 1].type)) {
		*why = "only the default of a string or domain can be continued";
		return -EINVAL;
	}
	return co_dict_grow_default(dict, data, size, why);
}

/* Takes over @info, which kmalloc() gave. The engine only keeps it for tools. */
void co_dict_set_device_info(struct co_dict *dict, void *info, u32 size)
{
	dict->device_info = info;
	dict->device_info_size = size;
}

int co_dict_finish(struct co_dict *dict, const char **why)
{
	u32 i;

	if (dict->count != dict->announced) {
		*why = "fewer entries than were announced";
		return -EINVAL;
	}

	/* The node adds its ID when it takes the dictionary. */
	for (i = 0; i < dict->count; i++) {
		struct co_entry *entry = &dict->entries[i];

		entry->value = co_value_get(co_entry_default(entry)).data;
		entry->size = entry->default_size;
	}
	dict->present_bytes = dict->default_bytes;

	if (co_services_alloc(dict)) {
		*why = "out of memory";
		return -ENOMEM;
	}
	return 0;
}
