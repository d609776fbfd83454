/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A device's description in YAML becomes drafts, like any other format.
 *
 * What CiA 301 and the profiles prescribe is itself written as descriptions, which are built into
 * the library. Each mention of an object or a PDO is a layer, and a later layer overrides the keys
 * that it names. The order is: communication.yaml, the profiles, the included files, the file.
 *
 *   files.c		the file and its includes, as trees
 *   device.c		identity, communication and services
 *   profiles.c		profiles as logical devices, from the tables in profiles/
 *   options.c		the options of those two, as facts
 *   layers.c		keys and ranges to layers
 *   objects.c		an object's layers, merged
 *   entry.c		a merged entry to a draft
 *   pdos.c, mapping.c	a PDO's layers to its two objects
 *
 * A built-in description can use facts, which are its options and what follows from them:
 *
 *   default: $name		stands for the fact's value, in any key of an object
 *   when: [a, b and c]		leaves an object, entry or PDO out unless a, or both b and c,
 *				are known and not 0
 */
#ifndef CANOPEN_DESCRIPTION_H
#define CANOPEN_DESCRIPTION_H

#include "tree.h"

#define LOGICAL_DEVICES_MAX	8
#define LOGICAL_DEVICE_INDICES	0x800
#define LOGICAL_DEVICE_PDOS	64
#define SUBINDEX_MAX		254

enum section {
	SECTION_INCLUDE,
	SECTION_IDENTITY,
	SECTION_COMMUNICATION,
	SECTION_PROFILES,
	SECTION_SERVICES,
	SECTION_OBJECTS,
	SECTION_RPDOS,
	SECTION_TPDOS,
	SECTIONS
};

struct document {
	struct node *sections[SECTIONS];
};

struct fact {
	const char *name;
	struct node *value;
	struct fact *next;
};

/* How a built-in description, or a user's changes to a profile, apply. */
struct scope {
	struct fact *facts;		/* NULL in what a user wrote */
	unsigned int line;		/* of the user's file, which asked for all this */
	unsigned int device;		/* the logical device, from 0 */
	const char *prefix;		/* for the names of its objects, or NULL */
};

struct layer {
	struct node *node;
	const struct node *section;	/* the map that holds it */
	const struct scope *scope;
	unsigned int number;		/* what $n stands for in a name */
	struct layer *next;
};

/* The keys of an object. Those before KEY_ARRAY are an entry's too. */
enum key {
	KEY_NAME,
	KEY_TYPE,
	KEY_ACCESS,
	KEY_DEFAULT,
	KEY_LIMITS,
	KEY_PDO,
	KEY_STORE,
	KEY_NEEDS_CLAIM,
	KEY_CAPACITY,
	KEY_UNIT,
	KEY_VALUES,
	KEY_BITS,
	KEY_DOWNLOAD,
	KEY_SCAN,
	KEY_WHEN,
	KEY_ARRAY,
	KEY_ENTRIES,
	KEYS
};

/* An object or an entry, with its layers merged. */
struct merged {
	struct node *keys[KEYS];
	struct node *node;		/* its last mention; NULL if it has none */
	unsigned int number;		/* what $n stands for in its name */
	bool absent;
};

struct merged_object {
	struct merged self;
	struct merged entries[SUBINDEX_MAX + 1];
	unsigned int end;		/* no layer mentions an entry from here on */
	const char *prefix;
};

struct description {
	struct forest f;
	struct document documents[SOURCES_MAX];		/* each after those that it includes */
	unsigned int document_count;
	struct scope device;				/* of communication.yaml */
	struct node *pdo_objects;			/* its patterns for the PDOs' objects */
	size_t work;					/* keys and names gone through */
	struct layer *objects[OBJECT_INDICES];
	struct layer *pdos[2][CANOPEN_PDOS_MAX];	/* receive, transmit */
	struct merged_object merged;
	struct name *names;				/* sorted; made when first needed */
	size_t name_count;
};

