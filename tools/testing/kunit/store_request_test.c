// SPDX-License-Identifier: GPL-2.0
/* The requests that wait for the agent, and the values that they hold. */
#include "suite.h"

#define SAVE		"605#23 1010 01 73617665"
#define CLIENT_ABORTS	"605#80 1010 01 00000405"
#define HOURS		0x210000
#define MANY		0x300000

/* Its token is 0 if none waits. */
static struct canopen_store_request oldest(struct kunit *t)
{
	struct canopen_store_request request = {};

	co_store_next(node_in(t), &request);
	return request;
}

static u64 latest_token(struct kunit *t)
{
	return rig_in(t)->tokens[rig_in(t)->requests % RIG_TOKENS];
}

/* Returns a short value's bits, a long value's length, or a negative errno. */
static s64 held(struct kunit *t, u64 token, u32 key)
{
	struct co_write record = { .entry = co_dict_seek(node_in(t)->dict, key) };
	s64 result = co_store_read_request(node_in(t), token, &record);

	if (!result)
		result = record.value.size > CO_INLINE_MAX ? record.value.size :
							     record.value.data.bits;
	co_value_put(&node_in(t)->heap, &record.value);
	return result;
}

static u64 application_saves(struct kunit *t)
{
	write_value(t, 0x101001, CANOPEN_SIGNATURE_SAVE);
	return latest_token(t);
}

static int answer_oldest(struct kunit *t, u32 abort)
{
	return co_application_reply(node_in(t), AGENT, oldest(t).token, abort);
}

static int done(struct kunit *t, u32 key)
{
	return co_store_done(node_in(t), co_dict_seek(node_in(t)->dict, key));
}

static void start_with_hours(struct kunit *t)
{
	define(t, HOURS, U32, RO | CANOPEN_ENTRY_STORE, 0);
	load(t);
	attach_agent(t);
	DO(t, RIG_STORE_NEXT);
}

static void a_save_holds_the_values_of_its_moment(struct kunit *t)
{
	u64 first, second, third;

	attach_agent(t);
	MAP_RPDO(t, 1, 255, MAP(BYTE, 8));
	write_pattern(t, DOMAIN, 100);
	SET(t, PARAMETER, 1);
	first = application_saves(t);
	SET(t, PARAMETER, 2);
	write_pattern(t, DOMAIN, 200);
	second = application_saves(t);
	receive(t, START ", 205#09");
	third = application_saves(t);
	SET(t, PARAMETER, 3);
	receive(t, "205#0A," RESET_NODE);

	EXPECT_EQ(t, held(t, first, PARAMETER), 1);
	EXPECT_EQ(t, held(t, first, DOMAIN), 100);
	EXPECT_EQ(t, held(t, first, BYTE), 0);
	EXPECT_EQ(t, answer_oldest(t, 0), 0);
	EXPECT_EQ(t, held(t, first, PARAMETER), -ESTALE);
	EXPECT_EQ(t, held(t, second, PARAMETER), 2);
	EXPECT_EQ(t, held(t, second, DOMAIN), 200);
	EXPECT_EQ(t, held(t, second, BYTE), 0);
	EXPECT_EQ(t, held(t, third, PARAMETER), 2);
	EXPECT_EQ(t, held(t, third, BYTE), 9);
	EXPECT_EQ(t, held(t, third, RPDO_MAP(1, 0)), 1);
	answer_oldest(t, 0);
	answer_oldest(t, 0);
	EXPECT_EQ(t, node_in(t)->dict->snapshots.count, 0);
}

static void a_save_holds_the_stamp_that_a_later_change_zeroes(struct kunit *t)
{
	u64 token;

	attach_agent(t);
	store_value(t, 0x102001, 15000, 0);
	receive(t, RESET_NODE);
	token = application_saves(t);
	SET(t, PARAMETER, 1);
	EXPECT_VALUE(t, 0x102001, 0);
	EXPECT_EQ(t, held(t, token, 0x102001), 15000);
}

