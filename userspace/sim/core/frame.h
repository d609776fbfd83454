/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of the simulator's frame. Models need only sim.h. */
#ifndef SIM_FRAME_H
#define SIM_FRAME_H

#include <stdio.h>

#include "sim.h"

struct sim_options {
	const struct sim_model *model;
	const char *link;
	const char *eds;
	const char *modules;
	bool lenient;
	const char *tolerate;
	uint32_t watchdog_ms;
	void *state;
};

struct sim_console {
	char line[SIM_LINE_MAX];
	size_t length;
	bool garbled;		/* the line is too long, or holds a NUL */
	bool quit;
	int64_t deaf_until_ns;	/* standard input is left alone until then */
};

/* The linker provides these, round what SIM_MODEL() has registered. */
extern const struct sim_model *const first_model[] asm("__start_sim_models");
extern const struct sim_model *const end_of_models[] asm("__stop_sim_models");

/* session.c: plays the model until it is ended. */
int sim_play(const struct sim_options *options);

/* loop.c */
int sim_loop(struct sim *sim, const struct sim_options *options, int signals);

/* console.c */
void sim_console_read(struct sim *sim, struct sim_console *console);
void sim_console_help(const struct sim_model *model);
const struct sim_command *sim_find_command(const struct sim_command *commands, const char *name);
void sim_list_commands(const struct sim_command *commands, const char *prefix);

/* failure.c: prints @prefix and the cause of the latest failure as one harmless line. */
void sim_report(FILE *stream, const char *prefix);

#endif
