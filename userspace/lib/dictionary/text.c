// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * UTF-8, UTF-16 and Windows-1252, and harmless text. iconv() is no help on a controller: it
 * needs conversion modules that small root file systems leave out.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "internal.h"

#define REPLACEMENT_CHARACTER	0xfffd

static bool is_surrogate(uint32_t point)
{
	return point >= 0xd800 && point <= 0xdfff;
}

/* Returns the length of the first character of @text, or 0 if it is not valid. */
size_t canopen_utf8_decode(const char *text, size_t size, uint32_t *point)
{
	static const uint32_t least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	uint8_t lead = *text;
	size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;

	*point = lead;
	if (lead < 0x80)
		return 1;
	if (lead < 0xc2 || lead > 0xf4 || length > size)
		return 0;
	*point &= 0x7f >> length;
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		*point = *point << 6 | (text[i] & 0x3f);
	}
	return *point < least[length] || *point > 0x10ffff || is_surrogate(*point) ? 0 : length;
}

size_t canopen_utf8_encode(uint32_t point, char *out)
{
	size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;

	for (size_t i = length - 1; i; i--, point >>= 6)
		out[i] = 0x80 | (point & 0x3f);
	out[0] = length == 1 ? point : (0xf00 >> length) | point;
	return length;
}

size_t canopen_utf8_valid_prefix(const char *text, size_t size)
{
	size_t at = 0, length;
	uint32_t point;
	uint64_t word;

	while (at < size) {
		if (size - at >= sizeof(word)) {
			memcpy(&word, text + at, sizeof(word));
			if (!(word & 0x8080808080808080)) {
				at += sizeof(word);
				continue;
			}
		}
		length = canopen_utf8_decode(text + at, size - at, &point);
		if (!length)
			break;
		at += length;
	}
	return at;
}

/* The greatest length up to @most that splits no character. */
size_t canopen_utf8_cut(const char *text, size_t size, size_t most)
{
	if (size <= most)
		return size;
	for (int i = 0; i < 3 && most && (text[most] & 0xc0) == 0x80; i++)
		most--;
	return most;
}

static uint32_t utf16_unit(const uint8_t *bytes, bool big_endian)
{
	return bytes[big_endian] | bytes[!big_endian] << 8;
}

/* @out needs 3 bytes for each 2 of @size, rounded up. What is not valid becomes U+FFFD. */
size_t canopen_utf16_to_utf8(const uint8_t *units, size_t size, bool big_endian, char *out)
{
	size_t length = 0;

	for (size_t at = 0; at < size; at += 2) {
		uint32_t point = size - at >= 2 ? utf16_unit(units + at, big_endian) : 0xdc00;
		uint32_t next = size - at >= 4 ? utf16_unit(units + at + 2, big_endian) : 0;

		if ((point & 0xfc00) == 0xd800 && (next & 0xfc00) == 0xdc00) {
			point = 0x10000 + ((point & 0x3ff) << 10 | (next & 0x3ff));
			at += 2;
		} else if (is_surrogate(point)) {
			point = REPLACEMENT_CHARACTER;
		}
		length += canopen_utf8_encode(point, out + length);
	}
	return length;
}

/* Writes little-endian units. */
ssize_t canopen_utf8_to_utf16(const char *text, size_t size, uint8_t *out, size_t room)
{
	size_t used = 0, length, width;
	uint32_t point;

	for (size_t at = 0; at < size; at += length, used += width) {
		length = canopen_utf8_decode(text + at, size - at, &point);
		if (!length)
			return -EINVAL;
		width = point < 0x10000 ? 2 : 4;
		if (width > room - used)
			return -ENOSPC;
		if (width == 4)
			point = (0xd800 | (point - 0x10000) >> 10) |
				(0xdc00 | (point & 0x3ff)) << 16;
		canopen_bits_store(out + used, width, point);
	}
	return used;
}

uint32_t canopen_windows1252_point(uint8_t byte)
{
	static const uint16_t points[32] = {
		0x20ac, 0x0081, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021,
		0x02c6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008d, 0x017d, 0x008f,
		0x0090, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
		0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x009d, 0x017e, 0x0178,
	};

	return byte >= 0x80 && byte < 0xa0 ? points[byte - 0x80] : byte;
}

/* Not a control character, a line separator, a byte-order mark or a change of direction. */
bool canopen_point_is_harmless(uint32_t point)
{
	return !(point < 0x20 || (point >= 0x7f && point < 0xa0) || point == 0x061c ||
		 point == 0x200e || point == 0x200f || (point >= 0x2028 && point <= 0x202e) ||
		 (point >= 0x2066 && point <= 0x2069) || point == 0xfeff);
}

/* @out needs ESCAPED_SIZE(@size) bytes. */
char *canopen_text_escape_into(const char *text, size_t size, char *out)
{
	char *end = out;
	uint32_t point;

	for (size_t at = 0; at < size;) {
		size_t length = canopen_utf8_decode(text + at, size - at, &point);

		if (length && canopen_point_is_harmless(point)) {
			end = mempcpy(end, text + at, length);
			at += length;
		} else {
			end += sprintf(end, "\\x%02X", (uint8_t)text[at++]);
		}
	}
	*end = '\0';
	return out;
}

char *canopen_text_escape(const void *text, size_t size)
{
	char *out = size < SIZE_MAX / 4 ? malloc(ESCAPED_SIZE(size)) : NULL;

	return out ? canopen_text_escape_into(text, size, out) : NULL;
}
