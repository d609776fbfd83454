// SPDX-License-Identifier: LGPL-2.1-or-later
/* Finding an entry from what a user typed. */
#include <errno.h>
#include <string.h>

#include "internal.h"

/* Returns what follows a hex number of at most @digits digits, or NULL. */
static const char *skip_hex(const char *text, unsigned int digits, unsigned int *number)
{
	const char *start = after_prefix(text, "0x") ?: text;

	*number = 0;
	for (text = start; hex_digit(*text) >= 0 && digits; text++, digits--)
		*number = *number << 4 | hex_digit(*text);
	if (text == start)
		return NULL;
	return after_prefix(text, "h") ?: text;
}

static const struct canopen_entry *find_number(const struct canopen_dictionary *dict,
					       const char *text)
{
	unsigned int index, subindex = 0;

	text = skip_hex(text, 4, &index);
	if (text && *text)
		text = skip_hex(after_prefix(text, ":") ?: after_prefix(text, "sub") ?: "", 2,
				&subindex);
	return text && !*text ? canopen_dictionary_find(dict, index, subindex) : NULL;
}

static const char *skip_exact(const char *text, const char *name)
{
	size_t length = strlen(name);

	return strncmp(text, name, length) ? NULL : text + length;
}

static const char *skip_punctuation(const char *text)
{
	for (;; text++) {
		if (after_prefix(text, NO_BREAK_SPACE))
			text++;
		else if (!*text || *text & 0x80 || ascii_letter(*text) || ascii_digit(*text))
			return text;
	}
}

static const char *skip_loose(const char *text, const char *name)
{
	for (;; text++, name++) {
		text = skip_punctuation(text);
		name = skip_punctuation(name);
		if (!*name)
			return text;
		if (ascii_lower(*text) != ascii_lower(*name))
			return NULL;
	}
}

static bool is_end(const char *text)
{
	return text && !*text;
}

/* 0 if @text does not name the entry; the higher, the better it does. */
static int score(const struct canopen_entry *entry, const char *text)
{
	const char *rest;

	if (!strcmp(text, entry->name))
		return *entry->object_name ? 4 : 5;
	rest = *entry->object_name ? skip_exact(text, entry->object_name) : NULL;
	if (rest && *rest == '.' && !strcmp(rest + 1, entry->name))
		return 5;
	if (!*skip_punctuation(text))
		return 0;
	if (is_end(skip_loose(text, entry->name)))
		return *entry->object_name ? 1 : 2;
	rest = skip_loose(text, entry->object_name);
	return rest && is_end(skip_loose(rest, entry->name)) ? 2 : 0;
}

int canopen_dictionary_lookup(const struct canopen_dictionary *dict, const char *text,
			      const struct canopen_entry **entry)
{
	const struct canopen_entry *found = NULL;
	bool unique = false;
	int best = 0;

	*entry = find_number(dict, text);
	if (*entry)
		return 0;
	for (size_t i = 0; *text && i < dict->count; i++) {
		int points = score(&dict->entries[i], text);

		if (!points || points < best)
			continue;
		unique = points > best;
		best = points;
		found = &dict->entries[i];
	}
	if (!found)
		return canopen_fail(ENOENT, "there is no entry '%s'", text);
	if (!unique)
		return canopen_fail(ENOTUNIQ, "'%s' names several entries, such as %04X:%02X", text,
				    found->index, found->subindex);
	*entry = found;
	return 0;
}
