/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_NODE_UPDATER_H
#define CANOPEN_NODE_UPDATER_H

#include "config.h"

/* Serves firmware updates until a signal ends it. Writes a byte to @ready_fd once it does. */
int updater_run(const struct config *config, const char *link, int ready_fd);

#endif
