// SPDX-License-Identifier: GPL-2.0
/* Saving and restoring, and what a reset loads. */
#include "suite.h"

#define SAVE		"605#23 1010 01 73617665"
#define SAVED		"585#60 1010 01.."
#define SAVE_FAILED	"585#80 1010 01 00000606"
#define SAVE_SIGNATURE	0x65766173
#define LOAD_SIGNATURE	0x64616f6c

static void reading_gives_the_capability(struct kunit *t)
{
	define(t, 0x101002, U32, RW, 3);
	define(t, 0x101003, U32, RW, SAVE_SIGNATURE);
	define(t, 0x101102, U32, RW, 3);
	define(t, 0x101103, U32, RW, LOAD_SIGNATURE);
	load(t);
	EXPECT_UPLOAD(t, 0x101001, 0);
	EXPECT_UPLOAD(t, 0x101003, 0);
	EXPECT_UPLOAD(t, 0x101103, 0);

	attach_agent(t);
	receive(t, SAVE);
	reply(t, AGENT, 0);
	EXPECT_UPLOAD(t, 0x101000, 3);
	EXPECT_UPLOAD(t, 0x101001, 1);
	EXPECT_UPLOAD(t, 0x101002, 3);
	EXPECT_UPLOAD(t, 0x101003, 1);
	EXPECT_UPLOAD(t, 0x101102, 1);
}

static void the_agent_hears_which_group_is_meant(struct kunit *t)
{
	attach_agent(t);
	receive(t, "605#23 1010 02 73617665, 605#23 1110 03 6C6F6164");
	EXPECT_EVENTS(t, "save 1010:02=65766173/4 to 3, restore 1011:03=64616F6C/4 to 3");
}

static void a_save_is_confirmed_only_when_done(struct kunit *t)
{
	attach_agent(t);
	MAP_TPDO(t, 1, 1, MAP(BYTE, 8));
	EXPECT_ANSWER(t, SAVE, "");
	EXPECT_AFTER(t, SECONDS(5), "");
	EXPECT_ANSWER(t, START "," SYNC ", 705#R", "185#00, 705#05");
	EXPECT_EQ(t, reply(t, APP, 0), -ESTALE);
	EXPECT_EQ(t, reply(t, AGENT, 0), 0);
	EXPECT_SENT(t, SAVED);
}

static void a_wrong_signature_is_aborted(struct kunit *t)
{
	attach_agent(t);
	EXPECT_ABORT(t, 0x101001, LOAD_SIGNATURE, 0x08000020);
	EXPECT_ABORT(t, 0x101101, SAVE_SIGNATURE, 0x08000020);
	EXPECT_ABORT(t, 0x101001, 1, 0x08000020);
	EXPECT_EVENTS(t, "");
}

static void a_save_that_fails_is_a_hardware_fault(struct kunit *t)
{
	EXPECT_ANSWER(t, SAVE, SAVE_FAILED);
	attach_agent(t);
	receive(t, SAVE);
	reply(t, AGENT, 0x06060000);
	EXPECT_SENT(t, SAVE_FAILED);
	receive(t, SAVE);
	EXPECT_AFTER(t, SECONDS(30), SAVE_FAILED);
	receive(t, SAVE);
	DO(t, RIG_CLOSE, AGENT);
	EXPECT_SENT(t, SAVE_FAILED);
}

static void a_restore_takes_effect_at_the_reset(struct kunit *t)
{
	attach_agent(t);
	store_value(t, 0x100c00, 9, 0);
	store_value(t, PARAMETER, 9, 0);
	EXPECT_ANSWER(t, RESET_NODE ", 605#23 1110 01 6C6F6164", BOOT_UP);
	EXPECT_EQ(t, store_value(t, 0x100c00, 0, CANOPEN_VALUE_FORGET), 0);
	EXPECT_EQ(t, store_value(t, PARAMETER, 0, CANOPEN_VALUE_FORGET), 0);
	reply(t, AGENT, 0);
	EXPECT_SENT(t, "585#60 1110 01..");
	EXPECT_VALUE(t, 0x100c00, 9);
	receive(t, RESET_COMM);
	EXPECT_VALUE(t, 0x100c00, 0);
	EXPECT_VALUE(t, PARAMETER, 9);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, PARAMETER, 7);
}

