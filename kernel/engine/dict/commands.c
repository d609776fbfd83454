// SPDX-License-Identifier: GPL-2.0
/* 1010h and 1011h, the commands to save parameters and to restore their defaults. */
#include "../state.h"

#define CO_STORES_ON_COMMAND	BIT(0)
#define CO_STORES_BY_ITSELF	BIT(1)

/* A master may restore the defaults at each boot. With nothing stored, they are in force. */
static u32 co_store_without_agent(const struct co_node *node, const struct co_entry *command)
{
	if (co_index(command) == CANOPEN_INDEX_RESTORE && !node->dict->stored_parameters)
		return 0;
	return CANOPEN_ABORT_HARDWARE;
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
	if (node->apps.agent != CO_NOBODY || entry->claim & CANOPEN_CLAIM_DOWNLOAD)
		return 0;
	return co_store_without_agent(node, entry);
}

/* What an application may write to 1010h in place of the signature, for clients to read. */
bool co_store_is_capability(const struct co_entry *entry, struct co_value value)
{
	return co_store_is_command(entry) && co_index(entry) == CANOPEN_INDEX_STORE &&
	       value.size == entry->size &&
	       value.data.bits <= (CO_STORES_ON_COMMAND | CO_STORES_BY_ITSELF);
}

/* Tells the applications how a command ended that one of them wrote. */
void co_store_report(struct co_node *node, const struct co_entry *command, u32 abort)
{
	struct canopen_event *event;

	event = co_event_begin(node, abort ? CANOPEN_EVENT_ABORT : CANOPEN_EVENT_WRITE);
	if (!event)
		return;
	co_event_describe(event, command->key, co_value_of(abort, 0), 0);
	event->object.source = CANOPEN_SOURCE_APPLICATION;
	co_event_send(node, CO_NOBODY);
}

/* An application has written the command. It does not wait, but gets a report. */
void co_store_ask(struct co_node *node, struct co_entry *command)
{
	struct canopen_event *event;

	if (node->apps.agent == CO_NOBODY) {
		co_store_report(node, command, co_store_without_agent(node, command));
		return;
	}
	event = co_request_begin(node, co_store_request(command), CO_ASKER_APPLICATION);
	if (node->dict->store_request_count >= CO_STORE_REQUESTS_MAX ||
	    co_store_begin(node, command, event->token)) {
		co_store_report(node, command, CANOPEN_ABORT_NO_MEMORY);
		return;
	}
	co_event_describe(event, command->key, co_value_of(0, 0), 0);
	co_event_send(node, node->apps.agent);
}

static void co_store_agent_gone(struct co_node *node)
{
	node->store.agent_takes_entries = false;
	co_store_fail_all(node);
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
		.update = co_stamp_written,
	}, {
		.first = CANOPEN_INDEX_STORE,
		.last = CANOPEN_INDEX_RESTORE,
		.check = co_store_check_signature,
		.read = co_store_read,
	},
};

const struct co_service co_store_service = {
	.free = co_store_free,
	.reply = co_store_answered,
	.agent_gone = co_store_agent_gone,
	.hooks = co_store_hooks,
	.hook_count = ARRAY_SIZE(co_store_hooks),
};
