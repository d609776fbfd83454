// SPDX-License-Identifier: GPL-2.0
/* canopen show */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "../lib/link/settings.h"
#include "cli.h"

#define LINE_WIDTH	80

static const char *tolerance_name(uint64_t bit)
{
	return canopen_tolerance_name(bit) ?: "unknown";
}

static void print_bits(const char *label, uint64_t bits, const char *(*name)(uint64_t bit))
{
	const char *before = "";

	printf("  %-12s", label);
	for (uint64_t bit = 1; bit; bit <<= 1) {
		if (bits & bit) {
			printf("%s%s", before, name(bit));
			before = ",";
		}
	}
	puts(bits ? "" : "none");
}

static void print_summary(const struct canopen_link_status *link)
{
	char *name = cli_harmless(link->name), *can = cli_harmless(link->can);

	printf("%s: node-id %u, %s, link %s\n", name, link->node_id,
	       canopen_state_name(link->state), link->up ? "up" : "down");
	printf("  bus         %s, %s", *can ? can : "in another namespace",
	       canopen_bus_state_name(link->bus_state));
	if (link->bitrate)
		printf(", %u bit/s", link->bitrate);
	printf("\n  settings    priority %u, ", link->priority);
	if (link->cpu == CANOPEN_CPU_ANY)
		printf("cpu any");
	else
		printf("cpu %d", link->cpu);
	printf(", time-interval %u\n", link->time_interval);
	print_bits("tolerate", link->tolerances, tolerance_name);
	print_bits("features", link->features, canopen_feature_name);
	printf("  dictionary  %u entries\n", link->entries);
	printf("  application %s\n",
	       canopen_setting_choice(IFLA_CANOPEN_APPLICATION, link->application));
	printf("  watchdog    %s\n", canopen_watchdog_state_name(link->watchdog));
	printf("  agent       %s\n", link->agent ? "attached" : "none");
	printf("  leds        run %s, error %s\n", canopen_led_name(link->run_led),
	       canopen_led_name(link->error_led));
	free(can);
	free(name);
}

static void print_errors(const struct canopen_link_status *link)
{
	printf("  errors      %sregister %02Xh\n", link->error_count ? "" : "none, ",
	       link->error_register);
	for (size_t i = 0; i < link->error_count; i++) {
		const struct canopen_link_error *error = &link->errors[i];

		printf("              %04Xh %s, data", error->code, canopen_emcy_text(error->code));
		for (size_t byte = 0; byte < sizeof(error->data); byte++)
			printf(" %02X", error->data[byte]);
		putchar('\n');
	}
}

static void print_pdo(const struct canopen_link_pdo *pdo)
{
	printf("  %cPDO %-6u %0*Xh, %stype %u", pdo->transmit ? 'T' : 'R', pdo->number,
	       pdo->cob_id & CANOPEN_COB_EXTENDED ? 8 : 3, pdo->cob_id & CANOPEN_COB_ID_29,
	       pdo->cob_id & CANOPEN_COB_INVALID ? "off, " : "", pdo->type);
	if (pdo->inhibit_time)
		printf(", inhibit %u.%u ms", pdo->inhibit_time / 10, pdo->inhibit_time % 10);
	if (pdo->event_timer)
		printf(", %s %u ms", pdo->transmit ? "timer" : "deadline", pdo->event_timer);
	if (pdo->mpdo)
		printf(", %s MPDO", pdo->mpdo == CANOPEN_MPDO_SAM ? "SAM" : "DAM");
	printf(", %" PRIu64 " frames%s", pdo->frames, pdo->mapping_count ? ":" : "");
	for (size_t i = 0; i < pdo->mapping_count; i++)
		printf(" %s/%u", cli_key(pdo->mapping[i] >> 8).text,
		       pdo->mapping[i] & 0xff);
	putchar('\n');
}

static void print_counters(const struct canopen_link_status *link)
{
	int column = printf("  counters  ");

	for (size_t i = CANOPEN_A_COUNTER_RX_FRAMES; i < link->counter_count; i++) {
		char text[64];
		int width = snprintf(text, sizeof(text), "  %s %" PRIu64, canopen_counter_name(i),
				     link->counters[i]);

		if (column + width > LINE_WIDTH)
			column = printf("\n            ") - 1;
		column += printf("%s", text);
	}
	putchar('\n');
}

