// SPDX-License-Identifier: GPL-2.0
/* What holds whatever happens to a node. Every test and every fuzzed input is held to it. */
#include "rig.h"

#define LSS_REPLY_ID 0x7e4

void rig_require(struct rig *rig, bool holds, const char *otherwise)
{
	if (!holds && !rig->fault)
		rig->fault = otherwise;
}

/* The reply to the request that an application answered with a reset. */
static bool rig_is_kept_reply(const struct co_node *node, const struct co_frame *frame)
{
	unsigned int i;

	for (i = 0; i < node->dict->server_count; i++)
		if (frame == &node->dict->servers[i].kept.frame)
			return true;
	return false;
}

void rig_check_frame(struct rig *rig, const struct co_frame *frame)
{
	const struct co_node *node = &rig->node;
	canid_t id = frame->id;

	rig_require(rig, node->powered, "a node that is off sent a frame");
	rig_require(rig, node->bus.state < CANOPEN_BUS_OFF, "a frame went to a dead bus");
	rig_require(rig, id && !(id & ~(id & CAN_EFF_FLAG ? CAN_EFF_FLAG | CAN_EFF_MASK :
							    CAN_SFF_MASK)),
		    "a frame has a bad identifier");
	rig_require(rig, frame->len <= CAN_MAX_DLEN &&
		    co_frame_bits(frame) == le64_to_cpup((const __le64 *)frame->data),
		    "a frame has data past its length");
	if (id == LSS_REPLY_ID || rig->resets == node->resets || rig_is_kept_reply(node, frame))
		return;
	rig_require(rig, id == 0x700U + node->id && frame->len == 1 && !frame->data[0],
		    "a frame went ahead of the boot-up frame");
	rig->resets = node->resets;
}

/* Between visits. */
void rig_check_node(struct rig *rig)
{
	struct co_node *node = &rig->node;
	const struct co_error *error;
	u8 bits = 0;

	list_for_each_entry(error, &node->errors.active, link)
		bits |= error->bits;
	rig_require(rig, bits == node->errors.error_register,
		    "the error register disagrees with the active errors");

	if (node->state != CANOPEN_STATE_OPERATIONAL)
		rig_require(rig, list_empty(&node->pdos.synchronous) &&
			    list_empty(&node->pdos.buffered) && !node->pdos.sam_producer,
			    "a PDO runs outside operational");
	else
		rig_require(rig, node->watchdog.state != CANOPEN_WATCHDOG_TRIPPED,
			    "the node is operational with a tripped watchdog");

	if (!co_communicates(node))
		rig_require(rig, !co_timer_pending(&node->sync.timeout) &&
			    !co_timer_pending(&node->sync.timer) &&
			    !co_timer_pending(&node->time.timer),
			    "SYNC or TIME runs in a state that has neither");
	if (!node->powered && node->watchdog.state != CANOPEN_WATCHDOG_ARMED)
		rig_require(rig, co_next_deadline(node) == CO_NEVER,
			    "a node that is off has a timer");
	if (node->powered && node->bus.state < CANOPEN_BUS_OFF && !list_empty(&node->tx.frames))
		rig_require(rig, co_timer_pending(&node->lss.switch_timer) ||
			    co_timer_pending(&node->tx.retry) || rig->refusal == CO_NEVER,
			    "a frame waits, and nothing will try it again");
}

/* Takes time in proportion to the dictionary. */
void rig_check_dictionary(struct rig *rig)
{
	const struct co_dict *dict = rig->node.dict;
	u32 i, present = 0, stored = 0, claims = 0;

	for (i = 0; i < dict->count; i++) {
		const struct co_entry *entry = &dict->entries[i];

		rig_require(rig, !co_check_size(entry, entry->size), "a value has a bad length");
		rig_require(rig, entry->size >= CO_INLINE_MAX ||
			    !(entry->value.bits >> 8 * entry->size),
			    "a value has bits past its length");
		present += entry->size;
		stored += entry->stored_size;
		claims += !!entry->claim;
	}
	rig_require(rig, present == dict->present_bytes && stored == dict->stored_bytes,
		    "the sum of the values' lengths is wrong");
	rig_require(rig, claims == rig->node.apps.claims, "the count of claims is wrong");

	for (i = 0; i < dict->server_count; i++) {
		const struct co_sdo *server = &dict->servers[i];

		rig_require(rig, server->state == CO_SDO_IDLE ? !server->value.size :
								co_timer_pending(&server->timer),
			    "an SDO server holds a value with no timeout");
	}
}
