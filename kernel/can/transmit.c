// SPDX-License-Identifier: GPL-2.0
/*
 * Handing frames to the CAN interface. Its queue is first in, first out, and cannot take a frame
 * back. So we keep it short, and let frames wait in the engine, where they stay ordered and fresh.
 */
#include <linux/can/core.h>
#include <linux/can/skb.h>
#include <linux/net.h>
#include <net/sch_generic.h>
#include <net/sock.h>

#include "../trace.h"
#include "bus.h"

/* Frames of one node in the interface at a time. Two keep the wire busy. */
#define CANOPEN_WINDOW		4
#define CANOPEN_WINDOW_BULK	2
#define CANOPEN_ECHO_TIMEOUT	(50 * NSEC_PER_MSEC)

/* No wire carries a full frame in less than this. */
#define CANOPEN_FRAME_TIME	(100 * NSEC_PER_USEC)
#define CANOPEN_BURST_MAX	4

/*
 * The socket only marks frames as ours: they may outlive the node and the module, and it lives as
 * long as they do. Any family serves. This one needs neither a module nor RTNL, which we hold.
 */
int canopen_transmit_setup(struct canopen_node *node)
{
	return sock_create_kern(&init_net, PF_NETLINK, SOCK_RAW, NETLINK_USERSOCK, &node->owner);
}

void canopen_transmit_release(struct canopen_node *node)
{
	consume_skb(node->spare);
	sock_release(node->owner);
}

/* Allocates the next frame now, so that no reply has to wait for it. */
void canopen_transmit_prepare(struct canopen_node *node)
{
	struct can_frame *frame;

	if (node->spare)
		return;
	node->spare = alloc_can_skb(node->lower, &frame);
	if (node->spare)
		can_skb_set_owner(node->spare, node->owner->sk);
}

/* Each holds a reference to its owner, until it has been echoed or dropped. */
static unsigned int canopen_in_flight(const struct canopen_node *node)
{
	return refcount_read(&node->owner->sk->sk_refcnt) - 1 - !!node->spare - node->echoing;
}

static bool canopen_lower_backed_up(const struct net_device *dev)
{
	struct netdev_queue *queue = netdev_get_tx_queue(dev, 0);

	return netif_xmit_stopped(queue) || !qdisc_is_empty(rcu_dereference_bh(queue->qdisc));
}

static bool canopen_outruns_wire(const struct canopen_node *node)
{
	return node->now - node->last_sent < CANOPEN_FRAME_TIME;
}

/* A driver may sit on the echo of a frame that failed, so the count alone never stops us. */
static bool canopen_may_send(struct canopen_node *node, bool bulk)
{
	/* A virtual interface echoes at once. A whole block in one softirq would hold timers up. */
	if (bulk && node->burst >= CANOPEN_BURST_MAX && canopen_outruns_wire(node))
		return false;
	if (canopen_in_flight(node) < (bulk ? CANOPEN_WINDOW_BULK : CANOPEN_WINDOW))
		return true;
	if (canopen_lower_backed_up(node->lower))
		return false;
	return !bulk || node->now - node->last_sent > CANOPEN_ECHO_TIMEOUT;
}

/*
 * Runs under the node's lock, which keeps frames in order and lets a waiter lend its priority.
 * Softirqs are off, so the echo is only queued, and cannot come back into the lock.
 */
bool canopen_transmit(void *owner, const struct co_frame *frame, bool bulk)
{
	struct canopen_node *node = owner;
	struct can_frame *classic;
	struct sk_buff *skb;

	if (!canopen_may_send(node, bulk))
		goto blocked;
	if (unlikely(!node->spare))
		canopen_transmit_prepare(node);
	skb = node->spare;
	if (!skb)
		goto blocked;
	node->spare = NULL;

	classic = (struct can_frame *)skb->data;
	classic->can_id = frame->id;
	classic->len = frame->len;
	memcpy(classic->data, frame->data, CAN_MAX_DLEN);
	if (can_send(skb, 1))
		goto blocked;
	if (bulk)
		node->burst = canopen_outruns_wire(node) ? node->burst + 1 : 1;
	node->last_sent = node->now;
	trace_canopen_tx(node, frame);
	return true;

blocked:
	set_bit(node->slot, node->bus->blocked);
	return false;
}
