// SPDX-License-Identifier: GPL-2.0
/* One SDO transfer, whatever its protocol: from finding the entry to the verdict on its value. */
#include <linux/gfp.h>

#include "../state.h"

#define CO_SDO_ABORT_COMMAND	0x80
#define CO_SDO_TIMEOUT_MS	1000

void co_sdo_close(struct co_node *node, struct co_sdo *server)
{
	if (server->tx.class == CO_TX_BULK)
		co_tx_cancel(node, &server->tx);
	if (server->state == CO_SDO_ASKING_DOWNLOAD)
		co_store_withdraw(node, server->token);
	if (server->stream.active)
		co_stream_close(node, server, 0);
	co_timer_stop(node, &server->timer);
	co_value_put(&node->heap, &server->value);
	server->state = CO_SDO_IDLE;
	server->key = 0;
}

void co_sdo_await(struct co_node *node, struct co_sdo *server)
{
	co_timer_restart(node, &server->timer, co_ms(CO_SDO_TIMEOUT_MS));
}

static void co_sdo_send(struct co_node *node, struct co_sdo *server, u64 data)
{
	server->tx.class = CO_TX_NORMAL;
	/* A client that has given up would take it for the reply to its next request. */
	server->tx.expires = node->now + co_ms(CO_SDO_TIMEOUT_MS);
	co_tx_send(node, &server->tx, server->reply_id, 8, data);
}

/* The whole of an upload. Its frame leaves before the transfer is put away. */
void co_sdo_reply_expedited(struct co_node *node, struct co_sdo *server, u64 data)
{
	co_sdo_send(node, server, data);
	co_tx_hurry(node, &server->tx);
	co_sdo_close(node, server);
}

void co_sdo_reply(struct co_node *node, struct co_sdo *server, u64 data, enum co_sdo_state next)
{
	co_sdo_send(node, server, data);
	server->state = next;
	if (next == CO_SDO_IDLE)
		co_sdo_close(node, server);
	else
		co_sdo_await(node, server);
}

/* Ends the transfer with @code, from either side. */
void co_sdo_aborted(struct co_node *node, struct co_sdo *server, u32 code)
{
	struct canopen_event *event = co_event_begin(node, CANOPEN_EVENT_ABORT);

	co_count(node, SDO_ABORTS);
	if (event) {
		co_event_describe(event, server->key, co_value_of(code, 0), server->number);
		co_event_send(node, CO_NOBODY);
	}
	co_stream_close(node, server, code);
	co_sdo_close(node, server);
}

void co_sdo_abort(struct co_node *node, struct co_sdo *server, u32 code)
{
	u64 data = co_sdo_frame(server, CO_SDO_ABORT_COMMAND, code);

	co_sdo_aborted(node, server, code);
	co_sdo_reply(node, server, data, CO_SDO_IDLE);
}

/* Some entries must not be written, or read, while no application stands behind them. */
static u32 co_sdo_check_claim(const struct co_entry *entry, u16 access)
{
	if (!(entry->flags & CANOPEN_ENTRY_NEEDS_CLAIM))
		return 0;
	if (access == CANOPEN_ENTRY_WRITE ? entry->claim & CANOPEN_CLAIM_DOWNLOAD : entry->claim)
		return 0;
	return CANOPEN_ABORT_APPLICATION;
}

/* Starts a transfer in place of any open one. Its first frame needs @length bytes. */
u32 co_sdo_open(struct co_node *node, struct co_sdo *server, const struct co_frame *frame,
		unsigned int length, u16 access)
{
	const u8 *data = frame->data;
	u32 abort;

	if (frame->len < 4)
		return CANOPEN_ABORT_COMMAND;
	if (server->state != CO_SDO_IDLE)
		co_sdo_close(node, server);
	/* The client has moved on, and would take it for the reply to this request. */
	if (co_tx_queued(&server->kept))
		co_tx_cancel(node, &server->kept);
	server->key = CANOPEN_KEY(data[1] | data[2] << 8, data[3]);
	server->toggle = 0;
	server->use_crc = false;
	server->progress.crc = 0;
	if (frame->len < length)
		return CANOPEN_ABORT_COMMAND;

	co_count(node, SDO_TRANSFERS);
	abort = co_dict_lookup(node->dict, server->key, &server->entry);
	if (abort)
		return abort;
	if (server->entry->flags & access)
		return co_sdo_check_claim(server->entry, access);
	return access == CANOPEN_ENTRY_READ ? CANOPEN_ABORT_WRITE_ONLY : CANOPEN_ABORT_READ_ONLY;
}

