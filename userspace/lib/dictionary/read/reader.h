/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A file is read in steps. Only formats/ and description/ depend on the file's format.
 *
 *   encoding.c			bytes to text
 *   formats/			text to drafts, which hold the fields of each object and entry
 *				as the file spells them
 *   description/		likewise for a description in YAML
 *   entries/structure.c	drafts that are implied or missing are added
 *   entries/entry.c		drafts to entries
 *   checks/			entries are checked against each other
 *
 * A step reports its faults and carries on, so that one run shows them all. The next step runs
 * only if there was no error.
 */
#ifndef CANOPEN_DICTIONARY_READER_H
#define CANOPEN_DICTIONARY_READER_H

#include "dictionary/internal.h"

/* For the text, the drafts and the XML parser together. */
#define READER_MEMORY_MAX	(90U << 20)

enum field {
	FIELD_NAME,
	FIELD_OBJECT_TYPE,
	FIELD_DATA_TYPE,
	FIELD_ACCESS,
	FIELD_DEFAULT,
	FIELD_MAPPING,
	FIELD_LOW,
	FIELD_HIGH,
	FIELD_VALUE,
	FIELD_SUB_NUMBER,
	FIELD_COMPACT,
	FIELD_CAPACITY,
	FIELD_OPTIONS,
	FIELD_OBJECT_FLAGS,
	FIELD_UNIT,
	FIELDS
};

#define WHOLE_OBJECT		(-1)

/* The name of a value or a bit. */
struct draft_label {
	const struct draft_label *earlier;
	const char *number;
	const char *name;
	uint32_t line;
	bool is_bit;
};

struct draft {
	const struct draft_label *labels;	/* the last one */
	const char *text[FIELDS];	/* NULL if absent */
	uint32_t lines[FIELDS];
	uint32_t line;			/* of its section or element; 0 if it has none */
	uint16_t index;
	int16_t subindex;		/* or WHOLE_OBJECT */
	uint16_t type;			/* once it is known */
	uint16_t copied;		/* a bit for each field that another draft answers for */
	uint16_t commented;		/* a bit for each field that lost a comment */
};

struct object {
	struct draft self;
	struct draft **subs;		/* sorted; NULL for a plain variable */
	uint16_t count;
	uint16_t room;
	uint8_t code;			/* once it is known */
};

/* A value outside the objects. */
struct setting {
	const char *text;
	uint32_t line;
};

enum finding {
	FINDING_ACCESS,
	FINDING_COB_ID,
	FINDING_CLASH,
	FINDING_COMMUNICATION,
	FINDING_COUNT,
	FINDING_DEFAULT,
	FINDING_DESCRIPTION,
	FINDING_ENCODING,
	FINDING_FILE,
	FINDING_LIMITS,
	FINDING_LIST,
	FINDING_MANDATORY,
	FINDING_MAPPING,
	FINDING_MODULE,
	FINDING_NAME,
	FINDING_NODE_ID,
	FINDING_RANGE,
	FINDING_REFERENCE,
	FINDING_REPEAT,
	FINDING_SIZE,
	FINDING_STRUCTURE,
	FINDING_SYNTAX,
	FINDING_TYPE,
	FINDING_UNSUPPORTED,
	FINDING_VALUE,
	FINDINGS
};

/* A description can include files. The top bits of a line say which; the first is source 0. */
#define SOURCES_MAX		32
#define SOURCE_SHIFT		26
#define SOURCE_LINE(source, line)	((source) << SOURCE_SHIFT | (line))
#define LINE_IN_SOURCE(line)	((line) & ((1U << SOURCE_SHIFT) - 1))

#define QUOTE_MAX		48
#define OBJECT_INDICES		0x10000

struct reader {
	canopen_diagnostic_fn *report;
	void *context;
	unsigned int node_id;		/* the link's, or 0 */
	bool lenient;			/* see CANOPEN_READ_LENIENT */
	const char *modules;		/* those that the caller chose, or NULL */
	bool modular;			/* the file describes modules */
	int error;
	char failure[CANOPEN_MESSAGE_SIZE];	/* the first error, for canopen_last_error() */
	bool stopped;			/* nothing more is worth reading or reporting */
	unsigned int errors;
	unsigned int warnings[FINDINGS];
	char quotes[2][ESCAPED_SIZE(QUOTE_MAX) + 3];
	unsigned int next_quote;

	const char *path;		/* NULL for text in memory */
	struct setting sources[SOURCES_MAX];	/* each include, and the line that names it */
	unsigned int source;		/* the one whose bytes are being decoded */
	bool described;			/* a description: its PDOs must work as written */
	char *buffer;			/* holds @text */
	char *text;			/* followed by a NUL */
	size_t size;
	const char *const *keys;	/* what the format calls each field */
	bool legacy;			/* what is not UTF-8 is Windows-1252 */

	struct arena arena;
	size_t memory;			/* in use, against READER_MEMORY_MAX */
	size_t sub_count;
	struct setting info[INFO_KEYS];
	struct setting file_node_id;
	struct setting compact_pdo;
	struct setting pdo_count[2];	/* receive, transmit */
	uint8_t unused_dummies;		/* a bit for each dummy that the file rules out */

	char *scratch;			/* a string or domain on its way into @dict */
	size_t scratch_size;
	struct canopen_dictionary *dict;
	struct object *objects[OBJECT_INDICES];
};

/* Where a finding is. */
struct place {
	unsigned int line;
	int index;
	int subindex;
	bool repeated;			/* it has been reported for another entry */
};

#define PRINTF_LIKE(string, first)	__attribute__((format(printf, string, first)))

