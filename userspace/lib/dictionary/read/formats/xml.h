/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* expat, within bounds: no entities, no outside files, and limits on depth and memory. */
#ifndef CANOPEN_DICTIONARY_XML_H
#define CANOPEN_DICTIONARY_XML_H

#include "dictionary/read/reader.h"

struct xml {
	struct reader *r;
	/* Names come without their namespace prefix, and @text trimmed and cut to size. */
	void (*start)(void *context, const char *element, const char **attributes);
	void (*end)(void *context, const char *element, const char *text);
	void *context;
	unsigned int depth;		/* of the element at hand; the root has 1 */

	struct XML_ParserStruct *parser;
	unsigned int skipped_lines;
	unsigned int elements;
	unsigned int allocations;
	char text[CANOPEN_NAME_MAX + 2];
	size_t length;
};

void canopen_xml_parse(struct xml *xml);
unsigned int canopen_xml_line(const struct xml *xml);
const char *canopen_xml_attribute(const char **attributes, const char *name);

#endif
