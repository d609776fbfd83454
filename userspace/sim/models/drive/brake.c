// SPDX-License-Identifier: GPL-2.0
/*
 * A spring-applied brake, and a power stage that takes time to come on. The power goes at once but
 * the brake closes slowly, so a drive that does not wait for the brake lets its load drop.
 */
#include <sys/param.h>

#include "brake.h"
#include "core/sim.h"

#define POWER_NS	(10 * SIM_NS_PER_MS)	/* for each stage */
#define BRAKE_NS	(40 * SIM_NS_PER_MS)

/* This reads the clock, because the library waits for the brake by itself when a drive is freed. */
enum canopen_drive_stage brake_follow(struct brake *brake, enum canopen_drive_stage wanted)
{
	uint32_t power = MIN(wanted, CANOPEN_STAGE_POWERED);
	int64_t now_ns = sim_clock_ns();

	if (wanted != brake->wanted)
		brake->asked_ns = now_ns;
	brake->wanted = wanted;
	if (power < brake->power || now_ns - brake->asked_ns >= POWER_NS)
		brake->power = power;
	if (!brake->stuck && now_ns - brake->asked_ns >= BRAKE_NS)
		brake->open = wanted == CANOPEN_STAGE_RELEASED;
	return brake->power + (brake->power == CANOPEN_STAGE_POWERED && brake->open);
}
