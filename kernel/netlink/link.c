// SPDX-License-Identifier: GPL-2.0
/* The link type "canopen": creating, configuring and deleting nodes over rtnetlink. */
#include <linux/can.h>
#include <linux/can/can-ml.h>
#include <linux/capability.h>
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>

#include "../can/bus.h"
#include "../compat.h"
#include "../device/chardev.h"
#include "../thread.h"
#include "family.h"
#include "link.h"

static struct rtnl_link_ops canopen_link_ops;

static struct canopen_node *canopen_link_node(const struct net_device *dev)
{
	return *(struct canopen_node **)netdev_priv(dev);
}

/* Returns a reference. */
struct canopen_node *canopen_link_get_node(struct net *net, int ifindex,
					   struct netlink_ext_ack *extack)
{
	struct canopen_node *node = ERR_PTR(-ENODEV);
	struct net_device *dev;

	rcu_read_lock();
	dev = dev_get_by_index_rcu(net, ifindex);
	if (!dev) {
		NL_SET_ERR_MSG(extack, "No such link");
	} else if (dev->rtnl_link_ops != &canopen_link_ops) {
		NL_SET_ERR_MSG(extack, "The link is not of type canopen");
		node = ERR_PTR(-EOPNOTSUPP);
	} else {
		node = canopen_link_node(dev);
		kref_get(&node->kref);
	}
	rcu_read_unlock();
	return node;
}

static int canopen_link_init(struct net_device *dev)
{
	struct canopen_node *node = canopen_link_node(dev);

	kref_get(&node->kref);
	dev_hold(node->lower);
	return 0;
}

static void canopen_link_free(struct net_device *dev)
{
	canopen_node_put(canopen_link_node(dev));
}

/* Until here, the core may still ask for the lower link's namespace. */
static void canopen_link_uninit(struct net_device *dev)
{
	dev_put(canopen_link_node(dev)->lower);
}

static int canopen_link_open(struct net_device *dev)
{
	struct canopen_node *node = canopen_link_node(dev);

	if (!capable(CAP_NET_ADMIN))
		return -EPERM;
	if (!netif_running(node->lower))
		netdev_info(dev, "silent until %s is up\n", node->lower->name);
	canopen_lock(node);
	co_power_on(node->engine);
	canopen_unlock(node);
	return 0;
}

static int canopen_link_stop(struct net_device *dev)
{
	struct canopen_node *node = canopen_link_node(dev);

	canopen_lock(node);
	co_power_off(node->engine);
	canopen_unlock(node);
	return 0;
}

/* The link carries no packets of its own. */
static netdev_tx_t canopen_link_xmit(struct sk_buff *skb, struct net_device *dev)
{
	kfree_skb(skb);
	return NETDEV_TX_OK;
}

static void canopen_link_stats(struct net_device *dev, struct rtnl_link_stats64 *stats)
{
	struct canopen_node *node = canopen_link_node(dev);
	const struct co_node *engine = node->engine;

	spin_lock_bh(&node->lock);
	stats->rx_packets = co_counter(engine, CANOPEN_A_COUNTER_RX_FRAMES);
	stats->rx_bytes = co_counter(engine, CANOPEN_A_COUNTER_RX_BYTES);
	stats->rx_errors = co_counter(engine, CANOPEN_A_COUNTER_RPDO_ERRORS);
	stats->rx_over_errors = co_counter(engine, CANOPEN_A_COUNTER_BUS_OVERRUNS);
	stats->tx_packets = co_counter(engine, CANOPEN_A_COUNTER_TX_FRAMES);
	stats->tx_bytes = co_counter(engine, CANOPEN_A_COUNTER_TX_BYTES);
	stats->tx_dropped = co_counter(engine, CANOPEN_A_COUNTER_TX_DROPPED);
	spin_unlock_bh(&node->lock);
}

static int canopen_link_iflink(const struct net_device *dev)
{
	return canopen_link_node(dev)->lower_ifindex;
}

static struct net *canopen_link_net(const struct net_device *dev)
{
	return dev_net(canopen_link_node(dev)->lower);
}

static const struct net_device_ops canopen_netdev_ops = {
	.ndo_init = canopen_link_init,
	.ndo_uninit = canopen_link_uninit,
	.ndo_open = canopen_link_open,
	.ndo_stop = canopen_link_stop,
	.ndo_start_xmit = canopen_link_xmit,
	.ndo_get_stats64 = canopen_link_stats,
	.ndo_get_iflink = canopen_link_iflink,
};

static const struct device_type canopen_device_type = { .name = CANOPEN_LINK_KIND };

