// SPDX-License-Identifier: LGPL-2.1-or-later
/* A draft's ObjFlags, its unit, and the names of its values and bits. */
#include <errno.h>
#include <string.h>

#include "dictionary/read/reader.h"

/* Names a value or a bit. Both texts must last as long as the reader. */
void canopen_draft_label(struct reader *r, struct draft *draft, bool is_bit, const char *number,
			 const char *name, unsigned int line)
{
	struct draft_label *label = canopen_reader_alloc(r, sizeof(*label));

	if (!label)
		return;
	*label = (struct draft_label){ draft->labels, number, name, line, is_bit };
	draft->labels = label;
}

static uint32_t object_flags(struct reader *r, const struct draft *draft, bool report)
{
	const char *text = draft->text[FIELD_OBJECT_FLAGS];
	uint32_t flags = 0;

	if (text && !canopen_literal_unsigned(text, &flags) && report)
		canopen_warn(r, at_field(draft, FIELD_OBJECT_FLAGS), FINDING_VALUE,
			     "%s \"%s\" is not a number and is ignored",
			     r->keys[FIELD_OBJECT_FLAGS], canopen_quote(r, text));
	return flags;
}

/* Other tools have a key for the unit too, so a strange one is no reason to refuse a file. */
static void read_unit(struct reader *r, const struct draft *draft,
		      char unit[3 * CANOPEN_NAME_MAX + 1])
{
	const char *text = draft->text[FIELD_UNIT] ?: "";

	unit[canopen_strings_to_utf8(r, text, CANOPEN_NAME_MAX, unit)] = '\0';
	if (canopen_notes_text_is_valid(unit) && strlen(text) <= CANOPEN_NAME_MAX)
		return;
	canopen_warn(r, at_field(draft, FIELD_UNIT), FINDING_VALUE,
		     "the unit \"%s\" is no plain text of up to %d bytes and is ignored",
		     canopen_quote(r, text), CANOPEN_NAME_MAX);
	*unit = '\0';
}

/* Returns what is wrong with the label, or NULL once it is in @list. */
static const char *add_label(const struct draft_label *label, unsigned int type,
			     struct canopen_label *list, size_t *count)
{
	unsigned int width = __builtin_popcountll(canopen_type_mask(type));
	struct literal number;

	if (!canopen_type_is_integer(type) && type != CANOPEN_TYPE_BOOLEAN)
		return "cannot have a name, because the entry is no integer";
	if (canopen_literal_number(label->number, label->is_bit ? CANOPEN_TYPE_UNSIGNED8 : type,
				   &number) ||
	    number.relative || number.oddity || (label->is_bit && number.bits >= width))
		return "does not exist in the entry's type";
	if (!*label->name || !canopen_notes_text_is_valid(label->name))
		return "needs a name of plain text, with up to 255 bytes";
	for (size_t i = 0; i < *count; i++)
		if (list[i].value == number.bits)
			return "has two names";
	if (*count == CANOPEN_LABELS_MAX)
		return "passes the limit of 256 names";
	list[(*count)++] = (struct canopen_label){ number.bits, label->name };
	return NULL;
}

static void reverse(struct canopen_label *list, size_t count)
{
	for (size_t i = 0; i < count / 2; i++) {
		struct canopen_label first = list[i];

		list[i] = list[count - 1 - i];
		list[count - 1 - i] = first;
	}
}

static void read_labels(struct reader *r, const struct draft *draft, struct parsed_notes *parsed)
{
	struct canopen_notes *notes = &parsed->notes;

	for (const struct draft_label *label = draft->labels; label; label = label->earlier) {
		struct place at = { label->line, draft->index, draft->subindex, false };
		const char *fault = label->is_bit ?
			add_label(label, draft->type, parsed->bits, &notes->bit_count) :
			add_label(label, draft->type, parsed->values, &notes->value_count);

		if (fault) {
			canopen_refuse(r, at, FINDING_VALUE, "the %s \"%s\" %s",
				       label->is_bit ? "bit" : "value",
				       canopen_quote(r, label->number), fault);
			return;
		}
	}
	reverse(parsed->values, notes->value_count);
	reverse(parsed->bits, notes->bit_count);
}

/* Runs once the entry is in the dictionary. An object's ObjFlags hold for all of its entries. */
void canopen_notes_build(struct reader *r, const struct object *object, const struct draft *draft,
			 bool has_default)
{
	char unit[3 * CANOPEN_NAME_MAX + 1];
	struct parsed_notes parsed;
	int err;

	parsed.notes = (struct canopen_notes){
		.flags = has_default ? 0 : CANOPEN_NOTES_NO_DEFAULT,
		.object_flags = object_flags(r, draft, true),
		.unit = unit,
		.values = parsed.values,
		.bits = parsed.bits,
	};
	if (object->count)
		parsed.notes.object_flags |= object_flags(r, &object->self, !draft->subindex);
	/* An export sets these two only because CiA 306 has no word for "no access". */
	if (canopen_draft_has_option(draft, "no-access"))
		parsed.notes.object_flags &= ~OBJECT_FLAGS_NO_ACCESS;
	read_unit(r, draft, unit);
	read_labels(r, draft, &parsed);
	if (r->error)
		return;
	err = canopen_dictionary_set_notes(r->dict, draft->index,
					   object->count ? draft->subindex : 0, &parsed.notes);
	if (err == -E2BIG)
		canopen_reader_stop(r, at_draft(draft), -EFBIG,
				    "units and names of values pass the limit of %u KiB an entry, or %u MiB in all",
				    CANOPEN_NOTES_MAX >> 10, CANOPEN_ALL_NOTES_MAX >> 20);
	else if (err)
		canopen_reader_no_memory(r);
}
