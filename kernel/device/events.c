// SPDX-License-Identifier: GPL-2.0
/* Each open file's filter and queue of events. A full queue drops its oldest, and says so. */
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "../trace.h"
#include "file.h"

#define CANOPEN_EVENTS_AT_ONCE 8U

#define CANOPEN_EVENTS_TRACED \
	(CANOPEN_EVENT_BIT(CANOPEN_EVENT_STATE) | CANOPEN_EVENT_BIT(CANOPEN_EVENT_ABORT))

int canopen_queue_init(struct canopen_queue *queue, u32 size)
{
	queue->ring = kvmalloc_array(size, sizeof(*queue->ring), GFP_KERNEL_ACCOUNT);
	queue->size = size;
	return queue->ring ? 0 : -ENOMEM;
}

/* The event that came @age events before the next one; 1 is the newest. */
static struct canopen_event *canopen_queue_at(const struct canopen_queue *queue, u32 age)
{
	return &queue->ring[(queue->end + queue->size - age) % queue->size];
}

static void canopen_enqueue(struct canopen_file *file, const struct canopen_event *event)
{
	struct canopen_queue *queue = &file->queue;

	queue->ring[queue->end] = *event;
	queue->ring[queue->end].sequence = queue->produced++;
	queue->end = queue->end + 1 < queue->size ? queue->end + 1 : 0;
	if (queue->count < queue->size)
		queue->count++;
	else
		co_counter_add(file->node->engine, CANOPEN_A_COUNTER_EVENTS_LOST, 1);

	WRITE_ONCE(queue->pending, true);
	canopen_wake_later(file, CANOPEN_WAITER_EVENTS);
	if (file->wake_on & CANOPEN_WAKE_EVENT)
		canopen_wake_later(file, CANOPEN_WAITER_CYCLE);
}

static bool canopen_file_wants(const struct canopen_file *file, const struct canopen_event *event,
			       u8 app)
{
	const struct canopen_filter *filter = &file->filter;

	if (event->type >= CANOPEN_EVENT_UPLOAD)
		return file->app == app;
	if (file->app == app || !(filter->types & CANOPEN_EVENT_BIT(event->type)))
		return false;
	return event->type != CANOPEN_EVENT_WRITE ||
	       (event->object.index >= filter->first_index &&
		event->object.index <= (filter->last_index ?: U16_MAX));
}

void canopen_event_deliver(void *owner, const struct canopen_event *event, u8 app)
{
	struct canopen_node *node = owner;
	struct canopen_file *file;

	if (event->type == CANOPEN_EVENT_STATE)
		trace_canopen_state(node, event);
	else if (event->type == CANOPEN_EVENT_ABORT)
		trace_canopen_sdo_abort(node, event);

	list_for_each_entry(file, &node->files, link)
		if (canopen_file_wants(file, event, app))
			canopen_enqueue(file, event);
}

/* The engine does not even build an event that nobody wants. */
void canopen_events_update_filters(struct canopen_node *node)
{
	u32 types = CANOPEN_EVENTS_TRACED;
	const struct canopen_file *file;

	list_for_each_entry(file, &node->files, link)
		types |= file->filter.types;
	co_applications_want(node->engine, types);
}

/* Moves the newest events into @fresh and swaps the rings. The copy is bounded for the lock. */
static void canopen_queue_resize(struct canopen_file *file, struct canopen_queue *fresh)
{
	struct canopen_queue *queue = &file->queue;
	u32 i, kept = min3(queue->count, fresh->size, (u32)CANOPEN_QUEUE_DEFAULT);

	for (i = 0; i < kept; i++)
		fresh->ring[i] = *canopen_queue_at(queue, kept - i);
	co_counter_add(file->node->engine, CANOPEN_A_COUNTER_EVENTS_LOST, queue->count - kept);
	swap(queue->ring, fresh->ring);
	queue->size = fresh->size;
	queue->count = kept;
	queue->end = kept % queue->size;
}