/**
 * struct option - a key of a profile, or of a section about the whole device
 * @name: the key, and the fact that holds its value
 * @kind: NUMBER is from @min to @max, and SWITCH 0 or 1. TEXT is any scalar, and no fact unless it
 *	is given. CHOICE is the value of one of @words. SET is a list of @words, whose values number
 *	its bits. Each word that is chosen is a fact too. NODE is left for the profile to read.
 * @fallback: the value if the key is not given
 * @min: see @kind
 * @max: likewise
 * @words: likewise
 */
struct option {
	const char *name;
	enum {
		OPTION_NUMBER, OPTION_SWITCH, OPTION_TEXT, OPTION_CHOICE, OPTION_SET, OPTION_NODE
	} kind;
	int64_t fallback;
	int64_t min;
	int64_t max;
	const struct word *words;
};

#define OPTIONS_MAX	48

/**
 * struct described_profile - what a key under "profiles" brings
 * @name: the key
 * @noun: starts the names of its objects from its second logical device on, as in "Axis 2"
 * @count: the option that says how many logical devices it makes, or NULL for one
 * @options: ended by a NULL name
 * @derive: adds the facts that follow from the options; at least "device-type"
 * @derive_device: adds those that differ between its logical devices; may be NULL
 * @text: its built-in description
 */
struct described_profile {
	const char *name;
	const char *noun;
	const char *count;
	const struct option *options;
	void (*derive)(struct description *d, struct scope *scope);
	void (*derive_device)(struct description *d, struct scope *scope);
	const char *text;
};

extern const struct described_profile canopen_described_drive;
extern const struct described_profile canopen_described_io;
extern const struct described_profile canopen_described_encoder;

/* Defines the string @symbol with the text of @file in this folder. */
#define BUILT_IN(symbol, file)								\
	asm(".pushsection .rodata\n"							\
	    ".globl " #symbol "\n.hidden " #symbol "\n" #symbol ":\n"			\
	    ".incbin \"userspace/lib/dictionary/read/description/" file "\"\n.byte 0\n"	\
	    ".popsection");								\
	extern const char symbol[] __attribute__((visibility("hidden")))

/* files.c */
extern const struct word canopen_description_sections[];
void canopen_files_read(struct description *d);

/* options.c */
struct node *canopen_fact_find(const struct scope *scope, const char *name);
int64_t canopen_fact_number(const struct scope *scope, const char *name);
void canopen_fact_add(struct description *d, struct scope *scope, const char *name,
		      struct node *value);
void canopen_fact_set(struct description *d, struct scope *scope, const char *name, int64_t number);
bool canopen_facts_hold(struct description *d, const struct scope *scope, struct node *when);
void canopen_options_collect(struct description *d, const struct option *options, struct node *map,
			     struct node *given[OPTIONS_MAX]);
void canopen_options_read(struct description *d, struct scope *scope, const struct option *options,
			  struct node *given[OPTIONS_MAX]);

/* device.c and profiles.c */
void canopen_device_describe(struct description *d);
void canopen_profiles_describe(struct description *d);

/* layers.c */
bool canopen_layers_spend(struct description *d, const struct node *node, size_t work);
void canopen_layers_add_objects(struct description *d, const struct scope *scope,
				struct node *section);
void canopen_layers_add(struct description *d, const struct scope *scope,
			const struct document *document);

/* objects.c */
void canopen_object_begin(struct description *d, unsigned int index);
void canopen_object_merge(struct description *d, const struct layer *layer);
void canopen_object_finish(struct description *d);

/* entry.c */
bool canopen_entry_type(struct forest *f, struct node *node, int *type);
void canopen_entry_name(struct description *d, const struct merged *merged, const char *prefix,
			struct draft *draft);
void canopen_entry_draft(struct description *d, const struct merged *entry, struct draft *draft);
void canopen_entry_map(struct description *d, struct node *item, struct draft *draft,
		       bool transmit);

/* mapping.c and pdos.c */
struct mapping {
	struct node *items[CANOPEN_MAPPING_MAX];
	unsigned int count;
};

void canopen_mapping_read(struct description *d, struct node *list, const struct scope *scope,
			  bool transmit, struct mapping *mapping);
void canopen_pdos_describe(struct description *d);

static inline struct node *section_items(struct description *d, unsigned int document,
					 enum section which)
{
	return canopen_node_items(&d->f, d->documents[document].sections[which]);
}

#endif
