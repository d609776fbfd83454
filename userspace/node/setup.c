// SPDX-License-Identifier: GPL-2.0
/* Applies a node's configuration to its link and to the CAN interface under it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "../lib/link/interface.h"
#include "agent/store.h"
#include "process.h"
#include "setup.h"

/* The alias by which a later run knows a link that it may delete. */
#define LINK_MARK "made by canopen-node"

static void prefer(const struct config *config, struct config_item *item, uint32_t stored)
{
	if (!stored || (item->text && item->number == stored))
		return;
	fprintf(stderr, "%s: %s %u, stored by LSS, applies\n", config->name, item->key, stored);
	config_set_number(item, stored);
}

/*
 * The agent would apply these too, but by then the file's node-ID could have clashed with another
 * node's. A damaged store is the agent's to report.
 */
void setup_prefer_stored(struct config *config)
{
	struct stored_set set;

	store_peek(config->items[KEY_STORE].text, &set);
	prefer(config, config_find(config, "node-id"), set.node_id);
	prefer(config, &config->items[KEY_BITRATE], set.bitrate);
	set_clear(&set);
}

/* With no @link, the dictionary is only read. A @node_id of 0 means that none is known. */
static int take_dictionary(const struct config *config, const char *link, unsigned int node_id)
{
	const struct config_item *item = &config->items[KEY_DICTIONARY];
	struct canopen_dictionary *dictionary;
	int result;

	if (!item->text)
		return CLI_OK;
	result = canopen_dictionary_read(item->text, node_id, cli_print_diagnostic, item->text,
					 &dictionary);
	if (!result) {
		if (link && canopen_link_load(link, dictionary))
			result = cli_fail_library();
		canopen_dictionary_free(dictionary);
	}
	if (result)
		return config_fail(config, NODE_BAD_FILE, item->line,
				   "dictionary: %s cannot be loaded", item->text);
	return CLI_OK;
}

int setup_check_dictionary(const struct config *config)
{
	return take_dictionary(config, NULL, 0);
}

/* Deletes the link that a killed run has left behind, but nobody else's. */
static int free_name(const struct config *config)
{
	struct link_facts link;

	if (canopen_interface_facts(config->name, &link))
		return CLI_OK;
	if (strcmp(link.alias, LINK_MARK))
		return config_fail(config, CLI_FAILED, 0, "a link named %s exists already",
				   config->name);
	return canopen_link_delete(config->name) ? cli_fail_library() : CLI_OK;
}

static int load_module(const struct config *config)
{
	static const char *const modprobe[] = { "modprobe", "canopen", NULL };
	struct utsname system = {};

	if (!access("/sys/module/canopen", F_OK) || process_run(modprobe))
		return CLI_OK;
	uname(&system);
	return config_fail(config, CLI_FAILED, 0,
			   "the module does not load: see whether 'dkms status' lists %s",
			   system.release);
}

static int create_link(const struct config *config, unsigned int *ifindex)
{
	const struct config_item *can = &config->items[KEY_INTERFACE];

	if (canopen_link_create(config->name, can->text, NULL))
		return config_fail_key(config, can);
	*ifindex = if_nametoindex(config->name);
	return canopen_interface_set_alias(config->name, LINK_MARK) ? cli_fail_library() : CLI_OK;
}

int setup_link(const struct config *config, unsigned int *ifindex)
{
	int status = free_name(config) ?: load_module(config) ?: create_link(config, ifindex);
	unsigned int node_id = 0;

	if (status)
		return status;

	/* The settings go one at a time, so that a refusal can name its line. */
	for (size_t i = KEY_FIRST_SETTING; i < config->count; i++) {
		const struct config_item *item = &config->items[i];
		const char *const words[] = { item->key, item->text, NULL };

		if (item->text && canopen_link_set(config->name, words))
			return config_fail_key(config, item);
		if (item->setting->attribute == IFLA_CANOPEN_NODE_ID &&
		    item->number != CANOPEN_NODE_ID_NONE)
			node_id = item->number;
	}
	return take_dictionary(config, config->name, node_id);
}

/* Returns how many CANopen links are on the interface, or -1. */
static int count_nodes(const struct link_facts *can)
{
	char **names = canopen_link_list();
	struct link_facts link;
	int count = 0;

	if (!names)
		return -1;
	for (char **name = names; *name; name++)
		count += !canopen_interface_facts(*name, &link) && link.lower == can->ifindex;
	free(names);
	return count;
}

/*
 * Changing a setting takes the interface down, so that is left to the first node on it. A value
 * with no line is a bit rate that LSS has stored: what is not applied here is left to the agent.
 */
static int apply(const struct config *config, const struct link_facts *can, enum config_key key,
		 uint32_t present, int (*set)(const char *name, uint32_t value))
{
	const struct config_item *item = &config->items[key];
	int nodes;

	if (!item->text || (can->is_controller && item->number == present))
		return CLI_OK;
	if (!can->is_controller && !item->line)
		return CLI_OK;
	if (!can->is_controller)
		return config_fail(config, NODE_BAD_FILE, item->line, "%s has no %s to set",
				   can->name, item->key);
	nodes = count_nodes(can);
	if (nodes > 1) {
		if (item->line)
			config_warn(config, item->line,
				    "%s is set up by another node, so this %s is not applied",
				    can->name, item->key);
		return CLI_OK;
	}
	if (nodes < 0 || canopen_interface_set_up(can->name, false) || set(can->name, item->number))
		return config_fail_key(config, item);
	return CLI_OK;
}

int setup_interface(const struct config *config)
{
	const struct config_item *item = &config->items[KEY_INTERFACE];
	struct link_facts can;

	if (canopen_interface_facts(item->text, &can))
		return config_fail_key(config, item);
	return apply(config, &can, KEY_BITRATE, can.bitrate, canopen_interface_set_bitrate) ?:
	       apply(config, &can, KEY_RESTART_MS, can.restart_ms,
		     canopen_interface_set_restart_ms);
}
