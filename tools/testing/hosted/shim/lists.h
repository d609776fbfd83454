/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's lists and its timer queue. Like a debug kernel, they catch a second insertion. */
#ifndef SHIM_LISTS_H
#define SHIM_LISTS_H

struct list_head {
	struct list_head *next;
	struct list_head *prev;
};

static inline void INIT_LIST_HEAD(struct list_head *list)
{
	list->next = list;
	list->prev = list;
}

static inline bool list_empty(const struct list_head *list)
{
	return list->next == list;
}

static inline void list_add(struct list_head *item, struct list_head *after)
{
	assert(list_empty(item) && after->next->prev == after);
	*item = (struct list_head){ after->next, after };
	item->next->prev = item;
	after->next = item;
}

static inline void list_add_tail(struct list_head *item, struct list_head *list)
{
	list_add(item, list->prev);
}

static inline void list_del_init(struct list_head *item)
{
	item->prev->next = item->next;
	item->next->prev = item->prev;
	INIT_LIST_HEAD(item);
}

static inline void list_move_tail(struct list_head *item, struct list_head *list)
{
	list_del_init(item);
	list_add_tail(item, list);
}

#define list_first_entry(list, type, member)	container_of((list)->next, type, member)
#define list_item(link, at, member)		container_of(link, typeof(*(at)), member)

#define list_walk(at, list, member, way) \
	for (at = list_item((list)->way, at, member); &at->member != (list); \
	     at = list_item(at->member.way, at, member))
#define list_for_each_entry(at, list, member)		list_walk(at, list, member, next)
#define list_for_each_entry_reverse(at, list, member)	list_walk(at, list, member, prev)
#define list_for_each_entry_safe(at, ahead, list, member) \
	for (at = list_item((list)->next, at, member); \
	     ahead = list_item(at->member.next, at, member), &at->member != (list); at = ahead)

struct hlist_node {
	struct hlist_node *next;
	struct hlist_node **pprev;
};

struct hlist_head {
	struct hlist_node *first;
};

static inline bool hlist_unhashed(const struct hlist_node *item)
{
	return !item->pprev;
}

static inline void hlist_add_head(struct hlist_node *item, struct hlist_head *list)
{
	assert(hlist_unhashed(item));
	*item = (struct hlist_node){ list->first, &list->first };
	if (item->next)
		item->next->pprev = &item->next;
	list->first = item;
}

static inline void hlist_del_init(struct hlist_node *item)
{
	if (hlist_unhashed(item))
		return;
	*item->pprev = item->next;
	if (item->next)
		item->next->pprev = item->pprev;
	*item = (struct hlist_node){};
}

static inline void *hlist_owner(struct hlist_node *link, size_t offset)
{
	return link ? (char *)link - offset : NULL;
}

#define hlist_item(link, at, member) hlist_owner(link, offsetof(typeof(*(at)), member))
#define hlist_for_each_entry(at, list, member) \
	for (at = hlist_item((list)->first, at, member); at; \
	     at = hlist_item(at->member.next, at, member))
#define hlist_for_each_entry_safe(at, ahead, list, member) \
	for (at = hlist_item((list)->first, at, member); at && (ahead = at->member.next, true); \
	     at = hlist_item(ahead, at, member))

struct llist_node {
	struct llist_node *next;
};

struct llist_head {
	struct llist_node *first;
};

#define llist_entry(link, type, member)	container_of(link, type, member)
#define llist_empty(list)		(!(list)->first)

static inline void llist_add(struct llist_node *item, struct llist_head *list)
{
	item->next = list->first;
	list->first = item;
}

static inline struct llist_node *llist_del_all(struct llist_head *list)
{
	struct llist_node *first = list->first;

	list->first = NULL;
	return first;
}

/* A sorted list stands in for the tree. In both, equal deadlines keep their order. */
struct timerqueue_node {
	struct list_head node;
	s64 expires;
};

struct timerqueue_head {
	struct list_head timers;
};

#define RB_EMPTY_NODE(link)		list_empty(link)
#define timerqueue_init(timer)		INIT_LIST_HEAD(&(timer)->node)
#define timerqueue_init_head(queue)	INIT_LIST_HEAD(&(queue)->timers)

static inline void timerqueue_add(struct timerqueue_head *queue, struct timerqueue_node *timer)
{
	struct timerqueue_node *ahead;

	assert(timer->expires >= 0);
	list_for_each_entry_reverse(ahead, &queue->timers, node)
		if (ahead->expires <= timer->expires)
			break;
	list_add(&timer->node, &ahead->node);
}

static inline void timerqueue_del(struct timerqueue_head *queue, struct timerqueue_node *timer)
{
	assert(!list_empty(&timer->node));
	list_del_init(&timer->node);
}

static inline struct timerqueue_node *timerqueue_getnext(struct timerqueue_head *queue)
{
	if (list_empty(&queue->timers))
		return NULL;
	return list_first_entry(&queue->timers, struct timerqueue_node, node);
}

#endif
