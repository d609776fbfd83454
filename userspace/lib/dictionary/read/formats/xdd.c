// SPDX-License-Identifier: LGPL-2.1-or-later
/* From the text of an XDD or XDC (CiA 311) to drafts. */
#include <stdlib.h>
#include <string.h>

#include "xml.h"

#define REFERENCES_MAX	8	/* that one entry follows */
#define ID_MAX		255

/* A <parameter>, <parameterTemplate> or named data type, which others may refer to. */
struct definition {
	struct definition *next;
	const char *id;
	const char *name;
	const char *type;
	const char *access;
	const char *values[4];		/* in the order of value_fields */
	const char *bases[3];		/* the data type, range and template that it refers to */
	unsigned int line;
	bool bit_string;
	bool enumerated;		/* it lists single values that are allowed */
};

static const char *const field_attributes[FIELDS] = {
	[FIELD_NAME] = "name",
	[FIELD_OBJECT_TYPE] = "objectType",
	[FIELD_DATA_TYPE] = "dataType",
	[FIELD_ACCESS] = "accessType",
	[FIELD_DEFAULT] = "defaultValue",
	[FIELD_MAPPING] = "PDOmapping",
	[FIELD_LOW] = "lowLimit",
	[FIELD_HIGH] = "highLimit",
	[FIELD_VALUE] = "actualValue",
	[FIELD_SUB_NUMBER] = "subNumber",
	[FIELD_OBJECT_FLAGS] = "objFlags",
};

static const enum field value_fields[] = { FIELD_DEFAULT, FIELD_VALUE, FIELD_LOW, FIELD_HIGH };
static const char *const value_elements[] = {
	"defaultValue", "actualValue", "minValue", "maxValue",
};

struct reference {
	struct reference *next;
	struct draft *draft;
	const char *id;
};

struct scanner {
	struct xml xml;
	struct reader *r;
	struct object *object;		/* the <CANopenObject> that is open */
	struct definition *definition;	/* likewise */
	unsigned int definition_depth;
	struct setting *setting;	/* takes the text of the element that is open */
	struct definition *definitions;
	size_t definition_count;
	struct reference *references, **last_reference;
};

static struct setting *info_setting(struct reader *r, const char *key)
{
	for (size_t i = 0; i < INFO_KEYS; i++)
		if (!strcmp(canopen_device_info_keys[i].name, key))
			return &r->info[i];
	return NULL;
}

/* Returns NULL for an attribute that is absent or empty. */
static const char *keep(struct scanner *s, const char **attributes, const char *name)
{
	const char *value = canopen_xml_attribute(attributes, name);
	char *copy = value && *value ? canopen_reader_alloc(s->r, strlen(value) + 1) : NULL;

	return copy ? strcpy(copy, value) : NULL;
}

/* Indices and data types are hex, by the schema without a prefix. */
static bool parse_hex(const char *text, uint64_t most, uint64_t *number)
{
	char word[WORD_SIZE];

	if (!canopen_literal_word(text, word))
		return false;
	text = after_prefix(word, "0x") ?: word;
	return !canopen_digits_parse(text, strlen(text), 16, number) && *number <= most;
}

static void add_reference(struct scanner *s, struct draft *draft, const char *id)
{
	struct reference *reference = id ? canopen_reader_alloc(s->r, sizeof(*reference)) : NULL;

	if (!reference)
		return;
	reference->draft = draft;
	reference->id = id;
	*s->last_reference = reference;
	s->last_reference = &reference->next;
}

static void fill_draft(struct scanner *s, struct draft *draft, const char **attributes)
{
	unsigned int line = canopen_xml_line(&s->xml);
	uint64_t type;

	canopen_draft_open(s->r, draft, line);
	for (const char **next = attributes; *next && !s->r->stopped; next += 2) {
		enum field field = canopen_draft_field(s->r, draft, *next, line);
		const char *text = field < FIELDS ? keep(s, next, *next) : NULL;

		if ((field == FIELD_DATA_TYPE || field == FIELD_OBJECT_FLAGS) &&
		    parse_hex(text, UINT16_MAX, &type))
			text = canopen_reader_print(s->r, "0x%04X", (unsigned int)type);
		if (text)
			canopen_draft_set(s->r, draft, field, text, line);
	}
	add_reference(s, draft, keep(s, attributes, "uniqueIDRef"));
}

