/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * A drive carries events and feedback to its axes, and their results to the node and the hardware.
 * The logic of an axis is in axis/ and modes/, which know nothing of a node.
 */
#ifndef CANOPEN_DRIVE_INTERNAL_H
#define CANOPEN_DRIVE_INTERNAL_H

#include "binding.h"
#include "home.h"
#include "profile/profile.h"

#define AXIS_KEYS	CANOPEN_KEY(CANOPEN_DRIVE_AXIS_STRIDE, 0)
#define FAULTS_MAX	(CANOPEN_ERRORS_MAX / CANOPEN_DRIVE_AXES_MAX)

struct axis {
	struct cia402_axis logic;
	struct cia402_binding binding;
	struct cia402_home_record home;
	double position;		/* the latest that the hardware gave */
	bool power;
	uint16_t announced[FAULTS_MAX];	/* the errors raised since the last fault reset */
	unsigned int announced_count;
};

struct canopen_drive {
	struct profile base;
	struct canopen_drive_hardware hardware;
	int8_t maker_modes[CANOPEN_DRIVE_MAKER_MAX + 1];
	int8_t homing_methods[CIA402_METHODS_MAX + 1];
	void *context;
	struct canopen_kept_failure failure;
	bool step_due;		/* what comes next must not be mixed with what has come */
	struct axis axes[CANOPEN_DRIVE_AXES_MAX];
	struct axis *end;	/* of those that exist */
};

/* steps.c */
int canopen_402_publish(struct canopen_drive *drive);
int canopen_402_drive_step(struct canopen_drive *drive, int64_t elapsed_ns);
void canopen_402_cut_power(struct canopen_drive *drive, struct axis *axis);
void canopen_402_shut_down(struct canopen_drive *drive);
int canopen_402_check(struct canopen_drive *drive, int result);
bool canopen_402_has_announced(const struct axis *axis, uint16_t code);
int canopen_402_withdraw_faults(struct canopen_drive *drive, struct axis *axis);

/* events.c */
int canopen_402_load_all(struct canopen_drive *drive);

/* values.c */
int canopen_402_locate(const struct canopen_drive *drive, int key, unsigned int *axis);

#endif
