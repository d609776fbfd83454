// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Merges the layers of one object, and makes its drafts. An entry has the keys of its object unless
 * it gives its own. Sub-index 0 counts the entries, unless it is given a type of its own.
 */
#include <string.h>

#include "description.h"

/* Each kind of map takes the end of this table, from its own start. */
static const struct word all_keys[] = {
	{ "array", KEY_ARRAY },
	{ "entries", KEY_ENTRIES },
	{ "name", KEY_NAME },
	{ "type", KEY_TYPE },
	{ "access", KEY_ACCESS },
	{ "default", KEY_DEFAULT },
	{ "limits", KEY_LIMITS },
	{ "pdo", KEY_PDO },
	{ "store", KEY_STORE },
	{ "needs-claim", KEY_NEEDS_CLAIM },
	{ "capacity", KEY_CAPACITY },
	{ "unit", KEY_UNIT },
	{ "values", KEY_VALUES },
	{ "bits", KEY_BITS },
	{ "download", KEY_DOWNLOAD },
	{ "scan", KEY_SCAN },
	{}
};

#define OBJECT_KEYS	all_keys
#define ENTRY_KEYS	(all_keys + 2)

/* False if the map does not apply. Only a built-in description has "when" and facts. */
static bool read_keys(struct description *d, const struct scope *scope, struct node *map,
		      const struct word *words, struct node *keys[KEYS])
{
	struct word built_in[LENGTH_OF(all_keys) + 1] = { { "when", KEY_WHEN } };
	size_t count = 1;

	for (; words[count - 1].name; count++)
		built_in[count] = words[count - 1];
	canopen_node_keys(&d->f, map, built_in + !scope->facts, keys);
	count = 1;
	for (enum key key = 0; key < KEYS; key++) {
		count += !!keys[key];
		if (scope->facts && keys[key] && keys[key]->kind == NODE_SCALAR &&
		    *keys[key]->text == '$')
			keys[key] = canopen_fact_find(scope, keys[key]->text + 1);
	}
	return canopen_layers_spend(d, map, count) && canopen_facts_hold(d, scope, keys[KEY_WHEN]);
}

static void override(struct merged *merged, struct node *node, struct node *keys[KEYS],
		     unsigned int number)
{
	for (enum key key = 0; key < KEYS; key++)
		merged->keys[key] = keys[key] ?: merged->keys[key];
	if (keys[KEY_NAME])
		merged->number = number;
	merged->node = node;
	merged->absent = false;
}

static void merge_entries(struct description *d, const struct layer *layer, struct node *entries)
{
	struct node *mentions[SUBINDEX_MAX + 1] = {};
	struct merged_object *object = &d->merged;
	unsigned int range[2];

	for (struct node *pair = canopen_node_pairs(&d->f, entries); pair; pair = pair->next) {
		bool absent = node_is(pair, "absent");
		struct node *keys[KEYS] = {};

		if (!canopen_layers_spend(d, pair, 1))
			return;
		if (!canopen_node_range(&d->f, pair, pair->key, absent, SUBINDEX_MAX, range) ||
		    (!absent && !read_keys(d, layer->scope, pair, ENTRY_KEYS, keys)) ||
		    !canopen_layers_spend(d, pair, range[1] - range[0]))
			continue;
		for (unsigned int sub = range[0]; sub <= range[1]; sub++) {
			if (mentions[sub])
				canopen_node_fault(&d->f, pair,
						   "sub-index %u is already described on line %u",
						   sub, LINE_IN_SOURCE(mentions[sub]->line));
			mentions[sub] = pair;
			if (absent)
				object->entries[sub] = (struct merged){ .absent = true };
			else
				override(&object->entries[sub], pair, keys,
					 range[0] < range[1] ? sub - range[0] + 1 : layer->number);
		}
		if (object->end <= range[1])
			object->end = range[1] + 1;
	}
}

static void forget(struct merged_object *object)
{
	memset(object->entries, 0, object->end * sizeof(*object->entries));
	object->self = (struct merged){};
	object->end = 0;
	object->prefix = NULL;
}

void canopen_object_begin(struct description *d, unsigned int index)
{
	forget(&d->merged);
	d->f.index = index;
}

void canopen_object_merge(struct description *d, const struct layer *layer)
{
	struct merged_object *object = &d->merged;
	struct node *keys[KEYS] = {};

	if (node_is(layer->node, "absent")) {
		forget(object);
		return;
	}
	if (!read_keys(d, layer->scope, layer->node, OBJECT_KEYS, keys) ||
	    !canopen_layers_spend(d, layer->node, object->end))
		return;
	override(&object->self, layer->node, keys, layer->number);
	if (keys[KEY_NAME])
		object->prefix = d->f.index >= CANOPEN_INDEX_PROFILE ? layer->scope->prefix : NULL;
	/* What this layer says of all entries wins over what earlier ones said of each. */
	for (enum key key = KEY_NAME + 1; key < KEY_ARRAY; key++)
		for (unsigned int sub = 1; keys[key] && sub < object->end; sub++)
			object->entries[sub].keys[key] = NULL;
	if (node_given(keys[KEY_ENTRIES]))
		merge_entries(d, layer, keys[KEY_ENTRIES]);
}

