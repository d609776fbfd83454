// SPDX-License-Identifier: GPL-2.0
/* What applications do to a node: writes, claims and the watchdog. */
#include "suite.h"

#define BOTH_WAYS	(CANOPEN_CLAIM_UPLOAD | CANOPEN_CLAIM_DOWNLOAD)
#define READ_WORD	"605#40 0220 00.."
#define WRITE_WORD	"605#2B 0220 00 3412.."
#define NO_VERDICT	"585#80 0220 00 20000008"
#define TRIPPED		"085#0061 01.."

static long claim(struct kunit *t, u8 app, u32 key, u8 flags)
{
	return DO(t, RIG_CLAIM, app, flags, key);
}

static long arm(struct kunit *t, u8 app, u32 timeout_us, u32 syncs, u16 flags)
{
	return DO(t, RIG_WATCHDOG, app, flags, syncs, timeout_us);
}

static void access_rights_do_not_bind_the_application(struct kunit *t)
{
	watch(t, CANOPEN_EVENT_WRITE);
	write_value(t, SENSOR, 1);
	write_value(t, CONSTANT, 2);
	EXPECT_EQ(t, write_pattern(t, TEXT, 9), 0);
	EXPECT_EVENTS(t, "app 2012:00=1/4 from 1, app 2022:00=2/1 from 1, app 2020:00=0/9 from 1");
	EXPECT_UPLOAD(t, SENSOR, 1);
}

static void a_refused_batch_changes_nothing(struct kunit *t)
{
	MAP_TPDO(t, 1, 255, MAP(BYTE, 8));
	EXPECT_ANSWER(t, START, "185#00");
	watch(t, CANOPEN_EVENT_WRITE);
	stage(t, BYTE, 1, 0);
	stage(t, BYTE, 2, 0);
	stage(t, 0x101700, 10, 0);
	DO(t, RIG_STAGE, .key = TEXT, .number = 16);
	stage(t, PERCENT, 101, 0);
	EXPECT_EQ(t, commit(t), 0x06090031);
	EXPECT_EQ(t, rig_in(t)->failed_record, 4);
	EXPECT_EQ(t, write_pattern(t, 0x300000, 1), 0x06020000);
	EXPECT_EQ(t, write_pattern(t, TPDO(1, 1), 9), 0x06070012);
	EXPECT_VALUE(t, BYTE, 0);
	EXPECT_VALUE(t, TEXT, 0x636261);
	EXPECT_EVENTS(t, "");
	EXPECT_QUIET(t);
}

static void only_changes_that_an_image_shows_ask_for_a_snapshot(struct kunit *t)
{
	struct co_node *node = node_in(t);

	co_dict_param(node->dict, BYTE >> 8, 0)->marks |= CO_MARK_INPUT;
	node->inputs_changed = false;
	SET(t, WORD, 1);
	EXPECT(t, !node->inputs_changed);
	SET(t, BYTE, 1);
	EXPECT(t, node->inputs_changed);
	node->inputs_changed = false;
	receive(t, SYNC);
	EXPECT(t, node->inputs_changed);
}

static void a_claimed_upload_waits_for_its_value(struct kunit *t)
{
	EXPECT_EQ(t, claim(t, APP, WORD, CANOPEN_CLAIM_UPLOAD), 0);
	SET(t, WORD, 1);
	EXPECT_ANSWER(t, READ_WORD, "");
	EXPECT_EVENTS(t, "upload 2002:00=0/0 to 1");
	write_value(t, WORD, 0x1234);
	EXPECT_EQ(t, reply(t, APP, 0), 0);
	EXPECT_SENT(t, "585#4B 0220 00 3412..");

	EXPECT_ANSWER(t, "605#A0 0220 00 7F..", "");
	reply(t, APP, 0);
	EXPECT_SENT(t, "585#C2 0220 00 02..");
}

static void a_claimed_download_shows_only_once_accepted(struct kunit *t)
{
	claim(t, APP, WORD, CANOPEN_CLAIM_DOWNLOAD);
	EXPECT_UPLOAD(t, WORD, 0);
	EXPECT_ANSWER(t, WRITE_WORD, "");
	EXPECT_EVENTS(t, "download 2002:00=1234/2 to 1");
	EXPECT_VALUE(t, WORD, 0);
	EXPECT_EQ(t, reply(t, APP, 0), 0);
	EXPECT_SENT(t, "585#60 0220 00..");
	EXPECT_VALUE(t, WORD, 0x1234);
}

