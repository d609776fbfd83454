// SPDX-License-Identifier: GPL-2.0
/* Events for applications, and requests, which are the events that need a reply. */
#include <linux/string.h>

#include "../state.h"

static struct canopen_event *co_event_reset(struct co_node *node, enum canopen_event_type type)
{
	struct canopen_event *event = &node->apps.event;

	memset(event, 0, sizeof(*event));
	event->time_ns = node->now;
	event->type = type;
	return event;
}

/* Returns a zeroed event to fill in and send, or NULL if nobody wants it. */
struct canopen_event *co_event_begin(struct co_node *node, enum canopen_event_type type)
{
	if (!(node->apps.wanted_events & CANOPEN_EVENT_BIT(type)))
		return NULL;
	return co_event_reset(node, type);
}

struct canopen_event *co_request_begin(struct co_node *node, enum canopen_event_type type, u8 asker)
{
	struct canopen_event *event = co_event_reset(node, type);

	while (!event->token)
		event->token = ++node->apps.requests << 8 | asker;
	return event;
}

/* A request goes to @app alone. Any other event goes to all but @app. */
void co_event_send(struct co_node *node, u8 app)
{
	node->ops->event(node->owner, &node->apps.event, app);
}
