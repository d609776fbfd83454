/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of the device interface share. */
#ifndef CANOPEN_DEVICE_INTERNAL_H
#define CANOPEN_DEVICE_INTERNAL_H

#include <canopen/device.h>
#include <pthread.h>

#include "../fail.h"
#include "number.h"

#define NO_KEY (-1)

struct profile;

/* What the profiles on a handle need of its events. All zeros if it has none. */
struct event_needs {
	uint32_t types;
	uint32_t queue_size;
};

struct canopen_device {
	int fd;
	bool read_only;
	pthread_mutex_t names_lock;	/* guards the two below */
	struct canopen_dictionary *names;
	uint32_t names_generation;

	pthread_mutex_t sharing_lock;	/* guards the four below */
	struct profile *profiles;	/* a list, oldest first */
	struct event_needs needs;
	struct canopen_filter filter;	/* the application's own */
	uint32_t queue_size;		/* as the kernel has it */
};

/* Gives the handle the events of @needs, besides those that the application has asked for. */
int canopen_device_set_needs_locked(struct canopen_device *device, struct event_needs needs);

/* As canopen_fail(), with the entry in front of the message unless it is NO_KEY. */
__attribute__((cold, format(printf, 3, 4)))
int canopen_fail_key(int error, int key, const char *format, ...);

/* Returns 0 for a key that could name an entry. */
int canopen_check_key(int key);

/*
 * Turns errno, after a refused system call, into the thread's message. @keys are those of the
 * call's records, so that the message can name the one at fault.
 */
int canopen_device_fail(struct canopen_device *device, const int *keys, size_t count);

/* ioctl() with that message. @key is the entry concerned, or NO_KEY. */
int canopen_device_call(struct canopen_device *device, unsigned long request, const void *argument,
			int key);

int canopen_device_format(struct canopen_device *device, int key, struct number_format *format);

/* Converts @number for an entry. Returns its size, with the bus's bytes at *@bytes. */
int canopen_device_encode(struct canopen_device *device, int key, struct number number,
			  uint64_t *bytes);

/* One record for the kernel. A short one needs no allocation. */
struct record {
	struct canopen_value *value;
	size_t space;
	struct canopen_value small[17];
};

/* With NULL for @data, makes @size bytes of room. */
int canopen_record_init(struct record *record, int key, const void *data, size_t size);
void canopen_record_release(struct record *record);

/* Fills the record at @value, and returns the bytes that it takes. */
size_t canopen_record_fill(struct canopen_value *value, int key, const void *data, size_t size);

static inline void *record_data(struct canopen_value *value)
{
	return (char *)value + offsetof(struct canopen_value, data);
}

/* Reads the present value, or with a @token the one that a request offers. */
ssize_t canopen_device_read(struct canopen_device *device, int key, uint64_t token, void *data,
			    size_t size);

#endif
