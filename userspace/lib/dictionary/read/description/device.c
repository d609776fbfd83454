// SPDX-License-Identifier: LGPL-2.1-or-later
/* The sections about the device as a whole, which decide its communication objects. */
#include <string.h>

#include "description.h"

BUILT_IN(canopen_communication_yaml, "communication.yaml");

static const struct option identity[] = {
	{ .name = "name", OPTION_TEXT },
	{ .name = "vendor", OPTION_TEXT },
	{ .name = "order-code", OPTION_TEXT },
	{ .name = "hardware-version", OPTION_TEXT },
	{ .name = "software-version", OPTION_TEXT },
	{ .name = "vendor-id", OPTION_NUMBER, .max = UINT32_MAX },
	{ .name = "product-code", OPTION_NUMBER, .max = UINT32_MAX },
	{ .name = "revision", OPTION_NUMBER, .max = UINT32_MAX },
	{ .name = "serial-number", OPTION_TEXT },
	{}
};

static const struct word bit_rates[] = {
	{ "10", 0 }, { "20", 1 }, { "50", 2 }, { "125", 3 }, { "250", 4 }, { "500", 5 },
	{ "800", 6 }, { "1000", 7 }, {}
};

static const struct option communication[] = {
	{ .name = "heartbeat-ms", OPTION_NUMBER, .max = UINT16_MAX },
	{ .name = "heartbeat-consumers", OPTION_NUMBER, 4, .max = CANOPEN_NODE_ID_MAX },
	{ .name = "error-history", OPTION_NUMBER, 8, .max = SUBINDEX_MAX },
	{ .name = "sdo-servers", OPTION_NUMBER, 1, .min = 1, .max = CANOPEN_SDO_SERVERS_MAX },
	{ .name = "mapping-entries", OPTION_NUMBER, 8, .max = CANOPEN_MAPPING_MAX },
	{ .name = "granularity", OPTION_NUMBER, 1, .max = 64 },
	{ .name = "kbit-rates", OPTION_SET, 0xff, .words = bit_rates },
	{ .name = "lss", OPTION_SWITCH, true },
	{}
};

static const struct word services[] = {
	{ "store", 0 }, { "firmware", 1 }, { "time", 2 }, { "self-start", 3 },
	{ "verify-configuration", 4 }, {}
};

static void read_section(struct description *d, enum section which, const struct option *options)
{
	struct node *given[OPTIONS_MAX] = {};

	for (unsigned int i = 0; i < d->document_count; i++)
		canopen_options_collect(d, options, d->documents[i].sections[which], given);
	canopen_options_read(d, &d->device, options, given);
}

static void read_services(struct description *d)
{
	uint32_t chosen = 0;
	int service;

	for (unsigned int i = 0; i < d->document_count; i++)
		for (struct node *item = section_items(d, i, SECTION_SERVICES);
		     item; item = item->next)
			if (canopen_node_word(&d->f, item, "service", services, &service))
				chosen |= 1U << service;
	for (const struct word *word = services; word->name; word++)
		canopen_fact_set(d, &d->device, word->name, chosen >> word->value & 1);
}

static struct setting info_of(struct description *d, const char *key)
{
	static const char *const facts[][2] = {
		{ "VendorName", "vendor" },
		{ "VendorNumber", "vendor-id" },
		{ "ProductName", "name" },
		{ "ProductNumber", "product-code" },
		{ "RevisionNumber", "revision" },
		{ "OrderCode", "order-code" },
		{ "Granularity", "granularity" },
		{ "LSS_Supported", "lss" },
	};
	const char *rate = after_prefix(key, "BaudRate_");
	const struct node *value = NULL;

	if (rate)
		return (struct setting){ canopen_fact_find(&d->device, rate) ? "1" : "0", 1 };
	for (size_t i = 0; i < LENGTH_OF(facts); i++)
		if (!strcmp(key, facts[i][0]))
			value = canopen_fact_find(&d->device, facts[i][1]);
	return value ? (struct setting){ value->text, value->line } : (struct setting){};
}

static void add_communication(struct description *d)
{
	static const struct word keys[] = { { "objects", 0 }, { "pdo-objects", 1 }, {} };
	unsigned int servers = canopen_fact_number(&d->device, "sdo-servers");
	const char *text = canopen_communication_yaml;
	struct node *sections[2] = {};

	if (servers > 1) {
		const char *range = canopen_reader_print(d->f.r, "%u-%u",
							 CANOPEN_INDEX_SDO_SERVER + 1,
							 CANOPEN_INDEX_SDO_SERVER + servers - 1);

		canopen_fact_add(d, &d->device, "further-sdo-servers",
				 canopen_node_new(&d->f, d->device.line, range));
	}
	canopen_node_keys(&d->f, canopen_tree_parse(&d->f, text, strlen(text), 0, d->device.line),
			  keys, sections);
	canopen_layers_add_objects(d, &d->device, sections[0]);
	d->pdo_objects = sections[1];
}

void canopen_device_describe(struct description *d)
{
	d->device.line = 1;
	read_section(d, SECTION_IDENTITY, identity);
	read_section(d, SECTION_COMMUNICATION, communication);
	read_services(d);
	for (size_t i = 0; i < INFO_KEYS; i++)
		d->f.r->info[i] = info_of(d, canopen_device_info_keys[i].name);
	add_communication(d);
	canopen_profiles_describe(d);
}
