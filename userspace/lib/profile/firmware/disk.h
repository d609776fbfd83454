/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The updater's directory. Calls that return int return 0, or -1 with errno set. */
#ifndef CANOPEN_FIRMWARE_DISK_H
#define CANOPEN_FIRMWARE_DISK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct firmware_disk {
	char *directory;
	char *image;
	char *identity;
	char *next_identity;
	int fd;		/* of the image while it arrives, or -1 */
};

/* Call canopen_disk_close() after a failure too. */
int canopen_disk_open(struct firmware_disk *disk, const char *directory);
void canopen_disk_close(struct firmware_disk *disk);

/* Fails with ENOENT if no image has ever been installed, and with EBADMSG for a damaged file. */
int canopen_disk_read_identity(const struct firmware_disk *disk, uint32_t *identity);

/* Whether an update has begun, and has been neither committed nor discarded. */
bool canopen_disk_is_unfinished(const struct firmware_disk *disk);

/* The steps of an update, in order. @size is 0 if it is not known. */
int canopen_disk_begin(struct firmware_disk *disk, uint32_t size);
int canopen_disk_sync_directory(const struct firmware_disk *disk);
int canopen_disk_append(struct firmware_disk *disk, const void *data, size_t size);
int canopen_disk_finish(struct firmware_disk *disk);
int canopen_disk_commit(struct firmware_disk *disk, uint32_t identity);

void canopen_disk_discard(struct firmware_disk *disk);

#endif
