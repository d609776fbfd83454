// SPDX-License-Identifier: GPL-2.0
/* Handing stored values to the node, which loads them at each reset. */
#include <endian.h>
#include <errno.h>
#include <stdlib.h>

#include "catalog.h"

#define OBJECT_MAX	256	/* entries */

struct push {
	const struct catalog *catalog;
	struct canopen_batch *batch;
	struct stored_set *set;
	const struct canopen_store_request *request;
	unsigned int flags;	/* for every value */
	bool *mapped;		/* for each entry: an RPDO of the set maps it */
	int refused;
};

static bool covers(const struct push *push, int key)
{
	return request_covers(push->catalog, push->request, key);
}

static bool is_default(const struct catalog_entry *entry, const struct stored_value *value)
{
	return entry->type == value->type && canopen_type_size(entry->type) &&
	       entry->relative == value->relative &&
	       entry->default_bits == cli_value_bits(value->data, value->size);
}

static void refuse(struct push *push, struct stored_value *value, const char *cause)
{
	value->refused = true;
	push->refused++;
	cli_warn("stored value not loaded: %s", cause);
}

/* Refuses the values that the dictionary has no place for. */
static void screen(struct push *push)
{
	for (size_t i = 0; i < push->set->count; i++) {
		struct stored_value *value = &push->set->values[i];
		const struct catalog_entry *entry = catalog_find(push->catalog, value->key);
		const char *cause = "it is not a parameter that can be stored";
		char text[80];

		if (!covers(push, value->key) || (entry && is_default(entry, value)))
			continue;
		if (!entry)
			cause = "no such entry in the dictionary";
		else if (entry->type != value->type)
			cause = "its type has changed";
		else if (entry->parameter)
			continue;
		snprintf(text, sizeof(text), "%s: %s", cli_key(value->key).text, cause);
		refuse(push, value, text);
	}
}

/* A default needs no storing, and vendors' defaults do not all pass the checks of a download. */
static struct stored_value *value_for(const struct push *push, const struct catalog_entry *entry)
{
	struct stored_value *value = set_find(push->set, entry->key);

	return value && !value->refused && !is_default(entry, value) ? value : NULL;
}

/* With no @value, the entry goes back to its default. */
static void add(struct push *push, const struct catalog_entry *entry,
		const struct stored_value *value)
{
	unsigned int forget = CANOPEN_VALUE_FORGET;

	/* The node zeroes 1020h when the master changes a parameter, but not for process data. */
	if (push->catalog->queued &&
	    (!push->mapped[entry - push->catalog->entries] || set_find(push->set, entry->key)))
		forget |= CANOPEN_VALUE_PARAMETER;
	if (value)
		canopen_batch_set(push->batch, entry->key, value->data, value->size,
				  value->relative ? CANOPEN_VALUE_NODE_ID : 0);
	else
		canopen_batch_set(push->batch, entry->key, NULL, 0, forget);
}

static int flush(struct push *push)
{
	int result = canopen_batch_write(push->batch, push->flags);

	canopen_batch_clear(push->batch);
	return result;
}

/* The entries of one object. */
struct object {
	const struct catalog_entry *entries;
	size_t count;
};

static struct object object_at(const struct catalog *catalog, const struct catalog_entry *first)
{
	const struct catalog_entry *end = first;

	while (end < catalog->entries + catalog->count &&
	       CANOPEN_KEY_INDEX(end->key) == CANOPEN_KEY_INDEX(first->key))
		end++;
	return (struct object){ first, end - first };
}

/* Sub-index 0 comes last, since a mapping's count is checked against its entries. */
static const struct catalog_entry *parameter_at(const struct push *push, struct object object,
						size_t turn)
{
	size_t skip = !CANOPEN_KEY_SUBINDEX(object.entries->key);
	const struct catalog_entry *entry = &object.entries[(turn + skip) % object.count];

	return entry->parameter && covers(push, entry->key) ? entry : NULL;
}

/* Returns how many entries were added. */
static size_t add_object(struct push *push, struct object object, bool forget)
{
	size_t added = 0;

	for (size_t turn = 0; turn < object.count; turn++) {
		const struct catalog_entry *entry = parameter_at(push, object, turn);

		if (entry) {
			add(push, entry, forget ? NULL : value_for(push, entry));
			added++;
		}
	}
	return added;
}

/* Starts from the defaults, so that no older stored value conflicts with a new one. */
static int push_singly(struct push *push, struct object object)
{
	int result = add_object(push, object, true) ? flush(push) : 0;

	for (size_t turn = 0; !result && turn < object.count; turn++) {
		const struct catalog_entry *entry = parameter_at(push, object, turn);
		struct stored_value *value = entry ? value_for(push, entry) : NULL;

		if (!value)
			continue;
		add(push, entry, value);
		result = flush(push);
		if (result && result != -ENODEV) {
			refuse(push, value, canopen_last_error());
			result = 0;
		}
	}
	return result;
}

