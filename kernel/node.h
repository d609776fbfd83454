/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_NODE_H
#define CANOPEN_NODE_H

#include <linux/hrtimer.h>
#include <linux/kref.h>
#include <linux/mutex.h>
#include <linux/netdevice.h>
#include <linux/spinlock.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "engine/engine.h"
#include "leds.h"

#define CANOPEN_FEATURES ( \
	CANOPEN_FEATURE_FAILURE_ENTRY | \
	CANOPEN_FEATURE_NOTES | \
	CANOPEN_FEATURE_STORE_REQUESTS | \
	CANOPEN_FEATURE_FAIL_SAFE | \
	CANOPEN_FEATURE_STREAMS)

/* Each open file has two wait queues, so that a cycle does not wake a reader of events. */
enum canopen_waiter {
	CANOPEN_WAITER_EVENTS,
	CANOPEN_WAITER_CYCLE,
	CANOPEN_WAITER_KINDS
};

#define CANOPEN_WAITERS (CANOPEN_FILES_MAX * CANOPEN_WAITER_KINDS)

/*
 * The link, each open file and each netlink request hold a reference.
 * Lock order: RTNL, dict_lock, the controller's lock, lock, and then either the send queue's lock
 * or whatever the CAN interface takes to send.
 */
struct canopen_node {
	spinlock_t lock;		/* guards the fields down to the engine; taken _bh */
	bool dead;			/* the link is deleted */
	u64 now;			/* when the present visit began */
	bool echoing;			/* the frame being received is one of our own */
	struct canopen_bus *bus;	/* NULL once dead; changes also under RTNL */
	struct sk_buff *spare;		/* the next frame to send, allocated ahead */
	u8 burst;			/* block segments sent in this visit */
	bool in_line;			/* for the interface; changes also under the queue's lock */
	u32 rank;			/* in that line; likewise */
	struct list_head place;		/* in that line; under the queue's lock alone */
	u64 armed;			/* the deadline that @timer is set to */
	u32 cycle;			/* the low half of the latest cycle that images show */
	struct list_head files;
	struct list_head images;
	u64 apps;			/* a bit for each open file's number */
	char name[IFNAMSIZ];		/* changes also under RTNL */
	struct co_node *engine;

	struct mutex dict_lock;		/* keeps the dictionary in place, and guards the load */
	struct co_dict *loading;
	u32 loader;			/* its netlink port */

	/* Under RTNL. */
	struct net_device *dev;
	struct net_device *lower;
	int lower_ifindex;		/* outlives @lower, for late readers */
	u8 slot;			/* on the bus */
	u32 priority;
	dev_t devt;

	struct kref kref;
	struct co_heap *heap;		/* the engine's */
	struct hrtimer timer;
	struct task_struct *thread;
	atomic_t timer_fired;
	s32 chosen_cpu;			/* changes under RTNL and cpus_read_lock() */
	s32 cpu;			/* the same, but "any" while that CPU is offline */
	struct hlist_node hotplug;
	struct work_struct collector;
	struct canopen_leds leds;
	DECLARE_BITMAP(to_wake, CANOPEN_WAITERS);
	wait_queue_head_t waiters[CANOPEN_WAITERS];
};

struct canopen_node *canopen_node_new(u8 node_id);
void canopen_node_put(struct canopen_node *node);
void canopen_node_kill(struct canopen_node *node);
void canopen_node_status(struct canopen_node *node, struct co_status *status);
void canopen_collect_later(struct canopen_node *node);

/*
 * A visit to the engine. The bare forms are for code that has softirqs off, and afterwards serves
 * the interface's line and wakes the waiters itself.
 */
void __canopen_lock(struct canopen_node *node) __acquires(&node->lock);
void __canopen_unlock(struct canopen_node *node) __releases(&node->lock);
void canopen_lock(struct canopen_node *node) __acquires(&node->lock);
void canopen_unlock(struct canopen_node *node) __releases(&node->lock);
void canopen_wake(struct canopen_node *node);

#endif