static void a_request_leaves_the_queue_with_its_transfer(struct kunit *t)
{
	static const char * const endings[] = {
		CLIENT_ABORTS, "605#40 0010 00..", STOP, RESET_COMM, RESET_NODE,
	};
	unsigned int i;

	attach_agent(t);
	for (i = 0; i < ARRAY_SIZE(endings); i++) {
		receive(t, PRE_OPERATIONAL "," SAVE);
		EXPECT_EQ(t, oldest(t).token, latest_token(t));
		EXPECT_EQ(t, oldest(t).type, CANOPEN_EVENT_SAVE);
		receive(t, endings[i]);
		EXPECT_EQ(t, oldest(t).token, 0);
	}
	receive(t, "605#23 1110 03 6C6F6164");
	pass_time(t, SECONDS(30) - 1);
	EXPECT_EQ(t, oldest(t).type, CANOPEN_EVENT_RESTORE);
	EXPECT_EQ(t, oldest(t).subindex, 3);
	EXPECT_EQ(t, held(t, oldest(t).token, PARAMETER), -EINVAL);
	pass_time(t, 1);
	EXPECT_EQ(t, oldest(t).token, 0);
}

static void a_withdrawn_save_leaves_an_older_one_whole(struct kunit *t)
{
	u64 token;

	attach_agent(t);
	token = application_saves(t);
	receive(t, SAVE);
	write_value(t, PARAMETER, 1);
	receive(t, CLIENT_ABORTS);
	write_value(t, PARAMETER, 2);
	EXPECT_EQ(t, held(t, token, PARAMETER), 7);
	EXPECT_EQ(t, node_in(t)->dict->snapshots.count, 1);
}

static void without_memory_a_save_fails_and_the_write_succeeds(struct kunit *t)
{
	u64 token;

	attach_agent(t);
	DO(t, RIG_FAIL_ALLOCATION, .key = 1);
	EXPECT_ANSWER(t, SAVE, "585#80 1010 01 05000405");
	token = application_saves(t);
	DO(t, RIG_FAIL_ALLOCATION, .key = 1);
	SET(t, PARAMETER, 1);
	EXPECT_EQ(t, held(t, token, PARAMETER), -ENOBUFS);
	token = application_saves(t);
	SET(t, PARAMETER, 2);
	EXPECT_EQ(t, held(t, token, PARAMETER), 1);
}

static void old_values_are_bounded(struct kunit *t)
{
	u64 token;
	u32 i;

	for (i = 0; i <= CO_OLD_VALUES_MAX; i++)
		define(t, MANY + i, U8, RW, 0);
	load(t);
	attach_agent(t);
	token = application_saves(t);
	for (i = 0; i < CO_OLD_VALUES_MAX; i++)
		write_value(t, MANY + i, 1);
	write_value(t, MANY, 2);
	write_value(t, SENSOR, 2);
	EXPECT_EQ(t, held(t, token, MANY), 0);
	write_value(t, MANY + i, 1);
	EXPECT_EQ(t, held(t, token, MANY), -ENOBUFS);
	EXPECT_EQ(t, node_in(t)->dict->snapshots.count, 0);
}

static void applications_fill_the_queue_but_a_master_can_still_ask(struct kunit *t)
{
	unsigned int i;

	start_with_hours(t);
	for (i = 0; i < CO_STORE_REQUESTS_MAX; i++)
		application_saves(t);
	forget(t);
	watch(t, CANOPEN_EVENT_ABORT);
	application_saves(t);
	EXPECT_EQ(t, DO(t, RIG_STORE, .key = HOURS), -EAGAIN);
	receive(t, SAVE);
	EXPECT_EVENTS(t, "abort 1010:01=5040005/0, save 1010:01=65766173/4 to 3");
}

static void an_application_stores_entries_of_its_own(struct kunit *t)
{
	start_with_hours(t);
	EXPECT_EQ(t, done(t, HOURS), -ENODATA);
	write_value(t, HOURS, 1);
	EXPECT_EQ(t, DO(t, RIG_STORE, .key = HOURS, .number = PARAMETER), 0);
	write_value(t, HOURS, 2);
	EXPECT_EVENTS(t, "store entries to 3");
	EXPECT_EQ(t, oldest(t).type, CANOPEN_EVENT_STORE);
	EXPECT_EQ(t, oldest(t).count, 2);
	EXPECT_EQ(t, oldest(t).keys[1], PARAMETER);
	EXPECT_EQ(t, held(t, oldest(t).token, HOURS), 1);
	EXPECT_EQ(t, held(t, oldest(t).token, BYTE), -EINVAL);
	EXPECT_EQ(t, done(t, HOURS), 0);
	answer_oldest(t, 0);
	EXPECT_EQ(t, done(t, HOURS), 1);

	DO(t, RIG_STORE, .key = HOURS);
	answer_oldest(t, 0x06060000);
	EXPECT_EQ(t, done(t, HOURS), -EIO);
	EXPECT_EQ(t, done(t, PARAMETER), 1);
	DO(t, RIG_FAIL_ALLOCATION, .key = 1);
	EXPECT_EQ(t, DO(t, RIG_STORE, .key = HOURS), -ENOMEM);
}

