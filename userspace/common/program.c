// SPDX-License-Identifier: GPL-2.0
/* A program's messages and standard streams. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "program.h"

void *cli_need(void *pointer)
{
	if (!pointer) {
		fprintf(stderr, "%s: out of memory\n", cli_program);
		exit(CLI_FAILED);
	}
	return pointer;
}

char *cli_vformat(const char *format, va_list arguments)
{
	char *text;

	return cli_need(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *cli_format(const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	text = cli_vformat(format, arguments);
	va_end(arguments);
	return text;
}

char *cli_harmless(const char *text)
{
	return cli_need(canopen_text_escape(text, strlen(text)));
}

void cli_vwarn(const char *format, va_list arguments)
{
	char *message = cli_vformat(format, arguments), *harmless = cli_harmless(message);

	fprintf(stderr, "%s: %s\n", cli_program, harmless);
	free(harmless);
	free(message);
}

void cli_warn(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	cli_vwarn(format, arguments);
	va_end(arguments);
}

int cli_fail(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	cli_vwarn(format, arguments);
	va_end(arguments);
	return CLI_FAILED;
}

int cli_fail_library(void)
{
	return cli_fail("%s", canopen_last_error());
}

const char *cli_severity_name(enum canopen_severity severity)
{
	return severity == CANOPEN_SEVERITY_ERROR ? "error" : "warning";
}

void cli_print_diagnostic(const struct canopen_diagnostic *diagnostic, void *path)
{
	char *file = cli_harmless(path), line[16] = "", object[32] = "";

	if (diagnostic->line)
		sprintf(line, ":%u", diagnostic->line);
	if (diagnostic->subindex >= 0)
		sprintf(object, "%04X:%02X: ", diagnostic->index, diagnostic->subindex);
	else if (diagnostic->index >= 0)
		sprintf(object, "%04X: ", diagnostic->index);
	fprintf(stderr, "%s%s: %s: %s%s [%s]\n", file, line,
		cli_severity_name(diagnostic->severity), object, diagnostic->message,
		diagnostic->kind);
	free(file);
}

bool cli_reserve_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
			return false;
	return true;
}

int cli_finish(int status)
{
	if (fflush(stdout) || ferror(stdout))
		return cli_fail("cannot write the output: %s", strerror(errno));
	return status;
}
