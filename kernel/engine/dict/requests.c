// SPDX-License-Identifier: GPL-2.0
/*
 * The requests that wait for the agent, oldest first: saves, restores, and an application's
 * requests to store some entries.
 *
 * A request holds its values as they were when it was made: a save in a snapshot, and a request
 * for some entries in itself. It leaves the queue when the agent answers, or when the SDO transfer
 * that made it ends. So an agent that takes its work from the queue never begins a request that
 * was withdrawn, and can tell until the last moment whether one is still wanted.
 */
#include <linux/overflow.h>
#include <linux/slab.h>

#include "../state.h"

struct co_store_item {
	struct co_entry *entry;
	struct co_value value;
};

struct co_store_request {
	struct list_head link;
	u64 token;
	const struct co_entry *command;	/* NULL in a request for some entries */
	u64 snapshot;			/* 0 unless it is a save */
	u8 node_id;
	u32 count;
	struct co_store_item items[];
};

static struct co_store_request *co_store_enqueue(struct co_node *node, u64 token, u32 count)
{
	struct co_store_request *request;

	request = kzalloc(struct_size(request, items, count), GFP_ATOMIC | __GFP_NOWARN);
	if (!request)
		return NULL;
	request->token = token;
	request->node_id = node->id;
	request->count = count;
	INIT_LIST_HEAD(&request->link);
	list_add_tail(&request->link, &node->dict->store_requests);
	node->dict->store_request_count++;
	return request;
}

static void co_store_release_snapshots(struct co_dict *dict)
{
	const struct co_store_request *request;
	u64 oldest = 0, newest = 0;

	list_for_each_entry(request, &dict->store_requests, link) {
		oldest = oldest ?: request->snapshot;
		newest = request->snapshot ?: newest;
	}
	co_snapshots_keep_only(dict, oldest, newest);
}

static void co_store_dequeue(struct co_dict *dict, struct co_store_request *request)
{
	u32 i;

	list_del_init(&request->link);
	dict->store_request_count--;
	if (request->snapshot)
		co_store_release_snapshots(dict);
	for (i = 0; i < request->count; i++)
		co_value_put(dict->heap, &request->items[i].value);
	kfree(request);
}

static struct co_store_request *co_store_find(const struct co_dict *dict, u64 token)
{
	struct co_store_request *request;

	list_for_each_entry(request, &dict->store_requests, link)
		if (request->token == token)
			return request;
	return NULL;
}

static const struct co_store_item *co_store_item(const struct co_store_request *request,
						 const struct co_entry *entry)
{
	u32 i;

	for (i = 0; i < request->count; i++)
		if (request->items[i].entry == entry)
			return &request->items[i];
	return NULL;
}

/* Queues a save or a restore. The caller sends the agent its event. */
u32 co_store_begin(struct co_node *node, const struct co_entry *command, u64 token)
{
	struct co_store_request *request = co_store_enqueue(node, token, 0);

	if (!request)
		return CANOPEN_ABORT_NO_MEMORY;
	request->command = command;
	if (co_index(command) == CANOPEN_INDEX_STORE)
		request->snapshot = co_snapshot_take(node->dict);
	return 0;
}

void co_store_withdraw(struct co_node *node, u64 token)
{
	struct co_store_request *request = co_store_find(node->dict, token);

	if (request)
		co_store_dequeue(node->dict, request);
}

/* A command has been carried out. One that an application has claimed was never queued. */
void co_store_confirm(struct co_node *node, const struct co_entry *command, u64 token)
{
	struct co_store_request *request = co_store_find(node->dict, token);

	if (co_index(command) == CANOPEN_INDEX_STORE)
		co_stamp_saved(node, co_subindex(command), request ? request->snapshot : U64_MAX);
	if (request)
		co_store_dequeue(node->dict, request);
}

/* Ends a request of an application. */
static void co_store_finish(struct co_node *node, struct co_store_request *request, u32 abort)
{
	const struct co_entry *command = request->command;
	u32 i;

	for (i = 0; i < request->count; i++) {
		struct co_entry *entry = request->items[i].entry;

		entry->marks &= ~(CO_MARK_STORE_DONE | CO_MARK_STORE_FAILED);
		entry->marks |= abort ? CO_MARK_STORE_FAILED : CO_MARK_STORE_DONE;
	}
	if (command && !abort)
		co_store_confirm(node, command, request->token);
	else
		co_store_dequeue(node->dict, request);
	if (command)
		co_store_report(node, command, abort);
}

/* Returns -ESTALE if no application waits for this reply. */
int co_store_answered(struct co_node *node, u8 app, u64 token, u32 abort)
{
	struct co_store_request *request;

	if (co_token_asker(token) != CO_ASKER_APPLICATION || app != node->apps.agent)
		return -ESTALE;
	request = co_store_find(node->dict, token);
	if (!request)
		return -ESTALE;
	co_store_finish(node, request, abort);
	return 0;
}

/* SDO servers abort their own transfers. */
void co_store_fail_all(struct co_node *node)
{
	struct co_store_request *request, *next;

	list_for_each_entry_safe(request, next, &node->dict->store_requests, link) {
		if (co_token_asker(request->token) == CO_ASKER_APPLICATION)
			co_store_finish(node, request, CANOPEN_ABORT_HARDWARE);
		else
			co_store_dequeue(node->dict, request);
	}
}

