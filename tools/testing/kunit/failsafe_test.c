// SPDX-License-Identifier: GPL-2.0
/* The fail-safe when things go wrong together: late timers, a full interface, no application. */
#include "suite.h"

#define TRIPPED		"085#0061 01.."
#define WRITE_WORD	"605#2B 0220 00 3412.."
#define CONFIRMED	"585#60 0220 00.."
#define UNCLAIMED	0x08000020

static long arm(struct kunit *t, u32 timeout_us, u16 flags)
{
	return DO(t, RIG_WATCHDOG, APP, flags, 0, timeout_us);
}

static void require_application(struct kunit *t, bool required)
{
	DO(t, RIG_REQUIRE, .flags = required);
}

static void command(struct kunit *t, enum canopen_nmt_command nmt)
{
	EXPECT_EQ(t, DO(t, RIG_NMT, .key = nmt), 0);
}

static void a_late_event_timer_sends_nothing_after_the_deadline(struct kunit *t)
{
	MAP_TPDO(t, 1, 255, MAP(BYTE, 8));
	SET(t, TPDO(1, 5), 3);
	arm(t, 5000, 0);
	EXPECT_ANSWER(t, START, "185#00");
	DO(t, RIG_STALL, .data = MS(6));
	pass_time(t, 0);
	EXPECT_SENT(t, TRIPPED);
}

/* Either the timer that tries again comes first, or a visit that finds room. */
static void a_waiting_tpdo_does_not_leave_after_the_deadline(struct kunit *t)
{
	int by_timer;

	MAP_TPDO(t, 1, 255, MAP(BYTE, 8));
	for (by_timer = 0; by_timer < 2; by_timer++) {
		arm(t, 5000, 0);
		forget(t);
		set_room(t, 0);
		receive(t, START);
		DO(t, RIG_STALL, .data = MS(6));
		if (by_timer) {
			rig_in(t)->room = RIG_UNLIMITED;
			pass_time(t, 0);
		} else {
			set_room(t, RIG_UNLIMITED);
		}
		EXPECT_SENT(t, TRIPPED);
	}
}

static void the_reason_for_a_stop_outlasts_the_inhibit_time(struct kunit *t)
{
	SET(t, 0x101500, 1000);
	raise_error(t, 0x1000);
	raise_error(t, 0xff00);
	EXPECT_SENT(t, "085#0010 01..");
	arm(t, 1000, CANOPEN_WATCHDOG_STOP);
	pass_time(t, MS(1));
	EXPECT_STATE(t, STOPPED);
	EXPECT_AFTER(t, MS(99), TRIPPED);
	EXPECT_QUIET(t);
	EXPECT_ANSWER(t, PRE_OPERATIONAL, "085#00FF 01..");
	EXPECT_QUIET(t);
}

static void the_reason_for_a_stop_outlasts_a_full_interface(struct kunit *t)
{
	set_room(t, 0);
	raise_error(t, 0x1000);
	arm(t, 0, CANOPEN_WATCHDOG_STOP);
	DO(t, RIG_CLOSE, APP);
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, "085#0010 01..," TRIPPED);
}

static void a_lost_heartbeat_that_stops_the_node_is_reported_too(struct kunit *t)
{
	SET(t, 0x101500, 1000);
	SET(t, 0x102901, 2);
	SET(t, 0x101601, 0x0009000a);
	raise_error(t, 0x1000);
	EXPECT_SENT(t, "085#0010 01..");
	receive(t, "709#05");
	EXPECT_AFTER(t, MS(100), "085#3081 11 09..");
	EXPECT_STATE(t, STOPPED);
}

static void a_node_that_the_master_stopped_sends_no_emcy(struct kunit *t)
{
	receive(t, STOP);
	arm(t, 1000, CANOPEN_WATCHDOG_STOP);
	EXPECT_QUIET(t);
	EXPECT_ANSWER(t, PRE_OPERATIONAL, TRIPPED);
}

static void a_trip_ends_the_hold_on_the_boot_up_frame(struct kunit *t)
{
	DO(t, RIG_ROLES, APP, CANOPEN_ROLE_HOLD_BOOT);
	DO(t, RIG_ROLES, OTHER, CANOPEN_ROLE_HOLD_BOOT);
	arm(t, 5000, 0);
	receive(t, RESET_NODE);
	EXPECT_AFTER(t, MS(5), BOOT_UP "," TRIPPED);
	EXPECT_ANSWER(t, RESET_COMM, BOOT_UP "," TRIPPED);

	arm(t, 0, 0);
	EXPECT_SENT(t, NO_ERROR);
	EXPECT_ANSWER(t, RESET_NODE, "");
	DO(t, RIG_READY, APP);
	DO(t, RIG_READY, OTHER);
	EXPECT_SENT(t, BOOT_UP);
}

static void a_tripped_node_still_waits_for_its_stored_values(struct kunit *t)
{
	power(t, false);
	require_application(t, true);
	DO(t, RIG_ROLES, AGENT, CANOPEN_ROLE_AGENT);
	power(t, true);
	EXPECT_QUIET(t);
	DO(t, RIG_READY, AGENT);
	EXPECT_SENT(t, BOOT_UP "," TRIPPED);
}

