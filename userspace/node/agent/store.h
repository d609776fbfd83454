/* SPDX-License-Identifier: GPL-2.0 */
/* The directory that holds one node's stored set. Each call prints its own failures. */
#ifndef CANOPEN_AGENT_STORE_H
#define CANOPEN_AGENT_STORE_H

#include "set.h"

struct store {
	const char *path;
	int fd;
	bool damaged;	/* as of the latest load, until a save */
	bool lost;	/* it is damaged, or was, and no save or restore has followed */
	bool replaced;	/* the latest store_commit() got as far as replacing the file */
	bool quiet;	/* failures are not printed */
};

/* With @exclusive, creates the directory if need be and locks other agents out. */
bool store_open(struct store *store, const char *path, bool exclusive);
void store_close(struct store *store);

/* If another directory has taken the place of an exclusive store's, moves over to that one. */
bool store_follow_path(struct store *store);

/* A file that is missing or damaged gives an empty set. One that cannot be read fails. */
bool store_load(struct store *store, struct stored_set *set);

/* Loads the set in the directory @path. Any failure gives an empty set, and prints nothing. */
void store_peek(const char *path, struct stored_set *set);

/* Writes @set beside the file. Call store_commit() or store_discard() after a success. */
bool store_prepare(struct store *store, const struct stored_set *set);
void store_discard(struct store *store);

/*
 * Replaces the file atomically, and returns true once the new one is on the disk. @lost is what
 * later loads are to find in ->lost.
 */
bool store_commit(struct store *store, bool lost);

/* Undoes store_commit(), whether that succeeded or not. The arguments are those from before. */
void store_revert(struct store *store, const struct stored_set *set, bool lost);

#endif
