// SPDX-License-Identifier: LGPL-2.1-or-later
/* The short forms of CiA 306, CompactSubObj and CompactPDO, written out as drafts. */
#include <string.h>

#include "dictionary/read/reader.h"

/* An entry takes from its object whatever it does not say itself. */
static void inherit(struct reader *r, struct draft *sub, const struct draft *parent, bool first)
{
	const char *name = parent->text[FIELD_NAME] ?: "";
	int length = canopen_utf8_cut(name, strnlen(name, CANOPEN_NAME_MAX), CANOPEN_NAME_MAX - 3);

	if (!sub->text[FIELD_NAME])
		sub->text[FIELD_NAME] =
			canopen_reader_print(r, "%.*s%d", length, name, sub->subindex);
	for (enum field field = FIELD_DATA_TYPE; field < FIELDS; field++) {
		if (sub->text[field] || field == FIELD_SUB_NUMBER || field == FIELD_COMPACT)
			continue;
		sub->text[field] = parent->text[field];
		sub->lines[field] = parent->lines[field];
		sub->commented |= parent->commented & 1 << field;
		sub->copied |= !first << field;
	}
	sub->labels = sub->labels ?: parent->labels;
	sub->line = sub->line ?: parent->line;
}

void canopen_compact_expand(struct reader *r, struct object *object)
{
	const struct draft *self = &object->self;
	const char *text = self->text[FIELD_COMPACT];
	uint32_t count;

	if (!text)
		return;
	if (!canopen_literal_unsigned(text, &count) || count > UINT8_MAX) {
		canopen_refuse(r, at_field(self, FIELD_COMPACT), FINDING_STRUCTURE,
			       "CompactSubObj \"%s\" is no number from 0 to 255",
			       canopen_quote(r, text));
		return;
	}
	if (!count)
		object->self.text[FIELD_COMPACT] = NULL;
	for (unsigned int subindex = 1; subindex <= count; subindex++) {
		struct draft *sub = canopen_draft_sub(r, self->index, subindex);

		if (!sub)
			return;
		inherit(r, sub, self, subindex == 1);
	}
}

static bool add_record(struct reader *r, unsigned int index, const char *what)
{
	struct object *object = canopen_draft_object(r, index);

	if (!object)
		return false;
	object->self.line = r->compact_pdo.line;
	object->self.text[FIELD_OBJECT_TYPE] = "9";
	object->self.text[FIELD_NAME] = canopen_reader_print(r, "%cPDO %u %s parameter",
							     index < CANOPEN_INDEX_TPDO ? 'R' : 'T',
							     index % CANOPEN_PDOS_MAX + 1, what);
	return true;
}

static void add_entry(struct reader *r, unsigned int index, unsigned int subindex,
		      const char *name, const char *access, const char *value)
{
	struct draft *draft = canopen_draft_sub(r, index, subindex);

	if (!draft)
		return;
	draft->line = r->compact_pdo.line;
	draft->text[FIELD_NAME] = name;
	draft->text[FIELD_DATA_TYPE] =
		canopen_type_name(canopen_standard_type(index, subindex) ?: CANOPEN_TYPE_UNSIGNED8);
	draft->text[FIELD_ACCESS] = access;
	draft->text[FIELD_DEFAULT] = value;
}

/* Bit n of @subs stands for sub-index n + 1. */
static void add_communication(struct reader *r, unsigned int index, unsigned int subs)
{
	static const char *const names[] = {
		"COB-ID", "Transmission type", "Inhibit time", "Reserved", "Event timer",
		"SYNC start value",
	};
	const char *values[LENGTH_OF(names)] = { NULL, "255" };
	unsigned int highest = 0;
	struct cob_id cob_id;

	if (r->objects[index] || !add_record(r, index, "communication"))
		return;
	canopen_standard_cob_id(index, CANOPEN_SUB_PDO_COB_ID, &cob_id);
	values[0] =
		canopen_reader_print(r, "%s%#x", cob_id.relative ? "$NODEID+" : "", cob_id.value);
	for (unsigned int i = 0; i < LENGTH_OF(names); i++) {
		if (!(subs & 1 << i))
			continue;
		highest = i + 1;
		add_entry(r, index, highest, names[i], "rw", values[i]);
	}
	add_entry(r, index, 0, "Highest sub-index supported", "ro",
		  canopen_reader_print(r, "%u", highest));
}

static unsigned int mapping_length(const struct reader *r)
{
	uint32_t bits;

	for (size_t i = 0; i < INFO_KEYS; i++)
		if (!strcmp(canopen_device_info_keys[i].name, "Granularity") &&
		    canopen_literal_unsigned(r->info[i].text, &bits) && bits && bits < 8)
			return 64 / bits;
	return 8;
}

static void add_mapping(struct reader *r, unsigned int index)
{
	unsigned int length = mapping_length(r);

	if (r->objects[index] || !add_record(r, index, "mapping"))
		return;
	add_entry(r, index, 0, "Number of mapped objects", "rw", "0");
	for (unsigned int i = 1; i <= length; i++)
		add_entry(r, index, i, canopen_reader_print(r, "Mapped object %u", i), "rw", "0");
}

static bool is_described(const struct reader *r, unsigned int index)
{
	return r->objects[index] || r->objects[index + CANOPEN_MAPPING_OFFSET];
}

/* The PDOs that the file counts but does not describe take the lowest free numbers. */
static void add_pdos(struct reader *r, unsigned int first, struct setting count, unsigned int subs)
{
	unsigned int end = first + CANOPEN_PDOS_MAX;
	uint32_t missing = 0;

	if (count.text &&
	    (!canopen_literal_unsigned(count.text, &missing) || missing > CANOPEN_PDOS_MAX)) {
		canopen_refuse(r, at_line(count.line), FINDING_COUNT,
			       "CompactPDO needs a count of PDOs up to the limit of %u, not \"%s\"",
			       CANOPEN_PDOS_MAX, canopen_quote(r, count.text));
		return;
	}
	for (unsigned int index = first; index < end; index++)
		missing -= missing && is_described(r, index);
	for (unsigned int index = first; index < end; index++) {
		if (!is_described(r, index)) {
			if (!missing)
				continue;
			missing--;
		}
		add_communication(r, index, subs);
		add_mapping(r, index + CANOPEN_MAPPING_OFFSET);
	}
}

void canopen_compact_add_pdos(struct reader *r)
{
	uint32_t subs = 0;

	if (r->compact_pdo.text && !canopen_literal_unsigned(r->compact_pdo.text, &subs))
		canopen_warn(r, at_line(r->compact_pdo.line), FINDING_VALUE,
			     "CompactPDO \"%s\" is no number and is ignored",
			     canopen_quote(r, r->compact_pdo.text));
	if (!subs)
		return;
	/* No PDO can do without its COB-ID and type. */
	subs |= 0x3;
	add_pdos(r, CANOPEN_INDEX_RPDO, r->pdo_count[0], subs);
	add_pdos(r, CANOPEN_INDEX_TPDO, r->pdo_count[1], subs);
}