static void start_object(struct scanner *s, const char **attributes)
{
	const char *text = canopen_xml_attribute(attributes, "index");
	uint64_t index;

	s->object = NULL;
	if (!parse_hex(text, UINT16_MAX, &index) || !index) {
		canopen_refuse(s->r, at_line(canopen_xml_line(&s->xml)), FINDING_SYNTAX,
			       "index \"%s\" is no hex number from 1 to FFFF",
			       canopen_quote(s->r, text ?: ""));
		return;
	}
	s->object = canopen_draft_object(s->r, index);
	if (s->object)
		fill_draft(s, &s->object->self, attributes);
}

static void start_sub_object(struct scanner *s, const char **attributes)
{
	const char *text = canopen_xml_attribute(attributes, "subIndex");
	struct place at = at_line(canopen_xml_line(&s->xml));
	struct draft *draft;
	uint64_t subindex;

	if (!s->object) {
		if (!s->r->error)
			canopen_refuse(s->r, at, FINDING_STRUCTURE,
				       "a CANopenSubObject stands outside any CANopenObject");
		return;
	}
	at.index = s->object->self.index;
	if (!parse_hex(text, UINT8_MAX, &subindex)) {
		canopen_refuse(s->r, at, FINDING_SYNTAX,
			       "subIndex \"%s\" is no hex number up to FF",
			       canopen_quote(s->r, text ?: ""));
		return;
	}
	draft = canopen_draft_sub(s->r, at.index, subindex);
	if (draft)
		fill_draft(s, draft, attributes);
}

static void start_definition(struct scanner *s, const char *element, const char **attributes)
{
	const char *id = keep(s, attributes, "uniqueID");
	struct definition *definition = id ? canopen_reader_alloc(s->r, sizeof(*definition)) : NULL;

	if (!definition)
		return;
	definition->id = id;
	definition->line = canopen_xml_line(&s->xml);
	definition->access = keep(s, attributes, "access");
	definition->bases[2] = keep(s, attributes, "templateIDRef");
	/* A structure is no basic type, whatever its members are. */
	if (same_word(element, "struct") || same_word(element, "array"))
		definition->type = "DOMAIN";
	definition->next = s->definitions;
	s->definitions = definition;
	s->definition_count++;
	s->definition = definition;
	s->definition_depth = s->xml.depth;
}

static const char *iec_type(const char *element)
{
	static const char *const types[][2] = {
		{ "BOOL", "BOOLEAN" }, { "CHAR", "UNSIGNED8" }, { "BYTE", "UNSIGNED8" },
		{ "WORD", "UNSIGNED16" }, { "DWORD", "UNSIGNED32" }, { "LWORD", "UNSIGNED64" },
		{ "SINT", "INTEGER8" }, { "INT", "INTEGER16" }, { "DINT", "INTEGER32" },
		{ "LINT", "INTEGER64" }, { "USINT", "UNSIGNED8" }, { "UINT", "UNSIGNED16" },
		{ "UDINT", "UNSIGNED32" }, { "ULINT", "UNSIGNED64" }, { "REAL", "REAL32" },
		{ "LREAL", "REAL64" }, { "STRING", "VISIBLE_STRING" },
		{ "WSTRING", "UNICODE_STRING" }, { "BITSTRING", "OCTET_STRING" },
	};

	for (size_t i = 0; i < LENGTH_OF(types); i++)
		if (same_word(element, types[i][0]))
			return types[i][1];
	return NULL;
}

/* An entry has one range, so of several in rising order it takes the outer ends. */
static void take_value(struct scanner *s, size_t which, const char **attributes)
{
	const char **value = &s->definition->values[which];

	if (*value && value_fields[which] == FIELD_LOW)
		canopen_warn(s->r, at_line(canopen_xml_line(&s->xml)), FINDING_LIMITS,
			     "several ranges are joined into one, from the first to the last");
	else if (*value && value_fields[which] != FIELD_HIGH)
		canopen_refuse(s->r, at_line(canopen_xml_line(&s->xml)), FINDING_REPEAT,
			       "a second %s; remove one", value_elements[which]);
	else
		*value = keep(s, attributes, "value");
}

static void start_in_definition(struct scanner *s, const char *element, const char **attributes)
{
	struct definition *definition = s->definition;
	bool child = s->xml.depth == s->definition_depth + 1;

	for (size_t i = 0; i < LENGTH_OF(value_elements); i++)
		if (same_word(element, value_elements[i]))
			take_value(s, i, attributes);
	if (same_word(element, "value"))
		definition->enumerated = true;
	if (child && same_word(element, "allowedValuesIDRef"))
		definition->bases[1] = keep(s, attributes, "uniqueIDRef");
	if (!child || definition->type)
		return;
	if (same_word(element, "dataTypeIDRef"))
		definition->bases[0] = keep(s, attributes, "uniqueIDRef");
	definition->type = iec_type(element);
	definition->bit_string = same_word(element, "BITSTRING");
}

