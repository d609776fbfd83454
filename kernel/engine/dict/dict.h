/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_DICT_H
#define CO_DICT_H

#include "snapshot.h"

/* Names fill pages, which spares each of them the rounding of an allocation. */
struct co_names {
	struct co_names *previous;
	u32 used;
	u32 room;
	char text[];
};

/* The entries in key order, and the state of the services whose number depends on them. */
struct co_dict {
	struct co_heap *heap;
	struct co_entry *entries;
	struct co_names *names;
	u32 count;
	u32 announced;
	bool last_grows;	/* the last entry's capacity follows its default */
	u32 present_bytes;
	u32 default_bytes;
	u32 stored_bytes;
	u32 note_bytes;
	u32 stored_parameters;	/* writable entries that have a stored value */
	void *device_info;
	u32 device_info_size;

	struct co_sdo *servers;
	struct co_rpdo *rpdos;
	struct co_tpdo *tpdos;
	struct co_field *fields;
	struct co_heartbeat_consumer *heartbeat_consumers;
	struct co_emcy_consumer *emcy_consumers;
	unsigned long *scanned;		/* by position: listed for the SAM producer */
	unsigned long *scan_pending;	/* by position: waiting to be sent by it */
	u16 server_count;
	u16 rpdo_count;
	u16 tpdo_count;
	u16 heartbeat_consumer_count;
	u16 emcy_consumer_count;

	u32 store_request_count;
	struct list_head store_requests;	/* that wait for the agent, oldest first */
	struct co_snapshots snapshots;
};

struct co_dict *co_dict_minimal(struct co_heap *heap);

struct co_entry *co_dict_seek(const struct co_dict *dict, u32 key);
struct co_entry *co_dict_param(const struct co_dict *dict, u16 index, u8 subindex);
u32 co_dict_number(const struct co_dict *dict, u16 index, u8 subindex, u32 fallback);
unsigned int co_dict_entries_of(const struct co_dict *dict, u16 index);
unsigned int co_dict_array_length(const struct co_dict *dict, u16 index);

/* The two ends of a loop over the entries of a range of indices. */
static inline struct co_entry *co_dict_from(const struct co_dict *dict, u16 first)
{
	return co_dict_seek(dict, CANOPEN_KEY(first, 0));
}

static inline bool co_dict_up_to(const struct co_dict *dict, const struct co_entry *entry, u16 last)
{
	return entry < dict->entries + dict->count && co_index(entry) <= last;
}

#endif