/* Why the node is silent, and what to do about it. */
static void advise(const struct canopen_link_status *link)
{
	if (link->bus_state == CANOPEN_BUS_DOWN && *link->can)
		cli_warn("%s: %s is down; run 'ip link set %s up%s'", link->name, link->can,
			 link->can, link->bitrate ? "" : " [type can bitrate RATE]");
	if (link->bus_state == CANOPEN_BUS_OFF && *link->can)
		cli_warn("%s: %s is bus-off; check wiring and bit rate, then run 'ip link set %s %s'",
			 link->name, link->can, link->can, "type can restart");
	if (link->node_id == CANOPEN_NODE_ID_NONE)
		cli_warn("%s: no node-ID yet; give one by LSS, or run 'canopen set %s node-id ID'",
			 link->name, link->name);
}

static void print_link(const struct canopen_link_status *link, struct canopen_link_pdo **pdos)
{
	size_t unused = 0;

	print_summary(link);
	print_errors(link);
	for (; *pdos; pdos++) {
		if ((*pdos)->cob_id & CANOPEN_COB_INVALID && !(*pdos)->mapping_count &&
		    !(*pdos)->mpdo)
			unused++;
		else
			print_pdo(*pdos);
	}
	if (unused)
		printf("  other PDOs  %zu, off and empty\n", unused);
	print_counters(link);
	fflush(stdout);
	advise(link);
}

static void describe_pdo(struct json_object *object, const struct canopen_link_pdo *pdo)
{
	struct json_object *mapping;

	cli_json_add_text(object, "direction", pdo->transmit ? "transmit" : "receive");
	cli_json_add_int(object, "number", pdo->number);
	cli_json_add_bool(object, "valid", !(pdo->cob_id & CANOPEN_COB_INVALID));
	cli_json_add_int(object, "cob_id", pdo->cob_id);
	cli_json_add_int(object, "transmission_type", pdo->type);
	cli_json_add_int(object, "inhibit_time_us", pdo->inhibit_time * 100LL);
	cli_json_add_int(object, "event_timer_ms", pdo->event_timer);
	if (pdo->mpdo)
		cli_json_add_text(object, "mpdo", pdo->mpdo == CANOPEN_MPDO_SAM ? "sam" : "dam");
	cli_json_add_int(object, "frames", pdo->frames);
	mapping = cli_json_add(object, "mapping", json_object_new_array());
	for (size_t i = 0; i < pdo->mapping_count; i++) {
		struct json_object *entry = cli_json_append(mapping, json_object_new_object());

		cli_json_add_key(entry, pdo->mapping[i] >> 8);
		cli_json_add_int(entry, "bits", pdo->mapping[i] & 0xff);
	}
}

static void describe_bits(struct json_object *object, const char *key, uint64_t bits,
			  const char *(*name)(uint64_t bit))
{
	struct json_object *array = cli_json_add(object, key, json_object_new_array());

	for (uint64_t bit = 1; bit; bit <<= 1)
		if (bits & bit)
			cli_json_append(array, json_object_new_string(name(bit)));
}

static void describe_summary(struct json_object *object, const struct canopen_link_status *link)
{
	cli_json_add_text(object, "name", link->name);
	cli_json_add_int(object, "ifindex", link->ifindex);
	cli_json_add_bool(object, "up", link->up);
	cli_json_add_int(object, "node_id", link->node_id);
	cli_json_add_text(object, "state", canopen_state_name(link->state));
	cli_json_add_text(object, "can", link->can);
	cli_json_add_text(object, "bus_state", canopen_bus_state_name(link->bus_state));
	cli_json_add_int(object, "bitrate", link->bitrate);
	cli_json_add_int(object, "priority", link->priority);
	if (link->cpu == CANOPEN_CPU_ANY)
		cli_json_add_text(object, "cpu", "any");
	else
		cli_json_add_int(object, "cpu", link->cpu);
	cli_json_add_int(object, "time_interval", link->time_interval);
	describe_bits(object, "tolerate", link->tolerances, tolerance_name);
	describe_bits(object, "features", link->features, canopen_feature_name);
	cli_json_add_int(object, "entries", link->entries);
	cli_json_add_text(object, "application",
			  canopen_setting_choice(IFLA_CANOPEN_APPLICATION, link->application));
	cli_json_add_text(object, "watchdog", canopen_watchdog_state_name(link->watchdog));
	cli_json_add_bool(object, "agent", link->agent);
	cli_json_add_text(object, "run_led", canopen_led_name(link->run_led));
	cli_json_add_text(object, "error_led", canopen_led_name(link->error_led));
	cli_json_add_int(object, "error_register", link->error_register);
}

