// SPDX-License-Identifier: LGPL-2.1-or-later
/* Checks each default PDO as the node would, and switches off those that cannot work. */
#include <stdarg.h>

#include "dictionary/read/reader.h"

#define PDO_BITS	64
#define MPDO_BITS	32
#define LAST_DUMMY	CANOPEN_TYPE_UNSIGNED32

struct pdo {
	struct reader *r;
	unsigned int index;	/* of the communication parameter */
	unsigned int mapping;	/* of the mapping parameter */
	bool transmit;
	char name[16];
	struct cob_id cob_id;
	bool valid;		/* as the file has it */
};

static void switch_off(struct pdo *pdo)
{
	struct canopen_entry *entry =
		canopen_dictionary_edit(pdo->r->dict, pdo->index, CANOPEN_SUB_PDO_COB_ID);

	/* A narrower type has no bit 31. The node keeps such a PDO silent all the same. */
	if (entry->default_size >= 4)
		((uint8_t *)entry->default_value)[3] |= CANOPEN_COB_INVALID >> 24;
}

/* Always returns false, for the caller to pass on. */
PRINTF_LIKE(4, 5)
static bool fault(struct pdo *pdo, struct place at, enum finding kind, const char *format, ...)
{
	char cause[160];
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	at.repeated = false;
	if (pdo->r->described)
		canopen_refuse(pdo->r, at, kind, "%s %s", pdo->name, cause);
	else
		canopen_warn(pdo->r, at, kind, "%s %s; it %s", pdo->name, cause,
			     pdo->valid ? "is switched off" : "cannot be switched on like this");
	switch_off(pdo);
	return false;
}

/* With $NODEID it depends on the node. The node itself copes with those that are only unlucky. */
static bool check_identifier(struct pdo *pdo)
{
	struct place at = at_entry(pdo->r, pdo->index, CANOPEN_SUB_PDO_COB_ID);
	unsigned int node_id = canopen_reader_node_id(pdo->r), restricted = 0;
	struct cob_id id = pdo->cob_id;

	if (!pdo->valid)
		return true;
	for (unsigned int i = 1; i <= CANOPEN_NODE_ID_MAX; i++)
		restricted += canopen_identifier_is_restricted(id.value + i * id.relative);
	if (restricted == CANOPEN_NODE_ID_MAX)
		return fault(pdo, at, FINDING_COB_ID, "has the restricted identifier %s0x%X",
			     id.relative ? "$NODEID+" : "", id.value & CANOPEN_COB_FRAME);
	if (node_id && canopen_identifier_is_restricted(id.value + node_id * id.relative))
		canopen_warn(pdo->r, at, FINDING_COB_ID,
			     "%s has a restricted identifier with node-ID %u; it is switched off",
			     pdo->name, node_id);
	return true;
}

static bool check_type(struct pdo *pdo)
{
	struct place at = at_entry(pdo->r, pdo->index, CANOPEN_SUB_PDO_TYPE);
	struct cob_id type;

	if (!canopen_reader_integer(pdo->r, pdo->index, CANOPEN_SUB_PDO_TYPE, &type)) {
		canopen_warn(pdo->r, at, FINDING_COMMUNICATION, "%s has no transmission type",
			     pdo->name);
		return true;
	}
	if (type.value <= CANOPEN_PDO_SYNC_MAX || type.value == CANOPEN_PDO_EVENT ||
	    type.value == CANOPEN_PDO_EVENT_PROFILE)
		return true;
	if (type.value < CANOPEN_PDO_RTR_SYNC || type.value > CANOPEN_PDO_EVENT_PROFILE ||
	    !pdo->transmit)
		return fault(pdo, at, FINDING_COMMUNICATION,
			     "has the reserved transmission type %u", type.value);
	if (pdo->cob_id.value & CANOPEN_COB_NO_RTR)
		canopen_warn(pdo->r, at, FINDING_COMMUNICATION,
			     "%s is only sent on remote requests, which its COB-ID forbids",
			     pdo->name);
	return true;
}

/* How many bits of the entry a PDO can carry. */
static unsigned int mappable_bits(const struct canopen_entry *entry)
{
	if (canopen_type_size(entry->type))
		return 8 * entry->default_size;
	if (entry->type == CANOPEN_TYPE_DOMAIN && !entry->capacity)
		return 0;
	return entry->default_size > 8 || entry->capacity > 8 ? 0 : 8 * (entry->capacity ?: 8);
}

static bool check_dummy(struct pdo *pdo, struct place at, unsigned int type, unsigned int bits)
{
	if (bits > (type == CANOPEN_TYPE_BOOLEAN ? 1 : 8 * canopen_type_size(type)))
		return fault(pdo, at, FINDING_MAPPING, "maps %u bits of the shorter dummy %04X",
			     bits, type);
	if (pdo->r->unused_dummies & 1 << type)
		canopen_warn(pdo->r, at, FINDING_MAPPING,
			     "%s maps dummy %04X, which DummyUsage rules out; it works all the same",
			     pdo->name, type);
	return true;
}

/* A file that maps an entry, and is silent on whether that is allowed, evidently allows it. */
static bool check_mappable(struct pdo *pdo, struct place at, struct canopen_entry *entry)
{
	uint32_t direction = pdo->transmit ? CANOPEN_ENTRY_TPDO : CANOPEN_ENTRY_RPDO;
	const struct draft *draft = canopen_draft_find(pdo->r, entry->index, entry->subindex);

	if (!pdo->transmit && canopen_type_is_integer(entry->type) &&
	    canopen_index_has_rules(entry->index))
		return fault(pdo, at, FINDING_MAPPING, "maps %04X:%02X, a communication parameter",
			     entry->index, entry->subindex);
	if (entry->flags & direction)
		return true;
	if (!(canopen_access_directions(entry->flags) & direction))
		return fault(pdo, at, FINDING_MAPPING, "maps %04X:%02X, whose access is %s",
			     entry->index, entry->subindex, canopen_access_name(entry->flags));
	if (draft->text[FIELD_MAPPING])
		return fault(pdo, at, FINDING_MAPPING, "maps %04X:%02X, which is not mappable",
			     entry->index, entry->subindex);
	entry->flags |= canopen_access_directions(entry->flags);
	canopen_warn(pdo->r, at, FINDING_MAPPING,
		     "%s maps %04X:%02X, which has no PDOMapping; taken as mappable", pdo->name,
		     entry->index, entry->subindex);
	return true;
}

