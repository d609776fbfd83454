/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_STORE_H
#define CO_STORE_H

#include "access.h"
#include "hook.h"

#define CO_STORE_TIMEOUT_MS	30000
#define CO_STORE_REQUESTS_MAX	128	/* beyond this many, only SDO clients may ask */

enum co_reload {
	CO_RELOAD_COMMUNICATION,	/* 1000h to 1FFFh */
	CO_RELOAD_ALL,
	CO_RELOAD_ALL_BUT_PRESET,
};

/* The parts of a dictionary that a save or a reset may cover without the others. */
enum co_area {
	CO_AREA_COMMUNICATION,
	CO_AREA_PROFILE,
	CO_AREA_MANUFACTURER,
	CO_AREA_OTHER,
	CO_AREAS
};

/* What 1020h depends on. A time is given as the number of the next snapshot, and 0 is never. */
struct co_stamp {
	bool vouches;			/* the next change of a parameter zeroes 1020h */
	u64 written;			/* when 1020h was last written */
	u64 changed[CO_AREAS];		/* when an area last departed from what is stored */
};

struct co_store {
	struct co_stamp stamp;
	bool agent_takes_entries;	/* it knows CANOPEN_EVENT_STORE */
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

static inline bool co_is_transient(const struct co_entry *entry)
{
	return entry->hook && co_entry_hook(entry)->transient;
}

/* reload.c: what a reset loads */
struct co_value co_initial_value(const struct co_node *node, const struct co_entry *entry);
void co_reload_entry(struct co_node *node, struct co_entry *entry);
void co_reload(struct co_node *node, enum co_reload what, u8 node_id);
void co_forget_presets(struct co_dict *dict);

/* store.c: stored values */
bool co_store_may_hold(const struct co_entry *entry);
void co_store_application_wrote(struct co_node *node, struct co_entry *entry);

/* commands.c: 1010h and 1011h */
bool co_store_is_capability(const struct co_entry *entry, struct co_value value);
void co_store_report(struct co_node *node, const struct co_entry *command, u32 abort);
void co_store_ask(struct co_node *node, struct co_entry *command);

/* requests.c: what waits for the agent */
u32 co_store_begin(struct co_node *node, const struct co_entry *command, u64 token);
void co_store_confirm(struct co_node *node, const struct co_entry *command, u64 token);
void co_store_withdraw(struct co_node *node, u64 token);
int co_store_answered(struct co_node *node, u8 app, u64 token, u32 abort);
void co_store_fail_all(struct co_node *node);
void co_store_free(struct co_dict *dict);
void co_store_reload_requested(struct co_node *node, const struct co_entry *first,
			       const struct co_entry *end);

/* stamp.c: 1020h */
void co_stamp_written(struct co_node *node, struct co_entry *entry, u64 old);
void co_stamp_note_difference(struct co_node *node, const struct co_entry *entry);
void co_stamp_master_changed(struct co_node *node, const struct co_entry *entry);
void co_stamp_saved(struct co_node *node, u8 group, u64 snapshot);
void co_stamp_reloaded(struct co_node *node, bool all);

#endif
