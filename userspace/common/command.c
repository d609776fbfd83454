// SPDX-License-Identifier: GPL-2.0
/* Finds a tool's subcommand, sorts its arguments, and runs it. */
#include <stdio.h>
#include <string.h>

#include "command.h"
#include "json.h"
#include "options.h"

static void print_overview(const struct cli_tool *tool, FILE *stream)
{
	fprintf(stream, "Usage: %s COMMAND [ARGUMENT...] [--json]\n\n%s\n\n", cli_program,
		tool->purpose);
	for (const struct cli_command *const *command = tool->commands; *command; command++)
		fprintf(stream, "  %-8s %s\n", (*command)->name, (*command)->summary);
	fprintf(stream, "\nOptions:\n"
		"  -j, --json     print JSON\n"
		"  -h, --help     explain the tool, or a command\n"
		"  -V, --version  print the version\n"
		"\nExample:\n%s", tool->example);
}

static int print_help(const struct cli_tool *tool, const struct cli_command *command)
{
	if (command)
		printf("Usage: %s %s %s\n\n%s", cli_program, command->name, command->synopsis,
		       command->help);
	else
		print_overview(tool, stdout);
	return CLI_OK;
}

static int print_version(bool json)
{
	struct json_object *object;

	if (!json) {
		printf("%s %s\n", cli_program, canopen_version());
		return CLI_OK;
	}
	object = cli_need(json_object_new_object());
	cli_json_add_text(object, "version", canopen_version());
	cli_json_print(object);
	return CLI_OK;
}

static int print_synopsis(const struct cli_command *command)
{
	if (command)
		fprintf(stderr, "Usage: %s %s %s\n", cli_program, command->name, command->synopsis);
	else
		fprintf(stderr, "Try '%s --help'.\n", cli_program);
	return CLI_USAGE;
}

int cli_usage(const struct cli_call *call, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	cli_vwarn(format, arguments);
	va_end(arguments);
	return print_synopsis(call->command);
}

static const struct cli_command *find_command(const struct cli_tool *tool, const char *name)
{
	const struct cli_command *const *command = tool->commands;

	while (*command && strcmp((*command)->name, name))
		command++;
	return *command;
}

static int count_options(const struct cli_command *command)
{
	int count = 0;

	while (command && count < CLI_OPTIONS_MAX && command->options[count].name)
		count++;
	return count;
}

const char *cli_option(const struct cli_call *call, const char *name)
{
	for (int i = 0; i < count_options(call->command); i++)
		if (!strcmp(call->command->options[i].name, name))
			return call->values[i];
	return NULL;
}

static int take_option(struct cli_call *call, struct cli_parser *parser)
{
	if (cli_is_option(parser, "json", 'j')) {
		call->json = true;
		return cli_take_option(parser, false);
	}
	for (int i = 0; i < count_options(call->command); i++) {
		const struct cli_option *option = &call->command->options[i];

		if (!cli_is_option(parser, option->name, 0))
			continue;
		if (call->values[i])
			return cli_fail("'%s' is given twice", parser->word);
		if (cli_take_option(parser, option->takes_value))
			return CLI_USAGE;
		call->values[i] = parser->value ?: "";
		return CLI_OK;
	}
	return cli_refuse_option(parser);
}

static int run(const struct cli_tool *tool, char **words)
{
	struct cli_parser parser = { .rest = words, .negative_numbers = true };
	struct cli_call call = { .arguments = words };

	while (cli_next_word(&parser)) {
		if (parser.is_option) {
			if (take_option(&call, &parser))
				return print_synopsis(call.command);
		} else if (call.command) {
			call.arguments[call.count++] = parser.word;
		} else if (!strcmp(parser.word, "help")) {
			parser.help = true;
		} else {
			call.command = find_command(tool, parser.word);
			if (!call.command)
				return cli_usage(&call, "unknown command '%s'", parser.word);
		}
	}
	call.arguments[call.count] = NULL;

	if (parser.help)
		return print_help(tool, call.command);
	if (parser.version)
		return print_version(call.json);
	if (!call.command) {
		print_overview(tool, stderr);
		return CLI_USAGE;
	}
	if (call.count < call.command->min_arguments)
		return cli_usage(&call, "too few arguments");
	if (call.command->max_arguments != CLI_ANY_COUNT &&
	    call.count > call.command->max_arguments)
		return cli_usage(&call, "too many arguments");
	return call.command->run(&call);
}

int cli_run(const struct cli_tool *tool, int argc, char **argv)
{
	return argc > 0 ? cli_finish(run(tool, argv + 1)) : CLI_USAGE;
}
