// SPDX-License-Identifier: GPL-2.0
/* Firmware update, for sensor.yaml: a master's image replaces FILE, whole or not at all. */
#include <canopen/canopen.h>
#include <err.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#define PERIOD_NS	1000000000
#define WATCHDOG_US	10000000

static int install(void *file, const char *image, uint32_t *identity)
{
	char copy[PATH_MAX];
	int directory;

	/* Anybody on the bus can send an image. A real device checks its signature here. */
	if (rename(image, file))
		return CANOPEN_FIRMWARE_WRITE_FAILED;

	/* The new name must be on the disk before 1F56h says so. */
	snprintf(copy, sizeof(copy), "%s", (char *)file);
	directory = open(dirname(copy), O_RDONLY);
	if (directory < 0 || fsync(directory))
		err(1, "%s", copy);
	close(directory);
	printf("installed %08X\n", *identity);
	return 0;
}

int main(int argc, char **argv)
{
	struct canopen_firmware *firmware;
	struct canopen_device *device;
	char directory[PATH_MAX];
	struct canopen_firmware_hardware hardware = {
		.size = sizeof(hardware),
		.directory = directory,
		.install = install,
	};

	if (argc != 3)
		errx(2, "usage: firmware DEVICE FILE");
	if (snprintf(directory, sizeof(directory), "%s.update", argv[2]) >= PATH_MAX)
		errx(2, "the file's name is too long");
	hardware.context = argv[2];

	device = canopen_open(argv[1], 0);
	firmware = device ? canopen_firmware_new(device, &hardware) : NULL;
	if (firmware && !canopen_watchdog_arm(device, WATCHDOG_US, 0, 0))
		while (!canopen_firmware_run(firmware, PERIOD_NS))
			;
	errx(1, "%s", canopen_last_error());
}
