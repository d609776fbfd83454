// SPDX-License-Identifier: GPL-2.0
/* The model "plain": any dictionary, with no profile. The user sets its values. */
#include <endian.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

#define EMCY_DATA_SIZE	5
#define VALUE_ROOM	(2 * SIM_LINE_MAX)	/* a Unicode string takes two bytes a letter */
#define PDOS_MAX	512

struct plain {
	struct memory memory;
	struct canopen_batch *readings;	/* read-only values that the user has set */
	unsigned int reading_count;
	bool watch;
};

static int start(struct sim *sim)
{
	struct plain *plain = sim->state;

	plain->readings = canopen_batch_new(sim->device);
	return plain->readings ? 0 : -errno;
}

static void stop(struct sim *sim)
{
	canopen_batch_free(((struct plain *)sim->state)->readings);
}

/* A reset does not change what a sensor measures. */
static int reset(struct sim *sim, __attribute__((unused)) enum canopen_nmt_command command)
{
	struct plain *plain = sim->state;

	return plain->reading_count ? canopen_batch_write(plain->readings, 0) : 0;
}

/* Prints @prefix and a value as one harmless line. */
static int print_value(const char *prefix, unsigned int type, const void *value, size_t size)
{
	char *text = canopen_value_format(type, value, size);
	char *harmless = text ? canopen_text_escape(text, strlen(text)) : NULL;
	int result = harmless ? 0 : sim_fail("out of memory");

	if (harmless)
		printf("%s%s\n", prefix, harmless);
	free(harmless);
	free(text);
	return result;
}

static int print_entry(struct sim *sim, const char *prefix, int key, unsigned int type)
{
	ssize_t room = canopen_read(sim->device, key, NULL, 0), size;
	void *value;
	int result;

	if (room < 0)
		return room;
	value = malloc(room + 1);
	if (!value)
		return sim_fail("out of memory");
	size = canopen_read(sim->device, key, value, room);
	result = size < 0 ? size : print_value(prefix, type, value, size < room ? size : room);
	free(value);
	return result;
}

static int print_write(struct sim *sim, const struct canopen_event *event)
{
	int key = CANOPEN_KEY(event->object.index, event->object.subindex), result;
	uint64_t bytes = htole64(event->object.value);
	char prefix[sizeof("write 1018:01 ")];
	struct canopen_entry_info entry;

	snprintf(prefix, sizeof(prefix), "write %04X:%02X ", event->object.index,
		 event->object.subindex);
	result = canopen_get_entry(sim->device, key, &entry);
	if (!result && event->object.size <= sizeof(bytes))
		result = print_value(prefix, entry.type, &bytes, event->object.size);
	else if (!result)
		result = print_entry(sim, prefix, key, entry.type);
	fflush(stdout);
	return result;
}

static int handle_event(struct sim *sim, const struct canopen_event *event)
{
	struct plain *plain = sim->state;
	int result = memory_event(sim, &plain->memory, event);

	if (result >= 0 && plain->watch && event->type == CANOPEN_EVENT_WRITE &&
	    event->object.source != CANOPEN_SOURCE_APPLICATION)
		return print_write(sim, event);
	return result;
}

static int run_get(struct sim *sim, char **arguments)
{
	int key = canopen_find(sim->device, arguments[0]);
	struct canopen_entry_info entry;

	return canopen_get_entry(sim->device, key, &entry) ?: print_entry(sim, "", key, entry.type);
}

static int set_reading(struct sim *sim, int key, const void *value, size_t size)
{
	struct plain *plain = sim->state;
	const void *earlier;
	bool is_new = canopen_batch_get(plain->readings, key, &earlier) < 0;
	int result;

	if (is_new && plain->reading_count == CANOPEN_BATCH_MAX)
		return sim_fail("no more than %d read-only entries can be set", CANOPEN_BATCH_MAX);
	result = canopen_write(sim->device, key, value, size) ?:
		 canopen_batch_set(plain->readings, key, value, size, 0);
	plain->reading_count += !result && is_new;
	return result;
}

static int run_set(struct sim *sim, char **arguments)
{
	int key = canopen_find(sim->device, arguments[0]);
	struct canopen_entry_info entry;
	int result = canopen_get_entry(sim->device, key, &entry);
	uint8_t value[VALUE_ROOM];
	ssize_t size;

	if (result)
		return result;
	size = canopen_value_parse(entry.type, arguments[1], value, sizeof(value));
	if (size < 0)
		return sim_fail("'%s' is no %s", arguments[1],
				canopen_type_name(entry.type) ?: "value of that type");
	if (entry.flags & CANOPEN_ENTRY_WRITE || entry.index < CANOPEN_INDEX_MANUFACTURER)
		return canopen_write(sim->device, key, value, size);
	return set_reading(sim, key, value, size);
}

static int run_error(struct sim *sim, char **arguments)
{
	uint8_t data[EMCY_DATA_SIZE] = {};
	int64_t error_register = 0;
	uint16_t code = 0;

	if (!strcmp(arguments[0], "off") && !arguments[1])
		return canopen_emcy_clear(sim->device, 0);
	if (sim_parse_code(arguments[0], &code) ||
	    (arguments[1] && sim_parse_int(arguments[1], 0, UINT8_MAX, &error_register)))
		return -EINVAL;
	if (arguments[1] && arguments[2] &&
	    canopen_value_parse(CANOPEN_TYPE_OCTET_STRING, arguments[2], data, sizeof(data)) < 0)
		return sim_fail("'%s' is not up to five pairs of hex digits", arguments[2]);
	return canopen_emcy_raise(sim->device, code, error_register, data);
}

static int run_send(struct sim *sim, char **arguments)
{
	int64_t number = 0;

	return sim_parse_int(arguments[0], 1, PDOS_MAX, &number) ?:
	       canopen_trigger_tpdo(sim->device, number);
}

static int set_watch(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct plain *)sim->state)->watch = true;
	return 0;
}

static const struct sim_command commands[] = {
	{ "set", "OBJECT VALUE", "set an entry, even a read-only one", 2, 2, run_set },
	{ "get", "OBJECT", "print an entry's value", 1, 1, run_get },
	{ "error", "CODE|off [BITS [DATA]]", "begin an error, or end all", 1, 3, run_error },
	{ "send", "TPDO", "send a TPDO though nothing changed", 1, 1, run_send },
	{}
};

static const struct sim_command options[] = {
	{ "watch", NULL, "print each value that the master writes", 0, 0, set_watch },
	{}
};

static const struct sim_model plain_model = {
	.name = "plain",
	.summary = "any device from its file alone, with no profile",
	.tick_ms = 1000,
	.state_size = sizeof(struct plain),
	.commands = commands,
	.options = options,
	.start = start,
	.reset = reset,
	.event = handle_event,
	.stop = stop,
};

SIM_MODEL(plain_model);
