// SPDX-License-Identifier: GPL-2.0
/* A node for one input. Whatever that does to it, a master can reset it and get an answer. */
#include "../kunit/rig.h"
#include "fuzz.h"

#define PUNCTUAL_TIMERS	32
#define LSS_SILENCE_MAX	(2ULL * U16_MAX * NSEC_PER_MSEC)

struct rig *fuzz_begin(void)
{
	static struct rig rig;

	require(!rig_init(&rig), "the standard dictionary was refused");
	return &rig;
}

/* An hour of a fast SYNC producer would take too long, so the later timers run late. */
void fuzz_wait(struct rig *rig, uint64_t duration)
{
	u64 end = rig->now + duration;

	for (int i = 0; i < PUNCTUAL_TIMERS && co_next_deadline(&rig->node) <= end; i++)
		RIG_DO(rig, RIG_WAIT,
		       .data = max(co_next_deadline(&rig->node), rig->now) - rig->now);
	RIG_DO(rig, RIG_STALL, .data = end - rig->now);
	RIG_DO(rig, RIG_WAIT);
}

void fuzz_request(struct rig *rig, uint8_t command, uint32_t key, uint32_t value)
{
	RIG_DO(rig, RIG_FRAME, .key = 0x600 + RIG_NODE_ID, .flags = 8,
	       .data = command | (key & 0xffff00) | (key & 0xff) << 24 | (u64)value << 32);
}

/* Takes away what may rightly keep a node silent. */
static void repair_surroundings(struct rig *rig)
{
	struct co_applications *apps = &rig->node.apps;

	RIG_DO(rig, RIG_FAIL_ALLOCATION);
	for (u8 app = 0; app < CANOPEN_FILES_MAX; app++)
		if (app == apps->agent ||
		    (apps->hold_boot_role | apps->claiming) & BIT_ULL(app))
			RIG_DO(rig, RIG_CLOSE, app);
	RIG_DO(rig, RIG_POWER, .flags = true);
	RIG_DO(rig, RIG_BITRATE);
	RIG_DO(rig, RIG_BUS, .key = CANOPEN_BUS_ACTIVE);
	RIG_DO(rig, RIG_ROOM, .key = RIG_UNLIMITED);
	fuzz_wait(rig, LSS_SILENCE_MAX);
}

static bool answered(const struct rig *rig)
{
	for (u32 i = 0; i < min_t(u32, rig->frame_count, RIG_FRAMES); i++)
		if (rig->frames[i].id == 0x580 + RIG_NODE_ID &&
		    (co_frame_bits(&rig->frames[i]) & 0xffffff00) == 0x100000)
			return true;
	return false;
}

void fuzz_end(struct rig *rig)
{
	u32 resets;

	rig_check_dictionary(rig);
	repair_surroundings(rig);

	/* LSS may have given it another node-ID, or none. */
	RIG_DO(rig, RIG_FRAME, .key = 0x7e5, .flags = 8, .data = 0x0104);
	RIG_DO(rig, RIG_FRAME, .key = 0x7e5, .flags = 8, .data = RIG_NODE_ID << 8 | 0x11);
	resets = rig->node.resets;
	RIG_DO(rig, RIG_FRAME, .key = 0x000, .flags = 2, .data = CANOPEN_NMT_RESET_NODE);
	require(rig->resets == resets + 1, "a reset brought no boot-up frame");

	rig->frame_count = 0;
	fuzz_request(rig, 0x40, 0x100000, 0);
	require(answered(rig), "a reset node does not answer");

	rig_destroy(rig);
	require(!rig->fault, rig->fault);
}
