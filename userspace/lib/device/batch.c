// SPDX-License-Identifier: LGPL-2.1-or-later
/* Several values, written all or none, or read at one instant. */
#include <canopen/batch.h>
#include <endian.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "device.h"
#include "requests.h"

#define RECORDS_MAX (CANOPEN_VALUES_MAX + CANOPEN_BATCH_MAX * sizeof(struct canopen_value))

struct buffer {
	void *data;
	size_t room;
};

struct item {
	struct number_format format;
	struct buffer buffer;	/* kept when the batch is cleared */
	size_t size;
	uint8_t flags;
	bool has_value;
};

struct canopen_batch {
	struct canopen_device *device;
	struct canopen_kept_failure failure;
	struct buffer records;
	size_t count;
	int keys[CANOPEN_BATCH_MAX];
	struct item *items[CANOPEN_BATCH_MAX];
};

/* Does not keep the contents. */
static int reserve(struct buffer *buffer, size_t room)
{
	void *data;

	if (buffer->data && buffer->room >= room)
		return 0;
	data = calloc(1, room ?: 1);
	if (!data)
		return canopen_fail_memory();
	free(buffer->data);
	buffer->data = data;
	buffer->room = room;
	return 0;
}

struct canopen_batch *canopen_batch_new(struct canopen_device *device)
{
	struct canopen_batch *batch = calloc(1, sizeof(*batch));

	if (batch)
		batch->device = device;
	else
		canopen_fail_memory();
	return batch;
}

void canopen_batch_free(struct canopen_batch *batch)
{
	if (!batch)
		return;
	for (size_t i = 0; i < CANOPEN_BATCH_MAX && batch->items[i]; i++) {
		free(batch->items[i]->buffer.data);
		free(batch->items[i]);
	}
	free(batch->records.data);
	free(batch);
}

void canopen_batch_clear(struct canopen_batch *batch)
{
	batch->count = 0;
	batch->failure.error = 0;
}

static struct item *find_item(const struct canopen_batch *batch, int key)
{
	for (size_t i = 0; i < batch->count; i++)
		if (batch->keys[i] == key)
			return batch->items[i];
	return NULL;
}

static int take_item(struct canopen_batch *batch, int key, struct item **item)
{
	int result;

	*item = find_item(batch, key);
	if (*item)
		return 0;
	if (batch->count == CANOPEN_BATCH_MAX)
		return canopen_fail(E2BIG, "a batch holds %d values at most", CANOPEN_BATCH_MAX);
	*item = batch->items[batch->count] ?: calloc(1, sizeof(**item));
	if (!*item)
		return canopen_fail_memory();
	batch->items[batch->count] = *item;
	result = canopen_device_format(batch->device, key, &(*item)->format);
	if (result)
		return result;
	(*item)->has_value = false;
	(*item)->size = (*item)->format.size;
	batch->keys[batch->count++] = key;
	return 0;
}

static int fill_item(struct item *item, const void *data, size_t size, unsigned int flags)
{
	int result;

	if (flags > UINT8_MAX)
		return canopen_fail(EINVAL, "unknown flags %#x", flags);
	if (size > CANOPEN_VALUE_MAX ||
	    (item->format.size && size != item->format.size && !(flags & CANOPEN_VALUE_FORGET)))
		return canopen_fail_key(EMSGSIZE, item->format.key,
					"%zu bytes are the wrong length", size);
	result = reserve(&item->buffer, size);
	if (result)
		return result;
	if (size)
		memmove(item->buffer.data, data, size);
	item->size = size;
	item->flags = flags;
	item->has_value = true;
	return 0;
}

int canopen_batch_add(struct canopen_batch *batch, int key)
{
	struct item *item;

	return canopen_keep_failure(&batch->failure, take_item(batch, key, &item));
}

int canopen_batch_set(struct canopen_batch *batch, int key, const void *data, size_t size,
		      unsigned int flags)
{
	struct item *item;
	int result = take_item(batch, key, &item) ?: fill_item(item, data, size, flags);

	return canopen_keep_failure(&batch->failure, result);
}

static int set_number(struct canopen_batch *batch, int key, struct number number)
{
	struct item *item;
	uint64_t bits = 0;
	int result = take_item(batch, key, &item) ?: number_encode(&item->format, number, &bits);

	bits = htole64(bits);
	return canopen_keep_failure(&batch->failure,
				    result ?: fill_item(item, &bits, item->format.size, 0));
}

int canopen_batch_set_int(struct canopen_batch *batch, int key, int64_t value)
{
	return set_number(batch, key, NUMBER_INT(value));
}

int canopen_batch_set_uint(struct canopen_batch *batch, int key, uint64_t value)
{
	return set_number(batch, key, NUMBER_UINT(value));
}

