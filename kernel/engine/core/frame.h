/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_FRAME_H
#define CO_FRAME_H

#include <linux/bits.h>
#include <linux/canopen_protocol.h>
#include <linux/hash.h>
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/types.h>

/* Flags above the 11 or 29 bits of an identifier. */
#define CO_ID_EXTENDED		0x80000000U
#define CO_ID_REMOTE		0x40000000U

/* Lengths in bytes. */
#define CO_FRAME_CLASSIC	8
#define CO_FRAME_MAX		64

/* A classic frame fills only the first word. The bytes past @len have no meaning. */
struct co_frame {
	u32 id;
	u8 len;
	union {
		u8 data[CO_FRAME_MAX];
		__le64 words[CO_FRAME_MAX / 8];
	};
};

static inline u64 co_low_bits(unsigned int count)
{
	return count < 64 ? (1ULL << count) - 1 : ~0ULL;
}

/* The first eight bytes as one number, the first byte lowest and those past the length zero. */
static inline u64 co_frame_bits(const struct co_frame *frame)
{
	return le64_to_cpu(frame->words[0]) & co_low_bits(8 * frame->len);
}

/* Reads the bits of @mask, from bit @position of the data on. They lie inside the frame. */
static inline u64 co_frame_get(const struct co_frame *frame, unsigned int position, u64 mask)
{
	const __le64 *word = &frame->words[position / 64];
	unsigned int shift = position % 64;
	u64 bits = le64_to_cpu(word[0]) >> shift;

	if (shift && mask >> (64 - shift))
		bits |= le64_to_cpu(word[1]) << (64 - shift);
	return bits & mask;
}

/* Adds @bits to the data, from bit @position on, where it is zero so far. */
static inline void co_frame_put(struct co_frame *frame, unsigned int position, u64 bits)
{
	__le64 *word = &frame->words[position / 64];
	unsigned int shift = position % 64;

	word[0] |= cpu_to_le64(bits << shift);
	if (shift && bits >> (64 - shift))
		word[1] |= cpu_to_le64(bits >> (64 - shift));
}

/* Of two frames, the one with the lower rank wins the bus. */
static inline u32 co_rank(u32 id)
{
	/* The top 11 bits decide, and then the shorter identifier wins. */
	if (id & CO_ID_EXTENDED)
		return (id & CANOPEN_COB_ID_29) << 1 | 1;
	return (id & CANOPEN_COB_ID_11) << 19;
}

/* The length of a routing table, and the place of an identifier in it. */
#define CO_EXTENDED_ROUTES	512
#define CO_ROUTES		(CANOPEN_COB_ID_11 + 1 + CO_EXTENDED_ROUTES)

/* Each 11-bit identifier has a route of its own. The 29-bit ones share the rest. */
static inline unsigned int co_route(u32 id)
{
	if (id & CO_ID_EXTENDED)
		return CANOPEN_COB_ID_11 + 1 +
		       hash_32(id & CANOPEN_COB_ID_29, ilog2(CO_EXTENDED_ROUTES));
	return id & CANOPEN_COB_ID_11;
}

#endif
