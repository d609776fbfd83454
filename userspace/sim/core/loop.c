// SPDX-License-Identifier: GPL-2.0
/* The loop that gives a model its events, commands and ticks. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "frame.h"

#define BURST		32	/* events in one read */
#define BURSTS_MAX	32	/* before a tick, so that a flood cannot starve the model */

struct loop {
	struct sim *sim;
	const struct sim_options *options;
	struct sim_console console;
	int64_t ticked_ns;
	int64_t fed_ns;
	bool running;		/* the first reset has come */
	bool booted;
};

int64_t sim_clock_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SIM_NS_PER_S + now.tv_nsec;
}

static int unless_stale(int result)
{
	return result < 0 && result != -ESTALE ? result : 0;
}

static int arm_watchdog(const struct loop *loop)
{
	return canopen_watchdog_arm(loop->sim->device, loop->options->watchdog_ms * 1000, 0, 0);
}

static int reset_model(struct sim *sim, enum canopen_nmt_command command)
{
	return sim->model->reset ? unless_stale(sim->model->reset(sim, command)) : 0;
}

static int after_first_boot(struct sim *sim)
{
	struct canopen_link_status *status = canopen_link_get_status(sim->link);
	bool agent = status && status->agent;

	free(status);
	return agent ? reset_model(sim, CANOPEN_NMT_RESET_NODE) : 0;
}

static int handle_event(struct loop *loop, const struct canopen_event *event)
{
	struct sim *sim = loop->sim;
	int result = 0;

	if (event->type == CANOPEN_EVENT_DICTIONARY)
		return sim_fail("%s: another dictionary was loaded", sim->link);
	if (event->type == CANOPEN_EVENT_RESET) {
		result = reset_model(sim, event->nmt.command);
	} else if (event->type == CANOPEN_EVENT_STATE && !loop->booted &&
		   event->nmt.previous == CANOPEN_STATE_INITIALISING) {
		loop->booted = true;
		result = after_first_boot(sim);
	}
	if (!result && sim->model->event)
		result = unless_stale(sim->model->event(sim, event));
	if (result)
		return result;

	switch (event->type) {
	case CANOPEN_EVENT_RESET:
		result = canopen_ready(sim->device);
		if (!result && !loop->running) {
			printf("%s is running on %s\n", sim->model->name, sim->link);
			fflush(stdout);
			loop->running = true;
		}
		return result;
	case CANOPEN_EVENT_OVERFLOW:
		/* A reset or a trip may be among the events that were lost. */
		return arm_watchdog(loop) ?: canopen_ready(sim->device);
	default:
		return 0;
	}
}

static int handle_events(struct loop *loop)
{
	struct canopen_event events[BURST];
	int count = BURST;

	for (int bursts = 0; count == BURST && bursts < BURSTS_MAX; bursts++) {
		count = canopen_read_events(loop->sim->device, events, BURST, 0);
		for (int i = 0; i < count; i++) {
			int result = handle_event(loop, &events[i]);

			if (result)
				return result;
		}
	}
	return MIN(count, 0);
}

static int64_t feeding_time(const struct loop *loop)
{
	return loop->fed_ns + loop->options->watchdog_ms * SIM_NS_PER_MS / 8;
}

/* Arming feeds as well, and lets a simulator that was held up carry on after the trip. */
static int tick(struct loop *loop)
{
	struct sim *sim = loop->sim;
	int64_t elapsed_ns = sim->now_ns - loop->ticked_ns;
	int result = 0;

	loop->ticked_ns = sim->now_ns;
	if (loop->running && sim->model->tick)
		result = unless_stale(sim->model->tick(sim, elapsed_ns));
	if (result || sim->now_ns < feeding_time(loop))
		return result;
	loop->fed_ns = sim->now_ns;
	return arm_watchdog(loop);
}

static int wait_for_work(struct loop *loop, struct pollfd *watch, nfds_t count)
{
	int64_t due_ns = MIN(loop->ticked_ns + loop->sim->tick_ns, feeding_time(loop));
	int64_t left_ns = due_ns - sim_clock_ns();
	struct timespec left = {};

	if (left_ns > 0)
		left = (struct timespec){ left_ns / SIM_NS_PER_S, left_ns % SIM_NS_PER_S };
	if (ppoll(watch, count, &left, NULL) < 0 && errno != EINTR)
		return sim_fail("cannot wait: %s", strerror(errno));
	loop->sim->now_ns = sim_clock_ns();
	return 0;
}

int sim_loop(struct sim *sim, const struct sim_options *options, int signals)
{
	struct loop loop = { sim, options, .ticked_ns = sim_clock_ns() };
	int result = arm_watchdog(&loop);

	while (!result && !loop.console.quit) {
		bool listen = loop.running && sim->now_ns >= loop.console.deaf_until_ns;
		struct pollfd watch[] = {
			{ .fd = signals, .events = POLLIN },
			{ .fd = canopen_fd(sim->device), .events = POLLIN },
			{ .fd = listen ? STDIN_FILENO : -1, .events = POLLIN },
		};

		result = wait_for_work(&loop, watch, ARRAY_SIZE(watch));
		if (result || watch[0].revents)
			break;
		if (watch[1].revents)
			result = handle_events(&loop);
		if (!result && watch[2].revents)
			sim_console_read(sim, &loop.console);
		result = result ?: tick(&loop);
	}
	return result;
}
