// SPDX-License-Identifier: GPL-2.0
/* The send queue: frames wait here, in order, for as long as the interface takes no more. */
#include "../state.h"

#define CO_RETRY_MIN (250 * NSEC_PER_USEC)
#define CO_RETRY_MAX (64 * NSEC_PER_MSEC)

void co_tx_init(struct co_tx *tx, void (*sent)(struct co_node *, struct co_tx *))
{
	INIT_LIST_HEAD(&tx->link);
	tx->expires = CO_NEVER;
	tx->sent = sent;
}

static u32 co_tx_rank(const struct co_tx *tx)
{
	if (tx->class != CO_TX_NORMAL)
		return tx->class == CO_TX_FIRST ? 0 : U32_MAX;
	return 1 + co_rank(tx->frame.id);
}

void co_tx_cancel(struct co_node *node, struct co_tx *tx)
{
	if (co_tx_queued(tx)) {
		list_del_init(&tx->link);
		co_count(node, TX_DROPPED);
	}
}

/* Queues the frame that the producer has put in @tx, in place of its unsent one. */
void co_tx_queue(struct co_node *node, struct co_tx *tx)
{
	struct co_tx *ahead;

	co_tx_cancel(node, tx);
	tx->rank = co_tx_rank(tx);
	list_for_each_entry_reverse(ahead, &node->tx.frames, link)
		if (ahead->rank <= tx->rank)
			break;
	list_add(&tx->link, &ahead->link);
}

/* Likewise for a classic frame. @data is as from co_frame_bits(). */
void co_tx_send(struct co_node *node, struct co_tx *tx, u32 id, u8 len, u64 data)
{
	tx->frame.id = id;
	tx->frame.len = len;
	tx->frame.words[0] = cpu_to_le64(data);
	co_tx_queue(node, tx);
}

/* Returns CO_SENT, or what co_ops.send() said of the frame that it did not take. */
static u64 co_tx_drain(struct co_node *node)
{
	struct co_tx_queue *queue = &node->tx;

	while (!list_empty(&queue->frames)) {
		struct co_tx *tx = list_first_entry(&queue->frames, struct co_tx, link);
		u64 result;

		if (node->now > tx->expires) {
			co_tx_cancel(node, tx);
			continue;
		}
		result = node->ops->send(node->owner, &tx->frame, tx->class == CO_TX_BULK);
		if (result != CO_SENT)
			return result;

		list_del_init(&tx->link);
		co_count(node, TX_FRAMES);
		node->counters[CANOPEN_A_COUNTER_TX_BYTES] += tx->frame.len;
		queue->waiting = false;
		queue->backoff = CO_RETRY_MIN;
		co_timer_stop(node, &queue->retry);
		if (tx->sent)
			tx->sent(node, tx);
	}
	queue->waiting = false;
	return CO_SENT;
}

static void co_tx_wait(struct co_node *node, u64 until)
{
	struct co_tx_queue *queue = &node->tx;

	if (!queue->waiting)
		co_count(node, TX_DEFERRED);
	queue->waiting = true;

	if (until == CO_NEVER)
		co_timer_stop(node, &queue->retry);
	else if (until != CO_REFUSED)
		co_timer_start_at(node, &queue->retry, until);
	else if (!co_timer_pending(&queue->retry))
		co_timer_restart(node, &queue->retry, queue->backoff);
}

void co_tx_flush(struct co_node *node)
{
	struct co_tx_queue *queue = &node->tx;
	u64 result;

	/* A ->sent() that flushes is served by the loop that called it. */
	if (queue->flushing)
		return;
	if (list_empty(&queue->frames) || queue->closed || queue->silent) {
		queue->waiting = false;
		return;
	}

	queue->flushing = true;
	result = co_tx_drain(node);
	queue->flushing = false;
	if (result != CO_SENT)
		co_tx_wait(node, result);
}

/* Sends @tx before the visit ends, unless that would run another producer's ->sent(). */
void co_tx_hurry(struct co_node *node, const struct co_tx *tx)
{
	if (node->tx.frames.next == &tx->link && node->tx.frames.prev == &tx->link)
		co_tx_flush(node);
}

static void co_tx_retry(struct co_node *node, struct co_timer *timer)
{
	node->tx.backoff = min_t(u64, 2 * node->tx.backoff, CO_RETRY_MAX);
	co_tx_flush(node);
}

void co_tx_purge(struct co_node *node)
{
	struct co_tx *tx, *next;

	list_for_each_entry_safe(tx, next, &node->tx.frames, link)
		co_tx_cancel(node, tx);
	co_timer_stop(node, &node->tx.retry);
}

/* Frames wait while the node is silent. */
void co_tx_silence(struct co_node *node, bool silent)
{
	node->tx.silent = silent;
}

void co_tx_queue_init(struct co_node *node)
{
	INIT_LIST_HEAD(&node->tx.frames);
	co_timer_init(&node->tx.retry, co_tx_retry);
	node->tx.backoff = CO_RETRY_MIN;
}
