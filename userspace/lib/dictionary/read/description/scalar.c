// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Nodes as the type that their key asks for. What versions of YAML read differently, such as 010
 * and 1e3, is refused, so that a file means the same to us as to any other tool.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "tree.h"

#define NUMBER_MAX	(WORD_SIZE - 1)

/* Always returns false, for the caller to pass on. */
bool canopen_node_fault(struct forest *f, struct node *node, const char *format, ...)
{
	struct place at = { node->line, f->index, f->subindex, false };
	char message[800];
	va_list args;

	if (node->faulty)
		return false;
	node->faulty = true;
	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	canopen_refuse(f->r, at, FINDING_DESCRIPTION, "%s", message);
	return false;
}

/* A scalar that the file only implies. */
struct node *canopen_node_new(struct forest *f, unsigned int line, const char *text)
{
	struct node *node = text ? canopen_reader_alloc(f->r, sizeof(*node)) : NULL;

	if (node)
		*node = (struct node){ .text = text, .line = line, .kind = NODE_SCALAR };
	return node;
}

static void expected(struct forest *f, struct node *node, const char *wanted)
{
	static const char *const found[] = {
		[NODE_NULL] = "nothing",
		[NODE_LIST] = "a list",
		[NODE_MAP] = "keys with values",
	};
	const char *key = node->key ? canopen_quote(f->r, node->key) : "this place";

	if (node->kind == NODE_SCALAR)
		canopen_node_fault(f, node, "%s needs %s, but has \"%s\"", key, wanted,
				   canopen_quote(f->r, node->text));
	else
		canopen_node_fault(f, node, "%s needs %s, but has %s", key, wanted,
				   found[node->kind]);
}

/* The first pair of a map. Nothing counts as an empty map. */
struct node *canopen_node_pairs(struct forest *f, struct node *node)
{
	if (!node_given(node))
		return NULL;
	if (node->kind == NODE_MAP)
		return node->first;
	expected(f, node, "keys with values, as in {key: value}");
	return NULL;
}

/* The first item of a list. Nothing counts as an empty list, and a scalar as a list of one. */
struct node *canopen_node_items(struct forest *f, struct node *node)
{
	if (!node_given(node))
		return NULL;
	if (node->kind == NODE_LIST)
		return node->first;
	if (node->kind == NODE_SCALAR)
		return canopen_node_new(f, node->line, node->text);
	expected(f, node, "a list, with a \"-\" before each item");
	return NULL;
}

const char *canopen_node_text(struct forest *f, struct node *node)
{
	if (node->kind == NODE_SCALAR)
		return node->text;
	expected(f, node, "a single value");
	return NULL;
}

static const struct word truths[] = {
	{ "true", 1 }, { "false", 0 }, { "yes", 1 }, { "no", 0 }, { "on", 1 }, { "off", 0 },
	{ "1", 1 }, { "0", 0 }, {}
};

static int parse_number(const char *text, unsigned int type, uint64_t *bits)
{
	unsigned int base = after_prefix(text, "0b") ? 2 : after_prefix(text, "0o") ? 8 : 0;
	const struct word *truth = canopen_word_find(truths, text);
	char decimal[NUMBER_TEXT_SIZE];
	uint8_t bytes[8];
	ssize_t size;

	if (type == CANOPEN_TYPE_BOOLEAN) {
		*bits = truth && truth->value;
		return truth ? 0 : -EINVAL;
	}
	/* In an EDS hex gives the bits of a real, and in YAML its value. */
	if (canopen_type_kind(type) == CANOPEN_KIND_REAL && (base || strpbrk(text, "xX,")))
		return -EINVAL;
	if (truth && !ascii_digit(*text))
		return -EINVAL;
	if (base) {
		size = canopen_digits_parse(text + 2, strlen(text + 2), base, bits);
		if (size)
			return size;
		sprintf(decimal, "0x%" PRIX64, *bits);
		text = decimal;
	}
	size = canopen_value_parse(type, text, bytes, sizeof(bytes));
	if (size < 0)
		return size;
	*bits = canopen_bits_load(bytes, size);
	return 0;
}

/* A range may have one node read many times over, so a long one is refused unread. */
bool canopen_node_is_short(struct forest *f, struct node *node, const char *text, size_t most)
{
	return strnlen(text, most + 1) <= most ||
	       canopen_node_fault(f, node, "\"%s\" is longer than %zu bytes",
				  canopen_quote(f->r, text), most);
}

