// SPDX-License-Identifier: GPL-2.0
/* Taking a link over for a model, and giving it back. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/signalfd.h>

#include "frame.h"

#define DEFAULT_TICK_MS 100

struct findings {
	const char *file;
	bool refused;
};

/* Keeps the first error. Warnings are for 'canopen check'. */
static void note_finding(const struct canopen_diagnostic *diagnostic, void *context)
{
	struct findings *findings = context;

	if (diagnostic->severity != CANOPEN_SEVERITY_ERROR || findings->refused)
		return;
	findings->refused = true;
	if (diagnostic->line)
		sim_fail("%s:%u: %s", findings->file, diagnostic->line, diagnostic->message);
	else
		sim_fail("%s: %s", findings->file, diagnostic->message);
}

static int read_dictionary(const struct sim_options *options, unsigned int node_id,
			   struct canopen_dictionary **dictionary)
{
	struct findings findings = { .file = options->eds ?: options->model->name };
	struct canopen_read_options how = {
		.flags = options->lenient ? CANOPEN_READ_LENIENT : 0,
		.report = note_finding,
		.context = &findings,
		.modules = options->modules,
	};
	const char *text = options->model->eds;

	if (node_id == CANOPEN_NODE_ID_NONE)
		node_id = 0;
	how.node_id = node_id;
	if (options->eds)
		return canopen_dictionary_read_with(options->eds, &how, dictionary);
	return canopen_dictionary_parse(text, strlen(text), node_id, note_finding, &findings,
					dictionary);
}

static int apply_settings(const struct sim_options *options)
{
	const struct sim_model *model = options->model;
	const char *names = options->tolerate ?: model->tolerate ?: "none";
	const char *const tolerate[] = { "tolerate", names, NULL };

	return canopen_link_set(options->link, tolerate) ?:
	       model->settings ? canopen_link_set(options->link, model->settings) : 0;
}

static int switch_on(struct sim *sim, const struct sim_options *options)
{
	/* A page fault would cost cycles. Without the right to lock, the model still works. */
	mlockall(MCL_CURRENT);
	/* Arming ends an earlier trip, under which the boot-up frame would not be held. */
	return canopen_subscribe(sim->device, CANOPEN_EVENTS_ALL) ?:
	       canopen_watchdog_arm(sim->device, 0, 0, 0) ?:
	       canopen_set_roles(sim->device, CANOPEN_ROLE_HOLD_BOOT) ?:
	       apply_settings(options) ?: canopen_link_up(sim->link);
}

/* Says in *@started whether the model ever ran. */
static int run(const struct sim_options *options, const struct canopen_dictionary *dictionary,
	       int signals, bool *started)
{
	const struct sim_model *model = options->model;
	struct sim sim = {
		.model = model,
		.link = options->link,
		.dictionary = dictionary,
		.foreign = options->eds,
		.state = options->state,
		.tick_ns = (model->tick_ms ?: DEFAULT_TICK_MS) * SIM_NS_PER_MS,
	};
	bool unsuited = false;
	int result;

	sim.device = canopen_open(sim.link, 0);
	result = sim.device ? 0 : -errno;
	if (!result && model->start) {
		result = model->start(&sim);
		unsuited = result < 0 && sim.foreign && model->eds;
	}
	result = result < 0 ? result : switch_on(&sim, options);
	*started = !result;
	result = result ?: sim_loop(&sim, options, signals);
	if (result)
		sim_report(stderr, "canopen-sim");
	if (unsuited)
		fputs("Try another model. 'canopen-sim plain' plays any file.\n", stderr);
	if (sim.device && model->stop)
		model->stop(&sim);
	/* After a failure the watchdog stays armed, so that closing tells the bus. */
	if (!result && !canopen_link_down(sim.link))
		canopen_watchdog_disarm(sim.device);
	canopen_close(sim.device);
	return result;
}

static int catch_signals(void)
{
	sigset_t set;
	int fd;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGTTIN, SIG_IGN);
	sigemptyset(&set);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGTERM);
	sigprocmask(SIG_BLOCK, &set, NULL);
	fd = signalfd(-1, &set, SFD_CLOEXEC);
	return fd < 0 ? sim_fail("cannot catch signals: %s", strerror(errno)) : fd;
}

/* If the model cannot start, the link gets its dictionary and its state back. */
static int take_over(const struct sim_options *options, const struct canopen_link_status *status,
		     const struct canopen_dictionary *dictionary, int signals)
{
	struct canopen_dictionary *previous = canopen_link_get_dictionary(options->link);
	bool started = false;
	int result = previous ? 0 : -errno;

	result = result ?: canopen_link_down(options->link) ?:
		 canopen_link_load(options->link, dictionary);
	if (result) {
		sim_report(stderr, "canopen-sim");
	} else {
		result = run(options, dictionary, signals, &started);
		if (!started)
			canopen_link_load(options->link, previous);
	}
	if (!started && status->up)
		canopen_link_up(options->link);
	canopen_dictionary_free(previous);
	return result;
}

int sim_play(const struct sim_options *options)
{
	struct canopen_link_status *status = canopen_link_get_status(options->link);
	struct canopen_dictionary *dictionary = NULL;
	int signals = catch_signals(), result;

	if (!status || signals < 0)
		result = -EINVAL;
	else if (status->watchdog == CANOPEN_WATCHDOG_ARMED)
		result = sim_fail("%s: another application is running on it", options->link);
	else
		result = read_dictionary(options, status->node_id, &dictionary);

	if (result)
		sim_report(stderr, "canopen-sim");
	else
		result = take_over(options, status, dictionary, signals);
	canopen_dictionary_free(dictionary);
	free(status);
	return result;
}
