/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An absolute encoder's home, in the dictionary and on the disk. */
#ifndef CANOPEN_DRIVE_HOME_H
#define CANOPEN_DRIVE_HOME_H

#include "axis/axis.h"

struct cia402_home_record {
	struct canopen_device *device;
	uint16_t index;		/* 0 if the dictionary has no such record */
};

int canopen_402_home_bind(struct cia402_home_record *record, struct canopen_device *device,
			  uint16_t index);

/* Call it when the dictionary has its stored values. */
int canopen_402_home_load(const struct cia402_home_record *record, struct cia402_axis *axis);

/* Call it after each step while the axis's home is not kept. It does not wait. */
int canopen_402_home_save(const struct cia402_home_record *record, struct cia402_axis *axis);

#endif
