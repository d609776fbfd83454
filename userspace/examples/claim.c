// SPDX-License-Identifier: GPL-2.0
/* Claimed objects, for sensor.yaml: a value made on demand, and one that must be a power of two. */
#include <canopen/canopen.h>
#include <err.h>
#include <errno.h>

static int answer(struct canopen_device *device, const struct canopen_event *event)
{
	uint64_t gain = event->object.value;

	switch (event->type) {
	case CANOPEN_EVENT_UPLOAD:
		return canopen_reply_uint(device, event, event->time_ns / 1000000000);
	case CANOPEN_EVENT_DOWNLOAD:
		return canopen_reply(device, event,
				     __builtin_popcountll(gain) == 1 ? 0 : CANOPEN_ABORT_VALUE);
	default:
		return 0;
	}
}

int main(int argc, char **argv)
{
	struct canopen_device *device;
	struct canopen_event event;
	int result;

	if (argc != 2)
		errx(2, "usage: claim DEVICE");
	device = canopen_open(argv[1], 0);
	if (!device ||
	    canopen_claim(device, canopen_find(device, "Uptime"), CANOPEN_CLAIM_UPLOAD, 1000) ||
	    canopen_claim(device, canopen_find(device, "Gain"), CANOPEN_CLAIM_DOWNLOAD, 1000) ||
	    canopen_watchdog_arm(device, 1000000, 0, 0))
		errx(1, "%s", canopen_last_error());

	/* ESTALE only says that the client stopped waiting. */
	do {
		result = canopen_watchdog_feed(device) ?:
			 canopen_read_events(device, &event, 1, 100000000);
		if (result > 0)
			result = answer(device, &event);
	} while (!result || result == -ESTALE);
	errx(1, "%s", canopen_last_error());
}
