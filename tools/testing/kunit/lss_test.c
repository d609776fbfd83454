// SPDX-License-Identifier: GPL-2.0
/* The LSS slave. Its identity is A01h, B02h, 10C03h and 87654321h. */
#include "suite.h"

#define WAIT		"7E5#04 00.."
#define CONFIGURE	"7E5#04 01.."
#define ASK_ID		"7E5#5E.."
#define ID_IS_5		"7E4#5E 05.."
#define SELECT_FIRST	"7E5#40 010A.., 7E5#41 020B.., 7E5#42 030C01.."
#define SELECT_LAST	"7E5#43 21436587.."
#define IDENTIFIED	"7E4#4F.."
#define SCAN_RESET	"7E5#51 00000000 80 00 00"

static void unconfigure(struct kunit *t)
{
	power(t, false);
	DO(t, RIG_SET_ID, .key = 255);
	power(t, true);
}

static void requests_are_served_in_any_state_if_complete(struct kunit *t)
{
	EXPECT_ANSWER(t, "7E5#, 7E5#04, 7E5#5E", "");
	EXPECT_ANSWER(t, "7E5#04 01, 7E5#5E", ID_IS_5);
	EXPECT_ANSWER(t, START "," ASK_ID "," STOP "," ASK_ID, ID_IS_5 "," ID_IS_5);
	EXPECT_ANSWER(t, "7E5#11, 7E5#13 00, 7E5#R 5E..", "");
	EXPECT_ANSWER(t, "7E5#11 09, 7E5#13 01 00", "7E4#11.., 7E4#13 01..");
	EXPECT_ANSWER(t, WAIT "," SELECT_FIRST ", 7E5#43 214365", "");
	EXPECT_ANSWER(t, "7E5#43 21436587", "7E4#44..");
}

static void unknown_and_misplaced_commands_get_no_reply(struct kunit *t)
{
	EXPECT_ANSWER(t, "7E5#11 09.., 7E5#13.., 7E5#17.., 7E5#5A.., 7E5#5E.., 7E5#FF..", "");
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#12.., 7E5#5F..," SELECT_FIRST "," SELECT_LAST, "");
	EXPECT_ANSWER(t, RESET_COMM "," ASK_ID, BOOT_UP);
}

static void the_global_switch_is_unanswered(struct kunit *t)
{
	EXPECT_ANSWER(t, "7E5#04 02..," ASK_ID "," CONFIGURE, "");
	EXPECT_ANSWER(t, "7E5#04 02..," ASK_ID, ID_IS_5);
	EXPECT_ANSWER(t, WAIT "," ASK_ID, "");
}

static void the_selective_switch_needs_all_four_parts_in_order(struct kunit *t)
{
	EXPECT_ANSWER(t, SELECT_FIRST ", 7E5#43 22436587..," SELECT_LAST, "");
	EXPECT_ANSWER(t, "7E5#40 010A.., 7E5#42 030C01.., 7E5#41 020B..," SELECT_LAST, "");
	EXPECT_ANSWER(t, "7E5#40 010A..," SELECT_FIRST "," SELECT_LAST, "7E4#44..");
	EXPECT_ANSWER(t, ASK_ID, ID_IS_5);
}

static void a_node_id_is_checked_and_stays_pending(struct kunit *t)
{
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#11 00.., 7E5#11 80.., 7E5#11 FE..",
		      "7E4#11 01.., 7E4#11 01.., 7E4#11 01..");
	EXPECT_ANSWER(t, "7E5#11 FF.., 7E5#11 01.., 7E5#11 7F..", "7E4#11.., 7E4#11.., 7E4#11..");
	EXPECT_ANSWER(t, ASK_ID "," WAIT ", 705#R", ID_IS_5 ", 705#7F");
}

