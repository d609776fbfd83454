/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_BUS_H
#define CANOPEN_BUS_H

#include <linux/can/dev.h>
#include <linux/rtnetlink.h>

#include "../node.h"

#define CANOPEN_BUS_SLOTS CANOPEN_NODE_ID_MAX

/*
 * The most frames that the nodes of one interface have in it at a time. It cannot take a frame
 * back, so these are all that can be stale or ahead of an EMCY. Two keep the wire busy.
 */
#define CANOPEN_WINDOW		4
#define CANOPEN_WINDOW_BULK	2

/* When the wire should have carried the frames that we last handed over. See pace.c. */
struct canopen_pace {
	u32 bit_ns;		/* 0 if the interface is virtual */
	struct {
		u64 end;
		u32 rank;
	} frames[CANOPEN_WINDOW];	/* the newest first */
	/* Copies of three of those ends, which are read without the lock. */
	atomic64_t idle_at;
	atomic64_t room_at;
	atomic64_t bulk_room_at;
};

/* The way from an interface's nodes to its driver. See queue.c and transmit.c. */
struct canopen_send_queue {
	spinlock_t lock;		/* guards the rest, and the places of the nodes */
	struct list_head waiting;	/* of struct canopen_node, the most urgent first */
	struct canopen_node *tried;	/* the first of those, if it tried since the last echo */
	struct canopen_pace pace;

	/* To tell frames that have left without an echo from those that are stuck. */
	u64 last_sent;
	unsigned long done_at;		/* the driver's tx_packets once all of ours have left */
	unsigned int unechoed;
};

/* What the nodes were last told of the controller. See controller.c. */
struct canopen_controller {
	const struct can_priv *priv;	/* NULL if the interface is virtual */
	spinlock_t lock;		/* guards the rest; held while the nodes are told */
	enum canopen_bus_state state;
	u32 bus_offs;
	unsigned long overruns;
	unsigned long poll_jiffies;
	struct delayed_work poll;
};

/* The nodes on one CAN interface. RTNL guards changes, and the receive path reads under RCU. */
struct canopen_bus {
	struct list_head link;
	struct net_device *dev;
	struct socket *owner;		/* of every frame that the nodes send */
	struct canopen_send_queue queue;
	struct canopen_controller controller;
	struct canopen_node __rcu *nodes[CANOPEN_BUS_SLOTS];
	/* Bitmaps of slots, changed atomically. */
	DECLARE_BITMAP(used, CANOPEN_BUS_SLOTS);
	DECLARE_BITMAP(cyclic, CANOPEN_BUS_SLOTS);	/* answering SYNC with a TPDO */
	unsigned long routes[CO_ROUTES][BITS_TO_LONGS(CANOPEN_BUS_SLOTS)];
};

/* The next node among @slots, from *@slot on, which starts at 0. NULL at the end. */
static __always_inline struct canopen_node *
canopen_next_node(const struct canopen_bus *bus, const unsigned long *slots, unsigned int *slot)
{
	struct canopen_node *node = NULL;

	/* Beyond one word, find_next_bit() is a call, and several stand before each reply. */
	while (!node && *slot < CANOPEN_BUS_SLOTS) {
		unsigned long rest = READ_ONCE(slots[BIT_WORD(*slot)]) >> *slot % BITS_PER_LONG;

		if (!rest) {
			*slot = round_up(*slot + 1, BITS_PER_LONG);
			continue;
		}
		*slot += __ffs(rest) + 1;
		node = rcu_dereference_rtnl(bus->nodes[*slot - 1]);
	}
	return node;
}

/* bus.c */
void canopen_bus_changed(const struct net_device *lower);
int canopen_bus_attach(struct canopen_node *node, struct netlink_ext_ack *extack);
void canopen_bus_detach(struct canopen_node *node);
struct canopen_node *canopen_bus_any_node(const struct net_device *lower);
bool canopen_bus_id_taken(const struct net_device *lower, const struct canopen_node *except, u8 id);

/* controller.c */
void canopen_controller_init(struct canopen_bus *bus);
void canopen_controller_check(struct canopen_bus *bus);
void canopen_controller_refresh(struct canopen_bus *bus);
void canopen_controller_report(struct sk_buff *skb, void *data);

/* receive.c */
void canopen_bus_receive(struct sk_buff *skb, void *data);
void canopen_bus_rank(struct canopen_node *node, bool cyclic);
void canopen_bus_route(void *owner, unsigned int route, bool wanted);

/* queue.c */
bool canopen_queue_join(struct canopen_node *node, const struct co_frame *frame, bool bulk);
void canopen_queue_leave(struct canopen_node *node);
void canopen_queue_serve(struct canopen_bus *bus, bool own_echo);
void canopen_queue_echoed(struct canopen_bus *bus, bool own_echo);

/* transmit.c */
void canopen_transmit_prepare(struct canopen_node *node);
void canopen_transmit_echoed(struct canopen_bus *bus);
u64 canopen_transmit(void *owner, const struct co_frame *frame, bool bulk);

/* pace.c */
void canopen_pace_set_bitrate(struct canopen_send_queue *queue, u32 bitrate);
void canopen_pace_sent(struct canopen_pace *pace, const struct co_frame *frame, u64 now);
void canopen_pace_received(struct canopen_send_queue *queue, const struct co_frame *frame);

static inline bool canopen_queue_busy(const struct canopen_bus *bus)
{
	return !list_empty(&bus->queue.waiting);
}

#endif