static void a_required_application_must_come_and_stay(struct kunit *t)
{
	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	receive(t, START);
	require_application(t, true);
	require_application(t, true);
	EXPECT_SENT(t, TRIPPED);
	EXPECT_ANSWER(t, START "," SYNC, "");
	EXPECT_STATE(t, PRE_OPERATIONAL);

	arm(t, 0, 0);
	EXPECT_SENT(t, NO_ERROR);
	EXPECT_ANSWER(t, START "," SYNC, "185#00");
	arm(t, 0, CANOPEN_WATCHDOG_DISARM);
	EXPECT_SENT(t, TRIPPED);
	EXPECT_ANSWER(t, START "," SYNC, "");

	require_application(t, false);
	EXPECT_SENT(t, NO_ERROR);
	EXPECT_ANSWER(t, START "," SYNC, "185#00");
}

static void the_setting_leaves_an_armed_or_failed_watchdog_alone(struct kunit *t)
{
	arm(t, 0, 0);
	require_application(t, true);
	EXPECT_SENT(t, "");
	DO(t, RIG_CLOSE, APP);
	require_application(t, false);
	receive(t, START);
	EXPECT_SENT(t, TRIPPED);
	EXPECT_STATE(t, PRE_OPERATIONAL);
}

static void an_entry_may_be_refused_unless_it_is_claimed(struct kunit *t)
{
	u64 value;

	define(t, WORD, U16, RW | CANOPEN_ENTRY_NEEDS_CLAIM, 7);
	load(t);
	EXPECT_ABORT(t, WORD, 1, UNCLAIMED);
	EXPECT_EQ(t, block_download(t, WORD, 2), UNCLAIMED);
	EXPECT_EQ(t, upload(t, WORD, &value), UNCLAIMED);
	DO(t, RIG_CLAIM, APP, CANOPEN_CLAIM_UPLOAD, WORD);
	EXPECT_ABORT(t, WORD, 1, UNCLAIMED);

	DO(t, RIG_CLAIM, APP, CANOPEN_CLAIM_DOWNLOAD, WORD);
	EXPECT_UPLOAD(t, WORD, 7);
	receive(t, WRITE_WORD);
	reply(t, APP, 0);
	EXPECT_SENT(t, CONFIRMED);

	EXPECT_ANSWER(t, "605#21 0220 00 02..", CONFIRMED);
	DO(t, RIG_CLOSE, APP);
	EXPECT_ANSWER(t, "605#0B 7856..", "585#80 0220 00 20000008");
	EXPECT_VALUE(t, WORD, 0x1234);
}

static void a_confirmation_leaves_before_the_applications_reset(struct kunit *t)
{
	enable_second_server(t);
	DO(t, RIG_CLAIM, APP, CANOPEN_CLAIM_DOWNLOAD, WORD);
	set_room(t, 0);
	receive(t, WRITE_WORD ", 640#2F 0120 00 01..");
	reply(t, APP, 0);
	command(t, CANOPEN_NMT_RESET_COMMUNICATION);
	command(t, CANOPEN_NMT_RESET_NODE);
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, CONFIRMED ", 5C0#60 0120 00..," BOOT_UP);
}

static void a_confirmation_outlives_the_applications_stop(struct kunit *t)
{
	set_room(t, 0);
	receive(t, WRITE_WORD);
	command(t, CANOPEN_NMT_STOP);
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, CONFIRMED);
}

static void a_kept_confirmation_goes_when_the_master_has_moved_on(struct kunit *t)
{
	set_room(t, 0);
	receive(t, WRITE_WORD);
	command(t, CANOPEN_NMT_RESET_NODE);
	receive(t, RESET_NODE);
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, BOOT_UP);

	set_room(t, 0);
	receive(t, WRITE_WORD);
	command(t, CANOPEN_NMT_RESET_NODE);
	receive(t, "605#40 0060 00..");
	set_room(t, RIG_UNLIMITED);
	EXPECT_SENT(t, BOOT_UP ", 585#4F 0060 00 07..");
}

static struct kunit_case failsafe_cases[] = {
	KUNIT_CASE(a_late_event_timer_sends_nothing_after_the_deadline),
	KUNIT_CASE(a_waiting_tpdo_does_not_leave_after_the_deadline),
	KUNIT_CASE(the_reason_for_a_stop_outlasts_the_inhibit_time),
	KUNIT_CASE(the_reason_for_a_stop_outlasts_a_full_interface),
	KUNIT_CASE(a_lost_heartbeat_that_stops_the_node_is_reported_too),
	KUNIT_CASE(a_node_that_the_master_stopped_sends_no_emcy),
	KUNIT_CASE(a_trip_ends_the_hold_on_the_boot_up_frame),
	KUNIT_CASE(a_tripped_node_still_waits_for_its_stored_values),
	KUNIT_CASE(a_required_application_must_come_and_stay),
	KUNIT_CASE(the_setting_leaves_an_armed_or_failed_watchdog_alone),
	KUNIT_CASE(an_entry_may_be_refused_unless_it_is_claimed),
	KUNIT_CASE(a_confirmation_leaves_before_the_applications_reset),
	KUNIT_CASE(a_confirmation_outlives_the_applications_stop),
	KUNIT_CASE(a_kept_confirmation_goes_when_the_master_has_moved_on),
	{}
};

static struct kunit_suite failsafe_suite = {
	.name = "canopen_failsafe",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = failsafe_cases,
};

kunit_test_suite(failsafe_suite);
