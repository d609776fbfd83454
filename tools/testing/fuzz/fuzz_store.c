// SPDX-License-Identifier: GPL-2.0
/* Any file of stored parameters. It is refused whole, or is written back byte for byte. */
#include <endian.h>
#include <string.h>
#include <zlib.h>

#include "../../../userspace/node/agent/set.h"
#include "fuzz.h"

/* These two stand in for the rest of the tool. */
void *cli_need(void *pointer)
{
	require(pointer, "a small file took all memory");
	return pointer;
}

uint64_t cli_value_bits(const void *value, size_t size)
{
	uint64_t bits = 0;

	while (size--)
		bits = bits << 8 | ((const uint8_t *)value)[size];
	return bits;
}

static void decode(const uint8_t *data, size_t size)
{
	struct stored_set set = {};
	size_t written;
	void *bytes;

	if (set_decode(&set, data, size)) {
		require(!set.count && !set.node_id && !set.bitrate, "a damaged file left values");
		return;
	}
	for (size_t i = 0; i < set.count; i++)
		require(set_find(&set, set.values[i].key) == &set.values[i], "a value is lost");
	bytes = set_encode(&set, &written);
	require(bytes && written == size && !memcmp(bytes, data, size), "a file came back changed");
	free(bytes);
	set_clear(&set);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	decode(data, size);

	/* Again with the right checksum, which no mutation would find. */
	if (size > SET_CRC_SIZE) {
		uint8_t *sealed = memcpy(cli_need(malloc(size)), data, size);
		uint32_t crc = htole32(crc32(0, data, size - SET_CRC_SIZE));

		memcpy(sealed + size - SET_CRC_SIZE, &crc, SET_CRC_SIZE);
		decode(sealed, size);
		free(sealed);
	}
	return 0;
}
