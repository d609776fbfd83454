/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_CHARDEV_H
#define CANOPEN_CHARDEV_H

#include "../node.h"

int canopen_chardev_register(void);
void canopen_chardev_unregister(void);
int canopen_chardev_add(struct canopen_node *node, struct netlink_ext_ack *extack);
int canopen_chardev_rename(struct canopen_node *node);
void canopen_chardev_remove(struct canopen_node *node);
struct canopen_node *canopen_chardev_get_node(unsigned int minor);

#endif
