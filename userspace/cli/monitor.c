// SPDX-License-Identifier: GPL-2.0
/* canopen monitor */
#include <endian.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "cli.h"

#define QUEUE_SIZE	16384
#define NS_PER_S	1000000000
#define EPOCH_1984	441763200

/* One event's output. Each detail is said once, and goes to the JSON object or to the text. */
struct line {
	struct canopen_device *device;
	struct json_object *object;
};

static __attribute__((format(printf, 2, 3))) void say(const struct line *line, const char *format,
						      ...)
{
	va_list arguments;

	if (line->object)
		return;
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
}

/* @format takes the value as a long long; with NULL it is only in the JSON. */
static void add_number(const struct line *line, const char *key, const char *format, int64_t value)
{
	if (line->object)
		cli_json_add_int(line->object, key, value);
	else if (format)
		printf(format, (long long)value);
}

static void add_word(const struct line *line, const char *key, const char *prefix, const char *word)
{
	if (line->object)
		cli_json_add_text(line->object, key, word);
	say(line, "%s%s", prefix, word);
}

static void add_flag(const struct line *line, const char *key, bool value, const char *word)
{
	if (line->object)
		cli_json_add_bool(line->object, key, value);
	say(line, "%s", word);
}

static void add_bytes(const struct line *line, const uint8_t *data, size_t size)
{
	if (line->object)
		cli_json_add_hex(line->object, "data", data, size);
	say(line, "%s", size ? ", data" : "");
	for (size_t i = 0; i < size; i++)
		say(line, " %02X", data[i]);
}

/* Returns the entry's type, or 0 if the dictionary lacks it. */
static unsigned int add_entry(const struct line *line, const struct canopen_event *event)
{
	int key = CANOPEN_KEY(event->object.index, event->object.subindex);
	struct canopen_entry_info entry;
	bool known = !canopen_get_entry(line->device, key, &entry);
	char *name;

	if (line->object) {
		cli_json_add_key(line->object, key);
		cli_json_add_text(line->object, "name", known ? entry.name : "");
		cli_json_add_text(line->object, "object_name", known ? entry.object_name : "");
	} else {
		name = known ? cli_entry_name(&entry) : NULL;
		printf(" %s%s%s", cli_key(key).text, name && *name ? " " : "", name ?: "");
		free(name);
	}
	return known ? entry.type : 0;
}

static void add_write(const struct line *line, const struct canopen_event *event)
{
	static const char *const sources[] = {
		[CANOPEN_SOURCE_SDO] = "sdo",
		[CANOPEN_SOURCE_RPDO] = "rpdo",
		[CANOPEN_SOURCE_APPLICATION] = "application",
	};
	unsigned int type = add_entry(line, event), source = event->object.source;
	uint64_t bytes = htole64(event->object.value);
	size_t size = event->object.size;

	/* The event holds a short value only. Reading a long one now might give a later one. */
	if (type && size <= sizeof(bytes) && line->object) {
		cli_json_add_value(line->object, type, &bytes, size);
	} else if (type && size <= sizeof(bytes)) {
		char *text = cli_value_brief(type, &bytes, size);

		printf(" = %s", text);
		free(text);
	}
	add_number(line, "size", size > sizeof(bytes) ? ", %lld bytes" : NULL, size);
	add_word(line, "source", ", by ",
		 source < ARRAY_SIZE(sources) ? sources[source] : "unknown");
}

static void add_abort(const struct line *line, const struct canopen_event *event)
{
	add_entry(line, event);
	add_number(line, "code", ", %08llXh", event->object.value);
	add_word(line, "text", " ", canopen_abort_text(event->object.value));
	add_number(line, "server", ", server %lld", event->object.server);
}

static void add_error(const struct line *line, const struct canopen_event *event)
{
	add_number(line, "node_id", event->type == CANOPEN_EVENT_EMCY ? " node %lld," : NULL,
		   event->error.node_id);
	add_number(line, "code", " %04llXh", event->error.code);
	add_word(line, "text", " ", canopen_emcy_text(event->error.code));
	add_flag(line, "active", event->error.active,
		 event->error.active || !event->error.code ? "" : " ended");
	add_number(line, "error_register", ", register %02llXh", event->error.error_register);
	add_bytes(line, event->error.data, sizeof(event->error.data));
}

static void add_time(const struct line *line, const struct canopen_event *event)
{
	time_t seconds = EPOCH_1984 + event->time.days * 86400LL + event->time.ms / 1000;
	char date[32] = "";
	struct tm parts;

	add_number(line, "days", NULL, event->time.days);
	add_number(line, "ms", NULL, event->time.ms);
	if (gmtime_r(&seconds, &parts))
		strftime(date, sizeof(date), "%F %T", &parts);
	say(line, " %s.%03u", date, event->time.ms % 1000);
}

