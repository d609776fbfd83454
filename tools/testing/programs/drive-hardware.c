// SPDX-License-Identifier: GPL-2.0
/*
 * drive-hardware NODE POSITION: a drive on perfect motors with brakes and absolute encoders, which
 * stand at POSITION. It first checks that bad hardware is refused. Then it prints each change of
 * stage with its time in milliseconds, and at the end what POSITION is to the master.
 */
#include <canopen/canopen.h>
#include <err.h>
#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define PERIOD_NS 2000000

static struct canopen_drive_feedback motors[CANOPEN_DRIVE_AXES_MAX];
static atomic_bool stopping;

static void stop(int number __attribute__((unused)))
{
	stopping = true;
}

static void sense(void *context __attribute__((unused)), unsigned int axis,
		  struct canopen_drive_feedback *feedback)
{
	feedback->position = motors[axis].position;
	feedback->stage = motors[axis].stage;
}

static void demand(void *context __attribute__((unused)), unsigned int axis,
		   const struct canopen_drive_demand *wanted)
{
	struct timespec now;

	motors[axis].position = wanted->position;
	if (wanted->stage == motors[axis].stage)
		return;
	motors[axis].stage = wanted->stage;
	clock_gettime(CLOCK_MONOTONIC, &now);
	printf("%u %u %lld\n", axis, wanted->stage, now.tv_sec * 1000LL + now.tv_nsec / 1000000);
}

/* Its homing method finds the home ten increments further on. */
static void maker(void *context __attribute__((unused)), unsigned int axis __attribute__((unused)),
		  const struct canopen_drive_task *task, struct canopen_drive_order *order)
{
	order->homing = CANOPEN_HOMING_FOUND;
	order->home = task->position + 10;
}

static const struct canopen_drive_hardware good = {
	.size = sizeof(good),
	.flags = CANOPEN_DRIVE_STAGED | CANOPEN_DRIVE_ABSOLUTE,
	.modes = CANOPEN_MODE_BIT(CANOPEN_MODE_HOMING),
	.sense = sense,
	.demand = demand,
	.maker = maker,
	.maker_modes = (const int8_t[]){ -20, -1, 0 },
	.homing_methods = (const int8_t[]){ -4, 37, 7, 0 },
};

static void check_refusals(struct canopen_device *device)
{
	struct canopen_drive_hardware bad[] = { good, good, good, good, good, good, good };
	int8_t many[CANOPEN_DRIVE_MAKER_MAX + 2] = {};

	for (int i = 0; i <= CANOPEN_DRIVE_MAKER_MAX; i++)
		many[i] = -1 - i;
	bad[0].maker = NULL;
	bad[1].maker_modes = (const int8_t[]){ 3, 0 };
	bad[2].maker_modes = many;
	bad[3].homing_methods = (const int8_t[]){ 15, 0 };
	bad[4].homing_methods = (const int8_t[]){ 7, 7, 0 };
	bad[5].records = 0x5ff1;
	bad[6].records = 0x3000;
	for (int i = 0; i < 7; i++)
		if (canopen_drive_new(device, &bad[i], NULL) || errno != (i < 6 ? EINVAL : ENOENT))
			errx(1, "bad hardware %d was not refused", i);
}

int main(int argc, char **argv)
{
	struct canopen_device *device = argc == 3 ? canopen_open(argv[1], 0) : NULL;
	struct canopen_drive *drive;
	int result = 0;

	if (!device)
		errx(2, "usage: drive-hardware NODE POSITION");
	setlinebuf(stdout);
	sigaction(SIGTERM, &(struct sigaction){ .sa_handler = stop }, NULL);
	for (int axis = 0; axis < CANOPEN_DRIVE_AXES_MAX; axis++)
		motors[axis].position = atof(argv[2]);
	check_refusals(device);
	drive = canopen_drive_new(device, &good, NULL);
	if (!drive)
		errx(1, "%s", canopen_last_error());
	if (!isnan(canopen_drive_to_master(drive, 8, CANOPEN_DRIVE_POSITION, 0)) ||
	    !isnan(canopen_drive_from_master(drive, 0, 99, 0)) ||
	    !isnan(canopen_drive_to_master(drive, 0, CANOPEN_DRIVE_POSITION, INFINITY)))
		errx(1, "an absurd conversion was not refused");
	puts("running");
	while (!stopping && (!result || result == -EINTR))
		result = canopen_drive_run(drive, PERIOD_NS);
	printf("reads %g\n", canopen_drive_to_master(drive, 1, CANOPEN_DRIVE_POSITION,
						     atof(argv[2])));
	canopen_drive_free(drive);
	return !stopping;
}
