/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_SYNC_H
#define CO_SYNC_H

#include "../emcy/error.h"
#include "../core/route.h"
#include "../core/tx.h"

struct co_sync {
	struct co_listener listener;
	u32 id;
	u64 period;
	u64 window;
	u8 overflow;		/* the counter's highest value; 0 without a counter */
	bool any_length;	/* there is no 1019h to say which is right */

	u64 cycle;
	u8 counter;		/* of the latest SYNC, or 0 */
	u64 window_end;
	struct co_timer timeout;
	struct co_error timeout_error;
	struct co_error length_error;

	bool producer;
	u8 next_counter;
	struct co_timer timer;
	struct co_tx tx;
};

extern const struct co_service co_sync_service;

#endif
