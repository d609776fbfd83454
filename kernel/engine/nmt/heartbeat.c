// SPDX-License-Identifier: GPL-2.0
/* Showing the master that the node lives: the heartbeat producer, node and life guarding. */
#include "../state.h"

#define CO_GUARD_TOGGLE BIT(7)

static void co_heartbeat_send(struct co_node *node, u8 toggle)
{
	co_tx_send(node, &node->heartbeat.tx, CANOPEN_ID_HEARTBEAT_BASE + node->id, 1,
		   node->state | toggle);
}

static void co_heartbeat_expire(struct co_node *node, struct co_timer *timer)
{
	co_heartbeat_send(node, 0);
	co_timer_advance(node, timer, node->heartbeat.period);
}

static void co_heartbeat_restart(struct co_node *node, bool send)
{
	struct co_heartbeat *heartbeat = &node->heartbeat;
	u64 period = node->state == CANOPEN_STATE_INITIALISING ? 0 : heartbeat->period;

	if (period && send)
		co_heartbeat_send(node, 0);
	co_timer_restart(node, &heartbeat->timer, period);
}

static void co_guard_receive(struct co_node *node, struct co_listener *listener,
			     const struct co_frame *frame)
{
	struct co_heartbeat *heartbeat = &node->heartbeat;

	if (heartbeat->period || node->state == CANOPEN_STATE_INITIALISING)
		return;
	/* A reply that never left is replaced, and must not use up a toggle. */
	if (co_tx_queued(&heartbeat->tx))
		heartbeat->toggle = heartbeat->tx.frame.data[0] & CO_GUARD_TOGGLE;
	co_heartbeat_send(node, heartbeat->toggle);
	heartbeat->toggle ^= CO_GUARD_TOGGLE;
	heartbeat->guarded = heartbeat->life_time;
	co_timer_restart(node, &heartbeat->life_timer, heartbeat->life_time);
	co_error_clear(node, &heartbeat->life_error);
}

static void co_life_expire(struct co_node *node, struct co_timer *timer)
{
	node->heartbeat.guarded = false;
	co_error_raise(node, &node->heartbeat.life_error, CANOPEN_EMCY_HEARTBEAT, 0);
	co_nmt_communication_error(node, &node->heartbeat.life_error);
}

static void co_life_configure(struct co_node *node)
{
	struct co_heartbeat *heartbeat = &node->heartbeat;
	u32 factor = min_t(u32, co_parameter(node, LIFE_TIME_FACTOR, 0, 0), U8_MAX);

	heartbeat->life_time = co_ms(co_parameter(node, GUARD_TIME, 0, 0)) * factor;
	if (heartbeat->period || !heartbeat->life_time) {
		heartbeat->guarded = false;
		co_error_clear(node, &heartbeat->life_error);
	}
	co_timer_restart(node, &heartbeat->life_timer,
			 heartbeat->guarded ? heartbeat->life_time : 0);
}

static void co_heartbeat_configure(struct co_node *node)
{
	struct co_heartbeat *heartbeat = &node->heartbeat;

	heartbeat->period = co_ms(co_parameter(node, HEARTBEAT, 0, 0));
	co_listen(node, &heartbeat->guard_listener,
		  CO_ID_REMOTE | (CANOPEN_ID_HEARTBEAT_BASE + node->id),
		  node->id != CANOPEN_NODE_ID_NONE);
	co_life_configure(node);
}

static void co_heartbeat_follow_state(struct co_node *node, enum canopen_state previous)
{
	struct co_heartbeat *heartbeat = &node->heartbeat;

	co_heartbeat_restart(node, previous != CANOPEN_STATE_INITIALISING);
	if (node->state == CANOPEN_STATE_INITIALISING) {
		heartbeat->toggle = 0;
		heartbeat->guarded = false;
		co_timer_stop(node, &heartbeat->life_timer);
	}
}

static void co_heartbeat_init(struct co_node *node)
{
	struct co_heartbeat *heartbeat = &node->heartbeat;

	co_tx_init(&heartbeat->tx, NULL);
	co_timer_init(&heartbeat->timer, co_heartbeat_expire);
	co_timer_init(&heartbeat->life_timer, co_life_expire);
	co_error_init(&heartbeat->life_error, CO_ERROR_COMMUNICATION);
	heartbeat->guard_listener.receive = co_guard_receive;
}

static void co_heartbeat_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	co_heartbeat_configure(node);
	co_heartbeat_restart(node, true);
}

static void co_life_time_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	co_life_configure(node);
}

static const struct co_hook co_heartbeat_hooks[] = {
	{
		.first = CANOPEN_INDEX_HEARTBEAT,
		.last = CANOPEN_INDEX_HEARTBEAT,
		.update = co_heartbeat_update,
	}, {
		.first = CANOPEN_INDEX_GUARD_TIME,
		.last = CANOPEN_INDEX_LIFE_TIME_FACTOR,
		.idempotent = true,
		.update = co_life_time_update,
	},
};

const struct co_service co_heartbeat_service = {
	.init = co_heartbeat_init,
	.configure = co_heartbeat_configure,
	.follow_state = co_heartbeat_follow_state,
	.hooks = co_heartbeat_hooks,
	.hook_count = ARRAY_SIZE(co_heartbeat_hooks),
};