/* Reads @text, which is all or part of @node or its key, as a number of @type. */
bool canopen_node_bits(struct forest *f, struct node *node, const char *text, unsigned int type,
		       uint64_t *bits)
{
	const char *digits = text + (*text == '-' || *text == '+');
	int err;

	if (!canopen_node_is_short(f, node, text, NUMBER_MAX))
		return false;
	if (digits[0] == '0' && ascii_digit(digits[1]))
		return canopen_node_fault(f, node,
					  "\"%s\" is octal to some tools and decimal to others; drop the leading 0, or write 0x for hex",
					  canopen_quote(f->r, text));
	err = parse_number(text, type, bits);
	if (!err)
		return true;
	if (err == -ERANGE)
		return canopen_node_fault(f, node, "%s does not fit %s", canopen_quote(f->r, text),
					  canopen_type_name(type));
	return canopen_node_fault(f, node, "\"%s\" is not %s", canopen_quote(f->r, text),
				  type == CANOPEN_TYPE_BOOLEAN ? "true or false" :
				  canopen_type_is_integer(type) ?
				  "a whole number, such as 1000 or 0x3E8" :
				  "a decimal number, such as 1.5 or 2.0e-3");
}

/* A number of @type. An integer may also be "node-id", or "node-id + NUMBER". */
bool canopen_node_value(struct forest *f, struct node *node, unsigned int type,
			struct literal *value)
{
	const char *text = canopen_node_text(f, node), *rest;

	*value = (struct literal){};
	if (!text || !canopen_node_is_short(f, node, text, NUMBER_MAX))
		return false;
	rest = after_prefix(text, "node-id") ?: after_prefix(text, "$NODEID");
	if (rest && canopen_type_is_integer(type)) {
		value->relative = true;
		rest += strspn(rest, " ");
		if (!*rest)
			return true;
		if (*rest == '+')
			text = rest + 1 + strspn(rest + 1, " ");
	}
	return canopen_node_bits(f, node, text, type, &value->bits);
}

bool canopen_node_integer(struct forest *f, struct node *node, int64_t min, int64_t max,
			  int64_t *number)
{
	const char *text = canopen_node_text(f, node);
	uint64_t bits;

	if (!text || !canopen_node_bits(f, node, text, CANOPEN_TYPE_INTEGER64, &bits))
		return false;
	if ((int64_t)bits < min || (int64_t)bits > max)
		return canopen_node_fault(f, node,
					  "%s must be from %" PRId64 " to %" PRId64 ", not %s",
					  canopen_quote(f->r, node->key ?: "the number"), min, max,
					  canopen_quote(f->r, text));
	*number = bits;
	return true;
}

bool canopen_node_switch(struct forest *f, struct node *node, bool *on)
{
	struct literal value;

	if (!canopen_node_value(f, node, CANOPEN_TYPE_BOOLEAN, &value))
		return false;
	*on = value.bits;
	return true;
}

/* Reads @text as NUMBER or FIRST-LAST. */
bool canopen_node_range(struct forest *f, struct node *node, const char *text, unsigned int min,
			unsigned int max, unsigned int range[2])
{
	const char *dash, *last;
	char first[WORD_SIZE];
	uint64_t ends[2];
	size_t length;

	if (!canopen_node_is_short(f, node, text, NUMBER_MAX))
		return false;
	length = *text ? 1 + strcspn(text + 1, " -") : 0;
	dash = text + length + strspn(text + length, " ");
	last = *dash == '-' ? dash + 1 + strspn(dash + 1, " ") : text;
	snprintf(first, sizeof(first), "%.*s", (int)length, text);
	if (!canopen_node_bits(f, node, last, CANOPEN_TYPE_INTEGER64, &ends[1]) ||
	    !canopen_node_bits(f, node, first, CANOPEN_TYPE_INTEGER64, &ends[0]))
		return false;
	if (ends[0] < min || ends[1] > max || ends[0] > ends[1])
		return canopen_node_fault(f, node,
					  min >= CANOPEN_INDEX_COMMUNICATION ?
					  "%s is no index or rising range from 0x%X to 0x%X" :
					  "%s is no number or rising range from %u to %u",
					  canopen_quote(f->r, text), min, max);
	range[0] = ends[0];
	range[1] = ends[1];
	return true;
}
