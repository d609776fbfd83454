/* SPDX-License-Identifier: GPL-2.0 */
/* A spring-applied brake, and a power stage that takes time to come on. */
#ifndef SIM_BRAKE_H
#define SIM_BRAKE_H

#include <canopen/drive.h>

struct brake {
	bool open;
	bool stuck;		/* it stays as it is */
	uint32_t power;		/* the stage that the amplifier has reached, up to "powered" */
	uint32_t wanted;	/* the stage that the drive has asked for */
	int64_t asked_ns;
};

/* Moves on toward the stage @wanted, and returns the one that is reached by now. */
enum canopen_drive_stage brake_follow(struct brake *brake, enum canopen_drive_stage wanted);

#endif
