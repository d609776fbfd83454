// SPDX-License-Identifier: GPL-2.0
/* The rules for changing the mapping of a PDO, and what follows a change. */
#include "../state.h"

static bool co_other_sam_producer(const struct co_dict *dict, const struct co_pdo *pdo)
{
	unsigned int i;

	for (i = 0; i < dict->tpdo_count; i++) {
		const struct co_pdo *other = &dict->tpdos[i].pdo;

		if (other != pdo && other->mapping.entries->value.bits == CANOPEN_MPDO_SAM)
			return true;
	}
	return false;
}

static struct co_pdo *co_remap_pdo(const struct co_node *node, const struct co_entry *entry)
{
	return co_pdo_find(node->dict, co_index(entry) - CANOPEN_MAPPING_OFFSET);
}

static bool co_remap_count_follows(const struct co_node *node, const struct co_pdo *pdo)
{
	return co_tolerates(node, FIXED_COUNT) &&
	       !(pdo->mapping.entries->flags & CANOPEN_ENTRY_WRITE) &&
	       pdo->mapping.slots && pdo->mapping.entries[1].flags & CANOPEN_ENTRY_WRITE;
}

void co_remap_recount(struct co_node *node, struct co_pdo *pdo)
{
	u8 count = pdo->mapping.slots;

	if (!co_remap_count_follows(node, pdo))
		return;
	while (count && !pdo->mapping.entries[count].value.bits)
		count--;
	co_set_quietly(node, pdo->mapping.entries, count);
}

static u32 co_remap_check_slot(struct co_node *node, const struct co_pdo *pdo, u8 slot,
			       u32 mapping, bool live)
{
	bool counts = co_remap_count_follows(node, pdo) ||
		      (co_tolerates(node, COUNT_FIRST) && slot <= pdo->mapping.entries->value.bits);
	unsigned int i, bits = co_mapped_bits(mapping);
	struct co_entry *mapped;
	u32 abort;

	/* A read-only count cannot be zeroed first. Validating checks the whole. */
	if (live && pdo->mapping.entries->value.bits &&
	    pdo->mapping.entries->flags & CANOPEN_ENTRY_WRITE && !co_tolerates(node, COUNT_FIRST))
		return CANOPEN_ABORT_ACCESS;
	abort = co_mapping_resolve(node->dict, &pdo->mapping, mapping, &mapped);
	if (abort || !live || !counts || slot > pdo->mapping.slots)
		return abort;

	/*
	 * The master wrote the count first, so no later write checks the total length. Check it
	 * here, up to this slot: the later ones may still belong to an older mapping.
	 */
	for (i = 1; i < slot; i++)
		bits += co_mapped_bits(pdo->mapping.entries[i].value.bits);
	return bits > CO_MAPPING_BITS ? CANOPEN_ABORT_PDO_LENGTH : 0;
}

u32 co_remap_check(struct co_node *node, const struct co_entry *entry, u64 value, bool live)
{
	const struct co_pdo *pdo = co_remap_pdo(node, entry);

	if (!pdo)
		return 0;
	if (live && co_cob_valid(pdo->cob->value.bits) && !co_tolerates(node, LIVE_MAPPING))
		return CANOPEN_ABORT_ACCESS;
	if (co_subindex(entry))
		return co_remap_check_slot(node, pdo, co_subindex(entry), value, live);

	if (co_tolerates(node, COUNT_FIRST) && value <= pdo->mapping.slots)
		return 0;
	if (live && value == CANOPEN_MPDO_SAM && pdo->mapping.transmit &&
	    co_other_sam_producer(node->dict, pdo))
		return CANOPEN_ABORT_INCOMPATIBLE;
	return co_mapping_check(node, &pdo->mapping, value, live);
}

/* A PDO that is not valid compiles its mapping when it becomes so. */
void co_remap_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	struct co_pdo *pdo = co_remap_pdo(node, entry);

	if (!pdo)
		return;
	if (!co_cob_valid(pdo->cob->value.bits))
		co_remap_recount(node, pdo);
	else if (pdo->mapping.transmit)
		co_tpdo_configure(node, container_of(pdo, struct co_tpdo, pdo));
	else
		co_rpdo_configure(node, container_of(pdo, struct co_rpdo, pdo));
}
