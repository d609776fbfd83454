// SPDX-License-Identifier: GPL-2.0
/* canopen load */
#include <stdlib.h>

#include "cli.h"

static int load(const struct cli_call *call, const struct canopen_link_status *status)
{
	unsigned int node_id = status->node_id == CANOPEN_NODE_ID_NONE ? 0 : status->node_id;
	struct canopen_dictionary *dictionary;
	int result;

	if (status->up)
		return cli_fail("%s: the link is up; run 'ip link set %s down' first", status->name,
				status->name);
	if (cli_read_file(call, call->arguments[1], node_id, &dictionary))
		return CLI_FAILED;
	result = canopen_link_load(status->name, dictionary) ? cli_fail_library() : CLI_OK;
	canopen_dictionary_free(dictionary);
	return result;
}

static int run_load(const struct cli_call *call)
{
	struct canopen_link_status *status;
	int result;

	status = canopen_link_get_status(cli_link_name(call->arguments[0]));
	if (!status)
		return cli_fail_library();
	result = load(call, status);
	free(status);
	return result;
}

const struct cli_command cli_load = {
	.name = "load",
	.synopsis = "DEV FILE",
	.summary = "replace a node's dictionary with a YAML, EDS, DCF, XDD or XDC file",
	.help = "Replaces the dictionary, all or nothing. The link must be down, and no\n"
		"application may hold a claim or a process image. Findings about the file go to\n"
		"standard error, as from 'canopen check'.\n"
		"\nOptions:\n" CLI_FILE_HELP
		"\nExample:\n"
		"  canopen load canopen0 drive.eds\n",
	.min_arguments = 2,
	.max_arguments = 2,
	.options = { CLI_LENIENT, CLI_MODULES },
	.run = run_load,
};
