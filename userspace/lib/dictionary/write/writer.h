/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A dictionary as an EDS or DCF that strict tools accept.
 *
 * The file holds only the sections and keys of CiA 306. What those cannot say, and what would
 * fail a master's check of the file, goes on lines that begin with OWN_LINE. Other tools see a
 * comment there. Our reader sees an ordinary line, and so gets the same dictionary back.
 */
#ifndef CANOPEN_DICTIONARY_WRITER_H
#define CANOPEN_DICTIONARY_WRITER_H

#include "dictionary/internal.h"

struct writer {
	const struct canopen_dictionary *dict;
	FILE *out;
	bool dcf;
	unsigned int node_id;
	bool escaped;		/* the present section has \xNN in it */
	bool hidden;		/* the whole present section is for our reader alone */
	bool out_of_memory;
};

/* lines.c */
void canopen_put_key(struct writer *w, bool hidden, const char *key);
__attribute__((format(printf, 4, 5)))
void canopen_put_line(struct writer *w, bool hidden, const char *key, const char *format, ...);
bool canopen_put_is_plain(const char *text, size_t size);
void canopen_put_text(struct writer *w, bool hidden, const char *key, const char *text,
		      size_t size);
void canopen_put_ascii(struct writer *w, const char *text);

/* head.c, entry.c and numbers.c. @shown_type is the type that other tools are told. */
void canopen_put_head(struct writer *w, uint32_t bitrate);
void canopen_put_entry(struct writer *w, const struct canopen_entry *entry, unsigned int code,
		       unsigned int shown_type);
void canopen_put_numbers(struct writer *w, const struct canopen_entry *entry,
			 unsigned int shown_type, bool with_value, bool hide_value);

/* How many entries, from @first on, belong to one object. */
static inline size_t object_length(const struct canopen_dictionary *dict, size_t first)
{
	size_t end = first;

	while (end < dict->count && dict->entries[end].index == dict->entries[first].index)
		end++;
	return end - first;
}

#endif