void co_store_free(struct co_dict *dict)
{
	struct co_store_request *request, *next;

	list_for_each_entry_safe(request, next, &dict->store_requests, link)
		co_store_dequeue(dict, request);
}

static bool co_store_has_keys(const struct co_store_request *request, const u32 *keys, u32 count)
{
	u32 i;

	if (request->count != count)
		return false;
	for (i = 0; i < count; i++)
		if (request->items[i].entry->key != keys[i])
			return false;
	return true;
}

/* The oldest request is never superseded, because the agent may be at work on it. */
static struct co_store_request *co_store_superseded(const struct co_dict *dict, const u32 *keys,
						    u32 count)
{
	struct co_store_request *request;

	list_for_each_entry(request, &dict->store_requests, link)
		if (&request->link != dict->store_requests.next &&
		    co_store_has_keys(request, keys, count))
			return request;
	return NULL;
}

/* Whether co_store_entries() takes the entry. */
bool co_store_takes(const struct co_entry *entry)
{
	return co_store_may_hold(entry) &&
	       entry->flags & (CANOPEN_ENTRY_READ | CANOPEN_ENTRY_STORE);
}

/*
 * Asks the agent to store 1 to CANOPEN_STORE_MAX entries, which must exist and pass
 * co_store_takes(). Returns -ENXIO if no agent can, -EAGAIN if the queue is full, or -ENOMEM.
 */
int co_store_entries(struct co_node *node, const u32 *keys, u32 count)
{
	struct co_store_request *request, *superseded;
	struct co_dict *dict = node->dict;
	struct canopen_event *event;
	u32 i;

	if (!node->store.agent_takes_entries)
		return -ENXIO;
	superseded = co_store_superseded(dict, keys, count);
	if (!superseded && dict->store_request_count >= CO_STORE_REQUESTS_MAX)
		return -EAGAIN;

	event = co_request_begin(node, CANOPEN_EVENT_STORE, CO_ASKER_APPLICATION);
	request = co_store_enqueue(node, event->token, count);
	if (!request)
		return -ENOMEM;
	for (i = 0; i < count; i++) {
		struct co_entry *entry = co_dict_seek(dict, keys[i]);

		request->items[i].entry = entry;
		request->items[i].value = co_value_get(co_entry_value(entry));
	}

	/* The agent already has an event for a superseded request's place in the queue. */
	if (superseded)
		co_store_dequeue(dict, superseded);
	else
		co_event_send(node, node->apps.agent);
	return 0;
}

/* Of the entry's latest co_store_entries(): 1 if done, 0 if it waits, -EIO, or -ENODATA. */
int co_store_done(const struct co_node *node, const struct co_entry *entry)
{
	const struct co_store_request *request;

	list_for_each_entry(request, &node->dict->store_requests, link)
		if (co_store_item(request, entry))
			return 0;
	if (entry->marks & CO_MARK_STORE_DONE)
		return 1;
	return entry->marks & CO_MARK_STORE_FAILED ? -EIO : -ENODATA;
}

/* A reset must not bring an old home position back while the new one is on its way to the disk. */
void co_store_reload_requested(struct co_node *node, const struct co_entry *first,
			       const struct co_entry *end)
{
	const struct co_store_request *request;
	u32 i;

	list_for_each_entry(request, &node->dict->store_requests, link) {
		for (i = 0; i < request->count; i++) {
			struct co_entry *entry = request->items[i].entry;
			struct co_value value;

			if (entry < first || entry >= end || entry->marks & CO_MARK_PRESET)
				continue;
			value = co_value_get(request->items[i].value);
			co_exchange(node->dict, entry, &value);
			co_value_put(&node->heap, &value);
		}
	}
}

/* For the agent: describes the oldest request in a zeroed @next. Returns false if none waits. */
bool co_store_next(struct co_node *node, struct canopen_store_request *next)
{
	const struct co_store_request *request;
	u32 i;

	node->store.agent_takes_entries = true;
	if (list_empty(&node->dict->store_requests))
		return false;
	request = list_first_entry(&node->dict->store_requests, struct co_store_request, link);
	next->token = request->token;
	next->type = request->command ? co_store_request(request->command) : CANOPEN_EVENT_STORE;
	next->subindex = request->command ? co_subindex(request->command) : 0;
	next->node_id = request->node_id;
	next->count = request->count;
	for (i = 0; i < request->count; i++)
		next->keys[i] = request->items[i].entry->key;
	return true;
}

/*
 * Gives @record, whose entry is set, the value that a request holds. Returns -ESTALE if there is
 * no such request, -ENOBUFS if its snapshot is lost, or -EINVAL if it has no value for the entry.
 */
int co_store_read_request(const struct co_node *node, u64 token, struct co_write *record)
{
	const struct co_store_request *request = co_store_find(node->dict, token);
	const struct co_store_item *item;

	if (!request)
		return -ESTALE;
	if (request->snapshot)
		return co_snapshot_read(node->dict, request->snapshot, record->entry,
					&record->value) ? 0 : -ENOBUFS;
	item = co_store_item(request, record->entry);
	if (!item)
		return -EINVAL;
	record->value = co_value_get(item->value);
	return 0;
}

bool co_store_is_requested(const struct co_node *node, u8 app, u64 token)
{
	return app == node->apps.agent && co_store_find(node->dict, token);
}
