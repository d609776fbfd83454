// SPDX-License-Identifier: LGPL-2.1-or-later
/* Each thread's latest failure: a message for people, and the details that programs need. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "fail.h"

static __thread char last_message[CANOPEN_MESSAGE_SIZE];
static __thread int last_key = -ENOENT;
static __thread uint32_t last_abort_code;

/* Names come from files and users, and the message may go to a terminal. */
static void replace_controls(char *text)
{
	for (unsigned char *c = (unsigned char *)text; *c; c++) {
		if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0)
			memset(c, '?', 2);
		else if (*c < ' ' || *c == 0x7f)
			*c = '?';
	}
}

int canopen_fail(int error, const char *format, ...)
{
	char message[CANOPEN_MESSAGE_SIZE];
	va_list arguments;

	errno = error;
	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	replace_controls(message);
	memcpy(last_message, message, strlen(message) + 1);
	canopen_fail_details(-ENOENT, 0);
	errno = error;
	return -error;
}

void canopen_fail_details(int key, uint32_t abort_code)
{
	last_key = key < 0 ? -ENOENT : key;
	last_abort_code = abort_code;
}

int canopen_fail_no_link(int error, const char *name)
{
	if (!access("/sys/module", F_OK) && access("/sys/module/canopen", F_OK))
		return canopen_fail(error, "%s: the canopen module is not loaded; %s", name,
				    "run 'modprobe canopen', then create the link");
	return canopen_fail(error, "%s: no such link; create it with 'ip link add %s %s %s'", name,
			    "link can0 name", name, "type canopen node-id ID");
}

int canopen_keep_failure(struct canopen_kept_failure *kept, int result)
{
	if (result < 0 && !kept->error) {
		kept->error = -result;
		kept->key = last_key;
		kept->abort_code = last_abort_code;
		memcpy(kept->message, last_message, sizeof(kept->message));
	}
	return result;
}

int canopen_fail_again(const struct canopen_kept_failure *kept)
{
	int result = canopen_fail(kept->error, "%s", kept->message);

	canopen_fail_details(kept->key, kept->abort_code);
	return result;
}

const char *canopen_last_error(void)
{
	return last_message;
}

int canopen_last_key(void)
{
	return last_key;
}

uint32_t canopen_last_abort_code(void)
{
	return last_abort_code;
}

const char *canopen_version(void)
{
	return CANOPEN_VERSION;
}
