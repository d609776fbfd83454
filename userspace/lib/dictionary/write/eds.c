// SPDX-License-Identifier: LGPL-2.1-or-later
/* The lists and objects of an exported file. writer.h says how an export works. */
#include <errno.h>
#include <string.h>

#include "writer.h"

/*
 * Lely's tools refuse a file whose [2000sub0] is no UNSIGNED8, but pass over a [2000sub00], which
 * other tools read with its true type. Where they need the entry, it poses as an UNSIGNED8.
 */
static bool is_passed_over(const struct canopen_entry *entry, size_t count)
{
	return !entry->subindex && entry->type != CANOPEN_TYPE_UNSIGNED8 && count > 1 &&
	       entry[1].subindex != UINT8_MAX && !canopen_index_is_pdo_mapping(entry->index) &&
	       !canopen_index_is_pdo_communication(entry->index);
}

static void put_sub(struct writer *w, const struct canopen_entry *entry, size_t count)
{
	bool passed_over = is_passed_over(entry, count);

	/* CiA 301 keeps sub-index FFh for itself, and masters refuse a file that describes one. */
	w->hidden = entry->subindex == UINT8_MAX;
	/* python-canopen fails on the entries of a DEFSTRUCT, unless capitals hide them. */
	fprintf(w->out, "\n%s[%04X%s%0*X]\n", w->hidden ? OWN_LINE " " : "", entry->index,
		entry->object_code == CANOPEN_OBJECT_DEFSTRUCT ? "SUB" : "sub", 1 + passed_over,
		entry->subindex);
	canopen_put_entry(w, entry, CANOPEN_OBJECT_VAR,
			  entry->subindex || passed_over ? entry->type : CANOPEN_TYPE_UNSIGNED8);
	w->hidden = false;
}

static void put_object(struct writer *w, const struct canopen_entry *entries, size_t count)
{
	unsigned int code = entries->object_code;
	bool compound = code == CANOPEN_OBJECT_ARRAY || code == CANOPEN_OBJECT_RECORD ||
			code == CANOPEN_OBJECT_DEFSTRUCT;
	const char *name = entries->object_name;
	uint32_t shared_flags = UINT32_MAX;

	fprintf(w->out, "\n[%04X]\n", entries->index);
	if (!compound && count == 1 && !entries->subindex) {
		canopen_put_entry(w, entries, code, entries->type);
		return;
	}
	w->escaped = !canopen_put_is_plain(name, strlen(name));
	canopen_put_text(w, false, "ParameterName", name, strlen(name));
	canopen_put_line(w, false, "ObjectType", "0x%X", compound ? code : CANOPEN_OBJECT_RECORD);
	/* Lely's check allows SubNumber only in arrays and records. */
	canopen_put_line(w, code == CANOPEN_OBJECT_DEFSTRUCT, "SubNumber", "%zu",
			 count - (entries[count - 1].subindex == UINT8_MAX) -
			 is_passed_over(entries, count));
	if (is_passed_over(entries, count))
		canopen_put_line(w, true, "RealSubNumber", "%zu", count);
	for (size_t i = 0; i < count; i++)
		shared_flags &= canopen_entry_notes(w->dict, &entries[i])->object_flags;
	if (shared_flags)
		canopen_put_line(w, false, "ObjFlags", "0x%X", shared_flags);
	if (w->escaped)
		canopen_put_line(w, true, "Options", "escaped");
	for (size_t i = 0; i < count; i++)
		put_sub(w, &entries[i], count);
}

/* Definitions of data types are in no list, because masters refuse them there. */
static const char *list_of(unsigned int index)
{
	if (index < CANOPEN_INDEX_COMMUNICATION)
		return "";
	if (index == CANOPEN_INDEX_DEVICE_TYPE || index == CANOPEN_INDEX_ERROR_REGISTER ||
	    index == CANOPEN_INDEX_IDENTITY)
		return "MandatoryObjects";
	if (index >= CANOPEN_INDEX_MANUFACTURER && index < CANOPEN_INDEX_PROFILE)
		return "ManufacturerObjects";
	return "OptionalObjects";
}

static void put_objects(struct writer *w, const char *list)
{
	const struct canopen_dictionary *dict = w->dict;

	for (size_t i = 0; i < dict->count; i += object_length(dict, i))
		if (!strcmp(list_of(dict->entries[i].index), list))
			put_object(w, &dict->entries[i], object_length(dict, i));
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
	put_objects(w, list);
}

static int put_file(struct writer *w, uint32_t bitrate)
{
	canopen_put_head(w, bitrate);
	put_objects(w, "");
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

	return put_file(&w, 0);
}

int canopen_dictionary_write_dcf(const struct canopen_dictionary *dict, unsigned int node_id,
				 uint32_t bitrate, FILE *stream)
{
	struct writer w = { .dict = dict, .out = stream, .dcf = true, .node_id = node_id };

	return put_file(&w, bitrate);
}
