// SPDX-License-Identifier: GPL-2.0
/* Reading the values that a request wants stored, as they were when it was made. */
#include <endian.h>
#include <stdlib.h>

#include "catalog.h"

struct collection {
	const struct canopen_store_request *request;
	uint64_t token;		/* 0 reads the present values */
	struct canopen_batch *batch;
	struct stored_set *set;
	size_t count;
	const struct catalog_entry *chosen[CANOPEN_BATCH_MAX];
};

static bool follows_node_id(const struct catalog_entry *entry, uint64_t bits, uint8_t node_id)
{
	/* Switching a PDO on or off does not cut its identifier loose from the node-ID. */
	bool is_cob_id = entry->type == CANOPEN_TYPE_UNSIGNED32 &&
			 group_has(CANOPEN_SUB_STORE_COMMUNICATION, entry->key);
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

static int read_chosen(struct collection *collection)
{
	uint8_t node_id = collection->request->node_id;
	int result = canopen_batch_read_request(collection->batch, collection->token);

	/* A node that waits for LSS adds nothing to its defaults. */
	if (node_id == CANOPEN_NODE_ID_NONE)
		node_id = 0;
	for (size_t i = 0; !result && i < collection->count; i++)
		keep_value(collection->chosen[i], collection->batch, node_id, collection->set);
	canopen_batch_clear(collection->batch);
	collection->count = 0;
	return result;
}

static int choose(struct collection *collection, const struct catalog_entry *entry)
{
	canopen_batch_add(collection->batch, entry->key);
	collection->chosen[collection->count++] = entry;
	return collection->count == ARRAY_SIZE(collection->chosen) ? read_chosen(collection) : 0;
}

static bool configures_rpdo(const struct catalog_entry *entry)
{
	unsigned int index = CANOPEN_KEY_INDEX(entry->key);

	return index >= CANOPEN_INDEX_RPDO && index < CANOPEN_INDEX_TPDO;
}

/* Fills @collection's set with the settings of the RPDOs. */
static int read_rpdos(const struct catalog *catalog, struct collection *collection)
{
	int result = 0;

	for (size_t i = 0; !result && i < catalog->count; i++)
		if (configures_rpdo(&catalog->entries[i]))
			result = choose(collection, &catalog->entries[i]);
	return result ?: read_chosen(collection);
}

int collect_values(const struct catalog *catalog, const struct canopen_store_request *request,
		   struct stored_set *set)
{
	bool named = request->type == CANOPEN_EVENT_STORE, *mapped;
	struct stored_set rpdos = {};
	struct collection collection = {
		.request = request,
		.token = catalog->queued ? request->token : 0,
		.batch = cli_need(canopen_batch_new(catalog->device)),
		.set = &rpdos,
	};
	size_t before = set->count;
	int result = named ? 0 : read_rpdos(catalog, &collection);

	mapped = catalog_find_mapped(catalog, &rpdos);
	collection.set = set;
	for (size_t i = 0; !result && i < catalog->count; i++) {
		const struct catalog_entry *entry = &catalog->entries[i];

		if (entry->parameter && (named || entry->marked || !mapped[i]) &&
		    request_covers(catalog, request, entry->key))
			result = choose(&collection, entry);
	}
	result = result ?: read_chosen(&collection);
	set_sort(set);
	free(mapped);
	set_clear(&rpdos);
	canopen_batch_free(collection.batch);
	return result ?: (int)(set->count - before);
}
