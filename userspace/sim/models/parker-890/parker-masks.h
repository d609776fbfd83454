/* SPDX-License-Identifier: GPL-2.0 */
/* The transmit masks of the parker-890 model. */
#ifndef SIM_PARKER_MASKS_H
#define SIM_PARKER_MASKS_H

#include <canopen/canopen.h>

#define PARKER_TPDOS	4
#define PARKER_SLOTS	4

/* A TPDO as it was last seen. */
struct parker_tpdo {
	uint32_t mapping[PARKER_SLOTS];
	uint64_t data;
};

int parker_send_changes(struct parker_tpdo *tpdos, struct canopen_device *device);

#endif
