// SPDX-License-Identifier: GPL-2.0
/*
 * slcan-adapter INTERFACE: a serial CAN adapter for the kernel's slcan driver, on a
 * pseudo-terminal. INTERFACE stands for the adapter's own controller, which the driver's commands
 * open, close and give a bit rate. Prints the name of the slcan interface, and runs until killed.
 *
 * Like most adapters, it reports no errors, and queues frames where the kernel cannot see them.
 * The driver holds the RTNL while it waits for a command to be read. So "ip", which needs the RTNL,
 * runs in the background while the reading goes on.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <net/if.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/can.h>
#include <linux/sockios.h>
#include <linux/tty.h>

static const unsigned int bitrates[] = {
	10000, 20000, 50000, 100000, 125000, 250000, 500000, 800000, 1000000
};

static const char *interface;
static int terminal, bus;
static unsigned int bitrate;
static FILE *ip;
static char queue[4096];
static size_t queued;

static void open_bus(void)
{
	struct sockaddr_can address = { .can_family = AF_CAN };
	/* With the smallest buffer, a send fails cleanly before the interface's queue overflows. */
	int size = 0;

	address.can_ifindex = if_nametoindex(interface);
	bus = socket(AF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
	if (!address.can_ifindex || bus < 0 ||
	    setsockopt(bus, SOL_SOCKET, SO_SNDBUF, &size, sizeof(size)) ||
	    bind(bus, (struct sockaddr *)&address, sizeof(address)))
		err(1, "%s", interface);
}

static void attach_driver(void)
{
	int discipline = N_SLCAN, other_end;
	char name[IFNAMSIZ];

	terminal = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (terminal < 0 || unlockpt(terminal))
		err(1, "pseudo-terminal");
	other_end = open(ptsname(terminal), O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (other_end < 0 || ioctl(other_end, TIOCSETD, &discipline) ||
	    ioctl(other_end, SIOCGIFNAME, name))
		err(1, "slcan");
	puts(name);
	fflush(stdout);
}

static void start_ip(char command)
{
	char line[160];

	if (command == 'C')
		snprintf(line, sizeof(line), "ip link set \"$INTERFACE\" down");
	else
		snprintf(line, sizeof(line),
			 "ip link set \"$INTERFACE\" up type can bitrate %u listen-only %s",
			 bitrate, command == 'L' ? "on" : "off");
	ip = popen(line, "r");
	if (!ip)
		err(1, "ip");
}

static void finish_ip(void)
{
	if (pclose(ip))
		warnx("%s could not be opened or closed", interface);
	ip = NULL;
}

static unsigned int take_hex(const char **text, int digits)
{
	char field[9] = "";

	memcpy(field, *text, strnlen(*text, digits));
	*text += strlen(field);
	return strtoul(field, NULL, 16);
}

/* Returns false if the controller has no room yet. A closed one drops the frame. */
static bool send_frame(const char *line)
{
	bool extended = *line == 'T' || *line == 'R', remote = *line == 'r' || *line == 'R';
	struct can_frame frame = {};

	line++;
	frame.can_id = take_hex(&line, extended ? 8 : 3) | (extended ? CAN_EFF_FLAG : 0) |
		       (remote ? CAN_RTR_FLAG : 0);
	frame.len = take_hex(&line, 1);
	for (int i = 0; i < CAN_MAX_DLEN; i++)
		frame.data[i] = take_hex(&line, 2);
	return write(bus, &frame, sizeof(frame)) > 0 || errno != EAGAIN;
}

static bool obey(const char *line)
{
	if (line[0] && strchr("tTrR", line[0]))
		return send_frame(line);
	if (line[0] == 'S' && line[1] >= '0' && line[1] <= '8')
		bitrate = bitrates[line[1] - '0'];
	else if (line[0] && strchr("COL", line[0]))
		start_ip(line[0]);
	return true;
}

static void discard(size_t count)
{
	queued -= count;
	memmove(queue, queue + count, queued);
}

/* Returns whether a frame is waiting for the controller. */
static bool work_through_queue(void)
{
	/* Closing discards what is queued, even when the bus would never take it. */
	char *end = memmem(queue, queued, "\rC\r", 3);

	if (end)
		discard(end + 1 - queue);
	while (!ip && (end = memchr(queue, '\r', queued))) {
		char line[32];

		snprintf(line, sizeof(line), "%.*s", (int)(end - queue), queue);
		if (!obey(line))
			return true;
		discard(end + 1 - queue);
	}
	return false;
}

static void read_terminal(void)
{
	ssize_t count = read(terminal, queue + queued, sizeof(queue) - queued);

	if (count <= 0)
		err(1, "pseudo-terminal");
	queued += count;
}

static void pass_frame_up(void)
{
	struct can_frame frame;
	bool extended, remote;
	char line[32];
	int length;

	/* This also takes the error that the socket gets when the interface goes down. */
	if (read(bus, &frame, sizeof(frame)) != sizeof(frame))
		return;
	extended = frame.can_id & CAN_EFF_FLAG;
	remote = frame.can_id & CAN_RTR_FLAG;
	length = sprintf(line, "%c%0*X%u", "tTrR"[2 * remote + extended], extended ? 8 : 3,
			 frame.can_id & CAN_EFF_MASK, frame.len);
	for (int i = 0; i < frame.len && !remote; i++)
		length += sprintf(line + length, "%02X", frame.data[i]);
	line[length++] = '\r';
	if (write(terminal, line, length) != length)
		err(1, "pseudo-terminal");
}

int main(int argc, char **argv)
{
	if (argc != 2)
		errx(2, "usage: slcan-adapter INTERFACE");
	interface = argv[1];
	setenv("INTERFACE", interface, 1);
	open_bus();
	attach_driver();

	for (;;) {
		bool waiting = work_through_queue();
		struct pollfd files[] = {
			{ .fd = queued < sizeof(queue) ? terminal : -1, .events = POLLIN },
			{ .fd = bus, .events = POLLIN | (waiting ? POLLOUT : 0) },
			{ .fd = ip ? fileno(ip) : -1, .events = POLLIN },
		};

		if (poll(files, 3, -1) < 0)
			err(1, "poll");
		if (files[0].revents)
			read_terminal();
		if (files[1].revents & ~POLLOUT)
			pass_frame_up();
		if (files[2].revents)
			finish_ip();
	}
}
