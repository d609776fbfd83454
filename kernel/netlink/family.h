/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_FAMILY_H
#define CANOPEN_FAMILY_H

#include <net/genetlink.h>

#include "../node.h"

/* Lives in netlink_callback.ctx. */
struct canopen_dump {
	struct canopen_node *node;
	struct co_reader reader;	/* of the default that is being sent */
	u32 generation;
	u32 position;
	u32 default_left;
	bool begun;
};

static inline struct canopen_dump *canopen_dump_of(struct netlink_callback *cb)
{
	BUILD_BUG_ON(sizeof(struct canopen_dump) > sizeof(cb->ctx));
	return (struct canopen_dump *)cb->ctx;
}

/* family.c */
extern struct genl_family canopen_family;
void *canopen_dump_message(struct sk_buff *skb, struct netlink_callback *cb, u8 command);

/* The handlers run under the node's dict_lock. Those of dumps return 0 or -EMSGSIZE for more. */

/* dictionary.c */
int canopen_load_begin(struct canopen_node *node, struct genl_info *info);
int canopen_load_entries(struct canopen_node *node, struct genl_info *info);
int canopen_load_commit(struct canopen_node *node, struct genl_info *info);
int canopen_dump_dictionary(struct sk_buff *skb, struct netlink_callback *cb);

/* status.c */
int canopen_get_status(struct canopen_node *node, struct genl_info *info);
int canopen_dump_pdos(struct sk_buff *skb, struct netlink_callback *cb);
size_t canopen_counters_size(void);
int canopen_put_counters(struct sk_buff *skb, int type, const struct canopen_node *node);

#endif
