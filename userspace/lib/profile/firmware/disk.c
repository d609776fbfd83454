// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The updater's directory holds up to three files:
 *
 *	image		the image, from its first byte until it has been installed
 *	identity	1F56h of the installed program: eight hex digits and a newline
 *	identity.new	made before the image, and renamed to "identity" after the installation
 *
 * So the identity changes in one step, and last. If "identity.new" is there at the start, a power
 * cut or a crash has interrupted an update.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "disk.h"

#define IDENTITY_DIGITS	8

static char *path_in(const char *directory, const char *name)
{
	char *path;

	return asprintf(&path, "%s/%s", directory, name) < 0 ? NULL : path;
}

/* Closes @fd, and returns the first failure: that of @result, or that of closing. */
static int close_after(int fd, int result)
{
	int error = errno;

	if (close(fd) && !result)
		return -1;
	errno = error;
	return result;
}

static int sync_path(const char *path)
{
	int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	return fd < 0 ? -1 : close_after(fd, fsync(fd));
}

int canopen_disk_sync_directory(const struct firmware_disk *disk)
{
	return sync_path(disk->directory);
}

/* A directory that a power cut could take back would take the identity with it. */
static int make_directory(const char *directory)
{
	char *parent;
	int result;

	if (mkdir(directory, 0700))
		return errno == EEXIST ? 0 : -1;
	parent = path_in(directory, "..");
	result = parent ? sync_path(parent) : -1;
	free(parent);
	return result;
}

static void drop_image(struct firmware_disk *disk)
{
	if (disk->fd >= 0)
		close(disk->fd);
	disk->fd = -1;
	unlink(disk->image);
}

int canopen_disk_open(struct firmware_disk *disk, const char *directory)
{
	*disk = (struct firmware_disk){ .fd = -1 };
	if (make_directory(directory))
		return -1;
	disk->directory = realpath(directory, NULL);
	if (!disk->directory || canopen_disk_sync_directory(disk))
		return -1;
	disk->image = path_in(disk->directory, "image");
	disk->identity = path_in(disk->directory, "identity");
	disk->next_identity = path_in(disk->directory, "identity.new");
	if (!disk->image || !disk->identity || !disk->next_identity)
		return -1;
	drop_image(disk);
	return 0;
}

void canopen_disk_close(struct firmware_disk *disk)
{
	if (disk->fd >= 0)
		drop_image(disk);
	free(disk->directory);
	free(disk->image);
	free(disk->identity);
	free(disk->next_identity);
}

int canopen_disk_read_identity(const struct firmware_disk *disk, uint32_t *identity)
{
	int fd = open(disk->identity, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	char text[IDENTITY_DIGITS + 3] = "";

	if (fd < 0 || close_after(fd, read(fd, text, sizeof(text) - 1) < 0 ? -1 : 0))
		return -1;
	if (strspn(text, "0123456789abcdefABCDEF") != IDENTITY_DIGITS ||
	    strcmp(text + IDENTITY_DIGITS, "\n")) {
		errno = EBADMSG;
		return -1;
	}
	*identity = strtoul(text, NULL, 16);
	return 0;
}

bool canopen_disk_is_unfinished(const struct firmware_disk *disk)
{
	return !access(disk->next_identity, F_OK);
}

static int write_all(int fd, const char *data, size_t size)
{
	while (size) {
		ssize_t done = TEMP_FAILURE_RETRY(write(fd, data, size));

		if (done < 0)
			return -1;
		data += done;
		size -= done;
	}
	return 0;
}

static int write_next_identity(const struct firmware_disk *disk, uint32_t identity, bool durably)
{
	int fd = open(disk->next_identity, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
	char text[IDENTITY_DIGITS + 2];

	if (fd < 0)
		return -1;
	snprintf(text, sizeof(text), "%08X\n", identity);
	return close_after(fd, write_all(fd, text, strlen(text)) ?: durably ? fsync(fd) : 0);
}

/* Takes the room for both files now, so that a full disk shows before anything is sent. */
int canopen_disk_begin(struct firmware_disk *disk, uint32_t size)
{
	canopen_disk_discard(disk);
	if (make_directory(disk->directory) || write_next_identity(disk, 0, false))
		return -1;
	disk->fd = open(disk->image, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (disk->fd < 0)
		return -1;
	if (size && TEMP_FAILURE_RETRY(fallocate(disk->fd, FALLOC_FL_KEEP_SIZE, 0, size)))
		return errno == EOPNOTSUPP ? 0 : -1;
	return 0;
}

int canopen_disk_append(struct firmware_disk *disk, const void *data, size_t size)
{
	return write_all(disk->fd, data, size);
}

int canopen_disk_finish(struct firmware_disk *disk)
{
	int fd = disk->fd;

	disk->fd = -1;
	return close_after(fd, fsync(fd));
}

int canopen_disk_commit(struct firmware_disk *disk, uint32_t identity)
{
	drop_image(disk);
	return write_next_identity(disk, identity, true) ?:
	       rename(disk->next_identity, disk->identity) ?: canopen_disk_sync_directory(disk);
}

void canopen_disk_discard(struct firmware_disk *disk)
{
	drop_image(disk);
	unlink(disk->next_identity);
}
