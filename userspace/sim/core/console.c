// SPDX-License-Identifier: GPL-2.0
/* Commands on standard input. */
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "frame.h"

#define BLANKS		" \t\r"
#define HEX_DIGITS	"0123456789abcdefABCDEF"

static bool consists_of(const char *text, const char *characters)
{
	return *text && !text[strspn(text, characters)];
}

int sim_parse_int(const char *text, int64_t min, int64_t max, int64_t *value)
{
	const char *digits = text + (*text == '-');
	bool hex = !strncmp(digits, "0x", 2);
	int64_t number;

	errno = 0;
	number = strtoll(text, NULL, hex ? 16 : 10);
	if (!(hex ? consists_of(digits + 2, HEX_DIGITS) : consists_of(digits, "0123456789")) ||
	    errno || number < min || number > max)
		return sim_fail("'%s' is no number from %" PRId64 " to %" PRId64, text, min, max);
	*value = number;
	return 0;
}

int sim_parse_code(const char *text, uint16_t *code)
{
	const char *digits = strncmp(text, "0x", 2) ? text : text + 2;
	unsigned long number = strtoul(digits, NULL, 16);

	if (!consists_of(digits, HEX_DIGITS) || number < 0x100 || number > UINT16_MAX)
		return sim_fail("'%s' is no error code from 0100 to FFFF", text);
	*code = number;
	return 0;
}

static int run_emcy(struct sim *sim, char **arguments)
{
	uint16_t code = 0;

	if (sim_parse_code(arguments[0], &code))
		return -EINVAL;
	if (!strcmp(arguments[1], "on"))
		return canopen_emcy_raise(sim->device, code, 0, NULL);
	if (!strcmp(arguments[1], "off"))
		return canopen_emcy_clear(sim->device, code);
	return sim_fail("'%s' is neither on nor off", arguments[1]);
}

static int run_help(struct sim *sim, __attribute__((unused)) char **arguments)
{
	sim_console_help(sim->model);
	return 0;
}

static const struct sim_command common_commands[] = {
	{ "emcy", "CODE on|off", "begin or end an error that only the bus sees", 2, 2, run_emcy },
	{ "help", NULL, "list the commands", 0, 0, run_help },
	{ "quit", NULL, "switch the device off and exit", 0, 0, NULL },
	{}
};

void sim_list_commands(const struct sim_command *commands, const char *prefix)
{
	for (const struct sim_command *command = commands; command && command->name; command++) {
		int width = printf("  %s%s %s", prefix, command->name, command->synopsis ?: "");

		printf("%*s%s\n", width < 32 ? 34 - width : 2, "", command->help);
	}
}

void sim_console_help(const struct sim_model *model)
{
	sim_list_commands(model->commands, "");
	sim_list_commands(common_commands, "");
}

const struct sim_command *sim_find_command(const struct sim_command *commands, const char *name)
{
	for (const struct sim_command *command = commands; command && command->name; command++)
		if (!strcmp(command->name, name))
			return command;
	return NULL;
}

/* Takes the next word off *@line, or returns NULL. Double quotes round a word keep its blanks. */
static char *take_word(char **line)
{
	char *word = *line + strspn(*line, BLANKS);
	char *end = *word == '"' ? strchr(word + 1, '"') : NULL;

	if (!*word)
		return NULL;
	if (end)
		word++;
	else
		end = word + strcspn(word, BLANKS);
	*line = *end ? end + 1 : end;
	*end = '\0';
	return word;
}

static int run_command(struct sim *sim, struct sim_console *console, char *line)
{
	const char *name = take_word(&line);
	char *arguments[SIM_ARGUMENTS_MAX + 1];
	const struct sim_command *command;
	unsigned int count;

	if (console->garbled)
		return sim_fail("a command is text of fewer than %d bytes", SIM_LINE_MAX);
	command = sim_find_command(sim->model->commands, name) ?:
		  sim_find_command(common_commands, name);
	if (!command)
		return sim_fail("unknown command '%s'; try help", name);
	for (count = 0; count < ARRAY_SIZE(arguments); count++) {
		arguments[count] = take_word(&line);
		if (!arguments[count])
			break;
	}
	if (count < command->min_arguments || count > command->max_arguments)
		return sim_fail("usage: %s %s", name, command->synopsis ?: "alone");
	console->quit = !command->run;
	return command->run ? command->run(sim, arguments) : 0;
}

static void end_line(struct sim *sim, struct sim_console *console)
{
	char *start;

	console->line[console->length] = '\0';
	start = console->line + strspn(console->line, BLANKS);
	if (console->garbled || (*start && *start != '#')) {
		if (run_command(sim, console, start) < 0)
			sim_report(stdout, "error");
		else
			puts("ok");
		fflush(stdout);
	}
	console->length = 0;
	console->garbled = false;
}

/* Returns whether the line goes on. */
static bool take_byte(struct sim *sim, struct sim_console *console)
{
	char byte;
	ssize_t size = read(STDIN_FILENO, &byte, 1);

	if (size < 0 && (errno == EIO || errno == EAGAIN || errno == EINTR)) {
		/* A background job may not read its terminal, but it may come to the front. */
		console->deaf_until_ns = sim->now_ns + SIM_NS_PER_S / 2;
		return false;
	}
	if (size <= 0)
		console->deaf_until_ns = INT64_MAX;
	if (size <= 0 || byte == '\n') {
		end_line(sim, console);
		return false;
	}
	if (!byte || console->length == sizeof(console->line) - 1)
		console->garbled = true;
	else
		console->line[console->length++] = byte;
	return !console->garbled;
}

/* Takes one line at most, so that the model ticks between commands and sees every pulse. */
void sim_console_read(struct sim *sim, struct sim_console *console)
{
	struct pollfd watch = { .fd = STDIN_FILENO, .events = POLLIN };

	while (take_byte(sim, console) && poll(&watch, 1, 0) > 0)
		;
}
