// SPDX-License-Identifier: GPL-2.0
/*
 * Receiving from a CAN interface. A master may change a COB-ID at any time, yet a receive callback
 * cannot register a filter. So one filter takes every frame, and a table finds the nodes.
 */
#include <linux/can/skb.h>
#include <net/sock.h>

#include "../trace.h"
#include "bus.h"

static_assert(CO_ID_EXTENDED == CAN_EFF_FLAG && CO_ID_REMOTE == CAN_RTR_FLAG);

static __always_inline void canopen_bus_deliver(struct canopen_bus *bus, const unsigned long *slots,
						const struct co_frame *frame, unsigned int sender)
{
	struct canopen_node *node;
	unsigned int slot;

	for (slot = 0; (node = canopen_next_node(bus, slots, &slot));) {
		if (node->slot == sender)
			continue;
		__canopen_lock(node);
		trace_canopen_rx(node, frame);
		co_receive(node->engine, frame);
		__canopen_unlock(node);
	}
}

void canopen_bus_receive(struct sk_buff *skb, void *data)
{
	const struct can_frame *classic = (const struct can_frame *)skb->data;
	DECLARE_BITMAP(slots, CANOPEN_BUS_SLOTS);
	DECLARE_BITMAP(first, CANOPEN_BUS_SLOTS);
	DECLARE_BITMAP(rest, CANOPEN_BUS_SLOTS);
	struct canopen_bus *bus = data;
	struct canopen_node *node;
	struct co_frame frame;
	unsigned int slot, sender, i;
	bool ours;

	if (!can_is_can_skb(skb))
		return;
	frame.id = classic->can_id;
	frame.len = classic->len;
	memcpy(frame.data, classic->data, CAN_MAX_DLEN);
	ours = skb->sk == bus->owner->sk;
	sender = ours ? skb->mark : CANOPEN_BUS_SLOTS;
	if (bus->controller.priv && !skb->sk)
		canopen_pace_received(&bus->queue, &frame);

	/* Every node hears a SYNC. Those that answer it do not wait for those that only count. */
	for (i = 0; i < ARRAY_SIZE(slots); i++) {
		slots[i] = READ_ONCE(bus->routes[co_route(frame.id)][i]);
		first[i] = slots[i] & READ_ONCE(bus->cyclic[i]);
		rest[i] = slots[i] & ~first[i];
	}
	canopen_bus_deliver(bus, first, &frame, sender);
	canopen_bus_deliver(bus, rest, &frame, sender);

	if (ours)
		canopen_transmit_echoed(bus);
	if (canopen_queue_busy(bus)) {
		if (skb->sk)
			canopen_queue_echoed(bus, ours);
		else
			canopen_queue_serve(bus, false);
	}
	if (bus->controller.priv)
		canopen_controller_check(bus);

	/* An application may preempt us, so every node answers before any of them is woken. */
	for (slot = 0; (node = canopen_next_node(bus, slots, &slot));)
		canopen_wake(node);
}

void canopen_bus_route(void *owner, unsigned int route, bool wanted)
{
	struct canopen_node *node = owner;

	if (node->bus)
		assign_bit(node->slot, node->bus->routes[route], wanted);
}

void canopen_bus_rank(struct canopen_node *node, bool cyclic)
{
	if (node->bus && cyclic != test_bit(node->slot, node->bus->cyclic))
		change_bit(node->slot, node->bus->cyclic);
}
