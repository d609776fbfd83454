// SPDX-License-Identifier: GPL-2.0
/* Transmit PDOs: when each one is sampled and sent. */
#include "../state.h"

/* No event refreshes an unsent sample, so one that a blocked bus held this long is dropped. */
#define CO_SAMPLE_LIFETIME NSEC_PER_SEC

static bool co_tpdo_event_driven(const struct co_tpdo *tpdo)
{
	return tpdo->pdo.type >= CANOPEN_PDO_EVENT;
}

/* Queues the data that the TPDO's frame holds. */
static void co_tpdo_queue(struct co_node *node, struct co_tpdo *tpdo, u64 expires)
{
	tpdo->tx.frame.id = tpdo->pdo.id;
	tpdo->tx.expires = expires;
	co_tx_queue(node, &tpdo->tx);
}

static void co_tpdo_send(struct co_node *node, struct co_tpdo *tpdo, u64 expires)
{
	co_mapping_sample(&tpdo->pdo.mapping, &tpdo->tx.frame);
	co_tpdo_queue(node, tpdo, expires);
}

/* Returns false if the MPDO has nothing to send yet. */
static bool co_tpdo_send_multiplexed(struct co_node *node, struct co_tpdo *tpdo)
{
	u64 data;

	/* An unsent SAM frame is another object's, so the new one waits for co_tpdo_sent(). */
	if (tpdo->pdo.mapping.mpdo == CANOPEN_MPDO_SAM && co_tx_queued(&tpdo->tx))
		return false;
	if (!co_mpdo_produce(node, &tpdo->pdo, &data))
		return false;
	tpdo->tx.expires = CO_NEVER;
	co_tx_send(node, &tpdo->tx, tpdo->pdo.id, CO_FRAME_CLASSIC, data);
	return true;
}

static bool co_tpdo_due_at_sync(struct co_tpdo *tpdo, u8 counter)
{
	if (tpdo->pdo.type == CANOPEN_PDO_ACYCLIC) {
		tpdo->unsent |= tpdo->event;
		tpdo->event = false;
		return tpdo->unsent;
	}
	if (tpdo->sync_start && counter && counter != tpdo->sync_start)
		return false;
	tpdo->sync_start = 0;
	if (--tpdo->syncs_left)
		return false;
	tpdo->syncs_left = tpdo->pdo.type;
	return true;
}

void co_tpdos_sync(struct co_node *node)
{
	u64 expires = node->sync.window ? node->sync.window_end : node->now + CO_SAMPLE_LIFETIME;
	struct co_tpdo *tpdo;

	list_for_each_entry(tpdo, &node->pdos.synchronous, synchronous) {
		if (tpdo->pdo.type == CANOPEN_PDO_RTR_SYNC) {
			co_mapping_sample(&tpdo->pdo.mapping, &tpdo->sample);
			tpdo->sampled = true;
		} else if (co_tpdo_due_at_sync(tpdo, node->sync.counter)) {
			co_tpdo_send(node, tpdo, expires);
			co_tx_hurry(node, &tpdo->tx);
		}
	}
}

/* Returns false if the inhibit time puts the frame off, or there is nothing to send yet. */
static bool co_tpdo_send_event(struct co_node *node, struct co_tpdo *tpdo)
{
	if (node->now < tpdo->inhibited_until) {
		co_timer_start_at(node, &tpdo->inhibit_timer, tpdo->inhibited_until);
		return false;
	}
	co_timer_stop(node, &tpdo->inhibit_timer);
	if (tpdo->pdo.mapping.mpdo)
		return co_tpdo_send_multiplexed(node, tpdo);
	co_tpdo_send(node, tpdo, CO_NEVER);
	return true;
}

void co_tpdos_send_due(struct co_node *node)
{
	struct co_tpdo *tpdo, *next;

	list_for_each_entry_safe(tpdo, next, &node->pdos.due, due) {
		list_del_init(&tpdo->due);
		/* One event of the SAM producer is many frames; only its timer sets its pace. */
		if (co_tpdo_send_event(node, tpdo) && tpdo->pdo.mapping.mpdo != CANOPEN_MPDO_SAM)
			co_timer_restart(node, &tpdo->event_timer, tpdo->pdo.event_time);
	}
}

