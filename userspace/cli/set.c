// SPDX-License-Identifier: GPL-2.0
/* canopen set */
#include <errno.h>

#include "cli.h"

static int run_set(const struct cli_call *call)
{
	const char *const *settings = (const char *const *)call->arguments + 1;
	int result;

	if (call->count % 2 == 0)
		return cli_usage(call, "'%s' has no value", call->arguments[call->count - 1]);
	result = canopen_link_set(cli_link_name(call->arguments[0]), settings);
	if (result == -ENOPROTOOPT)
		return cli_usage(call, "%s", canopen_last_error());
	return result ? cli_fail_library() : CLI_OK;
}

const struct cli_command cli_set = {
	.name = "set",
	.synopsis = "DEV KEY VALUE...",
	.summary = "change a link's settings, as ip does with the plugin",
	.help = "Changes the settings together, or not at all.\n\n"
		"  node-id ID        1 to 127, or 255 to wait for LSS; while the link is down\n"
		"  priority N        SCHED_FIFO priority of the timer thread, 1 to 99\n"
		"  cpu N|any         where that thread runs\n"
		"  time-interval MS  between the TIME frames that the node produces\n"
		"  tolerate LIST     'none', or names with commas between: what the node accepts\n"
		"                    although CiA 301 refuses it\n"
		"  application optional|required\n"
		"                    'required': no start until an application arms the watchdog\n"
		"\nExamples:\n"
		"  canopen set canopen0 node-id 7 cpu 1\n"
		"  canopen set canopen0 tolerate long-write,live-mapping\n",
	.min_arguments = 3,
	.max_arguments = CLI_ANY_COUNT,
	.run = run_set,
};
