/* SPDX-License-Identifier: GPL-2.0 */
/* canopen-node as a process: its signals, its locks and its children. */
#ifndef CANOPEN_NODE_PROCESS_H
#define CANOPEN_NODE_PROCESS_H

#include <stdbool.h>
#include <sys/types.h>

#include "config.h"

/* Passed up like a failed step's exit status, when a signal has asked the program to end. */
#define NODE_STOPPED	(-1)

/* From now on SIGTERM, SIGINT and SIGHUP only end a wait. Returns an exit status. */
int process_catch_stop(void);

/* Returns CLI_OK after @ms milliseconds, or NODE_STOPPED. */
int process_pause(int ms);

/* Returns CLI_OK when @fd can be read, or NODE_STOPPED. */
int process_await(int fd);

/* Opens the lock file for the @kind of thing called @name. Returns -1 after printing a failure. */
int process_open_lock(const char *kind, const char *name);

/* Runs a program of the system, without a shell. Returns whether it succeeded. */
bool process_run(const char *const *words);

/* Likewise, and returns its exit status, or -1 if it could not be run or was killed. */
int process_run_for_status(const char *const *words);

/* A part of the node that runs in a process of its own. */
struct child {
	const char *role;	/* such as "agent" */
	/* Returns an exit status. Writes one byte to @ready_fd when it is ready. */
	int (*run)(const struct config *config, const char *link, int ready_fd);
	pid_t pid;	/* 0 if it does not run */
	int pipe;	/* that byte comes here, and the end of the file when the child has ended */
};

#define CHILDREN_MAX	2

/*
 * Starts the child, which closes @locks, an array that ends with -1. Returns CLI_OK when the child
 * is ready, CLI_FAILED if it ends before, or NODE_STOPPED.
 */
int child_start(struct child *child, const struct config *config, const char *link,
		const int *locks);
/* Returns CLI_OK once one of the children does not run, or NODE_STOPPED. */
int children_await_end(struct child *children, size_t count);
/* Ends the child, which first finishes a store or an installation that is under way. */
void child_stop(struct child *child);

#endif
