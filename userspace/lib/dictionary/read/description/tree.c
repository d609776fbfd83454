// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * From libyaml's events to a tree. An alias shares the children of its anchor, but counts against
 * the limit of values as if it were written out, so nothing that walks the tree can be kept busy.
 */
#include <errno.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "tree.h"

/* A long scalar counts as one more value for each so many bytes. */
#define VALUE_BYTES	64
#define DIRECTIVES_MAX	100
#define RECENT_TEXTS	1024

struct anchor {
	const char *name;
	const struct node *node;
	size_t values;
};

struct builder {
	struct forest *f;
	struct reader *r;
	const char *text;
	size_t size;
	unsigned int source;
	unsigned int only_line;
	yaml_parser_t parser;
	yaml_event_t event;
	void *anchors;			/* a tree of tsearch() */
	const char *recent[RECENT_TEXTS];	/* by their hash */
};

static unsigned int line_of(const struct builder *b, size_t from_zero)
{
	return b->only_line ?: SOURCE_LINE(b->source, from_zero + 1);
}

static struct place here(const struct builder *b)
{
	return at_line(line_of(b, b->event.start_mark.line));
}

static bool ends_line(const struct builder *b, size_t at)
{
	return b->text[at] == '\n' || (b->text[at] == '\r' && b->text[at + 1] != '\n');
}

/* Finds what editors and web pages slip in, up to the line that libyaml stumbles on. */
static const char *find_slip(const struct builder *b, size_t *line)
{
	const char *start;
	size_t at = 0;

	for (size_t n = 0; n < *line && at < b->size; n += ends_line(b, at++)) {
		if (b->text[at] != ':' || !after_prefix(b->text + at + 1, NO_BREAK_SPACE))
			continue;
		*line = n;
		return "a no-break space follows the colon; YAML takes only a plain space";
	}
	start = b->text + at + strspn(b->text + at, " -");
	if (after_prefix(start, NO_BREAK_SPACE))
		return "the line is indented with no-break spaces; YAML takes only plain ones";
	if (after_prefix(start, "```"))
		return "the line is a fence of Markdown; remove it";
	return *start == '\t' ? "the line is indented with a tab; YAML takes only spaces" : NULL;
}

static void report_syntax(struct builder *b)
{
	const yaml_parser_t *parser = &b->parser;
	size_t line = parser->problem_mark.line;
	const char *slip = find_slip(b, &line);

	if (parser->error == YAML_MEMORY_ERROR) {
		canopen_reader_no_memory(b->r);
	} else if (parser->error == YAML_READER_ERROR) {
		line = 0;
		for (size_t at = 0; at < parser->problem_offset && at < b->size; at++)
			line += ends_line(b, at);
		canopen_refuse(b->r, at_line(line_of(b, line)), FINDING_ENCODING,
			       "%s; save the file as plain text in UTF-8", parser->problem);
	} else if (slip) {
		canopen_refuse(b->r, at_line(line_of(b, line)), FINDING_SYNTAX, "%s", slip);
	} else if (parser->context) {
		canopen_refuse(b->r, at_line(line_of(b, line)), FINDING_SYNTAX,
			       "not valid YAML: %s, %s that starts on line %zu", parser->problem,
			       parser->context, parser->context_mark.line + 1);
	} else {
		canopen_refuse(b->r, at_line(line_of(b, line)), FINDING_SYNTAX,
			       "not valid YAML: %s; check the indentation, and quote text with \": \" in it",
			       parser->problem);
	}
}

static bool advance(struct builder *b)
{
	yaml_event_delete(&b->event);
	if (yaml_parser_parse(&b->parser, &b->event))
		return true;
	report_syntax(b);
	return false;
}

static bool count_values(struct builder *b, size_t values)
{
	b->f->values += values;
	if (b->f->values > TREE_VALUES_MAX)
		canopen_reader_stop(b->r, here(b), -EFBIG,
				    "with its aliases written out, the description passes the limit of %u values",
				    TREE_VALUES_MAX);
	return !b->r->stopped;
}

/* Most scalars are the same few keys and words, which can share one copy. */
static const char *keep(struct builder *b, const yaml_char_t *bytes)
{
	const char *text = (const char *)bytes, **recent;
	size_t length = 0, hash = 0;
	char *copy;

	while (text[length])
		hash = 31 * hash + bytes[length++];
	recent = &b->recent[hash % RECENT_TEXTS];
	if (*recent && !strcmp(*recent, text))
		return *recent;
	copy = canopen_reader_alloc(b->r, length + 1);
	*recent = copy ? memcpy(copy, text, length) : NULL;
	return *recent;
}

static int by_name(const void *a, const void *b)
{
	return strcmp(((const struct anchor *)a)->name, ((const struct anchor *)b)->name);
}

/* A later anchor of the same name replaces the earlier one. */
static bool add_anchor(struct builder *b, const char *name, const struct node *node, size_t values)
{
	struct anchor *anchor = canopen_reader_alloc(b->r, sizeof(*anchor)), **slot;
	struct node *copy = canopen_reader_alloc(b->r, sizeof(*copy));

	/* An anchor takes as much time and memory as several values. */
	if (!anchor || !copy || !count_values(b, 8))
		return false;
	*copy = *node;
	*anchor = (struct anchor){ name, copy, values };
	slot = tsearch(anchor, &b->anchors, by_name);
	if (slot)
		*slot = anchor;
	else
		canopen_reader_no_memory(b->r);
	return slot;
}

