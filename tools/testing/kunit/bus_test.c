// SPDX-License-Identifier: GPL-2.0
/* A bus that is full, disturbed or off: the send queue and the controller's errors. */
#include "suite.h"

static void waiting_frames_leave_in_the_order_of_arbitration(struct kunit *t)
{
	/* The top 11 bits of these 29 are 185h, and then 184h. */
	SET(t, TPDO(2, 1), 0xa6140000);
	SET(t, TPDO(3, 1), 0xa613ffff);
	MAP_TPDO(t, 1, 255, MAP(BYTE, 8));
	MAP_TPDO(t, 2, 1, MAP(BYTE, 8));
	MAP_TPDO(t, 3, 1, MAP(BYTE, 8));
	MAP_TPDO(t, 4, 1, MAP(BYTE, 8));
	set_room(t, 0);
	receive(t, START ", 605#40 0060 00.., 705#R," SYNC);
	raise_error(t, 0x1000);
	set_room(t, 2);
	EXPECT_SENT(t, "085#0010 01.., 0613FFFF#00");
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, "185#00, 06140000#00, 485#00, 585#4F 0060 00 07.., 705#05");
}

static void a_newer_frame_replaces_an_unsent_one(struct kunit *t)
{
	unsigned int i;

	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	MAP_TPDO(t, 2, 255, MAP(BYTE, 8));
	SET(t, 0x101700, 100);
	receive(t, START);
	forget(t);
	set_room(t, 0);
	for (i = 1; i <= 100; i++) {
		write_value(t, BYTE, i);
		receive(t, SYNC);
		pass_time(t, MS(100));
	}
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, "185#64, 285#64, 705#05");
	EXPECT_COUNT(t, TX_DROPPED, 3 * 99);
}

static void old_samples_and_replies_never_leave(struct kunit *t)
{
	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	MAP_TPDO(t, 2, 253, MAP(BYTE, 8));
	enable_second_server(t);
	set_room(t, 0);
	receive(t, START "," SYNC ", 285#R, 605#40 0120 00.., 640#40 0820 00..");
	pass_time(t, SECONDS(10));
	set_room(t, RIG_UNLIMITED);
	EXPECT_QUIET(t);
}

static void leaving_operational_drops_unsent_tpdos(struct kunit *t)
{
	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	MAP_TPDO(t, 2, 255, MAP(BYTE, 8));
	set_room(t, 0);
	receive(t, START "," SYNC "," PRE_OPERATIONAL);
	set_room(t, RIG_UNLIMITED);
	EXPECT_QUIET(t);
}

static void a_reset_drops_every_unsent_frame(struct kunit *t)
{
	set_room(t, 0);
	raise_error(t, 0x1000);
	receive(t, "605#40 0060 00.., 705#R, 7E5#04 01, 7E5#5E," RESET_NODE);
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, BOOT_UP);
}

static void a_full_interface_is_tried_ever_less_often(struct kunit *t)
{
	struct rig *rig = rig_in(t);

	set_room(t, 0);
	receive(t, "705#R");
	pass_time(t, SECONDS(10));
	EXPECT(t, rig->wakeups < 200);

	/* Nothing tells the node that there is room again. */
	rig->room = RIG_UNLIMITED;
	pass_time(t, MS(64));
	EXPECT_SENT(t, "705#7F");
	EXPECT_EQ(t, co_next_deadline(&rig->node), CO_NEVER);

	set_room(t, 0);
	receive(t, "705#R");
	rig->room = RIG_UNLIMITED;
	EXPECT_AFTER(t, US(250), "705#FF");
}

static void block_segments_give_way_to_all_else(struct kunit *t)
{
	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	write_value(t, QWORD, 0x0807060504030201);
	EXPECT_ANSWER(t, START ", 605#A0 0820 00 7F..", "585#C2 0820 00 08..");
	DO(t, RIG_ROOM, .key = RIG_UNLIMITED, .flags = true);
	EXPECT_ANSWER(t, "605#A3..," SYNC ", 705#R", "185#00, 705#05");
	set_room(t, 0);
	receive(t, "705#R");
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, "705#85, 585#01 01020304050607, 585#82 08..");
}

