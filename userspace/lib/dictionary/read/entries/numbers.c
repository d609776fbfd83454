// SPDX-License-Identifier: LGPL-2.1-or-later
/* The default and the limits of a number. */
#include "dictionary/read/reader.h"

static void warn_of_oddity(struct reader *r, const struct draft *draft, enum field field,
			   const struct literal *literal)
{
	char text[NUMBER_TEXT_SIZE];

	if (literal->oddity)
		canopen_warn(r, at_field(draft, field), FINDING_VALUE, "%s \"%s\" %s; taken as %s",
			     r->keys[field], canopen_quote(r, draft->text[field]), literal->oddity,
			     canopen_bits_format(draft->type, literal->bits, text));
}

/* What becomes of an entry whose @field is passed over. */
static const char *outcome_without(const struct draft *draft, enum field field)
{
	struct cob_id cob_id;

	if (field == FIELD_LOW || field == FIELD_HIGH)
		return "without that limit";
	if (field == FIELD_VALUE && draft->text[FIELD_DEFAULT])
		return "with its default";
	if (!draft->subindex ||
	    canopen_standard_cob_id(draft->index, draft->subindex < 0 ? 0 : draft->subindex,
				    &cob_id))
		return "as if it had no default";
	return "as 0";
}

/* False if the field gives no value. */
static bool read_value(struct reader *r, const struct draft *draft, enum field field,
		       struct literal *literal)
{
	const char *text = draft->text[field];
	enum literal_status status = canopen_literal_number(text, draft->type, literal);

	switch (status) {
	case LITERAL_OK:
		warn_of_oddity(r, draft, field, literal);
		return true;
	case LITERAL_EMPTY:
		break;
	case LITERAL_PROSE:
		canopen_warn(r, at_field(draft, field), FINDING_VALUE,
			     "%s \"%s\" is not a number and is ignored", r->keys[field],
			     canopen_quote(r, text));
		break;
	case LITERAL_MALFORMED:
	case LITERAL_RANGE:
		canopen_refuse_unless_lenient(r, at_field(draft, field), FINDING_VALUE,
					      outcome_without(draft, field), "%s \"%s\" %s %s",
					      r->keys[field], canopen_quote(r, text),
					      status == LITERAL_RANGE ? "does not fit" :
									"is no valid",
					      canopen_type_name(draft->type));
		break;
	}
	*literal = (struct literal){};
	return false;
}

/* Zero would be a harmful default for a COB-ID, and a false one for a count of entries. */
static bool supply_default(struct reader *r, const struct object *object,
			   const struct draft *draft, const struct canopen_entry *entry,
			   struct literal *value)
{
	struct cob_id cob_id;

	if (!canopen_type_is_integer(entry->type))
		return false;
	if (canopen_standard_cob_id(entry->index, entry->subindex, &cob_id) &&
	    cob_id.value <= canopen_type_mask(entry->type)) {
		value->bits = cob_id.value;
		value->relative = cob_id.relative;
		canopen_warn(r, at_draft(draft), FINDING_DEFAULT,
			     "the COB-ID has no value; taken as %s0x%X, as CiA 301 predefines",
			     cob_id.relative ? "$NODEID+" : "", cob_id.value);
	} else if (object->count > 1 && !entry->subindex &&
		   entry->index != CANOPEN_INDEX_ERROR_HISTORY &&
		   entry->type == CANOPEN_TYPE_UNSIGNED8 &&
		   !canopen_index_is_pdo_mapping(entry->index) &&
		   !(entry->flags & CANOPEN_ENTRY_WRITE)) {
		value->bits = object->subs[object->count - 1]->subindex;
		canopen_warn(r, at_draft(draft), FINDING_DEFAULT,
			     "there is no value; taken as %u, the highest sub-index",
			     (unsigned int)value->bits);
	} else {
		return false;
	}
	return true;
}

/*
 * A DCF has $NODEID worked out for its own node-ID. Undo that wherever the value is what the
 * default or the predefined connection set gives, so that the link's node-ID can win.
 */
static void make_relative(struct reader *r, const struct draft *draft,
			  const struct canopen_entry *entry, struct literal *value)
{
	uint64_t base = (value->bits - r->dict->node_id) & canopen_type_mask(entry->type);
	struct literal given;
	struct cob_id cob_id;
	bool is_cob_id = canopen_standard_cob_id(entry->index, entry->subindex, &cob_id);
	uint64_t mask = is_cob_id ? CANOPEN_COB_FRAME : UINT64_MAX;

	if (value->relative || !canopen_type_is_integer(entry->type) ||
	    canopen_draft_has_option(draft, "fixed"))
		return;
	if (canopen_literal_number(draft->text[FIELD_DEFAULT], entry->type, &given))
		given.relative = false;
	if (!r->dict->node_id) {
		if (given.relative && is_cob_id && !(value->bits & CANOPEN_COB_INVALID) &&
		    ((value->bits - given.bits) & mask) != r->node_id)
			canopen_warn(r, at_field(draft, FIELD_VALUE), FINDING_NODE_ID,
				     "the file names no node-ID, so this COB-ID stays 0x%X on any node",
				     (unsigned int)value->bits);
		return;
	}
	if ((given.relative && !((base ^ given.bits) & mask)) ||
	    (is_cob_id && cob_id.relative && (base & mask) == cob_id.value)) {
		value->bits = base;
		value->relative = true;
	}
}

