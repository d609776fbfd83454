// SPDX-License-Identifier: GPL-2.0
/* What the commands share that read or export a dictionary file. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "cli.h"

int cli_read_file(const struct cli_call *call, char *path, unsigned int node_id,
		  struct canopen_dictionary **dict)
{
	struct canopen_read_options options = cli_read_options(call, node_id);

	options.report = cli_print_diagnostic;
	options.context = path;
	return canopen_dictionary_read_with(path, &options, dict) ? CLI_FAILED : CLI_OK;
}

struct canopen_read_options cli_read_options(const struct cli_call *call, unsigned int node_id)
{
	return (struct canopen_read_options){
		.flags = cli_option(call, "lenient") ? CANOPEN_READ_LENIENT : 0,
		.node_id = node_id,
		.modules = cli_option(call, "modules"),
	};
}

int cli_node_id_option(const struct cli_call *call, unsigned int *node_id)
{
	const char *given = cli_option(call, "node-id");
	uint8_t id = 0;

	if (given && (canopen_value_parse(CANOPEN_TYPE_UNSIGNED8, given, &id, 1) < 0 || !id ||
		      id > CANOPEN_NODE_ID_MAX))
		return cli_usage(call, "node-ID '%s' is not from 1 to 127", given);
	*node_id = id;
	return CLI_OK;
}

/* main() reports a failure of standard output. */
int cli_export_status(int result)
{
	if (result && !ferror(stdout))
		return cli_fail("cannot export the dictionary: %s", strerror(-result));
	errno = -result;
	return result ? CLI_FAILED : CLI_OK;
}