static void stamp_and_save(struct kunit *t)
{
	SET(t, 0x102001, 15000);
	SET(t, PARAMETER, value_of(t, PARAMETER) + 1);
	SET(t, 0x102002, 1234);
	receive(t, SAVE);
	store_value(t, 0x102001, 15000, 0);
	store_value(t, 0x102002, 1234, 0);
	reply(t, AGENT, 0);
	EXPECT_SENT(t, SAVED);
}

static void a_change_after_a_save_zeroes_the_stamp(struct kunit *t)
{
	attach_agent(t);
	stamp_and_save(t);
	EXPECT_UPLOAD(t, 0x102001, 15000);
	SET(t, 0x100c00, 1);
	EXPECT_UPLOAD(t, 0x102001, 0);
	EXPECT_UPLOAD(t, 0x102002, 0);

	receive(t, RESET_NODE);
	EXPECT_UPLOAD(t, 0x102002, 1234);
	SET(t, PARAMETER, 99);
	EXPECT_UPLOAD(t, 0x102002, 0);
}

static void what_is_no_configuration_leaves_the_stamp(struct kunit *t)
{
	attach_agent(t);
	store_value(t, WORD, 0, 0);
	stamp_and_save(t);
	raise_error(t, 0x1000);
	SET(t, 0x100300, 0);
	SET(t, BYTE, 1);
	SET(t, 0x100c00, 0);
	write_value(t, SENSOR, 1);
	EXPECT_UPLOAD(t, 0x102001, 15000);
	SET(t, WORD, 1);
	EXPECT_UPLOAD(t, 0x102001, 0);
}

static void stored_values_pass_the_checks_of_a_download(struct kunit *t)
{
	EXPECT_EQ(t, store_value(t, PERCENT, 101, 0), 0x06090031);
	EXPECT_EQ(t, store_value(t, SENSOR, 1, 0), 0x06010002);
	EXPECT_EQ(t, store_value(t, 0x101001, SAVE_SIGNATURE, 0), 0x06010002);
	EXPECT_EQ(t, store_value(t, 0x100300, 0, 0), 0x06010002);
	EXPECT_EQ(t, store_value(t, TPDO(1, 1), 0x701, 0), 0x06090030);
	EXPECT_EQ(t, store_value(t, TPDO(1, 2), 241, 0), 0x06090030);
	EXPECT_EQ(t, store_value(t, TPDO_MAP(1, 1), MAP(PARAMETER, 8), 0), 0x06040041);
	EXPECT_EQ(t, store_value(t, BYTE, 1, CANOPEN_VALUE_NODE_ID), 0x06090030);
	DO(t, RIG_STAGE, .key = BYTE, .flags = CANOPEN_VALUE_STORED | CANOPEN_VALUE_FORGET,
	   .number = 1);
	EXPECT_EQ(t, DO(t, RIG_COMMIT, AGENT), 0x06070012);
	DO(t, RIG_STAGE, .key = 0x101400, .flags = CANOPEN_VALUE_STORED | CANOPEN_VALUE_NODE_ID,
	   .number = 9);
	EXPECT_EQ(t, DO(t, RIG_COMMIT, AGENT), 0x06070012);
}

static void running_services_do_not_stand_in_the_way_of_stored_values(struct kunit *t)
{
	static const u32 values[][2] = {
		{ 0x100500, 0x40000090 }, { 0x100600, 5000 }, { 0x101200, 0x80000190 },
		{ 0x101400, 0x99 }, { 0x101602, 0x00090064 }, { 0x101900, 9 }, { 0x120101, 0x641 },
		{ TPDO(1, 1), 0x199 }, { TPDO(1, 2), 1 }, { TPDO(1, 3), 5 }, { TPDO(1, 6), 1 },
		{ TPDO_MAP(1, 1), MAP(WORD, 16) }, { TPDO_MAP(1, 0), 1 }, { 0x1f8000, 0 },
	};
	unsigned int i;

	define(t, 0x1f8000, U32, RW, 4);
	load(t);
	MAP_TPDO(t, 1, 255, MAP(BYTE, 8));
	enable_second_server(t);
	SET(t, 0x100600, 1000);
	SET(t, 0x101601, 0x00090064);
	for (i = 0; i < ARRAY_SIZE(values); i++)
		EXPECT_EQ(t, store_value(t, values[i][0], values[i][1], 0), 0);
	EXPECT_ANSWER(t, START, "185#00");
	EXPECT_ANSWER(t, RESET_COMM, BOOT_UP);
	EXPECT_AFTER(t, MS(5), "090#01, 199#0000");
}