static void the_claimant_refuses_with_its_own_code(struct kunit *t)
{
	static const u32 codes[] = {
		0x06060000, 0x08000000, 0x08000020, 0x08000021, 0x08000022, 0x08000024,
	};
	u64 answer = 0;
	unsigned int i;

	claim(t, APP, WORD, BOTH_WAYS);
	for (i = 0; i < ARRAY_SIZE(codes); i++) {
		receive(t, i & 1 ? READ_WORD : WRITE_WORD);
		reply(t, APP, codes[i]);
		EXPECT(t, take_frame(t, 0x585, &answer));
		EXPECT_EQ(t, answer, (u64)codes[i] << 32 | 0x200280);
	}
	EXPECT_VALUE(t, WORD, 0);
}

static void the_claimant_sees_no_value_that_the_node_refuses(struct kunit *t)
{
	claim(t, APP, PERCENT, BOTH_WAYS);
	EXPECT_ABORT(t, PERCENT, 101, 0x06090031);
	EXPECT_EVENTS(t, "");
}

static void an_accepted_value_is_checked_again(struct kunit *t)
{
	claim(t, APP, 0x101900, BOTH_WAYS);
	EXPECT_ANSWER(t, "605#2F 1910 00 05..", "");
	write_value(t, 0x100600, 1000);
	reply(t, APP, 0);
	EXPECT_SENT(t, "585#80 1910 00 22000008");
}

static void a_claimant_that_is_late_or_gone_costs_an_abort(struct kunit *t)
{
	claim(t, APP, WORD, BOTH_WAYS);
	receive(t, WRITE_WORD);
	EXPECT_AFTER(t, MS(250), NO_VERDICT);
	EXPECT_EQ(t, reply(t, APP, 0), -ESTALE);
	DO(t, RIG_CLAIM, APP, BOTH_WAYS, WORD, 5000);
	receive(t, READ_WORD);
	EXPECT_AFTER(t, SECONDS(5), NO_VERDICT);

	receive(t, WRITE_WORD);
	DO(t, RIG_CLOSE, OTHER);
	EXPECT_SENT(t, "");
	DO(t, RIG_CLOSE, APP);
	EXPECT_SENT(t, NO_VERDICT);
	EXPECT_UPLOAD(t, WORD, 0);
}

static void a_withdrawn_request_takes_no_reply(struct kunit *t)
{
	claim(t, APP, WORD, BOTH_WAYS);
	receive(t, WRITE_WORD ", 605#80..");
	EXPECT_EQ(t, reply(t, APP, 0), -ESTALE);
	receive(t, WRITE_WORD "," STOP "," START);
	EXPECT_EQ(t, reply(t, APP, 0), -ESTALE);
	receive(t, WRITE_WORD "," READ_WORD);
	EXPECT_EQ(t, DO(t, RIG_REPLY, APP, .number = 1), -ESTALE);
	EXPECT_EQ(t, reply(t, OTHER, 0), -ESTALE);
	EXPECT_EQ(t, co_application_reply(node_in(t), APP, 0x102, 0), -ESTALE);
	EXPECT_VALUE(t, WORD, 0);
	EXPECT_SENT(t, "");
}

static void an_unsent_reply_does_not_answer_a_later_request(struct kunit *t)
{
	claim(t, APP, WORD, BOTH_WAYS);
	set_room(t, 0);
	receive(t, "605#40 0060 00..," READ_WORD);
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, "");
}

static void pdos_and_other_servers_never_wait_for_a_claimant(struct kunit *t)
{
	enable_second_server(t);
	MAP_RPDO(t, 1, 255, MAP(WORD, 16));
	MAP_TPDO(t, 1, 1, MAP(WORD, 16));
	claim(t, APP, WORD, BOTH_WAYS);
	EXPECT_ANSWER(t, START "," WRITE_WORD ", 205#7856," SYNC ", 640#40 0060 00..",
		      "185#7856, 5C0#4F 0060 00 07..");
}

