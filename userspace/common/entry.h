/* SPDX-License-Identifier: GPL-2.0 */
/* Names and values of a node's entries, as text and as JSON. */
#ifndef CANOPEN_COMMON_ENTRY_H
#define CANOPEN_COMMON_ENTRY_H

#include "json.h"

struct cli_key {
	char text[sizeof("1018:01")];
};

/* For printing: cli_key(key).text lasts until the end of its statement. */
struct cli_key cli_key(int key);

/* Returns a whole value, to be freed, or NULL with the library's message. */
void *cli_read_value(struct canopen_device *device, const struct canopen_entry_info *entry,
		     size_t *size);

/* Returns a number's bits from its bytes on the bus. */
uint64_t cli_value_bits(const void *value, size_t size);

/* Returns a value on one line, to be freed: strings are quoted, and long values are cut. */
char *cli_value_brief(unsigned int type, const void *value, size_t size);

/* Returns an entry's name, after that of its object, as harmless text to be freed. */
char *cli_entry_name(const struct canopen_entry_info *entry);

/* Adds "index" and "subindex". */
void cli_json_add_key(struct json_object *object, int key);
/* Adds "type" and "value". */
void cli_json_add_value(struct json_object *object, unsigned int type, const void *value,
			size_t size);
void cli_json_add_hex(struct json_object *object, const char *key, const void *data, size_t size);
/* Makes the object that `read` and `dump` print for an entry. */
struct json_object *cli_json_entry(const struct canopen_entry_info *entry, const void *value,
				   size_t size);

#endif
