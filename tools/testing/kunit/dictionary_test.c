// SPDX-License-Identifier: GPL-2.0
/* Data types, limits, and building a dictionary. */
#include <linux/string.h>

#include "suite.h"

#define FIRST		0x300000
#define STRING		CANOPEN_TYPE_VISIBLE_STRING
#define REAL32		CANOPEN_TYPE_REAL32
#define REAL64		CANOPEN_TYPE_REAL64
#define BOOLEAN		CANOPEN_TYPE_BOOLEAN

/* The numbers of CiA 301: the type's own number, and its bytes. */
static const u8 signed_types[][2] = {
	{ 0x02, 1 }, { 0x03, 2 }, { 0x10, 3 }, { 0x04, 4 },
	{ 0x12, 5 }, { 0x13, 6 }, { 0x14, 7 }, { 0x15, 8 },
};

static const u8 other_types[][2] = {
	{ 0x05, 1 }, { 0x06, 2 }, { 0x16, 3 }, { 0x07, 4 }, { 0x18, 5 }, { 0x19, 6 }, { 0x1a, 7 },
	{ 0x1b, 8 }, { 0x08, 4 }, { 0x11, 8 }, { 0x0c, 6 }, { 0x0d, 6 },
};

static void round_trip(struct kunit *t, const u8 (*types)[2], u32 count)
{
	u64 data = 0;
	u32 i;

	for (i = 0; i < count; i++)
		define(t, FIRST + i, types[i][0], RW | MAPPABLE, 0);
	load(t);
	receive(t, START);
	for (i = 0; i < count; i++) {
		u8 size = types[i][1];
		u64 value = 0xf8e7d6c5b4a39281 >> (64 - 8 * size);

		EXPECT_EQ(t, size_of(t, FIRST + i), size);
		SET(t, FIRST + i, value);
		EXPECT_UPLOAD(t, FIRST + i, value);
		MAP_RPDO(t, 1, 255, MAP(FIRST + i, 8 * size));
		MAP_TPDO(t, 1, 255, MAP(FIRST + i, 8 * size));
		receive_bits(t, 0x205, size, value ^ 1);
		EXPECT(t, take_frame(t, 0x185, &data) && data == (value ^ 1));
	}
}

static void every_number_travels_by_sdo_and_pdo(struct kunit *t)
{
	round_trip(t, signed_types, ARRAY_SIZE(signed_types));
	round_trip(t, other_types, ARRAY_SIZE(other_types));
}

static void strings_take_255_bytes_and_domains_more(struct kunit *t)
{
	u32 i;

	for (i = 0; i < 3; i++)
		define(t, FIRST + i, 0x09 + i, RW, 0);
	load(t);
	for (i = 0; i < 3; i++) {
		EXPECT_EQ(t, block_download(t, FIRST + i, 255), 0);
		EXPECT_EQ(t, block_download(t, FIRST + i, 256), 0x06070012);
		EXPECT_EQ(t, block_upload(t, FIRST + i, 255, 127), 0);
	}
	EXPECT_EQ(t, block_download(t, DOMAIN, 256), 0);
}

static void signed_limits_compare_as_signed(struct kunit *t)
{
	u32 i;

	for (i = 0; i < ARRAY_SIZE(signed_types); i++) {
		define(t, FIRST + i, signed_types[i][0], RW | LIMITED, 0);
		limit(t, FIRST + i, (U64_MAX >> 8 * (7 - i)) - 4, 5);
	}
	load(t);
	for (i = 0; i < ARRAY_SIZE(signed_types); i++) {
		u64 minus_one = U64_MAX >> 8 * (7 - i);

		SET(t, FIRST + i, 5);
		SET(t, FIRST + i, minus_one - 4);
		EXPECT_ABORT(t, FIRST + i, 6, 0x06090031);
		EXPECT_ABORT(t, FIRST + i, minus_one / 2, 0x06090031);
		EXPECT_ABORT(t, FIRST + i, minus_one - 5, 0x06090032);
		EXPECT_ABORT(t, FIRST + i, minus_one / 2 + 1, 0x06090032);
	}
}

