/* SPDX-License-Identifier: GPL-2.0 */
/* Applying what a master has set by LSS. Each call reports its own outcome. */
#ifndef CANOPEN_AGENT_LSS_H
#define CANOPEN_AGENT_LSS_H

#include <canopen/canopen.h>

struct lss {
	struct canopen_device *device;
	const char *name;	/* of the link, as the agent was given it */
	bool json;
	uint32_t next_bitrate;	/* that the master has activated, or 0 */
	int64_t switch_ms;	/* when it is due, on CLOCK_MONOTONIC */
};

/* These two apply stored settings, before the node boots. */
void lss_apply_node_id(const struct lss *lss, unsigned int node_id);
void lss_apply_bitrate(struct lss *lss, uint32_t bitrate);

/* Takes a CANOPEN_EVENT_LSS_BITRATE. */
void lss_schedule_switch(struct lss *lss, const struct canopen_event *event);

/* Switches the bit rate if that is due. Returns how long to wait for events, as poll() takes it. */
int lss_follow(struct lss *lss);

#endif
