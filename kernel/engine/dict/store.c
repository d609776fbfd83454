// SPDX-License-Identifier: GPL-2.0
/*
 * Stored values. The agent keeps them on disk and hands them to the node, so that a reset needs no
 * process.
 */
#include "../state.h"

#define CO_STORED_MARKS		(CO_MARK_STORED | CO_MARK_STORED_NODE_ID | CO_MARK_PARAMETER)

bool co_store_may_hold(const struct co_entry *entry)
{
	return entry->flags & (CANOPEN_ENTRY_WRITE | CANOPEN_ENTRY_STORE) &&
	       !(entry->flags & CANOPEN_ENTRY_NO_STORE) && !co_store_is_command(entry) &&
	       !co_is_transient(entry);
}

static bool co_is_identity(const struct co_entry *entry)
{
	u16 index = co_index(entry);

	if (entry->flags & CANOPEN_ENTRY_WRITE)
		return false;
	return index == CANOPEN_INDEX_DEVICE_TYPE || index == CANOPEN_INDEX_IDENTITY ||
	       (index >= CANOPEN_INDEX_DEVICE_NAME && index <= CANOPEN_INDEX_SOFTWARE_VERSION);
}

static void co_exchange_stored(struct co_dict *dict, struct co_entry *entry, struct co_value *value)
{
	dict->stored_bytes += value->size - entry->stored_size;
	swap(entry->stored, value->data);
	swap(entry->stored_size, value->size);
}

static void co_set_marks(struct co_dict *dict, struct co_entry *entry, u8 marks)
{
	if (entry->flags & CANOPEN_ENTRY_WRITE)
		dict->stored_parameters += !!(marks & CO_MARK_STORED) -
					   !!(entry->marks & CO_MARK_STORED);
	entry->marks = marks;
}

static bool co_store_ignores(const struct co_write *write)
{
	/* An agent of release 1.0 knows no such flag, and would give up if it were refused. */
	if (write->entry->flags & CANOPEN_ENTRY_NO_STORE)
		return true;
	/* What an application has written there is not the agent's to forget. */
	return write->flags & CANOPEN_VALUE_FORGET && co_is_identity(write->entry) &&
	       write->entry->flags & CANOPEN_ENTRY_STORE;
}

/* Puts a record in place, and leaves what it replaces in the record. */
static u32 co_store_place(struct co_node *node, struct co_write *write)
{
	u32 abort = co_dict_lookup(node->dict, write->key, &write->entry);
	struct co_entry *entry = write->entry;
	u8 marks;

	if (abort || co_store_ignores(write))
		return abort;
	if (!co_store_may_hold(entry))
		return CANOPEN_ABORT_READ_ONLY;

	if (write->flags & CANOPEN_VALUE_FORGET) {
		abort = write->value.size ? CANOPEN_ABORT_TOO_LONG : 0;
		marks = write->flags & CANOPEN_VALUE_PARAMETER ? CO_MARK_PARAMETER : 0;
	} else if (write->flags & CANOPEN_VALUE_NODE_ID) {
		abort = entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID ?
			co_check_size(entry, write->value.size) : CANOPEN_ABORT_VALUE;
		marks = CO_MARK_STORED | CO_MARK_STORED_NODE_ID;
	} else {
		abort = co_check_size(entry, write->value.size);
		marks = CO_MARK_STORED;
	}
	if (abort)
		return abort;
	co_exchange_stored(node->dict, entry, &write->value);
	write->old_marks = entry->marks;
	co_set_marks(node->dict, entry, (entry->marks & ~CO_STORED_MARKS) | marks);
	return 0;
}

static void co_store_take_back(struct co_node *node, struct co_write *writes, u32 count)
{
	while (count--) {
		struct co_write *write = &writes[count];

		if (co_store_ignores(write))
			continue;
		co_exchange_stored(node->dict, write->entry, &write->value);
		co_set_marks(node->dict, write->entry, write->old_marks);
	}
}

static u32 co_store_check(struct co_node *node, const struct co_entry *entry)
{
	struct co_value value = co_initial_value(node, entry);

	if (!(entry->marks & CO_MARK_STORED))
		return 0;
	/* Until LSS gives a node-ID, the lowest one stands in for it. */
	if (entry->marks & CO_MARK_STORED_NODE_ID && node->id == CANOPEN_NODE_ID_NONE)
		value.data.bits++;
	return co_check(node, entry, value, false);
}

/* Whether a record that is in place changed a parameter's value after a reset. */
static bool co_store_moved(const struct co_write *write)
{
	const struct co_entry *entry = write->entry;

	if (co_store_ignores(write) || !(entry->flags & CANOPEN_ENTRY_WRITE))
		return false;
	if ((write->old_marks ^ entry->marks) & CO_MARK_STORED)
		return true;
	/* Long values are not compared, to keep the lock's hold short. */
	return write->value.size != entry->stored_size ||
	       (entry->stored_size <= CO_INLINE_MAX &&
		write->value.data.bits != entry->stored.bits);
}

static void co_store_take_effect(struct co_node *node, const struct co_write *writes, u32 count)
{
	u8 agent = node->apps.agent;
	u32 i;

	/* Values that answer a request came from the node, and may be older than its own. */
	if (node->dict->store_request_count &&
	    !(agent != CO_NOBODY && node->apps.holding_boot & BIT_ULL(agent)))
		return;

	if (node->state != CANOPEN_STATE_INITIALISING) {
		for (i = 0; i < count; i++)
			if (co_store_moved(&writes[i]))
				co_stamp_note_difference(node, writes[i].entry);
		return;
	}
	for (i = 0; i < count; i++)
		if (!(writes[i].entry->marks & CO_MARK_PRESET) && !co_store_ignores(&writes[i]))
			co_reload_entry(node, writes[i].entry);
	node->configure_at_boot = true;
	node->inputs_changed = true;
}

/*
 * As co_write_batch(), for records with CANOPEN_VALUE_STORED. Each is checked with all the others
 * in place, as a reset would load them.
 */
u32 co_store_batch(struct co_node *node, struct co_write *writes, u32 count, u32 *failed)
{
	u32 abort = 0, placed = 0, i;

	for (i = 0; i < count && !abort; i++) {
		*failed = i;
		abort = co_store_place(node, &writes[i]);
		placed += !abort;
	}
	for (i = 0; i < count && !abort; i++) {
		*failed = i;
		if (!co_store_ignores(&writes[i]))
			abort = co_store_check(node, writes[i].entry);
	}

	if (abort || (count && writes->flags & CANOPEN_VALUE_CHECK))
		co_store_take_back(node, writes, placed);
	else
		co_store_take_effect(node, writes, count);
	return abort;
}

void co_store_application_wrote(struct co_node *node, struct co_entry *entry)
{
	if (!node->powered)
		entry->marks |= CO_MARK_PRESET;

	/* A serial number that fell back to the file's at each reset would defeat LSS. */
	if (co_is_identity(entry)) {
		struct co_value value = co_value_get(co_entry_value(entry));

		co_exchange_stored(node->dict, entry, &value);
		co_value_put(&node->heap, &value);
		entry->marks |= CO_MARK_STORED;
	}
}
