// SPDX-License-Identifier: GPL-2.0
/* canopen header: a C header with a key and a type for each entry of a dictionary file. */
#include <ctype.h>
#include <inttypes.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

#define PREFIX_MAX	32
#define IDENTIFIER_SIZE	(PREFIX_MAX + 2 * CANOPEN_NAME_MAX + sizeof("___1018_01"))

struct symbol {
	const struct canopen_entry *entry;
	const struct canopen_notes *notes;
	char **labels;		/* the identifiers of its named values, and then of its bits */
	char *identifier;
	bool numbered;
};

/* Appends the ASCII letters and digits of @name in capitals, each run of them after a "_". */
static void append_words(char *identifier, const char *name)
{
	char *end = identifier + strlen(identifier);
	bool gap = end > identifier;

	for (; *name; name++) {
		if (!isascii(*name) || !isalnum(*name)) {
			gap = true;
			continue;
		}
		if (gap)
			*end++ = '_';
		*end++ = toupper(*name);
		gap = false;
	}
	*end = '\0';
}

static void add_number(struct symbol *symbol)
{
	char identifier[IDENTIFIER_SIZE];

	sprintf(identifier, "%s_%04X_%02X", symbol->identifier, symbol->entry->index,
		symbol->entry->subindex);
	free(symbol->identifier);
	symbol->identifier = cli_need(strdup(identifier));
	symbol->numbered = true;
}

static struct symbol make_symbol(const struct canopen_entry *entry, const char *prefix)
{
	struct symbol symbol = { .entry = entry };
	char identifier[IDENTIFIER_SIZE];

	strcpy(identifier, prefix);
	append_words(identifier, entry->object_name);
	append_words(identifier, entry->name);
	symbol.identifier = cli_need(strdup(identifier));
	if (!strcmp(identifier, prefix))
		add_number(&symbol);
	return symbol;
}

static int by_identifier(const void *a, const void *b)
{
	return strcmp(((const struct symbol *)a)->identifier,
		      ((const struct symbol *)b)->identifier);
}

static int key_of(const struct symbol *symbol)
{
	return CANOPEN_KEY(symbol->entry->index, symbol->entry->subindex);
}

static int by_key(const void *a, const void *b)
{
	return key_of(a) - key_of(b);
}

/* Every entry that shares its name gets its number, so that none passes for another. */
static bool number_duplicates(struct symbol *symbols, size_t count)
{
	bool any = false;

	qsort(symbols, count, sizeof(*symbols), by_identifier);
	for (size_t first = 0, end; first < count; first = end) {
		end = first + 1;
		while (end < count && !by_identifier(&symbols[first], &symbols[end]))
			end++;
		for (size_t i = first; end - first > 1 && i < end; i++) {
			any |= !symbols[i].numbered;
			if (!symbols[i].numbered)
				add_number(&symbols[i]);
		}
	}
	return any;
}

static int by_text(const void *a, const void *b)
{
	return strcmp(a, b);
}

static size_t label_count(const struct symbol *symbol)
{
	return symbol->notes->value_count + symbol->notes->bit_count;
}

static bool is_bit(const struct symbol *symbol, size_t position)
{
	return position >= symbol->notes->value_count;
}

static const struct canopen_label *label_at(const struct symbol *symbol, size_t position)
{
	const struct canopen_notes *notes = symbol->notes;

	return is_bit(symbol, position) ? &notes->bits[position - notes->value_count] :
					  &notes->values[position];
}

/* A name that is taken, or that has no letters, gets its number. Entries keep theirs. */
static char *name_label(const struct symbol *symbol, size_t position, void **taken)
{
	const struct canopen_label *label = label_at(symbol, position);
	char stem[IDENTIFIER_SIZE + sizeof("_BIT_") + CANOPEN_NAME_MAX], *identifier, *longer;
	size_t bare = sprintf(stem, "%s_%s", symbol->identifier,
			      is_bit(symbol, position) ? "BIT" : "IS");

	append_words(stem, label->name);
	identifier = cli_need(strdup(stem));
	while (!identifier[bare] || tfind(identifier, taken, by_text)) {
		if (asprintf(&longer, "%s_%" PRIu64, identifier, label->value) < 0)
			longer = NULL;
		free(identifier);
		identifier = cli_need(longer);
	}
	cli_need(tsearch(identifier, taken, by_text));
	return identifier;
}

