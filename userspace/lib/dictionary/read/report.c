// SPDX-License-Identifier: LGPL-2.1-or-later
/* Findings about a file, on their way to the caller. */
#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "reader.h"

#define WARNINGS_MAX	1000	/* of each kind */
#define ERRORS_MAX	100

static const char *const kinds[FINDINGS] = {
	[FINDING_ACCESS] = "access",
	[FINDING_COB_ID] = "cob-id",
	[FINDING_CLASH] = "clash",
	[FINDING_COMMUNICATION] = "communication",
	[FINDING_COUNT] = "count",
	[FINDING_DEFAULT] = "default",
	[FINDING_DESCRIPTION] = "description",
	[FINDING_ENCODING] = "encoding",
	[FINDING_FILE] = "file",
	[FINDING_LIMITS] = "limits",
	[FINDING_LIST] = "list",
	[FINDING_MANDATORY] = "mandatory",
	[FINDING_MAPPING] = "mapping",
	[FINDING_MODULE] = "module",
	[FINDING_NAME] = "name",
	[FINDING_NODE_ID] = "node-id",
	[FINDING_RANGE] = "range",
	[FINDING_REFERENCE] = "reference",
	[FINDING_REPEAT] = "repeat",
	[FINDING_SIZE] = "size",
	[FINDING_STRUCTURE] = "structure",
	[FINDING_SYNTAX] = "syntax",
	[FINDING_TYPE] = "type",
	[FINDING_UNSUPPORTED] = "unsupported",
	[FINDING_VALUE] = "value",
};

static void deliver(struct reader *r, int severity, struct place at, enum finding kind,
		    const char *message)
{
	struct canopen_diagnostic diagnostic = {
		.severity = severity,
		.line = at.line,
		.index = at.index,
		.subindex = at.subindex,
		.kind = kinds[kind],
		.message = message,
	};

	if (r->report)
		r->report(&diagnostic, r->context);
}

static void keep_failure(struct reader *r, struct place at, const char *message)
{
	char *end = r->failure;

	if (at.line)
		end += sprintf(end, "line %u: ", at.line);
	if (at.subindex >= 0)
		end += sprintf(end, "%04X:%02X: ", at.index, at.subindex);
	else if (at.index >= 0)
		end += sprintf(end, "%04X: ", at.index);
	sprintf(end, "%.*s",
		(int)canopen_utf8_cut(message, strlen(message), sizeof(r->failure) - 64), message);
}

/*
 * A finding in an included file is reported at the line that includes it, and its message starts
 * with the included file's name and line. Returns the length of that start.
 */
static size_t name_source(struct reader *r, struct place *at, char *message)
{
	unsigned int source = at->line >> SOURCE_SHIFT ?: r->source;
	int length;

	if (!source)
		return 0;
	length = sprintf(message, "%s:%u: ", canopen_quote(r, r->sources[source].text),
			 LINE_IN_SOURCE(at->line));
	do
		at->line = r->sources[source].line;
	while ((source = at->line >> SOURCE_SHIFT));
	return length;
}

static void deliver_formatted(struct reader *r, int severity, struct place at, enum finding kind,
			      const char *format, va_list args)
{
	char cause[1024], message[sizeof(cause) + sizeof(*r->quotes) + 16];

	vsnprintf(cause, sizeof(cause), format, args);
	strcpy(message + name_source(r, &at, message), cause);
	if (severity == CANOPEN_SEVERITY_ERROR && !*r->failure)
		keep_failure(r, at, message);
	deliver(r, severity, at, kind, message);
}

void canopen_warn(struct reader *r, struct place at, enum finding kind, const char *format, ...)
{
	va_list args;

	if (r->stopped || at.repeated || r->warnings[kind] > WARNINGS_MAX)
		return;
	if (r->warnings[kind]++ == WARNINGS_MAX) {
		at.line = at.line >> SOURCE_SHIFT ? 0 : at.line;
		deliver(r, CANOPEN_SEVERITY_WARNING, at, kind,
			"further warnings of this kind are left out");
		return;
	}
	va_start(args, format);
	deliver_formatted(r, CANOPEN_SEVERITY_WARNING, at, kind, format, args);
	va_end(args);
}

void canopen_refuse(struct reader *r, struct place at, enum finding kind, const char *format, ...)
{
	va_list args;

	if (r->stopped || (at.repeated && r->error))
		return;
	r->error = -EINVAL;
	va_start(args, format);
	deliver_formatted(r, CANOPEN_SEVERITY_ERROR, at, kind, format, args);
	va_end(args);
	if (++r->errors == ERRORS_MAX)
		canopen_reader_stop(r, at_line(at.line), -EINVAL,
				    "too many errors; the rest is not read");
}

/* For a field that cannot be used. @outcome says what a lenient reading does with the entry. */
void canopen_refuse_unless_lenient(struct reader *r, struct place at, enum finding kind,
				   const char *outcome, const char *format, ...)
{
	char cause[512];
	va_list args;

	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	if (r->lenient)
		canopen_warn(r, at, kind, "%s; the entry is loaded %s", cause, outcome);
	else
		canopen_refuse(r, at, kind, "%s; --lenient loads the entry %s", cause, outcome);
}

/* Refuses the file for a reason after which reading cannot go on. */
void canopen_reader_stop(struct reader *r, struct place at, int error, const char *format, ...)
{
	va_list args;

	if (r->stopped)
		return;
	r->stopped = true;
	r->error = error;
	va_start(args, format);
	deliver_formatted(r, CANOPEN_SEVERITY_ERROR, at,
			  error == -EFBIG ? FINDING_SIZE : FINDING_FILE, format, args);
	va_end(args);
}

void canopen_reader_no_memory(struct reader *r)
{
	canopen_reader_stop(r, at_line(0), -ENOMEM, "out of memory");
}

/* The start of some text from the file, made harmless. One message may hold two of these. */
const char *canopen_quote(struct reader *r, const char *text)
{
	char *quote = r->quotes[r->next_quote++ % LENGTH_OF(r->quotes)];
	size_t size = strnlen(text, QUOTE_MAX + 1);

	canopen_text_escape_into(text, canopen_utf8_cut(text, size, QUOTE_MAX), quote);
	return size > QUOTE_MAX ? strcat(quote, "...") : quote;
}
