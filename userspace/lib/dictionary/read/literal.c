// SPDX-License-Identifier: LGPL-2.1-or-later
/* Numbers as files spell them. */
#include <errno.h>
#include <string.h>

#include "reader.h"

#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "abcdef"

/*
 * Copies a field that is not free text: in lower case, without its comment, and with single
 * spaces only between words. False if there is no field or it is too long to be a number.
 */
bool canopen_literal_word(const char *text, char word[WORD_SIZE])
{
	size_t length = 0;

	*word = '\0';
	if (!text)
		return false;
	for (size_t i = 0; text[i] && text[i] != ';'; i++) {
		if ((text[i] == '#' && (!i || ascii_space(text[i - 1]))) ||
		    (text[i] == '/' && text[i + 1] == '/'))
			break;
		if (length == WORD_SIZE - 1 || i == 8 * WORD_SIZE) {
			word[length] = '\0';
			return false;
		}
		if (!ascii_space(text[i]))
			word[length++] = ascii_lower(text[i]);
		else if (length && word[length - 1] != ' ')
			word[length++] = ' ';
	}
	word[length - (length && word[length - 1] == ' ')] = '\0';
	return true;
}

/* A sum of terms, before it is fitted to a type. */
struct sum {
	uint64_t magnitude;
	bool negative;
	bool hex;
};

/* 10.0 is ten, but 1.000 may be one or a thousand. */
static size_t without_zero_fraction(const char *text, size_t length, struct literal *literal)
{
	size_t whole = strspn(text, DIGITS), zeros;

	if (!whole || whole >= length || !strchr(".,", text[whole]))
		return length;
	zeros = strspn(text + whole + 1, "0");
	if (whole + 1 + zeros != length || (zeros == 3 && whole <= 3 && *text != '0'))
		return length;
	literal->oddity = "has a fraction";
	return whole;
}

/* Hex as the standards print it: 8000 0080h. */
static int parse_suffixed_hex(const char *text, size_t length, uint64_t *number)
{
	char digits[WORD_SIZE];
	size_t count = 0;

	for (size_t i = 0; i < length; i++)
		if (text[i] != ' ')
			digits[count++] = text[i];
	return canopen_digits_parse(digits, count, 16, number);
}

static int parse_term(const char *text, size_t length, uint64_t *number, struct sum *sum,
		      struct literal *literal)
{
	size_t prefix = after_prefix(text, "0x") ? 2 : after_prefix(text, "16#") ? 3 : 0;

	/* Editors that generate C let its suffixes through. */
	for (int i = 0; i < 3 && length && strchr("ul", text[length - 1]); i++)
		length--;
	if (prefix && prefix <= length) {
		sum->hex = true;
		return canopen_digits_parse(text + prefix, length - prefix, 16, number);
	}
	if (length > 1 && text[length - 1] == 'h') {
		sum->hex = true;
		return parse_suffixed_hex(text, length - 1, number);
	}
	if (length > 2 && after_prefix(text, "0b"))
		return canopen_digits_parse(text + 2, length - 2, 2, number);
	length = without_zero_fraction(text, length, literal);
	if (length < 2 || *text != '0')
		return canopen_digits_parse(text, length, 10, number);
	if (canopen_digits_parse(text, length, 8, number) != -EINVAL)
		return canopen_digits_parse(text, length, 8, number);
	literal->oddity = "starts with 0 but is not octal";
	return canopen_digits_parse(text, length, 10, number);
}

static const char *skip_node_id(const char *text)
{
	text = after_prefix(text, "$my_") ?: text + (*text == '$');
	text = after_prefix(text, "node");
	if (!text)
		return NULL;
	return after_prefix(text + (*text && strchr("-_ ", *text)), "id");
}

static int add_term(struct sum *sum, uint64_t number, bool negative)
{
	if (negative == sum->negative) {
		if (__builtin_add_overflow(sum->magnitude, number, &sum->magnitude))
			return -ERANGE;
	} else if (number > sum->magnitude) {
		sum->magnitude = number - sum->magnitude;
		sum->negative = negative;
	} else {
		sum->magnitude -= number;
	}
	return 0;
}

static int parse_sum(const char *text, struct sum *sum, struct literal *literal)
{
	for (bool first = true; *text; first = false) {
		bool negative = *text == '-';
		const char *end;
		uint64_t number;
		size_t length;
		int err;

		if (negative || *text == '+')
			text++;
		else if (!first)
			return -EINVAL;
		text += *text == ' ';
		end = skip_node_id(text);
		if (end) {
			if (negative || literal->relative)
				return -EINVAL;
			literal->relative = true;
			text = end + (*end == ' ');
			continue;
		}
		/* 1-127 is a range, not a difference. */
		if (negative && !first && !literal->relative)
			return -EINVAL;
		length = strcspn(text, "+-");
		end = text + length;
		length -= length && text[length - 1] == ' ';
		err = parse_term(text, length, &number, sum, literal) ?:
		      add_term(sum, number, negative);
		if (err)
			return err;
		text = end;
	}
	return 0;
}

/* Whether all of 8, 16, 32 or 64 bits are set, apart from the @free ones. */
static bool is_extended(uint64_t number, uint64_t free)
{
	number |= free;
	return number == UINT8_MAX || number == UINT16_MAX || number == UINT32_MAX ||
	       number == UINT64_MAX;
}

static enum literal_status fit_sum(const struct sum *sum, unsigned int type,
				   struct literal *literal)
{
	bool is_signed = canopen_type_kind(type) == CANOPEN_KIND_SIGNED;
	uint64_t mask = canopen_type_mask(type), number = sum->magnitude;

