// SPDX-License-Identifier: GPL-2.0
/* The SYNC consumer and producer. */
#include "../state.h"

/* A peer must not be able to keep a real-time thread busy. No bus carries SYNC faster. */
#define CO_SYNC_PERIOD_MIN_US	100

static void co_sync_cycle(struct co_node *node, u8 counter)
{
	struct co_sync *sync = &node->sync;
	struct canopen_event *event;

	sync->counter = counter;
	sync->window_end = sync->window ? node->now + sync->window : CO_NEVER;
	co_watchdog_sync(node);
	co_tpdos_sync(node);
	co_tx_flush(node);

	/* The replies are out. The rest is not so urgent. */
	co_rpdos_sync(node);
	sync->cycle++;
	node->inputs_changed = true;
	co_count(node, SYNCS);

	event = co_event_begin(node, CANOPEN_EVENT_SYNC);
	if (event) {
		event->sync.cycle = sync->cycle;
		event->sync.counter = counter;
		co_event_send(node, CO_NOBODY);
	}
}

static void co_sync_receive(struct co_node *node, struct co_listener *listener,
			    const struct co_frame *frame)
{
	struct co_sync *sync = &node->sync;
	bool correct = sync->any_length ? frame->len <= 1 : frame->len == !!sync->overflow;

	if (!co_communicates(node))
		return;
	co_sync_cycle(node, correct && frame->len ? frame->data[0] : 0);

	if (correct)
		co_error_clear(node, &sync->length_error);
	else
		co_error_raise(node, &sync->length_error, CANOPEN_EMCY_SYNC_LENGTH, 0);
	co_error_clear(node, &sync->timeout_error);
	/* The watchdog may have stopped the node at this very SYNC. */
	if (sync->period && !sync->producer && co_communicates(node))
		co_timer_restart(node, &sync->timeout, sync->period + sync->period / 2);
}

static void co_sync_timed_out(struct co_node *node, struct co_timer *timer)
{
	co_error_raise(node, &node->sync.timeout_error, CANOPEN_EMCY_SYNC_TIMEOUT, 0);
}

static u64 co_sync_interval(const struct co_sync *sync)
{
	return sync->period ? max(sync->period, co_us(CO_SYNC_PERIOD_MIN_US)) : 0;
}

static void co_sync_produce(struct co_node *node, struct co_timer *timer)
{
	struct co_sync *sync = &node->sync;

	co_tx_send(node, &sync->tx, sync->id, !!sync->overflow,
		   sync->overflow ? sync->next_counter : 0);
	co_timer_advance(node, timer, co_sync_interval(sync));
}

static void co_sync_sent(struct co_node *node, struct co_tx *tx)
{
	struct co_sync *sync = &node->sync;

	sync->next_counter = sync->next_counter < sync->overflow ? sync->next_counter + 1 : 1;
	co_sync_cycle(node, tx->frame.data[0]);
}

/* The producer starts afresh, and the consumer waits for a first SYNC. */
static void co_sync_restart(struct co_node *node)
{
	struct co_sync *sync = &node->sync;

	co_timer_stop(node, &sync->timeout);
	co_tx_cancel(node, &sync->tx);
	sync->window_end = CO_NEVER;
	sync->next_counter = 1;
	co_timer_restart(node, &sync->timer,
			 sync->producer && co_communicates(node) ? co_sync_interval(sync) : 0);
}

static bool co_sync_overflow_valid(u64 value)
{
	return value != 1 && value <= CANOPEN_SYNC_COUNTER_MAX;
}

static void co_sync_configure(struct co_node *node)
{
	u32 cob = co_parameter(node, SYNC_COB_ID, 0, CANOPEN_ID_SYNC);
	u32 overflow = co_parameter(node, SYNC_OVERFLOW, 0, 0);
	struct co_sync *sync = &node->sync;

	sync->id = co_cob_id(cob);
	sync->producer = cob & CANOPEN_COB_PRODUCE && co_cob_usable(node, cob);
	sync->period = co_us(co_parameter(node, SYNC_PERIOD, 0, 0));
	sync->window = co_us(co_parameter(node, SYNC_WINDOW, 0, 0));
	sync->overflow = co_sync_overflow_valid(overflow) ? overflow : 0;
	sync->any_length = !co_dict_param(node->dict, CANOPEN_INDEX_SYNC_OVERFLOW, 0);
	co_listen(node, &sync->listener, sync->id, co_cob_usable(node, cob));
}

