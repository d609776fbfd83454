/* SPDX-License-Identifier: GPL-2.0 */
/* The subcommands of the canopen tool, and the helpers that they use. */
#ifndef CANOPEN_CLI_H
#define CANOPEN_CLI_H

#include "../common/command.h"
#include "../common/device.h"
#include "../common/entry.h"

extern const struct cli_command cli_check, cli_dump, cli_header, cli_load, cli_monitor;
extern const struct cli_command cli_read, cli_set, cli_show, cli_write;

#endif