static void canopen_link_setup(struct net_device *dev)
{
	/* With ARPHRD_CAN, older kernels would let a CAN socket bind here, and crash. */
	dev->type = ARPHRD_NONE;
	dev->flags = IFF_NOARP;
	dev->priv_flags |= IFF_NO_QUEUE;
	dev->mtu = CAN_MTU;
	dev->min_mtu = CAN_MTU;
	dev->max_mtu = CAN_MTU;
	dev->netdev_ops = &canopen_netdev_ops;
	dev->needs_free_netdev = true;
	dev->priv_destructor = canopen_link_free;
	SET_NETDEV_DEVTYPE(dev, &canopen_device_type);
}

static const struct nla_policy canopen_link_policy[IFLA_CANOPEN_MAX + 1] = {
	[IFLA_CANOPEN_UNSPEC]		= { .strict_start_type = IFLA_CANOPEN_NODE_ID },
	[IFLA_CANOPEN_NODE_ID]		= { .type = NLA_U8 },
	[IFLA_CANOPEN_PRIORITY]		= { .type = NLA_U32 },
	[IFLA_CANOPEN_CPU]		= { .type = NLA_S32 },
	[IFLA_CANOPEN_TIME_INTERVAL]	= { .type = NLA_U32 },
	[IFLA_CANOPEN_STATE]		= { .type = NLA_REJECT,
					    .reject_message = "The NMT state is read-only" },
	[IFLA_CANOPEN_TOLERANCES]	= { .type = NLA_U32 },
	[IFLA_CANOPEN_APPLICATION]	= { .type = NLA_U8 },
};

static bool canopen_node_id_valid(u8 id)
{
	return (id && id <= CANOPEN_NODE_ID_MAX) || id == CANOPEN_NODE_ID_NONE;
}

static bool canopen_cpu_valid(s32 cpu)
{
	return cpu == CANOPEN_CPU_ANY || (cpu >= 0 && cpu < nr_cpu_ids && cpu_online(cpu));
}

static int canopen_link_validate(struct nlattr *tb[], struct nlattr *data[],
				 struct netlink_ext_ack *extack)
{
	const struct nlattr *attr;

	/* Device files and real-time priorities belong to no namespace. */
	if (!capable(CAP_NET_ADMIN)) {
		NL_SET_ERR_MSG(extack, "A node needs CAP_NET_ADMIN in the initial user namespace");
		return -EPERM;
	}
	if (!data)
		return 0;

	attr = data[IFLA_CANOPEN_NODE_ID];
	if (attr && !canopen_node_id_valid(nla_get_u8(attr))) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "The node-id must be 1 to 127, or 255 for LSS");
		return -EINVAL;
	}
	attr = data[IFLA_CANOPEN_PRIORITY];
	if (attr && (!nla_get_u32(attr) || nla_get_u32(attr) >= MAX_RT_PRIO)) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "The priority must be 1 to 99");
		return -EINVAL;
	}
	attr = data[IFLA_CANOPEN_CPU];
	if (attr && !canopen_cpu_valid(nla_get_s32(attr))) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "That cpu is not online");
		return -EINVAL;
	}
	attr = data[IFLA_CANOPEN_TIME_INTERVAL];
	if (attr && !nla_get_u32(attr)) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "The time-interval must be at least 1 ms");
		return -EINVAL;
	}
	attr = data[IFLA_CANOPEN_TOLERANCES];
	if (attr && nla_get_u32(attr) & ~CO_TOLERANCES) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "This module does not know that tolerance");
		return -EOPNOTSUPP;
	}
	attr = data[IFLA_CANOPEN_APPLICATION];
	if (attr && nla_get_u8(attr) > CANOPEN_APPLICATION_REQUIRED) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "The application is optional or required");
		return -EINVAL;
	}
	return 0;
}

static int canopen_check_id_free(const struct net_device *lower, const struct canopen_node *node,
				 u8 id, struct netlink_ext_ack *extack)
{
	if (!canopen_bus_id_taken(lower, node, id))
		return 0;
	NL_SET_ERR_MSG(extack, "The node-id is taken by another node on this CAN interface");
	return -EADDRINUSE;
}

static int canopen_set_node_id(struct canopen_node *node, u8 id, struct netlink_ext_ack *extack)
{
	int err = canopen_check_id_free(node->lower, node, id, extack);

	if (err)
		return err;
	canopen_lock(node);
	err = co_node_set_id(node->engine, id);
	canopen_unlock(node);
	if (err)
		NL_SET_ERR_MSG(extack, "Set the link down before changing its node-id");
	return err;
}