/*
 * Some vendors write 180h for $NODEID+180h. Taken at its word, that is the identifier of node 0,
 * which every such device on the bus would share. A DCF or a description means what it says.
 */
static void add_node_id(struct reader *r, const struct draft *draft,
			const struct canopen_entry *entry, struct literal *value)
{
	if (value->relative || r->described || r->file_node_id.text || draft->text[FIELD_VALUE] ||
	    canopen_draft_has_option(draft, "fixed") ||
	    !canopen_cob_id_lacks_node_id(entry, value->bits))
		return;
	value->relative = true;
	canopen_warn(r, at_field(draft, FIELD_DEFAULT), FINDING_COB_ID,
		     "the COB-ID is a function code alone; taken as $NODEID+0x%X",
		     (unsigned int)value->bits);
}

/* Stores the default in @number. False if the file gives none, so that it is 0. */
bool canopen_numbers_default(struct reader *r, const struct object *object,
			     const struct draft *draft, struct canopen_entry *entry,
			     uint8_t number[8])
{
	struct literal value;
	bool given = read_value(r, draft, FIELD_VALUE, &value) ||
		     read_value(r, draft, FIELD_DEFAULT, &value);

	if (given)
		make_relative(r, draft, entry, &value);
	else
		given = supply_default(r, object, draft, entry, &value);
	add_node_id(r, draft, entry, &value);
	if (value.relative)
		entry->flags |= CANOPEN_ENTRY_DEFAULT_NODE_ID;
	canopen_bits_store(number, entry->default_size, value.bits);
	entry->default_value = number;
	return given;
}

/* False if the field gives no limit that the type can use. */
static bool read_limit(struct reader *r, const struct draft *draft, enum field field,
		       struct literal *limit)
{
	enum literal_status status = canopen_literal_number(draft->text[field], draft->type, limit);

	if (status == LITERAL_EMPTY)
		return false;
	/* -1 below an unsigned number, or 255 above an INTEGER8, excludes nothing. */
	if (status == LITERAL_OK && limit->wrapped == (field == FIELD_LOW ? -1 : 1))
		status = LITERAL_RANGE;
	if (status == LITERAL_RANGE ||
	    (!status && canopen_bits_are_nan(draft->type, limit->bits))) {
		canopen_warn(r, at_field(draft, field), FINDING_LIMITS,
			     "%s \"%s\" is beyond the range of %s and is ignored", r->keys[field],
			     canopen_quote(r, draft->text[field]), canopen_type_name(draft->type));
		return false;
	}
	return read_value(r, draft, field, limit);
}

/* Editors fill empty limits with zeros. Only the count in 1003h really takes nothing else. */
static bool limits_are_placeholders(const struct draft *draft, const struct literal *low,
				    const struct literal *high)
{
	if (low->bits || high->bits || low->relative || high->relative)
		return false;
	return !(draft->index == CANOPEN_INDEX_ERROR_HISTORY && !draft->subindex) &&
	       !canopen_draft_has_option(draft, "zero");
}

/* Whether the limits leave no value, whatever the node-ID. */
static bool limits_are_crossed(unsigned int type, const struct literal *low,
			       const struct literal *high)
{
	uint64_t mask = canopen_type_mask(type);

	for (unsigned int id = 1; id <= CANOPEN_NODE_ID_MAX; id++)
		if (!canopen_bits_above(type, (low->bits + id * low->relative) & mask,
					(high->bits + id * high->relative) & mask))
			return false;
	return true;
}

void canopen_numbers_limits(struct reader *r, const struct draft *draft,
			    struct canopen_entry *entry)
{
	struct literal low, high;
	bool has_low = read_limit(r, draft, FIELD_LOW, &low);
	bool has_high = read_limit(r, draft, FIELD_HIGH, &high);
	char texts[2][NUMBER_TEXT_SIZE];

	if (has_low && has_high && limits_are_placeholders(draft, &low, &high)) {
		canopen_warn(r, at_field(draft, FIELD_HIGH), FINDING_LIMITS,
			     "limits of 0 to 0 would forbid every other value; they are ignored");
		return;
	}
	if (has_low && has_high && limits_are_crossed(entry->type, &low, &high)) {
		canopen_warn(r, at_field(draft, FIELD_LOW), FINDING_LIMITS,
			     "LowLimit %s is above HighLimit %s; both are ignored",
			     canopen_bits_format(entry->type, low.bits, texts[0]),
			     canopen_bits_format(entry->type, high.bits, texts[1]));
		return;
	}
	if (has_low) {
		entry->low_limit = low.bits;
		entry->flags |= CANOPEN_ENTRY_LOW_LIMIT;
		entry->flags |= low.relative ? CANOPEN_ENTRY_LOW_NODE_ID : 0;
	}
	if (has_high) {
		entry->high_limit = high.bits;
		entry->flags |= CANOPEN_ENTRY_HIGH_LIMIT;
		entry->flags |= high.relative ? CANOPEN_ENTRY_HIGH_NODE_ID : 0;
	}
}
