// SPDX-License-Identifier: GPL-2.0
/*
 * The fail-safe: the values of an application that died or stalled must not pass for fresh.
 *
 * A tripped watchdog keeps the node out of operational, and lets no application hold the boot-up
 * frame, until one arms it again. Where the link requires an application, a watchdog that nobody
 * has armed is tripped too.
 */
#include "../state.h"

static bool co_watchdog_held_by(const struct co_node *node, u8 app)
{
	return node->watchdog.state == CANOPEN_WATCHDOG_ARMED && node->watchdog.app == app;
}

static void co_watchdog_enter(struct co_node *node, enum canopen_watchdog_state state)
{
	co_timer_stop(node, &node->watchdog.timer);
	node->watchdog.state = state;
	node->watchdog.vacant = false;
	node->inputs_changed = true;
}

static void co_watchdog_trip(struct co_node *node)
{
	co_watchdog_enter(node, CANOPEN_WATCHDOG_TRIPPED);
	co_error_raise(node, &node->watchdog.error, CANOPEN_EMCY_APPLICATION, 0);
	co_nmt_fall_back(node, node->watchdog.stop, &node->watchdog.error);
	co_nmt_try_boot(node);
}

/* Nothing has failed, but no application holds the watchdog. */
static void co_watchdog_vacate(struct co_node *node)
{
	struct co_watchdog *watchdog = &node->watchdog;

	if (watchdog->required) {
		co_watchdog_trip(node);
		watchdog->vacant = true;
	} else {
		co_watchdog_enter(node, CANOPEN_WATCHDOG_OFF);
		co_error_clear(node, &watchdog->error);
	}
	watchdog->stop = false;
}

/* Making the application optional does not undo the trip of one that failed. */
void co_watchdog_require(struct co_node *node, bool required)
{
	struct co_watchdog *watchdog = &node->watchdog;

	watchdog->required = required;
	if (required ? watchdog->state == CANOPEN_WATCHDOG_OFF : watchdog->vacant)
		co_watchdog_vacate(node);
}

/* A feed only moves the deadline. The timer catches up when it fires. */
static void co_watchdog_expire(struct co_node *node, struct co_timer *timer)
{
	if (node->now < node->watchdog.deadline)
		co_timer_start_at(node, timer, node->watchdog.deadline);
	else
		co_watchdog_trip(node);
}

void co_watchdog_feed(struct co_node *node, u8 app)
{
	struct co_watchdog *watchdog = &node->watchdog;

	if (!co_watchdog_held_by(node, app))
		return;
	watchdog->syncs = 0;
	watchdog->deadline = watchdog->timeout ? node->now + watchdog->timeout : CO_NEVER;
}

/* Runs before frames leave, so that no TPDO depends on the timer having been punctual. */
void co_watchdog_check(struct co_node *node)
{
	if (node->watchdog.state == CANOPEN_WATCHDOG_ARMED && node->now >= node->watchdog.deadline)
		co_watchdog_trip(node);
}

/* Likewise, and counts the SYNC. */
void co_watchdog_sync(struct co_node *node)
{
	struct co_watchdog *watchdog = &node->watchdog;

	if (watchdog->state != CANOPEN_WATCHDOG_ARMED)
		return;
	if (node->now >= watchdog->deadline ||
	    (watchdog->sync_limit && watchdog->syncs++ >= watchdog->sync_limit))
		co_watchdog_trip(node);
}

/* Returns -EBUSY if another application has it armed. Disarming does not undo a trip. */
int co_watchdog_set(struct co_node *node, u8 app, const struct canopen_watchdog *settings)
{
	struct co_watchdog *watchdog = &node->watchdog;

	if (watchdog->state == CANOPEN_WATCHDOG_ARMED && watchdog->app != app)
		return -EBUSY;
	if (settings->flags & CANOPEN_WATCHDOG_DISARM) {
		if (watchdog->state == CANOPEN_WATCHDOG_ARMED)
			co_watchdog_vacate(node);
		return 0;
	}

	co_watchdog_enter(node, CANOPEN_WATCHDOG_ARMED);
	watchdog->app = app;
	watchdog->stop = settings->flags & CANOPEN_WATCHDOG_STOP;
	watchdog->sync_limit = settings->syncs;
	watchdog->timeout = co_us(settings->timeout_us);
	co_watchdog_feed(node, app);
	co_timer_restart(node, &watchdog->timer, watchdog->timeout);
	co_error_clear(node, &watchdog->error);
	return 0;
}

static void co_watchdog_application_gone(struct co_node *node, u8 app)
{
	if (co_watchdog_held_by(node, app))
		co_watchdog_trip(node);
}

static void co_watchdog_init(struct co_node *node)
{
	co_timer_init(&node->watchdog.timer, co_watchdog_expire);
	co_error_init(&node->watchdog.error, CO_ERROR_LASTING);
}

const struct co_service co_watchdog_service = {
	.init = co_watchdog_init,
	.application_gone = co_watchdog_application_gone,
};
