// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * A dictionary as an EDS or DCF. What CiA 306 cannot say goes into the keys LinuxCapacity and
 * LinuxOptions, which other tools pass over, so that reading the file gives the dictionary back.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "dictionary/internal.h"

struct writer {
	const struct canopen_dictionary *dict;
	FILE *out;
	bool dcf;
	unsigned int node_id;
	bool escaped;		/* the present section has \xNN in it */
	bool out_of_memory;
};

/* The length of the character at @at; 0 if a reader would misread it or a terminal act on it. */
static size_t plain_length(const char *text, size_t size, size_t at)
{
	bool edge;
	uint32_t point;
	size_t length = canopen_utf8_decode(text + at, size - at, &point);

	if (!length || !canopen_point_is_harmless(point))
		return 0;
	edge = !at || at + length == size;
	if ((edge && (point == ' ' || point == 0xa0)) || (!at && point == '"'))
		return 0;
	if (point == '#' && at >= 2 && !memcmp(text + at - 2, "  ", 2))
		return 0;
	return point == ';' && (!at || text[at - 1] == ' ') ? 0 : length;
}

static bool is_plain(const char *text, size_t size)
{
	size_t at = 0, length = 1;

	for (; at < size && length; at += length)
		length = plain_length(text, size, at);
	return length;
}

static void put_text(struct writer *w, const char *key, const char *text, size_t size)
{
	fprintf(w->out, "%s=", key);
	for (size_t at = 0, length; at < size; at += length ?: 1) {
		length = w->escaped && text[at] == '\\' ? 0 : plain_length(text, size, at);
		if (length)
			fwrite(text + at, 1, length, w->out);
		else
			fprintf(w->out, "\\x%02X", (uint8_t)text[at]);
	}
	fputc('\n', w->out);
}

static void put_number(struct writer *w, const char *key, unsigned int type, uint64_t bits,
		       bool relative)
{
	char text[NUMBER_TEXT_SIZE];

	if (relative)
		fprintf(w->out, "%s=$NODEID+0x%" PRIX64 "\n", key, bits);
	else if (canopen_type_kind(type) == CANOPEN_KIND_UNSIGNED ||
		 canopen_bits_are_nan(type, bits))
		fprintf(w->out, "%s=0x%0*" PRIX64 "\n", key, 2 * (int)canopen_type_size(type),
			bits);
	else
		fprintf(w->out, "%s=%s\n", key, canopen_bits_format(type, bits, text));
}

/* A string or domain, ready to be written. */
struct string {
	const char *text;
	size_t size;
	char *memory;
};

/* Whether UTF-16 survives the trip through UTF-8: not with a lone surrogate or an odd byte. */
static bool is_unicode(const uint8_t *units, size_t size)
{
	bool open = false;

	for (size_t i = 1; i < size; i += 2) {
		if (open != ((units[i] & 0xfc) == 0xdc))
			return false;
		open = (units[i] & 0xfc) == 0xd8;
	}
	return !open && size % 2 == 0;
}

static struct string make_string(struct writer *w, unsigned int type, const void *value,
				 size_t size)
{
	struct string string = { value, size, NULL };

	if (!value || type == CANOPEN_TYPE_VISIBLE_STRING)
		return string;
	if (type == CANOPEN_TYPE_UNICODE_STRING) {
		string.memory = calloc(size / 2 + 1, 3);
		string.size = string.memory ?
			      canopen_utf16_to_utf8(value, size, false, string.memory) : 0;
	} else {
		string.memory = canopen_value_format(CANOPEN_TYPE_DOMAIN, value, size);
		string.size = string.memory ? 2 * size : 0;
	}
	if (!string.memory)
		w->out_of_memory = true;
	string.text = string.memory;
	return string;
}

static bool needs_hex(const struct writer *w, const struct canopen_entry *entry)
{
	return entry->type == CANOPEN_TYPE_UNICODE_STRING &&
	       (!is_unicode(entry->default_value, entry->default_size) ||
		(w->dcf && entry->value && !is_unicode(entry->value, entry->value_size)));
}