static void unsigned_limits_use_every_bit(struct kunit *t)
{
	define(t, FIRST, U64, RW | CANOPEN_ENTRY_LOW_LIMIT, 2);
	limit(t, FIRST, 2, 0);
	define(t, FIRST + 1, U64, RW | CANOPEN_ENTRY_HIGH_LIMIT, 0);
	limit(t, FIRST + 1, 0, 0x8000000000000000);
	load(t);
	SET(t, FIRST, U64_MAX);
	EXPECT_ABORT(t, FIRST, 1, 0x06090032);
	SET(t, FIRST + 1, 0x7fffffffffffffff);
	EXPECT_ABORT(t, FIRST + 1, 0x8000000000000001, 0x06090031);
	EXPECT_ABORT(t, FLAG, 2, 0x06090030);
}

static void real_limits_compare_as_real(struct kunit *t)
{
	/* -1.5 to 2.0, and 0.0 to 1.0 */
	define(t, FIRST, REAL32, RW | LIMITED, 0);
	limit(t, FIRST, 0xbfc00000, 0x40000000);
	define(t, FIRST + 1, REAL64, RW | LIMITED, 0);
	limit(t, FIRST + 1, 0, 0x3ff0000000000000);
	define(t, FIRST + 2, REAL32, RW, 0);
	load(t);
	SET(t, FIRST, 0xbf800000);
	SET(t, FIRST, 0xbfc00000);
	EXPECT_ABORT(t, FIRST, 0xbfc00001, 0x06090032);
	EXPECT_ABORT(t, FIRST, 0x40000001, 0x06090031);
	EXPECT_ABORT(t, FIRST, 0x7f800000, 0x06090031);
	EXPECT_ABORT(t, FIRST, 0xffc00000, 0x06090030);
	SET(t, FIRST + 1, 0x8000000000000000);
	EXPECT_ABORT(t, FIRST + 1, 0x8000000000000001, 0x06090032);
	EXPECT_ABORT(t, FIRST + 1, 0x3ff0000000000001, 0x06090031);
	EXPECT_ABORT(t, FIRST + 1, 0x7ff8000000000000, 0x06090030);
	SET(t, FIRST + 2, 0x7fc00000);
}

static void defaults_and_limits_may_add_the_node_id(struct kunit *t)
{
	define(t, FIRST, U16,
	       RW | PLUS_ID | LIMITED | CANOPEN_ENTRY_LOW_NODE_ID | CANOPEN_ENTRY_HIGH_NODE_ID, 15);
	limit(t, FIRST, 10, 20);
	define(t, FIRST + 1, U8, RW | PLUS_ID, 0xfe);
	load(t);
	EXPECT_UPLOAD(t, FIRST, 20);
	EXPECT_UPLOAD(t, FIRST + 1, 3);
	SET(t, FIRST, 25);
	EXPECT_ABORT(t, FIRST, 26, 0x06090031);
	EXPECT_ABORT(t, FIRST, 14, 0x06090032);
}

static void a_default_outside_the_limits_is_accepted(struct kunit *t)
{
	define(t, FIRST, U8, RW | MAPPABLE | LIMITED, 3);
	limit(t, FIRST, 10, 20);
	define(t, FIRST + 1, U8, RW | PLUS_ID | LIMITED, 30);
	limit(t, FIRST + 1, 10, 20);
	load(t);
	SET(t, FIRST, 15);
	SET(t, FIRST, 3);
	EXPECT_ABORT(t, FIRST, 4, 0x06090032);
	EXPECT_ABORT(t, FIRST, 0, 0x06090032);
	SET(t, FIRST + 1, 35);
	EXPECT_ABORT(t, FIRST + 1, 30, 0x06090031);

	MAP_RPDO(t, 1, 255, MAP(FIRST, 8));
	receive(t, START);
	receive_bits(t, 0x205, 1, 15);
	receive_bits(t, 0x205, 1, 3);
	EXPECT_VALUE(t, FIRST, 3);

	write_value(t, FIRST, 15);
	stage(t, FIRST, 3, 0);
	EXPECT_EQ(t, commit(t), 0);
	EXPECT_VALUE(t, FIRST, 3);

	/* A stored value takes the default's place at a reset, but not in this rule. */
	store_value(t, FIRST, 15, 0);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, FIRST, 15);
	store_value(t, FIRST, 3, 0);
	receive(t, RESET_NODE);
	EXPECT_VALUE(t, FIRST, 3);
}

