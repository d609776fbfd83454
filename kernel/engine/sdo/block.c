// SPDX-License-Identifier: GPL-2.0
/* The SDO block protocols. */
#include <linux/bitfield.h>
#include <linux/string.h>

#include "../state.h"

/* Commands of the side that sends the data. */
#define CO_BLOCK_SENDER		0xc0
#define CO_BLOCK_END		BIT(0)
#define CO_BLOCK_SIZED		BIT(1)
#define CO_BLOCK_CRC		BIT(2)
#define CO_BLOCK_UNUSED		GENMASK(4, 2)

/* Commands of the side that receives it. */
#define CO_BLOCK_RECEIVER	0xa0
#define CO_BLOCK_STEP		GENMASK(1, 0)

enum co_block_step {
	CO_STEP_INITIATE,
	CO_STEP_END,
	CO_STEP_CONFIRM,
	CO_STEP_START,
};

/* A segment. */
#define CO_BLOCK_SEQUENCE	GENMASK(6, 0)
#define CO_BLOCK_LAST		BIT(7)

/*
 * The same as crc_itu_t(). That one is a module of its own in distribution kernels, which a plain
 * insmod would not find.
 */
u16 co_sdo_crc(u16 crc, const u8 *data, u32 size)
{
	while (size--) {
		u16 top = (crc >> 8) ^ *data++;

		top ^= top >> 4;
		crc = (crc << 8) ^ (top << 12) ^ (top << 5) ^ top;
	}
	return crc;
}

static u32 co_block_download_initiate(struct co_node *node, struct co_sdo *server,
				      const struct co_frame *frame)
{
	u8 crc = frame->data[0] & CO_BLOCK_CRC;
	bool sized = frame->data[0] & CO_BLOCK_SIZED;
	u32 abort = co_sdo_open(node, server, frame, sized ? 8 : 4, CANOPEN_ENTRY_WRITE) ?:
		    co_sdo_expect(server, sized, co_sdo_value(frame));

	if (abort)
		return abort;
	server->use_crc = crc;
	server->sequence = 0;
	server->last_seen = false;
	return co_sdo_continue(node, server,
			       co_sdo_frame(server, CO_BLOCK_RECEIVER | crc, CO_SDO_BLOCK),
			       CO_SDO_BLOCK_DOWNLOAD);
}

static u32 co_block_accept(struct co_node *node, struct co_sdo *server,
			   const struct co_frame *frame)
{
	server->sequence++;
	if (frame->data[0] & CO_BLOCK_LAST) {
		server->last_seen = true;
		server->tail_size = frame->len - 1;
		memcpy(server->tail, frame->data + 1, CO_SDO_SEGMENT);
		return 0;
	}
	if (frame->len < 1 + CO_SDO_SEGMENT)
		return CANOPEN_ABORT_COMMAND;
	return co_sdo_append(node, server, frame->data + 1, CO_SDO_SEGMENT);
}

u32 co_sdo_block_segment(struct co_node *node, struct co_sdo *server, const struct co_frame *frame)
{
	u8 sequence = frame->data[0] & CO_BLOCK_SEQUENCE;
	u64 reply;

	if (!sequence)
		return CANOPEN_ABORT_SEQUENCE;
	if (sequence == server->sequence + 1) {
		u32 abort = co_block_accept(node, server, frame);

		if (abort)
			return abort;
	}

	if (sequence < CO_SDO_BLOCK && !(frame->data[0] & CO_BLOCK_LAST)) {
		co_sdo_await(node, server);
		return 0;
	}
	reply = CO_BLOCK_RECEIVER | CO_STEP_CONFIRM | server->sequence << 8 | CO_SDO_BLOCK << 16;
	server->sequence = 0;
	return co_sdo_continue(node, server, reply, server->last_seen ? CO_SDO_BLOCK_DOWNLOAD_END :
									CO_SDO_BLOCK_DOWNLOAD);
}

static u32 co_block_download_end(struct co_node *node, struct co_sdo *server,
				 const struct co_frame *frame)
{
	u32 size = CO_SDO_SEGMENT - FIELD_GET(CO_BLOCK_UNUSED, frame->data[0]);
	u32 abort;

	if (server->state != CO_SDO_BLOCK_DOWNLOAD_END || size > server->tail_size ||
	    (server->use_crc && frame->len < 3))
		return CANOPEN_ABORT_COMMAND;
	abort = co_sdo_append(node, server, server->tail, size);
	if (abort)
		return abort;
	if (server->use_crc && server->progress.crc != (frame->data[1] | frame->data[2] << 8))
		return CANOPEN_ABORT_CRC;
	return co_sdo_store(node, server, CO_BLOCK_RECEIVER | CO_STEP_END);
}

