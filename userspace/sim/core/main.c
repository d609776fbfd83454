// SPDX-License-Identifier: GPL-2.0
/* canopen-sim: sorts the arguments and finds the model. */
#include <stdlib.h>
#include <string.h>

#include "../../common/options.h"
#include "frame.h"

#define WATCHDOG_DEFAULT_MS	5000
#define WATCHDOG_MIN_MS		10
#define WATCHDOG_MAX_MS		3600000

const char *const cli_program = "canopen-sim";

/* Walks the models in the order of their names. */
static const struct sim_model *model_after(const char *name)
{
	const struct sim_model *next = NULL;

	for (const struct sim_model *const *model = first_model; model < end_of_models; model++)
		if (strcmp((*model)->name, name) > 0 &&
		    (!next || strcmp((*model)->name, next->name) < 0))
			next = *model;
	return next;
}

static const struct sim_model *find_model(const char *name)
{
	const struct sim_model *model = model_after("");

	while (model && strcmp(model->name, name))
		model = model_after(model->name);
	return model;
}

/* The frame's options take their settings for a state. */
static int set_eds(struct sim *sim, char **arguments)
{
	((struct sim_options *)sim->state)->eds = arguments[0];
	return 0;
}

static int set_modules(struct sim *sim, char **arguments)
{
	((struct sim_options *)sim->state)->modules = arguments[0];
	return 0;
}

static int set_lenient(struct sim *sim, char **arguments __attribute__((unused)))
{
	((struct sim_options *)sim->state)->lenient = true;
	return 0;
}

static int set_tolerate(struct sim *sim, char **arguments)
{
	((struct sim_options *)sim->state)->tolerate = arguments[0];
	return 0;
}

static int set_watchdog(struct sim *sim, char **arguments)
{
	int64_t ms = 0;
	int result = sim_parse_int(arguments[0], WATCHDOG_MIN_MS, WATCHDOG_MAX_MS, &ms);

	((struct sim_options *)sim->state)->watchdog_ms = ms;
	return result;
}

static const struct sim_command common_options[] = {
	{ "eds", "FILE", "play this YAML, EDS, DCF, XDD or XDC file instead", 1, 1, set_eds },
	{ "modules", "LIST", "that file's type of module in each slot", 1, 1, set_modules },
	{ "lenient", NULL, "load its unusable defaults as 0", 0, 0, set_lenient },
	{ "tolerate", "NAME,...", "tolerances instead of the model's", 1, 1, set_tolerate },
	{ "watchdog", "MS", "fail safe after stalling this long (5000)", 1, 1, set_watchdog },
	{}
};

static void print_help(const struct sim_model *model)
{
	printf("Usage: canopen-sim %s DEV [OPTION...]\n\n", model ? model->name : "MODEL");
	if (model) {
		printf("Plays %s.\n", model->summary);
		if (model->eds)
			printf("Its EDS for masters is %s/%s.eds.\n\n", CANOPEN_DATADIR,
			       model->name);
		else
			puts("It needs --eds FILE.\n");
		puts("Commands on standard input:");
		sim_console_help(model);
	} else {
		puts("Loads the model's dictionary into DEV, brings the link up and plays\n"
		     "the device until it is ended. Commands on standard input set inputs\n"
		     "and inject faults.\n\nModels:");
		for (const struct sim_model *m = model_after(""); m; m = model_after(m->name))
			printf("  %-12s %s\n", m->name, m->summary);
	}
	puts("\nOptions:");
	sim_list_commands(model ? model->options : NULL, "--");
	sim_list_commands(common_options, "--");
	puts("  -h, --help                      explain the simulator, or a model\n"
	     "  -V, --version                   print the version\n"
	     "\nExample:\n"
	     "  ip link add link can0 name canopen0 type canopen node-id 5\n"
	     "  canopen-sim drive canopen0");
}

static const struct sim_command *find_option(const struct sim_command *option,
					     const struct cli_parser *parser)
{
	for (; option && option->name; option++)
		if (cli_is_option(parser, option->name, 0))
			return option;
	return NULL;
}

static int take_option(struct sim_options *options, struct cli_parser *parser)
{
	const struct sim_command *option = find_option(common_options, parser);
	struct sim sim = { .state = options };

	if (!option && options->model) {
		option = find_option(options->model->options, parser);
		sim = (struct sim){ .model = options->model, .state = options->state };
	}
	if (!option)
		return cli_refuse_option(parser);
	if (cli_take_option(parser, option->max_arguments))
		return CLI_USAGE;
	if (option->run(&sim, (char *[]){ parser->value, NULL }) >= 0)
		return CLI_OK;
	sim_report(stderr, cli_program);
	return CLI_USAGE;
}

static int take_argument(struct sim_options *options, const char *word)
{
	if (options->link)
		return cli_fail("too many arguments");
	if (options->model) {
		options->link = word + (strncmp(word, "/dev/", 5) ? 0 : strlen("/dev/"));
		return CLI_OK;
	}
	options->model = find_model(word);
	if (!options->model)
		return cli_fail("unknown model '%s'", word);
	options->state = cli_need(calloc(1, options->model->state_size ?: 1));
	return CLI_OK;
}

/* Returns false if the command line is wrong, and has then said why. */
static bool parse(struct cli_parser *parser, struct sim_options *options)
{
	while (cli_next_word(parser))
		if (parser->is_option ? take_option(options, parser) :
					take_argument(options, parser->word))
			return false;
	if (parser->help || parser->version)
		return true;
	if (!options->link)
		cli_warn("give a model and a link");
	else if (options->modules && !options->eds)
		cli_warn("--modules needs --eds FILE");
	else if (!options->model->eds && !options->eds)
		cli_warn("%s needs --eds FILE", options->model->name);
	else
		return true;
	return false;
}

int main(int argc, char **argv)
{
	static struct sim_options options = { .watchdog_ms = WATCHDOG_DEFAULT_MS };
	struct cli_parser parser = { .rest = argv + !!argc };

	if (!parse(&parser, &options)) {
		fputs("Try 'canopen-sim --help'.\n", stderr);
		return CLI_USAGE;
	}
	if (parser.help)
		print_help(options.model);
	else if (parser.version)
		printf("canopen-sim %s\n", canopen_version());
	else
		return !cli_reserve_streams() || sim_play(&options) ? CLI_FAILED : CLI_OK;
	return cli_finish(CLI_OK);
}
