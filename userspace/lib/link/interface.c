// SPDX-License-Identifier: LGPL-2.1-or-later
/* Network interfaces of any kind, and the settings of CAN controllers, over rtnetlink. */
#include <string.h>

#include "netlink.h"

#define CAN_KIND	"can"

static struct can_bittiming take_timing(const struct nlattr *attribute)
{
	struct can_bittiming timing = {};

	if (attribute && mnl_attr_get_payload_len(attribute) >= sizeof(timing))
		memcpy(&timing, mnl_attr_get_payload(attribute), sizeof(timing));
	return timing;
}

static void take_controller(const struct nlattr *data, struct link_facts *facts)
{
	const struct nlattr *can[IFLA_CAN_DATA_BITTIMING + 1];

	netlink_sort_nest(data, can, IFLA_CAN_DATA_BITTIMING);
	facts->is_controller = true;
	facts->restart_ms = canopen_netlink_number(can[IFLA_CAN_RESTART_MS]);
	facts->timing = take_timing(can[IFLA_CAN_BITTIMING]);
	facts->data_bitrate = take_timing(can[IFLA_CAN_DATA_BITTIMING]).bitrate;
}

int canopen_rtnl_take_facts(const struct nlmsghdr *reply, void *context)
{
	const struct nlattr *top[IFLA_LINK_NETNSID + 1], *info[IFLA_INFO_DATA + 1];
	const struct nlattr *settings[IFLA_CANOPEN_MAX + 1];
	const struct ifinfomsg *header = mnl_nlmsg_get_payload(reply);
	struct link_facts *facts = context;

	*facts = (struct link_facts){
		.ifindex = header->ifi_index,
		.up = header->ifi_flags & IFF_UP,
	};
	netlink_sort_message(reply, sizeof(*header), top, IFLA_LINK_NETNSID);
	netlink_sort_nest(top[IFLA_LINKINFO], info, IFLA_INFO_DATA);
	canopen_netlink_string(top[IFLA_IFNAME], facts->name, sizeof(facts->name));
	canopen_netlink_string(info[IFLA_INFO_KIND], facts->kind, sizeof(facts->kind));
	canopen_netlink_string(top[IFLA_IFALIAS], facts->alias, sizeof(facts->alias));
	canopen_netlink_string(top[IFLA_QDISC], facts->qdisc, sizeof(facts->qdisc));
	if (!top[IFLA_LINK_NETNSID])
		facts->lower = canopen_netlink_number(top[IFLA_LINK]);

	if (!strcmp(facts->kind, CANOPEN_LINK_KIND)) {
		netlink_sort_nest(info[IFLA_INFO_DATA], settings, IFLA_CANOPEN_MAX);
		for (int i = 0; i <= IFLA_CANOPEN_MAX; i++)
			facts->settings[i] = canopen_netlink_number(settings[i]);
	} else if (!strcmp(facts->kind, CAN_KIND)) {
		take_controller(info[IFLA_INFO_DATA], facts);
	}
	return 0;
}

struct ifinfomsg *canopen_rtnl_begin(struct netlink *netlink, uint16_t type, uint16_t flags,
				     uint32_t ifindex)
{
	struct ifinfomsg *header = canopen_netlink_begin(netlink, type, flags, sizeof(*header));

	header->ifi_index = ifindex;
	return header;
}

int canopen_rtnl_put_name(struct netlink *netlink, const char *name)
{
	if (!*name || strlen(name) >= IF_NAMESIZE)
		return canopen_fail(EINVAL, "a link's name has 1 to %d bytes, unlike '%s'",
				    IF_NAMESIZE - 1, name);
	mnl_attr_put_strz(netlink->request, IFLA_IFNAME, name);
	return 0;
}

int canopen_rtnl_get(struct netlink *netlink, const char *name, struct link_facts *facts)
{
	canopen_rtnl_begin(netlink, RTM_GETLINK, 0, 0);
	return canopen_rtnl_put_name(netlink, name) ?:
	       canopen_netlink_talk(netlink, canopen_rtnl_take_facts, facts);
}

int canopen_rtnl_set_up(struct netlink *netlink, uint32_t ifindex, bool up)
{
	struct ifinfomsg *header = canopen_rtnl_begin(netlink, RTM_NEWLINK, 0, ifindex);

	header->ifi_change = IFF_UP;
	header->ifi_flags = up ? IFF_UP : 0;
	return canopen_netlink_talk(netlink, NULL, NULL);
}

int canopen_rtnl_set_can(struct netlink *netlink, uint32_t ifindex, uint16_t attribute,
			 const void *value, size_t size)
{
	struct nlmsghdr *request = netlink->request;
	struct nlattr *info, *data;

	canopen_rtnl_begin(netlink, RTM_NEWLINK, 0, ifindex);
	info = mnl_attr_nest_start(request, IFLA_LINKINFO);
	mnl_attr_put_strz(request, IFLA_INFO_KIND, CAN_KIND);
	data = mnl_attr_nest_start(request, IFLA_INFO_DATA);
	mnl_attr_put(request, attribute, size, value);
	mnl_attr_nest_end(request, data);
	mnl_attr_nest_end(request, info);
	return canopen_netlink_talk(netlink, NULL, NULL);
}

static int open_interface(struct netlink *netlink, const char *name, struct link_facts *facts)
{
	return canopen_netlink_open(netlink, NETLINK_ROUTE, name) ?:
	       canopen_rtnl_get(netlink, name, facts);
}

int canopen_interface_facts(const char *name, struct link_facts *facts)
{
	struct netlink netlink;

	return canopen_netlink_close(&netlink, open_interface(&netlink, name, facts));
}

int canopen_interface_set_up(const char *name, bool up)
{
	struct link_facts facts;
	struct netlink netlink;
	int result = open_interface(&netlink, name, &facts) ?:
		     canopen_rtnl_set_up(&netlink, facts.ifindex, up);

	return canopen_netlink_close(&netlink, result);
}

int canopen_interface_set_alias(const char *name, const char *alias)
{
	struct link_facts facts;
	struct netlink netlink;
	int result = open_interface(&netlink, name, &facts);

	if (!result) {
		canopen_rtnl_begin(&netlink, RTM_NEWLINK, 0, facts.ifindex);
		mnl_attr_put_str(netlink.request, IFLA_IFALIAS, alias);
		result = canopen_netlink_talk(&netlink, NULL, NULL);
	}
	return canopen_netlink_close(&netlink, result);
}

int canopen_interface_set_restart_ms(const char *name, uint32_t restart_ms)
{
	struct link_facts facts;
	struct netlink netlink;
	int result = open_interface(&netlink, name, &facts) ?:
		     canopen_rtnl_set_can(&netlink, facts.ifindex, IFLA_CAN_RESTART_MS, &restart_ms,
					  sizeof(restart_ms));

	return canopen_netlink_close(&netlink, result);
}