/* Returns a tree of tsearch() that holds every identifier. */
static void *name_labels(struct symbol *symbols, size_t count)
{
	void *taken = NULL;

	for (size_t i = 0; i < count; i++)
		cli_need(tsearch(symbols[i].identifier, &taken, by_text));
	for (struct symbol *symbol = symbols; symbol < symbols + count; symbol++) {
		symbol->labels = cli_need(calloc(label_count(symbol) + 1, sizeof(char *)));
		for (size_t i = 0; i < label_count(symbol); i++)
			symbol->labels[i] = name_label(symbol, i, &taken);
	}
	return taken;
}

static bool is_negative(const struct symbol *symbol, uint64_t bits)
{
	unsigned int type = symbol->entry->type;

	return canopen_type_kind(type) == CANOPEN_KIND_SIGNED &&
	       bits >> (8 * canopen_type_size(type) - 1);
}

static int64_t sign_extended(const struct symbol *symbol, uint64_t bits)
{
	return bits | UINT64_MAX << (8 * canopen_type_size(symbol->entry->type) - 1);
}

static void print_label(const struct symbol *symbol, size_t position)
{
	uint64_t value = label_at(symbol, position)->value;

	printf("#define %s ", symbol->labels[position]);
	/* A mask is as wide as its entry, so that its complement clears no other bits. */
	if (is_bit(symbol, position))
		printf("0x%" PRIX64 "%s\n", UINT64_C(1) << value,
		       canopen_type_size(symbol->entry->type) > 4 ? "ULL" : "U");
	else if (!is_negative(symbol, value))
		printf("%" PRIu64 "%s\n", value, value > INT64_MAX ? "U" : "");
	else if (sign_extended(symbol, value) == INT64_MIN)
		puts("INT64_MIN");
	else
		printf("(%" PRId64 ")\n", sign_extended(symbol, value));
}

/* The C type of a number, or of one element of a string or domain. */
static const char *c_type(unsigned int type)
{
	static const char *const integers[][2] = {
		{ "uint8_t", "int8_t" }, { "uint16_t", "int16_t" },
		{ "uint32_t", "int32_t" }, { "uint64_t", "int64_t" },
	};
	size_t size = canopen_type_size(type);

	if (canopen_type_kind(type) == CANOPEN_KIND_REAL)
		return size == sizeof(float) ? "float" : "double";
	if (canopen_type_kind(type) == CANOPEN_KIND_TEXT)
		return type == CANOPEN_TYPE_VISIBLE_STRING ? "char" : "uint16_t";
	return integers[(size > 1) + (size > 2) + (size > 4)]
		       [canopen_type_kind(type) == CANOPEN_KIND_SIGNED];
}

/* A space keeps text from ending its comment, opening another or forming a trigraph. */
static void print_in_comment(const char *text)
{
	char *harmless = cli_harmless(text);

	for (const char *c = harmless; *c; c++) {
		putchar(*c);
		if ((c[0] == '*' && c[1] == '/') || (c[0] == '/' && c[1] == '*') ||
		    (c[0] == '?' && c[1] == '?'))
			putchar(' ');
	}
	free(harmless);
}

static void print_symbol(const struct symbol *symbol)
{
	const struct canopen_entry *entry = symbol->entry;

	printf("\n/* %04X:%02X ", entry->index, entry->subindex);
	print_in_comment(entry->object_name);
	fputs(*entry->object_name ? ": " : "", stdout);
	print_in_comment(entry->name);
	printf(" (%s, %s)%s", canopen_type_name(entry->type), canopen_access_name(entry->flags),
	       *symbol->notes->unit ? ", in " : "");
	print_in_comment(symbol->notes->unit);
	puts(" */");
	printf("#define %s 0x%06X\ntypedef %s ", symbol->identifier, key_of(symbol),
	       c_type(entry->type));
	for (const char *c = symbol->identifier; *c; c++)
		putchar(tolower(*c));
	puts(canopen_type_size(entry->type) ? "_t;" : "_t[];");
	for (size_t i = 0; i < label_count(symbol); i++)
		print_label(symbol, i);
}

static void print_header(const char *path, const char *prefix, const struct symbol *symbols,
			 size_t count)
{
	fputs("/*\n * Generated by 'canopen header' from ", stdout);
	print_in_comment(basename(path));
	puts(".\n * Each macro is the key of an entry, as libcanopen takes it.\n */");
	printf("#ifndef INCLUDED_%s_H\n#define INCLUDED_%s_H\n\n#include <stdint.h>\n", prefix,
	       prefix);
	for (size_t i = 0; i < count; i++)
		print_symbol(&symbols[i]);
	puts("\n#endif");
}

