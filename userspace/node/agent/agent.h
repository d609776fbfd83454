/* SPDX-License-Identifier: GPL-2.0 */
/* The agent, as canopen and canopen-node start it. */
#ifndef CANOPEN_AGENT_H
#define CANOPEN_AGENT_H

#include "../../common/command.h"

struct agent_options {
	const char *link;	/* its name, or its device's path */
	const char *store;	/* the directory */
	bool json;
	int ready_fd;		/* gets one byte when the node may first boot, or is -1 */
};

/* Serves the node until SIGINT or SIGTERM comes, or the link is gone. Returns an exit status. */
int agent_run(const struct agent_options *options);

extern const struct cli_command cli_agent, cli_stored;

#endif
