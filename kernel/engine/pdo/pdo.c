// SPDX-License-Identifier: GPL-2.0
/* Which PDOs exist, and the communication parameters that both directions share. */
#include <linux/bsearch.h>
#include <linux/slab.h>

#include "../state.h"

static void co_pdos_init(struct co_node *node)
{
	INIT_LIST_HEAD(&node->pdos.synchronous);
	INIT_LIST_HEAD(&node->pdos.due);
	INIT_LIST_HEAD(&node->pdos.buffered);
}

/* Returns false if the dictionary has no PDO at @index. */
static bool co_pdo_bind(const struct co_dict *dict, struct co_pdo *pdo, u16 index)
{
	pdo->index = index;
	pdo->cob = co_dict_param(dict, index, CANOPEN_SUB_PDO_COB_ID);
	return pdo->cob && co_mapping_bind(dict, &pdo->mapping, index + CANOPEN_MAPPING_OFFSET,
					   index >= CANOPEN_INDEX_TPDO);
}

static unsigned int co_pdo_count(const struct co_dict *dict, u16 first, unsigned int *fields)
{
	unsigned int i, count = 0;
	struct co_pdo pdo;

	for (i = 0; i < CANOPEN_PDOS_MAX; i++) {
		if (co_pdo_bind(dict, &pdo, first + i)) {
			*fields += pdo.mapping.slots;
			count++;
		}
	}
	return count;
}

/* Binds @pdo to the first PDO from *@index on, and gives it its share of *@fields. */
static void co_pdo_bind_next(const struct co_dict *dict, struct co_pdo *pdo, u16 *index,
			     struct co_field **fields)
{
	while (!co_pdo_bind(dict, pdo, *index))
		++*index;
	++*index;
	pdo->mapping.fields = *fields;
	*fields += pdo->mapping.slots;
}

static int co_pdo_alloc(struct co_dict *dict)
{
	unsigned int i, field_count = 0;
	struct co_field *fields;
	u16 index;

	dict->rpdo_count = co_pdo_count(dict, CANOPEN_INDEX_RPDO, &field_count);
	dict->tpdo_count = co_pdo_count(dict, CANOPEN_INDEX_TPDO, &field_count);
	dict->rpdos = kvcalloc(dict->rpdo_count, sizeof(*dict->rpdos), GFP_KERNEL);
	dict->tpdos = kvcalloc(dict->tpdo_count, sizeof(*dict->tpdos), GFP_KERNEL);
	dict->fields = kvcalloc(field_count, sizeof(*dict->fields), GFP_KERNEL);
	if (!dict->rpdos || !dict->tpdos || !dict->fields)
		return -ENOMEM;

	fields = dict->fields;
	for (i = 0, index = CANOPEN_INDEX_RPDO; i < dict->rpdo_count; i++) {
		co_pdo_bind_next(dict, &dict->rpdos[i].pdo, &index, &fields);
		co_rpdo_init(&dict->rpdos[i]);
	}
	for (i = 0, index = CANOPEN_INDEX_TPDO; i < dict->tpdo_count; i++) {
		co_pdo_bind_next(dict, &dict->tpdos[i].pdo, &index, &fields);
		co_tpdo_init(&dict->tpdos[i]);
	}
	return 0;
}

static int co_pdo_compare(const void *index, const void *pdo)
{
	return *(const u16 *)index - ((const struct co_pdo *)pdo)->index;
}

/* By the index of its communication parameter. */
struct co_pdo *co_pdo_find(const struct co_dict *dict, u16 index)
{
	BUILD_BUG_ON(offsetof(struct co_rpdo, pdo) || offsetof(struct co_tpdo, pdo));

	if (index < CANOPEN_INDEX_TPDO)
		return bsearch(&index, dict->rpdos, dict->rpdo_count, sizeof(*dict->rpdos),
			       co_pdo_compare);
	return bsearch(&index, dict->tpdos, dict->tpdo_count, sizeof(*dict->tpdos), co_pdo_compare);
}

u32 co_pdo_parameter(const struct co_node *node, const struct co_pdo *pdo, u8 subindex)
{
	return co_dict_number(node->dict, pdo->index, subindex,
			      subindex == CANOPEN_SUB_PDO_TYPE ? CANOPEN_PDO_EVENT_PROFILE : 0);
}