u32 co_sdo_block_download(struct co_node *node, struct co_sdo *server,
			  const struct co_frame *frame)
{
	if (frame->data[0] & CO_BLOCK_END)
		return co_block_download_end(node, server, frame);
	return co_block_download_initiate(node, server, frame);
}

static u32 co_block_set_size(struct co_sdo *server, u8 size)
{
	server->block_size = size;
	return size && size <= CO_SDO_BLOCK ? 0 : CANOPEN_ABORT_BLOCK_SIZE;
}

static void co_block_begin_upload(struct co_node *node, struct co_sdo *server)
{
	u8 command = CO_BLOCK_SENDER | CO_BLOCK_SIZED | (server->use_crc ? CO_BLOCK_CRC : 0);

	if (server->threshold && server->value.size <= server->threshold)
		co_sdo_begin_upload(node, server);
	else
		co_sdo_reply(node, server, co_sdo_frame(server, command, server->value.size),
			     CO_SDO_BLOCK_UPLOAD_START);
}

static u32 co_block_upload_initiate(struct co_node *node, struct co_sdo *server,
				    const struct co_frame *frame)
{
	u32 abort = co_sdo_open(node, server, frame, 6, CANOPEN_ENTRY_READ) ?:
		    co_block_set_size(server, frame->data[4]);

	if (abort)
		return abort;
	server->use_crc = frame->data[0] & CO_BLOCK_CRC;
	server->threshold = frame->data[5];
	return co_sdo_fetch(node, server, co_block_begin_upload);
}

/* One segment waits at a time, so a block fills neither our queue nor the driver's. */
static void co_block_queue_segment(struct co_node *node, struct co_sdo *server)
{
	u32 size;
	u64 data = co_sdo_take_segment(server, &size) | (server->sequence + 1);

	if (server->progress.offset == server->value.size)
		data |= CO_BLOCK_LAST;
	server->tx.class = CO_TX_BULK;
	server->tx.expires = CO_NEVER;
	co_tx_send(node, &server->tx, server->reply_id, 8, data);
}

void co_sdo_block_sent(struct co_node *node, struct co_tx *tx)
{
	struct co_sdo *server = container_of(tx, struct co_sdo, tx);

	if (tx->class != CO_TX_BULK)
		return;
	server->sequence++;
	server->last_seen = tx->frame.data[0] & CO_BLOCK_LAST;
	/* On a slow bus a block takes longer than the timeout. */
	co_sdo_await(node, server);
	if (!server->last_seen && server->sequence < server->block_size)
		co_block_queue_segment(node, server);
}

static void co_block_send(struct co_node *node, struct co_sdo *server)
{
	server->state = CO_SDO_BLOCK_UPLOAD;
	server->block_start = server->progress;
	server->sequence = 0;
	server->last_seen = false;
	co_sdo_await(node, server);
	co_block_queue_segment(node, server);
}

static void co_block_send_end(struct co_node *node, struct co_sdo *server)
{
	u32 size = server->value.size;
	u32 unused = size ? CO_SDO_SEGMENT - 1 - (size - 1) % CO_SDO_SEGMENT : CO_SDO_SEGMENT;

	co_sdo_reply(node, server,
		     CO_BLOCK_SENDER | CO_BLOCK_END | FIELD_PREP(CO_BLOCK_UNUSED, unused) |
		     server->progress.crc << 8, CO_SDO_BLOCK_UPLOAD_END);
}

static u32 co_block_confirmed(struct co_node *node, struct co_sdo *server, u8 received,
			      u8 next_size)
{
	u32 abort = co_block_set_size(server, next_size);
	u32 size;

	if (abort)
		return abort;
	if (received > server->sequence)
		return CANOPEN_ABORT_SEQUENCE;
	if (received == server->sequence && server->last_seen) {
		co_block_send_end(node, server);
		return 0;
	}

	if (received < server->sequence || co_tx_queued(&server->tx)) {
		server->progress = server->block_start;
		while (received--)
			co_sdo_take_segment(server, &size);
	}
	co_block_send(node, server);
	return 0;
}

u32 co_sdo_block_upload(struct co_node *node, struct co_sdo *server, const struct co_frame *frame)
{
	enum co_block_step step = FIELD_GET(CO_BLOCK_STEP, frame->data[0]);

	if (step == CO_STEP_INITIATE)
		return co_block_upload_initiate(node, server, frame);
	if (step == CO_STEP_CONFIRM && server->state == CO_SDO_BLOCK_UPLOAD && frame->len >= 3)
		return co_block_confirmed(node, server, frame->data[1], frame->data[2]);

	if (step == CO_STEP_START && server->state == CO_SDO_BLOCK_UPLOAD_START)
		co_block_send(node, server);
	else if (step == CO_STEP_END && server->state == CO_SDO_BLOCK_UPLOAD_END)
		co_sdo_close(node, server);
	else
		return CANOPEN_ABORT_COMMAND;
	return 0;
}
