// SPDX-License-Identifier: LGPL-2.1-or-later
/* The profiles of a description, which become logical devices in the order of their list. */
#include <string.h>

#include "description.h"

#define SEVERAL_DEVICES	0xffff0000

static const struct described_profile *const profiles[] = {
	&canopen_described_drive,
	&canopen_described_io,
	&canopen_described_encoder,
};

BUILT_IN(canopen_logical_device_yaml, "logical-device.yaml");

struct devices {
	struct scope *scopes[LOGICAL_DEVICES_MAX];
	unsigned int count;
	unsigned int of_profile[LENGTH_OF(profiles)];
};

static void read_built_in(struct description *d, const char *text, unsigned int line,
			  struct document *document)
{
	*document = (struct document){};
	canopen_node_keys(&d->f, canopen_tree_parse(&d->f, text, strlen(text), 0, line),
			  canopen_description_sections, document->sections);
}

/* Every profile takes "objects", for changes that apply to each of its logical devices. */
static struct node *read_options(struct description *d, const struct described_profile *profile,
				 struct node *map, struct scope *scope)
{
	struct option options[OPTIONS_MAX + 1] = { { .name = "objects", OPTION_NODE } };
	struct node *given[OPTIONS_MAX] = {};

	for (size_t i = 0; i + 1 < OPTIONS_MAX && profile->options[i].name; i++)
		options[i + 1] = profile->options[i];
	canopen_options_collect(d, options, map, given);
	canopen_options_read(d, scope, options, given);
	profile->derive(d, scope);
	return given[0];
}

static void add_profile(struct description *d, struct devices *devices, unsigned int which,
			struct node *item, struct node *options)
{
	const struct described_profile *profile = profiles[which];
	struct scope common = { .line = item->line };
	struct node *changes = read_options(d, profile, options, &common);
	unsigned int count = profile->count ? canopen_fact_number(&common, profile->count) : 1;
	struct document document;

	if (devices->count + count > LOGICAL_DEVICES_MAX)
		canopen_node_fault(&d->f, item,
				   "this makes %u logical devices, but a node has room for %u",
				   devices->count + count, LOGICAL_DEVICES_MAX);
	if (d->f.r->error)
		return;
	read_built_in(d, profile->text, item->line, &document);
	while (count--) {
		struct scope *scope = canopen_reader_alloc(d->f.r, 2 * sizeof(*scope));

		if (!scope)
			return;
		scope[0] = common;
		scope[0].device = devices->count;
		if (devices->of_profile[which]++)
			scope[0].prefix = canopen_reader_print(d->f.r, "%s %u ", profile->noun,
							       devices->of_profile[which]);
		if (profile->derive_device)
			profile->derive_device(d, scope);
		/* The user's changes move with the logical device too, but see no facts. */
		scope[1] = scope[0];
		scope[1].facts = NULL;
		canopen_layers_add(d, &scope[0], &document);
		canopen_layers_add_objects(d, &scope[1], changes);
		devices->scopes[devices->count++] = scope;
	}
}

/* An item is a profile's name, alone or as the key of its options. */
static void read_item(struct description *d, struct devices *devices, struct node *item)
{
	struct node *pair = item->kind == NODE_MAP ? item->first : NULL;
	const char *name = pair ? pair->key : canopen_node_text(&d->f, item);
	struct word names[LENGTH_OF(profiles) + 1] = {};
	const struct word *word;

	for (size_t i = 0; i < LENGTH_OF(profiles); i++)
		names[i] = (struct word){ profiles[i]->name, i };
	word = name ? canopen_word_choose(&d->f, item, name, "profile", names) : NULL;
	if (word && pair && pair->next)
		canopen_node_fault(&d->f, pair->next,
				   "\"%s\" stands beside \"%s\"; indent an option further, and put a \"-\" before another profile",
				   canopen_quote(d->f.r, pair->next->key), word->name);
	else if (word)
		add_profile(d, devices, word->value, item, pair);
}

/* With several logical devices, 1000h names only the first profile, and each has its own type. */
static void add_device_types(struct description *d, const struct devices *devices)
{
	uint32_t type = devices->count ? canopen_fact_number(devices->scopes[0], "device-type") : 0;
	struct document document;

	canopen_fact_set(d, &d->device, "device-type",
			 devices->count > 1 ? type | SEVERAL_DEVICES : type);
	if (devices->count < 2)
		return;
	read_built_in(d, canopen_logical_device_yaml, devices->scopes[0]->line, &document);
	for (unsigned int i = 0; i < devices->count; i++) {
		struct scope *scope = canopen_reader_alloc(d->f.r, sizeof(*scope));

		if (!scope)
			return;
		*scope = *devices->scopes[i];
		scope->prefix = canopen_reader_print(d->f.r, "Logical device %u ", i + 1);
		canopen_layers_add(d, scope, &document);
	}
}

void canopen_profiles_describe(struct description *d)
{
	struct devices devices = {};

	for (unsigned int i = 0; i < d->document_count; i++)
		for (struct node *item = section_items(d, i, SECTION_PROFILES);
		     item; item = item->next)
			if (!d->f.r->error)
				read_item(d, &devices, item);
	add_device_types(d, &devices);
}
