// SPDX-License-Identifier: GPL-2.0
/*
 * Which bit rates a CAN controller can do. LSS must answer that while the interface runs, and the
 * CAN core tries a rate only on one that is down. So the answer comes from the driver's limits,
 * which the core's can_get_bittiming() goes by too.
 */
#include <linux/can/dev.h>
#include <linux/sizes.h>

#include "../compat.h"
#include "../node.h"
#include "bitrate.h"

/* The CAN core accepts a rate that is 5 % off, but no bit timing works beyond about 1.5 %. */
#define CANOPEN_BITRATE_ERROR_PERMILLE 15

static bool canopen_bitrate_near(u32 real, u32 wanted)
{
	return max(real, wanted) - min(real, wanted) <=
	       wanted / 1000 * CANOPEN_BITRATE_ERROR_PERMILLE;
}

/* A bit is a whole number of time quanta, and a prescaler divides the clock into those. */
static bool canopen_bitrate_divides(const struct can_bittiming_const *limits, u32 clock,
				    u32 bitrate)
{
	u32 most = CAN_SYNC_SEG + limits->tseg1_max + limits->tseg2_max;
	u32 quanta = CAN_SYNC_SEG + limits->tseg1_min + limits->tseg2_min;
	u32 step = limits->brp_inc ?: 1;

	/* The limits of a USB adapter are whatever its firmware says. */
	for (most = min_t(u32, most, SZ_1K); quanta && quanta <= most; quanta++) {
		u32 below = clock / bitrate / quanta, i;

		for (i = 0; i <= 1; i++) {
			u32 prescaler = rounddown(below + i, step);

			if (prescaler && prescaler >= limits->brp_min &&
			    prescaler <= limits->brp_max &&
			    canopen_bitrate_near(clock / prescaler / quanta, bitrate))
				return true;
		}
	}
	return false;
}

static bool canopen_bitrate_possible(const struct can_priv *can, u32 bitrate)
{
	unsigned int i;

	if (can->bitrate_max && bitrate > can->bitrate_max)
		return false;
	/* The interface would take the rate, and then refuse to come up. */
	if (can->ctrlmode & CAN_CTRLMODE_FD && bitrate > canopen_data_bittiming(can)->bitrate)
		return false;
	if (can->bittiming_const)
		return IS_ENABLED(CONFIG_CAN_CALC_BITTIMING) &&
		       canopen_bitrate_divides(can->bittiming_const, can->clock.freq, bitrate);
	for (i = 0; i < can->bitrate_const_cnt; i++)
		if (can->bitrate_const[i] == bitrate)
			return true;
	return false;
}

/* Runs without RTNL. The limits never change, and the settings only while the interface is down. */
enum co_bitrate_fit canopen_bitrate_fit(void *owner, u32 bitrate)
{
	const struct canopen_node *node = owner;
	const struct can_priv *can = safe_candev_priv(node->lower);

	/* A virtual interface carries frames at any rate. */
	if (!can)
		return CO_BITRATE_IN_USE;
	if (netif_running(node->lower) &&
	    canopen_bitrate_near(READ_ONCE(can->bittiming.bitrate), bitrate))
		return CO_BITRATE_IN_USE;
	return canopen_bitrate_possible(can, bitrate) ? CO_BITRATE_POSSIBLE : CO_BITRATE_IMPOSSIBLE;
}
