/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The option parser of every program. It hands out one word at a time, because the options that a
 * program knows may depend on an earlier argument, such as a command or a model. Options and
 * arguments may be mixed, a value follows its option after "=" or as the next word, and "--" ends
 * the options. getopt_long() cannot serve: it would take a value such as "-5" for an option.
 */
#ifndef CANOPEN_COMMON_OPTIONS_H
#define CANOPEN_COMMON_OPTIONS_H

#include <stdbool.h>

struct cli_parser {
	/* The program sets these three. */
	char **rest;		/* the words still to come, ending with NULL */
	bool negative_numbers;	/* words such as "-5" and "-inf" are arguments */
	bool abbreviations;	/* "--che" means the first option asked for that begins so */

	char *word;		/* the present argument, or the option up to any "=" */
	char *value;		/* of the present option, or NULL */
	bool is_option;
	bool options_ended;
	bool help;		/* -h or --help has been passed */
	bool version;		/* -V or --version has been passed */
};

/* Moves on to the next argument or option. Returns false at the end. */
bool cli_next_word(struct cli_parser *parser);

/* Tells whether the present word is --@name, or -@letter if that is not 0. */
bool cli_is_option(const struct cli_parser *parser, const char *name, char letter);

/* Accepts the present option, and fetches its value. Returns CLI_OK, or prints and CLI_USAGE. */
int cli_take_option(struct cli_parser *parser, bool takes_value);

/* Says that the present option is unknown, and returns CLI_USAGE. */
int cli_refuse_option(const struct cli_parser *parser);

#endif
