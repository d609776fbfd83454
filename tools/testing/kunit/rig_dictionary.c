// SPDX-License-Identifier: GPL-2.0
/* The dictionary that a rig starts with, and the way to another. */
#include <linux/string.h>

#include "rig.h"

#define CONST		(CANOPEN_ENTRY_READ | CANOPEN_ENTRY_CONST)
#define STANDARD_PDOS	4
#define STANDARD_SLOTS	8

/* A row stands for @more further sub-indices too. */
static const struct {
	u32 key;
	u8 type;
	u16 flags;
	u32 value;
	u8 more;
	u8 capacity;
} rig_standard[] = {
	{ 0x100000, U32, RO, 0x00020192 },
	{ 0x100100, U8, RO | CANOPEN_ENTRY_TPDO },
	{ 0x100300, U8, RW },
	{ 0x100301, U32, RO, .more = 3 },
	{ 0x100500, U32, RW, 0x80 },
	{ 0x100600, U32, RW },
	{ 0x100700, U32, RW },
	{ 0x100800, CANOPEN_TYPE_VISIBLE_STRING, CONST, 0x676972 },
	{ 0x100c00, U16, RW },
	{ 0x100d00, U8, RW },
	{ 0x101000, U8, RO, 3 },
	{ 0x101001, U32, RW, .more = 2 },
	{ 0x101100, U8, RO, 3 },
	{ 0x101101, U32, RW, .more = 2 },
	{ 0x101200, U32, RW, 0x100 },
	{ 0x101400, U32, RW | PLUS_ID, 0x80 },
	{ 0x101500, U16, RW },
	{ 0x101600, U8, RO, 2 },
	{ 0x101601, U32, RW, .more = 1 },
	{ 0x101700, U16, RW },
	{ 0x101800, U8, RO, 4 },
	{ 0x101801, U32, RO, 0x00000a01 },
	{ 0x101802, U32, RO, 0x00000b02 },
	{ 0x101803, U32, RO, 0x00010c03 },
	{ 0x101804, U32, RO, 0x87654321 },
	{ 0x101900, U8, RW },
	{ 0x102000, U8, RO, 2 },
	{ 0x102001, U32, RW, .more = 1 },
	{ 0x102800, U8, RO, 2 },
	{ 0x102801, U32, RW, 0x80000000, .more = 1 },
	{ 0x102900, U8, RO, 1 },
	{ 0x102901, U8, RW },
	{ 0x120000, U8, RO, 2 },
	{ 0x120001, U32, RO | PLUS_ID, 0x600 },
	{ 0x120002, U32, RO | PLUS_ID, 0x580 },
	{ 0x120100, U8, RO, 3 },
	{ 0x120101, U32, RW, 0x80000000, .more = 1 },
	{ 0x120103, U8, RW },
	{ 0x1f5000, U8, RO, 1 },
	{ 0x1f5001, CANOPEN_TYPE_DOMAIN, RW },
	{ 0x1fa000, U8, RO, 2 },
	{ 0x1fa001, U32, RW, .more = 1 },
	{ 0x1fd000, U8, RO, 2 },
	{ 0x1fd001, U64, RW, .more = 1 },
	{ BYTE, U8, RW | MAPPABLE },
	{ WORD, U16, RW | MAPPABLE },
	{ TRIPLE, CANOPEN_TYPE_UNSIGNED24, RW | MAPPABLE },
	{ DWORD, U32, RW | MAPPABLE },
	{ QWORD, U64, RW | MAPPABLE },
	{ FLAG, CANOPEN_TYPE_BOOLEAN, RW | MAPPABLE },
	{ PERCENT, CANOPEN_TYPE_INTEGER16, RW | MAPPABLE | LIMITED },
	{ SENSOR, U32, RO | CANOPEN_ENTRY_TPDO },
	{ ACTUATOR, U32, WO | CANOPEN_ENTRY_RPDO },
	{ ARRAY_AT(0), U8, RO, 4 },
	{ ARRAY_AT(1), U16, RW | MAPPABLE, .more = 3 },
	{ TEXT, CANOPEN_TYPE_VISIBLE_STRING, RW, 0x636261, .capacity = 16 },
	{ DOMAIN, CANOPEN_TYPE_DOMAIN, RW },
	{ CONSTANT, U8, CONST, 42 },
	{ PARAMETER, U8, RW, 7 },
};

/* The first row at or above @key. Rows are mostly added near the end. */
static struct rig_row *rig_seek(struct rig *rig, u32 key)
{
	struct rig_row *row = rig->rows + rig->row_count;

	while (row > rig->rows && row[-1].key >= key)
		row--;
	return row;
}