static void add_details(const struct line *line, const struct canopen_event *event)
{
	switch (event->type) {
	case CANOPEN_EVENT_OVERFLOW:
		add_number(line, "lost", " %lld events lost", event->overflow.lost);
		break;
	case CANOPEN_EVENT_WRITE:
		add_write(line, event);
		break;
	case CANOPEN_EVENT_RPDO:
		add_number(line, "number", " %lld", event->rpdo.number);
		add_bytes(line, event->rpdo.data, event->rpdo.size < 8 ? event->rpdo.size : 8);
		break;
	case CANOPEN_EVENT_SYNC:
		add_number(line, "cycle", " cycle %lld", event->sync.cycle);
		add_number(line, "counter", event->sync.counter ? ", counter %lld" : NULL,
			   event->sync.counter);
		break;
	case CANOPEN_EVENT_STATE:
		add_word(line, "previous", " ", canopen_state_name(event->nmt.previous));
		add_word(line, "state", " -> ", canopen_state_name(event->nmt.state));
		break;
	case CANOPEN_EVENT_RESET:
		add_word(line, "scope", " ",
			 event->nmt.command == CANOPEN_NMT_RESET_COMMUNICATION ? "communication" :
										 "node");
		add_number(line, "node_id", ", node-id %lld", event->nmt.node_id);
		break;
	case CANOPEN_EVENT_ERROR:
	case CANOPEN_EVENT_EMCY:
		add_error(line, event);
		break;
	case CANOPEN_EVENT_HEARTBEAT:
		add_number(line, "node_id", " node %lld", event->heartbeat.node_id);
		add_word(line, "state", ", ", canopen_state_name(event->heartbeat.state));
		add_flag(line, "lost", event->heartbeat.lost,
			 event->heartbeat.lost ? ", lost" : "");
		break;
	case CANOPEN_EVENT_TIME:
		add_time(line, event);
		break;
	case CANOPEN_EVENT_BUS:
		add_word(line, "state", " ", canopen_bus_state_name(event->bus.state));
		break;
	case CANOPEN_EVENT_ABORT:
		add_abort(line, event);
		break;
	case CANOPEN_EVENT_DICTIONARY:
		say(line, " replaced");
		break;
	}
}

static void print_event(struct canopen_device *device, const struct canopen_event *event, bool json)
{
	const struct line line = { device, json ? cli_need(json_object_new_object()) : NULL };
	uint64_t time_ns = event->time_ns;

	say(&line, "%" PRIu64 ".%06" PRIu64, time_ns / NS_PER_S, time_ns % NS_PER_S / 1000);
	add_number(&line, "time_ns", NULL, time_ns);
	add_number(&line, "sequence", NULL, event->sequence);
	add_word(&line, "event", " ", canopen_event_name(event->type));
	add_details(&line, event);
	if (json)
		cli_json_print(line.object);
	else
		putchar('\n');
}

/* Returns the bits of a list such as "write,state", or 0 if it has a word that is no type. */
static uint32_t parse_types(const char *list)
{
	uint32_t types = 0;

	if (!list)
		return CANOPEN_EVENTS_ALL;
	do {
		size_t length = strcspn(list, ",");
		unsigned int type = 0;

		while (strlen(canopen_event_name(type)) != length ||
		       strncmp(canopen_event_name(type), list, length))
			if (!(CANOPEN_EVENT_BIT(++type) & CANOPEN_EVENTS_ALL))
				return 0;
		types |= CANOPEN_EVENT_BIT(type);
		list += length;
	} while (*list++);
	return types;
}

/* Returns 0 if @text is no count. */
static uint64_t parse_count(const char *text)
{
	if (!text)
		return UINT64_MAX;
	return text[strspn(text, "0123456789")] ? 0 : strtoull(text, NULL, 10);
}

static int watch(const struct cli_call *call, struct canopen_device *device)
{
	uint64_t left = parse_count(cli_option(call, "count"));
	const struct canopen_filter filter = {
		.types = parse_types(cli_option(call, "events")),
		.queue_size = QUEUE_SIZE,
	};

	if (cli_catch_stop())
		return CLI_FAILED;
	if (canopen_set_filter(device, &filter))
		return cli_fail_library();
	cli_warn("watching %s", call->arguments[0]);
	while (left && !fflush(stdout)) {
		struct canopen_event events[64];
		int count = cli_wait_events(device, events, ARRAY_SIZE(events), -1);

		if (count < 0)
			return count == CLI_WAIT_STOPPED ? CLI_OK : CLI_FAILED;
		for (int i = 0; i < count && left; i++, left--)
			print_event(device, &events[i], call->json);
	}
	return CLI_OK;
}

static int run_monitor(const struct cli_call *call)
{
	if (!parse_types(cli_option(call, "events")))
		return cli_usage(call, "'%s' is no list of events; see 'canopen monitor --help'",
				 cli_option(call, "events"));
	if (!parse_count(cli_option(call, "count")))
		return cli_usage(call, "--count needs a number from 1");
	return cli_with_device(call, CANOPEN_OPEN_READ_ONLY, watch);
}

const struct cli_command cli_monitor = {
	.name = "monitor",
	.synopsis = "DEV [--events LIST] [--count N] [--json]",
	.summary = "print events as they happen",
	.help = "Prints one line, or one JSON object, for each event until it is interrupted.\n"
		"Times are seconds on CLOCK_MONOTONIC. It says on standard error when it has\n"
		"begun to watch.\n\n"
		"  --events LIST  only these, with commas between: write, rpdo, sync, state,\n"
		"                 reset, error, emcy, heartbeat, time, bus, abort, dictionary\n"
		"  --count N      exit after N events\n"
		"\nExamples:\n"
		"  canopen monitor canopen0\n"
		"  canopen monitor canopen0 --events abort,error,state\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.options = {
		{ .name = "events", .takes_value = true },
		{ .name = "count", .takes_value = true },
	},
	.run = run_monitor,
};
