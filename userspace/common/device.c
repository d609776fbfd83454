// SPDX-License-Identifier: GPL-2.0
/* Opening a node's device, and waiting for its events until the user says stop. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>

#include "device.h"

static int stop_fd = -1;

const char *cli_link_name(const char *device)
{
	return strncmp(device, "/dev/", strlen("/dev/")) ? device : device + strlen("/dev/");
}

int cli_with_device(const struct cli_call *call, unsigned int flags,
		    int (*work)(const struct cli_call *call, struct canopen_device *device))
{
	struct canopen_device *device = canopen_open(call->arguments[0], flags);
	int status = device ? work(call, device) : cli_fail_library();

	canopen_close(device);
	return status;
}

int cli_catch_stop(void)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	stop_fd = signalfd(-1, &signals, SFD_CLOEXEC);
	if (stop_fd < 0 || sigprocmask(SIG_BLOCK, &signals, NULL))
		return cli_fail("cannot catch signals: %s", strerror(errno));
	return CLI_OK;
}

int cli_wait_events(struct canopen_device *device, struct canopen_event *events,
		    unsigned int count, int timeout_ms)
{
	struct pollfd watched[] = {
		{ .fd = stop_fd, .events = POLLIN },
		{ .fd = canopen_fd(device), .events = POLLIN },
	};
	int result;

	if (poll(watched, ARRAY_SIZE(watched), timeout_ms) < 0 && errno != EINTR) {
		cli_fail("cannot wait for events: %s", strerror(errno));
		return CLI_WAIT_FAILED;
	}
	if (watched[0].revents)
		return CLI_WAIT_STOPPED;
	result = canopen_read_events(device, events, count, 0);
	if (result < 0)
		cli_fail_library();
	return result < 0 ? CLI_WAIT_FAILED : result;
}
