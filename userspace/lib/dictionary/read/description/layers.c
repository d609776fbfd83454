// SPDX-License-Identifier: LGPL-2.1-or-later
/* From the keys under "objects", "rpdos" and "tpdos" to a layer for each number that they cover. */
#include <errno.h>

#include "description.h"

#define WORK_MAX	4000000
#define PROFILE_END	(CANOPEN_INDEX_PROFILE + LOGICAL_DEVICE_INDICES)

/* Ranges multiply what a file says, so its size does not limit the time that it takes. */
bool canopen_layers_spend(struct description *d, const struct node *node, size_t work)
{
	d->work += work;
	if (d->work > WORK_MAX)
		canopen_reader_stop(d->f.r, at_line(node->line), -EFBIG,
				    "with its ranges written out, the description passes the limit of %u values",
				    WORK_MAX);
	return !d->f.r->stopped;
}

static bool add_layer(struct description *d, struct layer **end, const struct layer *layer)
{
	size_t earlier = 0;

	for (; *end; end = &(*end)->next, earlier++)
		if ((*end)->section == layer->section && (*end)->scope == layer->scope)
			return canopen_node_fault(&d->f, layer->node,
						  "%s overlaps %s on line %u; describe each once",
						  canopen_quote(d->f.r, layer->node->key),
						  canopen_quote(d->f.r, (*end)->node->key),
						  LINE_IN_SOURCE((*end)->node->line));
	if (!canopen_layers_spend(d, layer->node, 1 + earlier))
		return false;
	*end = canopen_reader_alloc(d->f.r, sizeof(**end));
	if (*end)
		**end = *layer;
	return *end;
}

static bool read_indices(struct description *d, const struct scope *scope, struct node *pair,
			 unsigned int range[2])
{
	const char *key = pair->key;

	if (scope->facts && *key == '$') {
		const struct node *fact = canopen_fact_find(scope, key + 1);

		if (!fact)
			return false;
		key = fact->text;
	} else if (!after_prefix(key, "0x")) {
		/* 6040 is a valid index in decimal too, but nobody means that one. */
		return canopen_node_fault(&d->f, pair,
					  "\"%s\" is no index; write one in hex, such as 0x2000",
					  canopen_quote(d->f.r, key));
	}
	/* A user's changes to a profile, which have a line but no facts, stay in its area. */
	if (scope->line && !scope->facts)
		return canopen_node_range(&d->f, pair, key, CANOPEN_INDEX_PROFILE, PROFILE_END - 1,
					  range);
	return canopen_node_range(&d->f, pair, key, CANOPEN_INDEX_COMMUNICATION, UINT16_MAX, range);
}

void canopen_layers_add_objects(struct description *d, const struct scope *scope,
				struct node *section)
{
	unsigned int range[2];

	for (struct node *pair = canopen_node_pairs(&d->f, section); pair; pair = pair->next) {
		struct layer layer = { pair, section, scope, 1, NULL };
		unsigned int offset = 0;

		if (d->f.r->stopped || !read_indices(d, scope, pair, range))
			continue;
		if (range[0] >= CANOPEN_INDEX_PROFILE && range[1] < PROFILE_END)
			offset = scope->device * LOGICAL_DEVICE_INDICES;
		for (unsigned int index = range[0]; index <= range[1]; index++, layer.number++)
			if (!add_layer(d, &d->objects[index + offset], &layer))
				break;
	}
}

static void add_pdos(struct description *d, const struct scope *scope, struct node *section,
		     struct layer **pdos)
{
	unsigned int most = scope->facts ? LOGICAL_DEVICE_PDOS : CANOPEN_PDOS_MAX, range[2];

	pdos += scope->device * LOGICAL_DEVICE_PDOS;
	for (struct node *pair = canopen_node_pairs(&d->f, section); pair; pair = pair->next) {
		const struct layer layer = { pair, section, scope, 1, NULL };

		if (d->f.r->stopped || !canopen_node_range(&d->f, pair, pair->key, 1, most, range))
			continue;
		for (unsigned int number = range[0]; number <= range[1]; number++)
			if (!add_layer(d, &pdos[number - 1], &layer))
				break;
	}
}

void canopen_layers_add(struct description *d, const struct scope *scope,
			const struct document *document)
{
	canopen_layers_add_objects(d, scope, document->sections[SECTION_OBJECTS]);
	add_pdos(d, scope, document->sections[SECTION_RPDOS], d->pdos[0]);
	add_pdos(d, scope, document->sections[SECTION_TPDOS], d->pdos[1]);
}
