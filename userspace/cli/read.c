// SPDX-License-Identifier: GPL-2.0
/* canopen read */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

static const char *find_name(const struct canopen_label *labels, size_t count, uint64_t value)
{
	for (size_t i = 0; i < count; i++)
		if (labels[i].value == value)
			return labels[i].name;
	return NULL;
}

/* The name of a bit that is set, or NULL. */
static const char *bit_name(const struct canopen_notes *notes, uint64_t bits, unsigned int bit)
{
	return bits >> bit & 1 ? find_name(notes->bits, notes->bit_count, bit) : NULL;
}

static void print_meaning(const struct canopen_notes *notes, uint64_t bits)
{
	const char *name = find_name(notes->values, notes->value_count, bits);
	bool any = name;

	if (*notes->unit)
		printf(isdigit((unsigned char)*notes->unit) ? " x %s" : " %s", notes->unit);
	if (name)
		printf(" (%s", name);
	for (unsigned int bit = 0; notes->bit_count && bit < 64; bit++) {
		if (!(bits >> bit & 1))
			continue;
		fputs(any ? ", " : " (", stdout);
		any = true;
		name = bit_name(notes, bits, bit);
		if (name)
			fputs(name, stdout);
		else
			printf("bit %u", bit);
	}
	if (any)
		putchar(')');
}

static void print_json(struct json_object *json, const struct canopen_notes *notes, uint64_t bits)
{
	const char *name = find_name(notes->values, notes->value_count, bits);
	struct json_object *list = NULL;

	if (*notes->unit)
		cli_json_add_text(json, "unit", notes->unit);
	if (name)
		cli_json_add_text(json, "value_name", name);
	if (notes->bit_count)
		list = cli_json_add(json, "set_bits", json_object_new_array());
	for (unsigned int bit = 0; bit < 64; bit++) {
		name = bit_name(notes, bits, bit);
		if (name)
			cli_json_append(list, cli_json_text(name, strlen(name)));
	}
	cli_json_print(json);
}

/* @notes is NULL if only the value is wanted. */
static void print_value(const struct cli_call *call, const struct canopen_entry_info *entry,
			const struct canopen_notes *notes, const void *value, size_t size)
{
	uint64_t bits = cli_value_bits(value, size);
	bool hex = cli_option(call, "hex");
	char *text;

	if (call->json) {
		print_json(cli_json_entry(entry, value, size), notes, bits);
		return;
	}
	if (cli_option(call, "raw")) {
		fwrite(value, 1, size, stdout);
		return;
	}
	if (hex && canopen_type_size(entry->type)) {
		printf("0x%0*" PRIX64, 2 * (int)size, bits);
	} else {
		text = canopen_value_format(hex ? CANOPEN_TYPE_DOMAIN : entry->type, value, size);
		fputs(cli_need(text), stdout);
		free(text);
	}
	if (notes)
		print_meaning(notes, bits);
	putchar('\n');
}

static int read_object(const struct cli_call *call, struct canopen_device *device)
{
	int key = canopen_find(device, call->arguments[1]), status = CLI_OK;
	struct canopen_notes *notes = NULL;
	struct canopen_entry_info entry;
	size_t size;
	void *value;

	if (canopen_get_entry(device, key, &entry))
		return cli_fail_library();
	if (call->json || cli_option(call, "explain")) {
		notes = canopen_get_notes(device, key);
		if (!notes)
			return cli_fail_library();
	}
	value = cli_read_value(device, &entry, &size);
	if (value)
		print_value(call, &entry, notes, value, size);
	else
		status = cli_fail_library();
	free(value);
	free(notes);
	return status;
}

static int run_read(const struct cli_call *call)
{
	if (call->json + !!cli_option(call, "hex") + !!cli_option(call, "raw") > 1)
		return cli_usage(call, "give only one of --hex, --raw and --json");
	if (cli_option(call, "explain") && cli_option(call, "raw"))
		return cli_usage(call, "--raw leaves no room for --explain");
	return cli_with_device(call, CANOPEN_OPEN_READ_ONLY, read_object);
}

const struct cli_command cli_read = {
	.name = "read",
	.synopsis = "DEV OBJECT [--hex | --raw | --json] [--explain]",
	.summary = "print a value",
	.help = "Prints the value alone. OBJECT is an index in hex, index:sub-index, or a name.\n"
		"Integers are decimal; octet strings and domains are pairs of hex digits.\n\n"
		"  --explain  add the unit, and the names of the value or its bits\n"
		"  --hex      print a number's bits, or a string's bytes, in hex\n"
		"  --raw      write the bytes as the bus would carry them\n"
		"\nExamples:\n"
		"  canopen read canopen0 1018:01\n"
		"  canopen read canopen0 statusword --hex --explain\n"
		"  canopen read canopen0 1F50:01 --raw >firmware.bin\n",
	.min_arguments = 2,
	.max_arguments = 2,
	.options = { { .name = "hex" }, { .name = "raw" }, { .name = "explain" } },
	.run = run_read,
};
