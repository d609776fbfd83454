// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * From a file's bytes to text. UTF-16, and an encoding that XML declares, become UTF-8 at once.
 * Windows-1252 stays as it is until a name or a string needs it, because it could triple in size.
 */
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "reader.h"

#define SAMPLE_SIZE	512
#define DOS_END_OF_FILE	0x1a
#define ENCODING_SIZE	32
/* As much as UTF-16 can become. */
#define CONVERTED_MAX	(CANOPEN_FILE_MAX / 2 * 3)

static bool starts_with(const struct reader *r, const char *bytes, size_t size)
{
	return r->size >= size && !memcmp(r->text, bytes, size);
}

/* Without a byte-order mark, UTF-16 shows by the zero halves of its ASCII characters. */
static bool is_utf16(const struct reader *r, bool *big_endian)
{
	size_t size = r->size < SAMPLE_SIZE ? r->size : SAMPLE_SIZE;
	size_t zeros[2] = {};

	*big_endian = starts_with(r, "\xfe\xff", 2);
	if (*big_endian || starts_with(r, "\xff\xfe", 2))
		return true;
	for (size_t i = 0; i < size; i++)
		zeros[i % 2] += !r->text[i];
	*big_endian = zeros[0] > zeros[1];
	return zeros[!*big_endian] > size / 4 && zeros[*big_endian] < size / 16;
}

static void replace_text(struct reader *r, char *text, size_t size)
{
	free(r->buffer);
	r->buffer = text;
	r->text = text;
	r->size = size;
	text[size] = '\0';
}

/* UTF-8 that someone edited in Windows-1252 has more whole characters than stray bytes. */
static bool is_mixed(const struct reader *r, size_t *strays)
{
	size_t whole = 0, length;
	uint32_t point;

	*strays = 0;
	for (size_t at = 0; at < r->size; at += length ?: 1) {
		length = canopen_utf8_decode(r->text + at, r->size - at, &point);
		whole += length > 1;
		*strays += !length;
	}
	return whole >= *strays;
}

static void convert_mixed(struct reader *r, size_t strays)
{
	char *text = malloc(r->size + 2 * strays + 1);
	size_t size = 0, length;
	uint32_t point;

	if (!text) {
		canopen_reader_no_memory(r);
		return;
	}
	for (size_t at = 0; at < r->size; at += length ?: 1) {
		length = canopen_utf8_decode(r->text + at, r->size - at, &point);
		size += canopen_utf8_encode(length ? point : canopen_windows1252_point(r->text[at]),
					    text + size);
	}
	replace_text(r, text, size);
}

static void convert_utf16(struct reader *r, bool big_endian)
{
	char *text = malloc(r->size / 2 * 3 + 1);

	if (!text) {
		canopen_reader_no_memory(r);
		return;
	}
	/* A last odd byte is a line end that some 8-bit tool appended, or half of one. */
	replace_text(r, text,
		     canopen_utf16_to_utf8((uint8_t *)r->text, r->size & ~1, big_endian, text));
}

static unsigned int line_at(const struct reader *r, size_t offset)
{
	unsigned int line = 1;

	for (size_t i = 0; i < offset; i++)
		line += r->text[i] == '\n' || (r->text[i] == '\r' && r->text[i + 1] != '\n');
	return line;
}

/* Gives the encoding in an XML declaration, or "". */
static void find_declared(const struct reader *r, char name[ENCODING_SIZE])
{
	const char *end = r->text + strcspn(r->text, ">"), *at = NULL;

	if (after_prefix(r->text, "<?xml"))
		at = memmem(r->text, end - r->text, "encoding", strlen("encoding"));
	if (!at || sscanf(at, "encoding =%*[ \"']%31[A-Za-z0-9._-]", name) != 1)
		*name = '\0';
}

/* A declaration often outlives a conversion, so it counts only if all bytes bear it out. */
static bool convert_declared(struct reader *r, const char *name)
{
	iconv_t converter = *name ? iconv_open("UTF-8", name) : (iconv_t)-1;
	size_t left = r->size, room = 3 * left < CONVERTED_MAX ? 3 * left : CONVERTED_MAX;
	char *in = r->text, *text, *out;
	bool converted;

	if (converter == (iconv_t)-1)
		return false;
	text = malloc(room + 1);
	out = text;
	converted = text && !iconv(converter, &in, &left, &out, &room) &&
		    !memchr(text, 0, out - text) && !strncmp(text, r->text, strlen("<?xml"));
	iconv_close(converter);
	if (converted)
		replace_text(r, text, out - text);
	else
		free(text);
	return converted;
}

static void check_utf8(struct reader *r)
{
	size_t valid = canopen_utf8_valid_prefix(r->text, r->size), strays = 0;
	char name[ENCODING_SIZE];
	bool latin;

	if (valid == r->size)
		return;
	find_declared(r, name);
	/* What Windows calls ISO 8859-1 has the euro sign too. */
	latin = strstr(name, "1252") || same_word(name, "ISO-8859-1");
	if (!latin && convert_declared(r, name))
		return;
	if (!latin)
		canopen_warn(r, at_line(line_at(r, valid)), FINDING_ENCODING,
			     "byte 0x%02X is not UTF-8 and is read as Windows-1252; if that garbles text, save the file as UTF-8",
			     (uint8_t)r->text[valid]);
	r->legacy = latin || !is_mixed(r, &strays);
	if (!r->legacy)
		convert_mixed(r, strays);
}

/* A count of four bytes, then for each value its index, sub-index, length and bytes (CiA 302). */
static bool is_concise_dcf(const struct reader *r)
{
	enum { COUNT_SIZE = 4, HEAD_SIZE = 7 };
	uint64_t count = r->size >= COUNT_SIZE ? canopen_bits_load(r->text, COUNT_SIZE) : 0;

	if (!count)
		return r->size == COUNT_SIZE;
	return count <= CANOPEN_ENTRIES_MAX && r->size >= COUNT_SIZE + HEAD_SIZE &&
	       canopen_bits_load(r->text + COUNT_SIZE, 2) >= CANOPEN_INDEX_COMMUNICATION &&
	       canopen_bits_load(r->text + COUNT_SIZE + 3, 4) <= r->size - COUNT_SIZE - HEAD_SIZE;
}

void canopen_encoding_decode(struct reader *r)
{
	bool big_endian;
	size_t valid;

	if (starts_with(r, "\xff\xfe\0\0", 4) || starts_with(r, "\0\0\xfe\xff", 4)) {
		canopen_refuse(r, at_line(1), FINDING_ENCODING,
			       "the file is in UTF-32; save it as UTF-8");
		return;
	}
	if (is_concise_dcf(r)) {
		canopen_refuse(r, at_line(0), FINDING_FILE,
			       "this is a concise DCF: values for a master to download, and no dictionary; use the device's EDS");
		return;
	}
	if (is_utf16(r, &big_endian))
		convert_utf16(r, big_endian);
	while (starts_with(r, "\xef\xbb\xbf", 3)) {
		r->text += 3;
		r->size -= 3;
	}
	while (r->size && (!r->text[r->size - 1] || r->text[r->size - 1] == DOS_END_OF_FILE))
		r->size--;
	r->text[r->size] = '\0';

	valid = strlen(r->text);
	if (valid < r->size) {
		canopen_refuse(r, at_line(line_at(r, valid)), FINDING_ENCODING,
			       "a NUL byte: this is not a text file%s",
			       starts_with(r, "PK", 2) ? ", but a ZIP archive; unpack it" : "");
		return;
	}
	check_utf8(r);
	r->memory = r->size;
}