static void a_refused_batch_stores_nothing(struct kunit *t)
{
	store_value(t, BYTE, 1, 0);
	stage(t, BYTE, 2, CANOPEN_VALUE_STORED);
	stage(t, PARAMETER, 2, CANOPEN_VALUE_STORED);
	DO(t, RIG_STAGE, .key = 0x300000, .flags = CANOPEN_VALUE_STORED, .number = 1);
	EXPECT_EQ(t, DO(t, RIG_COMMIT, AGENT), 0x06020000);
	EXPECT_EQ(t, rig_in(t)->failed_record, 2);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, BYTE, 1);
	EXPECT_VALUE(t, PARAMETER, 7);
}

static void boot_up_waits_for_the_agents_values(struct kunit *t)
{
	power(t, false);
	EXPECT_EQ(t, DO(t, RIG_ROLES, AGENT, CANOPEN_ROLE_AGENT), 0);
	EXPECT_EQ(t, DO(t, RIG_ROLES, APP, CANOPEN_ROLE_AGENT), -EBUSY);
	write_value(t, PARAMETER, 1);
	power(t, true);
	store_value(t, 0x101700, 100, 0);
	DO(t, RIG_STAGE, .key = TEXT, .flags = CANOPEN_VALUE_STORED, .number = 12, .data = 0x41);
	DO(t, RIG_COMMIT, AGENT);
	EXPECT_QUIET(t);
	DO(t, RIG_READY, AGENT);
	EXPECT_SENT(t, BOOT_UP);
	EXPECT_AFTER(t, MS(100), "705#7F");
	EXPECT_EQ(t, size_of(t, TEXT), 12);
	EXPECT_ANSWER(t, RESET_NODE, BOOT_UP);

	load(t);
	EXPECT_STATE(t, INITIALISING);
}

static void values_written_while_off_survive_power_on_but_no_reset(struct kunit *t)
{
	write_value(t, BYTE, 1);
	power(t, false);
	write_value(t, PARAMETER, 2);
	store_value(t, PARAMETER, 3, 0);
	power(t, true);
	EXPECT_VALUE(t, BYTE, 0);
	EXPECT_VALUE(t, PARAMETER, 2);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, PARAMETER, 3);
}

static void values_written_while_off_outlast_a_late_agent(struct kunit *t)
{
	power(t, false);
	write_value(t, PARAMETER, 2);
	DO(t, RIG_ROLES, AGENT, CANOPEN_ROLE_AGENT);
	power(t, true);
	store_value(t, PARAMETER, 3, 0);
	DO(t, RIG_READY, AGENT);
	EXPECT_VALUE(t, PARAMETER, 2);
	power(t, false);
	power(t, true);
	EXPECT_VALUE(t, PARAMETER, 3);
}

static void an_identity_that_the_application_wrote_survives_resets(struct kunit *t)
{
	define(t, 0x101803, U32, RW, 3);
	load(t);
	write_value(t, 0x100000, 0x191);
	write_value(t, 0x100800, 0x414243);
	write_value(t, 0x101803, 33);
	write_value(t, 0x101804, 44);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, 0x100000, 0x191);
	EXPECT_VALUE(t, 0x100800, 0x414243);
	EXPECT_VALUE(t, 0x101803, 3);
	EXPECT_VALUE(t, 0x101804, 44);
}

static void an_application_saves_through_the_agent(struct kunit *t)
{
	stage(t, 0x101001, SAVE_SIGNATURE, 0);
	EXPECT_EQ(t, commit(t), 0x06060000);
	attach_agent(t);
	SET(t, 0x102001, 15000);
	watch(t, CANOPEN_EVENT_WRITE);
	watch(t, CANOPEN_EVENT_ABORT);
	write_value(t, 0x101002, SAVE_SIGNATURE);
	write_value(t, 0x101101, LOAD_SIGNATURE);
	EXPECT_EVENTS(t, "save 1010:02=0/0 to 3, restore 1011:01=0/0 to 3");
	EXPECT_EQ(t, reply(t, APP, 0), -ESTALE);
	EXPECT_EQ(t, reply(t, AGENT, 0x06060000), 0);
	EXPECT_EQ(t, reply(t, AGENT, 0), -ESTALE);
	EXPECT_EQ(t, DO(t, RIG_REPLY, AGENT, .number = 1), 0);
	EXPECT_EVENTS(t, "abort 1011:01=6060000/0, app 1010:02=0/0");
	SET(t, PARAMETER, 1);
	EXPECT_VALUE(t, 0x102001, 0);
}

