// SPDX-License-Identifier: GPL-2.0
/*
 * Runs the logic of CiA 401 with no node, for host/test_io_logic.py. Each line of input is a
 * word and up to five numbers. "start" and "step" answer with one line.
 */
#include <canopen/error.h>
#include <inttypes.h>
#include <stdio.h>

#include "../../../userspace/lib/profile/io/logic.h"

static struct io_logic logic;
static uint64_t defaults[CANOPEN_ENTRIES_MAX];
static uint64_t clock_ns;
static int failure;

static void add(const double *numbers, int count)
{
	const struct canopen_entry_info entry = {
		.index = CANOPEN_KEY_INDEX((int)numbers[0]),
		.subindex = CANOPEN_KEY_SUBINDEX((int)numbers[0]),
		.type = numbers[1],
		.flags = count == 5 ? CANOPEN_ENTRY_LOW_LIMIT | CANOPEN_ENTRY_HIGH_LIMIT : 0,
		.low_limit = numbers[3],
		.high_limit = numbers[4],
	};

	defaults[logic.count] = numbers[2];
	failure = failure ?: canopen_io_logic_add(&logic, &entry);
}

static void load(void)
{
	for (size_t i = 0; i < logic.count; i++)
		logic.points[i].bits = defaults[i];
	canopen_io_logic_load(&logic);
}

static void start(unsigned int flags)
{
	if (failure ?: canopen_io_logic_prepare(&logic, flags)) {
		puts(canopen_last_error());
		return;
	}
	load();
	for (unsigned int kind = 0; kind < IO_KINDS; kind++)
		printf("%u%c", logic.channels[kind], kind == IO_KINDS - 1 ? '\n' : ' ');
}

/* Prints JSON: the entries to write, the outputs, and the filter's timeout. */
static void step(uint64_t elapsed_ns)
{
	const char *comma = "";

	canopen_io_logic_step(&logic, elapsed_ns);
	clock_ns++;
	fputs("[[", stdout);
	for (struct io_point *point = logic.points; point < logic.points + logic.count; point++) {
		if (!point->due)
			continue;
		printf("%s[%d,%" PRIu64 ",%d]", comma, point->format.key, point->bits,
		       point->event);
		io_point_written(point, clock_ns);
		comma = ",";
	}
	fputs("],\"0", stdout);
	for (unsigned int i = logic.channels[CANOPEN_IO_DIGITAL_OUTPUT]; i--;)
		putchar('0' + io_bit(logic.digital.driven, i));
	fputs("\",[", stdout);
	for (unsigned int i = 0; i < logic.channels[CANOPEN_IO_ANALOGUE_OUTPUT]; i++)
		printf("%s%.17g", i ? "," : "", logic.outputs[i].driven);
	printf("],%" PRId64 "]\n", canopen_io_digital_timeout(&logic));
}

static bool make_event(const char *word, const double *numbers, struct canopen_event *event)
{
	if (!strcmp(word, "write")) {
		event->type = CANOPEN_EVENT_WRITE;
		event->object.index = CANOPEN_KEY_INDEX((int)numbers[0]);
		event->object.subindex = CANOPEN_KEY_SUBINDEX((int)numbers[0]);
		event->object.value = numbers[1];
		event->time_ns = clock_ns + 1 - (uint64_t)numbers[2];	/* that many steps ago */
	} else if (!strcmp(word, "state")) {
		event->type = CANOPEN_EVENT_STATE;
		event->nmt.state = numbers[0];
	} else if (!strcmp(word, "error")) {
		event->type = CANOPEN_EVENT_ERROR;
		event->error.code = numbers[0];
		event->error.active = numbers[1];
	} else if (!strcmp(word, "bus")) {
		event->type = CANOPEN_EVENT_BUS;
		event->bus.state = numbers[0];
	} else {
		return false;
	}
	return true;
}

static bool obey(const char *word, const double *numbers, int count)
{
	struct canopen_event event = {};

	if (make_event(word, numbers, &event))
		canopen_io_logic_event(&logic, &event);
	else if (!strcmp(word, "entry"))
		add(numbers, count);
	else if (!strcmp(word, "offset"))
		logic.index_offset = numbers[0];
	else if (!strcmp(word, "start"))
		start(numbers[0]);
	else if (!strcmp(word, "load"))
		load();
	else if (!strcmp(word, "step"))
		step(numbers[0]);
	else if (!strcmp(word, "input"))
		canopen_io_digital_set_input(&logic, numbers[0], numbers[1]);
	else if (!strcmp(word, "analogue"))
		canopen_io_analogue_set_input(&logic, numbers[0], numbers[1]);
	else if (!strcmp(word, "filter"))
		logic.digital.filter_ns = numbers[0];
	else if (!strcmp(word, "failed"))
		canopen_io_logic_set_failed(&logic, numbers[0]);
	else if (!strcmp(word, "adopt"))
		canopen_io_logic_adopt(&logic, &(struct canopen_info){ .state = numbers[0],
				       .error_register = numbers[1], .watchdog = numbers[2] });
	else
		return false;
	return true;
}

int main(void)
{
	char line[256], word[16];

	setlinebuf(stdout);
	while (fgets(line, sizeof(line), stdin)) {
		double n[5] = {};
		int count = sscanf(line, "%15s %lf %lf %lf %lf %lf", word, n, n + 1, n + 2, n + 3,
				   n + 4);

		if (count < 1 || !obey(word, n, count - 1))
			return 2;
	}
	canopen_io_logic_release(&logic);
	return 0;
}
