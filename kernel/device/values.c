// SPDX-License-Identifier: GPL-2.0
/* Batches of values, between userspace and the engine. No copy runs under the node's lock. */
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/uaccess.h>
#include <linux/uio.h>

#include "../compat.h"
#include "file.h"

#define CANOPEN_HEADER_SIZE	offsetof(struct canopen_value, data)
#define CANOPEN_BOUNCE_SIZE	256U
#define CANOPEN_STORED_FLAGS \
	(CANOPEN_VALUE_STORED | CANOPEN_VALUE_NODE_ID | CANOPEN_VALUE_FORGET | \
	 CANOPEN_VALUE_PARAMETER | CANOPEN_VALUE_CHECK)

struct canopen_batch {
	struct co_write *records;
	u32 count;
	struct co_write few[8];		/* a cycle's worth, without an allocation */
};

/* Makes room for as many records as @size bytes can hold. */
static int canopen_batch_init(struct canopen_file *file, struct canopen_batch *batch, size_t size)
{
	size_t most = min_t(size_t, size / sizeof(struct canopen_value), CANOPEN_BATCH_MAX);

	batch->count = 0;
	batch->records = batch->few;
	if (size > CANOPEN_VALUES_MAX + CANOPEN_BATCH_MAX * sizeof(struct canopen_value))
		return canopen_fail(file, -E2BIG, "a batch holds at most 64 MiB");
	if (most <= ARRAY_SIZE(batch->few))
		return 0;
	batch->records = kvmalloc_array(most, sizeof(*batch->records), GFP_KERNEL);
	return batch->records ? 0 : canopen_fail(file, -ENOMEM, "out of memory");
}

static void canopen_batch_release(struct canopen_file *file, struct canopen_batch *batch)
{
	struct canopen_node *node = file->node;
	u32 i;

	for (i = 0; i < batch->count; i++)
		co_value_put(node->heap, &batch->records[i].value);
	canopen_collect_later(node);
	if (batch->records != batch->few)
		kvfree(batch->records);
}

/* Reads a record's first 16 bytes, and adds it to the batch with an empty value. */
static int canopen_batch_next(struct canopen_file *file, struct canopen_batch *batch,
			      struct iov_iter *from, struct canopen_value *header)
{
	size_t left = iov_iter_count(from);
	u32 position = batch->count;

	if (position == CANOPEN_BATCH_MAX)
		return canopen_fail_record(file, -E2BIG, position, "a batch holds 1024 values");
	if (left < sizeof(*header))
		return canopen_fail_record(file, -EINVAL, position, "a record is cut short");
	if (!copy_from_iter_full(header, sizeof(*header), from))
		return canopen_fail_record(file, -EFAULT, position, "bad address");
	if (header->size > CANOPEN_VALUE_MAX)
		return canopen_fail_record(file, -EMSGSIZE, position, "a value is over 16 MiB");
	if (left < CANOPEN_VALUE_SPACE(header->size))
		return canopen_fail_record(file, -EINVAL, position, "a record is cut short");

	batch->records[batch->count++] = (struct co_write){
		.key = CANOPEN_KEY(header->index, header->subindex),
		.flags = header->flags,
	};
	return 0;
}

/* Returns -EINVAL if the padding is not zero. */
static int canopen_take_value(struct co_heap *heap, struct co_value *value,
			      const struct canopen_value *header, struct iov_iter *from)
{
	u8 bounce[CANOPEN_BOUNCE_SIZE];
	u32 size = header->size;

	*value = co_value_of(le64_to_cpu(header->number), min_t(u32, size, CO_INLINE_MAX));
	if (value->data.bits & ~co_low_bits(8 * value->size))
		return -EINVAL;

	while (value->size < size) {
		u32 piece = min(size - value->size, CANOPEN_BOUNCE_SIZE);
		u32 padded = ALIGN(piece, 8);

		if (!copy_from_iter_full(bounce, padded, from))
			return -EFAULT;
		if (memchr_inv(bounce + piece, 0, padded - piece))
			return -EINVAL;
		if (co_value_append(heap, value, bounce, piece, size, GFP_KERNEL))
			return -ENOMEM;
		cond_resched();
	}
	return 0;
}

