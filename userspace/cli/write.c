// SPDX-License-Identifier: GPL-2.0
/* canopen write */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

/* As long as the node lets a master wait for the agent. */
#define AGENT_PATIENCE_NS	30000000000LL

static bool is_signature(int key, const void *value, size_t size)
{
	unsigned int index = CANOPEN_KEY_INDEX(key);

	if (!CANOPEN_KEY_SUBINDEX(key) || size != sizeof(uint32_t))
		return false;
	if (index == CANOPEN_INDEX_STORE)
		return cli_value_bits(value, size) == CANOPEN_SIGNATURE_SAVE;
	return index == CANOPEN_INDEX_RESTORE &&
	       cli_value_bits(value, size) == CANOPEN_SIGNATURE_LOAD;
}

static const char *expected_text(unsigned int type)
{
	switch (canopen_type_kind(type)) {
	case CANOPEN_KIND_BOOLEAN:
		return "0, 1, true or false";
	case CANOPEN_KIND_REAL:
		return "a number such as 1.5";
	case CANOPEN_KIND_TEXT:
		return "text in UTF-8";
	case CANOPEN_KIND_BYTES:
		return "pairs of hex digits, or --file";
	default:
		return "an integer in decimal, or in hex after 0x";
	}
}

/* Each of these two returns the value's length, or -1 after saying why not. */
static ssize_t parse_text(int key, unsigned int type, const char *text, void **value)
{
	size_t room = 2 * strlen(text) + sizeof(uint64_t);
	ssize_t size;

	*value = cli_need(malloc(room));
	if (is_signature(key, text, strlen(text)))
		type = CANOPEN_TYPE_VISIBLE_STRING;
	size = canopen_value_parse(type, text, *value, room);
	if (size == -ERANGE)
		cli_warn("%s: %s does not fit %s", cli_key(key).text, text,
			 canopen_type_name(type));
	else if (size < 0)
		cli_warn("%s: '%s' is no %s; give %s", cli_key(key).text, text,
			 canopen_type_name(type), expected_text(type));
	return size < 0 ? -1 : size;
}

static ssize_t read_file(const char *path, void **value)
{
	FILE *stream = strcmp(path, "-") ? fopen(path, "re") : stdin;
	ssize_t size = -1;

	/* One byte over the limit makes the library refuse a longer file. */
	*value = cli_need(malloc(CANOPEN_VALUE_MAX + 1));
	if (stream)
		size = fread(*value, 1, CANOPEN_VALUE_MAX + 1, stream);
	if (!stream || ferror(stream)) {
		cli_warn("%s: %s", path, strerror(errno));
		size = -1;
	}
	if (stream)
		fclose(stream);
	return size;
}

/* The write only passes the request on. The answer comes as an event. */
static int ask_agent(struct canopen_device *device, int key, const void *value, size_t size)
{
	const struct canopen_filter filter = {
		.types = CANOPEN_EVENT_BIT(CANOPEN_EVENT_WRITE) |
			 CANOPEN_EVENT_BIT(CANOPEN_EVENT_ABORT),
		.first_index = CANOPEN_INDEX_STORE,
		.last_index = CANOPEN_INDEX_RESTORE,
	};
	struct canopen_event event;
	int count;

	if (canopen_set_filter(device, &filter) || canopen_write(device, key, value, size))
		return cli_fail_library();
	while ((count = canopen_read_events(device, &event, 1, AGENT_PATIENCE_NS)) > 0) {
		if (event.type == CANOPEN_EVENT_OVERFLOW ||
		    event.object.source != CANOPEN_SOURCE_APPLICATION ||
		    (int)CANOPEN_KEY(event.object.index, event.object.subindex) != key)
			continue;
		if (event.type == CANOPEN_EVENT_WRITE)
			return CLI_OK;
		return cli_fail("%s: the agent failed; its log says why", cli_key(key).text);
	}
	if (count)
		return cli_fail_library();
	return cli_fail("%s: the agent does not answer", cli_key(key).text);
}

static int write_object(const struct cli_call *call, struct canopen_device *device)
{
	int key = canopen_find(device, call->arguments[1]), status = CLI_FAILED;
	const char *path = cli_option(call, "file");
	struct canopen_entry_info entry;
	ssize_t size;
	void *value;

	if (canopen_get_entry(device, key, &entry))
		return cli_fail_library();
	size = path ? read_file(path, &value) :
		      parse_text(key, entry.type, call->arguments[2], &value);
	if (size >= 0 && is_signature(key, value, size))
		status = ask_agent(device, key, value, size);
	else if (size >= 0)
		status = canopen_write(device, key, value, size) ? cli_fail_library() : CLI_OK;
	free(value);
	return status;
}

static int run_write(const struct cli_call *call)
{
	if (!cli_option(call, "file") == !call->arguments[2])
		return cli_usage(call, "give either a value or --file");
	return cli_with_device(call, 0, write_object);
}

const struct cli_command cli_write = {
	.name = "write",
	.synopsis = "DEV OBJECT {VALUE | --file FILE}",
	.summary = "write a value, as the application does",
	.help = "Writes as the application does, so also to objects that are read-only on the\n"
		"bus. Types and limits hold. Integers are decimal, or hex after 0x; octet strings\n"
		"and domains are pairs of hex digits. Put -- before text that starts with a dash.\n"
		"'save' in 1010h and 'load' in 1011h wait until the agent has done its work.\n\n"
		"  --file FILE  take the bytes, as the bus would carry them, from FILE or -\n"
		"\nExamples:\n"
		"  canopen write canopen0 1017 100\n"
		"  canopen write canopen0 'Position actual value' -2500\n"
		"  canopen write canopen0 1010:01 save\n"
		"  canopen write canopen0 2100 --file table.bin\n",
	.min_arguments = 2,
	.max_arguments = 3,
	.options = { { .name = "file", .takes_value = true } },
	.run = run_write,
};