/* read.c */
void canopen_reader_fill(struct reader *r, int fd);

/* report.c */
PRINTF_LIKE(4, 5)
void canopen_warn(struct reader *r, struct place at, enum finding kind, const char *format, ...);
PRINTF_LIKE(4, 5)
void canopen_refuse(struct reader *r, struct place at, enum finding kind, const char *format, ...);
PRINTF_LIKE(4, 5)
void canopen_reader_stop(struct reader *r, struct place at, int error, const char *format, ...);
PRINTF_LIKE(5, 6)
void canopen_refuse_unless_lenient(struct reader *r, struct place at, enum finding kind,
				   const char *outcome, const char *format, ...);
void canopen_reader_no_memory(struct reader *r);
const char *canopen_quote(struct reader *r, const char *text);

/* draft.c */
bool canopen_reader_charge(struct reader *r, size_t size);
void *canopen_reader_alloc(struct reader *r, size_t size);
PRINTF_LIKE(2, 3)
const char *canopen_reader_print(struct reader *r, const char *format, ...);
struct object *canopen_draft_object(struct reader *r, unsigned int index);
struct draft *canopen_draft_sub(struct reader *r, unsigned int index, unsigned int subindex);
struct draft *canopen_draft_find(struct reader *r, unsigned int index, unsigned int subindex);
void canopen_draft_open(struct reader *r, struct draft *draft, unsigned int line);
enum field canopen_draft_field(struct reader *r, const struct draft *draft, const char *key,
			       unsigned int line);
void canopen_draft_set(struct reader *r, struct draft *draft, enum field field, const char *text,
		       unsigned int line);
enum field canopen_draft_value_field(const struct draft *draft);
bool canopen_draft_has_option(const struct draft *draft, const char *option);

/* literal.c */
enum literal_status {
	LITERAL_OK,
	LITERAL_EMPTY,
	LITERAL_PROSE,			/* words in place of a number */
	LITERAL_MALFORMED,
	LITERAL_RANGE,			/* a number that the type cannot hold */
};

struct literal {
	uint64_t bits;
	bool relative;			/* the node-ID is added */
	int wrapped;			/* -1 or 1 if the number is below or above its type */
	const char *oddity;		/* why this reading deserves a warning, or NULL */
};

#define WORD_SIZE		128
bool canopen_literal_word(const char *text, char word[WORD_SIZE]);
enum literal_status canopen_literal_number(const char *text, unsigned int type,
					   struct literal *literal);
bool canopen_literal_unsigned(const char *text, uint32_t *number);

/* The steps. */
void canopen_encoding_decode(struct reader *r);
void canopen_eds_scan(struct reader *r);
void canopen_xdd_scan(struct reader *r);
bool canopen_description_detect(const char *text);
void canopen_description_scan(struct reader *r);
void canopen_structure_complete(struct reader *r);
void canopen_compact_add_pdos(struct reader *r);
void canopen_compact_expand(struct reader *r, struct object *object);
void canopen_entries_build(struct reader *r);
void canopen_info_build(struct reader *r);
void canopen_identity_complete(struct reader *r);
void canopen_lint_entries(struct reader *r);
void canopen_pdo_check_all(struct reader *r);

/* Parts of an entry: attributes.c, notes.c, numbers.c and strings.c in entries/ */
void canopen_draft_label(struct reader *r, struct draft *draft, bool is_bit, const char *number,
			 const char *name, unsigned int line);
void canopen_notes_build(struct reader *r, const struct object *object, const struct draft *draft,
			 bool has_default);
size_t canopen_strings_unescape(char *text, size_t size);
void canopen_attributes_find_type(struct reader *r, const struct object *object,
				  struct draft *draft);
uint32_t canopen_attributes_flags(struct reader *r, const struct object *object,
				  const struct draft *draft);
bool canopen_numbers_default(struct reader *r, const struct object *object,
			     const struct draft *draft, struct canopen_entry *entry,
			     uint8_t number[8]);
void canopen_numbers_limits(struct reader *r, const struct draft *draft,
			    struct canopen_entry *entry);
void canopen_strings_name(struct reader *r, const struct draft *draft,
			  char name[CANOPEN_NAME_MAX + 1]);
size_t canopen_strings_to_utf8(const struct reader *r, const char *text, size_t most, char *out);
size_t canopen_strings_measure(const struct reader *r, const struct draft *draft);
void canopen_strings_default(struct reader *r, const struct draft *draft,
			     struct canopen_entry *entry);

/* checks/lint.c */
bool canopen_reader_integer(const struct reader *r, unsigned int index, unsigned int subindex,
			    struct cob_id *value);
unsigned int canopen_reader_node_id(const struct reader *r);

static inline struct place at_line(unsigned int line)
{
	return (struct place){ line, -1, -1, false };
}

static inline struct place at_draft(const struct draft *draft)
{
	return (struct place){ draft->line, draft->index, draft->subindex, false };
}

static inline struct place at_field(const struct draft *draft, enum field field)
{
	struct place at = at_draft(draft);

	at.line = draft->lines[field] ?: at.line;
	at.repeated = draft->copied & 1 << field;
	return at;
}

/* Where an entry got its value; for one that is absent, its object's section. */
static inline struct place at_entry(struct reader *r, unsigned int index, unsigned int subindex)
{
	const struct draft *draft = canopen_draft_find(r, index, subindex);

	if (draft)
		return at_field(draft, canopen_draft_value_field(draft));
	if (r->objects[index])
		return at_draft(&r->objects[index]->self);
	return (struct place){ 0, index, -1, false };
}

#endif
