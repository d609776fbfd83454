/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the scanner of an EDS shares with the part of it that adds modules. */
#ifndef CANOPEN_DICTIONARY_EDS_H
#define CANOPEN_DICTIONARY_EDS_H

#include "dictionary/read/reader.h"

#define LISTS		3
#define SLOTS_MAX	254

struct list {
	unsigned int line;
	struct setting declared;
	unsigned int count;
};

struct scanner;
typedef void key_fn(struct scanner *s, const char *key, const char *value);

struct scanner {
	struct reader *r;
	unsigned int line;
	bool commented;		/* the present line's value lost a comment */

	/* The present section. */
	key_fn *take;		/* NULL if its keys are of no use */
	bool recording;		/* it is a module's, and is kept for later */
	struct draft *draft;
	struct list *list;
	unsigned int index;	/* of [1234Name] or [1234Value] */
	enum field field;

	struct list lists[LISTS];
	unsigned int listed[OBJECT_INDICES];	/* the line that lists each object */

	struct module_section *modules, *last_module;
	unsigned int modules_line;	/* of the first section of a module */
	bool connected;			/* the file has [ConnectedModules] */
	struct setting slots[SLOTS_MAX];
};

/* eds.c */
const char *canopen_eds_skip_hex(const char *text, unsigned int *number);
void canopen_eds_take_object_line(struct scanner *s, const char *key, char *value, bool own);

/* modules.c */
bool canopen_module_open(struct scanner *s, const char *name);
void canopen_module_record(struct scanner *s, const char *key, char *value, bool own);
void canopen_module_connect(struct scanner *s, const char *key, const char *value);
void canopen_modules_add(struct scanner *s);

#endif
