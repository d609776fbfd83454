// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * From a PDO's layers to its communication and mapping objects. Each starts as a pattern in
 * communication.yaml. The PDO's keys set defaults in it, and layers under "objects" come last.
 */
#include <string.h>

#include "description.h"

#define INHIBIT_UNIT_US		100
#define STANDARD_ID_MAX		0x7ff
#define PREDEFINED_PDOS		4

enum pdo_key {
	PDO_WHEN,
	PDO_COB_ID,
	PDO_ENABLED,
	PDO_EXTENDED,
	PDO_TYPE,
	PDO_TIMER,
	PDO_MAP,
	PDO_MAPPING_ENTRIES,
	PDO_RTR,
	PDO_INHIBIT,
	PDO_SYNC_START,
	PDO_KEYS
};

static const struct word pdo_keys[] = {
	{ "when", PDO_WHEN },
	{ "cob-id", PDO_COB_ID },
	{ "enabled", PDO_ENABLED },
	{ "extended", PDO_EXTENDED },
	{ "type", PDO_TYPE },
	{ "timer-ms", PDO_TIMER },
	{ "map", PDO_MAP },
	{ "mapping-entries", PDO_MAPPING_ENTRIES },
	{ "rtr", PDO_RTR },
	{ "inhibit-us", PDO_INHIBIT },
	{ "sync-start", PDO_SYNC_START },
	{}
};

struct pdo {
	struct description *d;
	bool transmit;
	unsigned int number;		/* from 1 */
	unsigned int index;		/* of its communication parameter */
	struct node *keys[PDO_KEYS];
	const struct layer *last;	/* NULL if there is no such PDO */
	const struct scope *map_scope;
	struct mapping mapping;
	bool enabled;
};

static void merge_layer(struct pdo *pdo, const struct layer *layer)
{
	struct node *keys[PDO_KEYS] = {};
	struct forest *f = &pdo->d->f;

	if (node_is(layer->node, "absent")) {
		memset(pdo->keys, 0, sizeof(pdo->keys));
		pdo->last = NULL;
		return;
	}
	canopen_node_keys(f, layer->node, pdo_keys + !layer->scope->facts, keys);
	if (!canopen_facts_hold(pdo->d, layer->scope, keys[PDO_WHEN]))
		return;
	for (enum pdo_key key = 0; key < PDO_KEYS; key++) {
		if (keys[key] && key >= PDO_RTR && !pdo->transmit)
			canopen_node_fault(f, keys[key], "only a TPDO has \"%s\"",
					   pdo_keys[key].name);
		else if (keys[key])
			pdo->keys[key] = node_given(keys[key]);
	}
	if (keys[PDO_MAP])
		pdo->map_scope = layer->scope;
	pdo->last = layer;
}

static void merge_pattern(struct pdo *pdo, const char *name)
{
	struct description *d = pdo->d;

	for (struct node *pair = canopen_node_pairs(&d->f, d->pdo_objects);
	     pair; pair = pair->next) {
		const struct layer layer = { pair, NULL, &d->device, pdo->number, NULL };

		if (!strcmp(pair->key, name))
			canopen_object_merge(d, &layer);
	}
}

static void set_default(struct pdo *pdo, unsigned int sub, const struct node *from,
			const char *prefix, uint32_t value)
{
	struct forest *f = &pdo->d->f;
	const char *text = canopen_reader_print(f->r, "%s%u", prefix, value);

	pdo->d->merged.entries[sub].keys[KEY_DEFAULT] = canopen_node_new(f, from->line, text);
}

static bool is_on(struct pdo *pdo, enum pdo_key key, bool fallback)
{
	if (pdo->keys[key])
		canopen_node_switch(&pdo->d->f, pdo->keys[key], &fallback);
	return fallback;
}

static void set_cob_id(struct pdo *pdo)
{
	struct node *given = pdo->keys[PDO_COB_ID], *node = given ?: pdo->last->node;
	bool extended = is_on(pdo, PDO_EXTENDED, false);
	bool known = given || pdo->number <= PREDEFINED_PDOS;
	struct forest *f = &pdo->d->f;
	struct literal value;
	struct cob_id id;

	canopen_standard_cob_id(pdo->index, CANOPEN_SUB_PDO_COB_ID, &id);
	if (given && canopen_node_value(f, given, CANOPEN_TYPE_UNSIGNED32, &value)) {
		id = (struct cob_id){ value.bits, value.relative };
		if (id.value > (extended ? CANOPEN_COB_EXTENDED - 1 : STANDARD_ID_MAX))
			canopen_node_fault(f, given,
					   "the identifier has too many bits; a COB-ID's flags are the keys enabled, rtr and extended");
	}
	/* A profile's further PDOs wait for a COB-ID. A user's own are meant to work. */
	pdo->enabled = is_on(pdo, PDO_ENABLED, known || !pdo->last->scope->facts);
	if (pdo->enabled && !known)
		canopen_node_fault(f, node,
				   "only PDOs 1 to 4 have a predefined identifier; give cob-id, or \"enabled: false\"");
	id.value |= (pdo->enabled ? 0 : CANOPEN_COB_INVALID) |
		    (extended ? CANOPEN_COB_EXTENDED : 0) |
		    (is_on(pdo, PDO_RTR, true) ? 0 : CANOPEN_COB_NO_RTR);
	set_default(pdo, CANOPEN_SUB_PDO_COB_ID, node, id.relative ? "node-id + " : "", id.value);
}

