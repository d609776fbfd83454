// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * From the text of an EDS or DCF (CiA 306) to drafts. The text is cut up in place.
 *
 * inih would not do: it tells its handler of neither line numbers nor empty sections, knows no
 * bare CR, and keeps the options for long lines and indentation in globals, if anywhere.
 */
#include <stdlib.h>
#include <string.h>

#include "eds.h"

static const char *const list_names[LISTS] = {
	"MandatoryObjects", "OptionalObjects", "ManufacturerObjects",
};

static const char *const field_keys[FIELDS] = {
	[FIELD_NAME] = "ParameterName",
	[FIELD_OBJECT_TYPE] = "ObjectType",
	[FIELD_DATA_TYPE] = "DataType",
	[FIELD_ACCESS] = "AccessType",
	[FIELD_DEFAULT] = "DefaultValue",
	[FIELD_MAPPING] = "PDOMapping",
	[FIELD_LOW] = "LowLimit",
	[FIELD_HIGH] = "HighLimit",
	[FIELD_VALUE] = "ParameterValue",
	[FIELD_SUB_NUMBER] = "SubNumber",
	[FIELD_COMPACT] = "CompactSubObj",
	[FIELD_CAPACITY] = "LinuxCapacity",
	[FIELD_OPTIONS] = "LinuxOptions",
	[FIELD_OBJECT_FLAGS] = "ObjFlags",
	[FIELD_UNIT] = "Unit",
};

/* Word processors and joined files leave no-break spaces and byte-order marks behind. */
static char *skip_blanks(char *text)
{
	for (;;) {
		if (ascii_space(*text) || *text == '\xa0')
			text++;
		else if (*text == '\xc2' && text[1] == '\xa0')
			text += 2;
		else if (*text == '\xef' && text[1] == '\xbb' && text[2] == '\xbf')
			text += 3;
		else
			return text;
	}
}

static char *cut_at(char *text, char *end)
{
	for (;;) {
		if (end > text && ascii_space(end[-1]))
			end--;
		else if (end - text >= 2 && end[-1] == '\xa0' && end[-2] == '\xc2')
			end -= 2;
		else if (end - text >= 2 && end[-1] == '\xa0' && !(end[-2] & 0x80))
			end--;
		else
			break;
	}
	*end = '\0';
	return text;
}

/* "Max # of retries" and "Input #1" are names, so a hash has to stand well apart. */
static bool starts_comment(const char *raw, const char *mark)
{
	if (mark == raw || !ascii_space(mark[-1]))
		return false;
	if (*mark == ';')
		return true;
	return ascii_space(mark[1]) && (mark[-1] == '\t' || ascii_space(mark[-2]));
}

/* Returns NULL for no value. As on Windows, quotes around a whole value are not part of it. */
static char *clean_value(struct scanner *s, char *raw, char *end)
{
	char *value = skip_blanks(raw), *mark;

	s->commented = false;
	mark = *value == '"' ? strchr(value + 1, '"') : NULL;
	if (mark && strchr(";#", *skip_blanks(mark + 1))) {
		*mark = '\0';
		return value + 1;
	}
	for (mark = strpbrk(value, ";#"); mark; mark = strpbrk(mark + 1, ";#")) {
		if (starts_comment(raw, mark)) {
			s->commented = true;
			end = mark;
			break;
		}
	}
	return *cut_at(value, end) ? value : NULL;
}

static void take_object_key(struct scanner *s, const char *key, const char *value)
{
	enum field field = canopen_draft_field(s->r, s->draft, key, s->line);
	struct place at = at_draft(s->draft);

	at.line = s->line;
	if (field < FIELDS) {
		s->draft->commented |= s->commented << field;
		canopen_draft_set(s->r, s->draft, field, value, s->line);
	} else if (same_word(key, "UploadFile") || same_word(key, "DownloadFile")) {
		canopen_warn(s->r, at, FINDING_UNSUPPORTED,
			     "the value is in another file, \"%s\", which is not read",
			     canopen_quote(s->r, value));
	}
}

/* Undoes the \xNN in a unit or a name. */
static char *unescaped(char *text)
{
	text[canopen_strings_unescape(text, strlen(text))] = '\0';
	return text;
}

