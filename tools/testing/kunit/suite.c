// SPDX-License-Identifier: GPL-2.0
/* Setting a case up, and acting as the link and the application. */
#include <linux/module.h>
#include <linux/string.h>

#include "suite.h"

int suite_init(struct kunit *t)
{
	static struct rig rig;
	int err = rig_init(&rig);

	if (err)
		return err;
	t->priv = &rig;
	forget(t);
	memset(rig.node.counters, 0, sizeof(rig.node.counters));
	return 0;
}

void suite_exit(struct kunit *t)
{
	struct rig *rig = rig_in(t);

	if (!rig)
		return;
	rig_destroy(rig);
	if (rig->fault)
		KUNIT_FAIL(t, "%s", rig->fault);
}

void receive_bits(struct kunit *t, canid_t id, u8 length, u64 data)
{
	DO(t, RIG_FRAME, .key = id, .flags = length, .data = data);
}

void pass_time(struct kunit *t, u64 duration)
{
	DO(t, RIG_WAIT, .data = duration);
}

void set_room(struct kunit *t, u32 frames)
{
	DO(t, RIG_ROOM, .key = frames);
}

void set_bus(struct kunit *t, enum canopen_bus_state state)
{
	DO(t, RIG_BUS, .key = state);
}

void power(struct kunit *t, bool on)
{
	DO(t, RIG_POWER, .flags = on);
}

void forget(struct kunit *t)
{
	rig_in(t)->frame_count = 0;
	rig_in(t)->event_count = 0;
}

/* Takes the latest frame with this identifier out of the log. */
bool take_frame(struct kunit *t, canid_t id, u64 *data)
{
	struct rig *rig = rig_in(t);
	struct co_frame *end = rig->frames + min_t(u32, rig->frame_count, RIG_FRAMES);
	struct co_frame *frame = end;

	while (frame > rig->frames) {
		if ((--frame)->id != id)
			continue;
		*data = co_frame_bits(frame);
		memmove(frame, frame + 1, (end - frame - 1) * sizeof(*frame));
		rig->frame_count--;
		return true;
	}
	return false;
}

static struct co_value present_value(struct kunit *t, u32 key)
{
	struct co_entry *entry;

	if (!co_dict_lookup(node_in(t)->dict, key, &entry))
		return co_entry_value(entry);
	KUNIT_FAIL(t, "there is no entry %06x", key);
	return co_value_of(0, 0);
}

/* Its first eight bytes. */
u64 value_of(struct kunit *t, u32 key)
{
	struct co_value value = present_value(t, key);
	struct co_reader reader;
	__le64 bytes = 0;

	co_reader_start(&reader, value);
	co_reader_take(&reader, (u8 *)&bytes, min_t(u32, value.size, sizeof(bytes)));
	return le64_to_cpu(bytes);
}

u32 size_of(struct kunit *t, u32 key)
{
	return present_value(t, key).size;
}

void stage(struct kunit *t, u32 key, u64 value, u8 flags)
{
	u32 size = flags & CANOPEN_VALUE_FORGET ? 0 : size_of(t, key);

	EXPECT_EQ(t, DO(t, RIG_STAGE, .key = key, .flags = flags, .number = size, .data = value),
		  0);
}

u32 commit(struct kunit *t)
{
	return DO(t, RIG_COMMIT, APP);
}

void write_value(struct kunit *t, u32 key, u64 value)
{
	stage(t, key, value, 0);
	EXPECT_EQ(t, commit(t), 0);
}

u32 write_pattern(struct kunit *t, u32 key, u32 size)
{
	u64 first = 0;
	u32 i;

	for (i = 0; i < sizeof(first); i++)
		first |= (u64)rig_pattern(i) << 8 * i;
	EXPECT_EQ(t, DO(t, RIG_STAGE, .key = key, .number = size, .data = first), 0);
	return commit(t);
}

u32 store_value(struct kunit *t, u32 key, u64 value, u8 flags)
{
	stage(t, key, value, CANOPEN_VALUE_STORED | flags);
	return DO(t, RIG_COMMIT, AGENT);
}

void watch(struct kunit *t, enum canopen_event_type type)
{
	DO(t, RIG_WATCH, .key = node_in(t)->apps.wanted_events | CANOPEN_EVENT_BIT(type));
}

long raise_error(struct kunit *t, u16 code)
{
	return DO(t, RIG_RAISE, .key = code);
}

void clear_error(struct kunit *t, u16 code)
{
	DO(t, RIG_CLEAR, .key = code);
}

void attach_agent(struct kunit *t)
{
	EXPECT_EQ(t, DO(t, RIG_ROLES, AGENT, CANOPEN_ROLE_AGENT), 0);
	DO(t, RIG_READY, AGENT);
}

/* Answers the latest request. */
long reply(struct kunit *t, u8 app, u32 abort)
{
	return DO(t, RIG_REPLY, app, .key = abort);
}

void define(struct kunit *t, u32 key, u8 type, u16 flags, u64 value)
{
	EXPECT_EQ(t, DO(t, RIG_DEFINE, type, flags, key, .data = value), 0);
}

void limit(struct kunit *t, u32 key, u64 low, u64 high)
{
	EXPECT_EQ(t, DO(t, RIG_LIMITS, .key = key, .number = low, .data = high), 0);
}

void omit(struct kunit *t, u16 index)
{
	DO(t, RIG_OMIT, .key = CANOPEN_KEY(index, 0), .number = CANOPEN_KEY(index, 0xff));
}

void load(struct kunit *t)
{
	power(t, false);
	EXPECT_EQ(t, DO(t, RIG_LOAD), 0);
	power(t, true);
	forget(t);
}

MODULE_DESCRIPTION("Tests of the CANopen protocol engine");
MODULE_LICENSE("GPL");
