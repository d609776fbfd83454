// SPDX-License-Identifier: GPL-2.0
/*
 * Runs the logic of CiA 406 with no node, for host/test_encoder_logic.py. Each line of input is a
 * word and its numbers, and gets one number for an answer.
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "../../../userspace/lib/profile/encoder/logic.h"

static struct cia406 logic;

static void step(const int64_t *numbers)
{
	const struct canopen_encoder_feedback feedback = {
		.position = numbers[0],
		.alarms = numbers[2],
		.warnings = numbers[3],
		.speed = numbers[4],
	};

	canopen_cia406_step(&logic, &feedback, numbers[1]);
}

static int64_t obey(const char *word, const int64_t *numbers)
{
	int object = canopen_cia406_find(numbers[0]);
	uint32_t abort_code = 0;

	if (!strcmp(word, "start")) {
		logic = (struct cia406){
			.resolution = numbers[0], .turns = numbers[1], .linear = numbers[2],
			.flags = numbers[3], .position_min = numbers[4], .position_max = numbers[5],
		};
	} else if (!strcmp(word, "step")) {
		step(numbers);
	} else if (object < 0) {
		return CANOPEN_ABORT_NO_OBJECT;
	} else if (!strcmp(word, "entry")) {
		logic.present[object] = true;
		logic.value[object] = numbers[1];
	} else if (!strcmp(word, "download")) {
		abort_code = canopen_cia406_check(&logic, object, numbers[1]);
		if (!abort_code)
			canopen_cia406_write(&logic, object, numbers[1]);
	} else if (!strcmp(word, "rpdo")) {
		canopen_cia406_write(&logic, object, numbers[1]);
	} else {
		return logic.value[object];
	}
	return abort_code;
}

int main(void)
{
	char line[256], word[16];

	setlinebuf(stdout);
	while (fgets(line, sizeof(line), stdin)) {
		int64_t n[6] = {};

		if (sscanf(line, "%15s %" SCNd64 " %" SCNd64 " %" SCNd64 " %" SCNd64 " %" SCNd64
			   " %" SCNd64, word, n, n + 1, n + 2, n + 3, n + 4, n + 5) < 1)
			return 2;
		printf("%" PRId64 "\n", obey(word, n));
	}
	return 0;
}
