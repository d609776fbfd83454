/* SPDX-License-Identifier: GPL-2.0 */
/* Printing JSON. */
#ifndef CANOPEN_COMMON_JSON_H
#define CANOPEN_COMMON_JSON_H

#include <json-c/json.h>

#include "program.h"

/* Makes a JSON string of any bytes: what is not UTF-8 becomes U+FFFD. */
struct json_object *cli_json_text(const char *text, size_t size);
void cli_json_add_text(struct json_object *object, const char *key, const char *text);
void cli_json_add_int(struct json_object *object, const char *key, int64_t value);
void cli_json_add_bool(struct json_object *object, const char *key, bool value);
/* These two hand @member over to its container, and return it. */
struct json_object *cli_json_add(struct json_object *object, const char *key,
				 struct json_object *member);
struct json_object *cli_json_append(struct json_object *array, struct json_object *member);
/* Prints @object on one line of standard output, and frees it. */
void cli_json_print(struct json_object *object);

#endif
