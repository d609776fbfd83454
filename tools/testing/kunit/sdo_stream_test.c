// SPDX-License-Identifier: GPL-2.0
/* Downloads that pass to the application in pieces, and values that a claim keeps. */
#include "suite.h"

#define STREAMED	(CANOPEN_CLAIM_DOWNLOAD | CANOPEN_CLAIM_STREAM)
#define SEGMENTED	"605#21 2120 00 09.."
#define ACCEPTED	"585#60 2120 00.."
#define FIRST_SEGMENT	"605#00 01020304050607"
#define LAST_SEGMENT	"605#1B 0809.."
#define NO_VERDICT	"585#80 2120 00 20000008"
#define BLOCK_BYTES	(127 * 7)

static void claim_stream(struct kunit *t)
{
	EXPECT_EQ(t, DO(t, RIG_CLAIM, APP, STREAMED, DOMAIN), 0);
}

/* Leaves a download of nine bytes before its last segment. */
static void open_stream(struct kunit *t)
{
	forget(t);
	receive(t, SEGMENTED);
	reply(t, APP, 0);
	receive(t, FIRST_SEGMENT);
	EXPECT_SENT(t, ACCEPTED ", 585#20..");
	EXPECT_EVENTS(t, "begin 2021:00=0/9 to 1");
}

/* Checks the piece on offer against rig_pattern(), accepts it, and returns its length. */
static u32 take_piece(struct kunit *t, u32 offset)
{
	const struct canopen_event *event = &rig_in(t)->events[0].event;
	struct co_request request = {};
	struct co_reader reader;
	u32 i, wrong = 0;
	u8 byte;

	EXPECT_EQ(t, co_request_find(node_in(t), APP, event->token, &request), 0);
	EXPECT_EQ(t, event->object.value, offset);
	EXPECT_EQ(t, event->object.size, request.value.size);
	EXPECT(t, request.value.size <= CANOPEN_STREAM_PIECE_MAX);
	co_reader_start(&reader, request.value);
	for (i = 0; i < request.value.size; i++) {
		co_reader_take(&reader, &byte, 1);
		wrong += byte != rig_pattern(offset + i);
	}
	EXPECT_EQ(t, wrong, 0);
	EXPECT_SENT(t, "");
	forget(t);
	reply(t, APP, 0);
	return request.value.size;
}

static u64 pattern_segment(u8 command, u32 offset)
{
	u64 data = command;
	unsigned int i;

	for (i = 0; i < 7; i++)
		data |= (u64)rig_pattern(offset + i) << 8 * (i + 1);
	return data;
}

static void a_stream_is_asked_for_at_its_start_and_at_its_end(struct kunit *t)
{
	claim_stream(t);
	open_stream(t);
	EXPECT_ANSWER(t, LAST_SEGMENT, "");
	EXPECT_EVENTS(t, "end 2021:00=0/9 to 1");
	reply(t, APP, 0);
	EXPECT_SENT(t, "585#30..");
	EXPECT_EVENTS(t, "");
	EXPECT_EQ(t, size_of(t, DOMAIN), 0);
}

static void an_expedited_download_is_a_stream_too(struct kunit *t)
{
	claim_stream(t);
	receive(t, "605#27 2120 00 010203..");
	reply(t, APP, 0);
	EXPECT_SENT(t, "");
	reply(t, APP, 0);
	EXPECT_SENT(t, ACCEPTED);
	EXPECT_EVENTS(t, "begin 2021:00=0/3 to 1, end 2021:00=0/3 to 1");
}

static void the_application_may_refuse_at_either_end(struct kunit *t)
{
	claim_stream(t);
	EXPECT_ANSWER(t, "605#C2 2120 00 000000F0", "");
	reply(t, APP, 0x06070012);
	EXPECT_SENT(t, "585#80 2120 00 12000706");
	EXPECT_EVENTS(t, "begin 2021:00=0/4026531840 to 1");

	open_stream(t);
	receive(t, LAST_SEGMENT);
	reply(t, APP, 0x06060000);
	EXPECT_SENT(t, "585#80 2120 00 00000606");
	EXPECT_EVENTS(t, "end 2021:00=0/9 to 1");
}

/* The entry has room for 16 bytes, and the client announces no size. */
static void blocks_wait_while_a_piece_is_full(struct kunit *t)
{
	u32 sent = 0, taken = 0, blocks = 60;
	u8 sequence;

	DO(t, RIG_CLAIM, APP, STREAMED, TEXT);
	receive(t, "605#C0 2020 00..");
	reply(t, APP, 0);
	EXPECT_SENT(t, "585#A0 2020 00 7F..");
	EXPECT_EVENTS(t, "begin 2020:00=0/0 to 1");
	while (blocks--) {
		for (sequence = 1; sequence <= 127; sequence++, sent += 7)
			receive_bits(t, 0x605, 8,
				     pattern_segment(sequence | (!blocks && sequence == 127) << 7,
						     sent));
		EXPECT(t, atomic_long_read(&node_in(t)->heap.bytes) <= 20000);
		if (rig_in(t)->event_count)
			taken += take_piece(t, taken);
		EXPECT_SENT(t, "585#A2 7F 7F..");
	}
	receive(t, "605#C1..");
	EXPECT_EQ(t, taken + take_piece(t, taken), 60 * BLOCK_BYTES);
	EXPECT_SENT(t, "585#A1..");
	EXPECT_VALUE(t, TEXT, 0x636261);
}

