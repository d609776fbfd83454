/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_COB_H
#define CO_COB_H

#include <linux/bits.h>

#include "dict.h"

struct co_node;

static inline u32 co_cob_id(u32 cob)
{
	if (cob & CANOPEN_COB_EXTENDED)
		return (cob & CANOPEN_COB_ID_29) | CO_ID_EXTENDED;
	return cob & CANOPEN_COB_ID_11;
}

static inline bool co_cob_valid(u32 cob)
{
	return !(cob & CANOPEN_COB_INVALID);
}

bool co_cob_well_formed(u32 cob);
bool co_cob_usable(const struct co_node *node, u32 cob);
u32 co_cob_check(const struct co_node *node, u32 old, bool was_on, u32 cob, bool on);
u32 co_cob_check_entry(const struct co_node *node, const struct co_entry *entry, u32 cob,
		       bool live);
u64 co_cob_complete(const struct co_node *node, const struct co_entry *entry, u64 cob);

#endif
