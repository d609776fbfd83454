/* SPDX-License-Identifier: GPL-2.0 */
/* A model's parameter memory: the agent if there is one, else the node's own stored values. */
#ifndef SIM_MEMORY_H
#define SIM_MEMORY_H

#include "sim.h"

#define MEMORY_SAVE_KEY CANOPEN_KEY(CANOPEN_INDEX_STORE, 1)

struct memory {
	bool chosen;
	bool agent_is_late;	/* it may set stored values until the first boot-up */
	unsigned int saves;	/* asked for and not yet answered */
	uint32_t abort_code;	/* of the latest one */
};

/* A default to put in place of the dictionary's. */
struct memory_default {
	int key;
	uint32_t value;
};

enum memory_news {
	MEMORY_NOTHING,
	MEMORY_SAVED,		/* every memory_save() has been answered */
	MEMORY_LOADED,		/* the values may have changed since the first reset */
};

/* Loads the dictionary again with other defaults. Call it before all else in start(). */
int memory_set_defaults(struct sim *sim, const struct memory_default *defaults, size_t count);

/* Likewise, to have a read-only entry stored. The two calls do not add up. */
int memory_mark_stored(struct sim *sim, int key);

/*
 * Whether a save keeps the entry: all that the master may read and write, but process data,
 * commands and set-points. Returns 1, 0 or a negative errno.
 */
int memory_keeps(struct sim *sim, const struct canopen_entry *entry);

int memory_save(struct sim *sim, struct memory *memory);

/* Takes every event. Returns an enum memory_news, or a negative errno. */
int memory_event(struct sim *sim, struct memory *memory, const struct canopen_event *event);

#endif
