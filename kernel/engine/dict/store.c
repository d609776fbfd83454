// SPDX-License-Identifier: GPL-2.0
/*
 * What a reset loads. The agent keeps the stored values on disk and hands them to the node, so
 * that a reset needs no process.
 */
#include "../state.h"

#define CO_STORES_ON_COMMAND	BIT(0)
#define CO_STORES_BY_ITSELF	BIT(1)
#define CO_STORED_MARKS		(CO_MARK_STORED | CO_MARK_STORED_NODE_ID)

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

static void co_reload_entry(struct co_node *node, struct co_entry *entry)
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
	struct co_entry *entry = co_dict_from(node->dict, all ? 0 : CANOPEN_INDEX_COMMUNICATION);
	struct co_entry *end = all ? co_dict_seek(node->dict, U32_MAX) :
				     co_dict_from(node->dict, CANOPEN_INDEX_MANUFACTURER);

	if (node_id != node->id)
		co_move_node_id(node, node_id);

	for (; entry < end; entry++) {
		if (co_at_plain_default(entry))
			continue;
		if (what != CO_RELOAD_ALL_BUT_PRESET)
			entry->marks &= ~CO_MARK_PRESET;
		if (!(entry->marks & CO_MARK_PRESET))
			co_reload_entry(node, entry);
	}
	node->configuration_saved = true;
	node->inputs_changed = true;
}

/* They outlast power-on, because the agent's values may come later. */
void co_forget_presets(struct co_dict *dict)
{
	u32 i;

	for (i = 0; i < dict->count; i++)
		dict->entries[i].marks &= ~CO_MARK_PRESET;
}

static void co_exchange_stored(struct co_dict *dict, struct co_entry *entry, struct co_value *value)
{
	dict->stored_bytes += value->size - entry->stored_size;
	swap(entry->stored, value->data);
	swap(entry->stored_size, value->size);
}

static bool co_is_transient(const struct co_entry *entry)
{
	return entry->hook && co_entry_hook(entry)->transient;
}

static u32 co_store_check(struct co_node *node, const struct co_write *write)
{
	const struct co_entry *entry = write->entry;
	struct co_value value = write->value;

	if (!(entry->flags & CANOPEN_ENTRY_WRITE) || co_store_is_command(entry) ||
	    co_is_transient(entry))
		return CANOPEN_ABORT_READ_ONLY;
	if (write->flags & CANOPEN_VALUE_FORGET)
		return value.size ? CANOPEN_ABORT_TOO_LONG : 0;

	if (write->flags & CANOPEN_VALUE_NODE_ID) {
		if (!(entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID))
			return CANOPEN_ABORT_VALUE;
		/* Until LSS gives a node-ID, the lowest one stands in for it. */
		if (value.size == entry->size)
			value.data.bits = co_add_node_id(node, entry, value.data.bits) +
					  (node->id == CANOPEN_NODE_ID_NONE);
	}
	return co_check(node, entry, value, false);
}

/* As co_write_batch(), for records with CANOPEN_VALUE_STORED. */
u32 co_store_batch(struct co_node *node, struct co_write *writes, u32 count, u32 *failed)
{
	u32 abort, i;

	for (i = 0; i < count; i++) {
		struct co_write *write = &writes[i];

		abort = co_dict_lookup(node->dict, write->key, &write->entry) ?:
			co_store_check(node, write);
		if (abort)
			goto undo;
		co_exchange_stored(node->dict, write->entry, &write->value);
		write->old_marks = write->entry->marks;
		write->entry->marks &= ~CO_STORED_MARKS;
		if (!(write->flags & CANOPEN_VALUE_FORGET))
			write->entry->marks |= write->flags & CANOPEN_VALUE_NODE_ID ?
					       CO_STORED_MARKS : CO_MARK_STORED;
	}

	if (node->state == CANOPEN_STATE_INITIALISING) {
		for (i = 0; i < count; i++)
			if (!(writes[i].entry->marks & CO_MARK_PRESET))
				co_reload_entry(node, writes[i].entry);
		node->configure_at_boot = true;
		node->inputs_changed = true;
	}
	return 0;

undo:
	*failed = i;
	while (i--) {
		co_exchange_stored(node->dict, writes[i].entry, &writes[i].value);
		writes[i].entry->marks = writes[i].old_marks;
	}
	return abort;
}

static bool co_is_identity(const struct co_entry *entry)
{
	u16 index = co_index(entry);

	if (entry->flags & CANOPEN_ENTRY_WRITE)
		return false;
	return index == CANOPEN_INDEX_DEVICE_TYPE || index == CANOPEN_INDEX_IDENTITY ||
	       (index >= CANOPEN_INDEX_DEVICE_NAME && index <= CANOPEN_INDEX_SOFTWARE_VERSION);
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

/* 1020h vouches for the saved configuration, so it ends with the first change to that. */
void co_store_master_changed(struct co_node *node, const struct co_entry *entry)
{
	bool process_data = entry->flags & CANOPEN_ENTRY_RPDO && !(entry->marks & CO_MARK_STORED);
	u8 subindex;

	if (!node->configuration_saved || process_data || co_is_transient(entry))
		return;
	node->configuration_saved = false;
	for (subindex = 1; subindex <= 2; subindex++) {
		struct co_entry *stamp =
			co_dict_param(node->dict, CANOPEN_INDEX_CONFIGURATION, subindex);

		if (stamp)
			co_set_quietly(node, stamp, 0);
	}
}

static void co_verify_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	node->configuration_saved = false;
}

