// SPDX-License-Identifier: GPL-2.0
/* The dictionary of a new node: every service that makes sense without process data. */
#include <linux/kernel.h>

#include "../state.h"

#define U8	CANOPEN_TYPE_UNSIGNED8
#define U16	CANOPEN_TYPE_UNSIGNED16
#define U32	CANOPEN_TYPE_UNSIGNED32
#define RO	CANOPEN_ENTRY_READ
#define RW	(CANOPEN_ENTRY_READ | CANOPEN_ENTRY_WRITE)
#define PLUS_ID	CANOPEN_ENTRY_DEFAULT_NODE_ID
#define ARRAY	CANOPEN_OBJECT_ARRAY
#define RECORD	CANOPEN_OBJECT_RECORD

/* A row with an object code is sub-index 0, and names the object for the rows below it. */
static const struct co_minimal_row {
	u16 index;
	u8 subindex;
	u8 type;
	u16 flags;
	u32 value;
	const char *name;
	u8 object_code;
} co_minimal_rows[] = {
	{ 0x1000, 0, U32, RO, 0, "Device type" },
	{ 0x1001, 0, U8, RO | CANOPEN_ENTRY_TPDO, 0, "Error register" },
	{ 0x1003, 0, U8, RW, 0, "Pre-defined error field", ARRAY },
	{ 0x1003, 1, U32, RO, 0, "Error 1" },
	{ 0x1003, 2, U32, RO, 0, "Error 2" },
	{ 0x1003, 3, U32, RO, 0, "Error 3" },
	{ 0x1003, 4, U32, RO, 0, "Error 4" },
	{ 0x1005, 0, U32, RW, 0x80, "COB-ID SYNC" },
	{ 0x1006, 0, U32, RW, 0, "Communication cycle period" },
	{ 0x100c, 0, U16, RW, 0, "Guard time" },
	{ 0x100d, 0, U8, RW, 0, "Life time factor" },
	{ 0x1010, 0, U8, RO, 1, "Store parameters", ARRAY },
	{ 0x1010, 1, U32, RW, 0, "Save all parameters" },
	{ 0x1011, 0, U8, RO, 1, "Restore default parameters", ARRAY },
	{ 0x1011, 1, U32, RW, 0, "Restore all parameters" },
	{ 0x1014, 0, U32, RW | PLUS_ID, 0x80, "COB-ID EMCY" },
	{ 0x1015, 0, U16, RW, 0, "Inhibit time EMCY" },
	{ 0x1016, 0, U8, RO, 1, "Consumer heartbeat time", ARRAY },
	{ 0x1016, 1, U32, RW, 0, "Consumer 1" },
	{ 0x1017, 0, U16, RW, 0, "Producer heartbeat time" },
	{ 0x1018, 0, U8, RO, 4, "Identity object", RECORD },
	{ 0x1018, 1, U32, RO, 0, "Vendor-ID" },
	{ 0x1018, 2, U32, RO, 0, "Product code" },
	{ 0x1018, 3, U32, RO, 0, "Revision number" },
	{ 0x1018, 4, U32, RO, 0, "Serial number" },
	{ 0x1029, 0, U8, RO, 1, "Error behaviour", ARRAY },
	{ 0x1029, 1, U8, RW, 0, "Communication error" },
	{ 0x1200, 0, U8, RO, 2, "SDO server parameter", RECORD },
	{ 0x1200, 1, U32, RO | PLUS_ID, 0x600, "COB-ID client to server" },
	{ 0x1200, 2, U32, RO | PLUS_ID, 0x580, "COB-ID server to client" },
};

static int co_minimal_add(struct co_dict *dict, const struct co_minimal_row *row)
{
	const struct co_minimal_row *object = row - row->subindex;
	__le32 value = cpu_to_le32(row->value);
	struct co_entry_spec spec = {
		.index = row->index,
		.subindex = row->subindex,
		.object_code = object->object_code,
		.type = row->type,
		.flags = row->flags,
		.name = row->object_code ? "Number of entries" : row->name,
		.object_name = object->object_code ? object->name : NULL,
		.default_value = &value,
		.default_size = co_type_size(row->type),
	};
	const char *why;

	return co_dict_add(dict, &spec, &why);
}

struct co_dict *co_dict_minimal(struct co_heap *heap)
{
	struct co_dict *dict = co_dict_new(heap, ARRAY_SIZE(co_minimal_rows));
	const char *why;
	unsigned int i;
	int err = 0;

	if (!dict)
		return NULL;
	for (i = 0; i < ARRAY_SIZE(co_minimal_rows) && !err; i++)
		err = co_minimal_add(dict, &co_minimal_rows[i]);
	if (err || co_dict_finish(dict, &why)) {
		co_dict_free(dict);
		return NULL;
	}
	return dict;
}
