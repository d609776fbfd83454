// SPDX-License-Identifier: GPL-2.0
/* canopen dump */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

typedef int visit_fn(const struct canopen_entry_info *entry, const void *value, size_t size,
		     void *context);

/* Visits every entry with its value, and returns an exit status. */
static int walk(struct canopen_device *device, const struct canopen_info *before, visit_fn *visit,
		void *context)
{
	struct canopen_entry_info entry;
	struct canopen_info after;
	int status = CLI_OK;

	for (unsigned int i = 0; !status && i < before->entries; i++) {
		void *value = NULL;
		size_t size;

		if (canopen_get_entry_at(device, i, &entry) >= 0)
			value = cli_read_value(device, &entry, &size);
		status = value ? visit(&entry, value, size, context) : cli_fail_library();
		free(value);
	}
	if (status)
		return status;
	if (canopen_get_info(device, &after))
		return cli_fail_library();
	if (after.generation != before->generation)
		return cli_fail("the dictionary was replaced meanwhile");
	return CLI_OK;
}

/* Prints a line, or with an @array adds to that. */
static int list_entry(const struct canopen_entry_info *entry, const void *value, size_t size,
		      void *array)
{
	char *name, *text;

	if (array) {
		cli_json_append(array, cli_json_entry(entry, value, size));
		return CLI_OK;
	}
	name = cli_entry_name(entry);
	text = cli_value_brief(entry->type, value, size);
	printf("%04X:%02X  %-15s %-5s %s = %s", entry->index, entry->subindex,
	       canopen_type_name(entry->type) ?: "unknown", canopen_access_name(entry->flags), name,
	       text);
	if (canopen_type_kind(entry->type) == CANOPEN_KIND_UNSIGNED &&
	    cli_value_bits(value, size) > 9)
		printf(" (0x%0*llX)", 2 * (int)size,
		       (unsigned long long)cli_value_bits(value, size));
	putchar('\n');
	free(text);
	free(name);
	return CLI_OK;
}

static int list_entries(const struct cli_call *call, struct canopen_device *device)
{
	struct json_object *array;
	struct canopen_info info;
	int status;

	if (canopen_get_info(device, &info))
		return cli_fail_library();
	array = call->json ? cli_need(json_object_new_array()) : NULL;
	status = walk(device, &info, list_entry, array);
	if (array && !status)
		cli_json_print(array);
	else
		json_object_put(array);
	return status;
}

static int keep_value(const struct canopen_entry_info *entry, const void *value, size_t size,
		      void *dictionary)
{
	int result = canopen_dictionary_set_value(dictionary, entry->index, entry->subindex, value,
						  size);

	return result ? cli_fail("%04X:%02X: %s", entry->index, entry->subindex,
				 strerror(-result)) : CLI_OK;
}

static int export_dcf(const struct cli_call *call, struct canopen_device *device)
{
	const char *name = cli_link_name(call->arguments[0]);
	struct canopen_dictionary *dictionary = NULL;
	struct canopen_link_status *link = NULL;
	struct canopen_info info;
	int status;

	if (!canopen_get_info(device, &info))
		link = canopen_link_get_status(name);
	if (link)
		dictionary = canopen_link_get_dictionary(name);
	status = dictionary ? walk(device, &info, keep_value, dictionary) : cli_fail_library();
	if (dictionary && !status)
		status = cli_export_status(canopen_dictionary_write_dcf(dictionary, link->node_id,
									link->bitrate, stdout));
	canopen_dictionary_free(dictionary);
	free(link);
	return status;
}

static int export_eds(const char *name)
{
	struct canopen_dictionary *dictionary = canopen_link_get_dictionary(name);
	int status;

	if (!dictionary)
		return cli_fail_library();
	status = cli_export_status(canopen_dictionary_write_eds(dictionary, stdout));
	canopen_dictionary_free(dictionary);
	return status;
}

static int run_dump(const struct cli_call *call)
{
	bool eds = cli_option(call, "eds"), dcf = cli_option(call, "dcf");

	if (call->json + eds + dcf > 1)
		return cli_usage(call, "give only one of --eds, --dcf and --json");
	if (eds)
		return export_eds(cli_link_name(call->arguments[0]));
	return cli_with_device(call, CANOPEN_OPEN_READ_ONLY, dcf ? export_dcf : list_entries);
}

const struct cli_command cli_dump = {
	.name = "dump",
	.synopsis = "DEV [--eds | --dcf | --json]",
	.summary = "print the dictionary with its values",
	.help = "Prints each entry with its type, access, name and present value. Long values\n"
		"are cut, except with --json and --dcf.\n\n"
		"  --eds  write an EDS: the dictionary with its defaults\n"
		"  --dcf  write a DCF: also the present values, the node-ID and the bit rate\n"
		"\nExamples:\n"
		"  canopen dump canopen0 | grep -i velocity\n"
		"  canopen dump canopen0 --dcf >node5.dcf\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.options = { { .name = "eds" }, { .name = "dcf" } },
	.run = run_dump,
};
