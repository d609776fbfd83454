// SPDX-License-Identifier: GPL-2.0
/*
 * Reads a node's configuration file, and checks every value before anything is changed.
 *
 * A key is either in own_keys[] below or in the library's table of link settings, so a new link
 * setting becomes a key with no change here.
 */
#include <ctype.h>
#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "config.h"

#define FILE_MAX	65536
#define SUFFIX		".conf"
#define STORES		"/var/lib/canopen"
#define BYTE_ORDER_MARK	"\xef\xbb\xbf"
#define NO_BREAK_SPACE	"\xc2\xa0"
#define BLANKS		" \t\v\f"
#define PATH_WANTED	"a path, without quotes or ~"
#define COMMAND_WANTED	"a program's name or absolute path and its arguments, " \
			"with plain spaces and no quotes"

static const struct own_key {
	const char *name;
	enum {
		VALUE_COMMAND, VALUE_LINK_NAME, VALUE_LIST, VALUE_NUMBER, VALUE_PATH, VALUE_SWITCH
	} kind;
	const char *wanted;	/* the values that it takes, for a message */
	uint32_t min;
	uint32_t max;
} own_keys[KEY_FIRST_SETTING] = {
	[KEY_INTERFACE] = {
		.name = "interface", .kind = VALUE_LINK_NAME,
		.wanted = "a CAN interface's name, such as can0",
	},
	[KEY_BITRATE] = {
		.name = "bitrate", .kind = VALUE_NUMBER,
		.wanted = "5000 to 1000000 bit/s", .min = 5000, .max = 1000000,
	},
	[KEY_RESTART_MS] = {
		.name = "restart-ms", .kind = VALUE_NUMBER,
		.wanted = "a number of milliseconds", .max = UINT32_MAX,
	},
	[KEY_DICTIONARY] = { .name = "dictionary", .kind = VALUE_PATH, .wanted = PATH_WANTED },
	[KEY_MODULES] = {
		.name = "modules", .kind = VALUE_LIST, .wanted = "types of module, such as 1,1,3",
	},
	[KEY_LENIENT] = { .name = "lenient", .kind = VALUE_SWITCH, .wanted = "on or off" },
	[KEY_STORE] = { .name = "store", .kind = VALUE_PATH, .wanted = PATH_WANTED },
	[KEY_FIRMWARE_INSTALL] = {
		.name = "firmware-install", .kind = VALUE_COMMAND, .wanted = COMMAND_WANTED,
	},
	[KEY_FIRMWARE_START] = {
		.name = "firmware-start", .kind = VALUE_COMMAND, .wanted = COMMAND_WANTED,
	},
	[KEY_FIRMWARE_LIMIT] = {
		.name = "firmware-limit", .kind = VALUE_NUMBER,
		.wanted = "1 to 4294967295 bytes", .min = 1, .max = UINT32_MAX,
	},
};

static const char *const required_keys[] = { "interface", "node-id" };

static void report(const struct config *config, unsigned int line, const char *severity,
		   const char *format, va_list arguments)
{
	char *given = cli_vformat(format, arguments), *cause = cli_harmless(given);
	char *path = cli_harmless(config->path);

	if (line)
		fprintf(stderr, "%s:%u: %s: %s\n", path, line, severity, cause);
	else
		fprintf(stderr, "%s: %s: %s\n", path, severity, cause);
	free(path);
	free(cause);
	free(given);
}

int config_fail(const struct config *config, int status, unsigned int line, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(config, line, "error", format, arguments);
	va_end(arguments);
	return status;
}

void config_warn(const struct config *config, unsigned int line, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(config, line, "warning", format, arguments);
	va_end(arguments);
}

int config_fail_key(const struct config *config, const struct config_item *item)
{
	return config_fail(config, CLI_FAILED, item->line, "%s: %s", item->key,
			   canopen_last_error());
}

struct config_item *config_find(struct config *config, const char *key)
{
	for (size_t i = 0; i < config->count; i++)
		if (!strcmp(config->items[i].key, key))
			return &config->items[i];
	return NULL;
}

void config_set_number(struct config_item *item, uint32_t number)
{
	free(item->text);
	item->text = cli_format("%u", number);
	item->number = number;
}

