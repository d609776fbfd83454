// SPDX-License-Identifier: GPL-2.0
/*
 * hardware-size drive|io EXTRA LAST: offers the hardware structure of release 1.0 with EXTRA more
 * bytes and the bits LAST in its last byte, and prints the errno. Nothing can be read after the
 * structure. The handle has no node, so a structure that is accepted gives EBADF.
 */
#include <canopen/canopen.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "../../../userspace/lib/device/device.h"

/* The structures of release 1.0, which are not to follow the headers. */
struct released_drive {
	uint32_t size, flags, modes, resolution;
	void (*sense)(void);
	void (*power)(void);
	void (*demand)(void);
};

struct released_io {
	uint32_t size, flags;
	void (*sense)(void);
	void (*demand)(void);
};

int main(int argc, char **argv)
{
	struct released_drive drive = { .sense = abort, .demand = abort };
	struct released_io io = {};
	size_t page = getpagesize(), size, released_size;
	struct canopen_device device = { .fd = -1 };
	char *end, *hardware;
	bool is_drive;

	if (argc != 4)
		errx(2, "usage: hardware-size drive|io EXTRA LAST");
	is_drive = !strcmp(argv[1], "drive");
	released_size = is_drive ? sizeof(drive) : sizeof(io);
	size = released_size + atoi(argv[2]);
	drive.size = size;
	io.size = size;

	end = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (end == MAP_FAILED || mprotect(end + page, page, PROT_NONE))
		err(2, "mmap");
	end += page;
	hardware = end - size;
	memcpy(hardware, is_drive ? (void *)&drive : (void *)&io, MIN(size, released_size));
	end[-1] |= atoi(argv[3]);

	if (is_drive ? !!canopen_drive_new(&device, (void *)hardware, NULL) :
		       !!canopen_io_new(&device, (void *)hardware, NULL))
		errx(2, "a profile was made without a node");
	printf("%d\n", errno);
	return 0;
}