static void put_name_and_types(struct writer *w, const struct canopen_entry *entry,
			       unsigned int code)
{
	w->escaped |= !is_plain(entry->name, strlen(entry->name));
	put_text(w, "ParameterName", entry->name, strlen(entry->name));
	fprintf(w->out, "ObjectType=0x%X\nDataType=0x%04X\nAccessType=%s\n", code, entry->type,
		canopen_access_name(entry->flags));
}

static void put_string_entry(struct writer *w, const struct canopen_entry *entry, unsigned int code)
{
	unsigned int type = needs_hex(w, entry) ? CANOPEN_TYPE_DOMAIN : entry->type;
	struct string first = make_string(w, type, entry->default_value, entry->default_size);
	struct string now = make_string(w, type, w->dcf ? entry->value : NULL, entry->value_size);

	w->escaped = !is_plain(first.text, first.size) ||
		     (now.text && !is_plain(now.text, now.size));
	put_name_and_types(w, entry, code);
	put_text(w, "DefaultValue", first.text, first.size);
	if (now.text && now.size)
		put_text(w, "ParameterValue", now.text, now.size);
	else if (now.text && first.size)
		fputs("ParameterValue=\"\"\n", w->out);
	if (entry->capacity)
		fprintf(w->out, "LinuxCapacity=%u\n", entry->capacity);
	free(first.memory);
	free(now.memory);
}

static void put_number_entry(struct writer *w, const struct canopen_entry *entry, unsigned int code)
{
	bool relative = entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID;

	put_name_and_types(w, entry, code);
	if (entry->flags & CANOPEN_ENTRY_LOW_LIMIT)
		put_number(w, "LowLimit", entry->type, entry->low_limit,
			   entry->flags & CANOPEN_ENTRY_LOW_NODE_ID);
	if (entry->flags & CANOPEN_ENTRY_HIGH_LIMIT)
		put_number(w, "HighLimit", entry->type, entry->high_limit,
			   entry->flags & CANOPEN_ENTRY_HIGH_NODE_ID);
	put_number(w, "DefaultValue", entry->type,
		   canopen_bits_load(entry->default_value, entry->default_size), relative);
	/* Without a node-ID, a value that depends on it says nothing. */
	if (w->dcf && entry->value && (!relative || w->node_id <= CANOPEN_NODE_ID_MAX))
		put_number(w, "ParameterValue", entry->type,
			   canopen_bits_load(entry->value, entry->value_size), false);
}

/* In a DCF, a COB-ID that never moved with the node-ID could pass for one that does. */
static bool needs_fixed(const struct writer *w, const struct canopen_entry *entry)
{
	struct cob_id cob_id;

	return w->dcf && !(entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID) &&
	       canopen_standard_cob_id(entry->index, entry->subindex, &cob_id) && cob_id.relative;
}

static void put_options(struct writer *w, const struct canopen_entry *entry)
{
	uint32_t mappable = entry->flags & ENTRY_MAPPABLE;
	bool directed = mappable != canopen_access_directions(entry->flags);
	const char *const options[] = {
		w->escaped ? "escaped" : NULL,
		needs_hex(w, entry) ? "hex" : NULL,
		needs_fixed(w, entry) ? "fixed" : NULL,
		(entry->flags & (ENTRY_LIMITS | ENTRY_LIMITS_NODE_ID)) == ENTRY_LIMITS &&
		!entry->low_limit && !entry->high_limit ? "zero" : NULL,
		directed && (mappable & CANOPEN_ENTRY_RPDO) ? "rpdo" : NULL,
		directed && (mappable & CANOPEN_ENTRY_TPDO) ? "tpdo" : NULL,
	};
	bool any = false;

	for (size_t i = 0; i < LENGTH_OF(options); i++) {
		if (!options[i])
			continue;
		fprintf(w->out, "%s%s", any ? "," : "LinuxOptions=", options[i]);
		any = true;
	}
	if (any)
		fputc('\n', w->out);
}

