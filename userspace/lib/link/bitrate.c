// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Changing a CAN controller's bit rate.
 *
 * Given a rate alone, the kernel also resets the sample point and the jump width. It does not say
 * whether the present ones were chosen or are its own defaults. So while the interface is down, we
 * give it the present rate alone and see what that makes of them. What differs was chosen, and is
 * carried over to the new rate.
 */
#include <stddef.h>
#include <stdio.h>
#include <sys/un.h>
#include <unistd.h>

#include "netlink.h"

#define LOCK_ATTEMPTS	1000
#define LOCK_PAUSE_US	5000

/* Sets a timing, and replaces it with what the kernel has made of it. */
static int try_timing(struct netlink *netlink, const struct link_facts *can,
		      struct can_bittiming *timing)
{
	struct link_facts now;
	int result = canopen_rtnl_set_can(netlink, can->ifindex, IFLA_CAN_BITTIMING, timing,
					  sizeof(*timing)) ?:
		     canopen_rtnl_get(netlink, can->name, &now);

	if (!result)
		*timing = now.timing;
	return result;
}

/* Returns the sample point and the jump width, each as 0 if it is the default. */
static struct can_bittiming find_choices(struct netlink *netlink, const struct link_facts *can)
{
	struct can_bittiming plain = { .bitrate = can->timing.bitrate }, chosen = {};

	/* A controller that has only a list of rates has no time quanta. */
	if (!can->timing.tq || try_timing(netlink, can, &plain))
		return chosen;
	if (plain.sample_point != can->timing.sample_point) {
		chosen.sample_point = can->timing.sample_point;
		/* The default jump width follows the sample point. */
		plain = chosen;
		plain.bitrate = can->timing.bitrate;
		if (try_timing(netlink, can, &plain))
			return chosen;
	}
	if (plain.sjw != can->timing.sjw)
		chosen.sjw = can->timing.sjw;
	return chosen;
}

/* A choice that does not fit the new rate, or makes it less exact, is given up. */
static int set_with_choices(struct netlink *netlink, const struct link_facts *can, uint32_t bitrate)
{
	const struct can_bittiming chosen = find_choices(netlink, can);
	struct can_bittiming plain = { .bitrate = bitrate };
	struct can_bittiming attempts[] = {
		{ .bitrate = bitrate, .sample_point = chosen.sample_point, .sjw = chosen.sjw },
		{ .bitrate = bitrate, .sample_point = chosen.sample_point },
	};
	int result = try_timing(netlink, can, &plain);

	if (result || (!chosen.sample_point && !chosen.sjw))
		return result;
	for (size_t i = 0; i < sizeof(attempts) / sizeof(*attempts); i++)
		if (!try_timing(netlink, can, &attempts[i]) && attempts[i].bitrate == plain.bitrate)
			return 0;
	plain = (struct can_bittiming){ .bitrate = bitrate };
	return try_timing(netlink, can, &plain);
}

/* The interface is down. After a failure it has the timing that it had. */
static int set_bitrate(struct netlink *netlink, const struct link_facts *can, uint32_t bitrate)
{
	struct canopen_kept_failure failure = {};
	struct can_bittiming old = can->timing;

	/* The kernel would take the rate, and then refuse to bring the interface up. */
	if (can->data_bitrate && bitrate > can->data_bitrate)
		return canopen_fail(EINVAL, "%s: %u bit/s is more than its CAN FD data bit rate",
				    can->name, bitrate);
	canopen_keep_failure(&failure, set_with_choices(netlink, can, bitrate));
	if (!failure.error)
		return 0;

	/* The kernel takes either a rate or time quanta. */
	if (old.tq)
		old.bitrate = 0;
	if (can->timing.bitrate)
		try_timing(netlink, can, &old);
	return canopen_fail_again(&failure);
}

int canopen_interface_set_bitrate(const char *name, uint32_t bitrate)
{
	struct link_facts can;
	struct netlink netlink;
	int result = canopen_netlink_open(&netlink, NETLINK_ROUTE, name) ?:
		     canopen_rtnl_get(&netlink, name, &can) ?: set_bitrate(&netlink, &can, bitrate);

	return canopen_netlink_close(&netlink, result);
}

/*
 * One LSS command makes the agents of all nodes on an interface switch it at the same moment, so
 * they take turns. The lock is an abstract socket's name, which needs no file and belongs to the
 * interface's namespace. Anyone could hold it, so the wait has an end. Returns a file to close.
 */
static int lock_interface(uint32_t ifindex)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	snprintf(address.sun_path + 1, sizeof(address.sun_path) - 1, "canopen-bitrate-%u", ifindex);
	for (int attempt = 0; fd >= 0 && attempt < LOCK_ATTEMPTS; attempt++) {
		if (!bind(fd, (void *)&address, sizeof(address)) || errno != EADDRINUSE)
			break;
		usleep(LOCK_PAUSE_US);
	}
	return fd;
}

static int cycle_interface(struct netlink *netlink, uint32_t bitrate, bool up_after_refusal)
{
	struct canopen_kept_failure failure = {};
	struct link_facts can;
	int result = canopen_rtnl_get(netlink, netlink->name, &can);

	if (result || can.timing.bitrate == bitrate)
		return result;
	if (!can.up)
		return set_bitrate(netlink, &can, bitrate);
	result = canopen_rtnl_set_up(netlink, can.ifindex, false);
	if (result)
		return result;
	canopen_keep_failure(&failure, set_bitrate(netlink, &can, bitrate));
	if (!failure.error || up_after_refusal)
		canopen_keep_failure(&failure, canopen_rtnl_set_up(netlink, can.ifindex, true));
	return failure.error ? canopen_fail_again(&failure) : 0;
}

static int change_bitrate(const char *name, uint32_t bitrate, bool up_after_refusal)
{
	struct link_facts link, can;
	struct netlink netlink;
	int lock, result = canopen_link_facts(name, &link, &can);

	if (result)
		return result;
	if (!can.ifindex)
		return canopen_fail(EXDEV, "%s: its CAN interface is in another namespace", name);
	if (!can.is_controller)
		return canopen_fail(EOPNOTSUPP, "%s has no bit rate to set", can.name);
	if (!bitrate)
		return canopen_fail(EINVAL, "a bit rate cannot be 0");

	lock = lock_interface(can.ifindex);
	result = canopen_netlink_open(&netlink, NETLINK_ROUTE, can.name) ?:
		 cycle_interface(&netlink, bitrate, up_after_refusal);
	if (lock >= 0)
		close(lock);
	return canopen_netlink_close(&netlink, result);
}

int canopen_link_set_bitrate(const char *name, uint32_t bitrate)
{
	return change_bitrate(name, bitrate, true);
}

int canopen_link_follow_bitrate(const char *name, uint32_t bitrate)
{
	return change_bitrate(name, bitrate, false);
}
