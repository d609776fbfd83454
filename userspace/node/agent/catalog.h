/* SPDX-License-Identifier: GPL-2.0 */
/* The node's dictionary as the agent sees it: which entries are parameters. */
#ifndef CANOPEN_AGENT_CATALOG_H
#define CANOPEN_AGENT_CATALOG_H

#include "../../lib/device/requests.h"
#include "set.h"

struct catalog_entry {
	int key;
	uint16_t type;
	bool relative;		/* the node-ID is added to the default */
	bool parameter;		/* it can be stored */
	bool marked;		/* the dictionary says to store it, even if an RPDO maps it */
	bool own;		/* marked and read-only: the device's, which no restore forgets */
	uint64_t default_bits;
};

struct catalog {
	struct canopen_device *device;
	uint32_t generation;
	bool queued;		/* the module has CANOPEN_FEATURE_STORE_REQUESTS */
	size_t count;
	struct catalog_entry *entries;
};

/* The calls that return an int give a negative errno, with the library's message. */

/* catalog.c */
int catalog_read(struct catalog *catalog);
bool catalog_is_stale(const struct catalog *catalog);
const struct catalog_entry *catalog_find(const struct catalog *catalog, int key);

/*
 * Returns a flag for each entry, to be freed: whether a valid RPDO maps it. @set has the PDOs'
 * settings, and those that it lacks are at their defaults.
 */
bool *catalog_find_mapped(const struct catalog *catalog, const struct stored_set *set);

/* A group is a sub-index of 1010h or 1011h. */
bool group_has(unsigned int group, int key);
const char *group_name(unsigned int group);

/* Whether a request replaces what is stored for @key. */
bool request_covers(const struct catalog *catalog, const struct canopen_store_request *request,
		    int key);

/* collect.c: adds the values that a request wants stored to @set, and returns how many. */
int collect_values(const struct catalog *catalog, const struct canopen_store_request *request,
		   struct stored_set *set);

/*
 * push.c: has the node load the values of @set at its resets, and the defaults for the rest, as far
 * as @request covers them. Names each value that the dictionary refuses, and returns how many.
 */
int push_values(const struct catalog *catalog, const struct canopen_store_request *request,
		struct stored_set *set);

/* Fails if push_values() would find a value refused, and changes nothing. */
int check_values(const struct catalog *catalog, const struct canopen_store_request *request,
		 struct stored_set *set);

#endif
