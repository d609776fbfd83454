// SPDX-License-Identifier: GPL-2.0
/* Reading and writing entries: the checks before a write, and all that follows from it. */
#include "../state.h"

u64 co_add_node_id(const struct co_node *node, const struct co_entry *entry, u64 bits)
{
	if (node->id == CANOPEN_NODE_ID_NONE)
		return bits;
	return (bits + node->id) & co_low_bits(8 * entry->capacity);
}

u32 co_check_size(const struct co_entry *entry, u32 size)
{
	if (size > entry->capacity)
		return CANOPEN_ABORT_TOO_LONG;
	return size < co_type_size(entry->type) ? CANOPEN_ABORT_TOO_SHORT : 0;
}

static s64 co_limit_rank(const struct co_node *node, const struct co_entry *entry, u64 limit,
			 u16 node_id_flag)
{
	if (entry->flags & node_id_flag)
		limit = co_add_node_id(node, entry, limit);
	return co_type_rank(entry->type, limit);
}

static u32 co_check_range(const struct co_node *node, const struct co_entry *entry, u64 bits)
{
	s64 rank = co_type_rank(entry->type, bits);

	if (co_type_is_nan(entry->type, bits))
		return CANOPEN_ABORT_VALUE;
	if (entry->flags & CANOPEN_ENTRY_HIGH_LIMIT &&
	    rank > co_limit_rank(node, entry, entry->high_limit, CANOPEN_ENTRY_HIGH_NODE_ID))
		return CANOPEN_ABORT_TOO_HIGH;
	if (entry->flags & CANOPEN_ENTRY_LOW_LIMIT &&
	    rank < co_limit_rank(node, entry, entry->low_limit, CANOPEN_ENTRY_LOW_NODE_ID))
		return CANOPEN_ABORT_TOO_LOW;
	return 0;
}

static bool co_is_default(const struct co_node *node, const struct co_entry *entry, u64 bits)
{
	u64 initial = entry->default_value.bits;

	if (entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID)
		initial = co_add_node_id(node, entry, initial);
	return entry->has_default && bits == initial;
}

/* Files give defaults outside their own limits, and masters write every default back. */
u32 co_check_limits(const struct co_node *node, const struct co_entry *entry, u64 bits)
{
	if (entry->flags & (CANOPEN_ENTRY_LOW_LIMIT | CANOPEN_ENTRY_HIGH_LIMIT)) {
		u32 abort = co_check_range(node, entry, bits);

		if (abort && !co_is_default(node, entry, bits))
			return abort;
	}
	return entry->type == CANOPEN_TYPE_BOOLEAN && bits > 1 ? CANOPEN_ABORT_VALUE : 0;
}

static bool co_is_cob_id(const struct co_entry *entry)
{
	return co_entry_hook(entry)->cob_subindices & BIT(min_t(u8, co_subindex(entry), 7));
}

/* Fills in what a tolerance lets the writer leave out. */
void co_complete(struct co_node *node, const struct co_entry *entry, struct co_value *value)
{
	const struct co_hook *hook = co_entry_hook(entry);

	if (!hook || value->size != entry->size)
		return;
	if (co_is_cob_id(entry))
		value->data.bits = co_cob_complete(node, entry, value->data.bits);
	else if (hook->complete)
		value->data.bits = hook->complete(node, entry, value->data.bits);
}

/* Everything but access rights. @live is false for a value that is only to be stored. */
u32 co_check(struct co_node *node, const struct co_entry *entry, struct co_value value, bool live)
{
	const struct co_hook *hook = co_entry_hook(entry);
	const struct co_dict *dict = node->dict;
	u32 abort = co_check_size(entry, value.size);

	if (abort)
		return abort;
	if (co_type_kind(entry->type) == CO_KIND_BYTES) {
		u32 others = live ? dict->present_bytes - entry->size :
				    dict->stored_bytes - entry->stored_size;

		return others + value.size > CANOPEN_VALUES_MAX ? CANOPEN_ABORT_NO_MEMORY : 0;
	}
	if (!hook)
		return co_check_limits(node, entry, value.data.bits);

	if (hook->idempotent && live && value.data.bits == entry->value.bits)
		return 0;
	if (!co_is_cob_id(entry) && !co_store_is_command(entry))
		abort = co_check_limits(node, entry, value.data.bits);
	if (!abort && hook->check)
		abort = hook->check(node, entry, value.data.bits, live);
	return abort;
}

/* Gives a value to put, even with an abort code: that one is for SDO clients alone. */
u32 co_read(struct co_node *node, const struct co_entry *entry, struct co_value *value)
{
	const struct co_hook *hook = co_entry_hook(entry);

	*value = co_value_get(co_entry_value(entry));
	return hook && hook->read ? hook->read(node, entry, &value->data.bits) : 0;
}