bool config_parse_number(const char *text, uint32_t min, uint32_t max, uint32_t *number)
{
	const struct canopen_setting range = { .name = "", .range = "", .min = min, .max = max };

	/* Some would mean octal by a leading zero, and others decimal. */
	if (text[0] == '0' && isdigit((unsigned char)text[1]))
		return false;
	return !canopen_setting_parse(&range, text, number);
}

static bool is_link_name(const char *name)
{
	if (!*name || *name == '.' || *name == '-' || strlen(name) >= IF_NAMESIZE)
		return false;
	for (; *name; name++)
		if (!isalnum((unsigned char)*name) && !strchr("_.-", *name))
			return false;
	return true;
}

/* No shell reads the file, so quotes and a tilde would become part of the name. */
static bool is_path(const char *text)
{
	if (!*text || strchr("\"'~", *text))
		return false;
	for (; *text; text++)
		if (iscntrl((unsigned char)*text))
			return false;
	return true;
}

/* It is split at spaces, whatever quotes say. A relative path would depend on where it runs. */
static bool is_command(const char *text)
{
	return is_path(text) && !strpbrk(text, "\"'") && !strstr(text, NO_BREAK_SPACE) &&
	       (*text == '/' || !memchr(text, '/', strcspn(text, " ")));
}

static int take_path(const struct config *config, struct config_item *item, const char *text)
{
	char *copy, *directory;

	if (*text == '/') {
		item->text = cli_need(strdup(text));
		return CLI_OK;
	}
	copy = cli_need(strdup(config->path));
	directory = realpath(dirname(copy), NULL);
	if (directory)
		item->text = cli_format("%s/%s", directory, text);
	else
		config_fail(config, CLI_FAILED, item->line, "cannot find the file's directory: %m");
	free(directory);
	free(copy);
	return item->text ? CLI_OK : CLI_FAILED;
}

static int take_own_value(const struct config *config, struct config_item *item, const char *text)
{
	const struct own_key *key = &own_keys[item - config->items];
	uint32_t number;

	if (key->kind == VALUE_PATH && is_path(text))
		return take_path(config, item, text);
	if ((key->kind == VALUE_LINK_NAME && is_link_name(text)) ||
	    (key->kind == VALUE_COMMAND && is_command(text)) ||
	    (key->kind == VALUE_LIST && *text))
		item->text = cli_need(strdup(text));
	else if (key->kind == VALUE_SWITCH && (!strcmp(text, "on") || !strcmp(text, "off")))
		config_set_number(item, !strcmp(text, "on"));
	else if (key->kind == VALUE_NUMBER &&
		 config_parse_number(text, key->min, key->max, &number))
		config_set_number(item, number);
	else
		return config_fail(config, NODE_BAD_FILE, item->line, "%s must be %s, not '%s'",
				   key->name, key->wanted, text);
	return CLI_OK;
}

static int take_value(const struct config *config, struct config_item *item, const char *text)
{
	if (!item->setting)
		return take_own_value(config, item, text);
	if (canopen_setting_parse(item->setting, text, &item->number))
		return config_fail(config, NODE_BAD_FILE, item->line, "%s", canopen_last_error());
	item->text = cli_need(strdup(text));
	return CLI_OK;
}

static int refuse_key(const struct config *config, unsigned int line, const char *key)
{
	char *known = cli_need(strdup(""));

	for (size_t i = 0; i < config->count; i++) {
		char *shorter = known;

		known = cli_format("%s %s", shorter, config->items[i].key);
		free(shorter);
	}
	config_fail(config, NODE_BAD_FILE, line, "unknown key '%s'; there are:%s", key, known);
	free(known);
	return NODE_BAD_FILE;
}

static char *trim(char *text)
{
	char *end = strchr(text, '\0');

	while (end > text && strchr(BLANKS, end[-1]))
		*--end = '\0';
	return text + strspn(text, BLANKS);
}

/* A '#' within a word is text, as in the name of a file. */
static void cut_comment(char *text)
{
	char *mark = strchr(text, '#');

	while (mark && mark > text && !strchr(BLANKS, mark[-1]))
		mark = strchr(mark + 1, '#');
	if (mark)
		*mark = '\0';
}