static void block_uploads_take_turns(struct kunit *t)
{
	enable_second_server(t);
	receive(t, "605#A0 0820 00 7F.., 640#A0 0820 00 7F..");
	forget(t);
	set_room(t, 0);
	receive(t, "605#A3.., 640#A3..");
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, "585#01.., 5C0#01.., 585#82.., 5C0#82..");
}

static void a_burst_of_overruns_is_one_error(struct kunit *t)
{
	unsigned int i;

	DO(t, RIG_OVERRUN);
	EXPECT_SENT(t, "085#1081 11..");
	for (i = 1; i < 20; i++) {
		pass_time(t, MS(500));
		DO(t, RIG_OVERRUN);
	}
	EXPECT_VALUE(t, 0x100100, 0x11);
	EXPECT_AFTER(t, SECONDS(1), NO_ERROR);
	EXPECT_UPLOAD(t, 0x100300, 1);
	EXPECT_UPLOAD(t, 0x100301, 0x8110);
	EXPECT_COUNT(t, BUS_OVERRUNS, 20);

	DO(t, RIG_OVERRUN);
	EXPECT_SENT(t, "085#1081 11..");
	EXPECT_ANSWER(t, RESET_COMM, BOOT_UP);
	EXPECT_EQ(t, co_next_deadline(node_in(t)), CO_NEVER);
}

static void an_overrun_of_a_stopped_node_is_sent_later(struct kunit *t)
{
	receive(t, STOP);
	DO(t, RIG_OVERRUN);
	EXPECT_QUIET(t);
	EXPECT_ANSWER(t, PRE_OPERATIONAL, "085#1081 11..," NO_ERROR);
}

static void the_owner_can_say_when_to_try_again(struct kunit *t)
{
	struct rig *rig = rig_in(t);
	struct co_outcome outcome;

	rig->refusal = CO_NEVER;
	set_room(t, 0);
	receive(t, "705#R");
	co_leave(node_in(t), &outcome);
	EXPECT(t, outcome.waits_to_send);
	EXPECT_EQ(t, outcome.deadline, CO_NEVER);

	rig->refusal = rig->now + MS(7);
	set_room(t, 0);
	rig->room = RIG_UNLIMITED;
	EXPECT_AFTER(t, MS(7), "705#7F");
	co_leave(node_in(t), &outcome);
	EXPECT(t, !outcome.waits_to_send);
	EXPECT_COUNT(t, TX_DEFERRED, 1);
}

static void error_passive_lasts_until_it_is_left(struct kunit *t)
{
	set_bus(t, CANOPEN_BUS_WARNING);
	EXPECT_SENT(t, "");
	set_bus(t, CANOPEN_BUS_PASSIVE);
	set_bus(t, CANOPEN_BUS_PASSIVE);
	EXPECT_SENT(t, "085#2081 11..");
	EXPECT_ANSWER(t, RESET_NODE, BOOT_UP ", 085#2081 11..");
	set_bus(t, CANOPEN_BUS_WARNING);
	EXPECT_SENT(t, NO_ERROR);
}

static void recovery_from_bus_off_is_sent(struct kunit *t)
{
	SET(t, 0x101700, 100);
	receive(t, START);
	forget(t);
	watch(t, CANOPEN_EVENT_BUS);
	set_bus(t, CANOPEN_BUS_OFF);
	EXPECT_STATE(t, PRE_OPERATIONAL);
	EXPECT_AFTER(t, SECONDS(10), "");
	EXPECT_EQ(t, rig_in(t)->refused, 0);
	set_bus(t, CANOPEN_BUS_ACTIVE);
	EXPECT_SENT(t, "085#4081 11..," NO_ERROR ", 705#7F");
	EXPECT_EVENTS(t, "bus 3, bus 0");
	EXPECT_COUNT(t, BUS_OFFS, 1);
}