static void co_tpdo_mark_due(struct co_node *node, struct co_tpdo *tpdo)
{
	if (tpdo->pdo.type == CANOPEN_PDO_ACYCLIC)
		tpdo->event = true;
	else if (co_tpdo_event_driven(tpdo) && list_empty(&tpdo->due))
		list_add_tail(&tpdo->due, &node->pdos.due);
}

/* An event for the TPDO as a whole. */
static void co_tpdo_trigger(struct co_node *node, struct co_tpdo *tpdo)
{
	if (tpdo->pdo.mapping.mpdo == CANOPEN_MPDO_SAM)
		co_mpdo_scan_all(node);
	co_tpdo_mark_due(node, tpdo);
}

static void co_tpdo_field_changed(struct co_node *node, struct co_watcher *watcher,
				  const struct co_entry *entry, u64 changed_bits)
{
	const struct co_field *field = container_of(watcher, struct co_field, watcher);

	if (changed_bits & field->mask)
		co_tpdo_mark_due(node, field->tpdo);
}

static void co_tpdo_scan_changed(struct co_node *node, struct co_watcher *watcher,
				 const struct co_entry *entry, u64 changed_bits)
{
	if (co_mpdo_scan_entry(node, entry))
		co_tpdo_mark_due(node, node->pdos.sam_producer);
}

/* The application's event. Returns -ENOENT, or -EBUSY if the TPDO takes no events now. */
int co_tpdo_request(struct co_node *node, u32 number)
{
	struct co_pdo *pdo = NULL;

	if (number && number <= CANOPEN_PDOS_MAX)
		pdo = co_pdo_find(node->dict, CANOPEN_INDEX_TPDO + number - 1);
	if (!pdo)
		return -ENOENT;
	if (!pdo->active || (pdo->type != CANOPEN_PDO_ACYCLIC && pdo->type < CANOPEN_PDO_EVENT))
		return -EBUSY;
	co_tpdo_trigger(node, container_of(pdo, struct co_tpdo, pdo));
	return 0;
}

static void co_tpdo_sent(struct co_node *node, struct co_tx *tx)
{
	struct co_tpdo *tpdo = container_of(tx, struct co_tpdo, tx);

	tpdo->unsent = false;
	tpdo->pdo.frames++;
	co_count(node, TPDOS);
	tpdo->inhibited_until = node->now + tpdo->inhibit_time;
	if (tpdo->pdo.mapping.mpdo == CANOPEN_MPDO_SAM)
		co_tpdo_mark_due(node, tpdo);
}

static void co_tpdo_inhibit_over(struct co_node *node, struct co_timer *timer)
{
	co_tpdo_mark_due(node, container_of(timer, struct co_tpdo, inhibit_timer));
}

static void co_tpdo_event_timer(struct co_node *node, struct co_timer *timer)
{
	struct co_tpdo *tpdo = container_of(timer, struct co_tpdo, event_timer);

	co_timer_advance(node, timer, tpdo->pdo.event_time);
	if (tpdo->pdo.mapping.mpdo == CANOPEN_MPDO_SAM)
		co_mpdo_scan_all(node);
	/* Not through the due list, which would restart the timer from now, and drift. */
	list_del_init(&tpdo->due);
	co_tpdo_send_event(node, tpdo);
}

static void co_tpdo_remote_request(struct co_node *node, struct co_listener *listener,
				   const struct co_frame *frame)
{
	struct co_tpdo *tpdo = container_of(listener, struct co_tpdo, pdo.listener);
	u64 expires = node->now + CO_SAMPLE_LIFETIME;

	if (co_tpdo_event_driven(tpdo)) {
		co_tpdo_trigger(node, tpdo);
	} else if (tpdo->pdo.type == CANOPEN_PDO_RTR) {
		co_tpdo_send(node, tpdo, expires);
	} else if (tpdo->sampled) {
		tpdo->tx.frame = tpdo->sample;
		co_tpdo_queue(node, tpdo, expires);
	}
}

