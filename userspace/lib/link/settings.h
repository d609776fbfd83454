/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A link's settings as words, for the library, the plugin of ip and canopen-node. */
#ifndef CANOPEN_SETTINGS_H
#define CANOPEN_SETTINGS_H

#include <linux/canopen_netlink.h>
#include <stddef.h>
#include <stdint.h>

struct canopen_setting {
	const char *name;
	const char *json_name;
	const char *range;	/* the values that it takes, for a message */
	uint16_t attribute;
	uint8_t size;		/* 1 or 4 */
	uint32_t min;
	uint32_t max;
	uint32_t special;	/* one more value that it takes, or 0 */
	const char *special_name;
	const char *(*flag_name)(uint32_t flag);	/* set if it takes a list of flags */
	const char *const *choices;	/* or its words for 0, 1 and so on, up to a NULL */
};

/* Ends with a NULL name. */
extern const struct canopen_setting canopen_settings[];

/* Returns 0, or -EINVAL with a message that names the values that the setting takes. */
int canopen_setting_parse(const struct canopen_setting *setting, const char *text, uint32_t *value);

/* The word for the value of a setting that has choices, or "unknown". */
const char *canopen_setting_choice(uint16_t attribute, uint32_t value);

typedef void canopen_setting_fn(void *message, uint16_t attribute, const void *value, size_t size);

/* Parses @count words, and has @put add each attribute to @message. Each can come only once. */
int canopen_settings_parse(const char *const *words, size_t count, canopen_setting_fn *put,
			   void *message);

#endif
