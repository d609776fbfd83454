// SPDX-License-Identifier: GPL-2.0
/*
 * The network device of a controller, its way out to the wire, and its port's callbacks.
 *
 * The driver accepts "depth" frames and then stops the queue until one is confirmed. A chip
 * confirms a frame when it has been sent. An adapter confirms it on taking it into a queue of its
 * own, which the kernel cannot see.
 */
#include <linux/kthread.h>
#include <linux/sched.h>

#include "controller.h"

void controller_confirm(struct controller *controller, ktime_t at)
{
	const struct habits *habits = &controller->habits;
	int ahead = habits->echo == ECHO_SENT ? 0 : habits->adapter_queue;

	if (habits->echo == ECHO_EARLY)
		ahead = max(ahead, 1);
	while (controller->confirmed != controller->loaded &&
	       (int)(controller->confirmed - controller->sent) < ahead) {
		controller->confirmed++;
		controller_raise(controller, &(struct event){ .type = EVENT_SENT, .at = at });
	}
}

static struct wire_frame *port_peek(struct wire_port *port)
{
	struct controller *controller = controller_of(port);

	if (controller->sent == controller->loaded)
		return NULL;
	return &controller->tx[controller->sent % TX_RING];
}

static void port_sent(struct wire_port *port, ktime_t at)
{
	controller_of(port)->sent++;
	controller_confirm(controller_of(port), at);
}

static void port_received(struct wire_port *port, const struct canfd_frame *frame, ktime_t at)
{
	struct event event = { .type = EVENT_RECEIVED, .at = at, .frame = *frame };
	struct controller *controller = controller_of(port);

	if (controller->unread >= controller->habits.rx_depth)
		event.type = EVENT_OVERFLOW;
	controller_raise(controller, &event);
}

static void port_counted(struct wire_port *port, ktime_t at)
{
	struct event event = { .type = EVENT_STATE, .at = at, .tec = port->tec, .rec = port->rec };
	struct controller *controller = controller_of(port);

	event.needs_restart = port->state == CAN_STATE_BUS_OFF && port->heal_at == KTIME_MAX;
	if (port->state != controller->announced && controller_raise(controller, &event))
		controller->announced = port->state;
}

static void port_lost_arbitration(struct wire_port *port, ktime_t at)
{
	struct event event = { .type = EVENT_ARBITRATION, .at = at };
	struct controller *controller = controller_of(port);

	if (controller->habits.arbitration_reports)
		controller_raise(controller, &event);
}

static const struct wire_port_ops port_ops = {
	.peek = port_peek,
	.sent = port_sent,
	.received = port_received,
	.counted = port_counted,
	.lost_arbitration = port_lost_arbitration,
};

static void load(struct controller *controller, ktime_t now)
{
	while (controller->loaded != controller->queued)
		controller->tx[controller->loaded++ % TX_RING].ready = now;
	controller_confirm(controller, now);
}

static void load_from_worker(struct work_struct *work)
{
	unsigned long flags;

	load(container_of(work, struct controller, load_work), wire_lock(&flags));
	wire_unlock(flags);
}

static void copy_frame(struct canfd_frame *to, const struct sk_buff *skb)
{
	const struct canfd_frame *from = (void *)skb->data;

	to->can_id = from->can_id & (from->can_id & CAN_EFF_FLAG ?
				     ~CAN_ERR_FLAG : CAN_RTR_FLAG | CAN_SFF_MASK);
	to->len = can_fd_dlc2len(can_fd_len2dlc(from->len));
	if (can_is_canfd_skb(skb)) {
		to->can_id &= ~CAN_RTR_FLAG;
		to->flags = CANFD_FDF | (from->flags & (CANFD_BRS | CANFD_ESI));
	}
	if (!(to->can_id & CAN_RTR_FLAG))
		memcpy(to->data, from->data, from->len);
}

static bool has_room(const struct controller *controller)
{
	return !controller->halted &&
	       controller->accepted - controller->completed < READ_ONCE(controller->habits.depth);
}

static netdev_tx_t controller_xmit(struct sk_buff *skb, struct net_device *dev)
{
	struct controller *controller = netdev_priv(dev);
	bool worker = READ_ONCE(controller->habits.worker);
	struct wire_frame frame = {};
	unsigned long flags;

	if (can_dev_dropped_skb(dev, skb))
		return NETDEV_TX_OK;
	copy_frame(&frame.can, skb);

	spin_lock(&controller->tx_lock);
	if (controller->halted) {
		spin_unlock(&controller->tx_lock);
		return NETDEV_TX_BUSY;
	}
	can_put_echo_skb(skb, dev, controller->accepted++ % DEPTH_MAX, 0);
	if (!has_room(controller))
		netif_stop_queue(dev);

	frame.queued = wire_lock(&flags);
	controller->tx[controller->queued++ % TX_RING] = frame;
	if (!worker)
		load(controller, frame.queued);
	wire_unlock(flags);
	spin_unlock(&controller->tx_lock);

	if (worker)
		schedule_work(&controller->load_work);
	return NETDEV_TX_OK;
}

/* The driver's side of a confirmation. Softirqs are off. */
void controller_complete(struct controller *controller)
{
	struct net_device *dev = controller->can.dev;
	unsigned int slot;

	spin_lock(&controller->tx_lock);
	slot = controller->completed++ % DEPTH_MAX;
	dev->stats.tx_packets++;
	if (READ_ONCE(controller->habits.echo) == ECHO_NEVER)
		can_free_echo_skb(dev, slot, NULL);
	else
		dev->stats.tx_bytes += can_get_echo_skb(dev, slot, NULL);
	if (has_room(controller))
		netif_wake_queue(dev);
	spin_unlock(&controller->tx_lock);
}

