// SPDX-License-Identifier: GPL-2.0
/* The ioctls by which applications have entries stored, and the agent takes its requests. */
#include <linux/string.h>

#include "file.h"

int canopen_store_locked(struct canopen_file *file, const struct canopen_store *store)
{
	struct co_node *engine = file->node->engine;
	u32 count = store->count, i;
	int err;

	if (!count || count > CANOPEN_STORE_MAX)
		return canopen_fail_locked(file, -EINVAL, "a request stores 1 to 64 entries");
	if (memchr_inv(store->keys + count, 0, (CANOPEN_STORE_MAX - count) * sizeof(u32)))
		return canopen_fail_locked(file, -EINVAL, "an unused key is not zero");

	for (i = 0; i < count; i++) {
		u32 key = store->keys[i], abort;
		struct co_entry *entry;

		if (key > CANOPEN_KEY(U16_MAX, U8_MAX))
			return canopen_fail_locked(file, -EINVAL, "a key has over 24 bits");
		abort = co_dict_lookup(co_node_dict(engine), key, &entry);
		if (abort)
			return canopen_fail_abort_locked(file, i, key, abort);
		if (!co_store_takes(entry))
			return canopen_fail_entry_locked(file, -EPERM, i, key,
							 "no parameter, and not marked to be stored");
	}

	err = co_store_entries(engine, store->keys, count);
	if (!err)
		return 0;
	return canopen_fail_locked(file, err,
				   err == -ENXIO ? "no agent is there that stores single entries" :
				   err == -EAGAIN ? "too many requests wait for the agent" :
				   "out of memory");
}

int canopen_store_done_locked(struct canopen_file *file, u32 key)
{
	struct co_node *engine = file->node->engine;
	struct co_entry *entry;
	int result;
	u32 abort;

	if (key > CANOPEN_KEY(U16_MAX, U8_MAX))
		return canopen_fail_locked(file, -EINVAL, "a key has over 24 bits");
	abort = co_dict_lookup(co_node_dict(engine), key, &entry);
	if (abort)
		return canopen_fail_abort_locked(file, 0, key, abort);
	result = co_store_done(engine, entry);
	if (result >= 0)
		return result;
	return canopen_fail_entry_locked(file, result, 0, key, result == -EIO ?
					 "the agent failed to store it, or left" :
					 "nobody has asked to store it");
}

bool canopen_is_agent_locked(const struct canopen_file *file)
{
	struct co_status status;

	co_node_status(file->node->engine, &status);
	return status.agent == file->app;
}

int canopen_store_next_locked(struct canopen_file *file, struct canopen_store_request *next)
{
	if (!canopen_is_agent_locked(file))
		return canopen_fail_locked(file, -EPERM, "only the agent takes requests to store");
	return co_store_next(file->node->engine, next);
}
