// SPDX-License-Identifier: LGPL-2.1-or-later
/* expat, within bounds: no entities, no outside files, and limits on depth and memory. */
#include <errno.h>
#include <expat.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "xml.h"

#define DEPTH_MAX	64
#define ELEMENTS_MAX	(16 * CANOPEN_ENTRIES_MAX)
#define CHUNK_SIZE	(64 << 10)
/* expat keeps every name that it meets. The schema has a few hundred. */
#define ALLOCATIONS_MAX	100000

/* expat gives its allocator no context. */
static __thread struct xml *current;

static void counted_free(void *memory)
{
	current->r->memory -= memory ? malloc_usable_size(memory) : 0;
	free(memory);
}

static void *counted_realloc(void *old, size_t size)
{
	struct reader *r = current->r;
	size_t before = old ? malloc_usable_size(old) : 0;
	void *memory;

	if (++current->allocations > ALLOCATIONS_MAX)
		canopen_reader_stop(r, at_line(0), -EFBIG,
				    "the XML passes the limit on different names");
	if (r->stopped || (size > before && !canopen_reader_charge(r, size - before)))
		return NULL;
	r->memory -= size > before ? size - before : 0;
	memory = realloc(old, size);
	if (memory)
		r->memory += malloc_usable_size(memory) - before;
	return memory;
}

static void *counted_malloc(size_t size)
{
	return counted_realloc(NULL, size);
}

unsigned int canopen_xml_line(const struct xml *xml)
{
	return xml->skipped_lines + XML_GetCurrentLineNumber(xml->parser);
}

static const char *local_name(const char *name)
{
	const char *colon = strrchr(name, ':');

	return colon ? colon + 1 : name;
}

const char *canopen_xml_attribute(const char **attributes, const char *name)
{
	for (; *attributes; attributes += 2)
		if (same_word(*attributes, name))
			return attributes[1];
	return NULL;
}

static void on_start(void *data, const char *name, const char **attributes)
{
	struct xml *xml = data;

	xml->length = 0;
	if (++xml->depth > DEPTH_MAX)
		canopen_reader_stop(xml->r, at_line(canopen_xml_line(xml)), -EFBIG,
				    "the XML is nested deeper than the limit of %u elements",
				    DEPTH_MAX);
	else if (++xml->elements > ELEMENTS_MAX)
		canopen_reader_stop(xml->r, at_line(canopen_xml_line(xml)), -EFBIG,
				    "the XML passes the limit of %u elements", ELEMENTS_MAX);
	else
		xml->start(xml->context, local_name(name), attributes);
	if (xml->r->stopped)
		XML_StopParser(xml->parser, XML_FALSE);
}

static void on_text(void *data, const char *text, int size)
{
	struct xml *xml = data;

	for (int i = 0; i < size && xml->length < sizeof(xml->text) - 1; i++)
		if (xml->length || !ascii_space(text[i]))
			xml->text[xml->length++] = text[i];
}

static void on_end(void *data, const char *name)
{
	struct xml *xml = data;

	while (xml->length && ascii_space(xml->text[xml->length - 1]))
		xml->length--;
	xml->text[xml->length] = '\0';
	xml->end(xml->context, local_name(name), xml->text);
	xml->length = 0;
	xml->depth--;
}

/* CiA 311 needs no DTD. Without one there is no entity to expand and nothing to fetch. */
static void on_doctype(void *data, const char *name, const char *system_id,
		       const char *public_id, int has_subset)
{
	struct xml *xml = data;

	if (!system_id && !public_id && !has_subset)
		return;
	canopen_reader_stop(xml->r, at_line(canopen_xml_line(xml)), -EINVAL,
			    "DOCTYPE %s could declare entities, which are not allowed; remove it",
			    canopen_quote(xml->r, name));
	XML_StopParser(xml->parser, XML_FALSE);
}

static int on_unknown_encoding(void *data, const char *name, XML_Encoding *encoding)
{
	(void)data;
	(void)name;
	for (int byte = 0; byte < 256; byte++)
		encoding->map[byte] = canopen_windows1252_point(byte);
	return XML_STATUS_OK;
}

/* expat has copied this text, and so have we what we need. Its pages can serve for drafts. */
static void release(struct reader *r, const char *text, size_t size)
{
	size_t page = sysconf(_SC_PAGESIZE), head = -(uintptr_t)text % page;

	size = size > head ? (size - head) / page * page : 0;
	if (size && !madvise((char *)text + head, size, MADV_DONTNEED))
		r->memory -= size;
}

/* expat starts an unfinished token over with each chunk, so chunks grow while one lasts. */
static void feed(struct xml *xml, const char *text, size_t size)
{
	size_t chunk = CHUNK_SIZE;

	for (;;) {
		unsigned int elements = xml->elements;
		bool last = size <= chunk;

		if (XML_Parse(xml->parser, text, last ? size : chunk, last) != XML_STATUS_OK) {
			if (XML_GetErrorCode(xml->parser) == XML_ERROR_NO_MEMORY)
				canopen_reader_no_memory(xml->r);
			canopen_refuse(xml->r, at_line(canopen_xml_line(xml)), FINDING_SYNTAX,
				       "the XML is broken: %s",
				       XML_ErrorString(XML_GetErrorCode(xml->parser)));
			return;
		}
		if (last)
			return;
		release(xml->r, text, chunk);
		text += chunk;
		size -= chunk;
		if (xml->elements != elements)
			chunk = CHUNK_SIZE;
		else if (chunk < 64 * CHUNK_SIZE)
			chunk *= 2;
	}
}

void canopen_xml_parse(struct xml *xml)
{
	static const XML_Memory_Handling_Suite allocator = {
		counted_malloc, counted_realloc, counted_free
	};
	struct xml *outer = current;
	struct reader *r = xml->r;
	const char *text = r->text;

	/* XML allows nothing before its declaration, but people paste. */
	for (; ascii_space(*text); text++)
		xml->skipped_lines += *text == '\n' || (*text == '\r' && text[1] != '\n');

	/* The bytes have told their encoding. A declaration often outlives a conversion. */
	current = xml;
	xml->parser = XML_ParserCreate_MM(r->legacy ? "windows-1252" : "UTF-8", &allocator, NULL);
	r->legacy = false;
	if (xml->parser) {
		XML_SetUserData(xml->parser, xml);
		XML_SetElementHandler(xml->parser, on_start, on_end);
		XML_SetCharacterDataHandler(xml->parser, on_text);
		XML_SetStartDoctypeDeclHandler(xml->parser, on_doctype);
		XML_SetUnknownEncodingHandler(xml->parser, on_unknown_encoding, NULL);
		feed(xml, text, r->size - (text - r->text));
		XML_ParserFree(xml->parser);
	} else {
		canopen_reader_no_memory(r);
	}
	current = outer;
}