static void the_identity_can_be_inquired(struct kunit *t)
{
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#5A.., 7E5#5B.., 7E5#5C.., 7E5#5D..",
		      "7E4#5A 010A.., 7E4#5B 020B.., 7E4#5C 030C01.., 7E4#5D 21436587..");
}

static void storing_is_answered_as_the_agent_answers(struct kunit *t)
{
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#17..", "7E4#17 01..");
	attach_agent(t);
	EXPECT_ANSWER(t, "7E5#11 09.., 7E5#13 00 02.., 7E5#17..", "7E4#11.., 7E4#13..");
	EXPECT_EVENTS(t, "store node 9 at 500000 to 3");
	EXPECT_EQ(t, reply(t, APP, 0), -ESTALE);
	EXPECT_EQ(t, reply(t, AGENT, 0), 0);
	EXPECT_EQ(t, reply(t, AGENT, 0), -ESTALE);
	EXPECT_SENT(t, "7E4#17..");

	receive(t, "7E5#17..");
	reply(t, AGENT, 0x06060000);
	receive(t, "7E5#17..");
	DO(t, RIG_CLOSE, AGENT);
	EXPECT_SENT(t, "7E4#17 02.., 7E4#17 02..");
}

static void bit_rates_come_from_table_0(struct kunit *t)
{
	static const u32 rates[] = {
		1000000, 800000, 500000, 250000, 125000, 0, 50000, 20000, 10000, 0, 0,
	};
	u32 i;

	EXPECT_ANSWER(t, CONFIGURE ", 7E5#13 00 00..", "7E4#13 01..");
	attach_agent(t);
	EXPECT_ANSWER(t, "7E5#13 01 00.., 7E5#15..", "7E4#13 01..");
	EXPECT_EVENTS(t, "");
	for (i = 0; i < ARRAY_SIZE(rates); i++) {
		receive_bits(t, 0x7e5, 8, i << 16 | 0x13);
		EXPECT_SENT(t, rates[i] ? "7E4#13.." : "7E4#13 01..");
		if (rates[i])
			EXPECT_EQ(t, node_in(t)->lss.pending_bitrate, rates[i]);
	}
}

static void the_node_is_silent_around_the_switch(struct kunit *t)
{
	attach_agent(t);
	SET(t, 0x101700, 70);
	EXPECT_SENT(t, "705#7F");
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#13 00 03.., 7E5#15 2C01..", "7E4#13..");
	EXPECT_EVENTS(t, "switch to 250000 in 300 to 3");
	EXPECT_AFTER(t, MS(600), "705#7F");
}

static void a_rate_that_the_controller_cannot_do_is_refused(struct kunit *t)
{
	attach_agent(t);
	DO(t, RIG_BITRATE, .key = 125000, .number = 500000);
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#13 00 02.., 7E5#13 00 00.., 7E5#13 00 01..",
		      "7E4#13.., 7E4#13 01.., 7E4#13 01..");
	receive(t, "7E5#17..");
	EXPECT_EVENTS(t, "store node 5 at 500000 to 3");
}

/* From 125 to 250 kbit/s, with a silence of twice 50 ms. */
static void activate_a_switch(struct kunit *t)
{
	attach_agent(t);
	DO(t, RIG_BITRATE, .key = 125000, .number = 500000);
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#13 00 03.., 7E5#15 3200..," ASK_ID, "7E4#13..");
}

static void a_switch_in_time_does_not_shorten_the_silence(struct kunit *t)
{
	activate_a_switch(t);
	DO(t, RIG_BITRATE, .key = 250000, .number = 500000);
	EXPECT_AFTER(t, MS(100), ID_IS_5);
}

static void the_silence_lasts_until_the_controller_has_switched(struct kunit *t)
{
	activate_a_switch(t);
	pass_time(t, MS(500));
	set_bus(t, CANOPEN_BUS_DOWN);
	set_bus(t, CANOPEN_BUS_ACTIVE);
	pass_time(t, MS(500));
	EXPECT_SENT(t, "");
	DO(t, RIG_BITRATE, .key = 250000, .number = 500000);
	pass_time(t, MS(10));
	EXPECT_SENT(t, ID_IS_5);
	EXPECT_VALUE(t, 0x100100, 0);
}

