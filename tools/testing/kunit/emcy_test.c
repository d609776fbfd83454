// SPDX-License-Identifier: GPL-2.0
/* EMCY, the error register and the history. */
#include "suite.h"

static void an_emcy_carries_code_register_and_data(struct kunit *t)
{
	DO(t, RIG_RAISE, .key = 0xff42, .flags = 0x80, .data = 0x0504030201);
	EXPECT_SENT(t, "085#42FF 81 0102030405");
	EXPECT_UPLOAD(t, 0x100100, 0x81);
	EXPECT_COUNT(t, EMCYS, 1);
}

static void bit_31_silences_emcy_but_not_the_register(struct kunit *t)
{
	EXPECT_ABORT(t, 0x101400, 0x40000085, 0x06090030);
	SET(t, 0x101400, INVALID | 0x85);
	raise_error(t, 0x2310);
	EXPECT_QUIET(t);
	EXPECT_UPLOAD(t, 0x100100, 0x03);
	EXPECT_UPLOAD(t, 0x100301, 0x2310);
}

static void frames_wait_out_the_inhibit_time_in_order(struct kunit *t)
{
	SET(t, 0x101500, 25);
	raise_error(t, 0x3000);
	raise_error(t, 0x2000);
	clear_error(t, 0x3000);
	EXPECT_SENT(t, "085#0030 05..");
	EXPECT_AFTER(t, US(2500), "085#0020 07..");
	EXPECT_AFTER(t, US(2500), "085#0000 03..");
	EXPECT_QUIET(t);
}

static void the_inhibit_time_counts_from_when_a_frame_left(struct kunit *t)
{
	SET(t, 0x101500, 100);
	set_room(t, 0);
	raise_error(t, 0x1000);
	raise_error(t, 0x5000);
	pass_time(t, MS(50));
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, "085#0010 01..");
	EXPECT_AFTER(t, MS(10), "085#0050 01..");
}

static void the_register_follows_the_class_of_the_code(struct kunit *t)
{
	static const u16 classes[][2] = {
		{ 0x1000, 0x01 }, { 0x2000, 0x03 }, { 0x2fff, 0x03 }, { 0x3100, 0x05 },
		{ 0x4210, 0x09 }, { 0x5000, 0x01 }, { 0x8000, 0x01 }, { 0x8100, 0x11 },
		{ 0x82ff, 0x11 }, { 0x8611, 0x01 }, { 0xff00, 0x01 },
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(classes); i++) {
		raise_error(t, classes[i][0]);
		EXPECT_VALUE(t, 0x100100, classes[i][1]);
		clear_error(t, classes[i][0]);
		EXPECT_VALUE(t, 0x100100, 0);
	}
	DO(t, RIG_RAISE, .key = 0x8611, .flags = 0xa0);
	EXPECT_VALUE(t, 0x100100, 0xa1);
}

static void an_error_is_sent_when_it_begins_and_when_it_ends(struct kunit *t)
{
	raise_error(t, 0x2000);
	raise_error(t, 0x2000);
	raise_error(t, 0x4000);
	EXPECT_SENT(t, "085#0020 03.., 085#0040 0B..");
	EXPECT_QUIET(t);
	clear_error(t, 0x2000);
	clear_error(t, 0x2000);
	clear_error(t, 0x4000);
	EXPECT_SENT(t, "085#0000 09..," NO_ERROR);
}

static void a_register_bit_clears_with_its_last_cause(struct kunit *t)
{
	SET(t, 0x102901, 1);
	SET(t, 0x101601, 0x00090064);
	SET(t, 0x101602, 0x000a00c8);
	MAP_RPDO(t, 1, 255, MAP(WORD, 16));
	MAP_RPDO(t, 2, 255, MAP(WORD, 16));
	EXPECT_ANSWER(t, START ", 205#00, 305#00", "085#1082 11 01.., 085#1082 11 02..");
	receive(t, "709#05, 70A#05");
	EXPECT_AFTER(t, MS(100), "085#3081 11 09..");
	EXPECT_AFTER(t, MS(100), "085#3081 11 0A..");
	EXPECT_ANSWER(t, "709#05", "085#0000 11..");
	EXPECT_ANSWER(t, "205#0000", "085#0000 11..");
	EXPECT_ANSWER(t, "70A#05", "085#0000 11..");
	EXPECT_ANSWER(t, "305#0000", NO_ERROR);
}

