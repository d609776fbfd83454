/* SPDX-License-Identifier: GPL-2.0 */
/* What the models of esd's CANbloc-Mini modules share. */
#ifndef SIM_ESD_H
#define SIM_ESD_H

#include "core/memory.h"
#include "core/terminals.h"

#define ESD_INDEX(code)		(0x5fff - (code))
#define ESD_KEY(code)		CANOPEN_KEY(ESD_INDEX(code), 0)
#define ESD_TOLERATE \
	"long-write,count-first,live-mapping,live-cob-id,restricted-cob-id,short-rpdo,long-rpdo"

/* Generous, because the master has a timeout of its own. */
#define ESD_CLAIM_MS		10000

enum esd_code {
	ESD_BOOT_TIME		= 5,
	ESD_DIRECTIONS		= 10,
	ESD_DEBOUNCE		= 11,
	ESD_EVENT_MASK		= 12,
	ESD_CYCLE		= 14,
	ESD_PAUSE		= 15,
	ESD_CASCADING		= 16,
	ESD_AUTO_STORE		= 17,
	ESD_OPTIONS		= 19,
	ESD_MONITOR		= 30,
	ESD_RPDO_BASE		= 50,
	ESD_TPDO_BASE		= 51,
	ESD_SETTINGS,		/* the codes above are kept at hand */

	ESD_SLAVES_FOUND	= 102,
	ESD_CONVERTER_CHANNEL	= 120,
	ESD_CONVERTER_VALUE	= 121,
	ESD_LEVELS		= 640,
};

/**
 * struct esd_variant - what one kind of module does by itself
 * @hardware: its terminals; ``sense`` must call esd_sense()
 * @boot: the node was reset, and the values are loaded
 * @written: an entry was written
 * @upload: answers a request for an entry that the variant has claimed
 */
struct esd_variant {
	struct canopen_io_hardware hardware;
	int (*boot)(struct sim *sim);
	int (*written)(struct sim *sim, int key, uint64_t value);
	int (*upload)(struct sim *sim, const struct canopen_event *request);
};

/* The first member of each model's state. */
struct esd {
	struct terminals terminals;
	const struct esd_variant *variant;
	struct memory memory;
	uint32_t codes[ESD_SETTINGS];
	uint8_t node_id;
	bool operational;

	struct canopen_event storing;	/* the latest download that waited for its save */
	struct canopen_device *boot_holder;
	bool holding_boot;
	int64_t boot_from_ns;		/* or 0 for no delay */

	bool event_owed;
	int64_t pause_until_ns;
	int64_t cycle_from_ns;
	int64_t rpdo_ns;		/* of the latest RPDO, or since when one is awaited */
	bool starved;			/* the RPDO monitor has run out */
};

int esd_start(struct sim *sim, const struct esd_variant *variant);
int esd_event(struct sim *sim, const struct canopen_event *event);
int esd_tick(struct sim *sim, int64_t elapsed_ns);
void esd_stop(struct sim *sim);
void esd_sense(void *context, struct canopen_io_inputs *inputs);

#endif