int canopen_set_filter(struct canopen_file *file, const struct canopen_filter *filter)
{
	struct canopen_node *node = file->node;
	struct canopen_queue fresh = {};

	if (filter->types & ~CANOPEN_EVENTS_ALL)
		return canopen_fail(file, -EINVAL, "unknown event types");
	if (filter->last_index && filter->first_index > filter->last_index)
		return canopen_fail(file, -EINVAL, "the first index is above the last");
	if (filter->queue_size > CANOPEN_QUEUE_MAX)
		return canopen_fail(file, -EINVAL, "a queue holds at most 65536 events");
	if (filter->queue_size && canopen_queue_init(&fresh, filter->queue_size))
		return canopen_fail(file, -ENOMEM, "out of memory");

	spin_lock_bh(&node->lock);
	file->filter = *filter;
	canopen_events_update_filters(node);
	if (fresh.ring)
		canopen_queue_resize(file, &fresh);
	spin_unlock_bh(&node->lock);
	kvfree(fresh.ring);
	return 0;
}

/* Copies up to @room events without taking them, and says in *@next what then is consumed. */
static u32 canopen_queue_peek(const struct canopen_queue *queue, struct canopen_event *events,
			      u32 room, u64 *next)
{
	u64 oldest = queue->produced - queue->count;
	u32 age = queue->count, count = 0;

	if (queue->consumed != oldest) {
		memset(events, 0, sizeof(*events));
		events->type = CANOPEN_EVENT_OVERFLOW;
		events->time_ns = canopen_queue_at(queue, age)->time_ns;
		events->sequence = queue->consumed;
		events->overflow.lost = oldest - queue->consumed;
		count++;
	}
	while (count < room && age)
		events[count++] = *canopen_queue_at(queue, age--);
	*next = queue->produced - age;
	return count;
}

static void canopen_queue_consume(struct canopen_queue *queue, u64 next)
{
	queue->consumed = next;
	queue->count = min_t(u64, queue->count, queue->produced - next);
	WRITE_ONCE(queue->pending, next != queue->produced);
}

/* Returns the bytes read, which may be none. A bad buffer loses no event. */
static ssize_t canopen_read_queued(struct canopen_file *file, char __user *buffer, size_t size)
{
	struct canopen_event events[CANOPEN_EVENTS_AT_ONCE];
	struct canopen_node *node = file->node;
	size_t done = 0;

	while (size - done >= sizeof(*events) && READ_ONCE(file->queue.pending)) {
		u32 count = min_t(size_t, (size - done) / sizeof(*events), ARRAY_SIZE(events));
		u64 next;

		spin_lock_bh(&node->lock);
		count = canopen_queue_peek(&file->queue, events, count, &next);
		spin_unlock_bh(&node->lock);

		if (copy_to_user(buffer + done, events, count * sizeof(*events)))
			return done ?: -EFAULT;
		done += count * sizeof(*events);

		spin_lock_bh(&node->lock);
		canopen_queue_consume(&file->queue, next);
		spin_unlock_bh(&node->lock);
	}
	return done;
}

ssize_t canopen_read(struct file *filp, char __user *buffer, size_t size, loff_t *offset)
{
	struct canopen_file *file = filp->private_data;
	struct canopen_node *node = file->node;

	for (;;) {
		ssize_t done;

		if (READ_ONCE(node->dead))
			return -ENODEV;
		if (size < sizeof(struct canopen_event))
			return canopen_fail(file, -EINVAL, "the buffer is shorter than one event");

		if (mutex_lock_interruptible(&file->read_lock))
			return -ERESTARTSYS;
		done = canopen_read_queued(file, buffer, size);
		mutex_unlock(&file->read_lock);
		if (done)
			return done;

		if (filp->f_flags & O_NONBLOCK)
			return -EAGAIN;
		if (wait_event_interruptible(*canopen_wait_queue(file, CANOPEN_WAITER_EVENTS),
					     READ_ONCE(file->queue.pending) ||
					     READ_ONCE(node->dead)))
			return -ERESTARTSYS;
	}
}