/* Most dictionaries fit one batch, so that a reset finds the old set or the new one. */
static int push_objects(struct push *push)
{
	const struct catalog_entry *next = push->catalog->entries, *unsent = next;
	const struct catalog_entry *end = next + push->catalog->count;
	size_t added = 0;
	int result = 0;

	while (!result && next < end) {
		struct object object = object_at(push->catalog, next);

		added += add_object(push, object, false);
		next += object.count;
		if (next < end && added + OBJECT_MAX <= CANOPEN_BATCH_MAX)
			continue;
		result = added ? flush(push) : 0;
		if (result && !(push->flags & CANOPEN_VALUE_CHECK)) {
			for (result = 0; !result && unsent < next; unsent += object.count) {
				object = object_at(push->catalog, unsent);
				result = push_singly(push, object);
			}
		}
		unsent = next;
		added = 0;
	}
	return result;
}

static bool was_refused(const struct push *push, int key)
{
	const struct stored_value *value = set_find(push->set, key);

	return value && value->refused;
}

static int mapping_key(unsigned int pdo_index, unsigned int subindex)
{
	return CANOPEN_KEY(pdo_index + CANOPEN_MAPPING_OFFSET, subindex);
}

static bool pdo_is_broken(const struct push *push, unsigned int index)
{
	const struct stored_value *count = set_find(push->set, mapping_key(index, 0));
	unsigned int used = count ? (uint8_t)cli_value_bits(count->data, count->size) : UINT8_MAX;

	for (unsigned int i = 0; i <= used; i++)
		if (was_refused(push, mapping_key(index, i)))
			return true;
	return was_refused(push, CANOPEN_KEY(index, CANOPEN_SUB_PDO_COB_ID));
}

/* Half of a stored PDO and half of a default one would put data into the wrong objects. */
static void switch_pdo_off(struct push *push, unsigned int index, const char *kind)
{
	int key = CANOPEN_KEY(index, CANOPEN_SUB_PDO_COB_ID);
	const struct catalog_entry *entry = catalog_find(push->catalog, key);
	struct stored_value off = { .size = sizeof(uint32_t) }, *stored;
	uint32_t cob_id;
	uint8_t none = 0;
	bool invalid, empty;

	if (!entry || !pdo_is_broken(push, index))
		return;
	stored = value_for(push, entry);
	cob_id = stored ? cli_value_bits(stored->data, stored->size) : entry->default_bits;
	cob_id = htole32(cob_id | CANOPEN_COB_INVALID);
	off.relative = stored ? stored->relative : entry->relative;
	off.data = &cob_id;
	add(push, entry, &off);
	invalid = !flush(push);
	canopen_batch_set(push->batch, mapping_key(index, 0), &none, sizeof(none), 0);
	empty = !flush(push);
	cli_warn("%s %u %s", kind, index % CANOPEN_PDOS_MAX + 1,
		 invalid || empty ? "is switched off: its stored settings no longer fit" :
				    "is fixed by the dictionary, and differs from the stored one");
}

/* The set is no longer the one that the master dated, which tells it to configure the node. */
static int forget_date(struct push *push)
{
	int key = CANOPEN_KEY(CANOPEN_INDEX_CONFIGURATION, 0);
	const struct catalog_entry *first = catalog_find(push->catalog, key);

	return first && add_object(push, object_at(push->catalog, first), true) ? flush(push) : 0;
}

static int push_with(const struct catalog *catalog, const struct canopen_store_request *request,
		     struct stored_set *set, unsigned int flags)
{
	struct push push = {
		.catalog = catalog,
		.batch = cli_need(canopen_batch_new(catalog->device)),
		.set = set,
		.request = request,
		.flags = CANOPEN_VALUE_STORED | flags,
		.mapped = catalog_find_mapped(catalog, set),
	};
	int result;

	screen(&push);
	result = push_objects(&push);
	if (!result && push.refused) {
		for (unsigned int i = 0; i < CANOPEN_PDOS_MAX; i++) {
			switch_pdo_off(&push, CANOPEN_INDEX_RPDO + i, "RPDO");
			switch_pdo_off(&push, CANOPEN_INDEX_TPDO + i, "TPDO");
		}
		result = forget_date(&push);
	}
	free(push.mapped);
	canopen_batch_free(push.batch);
	return result ?: push.refused;
}

int push_values(const struct catalog *catalog, const struct canopen_store_request *request,
		struct stored_set *set)
{
	return push_with(catalog, request, set, 0);
}

int check_values(const struct catalog *catalog, const struct canopen_store_request *request,
		 struct stored_set *set)
{
	return catalog->queued ? push_with(catalog, request, set, CANOPEN_VALUE_CHECK) : 0;
}
