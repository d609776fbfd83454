// SPDX-License-Identifier: LGPL-2.1-or-later
/* A draft's data type, access rights and mappability. */
#include <string.h>

#include "dictionary/read/reader.h"

#define FIRST_COMPLEX_TYPE	0x20
#define FIRST_RANGE_TYPE	0xa0

#define READ_WRITE		(CANOPEN_ENTRY_READ | CANOPEN_ENTRY_WRITE)

static bool parse_type(const char *text, uint32_t *type)
{
	char word[WORD_SIZE];
	uint64_t hex;

	if (canopen_literal_unsigned(text, type))
		return true;
	if (!canopen_literal_word(text, word))
		return false;
	for (*type = 1; *type < FIRST_COMPLEX_TYPE; ++*type)
		if (canopen_type_name(*type) && same_word(word, canopen_type_name(*type)))
			return true;
	/* Like 001B: it has a letter, so it cannot be decimal or octal. */
	if (strlen(word) > 4 || canopen_digits_parse(word, strlen(word), 16, &hex))
		return false;
	*type = hex;
	return true;
}

/* The type that an entry must have although it names none, or 0. */
static unsigned int implied_type(const struct object *object, const struct draft *draft)
{
	uint32_t type = canopen_standard_type(draft->index, object->count ? draft->subindex : 0);

	if (type)
		return type;
	if (draft->subindex == 0)
		return CANOPEN_TYPE_UNSIGNED8;
	if (object->code == CANOPEN_OBJECT_DEFTYPE)
		return CANOPEN_TYPE_UNSIGNED32;
	if (object->code != CANOPEN_OBJECT_ARRAY)
		return 0;
	if (parse_type(object->self.text[FIELD_DATA_TYPE], &type) && canopen_type_name(type))
		return type;
	return object->subs[1]->type;
}

/* CanFestival describes a number with limits as a type: its basic type, least and greatest. */
static unsigned int range_type(struct reader *r, struct draft *draft, unsigned int index)
{
	const struct draft *base =
		index >= FIRST_RANGE_TYPE ? canopen_draft_find(r, index, 1) : NULL;
	uint32_t type;

	if (!base || r->objects[index]->code == CANOPEN_OBJECT_DEFSTRUCT ||
	    !canopen_literal_unsigned(base->text[FIELD_DEFAULT], &type) || !canopen_type_name(type))
		return 0;
	for (enum field field = FIELD_LOW; field <= FIELD_HIGH; field++) {
		const struct draft *limit = canopen_draft_find(r, index, 2 + field - FIELD_LOW);

		if (limit && !draft->text[field] && canopen_type_size(type)) {
			draft->text[field] = limit->text[FIELD_DEFAULT];
			draft->lines[field] = limit->lines[FIELD_DEFAULT];
		}
	}
	return type;
}

void canopen_attributes_find_type(struct reader *r, const struct object *object,
				  struct draft *draft)
{
	const char *text = draft->text[FIELD_DATA_TYPE];
	struct place at = at_field(draft, FIELD_DATA_TYPE);
	uint32_t type;

	/* Some editors write 0 where no type was chosen. */
	if (canopen_literal_unsigned(text, &type) && !type)
		text = NULL;
	if (!text && object->code == CANOPEN_OBJECT_DOMAIN) {
		draft->type = CANOPEN_TYPE_DOMAIN;
	} else if (!text) {
		draft->type = implied_type(object, draft);
		if (draft->type)
			canopen_warn(r, at, FINDING_TYPE, "DataType is missing; taken as %s",
				     canopen_type_name(draft->type));
		else
			canopen_refuse(r, at, FINDING_TYPE, "DataType is missing");
	} else if (!parse_type(text, &type) || type >= CANOPEN_INDEX_COMMUNICATION ||
		   (type < FIRST_COMPLEX_TYPE && !canopen_type_name(type))) {
		canopen_refuse(r, at, FINDING_TYPE, "DataType \"%s\" is no data type of CiA 301",
			       canopen_quote(r, text));
	} else {
		draft->type = type < FIRST_COMPLEX_TYPE ? type : range_type(r, draft, type);
		if (draft->type)
			return;
		draft->type = CANOPEN_TYPE_DOMAIN;
		canopen_warn(r, at, FINDING_TYPE,
			     "DataType 0x%04X is no basic type; the entry is taken as a DOMAIN",
			     type);
	}
}

/* Leaves only letters, so that "R/W" and "read-only" are understood. */
static void keep_letters(char *word)
{
	char *out = word;

	for (; *word; word++)
		if (!strchr(" /-_", *word))
			*out++ = *word;
	*out = '\0';
}