static bool check_mapped(struct pdo *pdo, unsigned int position, uint32_t mapped)
{
	unsigned int index = mapped >> 16, subindex = mapped >> 8 & 0xff, bits = mapped & 0xff;
	struct canopen_entry *entry = canopen_dictionary_edit(pdo->r->dict, index, subindex);
	struct place at = at_entry(pdo->r, pdo->mapping, position);

	if (!mapped)
		return true;
	if (!bits)
		return fault(pdo, at, FINDING_MAPPING, "maps no bits of %04X:%02X", index,
			     subindex);
	if (index && index <= LAST_DUMMY && !subindex)
		return check_dummy(pdo, at, index, bits);
	if (!entry)
		return fault(pdo, at, FINDING_MAPPING, "maps %04X:%02X, which does not exist",
			     index, subindex);
	if (bits > mappable_bits(entry))
		return fault(pdo, at, FINDING_MAPPING, "maps %u bits of %04X:%02X, which offers %u",
			     bits, index, subindex, mappable_bits(entry));
	return check_mappable(pdo, at, entry);
}

static bool check_mapping(struct pdo *pdo)
{
	struct place at = at_entry(pdo->r, pdo->mapping, 0);
	struct cob_id count, mapped;
	unsigned int bits = 0, most = PDO_BITS;

	if (!canopen_reader_integer(pdo->r, pdo->mapping, 0, &count)) {
		canopen_warn(pdo->r, at_entry(pdo->r, pdo->index, 0), FINDING_MAPPING,
			     "%s has no mapping parameter %04X and is not used", pdo->name,
			     pdo->mapping);
		return false;
	}
	if (count.value == CANOPEN_MPDO_SAM || (count.value == CANOPEN_MPDO_DAM && !pdo->transmit))
		return true;
	if (count.value == CANOPEN_MPDO_DAM) {
		count.value = 1;
		most = MPDO_BITS;
	}
	if (count.value > CANOPEN_MAPPING_MAX)
		return fault(pdo, at, FINDING_MAPPING, "maps %u objects, more than 64",
			     count.value);
	for (unsigned int i = 1; i <= count.value; i++) {
		if (!canopen_reader_integer(pdo->r, pdo->mapping, i, &mapped))
			return fault(pdo, at, FINDING_MAPPING,
				     "maps %u objects, but has no entry for number %u", count.value,
				     i);
		if (!check_mapped(pdo, i, mapped.value))
			return false;
		bits += mapped.value & 0xff;
	}
	if (bits > most)
		return fault(pdo, at, FINDING_MAPPING, "maps %u bits, more than %u", bits, most);
	return true;
}

/* A modular device's mappings are written for a full rack, and end at the first absent entry. */
static void cut_mapping(struct pdo *pdo)
{
	struct canopen_entry *entry = canopen_dictionary_edit(pdo->r->dict, pdo->mapping, 0);
	struct cob_id count, mapped;

	if (!canopen_reader_integer(pdo->r, pdo->mapping, 0, &count) ||
	    count.value > CANOPEN_MAPPING_MAX)
		return;
	for (unsigned int i = 0; i < count.value; i++) {
		if (!canopen_reader_integer(pdo->r, pdo->mapping, i + 1, &mapped))
			return;
		if (mapped.value >> 16 <= LAST_DUMMY ||
		    canopen_dictionary_find(pdo->r->dict, mapped.value >> 16, mapped.value >> 8))
			continue;
		canopen_bits_store((void *)entry->default_value, entry->default_size, i);
		if (!i)
			switch_off(pdo);
		return;
	}
}

static void check_pdo(struct reader *r, unsigned int index)
{
	struct pdo pdo = {
		.r = r,
		.index = index,
		.mapping = index + CANOPEN_MAPPING_OFFSET,
		.transmit = index >= CANOPEN_INDEX_TPDO,
	};

	snprintf(pdo.name, sizeof(pdo.name), "%cPDO %u", pdo.transmit ? 'T' : 'R',
		 index % CANOPEN_PDOS_MAX + 1);
	if (!canopen_reader_integer(r, index, CANOPEN_SUB_PDO_COB_ID, &pdo.cob_id)) {
		canopen_warn(r, at_entry(r, r->objects[index] ? index : pdo.mapping, 0),
			     FINDING_COMMUNICATION, "%s has no COB-ID in %04X:01 and is not used",
			     pdo.name, index);
		return;
	}
	pdo.valid = !(pdo.cob_id.value & CANOPEN_COB_INVALID);
	if (r->modular)
		cut_mapping(&pdo);
	check_identifier(&pdo);
	check_type(&pdo);
	check_mapping(&pdo);
}

void canopen_pdo_check_all(struct reader *r)
{
	for (unsigned int index = CANOPEN_INDEX_RPDO; index < CANOPEN_INDEX_TPDO + CANOPEN_PDOS_MAX;
	     index++)
		if (canopen_index_is_pdo_communication(index) &&
		    (r->objects[index] || r->objects[index + CANOPEN_MAPPING_OFFSET]))
			check_pdo(r, index);
}