	literal->bits = (sum->negative ? -number : number) & mask;
	if (type == CANOPEN_TYPE_BOOLEAN && literal->relative)
		return LITERAL_RANGE;
	if (sum->negative && number) {
		if (!is_signed && !literal->relative) {
			literal->oddity = "is negative, but the type is unsigned";
			literal->wrapped = -1;
		}
		return number <= mask / 2 + 1 ? LITERAL_OK : LITERAL_RANGE;
	}
	/* Cutting off the excess keeps the meaning of "all ones" and of a negative number. */
	if (number > mask) {
		literal->oddity = "is wider than the type";
		literal->wrapped = !is_signed;
		return sum->hex && is_extended(number, is_signed ? mask / 2 : 0) ?
		       LITERAL_OK : LITERAL_RANGE;
	}
	if (is_signed && !sum->hex && number > mask / 2) {
		literal->oddity = "is unsigned, but the type is signed";
		literal->wrapped = 1;
	}
	return LITERAL_OK;
}

/* Words such as "manufacturer-specific" say that there is no value. A slip of the hand does not. */
static enum literal_status classify_failure(const char *word)
{
	const char *start = word + strspn(word, "+-., ");

	if (strstr(word, " or "))
		return LITERAL_PROSE;
	if (ascii_digit(*start) || strchr(word, '$') ||
	    (*start && !start[strspn(start, HEX_DIGITS)]))
		return LITERAL_MALFORMED;
	/* O for 0, a lost 0 or a typographic minus: a single word with a digit in it. */
	return !strchr(word, ' ') && strpbrk(word, DIGITS) ? LITERAL_MALFORMED : LITERAL_PROSE;
}

static enum literal_status status_of(int err, const char *word)
{
	if (!err)
		return LITERAL_OK;
	return err == -ERANGE ? LITERAL_RANGE : classify_failure(word);
}

/* Hex gives a real's bits, unless those would be a denormal: nobody who writes 0x64 means that. */
static int parse_hex_real(const char *digits, unsigned int type, struct literal *literal)
{
	uint64_t least_normal = 1ULL << (type == CANOPEN_TYPE_REAL32 ? 23 : 52);
	int err = canopen_digits_parse(digits, strlen(digits), 16, &literal->bits);
	char text[NUMBER_TEXT_SIZE];

	if (err || literal->bits > canopen_type_mask(type))
		return err ?: -ERANGE;
	if (!literal->bits || literal->bits >= least_normal)
		return 0;
	literal->oddity = "is a hex integer, but the type is real";
	return canopen_real_parse(type,
				  canopen_bits_format(CANOPEN_TYPE_UNSIGNED64, literal->bits, text),
				  &literal->bits);
}

static int parse_real(char *word, unsigned int type, struct literal *literal)
{
	char *comma = strchr(word, ','), *last = word + strlen(word) - 1;
	const char *digits = word + (*word == '-' || *word == '+');

	if (after_prefix(word, "0x") && !strchr(word, 'p'))
		return parse_hex_real(word + 2, type, literal);
	if (*last == 'f' && last > word && ascii_digit(last[-1]) && !strchr(word, 'x'))
		*last = '\0';
	if (comma) {
		*comma = '.';
		if (strlen(comma) == 4 && comma - digits <= 3 && *digits != '0')
			literal->oddity = "has a comma that could also set off thousands";
	}
	return canopen_real_parse(type, word, &literal->bits);
}

static int parse_time_part(const char *text, size_t length, uint64_t *number)
{
	size_t prefix = after_prefix(text, "0x") ? 2 : 0;

	return canopen_digits_parse(text + prefix, length - prefix, prefix ? 16 : 10, number);
}

/* Days, a space and milliseconds. */
static bool parse_time(const char *word, struct literal *literal)
{
	const char *space = strchr(word, ' ');
	uint64_t days, ms;

	if (!space || parse_time_part(word, space - word, &days) ||
	    parse_time_part(space + 1, strlen(space + 1), &ms) || days >> 16 || ms >> 28)
		return false;
	literal->bits = days << 32 | ms;
	return true;
}

static bool parse_truth(const char *word, struct literal *literal)
{
	literal->bits = !strcmp(word, "true") || !strcmp(word, "yes") || !strcmp(word, "on");
	return literal->bits || !strcmp(word, "false") || !strcmp(word, "no") ||
	       !strcmp(word, "off");
}

enum literal_status canopen_literal_number(const char *text, unsigned int type,
					   struct literal *literal)
{
	struct sum sum = {};
	char word[WORD_SIZE];
	int err;

	*literal = (struct literal){};
	if (!canopen_literal_word(text, word) && text)
		return classify_failure(word);
	if (!*word || !strcmp(word, "0x"))
		return LITERAL_EMPTY;
	if (canopen_type_kind(type) == CANOPEN_KIND_REAL)
		return status_of(parse_real(word, type, literal), word);
	if ((type == CANOPEN_TYPE_TIME_OF_DAY || type == CANOPEN_TYPE_TIME_DIFFERENCE) &&
	    parse_time(word, literal))
		return LITERAL_OK;
	if (parse_truth(word, literal) &&
	    (type == CANOPEN_TYPE_BOOLEAN || same_word(word, "true") || same_word(word, "false")))
		return LITERAL_OK;
	err = parse_sum(word, &sum, literal);
	return err ? status_of(err, word) : fit_sum(&sum, type, literal);
}

/* A count or a code: a plain number. */
bool canopen_literal_unsigned(const char *text, uint32_t *number)
{
	struct literal literal;

	if (canopen_literal_number(text, CANOPEN_TYPE_UNSIGNED64, &literal) || literal.relative ||
	    literal.bits > UINT32_MAX)
		return false;
	*number = literal.bits;
	return true;
}
