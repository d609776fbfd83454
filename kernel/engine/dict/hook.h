/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_HOOK_H
#define CO_HOOK_H

#include "../core/service.h"
#include "dict.h"

struct co_node;

/**
 * struct co_hook - what makes a range of integer entries communication parameters
 * @first: the first index
 * @last: the last index
 * @idempotent: writing the value that an entry holds succeeds and does nothing
 * @transient: the entries hold a record of what happened, and no configuration to be stored
 * @cob_subindices: a bit for each sub-index that is a COB-ID; those from 7 up share bit 7.
 *	Their flag bits make the limits in a file meaningless.
 * @complete: fills in what a tolerance lets a writer leave out
 * @check: returns an abort code, or 0. It looks at the dictionary and changes nothing, so that a
 *	batch can be undone. @live is false for a stored value, which no running service sees.
 * @update: the value has been set
 * @read: may replace the value or return an abort code
 */
struct co_hook {
	u16 first;
	u16 last;
	bool idempotent;
	bool transient;
	u8 cob_subindices;
	u64 (*complete)(struct co_node *node, const struct co_entry *entry, u64 value);
	u32 (*check)(struct co_node *node, const struct co_entry *entry, u64 value, bool live);
	void (*update)(struct co_node *node, struct co_entry *entry, u64 old);
	u32 (*read)(struct co_node *node, const struct co_entry *entry, u64 *value);
};

/* An entry names its hook in one byte, which has room for this many in each of 31 services. */
#define CO_SERVICE_HOOKS_MAX 8

static inline const struct co_hook *co_entry_hook(const struct co_entry *entry)
{
	unsigned int number = entry->hook - 1;

	if (!entry->hook)
		return NULL;
	return &co_services[number / CO_SERVICE_HOOKS_MAX]->hooks[number % CO_SERVICE_HOOKS_MAX];
}

u8 co_hook_find(const struct co_entry *entry);

#endif