/* The values are valid. Only the node-ID is likely to be refused, so it goes first. */
static int canopen_link_change(struct net_device *dev, struct nlattr *tb[], struct nlattr *data[],
			       struct netlink_ext_ack *extack)
{
	struct canopen_node *node = canopen_link_node(dev);
	int err = 0;

	if (!data)
		return 0;
	if (data[IFLA_CANOPEN_NODE_ID])
		err = canopen_set_node_id(node, nla_get_u8(data[IFLA_CANOPEN_NODE_ID]), extack);
	if (err)
		return err;

	if (data[IFLA_CANOPEN_CPU])
		err = canopen_thread_set_cpu(node, nla_get_s32(data[IFLA_CANOPEN_CPU]));
	if (!err && data[IFLA_CANOPEN_PRIORITY])
		err = canopen_thread_set_priority(node, nla_get_u32(data[IFLA_CANOPEN_PRIORITY]));
	if (err) {
		NL_SET_ERR_MSG(extack, "The scheduler refused the cpu or the priority");
		return err;
	}

	canopen_lock(node);
	if (data[IFLA_CANOPEN_TIME_INTERVAL])
		co_time_set_interval(node->engine, nla_get_u32(data[IFLA_CANOPEN_TIME_INTERVAL]));
	if (data[IFLA_CANOPEN_TOLERANCES])
		co_node_set_tolerances(node->engine, nla_get_u32(data[IFLA_CANOPEN_TOLERANCES]));
	if (data[IFLA_CANOPEN_APPLICATION])
		co_watchdog_require(node->engine, nla_get_u8(data[IFLA_CANOPEN_APPLICATION]));
	canopen_unlock(node);
	return 0;
}

/*
 * Undoes as much of canopen_link_start() as was done. The node leaves its bus here, and not when
 * the link is unregistered, lest the CAN interface's removal in the same batch delete it again.
 */
static void canopen_link_delete(struct net_device *dev, struct list_head *head)
{
	struct canopen_node *node = canopen_link_node(dev);

	canopen_node_kill(node);
	canopen_chardev_remove(node);
	canopen_bus_detach(node);
	canopen_thread_stop(node);
	canopen_leds_follow(node);
	if (netdev_has_upper_dev(node->lower, dev))
		netdev_upper_dev_unlink(node->lower, dev);
	unregister_netdevice_queue(dev, head);
}

static int canopen_link_start(struct canopen_node *node, struct nlattr *tb[], struct nlattr *data[],
			      struct netlink_ext_ack *extack)
{
	return canopen_thread_start(node) ?:
	       canopen_thread_set_priority(node, CANOPEN_PRIORITY_DEFAULT) ?:
	       netdev_upper_dev_link(node->lower, node->dev, extack) ?:
	       canopen_bus_attach(node, extack) ?:
	       canopen_link_change(node->dev, tb, data, extack) ?:
	       canopen_chardev_add(node, extack);
}

static struct net_device *canopen_find_lower(struct net *net, struct nlattr *tb[],
					     struct netlink_ext_ack *extack)
{
	struct net_device *lower;

	if (!tb[IFLA_LINK]) {
		NL_SET_ERR_MSG(extack, "A node needs a CAN interface: add \"link can0\"");
		return ERR_PTR(-EINVAL);
	}
	lower = __dev_get_by_index(net, nla_get_u32(tb[IFLA_LINK]));
	if (!lower) {
		NL_SET_ERR_MSG_ATTR(extack, tb[IFLA_LINK], "The lower link does not exist");
		return ERR_PTR(-ENODEV);
	}
	if (lower->type != ARPHRD_CAN || !can_get_ml_priv(lower)) {
		NL_SET_ERR_MSG_ATTR(extack, tb[IFLA_LINK], "The lower link is not a CAN interface");
		return ERR_PTR(-EINVAL);
	}
	return lower;
}

int canopen_link_create(struct net *net, struct net_device *dev, struct nlattr *tb[],
			struct nlattr *data[], struct netlink_ext_ack *extack)
{
	struct net_device *lower = canopen_find_lower(net, tb, extack);
	u8 id = CANOPEN_NODE_ID_NONE;
	struct canopen_node *node;
	int err;

	if (IS_ERR(lower))
		return PTR_ERR(lower);
	/* Without its plugin, ip can give none. */
	if (data && data[IFLA_CANOPEN_NODE_ID])
		id = nla_get_u8(data[IFLA_CANOPEN_NODE_ID]);
	err = canopen_check_id_free(lower, NULL, id, extack);
	if (err)
		return err;

