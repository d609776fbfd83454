// SPDX-License-Identifier: LGPL-2.1-or-later
/* Keys and values from a fixed vocabulary, and suggestions for those that are misspelt. */
#include <limits.h>
#include <string.h>

#include "tree.h"

#define COMPARED_MAX	48

static unsigned int least(unsigned int a, unsigned int b)
{
	return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
	return ascii_lower(a) == ascii_lower(b) || (strchr("-_ ", a) && strchr("-_ ", b));
}

/* How many letters must be added, dropped, changed or swapped to make one word of the other. */
unsigned int canopen_words_apart(const char *a, const char *b)
{
	size_t rows = strnlen(a, COMPARED_MAX), columns = strnlen(b, COMPARED_MAX);
	uint8_t cost[COMPARED_MAX + 1][COMPARED_MAX + 1];

	for (size_t i = 0; i <= rows; i++) {
		for (size_t k = 0; k <= columns; k++) {
			unsigned int best = i + k;

			if (i && k)
				best = least(least(cost[i - 1][k], cost[i][k - 1]) + 1,
					     cost[i - 1][k - 1] + !same_letter(a[i - 1], b[k - 1]));
			if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1])
				best = least(best, cost[i - 2][k - 2] + 1);
			cost[i][k] = best;
		}
	}
	return cost[rows][columns];
}

bool canopen_words_are_close(const char *given, unsigned int apart)
{
	return apart <= 1 + strnlen(given, COMPARED_MAX) / 4;
}

const struct word *canopen_word_find(const struct word *words, const char *text)
{
	for (; words->name; words++)
		if (same_word(text, words->name))
			return words;
	return NULL;
}

static const char *suggest(const struct word *words, const char *text)
{
	const char *nearest = NULL, *longer = NULL;
	unsigned int best = UINT_MAX;

	for (; words->name; words++) {
		unsigned int apart = canopen_words_apart(text, words->name);

		if (apart < best) {
			best = apart;
			nearest = words->name;
		}
		if (!longer && strlen(text) > 2 && strstr(words->name, text))
			longer = words->name;
	}
	return canopen_words_are_close(text, best) ? nearest : longer;
}

/* Finds @text, which is @node or its key, among @words. @noun says what they are. */
const struct word *canopen_word_choose(struct forest *f, struct node *node, const char *text,
				       const char *noun, const struct word *words)
{
	const struct word *word = canopen_word_find(words, text);
	const char *meant;
	char all[512] = "";

	if (word || node->faulty || f->r->stopped)
		return word;
	meant = suggest(words, text);
	for (size_t length = 0; words->name && length < sizeof(all); words++)
		length += snprintf(all + length, sizeof(all) - length, "%s%s", length ? ", " : "",
				   words->name);
	if (strchr(text, ':'))
		canopen_node_fault(f, node,
				   "unknown %s \"%s\"; a key's colon needs a space after it",
				   noun, canopen_quote(f->r, text));
	else if (meant)
		canopen_node_fault(f, node, "unknown %s \"%s\"; did you mean \"%s\"?", noun,
				   canopen_quote(f->r, text), meant);
	else if (node->kind == NODE_NULL)
		canopen_node_fault(f, node,
				   "unknown %s \"%s\"; between braces, text with a comma needs quotes",
				   noun, canopen_quote(f->r, text));
	else
		canopen_node_fault(f, node, "unknown %s \"%s\"; choose from %s", noun,
				   canopen_quote(f->r, text), all);
	return NULL;
}

bool canopen_node_word(struct forest *f, struct node *node, const char *noun,
		       const struct word *words, int *value)
{
	const char *text = canopen_node_text(f, node);
	const struct word *word = text ? canopen_word_choose(f, node, text, noun, words) : NULL;

	if (word)
		*value = word->value;
	return word;
}

/* Puts each pair of @map in @found, at its key's value. What @map does not mention stays. */
void canopen_node_keys(struct forest *f, struct node *map, const struct word *keys,
		       struct node **found)
{
	uint64_t seen = 0;

	for (struct node *pair = canopen_node_pairs(f, map); pair; pair = pair->next) {
		const struct word *key = canopen_word_choose(f, pair, pair->key, "key", keys);

		if (!key)
			continue;
		if (pair->blank)
			canopen_node_fault(f, pair,
					   "\"%s\" has no value; write ~ for none, and quote one that starts with #",
					   key->name);
		if (seen & 1ULL << key->value)
			canopen_node_fault(f, pair,
					   "the key \"%s\" is already on line %u; remove one",
					   key->name, LINE_IN_SOURCE(found[key->value]->line));
		seen |= 1ULL << key->value;
		found[key->value] = pair;
	}
}
