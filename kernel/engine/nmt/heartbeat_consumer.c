// SPDX-License-Identifier: GPL-2.0
/* Watching the heartbeats of the nodes that 1016h lists. */
#include <linux/slab.h>

#include "../state.h"

#define CO_STATE_UNKNOWN 0xff

/* The node that an entry of 1016h watches, or 0. */
static u8 co_watched_node(u64 value)
{
	u8 node_id = value >> 16;

	return (u16)value && node_id <= CANOPEN_NODE_ID_MAX ? node_id : 0;
}

static void co_consumer_report(struct co_node *node, struct co_heartbeat_consumer *consumer,
			       bool lost)
{
	struct canopen_event *event = co_event_begin(node, CANOPEN_EVENT_HEARTBEAT);

	if (!event)
		return;
	event->heartbeat.node_id = consumer->node_id;
	event->heartbeat.state = consumer->state;
	event->heartbeat.lost = lost;
	co_event_send(node, CO_NOBODY);
}

static void co_consumer_receive(struct co_node *node, struct co_listener *listener,
				const struct co_frame *frame)
{
	struct co_heartbeat_consumer *consumer =
		container_of(listener, typeof(*consumer), listener);
	u8 state = frame->data[0];
	bool boot_up = state == CANOPEN_STATE_INITIALISING;

	if (node->state == CANOPEN_STATE_INITIALISING || frame->len != 1 || state & BIT(7))
		return;
	if (!boot_up || co_timer_pending(&consumer->timer))
		co_timer_restart(node, &consumer->timer, consumer->time);
	if (!boot_up)
		co_error_clear(node, &consumer->error);
	if (boot_up || state != consumer->state) {
		consumer->state = state;
		co_consumer_report(node, consumer, false);
	}
}

static void co_consumer_expire(struct co_node *node, struct co_timer *timer)
{
	struct co_heartbeat_consumer *consumer = container_of(timer, typeof(*consumer), timer);

	co_consumer_report(node, consumer, true);
	consumer->state = CO_STATE_UNKNOWN;
	co_error_raise(node, &consumer->error, CANOPEN_EMCY_HEARTBEAT, consumer->node_id);
	co_nmt_communication_error(node, &consumer->error);
}

static void co_consumer_configure(struct co_node *node, struct co_heartbeat_consumer *consumer)
{
	u64 value = consumer->entry->value.bits;

	consumer->node_id = co_watched_node(value);
	consumer->time = co_ms((u16)value);
	consumer->state = CO_STATE_UNKNOWN;
	co_timer_stop(node, &consumer->timer);
	co_error_clear(node, &consumer->error);
	co_listen(node, &consumer->listener, CANOPEN_ID_HEARTBEAT_BASE + consumer->node_id,
		  consumer->node_id);
}

static void co_heartbeat_consumers_configure(struct co_node *node)
{
	unsigned int i;

	for (i = 0; i < node->dict->heartbeat_consumer_count; i++)
		co_consumer_configure(node, &node->dict->heartbeat_consumers[i]);
}

static int co_heartbeat_consumers_alloc(struct co_dict *dict)
{
	const u16 index = CANOPEN_INDEX_HEARTBEAT_CONSUMER;
	struct co_heartbeat_consumer *consumer;
	const struct co_entry *entry;

	consumer = kvcalloc(co_dict_entries_of(dict, index), sizeof(*consumer), GFP_KERNEL);
	if (!consumer)
		return -ENOMEM;
	dict->heartbeat_consumers = consumer;

	for (entry = co_dict_from(dict, index); co_dict_up_to(dict, entry, index); entry++) {
		if (!entry->hook || !co_subindex(entry))
			continue;
		consumer->entry = entry;
		consumer->listener.receive = co_consumer_receive;
		co_timer_init(&consumer->timer, co_consumer_expire);
		co_error_init(&consumer->error, CO_ERROR_COMMUNICATION);
		dict->heartbeat_consumer_count++;
		consumer++;
	}
	return 0;
}

static u32 co_consumer_check(struct co_node *node, const struct co_entry *entry, u64 value,
			     bool live)
{
	u8 node_id = co_watched_node(value);
	unsigned int i;

	if (!live || !co_subindex(entry) || !node_id)
		return 0;
	for (i = 0; i < node->dict->heartbeat_consumer_count; i++) {
		const struct co_entry *other = node->dict->heartbeat_consumers[i].entry;

		if (other != entry && co_watched_node(other->value.bits) == node_id)
			return CANOPEN_ABORT_INCOMPATIBLE;
	}
	return 0;
}

static void co_consumer_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	unsigned int i;

	for (i = 0; i < node->dict->heartbeat_consumer_count; i++)
		if (node->dict->heartbeat_consumers[i].entry == entry)
			co_consumer_configure(node, &node->dict->heartbeat_consumers[i]);
}

static void co_heartbeat_consumers_free(struct co_dict *dict)
{
	kvfree(dict->heartbeat_consumers);
}

static void co_consumers_follow_state(struct co_node *node, enum canopen_state previous)
{
	if (node->state == CANOPEN_STATE_INITIALISING)
		co_heartbeat_consumers_configure(node);
}

static const struct co_hook co_heartbeat_consumer_hooks[] = {
	{
		.first = CANOPEN_INDEX_HEARTBEAT_CONSUMER,
		.last = CANOPEN_INDEX_HEARTBEAT_CONSUMER,
		.check = co_consumer_check,
		.update = co_consumer_update,
	},
};

const struct co_service co_heartbeat_consumer_service = {
	.alloc = co_heartbeat_consumers_alloc,
	.free = co_heartbeat_consumers_free,
	.configure = co_heartbeat_consumers_configure,
	.follow_state = co_consumers_follow_state,
	.hooks = co_heartbeat_consumer_hooks,
	.hook_count = ARRAY_SIZE(co_heartbeat_consumer_hooks),
};