static void an_entry_has_one_claimant(struct kunit *t)
{
	claim(t, APP, WORD, BOTH_WAYS);
	claim(t, OTHER, BYTE, BOTH_WAYS);
	EXPECT_EQ(t, claim(t, OTHER, WORD, CANOPEN_CLAIM_UPLOAD), -EBUSY);
	EXPECT_EQ(t, claim(t, OTHER, WORD, 0), -EBUSY);
	EXPECT_EQ(t, claim(t, APP, WORD, 0), 0);
	EXPECT_UPLOAD(t, WORD, 0);
	DO(t, RIG_CLOSE, APP);
	EXPECT_EQ(t, claim(t, APP, BYTE, BOTH_WAYS), -EBUSY);
}

static void a_stalled_application_trips_the_watchdog(struct kunit *t)
{
	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	receive(t, START);
	EXPECT_EQ(t, arm(t, APP, 5000, 0, 0), 0);
	pass_time(t, MS(4));
	commit(t);
	EXPECT_ANSWER(t, SYNC, "185#00");
	pass_time(t, MS(4));
	DO(t, RIG_COMMIT, OTHER);
	EXPECT_AFTER(t, MS(1), TRIPPED);
	EXPECT_STATE(t, PRE_OPERATIONAL);
	EXPECT_ANSWER(t, SYNC ", 705#R", "705#7F");
	EXPECT_UPLOAD(t, 0x100301, 0x6100);
}

static void the_watchdog_counts_syncs(struct kunit *t)
{
	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	MAP_RPDO(t, 1, 1, MAP(BYTE, 8));
	arm(t, APP, 0, 2, 0);
	EXPECT_ANSWER(t, START "," SYNC "," SYNC, "185#00, 185#00");
	commit(t);
	EXPECT_QUIET(t);
	EXPECT_ANSWER(t, SYNC "," SYNC, "185#00, 185#00");
	EXPECT_ANSWER(t, "205#11," SYNC, TRIPPED);
	EXPECT_VALUE(t, BYTE, 0);
}

static void a_late_timer_lets_no_stale_sample_out(struct kunit *t)
{
	static const char * const triggers[] = { SYNC, "285#R", "385#R" };
	unsigned int i;

	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	MAP_TPDO(t, 2, 253, MAP(BYTE, 8));
	MAP_TPDO(t, 3, 255, MAP(BYTE, 8));
	for (i = 0; i < ARRAY_SIZE(triggers); i++) {
		arm(t, APP, 5000, 0, 0);
		receive(t, START);
		forget(t);
		DO(t, RIG_STALL, .data = MS(5));
		EXPECT_ANSWER(t, triggers[i], TRIPPED);
	}
}

static void a_tripped_node_stays_out_of_operational_until_armed_again(struct kunit *t)
{
	define(t, 0x1f8000, U32, RW, 0);
	load(t);
	arm(t, APP, 0, 0, 0);
	DO(t, RIG_CLOSE, APP);
	EXPECT_SENT(t, TRIPPED);
	EXPECT_ANSWER(t, RESET_NODE "," START, BOOT_UP "," TRIPPED);
	EXPECT_EQ(t, arm(t, OTHER, 0, 0, CANOPEN_WATCHDOG_DISARM), 0);
	clear_error(t, 0);
	EXPECT_EQ(t, DO(t, RIG_NMT, .key = CANOPEN_NMT_START), -EBUSY);
	EXPECT_STATE(t, PRE_OPERATIONAL);

	EXPECT_EQ(t, arm(t, OTHER, 0, 0, 0), 0);
	EXPECT_SENT(t, NO_ERROR);
	EXPECT_STATE(t, PRE_OPERATIONAL);
	receive(t, START);
	EXPECT_STATE(t, OPERATIONAL);
}

static void the_watchdog_may_stop_the_node(struct kunit *t)
{
	SET(t, 0x101700, 1000);
	receive(t, START);
	forget(t);
	arm(t, APP, 1000, 0, CANOPEN_WATCHDOG_STOP);
	EXPECT_AFTER(t, MS(1), TRIPPED ", 705#04");
}

static void a_trip_while_off_shows_after_boot_up(struct kunit *t)
{
	arm(t, APP, 1000, 0, CANOPEN_WATCHDOG_STOP);
	power(t, false);
	EXPECT_QUIET(t);
	EXPECT_STATE(t, INITIALISING);
	power(t, true);
	EXPECT_SENT(t, BOOT_UP "," TRIPPED);
}