static void put_entry(struct writer *w, const struct canopen_entry *entry, unsigned int code)
{
	w->escaped = false;
	if (canopen_type_size(entry->type))
		put_number_entry(w, entry, code);
	else
		put_string_entry(w, entry, code);
	fprintf(w->out, "PDOMapping=%d\n", !!(entry->flags & ENTRY_MAPPABLE));
	put_options(w, entry);
}

static void put_object(struct writer *w, const struct canopen_entry *entries, size_t count)
{
	unsigned int code = entries->object_code;
	bool compound = code == CANOPEN_OBJECT_ARRAY || code == CANOPEN_OBJECT_RECORD ||
			code == CANOPEN_OBJECT_DEFSTRUCT;

	fprintf(w->out, "\n[%04X]\n", entries->index);
	if (!compound && count == 1 && !entries->subindex) {
		put_entry(w, entries, code);
		return;
	}
	w->escaped = !is_plain(entries->object_name, strlen(entries->object_name));
	put_text(w, "ParameterName", entries->object_name, strlen(entries->object_name));
	fprintf(w->out, "ObjectType=0x%X\nSubNumber=%zu\n%s",
		compound ? code : CANOPEN_OBJECT_RECORD, count,
		w->escaped ? "LinuxOptions=escaped\n" : "");
	for (size_t i = 0; i < count; i++) {
		/* python-canopen fails on the entries of a DEFSTRUCT, unless capitals hide them. */
		fprintf(w->out, "\n[%04X%s%X]\n", entries->index,
			code == CANOPEN_OBJECT_DEFSTRUCT ? "SUB" : "sub", entries[i].subindex);
		put_entry(w, &entries[i], CANOPEN_OBJECT_VAR);
	}
}

/* How many entries, from @first on, belong to one object. */
static size_t object_length(const struct canopen_dictionary *dict, size_t first)
{
	size_t end = first;

	while (end < dict->count && dict->entries[end].index == dict->entries[first].index)
		end++;
	return end - first;
}

static const char *list_of(unsigned int index)
{
	if (index == CANOPEN_INDEX_DEVICE_TYPE || index == CANOPEN_INDEX_ERROR_REGISTER ||
	    index == CANOPEN_INDEX_IDENTITY)
		return "MandatoryObjects";
	if (index >= CANOPEN_INDEX_MANUFACTURER && index < CANOPEN_INDEX_PROFILE)
		return "ManufacturerObjects";
	return "OptionalObjects";
}

static void put_list(struct writer *w, const char *list)
{
	const struct canopen_dictionary *dict = w->dict;
	unsigned int count = 0;

	for (size_t i = 0; i < dict->count; i += object_length(dict, i))
		count += !strcmp(list_of(dict->entries[i].index), list);
	fprintf(w->out, "\n[%s]\nSupportedObjects=%u\n", list, count);
	count = 0;
	for (size_t i = 0; i < dict->count; i += object_length(dict, i))
		if (!strcmp(list_of(dict->entries[i].index), list))
			fprintf(w->out, "%u=0x%04X\n", ++count, dict->entries[i].index);
	for (size_t i = 0; i < dict->count; i += object_length(dict, i))
		if (!strcmp(list_of(dict->entries[i].index), list))
			put_object(w, &dict->entries[i], object_length(dict, i));
}

/* Finds a key's value in the dictionary's device information, which may hold anything. */
static const char *find_info(const struct writer *w, const char *key, size_t *size)
{
	for (const char *line = canopen_dictionary_device_info(w->dict); *line;) {
		const char *value = after_prefix(line, key), *end = strchrnul(line, '\n');

		if (value && *value == '=') {
			*size = end - value - 1;
			return value + 1;
		}
		line = end + !!*end;
	}
	return NULL;
}

static bool info_number(const char *text, size_t size, uint64_t *number)
{
	size_t prefix = after_prefix(text, "0x") ? 2 : 0;

	return !canopen_digits_parse(text + prefix, size - prefix, prefix ? 16 : 10, number);
}

