/* SPDX-License-Identifier: GPL-2.0 */
/* The subcommands of the canopen tool, and the helpers that they use. */
#ifndef CANOPEN_CLI_H
#define CANOPEN_CLI_H

#include "../common/command.h"
#include "../common/device.h"
#include "../common/entry.h"

extern const struct cli_command cli_check, cli_convert, cli_dump, cli_header, cli_load;
extern const struct cli_command cli_monitor, cli_read, cli_set, cli_show, cli_write;

/* check.c: gives the value of --node-id, or 0 without one. Returns an exit status. */
int cli_node_id_option(const struct cli_call *call, unsigned int *node_id);

/* dump.c: turns the result of an export to standard output into an exit status. */
int cli_export_status(int result);
extern const struct cli_command cli_doctor;

#endif
