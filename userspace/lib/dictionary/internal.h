/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * What the container, the reader and the writer share. These functions are hidden in the shared
 * library. They still meet an application's own names in a static link, so they have our prefix.
 */
#ifndef CANOPEN_DICTIONARY_INTERNAL_H
#define CANOPEN_DICTIONARY_INTERNAL_H

#include <stdbool.h>

#include <canopen/dictionary.h>

#include "fail.h"
#include "text.h"

#define LENGTH_OF(array)	(sizeof(array) / sizeof(*(array)))

#define ENTRY_LIMITS		(CANOPEN_ENTRY_LOW_LIMIT | CANOPEN_ENTRY_HIGH_LIMIT)
#define ENTRY_LIMITS_NODE_ID	(CANOPEN_ENTRY_LOW_NODE_ID | CANOPEN_ENTRY_HIGH_NODE_ID)
#define ENTRY_MAPPABLE		(CANOPEN_ENTRY_RPDO | CANOPEN_ENTRY_TPDO)

#define OBJECT_FLAGS_NO_ACCESS	(CANOPEN_OBJFLAG_NO_DOWNLOAD | CANOPEN_OBJFLAG_NO_SCAN)

/* Begins a line of an EDS that other tools take for a comment, and that our reader reads. */
#define OWN_LINE		";canopen:"

/* Many small allocations that are freed together. */
struct arena {
	struct arena_block *blocks;
	char *next;
	size_t room;
};

struct canopen_dictionary {
	struct canopen_entry *entries;	/* sorted */
	const struct canopen_notes **notes;	/* of each entry; NULL for none */
	size_t count;
	size_t room;
	size_t value_bytes;		/* of all defaults */
	size_t note_bytes;		/* of all notes, as text */
	struct arena arena;		/* names and values */
	char *device_info;
	unsigned int node_id;
};

/* arena.c */
void *canopen_arena_alloc(struct arena *arena, size_t size);
char *canopen_arena_copy(struct arena *arena, const void *data, size_t size);
void canopen_arena_free(struct arena *arena);

/* dictionary.c */
struct canopen_entry *canopen_dictionary_edit(struct canopen_dictionary *dict, uint16_t index,
					      uint8_t subindex);

/* notes.c */
struct parsed_notes {
	struct canopen_notes notes;
	struct canopen_label values[CANOPEN_LABELS_MAX];
	struct canopen_label bits[CANOPEN_LABELS_MAX];
};

const struct canopen_notes *canopen_entry_notes(const struct canopen_dictionary *dict,
						const struct canopen_entry *entry);
bool canopen_notes_text_is_valid(const char *text);
size_t canopen_notes_to_text(const struct canopen_notes *notes, char text[CANOPEN_NOTES_MAX + 1]);
void canopen_notes_from_text(char *text, unsigned int type, struct parsed_notes *parsed);

/* types.c */
uint64_t canopen_type_mask(unsigned int type);
bool canopen_type_is_integer(unsigned int type);
uint64_t canopen_bits_load(const void *bytes, size_t size);
void canopen_bits_store(void *bytes, size_t size, uint64_t bits);
int64_t canopen_bits_signed(unsigned int type, uint64_t bits);
double canopen_bits_real(unsigned int type, uint64_t bits);
bool canopen_bits_are_nan(unsigned int type, uint64_t bits);
bool canopen_bits_above(unsigned int type, uint64_t a, uint64_t b);
uint32_t canopen_access_directions(uint32_t flags);

/* value.c */
#define NUMBER_TEXT_SIZE	32
const char *canopen_bits_format(unsigned int type, uint64_t bits, char text[NUMBER_TEXT_SIZE]);
int canopen_real_parse(unsigned int type, const char *text, uint64_t *bits);
int canopen_digits_parse(const char *text, size_t length, unsigned int base, uint64_t *number);
ssize_t canopen_hex_parse(const char *text, uint8_t *bytes, size_t room);

/* standard.c: what CiA 301 and 306 prescribe */
struct cob_id {
	uint32_t value;
	bool relative;			/* the node-ID is added */
};

struct info_key {
	const char *name;
	enum { INFO_TEXT, INFO_HEX, INFO_DECIMAL } form;
	const char *fallback;		/* what an export says if the dictionary does not know */
};

#define INFO_KEYS		20
extern const struct info_key canopen_device_info_keys[INFO_KEYS];

unsigned int canopen_info_identity_subindex(const char *key);
bool canopen_index_is_pdo_communication(unsigned int index);
bool canopen_index_is_pdo_mapping(unsigned int index);
bool canopen_index_has_rules(unsigned int index);
bool canopen_index_is_command(unsigned int index);
bool canopen_standard_cob_id(unsigned int index, unsigned int subindex, struct cob_id *cob_id);
bool canopen_cob_id_lacks_node_id(const struct canopen_entry *entry, uint64_t bits);
unsigned int canopen_standard_type(unsigned int index, unsigned int subindex);
bool canopen_identifier_is_restricted(uint32_t cob_id);

/* <ctype.h> and strcasecmp() follow the application's locale; files do not. */
static inline bool ascii_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline char ascii_lower(char c)
{
	return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static inline bool ascii_letter(char c)
{
	return ascii_lower(c) >= 'a' && ascii_lower(c) <= 'z';
}

static inline bool ascii_space(char c)
{
	return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline int hex_digit(char c)
{
	if (ascii_digit(c))
		return c - '0';
	c = ascii_lower(c);
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

/* Returns what follows @prefix, or NULL if @text does not start with it in any letter case. */
static inline const char *after_prefix(const char *text, const char *prefix)
{
	for (; *prefix; text++, prefix++)
		if (ascii_lower(*text) != ascii_lower(*prefix))
			return NULL;
	return text;
}

static inline bool same_word(const char *text, const char *word)
{
	text = after_prefix(text, word);
	return text && !*text;
}

#endif