static void the_history_keeps_the_newest_errors(struct kunit *t)
{
	u64 value;
	u16 code;

	EXPECT_EQ(t, upload(t, 0x100301, &value), 0x08000024);
	raise_error(t, 0x1001);
	clear_error(t, 0x1001);
	EXPECT_UPLOAD(t, 0x100300, 1);
	EXPECT_UPLOAD(t, 0x100301, 0x1001);
	EXPECT_EQ(t, upload(t, 0x100302, &value), 0x08000024);

	for (code = 0x1002; code <= 0x1005; code++)
		raise_error(t, code);
	EXPECT_UPLOAD(t, 0x100300, 4);
	EXPECT_UPLOAD(t, 0x100301, 0x1005);
	EXPECT_UPLOAD(t, 0x100304, 0x1002);
}

static void emptying_the_history_leaves_errors_active(struct kunit *t)
{
	u64 value;

	raise_error(t, 0x2000);
	forget(t);
	EXPECT_ABORT(t, 0x100300, 1, 0x06090030);
	SET(t, 0x100300, 0);
	EXPECT_UPLOAD(t, 0x100300, 0);
	EXPECT_EQ(t, upload(t, 0x100301, &value), 0x08000024);
	EXPECT_UPLOAD(t, 0x100100, 0x03);
	EXPECT_SENT(t, "");
}

static void errors_need_neither_register_nor_history(struct kunit *t)
{
	DO(t, RIG_OMIT, .key = 0x100100, .number = 0x100300);
	load(t);
	raise_error(t, 0x2000);
	EXPECT_SENT(t, "085#0020 03..");
	omit(t, 0x1003);
	define(t, 0x100300, U8, RW, 0);
	load(t);
	raise_error(t, 0x2000);
	EXPECT_UPLOAD(t, 0x100300, 0);
}

static void nobody_writes_the_register_or_the_history(struct kunit *t)
{
	stage(t, 0x100100, 1, 0);
	EXPECT_EQ(t, commit(t), 0x06010002);
	stage(t, 0x100301, 1, 0);
	EXPECT_EQ(t, commit(t), 0x06010002);
}

static void stopped_holds_back_errors_that_are_still_active(struct kunit *t)
{
	receive(t, STOP);
	raise_error(t, 0x2000);
	raise_error(t, 0x3000);
	clear_error(t, 0x2000);
	EXPECT_QUIET(t);
	EXPECT_VALUE(t, 0x100100, 0x05);
	EXPECT_VALUE(t, 0x100300, 2);
	EXPECT_ANSWER(t, PRE_OPERATIONAL, "085#0030 05..");
	EXPECT_ANSWER(t, STOP "," START, "");
}

static void an_error_that_ended_in_stopped_is_ended_on_the_bus(struct kunit *t)
{
	raise_error(t, 0x2000);
	forget(t);
	receive(t, STOP);
	clear_error(t, 0x2000);
	EXPECT_ANSWER(t, START, NO_ERROR);
}

static void inhibited_frames_outlast_stopped(struct kunit *t)
{
	SET(t, 0x101500, 10);
	raise_error(t, 0x2000);
	clear_error(t, 0x2000);
	raise_error(t, 0x3000);
	forget(t);
	receive(t, STOP);
	EXPECT_QUIET(t);
	EXPECT_ANSWER(t, START, "085#0000 05..");
	EXPECT_AFTER(t, MS(1), "085#0030 05..");
	EXPECT_QUIET(t);
}

static void protocol_errors_leave_the_state_alone(struct kunit *t)
{
	SET(t, 0x102901, 2);
	MAP_RPDO(t, 1, 255, MAP(WORD, 16));
	SET(t, RPDO(1, 5), 10);
	set_valid(t, RPDO(2, 1), false);
	SET(t, RPDO_MAP(2, 0), 0xff);
	set_valid(t, RPDO(2, 1), true);
	EXPECT_ANSWER(t, START ", 205#00", "085#1082 11 01..");
	EXPECT_ANSWER(t, "205#000000", "085#2082 11 01..");
	EXPECT_ANSWER(t, "305#85 0030 00..", "085#3082 11 02..");
	EXPECT_ANSWER(t, "080#01", "085#4082 11..");
	EXPECT_AFTER(t, MS(10), "085#5082 11 01..");
	EXPECT_STATE(t, OPERATIONAL);
}

static void fill_the_queue(struct kunit *t)
{
	unsigned int i;

	set_room(t, 0);
	for (i = 0; i < CO_EMCY_QUEUE; i++) {
		raise_error(t, 0x1000);
		clear_error(t, 0x1000);
	}
}

static u64 last_emcy(struct kunit *t)
{
	u64 data = U64_MAX;

	set_room(t, RIG_UNLIMITED);
	EXPECT(t, rig_in(t)->frame_count <= CO_EMCY_QUEUE + 3);
	take_frame(t, 0x85, &data);
	forget(t);
	return data;
}

