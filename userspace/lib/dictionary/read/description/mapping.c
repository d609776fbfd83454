// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * What a PDO maps. Names are found as canopen_dictionary_lookup() finds them, but through a sorted
 * table, since a description may map thousands.
 */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "description.h"

#define FULL_NAME_SIZE	(2 * CANOPEN_NAME_MAX + 2)
#define SUGGESTIONS_MAX	20000	/* names that are compared with one that is not found */

struct name {
	const char *letters;
	struct draft *draft;
	bool whole;		/* a variable's name, or an entry's with that of its object */
};

/* What one item of the list asks for. */
struct wish {
	struct node *node;
	struct mapping *mapping;
	bool transmit;
	int64_t bits;		/* or 0 for the whole entry */
};

static void keep_letters(const char *text, char letters[FULL_NAME_SIZE])
{
	size_t length = 0;

	for (; *text && length < FULL_NAME_SIZE - 1; text++)
		if (after_prefix(text, NO_BREAK_SPACE))
			text++;
		else if (*text & 0x80 || ascii_letter(*text) || ascii_digit(*text))
			letters[length++] = ascii_lower(*text);
	letters[length] = '\0';
}

static const char *spell(struct reader *r, const struct name *name, char text[FULL_NAME_SIZE])
{
	const struct draft *draft = name->draft;

	if (!name->whole || draft->subindex == WHOLE_OBJECT)
		return draft->text[FIELD_NAME];
	snprintf(text, FULL_NAME_SIZE, "%s.%s", r->objects[draft->index]->self.text[FIELD_NAME],
		 draft->text[FIELD_NAME]);
	return text;
}

static void add_name(struct description *d, struct draft *draft, bool whole)
{
	char text[FULL_NAME_SIZE], letters[FULL_NAME_SIZE];
	struct name name = { NULL, draft, whole };

	if (!draft->text[FIELD_NAME])
		return;
	keep_letters(spell(d->f.r, &name, text), letters);
	name.letters = canopen_reader_print(d->f.r, "%s", letters);
	if (name.letters)
		d->names[d->name_count++] = name;
}

static int by_letters(const void *left, const void *right)
{
	const struct name *a = left, *b = right;

	return strcmp(a->letters, b->letters) ?: a->draft->index - b->draft->index ?:
	       a->draft->subindex - b->draft->subindex;
}

static bool sort_names(struct description *d)
{
	struct reader *r = d->f.r;
	size_t count = 2 * r->sub_count;

	for (unsigned int index = 0; index < OBJECT_INDICES; index++)
		count += !!r->objects[index];
	d->names = canopen_reader_alloc(r, count * sizeof(*d->names));
	for (unsigned int index = 0; index < OBJECT_INDICES && !r->stopped; index++) {
		struct object *object = r->objects[index];

		if (!object || canopen_index_is_pdo_communication(index) ||
		    canopen_index_is_pdo_mapping(index))
			continue;
		add_name(d, &object->self, true);
		for (unsigned int i = 0; i < object->count; i++) {
			add_name(d, object->subs[i], true);
			add_name(d, object->subs[i], false);
		}
	}
	if (!r->stopped)
		qsort(d->names, d->name_count, sizeof(*d->names), by_letters);
	return !r->stopped;
}

