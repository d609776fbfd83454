// SPDX-License-Identifier: GPL-2.0
/* A node that runs for long: a year passes, and every counter wraps. */
#include "../suite.h"

#define DAY SECONDS(86400)

static void a_year_passes_without_drift(struct kunit *t)
{
	struct rig *rig = rig_in(t);
	u64 day, data = 0;

	/* 2048-01-01 is day 23376 since 1984. */
	DO(t, RIG_UTC, .data = 2461449600000);
	DO(t, RIG_TIME_INTERVAL, .key = 86400000);
	SET(t, 0x101200, 0x40000100);
	MAP_TPDO(t, 1, 240, MAP(BYTE, 8));
	MAP_TPDO(t, 2, 255, MAP(BYTE, 8));
	SET(t, TPDO(2, 5), 64000);
	SET(t, 0x101700, 60000);
	SET(t, 0x101900, 7);
	SET(t, 0x100600, 120000000);
	SET(t, 0x100500, 0x40000080);
	receive(t, START);

	for (day = 1; day <= 366; day++) {
		pass_time(t, DAY - 1);
		forget(t);
		pass_time(t, 1);
		EXPECT_EQ(t, rig->frame_count, 5);
		EXPECT(t, take_frame(t, 0x100, &data) && data == (23376 + day) << 32);
		EXPECT(t, take_frame(t, 0x080, &data) && data == (720 * day - 1) % 7 + 1);
	}
	EXPECT_COUNT(t, SYNCS, 366 * 720);
	EXPECT_COUNT(t, TPDOS, 366 * (3 + 1350) + 1);
	EXPECT_COUNT(t, LATE_TIMERS, 0);
	EXPECT_COUNT(t, TX_DROPPED, 0);
}

static void timers_keep_their_time_after_two_centuries(struct kunit *t)
{
	DO(t, RIG_STALL, .data = 73050 * DAY);
	SET(t, 0x101500, 10);
	raise_error(t, 0x1000);
	clear_error(t, 0x1000);
	EXPECT_SENT(t, "085#0010 01..");
	EXPECT_AFTER(t, MS(1), NO_ERROR);
	SET(t, 0x101700, 7);
	EXPECT_SENT(t, "705#7F");

	/* As after a suspend: one frame, and then the old rhythm. */
	DO(t, RIG_STALL, .data = 364 * DAY + MS(3));
	pass_time(t, 0);
	EXPECT_SENT(t, "705#7F");
	EXPECT_AFTER(t, MS(4), "705#7F");
}

static void the_longest_times_do_not_overflow(struct kunit *t)
{
	SET(t, 0x100c00, 65535);
	SET(t, 0x100d00, 255);
	EXPECT_ANSWER(t, "705#R", "705#7F");
	EXPECT_AFTER(t, MS(65535) * 255, "085#3081 11..");
	SET(t, 0x100600, U32_MAX);
	receive(t, SYNC);
	EXPECT_AFTER(t, US(U32_MAX) * 3 / 2, "085#0081 11..");
	DO(t, RIG_WATCHDOG, APP, .number = U32_MAX);
	EXPECT_AFTER(t, US(U32_MAX), "085#0061 11..");
}

static void time_is_produced_until_its_days_run_out(struct kunit *t)
{
	/* The last second of day 65535 since 1984, which began on day 5113 since 1970. */
	DO(t, RIG_UTC, .data = (5113 + 65536) * 86400000ULL - 2000);
	SET(t, 0x101200, 0x40000100);
	EXPECT_AFTER(t, SECONDS(1), "100#18582605 FFFF");
	EXPECT_QUIET(t);
}

static void the_cycle_and_the_counters_wrap(struct kunit *t)
{
	struct co_node *node = node_in(t);

	MAP_RPDO(t, 1, 1, MAP(BYTE, 8));
	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	watch(t, CANOPEN_EVENT_SYNC);
	memset(node->counters, 0xff, sizeof(node->counters));
	node->dict->rpdos[0].pdo.frames = U64_MAX;
	node->dict->tpdos[0].pdo.frames = U64_MAX;
	node->sync.cycle = U32_MAX;
	EXPECT_ANSWER(t, START ", 205#11," SYNC, "185#00");
	node->sync.cycle = U64_MAX;
	EXPECT_ANSWER(t, SYNC, "185#11");
	EXPECT_EVENTS(t, "sync 4294967296 counter 0, sync 0 counter 0");
	EXPECT_COUNT(t, SYNCS, 1);
	EXPECT_COUNT(t, RPDOS, 0);
}

static void the_counts_of_resets_and_dictionaries_wrap(struct kunit *t)
{
	struct co_node *node = node_in(t);

	node->resets = U32_MAX;
	node->generation = U32_MAX;
	EXPECT_ANSWER(t, RESET_NODE, BOOT_UP);
	EXPECT_EQ(t, node->resets, 0);
	load(t);
	EXPECT_EQ(t, node->generation, 0);
	EXPECT_UPLOAD(t, PARAMETER, 7);
}

static void tokens_wrap(struct kunit *t)
{
	static const unsigned int widths[] = { 32, 56, 64 };
	unsigned int i;

	attach_agent(t);
	DO(t, RIG_CLAIM, APP, CANOPEN_CLAIM_UPLOAD, BYTE);
	for (i = 0; i < ARRAY_SIZE(widths); i++) {
		node_in(t)->apps.requests = co_low_bits(widths[i]) - 1;
		receive(t, "605#40 0120 00.., 605#40 0120 00..");
		EXPECT_EQ(t, DO(t, RIG_REPLY, APP, .number = 1), -ESTALE);
		EXPECT_EQ(t, reply(t, APP, 0), 0);
		EXPECT_SENT(t, "585#4F 0120 00..");

		node_in(t)->apps.requests = co_low_bits(widths[i]);
		write_value(t, 0x101001, 0x65766173);
		EXPECT_EQ(t, reply(t, AGENT, 0), 0);
	}
}

static void the_watchdogs_greatest_count_trips(struct kunit *t)
{
	DO(t, RIG_WATCHDOG, APP, .key = U32_MAX);
	node_in(t)->watchdog.syncs = U32_MAX - 1;
	EXPECT_ANSWER(t, SYNC, "");
	EXPECT_ANSWER(t, SYNC, "085#0061 01..");
}

static void errors_come_and_go_more_often_than_16_bits_count(struct kunit *t)
{
	u32 i;

	for (i = 0; i < 70000; i++) {
		raise_error(t, 0x2000);
		clear_error(t, 0x2000);
	}
	EXPECT_COUNT(t, EMCYS, 140000);
	forget(t);
	raise_error(t, 0x3000);
	EXPECT_SENT(t, "085#0030 05..");
	EXPECT_UPLOAD(t, 0x100300, 4);
}

static struct kunit_case uptime_cases[] = {
	KUNIT_CASE(a_year_passes_without_drift),
	KUNIT_CASE(timers_keep_their_time_after_two_centuries),
	KUNIT_CASE(the_longest_times_do_not_overflow),
	KUNIT_CASE(time_is_produced_until_its_days_run_out),
	KUNIT_CASE(the_cycle_and_the_counters_wrap),
	KUNIT_CASE(the_counts_of_resets_and_dictionaries_wrap),
	KUNIT_CASE(tokens_wrap),
	KUNIT_CASE(the_watchdogs_greatest_count_trips),
	KUNIT_CASE(errors_come_and_go_more_often_than_16_bits_count),
	{}
};

static struct kunit_suite uptime_suite = {
	.name = "canopen_uptime",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = uptime_cases,
};

kunit_test_suite(uptime_suite);
