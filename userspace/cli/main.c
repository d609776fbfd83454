// SPDX-License-Identifier: GPL-2.0
/* The canopen tool: its list of subcommands. */
#include "../node/agent/agent.h"
#include "cli.h"

const char *const cli_program = "canopen";

static const struct cli_command *const commands[] = {
	&cli_set, &cli_load, &cli_check, &cli_convert, &cli_header, &cli_read, &cli_write,
	&cli_show, &cli_doctor, &cli_dump, &cli_monitor, &cli_agent, &cli_stored, NULL
};

static const struct cli_tool tool = {
	.purpose = "Configures and inspects CANopen devices that run in the kernel.",
	.commands = commands,
	.example =
		"  ip link add link can0 name canopen0 type canopen node-id 5\n"
		"  canopen load canopen0 drive.eds\n"
		"  ip link set canopen0 up\n"
		"  canopen show canopen0\n"
		"\nIf ip calls node-id garbage, it lacks the plugin link_canopen.so. Install that,\n"
		"or leave the settings out there and run 'canopen set canopen0 node-id 5'.\n",
};

int main(int argc, char **argv)
{
	return cli_run(&tool, argc, argv);
}
