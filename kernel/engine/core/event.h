/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_EVENT_H
#define CO_EVENT_H

#include <linux/canopen.h>

struct co_node;

/* What the node knows of the applications. The three masks have a bit for each of them. */
struct co_applications {
	u32 wanted_events;	/* CANOPEN_EVENT_BIT() of the types that any of them wants */
	u8 agent;		/* or CO_NOBODY */
	u64 hold_boot_role;
	u64 holding_boot;
	u64 claiming;		/* has claimed an entry at some time */
	u32 claims;
	u64 requests;
	struct canopen_event event;	/* the one that is being filled in */
};

struct canopen_event *co_event_begin(struct co_node *node, enum canopen_event_type type);
struct canopen_event *co_request_begin(struct co_node *node, enum canopen_event_type type,
				       u8 asker);
void co_event_send(struct co_node *node, u8 app);

/* A token ends in its asker: the position of an SDO server, or one of these. */
#define CO_ASKER_APPLICATION	0xfe
#define CO_ASKER_LSS		0xff

static inline u8 co_token_asker(u64 token)
{
	return token & 0xff;
}

#endif
