// SPDX-License-Identifier: GPL-2.0
/* The TIME consumer and producer. */
#include <linux/math64.h>

#include "../state.h"

#define CO_TIME_IN_USE		(CANOPEN_COB_CONSUME | CANOPEN_COB_PRODUCE)
#define CO_TIME_LENGTH		6
#define CO_TIME_MS_MASK		GENMASK(27, 0)
#define CO_MS_PER_DAY		86400000
#define CO_DAYS_1970_TO_1984	5113

static void co_time_receive(struct co_node *node, struct co_listener *listener,
			    const struct co_frame *frame)
{
	struct canopen_event *event;

	if (!co_communicates(node) || frame->len < CO_TIME_LENGTH)
		return;
	event = co_event_begin(node, CANOPEN_EVENT_TIME);
	if (!event)
		return;
	event->time.ms = co_frame_bits(frame) & CO_TIME_MS_MASK;
	event->time.days = (co_frame_bits(frame) >> 32) & U16_MAX;
	co_event_send(node, CO_NOBODY);
}

static void co_time_produce(struct co_node *node, struct co_timer *timer)
{
	struct co_time *time = &node->time;
	u64 utc_ms = node->ops->utc_ms(node->owner);
	u32 ms;
	u64 days = div_u64_rem(utc_ms, CO_MS_PER_DAY, &ms) - CO_DAYS_1970_TO_1984;

	/* A controller without a battery believes in 1970 until it is told better. */
	if (days <= U16_MAX) {
		time->tx.expires = node->now + co_ms(time->interval_ms);
		co_tx_send(node, &time->tx, time->id, CO_TIME_LENGTH, days << 32 | ms);
	}
	co_timer_advance(node, timer, co_ms(time->interval_ms));
}

static void co_time_configure(struct co_node *node)
{
	u32 cob = co_parameter(node, TIME_COB_ID, 0, 0);
	struct co_time *time = &node->time;

	if (!co_cob_usable(node, cob))
		cob = 0;
	time->id = co_cob_id(cob);
	co_listen(node, &time->listener, time->id, cob & CANOPEN_COB_CONSUME);
	co_tx_cancel(node, &time->tx);
	co_timer_restart(node, &time->timer,
			 cob & CANOPEN_COB_PRODUCE && co_communicates(node) ?
			 co_ms(time->interval_ms) : 0);
}

/* @interval_ms is not 0. */
void co_time_set_interval(struct co_node *node, u32 interval_ms)
{
	node->time.interval_ms = interval_ms;
	co_time_configure(node);
}

static void co_time_init(struct co_node *node)
{
	node->time.listener.receive = co_time_receive;
	node->time.interval_ms = CO_TIME_INTERVAL_DEFAULT_MS;
	co_timer_init(&node->time.timer, co_time_produce);
	co_tx_init(&node->time.tx, NULL);
}

static u32 co_time_check(struct co_node *node, const struct co_entry *entry, u64 value, bool live)
{
	u32 old = entry->value.bits;

	return co_cob_check(node, old, live && old & CO_TIME_IN_USE, value, value & CO_TIME_IN_USE);
}

static void co_time_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	co_time_configure(node);
}

static void co_time_follow_state(struct co_node *node, enum canopen_state previous)
{
	if (co_communicates(node) != co_state_communicates(previous))
		co_time_configure(node);
}

static const struct co_hook co_time_hooks[] = {
	{
		.first = CANOPEN_INDEX_TIME_COB_ID,
		.last = CANOPEN_INDEX_TIME_COB_ID,
		.idempotent = true,
		.cob_subindices = BIT(0),
		.check = co_time_check,
		.update = co_time_update,
	},
};

const struct co_service co_time_service = {
	.init = co_time_init,
	.configure = co_time_configure,
	.follow_state = co_time_follow_state,
	.hooks = co_time_hooks,
	.hook_count = ARRAY_SIZE(co_time_hooks),
};
