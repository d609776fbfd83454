/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The clock of the library's timeouts and steps, which is also that of the kernel's events. */
#ifndef CANOPEN_CLOCK_H
#define CANOPEN_CLOCK_H

#include <stdint.h>
#include <time.h>

#define NS_PER_S 1000000000LL

static inline int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

#endif
