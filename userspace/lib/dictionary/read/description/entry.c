// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * From an entry's merged keys to a draft. Each value is checked here, strictly, and then spelt in
 * the one way that the lenient steps after this cannot take for anything else.
 */
#include <inttypes.h>
#include <string.h>

#include "description.h"

static const struct word types[] = {
	{ "bool", CANOPEN_TYPE_BOOLEAN },
	{ "u8", CANOPEN_TYPE_UNSIGNED8 }, { "i8", CANOPEN_TYPE_INTEGER8 },
	{ "u16", CANOPEN_TYPE_UNSIGNED16 }, { "i16", CANOPEN_TYPE_INTEGER16 },
	{ "u32", CANOPEN_TYPE_UNSIGNED32 }, { "i32", CANOPEN_TYPE_INTEGER32 },
	{ "u64", CANOPEN_TYPE_UNSIGNED64 }, { "i64", CANOPEN_TYPE_INTEGER64 },
	{ "u24", CANOPEN_TYPE_UNSIGNED24 }, { "i24", CANOPEN_TYPE_INTEGER24 },
	{ "u40", CANOPEN_TYPE_UNSIGNED40 }, { "i40", CANOPEN_TYPE_INTEGER40 },
	{ "u48", CANOPEN_TYPE_UNSIGNED48 }, { "i48", CANOPEN_TYPE_INTEGER48 },
	{ "u56", CANOPEN_TYPE_UNSIGNED56 }, { "i56", CANOPEN_TYPE_INTEGER56 },
	{ "f32", CANOPEN_TYPE_REAL32 }, { "f64", CANOPEN_TYPE_REAL64 },
	{ "string", CANOPEN_TYPE_VISIBLE_STRING },
	{ "unicode", CANOPEN_TYPE_UNICODE_STRING },
	{ "octets", CANOPEN_TYPE_OCTET_STRING },
	{ "domain", CANOPEN_TYPE_DOMAIN },
	{ "time-of-day", CANOPEN_TYPE_TIME_OF_DAY },
	{ "time-difference", CANOPEN_TYPE_TIME_DIFFERENCE },
	{}
};

enum access { ACCESS_RO, ACCESS_RW, ACCESS_WO, ACCESS_CONST, ACCESS_RWR, ACCESS_RWW };

static const struct word accesses[] = {
	{ "ro", ACCESS_RO }, { "rw", ACCESS_RW }, { "wo", ACCESS_WO }, { "const", ACCESS_CONST },
	{ "rwr", ACCESS_RWR }, { "rww", ACCESS_RWW }, {}
};

static const struct word directions[] = {
	{ "none", 0 }, { "receive", CANOPEN_ENTRY_RPDO }, { "transmit", CANOPEN_ENTRY_TPDO },
	{ "both", ENTRY_MAPPABLE }, {}
};

/* The PDOMapping of an entry without the key "pdo", once a PDO maps it. Known by its address. */
static const char implied_mapping[] = "1";

static void set_field(struct draft *draft, enum field field, const struct node *from,
		      const char *text)
{
	draft->text[field] = text;
	draft->lines[field] = from->line;
}

/* The names of CiA 301, such as UNSIGNED16, work too. */
bool canopen_entry_type(struct forest *f, struct node *node, int *type)
{
	const struct word *word = node->kind == NODE_SCALAR ? canopen_word_find(types, node->text) :
							      NULL;

	for (const struct word *each = types; !word && each->name; each++)
		if (node_is(node, canopen_type_name(each->value)))
			word = each;
	if (!word)
		return canopen_node_word(f, node, "type", types, type);
	*type = word->value;
	return true;
}

/* The last mention of a new object is where a missing key belongs. */
static struct node *need(struct description *d, const struct merged *merged, enum key key,
			 const char *name)
{
	struct node *node = node_given(merged->keys[key]);

	if (!node)
		canopen_node_fault(&d->f, merged->node,
				   "\"%s\" is missing, and no profile or include gives it", name);
	return node;
}

