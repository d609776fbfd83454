// SPDX-License-Identifier: LGPL-2.1-or-later
/* Faults that show only in the finished dictionary. Nothing here changes it. */
#include "dictionary/read/reader.h"

/* SYNC, TIME, EMCY, both directions of each SDO server, and the PDOs. */
#define IDENTIFIERS_MAX	(3 + 2 * CANOPEN_SDO_SERVERS_MAX + 2 * CANOPEN_PDOS_MAX)

struct identifier {
	struct cob_id id;
	uint16_t index;
	uint8_t subindex;
};

/* The node-ID that the dictionary will run with, as far as it is known, or 0. */
unsigned int canopen_reader_node_id(const struct reader *r)
{
	return r->node_id ?: r->dict->node_id;
}

/* Like the node, this counts an entry that is no integer as absent. */
bool canopen_reader_integer(const struct reader *r, unsigned int index, unsigned int subindex,
			    struct cob_id *value)
{
	const struct canopen_entry *entry = canopen_dictionary_find(r->dict, index, subindex);

	if (!entry || !canopen_type_is_integer(entry->type))
		return false;
	value->value = canopen_bits_load(entry->default_value, entry->default_size);
	value->relative = entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID;
	return true;
}

static void check_mandatory(struct reader *r)
{
	static const struct {
		uint16_t index;
		uint8_t subindex;
		const char *name;
	} mandatory[] = {
		{ CANOPEN_INDEX_DEVICE_TYPE, 0, "device type" },
		{ CANOPEN_INDEX_ERROR_REGISTER, 0, "error register" },
		{ CANOPEN_INDEX_IDENTITY, 1, "identity, with its vendor-ID," },
	};

	for (size_t i = 0; i < LENGTH_OF(mandatory); i++)
		if (!canopen_dictionary_find(r->dict, mandatory[i].index, mandatory[i].subindex))
			canopen_warn(r, at_entry(r, mandatory[i].index, mandatory[i].subindex),
				     FINDING_MANDATORY, "the mandatory %s is missing",
				     mandatory[i].name);
}

static uint64_t with_node_id(const struct reader *r, const struct canopen_entry *entry,
			     uint64_t bits, uint32_t flag)
{
	return (bits + (entry->flags & flag ? canopen_reader_node_id(r) ?: 1 : 0)) &
	       canopen_type_mask(entry->type);
}

static void check_range(struct reader *r, const struct canopen_entry *entry)
{
	uint64_t bits = canopen_bits_load(entry->default_value, entry->default_size);
	uint64_t value = with_node_id(r, entry, bits, CANOPEN_ENTRY_DEFAULT_NODE_ID);
	uint64_t low = with_node_id(r, entry, entry->low_limit, CANOPEN_ENTRY_LOW_NODE_ID);
	uint64_t high = with_node_id(r, entry, entry->high_limit, CANOPEN_ENTRY_HIGH_NODE_ID);
	bool below = (entry->flags & CANOPEN_ENTRY_LOW_LIMIT) &&
		     canopen_bits_above(entry->type, low, value);
	char texts[2][NUMBER_TEXT_SIZE];
	struct cob_id exempt;

	if (!below && !((entry->flags & CANOPEN_ENTRY_HIGH_LIMIT) &&
			canopen_bits_above(entry->type, value, high)))
		return;
	if (!canopen_standard_cob_id(entry->index, entry->subindex, &exempt))
		canopen_warn(r, at_entry(r, entry->index, entry->subindex), FINDING_RANGE,
			     "the default %s is %s limit %s",
			     canopen_bits_format(entry->type, value, texts[0]),
			     below ? "below the low" : "above the high",
			     canopen_bits_format(entry->type, below ? low : high, texts[1]));
}

static void check_communication(struct reader *r, const struct canopen_entry *entry)
{
	unsigned int usual = canopen_standard_type(entry->index, entry->subindex);
	const struct draft *draft = canopen_draft_find(r, entry->index, entry->subindex);
	struct cob_id value, predefined;

	if (usual && entry->type != usual)
		canopen_warn(r, at_field(draft, FIELD_DATA_TYPE), FINDING_COMMUNICATION,
			     "the type is %s, where CiA 301 has %s%s",
			     canopen_type_name(entry->type), canopen_type_name(usual),
			     canopen_type_is_integer(entry->type) ? "" :
								    "; the node ignores the entry");
	if (!canopen_reader_integer(r, entry->index, entry->subindex, &value))
		return;
	if ((entry->index == CANOPEN_INDEX_ERROR_REGISTER ||
	     entry->index == CANOPEN_INDEX_ERROR_HISTORY) &&
	    value.value)
		canopen_warn(r, at_entry(r, entry->index, entry->subindex), FINDING_COMMUNICATION,
			     "a node starts without errors, so this reads 0 and not 0x%X",
			     value.value);
	if (entry->index == CANOPEN_INDEX_SDO_SERVER &&
	    canopen_standard_cob_id(CANOPEN_INDEX_SDO_SERVER, entry->subindex, &predefined) &&
	    value.value + (value.relative ? 0 : -r->node_id) != predefined.value)
		canopen_warn(r, at_entry(r, entry->index, entry->subindex), FINDING_COB_ID,
			     "the first SDO server uses $NODEID+0x%X, whatever this entry holds",
			     predefined.value);
}

static bool is_valid(const struct reader *r, unsigned int index, unsigned int subindex)
{
	struct cob_id id;

	return canopen_reader_integer(r, index, subindex, &id) && !(id.value & CANOPEN_COB_INVALID);
}

