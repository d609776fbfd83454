// SPDX-License-Identifier: GPL-2.0
/*
 * A whole product: two axes with brakes and absolute encoders, a touch probe, a jog mode of the
 * maker's own, and eight digital inputs and outputs. gantry.yaml describes its objects.
 *
 * Usage: gantry DEV FILE
 *
 * FILE stands for the board's registers. It is mapped, as a UIO device would be, and it keeps the
 * motors' positions while the power is off, as absolute encoders do. act_as_motor() plays the
 * hardware behind the registers: leave it out once you have a board.
 */
#include <canopen/canopen.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define AXES		2
#define CHANNELS	8
#define PERIOD_NS	2000000
#define WATCHDOG_US	2000000
#define PROBE_AT	20000		/* where the probe touches, in increments */

/* The maker's mode, in which two bits of the controlword drive the axis by hand. */
#define MODE_JOG	(-1)
#define JOG_FORWARD	0x0010
#define JOG_BACK	0x0020
#define STATUS_REACHED	0x0400
#define JOG_SPEED(axis)	CANOPEN_KEY(0x2000, 1 + (axis))

struct motor_registers {
	double position;
	double velocity;
	double time;		/* of that position, in seconds */
	double latched;		/* the position at which the probe touched */
	uint32_t touched;	/* set with it; the program clears it */
	uint32_t stage;		/* enum canopen_drive_stage */
};

struct registers {
	struct motor_registers motors[AXES];
	uint8_t inputs;
	uint8_t outputs;
};

struct gantry {
	struct registers *board;
	struct canopen_device *device;
	struct canopen_drive *drive;
	struct canopen_io *io;
};

static void act_as_motor(struct motor_registers *motor, const struct canopen_drive_demand *wanted)
{
	double from = motor->position, then = motor->time;
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	motor->time = now.tv_sec + now.tv_nsec / 1e9;

	/* The shaft turns only while the brake is open. */
	motor->stage = wanted->stage;
	motor->velocity = motor->stage == CANOPEN_STAGE_RELEASED ? wanted->velocity : 0;
	if (motor->stage == CANOPEN_STAGE_RELEASED && wanted->control == CANOPEN_CONTROL_POSITION)
		motor->position = wanted->position;
	else
		motor->position += motor->velocity * (motor->time - then);

	if (from < PROBE_AT && motor->position >= PROBE_AT &&
	    wanted->probe_edges & 1U << CANOPEN_PROBE_RISING(0)) {
		motor->latched = PROBE_AT;
		motor->touched = true;
	}
}

static void sense_axis(void *context, unsigned int axis, struct canopen_drive_feedback *feedback)
{
	struct motor_registers *motor = &((struct gantry *)context)->board->motors[axis];

	feedback->position = motor->position;
	feedback->velocity = motor->velocity;
	feedback->stage = motor->stage;
	if (motor->touched) {
		feedback->probe_edges = 1U << CANOPEN_PROBE_RISING(0);
		feedback->probe_position[CANOPEN_PROBE_RISING(0)] = motor->latched;
		motor->touched = false;
	}
}

static void drive_axis(void *context, unsigned int axis, const struct canopen_drive_demand *wanted)
{
	act_as_motor(&((struct gantry *)context)->board->motors[axis], wanted);
}

/* The library ramps toward the order, within the limits of any other mode. */
static void jog(void *context, unsigned int axis, const struct canopen_drive_task *task,
		struct canopen_drive_order *order)
{
	int direction = !!(task->controlword & JOG_FORWARD) - !!(task->controlword & JOG_BACK);
	const struct gantry *gantry = context;
	double speed = 0;

	canopen_read_real(gantry->device, JOG_SPEED(axis), &speed);
	order->control = CANOPEN_CONTROL_VELOCITY;
	order->target = canopen_drive_from_master(gantry->drive, axis, CANOPEN_DRIVE_VELOCITY,
						  direction * speed);
	order->status = task->velocity == order->target ? STATUS_REACHED : 0;
}

static void sense_channels(void *context, struct canopen_io_inputs *inputs)
{
	uint8_t levels = ((struct gantry *)context)->board->inputs;

	for (unsigned int i = 0; i < CHANNELS; i++)
		inputs->digital[i] = levels >> i & 1;
}

static void drive_channels(void *context, const struct canopen_io_outputs *outputs)
{
	uint8_t levels = 0;

	for (unsigned int i = 0; i < CHANNELS; i++)
		levels |= outputs->digital[i] << i;
	((struct gantry *)context)->board->outputs = levels;
}

static const struct canopen_drive_hardware axes = {
	.size = sizeof(axes),
	.flags = CANOPEN_DRIVE_STAGED | CANOPEN_DRIVE_ABSOLUTE,
	.sense = sense_axis,
	.demand = drive_axis,
	.maker = jog,
	.maker_modes = (const int8_t[]){ MODE_JOG, 0 },
	.homing_methods = (const int8_t[]){ 37, 0 },	/* "home is here": there are no switches */
};

static const struct canopen_io_hardware channels = {
	.size = sizeof(channels),
	.sense = sense_channels,
	.demand = drive_channels,
};

static struct registers *map_board(const char *path)
{
	int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
	struct registers *board;

	if (fd < 0 || (!lseek(fd, 0, SEEK_END) && ftruncate(fd, sizeof(*board))))
		err(1, "%s", path);
	board = mmap(NULL, sizeof(*board), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (board == MAP_FAILED)
		err(1, "%s", path);
	close(fd);

	/* A board comes up with its power off and its brakes closed. */
	for (unsigned int i = 0; i < AXES; i++) {
		board->motors[i].stage = CANOPEN_STAGE_OFF;
		board->motors[i].velocity = 0;
	}
	return board;
}

/* Both profiles share one handle. The module finds its channels behind the axes, at 7000h. */
static int start(struct gantry *gantry, const char *name)
{
	gantry->device = canopen_open(name, 0);
	gantry->drive = gantry->device ? canopen_drive_new(gantry->device, &axes, gantry) : NULL;
	gantry->io = gantry->drive ? canopen_io_new(gantry->device, &channels, gantry) : NULL;
	if (!gantry->io)
		return -errno;
	if (canopen_drive_axes(gantry->drive) != AXES)
		errx(1, "%s must have %d axes", name, AXES);
	return canopen_watchdog_arm(gantry->device, WATCHDOG_US, 0, 0);
}

static atomic_int ending;

static void end(int number)
{
	ending = number;
}

int main(int argc, char **argv)
{
	struct gantry gantry = {};
	int result;

	if (argc != 3)
		errx(2, "usage: gantry DEV FILE");
	gantry.board = map_board(argv[2]);
	signal(SIGINT, end);
	signal(SIGTERM, end);
	result = start(&gantry, argv[1]);
	mlockall(MCL_CURRENT);

	/* One loop serves the axes and the channels. */
	while (!ending && (result >= 0 || result == -EINTR))
		result = canopen_drive_run(gantry.drive, PERIOD_NS);
	if (!ending)
		warnx("%s", canopen_last_error());

	canopen_io_free(gantry.io);
	canopen_drive_free(gantry.drive);	/* closes the brakes before the power goes */
	if (ending && gantry.device)
		canopen_watchdog_disarm(gantry.device);
	canopen_close(gantry.device);
	return !ending;
}