void canopen_entry_name(struct description *d, const struct merged *merged, const char *prefix,
			struct draft *draft)
{
	struct node *node = need(d, merged, KEY_NAME, "name");
	const char *text = node ? canopen_node_text(&d->f, node) : NULL, *mark;

	if (!text)
		return;
	mark = strnlen(text, CANOPEN_NAME_MAX + 1) <= CANOPEN_NAME_MAX ? strstr(text, "$n") : NULL;
	if (mark && !ascii_letter(mark[2]))
		text = canopen_reader_print(d->f.r, "%.*s%u%s", (int)(mark - text), text,
					    merged->number, mark + 2);
	if (text && prefix)
		text = canopen_reader_print(d->f.r, "%s%s", prefix, text);
	if (text && (!*text || strnlen(text, CANOPEN_NAME_MAX + 1) > CANOPEN_NAME_MAX))
		canopen_node_fault(&d->f, node, "a name has from 1 to %u bytes", CANOPEN_NAME_MAX);
	else
		set_field(draft, FIELD_NAME, node, text);
}

static uint32_t directions_of(const char *access)
{
	if (!strcmp(access, "rw"))
		return ENTRY_MAPPABLE;
	return same_word(access, "wo") || same_word(access, "rww") ? CANOPEN_ENTRY_RPDO :
								     CANOPEN_ENTRY_TPDO;
}

static void read_access(struct description *d, const struct merged *entry, struct draft *draft)
{
	struct node *node = need(d, entry, KEY_ACCESS, "access");
	struct node *pdo = node_given(entry->keys[KEY_PDO]);
	int access, mappable = 0;

	if (!node || !canopen_node_word(&d->f, node, "access", accesses, &access) ||
	    (pdo && !canopen_node_word(&d->f, pdo, "direction", directions, &mappable)))
		return;
	if (mappable & ~directions_of(accesses[access].name))
		canopen_node_fault(&d->f, pdo, "\"pdo: %s\" does not go with \"access: %s\"",
				   pdo->text, node->text);
	if (access == ACCESS_RW && mappable && mappable != ENTRY_MAPPABLE)
		access = mappable == CANOPEN_ENTRY_RPDO ? ACCESS_RWW : ACCESS_RWR;
	set_field(draft, FIELD_ACCESS, node, accesses[access].name);
	if (pdo || access >= ACCESS_RWR)
		set_field(draft, FIELD_MAPPING, pdo ?: node, pdo && !mappable ? "0" : "1");
}

/* Makes an entry mappable because @item maps it, unless its own keys say otherwise. */
void canopen_entry_map(struct description *d, struct node *item, struct draft *draft, bool transmit)
{
	const char *access = draft->text[FIELD_ACCESS], *mappable = draft->text[FIELD_MAPPING];
	uint32_t direction = transmit ? CANOPEN_ENTRY_TPDO : CANOPEN_ENTRY_RPDO;
	bool writable_too;

	/* The entry has a fault of its own. */
	if (!access)
		return;
	writable_too = after_prefix(access, "rw");
	if (!mappable && writable_too) {
		access = transmit ? "rwr" : "rww";
	} else if (mappable == implied_mapping && writable_too &&
		   !(directions_of(access) & direction)) {
		access = "rw";
	} else if ((mappable && *mappable == '0') || !(directions_of(access) & direction)) {
		canopen_node_fault(&d->f, item, "a%s cannot map \"%s\", whose %s forbids that",
				   transmit ? " TPDO" : "n RPDO",
				   canopen_quote(d->f.r, draft->text[FIELD_NAME] ?: ""),
				   writable_too || (directions_of(access) & direction) ?
				   "key \"pdo\"" : "access");
	}
	draft->text[FIELD_ACCESS] = access;
	draft->text[FIELD_MAPPING] = mappable ?: implied_mapping;
}

/* A real stays as @node has it, since finding its shortest spelling takes long. */
static const char *spell(struct reader *r, const struct node *node, unsigned int type,
			 const struct literal *value)
{
	char text[NUMBER_TEXT_SIZE];

	if (canopen_type_kind(type) == CANOPEN_KIND_REAL)
		return node->text;
	return canopen_reader_print(r, "%s%s", value->relative ? "$NODEID+" : "",
				    canopen_bits_format(type, value->bits, text));
}

