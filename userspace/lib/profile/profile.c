// SPDX-License-Identifier: LGPL-2.1-or-later
/* How profiles share a handle: its filter, its claims, its writes and the node's errors. */
#include <sys/param.h>
#include <unistd.h>

#include "profile.h"

static int update_needs_locked(struct canopen_device *device)
{
	struct event_needs needs = {};

	for (const struct profile *each = device->profiles; each; each = each->next) {
		needs.types |= each->type->needs.types;
		needs.queue_size = MAX(needs.queue_size, each->type->needs.queue_size);
	}
	return canopen_device_set_needs_locked(device, needs);
}

/* Returns the pointer in the handle's list that points to @profile. NULL finds the list's end. */
static struct profile **find_link_locked(struct canopen_device *device,
					 const struct profile *profile)
{
	struct profile **link = &device->profiles;

	while (*link != profile)
		link = &(*link)->next;
	return link;
}

int canopen_profile_join(struct profile *profile, const struct profile_type *type,
			 struct canopen_device *device)
{
	int result;

	*profile = (struct profile){ .type = type, .device = device };
	pthread_mutex_lock(&device->sharing_lock);
	*find_link_locked(device, NULL) = profile;
	result = update_needs_locked(device);
	pthread_mutex_unlock(&device->sharing_lock);
	return result;
}

/* Whether another profile serves the same entries, as when one is made to replace the other. */
static bool has_twin_locked(const struct canopen_device *device, const struct profile *profile)
{
	for (const struct profile *each = device->profiles; each; each = each->next)
		if (each->type == profile->type && each->index_offset == profile->index_offset)
			return true;
	return false;
}

void canopen_profile_leave(struct profile *profile)
{
	struct canopen_device *device = profile->device;
	struct canopen_kept_failure earlier = {};
	int error = errno;

	/* The caller may not yet have reported the failure that brought it here. */
	canopen_keep_failure(&earlier, -EIO);

	pthread_mutex_lock(&device->sharing_lock);
	*find_link_locked(device, profile) = profile->next;
	if (!has_twin_locked(device, profile))
		profile->type->release(profile);
	update_needs_locked(device);
	pthread_mutex_unlock(&device->sharing_lock);

	canopen_fail_again(&earlier);
	errno = error;
}

int canopen_profile_end_error(struct profile *profile, uint16_t code)
{
	struct canopen_device *device = profile->device;
	bool lasts = false;
	int result;

	pthread_mutex_lock(&device->sharing_lock);
	for (const struct profile *each = device->profiles; each; each = each->next)
		lasts |= each->type->has_error(each, code);
	result = lasts ? 0 : canopen_emcy_clear(device, code);
	pthread_mutex_unlock(&device->sharing_lock);
	return result;
}

static __attribute__((cold, noinline)) int
fail_write(struct canopen_device *device, const struct canopen_value *records, size_t count)
{
	int keys[CANOPEN_BATCH_MAX];

	for (size_t i = 0; i < count; i++)
		keys[i] = CANOPEN_KEY(records[i].index, records[i].subindex);
	return canopen_device_fail(device, count ? keys : NULL, count);
}

int canopen_profile_write(struct profile *profile, const struct canopen_value *records,
			  size_t count)
{
	if (write(profile->device->fd, records, count * sizeof(*records)) < 0)
		return fail_write(profile->device, records, count);
	return 0;
}

int canopen_profile_copy_hardware(void *copy, size_t size, const void *hardware, size_t first_size)
{
	size_t given = hardware ? *(const uint32_t *)hardware : 0;

	if (given < first_size)
		return canopen_fail(EINVAL, "the hardware's size is not set");
	for (size_t i = size; i < given; i++)
		if (((const char *)hardware)[i])
			return canopen_fail(E2BIG, "the hardware needs a newer libcanopen");
	memset(copy, 0, size);
	memcpy(copy, hardware, MIN(size, given));
	return 0;
}
