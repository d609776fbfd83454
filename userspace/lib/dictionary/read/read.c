// SPDX-License-Identifier: LGPL-2.1-or-later
/* Reading a file: getting its bytes, and running the steps that reader.h lists. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "reader.h"

/* Text above an EDS's first section may start with anything, so one bracket does not tell. */
static bool is_xml(const char *text)
{
	while (ascii_space(*text))
		text++;
	if (*text != '<')
		return false;
	return text[1] == '?' || text[1] == '!' || strstr(text, "</") || strstr(text, "/>") ||
	       !strchr(text, '[');
}

static void scan(struct reader *r)
{
	if (is_xml(r->text))
		canopen_xdd_scan(r);
	else if (canopen_description_detect(r->text))
		canopen_description_scan(r);
	else
		canopen_eds_scan(r);
	if (r->modules && !r->modular && !r->error && !same_word(r->modules, "none"))
		canopen_refuse(r, at_line(0), FINDING_MODULE,
			       "modules are chosen, but the file describes none");
}

static void run_steps(struct reader *r)
{
	static void (*const steps[])(struct reader *r) = {
		canopen_encoding_decode,
		scan,
		canopen_structure_complete,
		canopen_info_build,
		canopen_entries_build,
		canopen_identity_complete,
		canopen_pdo_check_all,
		canopen_lint_entries,
	};

	for (size_t i = 0; i < LENGTH_OF(steps) && !r->error; i++)
		steps[i](r);
}

static bool make_buffer(struct reader *r, size_t room)
{
	char *buffer = realloc(r->buffer, room + 1);

	if (!buffer) {
		canopen_reader_no_memory(r);
		return false;
	}
	r->buffer = buffer;
	r->text = buffer;
	return true;
}

static bool size_is_allowed(struct reader *r, uint64_t size)
{
	if (size > CANOPEN_FILE_MAX)
		canopen_reader_stop(r, at_line(0), -EFBIG,
				    "the file is larger than the limit of %u MiB",
				    CANOPEN_FILE_MAX >> 20);
	return size <= CANOPEN_FILE_MAX;
}

static void stop_for_errno(struct reader *r)
{
	int error = errno;

	canopen_reader_stop(r, at_line(0), -error, "cannot read the file: %s", strerror(error));
}

/* A pipe has no size to go by, and a file may grow. */
void canopen_reader_fill(struct reader *r, int fd)
{
	size_t room = 0;
	struct stat st;
	ssize_t got;

	if (fstat(fd, &st)) {
		stop_for_errno(r);
		return;
	}
	if (!size_is_allowed(r, st.st_size))
		return;
	do {
		if (r->size == room) {
			room = !room && st.st_size ? st.st_size + 1 : CANOPEN_FILE_MAX + 1;
			if (!make_buffer(r, room))
				return;
		}
		got = read(fd, r->buffer + r->size, room - r->size);
		if (got > 0)
			r->size += got;
		else if (got && errno != EINTR)
			stop_for_errno(r);
	} while (got && !r->error && size_is_allowed(r, r->size));
}

static struct reader *reader_new(unsigned int node_id, canopen_diagnostic_fn *report,
				 void *context)
{
	static const struct canopen_diagnostic no_memory = {
		CANOPEN_SEVERITY_ERROR, 0, -1, -1, "file", "out of memory"
	};
	struct reader *r = calloc(1, sizeof(*r));

	if (!r) {
		if (report)
			report(&no_memory, context);
		return NULL;
	}
	r->report = report;
	r->context = context;
	r->node_id = node_id <= CANOPEN_NODE_ID_MAX ? node_id : 0;
	r->dict = canopen_dictionary_new();
	if (!r->dict)
		canopen_reader_no_memory(r);
	return r;
}

static int reader_finish(struct reader *r, struct canopen_dictionary **dict)
{
	int error;

	run_steps(r);
	error = r->error ? canopen_fail(-r->error, "%s", r->failure) : 0;
	if (error)
		canopen_dictionary_free(r->dict);
	else
		*dict = r->dict;
	canopen_arena_free(&r->arena);
	free(r->scratch);
	free(r->buffer);
	free(r);
	return error;
}

static bool options_are_valid(const struct canopen_read_options *options)
{
	for (size_t i = 0; i < LENGTH_OF(options->reserved); i++)
		if (options->reserved[i])
			return false;
	return !(options->flags & ~CANOPEN_READ_LENIENT);
}

int canopen_dictionary_read_with(const char *path, const struct canopen_read_options *options,
				 struct canopen_dictionary **dict)
{
	struct reader *r = reader_new(options->node_id, options->report, options->context);
	int fd;

	*dict = NULL;
	if (!r)
		return canopen_fail_memory();
	if (!options_are_valid(options))
		canopen_reader_stop(r, at_line(0), -EINVAL, "an option for reading is unknown");
	r->lenient = options->flags & CANOPEN_READ_LENIENT;
	r->modules = options->modules;
	fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	if (fd < 0) {
		stop_for_errno(r);
	} else {
		r->path = path;
		canopen_reader_fill(r, fd);
		close(fd);
	}
	return reader_finish(r, dict);
}

int canopen_dictionary_read(const char *path, unsigned int node_id, canopen_diagnostic_fn *report,
			    void *context, struct canopen_dictionary **dict)
{
	const struct canopen_read_options options = {
		.node_id = node_id, .report = report, .context = context,
	};

	return canopen_dictionary_read_with(path, &options, dict);
}

int canopen_dictionary_parse(const void *data, size_t size, unsigned int node_id,
			     canopen_diagnostic_fn *report, void *context,
			     struct canopen_dictionary **dict)
{
	struct reader *r = reader_new(node_id, report, context);

	*dict = NULL;
	if (!r)
		return canopen_fail_memory();
	if (size_is_allowed(r, size) && make_buffer(r, size) && size) {
		memcpy(r->buffer, data, size);
		r->size = size;
	}
	return reader_finish(r, dict);
}
