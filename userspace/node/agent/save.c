// SPDX-License-Identifier: GPL-2.0
/*
 * One request to change the stored set, from its values to its answer:
 *
 * 1. Make the new set, and have the node check it.
 * 2. Write it beside the old file. This is where a slow disk keeps the agent waiting.
 * 3. If the request is still wanted, replace the file, and give the node the new values.
 * 4. Confirm.
 *
 * The asker may give up at any moment, and only the answer settles whether it has. So if step 3
 * or 4 fails, the old set goes back to the disk and to the node.
 */
#include <canopen/event.h>
#include <errno.h>

#include "save.h"

struct save {
	const struct catalog *catalog;
	const struct canopen_store_request *request;
	struct store *store;
	struct stored_set old;
	struct stored_set new;
	uint16_t emcy;
	bool was_lost;		/* the old set stands in for a damaged one */
};

static int answer(const struct save *save, uint32_t abort_code)
{
	const struct canopen_event event = {
		.type = save->request->type,
		.token = save->request->token,
	};

	return canopen_reply(save->catalog->device, &event, abort_code);
}

static void warn_withdrawn(void)
{
	cli_warn("the request timed out or was withdrawn: the old set stays");
}

static bool succeeded(int result)
{
	if (result == -ESTALE)
		warn_withdrawn();
	else if (result < 0)
		cli_warn("nothing is stored: %s", canopen_last_error());
	return result >= 0;
}

/* The request in hand stays the oldest until it ends. An older module cannot say. */
static bool still_wanted(const struct save *save)
{
	struct canopen_store_request oldest;

	if (catalog_is_stale(save->catalog)) {
		cli_warn("the dictionary was replaced meanwhile: nothing is stored");
		return false;
	}
	if (!save->catalog->queued || (canopen_store_next(save->catalog->device, &oldest) > 0 &&
				       oldest.token == save->request->token))
		return true;
	warn_withdrawn();
	return false;
}

static bool has_only_parameters(const struct save *save)
{
	for (size_t i = 0; i < save->request->count; i++) {
		int key = save->request->keys[i];
		const struct catalog_entry *entry = catalog_find(save->catalog, key);

		if (!entry || !entry->parameter) {
			cli_warn("nothing is stored: %s is a command or a set-point",
				 cli_key(key).text);
			return false;
		}
	}
	return true;
}

/* Returns how many values come from the request, or -1. */
static int make_new_set(struct save *save)
{
	int values = 0;

	save->new.node_id = save->old.node_id;
	save->new.bitrate = save->old.bitrate;
	for (size_t i = 0; i < save->old.count; i++) {
		const struct stored_value *value = &save->old.values[i];

		if (!request_covers(save->catalog, save->request, value->key))
			set_add(&save->new, value->key, value->type, value->data,
				value->size)->relative = value->relative;
	}
	if (save->request->type != CANOPEN_EVENT_RESTORE)
		values = collect_values(save->catalog, save->request, &save->new);
	if (!succeeded(values) ||
	    !succeeded(check_values(save->catalog, save->request, &save->new)))
		return -1;
	return values;
}

static bool hand_over(struct save *save)
{
	int refused = push_values(save->catalog, save->request, &save->new);

	if (succeeded(refused) && !refused) {
		if (save->emcy)
			canopen_emcy_clear(save->catalog->device, save->emcy);
		if (succeeded(answer(save, 0)))
			return true;
	}
	if (!catalog_is_stale(save->catalog) &&
	    push_values(save->catalog, save->request, &save->old) < 0)
		cli_fail_library();
	return false;
}

static bool replace_set(struct save *save)
{
	/* Only a save or a restore says that somebody has seen to the parameters. */
	bool lost = save->was_lost && save->request->type == CANOPEN_EVENT_STORE;

	if (!store_prepare(save->store, &save->new))
		return false;
	if (!still_wanted(save)) {
		store_discard(save->store);
		return false;
	}
	if (store_commit(save->store, lost) && hand_over(save))
		return true;
	store_revert(save->store, &save->old, save->was_lost);
	return false;
}

int save_serve(const struct catalog *catalog, struct store *store,
	       const struct canopen_store_request *request, uint16_t emcy)
{
	struct save save = { .catalog = catalog, .request = request, .store = store, .emcy = emcy };
	int values = -1;

	if (has_only_parameters(&save) && store_follow_path(store) &&
	    store_load(store, &save.old)) {
		save.was_lost = store->lost;
		values = make_new_set(&save);
	}
	if (values >= 0 && !replace_set(&save))
		values = -1;
	/* This fails if the asker has given up already, which needs no further word. */
	if (values < 0)
		answer(&save, CANOPEN_ABORT_HARDWARE);
	set_clear(&save.old);
	set_clear(&save.new);
	return values;
}
