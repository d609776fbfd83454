// SPDX-License-Identifier: GPL-2.0
/* Printing JSON that is valid UTF-8, and harmless on a terminal. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "json.h"

#define REPLACEMENT "\xef\xbf\xbd"

/* Returns the length of the UTF-8 character at @text, or 0 if there is none. */
static size_t character_size(const unsigned char *text, size_t size)
{
	size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
	unsigned char low = text[0] == 0xe0 ? 0xa0 : text[0] == 0xf0 ? 0x90 : 0x80;
	unsigned char high = text[0] == 0xed ? 0x9f : text[0] == 0xf4 ? 0x8f : 0xbf;

	if (text[0] < 0x80)
		return 1;
	if (text[0] < 0xc2 || text[0] > 0xf4 || size < length || text[1] < low || text[1] > high)
		return 0;
	for (size_t i = 2; i < length; i++)
		if ((text[i] & 0xc0) != 0x80)
			return 0;
	return length;
}

/* Copies @text as valid UTF-8, and updates *@size. */
static char *repair(const char *text, size_t *size)
{
	const unsigned char *in = (const unsigned char *)text, *end = in + *size;
	char *copy = cli_need(malloc(*size * strlen(REPLACEMENT) + 1)), *out = copy;

	while (in < end) {
		size_t length = character_size(in, end - in);

		if (length)
			out = mempcpy(out, in, length);
		else
			out = stpcpy(out, REPLACEMENT);
		in += length ?: 1;
	}
	*out = '\0';
	*size = out - copy;
	return copy;
}

struct json_object *cli_json_text(const char *text, size_t size)
{
	char *valid = repair(text, &size);
	struct json_object *string = cli_need(json_object_new_string_len(valid, size));

	free(valid);
	return string;
}

struct json_object *cli_json_add(struct json_object *object, const char *key,
				 struct json_object *member)
{
	return cli_need(json_object_object_add(object, key, cli_need(member)) ? NULL : member);
}

void cli_json_add_text(struct json_object *object, const char *key, const char *text)
{
	cli_json_add(object, key, cli_json_text(text, strlen(text)));
}

void cli_json_add_int(struct json_object *object, const char *key, int64_t value)
{
	cli_json_add(object, key, json_object_new_int64(value));
}

void cli_json_add_bool(struct json_object *object, const char *key, bool value)
{
	cli_json_add(object, key, json_object_new_boolean(value));
}

struct json_object *cli_json_append(struct json_object *array, struct json_object *member)
{
	return cli_need(json_object_array_add(array, cli_need(member)) ? NULL : member);
}

/* json-c escapes ASCII's controls alone, but a terminal obeys others too. All are below U+10000. */
static size_t put_json_character(const unsigned char *text)
{
	size_t length = character_size(text, strnlen((const char *)text, 4));
	char *escaped = cli_need(canopen_text_escape(text, length));
	unsigned int point = length == 1 ? text[0] : text[0] & 0x7f >> length;

	for (size_t i = 1; i < length; i++)
		point = point << 6 | (text[i] & 0x3f);
	if (*escaped == '\\')
		printf("\\u%04x", point);
	else
		fputs(escaped, stdout);
	free(escaped);
	return length ?: 1;
}

void cli_json_print(struct json_object *object)
{
	int style = JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE;
	const unsigned char *text = cli_need((char *)json_object_to_json_string_ext(object, style));

	while (*text) {
		if (*text <= '~')
			putchar_unlocked(*text++);
		else
			text += put_json_character(text);
	}
	putchar('\n');
	json_object_put(object);
}
