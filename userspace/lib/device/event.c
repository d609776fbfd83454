// SPDX-License-Identifier: LGPL-2.1-or-later
/* Events, claims and replies. */
#include <canopen/event.h>
#include <limits.h>
#include <linux/canopen_protocol.h>
#include <poll.h>
#include <sys/param.h>
#include <unistd.h>

#include "clock.h"
#include "device.h"

/* Keeps sums of times from overflowing, in a 32-bit time_t too. */
#define LONGEST_WAIT_NS	(INT32_MAX * NS_PER_S)

/* The kernel has one filter for a handle, which must serve the application and every profile. */
static int apply_filter(struct canopen_device *device, struct canopen_filter filter,
			struct event_needs needs)
{
	bool well_formed = !filter.last_index || filter.first_index <= filter.last_index;
	int result;

	/* A malformed range stays as it is, for the kernel to refuse. */
	if (needs.types & CANOPEN_EVENT_BIT(CANOPEN_EVENT_WRITE) && well_formed) {
		filter.first_index = MIN(filter.first_index, CANOPEN_INDEX_PROFILE);
		if (filter.last_index)
			filter.last_index = MAX(filter.last_index, CANOPEN_INDEX_PROFILE_LAST);
	}
	filter.types |= needs.types;
	if ((filter.queue_size ?: device->queue_size) < needs.queue_size)
		filter.queue_size = needs.queue_size;

	result = canopen_device_call(device, CANOPEN_IOC_SET_FILTER, &filter, NO_KEY);
	if (!result && filter.queue_size)
		device->queue_size = filter.queue_size;
	return result;
}

int canopen_device_set_needs_locked(struct canopen_device *device, struct event_needs needs)
{
	int result = apply_filter(device, device->filter, needs);

	if (!result)
		device->needs = needs;
	return result;
}

int canopen_set_filter(struct canopen_device *device, const struct canopen_filter *filter)
{
	int result;

	if (!filter)
		return canopen_fail(EFAULT, "the filter is NULL");
	pthread_mutex_lock(&device->sharing_lock);
	result = apply_filter(device, *filter, device->needs);
	if (!result) {
		device->filter = *filter;
		/* Setting the length again could lose queued events. */
		device->filter.queue_size = 0;
	}
	pthread_mutex_unlock(&device->sharing_lock);
	return result;
}

int canopen_subscribe(struct canopen_device *device, uint32_t types)
{
	const struct canopen_filter filter = { .types = types };

	return canopen_set_filter(device, &filter);
}

/* Returns as poll() does. A negative deadline never comes. */
static int wait_readable(int fd, int64_t deadline_ns)
{
	struct pollfd watch = { .fd = fd, .events = POLLIN };
	struct timespec left = {};
	int64_t left_ns;

	if (deadline_ns < 0)
		return ppoll(&watch, 1, NULL, NULL);
	left_ns = deadline_ns - now_ns();
	if (left_ns > 0) {
		left.tv_sec = left_ns / NS_PER_S;
		left.tv_nsec = left_ns % NS_PER_S;
	}
	return ppoll(&watch, 1, &left, NULL);
}

int canopen_read_events(struct canopen_device *device, struct canopen_event *events,
			unsigned int count, int64_t timeout_ns)
{
	bool limited = timeout_ns > 0 && timeout_ns < LONGEST_WAIT_NS;
	int64_t deadline_ns = limited ? now_ns() + timeout_ns : -1;
	ssize_t result;

	if (!count)
		return canopen_fail(EINVAL, "no room for an event");
	if (count > CANOPEN_QUEUE_MAX)
		count = CANOPEN_QUEUE_MAX;
	/* Another thread may take the events that woke this one. */
	do {
		result = timeout_ns ? wait_readable(device->fd, deadline_ns) : 1;
		if (result > 0)
			result = read(device->fd, events, count * sizeof(*events));
		if (result >= 0)
			return result / sizeof(*events);
		if (errno != EAGAIN)
			return canopen_device_fail(device, NULL, 0);
	} while (timeout_ns);
	return 0;
}

int canopen_claim(struct canopen_device *device, int key, unsigned int flags, uint32_t timeout_ms)
{
	const struct canopen_claim claim = {
		.index = CANOPEN_KEY_INDEX(key),
		.subindex = CANOPEN_KEY_SUBINDEX(key),
		.flags = flags,
		.timeout_ms = timeout_ms,
	};

	if (claim.flags != flags)
		return canopen_fail(EINVAL, "unknown flags %#x", flags);
	return canopen_check_key(key) ?:
	       canopen_device_call(device, CANOPEN_IOC_CLAIM, &claim, key);
}

/* Returns the key of a request of the given type. */
static int request_key(const struct canopen_event *request, unsigned int type)
{
	if (request->type != type || !request->token)
		return canopen_fail(EINVAL, "the event is no %s request",
				    type == CANOPEN_EVENT_UPLOAD ? "upload" : "download");
	return CANOPEN_KEY(request->object.index, request->object.subindex);
}

ssize_t canopen_read_offer(struct canopen_device *device, const struct canopen_event *request,
			   void *data, size_t size)
{
	bool is_piece = request->type == CANOPEN_EVENT_STREAM_DATA ||
			request->type == CANOPEN_EVENT_STREAM_END;
	int key = request_key(request, is_piece ? request->type : CANOPEN_EVENT_DOWNLOAD);

	return canopen_device_read(device, key, request->token, data, size);
}

int canopen_reply(struct canopen_device *device, const struct canopen_event *request,
		  uint32_t abort_code)
{
	const struct canopen_reply reply = { .token = request->token, .abort_code = abort_code };

	if (!request->token)
		return canopen_fail(EINVAL, "the event is no request");
	return canopen_device_call(device, CANOPEN_IOC_REPLY, &reply, NO_KEY);
}

int canopen_reply_value(struct canopen_device *device, const struct canopen_event *request,
			const void *data, size_t size)
{
	struct canopen_reply reply = { .token = request->token };
	int key = request_key(request, CANOPEN_EVENT_UPLOAD);
	struct record record;
	int result = canopen_record_init(&record, key, data, size);

	if (result)
		return result;
	reply.value = (uintptr_t)record.value;
	reply.size = record.space;
	result = canopen_device_call(device, CANOPEN_IOC_REPLY, &reply, key);
	canopen_record_release(&record);
	return result;
}

static int reply_number(struct canopen_device *device, const struct canopen_event *request,
			struct number number)
{
	int key = request_key(request, CANOPEN_EVENT_UPLOAD);
	uint64_t bytes;
	int size = canopen_device_encode(device, key, number, &bytes);

	return size < 0 ? size : canopen_reply_value(device, request, &bytes, size);
}

int canopen_reply_int(struct canopen_device *device, const struct canopen_event *request,
		      int64_t value)
{
	return reply_number(device, request, NUMBER_INT(value));
}

int canopen_reply_uint(struct canopen_device *device, const struct canopen_event *request,
		       uint64_t value)
{
	return reply_number(device, request, NUMBER_UINT(value));
}

int canopen_reply_real(struct canopen_device *device, const struct canopen_event *request,
		       double value)
{
	return reply_number(device, request, NUMBER_REAL(value));
}
