// SPDX-License-Identifier: GPL-2.0
/* Multiplexed PDOs: each frame names its object, at the destination (DAM) or the source (SAM). */
#include <linux/bitmap.h>
#include <linux/slab.h>

#include "../state.h"

#define CO_SCANNER_LAST		0x1fcf
#define CO_DISPATCHER_LAST	0x1fff
#define CO_MPDO_IS_DAM		BIT(7)
#define CO_MPDO_DATA_MAX	4

static u8 co_mpdo_node_id(u64 data)
{
	return data & CANOPEN_NODE_ID_MAX;
}

static u32 co_mpdo_key(u64 data)
{
	return CANOPEN_KEY(data >> 8 & 0xffff, data >> 24 & 0xff);
}

static u64 co_mpdo_frame(u8 address, const struct co_entry *entry, u64 value)
{
	return address | co_index(entry) << 8 | (u64)co_subindex(entry) << 24 | value << 32;
}

static bool co_mpdo_carries(const struct co_entry *entry, bool transmit)
{
	return co_mappable(entry, transmit) && entry->capacity <= CO_MPDO_DATA_MAX;
}

/* How many sub-indices a block covers. It ends with its object, and 0 means one. */
static unsigned int co_block_length(u32 first_key, unsigned int size)
{
	return clamp_t(unsigned int, size, 1, 256 - (first_key & 0xff));
}

/* The local key that the dispatcher lists give for a SAM frame, or 0. */
static u32 co_mpdo_dispatch(const struct co_dict *dict, u64 data)
{
	const struct co_entry *entry;

	for (entry = co_dict_from(dict, CANOPEN_INDEX_DISPATCHER);
	     co_dict_up_to(dict, entry, CO_DISPATCHER_LAST); entry++) {
		u32 remote, local, offset;
		u64 rule;

		if (entry->type != CANOPEN_TYPE_UNSIGNED64 || !co_subindex(entry))
			continue;
		rule = entry->value.bits;
		remote = rule >> 8 & 0xffffff;
		local = rule >> 32 & 0xffffff;
		offset = co_mpdo_key(data) - remote;
		if (local && (rule & 0xff) == co_mpdo_node_id(data) &&
		    offset < co_block_length(remote, co_block_length(local, rule >> 56)))
			return local + offset;
	}
	return 0;
}

/* Whether a complete frame is meant for this consumer. */
bool co_mpdo_addressed(const struct co_node *node, const struct co_pdo *pdo, u64 data)
{
	if (!(data & CO_MPDO_IS_DAM))
		return pdo->mapping.mpdo == CANOPEN_MPDO_SAM && co_mpdo_dispatch(node->dict, data);
	return pdo->mapping.mpdo == CANOPEN_MPDO_DAM &&
	       (!co_mpdo_node_id(data) || co_mpdo_node_id(data) == node->id);
}

/* Returns 0, or the EMCY code that says why the frame was refused. */
u16 co_mpdo_consume(struct co_node *node, const struct co_pdo *pdo, u64 data)
{
	u32 key = pdo->mapping.mpdo == CANOPEN_MPDO_DAM ? co_mpdo_key(data) :
							  co_mpdo_dispatch(node->dict, data);
	struct co_entry *entry;
	u64 bits;

	if (co_dict_lookup(node->dict, key, &entry) || !co_mpdo_carries(entry, false))
		return CANOPEN_EMCY_MPDO_TARGET;
	bits = data >> 32 & co_low_bits(8 * entry->capacity);
	if (co_check_limits(node, entry, bits))
		return CANOPEN_EMCY_RPDO_VALUE;
	co_set(node, entry, co_value_of(bits, entry->capacity),
	       (struct co_writer){ .source = CANOPEN_SOURCE_RPDO });
	return 0;
}

