// SPDX-License-Identifier: GPL-2.0
/*
 * Following the CAN controller, for the nodes on its interface.
 *
 * Error frames differ from driver to driver, some changes have none, and any program can send one.
 * So we believe only what the CAN core and the driver's counters say, and look at those when an
 * error frame or a carrier notice comes, after every received frame, and from time to time while
 * the controller is in trouble. A virtual interface has none, and is active while it is up.
 */
#include <linux/can/error.h>
#include <linux/can/skb.h>
#include <net/sch_generic.h>

#include "bus.h"

/* The longest pause between two looks. Bus-off silences the nodes, so its end is urgent. */
#define CANOPEN_POLL_BUS_OFF_MS	10
#define CANOPEN_POLL_MS		100

/* Reports of these classes alone say that another device was faster, which is no error. */
#define CANOPEN_HARMLESS_CLASSES (CAN_ERR_LOSTARB | CAN_ERR_CNT)

static enum canopen_bus_state canopen_controller_state(const struct canopen_bus *bus)
{
	const struct can_priv *priv = bus->controller.priv;

	if (!netif_running(bus->dev))
		return CANOPEN_BUS_DOWN;
	if (!netif_carrier_ok(bus->dev))
		return CANOPEN_BUS_OFF;

	switch (priv ? READ_ONCE(priv->state) : CAN_STATE_ERROR_ACTIVE) {
	case CAN_STATE_ERROR_WARNING:
		return CANOPEN_BUS_WARNING;
	case CAN_STATE_ERROR_PASSIVE:
		return CANOPEN_BUS_PASSIVE;
	case CAN_STATE_BUS_OFF:
		return CANOPEN_BUS_OFF;
	default:
		return CANOPEN_BUS_ACTIVE;
	}
}

/* The interface's queue comes back later than its controller, and drops frames until then. */
static enum canopen_bus_state canopen_usable_state(const struct canopen_bus *bus)
{
	enum canopen_bus_state state = canopen_controller_state(bus);

	if (state < CANOPEN_BUS_OFF && bus->controller.state >= CANOPEN_BUS_OFF &&
	    qdisc_tx_is_noop(bus->dev))
		return bus->controller.state;
	return state;
}

static u32 canopen_bus_offs(const struct canopen_controller *controller)
{
	return controller->priv ? READ_ONCE(controller->priv->can_stats.bus_off) : 0;
}

static unsigned long canopen_overruns(const struct net_device *dev)
{
	return READ_ONCE(dev->stats.rx_over_errors) + READ_ONCE(dev->stats.rx_fifo_errors);
}

static void canopen_poll_again(struct canopen_bus *bus, bool news)
{
	struct canopen_controller *controller = &bus->controller;
	bool off = controller->state == CANOPEN_BUS_OFF;
	unsigned long most = msecs_to_jiffies(off ? CANOPEN_POLL_BUS_OFF_MS : CANOPEN_POLL_MS);

	if (controller->state == CANOPEN_BUS_DOWN && !netif_running(bus->dev))
		return;
	/* A driver may send its error frame before it changes the state. */
	if (news) {
		controller->poll_jiffies = 1;
		mod_delayed_work(system_unbound_wq, &controller->poll, 1);
	} else if (controller->state != CANOPEN_BUS_ACTIVE) {
		controller->poll_jiffies = min(2 * controller->poll_jiffies, most);
		queue_delayed_work(system_unbound_wq, &controller->poll, controller->poll_jiffies);
	}
}

/* What one look at the controller has found. */
struct canopen_findings {
	bool error_frame;
	bool tell_anyway;
	bool bus_off;
	bool overrun;
};

static void canopen_tell_nodes(struct canopen_bus *bus, const struct canopen_findings *found)
{
	struct canopen_node *node;
	unsigned int slot;

	for (slot = 0; (node = canopen_next_node(bus, bus->used, &slot));) {
		__canopen_lock(node);
		co_counter_add(node->engine, CANOPEN_A_COUNTER_BUS_ERRORS, found->error_frame);
		if (found->bus_off)
			co_bus_set_state(node->engine, CANOPEN_BUS_OFF);
		co_bus_set_state(node->engine, bus->controller.state);
		if (found->overrun)
			co_bus_overrun(node->engine);
		__canopen_unlock(node);
		canopen_wake(node);
	}
}