static void a_switch_that_fails_is_an_error_that_no_reset_ends(struct kunit *t)
{
	activate_a_switch(t);
	pass_time(t, MS(1100));
	EXPECT_VALUE(t, 0x100100, 0x11);
	EXPECT_ANSWER(t, RESET_COMM ", 000#81 05", "");
	EXPECT_VALUE(t, 0x100100, 0x11);
	DO(t, RIG_BITRATE, .key = 250000, .number = 500000);
	pass_time(t, MS(10));
	EXPECT_SENT(t, BOOT_UP ", 085#0081 11 FA00.., 085#00..");
}

static void a_switch_whose_agent_has_gone_silences_the_node_until_it_is_off(struct kunit *t)
{
	attach_agent(t);
	DO(t, RIG_BITRATE, .key = 125000, .number = 500000);
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#13 00 03..", "7E4#13..");
	DO(t, RIG_CLOSE, AGENT);
	receive(t, "7E5#15..," ASK_ID);
	pass_time(t, SECONDS(2));
	EXPECT_SENT(t, "");
	power(t, false);
	power(t, true);
	EXPECT_SENT(t, BOOT_UP);
	EXPECT_VALUE(t, 0x100100, 0);
}

static void either_reset_activates_the_pending_node_id(struct kunit *t)
{
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#11 09..," RESET_COMM, "7E4#11.., 709#00");
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#11 0A.., 000#81 09", "7E4#11.., 70A#00");
	EXPECT_ANSWER(t, "60A#40 1410 00..", "58A#43 1410 00 8A..");
}

static void what_depends_on_the_node_id_moves_with_it(struct kunit *t)
{
	define(t, 0x300000, U16, RW | PLUS_ID, 0x100);
	define(t, 0x300100, U16, RW | PLUS_ID, 0x100);
	load(t);
	SET(t, 0x300100, 0x333);
	store_value(t, TPDO(2, 1), 0x333, 0);
	store_value(t, TPDO(3, 1), INVALID | 0x380, CANOPEN_VALUE_NODE_ID);
	receive(t, CONFIGURE ", 7E5#11 09..," RESET_COMM);
	EXPECT_VALUE(t, TPDO(1, 1), 0x189);
	EXPECT_VALUE(t, TPDO(2, 1), 0x333);
	EXPECT_VALUE(t, TPDO(3, 1), INVALID | 0x389);
	EXPECT_VALUE(t, 0x300000, 0x109);
	EXPECT_VALUE(t, 0x300100, 0x333);
}

static void an_unconfigured_node_offers_only_lss(struct kunit *t)
{
	define(t, 0x101700, U16, RW, 10);
	load(t);
	unconfigure(t);
	raise_error(t, 0x1000);
	EXPECT_ANSWER(t, "000#01 00, 600#40 0010 00.., 6FF#40 0010 00.., 7FF#R," SYNC, "");
	EXPECT_QUIET(t);
	EXPECT_ANSWER(t, CONFIGURE ", 000#81 FF," ASK_ID, "7E4#5E FF..");
	EXPECT_ANSWER(t, "000#81 00," ASK_ID "," CONFIGURE "," WAIT, "");
	EXPECT_STATE(t, INITIALISING);
}

static void an_unconfigured_node_boots_on_the_switch_to_waiting(struct kunit *t)
{
	unconfigure(t);
	EXPECT_EQ(t, store_value(t, TPDO(1, 1), 0x40000180, CANOPEN_VALUE_NODE_ID), 0);
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#11 09..", "7E4#11..");
	EXPECT_ANSWER(t, WAIT, "709#00");
	EXPECT_UPLOAD(t, TPDO(1, 1), 0x40000189);
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#11 FF..," WAIT ", 000#82 09, 709#R", "7E4#11..");
}

