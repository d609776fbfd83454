// SPDX-License-Identifier: LGPL-2.1-or-later
/* The lines of an exported file, and the text in them. */
#include <stdarg.h>
#include <string.h>

#include "writer.h"

/* Begins a line. Only our own reader sees one that is @hidden. */
void canopen_put_key(struct writer *w, bool hidden, const char *key)
{
	fprintf(w->out, "%s%s=", hidden || w->hidden ? OWN_LINE " " : "", key);
}

void canopen_put_line(struct writer *w, bool hidden, const char *key, const char *format, ...)
{
	va_list args;

	canopen_put_key(w, hidden, key);
	va_start(args, format);
	vfprintf(w->out, format, args);
	va_end(args);
	fputc('\n', w->out);
}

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

bool canopen_put_is_plain(const char *text, size_t size)
{
	size_t at = 0, length = 1;

	for (; at < size && length; at += length)
		length = plain_length(text, size, at);
	return length;
}

void canopen_put_text(struct writer *w, bool hidden, const char *key, const char *text,
		      size_t size)
{
	canopen_put_key(w, hidden, key);
	for (size_t at = 0, length; at < size; at += length ?: 1) {
		length = w->escaped && text[at] == '\\' ? 0 : plain_length(text, size, at);
		if (length)
			fwrite(text + at, 1, length, w->out);
		else
			fprintf(w->out, "\\x%02X", (uint8_t)text[at]);
	}
	fputc('\n', w->out);
}

/* Ends a line of our own with a unit or a name, in the ASCII that CiA 306 asks for. */
void canopen_put_ascii(struct writer *w, const char *text)
{
	for (const char *c = text; *c; c++) {
		bool at_edge = c == text || !c[1];

		if ((uint8_t)*c > '~' || strchr("\\\";#", *c) || (*c == ' ' && at_edge))
			fprintf(w->out, "\\x%02X", (uint8_t)*c);
		else
			fputc(*c, w->out);
	}
	fputc('\n', w->out);
}
