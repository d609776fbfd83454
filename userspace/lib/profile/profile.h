/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The layer under every device profile.
 *
 * The kernel gives a handle one filter, one queue of events and one set of claims, and a node one
 * list of errors. Several profiles may share them, so a profile never sets the filter, reads
 * events or ends an error by itself. It embeds a struct profile, describes itself in a struct
 * profile_type, and joins the handle.
 */
#ifndef CANOPEN_PROFILE_INTERNAL_H
#define CANOPEN_PROFILE_INTERNAL_H

#include <endian.h>
#include <linux/canopen_protocol.h>
#include <stddef.h>

#include "device/clock.h"
#include "device/device.h"

#define profile_owner(profile, type)	((type *)((char *)(profile) - offsetof(type, base)))

/* As in the low word of a device type. */
enum profile_number {
	PROFILE_IO = 401,
	PROFILE_DRIVE = 402,
	PROFILE_ENCODER = 406,
};

/**
 * struct profile_type - what the layer needs to know of a profile
 * @needs: its events, and the least length of their queue
 * @event: takes an event. Returns 1 for a request that it has answered, 0, or a negative errno.
 * @step: advances by @elapsed_ns. Returns a negative errno, or bits of news for the application.
 * @timeout: the longest time from its latest step to the next, or CANOPEN_FOREVER; may be NULL
 * @fail: makes the hardware safe, because the handle's events cannot be read; may be NULL
 * @has_error: whether it reports the error with this EMCY code at present
 * @release: ends its claims, and whatever else it has set on entries
 */
struct profile_type {
	struct event_needs needs;
	int (*event)(struct profile *profile, const struct canopen_event *event);
	int (*step)(struct profile *profile, int64_t elapsed_ns);
	int64_t (*timeout)(const struct profile *profile);
	void (*fail)(struct profile *profile, int result);
	bool (*has_error)(const struct profile *profile, uint16_t code);
	void (*release)(struct profile *profile);
};

struct profile {
	const struct profile_type *type;
	struct canopen_device *device;
	struct profile *next;
	unsigned int index_offset;	/* from 6000h to its logical device */

	/* The loop's. */
	int64_t period_ns;	/* 0 until the application runs this profile */
	int64_t stepped_ns;	/* 0 until the loop steps it */
	int news;		/* from steps, not yet returned to the application */
	bool stepped_by_application;
	bool failed;		/* in this turn */
};

/* profile.c */
int canopen_profile_join(struct profile *profile, const struct profile_type *type,
			 struct canopen_device *device);

/* Also after a failure to join. Leaves errno and the thread's latest failure as they are. */
void canopen_profile_leave(struct profile *profile);

/* Ends an error unless a profile of the handle, this one included, still has it. */
int canopen_profile_end_error(struct profile *profile, uint16_t code);

/* Writes up to CANOPEN_BATCH_MAX records from profile_record(). Even none feed the watchdog. */
int canopen_profile_write(struct profile *profile, const struct canopen_value *records,
			  size_t count);

/*
 * Copies an application's hardware structure, which begins with its size in a uint32_t, to the
 * @size bytes at @copy. Members that the application's release lacks become zero. @first_size is
 * the size in the structure's first release, and never changes.
 */
int canopen_profile_copy_hardware(void *copy, size_t size, const void *hardware, size_t first_size);

/* locate.c. The type that a logical device declares, 0 if none, or a negative errno. */
int64_t canopen_profile_device_type(struct canopen_device *device, unsigned int index_offset);

/* The profile number of a logical device, 0 if it has none, or a negative errno. */
int canopen_profile_at(struct canopen_device *device, unsigned int index_offset);

/*
 * Sets @profile->index_offset, after joining. The logical device is the one that begins at
 * @first_index. If that is 0, it is the first with the profile @number, or else the one at 6000h.
 */
int canopen_profile_locate(struct profile *profile, int number, unsigned int first_index);

/* loop.c. One turn for all profiles of the handle. Returns @profile's news, or a negative errno. */
int canopen_profile_run(struct profile *profile, int64_t period_ns);

/* A step by the application's clock. Returns as canopen_profile_run() does. */
int canopen_profile_step(struct profile *profile, int64_t elapsed_ns);

static inline struct canopen_value profile_record(int key, unsigned int size, uint64_t bits,
						  unsigned int flags)
{
	return (struct canopen_value){
		.index = CANOPEN_KEY_INDEX(key),
		.subindex = CANOPEN_KEY_SUBINDEX(key),
		.flags = flags,
		.size = size,
		.number = htole64(bits),
	};
}

#endif
