// SPDX-License-Identifier: GPL-2.0
/* A stored set, in the format that Documentation/stored-parameters.rst defines. */
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "set.h"

#define MAGIC		"COSTORE\n"
#define MAGIC_SIZE	(sizeof(MAGIC) - 1)
#define FORMAT		1
#define FLAG_RELATIVE	0x01

void set_clear(struct stored_set *set)
{
	for (size_t i = 0; i < set->count; i++)
		free(set->values[i].data);
	free(set->values);
	*set = (struct stored_set){};
}

struct stored_value *set_add(struct stored_set *set, int key, uint16_t type, const void *data,
			     size_t size)
{
	if (set->count == set->room) {
		set->room = 2 * set->room + 64;
		set->values = cli_need(reallocarray(set->values, set->room, sizeof(*set->values)));
	}
	set->values[set->count] = (struct stored_value){
		.key = key,
		.type = type,
		.size = size,
		.data = memcpy(cli_need(malloc(size ?: 1)), data, size),
	};
	return &set->values[set->count++];
}

static int compare_keys(const void *left, const void *right)
{
	return ((const struct stored_value *)left)->key - ((const struct stored_value *)right)->key;
}

void set_sort(struct stored_set *set)
{
	if (set->count)
		qsort(set->values, set->count, sizeof(*set->values), compare_keys);
}

struct stored_value *set_find(const struct stored_set *set, int key)
{
	const struct stored_value wanted = { .key = key };

	if (!set->count)
		return NULL;
	return bsearch(&wanted, set->values, set->count, sizeof(wanted), compare_keys);
}

static void put(uint8_t **cursor, uint32_t number, size_t size)
{
	for (; size; size--, number >>= 8)
		*(*cursor)++ = number;
}

static uint32_t take(const uint8_t **cursor, size_t size)
{
	*cursor += size;
	return cli_value_bits(*cursor - size, size);
}

void *set_encode(const struct stored_set *set, size_t *size)
{
	uint8_t *bytes, *cursor;

	*size = SET_HEADER_SIZE + SET_CRC_SIZE;
	for (size_t i = 0; i < set->count; i++)
		*size += SET_RECORD_SIZE + set->values[i].size;
	if (*size > SET_FILE_MAX)
		return NULL;
	bytes = cli_need(malloc(*size));
	cursor = mempcpy(bytes, MAGIC, MAGIC_SIZE);
	put(&cursor, FORMAT, 2);
	put(&cursor, set->node_id, 2);
	put(&cursor, set->bitrate, 4);
	put(&cursor, set->count, 4);
	for (size_t i = 0; i < set->count; i++) {
		const struct stored_value *value = &set->values[i];

		put(&cursor, CANOPEN_KEY_INDEX(value->key), 2);
		put(&cursor, CANOPEN_KEY_SUBINDEX(value->key), 1);
		put(&cursor, value->relative ? FLAG_RELATIVE : 0, 1);
		put(&cursor, value->type, 2);
		put(&cursor, value->size, 4);
		cursor = mempcpy(cursor, value->data, value->size);
	}
	put(&cursor, crc32(0, bytes, cursor - bytes), SET_CRC_SIZE);
	return bytes;
}

static const char *decode_value(struct stored_set *set, const uint8_t **cursor, const uint8_t *end)
{
	uint32_t key, flags, type, size;

	if (end - *cursor < SET_RECORD_SIZE)
		return "it has fewer values than it says";
	key = CANOPEN_KEY(take(cursor, 2), 0);
	key |= take(cursor, 1);
	flags = take(cursor, 1);
	type = take(cursor, 2);
	size = take(cursor, 4);
	if (size > (size_t)(end - *cursor) || size > CANOPEN_VALUE_MAX)
		return "a value is too long";
	if (canopen_type_size(type) && size != canopen_type_size(type))
		return "a value's length is not that of its type";
	if (flags & ~FLAG_RELATIVE)
		return "a value has unknown flags";
	if (set->count && (int)key <= set->values[set->count - 1].key)
		return "its values are out of order";
	set_add(set, key, type, *cursor, size)->relative = flags;
	*cursor += size;
	return NULL;
}

static const char *decode(struct stored_set *set, const uint8_t *bytes, size_t size)
{
	const uint8_t *cursor, *end;
	const char *fault = NULL;
	uint32_t node_id, count;

	if (size < SET_HEADER_SIZE + SET_CRC_SIZE)
		return "it is cut short";
	if (memcmp(bytes, MAGIC, MAGIC_SIZE))
		return "it is no file of stored parameters";
	end = bytes + size - SET_CRC_SIZE;
	if (crc32(0, bytes, end - bytes) != cli_value_bits(end, SET_CRC_SIZE))
		return "its checksum is wrong";
	cursor = bytes + MAGIC_SIZE;
	if (take(&cursor, 2) != FORMAT)
		return "its format is unknown to this release";
	node_id = take(&cursor, 2);
	if (node_id > CANOPEN_NODE_ID_MAX && node_id != CANOPEN_NODE_ID_NONE)
		return "its node-ID is invalid";
	set->node_id = node_id;
	set->bitrate = take(&cursor, 4);
	for (count = take(&cursor, 4); count && !fault; count--)
		fault = decode_value(set, &cursor, end);
	return fault ?: cursor == end ? NULL : "it has more values than it says";
}

const char *set_decode(struct stored_set *set, const void *bytes, size_t size)
{
	const char *fault = decode(set, bytes, size);

	if (fault)
		set_clear(set);
	return fault;
}