static void an_application_hears_that_the_agent_left_its_save_undone(struct kunit *t)
{
	attach_agent(t);
	write_value(t, 0x101001, SAVE_SIGNATURE);
	forget(t);
	watch(t, CANOPEN_EVENT_ABORT);
	DO(t, RIG_CLOSE, AGENT);
	EXPECT_EVENTS(t, "abort 1010:01=6060000/0");
	attach_agent(t);
	EXPECT_EQ(t, reply(t, AGENT, 0), -ESTALE);
}

static void a_refused_batch_asks_for_no_save(struct kunit *t)
{
	attach_agent(t);
	stage(t, 0x101001, SAVE_SIGNATURE, 0);
	stage(t, PERCENT, 101, 0);
	EXPECT_EQ(t, commit(t), 0x06090031);
	EXPECT_EVENTS(t, "");
	EXPECT_VALUE(t, 0x101001, 0);
}

static void an_application_says_whether_the_device_stores_by_itself(struct kunit *t)
{
	attach_agent(t);
	write_value(t, 0x101001, 3);
	EXPECT_UPLOAD(t, 0x101001, 3);
	write_value(t, 0x101001, 1);
	EXPECT_UPLOAD(t, 0x101001, 1);
	stage(t, 0x101001, 4, 0);
	EXPECT_EQ(t, commit(t), 0x08000020);
	stage(t, 0x101101, 1, 0);
	EXPECT_EQ(t, commit(t), 0x08000020);
	EXPECT_EVENTS(t, "");
}

static void an_application_that_claims_the_command_needs_no_agent(struct kunit *t)
{
	DO(t, RIG_CLAIM, APP, CANOPEN_CLAIM_DOWNLOAD, 0x101001);
	EXPECT_ANSWER(t, SAVE, "");
	EXPECT_EVENTS(t, "download 1010:01=65766173/4 to 1");
	reply(t, APP, 0);
	EXPECT_SENT(t, SAVED);
	EXPECT_VALUE(t, 0x101001, 0);

	watch(t, CANOPEN_EVENT_ABORT);
	write_value(t, 0x101001, SAVE_SIGNATURE);
	EXPECT_EVENTS(t, "abort 1010:01=6060000/0");
}

static void an_agent_that_left_is_asked_nothing(struct kunit *t)
{
	attach_agent(t);
	DO(t, RIG_CLOSE, AGENT);
	EXPECT_ANSWER(t, SAVE, SAVE_FAILED);
	EXPECT_EQ(t, DO(t, RIG_ROLES, OTHER, CANOPEN_ROLE_AGENT), 0);
}

static void the_stamp_is_zeroed_once_and_the_next_one_stays(struct kunit *t)
{
	SET(t, PARAMETER, 1);
	SET(t, 0x102001, 15000);
	SET(t, PARAMETER, 2);
	EXPECT_UPLOAD(t, 0x102001, 15000);
}

static void a_long_identity_can_be_written_again(struct kunit *t)
{
	EXPECT_EQ(t, write_pattern(t, 0x100800, 100), 0);
	EXPECT_EQ(t, write_pattern(t, 0x100800, 50), 0);
	receive(t, RESET_NODE);
	EXPECT_EQ(t, block_upload(t, 0x100800, 50, 127), 0);
}

static void a_reset_of_communication_brings_no_stamp_back_for_other_changes(struct kunit *t)
{
	attach_agent(t);
	stamp_and_save(t);
	SET(t, 0x100c00, 1);
	receive(t, RESET_COMM);
	EXPECT_UPLOAD(t, 0x102001, 15000);

	SET(t, PARAMETER, 99);
	receive(t, RESET_COMM "," RESET_COMM);
	EXPECT_UPLOAD(t, 0x102001, 0);
	EXPECT_UPLOAD(t, 0x102002, 0);
	receive(t, RESET_NODE "," RESET_COMM);
	EXPECT_UPLOAD(t, 0x102001, 15000);
}