static void set_number(struct pdo *pdo, enum pdo_key key, unsigned int sub, int64_t max,
		       unsigned int unit)
{
	struct node *node = pdo->keys[key];
	int64_t number;

	if (!node || !canopen_node_integer(&pdo->d->f, node, 0, max * unit, &number))
		return;
	if (number % unit)
		canopen_node_fault(&pdo->d->f, node, "%s must be a multiple of %u",
				   pdo_keys[key].name, unit);
	set_default(pdo, sub, node, "", number / unit);
}

static void set_type(struct pdo *pdo)
{
	static const struct word types[] = {
		{ "event", CANOPEN_PDO_EVENT_PROFILE },
		{ "sync", 1 },
		{ "sync-on-change", 0 },
		{ "rtr-sync", CANOPEN_PDO_RTR_SYNC },
		{ "rtr", CANOPEN_PDO_RTR },
		{}
	};
	struct node *node = pdo->keys[PDO_TYPE];
	int type;

	if (!node || node->kind != NODE_SCALAR || !ascii_letter(*node->text))
		set_number(pdo, PDO_TYPE, CANOPEN_SUB_PDO_TYPE, UINT8_MAX, 1);
	else if (canopen_node_word(&pdo->d->f, node, "transmission type", types, &type))
		set_default(pdo, CANOPEN_SUB_PDO_TYPE, node, "", type);
}

static void describe_communication(struct pdo *pdo)
{
	merge_pattern(pdo, pdo->transmit ? "tpdo-communication" : "rpdo-communication");
	set_cob_id(pdo);
	set_type(pdo);
	set_number(pdo, PDO_INHIBIT, CANOPEN_SUB_PDO_INHIBIT_TIME, UINT16_MAX, INHIBIT_UNIT_US);
	set_number(pdo, PDO_TIMER, CANOPEN_SUB_PDO_EVENT_TIMER, UINT16_MAX, 1);
	set_number(pdo, PDO_SYNC_START, CANOPEN_SUB_PDO_SYNC_START, CANOPEN_PDO_SYNC_MAX, 1);
}

static void describe_mapping(struct pdo *pdo)
{
	struct description *d = pdo->d;
	int64_t room = canopen_fact_number(&d->device, "mapping-entries");
	unsigned int count = pdo->mapping.count;

	merge_pattern(pdo, pdo->transmit ? "tpdo-mapping" : "rpdo-mapping");
	if (pdo->keys[PDO_MAPPING_ENTRIES])
		canopen_node_integer(&d->f, pdo->keys[PDO_MAPPING_ENTRIES], count,
				     CANOPEN_MAPPING_MAX, &room);
	for (unsigned int i = 0; i < CANOPEN_MAPPING_MAX; i++) {
		if (i < count)
			d->merged.entries[i + 1].keys[KEY_DEFAULT] = pdo->mapping.items[i];
		else if (i >= room)
			d->merged.entries[i + 1] = (struct merged){};
	}
	/*
	 * ros2_canopen sends an object by any RPDO that maps it, even one that is switched off. So
	 * such an RPDO of a profile has its entries ready, but does not count them.
	 */
	if (count && !pdo->transmit && !pdo->enabled && pdo->map_scope->facts)
		count = 0;
	set_default(pdo, 0, pdo->keys[PDO_MAP] ?: pdo->last->node, "", count);
}

static void describe_pdo(struct description *d, bool transmit, unsigned int position)
{
	struct pdo pdo = {
		.d = d,
		.transmit = transmit,
		.number = position + 1,
		.index = (transmit ? CANOPEN_INDEX_TPDO : CANOPEN_INDEX_RPDO) + position,
	};

	for (const struct layer *layer = d->pdos[transmit][position]; layer; layer = layer->next)
		merge_layer(&pdo, layer);
	canopen_mapping_read(d, pdo.keys[PDO_MAP], pdo.map_scope, transmit, &pdo.mapping);
	if (pdo.last && pdo.last->scope->facts && !pdo.mapping.count)
		pdo.last = NULL;

	canopen_object_begin(d, pdo.index);
	if (pdo.last)
		describe_communication(&pdo);
	canopen_object_finish(d);

	canopen_object_begin(d, pdo.index + CANOPEN_MAPPING_OFFSET);
	if (pdo.last)
		describe_mapping(&pdo);
	canopen_object_finish(d);
}

void canopen_pdos_describe(struct description *d)
{
	for (unsigned int i = 0; i < 2 * CANOPEN_PDOS_MAX && !d->f.r->stopped; i++)
		describe_pdo(d, i >= CANOPEN_PDOS_MAX, i % CANOPEN_PDOS_MAX);
}
