// SPDX-License-Identifier: GPL-2.0
/* canopen read */
#include <inttypes.h>
#include <stdlib.h>

#include "cli.h"

static void print_value(const struct cli_call *call, const struct canopen_entry_info *entry,
			const void *value, size_t size)
{
	bool hex = cli_option(call, "hex");
	char *text;

	if (call->json) {
		cli_json_print(cli_json_entry(entry, value, size));
	} else if (cli_option(call, "raw")) {
		fwrite(value, 1, size, stdout);
	} else if (hex && canopen_type_size(entry->type)) {
		printf("0x%0*" PRIX64 "\n", 2 * (int)size, cli_value_bits(value, size));
	} else {
		text = canopen_value_format(hex ? CANOPEN_TYPE_DOMAIN : entry->type, value, size);
		puts(cli_need(text));
		free(text);
	}
}

static int read_object(const struct cli_call *call, struct canopen_device *device)
{
	struct canopen_entry_info entry;
	size_t size;
	void *value;

	if (canopen_get_entry(device, canopen_find(device, call->arguments[1]), &entry))
		return cli_fail_library();
	value = cli_read_value(device, &entry, &size);
	if (!value)
		return cli_fail_library();
	print_value(call, &entry, value, size);
	free(value);
	return CLI_OK;
}

static int run_read(const struct cli_call *call)
{
	if (call->json + !!cli_option(call, "hex") + !!cli_option(call, "raw") > 1)
		return cli_usage(call, "give only one of --hex, --raw and --json");
	return cli_with_device(call, CANOPEN_OPEN_READ_ONLY, read_object);
}

const struct cli_command cli_read = {
	.name = "read",
	.synopsis = "DEV OBJECT [--hex | --raw | --json]",
	.summary = "print a value",
	.help = "Prints the value alone. OBJECT is an index in hex, index:sub-index, or a name.\n"
		"Integers are decimal; octet strings and domains are pairs of hex digits.\n\n"
		"  --hex  print a number's bits, or a string's bytes, in hex\n"
		"  --raw  write the bytes as the bus would carry them\n"
		"\nExamples:\n"
		"  canopen read canopen0 1018:01\n"
		"  canopen read canopen0 statusword --hex\n"
		"  canopen read canopen0 1F50:01 --raw >firmware.bin\n",
	.min_arguments = 2,
	.max_arguments = 2,
	.options = { { .name = "hex" }, { .name = "raw" } },
	.run = run_read,
};