static void a_save_of_one_group_vouches_for_no_other(struct kunit *t)
{
	attach_agent(t);
	stamp_and_save(t);
	SET(t, PARAMETER, 99);
	receive(t, "605#23 1010 02 73617665");
	reply(t, AGENT, 0);
	receive(t, RESET_COMM);
	EXPECT_UPLOAD(t, 0x102001, 0);
	receive(t, "605#23 1010 03 73617665");
	reply(t, AGENT, 0);
	receive(t, RESET_COMM);
	EXPECT_UPLOAD(t, 0x102001, 15000);
}

static void a_mappable_parameter_at_its_default_zeroes_the_stamp(struct kunit *t)
{
	attach_agent(t);
	store_value(t, BYTE, 0, CANOPEN_VALUE_FORGET | CANOPEN_VALUE_PARAMETER);
	store_value(t, WORD, 0, CANOPEN_VALUE_FORGET);
	stamp_and_save(t);
	SET(t, WORD, 1);
	EXPECT_UPLOAD(t, 0x102001, 15000);
	SET(t, BYTE, 1);
	EXPECT_UPLOAD(t, 0x102001, 0);
}

static void a_change_while_the_save_waits_zeroes_the_stamp(struct kunit *t)
{
	attach_agent(t);
	SET(t, 0x102001, 15000);
	write_value(t, 0x101001, SAVE_SIGNATURE);
	SET(t, PARAMETER, 1);
	reply(t, AGENT, 0);
	EXPECT_UPLOAD(t, 0x102001, 0);

	/* A newer stamp belongs to the next save. */
	write_value(t, 0x101001, SAVE_SIGNATURE);
	SET(t, 0x102001, 15001);
	reply(t, AGENT, 0);
	SET(t, PARAMETER, 2);
	EXPECT_UPLOAD(t, 0x102001, 15001);
}

static void a_late_agents_stamp_counts_only_with_its_parameters(struct kunit *t)
{
	attach_agent(t);
	store_value(t, 0x102001, 15000, 0);
	store_value(t, PARAMETER, 9, 0);
	receive(t, RESET_COMM);
	EXPECT_UPLOAD(t, 0x102001, 0);
	receive(t, RESET_NODE);
	store_value(t, PARAMETER, 9, 0);
	receive(t, RESET_COMM);
	EXPECT_UPLOAD(t, 0x102001, 15000);
}

static void a_restore_needs_no_agent_while_nothing_is_stored(struct kunit *t)
{
	write_value(t, 0x101804, 44);
	SET(t, 0x101101, LOAD_SIGNATURE);
	EXPECT_ABORT(t, 0x101101, SAVE_SIGNATURE, 0x08000020);
	watch(t, CANOPEN_EVENT_WRITE);
	write_value(t, 0x101101, LOAD_SIGNATURE);
	EXPECT_EVENTS(t, "app 1011:01=0/0");

	store_value(t, PARAMETER, 9, 0);
	EXPECT_ABORT(t, 0x101101, LOAD_SIGNATURE, 0x06060000);
	store_value(t, PARAMETER, 0, CANOPEN_VALUE_FORGET);
	SET(t, 0x101101, LOAD_SIGNATURE);
}

static void stored_values_can_be_checked_without_being_set(struct kunit *t)
{
	store_value(t, PERCENT, 1, 0);
	EXPECT_EQ(t, store_value(t, PERCENT, 2, CANOPEN_VALUE_CHECK), 0);
	EXPECT_EQ(t, store_value(t, PERCENT, 101, CANOPEN_VALUE_CHECK), 0x06090031);
	EXPECT_EQ(t, store_value(t, PARAMETER, 2, CANOPEN_VALUE_CHECK), 0);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, PERCENT, 1);
	EXPECT_VALUE(t, PARAMETER, 7);
}

