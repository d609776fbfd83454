// SPDX-License-Identifier: GPL-2.0
/* canopen check: a linter for dictionary files. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

struct finding {
	struct canopen_diagnostic diagnostic;
	size_t order;
};

struct findings {
	struct finding *list;
	size_t count;
	size_t room;
	unsigned int errors;
};

struct summary {
	unsigned int objects;
	unsigned int pdos[2];		/* receive, transmit */
	unsigned int active[2];
};

static void collect(const struct canopen_diagnostic *diagnostic, void *context)
{
	struct findings *findings = context;
	struct finding *finding;

	if (findings->count == findings->room) {
		findings->room = 2 * findings->room + 64;
		findings->list = cli_need(reallocarray(findings->list, findings->room,
						       sizeof(*finding)));
	}
	finding = &findings->list[findings->count];
	finding->order = findings->count++;
	finding->diagnostic = *diagnostic;
	finding->diagnostic.kind = cli_need(strdup(diagnostic->kind));
	finding->diagnostic.message = cli_need(strdup(diagnostic->message));
	findings->errors += diagnostic->severity == CANOPEN_SEVERITY_ERROR;
}

static int compare_findings(const void *first, const void *second)
{
	const struct finding *a = first, *b = second;

	if (a->diagnostic.line != b->diagnostic.line)
		return a->diagnostic.line < b->diagnostic.line ? -1 : 1;
	return a->order < b->order ? -1 : a->order > b->order;
}

static void free_findings(struct findings *findings)
{
	for (size_t i = 0; i < findings->count; i++) {
		free((char *)findings->list[i].diagnostic.kind);
		free((char *)findings->list[i].diagnostic.message);
	}
	free(findings->list);
}

/* The low 32 bits of an entry's default, or 0 if there is no such number. */
static uint32_t default_of(const struct canopen_dictionary *dict, uint16_t index, uint8_t subindex)
{
	const struct canopen_entry *entry = canopen_dictionary_find(dict, index, subindex);
	uint32_t value = 0;

	for (size_t i = entry ? canopen_type_size(entry->type) : 0; i--;)
		value = value << 8 | ((const uint8_t *)entry->default_value)[i];
	return value;
}

static uint32_t identity(const struct canopen_dictionary *dict, uint8_t subindex)
{
	return default_of(dict, CANOPEN_INDEX_IDENTITY, subindex);
}

static bool pdo_is_active(const struct canopen_dictionary *dict, uint16_t index)
{
	return !(default_of(dict, index, CANOPEN_SUB_PDO_COB_ID) & CANOPEN_COB_INVALID) &&
	       default_of(dict, index + CANOPEN_MAPPING_OFFSET, 0);
}

static struct summary summarise(const struct canopen_dictionary *dict)
{
	const struct canopen_entry *entry;
	struct summary summary = {};
	unsigned int previous = 0;

	for (size_t i = 0; (entry = canopen_dictionary_entry(dict, i)); i++) {
		unsigned int block = entry->index & ~(CANOPEN_PDOS_MAX - 1);
		bool transmit = block == CANOPEN_INDEX_TPDO;

		summary.objects += entry->index != previous;
		previous = entry->index;
		if (entry->subindex != CANOPEN_SUB_PDO_COB_ID ||
		    (block != CANOPEN_INDEX_RPDO && !transmit))
			continue;
		summary.pdos[transmit]++;
		summary.active[transmit] += pdo_is_active(dict, entry->index);
	}
	return summary;
}

/* Returns a string to free(). */
static char *device_text(const struct canopen_dictionary *dict, const char *key)
{
	size_t length = strlen(key);

	for (const char *line = canopen_dictionary_device_info(dict); *line;) {
		const char *end = strchrnul(line, '\n');

		if (!strncmp(line, key, length) && line[length] == '=')
			return cli_need(canopen_text_escape(line + length + 1,
							    end - line - length - 1));
		line = end + !!*end;
	}
	return cli_need(strdup(""));
}

static void print_summary(const struct canopen_dictionary *dict)
{
	char *vendor = device_text(dict, "VendorName"), *product = device_text(dict, "ProductName");
	struct summary summary = summarise(dict);
	uint32_t type = default_of(dict, CANOPEN_INDEX_DEVICE_TYPE, 0);

	printf("vendor   %s (0x%08X)\n", *vendor ? vendor : "unnamed", identity(dict, 1));
	printf("product  %s (0x%08X, revision 0x%08X)\n", *product ? product : "unnamed",
	       identity(dict, 2), identity(dict, 3));
	printf("type     0x%08X", type);
	if (type & 0xffff)
		printf(" (profile %u)", type & 0xffff);
	if (canopen_dictionary_node_id(dict))
		printf("\nnode-ID  %u", canopen_dictionary_node_id(dict));
	printf("\nobjects  %u, with %zu entries\n", summary.objects,
	       canopen_dictionary_count(dict));
	printf("RPDOs    %u, %u active\n", summary.pdos[0], summary.active[0]);
	printf("TPDOs    %u, %u active\n", summary.pdos[1], summary.active[1]);
	free(vendor);
	free(product);
}

