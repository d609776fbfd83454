// SPDX-License-Identifier: LGPL-2.1-or-later
/* Requests to store entries: an application makes them, and the agent takes them. */
#include <canopen/store.h>

#include "device.h"
#include "requests.h"

static int explain_old_module(int result)
{
	if (result == -ENOTTY)
		return canopen_fail(EOPNOTSUPP, "the module is too old to store single entries");
	return result;
}

int canopen_store(struct canopen_device *device, const int *keys, size_t count)
{
	struct canopen_store store = { .count = count };

	if (!count || count > CANOPEN_STORE_MAX)
		return canopen_fail(EINVAL, "a request stores 1 to %d entries", CANOPEN_STORE_MAX);
	for (size_t i = 0; i < count; i++) {
		int result = canopen_check_key(keys[i]);

		if (result)
			return result;
		store.keys[i] = keys[i];
	}
	return explain_old_module(canopen_device_call(device, CANOPEN_IOC_STORE, &store, NO_KEY));
}

int canopen_store_done(struct canopen_device *device, int key)
{
	uint32_t word = key;

	return canopen_check_key(key) ?:
	       explain_old_module(canopen_device_call(device, CANOPEN_IOC_STORE_DONE, &word, key));
}

int canopen_store_next(struct canopen_device *device, struct canopen_store_request *request)
{
	return explain_old_module(canopen_device_call(device, CANOPEN_IOC_STORE_NEXT, request,
						      NO_KEY));
}