u32 co_sdo_expect(struct co_sdo *server, bool has_size, u32 size)
{
	server->has_size = has_size;
	server->announced = has_size ? size : 0;
	/* The application decides how long a stream may be. */
	server->stream.active = server->entry->claim & CANOPEN_CLAIM_STREAM;
	return has_size && !server->stream.active ? co_check_size(server->entry, size) : 0;
}

/* Transfers and unfreed values together may take as much again as a node's values may. */
static bool co_sdo_may_grow(const struct co_node *node)
{
	const struct co_dict *dict = node->dict;

	return atomic_long_read(&node->heap.bytes) <
	       (long)dict->default_bytes + dict->stored_bytes + dict->present_bytes +
	       CANOPEN_VALUES_MAX;
}

u32 co_sdo_append(struct co_node *node, struct co_sdo *server, const u8 *data, u32 size)
{
	const struct co_sdo_stream *stream = &server->stream;
	u32 expected = stream->active ? CANOPEN_STREAM_PIECE_MAX : server->announced;
	u32 limit = stream->active ? U32_MAX : server->entry->capacity;

	if (server->has_size)
		limit = server->announced;
	if (size > limit - stream->offset - server->value.size)
		return CANOPEN_ABORT_TOO_LONG;
	if ((server->value.size + size > CO_INLINE_MAX && !co_sdo_may_grow(node)) ||
	    co_value_append(&node->heap, &server->value, data, size, expected, GFP_ATOMIC))
		return CANOPEN_ABORT_NO_MEMORY;
	if (server->use_crc)
		server->progress.crc = co_sdo_crc(server->progress.crc, data, size);
	return 0;
}

/* Invites more of a download with @reply. */
u32 co_sdo_continue(struct co_node *node, struct co_sdo *server, u64 reply,
		    enum co_sdo_state next)
{
	if (server->stream.active)
		return co_stream_proceed(node, server, reply, next);
	co_sdo_reply(node, server, reply, next);
	return 0;
}

/* Returns the next segment's data, placed after the command byte, and its length in *@size. */
u64 co_sdo_take_segment(struct co_sdo *server, u32 *size)
{
	struct co_sdo_progress *progress = &server->progress;
	__le64 bits = 0;
	u8 *data = (u8 *)&bits + 1;

	*size = min_t(u32, server->value.size - progress->offset, CO_SDO_SEGMENT);
	co_reader_take(&progress->reader, data, *size);
	progress->offset += *size;
	if (server->use_crc)
		progress->crc = co_sdo_crc(progress->crc, data, *size);
	return le64_to_cpu(bits);
}

/* Makes the server wait for @app, and returns the request, to be sent. */
struct canopen_event *co_sdo_request(struct co_node *node, struct co_sdo *server,
				     enum canopen_event_type type, u8 app, u32 timeout_ms)
{
	struct canopen_event *event = co_request_begin(node, type, server - node->dict->servers);

	server->state = type == CANOPEN_EVENT_UPLOAD ? CO_SDO_ASKING_UPLOAD :
						       CO_SDO_ASKING_DOWNLOAD;
	/* An older reply that still waits would pass for the verdict. */
	co_tx_cancel(node, &server->tx);
	server->app = app;
	server->token = event->token;
	co_timer_restart(node, &server->timer, co_ms(timeout_ms));
	co_event_describe(event, server->key, server->value, server->number);
	return event;
}

static void co_sdo_ask(struct co_node *node, struct co_sdo *server, enum canopen_event_type type,
		       u8 app, u32 timeout_ms)
{
	co_sdo_request(node, server, type, app, timeout_ms);
	if ((type == CANOPEN_EVENT_SAVE || type == CANOPEN_EVENT_RESTORE) &&
	    co_store_begin(node, server->entry, server->token)) {
		co_sdo_abort(node, server, CANOPEN_ABORT_NO_MEMORY);
		return;
	}
	co_event_send(node, app);
}

static void co_sdo_commit(struct co_node *node, struct co_sdo *server)
{
	struct co_writer writer = { .source = CANOPEN_SOURCE_SDO, .server = server->number };
	struct co_value value = server->value;

	/* The write may reconfigure this very server, which then drops what it holds. */
	server->value = co_value_of(0, 0);
	if (!co_store_is_command(server->entry))
		co_set(node, server->entry, value, writer);
	else
		co_store_confirm(node, server->entry, server->token);
	co_sdo_reply(node, server, server->confirmation, CO_SDO_IDLE);
}

