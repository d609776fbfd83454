// SPDX-License-Identifier: GPL-2.0
/*
 * Runs one axis of the drive profile for a test, with no node. It takes these lines:
 *
 *   write KEY VALUE
 *   lost CODE, returned, reset, stored
 *   order CONTROL TARGET VELOCITY ACCELERATION STATUS HOMING HOME
 *   accepts KEY VALUE
 *   convert QUANTITY VALUE
 *   step TIME SYNC POSITION VELOCITY TORQUE INDEX_POSITION INPUTS FLAGS FAULT STAGE EDGES LATCHED
 *
 * The last three get a line in answer. A step's has the demand, the task's flags or -1, and then
 * KEY=VALUE for each output. Keys are in hex. The order stands for the manufacturer's mode -3 and
 * homing method -2, which exist if MODES has bit 16.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../../../userspace/lib/profile/drive/axis/axis.h"

static struct canopen_drive_order standing_order;
static int task_flags;

static void maker(void *context __attribute__((unused)), unsigned int axis __attribute__((unused)),
		  const struct canopen_drive_task *task, struct canopen_drive_order *order)
{
	task_flags = task->flags;
	*order = standing_order;
}

static bool take_step(struct cia402_axis *axis, const char *line)
{
	struct canopen_drive_feedback in = {};
	struct canopen_drive_demand out;
	double time, latched;
	unsigned int sync;

	if (sscanf(line, "step %lf %u %lf %lf %lf %lf %u %u %hu %u %u %lf", &time, &sync,
		   &in.position, &in.velocity, &in.torque, &in.index_position, &in.inputs,
		   &in.flags, &in.fault, &in.stage, &in.probe_edges, &latched) != 12)
		return false;
	for (int edge = 0; edge < 2 * CANOPEN_DRIVE_PROBES; edge++)
		in.probe_position[edge] = in.probe_edges & 1U << edge ? latched : NAN;

	axis->sync = sync;
	task_flags = -1;
	canopen_402_step(axis, &in, time, &out);
	printf("%.17g %.17g %.17g %u %u %u %u %d %d %g %g %d", out.position, out.velocity,
	       out.torque, out.control, out.outputs, out.stage, out.probe_edges,
	       out.probe_source[0], out.probe_source[1], out.max_positive_torque,
	       out.max_negative_torque, task_flags);
	for (int object = CIA402_INPUTS; object < CIA402_OBJECTS; object++)
		printf(" %x=%" PRId64, canopen_402_objects[object].key, axis->value[object]);
	puts("");
	return true;
}

static bool obey(struct cia402_axis *axis, const char *line)
{
	struct canopen_drive_order *order = &standing_order;
	unsigned int key;
	int64_t value;
	double number;

	if (sscanf(line, "write %x %" SCNd64, &key, &value) == 2 &&
	    canopen_402_find_object(key) >= 0)
		canopen_402_write(axis, canopen_402_find_object(key), value);
	else if (sscanf(line, "accepts %x %" SCNd64, &key, &value) == 2)
		printf("%d\n", !canopen_402_is_choice(canopen_402_find_object(key)) ||
		       canopen_402_accepts(axis, canopen_402_find_object(key), value));
	else if (sscanf(line, "convert %u %lf", &key, &number) == 2)
		printf("%.17g %.17g\n", canopen_402_to_master(axis, key, number),
		       canopen_402_from_master(axis, key, number));
	else if (sscanf(line, "lost %" SCNd64, &value) == 1)
		canopen_402_connection_lost(axis, value);
	else if (!strcmp(line, "returned\n"))
		canopen_402_master_returned(axis);
	else if (!strcmp(line, "reset\n"))
		canopen_402_reset(axis);
	else if (!strcmp(line, "stored\n"))
		axis->home.keeping = HOME_KEPT;
	else if (sscanf(line, "order %u %lf %lf %lf %u %u %lf", &order->control, &order->target,
			&order->velocity, &order->acceleration, &order->status, &order->homing,
			&order->home) != 7)
		return take_step(axis, line);
	return true;
}

int main(int argc, char **argv)
{
	static const int8_t modes[] = { -3, 0 }, methods[] = { 37, -2, 0 };
	struct canopen_drive_hardware hardware = { .maker = maker };
	struct cia402_setup setup = { .hardware = &hardware };
	struct cia402_axis axis;
	char line[512];

	if (argc != 3) {
		fputs("usage: drive-rig MODES FLAGS\n", stderr);
		return 2;
	}
	setup.modes = strtoul(argv[1], NULL, 0);
	hardware.flags = strtoul(argv[2], NULL, 0);
	if (setup.modes >> CIA402_FIRST_MAKER_BIT) {
		hardware.maker_modes = modes;
		hardware.homing_methods = methods;
	}
	canopen_402_init(&axis, &setup);
	while (fgets(line, sizeof(line), stdin)) {
		if (!obey(&axis, line) || fflush(stdout)) {
			fprintf(stderr, "drive-rig: cannot obey %s", line);
			return 1;
		}
	}
	return 0;
}
