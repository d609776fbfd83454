/* SPDX-License-Identifier: GPL-2.0 */
/* The subcommands of the canopen tool, and the helpers that they use. */
#ifndef CANOPEN_CLI_H
#define CANOPEN_CLI_H

#include "../common/command.h"
#include "../common/device.h"
#include "../common/entry.h"

extern const struct cli_command cli_check, cli_convert, cli_dump, cli_header, cli_load;
extern const struct cli_command cli_monitor, cli_read, cli_set, cli_show, cli_write;

/* file.c: the options of each command that reads a dictionary file, and their help. */
#define CLI_LENIENT	{ "lenient", false }
#define CLI_MODULES	{ "modules", true }
#define CLI_FILE_HELP \
	"  --lenient        load an entry with an unusable default as 0, and warn\n" \
	"  --modules LIST   the type of module in each slot, such as 1,1,3\n"

struct canopen_read_options cli_read_options(const struct cli_call *call, unsigned int node_id);
/* Reads a file with those options, prints the findings, and returns an exit status. */
int cli_read_file(const struct cli_call *call, char *path, unsigned int node_id,
		  struct canopen_dictionary **dict);

/* Gives the value of --node-id, or 0 without one. Returns an exit status. */
int cli_node_id_option(const struct cli_call *call, unsigned int *node_id);

/* Turns the result of an export to standard output into an exit status. */
int cli_export_status(int result);
extern const struct cli_command cli_doctor;

#endif
