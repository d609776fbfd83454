// SPDX-License-Identifier: GPL-2.0
/* What the node's owner may know of it. */
#include "state.h"

void co_node_status(const struct co_node *node, struct co_status *status)
{
	status->cycle = node->sync.cycle;
	status->resets = node->resets;
	status->generation = node->generation;
	status->entries = node->dict->count;
	status->claims = node->apps.claims;
	status->tolerances = node->tolerances;
	status->time_interval_ms = node->time.interval_ms;
	status->id = node->id;
	status->state = node->state;
	status->error_register = node->errors.error_register;
	status->bus_state = node->bus.state;
	status->watchdog = node->watchdog.state;
	status->application = node->watchdog.required;
	status->sync_counter = node->sync.counter;
	status->agent = node->apps.agent;
	status->powered = node->powered;
}

struct co_dict *co_node_dict(const struct co_node *node)
{
	return node->dict;
}

struct co_heap *co_node_heap(struct co_node *node)
{
	return &node->heap;
}

u64 co_counter(const struct co_node *node, unsigned int counter)
{
	return node->counters[counter];
}

/* For what only the owner can count. */
void co_counter_add(struct co_node *node, unsigned int counter, u64 count)
{
	node->counters[counter] += count;
}

/* How many errors the dictionary's PDOs and consumers can add to those that any node can have. */
unsigned int co_dict_error_sources(const struct co_dict *dict)
{
	return 2 * dict->rpdo_count + dict->heartbeat_consumer_count;
}

/* Calls @report for each active error, oldest first, and stops at a result that is not 0. */
int co_errors_walk(const struct co_node *node, int (*report)(void *to, u16 code, const u8 *data),
		   void *to)
{
	const struct co_error *error;

	list_for_each_entry(error, &node->errors.active, link) {
		int err = report(to, error->code, error->data);

		if (err)
			return err;
	}
	return 0;
}

/* @position counts the RPDOs and then the TPDOs. Returns false past the last. */
bool co_pdo_status(const struct co_node *node, u32 position, struct co_pdo_status *status)
{
	const struct co_dict *dict = node->dict;
	const struct co_mapping *mapping;
	const struct co_pdo *pdo;
	unsigned int i;
	u64 count;

	if (position >= dict->rpdo_count + dict->tpdo_count)
		return false;
	pdo = position < dict->rpdo_count ? &dict->rpdos[position].pdo :
					    &dict->tpdos[position - dict->rpdo_count].pdo;
	mapping = &pdo->mapping;
	count = mapping->entries->value.bits;

	status->frames = pdo->frames;
	status->cob_id = pdo->cob->value.bits;
	status->inhibit_time = co_pdo_parameter(node, pdo, CANOPEN_SUB_PDO_INHIBIT_TIME);
	status->event_timer = co_pdo_parameter(node, pdo, CANOPEN_SUB_PDO_EVENT_TIMER);
	status->number = co_pdo_number(pdo);
	status->transmit = mapping->transmit;
	status->type = co_pdo_parameter(node, pdo, CANOPEN_SUB_PDO_TYPE);
	status->mpdo = count >= CANOPEN_MPDO_SAM ? count : 0;
	status->mapped_count = min_t(u64, co_mapping_slots(mapping, count), mapping->slots);
	for (i = 0; i < status->mapped_count; i++)
		status->mapped[i] = mapping->entries[i + 1].value.bits;
	return true;
}
