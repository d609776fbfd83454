// SPDX-License-Identifier: LGPL-2.1-or-later
/* From drafts to entries. */
#include <errno.h>
#include <string.h>

#include "dictionary/read/reader.h"

/* Hex with spaces takes three characters a byte. More than that is padding, copied many times. */
#define VALUE_TEXT_MAX	(3 * (size_t)CANOPEN_VALUES_MAX)

struct totals {
	size_t values;
	size_t text;
	const struct draft *last;	/* the latest string or domain, and its size */
	size_t last_size;
};

static struct draft *draft_at(struct object *object, unsigned int position)
{
	if (!object->count)
		return position ? NULL : &object->self;
	return position < object->count ? object->subs[position] : NULL;
}

static size_t measure_string(struct reader *r, const struct draft *draft, struct totals *totals)
{
	const char *text = draft->text[canopen_draft_value_field(draft)];
	const struct draft *last = totals->last;

	if (!text)
		return 0;
	totals->text += strlen(text);
	if (!last || last->type != draft->type ||
	    last->text[canopen_draft_value_field(last)] != text)
		totals->last_size = canopen_strings_measure(r, draft);
	totals->last = draft;
	return totals->last_size;
}

static void measure(struct reader *r, const struct draft *draft, struct totals *totals)
{
	size_t size = canopen_type_size(draft->type) ?: measure_string(r, draft, totals);
	struct place at = at_field(draft, canopen_draft_value_field(draft));

	totals->values += size;
	if (size > CANOPEN_VALUE_MAX)
		canopen_reader_stop(r, at, -EFBIG, "the value is longer than the limit of %u MiB",
				    CANOPEN_VALUE_MAX >> 20);
	if (totals->values > CANOPEN_VALUES_MAX || totals->text > VALUE_TEXT_MAX)
		canopen_reader_stop(r, at, -EFBIG, "the values together pass the limit of %u MiB",
				    CANOPEN_VALUES_MAX >> 20);
}

/* One default can serve many entries, so sizes are added up before any value is made. */
static void find_types_and_sizes(struct reader *r)
{
	struct totals totals = {};
	struct draft *draft;

	for (unsigned int index = 1; index < OBJECT_INDICES; index++) {
		struct object *object = r->objects[index];

		if (!object)
			continue;
		for (unsigned int i = 0; !r->stopped && (draft = draft_at(object, i)); i++) {
			canopen_attributes_find_type(r, object, draft);
			if (draft->type)
				measure(r, draft, &totals);
		}
	}
}

static void add_entry(struct reader *r, const struct draft *draft,
		      const struct canopen_entry *entry)
{
	int err = r->error ? 0 : canopen_dictionary_add(r->dict, entry);

	if (err == -ENOMEM)
		canopen_reader_no_memory(r);
	else if (err == -E2BIG)
		canopen_reader_stop(r, at_draft(draft), -EFBIG, "the value passes a limit of size");
	else if (err)
		canopen_refuse(r, at_draft(draft), FINDING_VALUE, "the entry is not valid");
}

static void build_entry(struct reader *r, const struct object *object, const struct draft *draft,
			const char *object_name)
{
	char name[CANOPEN_NAME_MAX + 1];
	uint8_t number[8];
	bool has_default;
	struct canopen_entry entry = {
		.index = draft->index,
		.subindex = object->count ? draft->subindex : 0,
		.object_code = object->code,
		.type = draft->type,
		.name = name,
		.object_name = object_name,
		.default_size = canopen_type_size(draft->type),
	};

	canopen_strings_name(r, draft, name);
	entry.flags = canopen_attributes_flags(r, object, draft);
	if (entry.default_size) {
		has_default = canopen_numbers_default(r, object, draft, &entry, number);
		canopen_numbers_limits(r, draft, &entry);
	} else {
		canopen_strings_default(r, draft, &entry);
		has_default = entry.default_size;
	}
	add_entry(r, draft, &entry);
	canopen_notes_build(r, object, draft, has_default);
}

static void build_object(struct reader *r, struct object *object)
{
	char name[CANOPEN_NAME_MAX + 1] = "";
	const struct draft *draft;

	if (object->count)
		canopen_strings_name(r, &object->self, name);
	for (unsigned int i = 0; !r->stopped && (draft = draft_at(object, i)); i++)
		if (draft->type)
			build_entry(r, object, draft, name);
}

void canopen_entries_build(struct reader *r)
{
	find_types_and_sizes(r);
	for (unsigned int index = 1; index < OBJECT_INDICES && !r->stopped; index++)
		if (r->objects[index])
			build_object(r, r->objects[index]);
}
