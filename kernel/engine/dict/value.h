/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_VALUE_H
#define CO_VALUE_H

#include <linux/atomic.h>
#include <linux/llist.h>

#include "../core/frame.h"

#define CO_INLINE_MAX 8

struct co_blob;
struct co_chunk;

union co_data {
	u64 bits;		/* up to CO_INLINE_MAX bytes, the first one lowest */
	struct co_blob *blob;	/* anything longer: shared, and never changed once complete */
};

struct co_value {
	union co_data data;
	u32 size;
};

/* The memory of one node's long values. Needs no lock. */
struct co_heap {
	atomic_long_t bytes;
	struct llist_head garbage;
};

struct co_reader {
	const struct co_chunk *chunk;
	u64 bits;
	u32 offset;
};

static inline struct co_value co_value_of(u64 bits, u32 size)
{
	return (struct co_value){ .data.bits = bits, .size = size };
}

int co_value_append(struct co_heap *heap, struct co_value *value, const u8 *data, u32 size,
		    u32 expected, gfp_t gfp);
struct co_value co_value_get(struct co_value value);
void co_value_put(struct co_heap *heap, struct co_value *value);

void co_reader_start(struct co_reader *reader, struct co_value value);
void co_reader_take(struct co_reader *reader, u8 *data, u32 size);

static inline bool co_heap_has_garbage(const struct co_heap *heap)
{
	return !llist_empty(&heap->garbage);
}

void co_heap_collect(struct co_heap *heap);

#endif
