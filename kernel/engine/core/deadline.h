/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_DEADLINE_H
#define CO_DEADLINE_H

#include <linux/time64.h>
#include <linux/timerqueue.h>

struct co_node;

struct co_timer {
	struct timerqueue_node queued;
	void (*expire)(struct co_node *node, struct co_timer *timer);
};

static inline u64 co_ms(u32 ms)
{
	return (u64)ms * NSEC_PER_MSEC;
}

static inline u64 co_us(u32 us)
{
	return (u64)us * NSEC_PER_USEC;
}

/* Inhibit times count in 100 us. */
static inline u64 co_inhibit_time(u32 count)
{
	return 100 * co_us(count);
}

static inline bool co_timer_pending(const struct co_timer *timer)
{
	return !RB_EMPTY_NODE(&timer->queued.node);
}

void co_timer_init(struct co_timer *timer, void (*expire)(struct co_node *, struct co_timer *));
void co_timer_start_at(struct co_node *node, struct co_timer *timer, u64 deadline);
void co_timer_restart(struct co_node *node, struct co_timer *timer, u64 delay);
void co_timer_advance(struct co_node *node, struct co_timer *timer, u64 period);
void co_timer_remove(struct co_node *node, struct co_timer *timer);
bool co_timer_run_next(struct co_node *node);

static inline void co_timer_stop(struct co_node *node, struct co_timer *timer)
{
	if (co_timer_pending(timer))
		co_timer_remove(node, timer);
}

#endif
