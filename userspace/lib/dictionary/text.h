/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Encodings, and harmless text. Not public, but our own tools link statically and may use it. */
#ifndef CANOPEN_DICTIONARY_TEXT_H
#define CANOPEN_DICTIONARY_TEXT_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define NO_BREAK_SPACE		"\xc2\xa0"
#define ESCAPED_SIZE(size)	(4 * (size) + 1)

size_t canopen_utf8_decode(const char *text, size_t size, uint32_t *point);
size_t canopen_utf8_encode(uint32_t point, char *out);
size_t canopen_utf8_valid_prefix(const char *text, size_t size);
size_t canopen_utf8_cut(const char *text, size_t size, size_t most);
size_t canopen_utf16_to_utf8(const uint8_t *units, size_t size, bool big_endian, char *out);
ssize_t canopen_utf8_to_utf16(const char *text, size_t size, uint8_t *out, size_t room);
uint32_t canopen_windows1252_point(uint8_t byte);
bool canopen_point_is_harmless(uint32_t point);
char *canopen_text_escape_into(const char *text, size_t size, char *out);

#endif
