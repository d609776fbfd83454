// SPDX-License-Identifier: GPL-2.0
/* Following the state of the CAN controller, for the nodes on its interface. */
#include <linux/can/error.h>
#include <linux/can/skb.h>
#include <net/sch_generic.h>

#include "bus.h"

/* After bus-off, the queue comes back later than the controller. Until then it drops frames. */
static bool canopen_bus_can_send(const struct net_device *dev)
{
	return netif_running(dev) && netif_carrier_ok(dev) && !qdisc_tx_is_noop(dev);
}

static enum canopen_bus_state canopen_error_state(const struct canopen_bus *bus,
						  const struct can_frame *frame, u8 controller,
						  enum canopen_bus_state state)
{
	if (frame->can_id & CAN_ERR_BUSOFF && netif_running(bus->dev))
		return CANOPEN_BUS_OFF;
	if (!canopen_bus_can_send(bus->dev))
		return state;
	if (controller & (CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE))
		return CANOPEN_BUS_PASSIVE;
	if (controller & (CAN_ERR_CRTL_RX_WARNING | CAN_ERR_CRTL_TX_WARNING))
		return CANOPEN_BUS_WARNING;
	if (controller & CAN_ERR_CRTL_ACTIVE || frame->can_id & CAN_ERR_RESTARTED)
		return CANOPEN_BUS_ACTIVE;
	return state;
}

void canopen_bus_error(struct sk_buff *skb, void *data)
{
	const struct can_frame *frame = (const struct can_frame *)skb->data;
	struct canopen_bus *bus = data;
	struct canopen_node *node;
	unsigned int slot;
	u8 controller;

	if (!can_is_can_skb(skb))
		return;
	controller = frame->can_id & CAN_ERR_CRTL && frame->len > 1 ? frame->data[1] : 0;

	for (slot = 0; (node = canopen_next_node(bus, bus->used, &slot));) {
		struct co_node *engine = node->engine;
		struct co_status status;

		__canopen_lock(node);
		co_counter_add(engine, CANOPEN_A_COUNTER_BUS_ERRORS, 1);
		co_node_status(engine, &status);
		co_bus_set_state(engine,
				 canopen_error_state(bus, frame, controller, status.bus_state));
		if (controller & (CAN_ERR_CRTL_RX_OVERFLOW | CAN_ERR_CRTL_TX_OVERFLOW))
			co_bus_overrun(engine);
		__canopen_unlock(node);
		canopen_wake(node);
	}
}

void canopen_follow_lower(struct canopen_node *node)
{
	bool running = netif_running(node->lower);
	bool carrier = running && netif_carrier_ok(node->lower);
	struct co_node *engine = node->engine;
	struct co_status status;

	canopen_lock(node);
	co_node_status(engine, &status);
	if (!carrier)
		co_bus_set_state(engine, running ? CANOPEN_BUS_OFF : CANOPEN_BUS_DOWN);
	else if (status.bus_state >= CANOPEN_BUS_OFF && canopen_bus_can_send(node->lower))
		co_bus_set_state(engine, CANOPEN_BUS_ACTIVE);
	canopen_unlock(node);

	if (carrier)
		netif_carrier_on(node->dev);
	else
		netif_carrier_off(node->dev);
}

/* The interface went up or down, or its carrier changed. */
void canopen_bus_changed(const struct net_device *lower)
{
	struct canopen_bus *bus = canopen_bus_find(lower);
	struct canopen_node *node;
	unsigned int slot;

	if (!bus)
		return;
	for (slot = 0; (node = canopen_next_node(bus, bus->used, &slot));)
		canopen_follow_lower(node);
}
