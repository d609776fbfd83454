// SPDX-License-Identifier: LGPL-2.1-or-later
/* Names, and the defaults of strings and domains. */
#include <stdlib.h>
#include <string.h>

#include "dictionary/read/reader.h"

static bool is_legacy(const struct reader *r, const char *text, size_t size)
{
	return r->legacy && canopen_utf8_valid_prefix(text, size) < size;
}

/* @out needs three times @size. With NULL there, this only gives the length. */
static size_t convert(const char *text, size_t size, bool legacy, char *out)
{
	size_t length = 0;
	char spare[4];

	if (!legacy) {
		if (out)
			memcpy(out, text, size);
		return size;
	}
	for (size_t i = 0; i < size; i++)
		length += canopen_utf8_encode(canopen_windows1252_point(text[i]),
					      out ? out + length : spare);
	return length;
}

/* Converts at most @most bytes from the start of @text. @out needs three times as many. */
size_t canopen_strings_to_utf8(const struct reader *r, const char *text, size_t most, char *out)
{
	size_t size = canopen_utf8_cut(text, strnlen(text, most + 1), most);

	return convert(text, size, is_legacy(r, text, size), out);
}

/* Undoes the \xNN of an export, in place. */
size_t canopen_strings_unescape(char *text, size_t size)
{
	size_t length = 0;

	for (size_t i = 0; i < size; i++) {
		if (size - i >= 4 && text[i] == '\\' && ascii_lower(text[i + 1]) == 'x' &&
		    hex_digit(text[i + 2]) >= 0 && hex_digit(text[i + 3]) >= 0) {
			text[length++] = hex_digit(text[i + 2]) << 4 | hex_digit(text[i + 3]);
			i += 3;
		} else {
			text[length++] = text[i];
		}
	}
	return length;
}

void canopen_strings_name(struct reader *r, const struct draft *draft,
			  char name[CANOPEN_NAME_MAX + 1])
{
	enum { MOST = ESCAPED_SIZE(CANOPEN_NAME_MAX + 1) };
	char text[3 * MOST];
	size_t size = canopen_strings_to_utf8(r, draft->text[FIELD_NAME] ?: "", MOST, text);

	if (!draft->text[FIELD_NAME] && draft->line)
		canopen_warn(r, at_draft(draft), FINDING_NAME, "the name is missing");
	if (canopen_draft_has_option(draft, "escaped"))
		size = canopen_strings_unescape(text, size);
	if (size > CANOPEN_NAME_MAX) {
		canopen_warn(r, at_field(draft, FIELD_NAME), FINDING_NAME,
			     "the name is cut to the limit of %u bytes", CANOPEN_NAME_MAX);
		size = canopen_utf8_cut(text, size, CANOPEN_NAME_MAX);
	}
	memcpy(name, text, size);
	name[size] = '\0';
}

static bool is_hex(const struct draft *draft)
{
	return canopen_type_kind(draft->type) == CANOPEN_KIND_BYTES ||
	       canopen_draft_has_option(draft, "hex");
}

/* How long the value will be, found without the memory to hold it. */
size_t canopen_strings_measure(const struct reader *r, const struct draft *draft)
{
	const char *text = draft->text[canopen_draft_value_field(draft)] ?: "";
	size_t size = strlen(text), count = 0;
	bool legacy;

	if (is_hex(draft)) {
		for (size_t i = 0; i < size; i++)
			count += hex_digit(text[i]) >= 0 && ascii_lower(text[i + 1]) != 'x';
		return count / 2;
	}
	legacy = is_legacy(r, text, size);
	if (draft->type == CANOPEN_TYPE_UNICODE_STRING) {
		for (size_t i = 0; i < size && !legacy; i++)
			count += ((text[i] & 0xc0) != 0x80) + ((uint8_t)text[i] >= 0xf0);
		return 2 * (legacy ? size : count);
	}
	if (canopen_draft_has_option(draft, "escaped"))
		for (size_t i = 0; i < size; i++)
			count += text[i] == '\\' && size - i >= 4;
	size = convert(text, size, legacy, NULL);
	return size - (3 * count < size ? 3 * count : size);
}

