/* SPDX-License-Identifier: GPL-2.0 */
/* A program with subcommands, each of which can print JSON. */
#ifndef CANOPEN_COMMON_COMMAND_H
#define CANOPEN_COMMON_COMMAND_H

#include "program.h"

#define CLI_OPTIONS_MAX	8
#define CLI_ANY_COUNT	(-1)

struct cli_option {
	const char *name;	/* without the dashes */
	bool takes_value;
};

/* One invocation, with the options taken out of the arguments. */
struct cli_call {
	const struct cli_command *command;
	bool json;
	int count;
	char **arguments;	/* ends with NULL */
	const char *values[CLI_OPTIONS_MAX];
};

struct cli_command {
	const char *name;
	const char *synopsis;	/* what follows the name */
	const char *summary;	/* one line */
	const char *help;	/* details, options and examples; ends with a newline */
	int min_arguments;
	int max_arguments;	/* or CLI_ANY_COUNT */
	struct cli_option options[CLI_OPTIONS_MAX];
	int (*run)(const struct cli_call *call);	/* returns the exit status */
};

struct cli_tool {
	const char *purpose;	/* one sentence, above the list of commands */
	const char *example;	/* ends the overview, and ends with a newline */
	const struct cli_command *const *commands;	/* ends with NULL */
};

/* Runs the command that @argv names, and returns the exit status. */
int cli_run(const struct cli_tool *tool, int argc, char **argv);

/* Returns an option's value, "" if it takes none, or NULL if it was not given. */
const char *cli_option(const struct cli_call *call, const char *name);

/* Prints the message and the command's synopsis, and returns CLI_USAGE. */
int cli_usage(const struct cli_call *call, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

#endif
