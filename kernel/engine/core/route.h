/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_ROUTE_H
#define CO_ROUTE_H

#include <linux/list.h>

#include "frame.h"

#define CO_BUCKETS 256

struct co_node;

struct co_listener {
	struct hlist_node link;
	u32 id;		/* with CO_ID_EXTENDED and CO_ID_REMOTE */
	void (*receive)(struct co_node *node, struct co_listener *listener,
			const struct co_frame *frame);
};

void co_listen(struct co_node *node, struct co_listener *listener, u32 id, bool on);

#endif