/* Accepts no more frames, so that the CAN core can discard the echoes without a lock. */
void controller_halt(struct controller *controller)
{
	spin_lock_bh(&controller->tx_lock);
	controller->halted = true;
	netif_stop_queue(controller->can.dev);
	spin_unlock_bh(&controller->tx_lock);
}

/* Leaves the bus, and forgets every frame and event. */
static void reset(struct controller *controller)
{
	unsigned long flags;

	controller_halt(controller);
	mutex_lock(&controller->handling);
	wire_port_stop(&controller->port, wire_lock(&flags));
	controller->queued = 0;
	controller->loaded = 0;
	controller->sent = 0;
	controller->confirmed = 0;
	controller->unread = 0;
	kfifo_reset(&controller->events);
	wire_unlock(flags);
	mutex_unlock(&controller->handling);
}

static void start(struct controller *controller)
{
	struct wire_port *port = &controller->port;
	struct can_priv *can = &controller->can;
	unsigned long flags;
	ktime_t now;

	can->state = CAN_STATE_ERROR_ACTIVE;
	now = wire_lock(&flags);
	port->bitrate = can->bittiming.bitrate;
	port->data_bitrate = can->ctrlmode & CAN_CTRLMODE_FD ? can->data_bittiming.bitrate : 0;
	port->listen_only = can->ctrlmode & CAN_CTRLMODE_LISTENONLY;
	habits_choose_healing(controller);
	controller->announced = CAN_STATE_ERROR_ACTIVE;
	wire_port_start(port, now);
	wire_unlock(flags);

	spin_lock_bh(&controller->tx_lock);
	controller->accepted = 0;
	controller->completed = 0;
	controller->halted = false;
	netif_wake_queue(can->dev);
	spin_unlock_bh(&controller->tx_lock);
}

int controller_set_mode(struct net_device *dev, enum can_mode mode)
{
	struct controller *controller = netdev_priv(dev);

	if (mode != CAN_MODE_START)
		return -EOPNOTSUPP;
	reset(controller);
	/* A controller that heals may have taken frames since the core discarded the echoes. */
	for (int slot = 0; slot < DEPTH_MAX; slot++)
		can_free_echo_skb(dev, slot, NULL);
	start(controller);
	return 0;
}

static int controller_open(struct net_device *dev)
{
	int err = open_candev(dev);

	if (!err)
		start(netdev_priv(dev));
	return err;
}

static int controller_stop(struct net_device *dev)
{
	struct controller *controller = netdev_priv(dev);

	/* The first reset ends new bus-offs. The second undoes a restart that was under way. */
	reset(controller);
	cancel_delayed_work_sync(&controller->can.restart_work);
	reset(controller);
	close_candev(dev);
	cancel_work_sync(&controller->load_work);
	controller->can.state = CAN_STATE_STOPPED;
	return 0;
}

static int controller_set_bittiming(struct net_device *dev)
{
	struct controller *controller = netdev_priv(dev);
	struct can_bittiming *timing = &controller->can.bittiming;

	for (int i = 0; i < REFUSED_RATES_MAX; i++) {
		if (timing->bitrate == controller->refused_rates[i]) {
			/* The core has already stored the new timing. */
			*timing = controller->good_timing;
			return -EINVAL;
		}
	}
	controller->good_timing = *timing;
	return 0;
}

static int controller_get_counters(const struct net_device *dev, struct can_berr_counter *counters)
{
	struct controller *controller = netdev_priv(dev);

	counters->txerr = READ_ONCE(controller->port.tec);
	counters->rxerr = READ_ONCE(controller->port.rec);
	return 0;
}

static const struct net_device_ops controller_ops = {
	.ndo_open = controller_open,
	.ndo_stop = controller_stop,
	.ndo_start_xmit = controller_xmit,
	.ndo_change_mtu = can_change_mtu,
};

struct controller *controller_create(unsigned int number)
{
	struct net_device *dev = alloc_candev(sizeof(struct controller), DEPTH_MAX);
	struct controller *controller;
	int err;

	if (!dev)
		return ERR_PTR(-ENOMEM);
	snprintf(dev->name, sizeof(dev->name), "wire%u", number);
	dev->netdev_ops = &controller_ops;

	controller = netdev_priv(dev);
	controller->port.ops = &port_ops;
	controller->can.do_set_bittiming = controller_set_bittiming;
	controller->can.do_get_berr_counter = controller_get_counters;
	mutex_init(&controller->handling);
	spin_lock_init(&controller->tx_lock);
	INIT_WORK(&controller->load_work, load_from_worker);
	INIT_KFIFO(controller->events);
	habits_init(controller);

	controller->thread = kthread_run(controller_thread, controller, "%s-irq", dev->name);
	err = PTR_ERR_OR_ZERO(controller->thread);
	if (err)
		goto free;
	sched_set_fifo(controller->thread);
	controller->thread_id = task_pid_nr(controller->thread);

	err = wire_port_add(&controller->port, dev->name, &habits_group);
	if (err)
		goto stop_thread;
	err = register_candev(dev);
	if (err)
		goto remove_port;
	return controller;

remove_port:
	wire_port_remove(&controller->port);
stop_thread:
	kthread_stop(controller->thread);
free:
	free_candev(dev);
	return ERR_PTR(err);
}

void controller_destroy(struct controller *controller)
{
	unregister_candev(controller->can.dev);
	wire_port_remove(&controller->port);
	kthread_stop(controller->thread);
	free_candev(controller->can.dev);
}
