/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_TYPE_H
#define CO_TYPE_H

#include <linux/canopen_types.h>
#include <linux/types.h>

enum co_kind {
	CO_KIND_UNKNOWN,
	CO_KIND_UNSIGNED,
	CO_KIND_SIGNED,
	CO_KIND_REAL,
	CO_KIND_BYTES,	/* strings and domains */
};

enum co_kind co_type_kind(u16 type);
unsigned int co_type_size(u16 type);
bool co_type_is_nan(u16 type, u64 bits);
s64 co_type_rank(u16 type, u64 bits);

static inline bool co_type_is_integer(u16 type)
{
	return co_type_kind(type) == CO_KIND_UNSIGNED || co_type_kind(type) == CO_KIND_SIGNED;
}

#endif
