// SPDX-License-Identifier: LGPL-2.1-or-later
/* Options, and the facts that they give to a built-in description. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "description.h"

static struct node *find(const struct scope *scope, const char *name, size_t length)
{
	for (const struct fact *fact = scope->facts; fact; fact = fact->next)
		if (!strncmp(fact->name, name, length) && !fact->name[length])
			return fact->value;
	return NULL;
}

struct node *canopen_fact_find(const struct scope *scope, const char *name)
{
	return find(scope, name, strlen(name));
}

/* What canopen_fact_set() was given, or 0. */
int64_t canopen_fact_number(const struct scope *scope, const char *name)
{
	const struct node *value = canopen_fact_find(scope, name);

	return value && value->kind == NODE_SCALAR ? strtoll(value->text, NULL, 10) : 0;
}

/* The new fact hides an earlier one of that name. */
void canopen_fact_add(struct description *d, struct scope *scope, const char *name,
		      struct node *value)
{
	struct fact *fact = value ? canopen_reader_alloc(d->f.r, sizeof(*fact)) : NULL;

	if (!fact)
		return;
	*fact = (struct fact){ name, value, scope->facts };
	scope->facts = fact;
}

static void add_number(struct description *d, struct scope *scope, const char *name,
		       int64_t number, unsigned int line)
{
	const char *text = canopen_reader_print(d->f.r, "%" PRId64, number);

	canopen_fact_add(d, scope, name, canopen_node_new(&d->f, line, text));
}

void canopen_fact_set(struct description *d, struct scope *scope, const char *name, int64_t number)
{
	add_number(d, scope, name, number, scope->line);
}

static bool all_hold(const struct scope *scope, const char *names)
{
	for (; names; names = after_prefix(names, " and ")) {
		size_t length = strcspn(names, " ");
		const struct node *value = find(scope, names, length);

		if (!value || node_is(value, "0"))
			return false;
		names += length;
	}
	return true;
}

/* Whether what has the key @when, or NULL, applies. */
bool canopen_facts_hold(struct description *d, const struct scope *scope, struct node *when)
{
	if (!when)
		return true;
	if (when->kind == NODE_SCALAR)
		return all_hold(scope, when->text);
	for (struct node *item = canopen_node_items(&d->f, when); item; item = item->next)
		if (canopen_node_text(&d->f, item) && all_hold(scope, item->text))
			return true;
	return false;
}

/* Puts each pair of @map in @given, at the position of its option. */
void canopen_options_collect(struct description *d, const struct option *options, struct node *map,
			     struct node *given[OPTIONS_MAX])
{
	struct word keys[OPTIONS_MAX + 1] = {};

	for (int i = 0; i < OPTIONS_MAX && options[i].name; i++)
		keys[i] = (struct word){ options[i].name, i };
	canopen_node_keys(&d->f, map, keys, given);
}

static int64_t read_set(struct description *d, const struct option *option, struct node *list)
{
	int64_t set = 0;
	int bit;

	for (struct node *item = canopen_node_items(&d->f, list); item; item = item->next)
		if (canopen_node_word(&d->f, item, "choice", option->words, &bit))
			set |= 1LL << bit;
	if (list->kind == NODE_LIST && !list->first && option->fallback)
		canopen_node_fault(&d->f, list, "%s needs at least one choice", option->name);
	return set;
}

static int64_t read_number(struct description *d, const struct option *option, struct node *node)
{
	int64_t number = option->fallback;
	int choice;
	bool on;

	switch (option->kind) {
	case OPTION_SWITCH:
		return canopen_node_switch(&d->f, node, &on) ? on : number;
	case OPTION_CHOICE:
		return canopen_node_word(&d->f, node, "choice", option->words, &choice) ? choice :
											  number;
	case OPTION_SET:
		return read_set(d, option, node);
	default:
		canopen_node_integer(&d->f, node, option->min, option->max, &number);
		return number;
	}
}

static void read_option(struct description *d, struct scope *scope, const struct option *option,
			struct node *node)
{
	unsigned int line = node ? node->line : scope->line;
	int64_t number;

	if (option->kind == OPTION_TEXT || option->kind == OPTION_NODE) {
		if (node && (option->kind == OPTION_NODE || canopen_node_text(&d->f, node)))
			canopen_fact_add(d, scope, option->name, node);
		return;
	}
	number = node ? read_number(d, option, node) : option->fallback;
	add_number(d, scope, option->name, number, line);
	for (const struct word *word = option->words; word && word->name; word++)
		if (option->kind == OPTION_SET ? number >> word->value & 1 : number == word->value)
			add_number(d, scope, word->name, 1, line);
}

void canopen_options_read(struct description *d, struct scope *scope, const struct option *options,
			  struct node *given[OPTIONS_MAX])
{
	for (int i = 0; i < OPTIONS_MAX && options[i].name; i++)
		read_option(d, scope, &options[i], node_given(given[i]));
}
