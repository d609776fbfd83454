// SPDX-License-Identifier: GPL-2.0
/*
 * 2014h to 2017h choose the bits of each TPDO whose change sends it. The node's change masks belong
 * to entries, and two TPDOs may share one, so the model switches those off and raises the events.
 */
#include <endian.h>
#include <errno.h>

#include "parker-masks.h"

#define MASK_INDEX	0x2014
#define DUMMY_INDEX_MAX	CANOPEN_TYPE_UNSIGNED32
#define FRAME_BITS	64

static int read_bits(struct canopen_device *device, int key, uint64_t *bits)
{
	uint64_t bytes = 0;
	ssize_t size = canopen_read(device, key, &bytes, sizeof(bytes));

	*bits = le64toh(bytes);
	return size < 0 ? size : 0;
}

/* Fetches the value that @mapping names. A dummy, or an entry that does not exist, is zero. */
static int read_field(struct canopen_device *device, uint32_t mapping, bool is_new, uint64_t *bits)
{
	unsigned int length = mapping & 0xff;
	int key = mapping >> 8;
	int result;

	*bits = 0;
	if (CANOPEN_KEY_INDEX(key) <= DUMMY_INDEX_MAX)
		return 0;
	result = read_bits(device, key, bits);
	if (!result && is_new)
		result = canopen_set_change_mask(device, key, 0);
	if (length < FRAME_BITS)
		*bits &= (1ULL << length) - 1;
	return result == -ENOENT ? 0 : result;
}

static int sample(struct parker_tpdo *tpdo, struct canopen_device *device, unsigned int index)
{
	uint64_t count, mapping, bits;
	unsigned int shift = 0;
	int result = read_bits(device, CANOPEN_KEY(index, 0), &count);

	tpdo->data = 0;
	/* A greater count marks an MPDO. */
	if (result || count > PARKER_SLOTS)
		return result;
	for (unsigned int slot = 0; slot < count && shift < FRAME_BITS; slot++) {
		result = read_bits(device, CANOPEN_KEY(index, slot + 1), &mapping) ?:
			 read_field(device, mapping, mapping != tpdo->mapping[slot], &bits);
		if (result)
			return result;
		tpdo->mapping[slot] = mapping;
		tpdo->data |= bits << shift;
		shift += mapping & 0xff;
	}
	return 0;
}

static int send_change(struct parker_tpdo *tpdo, struct canopen_device *device,
		       unsigned int position)
{
	uint64_t before = tpdo->data, low, high;
	int result = sample(tpdo, device, CANOPEN_INDEX_TPDO_MAPPING + position);

	if (result || tpdo->data == before)
		return result;
	result = read_bits(device, CANOPEN_KEY(MASK_INDEX + position, 1), &low) ?:
		 read_bits(device, CANOPEN_KEY(MASK_INDEX + position, 2), &high);
	if (!result && (tpdo->data ^ before) & (high << 32 | low))
		result = canopen_trigger_tpdo(device, position + 1);

	/* The TPDO is off, or of a type that takes no events. */
	return result == -EBUSY ? 0 : result;
}

int parker_send_changes(struct parker_tpdo *tpdos, struct canopen_device *device)
{
	int result = 0;

	for (unsigned int i = 0; !result && i < PARKER_TPDOS; i++)
		result = send_change(&tpdos[i], device, i);
	return result;
}
