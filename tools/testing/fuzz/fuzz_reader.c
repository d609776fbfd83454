// SPDX-License-Identifier: GPL-2.0
/*
 * Any EDS, DCF, XDD, XDC or YAML file. The reader refuses it with an error, or gives a dictionary
 * that the engine accepts, and that comes back the same from an export.
 */
#include <canopen/dictionary.h>

#include "../../../kernel/engine/state.h"
#include "fuzz.h"

static void count_errors(const struct canopen_diagnostic *diagnostic, void *errors)
{
	require(*diagnostic->kind && *diagnostic->message, "a finding says nothing");
	for (const char *at = diagnostic->message; *at; at++)
		require(!iscntrl((u8)*at), "a finding holds a control character");
	*(unsigned int *)errors += diagnostic->severity == CANOPEN_SEVERITY_ERROR;
}

static struct canopen_dictionary *parse(const void *data, size_t size, unsigned int node_id)
{
	struct canopen_dictionary *dict;
	unsigned int errors = 0;
	int err = canopen_dictionary_parse(data, size, node_id, count_errors, &errors, &dict);

	require(!err == !errors && !err == !!dict, "the result disagrees with the findings");
	return dict;
}

static void load_into_engine(const struct canopen_dictionary *from)
{
	size_t count = canopen_dictionary_count(from);
	struct co_heap heap = {};
	struct co_dict *dict;
	const char *why;
	int err = 0;

	require(count && count <= CANOPEN_ENTRIES_MAX, "the count of entries is out of range");
	dict = co_dict_new(&heap, count);
	for (size_t i = 0; i < count && !err; i++) {
		const struct canopen_entry *entry = canopen_dictionary_entry(from, i);
		struct co_entry_spec spec = {
			entry->index, entry->subindex, entry->object_code, entry->type,
			entry->flags, entry->capacity, entry->low_limit, entry->high_limit,
			entry->name, entry->object_name, entry->default_value, entry->default_size,
			NULL,
		};

		require(strlen(entry->name) <= CANOPEN_NAME_MAX &&
			strlen(entry->object_name) <= CANOPEN_NAME_MAX, "a name is too long");
		err = co_dict_add(dict, &spec, &why);
	}
	err = err ?: co_dict_finish(dict, &why);
	require(!err, why);
	co_dict_free(dict);
}

static void compare(const struct canopen_entry *a, const struct canopen_entry *b)
{
	const char *what = NULL;

	if (a->index != b->index || a->subindex != b->subindex || a->type != b->type)
		what = "an export changed an entry's place or type";
	else if (a->flags != b->flags)
		what = "an export changed an entry's flags";
	else if (a->low_limit != b->low_limit || a->high_limit != b->high_limit)
		what = "an export changed a limit";
	else if (a->default_size != b->default_size ||
		 (a->default_size && memcmp(a->default_value, b->default_value, a->default_size)))
		what = "an export changed a default";
	if (what)
		fprintf(stderr, "%04X:%02X\n", a->index, a->subindex);
	require(!what, what);
}

static void export_and_read_back(const struct canopen_dictionary *dict)
{
	size_t size, count = canopen_dictionary_count(dict);
	struct canopen_dictionary *again;
	char *text;
	FILE *stream = open_memstream(&text, &size);

	require(stream && !canopen_dictionary_write_eds(dict, stream) && !fclose(stream),
		"an export failed");
	again = parse(text, size, 0);
	require(again && canopen_dictionary_count(again) == count, "an export lost entries");
	for (size_t i = 0; i < count; i++)
		compare(canopen_dictionary_entry(dict, i), canopen_dictionary_entry(again, i));
	canopen_dictionary_free(again);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct canopen_dictionary *dict = parse(data, size, size % 2 ? 0 : CANOPEN_NODE_ID_MAX);

	if (dict) {
		load_into_engine(dict);
		export_and_read_back(dict);
		canopen_dictionary_free(dict);
	}
	return 0;
}