static void one_application_holds_the_watchdog_until_it_disarms(struct kunit *t)
{
	arm(t, APP, 1000, 0, 0);
	EXPECT_EQ(t, arm(t, OTHER, 1000, 0, 0), -EBUSY);
	EXPECT_EQ(t, arm(t, OTHER, 0, 0, CANOPEN_WATCHDOG_DISARM), -EBUSY);
	DO(t, RIG_CLOSE, OTHER);
	EXPECT_EQ(t, arm(t, APP, 0, 0, CANOPEN_WATCHDOG_DISARM), 0);
	DO(t, RIG_CLOSE, APP);
	EXPECT_QUIET(t);
}

static void an_application_shapes_its_emcy_frames(struct kunit *t)
{
	DO(t, RIG_RAISE, .key = 0x2310, .flags = 0x80, .number = CANOPEN_EMCY_EXACT);
	DO(t, RIG_CLEAR, .key = 0x2310, .data = 0x0504030201);
	DO(t, RIG_OVERRUN);
	pass_time(t, SECONDS(1));
	EXPECT_SENT(t, "085#1023 80.., 085#0000 00 0102030405, 085#1081 11..," NO_ERROR);
}

static void a_late_timer_lets_no_stale_event_tpdo_out(struct kunit *t)
{
	MAP_RPDO(t, 1, 255, MAP(BYTE, 8));
	MAP_TPDO(t, 1, 255, MAP(BYTE, 8), MAP(SENSOR, 8));
	arm(t, APP, 5000, 0, 0);
	EXPECT_ANSWER(t, START, "185#00 00");
	DO(t, RIG_STALL, .data = MS(5));
	EXPECT_ANSWER(t, "205#11", TRIPPED);
}

static bool asks_for_a_snapshot(struct kunit *t, struct rig_step step)
{
	node_in(t)->inputs_changed = false;
	rig_do(rig_in(t), step);
	return node_in(t)->inputs_changed;
}

static void states_and_reloads_ask_for_a_snapshot(struct kunit *t)
{
	EXPECT(t, asks_for_a_snapshot(t, (struct rig_step){ RIG_NMT, .key = CANOPEN_NMT_START }));
	EXPECT(t, asks_for_a_snapshot(t, (struct rig_step){ RIG_WATCHDOG, APP }));
	power(t, false);
	EXPECT(t, asks_for_a_snapshot(t, (struct rig_step){ RIG_SET_ID, .key = 9 }));
	stage(t, BYTE, 1, CANOPEN_VALUE_STORED);
	EXPECT(t, asks_for_a_snapshot(t, (struct rig_step){ RIG_COMMIT, AGENT }));
}

static struct kunit_case application_cases[] = {
	KUNIT_CASE(access_rights_do_not_bind_the_application),
	KUNIT_CASE(a_refused_batch_changes_nothing),
	KUNIT_CASE(only_changes_that_an_image_shows_ask_for_a_snapshot),
	KUNIT_CASE(a_claimed_upload_waits_for_its_value),
	KUNIT_CASE(a_claimed_download_shows_only_once_accepted),
	KUNIT_CASE(the_claimant_refuses_with_its_own_code),
	KUNIT_CASE(the_claimant_sees_no_value_that_the_node_refuses),
	KUNIT_CASE(an_accepted_value_is_checked_again),
	KUNIT_CASE(a_claimant_that_is_late_or_gone_costs_an_abort),
	KUNIT_CASE(a_withdrawn_request_takes_no_reply),
	KUNIT_CASE(an_unsent_reply_does_not_answer_a_later_request),
	KUNIT_CASE(pdos_and_other_servers_never_wait_for_a_claimant),
	KUNIT_CASE(an_entry_has_one_claimant),
	KUNIT_CASE(a_stalled_application_trips_the_watchdog),
	KUNIT_CASE(the_watchdog_counts_syncs),
	KUNIT_CASE(a_late_timer_lets_no_stale_sample_out),
	KUNIT_CASE(a_tripped_node_stays_out_of_operational_until_armed_again),
	KUNIT_CASE(the_watchdog_may_stop_the_node),
	KUNIT_CASE(a_trip_while_off_shows_after_boot_up),
	KUNIT_CASE(one_application_holds_the_watchdog_until_it_disarms),
	KUNIT_CASE(an_application_shapes_its_emcy_frames),
	KUNIT_CASE(a_late_timer_lets_no_stale_event_tpdo_out),
	KUNIT_CASE(states_and_reloads_ask_for_a_snapshot),
	{}
};

static struct kunit_suite application_suite = {
	.name = "canopen_application",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = application_cases,
};

kunit_test_suite(application_suite);