/* The keys that only a line of our own can have. False for any other. */
static bool take_own_key(struct scanner *s, const char *key, char *value)
{
	struct draft *draft = s->draft;
	char *name = value + strcspn(value, " \t");

	if (same_word(key, "Capacity")) {
		canopen_draft_set(s->r, draft, FIELD_CAPACITY, value, s->line);
	} else if (same_word(key, "Options")) {
		canopen_draft_set(s->r, draft, FIELD_OPTIONS, value, s->line);
	} else if (same_word(key, "Unit")) {
		canopen_draft_set(s->r, draft, FIELD_UNIT, unescaped(value), s->line);
	} else if (same_word(key, "RealType") || same_word(key, "RealSubNumber")) {
		enum field field = same_word(key, "RealType") ? FIELD_DATA_TYPE : FIELD_SUB_NUMBER;

		draft->text[field] = value;
		draft->lines[field] = s->line;
	} else if (same_word(key, "Value") || same_word(key, "Bit")) {
		if (*name)
			*name++ = '\0';
		canopen_draft_label(s->r, draft, same_word(key, "Bit"), value,
				    unescaped(skip_blanks(name)), s->line);
	} else {
		return false;
	}
	return true;
}

void canopen_eds_take_object_line(struct scanner *s, const char *key, char *value, bool own)
{
	if (!own || !take_own_key(s, key, value))
		take_object_key(s, key, value);
}

static void take_compact_key(struct scanner *s, const char *key, const char *value)
{
	struct place at = { s->line, s->index, -1, false };
	struct draft *draft;
	uint32_t subindex;

	if (same_word(key, "NrOfEntries"))
		return;
	if (!canopen_literal_unsigned(key, &subindex) || subindex > UINT8_MAX) {
		canopen_warn(s->r, at, FINDING_SYNTAX,
			     "\"%s\" is no sub-index; the line is ignored",
			     canopen_quote(s->r, key));
		return;
	}
	draft = canopen_draft_sub(s->r, s->index, subindex);
	if (!draft)
		return;
	draft->commented |= s->commented << s->field;
	canopen_draft_set(s->r, draft, s->field, value, s->line);
}

static void take_list_key(struct scanner *s, const char *key, const char *value)
{
	uint32_t index;

	if (same_word(key, "SupportedObjects")) {
		s->list->declared = (struct setting){ value, s->line };
	} else if (!canopen_literal_unsigned(value, &index) || index >= OBJECT_INDICES) {
		canopen_warn(s->r, at_line(s->line), FINDING_LIST,
			     "\"%s\" is no index; the line is ignored", canopen_quote(s->r, value));
	} else if (s->listed[index]) {
		canopen_warn(s->r, (struct place){ s->line, index, -1, false }, FINDING_LIST,
			     "the object is already listed on line %u", s->listed[index]);
	} else {
		s->listed[index] = s->line;
		s->list->count++;
	}
}

/* @matters: two different values would give two different dictionaries. */
static void set_once(struct scanner *s, struct setting *setting, const char *key,
		     const char *value, bool matters)
{
	uint32_t first, second;

	if (!setting->text) {
		*setting = (struct setting){ value, s->line };
		return;
	}
	if (!strcmp(setting->text, value) ||
	    (canopen_literal_unsigned(setting->text, &first) &&
	     canopen_literal_unsigned(value, &second) && first == second))
		return;
	if (matters)
		canopen_refuse(s->r, at_line(s->line), FINDING_REPEAT,
			       "%s differs from line %u; remove one", key, setting->line);
	else
		canopen_warn(s->r, at_line(s->line), FINDING_REPEAT,
			     "%s differs from line %u, which is kept", key, setting->line);
}

static void take_info_key(struct scanner *s, const char *key, const char *value)
{
	for (size_t i = 0; i < INFO_KEYS; i++)
		if (same_word(key, canopen_device_info_keys[i].name))
			set_once(s, &s->r->info[i], key, value, false);
	if (same_word(key, "CompactPDO"))
		set_once(s, &s->r->compact_pdo, key, value, true);
	else if (same_word(key, "NrOfRXPDO"))
		set_once(s, &s->r->pdo_count[0], key, value, false);
	else if (same_word(key, "NrOfTXPDO"))
		set_once(s, &s->r->pdo_count[1], key, value, false);
}