int canopen_batch_set_real(struct canopen_batch *batch, int key, double value)
{
	return set_number(batch, key, NUMBER_REAL(value));
}

static size_t record_size(const struct item *item, bool writing)
{
	return writing ? item->size : item->format.size ?: item->buffer.room;
}

/* Lays the items out as the kernel takes them, and returns their length. */
static ssize_t build_records(struct canopen_batch *batch, bool writing, unsigned int flags)
{
	uint64_t total = 0;
	char *next;

	if (batch->failure.error)
		return canopen_fail_again(&batch->failure);
	for (size_t i = 0; i < batch->count; i++) {
		if (writing && !batch->items[i]->has_value)
			return canopen_fail_key(ENODATA, batch->keys[i],
						"it was added, but has no value");
		total += CANOPEN_VALUE_SPACE(record_size(batch->items[i], writing));
	}
	if (total > RECORDS_MAX)
		return canopen_fail(ENOSPC, "a batch's values may have 64 MiB at most");
	if (reserve(&batch->records, total))
		return -ENOMEM;
	next = batch->records.data;
	for (size_t i = 0; i < batch->count; i++) {
		const struct item *item = batch->items[i];
		struct canopen_value *value = (void *)next;

		next += canopen_record_fill(value, batch->keys[i],
					    writing ? item->buffer.data : NULL,
					    record_size(item, writing));
		value->flags = writing ? item->flags | flags : 0;
	}
	return total;
}

int canopen_batch_write(struct canopen_batch *batch, unsigned int flags)
{
	ssize_t size;

	if (flags > UINT8_MAX)
		return canopen_fail(EINVAL, "unknown flags %#x", flags);
	size = build_records(batch, true, flags);
	if (size < 0)
		return size;
	if (write(batch->device->fd, batch->records.data, size) < 0)
		return canopen_device_fail(batch->device, batch->keys, batch->count);
	return 0;
}

/* Returns 1 if a string or domain lacked room, which it then has. */
static int take_records(struct canopen_batch *batch)
{
	char *next = batch->records.data;
	bool again = false;
	int result = 0;

	for (size_t i = 0; !result && i < batch->count; i++) {
		struct canopen_value *value = (void *)next;
		struct item *item = batch->items[i];
		size_t room = record_size(item, false);

		next += CANOPEN_VALUE_SPACE(room);
		item->has_value = false;
		if (value->size > room && !item->format.size) {
			result = reserve(&item->buffer, value->size);
			again = true;
		} else {
			result = fill_item(item, record_data(value), value->size, 0);
		}
	}
	return result ?: again;
}

int canopen_batch_read_request(struct canopen_batch *batch, uint64_t token)
{
	int result;

	do {
		ssize_t size = build_records(batch, false, 0);
		const struct canopen_read request = {
			.values = (uintptr_t)batch->records.data,
			.size = size,
			.token = token,
		};

		if (size <= 0)
			result = size;
		else if (ioctl(batch->device->fd, CANOPEN_IOC_READ, &request) < 0)
			result = canopen_device_fail(batch->device, batch->keys, batch->count);
		else
			result = take_records(batch);
	} while (result > 0);

	/* Older values must not pass for the ones that were asked for. */
	for (size_t i = 0; result && i < batch->count; i++)
		batch->items[i]->has_value = false;
	return result;
}

int canopen_batch_read(struct canopen_batch *batch)
{
	return canopen_batch_read_request(batch, 0);
}

ssize_t canopen_batch_get(const struct canopen_batch *batch, int key, const void **data)
{
	const struct item *item = find_item(batch, key);

	*data = NULL;
	if (!item || !item->has_value)
		return canopen_check_key(key) ?:
		       canopen_fail_key(ENOENT, key, "the batch has no value for it");
	*data = item->buffer.data;
	return item->size;
}

static int get_number(const struct canopen_batch *batch, int key, enum canopen_kind wanted,
		      void *value)
{
	const void *data;
	ssize_t size = canopen_batch_get(batch, key, &data);
	uint64_t bytes = 0;

	if (!data)
		return size;
	if ((size_t)size <= sizeof(bytes))
		memcpy(&bytes, data, size);
	return canopen_number_decode(&find_item(batch, key)->format, le64toh(bytes), wanted, value);
}

int canopen_batch_get_int(const struct canopen_batch *batch, int key, int64_t *value)
{
	return get_number(batch, key, CANOPEN_KIND_SIGNED, value);
}

int canopen_batch_get_uint(const struct canopen_batch *batch, int key, uint64_t *value)
{
	return get_number(batch, key, CANOPEN_KIND_UNSIGNED, value);
}

int canopen_batch_get_real(const struct canopen_batch *batch, int key, double *value)
{
	return get_number(batch, key, CANOPEN_KIND_REAL, value);
}
