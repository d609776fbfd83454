/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_TX_H
#define CO_TX_H

#include <linux/list.h>

#include "deadline.h"
#include "frame.h"

enum co_tx_class {
	CO_TX_NORMAL,	/* leaves in the order of arbitration */
	CO_TX_FIRST,	/* the boot-up frame */
	CO_TX_BULK,	/* block segments: behind all else, taking turns, and paced */
};

/* A producer's one place in the send queue. That bounds the queue, and keeps it fresh. */
struct co_tx {
	struct list_head link;
	struct co_frame frame;
	enum co_tx_class class;
	u32 rank;
	u64 expires;	/* dropped if still unsent after this */
	void (*sent)(struct co_node *node, struct co_tx *tx);
};

struct co_tx_queue {
	struct list_head frames;
	struct co_timer retry;
	u64 backoff;
	bool silent;	/* LSS is switching the bit rate */
	bool flushing;
	bool waiting;	/* the first frame has been offered, and was not taken */
	bool closed;	/* the interface is down or bus-off, so nothing is even tried */
};

static inline bool co_tx_queued(const struct co_tx *tx)
{
	return !list_empty(&tx->link);
}

void co_tx_init(struct co_tx *tx, void (*sent)(struct co_node *, struct co_tx *));
void co_tx_send(struct co_node *node, struct co_tx *tx, u32 id, u8 len, u64 data);
void co_tx_queue(struct co_node *node, struct co_tx *tx);
void co_tx_cancel(struct co_node *node, struct co_tx *tx);

void co_tx_queue_init(struct co_node *node);
void co_tx_flush(struct co_node *node);
void co_tx_hurry(struct co_node *node, const struct co_tx *tx);
void co_tx_purge(struct co_node *node);
void co_tx_silence(struct co_node *node, bool silent);

#endif
