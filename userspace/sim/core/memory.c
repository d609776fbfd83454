// SPDX-License-Identifier: GPL-2.0
/*
 * A device that stores its parameters must keep them over a reset even if the user runs no agent.
 * The simulator then takes the agent's role, and what it stores lasts until it ends.
 */
#include <endian.h>
#include <errno.h>
#include <string.h>

#include "../../lib/device/requests.h"
#include "memory.h"

static int copy_entries(const struct canopen_dictionary *from, struct canopen_dictionary *to,
			const struct memory_default *defaults, size_t count, int stored_key)
{
	int result = 0;

	for (size_t i = 0; !result && i < canopen_dictionary_count(from); i++) {
		struct canopen_entry entry = *canopen_dictionary_entry(from, i);
		uint64_t bytes;

		if (stored_key == (int)CANOPEN_KEY(entry.index, entry.subindex))
			entry.flags |= CANOPEN_ENTRY_STORE;
		for (size_t n = 0; n < count; n++) {
			if (defaults[n].key != (int)CANOPEN_KEY(entry.index, entry.subindex))
				continue;
			bytes = htole64(defaults[n].value);
			entry.default_value = &bytes;
			entry.default_size = canopen_type_size(entry.type);
		}
		if (canopen_dictionary_add(to, &entry))
			result = sim_fail("%04X:%02X: cannot set its default", entry.index,
					  entry.subindex);
	}
	return result;
}

static int reload(struct sim *sim, const struct memory_default *defaults, size_t count,
		  int stored_key)
{
	const char *info = canopen_dictionary_device_info(sim->dictionary);
	struct canopen_dictionary *copy = canopen_dictionary_new();
	int result;

	if (!copy || canopen_dictionary_set_device_info(copy, info, strlen(info)))
		result = sim_fail("out of memory");
	else
		result = copy_entries(sim->dictionary, copy, defaults, count, stored_key);
	result = result ?: canopen_link_load(sim->link, copy);
	canopen_dictionary_free(copy);
	return result;
}

int memory_set_defaults(struct sim *sim, const struct memory_default *defaults, size_t count)
{
	return reload(sim, defaults, count, -1);
}

int memory_mark_stored(struct sim *sim, int key)
{
	return reload(sim, NULL, 0, key);
}

int memory_keeps(struct sim *sim, const struct canopen_entry *entry)
{
	const uint32_t both = CANOPEN_ENTRY_READ | CANOPEN_ENTRY_WRITE;
	int never;

	if ((entry->flags & (both | CANOPEN_ENTRY_PROCESS_OUTPUT)) != both &&
	    !(entry->flags & CANOPEN_ENTRY_STORE))
		return 0;
	never = canopen_never_stored(sim->device, CANOPEN_KEY(entry->index, entry->subindex));
	return never < 0 ? never : !never;
}

static int flush(struct canopen_batch *batch, const struct canopen_store_request *request)
{
	int result = request->type == CANOPEN_EVENT_RESTORE ? 0 :
		     canopen_batch_read_request(batch, request->token);

	result = result ?: canopen_batch_write(batch, CANOPEN_VALUE_STORED);
	canopen_batch_clear(batch);
	return result;
}

/* Goes backwards, because a mapping's count is checked against its entries, in any batch. */
static int add_all(struct sim *sim, struct canopen_batch *batch,
		   const struct canopen_store_request *request)
{
	bool forget = request->type == CANOPEN_EVENT_RESTORE;
	unsigned int count = 0;
	int result = 0;

	for (size_t i = canopen_dictionary_count(sim->dictionary); !result && i--;) {
		const struct canopen_entry *entry = canopen_dictionary_entry(sim->dictionary, i);
		int key = CANOPEN_KEY(entry->index, entry->subindex);

		/* A restore leaves the device's own values, such as an hour counter, alone. */
		if (forget && !(entry->flags & CANOPEN_ENTRY_WRITE))
			continue;
		result = memory_keeps(sim, entry);
		if (result <= 0)
			continue;
		result = forget ? canopen_batch_set(batch, key, NULL, 0, CANOPEN_VALUE_FORGET) :
				  canopen_batch_add(batch, key);
		if (!result && ++count % CANOPEN_BATCH_MAX == 0)
			result = flush(batch, request);
	}
	return result;
}

