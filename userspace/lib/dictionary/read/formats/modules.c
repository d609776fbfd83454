// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The modules of a modular device (CiA 306, chapter 6).
 *
 * A file describes types of module, numbered from 1. A type brings fixed objects, which exist
 * once however many modules there are, and it extends arrays, which grow with each module.
 * Which type sits in which slot may be said last, so the scanner only records the lines of these
 * sections. Those of the chosen types are read afterwards, and added to the device's own drafts.
 */
#include <errno.h>
#include <string.h>

#include "eds.h"

#define LAST_SUBINDEX	254
#define TYPES_SHOWN	8

struct module_line {
	struct module_line *next;
	const char *key;
	char *value;
	uint32_t line;
	bool own;
	bool commented;
};

struct module_section {
	struct module_section *next;
	struct module_line *lines, **end;
	enum { MODULE_INFO, MODULE_FIXED, MODULE_EXTENDS } kind;
	uint32_t type;
	uint32_t line;
	uint16_t index;
	int16_t subindex;
	struct draft *draft;	/* once its lines have been read */
};

/* How far the modules so far have filled an array. */
struct growth {
	uint16_t index;		/* the object that is being filled, or 0 before the first module */
	uint8_t subindex;
	uint8_t spare_bits;	/* in that entry */
};

/* Takes what follows the M of a section's name. False if the section is no module's. */
bool canopen_module_open(struct scanner *s, const char *name)
{
	size_t digits = strspn(name, "0123456789");
	const char *rest = name + digits, *fixed = after_prefix(rest, "Fixed");
	const char *object = fixed ?: after_prefix(rest, "SubExt"), *sub;
	unsigned int index = 0, subindex = 0;
	struct module_section *section;
	uint64_t type;

	if (digits > 5 || canopen_digits_parse(name, digits, 10, &type))
		return false;
	s->r->modular = true;
	s->modules_line = s->modules_line ?: s->line;
	if (same_word(rest, "FixedObjects") || same_word(rest, "SubExtends") ||
	    (!object && !same_word(rest, "ModuleInfo")))
		return true;
	rest = object ? canopen_eds_skip_hex(object, &index) : "";
	sub = rest && fixed ? after_prefix(rest, "sub") : NULL;
	if (sub)
		rest = canopen_eds_skip_hex(sub, &subindex);
	if (!rest || *rest || (object && !index) || index > UINT16_MAX || subindex > UINT8_MAX) {
		canopen_warn(s->r, at_line(s->line), FINDING_SYNTAX,
			     "[M%s] is no object or entry; the section is ignored",
			     canopen_quote(s->r, name));
		return true;
	}
	section = canopen_reader_alloc(s->r, sizeof(*section));
	if (!section)
		return true;
	*section = (struct module_section){
		.end = &section->lines,
		.kind = fixed ? MODULE_FIXED : object ? MODULE_EXTENDS : MODULE_INFO,
		.type = type,
		.line = s->line,
		.index = index,
		.subindex = sub ? (int)subindex : WHOLE_OBJECT,
	};
	*(s->last_module ? &s->last_module->next : &s->modules) = section;
	s->last_module = section;
	s->recording = true;
	return true;
}

void canopen_module_record(struct scanner *s, const char *key, char *value, bool own)
{
	struct module_line *line = canopen_reader_alloc(s->r, sizeof(*line));

	if (!line)
		return;
	*line = (struct module_line){ NULL, key, value, s->line, own, s->commented };
	*s->last_module->end = line;
	s->last_module->end = &line->next;
}