static void inherit(struct merged *entry, const struct merged *from)
{
	for (enum key key = KEY_NAME + 1; key < KEY_ARRAY; key++)
		entry->keys[key] = entry->keys[key] ?: from->keys[key];
	entry->node = entry->node ?: from->node;
}

static void draft_entry(struct description *d, const struct merged *entry, unsigned int sub,
			const char *fallback_name)
{
	struct draft *draft = canopen_draft_sub(d->f.r, d->f.index, sub);

	if (!draft)
		return;
	d->f.subindex = sub;
	if (node_given(entry->keys[KEY_NAME]) || !fallback_name)
		canopen_entry_name(d, entry, NULL, draft);
	else
		draft->text[FIELD_NAME] = fallback_name;
	canopen_entry_draft(d, entry, draft);
	d->f.subindex = -1;
}

static void draft_count(struct description *d, unsigned int highest)
{
	struct merged zero = d->merged.entries[0], usual = { .node = d->merged.self.node };
	struct node type = { .text = "u8", .line = usual.node->line, .kind = NODE_SCALAR };
	struct node access = type, count = type;

	access.text = "const";
	count.text = canopen_reader_print(d->f.r, "%u", highest) ?: "0";
	usual.keys[KEY_TYPE] = &type;
	usual.keys[KEY_ACCESS] = &access;
	usual.keys[KEY_DEFAULT] = &count;
	inherit(&zero, &usual);
	draft_entry(d, &zero, 0, "Highest sub-index supported");
}

static const char *element_name(struct reader *r, const char *array, unsigned int sub)
{
	int length = canopen_utf8_cut(array, strlen(array), CANOPEN_NAME_MAX - strlen(" 254"));

	return canopen_reader_print(r, "%.*s %u", length, array, sub);
}

/* A list as the default of an array or record has one item for each entry. */
static void draft_entries(struct description *d, const struct draft *self, unsigned int length)
{
	struct merged_object *object = &d->merged;
	struct node *list = object->self.keys[KEY_DEFAULT];
	bool listed = list && list->kind == NODE_LIST;
	struct node *item = listed ? list->first : NULL;
	bool counted = !node_given(object->entries[0].keys[KEY_TYPE]);
	unsigned int highest = 0, count = 0, items = 0;

	for (struct node *each = item; each; each = each->next)
		items++;
	for (unsigned int sub = counted; sub < object->end || sub <= length; sub++) {
		struct merged entry = object->entries[sub];
		const char *name = NULL;

		if (entry.absent || (!entry.node && sub > length))
			continue;
		if (length && sub > length)
			canopen_node_fault(&d->f, entry.node,
					   "sub-index %u is past the array's %u entries", sub,
					   length);
		entry.keys[KEY_DEFAULT] = entry.keys[KEY_DEFAULT] ?: item;
		if (listed && !item)
			entry.keys[KEY_DEFAULT] = list->first ?: list;
		item = item ? item->next : NULL;
		inherit(&entry, &object->self);
		if (length && !node_given(entry.keys[KEY_NAME]))
			name = element_name(d->f.r, self->text[FIELD_NAME], sub);
		draft_entry(d, &entry, sub, name);
		highest = sub;
		count++;
	}
	if (canopen_layers_spend(d, object->self.node, items) && listed && items != count)
		canopen_node_fault(&d->f, list, "the list has %u defaults for %u entries", items,
				   count);
	if (counted)
		draft_count(d, highest);
}

/* Masters rely on it, and some take every entry's type from the first. */
static void check_one_type(struct description *d, const struct object *array)
{
	for (unsigned int i = 2; i < array->count && !d->f.r->error; i++)
		if (array->subs[i]->type != array->subs[1]->type)
			canopen_node_fault(&d->f, d->merged.self.node,
					   "an array's entries have one type; without \"array\" it is a record");
}

static void draft_object(struct description *d)
{
	const struct merged *merged = &d->merged.self;
	struct object *object = canopen_draft_object(d->f.r, d->f.index);
	struct node *array = node_given(merged->keys[KEY_ARRAY]);
	int64_t length = 0;

	if (!object || (array && !canopen_node_integer(&d->f, array, 1, SUBINDEX_MAX, &length)))
		return;
	canopen_entry_name(d, merged, d->merged.prefix, &object->self);
	if (!object->self.text[FIELD_NAME])
		return;
	if (!array && !d->merged.end) {
		canopen_entry_draft(d, merged, &object->self);
		return;
	}
	object->self.line = merged->node->line;
	object->self.text[FIELD_OBJECT_TYPE] = array ? "ARRAY" : "RECORD";
	draft_entries(d, &object->self, length);
	if (array)
		check_one_type(d, object);
}

/* Merges the layers under "objects" on top of any that the caller has merged. */
void canopen_object_finish(struct description *d)
{
	for (const struct layer *layer = d->objects[d->f.index]; layer; layer = layer->next)
		canopen_object_merge(d, layer);
	if (d->merged.self.node && !d->f.r->stopped)
		draft_object(d);
	d->f.index = -1;
}
