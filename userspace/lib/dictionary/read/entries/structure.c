// SPDX-License-Identifier: LGPL-2.1-or-later
/* Gives each object its code and, if it is an array or a record, all of its entries. */
#include <errno.h>

#include "dictionary/read/reader.h"

static const char *const code_names[] = {
	[0] = "NULL",
	[CANOPEN_OBJECT_DOMAIN] = "DOMAIN",
	[CANOPEN_OBJECT_DEFTYPE] = "DEFTYPE",
	[CANOPEN_OBJECT_DEFSTRUCT] = "DEFSTRUCT",
	[CANOPEN_OBJECT_VAR] = "VAR",
	[CANOPEN_OBJECT_ARRAY] = "ARRAY",
	[CANOPEN_OBJECT_RECORD] = "RECORD",
};

static bool code_has_subs(unsigned int code)
{
	return code == CANOPEN_OBJECT_DEFSTRUCT || code == CANOPEN_OBJECT_ARRAY ||
	       code == CANOPEN_OBJECT_RECORD;
}

/* Returns -1 if the text names no object code. */
static int parse_code(const char *text)
{
	char word[WORD_SIZE];
	uint32_t code;

	if (canopen_literal_unsigned(text, &code))
		return code < LENGTH_OF(code_names) && code_names[code] ? (int)code : -1;
	canopen_literal_word(text, word);
	for (code = 0; code < LENGTH_OF(code_names); code++)
		if (code_names[code] && same_word(word, code_names[code]))
			return code;
	return -1;
}

/* Returns 0 for an object that holds nothing. */
static unsigned int find_code(struct reader *r, const struct object *object)
{
	const struct draft *self = &object->self;
	const char *text = self->text[FIELD_OBJECT_TYPE];
	struct place at = at_field(self, FIELD_OBJECT_TYPE);
	unsigned int shape = !object->count ? CANOPEN_OBJECT_VAR :
			     self->text[FIELD_COMPACT] ? CANOPEN_OBJECT_ARRAY :
			     CANOPEN_OBJECT_RECORD;
	int code = text ? parse_code(text) : (int)shape;

	if (!self->line) {
		at.line = object->subs[0]->line;
		canopen_warn(r, at, FINDING_STRUCTURE,
			     "there are entries but no section for the object; taken as a RECORD");
	} else if (!code && !object->count && !self->text[FIELD_ACCESS]) {
		canopen_warn(r, at, FINDING_STRUCTURE,
			     "a NULL object holds no data; it is left out");
		return 0;
	} else if (code <= 0 || (object->count && !code_has_subs(code))) {
		canopen_warn(r, at, FINDING_STRUCTURE,
			     "ObjectType \"%s\" does not fit the object; taken as %s",
			     canopen_quote(r, text), code_names[shape]);
		return shape;
	}
	return code;
}

/* [1016Name] and [1016Value] can speak of entries that nothing defines. */
static void drop_undefined_subs(struct reader *r, struct object *object)
{
	unsigned int kept = 0;

	for (unsigned int i = 0; i < object->count; i++) {
		struct draft *sub = object->subs[i];
		enum field field = sub->text[FIELD_VALUE] ? FIELD_VALUE : FIELD_NAME;

		if (sub->line || (!sub->subindex && object->self.text[FIELD_COMPACT]))
			object->subs[kept++] = sub;
		else
			canopen_warn(r, at_field(sub, field), FINDING_STRUCTURE,
				     "there is no such entry; the line is ignored");
	}
	r->sub_count -= object->count - kept;
	object->count = kept;
}

static void check_sub_number(struct reader *r, const struct object *object)
{
	const struct draft *self = &object->self;
	const char *text = self->text[FIELD_SUB_NUMBER];
	/* CiA 306 leaves sub-index FFh out of the count, and not every editor follows. */
	bool has_last = object->count && object->subs[object->count - 1]->subindex == UINT8_MAX;
	uint32_t declared;

	if (!text || self->text[FIELD_COMPACT] ||
	    (canopen_literal_unsigned(text, &declared) &&
	     (declared == object->count || (has_last && declared + 1 == object->count))))
		return;
	canopen_warn(r, at_field(self, FIELD_SUB_NUMBER), FINDING_COUNT,
		     "SubNumber is %s, but the entries described are %u", canopen_quote(r, text),
		     object->count);
}

/* A mapping ends before its first empty entry. */
static unsigned int count_mapped(struct reader *r, unsigned int index)
{
	for (unsigned int count = 0; count < CANOPEN_MAPPING_MAX; count++) {
		const struct draft *sub = canopen_draft_find(r, index, count + 1);
		uint32_t value;

		if (!sub ||
		    !canopen_literal_unsigned(sub->text[canopen_draft_value_field(sub)], &value) ||
		    !value)
			return count;
	}
	return CANOPEN_MAPPING_MAX;
}

/* Sub-index 0 counts what is in use in 1003h and in a mapping, and elsewhere what exists. */
static void add_sub_zero(struct reader *r, struct object *object)
{
	const struct draft *self = &object->self;
	unsigned int count = object->count ? object->subs[object->count - 1]->subindex : 0;
	struct draft *zero = canopen_draft_sub(r, self->index, 0);
	const char *access = "ro";

	if (!zero || zero->line)
		return;
	if (self->index == CANOPEN_INDEX_ERROR_HISTORY) {
		count = 0;
		access = "rw";
	} else if (canopen_index_is_pdo_mapping(self->index)) {
		count = count_mapped(r, self->index);
		access = (object->count > 1 ? object->subs[1]->text[FIELD_ACCESS] : NULL) ?: "rw";
	}
	zero->line = self->line ?: object->subs[object->count - 1]->line;
	zero->text[FIELD_NAME] = zero->text[FIELD_NAME] ?: "Number of entries";
	zero->text[FIELD_DATA_TYPE] = "5";
	zero->text[FIELD_ACCESS] = access;
	zero->text[FIELD_DEFAULT] = canopen_reader_print(r, "%u", count);
	if (!self->text[FIELD_COMPACT])
		canopen_warn(r, at_draft(zero), FINDING_STRUCTURE,
			     "sub-index 0 is missing; it is added with the value %u", count);
}

static bool complete_object(struct reader *r, struct object *object)
{
	canopen_compact_expand(r, object);
	drop_undefined_subs(r, object);
	if (!object->count && !object->self.line)
		return false;
	object->code = find_code(r, object);
	if (!object->code)
		return false;
	check_sub_number(r, object);
	if (code_has_subs(object->code))
		add_sub_zero(r, object);
	return true;
}

void canopen_structure_complete(struct reader *r)
{
	size_t entries = 0;

	canopen_compact_add_pdos(r);
	for (unsigned int index = 1; index < OBJECT_INDICES && !r->stopped; index++) {
		struct object *object = r->objects[index];

		if (!object)
			continue;
		if (!complete_object(r, object)) {
			r->objects[index] = NULL;
			continue;
		}
		entries += object->count ?: 1;
		if (entries > CANOPEN_ENTRIES_MAX)
			canopen_reader_stop(r, at_draft(&object->self), -EFBIG,
					    "the dictionary passes the limit of %u entries",
					    CANOPEN_ENTRIES_MAX);
	}
	if (!entries)
		canopen_refuse(r, at_line(0), FINDING_FILE,
			       "the file describes no objects; is it a CANopen EDS, DCF, XDD or XDC file?");
}
