// SPDX-License-Identifier: GPL-2.0
/* The expedited and segmented SDO protocols. */
#include <linux/bitfield.h>
#include <linux/string.h>

#include "../state.h"

/* An initiate, in either direction. */
#define CO_SDO_SIZED		BIT(0)
#define CO_SDO_EXPEDITED	BIT(1)
#define CO_SDO_UNUSED		GENMASK(3, 2)
#define CO_SDO_EXPEDITED_MAX	4U

/* A segment. */
#define CO_SEGMENT_LAST		BIT(0)
#define CO_SEGMENT_UNUSED	GENMASK(3, 1)
#define CO_SEGMENT_TOGGLE	0x10

/* Replies. */
#define CO_SCS_DOWNLOAD_SEGMENT	0x20
#define CO_SCS_UPLOAD		0x40
#define CO_SCS_DOWNLOAD		0x60

/* Whether the bytes of @frame beyond the number's own say nothing more. */
static bool co_sdo_only_padded(const struct co_entry *entry, const struct co_frame *frame,
			       u32 size)
{
	u32 own = co_type_size(entry->type);
	u8 fill = 0;

	if (!own || own >= size)
		return false;
	if (co_type_kind(entry->type) == CO_KIND_SIGNED && frame->data[3 + own] & 0x80)
		fill = frame->data[4 + own] ? 0xff : 0;
	return !memchr_inv(frame->data + 4 + own, fill, size - own);
}

static u32 co_sdo_download_expedited(struct co_node *node, struct co_sdo *server,
				     const struct co_frame *frame)
{
	bool sized = frame->data[0] & CO_SDO_SIZED;
	u32 size = CO_SDO_EXPEDITED_MAX - FIELD_GET(CO_SDO_UNUSED, frame->data[0]);
	u32 abort = co_sdo_open(node, server, frame, 4 + (sized ? size : 1), CANOPEN_ENTRY_WRITE);

	if (abort)
		return abort;
	if (!sized) {
		size = min(server->entry->capacity, CO_SDO_EXPEDITED_MAX);
		if (co_type_kind(server->entry->type) == CO_KIND_BYTES)
			size = min(size, frame->len - 4U);
		else if (frame->len < 4 + size)
			return CANOPEN_ABORT_COMMAND;
	} else if (co_tolerates(node, LONG_WRITE) &&
		   co_sdo_only_padded(server->entry, frame, size)) {
		size = server->entry->capacity;
	}
	return co_sdo_expect(server, true, size) ?:
	       co_sdo_append(node, server, frame->data + 4, size) ?:
	       co_sdo_store(node, server, co_sdo_frame(server, CO_SCS_DOWNLOAD, 0));
}

u32 co_sdo_download(struct co_node *node, struct co_sdo *server, const struct co_frame *frame)
{
	bool sized = frame->data[0] & CO_SDO_SIZED;

	if (frame->data[0] & CO_SDO_EXPEDITED)
		return co_sdo_download_expedited(node, server, frame);

	return co_sdo_open(node, server, frame, sized ? 8 : 4, CANOPEN_ENTRY_WRITE) ?:
	       co_sdo_expect(server, sized, co_sdo_value(frame)) ?:
	       co_sdo_continue(node, server, co_sdo_frame(server, CO_SCS_DOWNLOAD, 0),
			       CO_SDO_DOWNLOAD);
}

static u32 co_sdo_check_toggle(struct co_sdo *server, u8 command)
{
	if ((command & CO_SEGMENT_TOGGLE) != server->toggle)
		return CANOPEN_ABORT_TOGGLE;
	server->toggle ^= CO_SEGMENT_TOGGLE;
	return 0;
}

u32 co_sdo_download_segment(struct co_node *node, struct co_sdo *server,
			    const struct co_frame *frame)
{
	u8 command = frame->data[0];
	u8 reply = CO_SCS_DOWNLOAD_SEGMENT | (command & CO_SEGMENT_TOGGLE);
	u32 size = CO_SDO_SEGMENT - FIELD_GET(CO_SEGMENT_UNUSED, command);
	u32 abort;

	if (server->state != CO_SDO_DOWNLOAD || frame->len < 1 + size)
		return CANOPEN_ABORT_COMMAND;
	abort = co_sdo_check_toggle(server, command) ?:
		co_sdo_append(node, server, frame->data + 1, size);
	if (abort)
		return abort;
	if (command & CO_SEGMENT_LAST)
		return co_sdo_store(node, server, reply);
	return co_sdo_continue(node, server, reply, CO_SDO_DOWNLOAD);
}

void co_sdo_begin_upload(struct co_node *node, struct co_sdo *server)
{
	u8 command = CO_SCS_UPLOAD | CO_SDO_SIZED;
	u32 size = server->value.size;

	if (!size || size > CO_SDO_EXPEDITED_MAX) {
		co_sdo_reply(node, server, co_sdo_frame(server, command, size), CO_SDO_UPLOAD);
		return;
	}
	command |= CO_SDO_EXPEDITED | FIELD_PREP(CO_SDO_UNUSED, CO_SDO_EXPEDITED_MAX - size);
	co_sdo_reply_expedited(node, server,
			       co_sdo_frame(server, command, server->value.data.bits));
}

u32 co_sdo_upload(struct co_node *node, struct co_sdo *server, const struct co_frame *frame)
{
	return co_sdo_open(node, server, frame, 4, CANOPEN_ENTRY_READ) ?:
	       co_sdo_fetch(node, server, co_sdo_begin_upload);
}

u32 co_sdo_upload_segment(struct co_node *node, struct co_sdo *server,
			  const struct co_frame *frame)
{
	u32 abort, size;
	bool last;
	u64 data;

	if (server->state != CO_SDO_UPLOAD)
		return CANOPEN_ABORT_COMMAND;
	abort = co_sdo_check_toggle(server, frame->data[0]);
	if (abort)
		return abort;

	data = co_sdo_take_segment(server, &size);
	last = server->progress.offset == server->value.size;
	data |= (frame->data[0] & CO_SEGMENT_TOGGLE) | (last ? CO_SEGMENT_LAST : 0) |
		FIELD_PREP(CO_SEGMENT_UNUSED, CO_SDO_SEGMENT - size);
	co_sdo_reply(node, server, data, last ? CO_SDO_IDLE : CO_SDO_UPLOAD);
	return 0;
}