static void segments_wait_likewise_and_keep_to_their_size(struct kunit *t)
{
	u32 taken = 0, i;
	u64 answer;

	claim_stream(t);
	receive(t, "605#21 2120 00 204E0000");
	reply(t, APP, 0);
	forget(t);
	for (i = 0; i < 20000 / 7; i++) {
		receive_bits(t, 0x605, 8, pattern_segment((i & 1) << 4, 7 * i));
		if (rig_in(t)->event_count)
			taken += take_piece(t, taken);
		EXPECT(t, take_frame(t, 0x585, &answer) && answer == (0x20 | (i & 1) << 4));
	}
	EXPECT(t, taken);
	EXPECT_ANSWER(t, "605#1B 0102..", "585#80 2120 00 12000706");
	EXPECT_EVENTS(t, "broken 2021:00=6070012/0 to 1");
}

static void a_bad_stream_never_reaches_its_end(struct kunit *t)
{
	claim_stream(t);
	open_stream(t);
	EXPECT_ANSWER(t, "605#1D 08..", "585#80 2120 00 13000706");
	EXPECT_EVENTS(t, "broken 2021:00=6070013/0 to 1");

	receive(t, "605#C6 2120 00 07..");
	reply(t, APP, 0);
	receive(t, "605#81 01020304050607");
	forget(t);
	EXPECT_ANSWER(t, "605#C1 0000..", "585#80 2120 00 04000405");
	EXPECT_EVENTS(t, "broken 2021:00=5040004/0 to 1");
}

static void the_application_hears_of_every_other_end(struct kunit *t)
{
	static const char * const silent_ends[] = {
		"605#40 0060 00..", STOP "," PRE_OPERATIONAL, RESET_COMM,
	};
	unsigned int i;

	claim_stream(t);
	for (i = 0; i < ARRAY_SIZE(silent_ends); i++) {
		open_stream(t);
		receive(t, silent_ends[i]);
		EXPECT_EVENTS(t, "broken 2021:00=0/0 to 1");
	}
	open_stream(t);
	receive(t, "605#80 2120 00 00000008");
	EXPECT_EVENTS(t, "broken 2021:00=8000000/0 to 1");
	open_stream(t);
	EXPECT_AFTER(t, SECONDS(1), "585#80 2120 00 00000405");
	EXPECT_EVENTS(t, "broken 2021:00=5040000/0 to 1");
	open_stream(t);
	receive(t, LAST_SEGMENT);
	EXPECT_AFTER(t, MS(250), NO_VERDICT);
	EXPECT_EVENTS(t, "end 2021:00=0/9 to 1, broken 2021:00=8000020/0 to 1");
	EXPECT_EQ(t, DO(t, RIG_REPLY, APP, .number = 1), -ESTALE);
}

static void a_stream_ends_with_its_claim(struct kunit *t)
{
	claim_stream(t);
	open_stream(t);
	DO(t, RIG_CLOSE, APP);
	EXPECT_SENT(t, NO_VERDICT);

	claim_stream(t);
	open_stream(t);
	DO(t, RIG_CLAIM, APP, 0, DOMAIN);
	EXPECT_ANSWER(t, LAST_SEGMENT, NO_VERDICT);

	claim_stream(t);
	open_stream(t);
	DO(t, RIG_CLAIM, APP, 0, DOMAIN);
	DO(t, RIG_CLAIM, OTHER, STREAMED, DOMAIN);
	EXPECT_ANSWER(t, LAST_SEGMENT, NO_VERDICT);
	EXPECT_EQ(t, size_of(t, DOMAIN), 0);
}

static void a_download_that_began_before_the_claim_is_refused(struct kunit *t)
{
	receive(t, SEGMENTED "," FIRST_SEGMENT);
	forget(t);
	claim_stream(t);
	EXPECT_ANSWER(t, LAST_SEGMENT, NO_VERDICT);
	EXPECT_EVENTS(t, "");
}

static void an_entry_takes_one_stream_at_a_time(struct kunit *t)
{
	enable_second_server(t);
	claim_stream(t);
	open_stream(t);
	EXPECT_ANSWER(t, "640#21 2120 00 09..", "5C0#80 2120 00 22000008");
	EXPECT_EVENTS(t, "");
}

static void a_claim_may_keep_a_value_over_resets(struct kunit *t)
{
	DO(t, RIG_CLAIM, APP, CANOPEN_CLAIM_KEEP, PARAMETER);
	SET(t, PARAMETER, 9);
	receive(t, RESET_NODE);
	power(t, false);
	power(t, true);
	EXPECT_VALUE(t, PARAMETER, 9);
	DO(t, RIG_CLOSE, APP);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, PARAMETER, 7);
}

static struct kunit_case sdo_stream_cases[] = {
	KUNIT_CASE(a_stream_is_asked_for_at_its_start_and_at_its_end),
	KUNIT_CASE(an_expedited_download_is_a_stream_too),
	KUNIT_CASE(the_application_may_refuse_at_either_end),
	KUNIT_CASE(blocks_wait_while_a_piece_is_full),
	KUNIT_CASE(segments_wait_likewise_and_keep_to_their_size),
	KUNIT_CASE(a_bad_stream_never_reaches_its_end),
	KUNIT_CASE(the_application_hears_of_every_other_end),
	KUNIT_CASE(a_stream_ends_with_its_claim),
	KUNIT_CASE(a_download_that_began_before_the_claim_is_refused),
	KUNIT_CASE(an_entry_takes_one_stream_at_a_time),
	KUNIT_CASE(a_claim_may_keep_a_value_over_resets),
	{}
};

static struct kunit_suite sdo_stream_suite = {
	.name = "canopen_sdo_stream",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = sdo_stream_cases,
};

kunit_test_suite(sdo_stream_suite);
