/* SPDX-License-Identifier: GPL-2.0 */
/* The life of a node. */
#ifndef CANOPEN_NODE_RUN_H
#define CANOPEN_NODE_RUN_H

#include "config.h"

/* Runs the node until a signal or a failure, and then deletes its link. Returns an exit status. */
int node_run(struct config *config, unsigned int wait_seconds);

#endif
