// SPDX-License-Identifier: GPL-2.0
/*
 * Deadlines, in nanoseconds on the caller's clock. A node has these timers:
 *
 *   heartbeat      the producer's period, each consumer's time, the life time
 *   SYNC, TIME     each producer's period, the SYNC consumer's timeout
 *   LSS            the silence around a switch of the bit rate
 *   SDO            each server's wait for its client or for the application
 *   TPDO           each one's inhibit time and event timer
 *   RPDO           each one's deadline
 *   EMCY           the inhibit time
 *   watchdog       the application's time limit
 *   controller     the quiet time that ends a burst of overruns
 *   send queue     the next try after the interface refused a frame
 */
#include <linux/math64.h>

#include "../state.h"

void co_timer_init(struct co_timer *timer, void (*expire)(struct co_node *, struct co_timer *))
{
	timerqueue_init(&timer->queued);
	timer->expire = expire;
}

void co_timer_remove(struct co_node *node, struct co_timer *timer)
{
	timerqueue_del(&node->timers, &timer->queued);
}

void co_timer_start_at(struct co_node *node, struct co_timer *timer, u64 deadline)
{
	co_timer_stop(node, timer);
	timer->queued.expires = deadline;
	timerqueue_add(&node->timers, &timer->queued);
}

/* As in the dictionary, a time of 0 means off. */
void co_timer_restart(struct co_node *node, struct co_timer *timer, u64 delay)
{
	if (delay)
		co_timer_start_at(node, timer, node->now + delay);
	else
		co_timer_stop(node, timer);
}

/* Counts from the last deadline, so that nothing drifts. Missed periods are not made up for. */
void co_timer_advance(struct co_node *node, struct co_timer *timer, u64 period)
{
	u64 deadline = timer->queued.expires + period;

	if (deadline <= node->now)
		deadline += (div64_u64(node->now - deadline, period) + 1) * period;
	co_timer_start_at(node, timer, deadline);
}

u64 co_next_deadline(struct co_node *node)
{
	struct timerqueue_node *next = timerqueue_getnext(&node->timers);

	return next ? next->expires : CO_NEVER;
}

/* Runs the earliest timer, or returns false if none is due. */
bool co_timer_run_next(struct co_node *node)
{
	struct co_timer *timer;

	if (co_next_deadline(node) > node->now)
		return false;
	timer = container_of(timerqueue_getnext(&node->timers), struct co_timer, queued);
	if (node->now - timer->queued.expires > CO_LATE)
		co_count(node, LATE_TIMERS);
	co_timer_stop(node, timer);
	timer->expire(node, timer);
	return true;
}
