// SPDX-License-Identifier: GPL-2.0
/* Frames, time, applications, bus faults and changes of the dictionary, in any order. */
#include "../kunit/rig.h"
#include "fuzz.h"

#define LONGEST_WAIT	BIT_ULL(48)	/* three days */
#define LONGEST_VALUE	4096

const size_t fuzz_record_size = sizeof(struct rig_step);

/* Makes a step one that the module would let through to the engine. */
static void tame(struct rig_step *step)
{
	step->op %= RIG_OPS;
	if (step->op != RIG_DEFINE)
		step->app %= CANOPEN_FILES_MAX;

	switch (step->op) {
	case RIG_FRAME:
		step->key &= CAN_EFF_FLAG | CAN_RTR_FLAG |
			     (step->key & CAN_EFF_FLAG ? CAN_EFF_MASK : CAN_SFF_MASK);
		step->flags %= CAN_MAX_DLEN + 2;
		break;
	case RIG_WAIT:
	case RIG_STALL:
		step->data %= LONGEST_WAIT;
		break;
	case RIG_BUS:
		step->key %= CANOPEN_BUS_DOWN + 1;
		break;
	case RIG_SET_ID:
		step->key = step->key % (CANOPEN_NODE_ID_MAX + 1) ?: CANOPEN_NODE_ID_NONE;
		break;
	case RIG_TIME_INTERVAL:
		step->key = step->key ?: 1;
		break;
	case RIG_STAGE:
		step->key &= 0xffffff;
		step->number %= LONGEST_VALUE;
		if (!(step->flags & CANOPEN_VALUE_STORED))
			step->flags &= CANOPEN_VALUE_TRIGGER;
		break;
	case RIG_CLAIM:
		step->flags &= CANOPEN_CLAIM_UPLOAD | CANOPEN_CLAIM_DOWNLOAD | CANOPEN_CLAIM_STREAM;
		break;
	case RIG_ROLES:
		step->flags &= CANOPEN_ROLE_HOLD_BOOT | CANOPEN_ROLE_AGENT;
		break;
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct rig *rig = fuzz_begin();
	struct rig_step step;

	for (; size >= sizeof(step); size -= sizeof(step), data += sizeof(step)) {
		memcpy(&step, data, sizeof(step));
		tame(&step);
		if (step.op == RIG_WAIT)
			fuzz_wait(rig, step.data);
		else
			rig_do(rig, step);
		require(!rig->fault, rig->fault);
	}
	fuzz_end(rig);
	return 0;
}
