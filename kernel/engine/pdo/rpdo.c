// SPDX-License-Identifier: GPL-2.0
/* Receive PDOs. A frame is applied whole or not at all. */
#include <linux/string.h>

#include "../state.h"

static const struct co_writer co_rpdo_writer = { .source = CANOPEN_SOURCE_RPDO };

static void co_rpdo_report(struct co_node *node, const struct co_pdo *pdo,
			   const struct co_frame *frame)
{
	struct canopen_event *event = co_event_begin(node, CANOPEN_EVENT_RPDO);

	if (!event)
		return;
	event->rpdo.number = co_pdo_number(pdo);
	event->rpdo.size = min(frame->len, pdo->mapping.length);
	memcpy(event->rpdo.data, frame->data,
	       min_t(size_t, event->rpdo.size, sizeof(event->rpdo.data)));
	co_event_send(node, CO_NOBODY);
}

static void co_rpdo_apply(struct co_node *node, const struct co_pdo *pdo,
			  const struct co_frame *frame)
{
	const struct co_field *field, *end = co_mapping_fields_end(&pdo->mapping, frame->len);

	for (field = pdo->mapping.fields; field < end; field++)
		co_set(node, field->entry, co_value_of(co_field_get(field, frame), field->size),
		       co_rpdo_writer);
	co_rpdo_report(node, pdo, frame);
	if (co_tolerates(node, ANSWER_RPDO))
		co_tpdo_request(node, co_pdo_number(pdo));
}

void co_rpdos_sync(struct co_node *node)
{
	struct co_rpdo *rpdo, *next;

	list_for_each_entry_safe(rpdo, next, &node->pdos.buffered, buffered) {
		list_del_init(&rpdo->buffered);
		co_rpdo_apply(node, &rpdo->pdo, &rpdo->frame);
	}
}

static bool co_rpdo_within_limits(const struct co_node *node, const struct co_pdo *pdo,
				  const struct co_frame *frame)
{
	const struct co_field *field, *end = co_mapping_fields_end(&pdo->mapping, frame->len);

	for (field = pdo->mapping.fields; field < end; field++)
		if (co_check_limits(node, field->entry, co_field_get(field, frame)))
			return false;
	return true;
}

/* Returns 0, or the EMCY code that says why @frame was refused. */
static u16 co_rpdo_accept(struct co_node *node, struct co_rpdo *rpdo, const struct co_frame *frame)
{
	struct co_pdo *pdo = &rpdo->pdo;

	if (frame->len < pdo->mapping.length &&
	    (pdo->mapping.mpdo || !co_tolerates(node, SHORT_RPDO)))
		return CANOPEN_EMCY_RPDO_SHORT;
	if (pdo->mapping.mpdo) {
		u16 fault = co_mpdo_consume(node, pdo, co_frame_bits(frame));

		if (!fault)
			co_rpdo_report(node, pdo, frame);
		return fault;
	}
	if (pdo->mapping.checked && !co_rpdo_within_limits(node, pdo, frame))
		return CANOPEN_EMCY_RPDO_VALUE;

	if (pdo->type > CANOPEN_PDO_SYNC_MAX) {
		co_rpdo_apply(node, pdo, frame);
	} else {
		rpdo->frame = *frame;
		list_move_tail(&rpdo->buffered, &node->pdos.buffered);
	}
	return 0;
}

static void co_rpdo_fail(struct co_node *node, struct co_rpdo *rpdo, struct co_error *error,
			 u16 code)
{
	co_count(node, RPDO_ERRORS);
	co_error_raise(node, error, code, co_pdo_number(&rpdo->pdo));
}

static void co_rpdo_receive(struct co_node *node, struct co_listener *listener,
			    const struct co_frame *frame)
{
	struct co_rpdo *rpdo = container_of(listener, struct co_rpdo, pdo.listener);
	struct co_pdo *pdo = &rpdo->pdo;
	u16 fault;

	if (pdo->type <= CANOPEN_PDO_SYNC_MAX && node->now > node->sync.window_end) {
		co_count(node, RPDO_ERRORS);
		return;
	}
	if (pdo->mapping.mpdo && frame->len == pdo->mapping.length &&
	    !co_mpdo_addressed(node, pdo, co_frame_bits(frame)))
		return;

	fault = co_rpdo_accept(node, rpdo, frame);
	if (fault) {
		co_rpdo_fail(node, rpdo, &rpdo->frame_error, fault);
		return;
	}

	pdo->frames++;
	co_count(node, RPDOS);
	co_timer_restart(node, &rpdo->deadline, pdo->event_time);
	co_error_clear(node, &rpdo->deadline_error);
	if (frame->len > pdo->mapping.length && !co_tolerates(node, LONG_RPDO))
		co_rpdo_fail(node, rpdo, &rpdo->frame_error, CANOPEN_EMCY_RPDO_LONG);
	else
		co_error_clear(node, &rpdo->frame_error);
}

