// SPDX-License-Identifier: GPL-2.0
/*
 * How fast the wire drains. Some adapters echo a frame as soon as they have it, and then keep it in
 * a queue that the kernel cannot see. So we work out from the bit rate when each frame should have
 * left, and hand over no more than the window by that reckoning either.
 *
 * The lengths are exact. Counting too few bits would let the hidden queue grow, and counting the
 * most that stuffing can add would leave a sixth of the bus unused.
 */
#include "bus.h"

#define CANOPEN_CRC_BITS	15
#define CANOPEN_CRC_POLYNOMIAL	0x4599
#define CANOPEN_STUFF_RUN	5
/* The CRC delimiter, the acknowledgment, the end of frame and the intermission. */
#define CANOPEN_TAIL_BITS	13
#define CANOPEN_FRAME_BITS_MAX	160
#define CANOPEN_BITRATE_MAX	1000000

/* The part of a frame in which a bit is stuffed in after five equal ones. */
struct canopen_bit_stream {
	unsigned int length;
	unsigned int run;
	u16 crc;
	bool level;
};

static void canopen_stream_add(struct canopen_bit_stream *stream, u32 bits, unsigned int count)
{
	stream->length += count;
	while (count--) {
		bool bit = bits >> count & 1;
		bool feedback = (stream->crc >> (CANOPEN_CRC_BITS - 1) & 1) != bit;

		stream->crc = stream->crc << 1 ^ (feedback ? CANOPEN_CRC_POLYNOMIAL : 0);
		stream->run = bit == stream->level ? stream->run + 1 : 1;
		stream->level = bit;
		if (stream->run == CANOPEN_STUFF_RUN) {
			stream->length++;
			stream->level = !bit;
			stream->run = 1;
		}
	}
}

static unsigned int canopen_frame_length(const struct co_frame *frame)
{
	struct canopen_bit_stream stream = {};
	bool remote = frame->id & CO_ID_REMOTE;
	unsigned int i;

	/* The leading zero of each identifier is the start of frame. */
	if (frame->id & CO_ID_EXTENDED) {
		canopen_stream_add(&stream, (frame->id & CAN_EFF_MASK) >> 18, 12);
		canopen_stream_add(&stream, 3, 2);
		canopen_stream_add(&stream, frame->id, 18);
	} else {
		canopen_stream_add(&stream, frame->id & CAN_SFF_MASK, 12);
	}
	/* The remote bit, two that are always dominant, and the length. */
	canopen_stream_add(&stream, remote << 6 | frame->len, 7);
	for (i = 0; !remote && i < frame->len; i++)
		canopen_stream_add(&stream, frame->data[i], 8);
	canopen_stream_add(&stream, stream.crc, CANOPEN_CRC_BITS);
	return stream.length + CANOPEN_TAIL_BITS;
}

static void canopen_pace_publish(struct canopen_pace *pace)
{
	atomic64_set(&pace->idle_at, pace->frames[0].end);
	atomic64_set(&pace->bulk_room_at, pace->frames[CANOPEN_WINDOW_BULK - 1].end);
	atomic64_set(&pace->room_at, pace->frames[CANOPEN_WINDOW - 1].end);
}

/* A serial adapter that slcand has set up has no bit rate that we can read. Assume the highest. */
void canopen_pace_set_bitrate(struct canopen_send_queue *queue, u32 bitrate)
{
	if (!bitrate || bitrate > CANOPEN_BITRATE_MAX)
		bitrate = CANOPEN_BITRATE_MAX;
	spin_lock_bh(&queue->lock);
	WRITE_ONCE(queue->pace.bit_ns, NSEC_PER_SEC / bitrate);
	spin_unlock_bh(&queue->lock);
}

/* Under the queue's lock. */
void canopen_pace_sent(struct canopen_pace *pace, const struct co_frame *frame, u64 now)
{
	u64 start = max(now, pace->frames[0].end);

	memmove(&pace->frames[1], &pace->frames[0], sizeof(pace->frames) - sizeof(pace->frames[0]));
	pace->frames[0].end = start + (u64)canopen_frame_length(frame) * pace->bit_ns;
	pace->frames[0].rank = co_rank(frame->id);
	canopen_pace_publish(pace);
}

/* Another device's frame has just ended. Those of ours that lost the bus to it end later. */
void canopen_pace_received(struct canopen_send_queue *queue, const struct co_frame *frame)
{
	struct canopen_pace *pace = &queue->pace;
	u64 now = ktime_get_ns(), bit_ns = READ_ONCE(pace->bit_ns), duration;
	bool delayed = false;
	int i;

	if (atomic64_read(&pace->idle_at) + CANOPEN_FRAME_BITS_MAX * bit_ns < now)
		return;
	duration = canopen_frame_length(frame) * bit_ns;

	spin_lock(&queue->lock);
	for (i = CANOPEN_WINDOW - 1; i >= 0; i--) {
		delayed |= pace->frames[i].end + duration > now &&
			   pace->frames[i].rank > co_rank(frame->id);
		if (delayed)
			pace->frames[i].end += duration;
	}
	canopen_pace_publish(pace);
	spin_unlock(&queue->lock);
}