static void an_unconfigured_node_boots_with_a_node_id_from_the_link(struct kunit *t)
{
	unconfigure(t);
	EXPECT_EQ(t, DO(t, RIG_SET_ID, .key = 9), 0);
	EXPECT_SENT(t, "709#00");
	EXPECT_UPLOAD(t, RPDO(1, 1), 0x209);
}

static bool identifies(struct kunit *t, const u32 *values)
{
	u64 answer;
	u32 i;

	for (i = 0; i < 6; i++)
		receive_bits(t, 0x7e5, 8, (u64)values[i] << 8 | (0x46 + i));
	return take_frame(t, 0x7e4, &answer) && answer == 0x4f;
}

static void identify_matches_ranges_with_their_bounds(struct kunit *t)
{
	static const u32 wide[] = { 0xa01, 0xb02, 0, U32_MAX, 0, U32_MAX };
	static const u32 exact[] = { 0xa01, 0xb02, 0x10c03, 0x10c03, 0x87654321, 0x87654321 };
	u32 i, j, near[6];

	EXPECT(t, identifies(t, wide));
	receive(t, CONFIGURE);
	EXPECT(t, identifies(t, exact));
	for (i = 0; i < 6; i++) {
		for (j = 0; j < 6; j++)
			near[j] = exact[j];
		near[i] += i & 1 ? -1 : 1;
		EXPECT(t, !identifies(t, near));
	}
}

static void only_a_node_without_any_node_id_says_so(struct kunit *t)
{
	EXPECT_ANSWER(t, "7E5#4C..," CONFIGURE ", 7E5#11 FF.., 7E5#4C..", "7E4#11..");
	EXPECT_ANSWER(t, RESET_COMM ", 7E5#4C..", "7E4#50..");
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#4C.., 7E5#11 09.., 7E5#4C..", "7E4#50.., 7E4#11..");
}

static void only_a_waiting_unconfigured_node_joins_a_fastscan(struct kunit *t)
{
	EXPECT_ANSWER(t, SCAN_RESET, "");
	unconfigure(t);
	EXPECT_ANSWER(t, SCAN_RESET, IDENTIFIED);
	EXPECT_ANSWER(t, "7E5#51 010A0000 20 00 00, 7E5#51 010A0000 00 00 04", "");
	EXPECT_ANSWER(t, "7E5#51 00000000 80 04 00, 7E5#51 00000000 80 00", "");
	EXPECT_ANSWER(t, CONFIGURE "," SCAN_RESET, "");
}

static void a_fastscan_takes_the_parts_in_turn(struct kunit *t)
{
	unconfigure(t);
	EXPECT_ANSWER(t, "7E5#51 020B0000 00 01 02, 7E5#51 000A0000 00 00 01", "");
	EXPECT_ANSWER(t, "7E5#51 FF0A0000 08 00 01", IDENTIFIED);
	EXPECT_ANSWER(t, "7E5#51 010A0000 00 00 01", "");
	EXPECT_ANSWER(t, "7E5#51 020B0000 01 01 00," ASK_ID, IDENTIFIED);
	EXPECT_ANSWER(t, "7E5#51 010A0000 00 00 01," SCAN_RESET, IDENTIFIED "," IDENTIFIED);
	EXPECT_ANSWER(t, "7E5#51 020B0000 00 01 02", "");
}

static bool scan(struct kunit *t, u64 value, u64 bit, u64 part, u64 next)
{
	u64 answer;

	receive_bits(t, 0x7e5, 8, 0x51 | value << 8 | bit << 40 | part << 48 | next << 56);
	return take_frame(t, 0x7e4, &answer) && answer == 0x4f;
}

