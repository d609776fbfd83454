// SPDX-License-Identifier: GPL-2.0
/* canopen doctor */
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "../../lib/link/interface.h"
#include "../cli.h"
#include "doctor.h"

#define SLCAN_FLAG	"err-rst-on-open"
#define FLAGS_MAX	32	/* they are the bits of one word */

static bool ask_ethtool(int fd, const char *name, void *request)
{
	struct ifreq interface = { .ifr_data = request };

	snprintf(interface.ifr_name, sizeof(interface.ifr_name), "%s", name);
	return !ioctl(fd, SIOCETHTOOL, &interface);
}

/* slcan has no device in sysfs and tells nobody its name, but it has a flag of its own. */
static bool is_slcan(const char *name)
{
	struct ethtool_gstrings *flags = cli_need(calloc(1, sizeof(*flags) +
							    FLAGS_MAX * ETH_GSTRING_LEN));
	struct ethtool_drvinfo driver = { .cmd = ETHTOOL_GDRVINFO };
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	bool found;

	flags->cmd = ETHTOOL_GSTRINGS;
	flags->string_set = ETH_SS_PRIV_FLAGS;
	found = fd >= 0 && ask_ethtool(fd, name, &driver) && driver.n_priv_flags &&
		driver.n_priv_flags <= FLAGS_MAX && ask_ethtool(fd, name, flags) &&
		!strncmp((char *)flags->data, SLCAN_FLAG, ETH_GSTRING_LEN);
	if (fd >= 0)
		close(fd);
	free(flags);
	return found;
}

static int examine(const struct canopen_link_status *link, bool json)
{
	struct patient patient = { .root = "", .link = link->name, .ifindex = link->ifindex };
	struct link_facts can;

	if (!*link->can)
		return cli_fail("%s: its CAN interface is in another namespace", link->name);
	if (canopen_interface_facts(link->can, &can))
		return cli_fail_library();
	patient.can = can.name;
	patient.qdisc = can.qdisc;
	patient.restart_ms = can.restart_ms;
	patient.can_is_up = can.up;
	patient.is_controller = can.is_controller;
	patient.is_slcan = can.is_controller && is_slcan(can.name);
	return doctor_examine(&patient, json);
}

static int run_doctor(const struct cli_call *call)
{
	struct canopen_link_status *link;
	int status;

	link = canopen_link_get_status(cli_link_name(call->arguments[0]));
	status = link ? examine(link, call->json) : cli_fail_library();
	free(link);
	return status;
}

const struct cli_command cli_doctor = {
	.name = "doctor",
	.synopsis = "DEV [--json]",
	.summary = "say what to change so that a node keeps its timing",
	.help = "Looks at the CAN driver, its queue and restart-ms, and at the priorities and\n"
		"CPUs of its threads, the node's and the application's. It changes nothing, and\n"
		"prints the commands that would. Run it as root, while the application runs.\n"
		"The exit status is 1 if there is a warning.\n"
		"\nExamples:\n"
		"  canopen doctor canopen0\n"
		"  canopen doctor canopen0 --json | jq -r '.findings[].commands[]'\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run_doctor,
};