/* Where the file was silent, the identity object and the device's name may know. */
static const struct canopen_entry *info_entry(const struct writer *w, const char *key)
{
	static const char *const identity[] = { "VendorNumber", "ProductNumber", "RevisionNumber" };

	for (size_t i = 0; i < LENGTH_OF(identity); i++)
		if (!strcmp(key, identity[i]))
			return canopen_dictionary_find(w->dict, CANOPEN_INDEX_IDENTITY, i + 1);
	if (strcmp(key, "ProductName"))
		return NULL;
	return canopen_dictionary_find(w->dict, CANOPEN_INDEX_DEVICE_NAME, 0);
}

static void put_info(struct writer *w, const struct info_key *key)
{
	const struct canopen_entry *entry = info_entry(w, key->name);
	size_t size;
	const char *text = find_info(w, key->name, &size);
	uint64_t number;

	if (text && key->form == INFO_TEXT)
		put_text(w, key->name, text, size);
	else if (text && info_number(text, size, &number))
		fprintf(w->out, key->form == INFO_HEX ? "%s=0x%08" PRIX64 "\n" : "%s=%" PRIu64 "\n",
			key->name, number);
	else if (entry && key->form == INFO_TEXT && entry->type == CANOPEN_TYPE_VISIBLE_STRING)
		put_text(w, key->name, entry->default_value,
			 canopen_utf8_cut(entry->default_value, entry->default_size,
					  CANOPEN_NAME_MAX / 4));
	else if (entry && key->form == INFO_HEX && entry->type == CANOPEN_TYPE_UNSIGNED32)
		put_number(w, key->name, entry->type, canopen_bits_load(entry->default_value, 4),
			   false);
	else
		fprintf(w->out, "%s=%s\n", key->name, key->fallback);
}

static unsigned int count_pdos(const struct canopen_dictionary *dict, unsigned int first)
{
	unsigned int count = 0;

	for (size_t i = 0; i < dict->count; i += object_length(dict, i))
		count += dict->entries[i].index - first < CANOPEN_PDOS_MAX;
	return count;
}

/* No date of creation, so that two exports of one dictionary are the same file. */
static void put_head(struct writer *w)
{
	fprintf(w->out, "[FileInfo]\nFileName=device.%s\nFileVersion=1\nFileRevision=0\n",
		w->dcf ? "dcf" : "eds");
	fputs("EDSVersion=4.0\nDescription=\nCreationTime=12:00AM\nCreationDate=01-01-1984\n"
	      "CreatedBy=libcanopen\n\n[DeviceInfo]\n", w->out);
	for (size_t i = 0; i < INFO_KEYS; i++)
		put_info(w, &canopen_device_info_keys[i]);
	fprintf(w->out, "NrOfRXPDO=%u\nNrOfTXPDO=%u\n\n[DummyUsage]\n",
		count_pdos(w->dict, CANOPEN_INDEX_RPDO), count_pdos(w->dict, CANOPEN_INDEX_TPDO));
	for (int type = CANOPEN_TYPE_BOOLEAN; type <= CANOPEN_TYPE_UNSIGNED32; type++)
		fprintf(w->out, "Dummy%04X=1\n", type);
}

static int put_objects(struct writer *w)
{
	put_list(w, "MandatoryObjects");
	put_list(w, "OptionalObjects");
	put_list(w, "ManufacturerObjects");
	if (fflush(w->out) || ferror(w->out))
		return canopen_fail(errno ?: EIO, "cannot write the file: %m");
	return w->out_of_memory ? canopen_fail_memory() : 0;
}

int canopen_dictionary_write_eds(const struct canopen_dictionary *dict, FILE *stream)
{
	struct writer w = { .dict = dict, .out = stream };

	put_head(&w);
	return put_objects(&w);
}

int canopen_dictionary_write_dcf(const struct canopen_dictionary *dict, unsigned int node_id,
				 uint32_t bitrate, FILE *stream)
{
	struct writer w = { .dict = dict, .out = stream, .dcf = true, .node_id = node_id };

	put_head(&w);
	fprintf(stream, "\n[DeviceComissioning]\nNodeID=%u\nNodeName=\n", node_id);
	if (bitrate)
		fprintf(stream, "Baudrate=%u\n", bitrate / 1000);
	fputs("NetNumber=0\nNetworkName=\nCANopenManager=0\n", stream);
	return put_objects(&w);
}