static void a_whole_fastscan_finds_the_identity_and_selects_the_node(struct kunit *t)
{
	static const u32 identity[] = { 0xa01, 0xb02, 0x10c03, 0x87654321 };
	u32 part, value;
	int bit;

	unconfigure(t);
	for (part = 0; part < 4; part++) {
		for (value = 0, bit = 31; bit >= 0; bit--)
			if (!scan(t, value, bit, part, part))
				value |= BIT(bit);
		EXPECT_EQ(t, value, identity[part]);
		EXPECT_ANSWER(t, ASK_ID, "");
		EXPECT(t, scan(t, value, 0, part, (part + 1) % 4));
	}
	EXPECT_ANSWER(t, ASK_ID, "7E4#5E FF..");
}

static void a_reset_ends_every_sequence(struct kunit *t)
{
	EXPECT_ANSWER(t, SELECT_FIRST "," WAIT "," SELECT_LAST, "");
	EXPECT_ANSWER(t, SELECT_FIRST "," RESET_COMM "," SELECT_LAST, BOOT_UP);
	receive(t, "7E5#46 010A.., 7E5#47 020B.., 7E5#48.., 7E5#49 FFFFFFFF.., 7E5#4A..");
	EXPECT_ANSWER(t, RESET_COMM ", 7E5#4B FFFFFFFF..", BOOT_UP);
	attach_agent(t);
	EXPECT_ANSWER(t, CONFIGURE ", 7E5#17..," RESET_COMM, BOOT_UP);
	EXPECT_EQ(t, reply(t, AGENT, 0), -ESTALE);
	unconfigure(t);
	EXPECT_ANSWER(t, "7E5#51 010A0000 00 00 01, 000#82 00, 7E5#51 020B0000 00 01 02",
		      IDENTIFIED);
}

static struct kunit_case lss_cases[] = {
	KUNIT_CASE(requests_are_served_in_any_state_if_complete),
	KUNIT_CASE(unknown_and_misplaced_commands_get_no_reply),
	KUNIT_CASE(the_global_switch_is_unanswered),
	KUNIT_CASE(the_selective_switch_needs_all_four_parts_in_order),
	KUNIT_CASE(a_node_id_is_checked_and_stays_pending),
	KUNIT_CASE(the_identity_can_be_inquired),
	KUNIT_CASE(storing_is_answered_as_the_agent_answers),
	KUNIT_CASE(bit_rates_come_from_table_0),
	KUNIT_CASE(the_node_is_silent_around_the_switch),
	KUNIT_CASE(a_rate_that_the_controller_cannot_do_is_refused),
	KUNIT_CASE(a_switch_in_time_does_not_shorten_the_silence),
	KUNIT_CASE(the_silence_lasts_until_the_controller_has_switched),
	KUNIT_CASE(a_switch_that_fails_is_an_error_that_no_reset_ends),
	KUNIT_CASE(a_switch_whose_agent_has_gone_silences_the_node_until_it_is_off),
	KUNIT_CASE(either_reset_activates_the_pending_node_id),
	KUNIT_CASE(what_depends_on_the_node_id_moves_with_it),
	KUNIT_CASE(an_unconfigured_node_offers_only_lss),
	KUNIT_CASE(an_unconfigured_node_boots_on_the_switch_to_waiting),
	KUNIT_CASE(an_unconfigured_node_boots_with_a_node_id_from_the_link),
	KUNIT_CASE(identify_matches_ranges_with_their_bounds),
	KUNIT_CASE(only_a_node_without_any_node_id_says_so),
	KUNIT_CASE(only_a_waiting_unconfigured_node_joins_a_fastscan),
	KUNIT_CASE(a_fastscan_takes_the_parts_in_turn),
	KUNIT_CASE(a_whole_fastscan_finds_the_identity_and_selects_the_node),
	KUNIT_CASE(a_reset_ends_every_sequence),
	{}
};

static struct kunit_suite lss_suite = {
	.name = "canopen_lss",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = lss_cases,
};

kunit_test_suite(lss_suite);