static void after_a_flood_the_last_frame_tells_the_truth(struct kunit *t)
{
	fill_the_queue(t);
	EXPECT_EQ(t, last_emcy(t), 0);
	fill_the_queue(t);
	raise_error(t, 0x2000);
	EXPECT_EQ(t, last_emcy(t), 0x032000);
}

static void an_error_that_changed_its_code_in_a_flood_still_ends(struct kunit *t)
{
	unsigned int i;

	MAP_RPDO(t, 1, 255, MAP(WORD, 16));
	receive(t, START);
	set_room(t, 0);
	for (i = 0; i < CO_EMCY_QUEUE; i++)
		receive(t, "205#00, 205#000000");
	receive(t, "205#0000");
	EXPECT_EQ(t, last_emcy(t), 0);
}

static void switching_emcy_off_drops_what_waits(struct kunit *t)
{
	set_room(t, 0);
	DO(t, RIG_OVERRUN);
	raise_error(t, 0x2000);
	write_value(t, 0x101400, INVALID | 0x85);
	set_room(t, RIG_UNLIMITED);
	EXPECT_QUIET(t);
	EXPECT_VALUE(t, 0x100100, 0x03);
}

static void the_application_has_32_errors(struct kunit *t)
{
	u16 i;

	for (i = 0; i < 32; i++)
		EXPECT_EQ(t, raise_error(t, 0x1000 + i), 0);
	EXPECT_EQ(t, raise_error(t, 0x2000), -ENOSPC);
	EXPECT_EQ(t, raise_error(t, 0x101f), 0);
	EXPECT_COUNT(t, EMCYS, 32);
	clear_error(t, 0);
	EXPECT_COUNT(t, EMCYS, 64);
	EXPECT_VALUE(t, 0x100100, 0);
}

static void application_errors_end_only_with_a_reset_of_the_node(struct kunit *t)
{
	raise_error(t, 0x2000);
	forget(t);
	EXPECT_ANSWER(t, RESET_COMM, BOOT_UP ", 085#0020 03..");
	EXPECT_UPLOAD(t, 0x100301, 0x2000);
	EXPECT_ANSWER(t, RESET_NODE, BOOT_UP);
	EXPECT_UPLOAD(t, 0x100100, 0);
	EXPECT_UPLOAD(t, 0x100300, 0);
}

static void errors_are_events(struct kunit *t)
{
	watch(t, CANOPEN_EVENT_ERROR);
	DO(t, RIG_RAISE, .key = 0x2310, .data = 0xab);
	clear_error(t, 0x2310);
	EXPECT_EVENTS(t, "error +2310 node 5 03 AB00000000, error -2310 node 5 00 AB00000000");
}

static void the_register_can_be_sent_in_a_tpdo(struct kunit *t)
{
	MAP_TPDO(t, 1, 255, MAP(0x100100, 8));
	EXPECT_ANSWER(t, START, "185#00");
	raise_error(t, 0x2000);
	EXPECT_SENT(t, "085#0020 03.., 185#03");
}

static void emcys_of_listed_nodes_are_events(struct kunit *t)
{
	SET(t, 0x102802, 0x82);
	receive(t, "082#1023 03 0102030405");
	watch(t, CANOPEN_EVENT_EMCY);
	receive(t, "081#1023 03.., 082#1023 03 0102030405, 082#0000 00, 082#1023");
	EXPECT_EVENTS(t, "emcy +2310 node 2 03 0102030405, emcy -0000 node 2 00 0000000000");
	receive(t, STOP ", 082#1023 03..," START);
	set_valid(t, 0x102802, false);
	receive(t, "082#1023 03..");
	EXPECT_EVENTS(t, "");
}

static void more_errors_than_the_queue_holds_are_all_sent_in_the_end(struct kunit *t)
{
	u32 node_id;

	for (node_id = 1; node_id <= 100; node_id++)
		define(t, 0x101600 + node_id, U32, RW, node_id << 16 | 10);
	load(t);
	receive(t, STOP);
	for (node_id = 1; node_id <= 100; node_id++)
		receive_bits(t, 0x700 + node_id, 1, 5);
	pass_time(t, MS(10));
	receive(t, START);
	EXPECT_EQ(t, rig_in(t)->frame_count, 100);
	for (node_id = 1; node_id <= 100; node_id++)
		EXPECT_EQ(t, rig_in(t)->frames[node_id - 1].data[3], node_id);
}

static void an_end_that_was_owed_is_sent_once(struct kunit *t)
{
	raise_error(t, 0x2000);
	receive(t, STOP);
	clear_error(t, 0x2000);
	receive(t, START);
	forget(t);
	EXPECT_ANSWER(t, STOP "," START, "");
}

