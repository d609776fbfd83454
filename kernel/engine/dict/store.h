/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_STORE_H
#define CO_STORE_H

#include "access.h"
#include "hook.h"

#define CO_STORE_TIMEOUT_MS 30000

enum co_reload {
	CO_RELOAD_COMMUNICATION,	/* 1000h to 1FFFh */
	CO_RELOAD_ALL,
	CO_RELOAD_ALL_BUT_PRESET,
};

extern const struct co_service co_store_service;

/* 1010h and 1011h take commands, and never keep what is written. */
static inline bool co_store_is_command(const struct co_entry *entry)
{
	return entry->hook && co_subindex(entry) &&
	       (co_index(entry) == CANOPEN_INDEX_STORE || co_index(entry) == CANOPEN_INDEX_RESTORE);
}

static inline enum canopen_event_type co_store_request(const struct co_entry *command)
{
	return co_index(command) == CANOPEN_INDEX_STORE ? CANOPEN_EVENT_SAVE :
							  CANOPEN_EVENT_RESTORE;
}

struct co_value co_initial_value(const struct co_node *node, const struct co_entry *entry);
void co_reload(struct co_node *node, enum co_reload what, u8 node_id);
void co_forget_presets(struct co_dict *dict);
bool co_store_is_capability(const struct co_entry *entry, struct co_value value);
void co_store_ask(struct co_node *node, struct co_entry *command);
void co_store_application_wrote(struct co_node *node, struct co_entry *entry);
void co_store_master_changed(struct co_node *node, const struct co_entry *entry);

#endif