/* A line of [ConnectedModules]. */
void canopen_module_connect(struct scanner *s, const char *key, const char *value)
{
	uint32_t slot;

	if (same_word(key, "NrOfEntries"))
		return;
	if (!canopen_literal_unsigned(key, &slot) || !slot || slot > SLOTS_MAX)
		canopen_refuse(s->r, at_line(s->line), FINDING_MODULE,
			       "\"%s\" is no slot: those run from 1 to %d",
			       canopen_quote(s->r, key), SLOTS_MAX);
	else if (s->slots[slot - 1].text && strcmp(s->slots[slot - 1].text, value))
		canopen_refuse(s->r, at_line(s->line), FINDING_REPEAT,
			       "slot %u differs from line %u; remove one", slot,
			       s->slots[slot - 1].line);
	else
		s->slots[slot - 1] = (struct setting){ value, s->line };
}

static struct setting find_key(const struct module_section *section, const char *key)
{
	for (const struct module_line *line = section->lines; line; line = line->next)
		if (same_word(line->key, key))
			return (struct setting){ line->value, line->line };
	return (struct setting){ NULL, section->line };
}

static bool has_name(const struct module_section *section, const char *name)
{
	return section->kind == MODULE_INFO &&
	       (same_word(find_key(section, "ProductName").text ?: "", name) ||
		same_word(find_key(section, "OrderCode").text ?: "", name));
}

/* The first few types, for a message. */
static const char *list_types(struct scanner *s)
{
	char text[TYPES_SHOWN * (sizeof(*s->r->quotes) + 16) + 8] = "", *end = text;
	unsigned int count = 0;

	for (const struct module_section *section = s->modules; section; section = section->next) {
		if (section->kind != MODULE_INFO)
			continue;
		if (count++ == TYPES_SHOWN || end - text > CANOPEN_NAME_MAX) {
			strcpy(end, ", ...");
			break;
		}
		end += sprintf(end, "%s%u (%s)", end == text ? "" : ", ", section->type,
			       canopen_quote(s->r, find_key(section, "ProductName").text ?: ""));
	}
	return canopen_reader_print(s->r, "%s", count ? text : "none") ?: "";
}

/* A slot gives its type by number, or by a product name or order code that only one type has. */
static bool find_type(struct scanner *s, struct setting slot, uint32_t *type)
{
	bool is_number = canopen_literal_unsigned(slot.text, type), found = false;
	const char *types;

	for (const struct module_section *section = s->modules; section; section = section->next) {
		if (is_number && section->type == *type)
			return true;
		if (is_number || !*slot.text || !has_name(section, slot.text))
			continue;
		if (found && *type != section->type) {
			canopen_refuse(s->r, at_line(slot.line), FINDING_MODULE,
				       "\"%s\" names both type %u and type %u of module",
				       canopen_quote(s->r, slot.text), *type, section->type);
			return false;
		}
		*type = section->type;
		found = true;
	}
	if (found)
		return true;
	types = list_types(s);
	canopen_refuse(s->r, at_line(slot.line), FINDING_MODULE,
		       "\"%s\" is no type of module; the file has %s",
		       canopen_quote(s->r, slot.text), types);
	return false;
}

/* The caller's list takes the place of [ConnectedModules]. */
static void take_choice(struct scanner *s, const char *choice)
{
	char *rest = canopen_reader_alloc(s->r, strlen(choice) + 1), *word;

	memset(s->slots, 0, sizeof(s->slots));
	if (!rest || same_word(choice, "none"))
		return;
	strcpy(rest, choice);
	for (unsigned int slot = 0; (word = strsep(&rest, ",")); slot++) {
		if (slot == SLOTS_MAX) {
			canopen_refuse(s->r, at_line(0), FINDING_MODULE,
				       "the modules pass the limit of %d slots", SLOTS_MAX);
			return;
		}
		s->slots[slot].text = word + strspn(word, " ");
	}
}

static struct draft *read_section(struct scanner *s, struct module_section *section)
{
	if (section->draft)
		return section->draft;
	section->draft = canopen_reader_alloc(s->r, sizeof(*section->draft));
	if (!section->draft)
		return NULL;
	*section->draft = (struct draft){
		.line = section->line, .index = section->index, .subindex = section->subindex,
	};
	s->draft = section->draft;
	for (const struct module_line *line = section->lines; line; line = line->next) {
		s->line = line->line;
		s->commented = line->commented;
		canopen_eds_take_object_line(s, line->key, line->value, line->own);
	}
	return section->draft;
}