/* A number, or the name of one under "values". */
static bool read_number(struct description *d, const struct merged *entry, struct node *node,
			unsigned int type, struct literal *value)
{
	*value = (struct literal){};
	if (node->kind != NODE_SCALAR || !ascii_letter(*node->text) ||
	    canopen_type_kind(type) == CANOPEN_KIND_REAL)
		return canopen_node_value(&d->f, node, type, value);
	if (!canopen_node_is_short(&d->f, node, node->text, CANOPEN_NAME_MAX))
		return false;
	for (struct node *pair = canopen_node_pairs(&d->f, entry->keys[KEY_VALUES]);
	     pair; pair = pair->next)
		if (pair->kind == NODE_SCALAR && !strcmp(pair->text, node->text))
			return canopen_node_bits(&d->f, pair, pair->key, type, &value->bits);
	return canopen_node_value(&d->f, node, type, value);
}

static bool is_above(unsigned int type, const struct literal *a, const struct literal *b)
{
	return a->relative == b->relative && canopen_bits_above(type, a->bits, b->bits);
}

static void read_limits(struct description *d, const struct merged *entry, struct draft *draft,
			const struct literal *value)
{
	struct node *list = entry->keys[KEY_LIMITS];
	struct node *low = list->kind == NODE_LIST ? list->first : NULL;
	struct node *ends[2] = { low, low ? low->next : NULL };
	struct literal limits[2];

	if (!ends[1] || ends[1]->next) {
		canopen_node_fault(&d->f, list, "limits are [LOW, HIGH], with ~ for an open end");
		return;
	}
	for (int i = 0; i < 2; i++) {
		if (!node_given(ends[i]) ||
		    !read_number(d, entry, ends[i], draft->type, &limits[i]))
			continue;
		set_field(draft, FIELD_LOW + i, list,
			  spell(d->f.r, ends[i], draft->type, &limits[i]));
		if (i && draft->text[FIELD_LOW] && is_above(draft->type, &limits[0], &limits[1]))
			canopen_node_fault(&d->f, list, "the low limit is above the high limit");
		else if (value && is_above(draft->type, i ? value : &limits[0],
					   i ? &limits[1] : value))
			canopen_node_fault(&d->f, entry->keys[KEY_DEFAULT],
					   "the default %s is %s limit %s",
					   draft->text[FIELD_DEFAULT],
					   i ? "above the high" : "below the low",
					   draft->text[FIELD_LOW + i]);
	}
}

static void refuse_key(struct description *d, const struct merged *entry, enum key key,
		       unsigned int type)
{
	struct node *node = node_given(entry->keys[key]);

	if (node)
		canopen_node_fault(&d->f, node, "\"%s\" has no meaning for the type %s",
				   node->key, canopen_type_name(type));
}

static void read_numeric(struct description *d, const struct merged *entry, struct draft *draft)
{
	struct node *node = node_given(entry->keys[KEY_DEFAULT]);
	struct literal value;

	if (node && read_number(d, entry, node, draft->type, &value))
		set_field(draft, FIELD_DEFAULT, node, spell(d->f.r, node, draft->type, &value));
	if (node_given(entry->keys[KEY_LIMITS]))
		read_limits(d, entry, draft, draft->text[FIELD_DEFAULT] ? &value : NULL);
	refuse_key(d, entry, KEY_CAPACITY, draft->type);
}

static void read_string(struct description *d, const struct merged *entry, struct draft *draft)
{
	struct node *node = node_given(entry->keys[KEY_DEFAULT]);
	const char *text = node ? canopen_node_text(&d->f, node) : NULL;
	int64_t capacity;

	if (text && canopen_type_kind(draft->type) == CANOPEN_KIND_BYTES &&
	    canopen_layers_spend(d, node, strlen(text) / WORD_SIZE) &&
	    text[strspn(text, "0123456789abcdefABCDEF ")])
		canopen_node_fault(&d->f, node, "bytes are pairs of hex digits, such as \"01 AB\"");
	else if (text)
		set_field(draft, FIELD_DEFAULT, node, text);
	node = node_given(entry->keys[KEY_CAPACITY]);
	if (node && canopen_node_integer(&d->f, node, 1, CANOPEN_VALUE_MAX, &capacity))
		set_field(draft, FIELD_CAPACITY, node,
			  canopen_reader_print(d->f.r, "%" PRId64, capacity));
	refuse_key(d, entry, KEY_LIMITS, draft->type);
}

