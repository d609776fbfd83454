/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_HEARTBEAT_H
#define CO_HEARTBEAT_H

#include "../emcy/emcy.h"

/* The heartbeat producer, or node guarding while that is off. */
struct co_heartbeat {
	struct co_tx tx;
	struct co_timer timer;
	u64 period;

	struct co_listener guard_listener;
	struct co_timer life_timer;
	struct co_error life_error;
	u64 life_time;
	bool guarded;
	u8 toggle;
};

struct co_heartbeat_consumer {
	const struct co_entry *entry;
	struct co_listener listener;
	struct co_timer timer;
	struct co_error error;
	u64 time;
	u8 node_id;
	u8 state;
};

extern const struct co_service co_heartbeat_service;
extern const struct co_service co_heartbeat_consumer_service;

#endif
