// SPDX-License-Identifier: GPL-2.0
/* The life of a node, and the beginning and end of each visit to it. */
#include <linux/slab.h>

#include "state.h"

void co_enter(struct co_node *node, u64 now)
{
	node->now = now;
}

/* Sends what is due. TPDOs are sampled only here, so that none carries half of a batch. */
void co_flush(struct co_node *node)
{
	/* A trip stops the TPDOs, and takes back those that wait in the send queue. */
	co_watchdog_check(node);
	do {
		co_tpdos_send_due(node);
		co_tx_flush(node);
	} while (!list_empty(&node->pdos.due));
}

void co_leave(struct co_node *node, struct co_outcome *outcome)
{
	co_flush(node);
	outcome->deadline = co_next_deadline(node);
	outcome->powered = node->powered;
	outcome->waits_to_send = node->tx.waiting;
	outcome->answers_sync = !list_empty(&node->pdos.synchronous);
	outcome->inputs_changed = node->inputs_changed;
	node->inputs_changed = false;
}

void co_timers_run(struct co_node *node)
{
	/* When the timers run late, an earlier one must not send a TPDO before the trip. */
	co_watchdog_check(node);
	while (co_timer_run_next(node))
		co_flush(node);
}

/* Values that the application wrote while the node was off stay. */
void co_power_on(struct co_node *node)
{
	node->powered = true;
	co_reload(node, CO_RELOAD_ALL_BUT_PRESET, node->lss.pending_id);
	co_nmt_restart(node, CANOPEN_NMT_RESET_NODE);
}

void co_power_off(struct co_node *node)
{
	if (node->powered)
		co_forget_presets(node->dict);
	node->powered = false;
	co_nmt_halt(node, CANOPEN_NMT_RESET_NODE);
}

/* Returns -EBUSY if the node has booted with another node-ID. */
int co_node_set_id(struct co_node *node, u8 id)
{
	if (node->state != CANOPEN_STATE_INITIALISING)
		return id == node->id ? 0 : -EBUSY;
	if (id == node->id && id == node->lss.pending_id)
		return 0;
	node->lss.pending_id = id;
	co_reload(node, node->powered ? CO_RELOAD_COMMUNICATION : CO_RELOAD_ALL_BUT_PRESET, id);
	co_services_configure(node);
	co_nmt_try_boot(node);
	return 0;
}

void co_node_set_tolerances(struct co_node *node, u32 tolerances)
{
	node->tolerances = tolerances;
}

/* Only while the node is off and nothing is claimed. Returns the old one, to be freed. */
struct co_dict *co_node_replace_dict(struct co_node *node, struct co_dict *dict)
{
	struct co_dict *old = node->dict;

	if (old)
		co_store_fail_all(node);
	co_routes_clear(node);
	node->dict = dict;
	node->generation++;
	co_reload(node, CO_RELOAD_ALL, node->id);
	co_services_configure(node);
	if (node->apps.agent != CO_NOBODY)
		node->apps.holding_boot |= BIT_ULL(node->apps.agent);
	if (co_event_begin(node, CANOPEN_EVENT_DICTIONARY))
		co_event_send(node, CO_NOBODY);
	return old;
}

/* Takes a zeroed node, and leaves it off, with the minimal dictionary. */
int co_node_init(struct co_node *node, const struct co_ops *ops, void *owner, u8 id)
{
	struct co_dict *dict = co_dict_minimal(&node->heap);

	if (!dict)
		return -ENOMEM;
	node->ops = ops;
	node->owner = owner;
	node->id = id;
	node->apps.agent = CO_NOBODY;
	timerqueue_init_head(&node->timers);
	co_tx_queue_init(node);
	co_services_init(node);
	co_node_replace_dict(node, dict);
	return 0;
}

struct co_node *co_node_new(const struct co_ops *ops, void *owner, u8 id)
{
	struct co_node *node = kzalloc(sizeof(*node), GFP_KERNEL);

	if (node && co_node_init(node, ops, owner, id)) {
		kfree(node);
		return NULL;
	}
	return node;
}

/* Only while the node is off. */
void co_node_free(struct co_node *node)
{
	co_dict_free(node->dict);
	kfree(node);
}