static void describe_link(struct json_object *object, const struct canopen_link_status *link,
			  struct canopen_link_pdo **pdos)
{
	struct json_object *member;

	describe_summary(object, link);
	member = cli_json_add(object, "errors", json_object_new_array());
	for (size_t i = 0; i < link->error_count; i++) {
		const struct canopen_link_error *error = &link->errors[i];
		struct json_object *item = cli_json_append(member, json_object_new_object());

		cli_json_add_int(item, "code", error->code);
		cli_json_add_text(item, "text", canopen_emcy_text(error->code));
		cli_json_add_hex(item, "data", error->data, sizeof(error->data));
	}
	member = cli_json_add(object, "pdos", json_object_new_array());
	for (; *pdos; pdos++)
		describe_pdo(cli_json_append(member, json_object_new_object()), *pdos);
	member = cli_json_add(object, "counters", json_object_new_object());
	for (size_t i = CANOPEN_A_COUNTER_RX_FRAMES; i < link->counter_count; i++)
		cli_json_add_int(member, canopen_counter_name(i), link->counters[i]);
}

/* Prints a link, or with an @array adds it to that. Returns 0 or a negative errno. */
static int show_link(const char *name, struct json_object *array)
{
	struct canopen_link_status *link = canopen_link_get_status(name);
	struct canopen_link_pdo **pdos = link ? canopen_link_get_pdos(name) : NULL;
	int result = pdos ? 0 : -errno;

	if (pdos && array)
		describe_link(cli_json_append(array, json_object_new_object()), link, pdos);
	else if (pdos)
		print_link(link, pdos);
	free(pdos);
	free(link);
	return result;
}

static int show_all(struct json_object *array)
{
	char **names = canopen_link_list();
	int result = names ? 0 : -errno;

	if (names && !*names && !array)
		cli_warn("there are no nodes; create one with 'ip link add link can0 name canopen0 %s'",
			 "type canopen node-id ID");
	for (size_t i = 0; names && !result && names[i]; i++) {
		if (i && !array)
			putchar('\n');
		result = show_link(names[i], array);
		if (result == -ENODEV)
			result = 0;
	}
	free(names);
	return result;
}

static int run_show(const struct cli_call *call)
{
	const char *device = call->arguments[0];
	struct json_object *array;
	int result;

	if (!device && !access("/sys/module", F_OK) && access("/sys/module/canopen", F_OK))
		return cli_fail("the canopen module is not loaded; run 'modprobe canopen'");
	array = call->json ? cli_need(json_object_new_array()) : NULL;
	result = device ? show_link(cli_link_name(device), array) : show_all(array);
	if (array && !result && device)
		cli_json_print(json_object_get(json_object_array_get_idx(array, 0)));
	else if (array && !result)
		cli_json_print(json_object_get(array));
	json_object_put(array);
	return result ? cli_fail_library() : CLI_OK;
}

const struct cli_command cli_show = {
	.name = "show",
	.synopsis = "[DEV] [--json]",
	.summary = "print state, PDOs, errors and counters",
	.help = "Prints one node, or all of them. It needs no privilege. With --json the result\n"
		"is one object for DEV, and otherwise an array of them.\n"
		"\nExamples:\n"
		"  canopen show\n"
		"  canopen show canopen0 --json | jq .state\n",
	.max_arguments = 1,
	.run = run_show,
};
