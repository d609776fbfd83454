// SPDX-License-Identifier: GPL-2.0
/* From a frame's identifier to the services that listen for it. */
#include "../state.h"

static struct hlist_head *co_bucket(struct co_node *node, unsigned int route)
{
	return &node->listeners[route % CO_BUCKETS];
}

static void co_unlisten(struct co_node *node, struct co_listener *listener)
{
	unsigned int route = co_route(listener->id);
	struct co_listener *other;

	hlist_del_init(&listener->link);
	node->routes_changed = true;
	hlist_for_each_entry(other, co_bucket(node, route), link)
		if (co_route(other->id) == route)
			return;
	node->ops->route(node->owner, route, false);
}

void co_listen(struct co_node *node, struct co_listener *listener, u32 id, bool on)
{
	if (!hlist_unhashed(&listener->link)) {
		if (on && listener->id == id)
			return;
		co_unlisten(node, listener);
	}
	if (!on)
		return;
	listener->id = id;
	hlist_add_head(&listener->link, co_bucket(node, co_route(id)));
	node->ops->route(node->owner, co_route(id), true);
}

void co_routes_clear(struct co_node *node)
{
	struct co_listener *listener;
	struct hlist_node *next;
	unsigned int i;

	for (i = 0; i < CO_BUCKETS; i++)
		hlist_for_each_entry_safe(listener, next, &node->listeners[i], link)
			co_unlisten(node, listener);
}

/* For an owner that has only now got a table to keep the routes in. */
void co_routes_announce(struct co_node *node)
{
	const struct co_listener *listener;
	unsigned int i;

	for (i = 0; i < CO_BUCKETS; i++)
		hlist_for_each_entry(listener, &node->listeners[i], link)
			node->ops->route(node->owner, co_route(listener->id), true);
}

/* Takes a classic data or remote frame. */
void co_receive(struct co_node *node, const struct co_frame *frame)
{
	u32 id = frame->id;
	struct co_listener *listener;
	bool wanted = false;

	if (!node->powered || frame->len > CO_FRAME_CLASSIC)
		return;

	node->routes_changed = false;
	hlist_for_each_entry(listener, co_bucket(node, co_route(id)), link) {
		if (listener->id != id)
			continue;
		wanted = true;
		listener->receive(node, listener, frame);
		/* A reset or a new COB-ID may have taken this listener off the chain. */
		if (node->routes_changed)
			break;
	}
	if (wanted) {
		co_count(node, RX_FRAMES);
		node->counters[CANOPEN_A_COUNTER_RX_BYTES] += id & CO_ID_REMOTE ? 0 : frame->len;
	}
}
