// SPDX-License-Identifier: LGPL-2.1-or-later
/* CANopen links, over rtnetlink. */
#include <string.h>
#include <unistd.h>

#include "list.h"
#include "netlink.h"
#include "settings.h"

#define LIST_ATTEMPTS	10

/* Opens rtnetlink, and finds a CANopen link. */
static int open_link(struct netlink *netlink, const char *name, struct link_facts *link,
		     struct link_facts *can)
{
	int result = canopen_netlink_open(netlink, NETLINK_ROUTE, name) ?:
		     canopen_rtnl_get(netlink, name, link);

	if (result)
		return result == -ENODEV ? canopen_fail_no_link(ENODEV, name) : result;
	if (strcmp(link->kind, CANOPEN_LINK_KIND))
		return canopen_fail(EMEDIUMTYPE, "%s: not a link of type canopen; %s", name,
				    "'canopen show' lists those");
	if (!can)
		return 0;
	*can = (struct link_facts){};
	if (!link->lower)
		return 0;
	canopen_rtnl_begin(netlink, RTM_GETLINK, 0, link->lower);
	return canopen_netlink_talk(netlink, canopen_rtnl_take_facts, can);
}

int canopen_link_facts(const char *name, struct link_facts *link, struct link_facts *can)
{
	struct netlink netlink;

	return canopen_netlink_close(&netlink, open_link(&netlink, name, link, can));
}

int canopen_link_connect(struct netlink *netlink, const char *name)
{
	struct link_facts link;

	*netlink = (struct netlink){};
	return canopen_link_facts(name, &link, NULL) ?:
	       canopen_netlink_open_generic(netlink, name, link.ifindex);
}

static void put_setting(void *request, uint16_t attribute, const void *value, size_t size)
{
	mnl_attr_put(request, attribute, size, value);
}

static int put_settings(struct nlmsghdr *request, const char *const *settings)
{
	struct nlattr *info = mnl_attr_nest_start(request, IFLA_LINKINFO), *data;
	size_t count = 0;
	int result;

	while (settings && settings[count])
		count++;
	mnl_attr_put_strz(request, IFLA_INFO_KIND, CANOPEN_LINK_KIND);
	data = mnl_attr_nest_start(request, IFLA_INFO_DATA);
	result = canopen_settings_parse(settings, count, put_setting, request);
	mnl_attr_nest_end(request, data);
	mnl_attr_nest_end(request, info);
	return result;
}

static int create(struct netlink *netlink, const char *can_name, const char *const *settings)
{
	struct link_facts can;
	int result = canopen_rtnl_get(netlink, can_name, &can);

	if (result == -ENODEV)
		return canopen_fail(ENODEV, "%s: no such CAN interface", can_name);
	if (result)
		return result;
	canopen_rtnl_begin(netlink, RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, 0);
	mnl_attr_put_u32(netlink->request, IFLA_LINK, can.ifindex);
	result = canopen_rtnl_put_name(netlink, netlink->name) ?:
		 put_settings(netlink->request, settings) ?:
		 canopen_netlink_talk(netlink, NULL, NULL);
	if (result == -EOPNOTSUPP && access("/sys/module/" CANOPEN_LINK_KIND, F_OK))
		return canopen_fail_no_link(EOPNOTSUPP, netlink->name);
	return result;
}

int canopen_link_create(const char *name, const char *can, const char *const *settings)
{
	struct netlink netlink;
	int result = canopen_netlink_open(&netlink, NETLINK_ROUTE, name) ?:
		     create(&netlink, can, settings);

	return canopen_netlink_close(&netlink, result);
}

int canopen_link_delete(const char *name)
{
	struct link_facts link;
	struct netlink netlink;
	int result = open_link(&netlink, name, &link, NULL);

	if (!result) {
		canopen_rtnl_begin(&netlink, RTM_DELLINK, 0, link.ifindex);
		result = canopen_netlink_talk(&netlink, NULL, NULL);
	}
	return canopen_netlink_close(&netlink, result);
}

int canopen_link_set(const char *name, const char *const *settings)
{
	struct link_facts link;
	struct netlink netlink;
	int result = open_link(&netlink, name, &link, NULL);

	if (!result) {
		canopen_rtnl_begin(&netlink, RTM_NEWLINK, 0, link.ifindex);
		result = put_settings(netlink.request, settings) ?:
			 canopen_netlink_talk(&netlink, NULL, NULL);
	}
	return canopen_netlink_close(&netlink, result);
}

static int change_state(const char *name, bool up)
{
	struct link_facts link;
	struct netlink netlink;
	int result = open_link(&netlink, name, &link, NULL) ?:
		     canopen_rtnl_set_up(&netlink, link.ifindex, up);

	return canopen_netlink_close(&netlink, result);
}

int canopen_link_up(const char *name)
{
	return change_state(name, true);
}

int canopen_link_down(const char *name)
{
	return change_state(name, false);
}

static int take_name(const struct nlmsghdr *reply, void *list)
{
	struct link_facts facts;

	canopen_rtnl_take_facts(reply, &facts);
	if (strcmp(facts.kind, CANOPEN_LINK_KIND))
		return 0;
	return canopen_list_add(list, facts.name);
}

static int list_names(struct list *names)
{
	struct netlink netlink;
	int result = canopen_netlink_open(&netlink, NETLINK_ROUTE, "the list of links");

	if (!result) {
		canopen_rtnl_begin(&netlink, RTM_GETLINK, NLM_F_DUMP, 0);
		result = canopen_netlink_talk(&netlink, take_name, names);
	}
	return canopen_netlink_close(&netlink, result);
}

char **canopen_link_list(void)
{
	struct list names = { .item_size = IF_NAMESIZE };
	int result = -EAGAIN;

	for (int attempt = 0; result == -EAGAIN && attempt < LIST_ATTEMPTS; attempt++) {
		names.count = 0;
		result = list_names(&names);
	}
	return canopen_list_finish(&names, result);
}
