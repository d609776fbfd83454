/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_EMCY_H
#define CO_EMCY_H

#include "error.h"
#include "../core/route.h"
#include "../core/tx.h"

#define CO_EMCY_QUEUE 64

struct co_emcy_message {
	u64 data;
	struct co_error *error;	/* NULL for the end of one */
};

struct co_emcy {
	struct co_tx tx;
	struct co_error *sending;
	struct co_timer timer;
	u32 id;
	bool enabled;
	u64 inhibit_time;
	u64 last_sent;
	bool has_sent;

	struct co_emcy_message queue[CO_EMCY_QUEUE];
	u8 first;
	u8 count;
	bool behind;		/* active errors may be unannounced */
	bool owes_end;		/* an announced one ended unannounced */
	u8 end_data[5];		/* of the error that ended last */
};

struct co_emcy_consumer {
	const struct co_entry *entry;
	struct co_listener listener;
};

extern const struct co_service co_emcy_service;
extern const struct co_service co_emcy_consumer_service;

void co_emcy_announce(struct co_node *node, struct co_error *error);
void co_emcy_explain_stop(struct co_node *node, struct co_error *cause);

#endif