static void an_entry_without_a_default_keeps_its_limits(struct kunit *t)
{
	struct co_entry_spec spec = {
		.index = 1, .type = U8, .flags = CANOPEN_ENTRY_LOW_LIMIT, .low_limit = 1,
	};
	struct co_dict *dict = co_dict_new(&node_in(t)->heap, 1);
	const char *why;

	EXPECT(t, dict);
	if (!dict)
		return;
	EXPECT_EQ(t, co_dict_add(dict, &spec, &why), 0);
	EXPECT_EQ(t, co_check_limits(node_in(t), dict->entries, 0), 0x06090032);
	co_dict_free(dict);
}

static void communication_parameters_may_be_any_integer(struct kunit *t)
{
	define(t, 0x101700, U32, RW, 70000);
	define(t, 0x100600, STRING, RW, 0x41);
	define(t, 0x100302, REAL32, RO, 0);
	define(t, 0x101602, STRING, RW, 0);
	define(t, 0x102802, STRING, RW, 0);
	load(t);
	receive(t, SYNC);
	EXPECT_AFTER(t, SECONDS(70), "705#7F");
	raise_error(t, 0x1000);
	raise_error(t, 0x1001);
	EXPECT_UPLOAD(t, 0x100300, 1);
	EXPECT_VALUE(t, 0x100302, 0);
}

static const struct {
	struct rig_row row;
	const char *why;
} bad_rows[] = {
	{ { 0x000001, U8 }, "index 0" },
	{ { 0x100000, U8 }, "repeated" },
	{ { 0x0fffff, U8 }, "out of order" },
	{ { FIRST, 0x0e }, "data type" },
	{ { FIRST, 0x105 }, "data type" },
	{ { FIRST, U8, .object_code = 3 }, "object code" },
	{ { FIRST, U8, .object_code = 10 }, "object code" },
	{ { FIRST, U8, 0x8000 }, "flags" },
	{ { FIRST, U8, CANOPEN_ENTRY_STORE | CANOPEN_ENTRY_CONST }, "cannot be stored" },
	{ { FIRST, U8, CANOPEN_ENTRY_STORE | CANOPEN_ENTRY_NO_STORE }, "never to be" },
	{ { FIRST, U8, WO | CANOPEN_ENTRY_CONST }, "constant" },
	{ { FIRST, U16, .size = 1 }, "default's length" },
	{ { FIRST, U64, .size = 9 }, "continued" },
	{ { FIRST, U16, .capacity = 4 }, "capacity" },
	{ { FIRST, BOOLEAN, RW, 2, .size = 1 }, "BOOLEAN" },
	{ { FIRST, BOOLEAN, PLUS_ID }, "node-ID" },
	{ { FIRST, REAL32, PLUS_ID }, "node-ID" },
	{ { FIRST, U8, LIMITED, .high_limit = 256 }, "does not fit" },
	{ { FIRST, REAL32, LIMITED, .low_limit = 0x7fc00000 }, "not a number" },
	{ { FIRST, REAL32, LIMITED, .high_limit = 0x7fc00000 }, "not a number" },
	{ { FIRST, U8, LIMITED, .low_limit = 2, .high_limit = 1 }, "above the high limit" },
	{ { FIRST, STRING, CANOPEN_ENTRY_LOW_LIMIT }, "no limits" },
	{ { FIRST, STRING, .capacity = 0x1000001 }, "16 MiB" },
	{ { FIRST, STRING, .size = 11, .capacity = 10 }, "longer than the capacity" },
};

static void a_bad_entry_is_named_and_changes_nothing(struct kunit *t)
{
	struct rig_row rows[2] = { { 0x100000, U32 } };
	const char *why;
	u32 i;

	power(t, false);
	for (i = 0; i < ARRAY_SIZE(bad_rows); i++) {
		rows[1] = bad_rows[i].row;
		EXPECT(t, rig_upload(rig_in(t), rows, 2, &why));
		if (!why || !strstr(why, bad_rows[i].why))
			EXPECT_TEXT(t, why ?: "", bad_rows[i].why);
	}
	power(t, true);
	EXPECT_UPLOAD(t, PARAMETER, 7);
}

static void entries_must_be_as_many_as_announced(struct kunit *t)
{
	struct co_entry_spec spec = { .index = 0x2000, .type = CANOPEN_TYPE_DOMAIN };
	struct co_dict *dict = co_dict_new(&node_in(t)->heap, 1);
	const char *why;

	EXPECT(t, dict);
	if (!dict)
		return;
	EXPECT_EQ(t, co_dict_extend_default(dict, NULL, 0, &why), -EINVAL);
	EXPECT_EQ(t, co_dict_finish(dict, &why), -EINVAL);
	EXPECT_EQ(t, co_dict_add(dict, &spec, &why), 0);
	EXPECT_EQ(t, co_dict_extend_default(dict, NULL, 0x1000001, &why), -EMSGSIZE);
	spec.index++;
	EXPECT_EQ(t, co_dict_add(dict, &spec, &why), -EINVAL);
	co_dict_free(dict);
}