static u32 co_store_check_signature(struct co_node *node, const struct co_entry *entry, u64 value,
				    bool live)
{
	u32 signature = co_index(entry) == CANOPEN_INDEX_STORE ? CANOPEN_SIGNATURE_SAVE :
								 CANOPEN_SIGNATURE_LOAD;

	if (!co_subindex(entry))
		return 0;
	if (value != signature)
		return CANOPEN_ABORT_APPLICATION;
	/* An application that claims the command does the storing itself. */
	if (node->apps.agent == CO_NOBODY && !(entry->claim & CANOPEN_CLAIM_DOWNLOAD))
		return CANOPEN_ABORT_HARDWARE;
	return 0;
}

/* What an application may write to 1010h in place of the signature, for clients to read. */
bool co_store_is_capability(const struct co_entry *entry, struct co_value value)
{
	return co_store_is_command(entry) && co_index(entry) == CANOPEN_INDEX_STORE &&
	       value.size == entry->size &&
	       value.data.bits <= (CO_STORES_ON_COMMAND | CO_STORES_BY_ITSELF);
}

static void co_store_report(struct co_node *node, const struct co_entry *command, u32 abort)
{
	struct canopen_event *event;

	event = co_event_begin(node, abort ? CANOPEN_EVENT_ABORT : CANOPEN_EVENT_WRITE);
	if (!event)
		return;
	co_event_describe(event, command->key, co_value_of(abort, 0), 0);
	event->object.source = CANOPEN_SOURCE_APPLICATION;
	co_event_send(node, CO_NOBODY);
}

/* For an application, which does not wait. So the token remembers the entry. */
void co_store_ask(struct co_node *node, struct co_entry *command)
{
	struct canopen_event *event;

	if (node->apps.agent == CO_NOBODY) {
		co_store_report(node, command, CANOPEN_ABORT_HARDWARE);
		return;
	}
	command->asked++;
	event = co_request_begin(node, co_store_request(command), CO_ASKER_APPLICATION);
	event->token = (event->token >> 8) << 32 | command->key << 8 | CO_ASKER_APPLICATION;
	co_event_describe(event, command->key, co_value_of(0, 0), 0);
	co_event_send(node, node->apps.agent);
}

/* Returns -ESTALE if no application has asked. */
static int co_store_answered(struct co_node *node, u8 app, u64 token, u32 abort)
{
	struct co_entry *command;

	if (co_token_asker(token) != CO_ASKER_APPLICATION || app != node->apps.agent ||
	    co_dict_lookup(node->dict, lower_32_bits(token) >> 8, &command) ||
	    !co_store_is_command(command) || !command->asked)
		return -ESTALE;
	command->asked--;
	if (!abort && co_index(command) == CANOPEN_INDEX_STORE)
		node->configuration_saved = true;
	co_store_report(node, command, abort);
	return 0;
}

static void co_store_agent_gone(struct co_node *node)
{
	struct co_entry *entry;

	for (entry = co_dict_from(node->dict, CANOPEN_INDEX_STORE);
	     co_dict_up_to(node->dict, entry, CANOPEN_INDEX_RESTORE); entry++) {
		if (co_store_is_command(entry) && entry->asked) {
			entry->asked = 0;
			co_store_report(node, entry, CANOPEN_ABORT_HARDWARE);
		}
	}
}

static u32 co_store_read(struct co_node *node, const struct co_entry *entry, u64 *value)
{
	if (!co_subindex(entry))
		return 0;
	/* Some files give the signature as the default. */
	if (*value == CANOPEN_SIGNATURE_SAVE || *value == CANOPEN_SIGNATURE_LOAD)
		*value = 0;
	if (node->apps.agent != CO_NOBODY) {
		*value &= co_index(entry) == CANOPEN_INDEX_STORE ? CO_STORES_BY_ITSELF : 0;
		*value |= CO_STORES_ON_COMMAND;
	}
	return 0;
}

static const struct co_hook co_store_hooks[] = {
	{
		.first = CANOPEN_INDEX_CONFIGURATION,
		.last = CANOPEN_INDEX_CONFIGURATION,
		.update = co_verify_update,
	}, {
		.first = CANOPEN_INDEX_STORE,
		.last = CANOPEN_INDEX_RESTORE,
		.check = co_store_check_signature,
		.read = co_store_read,
	},
};

const struct co_service co_store_service = {
	.reply = co_store_answered,
	.agent_gone = co_store_agent_gone,
	.hooks = co_store_hooks,
	.hook_count = ARRAY_SIZE(co_store_hooks),
};