static void a_reset_owes_no_end_and_no_inhibit_time(struct kunit *t)
{
	define(t, 0x101500, U16, RW, 1000);
	define(t, 0x101601, U32, RW, 0x00090001);
	load(t);
	receive(t, "709#05");
	EXPECT_AFTER(t, MS(1), "085#3081 11 09..");
	EXPECT_ANSWER(t, RESET_COMM, BOOT_UP);
	raise_error(t, 0x2000);
	EXPECT_SENT(t, "085#0020 03..");
}

static void register_and_history_tell_the_truth_whatever_their_defaults(struct kunit *t)
{
	define(t, 0x100100, U8, RO, 0xff);
	define(t, 0x100300, U8, RW, 4);
	load(t);
	EXPECT_UPLOAD(t, 0x100100, 0);
	EXPECT_UPLOAD(t, 0x100300, 0);
	raise_error(t, 0x2000);
	receive(t, RESET_COMM);
	EXPECT_UPLOAD(t, 0x100100, 0x03);
	SET(t, 0x100300, 0);
	EXPECT_VALUE(t, 0x100301, 0);
}

static void a_momentary_error_ends_while_emcy_is_off(struct kunit *t)
{
	SET(t, 0x101400, INVALID | 0x85);
	DO(t, RIG_OVERRUN);
	pass_time(t, SECONDS(1));
	EXPECT_UPLOAD(t, 0x100100, 0);
	EXPECT_UPLOAD(t, 0x100301, 0x8110);
}

static void a_shorter_inhibit_time_frees_what_waits(struct kunit *t)
{
	SET(t, 0x101500, 1000);
	raise_error(t, 0x2000);
	clear_error(t, 0x2000);
	SET(t, 0x101500, 0);
	EXPECT_SENT(t, "085#0020 03..," NO_ERROR);
}

static void an_emcy_consumer_works_from_its_default(struct kunit *t)
{
	define(t, 0x102801, U32, RW, 0x81);
	load(t);
	watch(t, CANOPEN_EVENT_EMCY);
	receive(t, "081#0010 01..");
	EXPECT_EVENTS(t, "emcy +1000 node 1 01 0000000000");
}

static struct kunit_case emcy_cases[] = {
	KUNIT_CASE(an_emcy_carries_code_register_and_data),
	KUNIT_CASE(bit_31_silences_emcy_but_not_the_register),
	KUNIT_CASE(frames_wait_out_the_inhibit_time_in_order),
	KUNIT_CASE(the_inhibit_time_counts_from_when_a_frame_left),
	KUNIT_CASE(the_register_follows_the_class_of_the_code),
	KUNIT_CASE(an_error_is_sent_when_it_begins_and_when_it_ends),
	KUNIT_CASE(a_register_bit_clears_with_its_last_cause),
	KUNIT_CASE(the_history_keeps_the_newest_errors),
	KUNIT_CASE(emptying_the_history_leaves_errors_active),
	KUNIT_CASE(errors_need_neither_register_nor_history),
	KUNIT_CASE(nobody_writes_the_register_or_the_history),
	KUNIT_CASE(stopped_holds_back_errors_that_are_still_active),
	KUNIT_CASE(an_error_that_ended_in_stopped_is_ended_on_the_bus),
	KUNIT_CASE(inhibited_frames_outlast_stopped),
	KUNIT_CASE(protocol_errors_leave_the_state_alone),
	KUNIT_CASE(after_a_flood_the_last_frame_tells_the_truth),
	KUNIT_CASE(an_error_that_changed_its_code_in_a_flood_still_ends),
	KUNIT_CASE(switching_emcy_off_drops_what_waits),
	KUNIT_CASE(the_application_has_32_errors),
	KUNIT_CASE(application_errors_end_only_with_a_reset_of_the_node),
	KUNIT_CASE(errors_are_events),
	KUNIT_CASE(the_register_can_be_sent_in_a_tpdo),
	KUNIT_CASE(emcys_of_listed_nodes_are_events),
	KUNIT_CASE(more_errors_than_the_queue_holds_are_all_sent_in_the_end),
	KUNIT_CASE(an_end_that_was_owed_is_sent_once),
	KUNIT_CASE(a_reset_owes_no_end_and_no_inhibit_time),
	KUNIT_CASE(register_and_history_tell_the_truth_whatever_their_defaults),
	KUNIT_CASE(a_momentary_error_ends_while_emcy_is_off),
	KUNIT_CASE(a_shorter_inhibit_time_frees_what_waits),
	KUNIT_CASE(an_emcy_consumer_works_from_its_default),
	{}
};

static struct kunit_suite emcy_suite = {
	.name = "canopen_emcy",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = emcy_cases,
};

kunit_test_suite(emcy_suite);
