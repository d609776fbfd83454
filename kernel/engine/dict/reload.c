// SPDX-License-Identifier: GPL-2.0
/*
 * What a reset loads: an entry's stored value if it has one, and otherwise its default. A preset,
 * which is a value that an application wrote while the node was off, stays at power-on.
 */
#include "../state.h"

static bool co_follows_node_id(const struct co_entry *entry)
{
	if (entry->marks & CO_MARK_STORED)
		return entry->marks & CO_MARK_STORED_NODE_ID;
	return entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID;
}

/* Takes no reference. */
struct co_value co_initial_value(const struct co_node *node, const struct co_entry *entry)
{
	struct co_value value = entry->marks & CO_MARK_STORED ? co_entry_stored(entry) :
								co_entry_default(entry);

	if (co_follows_node_id(entry))
		value.data.bits = co_add_node_id(node, entry, value.data.bits);
	return value;
}

void co_reload_entry(struct co_node *node, struct co_entry *entry)
{
	struct co_value value = co_value_get(co_initial_value(node, entry));

	co_exchange(node->dict, entry, &value);
	co_value_put(&node->heap, &value);
}

/* Untouched values that depend on the node-ID move with it, whatever their index. */
static void co_move_node_id(struct co_node *node, u8 node_id)
{
	u8 old_id = node->id;
	struct co_entry *entry;

	for (entry = co_dict_from(node->dict, 0);
	     co_dict_up_to(node->dict, entry, U16_MAX); entry++) {
		if (!co_follows_node_id(entry))
			continue;
		node->id = old_id;
		if (entry->value.bits != co_initial_value(node, entry).data.bits)
			continue;
		node->id = node_id;
		co_reload_entry(node, entry);
	}
	node->id = node_id;
}

/* Lets a reset skip entries that are still at their default, to keep the lock's hold short. */
static bool co_at_plain_default(const struct co_entry *entry)
{
	return entry->value.bits == entry->default_value.bits &&
	       entry->size == entry->default_size &&
	       !(entry->marks & (CO_MARK_STORED | CO_MARK_PRESET)) &&
	       !(entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID);
}

/* Makes @node_id the active one too. The services must be configured afterwards. */
void co_reload(struct co_node *node, enum co_reload what, u8 node_id)
{
	bool all = what != CO_RELOAD_COMMUNICATION;
	struct co_entry *first = co_dict_from(node->dict, all ? 0 : CANOPEN_INDEX_COMMUNICATION);
	struct co_entry *end = all ? co_dict_seek(node->dict, U32_MAX) :
				     co_dict_from(node->dict, CANOPEN_INDEX_MANUFACTURER);
	struct co_entry *entry;

	if (node_id != node->id)
		co_move_node_id(node, node_id);

	for (entry = first; entry < end; entry++) {
		if (co_at_plain_default(entry) || entry->claim & CANOPEN_CLAIM_KEEP)
			continue;
		if (what != CO_RELOAD_ALL_BUT_PRESET)
			entry->marks &= ~CO_MARK_PRESET;
		if (!(entry->marks & CO_MARK_PRESET))
			co_reload_entry(node, entry);
	}
	co_store_reload_requested(node, first, end);
	co_stamp_reloaded(node, all);
	node->inputs_changed = true;
}

/* Presets outlast power-on, because the agent's values may come later. */
void co_forget_presets(struct co_dict *dict)
{
	u32 i;

	for (i = 0; i < dict->count; i++)
		dict->entries[i].marks &= ~CO_MARK_PRESET;
}
