/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Events, and the requests that claimed entries make. */
#ifndef CANOPEN_EVENT_H
#define CANOPEN_EVENT_H

#include <canopen/device.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * canopen_subscribe() - choose which events this handle gets
 * @device: the handle
 * @types: CANOPEN_EVENT_BIT() of each type, or %CANOPEN_EVENTS_ALL
 *
 * Requests and overflows need no subscription. The events that the handle's profiles need come
 * as well.
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_subscribe(struct canopen_device *device, uint32_t types);

/**
 * canopen_set_filter() - as canopen_subscribe(), with a queue length and a range of objects
 * @device: the handle
 * @filter: replaces the present one. While the handle has profiles, it is widened to their
 *	events, objects and queue length.
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_set_filter(struct canopen_device *device,
				   const struct canopen_filter *filter);

/**
 * canopen_read_events() - take events from the queue, waiting for the first
 * @device: the handle
 * @events: receives them, oldest first
 * @count: the room at @events, at least 1
 * @timeout_ns: the longest wait, 0 for none, or %CANOPEN_FOREVER
 *
 * Return: how many, 0 after the timeout, -EINTR after a signal, -ENODEV once the link is
 * deleted, or another negative errno.
 */
CANOPEN_API int canopen_read_events(struct canopen_device *device, struct canopen_event *events,
				    unsigned int count, int64_t timeout_ns);

/**
 * canopen_claim() - make SDO access to an entry wait for this handle's reply
 * @device: the handle, which gets %CANOPEN_EVENT_UPLOAD and %CANOPEN_EVENT_DOWNLOAD
 * @key: the entry
 * @flags: %CANOPEN_CLAIM_UPLOAD, %CANOPEN_CLAIM_DOWNLOAD, and the others that
 *	&struct canopen_claim lists; 0 ends the claim
 * @timeout_ms: how long a client waits before it gets an abort; 0 for 250
 *
 * Return: 0, -EBUSY if another handle has claimed the entry, or another negative errno.
 */
CANOPEN_API int canopen_claim(struct canopen_device *device, int key, unsigned int flags,
			      uint32_t timeout_ms);

/**
 * canopen_read_offer() - read the value that a download request offers
 * @device: the handle
 * @request: the %CANOPEN_EVENT_DOWNLOAD, which itself holds a value of up to 8 bytes, or a
 *	%CANOPEN_EVENT_STREAM_DATA or %CANOPEN_EVENT_STREAM_END
 * @data: receives up to @size bytes
 * @size: the room at @data; the request's ``object.size`` is enough
 *
 * Return: the value's whole length, -ESTALE if the request has ended, or another errno.
 */
CANOPEN_API ssize_t canopen_read_offer(struct canopen_device *device,
				       const struct canopen_event *request, void *data,
				       size_t size);

/**
 * canopen_reply() - accept or refuse a request
 * @device: the handle
 * @request: the event
 * @abort_code: 0 accepts, and for an upload sends the present value; else what the client gets
 *
 * Return: 0, -ESTALE if the request timed out or was withdrawn, or another negative errno.
 */
CANOPEN_API int canopen_reply(struct canopen_device *device, const struct canopen_event *request,
			      uint32_t abort_code);

/**
 * canopen_reply_value() - answer an upload request with a value, which is also written
 * @device: the handle
 * @request: the %CANOPEN_EVENT_UPLOAD
 * @data: the value, as for canopen_write()
 * @size: its length
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_reply_value(struct canopen_device *device,
				    const struct canopen_event *request, const void *data,
				    size_t size);

/**
 * canopen_reply_int() - as canopen_reply_value(), converting as canopen_write_int() does
 * @device: the handle
 * @request: the %CANOPEN_EVENT_UPLOAD
 * @value: the value
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_reply_int(struct canopen_device *device,
				  const struct canopen_event *request, int64_t value);

/**
 * canopen_reply_uint() - as canopen_reply_value(), converting as canopen_write_uint() does
 * @device: the handle
 * @request: the %CANOPEN_EVENT_UPLOAD
 * @value: the value
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_reply_uint(struct canopen_device *device,
				   const struct canopen_event *request, uint64_t value);

/**
 * canopen_reply_real() - as canopen_reply_value(), converting as canopen_write_real() does
 * @device: the handle
 * @request: the %CANOPEN_EVENT_UPLOAD
 * @value: the value
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_reply_real(struct canopen_device *device,
				   const struct canopen_event *request, double value);

#ifdef __cplusplus
}
#endif

#endif
