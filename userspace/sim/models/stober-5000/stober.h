/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of the model "stober-5000". */
#ifndef SIM_STOBER_H
#define SIM_STOBER_H

#include "core/memory.h"

/* The key of a parameter's first element: STOBER_KEY('E', 8) is E08. */
#define STOBER_KEY(group, number) \
	CANOPEN_KEY(CANOPEN_INDEX_MANUFACTURER + ((group) - 'A') * 0x200 + (number), 0)

#define STOBER_CHANNELS		4	/* of SDO and of PDO, and axes */
#define STOBER_SLOTS		6	/* in a mapping */

/* Generous, because the master has a timeout of its own. */
#define STOBER_CLAIM_MS		10000

/* The identifiers of SDO channels 2 to 4, which outlast a reset of communication. */
struct stober_servers {
	uint32_t cob_ids[2 * (STOBER_CHANNELS - 1)];
};

/* The writes of one RPDO. */
struct stober_writes {
	struct canopen_event events[STOBER_SLOTS];
	unsigned int count;
};

struct stober_rpdos {
	struct stober_writes arriving;	/* whose channel is not yet known */
	struct stober_writes waiting[STOBER_CHANNELS];
	uint64_t syncs;
};

/* stober-sync.c: takes every event, and gives each write to @obey once the inverter accepts it. */
typedef int stober_obey(struct sim *sim, const struct canopen_event *write);

int stober_pass_writes(struct sim *sim, struct stober_rpdos *rpdos,
		       const struct canopen_event *event, stober_obey *obey);

/* stober-bus.c: the communication objects, and the parameters that are their second address. */
int stober_bus_start(struct sim *sim);
int stober_bus_event(struct sim *sim, struct stober_servers *servers,
		     const struct canopen_event *event);
int stober_activate_servers(struct sim *sim, struct stober_servers *servers);

/* stober-events.c. An event that begins or ends must have passed the check. */
#define STOBER_NO_EVENT		30
#define STOBER_COMMUNICATION	52

int stober_check_event(unsigned int event);
int stober_begin_event(struct sim *sim, unsigned int event, unsigned int cause);
int stober_end_event(struct sim *sim, unsigned int event);

#endif
