/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recording why a call failed. */
#ifndef CANOPEN_FAIL_H
#define CANOPEN_FAIL_H

#include <canopen/error.h>
#include <errno.h>
#include <stdint.h>

#define CANOPEN_MESSAGE_SIZE 512

/* Sets errno and the thread's message, and returns -@error. The old message may be an argument. */
int canopen_fail(int error, const char *format, ...) __attribute__((cold, format(printf, 2, 3)));

/* Adds the entry, if @key is not negative, and an abort code to the failure just recorded. */
void canopen_fail_details(int key, uint32_t abort_code);

/* Says that the link is missing, or the module is, and what to do about it. */
int canopen_fail_no_link(int error, const char *name);

/* The first failure of a series of calls, kept for a later call to report. */
struct canopen_kept_failure {
	int error;
	int key;
	uint32_t abort_code;
	char message[CANOPEN_MESSAGE_SIZE];
};

/* Keeps the thread's failure if @result is negative and none is kept yet. Returns @result. */
int canopen_keep_failure(struct canopen_kept_failure *kept, int result);

/* Makes a kept failure the thread's latest again, and returns its negative errno. */
int canopen_fail_again(const struct canopen_kept_failure *kept);

static inline int canopen_fail_memory(void)
{
	return canopen_fail(ENOMEM, "out of memory");
}

#endif
