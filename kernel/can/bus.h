/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_BUS_H
#define CANOPEN_BUS_H

#include <linux/rtnetlink.h>

#include "../node.h"

#define CANOPEN_BUS_SLOTS CANOPEN_NODE_ID_MAX

/* The nodes on one CAN interface. RTNL guards changes, and the receive path reads under RCU. */
struct canopen_bus {
	struct list_head link;
	struct net_device *dev;
	struct canopen_node __rcu *nodes[CANOPEN_BUS_SLOTS];
	/* Bitmaps of slots, changed atomically. */
	DECLARE_BITMAP(used, CANOPEN_BUS_SLOTS);
	DECLARE_BITMAP(blocked, CANOPEN_BUS_SLOTS);	/* waiting for room to send */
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
struct canopen_bus *canopen_bus_find(const struct net_device *lower);
int canopen_bus_attach(struct canopen_node *node, struct netlink_ext_ack *extack);
void canopen_bus_detach(struct canopen_node *node);
struct canopen_node *canopen_bus_any_node(const struct net_device *lower);
bool canopen_bus_id_taken(const struct net_device *lower, const struct canopen_node *except, u8 id);

/* controller.c */
void canopen_bus_error(struct sk_buff *skb, void *data);
void canopen_bus_changed(const struct net_device *lower);
void canopen_follow_lower(struct canopen_node *node);

/* receive.c */
void canopen_bus_receive(struct sk_buff *skb, void *data);
void canopen_bus_rank(struct canopen_node *node, bool cyclic);
void canopen_bus_route(void *owner, unsigned int route, bool wanted);

/* transmit.c */
int canopen_transmit_setup(struct canopen_node *node);
void canopen_transmit_release(struct canopen_node *node);
void canopen_transmit_prepare(struct canopen_node *node);
bool canopen_transmit(void *owner, const struct co_frame *frame, bool bulk);

#endif