static void co_tpdo_listen(struct co_node *node, struct co_pdo *pdo)
{
	co_listen(node, &pdo->listener, pdo->id | CO_ID_REMOTE,
		  pdo->active && pdo->type > CANOPEN_PDO_SYNC_MAX &&
		  !(pdo->cob->value.bits & CANOPEN_COB_NO_RTR));
}

static void co_tpdo_stop(struct co_node *node, struct co_tpdo *tpdo)
{
	struct co_pdo *pdo = &tpdo->pdo;
	unsigned int i;

	for (i = 0; i < pdo->mapping.field_count; i++)
		hlist_del_init(&pdo->mapping.fields[i].watcher.link);
	list_del_init(&tpdo->synchronous);
	list_del_init(&tpdo->due);
	co_timer_stop(node, &tpdo->inhibit_timer);
	co_timer_stop(node, &tpdo->event_timer);
	co_tx_cancel(node, &tpdo->tx);
	if (node->pdos.sam_producer == tpdo) {
		node->pdos.sam_producer = NULL;
		hlist_del_init(&node->pdos.scanner.link);
	}
	pdo->active = false;
	co_tpdo_listen(node, pdo);
}

static bool co_tpdo_can_run(const struct co_node *node, const struct co_tpdo *tpdo)
{
	const struct co_pdo *pdo = &tpdo->pdo;

	if (!pdo->valid || !pdo->mapping.length || node->state != CANOPEN_STATE_OPERATIONAL)
		return false;
	if (pdo->mapping.mpdo == CANOPEN_MPDO_SAM && node->pdos.sam_producer)
		return false;
	return !pdo->mapping.mpdo || co_tpdo_event_driven(tpdo);
}

/* In the order of their identifiers, each frame joins the send queue at its tail. */
static void co_tpdo_add_synchronous(struct co_node *node, struct co_tpdo *tpdo)
{
	struct co_tpdo *ahead;

	list_for_each_entry_reverse(ahead, &node->pdos.synchronous, synchronous)
		if (ahead->pdo.id <= tpdo->pdo.id)
			break;
	list_add(&tpdo->synchronous, &ahead->synchronous);
}

static void co_tpdo_watch_entries(struct co_node *node, struct co_tpdo *tpdo)
{
	struct co_mapping *mapping = &tpdo->pdo.mapping;
	struct co_field *field;

	for (field = mapping->fields; field < mapping->fields + mapping->field_count; field++) {
		field->tpdo = tpdo;
		field->watcher.changed = co_tpdo_field_changed;
		hlist_add_head(&field->watcher.link, &field->entry->watchers);
	}
	if (mapping->mpdo == CANOPEN_MPDO_SAM) {
		node->pdos.sam_producer = tpdo;
		node->pdos.scanner.changed = co_tpdo_scan_changed;
		hlist_add_head(&node->pdos.scanner.link, &node->watchers);
	}
}

/* The TPDO is stopped. Starting is an event for it if @event is set. */
static void co_tpdo_start(struct co_node *node, struct co_tpdo *tpdo, bool event)
{
	struct co_pdo *pdo = &tpdo->pdo;

	if (!co_tpdo_can_run(node, tpdo))
		return;
	pdo->active = true;
	tpdo->event = false;
	tpdo->unsent = false;
	tpdo->sampled = false;
	tpdo->syncs_left = pdo->type;
	tpdo->sync_start = co_pdo_parameter(node, pdo, CANOPEN_SUB_PDO_SYNC_START);
	co_tpdo_watch_entries(node, tpdo);
	if (pdo->type <= CANOPEN_PDO_RTR_SYNC)
		co_tpdo_add_synchronous(node, tpdo);
	if (co_tpdo_event_driven(tpdo))
		co_timer_restart(node, &tpdo->event_timer, pdo->event_time);
	co_tpdo_listen(node, pdo);
	if (event)
		co_tpdo_trigger(node, tpdo);
}