/* Under RCU, with softirqs off. */
static void canopen_controller_look(struct canopen_bus *bus, struct canopen_findings found)
{
	struct canopen_controller *controller = &bus->controller;
	enum canopen_bus_state state;
	unsigned long overruns;
	u32 bus_offs;
	bool news;

	spin_lock(&controller->lock);
	state = canopen_usable_state(bus);
	bus_offs = canopen_bus_offs(controller);
	overruns = canopen_overruns(bus->dev);

	/* A controller that recovers by itself may be back before we look. */
	found.bus_off = bus_offs != controller->bus_offs && controller->state < CANOPEN_BUS_OFF;
	found.overrun = overruns != controller->overruns;
	news = state != controller->state || found.error_frame || found.bus_off;
	WRITE_ONCE(controller->state, state);
	WRITE_ONCE(controller->bus_offs, bus_offs);
	WRITE_ONCE(controller->overruns, overruns);

	if (news || found.overrun || found.tell_anyway)
		canopen_tell_nodes(bus, &found);
	if (controller->priv)
		canopen_poll_again(bus, news);
	spin_unlock(&controller->lock);
	canopen_queue_serve(bus, false);
}

/* For the receive path of a real interface. Costs little unless something has changed. */
void canopen_controller_check(struct canopen_bus *bus)
{
	const struct canopen_controller *controller = &bus->controller;

	if (canopen_controller_state(bus) != READ_ONCE(controller->state) ||
	    canopen_bus_offs(controller) != READ_ONCE(controller->bus_offs) ||
	    canopen_overruns(bus->dev) != READ_ONCE(controller->overruns))
		canopen_controller_look(bus, (struct canopen_findings){});
}

/* The receive callback for error frames. One that has a socket was sent by a program. */
void canopen_controller_report(struct sk_buff *skb, void *data)
{
	const struct can_frame *frame = (const struct can_frame *)skb->data;
	struct canopen_bus *bus = data;

	if (!bus->controller.priv || !can_is_can_skb(skb) || skb->sk)
		return;
	if (frame->can_id & CAN_ERR_MASK & ~CANOPEN_HARMLESS_CLASSES)
		canopen_controller_look(bus, (struct canopen_findings){ .error_frame = true });
	else
		canopen_controller_check(bus);
}

static void canopen_look_from_task(struct canopen_bus *bus, struct canopen_findings found)
{
	rcu_read_lock();
	local_bh_disable();
	canopen_controller_look(bus, found);
	local_bh_enable();
	rcu_read_unlock();
}

static void canopen_controller_poll(struct work_struct *work)
{
	canopen_look_from_task(container_of(work, struct canopen_bus, controller.poll.work),
			       (struct canopen_findings){});
}

/* The interface or its set of nodes has changed. RTNL keeps the bit rate still. */
void canopen_controller_refresh(struct canopen_bus *bus)
{
	const struct can_priv *priv = bus->controller.priv;

	ASSERT_RTNL();
	if (priv)
		canopen_pace_set_bitrate(&bus->queue, priv->bittiming.bitrate);
	canopen_look_from_task(bus, (struct canopen_findings){ .tell_anyway = true });
}

/* What happened before the first node came is no news. */
void canopen_controller_init(struct canopen_bus *bus)
{
	struct canopen_controller *controller = &bus->controller;

	spin_lock_init(&controller->lock);
	INIT_DELAYED_WORK(&controller->poll, canopen_controller_poll);
	controller->priv = safe_candev_priv(bus->dev);
	controller->state = CANOPEN_BUS_DOWN;
	controller->bus_offs = canopen_bus_offs(controller);
	controller->overruns = canopen_overruns(bus->dev);
	controller->poll_jiffies = 1;
}
