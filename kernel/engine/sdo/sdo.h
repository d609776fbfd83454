/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_SDO_H
#define CO_SDO_H

#include "../dict/hook.h"
#include "../core/route.h"
#include "../core/tx.h"

#define CO_SDO_SEGMENT	7	/* data bytes */
#define CO_SDO_BLOCK	127	/* segments */

enum co_sdo_state {
	CO_SDO_IDLE,
	CO_SDO_DOWNLOAD,
	CO_SDO_BLOCK_DOWNLOAD,
	CO_SDO_BLOCK_DOWNLOAD_END,
	CO_SDO_ASKING_DOWNLOAD,		/* waits for an application's verdict */
	CO_SDO_ASKING_UPLOAD,		/* likewise */
	CO_SDO_UPLOAD,
	CO_SDO_BLOCK_UPLOAD_START,
	CO_SDO_BLOCK_UPLOAD,
	CO_SDO_BLOCK_UPLOAD_END,
};

/* How far a value has been sent. */
struct co_sdo_progress {
	struct co_reader reader;
	u32 offset;
	u16 crc;
};

/* A download that passes to the application in pieces. All zeros for any other transfer. */
struct co_sdo_stream {
	bool active;
	bool begun;		/* the application knows of it */
	u16 asked;		/* the enum canopen_event_type of the latest request */
	enum co_sdo_state next;	/* once the application has answered that */
	u32 offset;		/* bytes that it has taken */
};

struct co_sdo {
	u8 number;		/* from 0, as its index counts from 1200h */
	struct co_listener listener;
	u32 reply_id;
	struct co_tx tx;
	struct co_timer timer;
	struct co_tx kept;	/* a last reply that outlives the application's reset or stop */
	bool keeping;		/* @kept is to be queued */

	/* The open transfer. */
	enum co_sdo_state state;
	u32 key;
	struct co_entry *entry;
	struct co_value value;	/* the download so far, or the upload as it stood */
	u32 announced;
	bool has_size;
	u8 toggle;
	struct co_sdo_progress progress;
	struct co_sdo_stream stream;

	/* While asking: whom, and how to go on. */
	u8 app;
	u64 token;
	u64 confirmation;
	void (*begin_upload)(struct co_node *node, struct co_sdo *server);

	/* Block transfers. */
	bool use_crc;
	bool last_seen;
	u8 block_size;
	u8 threshold;
	u8 sequence;
	u8 tail_size;
	u8 tail[CO_SDO_SEGMENT];		/* the last segment, of yet unknown length */
	struct co_sdo_progress block_start;
};

extern const struct co_service co_sdo_service;

/* server.c: the servers */
bool co_sdo_downloading(const struct co_node *node, u16 index);
void co_sdo_keep_replies(struct co_node *node);
void co_sdo_send_kept_replies(struct co_node *node);

/* transfer.c: what all protocols share. Those that return u32 return 0 or an abort code. */
u32 co_sdo_open(struct co_node *node, struct co_sdo *server, const struct co_frame *frame,
		unsigned int length, u16 access);
u32 co_sdo_expect(struct co_sdo *server, bool has_size, u32 size);
u32 co_sdo_append(struct co_node *node, struct co_sdo *server, const u8 *data, u32 size);
u32 co_sdo_continue(struct co_node *node, struct co_sdo *server, u64 reply,
		    enum co_sdo_state next);
u32 co_sdo_store(struct co_node *node, struct co_sdo *server, u64 confirmation);
u32 co_sdo_fetch(struct co_node *node, struct co_sdo *server,
		 void (*begin_upload)(struct co_node *node, struct co_sdo *server));
u64 co_sdo_take_segment(struct co_sdo *server, u32 *size);
void co_sdo_reply(struct co_node *node, struct co_sdo *server, u64 data, enum co_sdo_state next);
void co_sdo_reply_expedited(struct co_node *node, struct co_sdo *server, u64 data);
struct canopen_event *co_sdo_request(struct co_node *node, struct co_sdo *server,
				     enum canopen_event_type type, u8 app, u32 timeout_ms);
void co_sdo_await(struct co_node *node, struct co_sdo *server);
void co_sdo_close(struct co_node *node, struct co_sdo *server);
void co_sdo_aborted(struct co_node *node, struct co_sdo *server, u32 code);
void co_sdo_abort(struct co_node *node, struct co_sdo *server, u32 code);
void co_sdo_expire(struct co_node *node, struct co_timer *timer);
int co_sdo_answered(struct co_node *node, u8 app, u64 token, u32 abort);
void co_sdo_application_gone(struct co_node *node, u8 app);

/* stream.c: streamed downloads */
u32 co_stream_proceed(struct co_node *node, struct co_sdo *server, u64 reply,
		      enum co_sdo_state next);
u32 co_stream_answered(struct co_node *node, struct co_sdo *server, u32 abort);
void co_stream_close(struct co_node *node, struct co_sdo *server, u32 abort);

/* segmented.c: expedited and segmented transfers */
u32 co_sdo_download(struct co_node *node, struct co_sdo *server, const struct co_frame *frame);
u32 co_sdo_download_segment(struct co_node *node, struct co_sdo *server,
			    const struct co_frame *frame);
u32 co_sdo_upload(struct co_node *node, struct co_sdo *server, const struct co_frame *frame);
u32 co_sdo_upload_segment(struct co_node *node, struct co_sdo *server,
			  const struct co_frame *frame);
void co_sdo_begin_upload(struct co_node *node, struct co_sdo *server);

/* block.c: block transfers */
u32 co_sdo_block_download(struct co_node *node, struct co_sdo *server,
			  const struct co_frame *frame);
u32 co_sdo_block_segment(struct co_node *node, struct co_sdo *server,
			 const struct co_frame *frame);
u32 co_sdo_block_upload(struct co_node *node, struct co_sdo *server, const struct co_frame *frame);
void co_sdo_block_sent(struct co_node *node, struct co_tx *tx);
u16 co_sdo_crc(u16 crc, const u8 *data, u32 size);

/* A frame that names the transfer's entry: command, index, sub-index and four bytes. */
static inline u64 co_sdo_frame(const struct co_sdo *server, u8 command, u32 value)
{
	return command | (server->key & 0xffff00) | (server->key & 0xff) << 24 | (u64)value << 32;
}

/* The last four bytes of such a frame. */
static inline u32 co_sdo_value(const struct co_frame *frame)
{
	return co_frame_bits(frame) >> 32;
}

#endif
