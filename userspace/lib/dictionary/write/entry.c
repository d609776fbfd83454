// SPDX-License-Identifier: LGPL-2.1-or-later
/* One entry as the keys of a section. */
#include <stdlib.h>
#include <string.h>

#include "writer.h"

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

/* A COB-ID that never moved with the node-ID could pass for one that does. */
static bool needs_fixed(const struct writer *w, const struct canopen_entry *entry)
{
	struct cob_id cob_id;

	if ((entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID) || !canopen_type_size(entry->type))
		return false;
	if (w->dcf)
		return canopen_standard_cob_id(entry->index, entry->subindex, &cob_id) &&
		       cob_id.relative;
	return canopen_cob_id_lacks_node_id(entry, canopen_bits_load(entry->default_value,
								     entry->default_size));
}

static bool has_no_access(const struct canopen_entry *entry)
{
	return !(entry->flags & (CANOPEN_ENTRY_READ | CANOPEN_ENTRY_WRITE));
}

/* A master that wrote these back would give a command, or be refused. */
static bool has_value(const struct writer *w, const struct canopen_entry *entry)
{
	return w->dcf && entry->value && !canopen_index_is_command(entry->index) &&
	       !(entry->flags & CANOPEN_ENTRY_NEEDS_CLAIM);
}

/* Not every master heeds ObjFlags, but none downloads a value that it cannot see. */
static bool hides_value(const struct writer *w, const struct canopen_entry *entry)
{
	return (entry->flags & CANOPEN_ENTRY_WRITE) &&
	       (canopen_entry_notes(w->dict, entry)->object_flags & CANOPEN_OBJFLAG_NO_DOWNLOAD);
}

static void put_name_and_types(struct writer *w, const struct canopen_entry *entry,
			       unsigned int code, unsigned int shown_type)
{
	w->escaped |= !canopen_put_is_plain(entry->name, strlen(entry->name));
	canopen_put_text(w, false, "ParameterName", entry->name, strlen(entry->name));
	canopen_put_line(w, false, "ObjectType", "0x%X", code);
	canopen_put_line(w, false, "DataType", "0x%04X", shown_type);
	if (shown_type != entry->type)
		canopen_put_line(w, true, "RealType", "0x%04X", entry->type);
	canopen_put_line(w, false, "AccessType", "%s",
			 has_no_access(entry) ? "ro" : canopen_access_name(entry->flags));
}

static void put_string_entry(struct writer *w, const struct canopen_entry *entry, unsigned int code,
			     unsigned int shown_type)
{
	unsigned int type = needs_hex(w, entry) ? CANOPEN_TYPE_DOMAIN : entry->type;
	struct string first = make_string(w, type, entry->default_value, entry->default_size);
	struct string now = make_string(w, type, has_value(w, entry) ? entry->value : NULL,
					entry->value_size);
	bool hidden = shown_type != entry->type;

	w->escaped = !canopen_put_is_plain(first.text, first.size) ||
		     (now.text && !canopen_put_is_plain(now.text, now.size));
	put_name_and_types(w, entry, code, shown_type);
	if (first.size)
		canopen_put_text(w, hidden, "DefaultValue", first.text, first.size);
	/* Some masters would download the two quotes of an empty value. */
	if (now.text && now.size)
		canopen_put_text(w, hidden || hides_value(w, entry), "ParameterValue", now.text,
				 now.size);
	else if (now.text && first.size)
		canopen_put_line(w, true, "ParameterValue", "\"\"");
	free(first.memory);
	free(now.memory);
}

static void put_options(struct writer *w, const struct canopen_entry *entry)
{
	uint32_t flags = entry->flags, mappable = flags & ENTRY_MAPPABLE;
	bool directed = mappable != canopen_access_directions(flags);
	const char *const options[] = {
		w->escaped ? "escaped" : NULL,
		needs_hex(w, entry) ? "hex" : NULL,
		needs_fixed(w, entry) ? "fixed" : NULL,
		(flags & (ENTRY_LIMITS | ENTRY_LIMITS_NODE_ID)) == ENTRY_LIMITS &&
		!entry->low_limit && !entry->high_limit ? "zero" : NULL,
		directed && (mappable & CANOPEN_ENTRY_RPDO) ? "rpdo" : NULL,
		directed && (mappable & CANOPEN_ENTRY_TPDO) ? "tpdo" : NULL,
		has_no_access(entry) ? "no-access" : NULL,
		flags & CANOPEN_ENTRY_STORE ? "store" : NULL,
		flags & CANOPEN_ENTRY_NO_STORE ? "no-store" : NULL,
		flags & CANOPEN_ENTRY_NEEDS_CLAIM ? "needs-claim" : NULL,
	};
	bool any = false;

	for (size_t i = 0; i < LENGTH_OF(options); i++) {
		if (!options[i])
			continue;
		if (!any)
			canopen_put_key(w, true, "Options");
		fprintf(w->out, "%s%s", any ? "," : "", options[i]);
		any = true;
	}
	if (any)
		fputc('\n', w->out);
}

static void put_labels(struct writer *w, const char *key, unsigned int type,
		       const struct canopen_label *labels, size_t count)
{
	char text[NUMBER_TEXT_SIZE];

	for (size_t i = 0; i < count; i++) {
		canopen_put_key(w, true, key);
		fprintf(w->out, "%s ", canopen_bits_format(type, labels[i].value, text));
		canopen_put_ascii(w, labels[i].name);
	}
}

void canopen_put_entry(struct writer *w, const struct canopen_entry *entry, unsigned int code,
		       unsigned int shown_type)
{
	const struct canopen_notes *notes = canopen_entry_notes(w->dict, entry);
	uint32_t flags = notes->object_flags | (has_no_access(entry) ? OBJECT_FLAGS_NO_ACCESS : 0);

	w->escaped = false;
	if (canopen_type_size(entry->type)) {
		put_name_and_types(w, entry, code, shown_type);
		canopen_put_numbers(w, entry, shown_type, has_value(w, entry),
				    hides_value(w, entry));
	} else {
		put_string_entry(w, entry, code, shown_type);
	}
	canopen_put_line(w, false, "PDOMapping", "%d", !!(entry->flags & ENTRY_MAPPABLE));
	if (flags)
		canopen_put_line(w, false, "ObjFlags", "0x%X", flags);
	if (entry->capacity)
		canopen_put_line(w, true, "Capacity", "%u", entry->capacity);
	put_options(w, entry);
	if (*notes->unit) {
		canopen_put_key(w, true, "Unit");
		canopen_put_ascii(w, notes->unit);
	}
	put_labels(w, "Value", entry->type, notes->values, notes->value_count);
	put_labels(w, "Bit", CANOPEN_TYPE_UNSIGNED8, notes->bits, notes->bit_count);
}