static void co_sync_init(struct co_node *node)
{
	struct co_sync *sync = &node->sync;

	sync->listener.receive = co_sync_receive;
	co_timer_init(&sync->timeout, co_sync_timed_out);
	co_timer_init(&sync->timer, co_sync_produce);
	co_error_init(&sync->timeout_error, CO_ERROR_COMMUNICATION);
	co_error_init(&sync->length_error, CO_ERROR_COMMUNICATION);
	co_tx_init(&sync->tx, co_sync_sent);
}

static void co_sync_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	struct co_sync *sync = &node->sync;
	bool producer = sync->producer;
	u64 period = sync->period;
	u32 id = sync->id;

	co_sync_configure(node);
	if (!sync->window)
		sync->window_end = CO_NEVER;
	if (sync->producer != producer || sync->period != period || sync->id != id) {
		co_sync_restart(node);
		co_error_clear(node, &sync->timeout_error);
	}
}

static u32 co_sync_check_rate(u32 cob, u64 period)
{
	if (cob & CANOPEN_COB_PRODUCE && period && period < CO_SYNC_PERIOD_MIN_US)
		return CANOPEN_ABORT_VALUE;
	return 0;
}

static u32 co_sync_cob_check(struct co_node *node, const struct co_entry *entry, u64 value,
			     bool live)
{
	u32 old = entry->value.bits;

	return co_cob_check(node, old, live && old & value & CANOPEN_COB_PRODUCE, value, true) ?:
	       co_sync_check_rate(value, live ? co_parameter(node, SYNC_PERIOD, 0, 0) : 0);
}

static u32 co_sync_time_check(struct co_node *node, const struct co_entry *entry, u64 value,
			      bool live)
{
	if (!live || co_index(entry) != CANOPEN_INDEX_SYNC_PERIOD)
		return 0;
	return co_sync_check_rate(co_parameter(node, SYNC_COB_ID, 0, 0), value);
}

static u32 co_sync_counter_check(struct co_node *node, const struct co_entry *entry, u64 value,
				 bool live)
{
	if (!co_sync_overflow_valid(value))
		return CANOPEN_ABORT_VALUE;
	return live && co_parameter(node, SYNC_PERIOD, 0, 0) ? CANOPEN_ABORT_STATE : 0;
}

static void co_sync_follow_state(struct co_node *node, enum canopen_state previous)
{
	if (co_communicates(node) != co_state_communicates(previous))
		co_sync_restart(node);
}

static const struct co_hook co_sync_hooks[] = {
	{
		.first = CANOPEN_INDEX_SYNC_COB_ID,
		.last = CANOPEN_INDEX_SYNC_COB_ID,
		.idempotent = true,
		.cob_subindices = BIT(0),
		.check = co_sync_cob_check,
		.update = co_sync_update,
	}, {
		.first = CANOPEN_INDEX_SYNC_PERIOD,
		.last = CANOPEN_INDEX_SYNC_WINDOW,
		.idempotent = true,
		.check = co_sync_time_check,
		.update = co_sync_update,
	}, {
		.first = CANOPEN_INDEX_SYNC_OVERFLOW,
		.last = CANOPEN_INDEX_SYNC_OVERFLOW,
		.idempotent = true,
		.check = co_sync_counter_check,
		.update = co_sync_update,
	},
};

const struct co_service co_sync_service = {
	.init = co_sync_init,
	.configure = co_sync_configure,
	.follow_state = co_sync_follow_state,
	.hooks = co_sync_hooks,
	.hook_count = ARRAY_SIZE(co_sync_hooks),
};
