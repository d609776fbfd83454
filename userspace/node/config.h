/* SPDX-License-Identifier: GPL-2.0 */
/* A node's configuration file: see canopen-node.conf(5). */
#ifndef CANOPEN_NODE_CONFIG_H
#define CANOPEN_NODE_CONFIG_H

#include <net/if.h>
#include <sysexits.h>

#include "../common/program.h"
#include "../lib/link/settings.h"

/* The exit status for a file that is wrong. The unit does not restart a node after it. */
#define NODE_BAD_FILE	EX_CONFIG

/* The keys that canopen-node serves itself. The library's link settings follow them. */
enum config_key {
	KEY_INTERFACE,
	KEY_BITRATE,
	KEY_RESTART_MS,
	KEY_DICTIONARY,
	KEY_MODULES,
	KEY_LENIENT,
	KEY_STORE,
	KEY_FIRMWARE_INSTALL,
	KEY_FIRMWARE_START,
	KEY_FIRMWARE_LIMIT,
	KEY_FIRST_SETTING,
};

struct config_item {
	const char *key;
	const struct canopen_setting *setting;	/* NULL for a key of canopen-node's own */
	char *text;		/* NULL if the key has no value; a path is absolute */
	uint32_t number;	/* the same value, if it is a number */
	unsigned int line;	/* 0 if the file does not give the key */
};

struct config {
	const char *path;
	char name[IF_NAMESIZE];	/* of the link */
	size_t count;
	struct config_item items[KEY_FIRST_SETTING + IFLA_CANOPEN_MAX];
};

/* Returns an exit status, and has printed the cause of a failure. Call config_free() either way. */
int config_read(struct config *config, const char *path);
void config_free(struct config *config);

/* Returns NULL if there is no such key. */
struct config_item *config_find(struct config *config, const char *key);
void config_set_number(struct config_item *item, uint32_t number);

/* Takes a number as the file's own keys do: decimal without a leading zero, or hex after 0x. */
bool config_parse_number(const char *text, uint32_t min, uint32_t max, uint32_t *number);

/* Each prints "FILE:LINE: error: " or "warning: " before the cause. A @line of 0 is left out. */
int config_fail(const struct config *config, int status, unsigned int line, const char *format, ...)
	__attribute__((format(printf, 4, 5)));
void config_warn(const struct config *config, unsigned int line, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* Lays the library's latest failure at the key's line, and returns CLI_FAILED. */
int config_fail_key(const struct config *config, const struct config_item *item);

#endif