/* Whether a COB-ID entry puts its identifier to use. */
static bool is_in_use(const struct reader *r, const struct canopen_entry *entry, uint32_t cob_id)
{
	struct cob_id count;

	if (entry->index == CANOPEN_INDEX_SYNC_COB_ID)
		return true;
	if (entry->index == CANOPEN_INDEX_TIME_COB_ID)
		return cob_id & (CANOPEN_COB_CONSUME | CANOPEN_COB_PRODUCE);
	if (entry->index >= CANOPEN_INDEX_SDO_SERVER && entry->index < CANOPEN_INDEX_RPDO)
		return entry->index > CANOPEN_INDEX_SDO_SERVER &&
		       entry->index < CANOPEN_INDEX_SDO_SERVER + CANOPEN_SDO_SERVERS_MAX &&
		       is_valid(r, entry->index, 1) && is_valid(r, entry->index, 2);
	if (entry->index != CANOPEN_INDEX_EMCY_COB_ID &&
	    (!canopen_reader_integer(r, entry->index + CANOPEN_MAPPING_OFFSET, 0, &count) ||
	     !count.value))
		return false;
	return !(cob_id & CANOPEN_COB_INVALID);
}

static struct identifier identifier_of(const struct reader *r, unsigned int index,
				       unsigned int subindex, struct cob_id id)
{
	if (id.relative && canopen_reader_node_id(r))
		id = (struct cob_id){ id.value + canopen_reader_node_id(r), false };
	id.value &= CANOPEN_COB_FRAME;
	return (struct identifier){ id, index, subindex };
}

/* The first SDO server always exists, and SYNC and EMCY need no entry. */
static size_t list_implied(const struct reader *r, struct identifier *list)
{
	static const uint16_t implied[][2] = {
		{ CANOPEN_INDEX_SDO_SERVER, 1 },
		{ CANOPEN_INDEX_SDO_SERVER, 2 },
		{ CANOPEN_INDEX_SYNC_COB_ID, 0 },
		{ CANOPEN_INDEX_EMCY_COB_ID, 0 },
	};
	struct cob_id id;
	size_t count = 0;

	for (size_t i = 0; i < LENGTH_OF(implied); i++) {
		if (implied[i][0] != CANOPEN_INDEX_SDO_SERVER &&
		    canopen_reader_integer(r, implied[i][0], 0, &id))
			continue;
		canopen_standard_cob_id(implied[i][0], implied[i][1], &id);
		list[count++] = identifier_of(r, implied[i][0], implied[i][1], id);
	}
	return count;
}

static void check_clash(struct reader *r, const struct identifier *list, size_t count)
{
	const struct identifier *last = &list[count - 1];
	struct place at = at_entry(r, last->index, last->subindex);

	if (last->index < CANOPEN_INDEX_SDO_SERVER &&
	    canopen_identifier_is_restricted(last->id.value + last->id.relative))
		canopen_warn(r, at, FINDING_COB_ID, "identifier %s0x%X is restricted",
			     last->id.relative ? "$NODEID+" : "", last->id.value);
	for (; list < last; list++) {
		if (list->id.value == last->id.value && list->id.relative == last->id.relative) {
			canopen_warn(r, at, FINDING_CLASH,
				     "identifier %s0x%X clashes with that of %04X:%02X",
				     last->id.relative ? "$NODEID+" : "",
				     last->id.value & ~CANOPEN_COB_EXTENDED, list->index,
				     list->subindex);
			return;
		}
	}
}

static void check_identifiers(struct reader *r)
{
	struct identifier list[IDENTIFIERS_MAX];
	size_t count = list_implied(r, list);
	struct cob_id id;

	for (size_t i = 0; i < r->dict->count; i++) {
		const struct canopen_entry *entry = &r->dict->entries[i];

		if (!canopen_standard_cob_id(entry->index, entry->subindex, &id) ||
		    !canopen_reader_integer(r, entry->index, entry->subindex, &id) ||
		    !is_in_use(r, entry, id.value))
			continue;
		list[count++] = identifier_of(r, entry->index, entry->subindex, id);
		check_clash(r, list, count);
	}
}

static void check_pdo_count(struct reader *r, unsigned int first, const struct setting *declared)
{
	unsigned int count = 0;
	uint32_t number;

	for (unsigned int i = 0; i < CANOPEN_PDOS_MAX; i++)
		count += !!r->objects[first + i];
	if (declared->text && !r->modular &&
	    (!canopen_literal_unsigned(declared->text, &number) || number != count))
		canopen_warn(r, at_line(declared->line), FINDING_COUNT,
			     "NrOf%cXPDO is %s, but the PDOs described are %u",
			     first == CANOPEN_INDEX_RPDO ? 'R' : 'T',
			     canopen_quote(r, declared->text), count);
}

void canopen_lint_entries(struct reader *r)
{
	check_mandatory(r);
	for (size_t i = 0; i < r->dict->count; i++) {
		const struct canopen_entry *entry = &r->dict->entries[i];

		if (entry->flags & ENTRY_LIMITS)
			check_range(r, entry);
		if (entry->index >= CANOPEN_INDEX_COMMUNICATION &&
		    entry->index < CANOPEN_INDEX_MANUFACTURER)
			check_communication(r, entry);
	}
	check_identifiers(r);
	check_pdo_count(r, CANOPEN_INDEX_RPDO, &r->pdo_count[0]);
	check_pdo_count(r, CANOPEN_INDEX_TPDO, &r->pdo_count[1]);
}
