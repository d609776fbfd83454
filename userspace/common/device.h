/* SPDX-License-Identifier: GPL-2.0 */
/* Opening a node's device, and waiting for its events. */
#ifndef CANOPEN_COMMON_DEVICE_H
#define CANOPEN_COMMON_DEVICE_H

#include "command.h"

/* DEV may be given as a link's name or as its device's path. */
const char *cli_link_name(const char *device);

/* Opens the call's first argument, runs @work, and returns its exit status. */
int cli_with_device(const struct cli_call *call, unsigned int flags,
		    int (*work)(const struct cli_call *call, struct canopen_device *device));

/* From now on SIGINT and SIGTERM only end cli_wait_events(). Returns an exit status. */
int cli_catch_stop(void);

#define CLI_WAIT_FAILED		(-1)
#define CLI_WAIT_STOPPED	(-2)

/* Returns how many events came, which may be 0, or one of the above. It prints a failure. */
int cli_wait_events(struct canopen_device *device, struct canopen_event *events,
		    unsigned int count, int timeout_ms);

#endif
