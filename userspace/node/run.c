// SPDX-License-Identifier: GPL-2.0
/*
 * The life of a node. The link goes up last, after the dictionary, the bit rate and the agent's
 * stored values are in place, so a node that fails to start has sent nothing.
 *
 * There are two lock files. The node's is held throughout, and keeps a second run of the same file
 * out. The interface's is held while the node is set up, so that nodes on one interface start in
 * turn and exactly one of them is the first.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "../lib/link/interface.h"
#include "agent/agent.h"
#include "agent/report.h"
#include "process.h"
#include "run.h"
#include "setup.h"
#include "updater.h"

#define LOOKS_PER_SECOND	5	/* for the interface, or for its lock to be free */
#define LOOK_MS			(1000 / LOOKS_PER_SECOND)
#define CHILD_RESTART_MS	1000

enum { AGENT, UPDATER };

struct node {
	struct config *config;
	const struct config_item *can;
	unsigned int ifindex;	/* of the link, which may be renamed; 0 before it exists */
	int node_lock;
	int interface_lock;
	struct child children[CHILDREN_MAX];
	size_t child_count;	/* the updater is optional */
};

static int lock_node(struct node *node)
{
	const struct config *config = node->config;

	node->node_lock = process_open_lock("node", config->name);
	if (node->node_lock < 0)
		return CLI_FAILED;
	if (!flock(node->node_lock, LOCK_EX | LOCK_NB))
		return CLI_OK;
	if (errno != EWOULDBLOCK)
		return cli_fail("cannot lock %s: %m", config->name);
	return config_fail(config, CLI_FAILED, 0, "%s is running already", config->name);
}

static int lock_interface(struct node *node)
{
	int status = CLI_OK;

	node->interface_lock = process_open_lock("interface", node->can->text);
	if (node->interface_lock < 0)
		return CLI_FAILED;
	while (!status && flock(node->interface_lock, LOCK_EX | LOCK_NB))
		status = errno == EWOULDBLOCK ? process_pause(LOOK_MS) :
						cli_fail("cannot lock %s: %m", node->can->text);
	return status;
}

static int await_interface(const struct node *node, unsigned int seconds)
{
	unsigned int looks = seconds * LOOKS_PER_SECOND;
	int status = CLI_OK;

	while (!status && !if_nametoindex(node->can->text)) {
		if (!looks--)
			return config_fail(node->config, CLI_FAILED, node->can->line,
					   "there is no interface %s", node->can->text);
		status = process_pause(LOOK_MS);
	}
	return status;
}

static int run_agent(const struct config *config, const char *link, int ready_fd)
{
	const struct agent_options options = {
		.link = link,
		.store = config->items[KEY_STORE].text,
		.ready_fd = ready_fd,
	};

	return agent_run(&options);
}

static int start_child(struct node *node, size_t which, const char *link)
{
	const int locks[] = { node->node_lock, node->interface_lock, -1 };

	return child_start(&node->children[which], node->config, link, locks);
}

static int bring_up(struct node *node)
{
	struct config *config = node->config;
	const struct config_item *store = &config->items[KEY_STORE];
	int status;

	setup_prefer_stored(config);
	status = setup_link(config, &node->ifindex) ?: setup_interface(config);
	if (status)
		return status;
	status = start_child(node, AGENT, config->name);
	if (status == CLI_FAILED)
		config_fail(config, status, store->line, "the agent cannot use %s", store->text);
	if (!status && node->child_count > UPDATER)
		status = start_child(node, UPDATER, config->name);
	if (status)
		return status;
	if (canopen_interface_set_up(node->can->text, true)) {
		cli_fail_library();
		return config_fail(config, CLI_FAILED, node->can->line,
				   "%s does not come up: has it a bitrate?", node->can->text);
	}
	if (canopen_link_up(config->name))
		return cli_fail_library();
	flock(node->interface_lock, LOCK_UN);
	return CLI_OK;
}

/* An application that starts next must find the device with its group. */
static int await_udev(const struct node *node)
{
	char *device = cli_format("/sys/class/canopen/%s", node->config->name);
	const char *const udevadm[] = { "udevadm", "trigger", "--settle", device, NULL };
	int status = CLI_OK;

	if (!access("/run/udev/control", F_OK) && !process_run(udevadm))
		status = cli_fail("udev has not set up %s", device);
	free(device);
	return status;
}

/* The node runs on without its children, so their death must not take a machine off the bus. */
static int keep_children(struct node *node)
{
	const struct config *config = node->config;
	char link[IF_NAMESIZE] = "";

	for (;;) {
		int status = children_await_end(node->children, node->child_count) ?:
			     process_pause(CHILD_RESTART_MS);

		if (status)
			return status;
		if (!if_indextoname(node->ifindex, link) && errno == ENXIO)
			return config_fail(config, CLI_FAILED, 0,
					   "the link %s has been deleted, or %s with it",
					   config->name, node->can->text);
		for (size_t i = 0; i < node->child_count; i++) {
			if (node->children[i].pid)
				continue;
			fprintf(stderr, "%s: the %s has ended; starting it again\n", config->name,
				node->children[i].role);
			if (start_child(node, i, link) == NODE_STOPPED)
				return NODE_STOPPED;
		}
	}
}

static int live(struct node *node, unsigned int wait_seconds)
{
	int status = process_catch_stop() ?: lock_node(node) ?:
		     await_interface(node, wait_seconds) ?: lock_interface(node) ?:
		     bring_up(node) ?: await_udev(node);

	if (status)
		return status;
	printf("%s is up on %s\n", node->config->name, node->can->text);
	fflush(stdout);
	notify_supervisor();
	return keep_children(node);
}

int node_run(struct config *config, unsigned int wait_seconds)
{
	struct node node = {
		.config = config,
		.can = &config->items[KEY_INTERFACE],
		.children[AGENT] = { .role = "agent", .run = run_agent },
		.children[UPDATER] = { .role = "updater", .run = updater_run },
		.child_count = config->items[KEY_FIRMWARE_INSTALL].text ? 2 : 1,
	};
	char link[IF_NAMESIZE];
	int status;

	if (geteuid())
		return config_fail(config, CLI_FAILED, 0,
				   "only root can run a node; --check needs no rights");
	status = live(&node, wait_seconds);
	if (status == NODE_STOPPED)
		status = CLI_OK;
	for (size_t i = 0; i < node.child_count; i++)
		child_stop(&node.children[i]);
	if (if_indextoname(node.ifindex, link) && canopen_link_delete(link) && errno != ENODEV)
		status = cli_fail_library();
	return status;
}
