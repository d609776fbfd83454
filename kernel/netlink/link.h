/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_LINK_H
#define CANOPEN_LINK_H

#include "../node.h"

int canopen_link_register(void);
void canopen_link_unregister(void);
int canopen_link_create(struct net *net, struct net_device *dev, struct nlattr *tb[],
			struct nlattr *data[], struct netlink_ext_ack *extack);
struct canopen_node *canopen_link_get_node(struct net *net, int ifindex,
					   struct netlink_ext_ack *extack);

#endif