static size_t first_not_below(const struct description *d, const char *letters)
{
	size_t low = 0, high = d->name_count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (strcmp(d->names[middle].letters, letters) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static void report_unknown(struct description *d, struct node *node, const char *letters)
{
	const struct name *nearest = NULL;
	unsigned int best = UINT_MAX;
	char text[FULL_NAME_SIZE];

	/* Only the first fault gets a suggestion, which takes a walk through the names. */
	for (size_t i = 0; !d->f.r->error && i < d->name_count && i < SUGGESTIONS_MAX; i++) {
		unsigned int apart = canopen_words_apart(letters, d->names[i].letters);

		if (apart < best) {
			best = apart;
			nearest = &d->names[i];
		}
	}
	if (canopen_words_are_close(letters, best))
		canopen_node_fault(&d->f, node, "no entry is named \"%s\"; did you mean \"%s\"?",
				   canopen_quote(d->f.r, node->text),
				   canopen_quote(d->f.r, spell(d->f.r, nearest, text)));
	else
		canopen_node_fault(&d->f, node,
				   "no entry is named \"%s\"; give a name, or an index such as 0x2000 or 0x2000:1",
				   canopen_quote(d->f.r, node->text));
}

static struct draft *find_name(struct description *d, struct node *node)
{
	char letters[FULL_NAME_SIZE], text[FULL_NAME_SIZE];
	struct draft *found = NULL, *rival = NULL;
	int best = 0;

	if (!d->names && !sort_names(d))
		return NULL;
	keep_letters(node->text, letters);
	for (size_t i = first_not_below(d, letters);
	     i < d->name_count && !strcmp(d->names[i].letters, letters); i++) {
		const struct name *name = &d->names[i];
		int points = 1 + name->whole + 2 * !strcmp(spell(d->f.r, name, text), node->text);

		if (!canopen_layers_spend(d, node, 4))
			return NULL;
		if (points == best && name->draft != found)
			rival = name->draft;
		if (points <= best)
			continue;
		best = points;
		found = name->draft;
		rival = NULL;
	}
	if (!found)
		report_unknown(d, node, letters);
	else if (rival)
		canopen_node_fault(&d->f, node,
				   "\"%s\" names entries of both 0x%04X and 0x%04X; write \"object.entry\", or the index",
				   canopen_quote(d->f.r, node->text), found->index, rival->index);
	return rival ? NULL : found;
}

static void append(struct description *d, const struct wish *wish, unsigned int index,
		   unsigned int subindex, unsigned int bits)
{
	struct mapping *mapping = wish->mapping;
	const char *text = canopen_reader_print(d->f.r, "0x%04X%02X%02X", index, subindex, bits);

	if (mapping->count == CANOPEN_MAPPING_MAX)
		canopen_node_fault(&d->f, wish->node, "a PDO maps at most %u entries",
				   CANOPEN_MAPPING_MAX);
	else
		mapping->items[mapping->count++] = canopen_node_new(&d->f, wish->node->line, text);
}

static unsigned int type_bits(unsigned int type)
{
	return type == CANOPEN_TYPE_BOOLEAN ? 1 : 8 * canopen_type_size(type);
}

static void map_entry(struct description *d, const struct wish *wish, struct draft *draft)
{
	unsigned int bits = wish->bits ?: type_bits(draft->type);
	uint32_t capacity;

	/* The entry has a fault of its own. */
	if (!draft->type || !draft->text[FIELD_NAME])
		return;
	if (!bits && canopen_literal_unsigned(draft->text[FIELD_CAPACITY], &capacity) &&
	    capacity <= UINT8_MAX / 8)
		bits = 8 * capacity;
	if (!bits) {
		canopen_node_fault(&d->f, wish->node,
				   "\"%s\" has no fixed length; give it a capacity that fits a PDO",
				   canopen_quote(d->f.r, draft->text[FIELD_NAME]));
		return;
	}
	canopen_entry_map(d, wish->node, draft, wish->transmit);
	append(d, wish, draft->index, draft->subindex == WHOLE_OBJECT ? 0 : draft->subindex, bits);
}

/* An array or record stands for all of its entries. */
static void map_draft(struct description *d, const struct wish *wish, struct draft *draft)
{
	const struct object *object = d->f.r->objects[draft->index];

	if (draft != &object->self || !object->count)
		map_entry(d, wish, draft);
	else
		for (unsigned int i = 1; i < object->count && !wish->node->faulty; i++)
			map_entry(d, wish, object->subs[i]);
}

/* INDEX, INDEX:SUB or INDEX:FIRST-LAST. A profile maps only those that the device has. */
static void map_numbered(struct description *d, const struct wish *wish, const struct scope *scope)
{
	const char *text = wish->node->text, *colon = strchr(text, ':');
	unsigned int subs[2] = {};
	char number[WORD_SIZE];
	uint64_t index;

	snprintf(number, sizeof(number), "%.*s", (int)strcspn(text, ":"), text);
	if (!canopen_node_bits(&d->f, wish->node, number, CANOPEN_TYPE_UNSIGNED16, &index) ||
	    (colon && !canopen_node_range(&d->f, wish->node, colon + 1, 0, SUBINDEX_MAX, subs)))
		return;
	index += scope->device * LOGICAL_DEVICE_INDICES;
	for (unsigned int sub = subs[0]; sub <= subs[1] && !wish->node->faulty; sub++) {
		struct object *object = d->f.r->objects[index];
		struct draft *draft = colon ? canopen_draft_find(d->f.r, index, sub) :
				      object ? &object->self : NULL;

		if (draft)
			map_draft(d, wish, draft);
		else if (!scope->facts)
			canopen_node_fault(&d->f, wish->node, "there is no entry 0x%04X:%u to map",
					   (unsigned int)index, sub);
	}
}

static void map_dummy(struct description *d, const struct wish *wish)
{
	int type;

	if (!canopen_entry_type(&d->f, wish->node, &type))
		return;
	if (type > CANOPEN_TYPE_UNSIGNED32)
		canopen_node_fault(&d->f, wish->node,
				   "a dummy is one of bool, i8, i16, i32, u8, u16 and u32");
	else
		append(d, wish, type, 0, wish->bits ?: type_bits(type));
}

static void map_item(struct description *d, struct wish *wish, const struct scope *scope)
{
	enum { ENTRY, DUMMY, BITS };
	static const struct word words[] = {
		{ "entry", ENTRY }, { "dummy", DUMMY }, { "bits", BITS }, {}
	};
	struct node *item = wish->node, *keys[BITS + 1] = {};
	struct draft *draft;

	if (item->kind == NODE_MAP) {
		canopen_node_keys(&d->f, item, words, keys);
		if (!keys[ENTRY] == !keys[DUMMY]) {
			canopen_node_fault(&d->f, item, "give either \"entry\" or \"dummy\"");
			return;
		}
		if (keys[BITS] &&
		    !canopen_node_integer(&d->f, keys[BITS], 1, UINT8_MAX, &wish->bits))
			return;
		wish->node = keys[ENTRY] ?: keys[DUMMY];
	}
	if (!canopen_node_text(&d->f, wish->node) ||
	    !canopen_node_is_short(&d->f, wish->node, wish->node->text, FULL_NAME_SIZE - 1))
		return;
	if (keys[DUMMY]) {
		map_dummy(d, wish);
	} else if (after_prefix(wish->node->text, "0x")) {
		map_numbered(d, wish, scope);
	} else {
		draft = find_name(d, wish->node);
		if (draft)
			map_draft(d, wish, draft);
	}
}

void canopen_mapping_read(struct description *d, struct node *list, const struct scope *scope,
			  bool transmit, struct mapping *mapping)
{
	mapping->count = 0;
	for (struct node *item = canopen_node_items(&d->f, list); item; item = item->next)
		if (canopen_layers_spend(d, item, 1) && !item->faulty)
			map_item(d, &(struct wish){ item, mapping, transmit, 0 }, scope);
}