	node = canopen_node_new(id);
	if (IS_ERR(node))
		return PTR_ERR(node);
	node->dev = dev;
	node->lower = lower;
	node->lower_ifindex = lower->ifindex;
	*(struct canopen_node **)netdev_priv(dev) = node;
	netif_carrier_off(dev);

	err = register_netdevice(dev);
	if (!err) {
		err = canopen_link_start(node, tb, data, extack);
		if (err)
			canopen_link_delete(dev, NULL);
	}
	if (!err && !(data && data[IFLA_CANOPEN_NODE_ID]))
		NL_SET_ERR_MSG(extack,
			       "No node-id yet: run \"canopen set NAME node-id ID\". For ip to set it, install link_canopen.so");
	canopen_node_put(node);
	return err;
}

static size_t canopen_link_size(const struct net_device *dev)
{
	return IFLA_CANOPEN_MAX * nla_total_size(sizeof(u32));
}

static int canopen_link_fill(struct sk_buff *skb, const struct net_device *dev)
{
	struct canopen_node *node = canopen_link_node(dev);
	struct co_status status;

	canopen_node_status(node, &status);
	if (nla_put_u8(skb, IFLA_CANOPEN_NODE_ID, status.id) ||
	    nla_put_u32(skb, IFLA_CANOPEN_PRIORITY, node->priority) ||
	    nla_put_s32(skb, IFLA_CANOPEN_CPU, READ_ONCE(node->cpu)) ||
	    nla_put_u32(skb, IFLA_CANOPEN_TIME_INTERVAL, status.time_interval_ms) ||
	    nla_put_u32(skb, IFLA_CANOPEN_TOLERANCES, status.tolerances) ||
	    nla_put_u8(skb, IFLA_CANOPEN_APPLICATION, status.application) ||
	    nla_put_u8(skb, IFLA_CANOPEN_STATE, status.state))
		return -EMSGSIZE;
	return 0;
}

static size_t canopen_link_xstats_size(const struct net_device *dev)
{
	return canopen_counters_size();
}

static int canopen_link_fill_xstats(struct sk_buff *skb, const struct net_device *dev)
{
	struct canopen_node *node = canopen_link_node(dev);
	int err;

	spin_lock_bh(&node->lock);
	err = canopen_put_counters(skb, IFLA_INFO_XSTATS, node);
	spin_unlock_bh(&node->lock);
	return err;
}

static struct rtnl_link_ops canopen_link_ops = {
	.kind = CANOPEN_LINK_KIND,
	.priv_size = sizeof(struct canopen_node *),
	.setup = canopen_link_setup,
	.maxtype = IFLA_CANOPEN_MAX,
	.policy = canopen_link_policy,
	.validate = canopen_link_validate,
	.newlink = canopen_newlink,
	.changelink = canopen_link_change,
	.dellink = canopen_link_delete,
	.get_size = canopen_link_size,
	.fill_info = canopen_link_fill,
	.get_xstats_size = canopen_link_xstats_size,
	.fill_xstats = canopen_link_fill_xstats,
	.get_link_net = canopen_link_net,
};

/* Also when the interface only moves to another namespace: its filters stay behind. */
static void canopen_lower_gone(struct net_device *lower)
{
	struct canopen_node *node;
	LIST_HEAD(links);

	while ((node = canopen_bus_any_node(lower)))
		canopen_link_delete(node->dev, &links);
	unregister_netdevice_many(&links);
}

static int canopen_netdev_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *dev = netdev_notifier_info_to_dev(info);

	if (dev->rtnl_link_ops == &canopen_link_ops) {
		/* A move to another namespace may rename it too, and only registers it again. */
		if (event == NETDEV_REGISTER)
			canopen_chardev_rename(canopen_link_node(dev));
		else if (event == NETDEV_CHANGENAME)
			return notifier_from_errno(canopen_chardev_rename(canopen_link_node(dev)));
	} else if (dev->type == ARPHRD_CAN) {
		if (event == NETDEV_UP || event == NETDEV_DOWN || event == NETDEV_CHANGE)
			canopen_bus_changed(dev);
		else if (event == NETDEV_UNREGISTER)
			canopen_lower_gone(dev);
	}
	return NOTIFY_DONE;
}

static struct notifier_block canopen_notifier = { .notifier_call = canopen_netdev_event };

int canopen_link_register(void)
{
	int err = register_netdevice_notifier(&canopen_notifier);

	if (err)
		return err;
	err = rtnl_link_register(&canopen_link_ops);
	if (err)
		unregister_netdevice_notifier(&canopen_notifier);
	return err;
}

void canopen_link_unregister(void)
{
	rtnl_link_unregister(&canopen_link_ops);
	unregister_netdevice_notifier(&canopen_notifier);
}