static bool read_alias(struct builder *b, struct node *node)
{
	const struct anchor wanted = { .name = (const char *)b->event.data.alias.anchor };
	struct anchor **found = tfind(&wanted, &b->anchors, by_name);

	if (!found) {
		canopen_refuse(b->r, here(b), FINDING_REFERENCE,
			       "no anchor \"&%s\" is complete before this alias",
			       canopen_quote(b->r, wanted.name));
		return false;
	}
	*node = *(*found)->node;
	return count_values(b, (*found)->values);
}

static bool read_scalar(struct builder *b, struct node *node)
{
	const char *text = (const char *)b->event.data.scalar.value;

	if (strlen(text) != b->event.data.scalar.length) {
		canopen_refuse(b->r, here(b), FINDING_VALUE, "text cannot hold a NUL character");
		return false;
	}
	if (b->event.data.scalar.plain_implicit &&
	    (!*text || !strcmp(text, "~") || same_word(text, "null"))) {
		node->blank = !*text;
		return true;
	}
	node->kind = NODE_SCALAR;
	node->text = keep(b, b->event.data.scalar.value);
	return node->text && count_values(b, b->event.data.scalar.length / VALUE_BYTES);
}

struct ranked {
	struct node *pair;
	size_t rank;
};

static int by_key_and_rank(const void *left, const void *right)
{
	const struct ranked *a = left, *b = right;

	return strcmp(a->pair->key, b->pair->key) ?: (a->rank > b->rank) - (a->rank < b->rank);
}

/* Refuses a repeated key among the first @own pairs, and drops one among those merged in. */
static bool settle_keys(struct builder *b, struct node *map, size_t own)
{
	struct ranked *all;
	size_t count = 0;

	for (struct node *pair = map->first; pair; pair = pair->next)
		count++;
	all = calloc(count + 1, sizeof(*all));
	if (!all) {
		canopen_reader_no_memory(b->r);
		return false;
	}
	count = 0;
	for (struct node *pair = map->first; pair; pair = pair->next) {
		all[count] = (struct ranked){ pair, count };
		count++;
	}
	qsort(all, count, sizeof(*all), by_key_and_rank);
	for (size_t i = 1, first = 0; i < count; i++) {
		if (strcmp(all[i].pair->key, all[first].pair->key))
			first = i;
		else if (all[i].rank >= own)
			all[i].pair->key = NULL;
		else
			canopen_refuse(b->r, at_line(all[i].pair->line), FINDING_REPEAT,
				       "the key \"%s\" is already on line %u; remove one",
				       canopen_quote(b->r, all[i].pair->key),
				       LINE_IN_SOURCE(all[first].pair->line));
	}
	free(all);
	return !b->r->stopped;
}

static struct node **append_pairs(struct builder *b, struct node **end, struct node *from)
{
	if (from->kind != NODE_MAP) {
		canopen_node_fault(b->f, from, "\"<<\" merges only keys with their values");
		return NULL;
	}
	for (struct node *pair = from->first; pair; pair = pair->next) {
		*end = canopen_reader_alloc(b->r, sizeof(**end));
		if (!*end || !count_values(b, 2))
			return NULL;
		**end = *pair;
		end = &(*end)->next;
		*end = NULL;
	}
	return end;
}

/* The key "<<" brings in the pairs of other maps. The map's own win, then those named first. */
static bool finish_map(struct builder *b, struct node *map)
{
	struct node **end = &map->first, *merge = NULL;
	size_t own = 0;

	for (; *end; end = &(*end)->next, own++)
		if (!strcmp((*end)->key, "<<"))
			merge = *end;
	if (merge && merge->kind != NODE_LIST)
		end = append_pairs(b, end, merge);
	else if (merge)
		for (struct node *from = merge->first; from && end; from = from->next)
			end = append_pairs(b, end, from);
	if (!end || !settle_keys(b, map, own))
		return false;
	for (end = &map->first; *end;)
		if (!(*end)->key || *end == merge)
			*end = (*end)->next;
		else
			end = &(*end)->next;
	return true;
}

static bool read_node(struct builder *b, struct node *node, unsigned int depth);

static bool read_pair(struct builder *b, struct node *pair, unsigned int depth)
{
	unsigned int line = here(b).line;
	struct node key = {};

	if (!read_node(b, &key, depth))
		return false;
	if (key.kind != NODE_SCALAR)
		return canopen_node_fault(b->f, &key, "a key must be a word or a number");
	if (!advance(b) || !read_node(b, pair, depth))
		return false;
	pair->key = key.text;
	pair->line = line;
	return true;
}

