// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * What people and tools want to know about an entry, and the node does not act on. The kernel
 * keeps it for them as text, one fact a line. A line begins with a letter, and numbers are hex:
 *
 *   F1			flags
 *   O3			ObjFlags
 *   Umm/s		the unit
 *   V6 Homing		the name of a value
 *   B3 Fault		the name of a bit
 *
 * A reader passes over lines that it does not know, so that later releases can add some.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "internal.h"

static const struct canopen_notes no_notes = { .unit = "" };
static const struct canopen_notes only_no_default = {
	.flags = CANOPEN_NOTES_NO_DEFAULT,
	.unit = "",
};

static size_t add_line(char *text, size_t size, const char *line)
{
	if (size + strlen(line) <= CANOPEN_NOTES_MAX)
		strcpy(text + size, line);
	return size + strlen(line);
}

static size_t add_labels(char *text, size_t size, char letter, const struct canopen_label *labels,
			 size_t count)
{
	char line[CANOPEN_NAME_MAX + 32];

	for (size_t i = 0; i < count; i++) {
		snprintf(line, sizeof(line), "%c%" PRIX64 " %s\n", letter, labels[i].value,
			 labels[i].name);
		size = add_line(text, size, line);
	}
	return size;
}

/* Returns the length of the whole text, even if that is more than fits. */
size_t canopen_notes_to_text(const struct canopen_notes *notes, char text[CANOPEN_NOTES_MAX + 1])
{
	size_t size = 0;

	*text = '\0';
	if (notes->flags)
		size += sprintf(text, "F%X\n", notes->flags);
	if (notes->object_flags)
		size += sprintf(text + size, "O%X\n", notes->object_flags);
	if (notes->unit && *notes->unit)
		size += sprintf(text + size, "U%s\n", notes->unit);
	size = add_labels(text, size, 'V', notes->values, notes->value_count);
	return add_labels(text, size, 'B', notes->bits, notes->bit_count);
}

bool canopen_notes_text_is_valid(const char *text)
{
	size_t size = strnlen(text, CANOPEN_NAME_MAX + 1), length;
	uint32_t point;

	for (size_t at = 0; at < size; at += length) {
		length = canopen_utf8_decode(text + at, size - at, &point);
		if (!length || !canopen_point_is_harmless(point))
			return false;
	}
	return size <= CANOPEN_NAME_MAX;
}

static bool labels_are_valid(const struct canopen_label *labels, size_t count, uint64_t most)
{
	if (count && !labels)
		return false;
	for (size_t i = 0; i < count; i++) {
		if (labels[i].value > most || !labels[i].name || !*labels[i].name ||
		    !canopen_notes_text_is_valid(labels[i].name))
			return false;
		for (size_t k = 0; k < i; k++)
			if (labels[k].value == labels[i].value)
				return false;
	}
	return true;
}

static bool notes_are_valid(const struct canopen_notes *notes, unsigned int type)
{
	bool whole = canopen_type_is_integer(type) || type == CANOPEN_TYPE_BOOLEAN;
	uint64_t mask = canopen_type_mask(type);

	for (size_t i = 0; i < LENGTH_OF(notes->reserved); i++)
		if (notes->reserved[i])
			return false;
	if ((notes->flags & ~CANOPEN_NOTES_NO_DEFAULT) ||
	    (notes->unit && !canopen_notes_text_is_valid(notes->unit)))
		return false;
	if (!whole)
		return !notes->value_count && !notes->bit_count;
	return labels_are_valid(notes->values, notes->value_count, mask) &&
	       labels_are_valid(notes->bits, notes->bit_count, __builtin_popcountll(mask) - 1);
}

static bool copy_labels(struct arena *arena, const struct canopen_label **labels, size_t count)
{
	struct canopen_label *copy;

	if (!count) {
		*labels = NULL;
		return true;
	}
	copy = canopen_arena_alloc(arena, count * sizeof(*copy));
	for (size_t i = 0; copy && i < count; i++) {
		copy[i] = (*labels)[i];
		copy[i].name = canopen_arena_copy(arena, copy[i].name, strlen(copy[i].name));
		if (!copy[i].name)
			return false;
	}
	*labels = copy;
	return copy;
}