void co_tpdo_configure(struct co_node *node, struct co_tpdo *tpdo)
{
	co_tpdo_stop(node, tpdo);
	co_pdo_configure(node, &tpdo->pdo);
	tpdo->inhibit_time = co_inhibit_time(co_pdo_parameter(node, &tpdo->pdo,
							      CANOPEN_SUB_PDO_INHIBIT_TIME));
	tpdo->inhibited_until = 0;
	co_tpdo_start(node, tpdo, true);
}

static void co_tpdos_configure(struct co_node *node)
{
	unsigned int i;

	for (i = 0; i < node->dict->tpdo_count; i++)
		co_tpdo_configure(node, &node->dict->tpdos[i]);
}

static void co_tpdos_follow_state(struct co_node *node, enum canopen_state previous)
{
	unsigned int i;

	if (node->state != CANOPEN_STATE_OPERATIONAL && previous != CANOPEN_STATE_OPERATIONAL)
		return;
	for (i = 0; i < node->dict->tpdo_count; i++) {
		co_tpdo_stop(node, &node->dict->tpdos[i]);
		co_tpdo_start(node, &node->dict->tpdos[i], true);
	}
}

void co_tpdo_init(struct co_tpdo *tpdo)
{
	tpdo->pdo.listener.receive = co_tpdo_remote_request;
	INIT_LIST_HEAD(&tpdo->synchronous);
	INIT_LIST_HEAD(&tpdo->due);
	co_tx_init(&tpdo->tx, co_tpdo_sent);
	co_timer_init(&tpdo->inhibit_timer, co_tpdo_inhibit_over);
	co_timer_init(&tpdo->event_timer, co_tpdo_event_timer);
}

/* A change that was waiting to be sent is still owed under the new type. */
static void co_tpdo_change_type(struct co_node *node, struct co_tpdo *tpdo, u8 type)
{
	bool owed = tpdo->event || tpdo->unsent || !list_empty(&tpdo->due) ||
		    co_tx_queued(&tpdo->tx) || co_timer_pending(&tpdo->inhibit_timer);

	co_tpdo_stop(node, tpdo);
	tpdo->pdo.type = type;
	co_tpdo_start(node, tpdo, owed);
}

static void co_tpdo_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	struct co_pdo *pdo = co_pdo_find(node->dict, co_index(entry));
	struct co_tpdo *tpdo;

	if (!pdo)
		return;
	tpdo = container_of(pdo, struct co_tpdo, pdo);

	switch (co_subindex(entry)) {
	case CANOPEN_SUB_PDO_COB_ID:
		if ((old ^ entry->value.bits) == CANOPEN_COB_NO_RTR)
			co_tpdo_listen(node, pdo);
		else
			co_tpdo_configure(node, tpdo);
		break;
	case CANOPEN_SUB_PDO_TYPE:
		co_tpdo_change_type(node, tpdo, entry->value.bits);
		break;
	case CANOPEN_SUB_PDO_INHIBIT_TIME:
		tpdo->inhibit_time = co_inhibit_time(entry->value.bits);
		break;
	case CANOPEN_SUB_PDO_EVENT_TIMER:
		pdo->event_time = co_ms(entry->value.bits);
		if (pdo->active && co_tpdo_event_driven(tpdo))
			co_timer_restart(node, &tpdo->event_timer, pdo->event_time);
		break;
	}
}

static const struct co_hook co_tpdo_hooks[] = {
	{
		.first = CANOPEN_INDEX_TPDO,
		.last = CANOPEN_INDEX_TPDO + CANOPEN_PDOS_MAX - 1,
		.idempotent = true,
		.cob_subindices = BIT(CANOPEN_SUB_PDO_COB_ID),
		.check = co_pdo_check,
		.update = co_tpdo_update,
	}, {
		.first = CANOPEN_INDEX_TPDO_MAPPING,
		.last = CANOPEN_INDEX_TPDO_MAPPING + CANOPEN_PDOS_MAX - 1,
		.idempotent = true,
		.complete = co_mapping_complete,
		.check = co_remap_check,
		.update = co_remap_update,
	},
};

const struct co_service co_tpdo_service = {
	.configure = co_tpdos_configure,
	.follow_state = co_tpdos_follow_state,
	.hooks = co_tpdo_hooks,
	.hook_count = ARRAY_SIZE(co_tpdo_hooks),
};