static void take_attribute(struct scanner *s, struct setting *setting, const char **attributes,
			   const char *name)
{
	if (setting && !setting->text)
		*setting = (struct setting){ keep(s, attributes, name), canopen_xml_line(&s->xml) };
}

static void take_features(struct scanner *s, const char **attributes)
{
	static const char *const keys[][2] = {
		{ "granularity", "Granularity" },
		{ "bootUpSlave", "SimpleBootUpSlave" },
		{ "groupMessaging", "GroupMessaging" },
		{ "dynamicChannels", "DynamicChannelsSupported" },
		{ "layerSettingServiceSlave", "LSS_Supported" },
	};

	for (size_t i = 0; i < LENGTH_OF(keys); i++)
		take_attribute(s, info_setting(s->r, keys[i][1]), attributes, keys[i][0]);
	take_attribute(s, &s->r->pdo_count[0], attributes, "nrOfRxPDO");
	take_attribute(s, &s->r->pdo_count[1], attributes, "nrOfTxPDO");
}

/* The file lists the rates that work, as "125 Kbps", so the others do not. */
static void take_bit_rate(struct scanner *s, const char *value)
{
	for (size_t i = 0; value && i < INFO_KEYS; i++) {
		const char *rate = after_prefix(canopen_device_info_keys[i].name, "BaudRate_");
		const char *rest = rate ? after_prefix(value, rate) : NULL;

		if (rest && !ascii_digit(*rest))
			s->r->info[i].text = "1";
		else if (rate && !s->r->info[i].text)
			s->r->info[i].text = "0";
	}
}

static void take_dummy(struct scanner *s, const char *entry)
{
	const char *rest = after_prefix(entry ?: "", "Dummy000");

	if (rest && *rest >= '1' && *rest <= '7' && !strcmp(rest + 1, "=0"))
		s->r->unused_dummies |= 1 << (*rest - '0');
}

static void start_other(struct scanner *s, const char *element, const char **attributes)
{
	static const char *const identity[][2] = {
		{ "vendorName", "VendorName" }, { "vendorID", "VendorNumber" },
		{ "productName", "ProductName" }, { "productID", "ProductNumber" },
		{ "orderNumber", "OrderCode" },
	};

	for (size_t i = 0; i < LENGTH_OF(identity); i++)
		if (same_word(element, identity[i][0]))
			s->setting = info_setting(s->r, identity[i][1]);
	if (same_word(element, "CANopenGeneralFeatures"))
		take_features(s, attributes);
	else if (same_word(element, "supportedBaudRate"))
		take_bit_rate(s, canopen_xml_attribute(attributes, "value"));
	else if (same_word(element, "dummy"))
		take_dummy(s, canopen_xml_attribute(attributes, "entry"));
	else if (same_word(element, "deviceCommissioning"))
		take_attribute(s, &s->r->file_node_id, attributes, "nodeID");
}

static bool is_definition(const char *element)
{
	static const char *const elements[] = {
		"parameter", "parameterTemplate", "allowedValuesTemplate",
		"derived", "enum", "array", "struct",
	};

	for (size_t i = 0; i < LENGTH_OF(elements); i++)
		if (same_word(element, elements[i]))
			return true;
	return false;
}

static void start_element(void *context, const char *element, const char **attributes)
{
	struct scanner *s = context;

	s->setting = NULL;
	if (same_word(element, "CANopenSubObject"))
		start_sub_object(s, attributes);
	else if (same_word(element, "CANopenObject"))
		start_object(s, attributes);
	else if (s->definition)
		start_in_definition(s, element, attributes);
	else if (is_definition(element))
		start_definition(s, element, attributes);
	else
		start_other(s, element, attributes);
}

static void end_element(void *context, const char *element, const char *text)
{
	struct scanner *s = context;

	if (s->setting && !s->setting->text && *text)
		*s->setting = (struct setting){ canopen_reader_print(s->r, "%s", text),
						canopen_xml_line(&s->xml) };
	s->setting = NULL;
	if (same_word(element, "CANopenObject"))
		s->object = NULL;
	if (!s->definition)
		return;
	if (s->xml.depth == s->definition_depth)
		s->definition = NULL;
	else if (s->xml.depth == s->definition_depth + 1 && same_word(element, "label") &&
		 !s->definition->name && *text)
		s->definition->name = canopen_reader_print(s->r, "%s", text);
}

static int compare_definitions(const void *a, const void *b)
{
	return strcmp((*(struct definition *const *)a)->id, (*(struct definition *const *)b)->id);
}

