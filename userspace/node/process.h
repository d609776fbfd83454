/* SPDX-License-Identifier: GPL-2.0 */
/* canopen-node as a process: its signals, its locks and its children. */
#ifndef CANOPEN_NODE_PROCESS_H
#define CANOPEN_NODE_PROCESS_H

#include <stdbool.h>
#include <sys/types.h>

/* Passed up like a failed step's exit status, when a signal has asked the program to end. */
#define NODE_STOPPED	(-1)

/* From now on SIGTERM, SIGINT and SIGHUP only end a wait. Returns an exit status. */
int process_catch_stop(void);

/* Returns CLI_OK after @ms milliseconds, or NODE_STOPPED. */
int process_pause(int ms);

/* Opens the lock file for the @kind of thing called @name. Returns -1 after printing a failure. */
int process_open_lock(const char *kind, const char *name);

/* Runs a program of the system, without a shell. Returns whether it succeeded. */
bool process_run(const char *const *words);

struct agent_process {
	pid_t pid;	/* 0 if none runs */
	int pipe;	/* one byte comes when the agent is ready, and the end when it has ended */
};

/*
 * Starts the agent as a child, which closes @locks, an array that ends with -1. Returns CLI_OK when
 * the agent is ready, CLI_FAILED if it ends before, or NODE_STOPPED.
 */
int agent_process_start(struct agent_process *agent, const char *link, const char *store,
			const int *locks);
/* Returns CLI_OK once no agent runs, or NODE_STOPPED. */
int agent_process_await_end(struct agent_process *agent);
/* Ends the agent, which first finishes a store that is under way. */
void agent_process_stop(struct agent_process *agent);

#endif