static void an_interface_that_was_down_is_no_error(struct kunit *t)
{
	set_bus(t, CANOPEN_BUS_DOWN);
	power(t, false);
	power(t, true);
	EXPECT_QUIET(t);
	set_bus(t, CANOPEN_BUS_ACTIVE);
	EXPECT_SENT(t, BOOT_UP);
}

static void troubles_while_the_node_is_off_are_not_sent_later(struct kunit *t)
{
	set_bus(t, CANOPEN_BUS_OFF);
	power(t, false);
	set_bus(t, CANOPEN_BUS_ACTIVE);
	set_bus(t, CANOPEN_BUS_OFF);
	DO(t, RIG_OVERRUN);
	power(t, true);
	set_bus(t, CANOPEN_BUS_ACTIVE);
	EXPECT_SENT(t, BOOT_UP);
}

static void recovery_is_sent_once(struct kunit *t)
{
	set_bus(t, CANOPEN_BUS_OFF);
	set_bus(t, CANOPEN_BUS_ACTIVE);
	forget(t);
	set_bus(t, CANOPEN_BUS_WARNING);
	EXPECT_SENT(t, "");
}

static void stopping_drops_unsent_replies_syncs_and_times(struct kunit *t)
{
	DO(t, RIG_UTC, .data = 1000000000000);
	SET(t, 0x101200, 0x40000100);
	SET(t, 0x100600, 1000000);
	SET(t, 0x100500, 0x40000080);
	set_room(t, 0);
	pass_time(t, SECONDS(1));
	receive(t, "605#40 0060 00..," STOP);
	set_room(t, RIG_UNLIMITED);
	EXPECT_QUIET(t);
}

static void a_clients_abort_drops_the_unsent_reply(struct kunit *t)
{
	set_room(t, 0);
	receive(t, "605#40 0820 00.., 605#80..");
	set_room(t, RIG_UNLIMITED);
	EXPECT_QUIET(t);
}

static void a_frame_that_left_ends_the_retries(struct kunit *t)
{
	set_room(t, 0);
	receive(t, "705#R");
	set_room(t, RIG_UNLIMITED);
	EXPECT_EQ(t, co_next_deadline(node_in(t)), CO_NEVER);
}

static struct kunit_case bus_cases[] = {
	KUNIT_CASE(waiting_frames_leave_in_the_order_of_arbitration),
	KUNIT_CASE(a_newer_frame_replaces_an_unsent_one),
	KUNIT_CASE(old_samples_and_replies_never_leave),
	KUNIT_CASE(leaving_operational_drops_unsent_tpdos),
	KUNIT_CASE(a_reset_drops_every_unsent_frame),
	KUNIT_CASE(a_full_interface_is_tried_ever_less_often),
	KUNIT_CASE(block_segments_give_way_to_all_else),
	KUNIT_CASE(block_uploads_take_turns),
	KUNIT_CASE(a_burst_of_overruns_is_one_error),
	KUNIT_CASE(an_overrun_of_a_stopped_node_is_sent_later),
	KUNIT_CASE(the_owner_can_say_when_to_try_again),
	KUNIT_CASE(error_passive_lasts_until_it_is_left),
	KUNIT_CASE(recovery_from_bus_off_is_sent),
	KUNIT_CASE(an_interface_that_was_down_is_no_error),
	KUNIT_CASE(troubles_while_the_node_is_off_are_not_sent_later),
	KUNIT_CASE(recovery_is_sent_once),
	KUNIT_CASE(stopping_drops_unsent_replies_syncs_and_times),
	KUNIT_CASE(a_clients_abort_drops_the_unsent_reply),
	KUNIT_CASE(a_frame_that_left_ends_the_retries),
	{}
};

static struct kunit_suite bus_suite = {
	.name = "canopen_bus",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = bus_cases,
};

kunit_test_suite(bus_suite);
