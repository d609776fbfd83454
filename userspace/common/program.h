/* SPDX-License-Identifier: GPL-2.0 */
/* What every program shares: its exit statuses, and its messages on standard error. */
#ifndef CANOPEN_COMMON_PROGRAM_H
#define CANOPEN_COMMON_PROGRAM_H

#include <canopen/canopen.h>
#include <stdarg.h>
#include <stdbool.h>

#define CLI_OK		0
#define CLI_FAILED	1
#define CLI_USAGE	2

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))

/* Each program defines its name, with which its messages begin. */
extern const char *const cli_program;

/* Each prints one line on standard error. Control characters in it are made harmless. */
void cli_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));
void cli_vwarn(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));
/* Returns CLI_FAILED. */
int cli_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Prints canopen_last_error(), and returns CLI_FAILED. */
int cli_fail_library(void);

/* Returns "error" or "warning". */
const char *cli_severity_name(enum canopen_severity severity);
/* Prints a finding about the file at @path on standard error. */
void cli_print_diagnostic(const struct canopen_diagnostic *diagnostic, void *path);

/* Returns @pointer. If that is NULL, memory has run out and the program ends. */
void *cli_need(void *pointer);

/* These return a string to be freed. */
char *cli_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
char *cli_vformat(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));
/* Returns @text as a terminal may show it, to be freed. */
char *cli_harmless(const char *text);

/* Opens /dev/null for each closed standard stream, so that no other file gets its number. */
bool cli_reserve_streams(void);

/* Returns @status, or CLI_FAILED if standard output could not be written. */
int cli_finish(int status);

#endif