static bool canopen_flags_valid(u8 flags, u8 first_flags)
{
	if ((flags ^ first_flags) & (CANOPEN_VALUE_STORED | CANOPEN_VALUE_CHECK))
		return false;
	return !(flags & ~(flags & CANOPEN_VALUE_STORED ? CANOPEN_STORED_FLAGS :
							  CANOPEN_VALUE_TRIGGER));
}

static int canopen_batch_take(struct canopen_file *file, struct canopen_batch *batch,
			      struct iov_iter *from)
{
	int err = canopen_batch_init(file, batch, iov_iter_count(from));

	while (!err && iov_iter_count(from)) {
		struct canopen_value header;
		u32 i = batch->count;

		err = canopen_batch_next(file, batch, from, &header);
		if (err)
			break;
		if (!canopen_flags_valid(header.flags, batch->records[0].flags))
			return canopen_fail_record(file, -EINVAL, i, "unknown or clashing flags");
		err = canopen_take_value(file->node->heap, &batch->records[i].value,
					 &header, from);
		if (err)
			canopen_fail_record(file, err, i,
					    err == -EINVAL ? "a value's padding is not zero" :
					    err == -EFAULT ? "bad address" : "out of memory");
	}
	return err;
}

static int canopen_batch_apply(struct canopen_file *file, struct canopen_batch *batch)
{
	struct co_node *engine = file->node->engine;
	struct co_write *records = batch->records;
	u32 abort, failed;

	if (file->node->dead)
		return -ENODEV;
	if (!batch->count || !(records->flags & CANOPEN_VALUE_STORED))
		abort = co_write_batch(engine, file->app, records, batch->count, &failed);
	else if (canopen_is_agent_locked(file))
		abort = co_store_batch(engine, records, batch->count, &failed);
	else
		return canopen_fail_locked(file, -EPERM, "only the agent may set stored values");
	return abort ? canopen_fail_abort_locked(file, failed, records[failed].key, abort) : 0;
}

ssize_t canopen_write(struct kiocb *iocb, struct iov_iter *from)
{
	struct canopen_file *file = iocb->ki_filp->private_data;
	struct canopen_node *node = file->node;
	size_t size = iov_iter_count(from);
	struct canopen_batch batch;
	int err;

	if (READ_ONCE(node->dead))
		return -ENODEV;
	err = canopen_batch_take(file, &batch, from);
	if (!err) {
		canopen_lock(node);
		err = canopen_batch_apply(file, &batch);
		if (!err)
			co_watchdog_feed(node->engine, file->app);
		canopen_unlock(node);
	}
	canopen_batch_release(file, &batch);
	return err ?: (ssize_t)size;
}

static void canopen_iter_init(struct iov_iter *iter, struct iovec *iov, u64 address, u32 size)
{
	*iov = (struct iovec){ u64_to_user_ptr(address), size };
	iov_iter_init(iter, ITER_SOURCE, iov, 1, size);
}

static int canopen_fail_stale(struct canopen_file *file)
{
	return canopen_fail_locked(file, -ESTALE, "the request timed out or was withdrawn");
}

/* Writes the value that a reply to an upload brings. */
static int canopen_supply(struct canopen_file *file, u64 token, struct canopen_batch *batch)
{
	struct co_request request;

	if (co_request_find(file->node->engine, file->app, token, &request))
		return canopen_fail_stale(file);
	if (!request.upload || batch->count != 1 ||
	    batch->records->key != request.key || batch->records->flags & CANOPEN_VALUE_STORED)
		return canopen_fail_locked(file, -EINVAL,
					   "only an upload takes a value: one, for its own entry");
	return canopen_batch_apply(file, batch);
}

int canopen_reply(struct canopen_file *file, const struct canopen_reply *reply)
{
	struct canopen_node *node = file->node;
	struct canopen_batch batch;
	struct iov_iter from;
	struct iovec iov;
	int err;

	if (!reply->value != !reply->size || (reply->size && reply->abort_code))
		return canopen_fail(file, -EINVAL, "a value needs a size, and no abort code");
	canopen_iter_init(&from, &iov, reply->value, reply->size);
	err = canopen_batch_take(file, &batch, &from);
	if (!err) {
		canopen_lock(node);
		if (batch.count)
			err = canopen_supply(file, reply->token, &batch);
		if (!err && co_application_reply(node->engine, file->app, reply->token,
						 reply->abort_code))
			err = canopen_fail_stale(file);
		canopen_unlock(node);
	}
	canopen_batch_release(file, &batch);
	return err;
}