static void co_rpdo_overdue(struct co_node *node, struct co_timer *timer)
{
	struct co_rpdo *rpdo = container_of(timer, struct co_rpdo, deadline);

	co_rpdo_fail(node, rpdo, &rpdo->deadline_error, CANOPEN_EMCY_RPDO_TIMEOUT);
}

static void co_rpdo_restart(struct co_node *node, struct co_rpdo *rpdo)
{
	struct co_pdo *pdo = &rpdo->pdo;

	list_del_init(&rpdo->buffered);
	co_timer_stop(node, &rpdo->deadline);
	pdo->active = pdo->valid && pdo->mapping.length && node->state == CANOPEN_STATE_OPERATIONAL;
	co_listen(node, &pdo->listener, pdo->id, pdo->active);
}

void co_rpdo_configure(struct co_node *node, struct co_rpdo *rpdo)
{
	co_pdo_configure(node, &rpdo->pdo);
	co_rpdo_restart(node, rpdo);
	co_error_clear(node, &rpdo->frame_error);
	co_error_clear(node, &rpdo->deadline_error);
}

static void co_rpdos_configure(struct co_node *node)
{
	unsigned int i;

	for (i = 0; i < node->dict->rpdo_count; i++)
		co_rpdo_configure(node, &node->dict->rpdos[i]);
}

static void co_rpdos_follow_state(struct co_node *node, enum canopen_state previous)
{
	unsigned int i;

	if (node->state != CANOPEN_STATE_OPERATIONAL && previous != CANOPEN_STATE_OPERATIONAL)
		return;
	for (i = 0; i < node->dict->rpdo_count; i++)
		co_rpdo_restart(node, &node->dict->rpdos[i]);
}

void co_rpdo_init(struct co_rpdo *rpdo)
{
	rpdo->pdo.listener.receive = co_rpdo_receive;
	INIT_LIST_HEAD(&rpdo->buffered);
	co_timer_init(&rpdo->deadline, co_rpdo_overdue);
	co_error_init(&rpdo->frame_error, CO_ERROR_COMMUNICATION);
	co_error_init(&rpdo->deadline_error, CO_ERROR_COMMUNICATION);
}

static void co_rpdo_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	struct co_pdo *pdo = co_pdo_find(node->dict, co_index(entry));
	struct co_rpdo *rpdo;

	if (!pdo)
		return;
	rpdo = container_of(pdo, struct co_rpdo, pdo);

	switch (co_subindex(entry)) {
	case CANOPEN_SUB_PDO_COB_ID:
		if ((old ^ entry->value.bits) != CANOPEN_COB_NO_RTR)
			co_rpdo_configure(node, rpdo);
		break;
	case CANOPEN_SUB_PDO_TYPE:
		pdo->type = entry->value.bits;
		/* At the next SYNC, a buffered frame would undo a newer one. */
		if (pdo->type > CANOPEN_PDO_SYNC_MAX)
			list_del_init(&rpdo->buffered);
		break;
	case CANOPEN_SUB_PDO_EVENT_TIMER:
		pdo->event_time = co_ms(entry->value.bits);
		co_timer_stop(node, &rpdo->deadline);
		co_error_clear(node, &rpdo->deadline_error);
		break;
	}
}

static const struct co_hook co_rpdo_hooks[] = {
	{
		.first = CANOPEN_INDEX_RPDO,
		.last = CANOPEN_INDEX_RPDO + CANOPEN_PDOS_MAX - 1,
		.idempotent = true,
		.cob_subindices = BIT(CANOPEN_SUB_PDO_COB_ID),
		.check = co_pdo_check,
		.update = co_rpdo_update,
	}, {
		.first = CANOPEN_INDEX_RPDO_MAPPING,
		.last = CANOPEN_INDEX_RPDO_MAPPING + CANOPEN_PDOS_MAX - 1,
		.idempotent = true,
		.complete = co_mapping_complete,
		.check = co_remap_check,
		.update = co_remap_update,
	},
};

const struct co_service co_rpdo_service = {
	.configure = co_rpdos_configure,
	.follow_state = co_rpdos_follow_state,
	.hooks = co_rpdo_hooks,
	.hook_count = ARRAY_SIZE(co_rpdo_hooks),
};
