// SPDX-License-Identifier: GPL-2.0
/* Sorting a command line into options and arguments. */
#include <string.h>

#include "options.h"
#include "program.h"

static bool looks_like_option(const struct cli_parser *parser, const char *word)
{
	if (parser->options_ended || word[0] != '-')
		return false;
	/* Where a dash may begin a number, only one letter after it makes an option. */
	return !parser->negative_numbers || word[1] == '-' || (word[1] >= 'A' && !word[2]);
}

bool cli_is_option(const struct cli_parser *parser, const char *name, char letter)
{
	const char *word = parser->word;

	if (!parser->is_option)
		return false;
	if (word[1] != '-')
		return letter && word[1] == letter && !word[2];
	if (parser->abbreviations && word[2])
		return !strncmp(word + 2, name, strlen(word + 2));
	return !strcmp(word + 2, name);
}

bool cli_next_word(struct cli_parser *parser)
{
	while (*parser->rest) {
		parser->word = *parser->rest++;
		parser->is_option = looks_like_option(parser, parser->word);
		parser->value = parser->is_option ? strchr(parser->word, '=') : NULL;
		if (parser->value) {
			*parser->value++ = '\0';
			return true;
		}
		if (parser->is_option && !strcmp(parser->word, "--"))
			parser->options_ended = true;
		else if (cli_is_option(parser, "help", 'h'))
			parser->help = true;
		else if (cli_is_option(parser, "version", 'V'))
			parser->version = true;
		else
			return true;
	}
	return false;
}

int cli_take_option(struct cli_parser *parser, bool takes_value)
{
	if (takes_value && !parser->value && *parser->rest)
		parser->value = *parser->rest++;
	if (takes_value ? parser->value && *parser->value : !parser->value)
		return CLI_OK;
	cli_warn("'%s' %s", parser->word, takes_value ? "needs a value" : "takes no value");
	return CLI_USAGE;
}

int cli_refuse_option(const struct cli_parser *parser)
{
	cli_warn("unknown option '%s%s%s'", parser->word, parser->value ? "=" : "",
		 parser->value ?: "");
	return CLI_USAGE;
}
