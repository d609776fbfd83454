// SPDX-License-Identifier: LGPL-2.1-or-later
/* Telling a description from an EDS, and running the steps that description.h lists. */
#include <stdlib.h>
#include <string.h>

#include "description.h"

static const char *next_line(const char *text)
{
	text += strcspn(text, "\r\n");
	return text + strspn(text, "\r\n \t");
}

/* A list in YAML may start a line with a bracket too, but no Key=value follows it. */
static bool starts_eds_section(const char *line)
{
	if (*line != '[')
		return false;
	do
		line = next_line(line);
	while (*line == ';');
	return line[strcspn(line, "=:#\r\n")] == '=';
}

static bool starts_section(const char *line)
{
	line += strspn(line, "{\"' ");
	for (const struct word *key = canopen_description_sections; key->name; key++) {
		const char *rest = after_prefix(line, key->name);

		if (rest && rest[strspn(rest, "\"' ")] == ':')
			return true;
	}
	return false;
}

static bool starts_yaml(const char *line)
{
	size_t key = strspn(line, "abcdefghijklmnopqrstuvwxyz_-");

	return *line == '{' || after_prefix(line, "%YAML") || (key && line[key] == ':');
}

/* Any text may stand above an EDS's first section, so what looks like YAML does not decide. */
bool canopen_description_detect(const char *text)
{
	bool first = true, found = false;

	for (text += strspn(text, "\r\n \t"); *text; text = next_line(text)) {
		if (starts_eds_section(text))
			return false;
		if (found || *text == '#' || after_prefix(text, "---"))
			continue;
		found = first ? starts_yaml(text) || starts_section(text) :
				ascii_letter(*text) && starts_section(text);
		first = false;
	}
	return found;
}

static void add_own_layers(struct description *d)
{
	static const struct scope own;

	for (unsigned int i = 0; i < d->document_count; i++)
		canopen_layers_add(d, &own, &d->documents[i]);
}

/* The PDOs' objects come last, since a mapping needs the names and types of all others. */
static void describe_objects(struct description *d)
{
	for (unsigned int index = 0; index < OBJECT_INDICES && !d->f.r->stopped; index++) {
		if (!d->objects[index] || canopen_index_is_pdo_communication(index) ||
		    canopen_index_is_pdo_mapping(index))
			continue;
		canopen_object_begin(d, index);
		canopen_object_finish(d);
	}
}

void canopen_description_scan(struct reader *r)
{
	static void (*const steps[])(struct description *d) = {
		canopen_files_read,
		canopen_device_describe,
		add_own_layers,
		describe_objects,
		canopen_pdos_describe,
	};
	static const char *const keys[FIELDS] = {
		[FIELD_DEFAULT] = "default",
		[FIELD_LOW] = "the low limit",
		[FIELD_HIGH] = "the high limit",
		[FIELD_CAPACITY] = "capacity",
	};
	struct description *d = calloc(1, sizeof(*d));

	if (!d) {
		canopen_reader_no_memory(r);
		return;
	}
	r->keys = keys;
	r->described = true;
	d->f = (struct forest){ .r = r, .index = -1, .subindex = -1 };
	for (size_t i = 0; i < LENGTH_OF(steps) && !r->error; i++)
		steps[i](d);
	free(d);
}
