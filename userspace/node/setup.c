// SPDX-License-Identifier: GPL-2.0
/* Applies a node's configuration to its link and to the CAN interface under it. */
#include <errno.h>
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

static bool overrides(const struct config_item *item, uint32_t stored)
{
	return stored && (!item->text || item->number != stored);
}

static void say_stored(const struct config *config, const struct config_item *item, uint32_t stored)
{
	fprintf(stderr, "%s: %s %u, stored by LSS, applies\n", config->name, item->key, stored);
}

/*
 * The agent would apply it too, but by then the file's node-ID could have clashed with another
 * node's. A damaged store is the agent's to report.
 */
void setup_prefer_stored(struct config *config)
{
	struct config_item *item = config_find(config, "node-id");
	struct stored_set set;

	store_peek(config->items[KEY_STORE].text, &set);
	if (overrides(item, set.node_id)) {
		say_stored(config, item, set.node_id);
		config_set_number(item, set.node_id);
	}
	set_clear(&set);
}

/* With no @link, the dictionary is only read. A @node_id of 0 means that none is known. */
static int take_dictionary(const struct config *config, const char *link, unsigned int node_id)
{
	const struct config_item *item = &config->items[KEY_DICTIONARY];
	const struct canopen_read_options options = {
		.flags = config->items[KEY_LENIENT].number ? CANOPEN_READ_LENIENT : 0,
		.node_id = node_id,
		.report = cli_print_diagnostic,
		.context = item->text,
		.modules = config->items[KEY_MODULES].text,
	};
	struct canopen_dictionary *dictionary;
	int result;

	if (!item->text)
		return CLI_OK;
	result = canopen_dictionary_read_with(item->text, &options, &dictionary);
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
 * Returns whether the rate that LSS has stored takes the place of the file's. One that the
 * controller refuses does not, or the node could never start again. On an interface that another
 * node has set up, the stored rate is left to the agent.
 */
static bool take_stored_bitrate(const struct config *config, const struct link_facts *can)
{
	const struct config_item *item = &config->items[KEY_BITRATE];
	struct stored_set set;
	uint32_t stored;

	store_peek(config->items[KEY_STORE].text, &set);
	stored = set.bitrate;
	set_clear(&set);
	if (!overrides(item, stored))
		return false;
	if (can->is_controller && can->timing.bitrate != stored && count_nodes(can) <= 1 &&
	    (canopen_interface_set_up(can->name, false) ||
	     canopen_interface_set_bitrate(can->name, stored))) {
		config_warn(config, item->line, "bitrate %u, stored by LSS, is ignored: %s", stored,
			    canopen_last_error());
		return false;
	}
	say_stored(config, item, stored);
	return true;
}

/*
 * Changing a setting takes the interface down, so that is left to the first node on it. Returns
 * whether to go on and change it. If not, *@status is the exit status.
 */
static bool may_change(const struct config *config, const struct config_item *item,
		       const struct link_facts *can, uint32_t present, int *status)
{
	int nodes;

	*status = CLI_OK;
	if (!item->text || (can->is_controller && item->number == present))
		return false;
	if (!can->is_controller) {
		*status = config_fail(config, NODE_BAD_FILE, item->line, "%s has no %s to set",
				      can->name, item->key);
		return false;
	}
	nodes = count_nodes(can);
	if (nodes < 0)
		*status = config_fail_key(config, item);
	else if (nodes > 1)
		config_warn(config, item->line,
			    "%s is set up by another node, so this %s is not applied", can->name,
			    item->key);
	return nodes == 0 || nodes == 1;
}

static int apply_bitrate(const struct config *config, const struct link_facts *can)
{
	const struct config_item *item = &config->items[KEY_BITRATE];
	int status;

	if (!may_change(config, item, can, can->timing.bitrate, &status))
		return status;
	if (canopen_interface_set_up(can->name, false) ||
	    canopen_interface_set_bitrate(can->name, item->number))
		return config_fail_key(config, item);
	return CLI_OK;
}

static int apply_restart_ms(const struct config *config, const struct link_facts *can)
{
	const struct config_item *item = &config->items[KEY_RESTART_MS];
	int status, result;

	if (!may_change(config, item, can, can->restart_ms, &status))
		return status;
	/* A driver that cannot restart says so even while it is up, and is then left running. */
	result = canopen_interface_set_restart_ms(can->name, item->number);
	if (result == -EBUSY)
		result = canopen_interface_set_up(can->name, false) ?:
			 canopen_interface_set_restart_ms(can->name, item->number);
	if (result == -EOPNOTSUPP)
		config_warn(config, item->line,
			    "%s refuses restart-ms: recovery from a bus-off is up to the adapter",
			    can->name);
	else if (result)
		return config_fail_key(config, item);
	return CLI_OK;
}

int setup_interface(const struct config *config)
{
	const struct config_item *item = &config->items[KEY_INTERFACE];
	struct link_facts can;

	if (canopen_interface_facts(item->text, &can))
		return config_fail_key(config, item);
	if (take_stored_bitrate(config, &can))
		return apply_restart_ms(config, &can);
	return apply_bitrate(config, &can) ?: apply_restart_ms(config, &can);
}
