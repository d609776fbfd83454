/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * YAML as a tree of text. No scalar has a type until a key asks for one, so "no" stays a word in a
 * name, and 1.10 keeps its last digit in a version.
 */
#ifndef CANOPEN_DESCRIPTION_TREE_H
#define CANOPEN_DESCRIPTION_TREE_H

#include "dictionary/read/reader.h"

#define TREE_TEXT_MAX		(16U << 20)	/* of a description with its includes */
#define TREE_VALUES_MAX		1000000		/* with aliases written out */
#define TREE_CHILDREN_MAX	65536		/* of one list or map */
#define TREE_DEPTH_MAX		32

enum node_kind {
	NODE_NULL,
	NODE_SCALAR,
	NODE_LIST,
	NODE_MAP,
};

struct node {
	const char *key;		/* in a map */
	union {
		const char *text;	/* of a scalar */
		struct node *first;	/* of a list or map */
	};
	struct node *next;
	uint32_t line;			/* in a map, that of the key */
	uint8_t kind;
	bool blank;			/* null, but not even spelt as ~ */
	bool faulty;			/* reported once, though a range may repeat it */
};

/* What all the trees of one description share. */
struct forest {
	struct reader *r;
	size_t text_size;
	size_t values;
	int index;			/* the entry that findings are about, or -1 */
	int subindex;
};

/* One of the words that a key or a value may be. A NULL name ends a table of them. */
struct word {
	const char *name;
	int value;
};

/* tree.c */
struct node *canopen_tree_parse(struct forest *f, const char *text, size_t size,
				unsigned int source, unsigned int only_line);

/* scalar.c. All of these have reported why if they fail. */
PRINTF_LIKE(3, 4)
bool canopen_node_fault(struct forest *f, struct node *node, const char *format, ...);
struct node *canopen_node_new(struct forest *f, unsigned int line, const char *text);
struct node *canopen_node_pairs(struct forest *f, struct node *node);
struct node *canopen_node_items(struct forest *f, struct node *node);
const char *canopen_node_text(struct forest *f, struct node *node);
bool canopen_node_is_short(struct forest *f, struct node *node, const char *text, size_t most);
bool canopen_node_bits(struct forest *f, struct node *node, const char *text, unsigned int type,
		       uint64_t *bits);
bool canopen_node_value(struct forest *f, struct node *node, unsigned int type,
			struct literal *value);
bool canopen_node_integer(struct forest *f, struct node *node, int64_t min, int64_t max,
			  int64_t *number);
bool canopen_node_switch(struct forest *f, struct node *node, bool *on);
bool canopen_node_range(struct forest *f, struct node *node, const char *text, unsigned int min,
			unsigned int max, unsigned int range[2]);

/* words.c */
unsigned int canopen_words_apart(const char *a, const char *b);
bool canopen_words_are_close(const char *given, unsigned int apart);
const struct word *canopen_word_find(const struct word *words, const char *text);
const struct word *canopen_word_choose(struct forest *f, struct node *node, const char *text,
				       const char *noun, const struct word *words);
bool canopen_node_word(struct forest *f, struct node *node, const char *noun,
		       const struct word *words, int *value);
void canopen_node_keys(struct forest *f, struct node *map, const struct word *keys,
		       struct node **found);

static inline bool node_is(const struct node *node, const char *text)
{
	return node->kind == NODE_SCALAR && same_word(node->text, text);
}

/* A key whose value is ~ takes back what an earlier description said. */
static inline struct node *node_given(struct node *node)
{
	return node && node->kind != NODE_NULL ? node : NULL;
}

#endif
