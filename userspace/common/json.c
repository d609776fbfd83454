// SPDX-License-Identifier: GPL-2.0
/* Printing JSON that is valid UTF-8, and harmless on a terminal. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../lib/dictionary/text.h"
#include "json.h"

#define REPLACEMENT "\xef\xbf\xbd"

/* Copies @text as valid UTF-8, and updates *@size. */
static char *repair(const char *text, size_t *size)
{
	const char *in = text, *end = in + *size;
	char *copy = cli_need(malloc(*size * strlen(REPLACEMENT) + 1)), *out = copy;

	while (in < end) {
		uint32_t point;
		size_t length = canopen_utf8_decode(in, end - in, &point);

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
static size_t put_json_character(const char *text)
{
	uint32_t point;
	size_t length = canopen_utf8_decode(text, strnlen(text, 4), &point);

	if (length && !canopen_point_is_harmless(point))
		printf("\\u%04x", point);
	else
		fwrite(text, 1, length, stdout);
	return length ?: 1;
}

void cli_json_print(struct json_object *object)
{
	int style = JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE;
	const char *text = cli_need((char *)json_object_to_json_string_ext(object, style));

	while (*text) {
		if ((unsigned char)*text <= '~')
			putchar_unlocked(*text++);
		else
			text += put_json_character(text);
	}
	putchar('\n');
	json_object_put(object);
}
