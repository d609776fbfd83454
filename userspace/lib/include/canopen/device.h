/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An open node: its values, errors, watchdog and state. */
#ifndef CANOPEN_DEVICE_H
#define CANOPEN_DEVICE_H

#include <canopen/api.h>
#include <linux/canopen.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * DOC: Keys
 *
 * An ``int key`` names one entry of the dictionary. It comes from CANOPEN_KEY(index, subindex)
 * or from canopen_find(). A call that is given a negative key returns it and keeps the message,
 * so the result of canopen_find() can be passed on unchecked.
 */
#define CANOPEN_KEY_INDEX(key)		((uint16_t)((key) >> 8))
#define CANOPEN_KEY_SUBINDEX(key)	((uint8_t)(key))

/* A timeout that never runs out. A timeout of 0 does not wait. */
#define CANOPEN_FOREVER			(-1)

#define CANOPEN_OPEN_READ_ONLY		0x01

struct canopen_device;

/**
 * canopen_open() - open a node
 * @name: the link's name, such as "canopen0", or the path of its device
 * @flags: 0, or %CANOPEN_OPEN_READ_ONLY to watch only
 *
 * The handle gets no events until canopen_subscribe().
 *
 * Return: the handle, or NULL.
 */
CANOPEN_API struct canopen_device *canopen_open(const char *name, unsigned int flags);

/**
 * canopen_close() - close a node, after its images and batches have been freed
 * @device: the handle, or NULL
 *
 * Claims and roles end. A watchdog that this handle left armed trips.
 */
CANOPEN_API void canopen_close(struct canopen_device *device);

/**
 * canopen_fd() - get the descriptor, for poll() or an event loop
 * @device: the handle
 *
 * Return: a non-blocking descriptor that is readable while events wait. The handle owns it.
 */
CANOPEN_API int canopen_fd(const struct canopen_device *device);

/**
 * canopen_get_info() - get the node-ID, the NMT state and the like
 * @device: the handle
 * @info: filled in
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_get_info(struct canopen_device *device, struct canopen_info *info);

/**
 * canopen_find() - find an entry by number or name
 * @device: the handle
 * @object: "6041" or "1018:01" in hex, a name, or "object name.entry name"
 *
 * Names match as in canopen_dictionary_lookup(). The search allocates memory and takes a lock:
 * find an entry once, outside the control loop.
 *
 * Return: the key, -ENOENT, -ENOTUNIQ if several entries have the name, or another errno.
 */
CANOPEN_API int canopen_find(struct canopen_device *device, const char *object);

/**
 * canopen_get_entry() - describe an entry
 * @device: the handle
 * @key: the entry
 * @entry: filled in
 *
 * Return: 0, -ENOENT or another negative errno.
 */
CANOPEN_API int canopen_get_entry(struct canopen_device *device, int key,
				  struct canopen_entry_info *entry);

struct canopen_notes;

/**
 * canopen_get_notes() - get an entry's unit, the names of its values and bits, and other notes
 * @device: the handle
 * @key: the entry
 *
 * The notes are blank unless the module has CANOPEN_FEATURE_NOTES.
 *
 * Return: a &struct canopen_notes to free(), or NULL with errno set.
 */
CANOPEN_API struct canopen_notes *canopen_get_notes(struct canopen_device *device, int key);

/**
 * canopen_get_entry_at() - describe an entry by its place in the sorted dictionary
 * @device: the handle
 * @position: from 0
 * @entry: filled in
 *
 * Return: the entry's key, -ENOENT past the last one, or another negative errno.
 */
CANOPEN_API int canopen_get_entry_at(struct canopen_device *device, unsigned int position,
				     struct canopen_entry_info *entry);

/**
 * canopen_read() - read a value of any type, as the bytes that the bus would carry
 * @device: the handle
 * @key: the entry
 * @data: receives up to @size bytes; no NUL is added
 * @size: the room at @data; 0 only asks for the length
 *
 * Return: the value's whole length, which may exceed @size, or a negative errno.
 */
CANOPEN_API ssize_t canopen_read(struct canopen_device *device, int key, void *data, size_t size);

/**
 * canopen_read_int() - read an integer or boolean of any width
 * @device: the handle
 * @key: the entry
 * @value: receives it
 *
 * Return: 0, -EINVAL for another type, -ERANGE if @value cannot hold it, or another errno.
 */
CANOPEN_API int canopen_read_int(struct canopen_device *device, int key, int64_t *value);

/**
 * canopen_read_uint() - as canopen_read_int(), for a value that is not negative
 * @device: the handle
 * @key: the entry
 * @value: receives it
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_read_uint(struct canopen_device *device, int key, uint64_t *value);

/**
 * canopen_read_real() - read a number of any type as a double
 * @device: the handle
 * @key: the entry
 * @value: receives it
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_read_real(struct canopen_device *device, int key, double *value);

/**
 * canopen_write() - write a value of any type, as the bytes that the bus would carry
 * @device: the handle
 * @key: the entry, which may be read-only on the bus
 * @data: the value
 * @size: its length; for a number, exactly that of its type
 *
 * Every accepted write feeds the watchdog, if this handle armed it.
 *
 * Return: 0, or a negative errno as listed for &struct canopen_value.
 */
