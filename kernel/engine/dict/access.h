/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_ACCESS_H
#define CO_ACCESS_H

#include "dict.h"

struct co_node;

/* How a service hears that the value of an entry which TPDOs may map has changed. */
struct co_watcher {
	struct hlist_node link;	/* in the entry's watchers, or in the node's for all entries */
	void (*changed)(struct co_node *node, struct co_watcher *watcher,
			const struct co_entry *entry, u64 changed_bits);
};

/* Those that return u32 return 0 or an SDO abort code. */
u32 co_check_size(const struct co_entry *entry, u32 size);
void co_complete(struct co_node *node, const struct co_entry *entry, struct co_value *value);
u32 co_check(struct co_node *node, const struct co_entry *entry, struct co_value value, bool live);

void co_exchange(struct co_dict *dict, struct co_entry *entry, struct co_value *value);
void co_set_quietly(struct co_node *node, struct co_entry *entry, u64 bits);
void co_event_describe(struct canopen_event *event, u32 key, struct co_value value, u8 server);

/* What is added to a value that depends on the node-ID. */
u64 co_add_node_id(const struct co_node *node, const struct co_entry *entry, u64 bits);

#endif
