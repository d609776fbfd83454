// SPDX-License-Identifier: GPL-2.0
/* Why something failed, whether in the library or here. */
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "frame.h"

static char cause[2 * SIM_LINE_MAX];

int sim_fail(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);
	return -EINVAL;
}

void sim_report(FILE *stream, const char *prefix)
{
	const char *text = *cause ? cause : canopen_last_error();
	char *harmless = canopen_text_escape(text, strlen(text));

	fprintf(stream, "%s: %s\n", prefix, harmless ?: "out of memory");
	free(harmless);
	*cause = '\0';
}
