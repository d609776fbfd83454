/* SPDX-License-Identifier: GPL-2.0 */
/* A stored set in memory, and its bytes in a file. */
#ifndef CANOPEN_AGENT_SET_H
#define CANOPEN_AGENT_SET_H

#include "../../common/entry.h"

#define SET_HEADER_SIZE	20
#define SET_RECORD_SIZE	10
#define SET_CRC_SIZE	4
#define SET_FILE_MAX	(SET_HEADER_SIZE + CANOPEN_ENTRIES_MAX * SET_RECORD_SIZE + \
			 CANOPEN_VALUES_MAX + SET_CRC_SIZE)

struct stored_value {
	int key;
	uint16_t type;
	bool relative;	/* a reset adds the node-ID */
	bool refused;	/* by the present dictionary; not in the file */
	uint32_t size;
	void *data;
};

struct stored_set {
	uint8_t node_id;	/* from LSS, or 0 */
	uint32_t bitrate;	/* likewise */
	size_t count;
	size_t room;
	struct stored_value *values;
};

void set_clear(struct stored_set *set);

/* Appends a copy. After values in any other order than that of their keys, call set_sort(). */
struct stored_value *set_add(struct stored_set *set, int key, uint16_t type, const void *data,
			     size_t size);
void set_sort(struct stored_set *set);
struct stored_value *set_find(const struct stored_set *set, int key);

/* Returns the file's bytes, to be freed, or NULL if set_decode() would find them too many. */
void *set_encode(const struct stored_set *set, size_t *size);

/* Fills an empty set. Returns NULL, or what is wrong with the bytes; the set is then empty. */
const char *set_decode(struct stored_set *set, const void *bytes, size_t size);

#endif
