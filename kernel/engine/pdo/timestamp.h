/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_TIMESTAMP_H
#define CO_TIMESTAMP_H

#include "../dict/hook.h"
#include "../core/route.h"
#include "../core/tx.h"

#define CO_TIME_INTERVAL_DEFAULT_MS 1000

struct co_time {
	struct co_listener listener;
	struct co_timer timer;
	struct co_tx tx;
	u32 id;
	u32 interval_ms;
};

extern const struct co_service co_time_service;

#endif
