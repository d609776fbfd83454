/* SPDX-License-Identifier: GPL-2.0 */
/*
 * As much of the kernel as the engine and its tests use, for one thread in userspace. The build
 * forces this header in, and makes the kernel's own headers empty files.
 */
#ifndef SHIM_KERNEL_H
#define SHIM_KERNEL_H

#include <assert.h>
#include <ctype.h>
#include <endian.h>
#include <errno.h>
#include <linux/can.h>
#include <linux/types.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef __u8 u8;
typedef __u16 u16;
typedef __u32 u32;
typedef __u64 u64;
typedef __s64 s64;

#define U8_MAX		0xff
#define U16_MAX		0xffff
#define U32_MAX		0xffffffffU
#define U64_MAX		(~0ULL)
#define NSEC_PER_USEC	1000L
#define NSEC_PER_MSEC	1000000L
#define NSEC_PER_SEC	1000000000L

#define __printf(string, first)		__attribute__((format(printf, string, first)))
#define __stringify(token)		__stringify_1(token)
#define __stringify_1(token)		#token
#define MODULE_DESCRIPTION(text)
#define MODULE_LICENSE(text)
#define BUILD_BUG_ON(condition)		_Static_assert(!(condition), #condition)
#define ARRAY_SIZE(array)		(sizeof(array) / sizeof(*(array)))
#define container_of(at, type, member)	((type *)((char *)(at) - offsetof(type, member)))
#define struct_size(at, member, count)	(sizeof(*(at)) + (count) * sizeof(*(at)->member))
#define cond_resched()			((void)0)

/* Arithmetic */

#define min(a, b)			({ __auto_type x_ = (a); __auto_type y_ = (b); \
					   x_ < y_ ? x_ : y_; })
#define max(a, b)			({ __auto_type v_ = (a); __auto_type w_ = (b); \
					   v_ > w_ ? v_ : w_; })
#define min_t(type, a, b)		min((type)(a), (type)(b))
#define max_t(type, a, b)		max((type)(a), (type)(b))
#define clamp_t(type, a, low, high)	min_t(type, max_t(type, a, low), high)
#define swap(a, b)			({ __auto_type t_ = (a); (a) = (b); (b) = t_; })
#define DIV_ROUND_UP(a, b)		(((a) + (b) - 1) / (b))
#define div64_u64(a, b)			((u64)(a) / (u64)(b))
#define div_u64(a, b)			((u64)(a) / (u32)(b))
#define ilog2(a)			(63 - __builtin_clzll(a))
#define fls64(a)			(ilog2(a) + 1)
#define lower_32_bits(a)		((u32)(a))
#define cpu_to_le32(a)			htole32(a)
#define cpu_to_le64(a)			htole64(a)
#define le64_to_cpu(a)			le64toh(a)
#define le64_to_cpup(at)		le64toh(*(at))

static inline u64 div_u64_rem(u64 dividend, u32 divisor, u32 *remainder)
{
	*remainder = dividend % divisor;
	return dividend / divisor;
}

static inline s64 sign_extend64(u64 bits, int sign)
{
	return (s64)(bits << (63 - sign)) >> (63 - sign);
}

static inline u32 hash_32(u32 value, unsigned int bits)
{
	return value * 0x61c88647 >> (32 - bits);
}

static inline int hex_to_bin(unsigned char digit)
{
	if (!isxdigit(digit))
		return -1;
	return isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10;
}

/* Bits */

#define BITS_PER_LONG			(8 * sizeof(long))
#define BITS_TO_LONGS(bits)		DIV_ROUND_UP(bits, BITS_PER_LONG)
#define BIT(bit)			(1UL << (bit))
#define BIT_ULL(bit)			(1ULL << (bit))
#define GENMASK(high, low)		((2UL << (high)) - BIT(low))
#define FIELD_GET(mask, bits)		(((bits) & (mask)) >> __builtin_ctzl(mask))
#define FIELD_PREP(mask, value)		((unsigned long)(value) << __builtin_ctzl(mask) & (mask))
#define bitmap_zero(map, bits)		memset(map, 0, BITS_TO_LONGS(bits) * sizeof(long))
#define bitmap_copy(to, from, bits)	memcpy(to, from, BITS_TO_LONGS(bits) * sizeof(long))
#define find_first_bit(map, bits)	find_next_bit(map, bits, 0)

static inline bool test_bit(size_t bit, const unsigned long *map)
{
	return map[bit / BITS_PER_LONG] & BIT(bit % BITS_PER_LONG);
}

static inline void __set_bit(size_t bit, unsigned long *map)
{
	map[bit / BITS_PER_LONG] |= BIT(bit % BITS_PER_LONG);
}

static inline void __clear_bit(size_t bit, unsigned long *map)
{
	map[bit / BITS_PER_LONG] &= ~BIT(bit % BITS_PER_LONG);
}

static inline size_t find_next_bit(const unsigned long *map, size_t bits, size_t bit)
{
	while (bit < bits && !test_bit(bit, map))
		bit++;
	return min(bit, bits);
}

static inline void bitmap_and(unsigned long *to, const unsigned long *a, const unsigned long *b,
			      size_t bits)
{
	for (size_t i = 0; i < BITS_TO_LONGS(bits); i++)
		to[i] = a[i] & b[i];
}

/* Memory */

typedef unsigned int gfp_t;

#define GFP_KERNEL			1U
#define GFP_ATOMIC			2U
#define __GFP_NOWARN			4U
#define kmalloc(size, gfp)		malloc(size)
#define kzalloc(size, gfp)		calloc(1, size)
#define kvcalloc(count, size, gfp)	calloc(count, size)
#define vcalloc(count, size)		calloc(count, size)
#define kfree(memory)			free(memory)
#define kvfree(memory)			free(memory)
#define vfree(memory)			free(memory)

static inline const void *memchr_inv(const void *memory, int byte, size_t size)
{
	for (const u8 *at = memory; size--; at++)
		if (*at != (u8)byte)
			return at;
	return NULL;
}

/* Counters */

typedef long atomic_long_t;
typedef int refcount_t;

#define atomic_long_read(counter)	(*(counter))
#define atomic_long_add(step, counter)	(*(counter) += (step))
#define atomic_long_sub(step, counter)	(*(counter) -= (step))
#define refcount_set(counter, count)	(*(counter) = (count))

static inline void refcount_inc(refcount_t *counter)
{
	assert(*counter > 0);
	++*counter;
}

static inline bool refcount_dec_and_test(refcount_t *counter)
{
	assert(*counter > 0);
	return !--*counter;
}

#include "lists.h"

#endif
