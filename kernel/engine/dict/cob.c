// SPDX-License-Identifier: GPL-2.0
/* The rules that all COB-ID entries share. */
#include "../state.h"

static const struct {
	u16 first;
	u16 last;
} co_restricted[] = {
	{ 0x000, 0x07f }, { 0x101, 0x180 }, { 0x581, 0x5ff },
	{ 0x601, 0x67f }, { 0x6e0, 0x6ff }, { 0x701, 0x7ff },
};

bool co_cob_well_formed(u32 cob)
{
	return cob & CANOPEN_COB_EXTENDED || !(cob & CANOPEN_COB_ID_29 & ~CANOPEN_COB_ID_11);
}

/* Whether a PDO, EMCY, SYNC or TIME may use the identifier. */
bool co_cob_usable(const struct co_node *node, u32 cob)
{
	u32 id = co_cob_id(cob);
	unsigned int i;

	if (co_tolerates(node, RESTRICTED_COB_ID))
		return id && co_cob_well_formed(cob);
	for (i = 0; i < ARRAY_SIZE(co_restricted); i++)
		if (id >= co_restricted[i].first && id <= co_restricted[i].last)
			return false;
	return co_cob_well_formed(cob);
}

/* An object that is on needs a usable identifier, and keeps it while it stays on. */
u32 co_cob_check(const struct co_node *node, u32 old, bool was_on, u32 cob, bool on)
{
	if (on ? !co_cob_usable(node, cob) : !co_cob_well_formed(cob))
		return CANOPEN_ABORT_VALUE;
	if (!on || !was_on || co_tolerates(node, LIVE_COB_ID))
		return 0;
	/* A default that could never work must not stand in the way of a good value. */
	if (co_cob_usable(node, old) && co_cob_id(old) != co_cob_id(cob))
		return CANOPEN_ABORT_VALUE;
	return 0;
}

/* For an entry whose bit 31 switches its object off. */
u32 co_cob_check_entry(const struct co_node *node, const struct co_entry *entry, u32 cob, bool live)
{
	u32 old = entry->value.bits;

	return co_cob_check(node, old, live && co_cob_valid(old), cob, co_cob_valid(cob));
}

/* The default says what the function code is. */
u64 co_cob_complete(const struct co_node *node, const struct co_entry *entry, u64 cob)
{
	if (co_tolerates(node, BARE_COB_ID) && entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID &&
	    co_cob_id(cob) == co_cob_id(entry->default_value.bits))
		return co_add_node_id(node, entry, cob);
	return cob;
}