static void read_labels(struct description *d, struct node *map, struct draft *draft, bool bits)
{
	unsigned int type = bits ? CANOPEN_TYPE_UNSIGNED8 : draft->type;
	struct literal number = {};

	for (struct node *pair = canopen_node_pairs(&d->f, map); pair; pair = pair->next) {
		if (!canopen_layers_spend(d, pair, 4))
			return;
		if (canopen_node_text(&d->f, pair) &&
		    canopen_node_bits(&d->f, pair, pair->key, type, &number.bits))
			canopen_draft_label(d->f.r, draft, bits, spell(d->f.r, pair, type, &number),
					    pair->text, pair->line);
	}
}

/* Whether the key is given, and is @wanted. */
static bool says(struct description *d, const struct merged *entry, enum key key, bool wanted)
{
	struct node *node = node_given(entry->keys[key]);
	bool on;

	return node && canopen_node_switch(&d->f, node, &on) && on == wanted;
}

static void read_notes(struct description *d, const struct merged *entry, struct draft *draft)
{
	struct node *unit = node_given(entry->keys[KEY_UNIT]);
	unsigned int flags = says(d, entry, KEY_SCAN, false) ? CANOPEN_OBJFLAG_NO_SCAN : 0;

	if (says(d, entry, KEY_DOWNLOAD, false))
		flags |= CANOPEN_OBJFLAG_NO_DOWNLOAD;
	if (flags)
		draft->text[FIELD_OBJECT_FLAGS] = canopen_reader_print(d->f.r, "%u", flags);
	if (unit && canopen_node_text(&d->f, unit) &&
	    canopen_node_is_short(&d->f, unit, unit->text, CANOPEN_NAME_MAX))
		set_field(draft, FIELD_UNIT, unit, unit->text);
	if (canopen_type_is_integer(draft->type) || draft->type == CANOPEN_TYPE_BOOLEAN) {
		read_labels(d, entry->keys[KEY_VALUES], draft, false);
		read_labels(d, entry->keys[KEY_BITS], draft, true);
	} else {
		refuse_key(d, entry, KEY_VALUES, draft->type);
		refuse_key(d, entry, KEY_BITS, draft->type);
	}
}

/* The option "zero" keeps limits of 0 to 0, which in an EDS mean that there are none. */
static void read_options(struct description *d, const struct merged *entry, struct draft *draft)
{
	const char *store = says(d, entry, KEY_STORE, true) ? ",store" :
			    says(d, entry, KEY_STORE, false) ? ",no-store" : "";
	const char *claim = says(d, entry, KEY_NEEDS_CLAIM, true) ? ",needs-claim" : "";

	draft->text[FIELD_OPTIONS] = "zero";
	if (*store || *claim)
		set_field(draft, FIELD_OPTIONS, entry->keys[*store ? KEY_STORE : KEY_NEEDS_CLAIM],
			  canopen_reader_print(d->f.r, "zero%s%s", store, claim));
}

void canopen_entry_draft(struct description *d, const struct merged *entry, struct draft *draft)
{
	struct node *node = need(d, entry, KEY_TYPE, "type");
	int type;

	draft->line = entry->node->line;
	if (!node || !canopen_entry_type(&d->f, node, &type))
		return;
	draft->type = type;
	set_field(draft, FIELD_DATA_TYPE, node, canopen_reader_print(d->f.r, "%d", type));
	read_access(d, entry, draft);
	if (canopen_type_size(type))
		read_numeric(d, entry, draft);
	else
		read_string(d, entry, draft);
	read_notes(d, entry, draft);
	read_options(d, entry, draft);
}
