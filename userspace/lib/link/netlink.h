/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One exchange after another with the kernel, over rtnetlink or generic netlink. */
#ifndef CANOPEN_NETLINK_H
#define CANOPEN_NETLINK_H

#include <canopen/link.h>
#include <libmnl/libmnl.h>
#include <linux/genetlink.h>
#include <linux/rtnetlink.h>

#include "fail.h"
#include "interface.h"

#define NETLINK_REQUEST_SIZE	0x10000
#define NETLINK_REPLY_SIZE	0x20000

struct netlink {
	struct mnl_socket *socket;
	const char *name;		/* of the link, for messages */
	uint32_t ifindex;		/* generic netlink: of the link */
	uint16_t family;		/* generic netlink */
	uint32_t sequence;
	struct nlmsghdr *request;
	void *reply;
};

/* Returns 0, or a negative errno with the thread's message set. */
typedef int netlink_reply_fn(const struct nlmsghdr *reply, void *context);

int canopen_netlink_open(struct netlink *netlink, int protocol, const char *name);
/* Opens generic netlink for the link of this name and index. */
int canopen_netlink_open_generic(struct netlink *netlink, const char *name, uint32_t ifindex);
/* Also after a failed open. Returns @result, and leaves errno to match. */
int canopen_netlink_close(struct netlink *netlink, int result);

/* Each starts a new request. @header_size bytes of zeros follow the netlink header. */
void *canopen_netlink_begin(struct netlink *netlink, uint16_t type, uint16_t flags,
			    size_t header_size);
void canopen_netlink_begin_generic(struct netlink *netlink, uint8_t command, uint16_t flags);

/* Sends the request, and passes each reply to @take, which may be NULL. */
int canopen_netlink_talk(struct netlink *netlink, netlink_reply_fn *take, void *context);

/* Sorts attributes by type. Of each type the last counts; those above @max are skipped. */
void canopen_netlink_sort(const void *payload, size_t size, const struct nlattr **table,
			  unsigned int max);
/* Reads a number of any width; 0 if the attribute is missing. */
uint64_t canopen_netlink_number(const struct nlattr *attribute);
/* Copies a string, cut to fit; empty if the attribute is missing. */
void canopen_netlink_string(const struct nlattr *attribute, char *text, size_t room);

static inline void netlink_sort_nest(const struct nlattr *nest, const struct nlattr **table,
				     unsigned int max)
{
	canopen_netlink_sort(nest ? mnl_attr_get_payload(nest) : NULL,
			     nest ? mnl_attr_get_payload_len(nest) : 0, table, max);
}

static inline void netlink_sort_message(const struct nlmsghdr *message, size_t header_size,
					const struct nlattr **table, unsigned int max)
{
	size_t size = mnl_nlmsg_get_payload_len(message), skip = MNL_ALIGN(header_size);

	canopen_netlink_sort(mnl_nlmsg_get_payload_offset(message, header_size),
			     size > skip ? size - skip : 0, table, max);
}

/* Steps on an open rtnetlink socket, for a link of any kind. An @ifindex of 0 names none. */
struct ifinfomsg *canopen_rtnl_begin(struct netlink *netlink, uint16_t type, uint16_t flags,
				     uint32_t ifindex);
int canopen_rtnl_put_name(struct netlink *netlink, const char *name);
/* A netlink_reply_fn that fills the struct link_facts at @context. */
int canopen_rtnl_take_facts(const struct nlmsghdr *reply, void *context);
int canopen_rtnl_get(struct netlink *netlink, const char *name, struct link_facts *facts);
int canopen_rtnl_set_up(struct netlink *netlink, uint32_t ifindex, bool up);
/* Sets one IFLA_CAN_* attribute of a controller. */
int canopen_rtnl_set_can(struct netlink *netlink, uint32_t ifindex, uint16_t attribute,
			 const void *value, size_t size);

/* Gets a CANopen link's facts and, if @can is not NULL, those of its CAN interface or zeros. */
int canopen_link_facts(const char *name, struct link_facts *link, struct link_facts *can);

/* Opens generic netlink for a CANopen link. */
int canopen_link_connect(struct netlink *netlink, const char *name);

#endif