CANOPEN_API int canopen_write(struct canopen_device *device, int key, const void *data,
			      size_t size);

/**
 * canopen_write_int() - write an integer to a number of any type
 * @device: the handle
 * @key: the entry
 * @value: never truncated
 *
 * Return: 0, -ERANGE if the type or the limits refuse it, or another negative errno.
 */
CANOPEN_API int canopen_write_int(struct canopen_device *device, int key, int64_t value);

/**
 * canopen_write_uint() - as canopen_write_int(), up to the greatest UNSIGNED64
 * @device: the handle
 * @key: the entry
 * @value: never truncated
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_write_uint(struct canopen_device *device, int key, uint64_t value);

/**
 * canopen_write_real() - write a REAL32 or REAL64
 * @device: the handle
 * @key: the entry
 * @value: rounded to the type
 *
 * Return: 0, -EINVAL for another type, -ERANGE, or another negative errno.
 */
CANOPEN_API int canopen_write_real(struct canopen_device *device, int key, double value);

/**
 * canopen_emcy_raise() - begin an error of the application, and send its EMCY
 * @device: the handle
 * @code: the EMCY code, from 0100h
 * @error_register: CANOPEN_ERROR_* bits beyond those that @code implies
 * @data: the manufacturer's five bytes, or NULL for zeros
 *
 * Return: 0, also if the error was active already, or a negative errno.
 */
CANOPEN_API int canopen_emcy_raise(struct canopen_device *device, uint16_t code,
				   uint8_t error_register, const uint8_t *data);

/**
 * canopen_emcy_clear() - end an error of the application
 * @device: the handle
 * @code: its EMCY code, or 0 for all of them
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_emcy_clear(struct canopen_device *device, uint16_t code);

/**
 * canopen_emcy_submit() - begin or end an error, with full control of the frame
 * @device: the handle
 * @emcy: may ask for an exact error register, or give data to the frame that ends an error
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_emcy_submit(struct canopen_device *device, const struct canopen_emcy *emcy);

/**
 * canopen_watchdog_arm() - have the node tell the bus if this application dies or stalls
 * @device: the handle; each of its writes and image commits feeds the watchdog
 * @timeout_us: trip after this long without a feed; 0 for no limit
 * @syncs: trip when this many SYNCs pass without a feed; 0 for no limit
 * @flags: 0 to go pre-operational on a trip, or %CANOPEN_WATCHDOG_STOP
 *
 * Arming also ends an earlier trip.
 *
 * Return: 0, -EBUSY if another handle holds the watchdog, or another negative errno.
 */
CANOPEN_API int canopen_watchdog_arm(struct canopen_device *device, uint32_t timeout_us,
				     uint32_t syncs, unsigned int flags);

/**
 * canopen_watchdog_feed() - feed the watchdog without writing a value
 * @device: the handle that armed it
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_watchdog_feed(struct canopen_device *device);

/**
 * canopen_watchdog_disarm() - switch the watchdog off, before an orderly exit
 * @device: the handle that armed it
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_watchdog_disarm(struct canopen_device *device);

/**
 * canopen_nmt() - obey an NMT command as if the master had sent it
 * @device: the handle
 * @command: the command
 *
 * Return: 0, -ENETDOWN while the link is down, -EBUSY if the node cannot obey, or another errno.
 */
CANOPEN_API int canopen_nmt(struct canopen_device *device, enum canopen_nmt_command command);

/**
 * canopen_trigger_tpdo() - raise an event for a TPDO, though nothing in it changed
 * @device: the handle
 * @number: from 1
 *
 * Return: 0, -ENOENT, -EBUSY if it cannot be sent now, or another negative errno.
 */
CANOPEN_API int canopen_trigger_tpdo(struct canopen_device *device, unsigned int number);

/**
 * canopen_set_change_mask() - choose which changes of an entry send the TPDOs that map it
 * @device: the handle
 * @key: the entry
 * @mask: the bits that count; 0 turns send-on-change off
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_set_change_mask(struct canopen_device *device, int key, uint64_t mask);

/**
 * canopen_set_roles() - take on duties, or drop them
 * @device: the handle
 * @roles: all the &enum canopen_role bits that the handle is to have. With
 *	%CANOPEN_ROLE_HOLD_BOOT, subscribe to %CANOPEN_EVENT_RESET and answer each such event
 *	with canopen_ready().
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_set_roles(struct canopen_device *device, unsigned int roles);

/**
 * canopen_ready() - stop holding the boot-up frame back
 * @device: the handle
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_ready(struct canopen_device *device);

#ifdef __cplusplus
}
#endif

#endif