static int store(struct sim *sim, const struct canopen_store_request *request)
{
	struct canopen_batch *batch = canopen_batch_new(sim->device);
	int result = 0;

	if (!batch)
		return -ENOMEM;
	if (request->type != CANOPEN_EVENT_STORE)
		result = add_all(sim, batch, request);
	for (size_t i = 0; !result && i < request->count; i++)
		result = canopen_batch_add(batch, request->keys[i]);
	result = result ?: flush(batch, request);
	canopen_batch_free(batch);
	return result;
}

int memory_save(struct sim *sim, struct memory *memory)
{
	int result = canopen_write_uint(sim->device, MEMORY_SAVE_KEY, CANOPEN_SIGNATURE_SAVE);

	memory->saves += !result;
	return result;
}

static int choose(struct sim *sim, struct memory *memory)
{
	int result = canopen_set_roles(sim->device, CANOPEN_ROLE_HOLD_BOOT | CANOPEN_ROLE_AGENT);
	struct canopen_store_request request;

	/* Looking at the queue tells the node that this agent stores single entries too. */
	if (!result)
		canopen_store_next(sim->device, &request);
	memory->chosen = true;
	memory->agent_is_late = result == -EBUSY;
	return memory->agent_is_late ? 0 : result;
}

static int note_answer(struct memory *memory, const struct canopen_event *event)
{
	if (CANOPEN_KEY(event->object.index, event->object.subindex) != MEMORY_SAVE_KEY ||
	    event->object.source != CANOPEN_SOURCE_APPLICATION || !memory->saves)
		return MEMORY_NOTHING;
	memory->abort_code = event->type == CANOPEN_EVENT_ABORT ? event->object.value : 0;
	return --memory->saves ? MEMORY_NOTHING : MEMORY_SAVED;
}

static int serve(struct sim *sim, const struct canopen_event *request, bool failed)
{
	int result = canopen_reply(sim->device, request, failed ? CANOPEN_ABORT_HARDWARE : 0);

	return result == -ESTALE ? 0 : result;
}

/* Returns 1, 0 if none waits, or a negative errno. */
static int serve_oldest(struct sim *sim)
{
	struct canopen_store_request request;
	struct canopen_event event = {};
	int result = canopen_store_next(sim->device, &request);

	if (result <= 0)
		return result;
	event.token = request.token;
	return serve(sim, &event, store(sim, &request)) ?: 1;
}

static int serve_waiting(struct sim *sim, const struct canopen_event *event)
{
	const struct canopen_store_request unqueued = { .type = event->type };
	int result;

	do {
		result = serve_oldest(sim);
	} while (result > 0);
	/* A module of release 1.0 has no queue. */
	return result == -EOPNOTSUPP ? serve(sim, event, store(sim, &unqueued)) : result;
}

int memory_event(struct sim *sim, struct memory *memory, const struct canopen_event *event)
{
	switch (event->type) {
	case CANOPEN_EVENT_RESET:
		return memory->chosen ? 0 : choose(sim, memory);
	case CANOPEN_EVENT_STATE:
		if (!memory->agent_is_late || event->nmt.previous != CANOPEN_STATE_INITIALISING)
			return MEMORY_NOTHING;
		memory->agent_is_late = false;
		return MEMORY_LOADED;
	case CANOPEN_EVENT_SAVE:
	case CANOPEN_EVENT_RESTORE:
	case CANOPEN_EVENT_STORE:
		return serve_waiting(sim, event);
	case CANOPEN_EVENT_LSS_STORE:
		return serve(sim, event, true);
	case CANOPEN_EVENT_WRITE:
	case CANOPEN_EVENT_ABORT:
		return note_answer(memory, event);
	case CANOPEN_EVENT_OVERFLOW:
		/* An answer may be lost, and then nothing vouches for the save. */
		if (!memory->saves)
			return MEMORY_NOTHING;
		memory->saves = 0;
		memory->abort_code = CANOPEN_ABORT_HARDWARE;
		return MEMORY_SAVED;
	default:
		return MEMORY_NOTHING;
	}
}
