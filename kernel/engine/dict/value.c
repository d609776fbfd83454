// SPDX-License-Identifier: GPL-2.0
/*
 * Values of any length. A long one is a chain of small chunks, so that it can grow in the receive
 * path, and is freed later, outside the node's lock.
 */
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/refcount.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "value.h"

struct co_chunk {
	struct co_chunk *next;
	u32 used;
	u32 room;
	u8 data[];
};

struct co_blob {
	refcount_t users;
	struct co_chunk *first;
	struct co_chunk *last;
	struct llist_node garbage;
};

#define CO_CHUNK_MIN 48
#define CO_CHUNK_MAX (1024 - sizeof(struct co_chunk))

static struct co_chunk *co_chunk_new(struct co_heap *heap, u32 wanted, gfp_t gfp)
{
	u32 room = clamp_t(u32, wanted, CO_CHUNK_MIN, CO_CHUNK_MAX);
	struct co_chunk *chunk = kmalloc(struct_size(chunk, data, room), gfp | __GFP_NOWARN);

	if (!chunk)
		return NULL;
	chunk->next = NULL;
	chunk->used = 0;
	chunk->room = room;
	atomic_long_add(room, &heap->bytes);
	return chunk;
}

/* Moves a full inline value into a blob. */
static int co_value_spill(struct co_heap *heap, struct co_value *value, u32 expected, gfp_t gfp)
{
	struct co_blob *blob = kmalloc(sizeof(*blob), gfp | __GFP_NOWARN);
	__le64 bytes = cpu_to_le64(value->data.bits);

	if (!blob)
		return -ENOMEM;
	blob->first = co_chunk_new(heap, expected, gfp);
	if (!blob->first) {
		kfree(blob);
		return -ENOMEM;
	}
	refcount_set(&blob->users, 1);
	blob->last = blob->first;
	memcpy(blob->first->data, &bytes, sizeof(bytes));
	blob->first->used = sizeof(bytes);
	value->data.blob = blob;
	return 0;
}

/*
 * Grows a value that is not shared yet. @expected is its final size, or 0 if unknown. After a
 * failure the value holds part of @data, and must still be put.
 */
int co_value_append(struct co_heap *heap, struct co_value *value, const u8 *data, u32 size,
		    u32 expected, gfp_t gfp)
{
	struct co_blob *blob;

	for (; size && value->size < CO_INLINE_MAX; size--)
		value->data.bits |= (u64)*data++ << 8 * value->size++;
	if (!size)
		return 0;

	/* Where the size is unknown, double it. */
	expected = max(expected ?: 2 * value->size, value->size + size);
	if (value->size == CO_INLINE_MAX && co_value_spill(heap, value, expected, gfp))
		return -ENOMEM;

	blob = value->data.blob;
	while (size) {
		struct co_chunk *chunk = blob->last;
		u32 piece;

		if (chunk->used == chunk->room) {
			chunk = co_chunk_new(heap, expected - value->size, gfp);
			if (!chunk)
				return -ENOMEM;
			blob->last->next = chunk;
			blob->last = chunk;
		}
		piece = min(size, chunk->room - chunk->used);
		memcpy(chunk->data + chunk->used, data, piece);
		chunk->used += piece;
		value->size += piece;
		data += piece;
		size -= piece;
	}
	return 0;
}

struct co_value co_value_get(struct co_value value)
{
	if (value.size > CO_INLINE_MAX)
		refcount_inc(&value.data.blob->users);
	return value;
}

/* Leaves @value empty. The memory waits for co_heap_collect(). */
void co_value_put(struct co_heap *heap, struct co_value *value)
{
	if (value->size > CO_INLINE_MAX && refcount_dec_and_test(&value->data.blob->users))
		llist_add(&value->data.blob->garbage, &heap->garbage);
	*value = co_value_of(0, 0);
}

/* May sleep. */
void co_heap_collect(struct co_heap *heap)
{
	struct llist_node *garbage = llist_del_all(&heap->garbage);

	while (garbage) {
		struct co_blob *blob = llist_entry(garbage, struct co_blob, garbage);

		garbage = garbage->next;
		while (blob->first) {
			struct co_chunk *chunk = blob->first;

			blob->first = chunk->next;
			atomic_long_sub(chunk->room, &heap->bytes);
			kfree(chunk);
		}
		kfree(blob);
		cond_resched();
	}
}

/* The caller keeps @value alive, and takes no more than its size. */
void co_reader_start(struct co_reader *reader, struct co_value value)
{
	bool is_long = value.size > CO_INLINE_MAX;

	reader->chunk = is_long ? value.data.blob->first : NULL;
	reader->bits = is_long ? 0 : value.data.bits;
	reader->offset = 0;
}

/* With @data NULL, skips. */
void co_reader_take(struct co_reader *reader, u8 *data, u32 size)
{
	while (size && !reader->chunk) {
		if (data)
			*data++ = reader->bits;
		reader->bits >>= 8;
		size--;
	}
	while (size) {
		u32 piece;

		if (reader->offset == reader->chunk->used) {
			reader->chunk = reader->chunk->next;
			reader->offset = 0;
		}
		piece = min(size, reader->chunk->used - reader->offset);
		if (data) {
			memcpy(data, reader->chunk->data + reader->offset, piece);
			data += piece;
		}
		reader->offset += piece;
		size -= piece;
	}
}