static int canopen_batch_ask(struct canopen_file *file, struct canopen_batch *batch,
			     const struct canopen_read *request)
{
	int err = canopen_batch_init(file, batch, request->size);
	struct iov_iter from;
	struct iovec iov;

	canopen_iter_init(&from, &iov, request->values, request->size);
	while (!err && iov_iter_count(&from)) {
		struct canopen_value header;
		u32 i = batch->count;

		err = canopen_batch_next(file, batch, &from, &header);
		if (err)
			break;
		if (header.flags)
			return canopen_fail_record(file, -EINVAL, i, "reading takes no flags");
		batch->records[i].room = header.size;
		iov_iter_advance(&from, CANOPEN_VALUE_SPACE(header.size) - sizeof(header));
	}
	return err;
}

/* For the agent: the values that a request to store holds. */
static int canopen_fetch_held(struct canopen_file *file, struct canopen_batch *batch, u64 token)
{
	struct co_node *engine = file->node->engine;
	u32 i;

	for (i = 0; i < batch->count; i++) {
		struct co_write *record = &batch->records[i];
		u32 abort = co_dict_lookup(co_node_dict(engine), record->key, &record->entry);
		int err;

		if (abort)
			return canopen_fail_abort_locked(file, i, record->key, abort);
		err = co_store_read_request(engine, token, record);
		if (err == -ENOBUFS)
			return canopen_fail_locked(file, err,
						   "too many values have changed since the request");
		if (err)
			return canopen_fail_entry_locked(file, err, i, record->key,
							 "the request holds no value for it");
	}
	return 0;
}

static int canopen_fetch_offer(struct canopen_file *file, struct canopen_batch *batch, u64 token)
{
	struct co_request request;

	if (co_request_find(file->node->engine, file->app, token, &request))
		return canopen_fail_stale(file);
	if (request.upload || batch->count != 1 ||
	    batch->records->key != request.key)
		return canopen_fail_locked(file, -EINVAL,
					   "only a download offers a value: one, for its own entry");
	batch->records->value = co_value_get(request.value);
	return 0;
}

static int canopen_fetch(struct canopen_file *file, struct canopen_batch *batch)
{
	struct co_node *engine = file->node->engine;
	u32 i;

	for (i = 0; i < batch->count; i++) {
		struct co_write *record = &batch->records[i];
		u32 abort = co_dict_lookup(co_node_dict(engine), record->key, &record->entry);

		if (abort)
			return canopen_fail_abort_locked(file, i, record->key, abort);
		co_read(engine, record->entry, &record->value);
	}
	return 0;
}

static int canopen_give_value(struct canopen_value __user *to, const struct co_write *record)
{
	u8 __user *data = (u8 __user *)to + CANOPEN_HEADER_SIZE;
	u32 size = min(record->value.size, record->room);
	u8 bounce[CANOPEN_BOUNCE_SIZE];
	struct co_reader reader;
	u32 done, piece;

	co_reader_start(&reader, record->value);
	for (done = 0; done < size; done += piece) {
		piece = min(size - done, CANOPEN_BOUNCE_SIZE);
		co_reader_take(&reader, bounce, piece);
		if (copy_to_user(data + done, bounce, piece))
			return -EFAULT;
		cond_resched();
	}
	if (clear_user(data + size, CANOPEN_VALUE_SPACE(size) - CANOPEN_HEADER_SIZE - size))
		return -EFAULT;
	return put_user(record->value.size, &to->size);
}

int canopen_read_values(struct canopen_file *file, const struct canopen_read *request)
{
	void __user *to = u64_to_user_ptr(request->values);
	struct canopen_batch batch;
	int err = canopen_batch_ask(file, &batch, request);
	u32 i;

	if (!err) {
		canopen_lock(file->node);
		if (!request->token)
			err = canopen_fetch(file, &batch);
		else if (co_store_is_requested(file->node->engine, file->app, request->token))
			err = canopen_fetch_held(file, &batch, request->token);
		else
			err = canopen_fetch_offer(file, &batch, request->token);
		canopen_unlock(file->node);
	}
	for (i = 0; !err && i < batch.count; i++) {
		if (canopen_give_value(to, &batch.records[i]))
			err = canopen_fail_record(file, -EFAULT, i, "bad address");
		to += CANOPEN_VALUE_SPACE(batch.records[i].room);
	}
	canopen_batch_release(file, &batch);
	return err;
}