static uint32_t access_flags(struct reader *r, const struct object *object,
			     const struct draft *draft)
{
	static const struct {
		const char *names[3];	/* in CiA 306, in CiA 311, and in the wild */
		uint32_t flags;
	} rights[] = {
		{ { "rw", "readwrite", "wr" }, READ_WRITE },
		{ { "ro", "read", "readonly" }, CANOPEN_ENTRY_READ },
		{ { "const", "constant", "c" }, CANOPEN_ENTRY_READ | CANOPEN_ENTRY_CONST },
		{ { "wo", "write", "writeonly" }, CANOPEN_ENTRY_WRITE },
		{ { "rwr", "readwriteinput", "rwr" }, READ_WRITE | CANOPEN_ENTRY_PROCESS_INPUT },
		{ { "rww", "readwriteoutput", "rww" }, READ_WRITE | CANOPEN_ENTRY_PROCESS_OUTPUT },
		{ { "r", "r", "r" }, CANOPEN_ENTRY_READ },
		{ { "w", "w", "w" }, CANOPEN_ENTRY_WRITE },
		{ { "none", "noaccess", "none" }, 0 },
	};
	const char *text = draft->text[FIELD_ACCESS];
	struct place at = at_field(draft, FIELD_ACCESS);
	char word[WORD_SIZE];

	if (!text && object->code == CANOPEN_OBJECT_DOMAIN)
		return READ_WRITE;
	if (!text) {
		canopen_warn(r, at, FINDING_ACCESS, "AccessType is missing; taken as ro");
		return CANOPEN_ENTRY_READ;
	}
	canopen_literal_word(text, word);
	keep_letters(word);
	for (size_t i = 0; i < LENGTH_OF(rights); i++)
		for (size_t k = 0; k < LENGTH_OF(rights[i].names); k++)
			if (!strcmp(word, rights[i].names[k]))
				return rights[i].flags;
	/* Editors write these for an entry that the bus may not touch. */
	if (!strcmp(word, "unknown") || !strcmp(word, "undefined") || !strcmp(word, "na")) {
		canopen_warn(r, at, FINDING_ACCESS, "AccessType \"%s\" is taken as no access",
			     canopen_quote(r, text));
		return 0;
	}
	canopen_refuse_unless_lenient(r, at, FINDING_ACCESS, "as ro",
				      "AccessType \"%s\" is none of ro, wo, rw, rwr, rww and const",
				      canopen_quote(r, text));
	return CANOPEN_ENTRY_READ;
}

/* CiA 311 says with the direction of the mapping what CiA 306 says with rwr and rww. */
static uint32_t mapping_flags(struct reader *r, const struct draft *draft, uint32_t access)
{
	const char *text = draft->text[FIELD_MAPPING];
	uint32_t directions = canopen_access_directions(access);
	struct literal literal;
	char word[WORD_SIZE];

	switch (canopen_literal_number(text, CANOPEN_TYPE_BOOLEAN, &literal)) {
	case LITERAL_EMPTY:
	case LITERAL_OK:
		return literal.bits ? directions : 0;
	case LITERAL_RANGE:
		canopen_warn(r, at_field(draft, FIELD_MAPPING), FINDING_VALUE,
			     "PDOMapping \"%s\" is taken as 1", canopen_quote(r, text));
		return directions;
	default:
		break;
	}
	canopen_literal_word(text, word);
	if (!strcmp(word, "tpdo"))
		return directions | (access == READ_WRITE ? CANOPEN_ENTRY_PROCESS_INPUT : 0);
	if (!strcmp(word, "rpdo"))
		return directions | (access == READ_WRITE ? CANOPEN_ENTRY_PROCESS_OUTPUT : 0);
	if (!strcmp(word, "optional") || !strcmp(word, "default"))
		return directions;
	canopen_refuse_unless_lenient(r, at_field(draft, FIELD_MAPPING), FINDING_VALUE,
				      "as not mappable", "PDOMapping \"%s\" is neither 0 nor 1",
				      canopen_quote(r, text));
	return 0;
}

static uint32_t storing_flags(struct reader *r, const struct draft *draft, uint32_t access)
{
	uint32_t flags = canopen_draft_has_option(draft, "no-store") ? CANOPEN_ENTRY_NO_STORE : 0;

	if (!canopen_draft_has_option(draft, "store"))
		return flags;
	if (flags || (access & CANOPEN_ENTRY_CONST))
		canopen_refuse(r, at_field(draft, FIELD_OPTIONS), FINDING_VALUE,
			       "the entry is to be stored, but is also %s",
			       flags ? "no-store" : "const");
	return CANOPEN_ENTRY_STORE;
}

uint32_t canopen_attributes_flags(struct reader *r, const struct object *object,
				  const struct draft *draft)
{
	uint32_t flags = access_flags(r, object, draft), stated;

	/* An export calls such an entry ro. Whoever has changed that since means it. */
	if (flags == CANOPEN_ENTRY_READ && canopen_draft_has_option(draft, "no-access"))
		flags = 0;
	flags |= mapping_flags(r, draft, flags);
	flags |= storing_flags(r, draft, flags);
	if (canopen_draft_has_option(draft, "needs-claim"))
		flags |= CANOPEN_ENTRY_NEEDS_CLAIM;
	stated = (canopen_draft_has_option(draft, "rpdo") ? CANOPEN_ENTRY_RPDO : 0) |
		 (canopen_draft_has_option(draft, "tpdo") ? CANOPEN_ENTRY_TPDO : 0);
	return stated ? (flags & ~ENTRY_MAPPABLE) | stated : flags;
}