static const struct canopen_notes *copy_notes(struct arena *arena,
					      const struct canopen_notes *notes)
{
	const char *unit = notes->unit ?: "";
	struct canopen_notes *copy;

	if (!notes->object_flags && !*unit && !notes->value_count && !notes->bit_count)
		return notes->flags ? &only_no_default : &no_notes;
	copy = canopen_arena_alloc(arena, sizeof(*copy));
	if (!copy)
		return NULL;
	*copy = *notes;
	copy->unit = *unit ? canopen_arena_copy(arena, unit, strlen(unit)) : "";
	return copy->unit && copy_labels(arena, &copy->values, copy->value_count) &&
	       copy_labels(arena, &copy->bits, copy->bit_count) ? copy : NULL;
}

const struct canopen_notes *canopen_entry_notes(const struct canopen_dictionary *dict,
						const struct canopen_entry *entry)
{
	return dict->notes[entry - dict->entries] ?: &no_notes;
}

const struct canopen_notes *canopen_dictionary_notes(const struct canopen_dictionary *dict,
						     uint16_t index, uint8_t subindex)
{
	const struct canopen_entry *entry = canopen_dictionary_find(dict, index, subindex);

	return entry ? canopen_entry_notes(dict, entry) : NULL;
}

static bool default_is_blank(const struct canopen_entry *entry)
{
	if (!canopen_type_size(entry->type))
		return !entry->default_size;
	return !(entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID) &&
	       !canopen_bits_load(entry->default_value, entry->default_size);
}

int canopen_dictionary_set_notes(struct canopen_dictionary *dict, uint16_t index, uint8_t subindex,
				 const struct canopen_notes *notes)
{
	const struct canopen_entry *entry = canopen_dictionary_find(dict, index, subindex);
	char text[CANOPEN_NOTES_MAX + 1];
	size_t size, others;

	if (!entry)
		return canopen_fail(ENOENT, "there is no entry %04X:%02X", index, subindex);
	if (notes->value_count > CANOPEN_LABELS_MAX || notes->bit_count > CANOPEN_LABELS_MAX)
		return canopen_fail(E2BIG, "entry %04X:%02X has more than %d names", index,
				    subindex, CANOPEN_LABELS_MAX);
	if (!notes_are_valid(notes, entry->type) ||
	    ((notes->flags & CANOPEN_NOTES_NO_DEFAULT) && !default_is_blank(entry)))
		return canopen_fail(EINVAL, "the notes of entry %04X:%02X are not valid", index,
				    subindex);
	others = dict->note_bytes - canopen_notes_to_text(canopen_entry_notes(dict, entry), text);
	size = canopen_notes_to_text(notes, text);
	if (size > CANOPEN_NOTES_MAX || others + size > CANOPEN_ALL_NOTES_MAX)
		return canopen_fail(E2BIG, "the notes of entry %04X:%02X pass a limit of size",
				    index, subindex);
	notes = copy_notes(&dict->arena, notes);
	if (!notes)
		return canopen_fail_memory();
	dict->notes[entry - dict->entries] = notes;
	dict->note_bytes = others + size;
	return 0;
}

static size_t take_label(char *line, struct canopen_label *labels, size_t count)
{
	char *space = strchr(line, ' ');

	if (!space || count == CANOPEN_LABELS_MAX ||
	    canopen_digits_parse(line, space - line, 16, &labels[count].value))
		return count;
	labels[count].name = space + 1;
	return count + 1;
}

/*
 * Takes the text that the kernel kept, which any loader may have written. It is cut up in place,
 * and @parsed points into it. Notes that do not suit the type come out as none.
 */
void canopen_notes_from_text(char *text, unsigned int type, struct parsed_notes *parsed)
{
	struct canopen_notes *notes = &parsed->notes;
	char *line;

	*notes = (struct canopen_notes){
		.unit = "", .values = parsed->values, .bits = parsed->bits,
	};
	while ((line = strsep(&text, "\n"))) {
		if (*line == 'F')
			notes->flags = strtoul(line + 1, NULL, 16) & CANOPEN_NOTES_NO_DEFAULT;
		else if (*line == 'O')
			notes->object_flags = strtoul(line + 1, NULL, 16);
		else if (*line == 'U')
			notes->unit = line + 1;
		else if (*line == 'V')
			notes->value_count = take_label(line + 1, parsed->values,
							notes->value_count);
		else if (*line == 'B')
			notes->bit_count = take_label(line + 1, parsed->bits, notes->bit_count);
	}
	if (!notes_are_valid(notes, type))
		*notes = no_notes;
}
