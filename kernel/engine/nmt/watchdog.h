/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_WATCHDOG_H
#define CO_WATCHDOG_H

#include "../emcy/error.h"
#include "../core/deadline.h"

struct co_watchdog {
	enum canopen_watchdog_state state;
	u8 app;
	bool stop;
	bool required;		/* the link's setting */
	bool vacant;		/* tripped only because an application is required */
	u32 sync_limit;
	u32 syncs;		/* since the last feed */
	u64 timeout;
	u64 deadline;
	struct co_timer timer;
	struct co_error error;
};

extern const struct co_service co_watchdog_service;

void co_watchdog_check(struct co_node *node);
void co_watchdog_sync(struct co_node *node);

#endif