static void add_summary(struct json_object *json, const struct canopen_dictionary *dict)
{
	char *vendor = device_text(dict, "VendorName"), *product = device_text(dict, "ProductName");
	struct json_object *device = cli_json_add(json, "device", json_object_new_object());
	struct summary summary = summarise(dict);

	cli_json_add_text(device, "vendor_name", vendor);
	cli_json_add_text(device, "product_name", product);
	cli_json_add_int(device, "device_type", default_of(dict, CANOPEN_INDEX_DEVICE_TYPE, 0));
	cli_json_add_int(device, "vendor_id", identity(dict, 1));
	cli_json_add_int(device, "product_code", identity(dict, 2));
	cli_json_add_int(device, "revision", identity(dict, 3));
	if (canopen_dictionary_node_id(dict))
		cli_json_add_int(device, "node_id", canopen_dictionary_node_id(dict));
	cli_json_add_int(device, "objects", summary.objects);
	cli_json_add_int(device, "entries", canopen_dictionary_count(dict));
	cli_json_add_int(device, "rpdos", summary.pdos[0]);
	cli_json_add_int(device, "active_rpdos", summary.active[0]);
	cli_json_add_int(device, "tpdos", summary.pdos[1]);
	cli_json_add_int(device, "active_tpdos", summary.active[1]);
	free(vendor);
	free(product);
}

static struct json_object *diagnostic_json(const struct canopen_diagnostic *diagnostic)
{
	struct json_object *json = cli_need(json_object_new_object());

	cli_json_add_text(json, "severity", cli_severity_name(diagnostic->severity));
	if (diagnostic->line)
		cli_json_add_int(json, "line", diagnostic->line);
	if (diagnostic->index >= 0)
		cli_json_add_int(json, "index", diagnostic->index);
	if (diagnostic->subindex >= 0)
		cli_json_add_int(json, "subindex", diagnostic->subindex);
	cli_json_add_text(json, "kind", diagnostic->kind);
	cli_json_add_text(json, "message", diagnostic->message);
	return json;
}

static void print_json(const char *path, const struct findings *findings,
		       const struct canopen_dictionary *dict, bool passed)
{
	struct json_object *json = cli_need(json_object_new_object()), *list;

	cli_json_add_text(json, "file", path);
	cli_json_add_bool(json, "ok", passed);
	cli_json_add_int(json, "errors", findings->errors);
	cli_json_add_int(json, "warnings", findings->count - findings->errors);
	list = cli_json_add(json, "diagnostics", json_object_new_array());
	for (size_t i = 0; i < findings->count; i++)
		cli_json_append(list, diagnostic_json(&findings->list[i].diagnostic));
	if (dict)
		add_summary(json, dict);
	cli_json_print(json);
}

static void print_text(char *path, const struct findings *findings,
		       const struct canopen_dictionary *dict, bool passed)
{
	size_t warnings = findings->count - findings->errors;
	char *file = cli_harmless(path);

	for (size_t i = 0; i < findings->count; i++)
		cli_print_diagnostic(&findings->list[i].diagnostic, path);
	if (dict) {
		print_summary(dict);
		printf("%s loads, with %zu warning%s%s\n", file, warnings, warnings == 1 ? "" : "s",
		       passed ? "" : "; --strict allows none");
	} else {
		fprintf(stderr, "%s is refused, with %u error%s\n", file, findings->errors,
			findings->errors == 1 ? "" : "s");
	}
	fflush(stdout);
	free(file);
}

static bool check_file(const struct cli_call *call, char *path, unsigned int node_id)
{
	struct canopen_dictionary *dict;
	struct findings findings = {};
	struct canopen_read_options options = cli_read_options(call, node_id);
	bool passed;

	options.report = collect;
	options.context = &findings;
	passed = !canopen_dictionary_read_with(path, &options, &dict);
	passed &= !findings.count || !cli_option(call, "strict");
	if (findings.count)
		qsort(findings.list, findings.count, sizeof(*findings.list), compare_findings);
	if (call->json)
		print_json(path, &findings, dict, passed);
	else
		print_text(path, &findings, dict, passed);
	free_findings(&findings);
	canopen_dictionary_free(dict);
	return passed;
}

static int run_check(const struct cli_call *call)
{
	unsigned int node_id;
	bool passed = true;

	if (cli_node_id_option(call, &node_id))
		return CLI_USAGE;
	for (int i = 0; i < call->count; i++)
		passed &= check_file(call, call->arguments[i], node_id);
	return passed ? CLI_OK : CLI_FAILED;
}

const struct cli_command cli_check = {
	.name = "check",
	.synopsis = "[--strict] [--node-id ID] [--json] FILE...",
	.summary = "find the faults in a YAML, EDS, DCF, XDD or XDC file",
	.help = "Reads each file as 'canopen load' does, with no module loaded. Findings go to\n"
		"standard error as FILE:LINE: warning: or error:, and a summary of the device to\n"
		"standard output. The exit status is 0 if every file would load.\n"
		"\nOptions:\n"
		"  --strict         fail on warnings too\n"
		"  --node-id ID     check the identifiers as a node with this ID would use them\n"
		CLI_FILE_HELP
		"\nExample:\n"
		"  canopen check --strict drive.eds\n",
	.min_arguments = 1,
	.max_arguments = CLI_ANY_COUNT,
	.options = { { "strict", false }, { "node-id", true }, CLI_LENIENT, CLI_MODULES },
	.run = run_check,
};