static void take_commissioning_key(struct scanner *s, const char *key, const char *value)
{
	if (same_word(key, "NodeID"))
		set_once(s, &s->r->file_node_id, key, value, true);
}

static void take_dummy_key(struct scanner *s, const char *key, const char *value)
{
	const char *digit = after_prefix(key, "Dummy000");
	uint32_t used;

	if (digit && *digit >= '1' && *digit <= '7' && canopen_literal_unsigned(value, &used) &&
	    !used)
		s->r->unused_dummies |= 1 << (*digit - '0');
}

static void open_draft(struct scanner *s, struct draft *draft)
{
	if (!draft)
		return;
	canopen_draft_open(s->r, draft, s->line);
	s->draft = draft;
	s->take = take_object_key;
}

/* Returns what follows a hex number and its spaces. A number too large for an index stays so. */
const char *canopen_eds_skip_hex(const char *text, unsigned int *number)
{
	const char *start;

	text += strspn(text, " \t");
	start = after_prefix(text, "0x") ?: text;
	*number = 0;
	for (text = start; hex_digit(*text) >= 0; text++)
		if (*number < OBJECT_INDICES)
			*number = *number << 4 | hex_digit(*text);
	if (text == start)
		return NULL;
	text = after_prefix(text, "h") ?: text;
	return text + strspn(text, " \t");
}

static void open_sub(struct scanner *s, unsigned int index, const char *text)
{
	const char *end;
	unsigned int subindex;

	end = canopen_eds_skip_hex(text, &subindex);
	if (!end || *end || subindex > UINT8_MAX)
		canopen_refuse(s->r, (struct place){ s->line, index, -1, false }, FINDING_SYNTAX,
			       "\"%s\" is no sub-index: those run from 0 to FF",
			       canopen_quote(s->r, text));
	else
		open_draft(s, canopen_draft_sub(s->r, index, subindex));
}

static bool is_compact_section(const char *suffix)
{
	return same_word(suffix, "Name") || same_word(suffix, "Value");
}

/* [1018], [1018sub1], [1016Name] and [1016Value]. False if the section is none of these. */
static bool open_object_section(struct scanner *s, const char *name)
{
	unsigned int index;
	const char *suffix = canopen_eds_skip_hex(name, &index);
	const char *sub = suffix ? after_prefix(suffix, "sub") : NULL;
	struct object *object;

	if (!suffix || (*suffix && !sub && !is_compact_section(suffix)))
		return false;
	if (index >= OBJECT_INDICES) {
		canopen_refuse(s->r, at_line(s->line), FINDING_SYNTAX,
			       "[%s] names no index: those end at FFFF", canopen_quote(s->r, name));
	} else if (!index) {
		canopen_warn(s->r, at_line(s->line), FINDING_STRUCTURE,
			     "index 0 is reserved; the section is ignored");
	} else if (sub) {
		open_sub(s, index, sub);
	} else if (*suffix) {
		s->index = index;
		s->field = same_word(suffix, "Name") ? FIELD_NAME : FIELD_VALUE;
		s->take = take_compact_key;
	} else {
		object = canopen_draft_object(s->r, index);
		open_draft(s, object ? &object->self : NULL);
	}
	return true;
}

static void pass_over_section(struct scanner *s, const char *name)
{
	if (ascii_digit(*name) && !strcasestr(name, "Denotation") && !strcasestr(name, "Links"))
		canopen_warn(s->r, at_line(s->line), FINDING_SYNTAX,
			     "[%s] is no object or entry; the section is ignored",
			     canopen_quote(s->r, name));
}

static void open_section(struct scanner *s, const char *name)
{
	s->take = NULL;
	s->recording = false;
	if (open_object_section(s, name) ||
	    (ascii_lower(*name) == 'm' && canopen_module_open(s, name + 1)))
		return;
	if (same_word(name, "ConnectedModules")) {
		s->connected = true;
		s->take = canopen_module_connect;
		return;
	}
	for (int i = 0; i < LISTS; i++) {
		if (same_word(name, list_names[i])) {
			s->list = &s->lists[i];
			s->list->line = s->line;
			s->take = take_list_key;
			return;
		}
	}
	if (same_word(name, "DeviceInfo"))
		s->take = take_info_key;
	else if (same_word(name, "DummyUsage"))
		s->take = take_dummy_key;
	/* CiA 306 spells it with one m, and not every editor follows. */
	else if (same_word(name, "DeviceComissioning") || same_word(name, "DeviceCommissioning"))
		s->take = take_commissioning_key;
	else
		pass_over_section(s, name);
}

