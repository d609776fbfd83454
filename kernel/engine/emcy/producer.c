// SPDX-License-Identifier: GPL-2.0
/*
 * The EMCY producer. Messages wait in order. When they cannot, because the node is stopped or the
 * queue is full, it falls behind, and later sends only what is still true. The one message that a
 * stopped node sends is that of the error which stopped it.
 */
#include "../state.h"

static struct co_emcy_message co_emcy_compose(struct co_node *node, struct co_error *error)
{
	struct co_emcy_message message = { (u64)node->errors.error_register << 16, error };
	const u8 *data = error ? error->data : node->emcy.end_data;
	unsigned int i;

	for (i = 0; i < sizeof(error->data); i++)
		message.data |= (u64)data[i] << (24 + 8 * i);
	if (error) {
		message.data |= error->code;
		error->announced = true;
	}
	return message;
}

static struct co_emcy_message co_emcy_pop(struct co_emcy *emcy)
{
	struct co_emcy_message message = emcy->queue[emcy->first];

	emcy->first = (emcy->first + 1) % CO_EMCY_QUEUE;
	emcy->count--;
	return message;
}

static void co_emcy_push(struct co_node *node, struct co_error *error)
{
	struct co_emcy *emcy = &node->emcy;

	emcy->queue[(emcy->first + emcy->count++) % CO_EMCY_QUEUE] = co_emcy_compose(node, error);
}

static void co_emcy_catch_up(struct co_node *node)
{
	struct co_emcy *emcy = &node->emcy;
	struct co_error *error;

	if (emcy->owes_end) {
		emcy->owes_end = false;
		co_emcy_push(node, NULL);
	}
	list_for_each_entry(error, &node->errors.active, link) {
		if (emcy->count == CO_EMCY_QUEUE)
			return;
		if (!error->announced && !error->quiet)
			co_emcy_push(node, error);
	}
	emcy->behind = false;
}

static void co_emcy_delivered(struct co_node *node, struct co_error *error)
{
	if (error && error->class == CO_ERROR_MOMENTARY && !error->held)
		co_error_clear(node, error);
}

static void co_emcy_send_next(struct co_node *node)
{
	struct co_emcy *emcy = &node->emcy;
	u64 allowed = emcy->has_sent ? emcy->last_sent + emcy->inhibit_time : 0;

	while (!co_tx_queued(&emcy->tx)) {
		struct co_emcy_message message;

		if (!emcy->count && emcy->behind && co_communicates(node))
			co_emcy_catch_up(node);
		if (!emcy->count)
			return;
		if (emcy->enabled && node->now < allowed) {
			co_timer_start_at(node, &emcy->timer, allowed);
			return;
		}

		message = co_emcy_pop(emcy);
		if (emcy->enabled) {
			emcy->sending = message.error;
			co_tx_send(node, &emcy->tx, emcy->id, 8, message.data);
		} else {
			co_emcy_delivered(node, message.error);
		}
	}
}

static void co_emcy_sent(struct co_node *node, struct co_tx *tx)
{
	node->emcy.last_sent = node->now;
	node->emcy.has_sent = true;
	co_count(node, EMCYS);
	co_emcy_delivered(node, node->emcy.sending);
	co_emcy_send_next(node);
}

static void co_emcy_expire(struct co_node *node, struct co_timer *timer)
{
	co_emcy_send_next(node);
}

/* Tells the bus that @error began, or with NULL that one ended. */
void co_emcy_announce(struct co_node *node, struct co_error *error)
{
	struct co_emcy *emcy = &node->emcy;

	if (emcy->count == CO_EMCY_QUEUE || !co_communicates(node))
		emcy->behind = true;
	if (!emcy->behind)
		co_emcy_push(node, error);
	else if (!error)
		emcy->owes_end = true;
	co_emcy_send_next(node);
}

/*
 * The node has just stopped itself because of @cause, and SDO cannot ask it why. So that error's
 * message still leaves, also if it has to wait for the inhibit time or for the interface.
 */
void co_emcy_explain_stop(struct co_node *node, struct co_error *cause)
{
	if (cause->announced || cause->quiet)
		return;
	co_emcy_push(node, cause);
	co_emcy_send_next(node);
}

static void co_emcy_follow_state(struct co_node *node, enum canopen_state previous)
{
	struct co_emcy *emcy = &node->emcy;

	if (co_communicates(node)) {
		co_emcy_send_next(node);
		return;
	}
	co_timer_stop(node, &emcy->timer);
	emcy->behind = true;
	while (emcy->count) {
		struct co_error *error = co_emcy_pop(emcy).error;

		if (error)
			error->announced = false;
		else
			emcy->owes_end = true;
	}
}

static void co_emcy_reset(struct co_node *node, enum canopen_nmt_command command)
{
	node->emcy.behind = true;
	node->emcy.owes_end = false;
	node->emcy.has_sent = false;
}

static void co_emcy_configure(struct co_node *node)
{
	u32 cob = co_parameter(node, EMCY_COB_ID, 0, CANOPEN_ID_EMCY_BASE + node->id);
	struct co_emcy *emcy = &node->emcy;

	emcy->id = co_cob_id(cob);
	emcy->enabled = co_cob_valid(cob) && co_cob_usable(node, cob);
	emcy->inhibit_time = co_inhibit_time(co_parameter(node, EMCY_INHIBIT, 0, 0));
	if (!emcy->enabled && co_tx_queued(&emcy->tx)) {
		co_tx_cancel(node, &emcy->tx);
		co_emcy_delivered(node, emcy->sending);
	}
	co_emcy_send_next(node);
}

static void co_emcy_init(struct co_node *node)
{
	co_tx_init(&node->emcy.tx, co_emcy_sent);
	co_timer_init(&node->emcy.timer, co_emcy_expire);
}

static u32 co_emcy_cob_check(struct co_node *node, const struct co_entry *entry, u64 value,
			     bool live)
{
	if (value & CANOPEN_COB_RESERVED)
		return CANOPEN_ABORT_VALUE;
	return co_cob_check_entry(node, entry, value, live);
}

static void co_emcy_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	co_emcy_configure(node);
}

static const struct co_hook co_emcy_hooks[] = {
	{
		.first = CANOPEN_INDEX_EMCY_COB_ID,
		.last = CANOPEN_INDEX_EMCY_COB_ID,
		.idempotent = true,
		.cob_subindices = BIT(0),
		.check = co_emcy_cob_check,
		.update = co_emcy_update,
	}, {
		.first = CANOPEN_INDEX_EMCY_INHIBIT,
		.last = CANOPEN_INDEX_EMCY_INHIBIT,
		.idempotent = true,
		.update = co_emcy_update,
	},
};

const struct co_service co_emcy_service = {
	.init = co_emcy_init,
	.configure = co_emcy_configure,
	.follow_state = co_emcy_follow_state,
	.reset = co_emcy_reset,
	.hooks = co_emcy_hooks,
	.hook_count = ARRAY_SIZE(co_emcy_hooks),
};