static bool make_scratch(struct reader *r, size_t size)
{
	if (size < r->scratch_size)
		return true;
	free(r->scratch);
	r->scratch = malloc(size + 1);
	r->scratch_size = r->scratch ? size + 1 : 0;
	if (!r->scratch)
		canopen_reader_no_memory(r);
	return r->scratch;
}

/* Text that never was meant as bytes is passed over. Hex with a digit too few is not. */
static size_t read_hex(struct reader *r, const struct draft *draft, enum field field)
{
	const char *text = draft->text[field];
	size_t length = strcspn(text, ";#");
	ssize_t size;

	if (!make_scratch(r, length))
		return 0;
	/* Each byte is stored behind the digits that gave it, so one buffer serves for both. */
	memcpy(r->scratch, text, length);
	r->scratch[length] = '\0';
	size = canopen_hex_parse(r->scratch, (uint8_t *)r->scratch, length);
	if (size >= 0) {
		if (size > 1 && after_prefix(text, "0x") && hex_digit(text[4]) >= 0)
			canopen_warn(r, at_field(draft, field), FINDING_VALUE,
				     "%s \"%s\" looks like a number; taken as bytes in the order written",
				     r->keys[field], canopen_quote(r, text));
		return size;
	}
	if (strspn(text, "0123456789abcdefABCDEFxX \t") >= length &&
	    strspn(text, "0xX \t") < length)
		canopen_refuse_unless_lenient(r, at_field(draft, field), FINDING_VALUE, "as empty",
					      "%s \"%s\" needs two hex digits for each byte",
					      r->keys[field], canopen_quote(r, text));
	else
		canopen_warn(r, at_field(draft, field), FINDING_VALUE,
			     "%s \"%s\" is not a row of hex bytes and is ignored", r->keys[field],
			     canopen_quote(r, text));
	return 0;
}

static size_t read_text(struct reader *r, const struct draft *draft, enum field field)
{
	bool unicode = draft->type == CANOPEN_TYPE_UNICODE_STRING;
	const char *text = draft->text[field];
	size_t size = strlen(text);
	ssize_t length;
	char *utf8;

	if (draft->commented & 1 << field)
		canopen_warn(r, at_field(draft, field), FINDING_VALUE,
			     "the end of the line is taken as a comment; quote the string to keep it");
	/* Room for UTF-8, and ahead of that for UTF-16. */
	if (!make_scratch(r, (unicode ? 5 : 3) * size))
		return 0;
	utf8 = r->scratch + (unicode ? 2 * size : 0);
	length = convert(text, size, is_legacy(r, text, size), utf8);
	if (canopen_draft_has_option(draft, "escaped"))
		length = canopen_strings_unescape(utf8, length);
	if (unicode)
		length = canopen_utf8_to_utf16(utf8, length, (uint8_t *)r->scratch, 2 * size);
	if (length >= 0)
		return length;
	canopen_refuse_unless_lenient(r, at_field(draft, field), FINDING_VALUE, "as empty",
				      "%s is not valid Unicode", r->keys[field]);
	return 0;
}

static void read_capacity(struct reader *r, const struct draft *draft, struct canopen_entry *entry)
{
	const char *text = draft->text[FIELD_CAPACITY];

	if (text && (!canopen_literal_unsigned(text, &entry->capacity) ||
		     entry->capacity < entry->default_size || entry->capacity > CANOPEN_VALUE_MAX))
		canopen_refuse(r, at_field(draft, FIELD_CAPACITY), FINDING_VALUE,
			       "%s \"%s\" is not between the value's length and %u",
			       r->keys[FIELD_CAPACITY], canopen_quote(r, text), CANOPEN_VALUE_MAX);
}

/* The default lies in the reader's scratch buffer until the next call. */
void canopen_strings_default(struct reader *r, const struct draft *draft,
			     struct canopen_entry *entry)
{
	enum field field = canopen_draft_value_field(draft);
	enum field limit = draft->text[FIELD_LOW] ? FIELD_LOW : FIELD_HIGH;

	if (draft->text[field]) {
		entry->default_size = (is_hex(draft) ? read_hex : read_text)(r, draft, field);
		entry->default_value = r->scratch;
	}
	if (draft->text[limit])
		canopen_warn(r, at_field(draft, limit), FINDING_LIMITS,
			     "limits mean nothing for %s and are ignored",
			     canopen_type_name(draft->type));
	read_capacity(r, draft, entry);
}
