// SPDX-License-Identifier: GPL-2.0
/* A node's lifetime, and what surrounds every visit to its engine. */
#include <linux/mm.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "can/bitrate.h"
#include "can/bus.h"
#include "device/file.h"
#include "thread.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

void __canopen_lock(struct canopen_node *node) __acquires(&node->lock)
{
	spin_lock(&node->lock);
	node->now = ktime_get_ns();
	node->burst = 0;
	co_enter(node->engine, node->now);
	if (!list_empty(&node->images))
		canopen_images_collect(node);
}

/* The frames go first. Everything else is done while they travel. */
void __canopen_unlock(struct canopen_node *node) __releases(&node->lock)
{
	struct co_outcome outcome;

	co_leave(node->engine, &outcome);
	node->echoing = false;
	if (node->in_line && !outcome.waits_to_send)
		canopen_queue_leave(node);
	if (outcome.inputs_changed)
		canopen_images_publish(node);
	if (!node->dead) {
		canopen_timer_arm(node, outcome.deadline);
		if (outcome.powered)
			canopen_transmit_prepare(node);
		canopen_bus_rank(node, outcome.answers_sync);
	}
	canopen_collect_later(node);
	if (trace_canopen_visit_enabled())
		trace_canopen_visit(node, ktime_get_ns() - node->now);
	spin_unlock(&node->lock);
}

void canopen_lock(struct canopen_node *node) __acquires(&node->lock)
{
	local_bh_disable();
	__canopen_lock(node);
}

void canopen_unlock(struct canopen_node *node) __releases(&node->lock)
{
	struct canopen_bus *bus = node->bus;

	__canopen_unlock(node);
	/* The bus is freed only after a grace period, which waits for softirqs to be on again. */
	if (bus && canopen_queue_busy(bus))
		canopen_queue_serve(bus, false);
	local_bh_enable();
	canopen_wake(node);
}

void canopen_wake(struct canopen_node *node)
{
	unsigned int i;

	for_each_set_bit(i, node->to_wake, CANOPEN_WAITERS)
		if (test_and_clear_bit(i, node->to_wake) && wq_has_sleeper(&node->waiters[i]))
			wake_up_interruptible_all(&node->waiters[i]);
}

static u64 canopen_utc_ms(void *owner)
{
	return ktime_to_ms(ktime_get_real());
}

static const struct co_ops canopen_ops = {
	.send = canopen_transmit,
	.route = canopen_bus_route,
	.event = canopen_event_deliver,
	.utc_ms = canopen_utc_ms,
	.bitrate = canopen_bitrate_fit,
};

static void canopen_collect(struct work_struct *work)
{
	co_heap_collect(container_of(work, struct canopen_node, collector)->heap);
}

void canopen_collect_later(struct canopen_node *node)
{
	if (co_heap_has_garbage(node->heap))
		queue_work(system_unbound_wq, &node->collector);
}

/* For those that do not hold the node's lock. */
void canopen_node_status(struct canopen_node *node, struct co_status *status)
{
	spin_lock_bh(&node->lock);
	co_node_status(node->engine, status);
	spin_unlock_bh(&node->lock);
}

/* The node is off and on no bus. It hears nothing until canopen_bus_attach(). */
struct canopen_node *canopen_node_new(u8 node_id)
{
	struct canopen_node *node = kvzalloc(sizeof(*node), GFP_KERNEL);
	unsigned int i;

	if (!node)
		return ERR_PTR(-ENOMEM);
	kref_init(&node->kref);
	spin_lock_init(&node->lock);
	mutex_init(&node->dict_lock);
	INIT_LIST_HEAD(&node->files);
	INIT_LIST_HEAD(&node->images);
	INIT_LIST_HEAD(&node->place);
	INIT_WORK(&node->collector, canopen_collect);
	for (i = 0; i < CANOPEN_WAITERS; i++)
		init_waitqueue_head(&node->waiters[i]);
	canopen_leds_setup(node);

	node->engine = co_node_new(&canopen_ops, node, node_id);
	if (!node->engine) {
		kvfree(node);
		return ERR_PTR(-ENOMEM);
	}
	node->heap = co_node_heap(node->engine);
	canopen_events_update_filters(node);
	return node;
}

/* Silences the node for good, and tells its open files. */
void canopen_node_kill(struct canopen_node *node)
{
	unsigned int i;

	canopen_lock(node);
	co_power_off(node->engine);
	co_routes_clear(node->engine);
	WRITE_ONCE(node->dead, true);
	canopen_images_publish(node);
	canopen_unlock(node);

	for (i = 0; i < CANOPEN_WAITERS; i++)
		wake_up_interruptible_all(&node->waiters[i]);
}

static void canopen_node_release(struct kref *kref)
{
	struct canopen_node *node = container_of(kref, struct canopen_node, kref);

	cancel_work_sync(&node->collector);
	co_dict_free(node->loading);
	co_node_free(node->engine);
	consume_skb(node->spare);
	kvfree(node);
}

/* May sleep. */
void canopen_node_put(struct canopen_node *node)
{
	kref_put(&node->kref, canopen_node_release);
}
