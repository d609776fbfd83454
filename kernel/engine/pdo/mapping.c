// SPDX-License-Identifier: GPL-2.0
/*
 * Mappings between entries and the bits of a frame. One is checked when it is written, and
 * compiled to a list of fields when it comes into use, so that a frame needs no lookup.
 */
#include <linux/string.h>

#include "../state.h"

#define CO_MPDO_DATA_BITS 32

/* The widths of the dummy objects, from index 1. */
static const u8 co_dummy_bits[] = { 1, 8, 16, 32, 8, 16, 32 };

/* An RPDO stays away from communication parameters, whose rules take more than a copy. */
bool co_mappable(const struct co_entry *entry, bool transmit)
{
	if (entry->capacity > CO_INLINE_MAX)
		return false;
	if (transmit)
		return entry->flags & CANOPEN_ENTRY_TPDO;
	return entry->flags & CANOPEN_ENTRY_RPDO && !entry->hook;
}

/* Returns false if the dictionary has no mapping object at @index. */
bool co_mapping_bind(const struct co_dict *dict, struct co_mapping *mapping, u16 index,
		     bool transmit)
{
	mapping->entries = co_dict_param(dict, index, 0);
	mapping->slots = min_t(unsigned int, co_dict_array_length(dict, index),
			       CANOPEN_MAPPING_MAX);
	mapping->transmit = transmit;
	return mapping->entries;
}

/* Finds the entry that @slot_value names. That is NULL for a dummy, or if it names nothing. */
u32 co_mapping_resolve(const struct co_dict *dict, const struct co_mapping *mapping, u32 slot_value,
		       struct co_entry **entry)
{
	u8 bits = co_mapped_bits(slot_value);
	u32 key = slot_value >> 8;
	u16 index = key >> 8;
	u32 abort;

	*entry = NULL;
	if (!slot_value)
		return 0;
	if (index && index <= ARRAY_SIZE(co_dummy_bits)) {
		if (key != CANOPEN_KEY(index, 0))
			return CANOPEN_ABORT_NO_SUBINDEX;
		return bits && bits <= co_dummy_bits[index - 1] ? 0 : CANOPEN_ABORT_NOT_MAPPABLE;
	}

	abort = co_dict_lookup(dict, key, entry);
	if (abort)
		return abort;
	if (!co_mappable(*entry, mapping->transmit) || !bits || bits > 8 * (*entry)->capacity)
		return CANOPEN_ABORT_NOT_MAPPABLE;
	return 0;
}

static u32 co_mapping_value(const struct co_node *node, const struct co_entry *entry, bool live)
{
	return live ? entry->value.bits : co_initial_value(node, entry).data.bits;
}

/* How many slots count, of a mapping whose sub-index 0 holds @count. */
u64 co_mapping_slots(const struct co_mapping *mapping, u64 count)
{
	if (count == CANOPEN_MPDO_DAM)
		return mapping->transmit;
	return count == CANOPEN_MPDO_SAM ? 0 : count;
}

/* Whether @count may stand in sub-index 0, with the present slots or else the stored ones. */
u32 co_mapping_check(struct co_node *node, const struct co_mapping *mapping, u64 count, bool live)
{
	unsigned int room = count == CANOPEN_MPDO_DAM ? CO_MPDO_DATA_BITS : CO_MAPPING_BITS;
	u64 slots = co_mapping_slots(mapping, count);
	unsigned int i, bits = 0;

	if (slots > CANOPEN_MAPPING_MAX)
		return CANOPEN_ABORT_VALUE;
	if (slots > mapping->slots)
		return CANOPEN_ABORT_PDO_LENGTH;

	for (i = 1; i <= slots; i++) {
		u32 slot_value = co_mapping_value(node, &mapping->entries[i], live);
		struct co_entry *entry;
		u32 abort = co_mapping_resolve(node->dict, mapping, slot_value, &entry);

		if (abort)
			return abort;
		bits += co_mapped_bits(slot_value);
	}
	return bits > room ? CANOPEN_ABORT_PDO_LENGTH : 0;
}

/* The mapping has passed co_mapping_check(). */
void co_mapping_compile(struct co_node *node, struct co_mapping *mapping)
{
	u8 count = mapping->entries->value.bits;
	unsigned int i, position = 0;

	mapping->mpdo = count >= CANOPEN_MPDO_SAM ? count : 0;
	mapping->field_count = 0;
	mapping->checked = false;

	for (i = 1; i <= co_mapping_slots(mapping, count); i++) {
		u32 slot_value = mapping->entries[i].value.bits;
		u8 bits = co_mapped_bits(slot_value);
		struct co_entry *entry;

		co_mapping_resolve(node->dict, mapping, slot_value, &entry);
		if (entry) {
			struct co_field *field = &mapping->fields[mapping->field_count++];

			field->entry = entry;
			field->mask = co_low_bits(bits);
			field->offset = position / 8;
			field->shift = position % 8;
			field->size = co_type_size(entry->type) ?: DIV_ROUND_UP(bits, 8);
			if (entry->flags & (CANOPEN_ENTRY_LOW_LIMIT | CANOPEN_ENTRY_HIGH_LIMIT) ||
			    entry->type == CANOPEN_TYPE_BOOLEAN)
				mapping->checked = true;
		}
		position += bits;
	}
	mapping->length = mapping->mpdo ? 8 : DIV_ROUND_UP(position, 8);
}

/* Fills the data and the length of @frame from the mapped entries. */
void co_mapping_sample(const struct co_mapping *mapping, struct co_frame *frame)
{
	const struct co_field *field, *end = mapping->fields + mapping->field_count;
	u64 bits = 0;

	frame->len = mapping->length;
	if (mapping->length > CO_FRAME_CLASSIC) {
		memset(frame->data, 0, sizeof(frame->data));
		for (field = mapping->fields; field < end; field++)
			co_frame_put(frame, co_field_position(field),
				     field->entry->value.bits & field->mask);
		return;
	}

	/* Eight bytes fit in a register. */
	for (field = mapping->fields; field < end; field++)
		bits |= (field->entry->value.bits & field->mask) << co_field_position(field);
	frame->words[0] = cpu_to_le64(bits);
}

/* Past the last field that a frame of @length bytes holds whole. */
const struct co_field *co_mapping_fields_end(const struct co_mapping *mapping, u8 length)
{
	const struct co_field *end = mapping->fields + mapping->field_count;

	while (length < mapping->length && end > mapping->fields &&
	       co_field_position(end - 1) + fls64(end[-1].mask) > 8 * length)
		end--;
	return end;
}

/* Supplies the length of a slot that was written without one, where that is tolerated. */
u64 co_mapping_complete(struct co_node *node, const struct co_entry *entry, u64 value)
{
	u16 index = value >> 16;
	struct co_entry *mapped;

	if (!co_tolerates(node, NO_BIT_LENGTH) || !co_subindex(entry) || co_mapped_bits(value))
		return value;
	if (index && index <= ARRAY_SIZE(co_dummy_bits))
		return value | co_dummy_bits[index - 1];
	if (co_dict_lookup(node->dict, (u32)value >> 8, &mapped))
		return value;
	return value | (mapped->type == CANOPEN_TYPE_BOOLEAN ? 1 : 8 * co_type_size(mapped->type));
}
