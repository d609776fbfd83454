// SPDX-License-Identifier: GPL-2.0
/*
 * The length of a frame, from its start bit to the last bit of its end of frame.
 *
 * A sender inserts a stuff bit after five equal bits, so the length depends on the content and, in
 * a classic frame, on the CRC. The only way to know it is to go through the bits.
 */
#include <linux/can/dev.h>

#include "wire.h"

#define CRC15_POLYNOMIAL	0x4599
#define STUFF_AFTER		5
#define EXTENSION_BITS		(CAN_EFF_ID_BITS - CAN_SFF_ID_BITS)
#define CRC_DELIMITER_BITS	1
/* The acknowledge slot, its delimiter and the end of frame. */
#define TAIL_BITS		9

struct stream {
	unsigned int length;
	unsigned int run;
	bool level;
	u16 crc;
};

static __always_inline void put(struct stream *stream, u32 field, unsigned int width)
{
	while (width--) {
		bool bit = field >> width & 1;

		if (stream->run == STUFF_AFTER) {
			stream->length++;
			stream->level = !stream->level;
			stream->run = 1;
		}
		stream->length++;
		stream->run = bit == stream->level ? stream->run + 1 : 1;
		stream->level = bit;
		stream->crc = stream->crc << 1 ^
			      (bit != (stream->crc >> 14 & 1) ? CRC15_POLYNOMIAL : 0);
	}
}

/* The bits that decide arbitration, in the order sent, from bit 31 down. The lowest value wins. */
u32 wire_arbitration_field(canid_t id)
{
	u32 remote = !!(id & CAN_RTR_FLAG);

	if (!(id & CAN_EFF_FLAG))
		return (id & CAN_SFF_MASK) << 21 | remote << 20;
	/* The two recessive bits in the middle are SRR and IDE. */
	return (id & CAN_EFF_MASK) >> EXTENSION_BITS << 21 | 3 << 19 |
	       (id & GENMASK(EXTENSION_BITS - 1, 0)) << 1 | remote;
}

/* A stuff count and the CRC, with a fixed stuff bit ahead of every four bits. */
static unsigned int fd_crc_field_bits(unsigned int data_length)
{
	unsigned int bits = 4 + (data_length > 16 ? 21 : 17);

	return bits + DIV_ROUND_UP(bits, 4);
}

void wire_count_bits(struct wire_frame *frame)
{
	const struct canfd_frame *can = &frame->can;
	u32 arbitration = wire_arbitration_field(can->can_id);
	bool extended = can->can_id & CAN_EFF_FLAG;
	bool fd = can->flags & CANFD_FDF;
	struct stream stream = {};
	unsigned int header = 0;

	put(&stream, 0, 1);
	if (extended)
		put(&stream, arbitration, 32);
	else
		put(&stream, arbitration >> 19, 13);
	if (fd) {
		put(&stream, can->flags & CANFD_BRS ? 5 : 4, 3);	/* FDF, reserved, BRS */
		header = stream.length;
		put(&stream, !!(can->flags & CANFD_ESI), 1);
	} else {
		put(&stream, 0, extended ? 2 : 1);			/* reserved */
	}
	put(&stream, can_fd_len2dlc(can->len), 4);
	for (int i = 0; i < can->len && !(can->can_id & CAN_RTR_FLAG); i++)
		put(&stream, can->data[i], 8);

	if (fd) {
		stream.length += fd_crc_field_bits(can->len);
	} else {
		put(&stream, stream.crc, 15);
		stream.length += stream.run == STUFF_AFTER;
	}
	stream.length += CRC_DELIMITER_BITS;

	/* The rate changes within BRS and the CRC delimiter. They count as one bit of each rate. */
	frame->fast_bits = can->flags & CANFD_BRS ? stream.length - header : 0;
	frame->slow_bits = stream.length - frame->fast_bits + TAIL_BITS;
}