static bool co_pdo_type_needs_rtr(u64 type)
{
	return type == CANOPEN_PDO_RTR_SYNC || type == CANOPEN_PDO_RTR;
}

static bool co_pdo_type_exists(const struct co_pdo *pdo, u64 type)
{
	if (co_pdo_type_needs_rtr(type))
		return pdo->mapping.transmit;
	return type <= CANOPEN_PDO_SYNC_MAX || type == CANOPEN_PDO_EVENT ||
	       type == CANOPEN_PDO_EVENT_PROFILE;
}

/* Why the PDO could not work with the type and mapping that it has; 0 if it could. */
static u32 co_pdo_fault(struct co_node *node, const struct co_pdo *pdo)
{
	if (!co_pdo_type_exists(pdo, co_pdo_parameter(node, pdo, CANOPEN_SUB_PDO_TYPE)))
		return CANOPEN_ABORT_VALUE;
	return co_mapping_check(node, &pdo->mapping, pdo->mapping.entries->value.bits, true);
}

/*
 * The PDO is not active. Defaults that cannot work switch it off, visibly. Where a master may
 * change the mapping in place, it only rests until that is whole.
 */
void co_pdo_configure(struct co_node *node, struct co_pdo *pdo)
{
	u32 cob = pdo->cob->value.bits;
	bool usable = co_cob_usable(node, cob);

	co_remap_recount(node, pdo);
	pdo->id = co_cob_id(cob);
	pdo->type = co_pdo_parameter(node, pdo, CANOPEN_SUB_PDO_TYPE);
	pdo->event_time = co_ms(co_pdo_parameter(node, pdo, CANOPEN_SUB_PDO_EVENT_TIMER));
	pdo->valid = co_cob_valid(cob) && usable && !co_pdo_fault(node, pdo);
	if (pdo->valid)
		co_mapping_compile(node, &pdo->mapping);
	else if (node->id != CANOPEN_NODE_ID_NONE && !(usable && co_tolerates(node, LIVE_MAPPING)))
		co_set_quietly(node, pdo->cob, cob | CANOPEN_COB_INVALID);
}

static u32 co_pdo_check_cob(struct co_node *node, const struct co_pdo *pdo, u32 cob, bool live)
{
	u32 abort = co_cob_check_entry(node, pdo->cob, cob, live);

	if (abort || !live || !co_cob_valid(cob))
		return abort;
	if (cob & CANOPEN_COB_NO_RTR &&
	    co_pdo_type_needs_rtr(co_pdo_parameter(node, pdo, CANOPEN_SUB_PDO_TYPE)))
		return CANOPEN_ABORT_VALUE;
	return co_pdo_fault(node, pdo);
}

u32 co_pdo_check(struct co_node *node, const struct co_entry *entry, u64 value, bool live)
{
	const struct co_pdo *pdo = co_pdo_find(node->dict, co_index(entry));
	bool fixed, refused = false;

	if (!pdo)
		return 0;
	fixed = live && co_cob_valid(pdo->cob->value.bits);

	switch (co_subindex(entry)) {
	case CANOPEN_SUB_PDO_COB_ID:
		return co_pdo_check_cob(node, pdo, value, live);
	case CANOPEN_SUB_PDO_TYPE:
		refused = !co_pdo_type_exists(pdo, value) ||
			  (live && co_pdo_type_needs_rtr(value) &&
			   pdo->cob->value.bits & CANOPEN_COB_NO_RTR);
		break;
	case CANOPEN_SUB_PDO_INHIBIT_TIME:
		refused = pdo->mapping.transmit && fixed && !co_tolerates(node, LIVE_INHIBIT);
		break;
	case CANOPEN_SUB_PDO_SYNC_START:
		refused = pdo->mapping.transmit && (fixed || value > CANOPEN_PDO_SYNC_MAX);
		break;
	}
	return refused ? CANOPEN_ABORT_VALUE : 0;
}

static void co_pdo_free(struct co_dict *dict)
{
	kvfree(dict->rpdos);
	kvfree(dict->tpdos);
	kvfree(dict->fields);
}

const struct co_service co_pdo_service = {
	.init = co_pdos_init,
	.alloc = co_pdo_alloc,
	.free = co_pdo_free,
};