/* The download is complete. Sends @confirmation once the value is set. */
u32 co_sdo_store(struct co_node *node, struct co_sdo *server, u64 confirmation)
{
	const struct co_entry *entry = server->entry;
	u32 abort;

	if (server->stream.offset + server->value.size < server->announced)
		return CANOPEN_ABORT_TOO_SHORT;
	if (server->stream.active)
		return co_stream_proceed(node, server, confirmation, CO_SDO_IDLE);
	/* An application that has claimed it meanwhile expects a stream, from its beginning. */
	if (entry->claim & CANOPEN_CLAIM_STREAM)
		return CANOPEN_ABORT_APPLICATION;
	co_complete(node, entry, &server->value);
	/* The claim may have ended since the transfer began. */
	abort = co_sdo_check_claim(entry, CANOPEN_ENTRY_WRITE) ?:
		co_check(node, entry, server->value, true);
	if (abort)
		return abort;

	server->confirmation = confirmation;
	if (entry->claim & CANOPEN_CLAIM_DOWNLOAD)
		co_sdo_ask(node, server, CANOPEN_EVENT_DOWNLOAD, entry->claimant,
			   entry->claim_timeout_ms);
	else if (co_store_is_command(entry) && node->apps.agent != CO_NOBODY)
		co_sdo_ask(node, server, co_store_request(entry), node->apps.agent,
			   CO_STORE_TIMEOUT_MS);
	else
		co_sdo_commit(node, server);
	return 0;
}

static u32 co_sdo_snapshot(struct co_node *node, struct co_sdo *server)
{
	u32 abort = co_read(node, server->entry, &server->value);

	if (abort)
		return abort;
	co_reader_start(&server->progress.reader, server->value);
	server->progress.offset = 0;
	server->begin_upload(node, server);
	return 0;
}

/* Calls @begin_upload once the value is known. */
u32 co_sdo_fetch(struct co_node *node, struct co_sdo *server,
		 void (*begin_upload)(struct co_node *, struct co_sdo *))
{
	const struct co_entry *entry = server->entry;

	server->begin_upload = begin_upload;
	if (!(entry->claim & CANOPEN_CLAIM_UPLOAD))
		return co_sdo_snapshot(node, server);
	co_sdo_ask(node, server, CANOPEN_EVENT_UPLOAD, entry->claimant, entry->claim_timeout_ms);
	return 0;
}

static bool co_sdo_is_asking(const struct co_sdo *server)
{
	return server->state == CO_SDO_ASKING_DOWNLOAD || server->state == CO_SDO_ASKING_UPLOAD;
}

/* The server that waits for this reply, or NULL. */
static struct co_sdo *co_sdo_asking(struct co_node *node, u8 app, u64 token)
{
	struct co_sdo *server;

	if (co_token_asker(token) >= node->dict->server_count)
		return NULL;
	server = &node->dict->servers[co_token_asker(token)];
	if (!co_sdo_is_asking(server) || server->app != app || server->token != token)
		return NULL;
	return server;
}

/* Returns -ESTALE if no SDO server waits for @app to reply to @token. */
int co_request_find(struct co_node *node, u8 app, u64 token, struct co_request *request)
{
	const struct co_sdo *server = co_sdo_asking(node, app, token);

	if (!server)
		return -ESTALE;
	request->upload = server->state == CO_SDO_ASKING_UPLOAD;
	request->key = server->key;
	request->value = server->value;
	return 0;
}

int co_sdo_answered(struct co_node *node, u8 app, u64 token, u32 abort)
{
	struct co_sdo *server = co_sdo_asking(node, app, token);

	if (!server)
		return -ESTALE;
	if (server->stream.active) {
		abort = co_stream_answered(node, server, abort);
	} else if (!abort && server->state == CO_SDO_ASKING_UPLOAD) {
		abort = co_sdo_snapshot(node, server);
	} else if (!abort) {
		/* The rest of the dictionary may have changed meanwhile. */
		abort = co_check(node, server->entry, server->value, true);
		if (!abort)
			co_sdo_commit(node, server);
	}
	if (abort)
		co_sdo_abort(node, server, abort);
	return 0;
}

static void co_sdo_unanswered(struct co_node *node, struct co_sdo *server)
{
	bool storing = server->state == CO_SDO_ASKING_DOWNLOAD &&
		       co_store_is_command(server->entry);

	co_sdo_abort(node, server, storing ? CANOPEN_ABORT_HARDWARE : CANOPEN_ABORT_APPLICATION);
}

void co_sdo_application_gone(struct co_node *node, u8 app)
{
	unsigned int i;

	for (i = 0; i < node->dict->server_count; i++) {
		struct co_sdo *server = &node->dict->servers[i];

		if ((co_sdo_is_asking(server) || server->stream.begun) && server->app == app)
			co_sdo_unanswered(node, server);
	}
}

void co_sdo_expire(struct co_node *node, struct co_timer *timer)
{
	struct co_sdo *server = container_of(timer, struct co_sdo, timer);

	if (co_sdo_is_asking(server))
		co_sdo_unanswered(node, server);
	else
		co_sdo_abort(node, server, CANOPEN_ABORT_TIMEOUT);
}