static void fill_in(struct draft *draft, enum field field, const char *text, unsigned int line)
{
	if (draft->text[field] || !text)
		return;
	draft->text[field] = text;
	draft->lines[field] = line;
}

static const struct definition *find_definition(struct scanner *s, struct definition **sorted,
						const struct draft *draft, const char *id)
{
	const struct definition wanted = { .id = id }, *key = &wanted;
	struct definition **found = bsearch(&key, sorted, s->definition_count, sizeof(*sorted),
					    compare_definitions);

	if (!found) {
		/* An object that names its own type can do without. */
		if (draft->text[FIELD_DATA_TYPE] ||
		    (draft->subindex == WHOLE_OBJECT && s->r->objects[draft->index]->count))
			canopen_warn(s->r, at_draft(draft), FINDING_REFERENCE,
				     "nothing has the uniqueID \"%s\"; the reference is ignored",
				     canopen_quote(s->r, id));
		else
			canopen_refuse(s->r, at_draft(draft), FINDING_REFERENCE,
				       "nothing has the uniqueID \"%s\"", canopen_quote(s->r, id));
		return NULL;
	}
	if ((found > sorted && !compare_definitions(found - 1, found)) ||
	    (found + 1 < sorted + s->definition_count && !compare_definitions(found + 1, found)))
		canopen_refuse(s->r, at_draft(draft), FINDING_REFERENCE,
			       "several elements have the uniqueID \"%s\"",
			       canopen_quote(s->r, id));
	return *found;
}

static void apply(struct scanner *s, struct draft *draft, const struct definition *definition)
{
	fill_in(draft, FIELD_NAME, definition->name, definition->line);
	fill_in(draft, FIELD_DATA_TYPE, definition->type, definition->line);
	fill_in(draft, FIELD_ACCESS, definition->access, definition->line);
	for (size_t i = 0; i < LENGTH_OF(value_fields); i++)
		if (!definition->enumerated || value_fields[i] == FIELD_DEFAULT ||
		    value_fields[i] == FIELD_VALUE)
			fill_in(draft, value_fields[i], definition->values[i], definition->line);
	if (definition->enumerated)
		canopen_warn(s->r, at_draft(draft), FINDING_LIMITS,
			     "the list of allowed values on line %u is not enforced",
			     definition->line);
}

/* What the object says wins over its parameter, and that over whatever it refers to. */
static void resolve(struct scanner *s, struct definition **sorted, struct draft *draft,
		    const char *first)
{
	const struct definition *definition;
	const char *ids[REFERENCES_MAX + LENGTH_OF(definition->bases)] = { first };
	bool bit_string = false;

	for (size_t at = 0, count = 1; at < count; at++) {
		if (count > REFERENCES_MAX || strnlen(ids[at], ID_MAX + 1) > ID_MAX) {
			canopen_refuse(s->r, at_draft(draft), FINDING_REFERENCE,
				       "the reference to \"%s\" is circular or too long",
				       canopen_quote(s->r, first));
			return;
		}
		definition = find_definition(s, sorted, draft, ids[at]);
		if (!definition)
			continue;
		bit_string |= definition->bit_string && !draft->text[FIELD_DATA_TYPE];
		apply(s, draft, definition);
		for (size_t i = 0; i < LENGTH_OF(definition->bases); i++)
			if (definition->bases[i])
				ids[count++] = definition->bases[i];
	}
	fill_in(draft, FIELD_ACCESS, "read", draft->line);
	/* BITSTRING stands for both of these; editors give only an octet string a default. */
	if (bit_string && !draft->text[canopen_draft_value_field(draft)])
		draft->text[FIELD_DATA_TYPE] = "DOMAIN";
}

static void resolve_all(struct scanner *s)
{
	struct definition **sorted =
		canopen_reader_alloc(s->r, s->definition_count * sizeof(*sorted));
	struct definition *definition = s->definitions;

	if (!sorted)
		return;
	for (size_t i = 0; definition; definition = definition->next)
		sorted[i++] = definition;
	qsort(sorted, s->definition_count, sizeof(*sorted), compare_definitions);
	for (struct reference *next = s->references; next && !s->r->stopped; next = next->next)
		resolve(s, sorted, next->draft, next->id);
}

void canopen_xdd_scan(struct reader *r)
{
	struct scanner s = {
		.xml = { .r = r, .start = start_element, .end = end_element, .context = &s },
		.r = r,
		.last_reference = &s.references,
	};

	r->keys = field_attributes;
	canopen_xml_parse(&s.xml);
	if (!r->error)
		resolve_all(&s);
}
