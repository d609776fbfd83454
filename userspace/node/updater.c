// SPDX-License-Identifier: GPL-2.0
/*
 * Firmware update with the commands of a node's file. Their words come from that file alone, and
 * the image's path is fixed, so a master chooses nothing but the image's bytes.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "process.h"
#include "updater.h"

/* Returns as process_run_for_status() does. @last is one more argument, or NULL. */
static int run_command(const struct config *config, enum config_key key, const char *last)
{
	const struct config_item *item = &config->items[key];
	char *text = cli_need(strdup(item->text)), *rest;
	const char **words = cli_need(calloc(strlen(text) + 2, sizeof(*words)));
	size_t count = 0;
	int status;

	for (char *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
		words[count++] = word;
	words[count] = last;
	status = process_run_for_status(words);
	if (status < 0)
		config_warn(config, item->line, "%s did not run to its end", words[0]);
	else if (status)
		config_warn(config, item->line, "%s failed with status %d", words[0], status);
	free(words);
	free(text);
	return status;
}

static int install(void *context, const char *path, uint32_t *identity)
{
	const struct config *config = context;
	int status = run_command(config, KEY_FIRMWARE_INSTALL, path);

	if (status)
		return status < 0 ? CANOPEN_FIRMWARE_UNSPECIFIED : CANOPEN_FIRMWARE_BAD_IMAGE;
	fprintf(stderr, "%s: firmware %08X is installed\n", config->name, *identity);
	return 0;
}

static void start(void *context, bool is_new)
{
	const struct config *config = context;

	if (is_new && config->items[KEY_FIRMWARE_START].text)
		run_command(config, KEY_FIRMWARE_START, NULL);
}

static int serve(struct canopen_device *device, struct canopen_firmware *firmware)
{
	for (;;) {
		int result, status = process_await(canopen_fd(device));
		struct canopen_event event;

		if (status)
			return status == NODE_STOPPED ? CLI_OK : status;
		result = canopen_read_events(device, &event, 1, 0);
		if (result > 0)
			result = canopen_firmware_event(firmware, &event);
		if (result < 0)
			return result == -ENODEV ? CLI_OK : cli_fail_library();
	}
}

int updater_run(const struct config *config, const char *link, int ready_fd)
{
	char *directory = cli_format("%s/firmware", config->items[KEY_STORE].text);
	const struct canopen_firmware_hardware hardware = {
		.size = sizeof(hardware),
		.limit = config->items[KEY_FIRMWARE_LIMIT].number,
		.directory = directory,
		.context = (void *)config,
		.install = install,
		.start = start,
	};
	struct canopen_device *device = canopen_open(link, 0);
	struct canopen_firmware *firmware = device ? canopen_firmware_new(device, &hardware) : NULL;
	int status = firmware ? process_catch_stop() :
				config_fail_key(config, &config->items[KEY_FIRMWARE_INSTALL]);

	if (!status)
		status = write(ready_fd, "", 1) == 1 ? serve(device, firmware) : CLI_FAILED;
	canopen_firmware_free(firmware);
	canopen_close(device);
	free(directory);
	return status;
}
