// SPDX-License-Identifier: GPL-2.0
/* With no library, for drive.yaml: read() tells of each new target, write() sets the position. */
#include <endian.h>
#include <err.h>
#include <fcntl.h>
#include <linux/canopen.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	const struct canopen_watchdog watchdog = { .timeout_us = 1000000 };
	struct canopen_value position = { .index = 0x6064, .size = 4 };
	struct pollfd device = { .events = POLLIN };
	struct canopen_event event;

	if (argc != 2)
		errx(2, "usage: read-write /dev/DEVICE");
	device.fd = open(argv[1], O_RDWR);
	if (device.fd < 0 || ioctl(device.fd, CANOPEN_IOC_SET_WATCHDOG, &watchdog))
		err(1, "%s", argv[1]);

	for (;;) {
		if (poll(&device, 1, 100) > 0) {
			if (read(device.fd, &event, sizeof(event)) < 0)
				err(1, "read");
			if (event.type == CANOPEN_EVENT_WRITE && event.object.index == 0x607a)
				position.number = htole64(event.object.value);
		}
		/* Every write feeds the watchdog. Only a change sends an event-driven TPDO. */
		if (write(device.fd, &position, sizeof(position)) < 0)
			err(1, "write");
	}
}
