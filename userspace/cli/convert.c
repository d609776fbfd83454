// SPDX-License-Identifier: GPL-2.0
/* canopen convert: any dictionary file as an EDS or DCF. */
#include <stdio.h>

#include "cli.h"

/* A DCF's values are what a master downloads. Those of a file are its defaults. */
static int set_values(struct canopen_dictionary *dict, unsigned int node_id)
{
	const struct canopen_entry *entry;

	for (size_t i = 0; (entry = canopen_dictionary_entry(dict, i)); i++) {
		const void *value = entry->default_value;
		uint8_t number[8];
		int result;

		if (canopen_dictionary_notes(dict, entry->index, entry->subindex)->flags &
		    CANOPEN_NOTES_NO_DEFAULT)
			continue;
		if (entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID) {
			uint64_t bits = cli_value_bits(value, entry->default_size) + node_id;

			for (size_t k = 0; k < sizeof(number); k++)
				number[k] = bits >> 8 * k;
			value = number;
		}
		result = canopen_dictionary_set_value(dict, entry->index, entry->subindex, value,
						      entry->default_size);
		if (result)
			return result;
	}
	return 0;
}

static int write_dcf(struct canopen_dictionary *dict, unsigned int node_id, uint32_t bitrate)
{
	node_id = node_id ?: canopen_dictionary_node_id(dict) ?: CANOPEN_NODE_ID_NONE;
	return set_values(dict, node_id) ?:
	       canopen_dictionary_write_dcf(dict, node_id, bitrate, stdout);
}

static int run_convert(const struct cli_call *call)
{
	const char *rate = cli_option(call, "bitrate");
	bool dcf = cli_option(call, "dcf");
	char *path = call->arguments[0];
	struct canopen_dictionary *dict;
	unsigned int node_id;
	uint8_t bitrate[4] = {};
	int result;

	if (call->json || dcf == !!cli_option(call, "eds"))
		return cli_usage(call, "give either --eds or --dcf");
	if (rate && !dcf)
		return cli_usage(call, "only a DCF has a bit rate");
	if (rate && (canopen_value_parse(CANOPEN_TYPE_UNSIGNED32, rate, bitrate, 4) < 0 ||
		     !cli_value_bits(bitrate, 4) || cli_value_bits(bitrate, 4) % 1000))
		return cli_usage(call, "bit rate '%s' is not in bit/s, such as 250000", rate);
	if (cli_node_id_option(call, &node_id))
		return CLI_USAGE;
	if (cli_read_file(call, path, node_id, &dict))
		return CLI_FAILED;
	result = dcf ? write_dcf(dict, node_id, cli_value_bits(bitrate, 4)) :
		       canopen_dictionary_write_eds(dict, stdout);
	result = cli_export_status(result);
	canopen_dictionary_free(dict);
	return result;
}

const struct cli_command cli_convert = {
	.name = "convert",
	.synopsis = "FILE --eds | --dcf [--node-id ID] [--bitrate RATE]",
	.summary = "print a dictionary file as an EDS or DCF for a master",
	.help = "Reads the file as 'canopen load' does, with no module loaded, and prints it in\n"
		"a form that strict tools accept. The same file always gives the same output.\n"
		"\nOptions:\n"
		"  --eds            write an EDS: the dictionary with its defaults\n"
		"  --dcf            write a DCF: also those defaults as values to download\n"
		"  --node-id ID     the DCF's node-ID; otherwise the file's own, or none\n"
		"  --bitrate RATE   the DCF's bit rate, in bit/s\n"
		CLI_FILE_HELP
		"\nExamples:\n"
		"  canopen convert drive.xdd --eds >drive.eds\n"
		"  canopen convert drive.eds --dcf --node-id 5 >node5.dcf\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.options = {
		{ "eds", false }, { "dcf", false }, { "node-id", true }, { "bitrate", true },
		CLI_LENIENT, CLI_MODULES,
	},
	.run = run_convert,
};