static void scan_header(struct scanner *s, char *text)
{
	char *name = skip_blanks(text + 1);
	char *end = name + strcspn(name, "];");

	if (*end != ']')
		canopen_warn(s->r, at_line(s->line), FINDING_SYNTAX,
			     "the section's name lacks its closing bracket");
	open_section(s, cut_at(name, end));
}

static void scan_line(struct scanner *s, char *text, char *end)
{
	char *equals, *key, *value;
	bool own;

	text = skip_blanks(text);
	own = !strncmp(text, OWN_LINE, strlen(OWN_LINE));
	if (own)
		text = skip_blanks(text + strlen(OWN_LINE));
	if (*text == '[') {
		scan_header(s, text);
		return;
	}
	if (!s->take && !s->recording)
		return;
	if (!*text || *text == ';' || *text == '#' || after_prefix(text, "//"))
		return;
	equals = strchr(text, '=');
	if (!equals) {
		if (!own && !s->recording)
			canopen_warn(s->r, at_line(s->line), FINDING_SYNTAX,
				     "the line has no \"=\" and is ignored");
		return;
	}
	value = clean_value(s, equals + 1, end);
	key = cut_at(text, equals);
	if (!value)
		return;
	if (s->recording)
		canopen_module_record(s, key, value, own);
	else if (s->take == take_object_key)
		canopen_eds_take_object_line(s, key, value, own);
	else
		s->take(s, key, value);
}

static void scan_lines(struct scanner *s)
{
	char *text = s->r->text;

	while (*text && !s->r->stopped) {
		char *end = text + strcspn(text, "\r\n"), *next = end;

		/* A CRLF that was converted twice is still one line end. */
		if (next[0] == '\r' && next[1] == '\r' && next[2] == '\n')
			next++;
		if (next[0] == '\r' && next[1] == '\n')
			next++;
		next += *next != '\0';
		*end = '\0';
		s->line++;
		scan_line(s, text, end);
		text = next;
	}
}

/* The sections decide which objects exist. The lists only get checked against them. */
static void check_lists(struct scanner *s)
{
	struct reader *r = s->r;
	bool any = false;
	uint32_t declared;

	for (int i = 0; i < LISTS; i++) {
		const struct list *list = &s->lists[i];

		any |= list->line;
		if (list->declared.text &&
		    (!canopen_literal_unsigned(list->declared.text, &declared) ||
		     declared != list->count))
			canopen_warn(r, at_line(list->declared.line), FINDING_COUNT,
				     "SupportedObjects is %s, but [%s] lists %u",
				     canopen_quote(r, list->declared.text), list_names[i],
				     list->count);
	}
	for (unsigned int index = 0; index < OBJECT_INDICES; index++) {
		const struct object *object = r->objects[index];

		if (s->listed[index] && !object) {
			canopen_warn(r, (struct place){ s->listed[index], index, -1, false },
				     FINDING_LIST, "the object is listed but has no section");
		} else if (object && !any) {
			canopen_warn(r, at_line(0), FINDING_LIST,
				     "there are no lists of objects; every section is loaded");
			return;
		} else if (object && object->self.line && !s->listed[index] &&
			   index >= CANOPEN_INDEX_COMMUNICATION) {
			canopen_warn(r, at_draft(&object->self), FINDING_LIST,
				     "the object is in no list; it is loaded all the same");
		}
	}
}

void canopen_eds_scan(struct reader *r)
{
	struct scanner *s = calloc(1, sizeof(*s));

	if (!s) {
		canopen_reader_no_memory(r);
		return;
	}
	s->r = r;
	r->keys = field_keys;
	scan_lines(s);
	canopen_modules_add(s);
	check_lists(s);
	free(s);
}
