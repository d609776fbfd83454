/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_ENTRY_H
#define CO_ENTRY_H

#include <linux/bits.h>
#include <linux/canopen.h>
#include <linux/list.h>

#include "type.h"
#include "value.h"

enum co_mark {
	CO_MARK_STORED		= BIT(0),	/* a reset loads ->stored */
	CO_MARK_STORED_NODE_ID	= BIT(1),	/* and adds the node-ID */
	CO_MARK_PRESET		= BIT(2),	/* written while off: survives power-on */
	CO_MARK_INPUT		= BIT(3),	/* a process image shows it */
	CO_MARK_OUTPUT		= BIT(4),	/* a process image commits it */
	CO_MARK_PARAMETER	= BIT(5),	/* no process data, though it has no ->stored */
	CO_MARK_STORE_DONE	= BIT(6),	/* how its latest co_store_entries() ended */
	CO_MARK_STORE_FAILED	= BIT(7),
};

/* Sizes stand apart from their data because there may be 131,072 of these. */
struct co_entry {
	u32 key;		/* CANOPEN_KEY() */
	u16 flags;		/* enum canopen_entry_flags */
	u8 type;
	u8 object_code : 7;
	u8 has_default : 1;	/* its author gave one; otherwise it only starts as zero */
	u32 size;
	u32 default_size;
	u32 stored_size;
	u8 marks;		/* enum co_mark */
	u8 hook;		/* see co_entry_hook() */
	u8 claim;		/* CANOPEN_CLAIM_* */
	u8 claimant;
	u32 claim_timeout_ms;
	u32 capacity;
	union co_data value;
	union co_data default_value;
	union co_data stored;
	u64 low_limit;
	u64 high_limit;
	u64 change_mask;
	struct hlist_head watchers;	/* of struct co_watcher */
	char *names;			/* its own, its object's, then its notes */
};

/* An entry as its author describes it. Unused fields are zero. */
struct co_entry_spec {
	u16 index;
	u8 subindex;
	u8 object_code;
	u16 type;
	u32 flags;
	u32 capacity;
	u64 low_limit;
	u64 high_limit;
	const char *name;
	const char *object_name;
	const void *default_value;	/* little-endian */
	u32 default_size;
	const char *notes;		/* only kept, for tools */
};

static inline u16 co_index(const struct co_entry *entry)
{
	return entry->key >> 8;
}

static inline u8 co_subindex(const struct co_entry *entry)
{
	return entry->key & 0xff;
}

static inline struct co_value co_entry_value(const struct co_entry *entry)
{
	return (struct co_value){ entry->value, entry->size };
}

static inline struct co_value co_entry_default(const struct co_entry *entry)
{
	return (struct co_value){ entry->default_value, entry->default_size };
}

static inline struct co_value co_entry_stored(const struct co_entry *entry)
{
	return (struct co_value){ entry->stored, entry->stored_size };
}

const char *co_entry_name(const struct co_entry *entry);
const char *co_entry_object_name(const struct co_entry *entry);
const char *co_entry_notes(const struct co_entry *entry);

#endif
