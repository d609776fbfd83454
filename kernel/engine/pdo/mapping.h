/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_MAPPING_H
#define CO_MAPPING_H

#include "../dict/access.h"

/* One step of a compiled mapping: where an entry lies in the frame. Dummies need none. */
struct co_field {
	struct co_entry *entry;
	u64 mask;
	u8 offset;		/* of the byte that holds its lowest bit */
	u8 shift;		/* of that bit in the byte */
	u8 size;		/* of the value that a received frame writes */
	struct co_tpdo *tpdo;
	struct co_watcher watcher;	/* on the entry, while the TPDO is active */
};

/* A mapping object at any index, and what it was last compiled to. */
struct co_mapping {
	struct co_entry *entries;	/* sub-index 0, followed by the slots */
	struct co_field *fields;	/* room for one a slot */
	u8 slots;
	bool transmit;

	u8 field_count;
	u8 length;		/* of the frame */
	u8 mpdo;		/* CANOPEN_MPDO_*, or 0 */
	bool checked;		/* it maps an entry that can refuse a value */
};

/* The most that a mapping may put in a frame. */
#define CO_MAPPING_BITS (8 * CO_FRAME_CLASSIC)

/* A slot's value is an entry's key, followed by the number of its bits that are mapped. */
static inline u8 co_mapped_bits(u32 slot_value)
{
	return slot_value & 0xff;
}

static inline unsigned int co_field_position(const struct co_field *field)
{
	return 8 * field->offset + field->shift;
}

static inline u64 co_field_get(const struct co_field *field, const struct co_frame *frame)
{
	return co_frame_get(frame, co_field_position(field), field->mask);
}

bool co_mappable(const struct co_entry *entry, bool transmit);
bool co_mapping_bind(const struct co_dict *dict, struct co_mapping *mapping, u16 index,
		     bool transmit);
u64 co_mapping_slots(const struct co_mapping *mapping, u64 count);
u32 co_mapping_resolve(const struct co_dict *dict, const struct co_mapping *mapping, u32 slot_value,
		       struct co_entry **entry);
u64 co_mapping_complete(struct co_node *node, const struct co_entry *entry, u64 value);
u32 co_mapping_check(struct co_node *node, const struct co_mapping *mapping, u64 count, bool live);
void co_mapping_compile(struct co_node *node, struct co_mapping *mapping);
void co_mapping_sample(const struct co_mapping *mapping, struct co_frame *frame);
const struct co_field *co_mapping_fields_end(const struct co_mapping *mapping, u8 length);

#endif