/* Swaps the present value for *@value, and tells nobody. */
void co_exchange(struct co_dict *dict, struct co_entry *entry, struct co_value *value)
{
	if (dict->snapshots.newest &&
	    (value->data.bits != entry->value.bits || value->size != entry->size))
		co_snapshots_preserve(dict, entry);
	dict->present_bytes += value->size - entry->size;
	swap(entry->value, value->data);
	swap(entry->size, value->size);
}

static u64 co_changed_bits(const struct co_entry *entry, struct co_value old)
{
	if (entry->size != old.size || old.size > CO_INLINE_MAX)
		return ~0ULL;
	return entry->value.bits ^ old.data.bits;
}

static void co_notify_watchers(struct co_node *node, struct co_entry *entry, u64 changed)
{
	struct co_watcher *watcher;

	if (entry->marks & CO_MARK_INPUT)
		node->inputs_changed = true;
	if (!changed || !(entry->flags & CANOPEN_ENTRY_TPDO))
		return;
	hlist_for_each_entry(watcher, &entry->watchers, link)
		watcher->changed(node, watcher, entry, changed);
	hlist_for_each_entry(watcher, &node->watchers, link)
		watcher->changed(node, watcher, entry, changed);
}

void co_event_describe(struct canopen_event *event, u32 key, struct co_value value, u8 server)
{
	event->object.index = key >> 8;
	event->object.subindex = key & 0xff;
	event->object.size = value.size;
	event->object.value = value.size <= CO_INLINE_MAX ? value.data.bits : 0;
	event->object.server = server;
}

static void co_report_write(struct co_node *node, const struct co_entry *entry,
			    struct co_writer writer)
{
	struct canopen_event *event = co_event_begin(node, CANOPEN_EVENT_WRITE);

	if (!event)
		return;
	co_event_describe(event, entry->key, co_entry_value(entry), writer.server);
	event->object.source = writer.source;
	co_event_send(node,
		      writer.source == CANOPEN_SOURCE_APPLICATION ? writer.app : CO_NOBODY);
}

static void co_written(struct co_node *node, struct co_entry *entry, struct co_value old,
		       struct co_writer writer, bool trigger)
{
	const struct co_hook *hook = co_entry_hook(entry);
	u64 changed = co_changed_bits(entry, old);

	co_report_write(node, entry, writer);
	co_notify_watchers(node, entry, trigger ? ~0ULL : changed & entry->change_mask);
	if (hook && hook->update && (changed || !hook->idempotent))
		hook->update(node, entry, old.data.bits);

	if (writer.source == CANOPEN_SOURCE_APPLICATION)
		co_store_application_wrote(node, entry);
	else if (writer.source == CANOPEN_SOURCE_SDO && changed)
		co_stamp_master_changed(node, entry);
}

/* Sets a checked value, and takes over the caller's reference. */
void co_set(struct co_node *node, struct co_entry *entry, struct co_value value,
	    struct co_writer writer)
{
	co_exchange(node->dict, entry, &value);
	co_written(node, entry, value, writer, false);
	co_value_put(&node->heap, &value);
}

/* For a number that the node maintains: TPDOs and images follow, but no hook or event. */
void co_set_quietly(struct co_node *node, struct co_entry *entry, u64 bits)
{
	u64 changed = (entry->value.bits ^ bits) & co_low_bits(8 * entry->size);

	if (!changed)
		return;
	if (node->dict->snapshots.newest)
		co_snapshots_preserve(node->dict, entry);
	entry->value.bits ^= changed;
	co_notify_watchers(node, entry, changed & entry->change_mask);
}

/*
 * Applies all of an application's writes or none. Each is checked with the earlier ones in place,
 * so that one batch can remap a PDO. On failure, *@failed is the record at fault.
 */
u32 co_write_batch(struct co_node *node, u8 app, struct co_write *writes, u32 count,
		   u32 *failed)
{
	struct co_writer writer = { .source = CANOPEN_SOURCE_APPLICATION, .app = app };
	u32 abort, i;

	for (i = 0; i < count; i++) {
		struct co_write *write = &writes[i];

		abort = co_dict_lookup(node->dict, write->key, &write->entry);
		if (abort)
			goto undo;
		co_complete(node, write->entry, &write->value);
		write->command = co_store_is_command(write->entry);
		if (co_store_is_capability(write->entry, write->value))
			write->command = false;
		else
			abort = co_check(node, write->entry, write->value, true);
		if (abort)
			goto undo;
		if (!write->command)
			co_exchange(node->dict, write->entry, &write->value);
	}
	for (i = 0; i < count; i++) {
		if (writes[i].command)
			co_store_ask(node, writes[i].entry);
		else
			co_written(node, writes[i].entry, writes[i].value, writer,
				   writes[i].flags & CANOPEN_VALUE_TRIGGER);
	}
	return 0;

undo:
	*failed = i;
	while (i--)
		if (!writes[i].command)
			co_exchange(node->dict, writes[i].entry, &writes[i].value);
	return abort;
}
