/* SPDX-License-Identifier: GPL-2.0 */
/* The node's dictionary as the agent sees it: which entries are parameters. */
#ifndef CANOPEN_AGENT_CATALOG_H
#define CANOPEN_AGENT_CATALOG_H

#include "set.h"

/* Sub-indices of 1010h and 1011h. All that follow mean the manufacturer's objects. */
enum group {
	GROUP_ALL = 1,
	GROUP_COMMUNICATION,
	GROUP_APPLICATION,
};

struct catalog_entry {
	int key;
	uint16_t type;
	bool relative;		/* the node-ID is added to the default */
	bool parameter;		/* writable, and neither a command nor a set-point */
	uint64_t default_bits;
};

struct catalog {
	struct canopen_device *device;
	uint32_t generation;
	size_t count;
	struct catalog_entry *entries;
};

/* The calls that return an int give a negative errno, with the library's message. */
int catalog_read(struct catalog *catalog);
const struct catalog_entry *catalog_find(const struct catalog *catalog, int key);

bool group_has(unsigned int group, int key);
const char *group_name(unsigned int group);

/* Adds the present values of a group's parameters to @set, and returns how many. */
int collect_values(const struct catalog *catalog, unsigned int group, uint8_t node_id,
		   struct stored_set *set);

/*
 * Has the node load a group's values from @set at its resets, and the defaults for the rest.
 * Names each value that the dictionary refuses, and returns how many those are.
 */
int push_values(const struct catalog *catalog, unsigned int group, struct stored_set *set);

#endif