static void a_long_default_sets_a_strings_capacity(struct kunit *t)
{
	static const struct rig_row rows[] = {
		{ FIRST, STRING, RW | MAPPABLE, .size = 300 },
		{ FIRST + 1, CANOPEN_TYPE_DOMAIN, RW, .size = 3000, .object_code = 2 },
	};
	const char *why;

	power(t, false);
	watch(t, CANOPEN_EVENT_DICTIONARY);
	EXPECT_EQ(t, rig_upload(rig_in(t), rows, ARRAY_SIZE(rows), &why), 0);
	EXPECT_EVENTS(t, "dictionary");
	power(t, true);
	EXPECT_EQ(t, block_download(t, FIRST, 301), 0x06070012);
	EXPECT_EQ(t, block_download(t, FIRST, 300), 0);
	EXPECT_EQ(t, block_download(t, FIRST + 1, 1), 0);
	receive(t, RESET_NODE);
	EXPECT_EQ(t, size_of(t, FIRST + 1), 3000);
}

static void a_reader_can_skip(struct kunit *t)
{
	struct co_reader reader;
	struct co_entry *entry;
	u8 byte;

	EXPECT_EQ(t, write_pattern(t, DOMAIN, 3000), 0);
	EXPECT_EQ(t, co_dict_lookup(node_in(t)->dict, DOMAIN, &entry), 0);
	co_reader_start(&reader, co_entry_value(entry));
	co_reader_take(&reader, NULL, 2500);
	co_reader_take(&reader, &byte, 1);
	EXPECT_EQ(t, byte, rig_pattern(2500));
	co_reader_start(&reader, co_value_of(0x332211, 3));
	co_reader_take(&reader, NULL, 2);
	co_reader_take(&reader, &byte, 1);
	EXPECT_EQ(t, byte, 0x33);
}

static void the_minimal_dictionary_makes_a_working_node(struct kunit *t)
{
	struct co_dict *dict = co_dict_minimal(&node_in(t)->heap);
	const struct co_entry *serial;

	EXPECT(t, dict);
	if (!dict)
		return;
	power(t, false);
	co_dict_free(co_node_replace_dict(node_in(t), dict));
	power(t, true);
	EXPECT_SENT(t, BOOT_UP);
	EXPECT_UPLOAD(t, 0x100000, 0);
	EXPECT_UPLOAD(t, 0x100100, 0);
	EXPECT_UPLOAD(t, 0x120002, 0x585);
	SET(t, 0x101700, 10);
	EXPECT_SENT(t, "705#7F");
	serial = co_dict_seek(dict, 0x101804);
	EXPECT_TEXT(t, co_entry_name(serial), "Serial number");
	EXPECT_TEXT(t, co_entry_object_name(serial), "Identity object");
}

static void a_load_survives_the_failure_of_each_allocation(struct kunit *t)
{
	static const struct rig_row rows[] = { { FIRST, STRING, RW, .size = 100 } };
	int err = -ENOMEM;
	u32 allocation;
	const char *why;

	power(t, false);
	for (allocation = 1; err == -ENOMEM; allocation++) {
		EXPECT_VALUE(t, PARAMETER, 7);
		DO(t, RIG_FAIL_ALLOCATION, .key = allocation);
		err = rig_upload(rig_in(t), rows, 1, &why);
	}
	EXPECT_EQ(t, err, 0);
	EXPECT(t, allocation > 10);
}

static void a_new_node_survives_the_failure_of_each_allocation(struct kunit *t)
{
	static struct co_node node;
	struct co_dict *dict = NULL;
	u32 allocation;

	DO(t, RIG_FAIL_ALLOCATION, .key = 1);
	EXPECT_EQ(t, co_node_init(&node, NULL, NULL, 1), -ENOMEM);
	for (allocation = 1; !dict && allocation < 100; allocation++) {
		DO(t, RIG_FAIL_ALLOCATION, .key = allocation);
		dict = co_dict_minimal(&node_in(t)->heap);
	}
	EXPECT(t, dict && allocation > 10);
	co_dict_free(dict);
}

