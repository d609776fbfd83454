// SPDX-License-Identifier: GPL-2.0
/* Teaches stock ip the link type "canopen". */
#include <canopen/error.h>
#include <canopen/link.h>
#include <canopen/names.h>
#include <inttypes.h>
#include <stdbool.h>
#include <string.h>

#include "ip.h"
#include "link/settings.h"

#define NAMES_PER_LINE 4

struct request {
	struct nlmsghdr *message;
	bool overflowed;
};

static void print_usage(FILE *stream)
{
	fputs("Usage: ip link add link CAN name NAME type canopen node-id ID [ SETTING ... ]\n"
	      "       ip link set NAME type canopen SETTING ...\n\n"
	      "SETTING := { node-id ID | priority PRIORITY | cpu CPU | time-interval MS |\n"
	      "             tolerate { none | HABIT[,HABIT...] } |\n"
	      "             application { optional | required } }\n\n"
	      "ID       := 1..127, or 255 to wait for LSS; changes only while the link is down\n"
	      "PRIORITY := 1..99, the SCHED_FIFO priority of the timer thread (default 50)\n"
	      "CPU      := { NUMBER | any }, where that thread runs (default any)\n"
	      "MS       := milliseconds between the TIME frames that it produces (default 1000)\n"
	      "HABIT    := what the node accepts although CiA 301 refuses it (default none):",
	      stream);
	for (int bit = 0; canopen_tolerance_name(1U << bit); bit++)
		fprintf(stream, "%s%s", bit % NAMES_PER_LINE ? " | " : "\n            ",
			canopen_tolerance_name(1U << bit));
	fputc('\n', stream);
}

static void put_setting(void *context, uint16_t attribute, const void *value, size_t size)
{
	struct request *request = context;

	if (addattr_l(request->message, IP_REQUEST_SIZE, attribute, value, size))
		request->overflowed = true;
}

static int parse_options(struct link_util *util, int argc, char **argv, struct nlmsghdr *message)
{
	struct request request = { .message = message };

	for (int i = 0; i < argc; i += 2) {
		if (!strcmp(argv[i], "help")) {
			print_usage(stderr);
			return -1;
		}
	}
	if (canopen_settings_parse((const char *const *)argv, argc, put_setting, &request)) {
		fprintf(stderr, "Error: canopen: %s.\n", canopen_last_error());
		return -1;
	}
	return request.overflowed ? -1 : 0;
}

static void print_word(FILE *stream, const char *name, const char *json_name, const char *word)
{
	if (get_json_writer())
		jsonw_string_field(get_json_writer(), json_name, word);
	else
		fprintf(stream, "%s %s ", name, word);
}

static void print_number(FILE *stream, const char *name, const char *json_name, uint64_t number)
{
	if (get_json_writer())
		jsonw_u64_field(get_json_writer(), json_name, number);
	else
		fprintf(stream, "%s %" PRIu64 " ", name, number);
}

static void print_flags(FILE *stream, const struct canopen_setting *setting, uint32_t flags)
{
	struct json_writer *json = get_json_writer();
	int printed = 0;

	if (json) {
		jsonw_name(json, setting->json_name);
		jsonw_start_array(json);
	} else {
		fprintf(stream, "%s ", setting->name);
	}
	for (uint32_t flag = 1; flag; flag <<= 1) {
		const char *name = setting->flag_name(flag) ?: "unknown";

		if (!(flags & flag))
			continue;
		if (json)
			jsonw_string(json, name);
		else
			fprintf(stream, "%s%s", printed++ ? "," : "", name);
	}
	if (json)
		jsonw_end_array(json);
	else
		fprintf(stream, "%s ", flags ? "" : setting->special_name);
}

static void print_setting(FILE *stream, const struct canopen_setting *setting,
			  const struct rtattr *attribute)
{
	uint32_t value;

	if (!attribute || RTA_PAYLOAD(attribute) != setting->size)
		return;
	value = setting->size == 1 ? *(uint8_t *)RTA_DATA(attribute) :
				     *(uint32_t *)RTA_DATA(attribute);
	if (setting->flag_name)
		print_flags(stream, setting, value);
	else if (setting->choices)
		print_word(stream, setting->name, setting->json_name,
			   canopen_setting_choice(setting->attribute, value));
	else if (setting->special_name && value == setting->special)
		print_word(stream, setting->name, setting->json_name, setting->special_name);
	else
		print_number(stream, setting->name, setting->json_name, value);
}

static void print_options(struct link_util *util, FILE *stream, struct rtattr *table[])
{
	const struct rtattr *state = table ? table[IFLA_CANOPEN_STATE] : NULL;

	if (!table)
		return;
	for (const struct canopen_setting *setting = canopen_settings; setting->name; setting++)
		print_setting(stream, setting, table[setting->attribute]);
	if (state && RTA_PAYLOAD(state))
		print_word(stream, "state", "state",
			   canopen_state_name(*(uint8_t *)RTA_DATA(state)));
}

static void print_counters(struct link_util *util, FILE *stream, struct rtattr *xstats)
{
	const struct rtattr *counter = RTA_DATA(xstats);
	int left = RTA_PAYLOAD(xstats), printed = 0;

	for (; RTA_OK(counter, left); counter = RTA_NEXT(counter, left)) {
		const char *name = canopen_counter_name(counter->rta_type);
		uint64_t value;

		if (counter->rta_type <= CANOPEN_A_COUNTER_PAD ||
		    counter->rta_type > CANOPEN_A_COUNTER_MAX ||
		    RTA_PAYLOAD(counter) != sizeof(value))
			continue;
		if (!get_json_writer() && printed++ % NAMES_PER_LINE == 0) {
			print_nl();
			fputs("\t  ", stream);
		}
		memcpy(&value, RTA_DATA(counter), sizeof(value));
		print_number(stream, name, name, value);
	}
}

static void print_help(struct link_util *util, int argc, char **argv, FILE *stream)
{
	print_usage(stream);
}

CANOPEN_API struct link_util canopen_link_util = {
	.id = CANOPEN_LINK_KIND,
	.maxattr = IFLA_CANOPEN_MAX,
	.parse_opt = parse_options,
	.print_opt = print_options,
	.print_xstats = print_counters,
	.print_help = print_help,
};
