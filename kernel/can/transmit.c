// SPDX-License-Identifier: GPL-2.0
/*
 * Handing frames to the CAN interface. Its queues are first in, first out, and cannot take a frame
 * back. So all nodes together keep no more than a small window of frames in there.
 *
 * Every frame holds a reference to the bus's socket until its echo has come or the driver has
 * dropped it. That count is how we know what the interface still holds, whatever goes wrong.
 */
#include <linux/can/core.h>
#include <linux/can/skb.h>
#include <linux/pkt_sched.h>
#include <net/sch_generic.h>
#include <net/sock.h>

#include "../trace.h"
#include "bus.h"

#define CANOPEN_ECHO_TIMEOUT	(50 * NSEC_PER_MSEC)

/* Block segments in one visit. A virtual interface would take a whole block, and delay timers. */
#define CANOPEN_BURST_MAX	8

/* Allocates the next frame now, so that no reply has to wait for it. */
void canopen_transmit_prepare(struct canopen_node *node)
{
	struct can_frame *frame;

	if (!node->spare)
		node->spare = alloc_can_skb(node->lower, &frame);
}

static unsigned int canopen_frames_held(const struct canopen_bus *bus)
{
	return refcount_read(&bus->owner->sk->sk_refcnt) - 1;
}

static int canopen_in_flight(const struct canopen_node *node)
{
	const struct canopen_bus *bus = node->bus;

	return canopen_frames_held(bus) - node->echoing - READ_ONCE(bus->queue.unechoed);
}

static bool canopen_lower_backed_up(const struct net_device *dev)
{
	struct netdev_queue *queue = netdev_get_tx_queue(dev, 0);

	return netif_xmit_stopped(queue) || !qdisc_is_empty(rcu_dereference_bh(queue->qdisc));
}

/*
 * A driver may sit on the echo of a frame that has left, which would close the window for good.
 * With the cable cut there are no echoes either, but then its count of sent frames stands still.
 */
static bool canopen_forget_unechoed(struct canopen_node *node)
{
	struct canopen_bus *bus = node->bus;
	struct canopen_send_queue *queue = &bus->queue;
	bool left;

	spin_lock(&queue->lock);
	left = node->now > queue->last_sent + CANOPEN_ECHO_TIMEOUT &&
	       (long)(READ_ONCE(bus->dev->stats.tx_packets) - queue->done_at) >= 0;
	if (left)
		WRITE_ONCE(queue->unechoed, canopen_frames_held(bus));
	spin_unlock(&queue->lock);
	return left;
}

/* An echo of ours is being received. Frames that were written off may have been freed since. */
void canopen_transmit_echoed(struct canopen_bus *bus)
{
	struct canopen_send_queue *queue = &bus->queue;

	if (likely(!READ_ONCE(queue->unechoed)))
		return;
	spin_lock(&queue->lock);
	WRITE_ONCE(queue->unechoed, min(queue->unechoed, canopen_frames_held(bus) - 1));
	spin_unlock(&queue->lock);
}

/* Returns CO_SENT if the window has room for a frame, or else when to look again. */
static __always_inline u64 canopen_window_check(struct canopen_node *node, bool bulk)
{
	struct canopen_bus *bus = node->bus;
	struct canopen_pace *pace = &bus->queue.pace;
	u64 room_at;

	if (canopen_in_flight(node) >= (bulk ? CANOPEN_WINDOW_BULK : CANOPEN_WINDOW)) {
		if (canopen_lower_backed_up(bus->dev))
			return CO_REFUSED;
		/* A virtual interface holds nothing itself: its echoes are only on their way. */
		if (bus->controller.priv && !canopen_forget_unechoed(node))
			return CO_REFUSED;
	}
	room_at = atomic64_read(bulk ? &pace->bulk_room_at : &pace->room_at);
	return room_at > node->now ? room_at : CO_SENT;
}

static __always_inline bool canopen_hand_over(struct canopen_node *node,
					      const struct co_frame *frame, bool bulk)
{
	struct can_frame *classic;
	struct sk_buff *skb;

	if (unlikely(!node->spare))
		canopen_transmit_prepare(node);
	skb = node->spare;
	if (!skb)
		return false;
	node->spare = NULL;

	classic = (struct can_frame *)skb->data;
	classic->can_id = frame->id;
	classic->len = frame->len;
	memcpy(classic->data, frame->data, CAN_MAX_DLEN);
	can_skb_set_owner(skb, node->bus->owner->sk);
	/* The echo keeps the mark, by which the sender knows its own frame. */
	skb->mark = node->slot;
	/* The default queue has a band for this priority, which local programs do not fill. */
	skb->priority = bulk ? TC_PRIO_BESTEFFORT : TC_PRIO_CONTROL;
	if (can_send(skb, 1))
		return false;

	trace_canopen_tx(node, frame);
	return true;
}

/* A real controller needs time for the frame, of which we keep account. */
static bool canopen_hand_to_controller(struct canopen_node *node, const struct co_frame *frame,
				       bool bulk)
{
	unsigned long tx_packets = READ_ONCE(node->lower->stats.tx_packets);
	struct canopen_send_queue *queue = &node->bus->queue;
	bool alone = canopen_in_flight(node) <= 0;

	if (!canopen_hand_over(node, frame, bulk))
		return false;
	spin_lock(&queue->lock);
	queue->done_at = (alone ? tx_packets : queue->done_at) + 1;
	queue->last_sent = node->now;
	canopen_pace_sent(&queue->pace, frame, node->now);
	spin_unlock(&queue->lock);
	return true;
}

/*
 * Runs under the node's lock, which keeps its frames in order and lets a waiter lend its priority.
 * Softirqs are off, so the echo is only queued, and cannot come back into the lock.
 */
u64 canopen_transmit(void *owner, const struct co_frame *frame, bool bulk)
{
	struct canopen_node *node = owner;
	u64 result;

	/* Out of the line, no echo brings the node back before its thread has run. */
	if (bulk && node->burst >= CANOPEN_BURST_MAX) {
		canopen_queue_leave(node);
		return node->now + 1;
	}
	if (canopen_queue_busy(node->bus) && !canopen_queue_join(node, frame, bulk))
		return CO_NEVER;

	result = canopen_window_check(node, bulk);
	if (result == CO_SENT &&
	    !(node->bus->controller.priv ? canopen_hand_to_controller(node, frame, bulk) :
					   canopen_hand_over(node, frame, bulk)))
		result = CO_REFUSED;
	if (result != CO_SENT)
		return canopen_queue_join(node, frame, bulk) ? result : CO_NEVER;

	node->burst += bulk;
	if (node->in_line)
		canopen_queue_leave(node);
	return CO_SENT;
}