static bool read_children(struct builder *b, struct node *node, unsigned int depth)
{
	bool map = b->event.type == YAML_MAPPING_START_EVENT;
	unsigned int count = 0;

	if (depth > TREE_DEPTH_MAX) {
		canopen_reader_stop(b->r, here(b), -EFBIG,
				    "the nesting passes the limit of %u levels", TREE_DEPTH_MAX);
		return false;
	}
	node->kind = map ? NODE_MAP : NODE_LIST;
	for (struct node **end = &node->first; advance(b); end = &(*end)->next) {
		if (b->event.type == (map ? YAML_MAPPING_END_EVENT : YAML_SEQUENCE_END_EVENT))
			return !map || finish_map(b, node);
		if (++count > TREE_CHILDREN_MAX) {
			canopen_reader_stop(b->r, here(b), -EFBIG,
					    "a list or map passes the limit of %u items",
					    TREE_CHILDREN_MAX);
			break;
		}
		*end = canopen_reader_alloc(b->r, sizeof(**end));
		if (!*end || !(map ? read_pair : read_node)(b, *end, depth))
			break;
	}
	return false;
}

static void get_properties(const yaml_event_t *event, const yaml_char_t **anchor, const char **tag)
{
	if (event->type == YAML_SCALAR_EVENT) {
		*anchor = event->data.scalar.anchor;
		*tag = (const char *)event->data.scalar.tag;
	} else if (event->type == YAML_MAPPING_START_EVENT) {
		*anchor = event->data.mapping_start.anchor;
		*tag = (const char *)event->data.mapping_start.tag;
	} else {
		*anchor = event->data.sequence_start.anchor;
		*tag = (const char *)event->data.sequence_start.tag;
	}
}

/* Reads the node that starts with the present event. */
static bool read_node(struct builder *b, struct node *node, unsigned int depth)
{
	size_t before = b->f->values;
	const char *name = NULL, *tag;
	const yaml_char_t *anchor;

	if (b->event.type == YAML_ALIAS_EVENT)
		return read_alias(b, node);
	node->line = here(b).line;
	get_properties(&b->event, &anchor, &tag);
	if (tag && strcmp(tag, YAML_STR_TAG))
		return canopen_node_fault(b->f, node,
					  "the tag \"%s\" has no meaning here; remove it, or quote the text",
					  canopen_quote(b->r, tag));
	if (anchor)
		name = keep(b, anchor);
	if (!count_values(b, 1) ||
	    !(b->event.type == YAML_SCALAR_EVENT ? read_scalar(b, node) :
						   read_children(b, node, depth + 1)))
		return false;
	return !name || add_anchor(b, name, node, b->f->values - before);
}

/* Empty documents, such as a last "---" makes, do not count. */
static bool read_stream(struct builder *b, struct node *root)
{
	while (advance(b)) {
		struct node document = {};

		if (b->event.type == YAML_STREAM_END_EVENT)
			return true;
		if (b->event.type != YAML_DOCUMENT_START_EVENT)
			continue;
		if (!advance(b) || !read_node(b, &document, 0))
			break;
		if (node_given(&document) && node_given(root))
			return canopen_node_fault(b->f, &document,
						  "a second document starts here; a file describes one device");
		if (node_given(&document))
			*root = document;
	}
	return false;
}

/* libyaml compares each %TAG directive with all before it, and gives no event in the meantime. */
static bool text_is_allowed(struct builder *b)
{
	const char *at = b->text, *end = b->text + b->size;
	unsigned int directives = 0;

	b->f->text_size += b->only_line ? 0 : b->size;
	if (b->f->text_size > TREE_TEXT_MAX)
		canopen_reader_stop(b->r, at_line(0), -EFBIG,
				    "the description is larger than the limit of %u MiB",
				    TREE_TEXT_MAX >> 20);
	while (!b->r->stopped && (at = memmem(at, end - at, "%TAG", 4))) {
		at++;
		if (++directives > DIRECTIVES_MAX)
			canopen_reader_stop(b->r, here(b), -EFBIG,
					    "the file passes the limit of %u %%TAG directives",
					    DIRECTIVES_MAX);
	}
	return !b->r->stopped;
}

static void leave_to_arena(void *anchor)
{
	(void)anchor;
}

/*
 * @text is UTF-8, followed by a NUL. The lines of its nodes are in @source, or all @only_line if
 * that is not 0. Returns NULL after a fault that leaves no tree.
 */
struct node *canopen_tree_parse(struct forest *f, const char *text, size_t size,
				unsigned int source, unsigned int only_line)
{
	struct builder b = {
		.f = f, .r = f->r, .text = text, .size = size, .source = source,
		.only_line = only_line,
	};
	struct node *root = canopen_reader_alloc(f->r, sizeof(*root));
	bool whole;

	if (!root || !text_is_allowed(&b))
		return NULL;
	if (!yaml_parser_initialize(&b.parser)) {
		canopen_reader_no_memory(f->r);
		return NULL;
	}
	yaml_parser_set_encoding(&b.parser, YAML_UTF8_ENCODING);
	yaml_parser_set_input_string(&b.parser, (const unsigned char *)text, size);
	whole = read_stream(&b, root);
	yaml_event_delete(&b.event);
	yaml_parser_delete(&b.parser);
	tdestroy(b.anchors, leave_to_arena);
	return whole ? root : NULL;
}
