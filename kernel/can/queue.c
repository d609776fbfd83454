// SPDX-License-Identifier: GPL-2.0
/*
 * One order for the frames of all nodes on an interface. A frame that cannot be handed over waits
 * in its node's engine, where it stays fresh, and the node takes a place in a line. The line is in
 * the order in which the nodes' first frames would win the bus, as if each had its own controller.
 *
 * Only the first node in line may send, and only that one keeps a timer to try again. So whoever
 * changes the line, or sees that the interface has sent a frame, must serve the line afterwards.
 */
#include "bus.h"

static struct canopen_node *canopen_queue_first(struct canopen_send_queue *queue)
{
	return list_first_entry_or_null(&queue->waiting, struct canopen_node, place);
}

static void canopen_queue_remove(struct canopen_send_queue *queue, struct canopen_node *node)
{
	list_del_init(&node->place);
	node->in_line = false;
	if (queue->tried == node)
		queue->tried = NULL;
}

/* Nodes of equal rank, such as those with block segments, take turns. */
static void canopen_queue_insert(struct canopen_send_queue *queue, struct canopen_node *node,
				 u32 rank)
{
	struct canopen_node *ahead;

	list_for_each_entry_reverse(ahead, &queue->waiting, place)
		if (ahead->rank <= rank)
			break;
	list_add(&node->place, &ahead->place);
	node->rank = rank;
	node->in_line = true;
}

/* Takes or keeps a place for the frame. Returns true if the node may try to send it. */
bool canopen_queue_join(struct canopen_node *node, const struct co_frame *frame, bool bulk)
{
	struct canopen_send_queue *queue = &node->bus->queue;
	u32 rank = bulk ? U32_MAX : co_rank(frame->id);
	bool first;

	lockdep_assert_held(&node->lock);
	spin_lock(&queue->lock);
	if (!node->in_line || node->rank != rank) {
		canopen_queue_remove(queue, node);
		canopen_queue_insert(queue, node, rank);
	}
	first = canopen_queue_first(queue) == node;
	if (first)
		queue->tried = node;
	spin_unlock(&queue->lock);
	return first;
}

void canopen_queue_leave(struct canopen_node *node)
{
	struct canopen_send_queue *queue = &node->bus->queue;

	lockdep_assert_held(&node->lock);
	spin_lock(&queue->lock);
	canopen_queue_remove(queue, node);
	spin_unlock(&queue->lock);
}

static struct canopen_node *canopen_queue_next_turn(struct canopen_send_queue *queue)
{
	struct canopen_node *node;

	spin_lock(&queue->lock);
	node = canopen_queue_first(queue);
	if (node == queue->tried)
		node = NULL;
	else
		queue->tried = node;
	spin_unlock(&queue->lock);
	return node;
}

/*
 * Visits the first node in line until one finds no room. Softirqs are off, which keeps the nodes
 * alive, and no node's lock is held. @own_echo says that the caller is receiving a frame of ours.
 */
void canopen_queue_serve(struct canopen_bus *bus, bool own_echo)
{
	struct canopen_node *node;

	while (canopen_queue_busy(bus) && (node = canopen_queue_next_turn(&bus->queue))) {
		__canopen_lock(node);
		node->echoing = own_echo;
		__canopen_unlock(node);
		canopen_wake(node);
	}
}

/* A frame of ours or of a local program has left the interface, so there may be room. */
void canopen_queue_echoed(struct canopen_bus *bus, bool own_echo)
{
	spin_lock(&bus->queue.lock);
	bus->queue.tried = NULL;
	spin_unlock(&bus->queue.lock);
	canopen_queue_serve(bus, own_echo);
}
