/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_LSS_H
#define CO_LSS_H

#include "../core/route.h"
#include "../core/tx.h"
#include "../emcy/error.h"

struct co_lss {
	struct co_listener listener;
	struct co_tx tx;
	bool configuring;
	u8 pending_id;
	u32 pending_bitrate;
	u32 activated_bitrate;	/* the node is silent until its controller runs at this one */
	u64 switch_overdue;	/* when that becomes an error */
	struct co_timer switch_timer;
	struct co_error switch_error;
	u8 selected;		/* frames of a selective switch that have matched */
	u8 identified;		/* likewise of an identify request */
	u8 scan_position;
	u64 store_token;	/* 0 unless the agent owes a reply */
};

extern const struct co_service co_lss_service;

#endif
