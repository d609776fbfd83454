// SPDX-License-Identifier: LGPL-2.1-or-later
/* Values as users type and read them. */
#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "internal.h"

/* The application's locale must not turn the decimal point into a comma. */
static locale_t enter_c_locale(void)
{
	locale_t c = newlocale(LC_ALL_MASK, "C", (locale_t)0);

	return c ? uselocale(c) : (locale_t)0;
}

static void leave_c_locale(locale_t previous)
{
	if (previous)
		freelocale(uselocale(previous));
}

int canopen_real_parse(unsigned int type, const char *text, uint64_t *bits)
{
	locale_t previous = enter_c_locale();
	bool overflow;
	char *end;

	errno = 0;
	if (type == CANOPEN_TYPE_REAL32) {
		float real = strtof(text, &end);
		uint32_t narrow;

		memcpy(&narrow, &real, sizeof(narrow));
		*bits = narrow;
	} else {
		double real = strtod(text, &end);

		memcpy(bits, &real, sizeof(*bits));
	}
	overflow = errno == ERANGE && isinf(canopen_bits_real(type, *bits));
	leave_c_locale(previous);
	if (end == text || *end)
		return -EINVAL;
	return overflow ? -ERANGE : 0;
}

int canopen_digits_parse(const char *text, size_t length, unsigned int base, uint64_t *number)
{
	bool overflow = false;

	*number = 0;
	for (size_t i = 0; i < length; i++) {
		unsigned int digit = hex_digit(text[i]);

		if (digit >= base)
			return -EINVAL;
		overflow |= __builtin_mul_overflow(*number, base, number);
		overflow |= __builtin_add_overflow(*number, digit, number);
	}
	if (!length)
		return -EINVAL;
	return overflow ? -ERANGE : 0;
}

/* Pairs of hex digits, in groups that may be set apart and may each start with 0x. */
ssize_t canopen_hex_parse(const char *text, uint8_t *bytes, size_t room)
{
	size_t size = 0;

	while (*text) {
		if (ascii_space(*text) || (size && strchr(":,-", *text))) {
			text++;
			continue;
		}
		text = after_prefix(text, "0x") ?: text;
		do {
			int high = hex_digit(text[0]);
			int low = high < 0 ? -1 : hex_digit(text[1]);

			if (low < 0)
				return -EINVAL;
			if (size == room)
				return -ENOSPC;
			bytes[size++] = high << 4 | low;
			text += 2;
		} while (hex_digit(*text) >= 0);
	}
	return size;
}

static int integer_parse(unsigned int type, const char *text, uint64_t *bits)
{
	uint64_t mask = canopen_type_mask(type), most = mask, number;
	bool negative = *text == '-';
	const char *hex;
	int err;

	if (type == CANOPEN_TYPE_BOOLEAN && (same_word(text, "true") || same_word(text, "false")))
		text = same_word(text, "true") ? "1" : "0";
	text += negative || *text == '+';
	hex = after_prefix(text, "0x");
	err = canopen_digits_parse(hex ?: text, strlen(hex ?: text), hex ? 16 : 10, &number);
	if (err)
		return err;
	if (canopen_type_kind(type) != CANOPEN_KIND_SIGNED)
		most = negative ? 0 : mask;
	else if (negative || !hex)
		most = mask / 2 + negative;
	*bits = (negative ? -number : number) & mask;
	return number > most ? -ERANGE : 0;
}

static ssize_t value_parse(unsigned int type, const char *text, void *value, size_t room)
{
	size_t size = canopen_type_size(type);
	uint64_t bits;
	int err;

	switch (canopen_type_kind(type)) {
	case CANOPEN_KIND_UNKNOWN:
		return -EINVAL;
	case CANOPEN_KIND_BYTES:
		return canopen_hex_parse(text, value, room);
	case CANOPEN_KIND_TEXT:
		size = strlen(text);
		if (type == CANOPEN_TYPE_UNICODE_STRING)
			return canopen_utf8_to_utf16(text, size, value, room);
		if (size > room)
			return -ENOSPC;
		if (size)
			memcpy(value, text, size);
		return size;
	case CANOPEN_KIND_REAL:
		err = canopen_real_parse(type, text, &bits);
		break;
	default:
		err = integer_parse(type, text, &bits);
	}
	if (err)
		return err;
	if (size > room)
		return -ENOSPC;
	canopen_bits_store(value, size, bits);
	return size;
}

ssize_t canopen_value_parse(unsigned int type, const char *text, void *value, size_t room)
{
	const char *name = canopen_type_name(type) ?: "value of an unknown type";
	ssize_t size = value_parse(type, text, value, room);

	if (size == -ENOSPC)
		return canopen_fail(ENOSPC, "the value is longer than %zu bytes", room);
	if (size == -ERANGE)
		return canopen_fail(ERANGE, "'%.64s' does not fit %s", text, name);
	if (size < 0)
		return canopen_fail(EINVAL, "'%.64s' is no valid %s", text, name);
	return size;
}

static void real_format(unsigned int type, uint64_t bits, char *text)
{
	locale_t previous = enter_c_locale();
	double real = canopen_bits_real(type, bits);
	const char *exponent;
	uint64_t again;

	for (int digits = 1; digits <= 17; digits++) {
		snprintf(text, NUMBER_TEXT_SIZE, "%.*g", digits, real);
		if (!canopen_real_parse(type, text, &again) && again == bits)
			break;
	}
	/* 1500 reads better than 1.5e+03. */
	exponent = strstr(text, "e+0");
	if (exponent)
		snprintf(text, NUMBER_TEXT_SIZE, "%.0f", real);
	leave_c_locale(previous);
}

const char *canopen_bits_format(unsigned int type, uint64_t bits, char text[NUMBER_TEXT_SIZE])
{
	if (canopen_type_kind(type) == CANOPEN_KIND_REAL)
		real_format(type, bits, text);
	else if (canopen_type_kind(type) == CANOPEN_KIND_SIGNED)
		snprintf(text, NUMBER_TEXT_SIZE, "%" PRId64, canopen_bits_signed(type, bits));
	else
		snprintf(text, NUMBER_TEXT_SIZE, "%" PRIu64, bits);
	return text;
}

static char *hex_format(const uint8_t *bytes, size_t size)
{
	char *text = calloc(size + 1, 2);

	for (size_t i = 0; text && i < 2 * size; i++)
		text[i] = "0123456789ABCDEF"[(i % 2 ? bytes[i / 2] : bytes[i / 2] >> 4) & 0xf];
	return text;
}

static char *unicode_format(const uint8_t *units, size_t size)
{
	char *utf8 = calloc(size / 2 + 1, 3), *text;

	if (!utf8)
		return NULL;
	text = canopen_text_escape(utf8, canopen_utf16_to_utf8(units, size, false, utf8));
	free(utf8);
	return text;
}

char *canopen_value_format(unsigned int type, const void *value, size_t size)
{
	char text[NUMBER_TEXT_SIZE];

	if (type == CANOPEN_TYPE_VISIBLE_STRING)
		return canopen_text_escape(value, size);
	if (type == CANOPEN_TYPE_UNICODE_STRING && size % 2 == 0)
		return unicode_format(value, size);
	if (size && size == canopen_type_size(type))
		return strdup(canopen_bits_format(type, canopen_bits_load(value, size), text));
	return hex_format(value, size);
}
