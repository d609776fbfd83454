// SPDX-License-Identifier: GPL-2.0
/* canopen-node: runs one node as its configuration file says. */
#include <stdio.h>
#include <stdlib.h>

#include "../common/options.h"
#include "run.h"
#include "setup.h"

#define WAIT_MAX_SECONDS	86400
#define SYNOPSIS		"Usage: canopen-node [--check] [--wait SECONDS] FILE\n"

const char *const cli_program = "canopen-node";

static const char help[] = SYNOPSIS
	"\nCreates the node that FILE describes, starts its agent and brings it up. Deletes the node\n"
	"when it is ended. The link is named after the file: drive.conf gives /dev/drive.\n\n"
	"  --check         check the file and its dictionary, print the settings, change nothing\n"
	"  --wait SECONDS  wait this long for the CAN interface to appear\n"
	"  -h, --help      explain the tool\n"
	"  -V, --version   print the version\n"
	"\nExample:\n"
	"  canopen-node --check /etc/canopen/canopen0.conf\n"
	"  systemctl enable --now canopen@canopen0\n";

struct options {
	bool check;
	uint32_t wait_seconds;
	const char *file;
};

static int take_option(struct options *options, struct cli_parser *parser)
{
	if (cli_is_option(parser, "check", 0)) {
		options->check = true;
		return cli_take_option(parser, false);
	}
	if (!cli_is_option(parser, "wait", 0))
		return cli_refuse_option(parser);
	if (cli_take_option(parser, true))
		return CLI_USAGE;
	if (config_parse_number(parser->value, 0, WAIT_MAX_SECONDS, &options->wait_seconds))
		return CLI_OK;
	cli_warn("--wait takes 0 to %d seconds, not '%s'", WAIT_MAX_SECONDS, parser->value);
	return CLI_USAGE;
}

/* Returns false if the command line is wrong, and has then said why. */
static bool parse(struct cli_parser *parser, struct options *options)
{
	int files = 0;

	while (cli_next_word(parser)) {
		if (!parser->is_option) {
			options->file = parser->word;
			files++;
		} else if (take_option(options, parser)) {
			return false;
		}
	}
	if (parser->help || parser->version || files == 1)
		return true;
	cli_warn("name one file");
	return false;
}

static int check(const struct config *config)
{
	int status = setup_check_dictionary(config);

	for (size_t i = 0; !status && i < config->count; i++) {
		const struct config_item *item = &config->items[i];
		char *text = item->text ? cli_harmless(item->text) : NULL;

		if (text)
			printf("%s = %s\n", item->key, text);
		free(text);
	}
	return cli_finish(status);
}

static int use_file(const struct options *options)
{
	struct config config;
	int status = config_read(&config, options->file);

	if (!status)
		status = options->check ? check(&config) : node_run(&config, options->wait_seconds);
	config_free(&config);
	return status;
}

int main(int argc, char **argv)
{
	struct cli_parser parser = { .rest = argv + !!argc, .abbreviations = true };
	struct options options = {};

	if (!parse(&parser, &options)) {
		fputs(SYNOPSIS, stderr);
		return CLI_USAGE;
	}
	if (parser.help)
		fputs(help, stdout);
	else if (parser.version)
		printf("canopen %s\n", canopen_version());
	else
		return cli_reserve_streams() ? use_file(&options) : CLI_FAILED;
	return cli_finish(CLI_OK);
}
