/* SPDX-License-Identifier: GPL-2.0 */
/* The terminals of a simulated I/O module, and the commands that reach them. */
#ifndef SIM_TERMINALS_H
#define SIM_TERMINALS_H

#include <canopen/io.h>

#include "sim.h"

/* The first member of the state of each model that uses the commands below. */
struct terminals {
	struct canopen_io *io;
	bool *digital_in;	/* as the user set them */
	bool *digital_out;
	double *analogue_in;
	double *analogue_out;
	bool watch;
};

int terminals_start(struct sim *sim, const struct canopen_io_hardware *hardware);
void terminals_stop(struct sim *sim);

/* Sets the output terminals, and prints what changed if the user is watching. */
void terminals_set_digital(struct terminals *terminals, unsigned int channel, bool level);
void terminals_set_analogue(struct terminals *terminals, unsigned int channel, double level);

int terminals_parse_level(const char *text, bool *level);

int terminals_outputs(struct sim *sim, char **arguments);
int terminals_watch(struct sim *sim, char **arguments);

#define TERMINALS_OUTPUTS \
	{ "outputs", NULL, "print the levels at the outputs", 0, 0, terminals_outputs }
#define TERMINALS_WATCH \
	{ "watch", NULL, "print each change of an output", 0, 0, terminals_watch }

#endif