static void add_labels(struct json_object *json, const struct symbol *symbol, bool bits)
{
	size_t first = bits ? symbol->notes->value_count : 0;
	size_t end = bits ? label_count(symbol) : symbol->notes->value_count;
	struct json_object *list;

	if (first == end)
		return;
	list = cli_json_add(json, bits ? "bits" : "values", json_object_new_array());
	for (size_t i = first; i < end; i++) {
		struct json_object *item = cli_json_append(list, json_object_new_object());
		uint64_t value = label_at(symbol, i)->value;

		cli_json_add_text(item, "identifier", symbol->labels[i]);
		cli_json_add_text(item, "name", label_at(symbol, i)->name);
		if (!bits && is_negative(symbol, value))
			cli_json_add_int(item, "value", sign_extended(symbol, value));
		else
			cli_json_add(item, bits ? "bit" : "value", json_object_new_uint64(value));
	}
}

static void print_json(const struct symbol *symbols, size_t count)
{
	struct json_object *list = cli_need(json_object_new_array());

	for (size_t i = 0; i < count; i++) {
		const struct canopen_entry *entry = symbols[i].entry;
		struct json_object *json = cli_json_append(list, json_object_new_object());

		cli_json_add_text(json, "identifier", symbols[i].identifier);
		cli_json_add_int(json, "index", entry->index);
		cli_json_add_int(json, "subindex", entry->subindex);
		cli_json_add_text(json, "name", entry->name);
		cli_json_add_text(json, "object_name", entry->object_name);
		cli_json_add_text(json, "type", canopen_type_name(entry->type));
		cli_json_add_text(json, "access", canopen_access_name(entry->flags));
		if (*symbols[i].notes->unit)
			cli_json_add_text(json, "unit", symbols[i].notes->unit);
		add_labels(json, &symbols[i], false);
		add_labels(json, &symbols[i], true);
	}
	cli_json_print(list);
}

static void describe(const struct cli_call *call, const struct canopen_dictionary *dict,
		     const char *prefix)
{
	size_t count = canopen_dictionary_count(dict);
	struct symbol *symbols = cli_need(calloc(count, sizeof(*symbols)));
	void *identifiers;

	for (size_t i = 0; i < count; i++) {
		const struct canopen_entry *entry = canopen_dictionary_entry(dict, i);

		symbols[i] = make_symbol(entry, prefix);
		symbols[i].notes = canopen_dictionary_notes(dict, entry->index, entry->subindex);
	}
	/* A name with its number added may be what another entry is called. */
	while (number_duplicates(symbols, count))
		;
	qsort(symbols, count, sizeof(*symbols), by_key);
	identifiers = name_labels(symbols, count);
	if (call->json)
		print_json(symbols, count);
	else
		print_header(call->arguments[0], prefix, symbols, count);
	tdestroy(identifiers, free);
	for (size_t i = 0; i < count; i++)
		free(symbols[i].labels);
	free(symbols);
}

static int run_header(const struct cli_call *call)
{
	const char *given = cli_option(call, "prefix") ?: "OD";
	char *path = call->arguments[0], prefix[PREFIX_MAX + 2] = "";
	struct canopen_dictionary *dict;

	if (strlen(given) > PREFIX_MAX || !isascii(*given) || !isalpha(*given))
		return cli_usage(call, "a prefix starts with a letter and has up to %d bytes",
				 PREFIX_MAX);
	append_words(prefix, given);
	if (cli_read_file(call, path, 0, &dict))
		return CLI_FAILED;
	describe(call, dict, prefix);
	canopen_dictionary_free(dict);
	return CLI_OK;
}

const struct cli_command cli_header = {
	.name = "header",
	.synopsis = "[--prefix NAME] [--json] FILE",
	.summary = "write a C header of a file's object names and types",
	.help = "Prints a macro with the key of each entry, such as OD_CONTROLWORD, and a type\n"
		"for its value, such as od_controlword_t. Entries that share a name get their\n"
		"index and sub-index appended. Named values and bits become macros too, such\n"
		"as OD_MODE_IS_HOMING and OD_STATUSWORD_BIT_FAULT.\n"
		"\nOptions:\n"
		"  --prefix NAME    start identifiers with NAME instead of OD\n"
		CLI_FILE_HELP
		"\nExample:\n"
		"  canopen header drive.yaml > drive.h\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.options = { { "prefix", true }, CLI_LENIENT, CLI_MODULES },
	.run = run_header,
};
