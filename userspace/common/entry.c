// SPDX-License-Identifier: GPL-2.0
/* Names and values of a node's entries, as text and as JSON. */
#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "entry.h"

#define BRIEF_BYTES	32
#define BRIEF_TEXT	256

struct cli_key cli_key(int key)
{
	struct cli_key spelt;

	sprintf(spelt.text, "%04X:%02X", CANOPEN_KEY_INDEX(key), CANOPEN_KEY_SUBINDEX(key));
	return spelt;
}

void *cli_read_value(struct canopen_device *device, const struct canopen_entry_info *entry,
		     size_t *size)
{
	ssize_t length = entry->size;
	void *value = NULL;
	size_t room;

	/* A string or domain can grow between two calls. */
	do {
		room = length;
		value = cli_need(realloc(value, room + 1));
		length = canopen_read(device, CANOPEN_KEY(entry->index, entry->subindex), value,
				      room);
	} while (length > (ssize_t)room);
	if (length < 0) {
		free(value);
		return NULL;
	}
	*size = length;
	return value;
}

uint64_t cli_value_bits(const void *value, size_t size)
{
	uint64_t bits = 0;

	memcpy(&bits, value, size < sizeof(bits) ? size : sizeof(bits));
	return le64toh(bits);
}

char *cli_value_brief(unsigned int type, const void *value, size_t size)
{
	bool is_text = canopen_type_kind(type) == CANOPEN_KIND_TEXT;
	size_t limit = is_text ? BRIEF_TEXT : BRIEF_BYTES;
	char *text = cli_need(canopen_value_format(type, value, size < limit ? size : limit));
	const char *quote = is_text || !size ? "\"" : "";
	char *brief;
	int result;

	if (size > limit)
		result = asprintf(&brief, "%s%s%s... (%zu bytes)", quote, text, quote, size);
	else
		result = asprintf(&brief, "%s%s%s", quote, text, quote);
	free(text);
	return cli_need(result < 0 ? NULL : brief);
}

char *cli_entry_name(const struct canopen_entry_info *entry)
{
	char name[sizeof(entry->object_name) + sizeof(entry->name)];

	snprintf(name, sizeof(name), "%s%s%s", entry->object_name, *entry->object_name ? "." : "",
		 entry->name);
	return cli_harmless(name);
}

void cli_json_add_key(struct json_object *object, int key)
{
	cli_json_add_int(object, "index", CANOPEN_KEY_INDEX(key));
	cli_json_add_int(object, "subindex", CANOPEN_KEY_SUBINDEX(key));
}

/* JSON's escapes are UTF-16 too, so its parser does the converting. */
static struct json_object *json_unicode(const uint8_t *units, size_t size)
{
	char *text = cli_need(malloc(3 * size + sizeof("\"\""))), *end = stpcpy(text, "\"");
	struct json_object *json;

	for (size_t i = 0; i < size && (units[i] || units[i + 1]); i += 2)
		end += sprintf(end, "\\u%02x%02x", units[i + 1], units[i]);
	strcpy(end, "\"");
	json = json_tokener_parse(text);
	free(text);
	return json;
}

static struct json_object *json_value(unsigned int type, const void *value, size_t size)
{
	enum canopen_kind kind = canopen_type_kind(type);
	struct json_object *json;
	char *text;

	if (type == CANOPEN_TYPE_VISIBLE_STRING)
		return cli_json_text(value, strnlen(value, size));
	if (type == CANOPEN_TYPE_UNICODE_STRING && size % 2 == 0)
		return json_unicode(value, size);
	if (size != canopen_type_size(type))
		kind = CANOPEN_KIND_BYTES;
	if (kind == CANOPEN_KIND_BOOLEAN)
		return json_object_new_boolean(cli_value_bits(value, size));
	if (kind == CANOPEN_KIND_UNSIGNED)
		return json_object_new_uint64(cli_value_bits(value, size));

	text = cli_need(canopen_value_format(type, value, size));
	if (kind == CANOPEN_KIND_SIGNED)
		json = json_object_new_int64(strtoll(text, NULL, 10));
	else if (kind == CANOPEN_KIND_REAL && __builtin_isfinite(strtod(text, NULL)))
		json = json_object_new_double_s(strtod(text, NULL), text);
	else
		json = cli_json_text(text, strlen(text));
	free(text);
	return json;
}

void cli_json_add_value(struct json_object *object, unsigned int type, const void *value,
			size_t size)
{
	cli_json_add_text(object, "type", canopen_type_name(type) ?: "unknown");
	cli_json_add(object, "value", json_value(type, value, size));
}

void cli_json_add_hex(struct json_object *object, const char *key, const void *data, size_t size)
{
	cli_json_add(object, key, json_value(CANOPEN_TYPE_OCTET_STRING, data, size));
}

struct json_object *cli_json_entry(const struct canopen_entry_info *entry, const void *value,
				   size_t size)
{
	struct json_object *object = cli_need(json_object_new_object());

	cli_json_add_key(object, CANOPEN_KEY(entry->index, entry->subindex));
	cli_json_add_text(object, "name", entry->name);
	cli_json_add_text(object, "object_name", entry->object_name);
	cli_json_add_text(object, "access", canopen_access_name(entry->flags));
	cli_json_add_value(object, entry->type, value, size);
	return object;
}
