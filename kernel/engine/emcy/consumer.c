// SPDX-License-Identifier: GPL-2.0
/* Passing the EMCY frames of the nodes that 1028h lists to the application. */
#include <linux/slab.h>
#include <linux/string.h>

#include "../state.h"

static void co_emcy_receive(struct co_node *node, struct co_listener *listener,
			    const struct co_frame *frame)
{
	struct co_emcy_consumer *consumer = container_of(listener, typeof(*consumer), listener);
	struct canopen_event *event;

	if (!co_communicates(node) || frame->len < 3)
		return;
	event = co_event_begin(node, CANOPEN_EVENT_EMCY);
	if (!event)
		return;
	event->error.code = co_frame_bits(frame) & U16_MAX;
	event->error.error_register = frame->data[2];
	memcpy(event->error.data, frame->data + 3, frame->len - 3);
	event->error.node_id = co_subindex(consumer->entry);
	event->error.active = event->error.code > U8_MAX;
	co_event_send(node, CO_NOBODY);
}

static void co_emcy_consumers_configure(struct co_node *node)
{
	unsigned int i;

	for (i = 0; i < node->dict->emcy_consumer_count; i++) {
		struct co_emcy_consumer *consumer = &node->dict->emcy_consumers[i];
		u32 cob = consumer->entry->value.bits;

		co_listen(node, &consumer->listener, co_cob_id(cob),
			  co_cob_valid(cob) && co_cob_usable(node, cob));
	}
}

static int co_emcy_consumers_alloc(struct co_dict *dict)
{
	const u16 index = CANOPEN_INDEX_EMCY_CONSUMER;
	struct co_emcy_consumer *consumer;
	const struct co_entry *entry;

	consumer = kvcalloc(co_dict_entries_of(dict, index), sizeof(*consumer), GFP_KERNEL);
	if (!consumer)
		return -ENOMEM;
	dict->emcy_consumers = consumer;

	for (entry = co_dict_from(dict, index); co_dict_up_to(dict, entry, index); entry++) {
		if (!entry->hook || !co_subindex(entry))
			continue;
		consumer->entry = entry;
		consumer->listener.receive = co_emcy_receive;
		dict->emcy_consumer_count++;
		consumer++;
	}
	return 0;
}

static u32 co_emcy_consumer_check(struct co_node *node, const struct co_entry *entry, u64 value,
				  bool live)
{
	return co_subindex(entry) ? co_cob_check_entry(node, entry, value, live) : 0;
}

static void co_emcy_consumer_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	co_emcy_consumers_configure(node);
}

static void co_emcy_consumers_free(struct co_dict *dict)
{
	kvfree(dict->emcy_consumers);
}

static const struct co_hook co_emcy_consumer_hooks[] = {
	{
		.first = CANOPEN_INDEX_EMCY_CONSUMER,
		.last = CANOPEN_INDEX_EMCY_CONSUMER,
		.idempotent = true,
		.cob_subindices = GENMASK(7, 1),
		.check = co_emcy_consumer_check,
		.update = co_emcy_consumer_update,
	},
};

const struct co_service co_emcy_consumer_service = {
	.alloc = co_emcy_consumers_alloc,
	.free = co_emcy_consumers_free,
	.configure = co_emcy_consumers_configure,
	.hooks = co_emcy_consumer_hooks,
	.hook_count = ARRAY_SIZE(co_emcy_consumer_hooks),
};