/* A DCF mostly has its modules written out already. An entry that it describes stays as it is. */
static void adopt(struct reader *r, struct draft *draft, const struct draft *from)
{
	const char *own_type = draft->text[FIELD_DATA_TYPE];
	uint32_t first, second;

	if (canopen_literal_unsigned(own_type, &first) &&
	    canopen_literal_unsigned(from->text[FIELD_DATA_TYPE], &second) && first != second)
		canopen_warn(r, at_field(from, FIELD_DATA_TYPE), FINDING_MODULE,
			     "the module's DataType differs from line %u, which is kept",
			     draft->lines[FIELD_DATA_TYPE]);
	if (own_type)
		return;
	for (enum field field = 0; field < FIELDS; field++) {
		if (draft->text[field])
			continue;
		draft->text[field] = from->text[field];
		draft->lines[field] = from->lines[field];
		draft->commented |= from->commented & 1 << field;
	}
	draft->labels = draft->labels ?: from->labels;
	draft->line = draft->line ?: from->line;
}

static void add_fixed(struct scanner *s, const struct draft *from)
{
	struct object *object = canopen_draft_object(s->r, from->index);
	struct draft *draft = !object ? NULL : from->subindex == WHOLE_OBJECT ? &object->self :
			      canopen_draft_sub(s->r, from->index, from->subindex);

	s->listed[from->index] = s->listed[from->index] ?: from->line;
	if (draft)
		adopt(s->r, draft, from);
}

/* Goes on in the array @index, after the entries that the device has of its own. */
static bool begin_array(struct scanner *s, struct growth *growth, unsigned int index,
			const struct draft *from)
{
	struct object *object = canopen_draft_object(s->r, index);

	if (!object)
		return false;
	if (!object->self.line) {
		object->self.line = from->line;
		object->self.text[FIELD_NAME] = from->text[FIELD_NAME];
		object->self.text[FIELD_OBJECT_TYPE] = "8";
	}
	object->self.text[FIELD_SUB_NUMBER] = NULL;
	s->listed[index] = s->listed[index] ?: from->line;
	growth->index = index;
	growth->subindex = object->count && !s->connected ?
			   object->subs[object->count - 1]->subindex : 0;
	return true;
}

static bool add_element(struct scanner *s, struct growth *growth, const struct draft *from,
			unsigned int per_object)
{
	const struct draft count = {
		.text = {
			[FIELD_NAME] = "Number of entries", [FIELD_DATA_TYPE] = "5",
			[FIELD_ACCESS] = "ro",
		},
		.line = from->line,
	};
	const char *name = from->text[FIELD_NAME] ?: "";
	int length = canopen_utf8_cut(name, strnlen(name, CANOPEN_NAME_MAX), CANOPEN_NAME_MAX - 4);
	struct draft element = *from, *sub, *zero;
	const struct object *object;

	while (growth->subindex >= (per_object ?: LAST_SUBINDEX)) {
		if (!per_object || growth->index == UINT16_MAX) {
			canopen_refuse(s->r, at_draft(from), FINDING_MODULE,
				       "the modules need more entries than the array can have");
			return false;
		}
		if (!begin_array(s, growth, growth->index + 1, from))
			return false;
	}
	sub = canopen_draft_sub(s->r, growth->index, ++growth->subindex);
	zero = canopen_draft_sub(s->r, growth->index, 0);
	if (!sub || !zero)
		return false;
	element.text[FIELD_OBJECT_TYPE] = NULL;
	element.text[FIELD_NAME] =
		canopen_reader_print(s->r, "%.*s %u", length, name, growth->subindex);
	adopt(s->r, sub, &element);
	if (!zero->text[FIELD_DATA_TYPE])
		adopt(s->r, zero, &count);
	object = s->r->objects[growth->index];
	zero->text[FIELD_DEFAULT] =
		canopen_reader_print(s->r, "%u", object->subs[object->count - 1]->subindex);
	return !s->r->stopped;
}