static void only_some_entries_can_be_stored(struct kunit *t)
{
	static const u32 refused[] = { SENSOR, ACTUATOR, CONSTANT, 0x101001, 0x100300, 0x210100 };
	unsigned int i;

	define(t, 0x210100, U32, RW | CANOPEN_ENTRY_NO_STORE, 0);
	start_with_hours(t);
	for (i = 0; i < ARRAY_SIZE(refused); i++)
		EXPECT_EQ(t, DO(t, RIG_STORE, .key = refused[i]), -EPERM);
}

static void a_newer_request_supersedes_one_that_waits(struct kunit *t)
{
	unsigned int i;

	start_with_hours(t);
	for (i = 1; i <= 1000; i++) {
		write_value(t, HOURS, i);
		EXPECT_EQ(t, DO(t, RIG_STORE, .key = HOURS), 0);
	}
	DO(t, RIG_STORE, .key = PARAMETER);
	DO(t, RIG_STORE, .key = HOURS, .number = PARAMETER);
	EXPECT_EQ(t, rig_in(t)->event_count, 4);
	EXPECT_EQ(t, held(t, oldest(t).token, HOURS), 1);
	answer_oldest(t, 0);
	EXPECT_EQ(t, done(t, HOURS), 0);
	EXPECT_EQ(t, held(t, oldest(t).token, HOURS), 1000);
}

static void a_reset_loads_what_is_on_its_way_to_the_disk(struct kunit *t)
{
	start_with_hours(t);
	store_value(t, HOURS, 1, 0);
	write_value(t, HOURS, 2);
	DO(t, RIG_STORE, .key = HOURS);
	write_value(t, HOURS, 3);
	receive(t, RESET_COMM);
	EXPECT_VALUE(t, HOURS, 3);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, HOURS, 2);
}

static void an_answer_before_boot_up_takes_no_newer_value_back(struct kunit *t)
{
	start_with_hours(t);
	DO(t, RIG_ROLES, APP, CANOPEN_ROLE_HOLD_BOOT);
	receive(t, RESET_NODE);
	write_value(t, HOURS, 1);
	DO(t, RIG_STORE, .key = HOURS);
	write_value(t, HOURS, 2);
	store_value(t, HOURS, 1, 0);
	EXPECT_VALUE(t, HOURS, 2);
}

static void requests_fail_with_the_agent_or_the_dictionary(struct kunit *t)
{
	start_with_hours(t);
	DO(t, RIG_STORE, .key = HOURS);
	DO(t, RIG_CLOSE, AGENT);
	EXPECT_EQ(t, done(t, HOURS), -EIO);

	/* An agent of release 1.0 never looks at the queue. */
	attach_agent(t);
	EXPECT_EQ(t, DO(t, RIG_STORE, .key = HOURS), -ENXIO);

	application_saves(t);
	power(t, false);
	forget(t);
	watch(t, CANOPEN_EVENT_ABORT);
	DO(t, RIG_LOAD);
	EXPECT_EVENTS(t, "abort 1010:01=6060000/0");
}

static struct kunit_case store_request_cases[] = {
	KUNIT_CASE(a_save_holds_the_values_of_its_moment),
	KUNIT_CASE(a_save_holds_the_stamp_that_a_later_change_zeroes),
	KUNIT_CASE(a_request_leaves_the_queue_with_its_transfer),
	KUNIT_CASE(a_withdrawn_save_leaves_an_older_one_whole),
	KUNIT_CASE(without_memory_a_save_fails_and_the_write_succeeds),
	KUNIT_CASE(old_values_are_bounded),
	KUNIT_CASE(applications_fill_the_queue_but_a_master_can_still_ask),
	KUNIT_CASE(an_application_stores_entries_of_its_own),
	KUNIT_CASE(only_some_entries_can_be_stored),
	KUNIT_CASE(a_newer_request_supersedes_one_that_waits),
	KUNIT_CASE(a_reset_loads_what_is_on_its_way_to_the_disk),
	KUNIT_CASE(an_answer_before_boot_up_takes_no_newer_value_back),
	KUNIT_CASE(requests_fail_with_the_agent_or_the_dictionary),
	{}
};

static struct kunit_suite store_request_suite = {
	.name = "canopen_store_request",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = store_request_cases,
};

kunit_test_suite(store_request_suite);