static int take_line(struct config *config, unsigned int line, char *text)
{
	struct config_item *item;
	char *key;

	cut_comment(text);
	key = trim(strsep(&text, "="));
	if (!*key && !text)
		return CLI_OK;
	if (!*key || !text || strpbrk(key, BLANKS))
		return config_fail(config, NODE_BAD_FILE, line, "expected KEY = VALUE");
	item = config_find(config, key);
	if (!item)
		return refuse_key(config, line, key);
	if (item->line)
		return config_fail(config, NODE_BAD_FILE, line,
				   "%s is given twice, first on line %u", key, item->line);
	item->line = line;
	return take_value(config, item, trim(text));
}

/* A line ends with LF, CR LF or CR. */
static int take_lines(struct config *config, char *text)
{
	int status = CLI_OK;

	if (!strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
		text += strlen(BYTE_ORDER_MARK);
	for (unsigned int line = 1; !status && *text; line++) {
		char *end = text + strcspn(text, "\r\n");
		char *next = end + (strncmp(end, "\r\n", 2) ? !!*end : 2);

		*end = '\0';
		status = take_line(config, line, text);
		text = next;
	}
	return status;
}

static int take_content(struct config *config, FILE *file)
{
	char *text = cli_need(calloc(1, FILE_MAX + 1));
	size_t size = fread(text, 1, FILE_MAX + 1, file);
	int status = NODE_BAD_FILE;

	if (ferror(file))
		status = config_fail(config, CLI_FAILED, 0, "it cannot be read: %m");
	else if (memchr(text, '\0', size))
		config_fail(config, status, 0, "it holds a NUL byte: save it as UTF-8");
	else if (size > FILE_MAX)
		config_fail(config, status, 0, "it is larger than 64 KiB");
	else
		status = take_lines(config, text);
	free(text);
	return status;
}

static int take_name(struct config *config)
{
	const char *slash = strrchr(config->path, '/');
	char *name = cli_need(strdup(slash ? slash + 1 : config->path));
	char *suffix = strrchr(name, '.');
	int status = CLI_OK;

	if (suffix && !strcmp(suffix, SUFFIX))
		*suffix = '\0';
	if (is_link_name(name))
		snprintf(config->name, sizeof(config->name), "%s", name);
	else
		status = config_fail(config, NODE_BAD_FILE, 0, "'%s' cannot name a link: %s", name,
				     "use up to 15 letters, digits, _ . or -");
	free(name);
	return status;
}

static int take_file(struct config *config)
{
	struct stat facts;
	FILE *file;
	int status;

	if (stat(config->path, &facts))
		return config_fail(config, NODE_BAD_FILE, 0, "%s",
				   errno == ENOENT ? "there is no such file" : strerror(errno));
	file = S_ISREG(facts.st_mode) ? fopen(config->path, "re") : NULL;
	if (!file)
		return config_fail(config, NODE_BAD_FILE, 0, "it is no file that can be read");
	status = take_name(config) ?: take_content(config, file);
	fclose(file);
	return status;
}

int config_read(struct config *config, const char *path)
{
	int status;

	*config = (struct config){ .path = path };
	for (size_t i = 0; i < ARRAY_SIZE(own_keys); i++)
		config->items[config->count++].key = own_keys[i].name;
	for (const struct canopen_setting *setting = canopen_settings; setting->name; setting++)
		config->items[config->count++] = (struct config_item){
			.key = setting->name,
			.setting = setting,
		};

	status = take_file(config);
	if (status)
		return status;
	for (size_t i = 0; i < ARRAY_SIZE(required_keys); i++)
		if (!config_find(config, required_keys[i])->text)
			return config_fail(config, NODE_BAD_FILE, 0, "%s is missing",
					   required_keys[i]);
	for (size_t i = KEY_FIRMWARE_START; i <= KEY_FIRMWARE_LIMIT; i++)
		if (config->items[i].text && !config->items[KEY_FIRMWARE_INSTALL].text)
			return config_fail(config, NODE_BAD_FILE, config->items[i].line,
					   "%s needs firmware-install", config->items[i].key);
	if (!config->items[KEY_STORE].text)
		config->items[KEY_STORE].text = cli_format(STORES "/%s", config->name);
	return CLI_OK;
}

void config_free(struct config *config)
{
	for (size_t i = 0; i < config->count; i++)
		free(config->items[i].text);
}
