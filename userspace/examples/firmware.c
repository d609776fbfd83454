// SPDX-License-Identifier: GPL-2.0
/* A firmware download, for sensor.yaml: the master hears of success once the file is on disk. */
#include <canopen/canopen.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#define PATIENCE_MS 10000

/* A power cut leaves the old file or the new one, whole. */
static bool save(const char *path, const void *data, ssize_t size)
{
	char draft[PATH_MAX];
	bool saved;
	int fd;

	if (snprintf(draft, sizeof(draft), "%s.new", path) >= (int)sizeof(draft))
		return false;
	fd = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW, 0600);
	if (fd < 0)
		return false;
	saved = write(fd, data, size) == size && !fsync(fd) && !rename(draft, path);
	close(fd);
	fd = open(dirname(draft), O_RDONLY);
	saved = saved && !fsync(fd);
	close(fd);
	return saved;
}

static int install(struct canopen_device *device, const struct canopen_event *request,
		   const char *path)
{
	static char image[CANOPEN_VALUE_MAX];
	ssize_t size = canopen_read_offer(device, request, image, sizeof(image));

	if (size < 0)
		return size;
	/* Anybody on the bus can send this. A real device checks a signature here. */
	if (!size)
		return canopen_reply(device, request, CANOPEN_ABORT_TOO_SHORT);
	return canopen_reply(device, request, save(path, image, size) ? 0 : CANOPEN_ABORT_HARDWARE);
}

int main(int argc, char **argv)
{
	struct canopen_device *device;
	struct canopen_event event;
	int result;

	if (argc != 3)
		errx(2, "usage: firmware DEVICE FILE");
	device = canopen_open(argv[1], 0);
	if (!device ||
	    canopen_claim(device, CANOPEN_KEY(CANOPEN_INDEX_PROGRAM_DATA, 1),
			  CANOPEN_CLAIM_DOWNLOAD, PATIENCE_MS) ||
	    canopen_watchdog_arm(device, PATIENCE_MS * 1000, 0, 0))
		errx(1, "%s", canopen_last_error());

	/* The node collects the segments. We hear of a download only when it is complete. */
	do {
		result = canopen_watchdog_feed(device) ?:
			 canopen_read_events(device, &event, 1, 1000000000);
		if (result > 0 && event.type == CANOPEN_EVENT_DOWNLOAD)
			result = install(device, &event, argv[2]);
	} while (result >= 0 || result == -ESTALE);
	errx(1, "%s", canopen_last_error());
}
