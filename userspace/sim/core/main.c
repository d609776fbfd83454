// SPDX-License-Identifier: GPL-2.0
/* canopen-sim: sorts the arguments and finds the model. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "frame.h"

#define EXIT_USAGE		2
#define WATCHDOG_DEFAULT_MS	5000
#define WATCHDOG_MIN_MS		10
#define WATCHDOG_MAX_MS		3600000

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
	{ "eds", "FILE", "play this EDS, DCF, XDD or XDC file instead", 1, 1, set_eds },
	{ "tolerate", "NAME,...", "tolerances instead of the model's", 1, 1, set_tolerate },
	{ "watchdog", "MS", "fail safe after stalling this long (5000)", 1, 1, set_watchdog },
	{}
};

static void print_help(const struct sim_model *model)
{
	printf("Usage: canopen-sim %s DEV [OPTION...]\n\n", model ? model->name : "MODEL");
	if (model) {
		printf("Plays %s.\nIts EDS for masters is %s/%s.eds.\n\n", model->summary,
		       CANOPEN_DATADIR, model->name);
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

/* Takes the option at *@words, and moves on to its value if that is a word of its own. */
static int take_option(struct sim_options *options, char ***words)
{
	char *value = **words, *name = strsep(&value, "=");
	const struct sim_command *option = NULL;
	struct sim sim = { .state = options };

	if (name[1] == '-')
		option = sim_find_command(common_options, name + 2);
	if (name[1] == '-' && !option && options->model) {
		option = sim_find_command(options->model->options, name + 2);
		sim = (struct sim){ .model = options->model, .state = options->state };
	}
	if (!option)
		return sim_fail("unknown option '%s'", name);
	if (value && !option->max_arguments)
		return sim_fail("'%s' takes no value", name);
	if (!value && option->min_arguments)
		value = *++*words;
	if (option->min_arguments && (!value || !*value))
		return sim_fail("'%s' needs a value", name);
	return option->run(&sim, (char *[]){ value, NULL });
}

static int take_argument(struct sim_options *options, const char *word)
{
	if (options->link)
		return sim_fail("too many arguments");
	if (options->model) {
		options->link = word + (strncmp(word, "/dev/", 5) ? 0 : strlen("/dev/"));
		return 0;
	}
	options->model = find_model(word);
	if (!options->model)
		return sim_fail("unknown model '%s'", word);
	options->state = calloc(1, options->model->state_size ?: 1);
	return options->state ? 0 : sim_fail("out of memory");
}

static int parse(char **words, struct sim_options *options, int *query)
{
	for (; *words; words++) {
		int result = 0;

		if (!strcmp(*words, "-h") || !strcmp(*words, "--help"))
			*query = 'h';
		else if (!strcmp(*words, "-V") || !strcmp(*words, "--version"))
			*query = 'V';
		else if (**words == '-')
			result = take_option(options, &words);
		else
			result = take_argument(options, *words);
		if (result < 0)
			return result;
	}
	return *query || options->link ? 0 : sim_fail("give a model and a link");
}

int main(int argc, char **argv)
{
	static struct sim_options options = { .watchdog_ms = WATCHDOG_DEFAULT_MS };
	int query = 0;

	if (parse(argv + !!argc, &options, &query)) {
		sim_report(stderr, "canopen-sim");
		fputs("Try 'canopen-sim --help'.\n", stderr);
		return EXIT_USAGE;
	}
	if (query) {
		if (query == 'h')
			print_help(options.model);
		else
			printf("canopen-sim %s\n", canopen_version());
		return fflush(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
	}

	/* Were a standard stream closed, the node would take its number. */
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
			return EXIT_FAILURE;
	return sim_play(&options) ? EXIT_FAILURE : EXIT_SUCCESS;
}
