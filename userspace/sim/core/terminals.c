// SPDX-License-Identifier: GPL-2.0
/* The terminals of a simulated I/O module. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "terminals.h"

static void *allocate(struct canopen_io *io, enum canopen_io_kind kind, size_t size)
{
	return calloc(canopen_io_channels(io, kind) + 1, size);
}

int terminals_start(struct sim *sim, const struct canopen_io_hardware *hardware)
{
	struct terminals *terminals = sim->state;
	struct canopen_io *io = canopen_io_new(sim->device, hardware, sim);

	if (!io)
		return -errno;
	terminals->io = io;
	terminals->digital_in = allocate(io, CANOPEN_IO_DIGITAL_INPUT, sizeof(bool));
	terminals->digital_out = allocate(io, CANOPEN_IO_DIGITAL_OUTPUT, sizeof(bool));
	terminals->analogue_in = allocate(io, CANOPEN_IO_ANALOGUE_INPUT, sizeof(double));
	terminals->analogue_out = allocate(io, CANOPEN_IO_ANALOGUE_OUTPUT, sizeof(double));
	if (!terminals->digital_in || !terminals->digital_out || !terminals->analogue_in ||
	    !terminals->analogue_out)
		return sim_fail("out of memory");
	return 0;
}

void terminals_stop(struct sim *sim)
{
	struct terminals *terminals = sim->state;

	canopen_io_free(terminals->io);
	free(terminals->digital_in);
	free(terminals->digital_out);
	free(terminals->analogue_in);
	free(terminals->analogue_out);
}

void terminals_set_digital(struct terminals *terminals, unsigned int channel, bool level)
{
	if (terminals->watch && level != terminals->digital_out[channel]) {
		printf("output %u %s\n", channel + 1, level ? "on" : "off");
		fflush(stdout);
	}
	terminals->digital_out[channel] = level;
}

void terminals_set_analogue(struct terminals *terminals, unsigned int channel, double level)
{
	if (terminals->watch && level != terminals->analogue_out[channel]) {
		printf("analogue output %u %.10g\n", channel + 1, level);
		fflush(stdout);
	}
	terminals->analogue_out[channel] = level;
}

int terminals_parse_level(const char *text, bool *level)
{
	if (strcmp(text, "on") && strcmp(text, "1") && strcmp(text, "off") && strcmp(text, "0"))
		return sim_fail("'%s' is neither on nor off", text);
	*level = !strcmp(text, "on") || !strcmp(text, "1");
	return 0;
}

/* As one number in hex, in which channel 1 is bit 0. */
static void print_digital(const bool *levels, unsigned int count)
{
	unsigned int digit = 0;

	fputs("digital 0x", stdout);
	while (count--) {
		digit = digit << 1 | levels[count];
		if (count % 4)
			continue;
		printf("%X", digit);
		digit = 0;
	}
	putchar('\n');
}

int terminals_outputs(struct sim *sim, __attribute__((unused)) char **arguments)
{
	const struct terminals *terminals = sim->state;
	unsigned int digital = canopen_io_channels(terminals->io, CANOPEN_IO_DIGITAL_OUTPUT);
	unsigned int analogue = canopen_io_channels(terminals->io, CANOPEN_IO_ANALOGUE_OUTPUT);
	int result = sim->model->tick(sim, 0);	/* for the events just before this command */

	if (result < 0)
		return result;
	if (digital)
		print_digital(terminals->digital_out, digital);
	for (unsigned int i = 0; i < analogue; i++)
		printf("%s %.10g%s", i ? "" : "analogue", terminals->analogue_out[i],
		       i == analogue - 1 ? "\n" : "");
	return 0;
}

int terminals_watch(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct terminals *)sim->state)->watch = true;
	return 0;
}
