// SPDX-License-Identifier: LGPL-2.1-or-later
/* A link's settings as words. */
#include <canopen/link.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "fail.h"
#include "settings.h"

const char *canopen_tolerance_name(uint32_t tolerance)
{
	/* In the order of their bits. */
	static const char *const names[] = {
		"long-write", "count-first", "live-mapping", "fixed-count", "no-bit-length",
		"live-cob-id", "restricted-cob-id", "bare-cob-id", "answer-rpdo", "short-rpdo",
		"long-rpdo", "live-inhibit", "quiet-errors", NULL
	};

	for (int bit = 0; names[bit]; bit++)
		if (tolerance == 1U << bit)
			return names[bit];
	return NULL;
}

static const char *const application_choices[] = {
	[CANOPEN_APPLICATION_OPTIONAL] = "optional",
	[CANOPEN_APPLICATION_REQUIRED] = "required",
	NULL
};

const struct canopen_setting canopen_settings[] = {
	{
		.name = "node-id", .json_name = "node_id",
		.range = "1 to 127, or 255 to wait for LSS",
		.attribute = IFLA_CANOPEN_NODE_ID, .size = 1,
		.min = 1, .max = CANOPEN_NODE_ID_MAX, .special = CANOPEN_NODE_ID_NONE,
	}, {
		.name = "priority", .json_name = "priority",
		.range = "1 to 99",
		.attribute = IFLA_CANOPEN_PRIORITY, .size = 4,
		.min = 1, .max = 99,
	}, {
		.name = "cpu", .json_name = "cpu",
		.range = "a CPU's number, or any",
		.attribute = IFLA_CANOPEN_CPU, .size = 4,
		.max = INT32_MAX, .special = CANOPEN_CPU_ANY, .special_name = "any",
	}, {
		.name = "time-interval", .json_name = "time_interval",
		.range = "a number of milliseconds, from 1",
		.attribute = IFLA_CANOPEN_TIME_INTERVAL, .size = 4,
		.min = 1, .max = UINT32_MAX,
	}, {
		.name = "tolerate", .json_name = "tolerate",
		.range = "none, or names from 'ip link help canopen' with commas between",
		.attribute = IFLA_CANOPEN_TOLERANCES, .size = 4,
		.special_name = "none", .flag_name = canopen_tolerance_name,
	}, {
		.name = "application", .json_name = "application",
		.range = "optional or required",
		.attribute = IFLA_CANOPEN_APPLICATION, .size = 1,
		.choices = application_choices,
	},
	{}
};

static bool parse_flags(const struct canopen_setting *setting, const char *text, uint32_t *value)
{
	*value = 0;
	do {
		size_t length = strcspn(text, ",");
		uint32_t flag = 1;
		const char *name;

		while ((name = setting->flag_name(flag)) &&
		       (strlen(name) != length || strncmp(name, text, length)))
			flag <<= 1;
		if (!name)
			return false;
		*value |= flag;
		text += length;
	} while (*text++);
	return true;
}

static bool parse_choice(const struct canopen_setting *setting, const char *text, uint32_t *value)
{
	for (*value = 0; setting->choices[*value]; ++*value)
		if (!strcmp(setting->choices[*value], text))
			return true;
	return false;
}

const char *canopen_setting_choice(uint16_t attribute, uint32_t value)
{
	const struct canopen_setting *setting = canopen_settings;

	while (setting->name && setting->attribute != attribute)
		setting++;
	for (uint32_t i = 0; setting->choices && setting->choices[i]; i++)
		if (i == value)
			return setting->choices[i];
	return "unknown";
}

/* Decimal, or hex after 0x. No sign, no space, and a leading zero does not mean octal. */
static bool parse_value(const struct canopen_setting *setting, const char *text, uint32_t *value)
{
	bool hex = !strncmp(text, "0x", 2);
	const char *digits = hex ? text + 2 : text;
	unsigned long long number;

	if (setting->special_name && !strcmp(text, setting->special_name)) {
		*value = setting->special;
		return true;
	}
	if (setting->choices)
		return parse_choice(setting, text, value);
	if (setting->flag_name)
		return parse_flags(setting, text, value);
	if (!*digits || digits[strspn(digits, hex ? "0123456789abcdefABCDEF" : "0123456789")])
		return false;
	number = strtoull(digits, NULL, hex ? 16 : 10);
	*value = number;
	return (number >= setting->min && number <= setting->max) ||
	       (setting->special && !setting->special_name && number == setting->special);
}

int canopen_setting_parse(const struct canopen_setting *setting, const char *text, uint32_t *value)
{
	if (parse_value(setting, text, value))
		return 0;
	return canopen_fail(EINVAL, "%s must be %s, not '%s'", setting->name, setting->range, text);
}

static int fail_unknown(const char *word)
{
	char known[CANOPEN_MESSAGE_SIZE], *end = known;

	for (const struct canopen_setting *setting = canopen_settings; setting->name; setting++)
		end = stpcpy(stpcpy(end, end == known ? "" : ", "), setting->name);
	return canopen_fail(ENOPROTOOPT, "unknown setting '%s'; there are %s", word, known);
}

int canopen_settings_parse(const char *const *words, size_t count, canopen_setting_fn *put,
			   void *message)
{
	bool seen[IFLA_CANOPEN_MAX + 1] = {};

	for (size_t i = 0; i < count; i += 2) {
		const struct canopen_setting *setting = canopen_settings;
		uint32_t value = 0;
		uint8_t byte;

		while (setting->name && strcmp(setting->name, words[i]))
			setting++;
		if (!setting->name)
			return fail_unknown(words[i]);
		if (seen[setting->attribute])
			return canopen_fail(EINVAL, "%s is given twice", setting->name);
		if (i + 1 == count)
			return canopen_fail(EINVAL, "%s needs a value: %s", setting->name,
					    setting->range);
		if (canopen_setting_parse(setting, words[i + 1], &value))
			return -EINVAL;
		seen[setting->attribute] = true;
		byte = value;
		put(message, setting->attribute, setting->size == 1 ? (void *)&byte : &value,
		    setting->size);
	}
	return 0;
}