static void a_batch_is_checked_against_itself_and_not_what_it_replaces(struct kunit *t)
{
	stage(t, TPDO_MAP(1, 0), 2, CANOPEN_VALUE_STORED);
	stage(t, TPDO_MAP(1, 1), MAP(DWORD, 32), CANOPEN_VALUE_STORED);
	stage(t, TPDO_MAP(1, 2), MAP(BYTE, 8), CANOPEN_VALUE_STORED);
	EXPECT_EQ(t, DO(t, RIG_COMMIT, AGENT), 0);
	stage(t, TPDO_MAP(1, 0), 2, CANOPEN_VALUE_STORED);
	stage(t, TPDO_MAP(1, 1), MAP(QWORD, 64), CANOPEN_VALUE_STORED);
	EXPECT_EQ(t, DO(t, RIG_COMMIT, AGENT), 0x06040042);
	EXPECT_EQ(t, rig_in(t)->failed_record, 0);
}

static void flags_say_what_is_stored(struct kunit *t)
{
	define(t, 0x210000, U32, RO | CANOPEN_ENTRY_STORE, 0);
	define(t, 0x210100, U32, RW | CANOPEN_ENTRY_NO_STORE, 0);
	define(t, 0x101804, U32, RO | CANOPEN_ENTRY_STORE, 0);
	load(t);
	attach_agent(t);
	write_value(t, 0x101804, 44);
	EXPECT_EQ(t, store_value(t, 0x101804, 0, CANOPEN_VALUE_FORGET), 0);
	EXPECT_EQ(t, store_value(t, 0x210000, 5, 0), 0);
	EXPECT_EQ(t, store_value(t, 0x210100, 6, 0), 0);
	stamp_and_save(t);
	SET(t, 0x210100, 1);
	EXPECT_UPLOAD(t, 0x102001, 15000);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, 0x210000, 5);
	EXPECT_VALUE(t, 0x210100, 0);
	EXPECT_VALUE(t, 0x101804, 44);
}

static struct kunit_case store_cases[] = {
	KUNIT_CASE(reading_gives_the_capability),
	KUNIT_CASE(the_agent_hears_which_group_is_meant),
	KUNIT_CASE(a_save_is_confirmed_only_when_done),
	KUNIT_CASE(a_wrong_signature_is_aborted),
	KUNIT_CASE(a_save_that_fails_is_a_hardware_fault),
	KUNIT_CASE(a_restore_takes_effect_at_the_reset),
	KUNIT_CASE(a_change_after_a_save_zeroes_the_stamp),
	KUNIT_CASE(what_is_no_configuration_leaves_the_stamp),
	KUNIT_CASE(stored_values_pass_the_checks_of_a_download),
	KUNIT_CASE(running_services_do_not_stand_in_the_way_of_stored_values),
	KUNIT_CASE(a_refused_batch_stores_nothing),
	KUNIT_CASE(boot_up_waits_for_the_agents_values),
	KUNIT_CASE(values_written_while_off_survive_power_on_but_no_reset),
	KUNIT_CASE(values_written_while_off_outlast_a_late_agent),
	KUNIT_CASE(an_identity_that_the_application_wrote_survives_resets),
	KUNIT_CASE(an_application_saves_through_the_agent),
	KUNIT_CASE(an_application_hears_that_the_agent_left_its_save_undone),
	KUNIT_CASE(a_refused_batch_asks_for_no_save),
	KUNIT_CASE(an_application_says_whether_the_device_stores_by_itself),
	KUNIT_CASE(an_application_that_claims_the_command_needs_no_agent),
	KUNIT_CASE(an_agent_that_left_is_asked_nothing),
	KUNIT_CASE(the_stamp_is_zeroed_once_and_the_next_one_stays),
	KUNIT_CASE(a_long_identity_can_be_written_again),
	KUNIT_CASE(a_reset_of_communication_brings_no_stamp_back_for_other_changes),
	KUNIT_CASE(a_save_of_one_group_vouches_for_no_other),
	KUNIT_CASE(a_mappable_parameter_at_its_default_zeroes_the_stamp),
	KUNIT_CASE(a_change_while_the_save_waits_zeroes_the_stamp),
	KUNIT_CASE(a_late_agents_stamp_counts_only_with_its_parameters),
	KUNIT_CASE(a_restore_needs_no_agent_while_nothing_is_stored),
	KUNIT_CASE(stored_values_can_be_checked_without_being_set),
	KUNIT_CASE(a_batch_is_checked_against_itself_and_not_what_it_replaces),
	KUNIT_CASE(flags_say_what_is_stored),
	{}
};

static struct kunit_suite store_suite = {
	.name = "canopen_store",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = store_cases,
};

kunit_test_suite(store_suite);
