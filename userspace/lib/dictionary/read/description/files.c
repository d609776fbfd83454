// SPDX-License-Identifier: LGPL-2.1-or-later
/* A description and the files that it includes. A file that is included twice counts once. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "description.h"

#define INCLUDE_DEPTH_MAX	8

const struct word canopen_description_sections[] = {
	{ "include", SECTION_INCLUDE },
	{ "identity", SECTION_IDENTITY },
	{ "communication", SECTION_COMMUNICATION },
	{ "profiles", SECTION_PROFILES },
	{ "services", SECTION_SERVICES },
	{ "objects", SECTION_OBJECTS },
	{ "rpdos", SECTION_RPDOS },
	{ "tpdos", SECTION_TPDOS },
	{}
};

struct files {
	struct description *d;
	struct {
		dev_t device;
		ino_t inode;
		bool finished;
	} seen[SOURCES_MAX];
	unsigned int count;
};

/* Takes the reader's text, which is decoded but for Windows-1252. */
static struct node *parse_text(struct forest *f, unsigned int source)
{
	struct reader *r = f->r;
	char *utf8;
	size_t size;

	if (!r->legacy || r->size > TREE_TEXT_MAX)
		return canopen_tree_parse(f, r->text, r->size, source, 0);
	utf8 = malloc(3 * r->size + 1);
	if (!utf8) {
		canopen_reader_no_memory(r);
		return NULL;
	}
	size = canopen_strings_to_utf8(r, r->text, r->size, utf8);
	utf8[size] = '\0';
	r->legacy = false;
	free(r->buffer);
	r->buffer = utf8;
	r->text = utf8;
	r->size = size;
	return canopen_tree_parse(f, utf8, size, source, 0);
}

/* The trees keep their own copy of all text, so the next file can take the reader's buffer. */
static struct node *parse_file(struct forest *f, int fd, unsigned int source)
{
	struct reader *r = f->r;
	size_t memory = r->memory;

	r->size = 0;
	r->source = source;
	canopen_reader_fill(r, fd);
	if (!r->error)
		canopen_encoding_decode(r);
	r->source = 0;
	r->memory = memory + r->size;
	return r->error ? NULL : parse_text(f, source);
}

/* Returns the number of the new source, or 0 if the file is not to be read. */
static unsigned int admit(struct files *files, struct node *item, const struct stat *st)
{
	struct forest *f = &files->d->f;

	if (!S_ISREG(st->st_mode))
		return canopen_node_fault(f, item, "cannot include \"%s\": not a regular file",
					  canopen_quote(f->r, item->text));
	for (unsigned int i = 0; i < files->count; i++) {
		if (files->seen[i].device != st->st_dev || files->seen[i].inode != st->st_ino)
			continue;
		if (!files->seen[i].finished)
			canopen_node_fault(f, item, "\"%s\" includes itself",
					   canopen_quote(f->r, item->text));
		return 0;
	}
	if (files->count == SOURCES_MAX)
		canopen_reader_stop(f->r, at_line(item->line), -EFBIG,
				    "the description passes the limit of %u files", SOURCES_MAX);
	if (st->st_size > (off_t)(TREE_TEXT_MAX - f->text_size))
		canopen_reader_stop(f->r, at_line(item->line), -EFBIG,
				    "with \"%s\", the description is larger than the limit of %u MiB",
				    canopen_quote(f->r, item->text), TREE_TEXT_MAX >> 20);
	if (f->r->stopped)
		return 0;
	files->seen[files->count].device = st->st_dev;
	files->seen[files->count].inode = st->st_ino;
	f->r->sources[files->count] = (struct setting){ item->text, item->line };
	return files->count++;
}

static void add_document(struct files *files, struct node *root, const char *path,
			 unsigned int depth);

static void add_file(struct files *files, struct node *item, const char *from, unsigned int depth)
{
	const char *slash = *item->text == '/' ? NULL : strrchr(from, '/');
	struct forest *f = &files->d->f;
	unsigned int source = 0;
	struct node *root;
	char path[PATH_MAX];
	struct stat st;
	int fd = -1;

	errno = ENAMETOOLONG;
	if (snprintf(path, sizeof(path), "%.*s%s", slash ? (int)(slash + 1 - from) : 0, from,
		     item->text) < (int)sizeof(path) && !stat(path, &st)) {
		/* Merely opening a device or a pipe can block, or act on hardware. */
		source = admit(files, item, &st);
		if (!source)
			return;
		fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	}
	if (fd < 0) {
		const char *cause = strerror(errno);

		canopen_node_fault(f, item, "cannot include \"%s\": %s",
				   canopen_quote(f->r, item->text), cause);
		return;
	}
	root = parse_file(f, fd, source);
	close(fd);
	add_document(files, root, path, depth);
	files->seen[source].finished = true;
}

static void add_document(struct files *files, struct node *root, const char *path,
			 unsigned int depth)
{
	struct description *d = files->d;
	struct document document = {};
	unsigned int count = 0;

	/* A section whose lines are all commented out is no mistake. */
	for (struct node *pair = canopen_node_pairs(&d->f, root); pair; pair = pair->next)
		pair->blank = false;
	canopen_node_keys(&d->f, root, canopen_description_sections, document.sections);
	for (struct node *item = canopen_node_items(&d->f, document.sections[SECTION_INCLUDE]);
	     item; item = item->next) {
		if (d->f.r->error || !canopen_node_text(&d->f, item))
			return;
		if (!path)
			canopen_node_fault(&d->f, item,
					   "a description that is not read from a file cannot include one");
		else if (depth == INCLUDE_DEPTH_MAX || ++count > SOURCES_MAX)
			canopen_reader_stop(d->f.r, at_line(item->line), -EFBIG,
					    "the includes pass the limit of %u files, %u deep",
					    SOURCES_MAX, INCLUDE_DEPTH_MAX);
		else
			add_file(files, item, path, depth + 1);
	}
	d->documents[d->document_count++] = document;
}

void canopen_files_read(struct description *d)
{
	struct files files = { .d = d, .count = 1 };
	const char *path = d->f.r->path;
	struct stat st;

	if (path && !stat(path, &st)) {
		files.seen[0].device = st.st_dev;
		files.seen[0].inode = st.st_ino;
	}
	add_document(&files, parse_text(&d->f, 0), path, 0);
}
