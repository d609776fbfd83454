// SPDX-License-Identifier: LGPL-2.1-or-later
/* Opening a node, and explaining the calls that it refuses. */
#include <canopen/event.h>
#include <fcntl.h>
#include <limits.h>
#include <net/if.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "device.h"

int canopen_fail_key(int error, int key, const char *format, ...)
{
	char cause[CANOPEN_MESSAGE_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);
	if (key == NO_KEY)
		return canopen_fail(error, "%s", cause);
	canopen_fail(error, "%04X:%02X: %s", CANOPEN_KEY_INDEX(key), CANOPEN_KEY_SUBINDEX(key),
		     cause);
	canopen_fail_details(key, 0);
	return -error;
}

int canopen_check_key(int key)
{
	if (key < 0)
		errno = -key;
	else if (key > (int)CANOPEN_KEY(0xffff, 0xff))
		return canopen_fail(EINVAL, "%#x is no key: use CANOPEN_KEY(index, subindex)", key);
	return key < 0 ? key : 0;
}

/* For the errors that the kernel does not explain itself. */
static const char *plain_cause(int error)
{
	switch (error) {
	case ENODEV:
		return "the link has been deleted";
	case EBADF:
		return "the device is open read-only";
	case ENOENT:
		return "no such entry in the dictionary";
	case ESTALE:
		return "the request has timed out or was withdrawn";
	case EINTR:
		return "interrupted by a signal";
	default:
		return strerror(error);
	}
}

int canopen_device_fail(struct canopen_device *device, const int *keys, size_t count)
{
	struct canopen_failure failure = {};
	int error = errno, key = count == 1 ? keys[0] : NO_KEY;
	const char *cause = plain_cause(error);
	uint32_t abort_code = 0;

	if (error != EINTR && !ioctl(device->fd, CANOPEN_IOC_GET_FAILURE, &failure) &&
	    (int)failure.error == error && failure.message[0]) {
		int ours = failure.record < count ? keys[failure.record] : key;
		int named = NO_KEY;

		failure.message[sizeof(failure.message) - 1] = '\0';
		if (failure.cause_offset)
			named = CANOPEN_KEY(failure.index, failure.subindex);
		/* A failure about some other entry is that of another thread. */
		if (named == NO_KEY || ours == NO_KEY || named == ours) {
			cause = failure.message + strnlen(failure.message, failure.cause_offset);
			abort_code = failure.abort_code;
			key = named == NO_KEY ? ours : named;
		}
	}
	canopen_fail_key(error, key, "%s", cause);
	canopen_fail_details(key, abort_code);
	return -error;
}

int canopen_device_call(struct canopen_device *device, unsigned long request, const void *argument,
			int key)
{
	int result = ioctl(device->fd, request, argument);

	return result < 0 ? canopen_device_fail(device, &key, 1) : result;
}

static int fail_absent(const char *path, const char *link)
{
	if (!if_nametoindex(link))
		return canopen_fail_no_link(ENOENT, link);
	return canopen_fail(ENOENT, "%s: no such device; is %s a link of type canopen? %s", path,
			    link, "'canopen show' lists those");
}

static int open_path(const char *name, bool read_only)
{
	const char *slash = strrchr(name, '/');
	char path[PATH_MAX];
	int fd;

	if (!*name)
		return canopen_fail(EINVAL, "the device's name is empty");
	if (snprintf(path, sizeof(path), "%s%s", slash ? "" : "/dev/", name) >= (int)sizeof(path))
		return canopen_fail(ENAMETOOLONG, "the device's name is too long");
	fd = open(path, (read_only ? O_RDONLY : O_RDWR) | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	if (fd >= 0)
		return fd;
	if (errno == ENOENT)
		return fail_absent(path, slash ? slash + 1 : name);
	if (errno == EACCES)
		return canopen_fail(EACCES, "%s: permission denied; %s", path,
				    "run as root, or join the group that owns the device");
	if (errno == EUSERS)
		return canopen_fail(EUSERS, "%s: it is open %d times already", path,
				    CANOPEN_FILES_MAX);
	return canopen_fail(errno, "%s: %m", path);
}

/* A new file gets all events, which would cost a control loop time and fill its queue. */
static int silence(struct canopen_device *device, const char *name)
{
	struct canopen_event events[16];
	struct canopen_info info;
	int result;

	if (ioctl(device->fd, CANOPEN_IOC_GET_INFO, &info) && errno != ENODEV)
		return canopen_fail(ENOTTY, "%s: not a CANopen device", name);
	result = canopen_subscribe(device, 0);
	while (!result && read(device->fd, events, sizeof(events)) > 0)
		;
	return result;
}

struct canopen_device *canopen_open(const char *name, unsigned int flags)
{
	struct canopen_device *device;
	int result;

	if (flags & ~CANOPEN_OPEN_READ_ONLY) {
		canopen_fail(EINVAL, "unknown flags %#x", flags);
		return NULL;
	}
	device = calloc(1, sizeof(*device));
	if (!device) {
		canopen_fail_memory();
		return NULL;
	}
	pthread_mutex_init(&device->names_lock, NULL);
	pthread_mutex_init(&device->sharing_lock, NULL);
	device->queue_size = CANOPEN_QUEUE_DEFAULT;
	device->read_only = flags & CANOPEN_OPEN_READ_ONLY;
	device->fd = open_path(name, device->read_only);
	result = device->fd < 0 ? device->fd : silence(device, name);
	if (result) {
		canopen_close(device);
		errno = -result;
		return NULL;
	}
	return device;
}

void canopen_close(struct canopen_device *device)
{
	if (!device)
		return;
	if (device->fd >= 0)
		close(device->fd);
	canopen_dictionary_free(device->names);
	pthread_mutex_destroy(&device->names_lock);
	pthread_mutex_destroy(&device->sharing_lock);
	free(device);
}

int canopen_fd(const struct canopen_device *device)
{
	return device->fd;
}

int canopen_get_info(struct canopen_device *device, struct canopen_info *info)
{
	return canopen_device_call(device, CANOPEN_IOC_GET_INFO, info, NO_KEY);
}
