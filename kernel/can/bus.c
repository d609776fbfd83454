// SPDX-License-Identifier: GPL-2.0
/* The nodes that share a CAN interface: joining it, and leaving it. */
#include <linux/can/core.h>
#include <linux/can/error.h>
#include <linux/mm.h>
#include <linux/net.h>

#include "bus.h"

#define CANOPEN_ERROR_FILTER (CAN_ERR_FLAG | CAN_ERR_MASK)

static LIST_HEAD(canopen_buses);	/* under RTNL */

static struct canopen_bus *canopen_bus_find(const struct net_device *lower)
{
	struct canopen_bus *bus;

	ASSERT_RTNL();
	list_for_each_entry(bus, &canopen_buses, link)
		if (bus->dev == lower)
			return bus;
	return NULL;
}

struct canopen_node *canopen_bus_any_node(const struct net_device *lower)
{
	struct canopen_bus *bus = canopen_bus_find(lower);

	if (!bus)
		return NULL;
	return rtnl_dereference(bus->nodes[find_first_bit(bus->used, CANOPEN_BUS_SLOTS)]);
}

bool canopen_bus_id_taken(const struct net_device *lower, const struct canopen_node *except, u8 id)
{
	struct canopen_bus *bus = canopen_bus_find(lower);
	struct canopen_node *node;
	unsigned int slot;

	if (!bus || id == CANOPEN_NODE_ID_NONE)
		return false;
	for (slot = 0; (node = canopen_next_node(bus, bus->used, &slot));) {
		struct co_status status;

		canopen_node_status(node, &status);
		if (node != except && status.id == id)
			return true;
	}
	return false;
}

/* The interface went up or down, its carrier changed, or it has a new node. */
void canopen_bus_changed(const struct net_device *lower)
{
	struct canopen_bus *bus = canopen_bus_find(lower);
	struct canopen_node *node;
	unsigned int slot;

	if (!bus)
		return;
	canopen_controller_refresh(bus);
	for (slot = 0; (node = canopen_next_node(bus, bus->used, &slot));) {
		if (netif_running(lower) && netif_carrier_ok(lower))
			netif_carrier_on(node->dev);
		else
			netif_carrier_off(node->dev);
	}
}

/* Its callbacks have been unregistered, and have ended. */
static void canopen_bus_free(struct canopen_bus *bus)
{
	cancel_delayed_work_sync(&bus->controller.poll);
	sock_release(bus->owner);
	kvfree(bus);
}

static struct canopen_bus *canopen_bus_new(struct net_device *lower)
{
	struct canopen_bus *bus = kvzalloc(sizeof(*bus), GFP_KERNEL);
	struct net *net = dev_net(lower);
	int err;

	if (!bus)
		return ERR_PTR(-ENOMEM);
	/*
	 * The socket only marks frames as ours: they may outlive the module, and it lives as long
	 * as they do. Any family serves. This one needs neither a module nor RTNL, which we hold.
	 */
	err = sock_create_kern(&init_net, PF_NETLINK, SOCK_RAW, NETLINK_USERSOCK, &bus->owner);
	if (err) {
		kvfree(bus);
		return ERR_PTR(err);
	}
	bus->dev = lower;
	spin_lock_init(&bus->queue.lock);
	INIT_LIST_HEAD(&bus->queue.waiting);
	canopen_controller_init(bus);

	err = can_rx_register(net, lower, 0, 0, canopen_bus_receive, bus, KBUILD_MODNAME, NULL);
	if (err)
		goto free;
	err = can_rx_register(net, lower, 0, CANOPEN_ERROR_FILTER, canopen_controller_report,
			      bus, KBUILD_MODNAME, NULL);
	if (err)
		goto unregister;
	list_add(&bus->link, &canopen_buses);
	return bus;

unregister:
	can_rx_unregister(net, lower, 0, 0, canopen_bus_receive, bus);
	synchronize_net();
free:
	canopen_bus_free(bus);
	return ERR_PTR(err);
}

int canopen_bus_attach(struct canopen_node *node, struct netlink_ext_ack *extack)
{
	struct canopen_bus *bus = canopen_bus_find(node->lower) ?: canopen_bus_new(node->lower);
	unsigned int slot;

	if (IS_ERR(bus))
		return PTR_ERR(bus);
	slot = find_first_zero_bit(bus->used, CANOPEN_BUS_SLOTS);
	if (slot == CANOPEN_BUS_SLOTS) {
		NL_SET_ERR_MSG(extack, "The CAN interface already has 127 nodes");
		return -ENOSPC;
	}

	node->slot = slot;
	rcu_assign_pointer(bus->nodes[slot], node);
	set_bit(slot, bus->used);

	canopen_lock(node);
	node->bus = bus;
	co_routes_announce(node->engine);
	canopen_unlock(node);
	canopen_bus_changed(node->lower);
	return 0;
}

/* The node is dead. Afterwards no callback uses it. */
void canopen_bus_detach(struct canopen_node *node)
{
	struct canopen_bus *bus = node->bus;
	bool last;

	if (!bus)
		return;
	spin_lock_bh(&node->lock);
	node->bus = NULL;
	spin_unlock_bh(&node->lock);
	clear_bit(node->slot, bus->used);
	clear_bit(node->slot, bus->cyclic);
	RCU_INIT_POINTER(bus->nodes[node->slot], NULL);

	last = bitmap_empty(bus->used, CANOPEN_BUS_SLOTS);
	if (last) {
		list_del(&bus->link);
		can_rx_unregister(dev_net(bus->dev), bus->dev, 0, 0, canopen_bus_receive, bus);
		can_rx_unregister(dev_net(bus->dev), bus->dev, 0, CANOPEN_ERROR_FILTER,
				  canopen_controller_report, bus);
	}
	synchronize_net();
	if (last)
		canopen_bus_free(bus);
}
