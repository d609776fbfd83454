// SPDX-License-Identifier: GPL-2.0
/* Gives the link the node-ID, and the CAN interface the bit rate, that a master has set by LSS. */
#include <errno.h>
#include <net/if.h>
#include <stdlib.h>
#include <time.h>

#include "../../common/device.h"
#include "../../lib/link/interface.h"
#include "lss.h"
#include "report.h"

#define NS_PER_MS	1000000

/* The link may have been renamed since the agent started. */
static const char *link_name(const struct lss *lss, char name[IF_NAMESIZE])
{
	struct canopen_info info;

	if (canopen_get_info(lss->device, &info) || !if_indextoname(info.ifindex, name))
		return cli_link_name(lss->name);
	return name;
}

/* A stored rate that cannot work must not keep the node from starting. */
void lss_apply_bitrate(struct lss *lss, uint32_t bitrate)
{
	char name[IF_NAMESIZE];

	if (canopen_link_set_bitrate(link_name(lss, name), bitrate))
		cli_warn("cannot switch to %u bit/s: %s; this stored rate is ignored", bitrate,
			 canopen_last_error());
	else
		report_lss(lss->json, "lss-applied", 0, bitrate);
}

void lss_apply_node_id(const struct lss *lss, unsigned int node_id)
{
	char name[IF_NAMESIZE], number[12];
	const char *const settings[] = { "node-id", number, NULL };

	snprintf(number, sizeof(number), "%u", node_id);
	if (canopen_link_set(link_name(lss, name), settings))
		cli_warn("cannot take the stored node-ID %u: %s", node_id, canopen_last_error());
	else
		report_lss(lss->json, "lss-applied", node_id, 0);
}

void lss_schedule_switch(struct lss *lss, const struct canopen_event *event)
{
	lss->next_bitrate = event->lss.bitrate;
	lss->switch_ms = event->time_ns / NS_PER_MS + 1 + event->lss.delay_ms;
}

/* The rest of the bus has switched, and a controller at the old rate would destroy its frames. */
static void switch_bitrate(const struct lss *lss, uint32_t bitrate)
{
	char buffer[IF_NAMESIZE];
	const char *name = link_name(lss, buffer);
	int result = canopen_link_follow_bitrate(name, bitrate);
	struct canopen_link_status *link;

	if (!result) {
		report_lss(lss->json, "lss-applied", 0, bitrate);
		return;
	}
	cli_warn("cannot switch to %u bit/s: %s", bitrate, canopen_last_error());
	link = canopen_link_get_status(name);
	/* A virtual interface has no rate, and its node carries on. */
	if (result != -EOPNOTSUPP || !link || link->bitrate) {
		cli_warn("%s stays off the bus until its CAN interface is up at %u bit/s", name,
			 bitrate);
		report_lss(lss->json, "lss-failed", 0, bitrate);
	}
	free(link);
}

int lss_follow(struct lss *lss)
{
	struct timespec now;
	int64_t left_ms;

	if (!lss->next_bitrate)
		return -1;
	clock_gettime(CLOCK_MONOTONIC, &now);
	left_ms = lss->switch_ms - (now.tv_sec * 1000LL + now.tv_nsec / NS_PER_MS);
	if (left_ms > 0)
		return left_ms;
	switch_bitrate(lss, lss->next_bitrate);
	lss->next_bitrate = 0;
	return -1;
}
