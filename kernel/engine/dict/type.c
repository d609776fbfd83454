// SPDX-License-Identifier: GPL-2.0
/* The basic data types: their sizes and their order. */
#include <linux/bitops.h>
#include <linux/kernel.h>

#include "type.h"
#include "value.h"

static const struct {
	u8 kind;
	u8 size;
} co_types[] = {
	[CANOPEN_TYPE_BOOLEAN]		= { CO_KIND_UNSIGNED, 1 },
	[CANOPEN_TYPE_INTEGER8]		= { CO_KIND_SIGNED, 1 },
	[CANOPEN_TYPE_INTEGER16]	= { CO_KIND_SIGNED, 2 },
	[CANOPEN_TYPE_INTEGER24]	= { CO_KIND_SIGNED, 3 },
	[CANOPEN_TYPE_INTEGER32]	= { CO_KIND_SIGNED, 4 },
	[CANOPEN_TYPE_INTEGER40]	= { CO_KIND_SIGNED, 5 },
	[CANOPEN_TYPE_INTEGER48]	= { CO_KIND_SIGNED, 6 },
	[CANOPEN_TYPE_INTEGER56]	= { CO_KIND_SIGNED, 7 },
	[CANOPEN_TYPE_INTEGER64]	= { CO_KIND_SIGNED, 8 },
	[CANOPEN_TYPE_UNSIGNED8]	= { CO_KIND_UNSIGNED, 1 },
	[CANOPEN_TYPE_UNSIGNED16]	= { CO_KIND_UNSIGNED, 2 },
	[CANOPEN_TYPE_UNSIGNED24]	= { CO_KIND_UNSIGNED, 3 },
	[CANOPEN_TYPE_UNSIGNED32]	= { CO_KIND_UNSIGNED, 4 },
	[CANOPEN_TYPE_UNSIGNED40]	= { CO_KIND_UNSIGNED, 5 },
	[CANOPEN_TYPE_UNSIGNED48]	= { CO_KIND_UNSIGNED, 6 },
	[CANOPEN_TYPE_UNSIGNED56]	= { CO_KIND_UNSIGNED, 7 },
	[CANOPEN_TYPE_UNSIGNED64]	= { CO_KIND_UNSIGNED, 8 },
	[CANOPEN_TYPE_TIME_OF_DAY]	= { CO_KIND_UNSIGNED, 6 },
	[CANOPEN_TYPE_TIME_DIFFERENCE]	= { CO_KIND_UNSIGNED, 6 },
	[CANOPEN_TYPE_REAL32]		= { CO_KIND_REAL, 4 },
	[CANOPEN_TYPE_REAL64]		= { CO_KIND_REAL, 8 },
	[CANOPEN_TYPE_VISIBLE_STRING]	= { CO_KIND_BYTES },
	[CANOPEN_TYPE_OCTET_STRING]	= { CO_KIND_BYTES },
	[CANOPEN_TYPE_UNICODE_STRING]	= { CO_KIND_BYTES },
	[CANOPEN_TYPE_DOMAIN]		= { CO_KIND_BYTES },
};

enum co_kind co_type_kind(u16 type)
{
	return type < ARRAY_SIZE(co_types) ? co_types[type].kind : CO_KIND_UNKNOWN;
}

/* In bytes; 0 for a type whose length varies. */
unsigned int co_type_size(u16 type)
{
	return type < ARRAY_SIZE(co_types) ? co_types[type].size : 0;
}

bool co_type_is_nan(u16 type, u64 bits)
{
	if (type == CANOPEN_TYPE_REAL32)
		return (bits & co_low_bits(31)) > 0x7f800000;
	return type == CANOPEN_TYPE_REAL64 && (bits & co_low_bits(63)) > 0x7ff0000000000000ULL;
}

/* Maps a number to an integer that sorts the same way, so that reals need no FPU. */
s64 co_type_rank(u16 type, u64 bits)
{
	unsigned int sign = 8 * co_type_size(type) - 1;
	s64 magnitude = bits & co_low_bits(sign);

	switch (co_type_kind(type)) {
	case CO_KIND_SIGNED:
		return sign_extend64(bits, sign);
	case CO_KIND_REAL:
		return bits >> sign ? -magnitude : magnitude;
	default:
		return bits ^ BIT_ULL(63);
	}
}
