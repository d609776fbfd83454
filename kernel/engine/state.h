/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_STATE_H
#define CO_STATE_H

/*
 * All that the engine keeps about one node. Every file of the engine includes this, and so sees
 * every prototype, but may call only into its own layer and those below it. From the bottom:
 *
 *	core, dict, emcy, sdo, nmt, pdo, and the files beside this one
 *
 * The way up is through the table of services, an entry's hook, or a callback.
 */
#include <linux/errno.h>
#include <linux/kernel.h>

#include "engine.h"

#include "core/event.h"
#include "core/service.h"
#include "dict/access.h"
#include "dict/cob.h"
#include "dict/store.h"
#include "emcy/emcy.h"
#include "nmt/controller.h"
#include "nmt/heartbeat.h"
#include "nmt/lss.h"
#include "nmt/nmt.h"
#include "nmt/watchdog.h"
#include "pdo/pdo.h"
#include "pdo/sync.h"
#include "pdo/timestamp.h"
#include "sdo/sdo.h"

struct co_node {
	const struct co_ops *ops;
	void *owner;
	struct co_dict *dict;
	u64 now;
	u8 id;
	u8 state;			/* enum canopen_state */
	bool powered;
	bool routes_changed;
	bool inputs_changed;		/* process images are out of date */
	bool configure_at_boot;		/* stored values came after the last reload */
	u32 tolerances;			/* enum canopen_tolerance */
	u32 resets;
	u32 generation;			/* counts dictionaries */

	struct timerqueue_head timers;
	struct co_tx_queue tx;
	struct co_bus bus;
	struct co_applications apps;
	struct co_watchdog watchdog;
	struct co_sync sync;
	struct co_pdos pdos;
	struct co_heap heap;
	struct hlist_head watchers;	/* those that watch every entry */
	u64 counters[__CANOPEN_A_COUNTER_MAX];

	struct co_nmt nmt;
	struct co_heartbeat heartbeat;
	struct co_time time;
	struct co_lss lss;
	struct co_store store;
	struct co_errors errors;
	struct co_emcy emcy;
	struct hlist_head listeners[CO_BUCKETS];
};

#define co_count(node, counter) ((node)->counters[CANOPEN_A_COUNTER_##counter]++)
#define co_parameter(node, object, subindex, fallback) \
	co_dict_number((node)->dict, CANOPEN_INDEX_##object, subindex, fallback)
#define co_tolerates(node, what) ((node)->tolerances & CANOPEN_TOLERATE_##what)

/* Whether SDO, SYNC, TIME and EMCY run. */
static inline bool co_state_communicates(enum canopen_state state)
{
	return state == CANOPEN_STATE_OPERATIONAL || state == CANOPEN_STATE_PRE_OPERATIONAL;
}

static inline bool co_communicates(const struct co_node *node)
{
	return co_state_communicates(node->state);
}

int co_node_init(struct co_node *node, const struct co_ops *ops, void *owner, u8 id);

#endif
