// SPDX-License-Identifier: GPL-2.0
/*
 * RPDOs of type 2 to 240, which the inverter accepts only at every n-th SYNC (8.1.2).
 *
 * The node applies each synchronous RPDO at the next SYNC, as CiA 301 says. It reports the writes,
 * then the RPDO that they came from, and last the SYNC. So the writes are gathered here until
 * their channel is known, and a slow channel keeps its latest ones from the inverter until its
 * turn. SYNCs count from entering operational.
 */
#include "stober.h"

/* After how many SYNCs the channel's turn comes; 1 if it never waits. Or a negative errno. */
static int read_interval(struct sim *sim, unsigned int channel)
{
	int key = CANOPEN_KEY(CANOPEN_INDEX_RPDO + channel, CANOPEN_SUB_PDO_TYPE);
	uint64_t type = 0;

	return canopen_read_uint(sim->device, key, &type) ?:
	       type && type <= CANOPEN_PDO_SYNC_MAX ? (int)type : 1;
}

static int hand_over(struct sim *sim, struct stober_writes *writes, stober_obey *obey)
{
	int result = 0;

	for (unsigned int i = 0; !result && i < writes->count; i++)
		result = obey(sim, &writes->events[i]);
	writes->count = 0;
	return result;
}

static int follow_rpdo(struct sim *sim, struct stober_rpdos *rpdos, unsigned int channel,
		       stober_obey *obey)
{
	int interval;

	if (channel >= STOBER_CHANNELS)
		return hand_over(sim, &rpdos->arriving, obey);
	rpdos->waiting[channel] = rpdos->arriving;
	rpdos->arriving.count = 0;
	interval = read_interval(sim, channel);
	if (interval < 0)
		return interval;
	return interval == 1 ? hand_over(sim, &rpdos->waiting[channel], obey) : 0;
}

static int follow_sync(struct sim *sim, struct stober_rpdos *rpdos, stober_obey *obey)
{
	int result = 0;

	rpdos->syncs++;
	for (unsigned int channel = 0; !result && channel < STOBER_CHANNELS; channel++) {
		int interval = rpdos->waiting[channel].count ? read_interval(sim, channel) : 1;

		if (interval < 0)
			return interval;
		if (rpdos->syncs % interval == 0)
			result = hand_over(sim, &rpdos->waiting[channel], obey);
	}
	return result;
}

int stober_pass_writes(struct sim *sim, struct stober_rpdos *rpdos,
		       const struct canopen_event *event, stober_obey *obey)
{
	switch (event->type) {
	case CANOPEN_EVENT_WRITE:
		if (event->object.source != CANOPEN_SOURCE_RPDO ||
		    rpdos->arriving.count == STOBER_SLOTS)
			return obey(sim, event);
		rpdos->arriving.events[rpdos->arriving.count++] = *event;
		return 0;
	case CANOPEN_EVENT_RPDO:
		return follow_rpdo(sim, rpdos, event->rpdo.number - 1, obey);
	case CANOPEN_EVENT_SYNC:
		return follow_sync(sim, rpdos, obey);
	case CANOPEN_EVENT_STATE:
	case CANOPEN_EVENT_OVERFLOW:
		*rpdos = (struct stober_rpdos){};
		return 0;
	default:
		return 0;
	}
}
