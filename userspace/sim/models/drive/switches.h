/* SPDX-License-Identifier: GPL-2.0 */
/* The switches and touch probes along an axis. */
#ifndef SIM_SWITCHES_H
#define SIM_SWITCHES_H

#include "motor.h"

/* The first three are in the order of their bits in 60FDh. */
enum { NEGATIVE_LIMIT, POSITIVE_LIMIT, HOME, PROBE_1, PROBE_2, SWITCHES };

struct axis_switch {
	enum { SWITCH_AUTO, SWITCH_PLACED, SWITCH_OFF, SWITCH_ON } setting;
	double position;
	bool on;		/* when it was last read */
};

struct switches {
	struct axis_switch each[SWITCHES];
	double position;	/* of the motor, when they were last read */
	uint32_t armed;		/* the probes' edges to latch, as in the demand */
	int16_t sources[CANOPEN_DRIVE_PROBES];
};

/* Fills in the inputs and the probes' edges. @homing says whether @method is being run. */
void switches_read(struct switches *switches, const struct motor *motor, int method, bool homing,
		   struct canopen_drive_feedback *feedback);

void switches_arm(struct switches *switches, const struct canopen_drive_demand *demand);

/* Takes the words of the command "switch". */
int switches_set(struct switches *switches, const char *name, const char *setting);

#endif