/* Count is "4" for four entries a module, or "0;2" for two bits. Without it there is one entry. */
static bool read_counts(struct scanner *s, const struct module_section *section, uint32_t *entries,
			uint32_t *bits, uint32_t *per_object)
{
	struct setting count = find_key(section, "Count"), extend = find_key(section, "ObjExtend");
	const char *packed = count.text ? strchr(count.text, ';') : NULL;
	struct place at = { count.line, section->index, -1, false };

	*entries = 1;
	*bits = 0;
	*per_object = 0;
	if (count.text && (!canopen_literal_unsigned(count.text, entries) ||
			   (packed && !*entries && !canopen_literal_unsigned(packed + 1, bits)))) {
		canopen_refuse(s->r, at, FINDING_MODULE,
			       "Count \"%s\" is no number of entries, nor 0;BITS",
			       canopen_quote(s->r, count.text));
		return false;
	}
	at.line = extend.line;
	if (extend.text &&
	    (!canopen_literal_unsigned(extend.text, per_object) || *per_object > LAST_SUBINDEX)) {
		canopen_refuse(s->r, at, FINDING_MODULE, "ObjExtend \"%s\" is not from 0 to %d",
			       canopen_quote(s->r, extend.text), LAST_SUBINDEX);
		return false;
	}
	return true;
}

static void extend_array(struct scanner *s, const struct module_section *section,
			 struct growth *growth)
{
	const struct draft *from = section->draft;
	uint32_t entries, bits, per_object, type, width = 0;

	if (!read_counts(s, section, &entries, &bits, &per_object) ||
	    (!growth->index && !begin_array(s, growth, section->index, from)))
		return;
	if (canopen_literal_unsigned(from->text[FIELD_DATA_TYPE], &type))
		width = __builtin_popcountll(canopen_type_mask(type));
	if (bits && !width) {
		canopen_refuse(s->r, at_draft(from), FINDING_MODULE,
			       "Count gives bits, but DataType is no number to pack them in");
		return;
	}
	/* Bits follow those of the module before, and run on into the next entry. */
	if (bits > growth->spare_bits) {
		bits -= growth->spare_bits;
		entries = (bits - 1) / width + 1;
		growth->spare_bits = width - 1 - (bits - 1) % width;
	} else {
		growth->spare_bits = entries ? 0 : growth->spare_bits - bits;
	}
	while (entries && add_element(s, growth, from, per_object))
		entries--;
}

static void add_module(struct scanner *s, uint32_t type, struct growth *growths)
{
	for (struct module_section *section = s->modules; section && !s->r->error;
	     section = section->next) {
		bool is_new = !section->draft;

		if (section->type != type || section->kind == MODULE_INFO ||
		    !read_section(s, section))
			continue;
		if (section->kind == MODULE_EXTENDS)
			extend_array(s, section, &growths[section->index]);
		else if (is_new)
			add_fixed(s, section->draft);
	}
}

void canopen_modules_add(struct scanner *s)
{
	struct reader *r = s->r;
	struct growth *growths;
	uint32_t type;

	if (!r->modular)
		return;
	if (r->modules)
		take_choice(s, r->modules);
	if (!r->modules && !s->connected)
		canopen_warn(r, at_line(s->modules_line), FINDING_UNSUPPORTED,
			     "no optional module is loaded; --modules chooses among %s",
			     list_types(s));
	growths = canopen_reader_alloc(r, OBJECT_INDICES * sizeof(*growths));
	for (unsigned int slot = 0; slot < SLOTS_MAX && !r->error; slot++)
		if (s->slots[slot].text && find_type(s, s->slots[slot], &type))
			add_module(s, type, growths);
}
