// SPDX-License-Identifier: GPL-2.0
/*
 * drive-step MODE STEPS [JERK]: steps eight moving axes through the public interface, so that the
 * same program builds against any release. The linker's --wrap puts the node's side here, as only
 * the library's own work is to be counted. Mode 0 leaves the axes disabled.
 */
#include <canopen/canopen.h>
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define AXES		8
#define PERIOD_NS	1000000
#define NS_PER_S	1000000000
#define SPEED		50	/* increments a step */

/* What the modes need, and all that release 1.0 reports. */
static const uint16_t indices[] = {
	0x603f, 0x6040, 0x6041, 0x6043, 0x6044, 0x6060, 0x6061, 0x6062, 0x6063, 0x6064, 0x606b,
	0x606c, 0x6071, 0x6074, 0x6077, 0x6078, 0x607a, 0x6081, 0x60f4, 0x60fd, 0x60ff, 0x6502,
};

static struct canopen_drive_demand motors[AXES];

int __wrap_canopen_get_entry(struct canopen_device *device, int key,
			     struct canopen_entry_info *info)
{
	*info = (struct canopen_entry_info){ .type = CANOPEN_TYPE_INTEGER32, .size = 4 };
	for (size_t i = 0; i < sizeof(indices) / sizeof(*indices); i++)
		if (key % CANOPEN_KEY(CANOPEN_DRIVE_AXIS_STRIDE, 0) ==
		    CANOPEN_KEY(indices[i] % CANOPEN_DRIVE_AXIS_STRIDE, 0))
			return 0;
	return -ENOENT;
}

ssize_t __wrap_canopen_read(struct canopen_device *device, int key, void *data, size_t size)
{
	memset(data, 0, size);
	return 4;
}

ssize_t __wrap_write(int fd, const void *data, size_t size)
{
	return size;
}

int __wrap_ioctl(int fd, unsigned long request, void *argument)
{
	return 0;
}

static void sense(void *context, unsigned int axis, struct canopen_drive_feedback *feedback)
{
	feedback->position = motors[axis].position;
	feedback->velocity = motors[axis].velocity;
	feedback->torque = motors[axis].torque;
}

static void demand(void *context, unsigned int axis, const struct canopen_drive_demand *wanted)
{
	motors[axis].position = wanted->position;
	motors[axis].velocity = wanted->velocity;
	motors[axis].torque = wanted->torque;
	if (wanted->control != CANOPEN_CONTROL_POSITION)
		motors[axis].position += wanted->velocity * PERIOD_NS / NS_PER_S;
}

static void set(struct canopen_drive *drive, int index, int subindex, int64_t value)
{
	for (int axis = 0; axis < AXES; axis++, index += CANOPEN_DRIVE_AXIS_STRIDE)
		if (canopen_drive_set(drive, CANOPEN_KEY(index, subindex), value))
			errx(1, "%04Xh was refused", index);
}

static void step(struct canopen_drive *drive)
{
	if (canopen_drive_step(drive, PERIOD_NS))
		errx(1, "the drive failed");
}

static void start(struct canopen_drive *drive, int mode)
{
	static const uint16_t controlwords[] = { 0x00, 0x06, 0x0f, 0x1f };

	set(drive, 0x6060, 0, mode);
	set(drive, 0x6071, 0, 100);
	set(drive, 0x607a, 0, mode == CANOPEN_MODE_PROFILE_POSITION ? INT32_MAX : 0);
	set(drive, 0x6081, 0, SPEED * 1000);
	set(drive, 0x6083, 0, SPEED * 2000);
	set(drive, 0x60ff, 0, SPEED * 1000);
	for (int i = 0; mode && i < 4; i++) {
		set(drive, 0x6040, 0, controlwords[i]);
		step(drive);
	}
}

int main(int argc, char **argv)
{
	const struct canopen_drive_hardware hardware = {
		.size = sizeof(hardware),
		.sense = sense,
		.demand = demand,
	};
	struct canopen_device *device = canopen_open("/dev/null", 0);
	struct canopen_drive *drive = device ? canopen_drive_new(device, &hardware, NULL) : NULL;
	int mode;

	if (argc < 3 || !drive || canopen_drive_axes(drive) != AXES)
		errx(2, "usage: drive-step MODE STEPS [JERK]");
	mode = atoi(argv[1]);
	if (argc > 3) {
		set(drive, 0x6086, 0, 3);
		set(drive, 0x60a4, 1, atoi(argv[3]));
	}
	start(drive, mode);
	for (int i = 0; i < atoi(argv[2]); i++) {
		set(drive, 0x607a, 0, SPEED * i);
		step(drive);
	}
	if (mode && !motors[AXES - 1].velocity && !motors[AXES - 1].torque)
		errx(1, "the axes did not move");
	return 0;
}
