/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Firmware update by a master: the program download of CiA 302-3, for program 1. */
#ifndef CANOPEN_FIRMWARE_H
#define CANOPEN_FIRMWARE_H

#include <canopen/device.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CANOPEN_FIRMWARE_LIMIT_DEFAULT	0x10000000	/* bytes in an image: 256 MiB */

/**
 * enum canopen_firmware_error - why an update failed, as bits 7 to 1 of 1F57h give it
 * @CANOPEN_FIRMWARE_OK: it did not
 * @CANOPEN_FIRMWARE_NO_PROGRAM: there is no valid program
 * @CANOPEN_FIRMWARE_UNKNOWN_FORMAT: the image is empty, or of an unknown kind
 * @CANOPEN_FIRMWARE_BAD_IMAGE: its format, checksum or signature is wrong
 * @CANOPEN_FIRMWARE_NOT_CLEARED: the master did not clear the program first
 * @CANOPEN_FIRMWARE_WRITE_FAILED: the disk is full, or has failed
 * @CANOPEN_FIRMWARE_BAD_ADDRESS: the image does not fit
 * @CANOPEN_FIRMWARE_PROTECTED: the program may not be replaced
 * @CANOPEN_FIRMWARE_UNSPECIFIED: any other cause
 * @CANOPEN_FIRMWARE_BROKEN_OFF: the transfer was aborted, timed out, or was cut short by a reset
 * @CANOPEN_FIRMWARE_INTERRUPTED: the power failed, or the application ended, during the update
 * @CANOPEN_FIRMWARE_FIRST_OWN: from here to 127, the codes are the application's
 *
 * The codes up to 63 are the standard's.
 */
enum canopen_firmware_error {
	CANOPEN_FIRMWARE_OK,
	CANOPEN_FIRMWARE_NO_PROGRAM,
	CANOPEN_FIRMWARE_UNKNOWN_FORMAT,
	CANOPEN_FIRMWARE_BAD_IMAGE,
	CANOPEN_FIRMWARE_NOT_CLEARED,
	CANOPEN_FIRMWARE_WRITE_FAILED,
	CANOPEN_FIRMWARE_BAD_ADDRESS,
	CANOPEN_FIRMWARE_PROTECTED,
	CANOPEN_FIRMWARE_UNSPECIFIED = 63,
	CANOPEN_FIRMWARE_BROKEN_OFF,
	CANOPEN_FIRMWARE_INTERRUPTED,
	CANOPEN_FIRMWARE_FIRST_OWN = 96,
};

/**
 * struct canopen_firmware_hardware - what the application supplies; leave unused members zero
 * @size: sizeof(struct canopen_firmware_hardware)
 * @limit: the longest image in bytes; 0 for %CANOPEN_FIRMWARE_LIMIT_DEFAULT
 * @directory: holds the image while it arrives, and 1F56h for good. It is made if its parent
 *	exists, and nothing else may use it.
 * @context: passed to each function
 * @install: takes the finished image, which is on the disk at @path, and may move it. It returns 0
 *	or an &enum canopen_firmware_error, and then must have left the old program in force. It may
 *	take long: the master reads "busy" meanwhile. ``*identity`` becomes 1F56h, and holds the
 *	image's CRC-32 unless the function changes it.
 * @stop: optional: the master stops the program before an update. Anything but 0 refuses that.
 * @start: optional: the program is to run again, from a new image if @is_new. It need not return.
 */
struct canopen_firmware_hardware {
	uint32_t size;
	uint32_t limit;
	const char *directory;
	void *context;
	int (*install)(void *context, const char *path, uint32_t *identity);
	int (*stop)(void *context);
	void (*start)(void *context, bool is_new);
};

struct canopen_firmware;

/**
 * canopen_firmware_new() - serve sub-index 1 of 1F50h, 1F51h, 1F56h and 1F57h
 * @device: the handle, which must outlive the result. The calls below wait for the disk and for
 *	@hardware's functions, so a control loop belongs on another handle and thread.
 * @hardware: copied, with its directory's name
 *
 * The four entries are claimed, and from then on refused whenever they are not.
 *
 * Return: the updater, or NULL.
 */
CANOPEN_API struct canopen_firmware *
canopen_firmware_new(struct canopen_device *device,
		     const struct canopen_firmware_hardware *hardware);

/**
 * canopen_firmware_free() - stop serving; an image that is under way is dropped
 * @firmware: the updater, or NULL
 */
CANOPEN_API void canopen_firmware_free(struct canopen_firmware *firmware);

/**
 * canopen_firmware_run() - wait for the master's requests, serve them, and feed the watchdog
 * @firmware: the updater
 * @period_ns: the longest wait
 *
 * A failed update is the master's news, and no failure of this call.
 *
 * Return: 0, -EINTR after a signal, -ENODEV once the link is deleted, or another negative errno.
 */
CANOPEN_API int canopen_firmware_run(struct canopen_firmware *firmware, int64_t period_ns);

/**
 * canopen_firmware_event() - give the updater an event, in place of canopen_firmware_run()
 * @firmware: the updater
 * @event: each event that the application reads from the handle
 *
 * Return: 1 if it was a request for the updater, 0 if not, or a negative errno.
 */
CANOPEN_API int canopen_firmware_event(struct canopen_firmware *firmware,
				       const struct canopen_event *event);

#ifdef __cplusplus
}
#endif

#endif