/* Adds a row, or replaces it. A string's default ends with its last byte that is not zero. */
int rig_define(struct rig *rig, u32 key, u8 type, u16 flags, u64 value, u32 capacity)
{
	struct rig_row *row = rig_seek(rig, key), *end = rig->rows + rig->row_count;
	u32 size = co_type_size(type);

	if (row == end || row->key != key) {
		if (rig->row_count == RIG_ROWS)
			return -ENOSPC;
		memmove(row + 1, row, (end - row) * sizeof(*row));
		rig->row_count++;
	}
	while (!co_type_size(type) && size < sizeof(value) && value >> 8 * size)
		size++;
	*row = (struct rig_row){ key, type, flags, value, .size = size, .capacity = capacity };
	return 0;
}

int rig_limit(struct rig *rig, u32 key, u64 low, u64 high)
{
	struct rig_row *row = rig_seek(rig, key);

	if (row == rig->rows + rig->row_count || row->key != key)
		return -ENOENT;
	row->low_limit = low;
	row->high_limit = high;
	return 0;
}

void rig_omit(struct rig *rig, u32 first, u32 last)
{
	struct rig_row *from = rig_seek(rig, first), *to = rig_seek(rig, last + 1);

	if (to <= from)
		return;
	memmove(from, to, (rig->rows + rig->row_count - to) * sizeof(*to));
	rig->row_count -= to - from;
}

/* It is valid and event-driven, and maps nothing. */
static void rig_define_pdo(struct rig *rig, u16 index, u32 function_code)
{
	u32 key = CANOPEN_KEY(index, 0), mapping = CANOPEN_KEY(index + CANOPEN_MAPPING_OFFSET, 0);
	bool transmit = index >= CANOPEN_INDEX_TPDO;
	unsigned int i;

	rig_define(rig, key, U8, RO, transmit ? 6 : 5, 0);
	rig_define(rig, key + 1, U32, RW | PLUS_ID, function_code, 0);
	rig_define(rig, key + 2, U8, RW, 255, 0);
	rig_define(rig, key + 3, U16, RW, 0, 0);
	rig_define(rig, key + 5, U16, RW, 0, 0);
	if (transmit)
		rig_define(rig, key + 6, U8, RW, 0, 0);
	for (i = 0; i <= STANDARD_SLOTS; i++)
		rig_define(rig, mapping + i, i ? U32 : U8, RW, 0, 0);
}

void rig_define_standard(struct rig *rig)
{
	unsigned int i, j;

	for (i = 0; i < STANDARD_PDOS; i++)
		rig_define_pdo(rig, CANOPEN_INDEX_RPDO + i, 0x200 + 0x100 * i);
	for (i = 0; i < STANDARD_PDOS; i++)
		rig_define_pdo(rig, CANOPEN_INDEX_TPDO + i, 0x180 + 0x100 * i);
	for (i = 0; i < ARRAY_SIZE(rig_standard); i++)
		for (j = 0; j <= rig_standard[i].more; j++)
			rig_define(rig, rig_standard[i].key + j, rig_standard[i].type,
				   rig_standard[i].flags, rig_standard[i].value,
				   rig_standard[i].capacity);
	rig_limit(rig, PERCENT, (u16)-100, 100);
}

static int rig_add(struct co_dict *dict, const struct rig_row *row, const char **why)
{
	__le64 value = cpu_to_le64(row->value);
	struct co_entry_spec spec = {
		.index = row->key >> 8,
		.subindex = row->key & 0xff,
		.object_code = row->object_code,
		.type = row->type,
		.flags = row->flags,
		.capacity = row->capacity,
		.low_limit = row->low_limit,
		.high_limit = row->high_limit,
		.default_value = &value,
		.default_size = min_t(u32, row->size, sizeof(value)),
	};
	int err = co_dict_add(dict, &spec, why);
	u32 i, done = spec.default_size;
	u8 piece[256];

	while (!err && done < row->size) {
		u32 length = min_t(u32, row->size - done, sizeof(piece));

		for (i = 0; i < length; i++)
			piece[i] = rig_pattern(done++);
		err = co_dict_extend_default(dict, piece, length, why);
	}
	return err;
}

/* Replaces the node's dictionary as a load over netlink does. */
int rig_upload(struct rig *rig, const struct rig_row *rows, u32 count, const char **why)
{
	struct co_dict *dict;
	int err = 0;
	u32 i;

	*why = "the node cannot take a dictionary";
	if (!count || rig->node.powered || rig->node.apps.claims)
		return -EBUSY;
	if (rig_recorder)
		rig_recorder->upload(rows, count);

	*why = "out of memory";
	dict = co_dict_new(&rig->node.heap, count);
	if (!dict)
		return -ENOMEM;
	for (i = 0; i < count && !err; i++)
		err = rig_add(dict, &rows[i], why);
	err = err ?: co_dict_finish(dict, why);
	co_dict_free(err ? dict : co_node_replace_dict(&rig->node, dict));
	return err;
}