/* The pending entries take turns, so that a busy one cannot starve the others. */
static const struct co_entry *co_mpdo_next_scanned(struct co_node *node)
{
	struct co_dict *dict = node->dict;
	u32 position = find_next_bit(dict->scan_pending, dict->count, node->pdos.scan_position);

	if (position == dict->count)
		position = find_first_bit(dict->scan_pending, dict->count);
	if (position == dict->count) {
		node->pdos.scan_position = 0;
		return NULL;
	}
	__clear_bit(position, dict->scan_pending);
	node->pdos.scan_position = position + 1;
	return &dict->entries[position];
}

/* Puts the next frame in *@data. Returns false if there is nothing to send. */
bool co_mpdo_produce(struct co_node *node, const struct co_pdo *pdo, u64 *data)
{
	const struct co_field *field = pdo->mapping.fields;
	const struct co_entry *entry;

	if (pdo->mapping.mpdo == CANOPEN_MPDO_DAM) {
		if (pdo->mapping.field_count)
			*data = co_mpdo_frame(CO_MPDO_IS_DAM, field->entry,
					      field->entry->value.bits & field->mask);
		return pdo->mapping.field_count;
	}
	entry = co_mpdo_next_scanned(node);
	if (entry)
		*data = co_mpdo_frame(node->id, entry, entry->value.bits);
	return entry;
}

/* Returns true if the SAM producer is to send @entry. */
bool co_mpdo_scan_entry(struct co_node *node, const struct co_entry *entry)
{
	struct co_dict *dict = node->dict;

	if (!test_bit(entry - dict->entries, dict->scanned))
		return false;
	__set_bit(entry - dict->entries, dict->scan_pending);
	return true;
}

void co_mpdo_scan_all(struct co_node *node)
{
	bitmap_copy(node->dict->scan_pending, node->dict->scanned, node->dict->count);
}

static void co_mpdo_list_block(struct co_dict *dict, u32 rule)
{
	u32 first = rule & 0xffffff;
	const struct co_entry *end = co_dict_seek(dict, first + co_block_length(first, rule >> 24));
	const struct co_entry *entry;

	for (entry = co_dict_seek(dict, first); entry < end; entry++)
		if (co_mpdo_carries(entry, true))
			__set_bit(entry - dict->entries, dict->scanned);
}

static void co_mpdo_configure(struct co_node *node)
{
	struct co_dict *dict = node->dict;
	const struct co_entry *entry;

	bitmap_zero(dict->scanned, dict->count);
	for (entry = co_dict_from(dict, CANOPEN_INDEX_SCANNER);
	     co_dict_up_to(dict, entry, CO_SCANNER_LAST); entry++)
		if (entry->hook && co_subindex(entry) && entry->value.bits)
			co_mpdo_list_block(dict, entry->value.bits);
	bitmap_and(dict->scan_pending, dict->scan_pending, dict->scanned, dict->count);
	node->pdos.scan_position = 0;
}

static int co_mpdo_alloc(struct co_dict *dict)
{
	dict->scanned = kvcalloc(BITS_TO_LONGS(dict->count), sizeof(long), GFP_KERNEL);
	dict->scan_pending = kvcalloc(BITS_TO_LONGS(dict->count), sizeof(long), GFP_KERNEL);
	return dict->scanned && dict->scan_pending ? 0 : -ENOMEM;
}

static void co_scanner_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	co_mpdo_configure(node);
}

static void co_mpdo_free(struct co_dict *dict)
{
	kvfree(dict->scanned);
	kvfree(dict->scan_pending);
}

static const struct co_hook co_mpdo_hooks[] = {
	{
		.first = CANOPEN_INDEX_SCANNER,
		.last = CO_SCANNER_LAST,
		.idempotent = true,
		.update = co_scanner_update,
	},
};

const struct co_service co_mpdo_service = {
	.alloc = co_mpdo_alloc,
	.free = co_mpdo_free,
	.configure = co_mpdo_configure,
	.hooks = co_mpdo_hooks,
	.hook_count = ARRAY_SIZE(co_mpdo_hooks),
};
