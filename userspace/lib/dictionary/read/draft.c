// SPDX-License-Identifier: LGPL-2.1-or-later
/* Drafts: objects and entries with their fields as the file spells them. */
#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "reader.h"

/* In letters: the keys that may be a field's with a slip in it, and the slip. */
#define KEY_MIN		7
#define KEY_MAX		24
#define SLIP_MAX	2

bool canopen_reader_charge(struct reader *r, size_t size)
{
	if (size > READER_MEMORY_MAX || r->memory + size > READER_MEMORY_MAX) {
		canopen_reader_stop(r, at_line(0), -EFBIG,
				    "reading the file would pass the limit of %u MiB of memory",
				    READER_MEMORY_MAX >> 20);
		return false;
	}
	r->memory += size;
	return true;
}

/* Zeroed memory that lasts as long as the reader. A failure has been reported. */
void *canopen_reader_alloc(struct reader *r, size_t size)
{
	void *memory;

	if (!canopen_reader_charge(r, (size + 7) & ~(size_t)7))
		return NULL;
	memory = canopen_arena_alloc(&r->arena, size);
	if (!memory) {
		canopen_reader_no_memory(r);
		return NULL;
	}
	return memset(memory, 0, size);
}

/* The text of a field that the file only implies. */
const char *canopen_reader_print(struct reader *r, const char *format, ...)
{
	char text[2 * CANOPEN_NAME_MAX], *copy;
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	copy = canopen_reader_alloc(r, strlen(text) + 1);
	return copy ? strcpy(copy, text) : NULL;
}

/* Finds or adds an object. */
struct object *canopen_draft_object(struct reader *r, unsigned int index)
{
	struct object *object = r->objects[index];

	if (object)
		return object;
	object = canopen_reader_alloc(r, sizeof(*object));
	if (!object)
		return NULL;
	object->self.index = index;
	object->self.subindex = WHOLE_OBJECT;
	r->objects[index] = object;
	return object;
}

