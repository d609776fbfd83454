/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The vocabulary of the test cases. Each starts with node 5 pre-operational and its logs empty.
 *
 * Frames are written as for cansend, with spaces at will: "205#01 02", "705#R", or eight digits
 * for a 29-bit identifier. ".." pads a frame to eight bytes with zeros, and commas separate frames.
 * An entry is its key: 0x101801 is 1018h:01.
 */
#ifndef SUITE_H
#define SUITE_H

#include <kunit/test.h>
#include <linux/stringify.h>

#include "rig.h"

#define US(count)	((u64)(count) * NSEC_PER_USEC)
#define MS(count)	((u64)(count) * NSEC_PER_MSEC)
#define SECONDS(count)	((u64)(count) * NSEC_PER_SEC)

/* Applications. */
#define APP	1
#define OTHER	2
#define AGENT	3

/* The keys of a PDO's parameters, and a mapping entry. PDOs count from 1. */
#define RPDO(number, subindex)		CANOPEN_KEY(0x13ff + (number), subindex)
#define TPDO(number, subindex)		CANOPEN_KEY(0x17ff + (number), subindex)
#define RPDO_MAP(number, subindex)	CANOPEN_KEY(0x15ff + (number), subindex)
#define TPDO_MAP(number, subindex)	CANOPEN_KEY(0x19ff + (number), subindex)
#define MAP(key, bits)			((u32)(key) << 8 | (bits))
#define INVALID				0x80000000

#define START		"000#01 05"
#define STOP		"000#02 05"
#define PRE_OPERATIONAL	"000#80 05"
#define RESET_NODE	"000#81 05"
#define RESET_COMM	"000#82 05"
#define SYNC		"080#"
#define BOOT_UP		"705#00"
#define NO_ERROR	"085#.."

int suite_init(struct kunit *t);
void suite_exit(struct kunit *t);

static inline struct rig *rig_in(struct kunit *t)
{
	return t->priv;
}

static inline struct co_node *node_in(struct kunit *t)
{
	return &rig_in(t)->node;
}

#define DO(t, ...) RIG_DO(rig_in(t), __VA_ARGS__)

/* The bus and the clock */
void receive(struct kunit *t, const char *frames);
void receive_bits(struct kunit *t, canid_t id, u8 length, u64 data);
void pass_time(struct kunit *t, u64 duration);
void set_room(struct kunit *t, u32 frames);
void set_bus(struct kunit *t, enum canopen_bus_state state);
void power(struct kunit *t, bool on);
void forget(struct kunit *t);
bool take_frame(struct kunit *t, canid_t id, u64 *data);

/* The master. A transfer returns its abort code, and leaves other frames in the log. */
u32 download(struct kunit *t, u32 key, u64 value);
u32 upload(struct kunit *t, u32 key, u64 *value);
u32 block_download(struct kunit *t, u32 key, u32 size);
u32 block_upload(struct kunit *t, u32 key, u32 size, u8 block_size);
void configure_pdo(struct kunit *t, u32 key, u8 type, const u32 *mapping);
void set_valid(struct kunit *t, u32 key, bool valid);
void enable_second_server(struct kunit *t);

#define MAP_RPDO(t, number, type, ...) \
	configure_pdo(t, RPDO(number, 0), type, (const u32[]){ __VA_ARGS__, 0 })
#define MAP_TPDO(t, number, type, ...) \
	configure_pdo(t, TPDO(number, 0), type, (const u32[]){ __VA_ARGS__, 0 })

/* The application and the agent */
u64 value_of(struct kunit *t, u32 key);
u32 size_of(struct kunit *t, u32 key);
void stage(struct kunit *t, u32 key, u64 value, u8 flags);
u32 commit(struct kunit *t);
void write_value(struct kunit *t, u32 key, u64 value);
u32 write_pattern(struct kunit *t, u32 key, u32 size);
u32 store_value(struct kunit *t, u32 key, u64 value, u8 flags);
void watch(struct kunit *t, enum canopen_event_type type);
long raise_error(struct kunit *t, u16 code);
void clear_error(struct kunit *t, u16 code);
void attach_agent(struct kunit *t);
long reply(struct kunit *t, u8 app, u32 abort);

/* Another dictionary. Loading boots the node again, and empties the logs. */
void define(struct kunit *t, u32 key, u8 type, u16 flags, u64 value);
void limit(struct kunit *t, u32 key, u64 low, u64 high);
void omit(struct kunit *t, u16 index);
void load(struct kunit *t);

/* Expectations. Those about frames and events cover all since the last one. */
#define HERE (__FILE__ ":" __stringify(__LINE__))

void expect_equal(struct kunit *t, const char *where, const char *what, u64 got, u64 expected);
void expect_text(struct kunit *t, const char *where, const char *got, const char *expected);
void expect_sent(struct kunit *t, const char *where, const char *frames);
void expect_answer(struct kunit *t, const char *where, const char *request, const char *frames);
void expect_after(struct kunit *t, const char *where, u64 delay, const char *frames);
void expect_events(struct kunit *t, const char *where, const char *events);
void expect_upload(struct kunit *t, const char *where, u32 key, u64 expected);
void expect_download(struct kunit *t, const char *where, u32 key, u64 value, u32 abort);
void expect_value(struct kunit *t, const char *where, u32 key, u64 expected);
void expect_state(struct kunit *t, const char *where, enum canopen_state expected);
void expect_count(struct kunit *t, const char *where, unsigned int counter, u64 expected);

#define EXPECT_EQ(t, got, expected)	expect_equal(t, HERE, #got, got, expected)
#define EXPECT(t, condition)		expect_equal(t, HERE, #condition, !!(condition), true)
#define EXPECT_TEXT(t, got, expected)	expect_text(t, HERE, got, expected)
#define EXPECT_SENT(t, frames)		expect_sent(t, HERE, frames)
#define EXPECT_ANSWER(t, request, frames) expect_answer(t, HERE, request, frames)
#define EXPECT_EVENTS(t, events)	expect_events(t, HERE, events)
#define EXPECT_VALUE(t, key, value)	expect_value(t, HERE, key, value)
#define EXPECT_UPLOAD(t, key, value)	expect_upload(t, HERE, key, value)
#define EXPECT_ABORT(t, key, value, code) expect_download(t, HERE, key, value, code)
#define SET(t, key, value)		EXPECT_ABORT(t, key, value, 0)
#define EXPECT_STATE(t, name)		expect_state(t, HERE, CANOPEN_STATE_##name)
#define EXPECT_COUNT(t, name, count)	expect_count(t, HERE, CANOPEN_A_COUNTER_##name, count)

/* Silence for @delay, and these frames at its very end. */
#define EXPECT_AFTER(t, delay, frames)	expect_after(t, HERE, delay, frames)
#define EXPECT_QUIET(t)			EXPECT_AFTER(t, SECONDS(100), "")

#endif
