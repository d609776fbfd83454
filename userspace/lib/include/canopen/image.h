/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The process image: the values of a control loop, exchanged once a cycle. */
#ifndef CANOPEN_IMAGE_H
#define CANOPEN_IMAGE_H

#include <canopen/device.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * DOC: Process image
 *
 * Add the numbers that the loop reads (inputs) and writes (outputs), keep the slot of each, and
 * start the image. From then on nothing is allocated, and only canopen_image_cycle() makes a
 * system call.
 *
 * Mistakes are not lost when they go unchecked. A failed add makes canopen_image_start() fail.
 * A value that its output cannot hold makes every commit fail until that output is set anew. A
 * get or set on a slot that does not exist, or has the wrong type, makes the next commit fail.
 */
struct canopen_image;

/**
 * canopen_image_new() - make an empty image
 * @device: the handle, which must outlive the image. It can start one image in its life.
 *
 * Return: the image, or NULL.
 */
CANOPEN_API struct canopen_image *canopen_image_new(struct canopen_device *device);

/**
 * canopen_image_free() - free an image; its outputs stay taken until the handle is closed
 * @image: the image, or NULL
 */
CANOPEN_API void canopen_image_free(struct canopen_image *image);

/**
 * canopen_image_add_input() - add a number that the application reads, such as a target
 * @image: an image that has not started
 * @key: the entry, whether or not a PDO maps it
 *
 * Return: its slot, the same if it is added twice, or a negative errno.
 */
CANOPEN_API int canopen_image_add_input(struct canopen_image *image, int key);

/**
 * canopen_image_add_output() - add a number that the application writes, such as a position
 * @image: an image that has not started
 * @key: the entry, whether or not a PDO maps it
 *
 * Return: its slot, the same if it is added twice, or a negative errno.
 */
CANOPEN_API int canopen_image_add_output(struct canopen_image *image, int key);

/**
 * canopen_image_start() - map the image and take a first snapshot
 * @image: the image. Its outputs start from the node's present values.
 *
 * Return: 0, -EBUSY if another image has one of the outputs, or another negative errno.
 */
CANOPEN_API int canopen_image_start(struct canopen_image *image);

/**
 * canopen_image_cycle() - commit the outputs, wait, and take a snapshot, in one system call
 * @image: a started image
 * @wake: what to wait for: %CANOPEN_WAKE_SYNC, a SYNC since the last snapshot;
 *	%CANOPEN_WAKE_INPUTS, any newer snapshot, so also a SYNC or a change of state;
 *	%CANOPEN_WAKE_EVENT, events to read. 0 does not wait.
 * @timeout_ns: the longest wait, 0 for none, or %CANOPEN_FOREVER
 *
 * The commit feeds the watchdog. A snapshot is taken after a timeout too.
 *
 * Return: the bits of @wake that hold, 0 after the timeout, -ERANGE if an output was refused and
 * nothing was committed, -EBADMSG if stray writes spoiled the mapping, -EINTR after a signal
 * handler, -ENODEV once the link is deleted, -ESTALE once the dictionary of a read-only handle is
 * replaced, or another negative errno.
 */
CANOPEN_API int canopen_image_cycle(struct canopen_image *image, unsigned int wake,
				    int64_t timeout_ns);

/**
 * canopen_image_commit() - publish all the outputs at once, with no system call
 * @image: a started image
 *
 * The node takes the commit before it handles its next frame or timer. Should it refuse a value,
 * only the next canopen_image_cycle() and the node's counters say so.
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_image_commit(struct canopen_image *image);

/**
 * canopen_image_snapshot() - take the newest inputs, with no system call
 * @image: a started image
 *
 * Return: %CANOPEN_WAKE_INPUTS if they are newer than the last snapshot, with
 * %CANOPEN_WAKE_SYNC if a SYNC came; 0 if not; -ENODEV or -ESTALE as for canopen_image_cycle().
 */
CANOPEN_API int canopen_image_snapshot(struct canopen_image *image);

/**
 * canopen_image_status() - get the snapshot's cycle, time, NMT state and count of resets
 * @image: the image
 *
 * Return: an address that stays the same until the image is freed.
 */
CANOPEN_API const struct canopen_inputs *canopen_image_status(const struct canopen_image *image);

/**
 * canopen_image_missed() - count the cycles that the application did not see
 * @image: the image
 *
 * A commit that came after its SYNC is counted in the status, as &canopen_inputs.late.
 *
 * Return: how many SYNCs fell between the last two snapshots, beyond the first.
 */
CANOPEN_API uint64_t canopen_image_missed(const struct canopen_image *image);

/**
 * canopen_image_get_int() - get an integer from the snapshot, or an output as last set
 * @image: a started image
 * @slot: an integer or boolean
 *
 * Return: the value. An UNSIGNED64 above INT64_MAX wraps round.
 */
CANOPEN_API int64_t canopen_image_get_int(struct canopen_image *image, int slot);

/**
 * canopen_image_get_uint() - as canopen_image_get_int(), for an unsigned type
 * @image: a started image
 * @slot: an integer or boolean
 *
 * Return: the value. A negative one wraps round.
 */
CANOPEN_API uint64_t canopen_image_get_uint(struct canopen_image *image, int slot);

/**
 * canopen_image_get_real() - as canopen_image_get_int(), for a number of any type
 * @image: a started image
 * @slot: the slot
 *
 * Return: the value.
 */
CANOPEN_API double canopen_image_get_real(struct canopen_image *image, int slot);

/**
 * canopen_image_set_int() - set an output of any type for the next commit
 * @image: a started image
 * @slot: an output
 * @value: never truncated
 *
 * Return: 0, -ERANGE if the type cannot hold it, or -EINVAL.
 */
CANOPEN_API int canopen_image_set_int(struct canopen_image *image, int slot, int64_t value);

/**
 * canopen_image_set_uint() - as canopen_image_set_int(), up to the greatest UNSIGNED64
 * @image: a started image
 * @slot: an output
 * @value: never truncated
 *
 * Return: 0, -ERANGE or -EINVAL.
 */
CANOPEN_API int canopen_image_set_uint(struct canopen_image *image, int slot, uint64_t value);

/**
 * canopen_image_set_real() - set a REAL32 or REAL64 output for the next commit
 * @image: a started image
 * @slot: an output
 * @value: rounded to the type
 *
 * Return: 0, -ERANGE or -EINVAL.
 */
CANOPEN_API int canopen_image_set_real(struct canopen_image *image, int slot, double value);

#ifdef __cplusplus
}
#endif

#endif