static unsigned int sub_position(const struct object *object, int subindex)
{
	unsigned int low = 0, high = object->count;

	while (low < high) {
		unsigned int middle = (low + high) / 2;

		if (object->subs[middle]->subindex < subindex)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static struct draft *find_sub(const struct object *object, int subindex)
{
	unsigned int at = sub_position(object, subindex);

	return at < object->count && object->subs[at]->subindex == subindex ?
	       object->subs[at] : NULL;
}

static bool make_room(struct reader *r, struct object *object)
{
	unsigned int room = object->room ? 2 * object->room : 2;
	struct draft **subs;

	if (object->count < object->room)
		return true;
	subs = canopen_reader_alloc(r, room * sizeof(*subs));
	if (!subs)
		return false;
	if (object->count)
		memcpy(subs, object->subs, object->count * sizeof(*subs));
	object->subs = subs;
	object->room = room;
	return true;
}

/* Finds or adds an entry of an array or record. */
struct draft *canopen_draft_sub(struct reader *r, unsigned int index, unsigned int subindex)
{
	struct object *object = canopen_draft_object(r, index);
	struct draft *draft = object ? find_sub(object, subindex) : NULL;
	unsigned int at;

	if (draft || !object)
		return draft;
	if (r->sub_count++ >= CANOPEN_ENTRIES_MAX) {
		canopen_reader_stop(r, at_draft(&object->self), -EFBIG,
				    "the dictionary passes the limit of %u entries",
				    CANOPEN_ENTRIES_MAX);
		return NULL;
	}
	draft = canopen_reader_alloc(r, sizeof(*draft));
	if (!draft || !make_room(r, object))
		return NULL;
	draft->index = index;
	draft->subindex = subindex;
	at = sub_position(object, subindex);
	memmove(&object->subs[at + 1], &object->subs[at],
		(object->count++ - at) * sizeof(*object->subs));
	object->subs[at] = draft;
	return draft;
}

/* The draft that describes an entry, be it a plain variable, or NULL. */
struct draft *canopen_draft_find(struct reader *r, unsigned int index, unsigned int subindex)
{
	struct object *object = r->objects[index];

	if (!object)
		return NULL;
	if (!object->count)
		return subindex ? NULL : &object->self;
	return find_sub(object, subindex);
}

/* Notes the section or element that describes a draft. */
void canopen_draft_open(struct reader *r, struct draft *draft, unsigned int line)
{
	struct place at = { line, draft->index, draft->subindex, false };

	if (draft->line)
		canopen_warn(r, at, FINDING_REPEAT,
			     "already described on line %u; the two are merged", draft->line);
	else
		draft->line = line;
}

/* How many letters lie between the start and the end that two words share, in the longer one. */
static size_t letters_apart(const char *a, const char *b)
{
	size_t a_length, b_length;

	while (*a && ascii_lower(*a) == ascii_lower(*b)) {
		a++;
		b++;
	}
	a_length = strlen(a);
	b_length = strlen(b);
	while (a_length && b_length &&
	       ascii_lower(a[a_length - 1]) == ascii_lower(b[b_length - 1])) {
		a_length--;
		b_length--;
	}
	return a_length > b_length ? a_length : b_length;
}

/* Vendors add keys of their own, so only one that looks like a slip is worth a warning. */
static enum field misspelt_field(struct reader *r, struct place at, const char *key)
{
	char letters[KEY_MAX + 1], *end = letters;

	if (strnlen(key, KEY_MAX + 1) > KEY_MAX)
		return FIELDS;
	for (const char *c = key; *c; c++)
		if (!strchr(" \t_-", *c))
			*end++ = *c;
	*end = '\0';
	for (enum field field = 0; field < FIELDS && end - letters >= KEY_MIN; field++) {
		size_t apart = r->keys[field] ? letters_apart(letters, r->keys[field]) : SIZE_MAX;

		if (apart > SLIP_MAX)
			continue;
		canopen_warn(r, at, FINDING_SYNTAX,
			     apart ? "\"%s\" is unknown and ignored; should it be %s?" :
				     "\"%s\" is taken as %s",
			     canopen_quote(r, key), r->keys[field]);
		return apart ? FIELDS : field;
	}
	return FIELDS;
}

/* Returns the field that a key or attribute names, or FIELDS. */
enum field canopen_draft_field(struct reader *r, const struct draft *draft, const char *key,
			       unsigned int line)
{
	for (enum field field = 0; field < FIELDS; field++)
		if (r->keys[field] && same_word(key, r->keys[field]))
			return field;
	return misspelt_field(r, (struct place){ line, draft->index, draft->subindex, false }, key);
}

static bool is_read_only(const char *access)
{
	return same_word(access, "ro") || same_word(access, "const");
}

/* No master could tell the difference. */
static bool is_slight_change(const struct draft *draft, enum field field, const char *text)
{
	if (field == FIELD_ACCESS)
		return is_read_only(draft->text[field]) && is_read_only(text);
	return field == FIELD_NAME || field == FIELD_SUB_NUMBER || field == FIELD_OBJECT_FLAGS ||
	       field == FIELD_UNIT;
}

static bool same_meaning(const struct draft *draft, enum field field, const char *text)
{
	char first[WORD_SIZE], second[WORD_SIZE];
	struct literal a, b;
	uint32_t type;

	if (!strcmp(draft->text[field], text))
		return true;
	if (field == FIELD_NAME)
		return false;
	if (field < FIELD_DEFAULT || field == FIELD_MAPPING || field > FIELD_VALUE ||
	    !canopen_literal_unsigned(draft->text[FIELD_DATA_TYPE], &type))
		type = CANOPEN_TYPE_UNSIGNED64;
	if (!canopen_type_size(type))
		return false;
	if (!canopen_literal_number(draft->text[field], type, &a) &&
	    !canopen_literal_number(text, type, &b))
		return a.bits == b.bits && a.relative == b.relative;
	return canopen_literal_word(draft->text[field], first) &&
	       canopen_literal_word(text, second) && !strcmp(first, second);
}

/* Of two values for one field, Windows takes the first and most libraries the last. */
void canopen_draft_set(struct reader *r, struct draft *draft, enum field field, const char *text,
		       unsigned int line)
{
	struct place at = { line, draft->index, draft->subindex, false };

	if (!draft->text[field]) {
		draft->text[field] = text;
		draft->lines[field] = line;
	} else if (same_meaning(draft, field, text)) {
		canopen_warn(r, at, FINDING_REPEAT, "%s repeats line %u", r->keys[field],
			     draft->lines[field]);
	} else if (is_slight_change(draft, field, text)) {
		canopen_warn(r, at, FINDING_REPEAT, "%s differs from line %u, which is kept",
			     r->keys[field], draft->lines[field]);
	} else {
		canopen_refuse(r, at, FINDING_REPEAT,
			       "%s is \"%s\" here but \"%s\" on line %u; remove one",
			       r->keys[field], canopen_quote(r, text),
			       canopen_quote(r, draft->text[field]), draft->lines[field]);
	}
}

enum field canopen_draft_value_field(const struct draft *draft)
{
	return draft->text[FIELD_VALUE] ? FIELD_VALUE : FIELD_DEFAULT;
}

/* The options are words with commas between, and say what CiA 306 has no key for. */
bool canopen_draft_has_option(const struct draft *draft, const char *option)
{
	char word[WORD_SIZE];

	if (!canopen_literal_word(draft->text[FIELD_OPTIONS], word))
		return false;
	for (const char *at = word; *at; at += *at != '\0') {
		size_t length = strspn(at, "abcdefghijklmnopqrstuvwxyz-");

		if (length == strlen(option) && !strncmp(at, option, length))
			return true;
		at += length;
	}
	return false;
}
