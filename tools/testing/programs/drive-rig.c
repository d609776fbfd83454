// SPDX-License-Identifier: GPL-2.0
/*
 * Runs one axis of the drive profile for a test, with no node. It takes these lines:
 *
 *   write KEY VALUE
 *   lost CODE
 *   step TIME SYNC POSITION VELOCITY TORQUE INDEX_POSITION INPUTS FLAGS FAULT
 *
 * and answers each step with the demand, then KEY=VALUE for each output. Keys are in hex.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "../../../userspace/lib/profile/drive/axis/axis.h"

static bool obey(struct cia402_axis *axis, const char *line)
{
	struct canopen_drive_feedback in = {};
	struct canopen_drive_demand out;
	unsigned int key, sync;
	int64_t value;
	double time;

	if (sscanf(line, "write %x %" SCNd64, &key, &value) == 2 && cia402_find_object(key) >= 0) {
		cia402_write(axis, cia402_find_object(key), value);
		return true;
	}
	if (sscanf(line, "lost %" SCNd64, &value) == 1) {
		cia402_connection_lost(axis, value);
		return true;
	}
	if (sscanf(line, "step %lf %u %lf %lf %lf %lf %u %u %hu", &time, &sync, &in.position,
		   &in.velocity, &in.torque, &in.index_position, &in.inputs, &in.flags,
		   &in.fault) != 9)
		return false;

	axis->sync = sync;
	cia402_step(axis, &in, time, &out);
	printf("%u %.17g %.17g %.17g %u", out.control, out.position, out.velocity, out.torque,
	       out.outputs);
	for (int object = CIA402_INPUTS; object < CIA402_OBJECTS; object++)
		printf(" %x=%" PRId64, cia402_objects[object].key, axis->value[object]);
	puts("");
	return !fflush(stdout);
}

int main(int argc, char **argv)
{
	struct canopen_drive_hardware hardware = {};
	struct cia402_setup setup = { .hardware = &hardware };
	struct cia402_axis axis;
	char line[512];

	if (argc != 3) {
		fputs("usage: drive-rig MODES FLAGS\n", stderr);
		return 2;
	}
	setup.modes = strtoul(argv[1], NULL, 0);
	hardware.flags = strtoul(argv[2], NULL, 0);
	cia402_init(&axis, &setup);
	while (fgets(line, sizeof(line), stdin)) {
		if (!obey(&axis, line)) {
			fprintf(stderr, "drive-rig: cannot obey %s", line);
			return 1;
		}
	}
	return 0;
}