static void names_are_kept_up_to_their_limit(struct kunit *t)
{
	static char name[300];
	struct co_entry_spec spec = { .type = U8, .name = name, .object_name = name + 200 };
	struct co_dict *dict = co_dict_new(&node_in(t)->heap, 40);
	const char *why;
	u32 i;

	EXPECT(t, dict);
	if (!dict)
		return;
	for (i = 0; i < 40; i++) {
		memset(name, 'A' + i, sizeof(name) - 1);
		spec.index++;
		EXPECT_EQ(t, co_dict_add(dict, &spec, &why), 0);
	}
	for (i = 0; i < dict->count; i++) {
		memset(name, 'A' + i, sizeof(name) - 1);
		EXPECT_TEXT(t, co_entry_name(&dict->entries[i]), name + 299 - 255);
		EXPECT_TEXT(t, co_entry_object_name(&dict->entries[i]), name + 200);
		EXPECT_EQ(t, dict->entries[i].object_code, CANOPEN_OBJECT_VAR);
	}
	co_dict_free(dict);
}

static void notes_are_kept_up_to_their_limit(struct kunit *t)
{
	enum { MOST = CANOPEN_ALL_NOTES_MAX / CANOPEN_NOTES_MAX };
	static char notes[CANOPEN_NOTES_MAX + 1];
	struct co_entry_spec spec = { .type = U8, .name = "a", .notes = notes };
	struct co_dict *dict = co_dict_new(&node_in(t)->heap, MOST + 1);
	const char *why;
	u32 i;

	EXPECT(t, dict);
	if (!dict)
		return;
	for (i = 0; i <= MOST; i++) {
		memset(notes, 'A' + i % 26, CANOPEN_NOTES_MAX);
		spec.index++;
		EXPECT_EQ(t, co_dict_add(dict, &spec, &why), i < MOST ? 0 : -EINVAL);
	}
	for (i = 0; i < dict->count; i++) {
		memset(notes, 'A' + i % 26, CANOPEN_NOTES_MAX);
		EXPECT_TEXT(t, co_entry_name(&dict->entries[i]), "a");
		EXPECT(t, !strcmp(co_entry_notes(&dict->entries[i]), notes));
	}
	co_dict_free(dict);
}

static void a_new_dictionary_has_the_node_id_before_power_on(struct kunit *t)
{
	define(t, RPDO(1, 1), U32, RW, 0);
	power(t, false);
	EXPECT_EQ(t, DO(t, RIG_LOAD), 0);
	EXPECT_VALUE(t, 0x101400, 0x85);
	EXPECT_VALUE(t, RPDO(1, 1), INVALID);
}

static struct kunit_case dictionary_cases[] = {
	KUNIT_CASE(every_number_travels_by_sdo_and_pdo),
	KUNIT_CASE(strings_take_255_bytes_and_domains_more),
	KUNIT_CASE(signed_limits_compare_as_signed),
	KUNIT_CASE(unsigned_limits_use_every_bit),
	KUNIT_CASE(real_limits_compare_as_real),
	KUNIT_CASE(defaults_and_limits_may_add_the_node_id),
	KUNIT_CASE(a_default_outside_the_limits_is_accepted),
	KUNIT_CASE(an_entry_without_a_default_keeps_its_limits),
	KUNIT_CASE(communication_parameters_may_be_any_integer),
	KUNIT_CASE(a_bad_entry_is_named_and_changes_nothing),
	KUNIT_CASE(entries_must_be_as_many_as_announced),
	KUNIT_CASE(a_long_default_sets_a_strings_capacity),
	KUNIT_CASE(a_reader_can_skip),
	KUNIT_CASE(the_minimal_dictionary_makes_a_working_node),
	KUNIT_CASE(a_load_survives_the_failure_of_each_allocation),
	KUNIT_CASE(a_new_node_survives_the_failure_of_each_allocation),
	KUNIT_CASE(names_are_kept_up_to_their_limit),
	KUNIT_CASE(notes_are_kept_up_to_their_limit),
	KUNIT_CASE(a_new_dictionary_has_the_node_id_before_power_on),
	{}
};

static struct kunit_suite dictionary_suite = {
	.name = "canopen_dictionary",
	.init = suite_init,
	.exit = suite_exit,
	.test_cases = dictionary_cases,
};

kunit_test_suite(dictionary_suite);
