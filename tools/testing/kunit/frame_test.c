// SPDX-License-Identifier: GPL-2.0
/* Fields in a frame of up to 64 bytes, and what the node's owner is told. */
#include <linux/string.h>

#include "suite.h"

static bool frame_bit(const struct co_frame *frame, unsigned int bit)
{
	return frame->data[bit / 8] >> bit % 8 & 1;
}

/* CiA 301 numbers a frame's bits from the lowest of its first byte. */
static void a_field_lies_where_its_position_says(struct kunit *t)
{
	static const u8 widths[] = { 1, 7, 16, 33, 64 };
	unsigned int i, position, bit, wrong = 0;

	for (i = 0; i < ARRAY_SIZE(widths); i++) {
		u64 mask = co_low_bits(widths[i]), bits = 0xd1b54a32d192ed03ULL & mask;

		for (position = 0; position + widths[i] <= 8 * CO_FRAME_MAX; position += 7) {
			struct co_frame frame = {};

			co_frame_put(&frame, position, bits);
			for (bit = 0; bit < 8 * CO_FRAME_MAX; bit++) {
				unsigned int own = bit - position;
				bool set = own < widths[i] && bits >> own & 1;

				wrong += frame_bit(&frame, bit) != set;
			}
			wrong += co_frame_get(&frame, position, mask) != bits;
		}
	}
	EXPECT_EQ(t, wrong, 0);
}

static void a_long_mapping_is_sampled_across_words(struct kunit *t)
{
	static const u8 expected[] = { 0, 0, 0, 0, 0, 0, 0x40, 0x23, 0x01, 0 };
	struct co_field field = { .mask = 0xffffff, .offset = 6, .shift = 4 };
	struct co_mapping mapping = { .fields = &field, .field_count = 1, .length = 10 };
	struct co_frame frame;

	memset(&frame, 0xff, sizeof(frame));
	write_value(t, DWORD, 0xab001234);
	co_dict_lookup(node_in(t)->dict, DWORD, &field.entry);
	co_mapping_sample(&mapping, &frame);
	EXPECT_EQ(t, frame.len, sizeof(expected));
	EXPECT(t, !memcmp(frame.data, expected, sizeof(expected)));
}

static int note_error(void *to, u16 code, const u8 *data)
{
	u32 *codes = to;

	*codes = *codes << 16 | code;
	return code == 0x3000 ? -EMSGSIZE : 0;
}

static void the_owner_sees_the_status(struct kunit *t)
{
	struct co_node *node = node_in(t);
	struct co_outcome outcome;
	struct co_pdo_status pdo;
	struct co_status status;
	u32 codes = 0;

	MAP_TPDO(t, 1, 1, MAP(WORD, 16), MAP(BYTE, 8));
	receive(t, START ", " SYNC);
	raise_error(t, 0x2000);
	raise_error(t, 0x3000);
	raise_error(t, 0x4000);

	co_leave(node, &outcome);
	EXPECT(t, outcome.powered && outcome.answers_sync && outcome.inputs_changed);
	co_leave(node, &outcome);
	EXPECT(t, !outcome.inputs_changed);

	co_node_status(node, &status);
	EXPECT_EQ(t, status.id, RIG_NODE_ID);
	EXPECT_EQ(t, status.state, CANOPEN_STATE_OPERATIONAL);
	EXPECT_EQ(t, status.cycle, 1);
	EXPECT_EQ(t, status.error_register, 0x0f);
	EXPECT(t, co_errors_walk(node, note_error, &codes) == -EMSGSIZE);
	EXPECT_EQ(t, codes, 0x20003000);

	EXPECT(t, co_pdo_status(node, node->dict->rpdo_count, &pdo));
	EXPECT(t, pdo.transmit && pdo.number == 1 && pdo.type == 1 && pdo.frames == 1);
	EXPECT(t, pdo.mapped_count == 2 && pdo.mapped[1] == MAP(BYTE, 8));
	EXPECT(t, !co_pdo_status(node, node->dict->rpdo_count + node->dict->tpdo_count, &pdo));
}

static void the_routes_can_be_told_again(struct kunit *t)
{
	forget(t);
	memset(rig_in(t)->routes, 0, sizeof(rig_in(t)->routes));
	EXPECT_ANSWER(t, RESET_COMM, "");
	co_routes_announce(node_in(t));
	EXPECT_ANSWER(t, RESET_COMM, BOOT_UP);
}

static struct kunit_case frame_cases[] = {
	KUNIT_CASE(a_field_lies_where_its_position_says),
	KUNIT_CASE(a_long_mapping_is_sampled_across_words),
	KUNIT_CASE(the_owner_sees_the_status),
	KUNIT_CASE(the_routes_can_be_told_again),
	{}
};

static struct kunit_suite frame_suite = {
	.name = "canopen_frame",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = frame_cases,
};

kunit_test_suite(frame_suite);
