// SPDX-License-Identifier: GPL-2.0
/*
 * Streamed downloads, which pass to the application in pieces and are never held whole.
 *
 * The client sends nothing more until the server replies. So the server holds a reply back while it
 * asks the application: before the first data, whenever a piece is full, and at the end. That is
 * all the flow control, and it keeps what the node holds to one piece.
 */
#include "../state.h"

/* A block is the most that can arrive between two replies. */
#define CO_PIECE_FULL (CANOPEN_STREAM_PIECE_MAX - CO_SDO_BLOCK * CO_SDO_SEGMENT)

static bool co_stream_is_taken(const struct co_node *node, u32 key)
{
	unsigned int i;

	for (i = 0; i < node->dict->server_count; i++)
		if (node->dict->servers[i].stream.begun && node->dict->servers[i].key == key)
			return true;
	return false;
}

static u32 co_stream_ask(struct co_node *node, struct co_sdo *server, enum canopen_event_type type)
{
	const struct co_entry *entry = server->entry;
	struct co_sdo_stream *stream = &server->stream;
	struct canopen_event *event;

	if (!(entry->claim & CANOPEN_CLAIM_STREAM) ||
	    (stream->begun && entry->claimant != server->app))
		return CANOPEN_ABORT_APPLICATION;
	if (!stream->begun && co_stream_is_taken(node, server->key))
		return CANOPEN_ABORT_STATE;

	event = co_sdo_request(node, server, type, entry->claimant, entry->claim_timeout_ms);
	if (!stream->begun)
		event->object.size = server->announced;
	event->object.value = stream->offset;
	stream->begun = true;
	stream->asked = type;
	co_event_send(node, server->app);
	return 0;
}

/* Sends @reply and goes on to @next, once the application has taken what it must. */
u32 co_stream_proceed(struct co_node *node, struct co_sdo *server, u64 reply,
		      enum co_sdo_state next)
{
	server->confirmation = reply;
	server->stream.next = next;
	if (!server->stream.begun)
		return co_stream_ask(node, server, CANOPEN_EVENT_STREAM_BEGIN);
	if (next == CO_SDO_IDLE)
		return co_stream_ask(node, server, CANOPEN_EVENT_STREAM_END);
	if (server->value.size > CO_PIECE_FULL)
		return co_stream_ask(node, server, CANOPEN_EVENT_STREAM_DATA);
	co_sdo_reply(node, server, reply, next);
	return 0;
}

/* Takes the application's verdict, and returns the code with which to abort, or 0. */
u32 co_stream_answered(struct co_node *node, struct co_sdo *server, u32 abort)
{
	struct co_sdo_stream *stream = &server->stream;

	/* The application needs no telling of an end that it has decided itself. */
	if (abort || stream->asked == CANOPEN_EVENT_STREAM_END)
		stream->begun = false;
	if (abort)
		return abort;

	/* An expedited download has brought its data with its beginning. */
	if (stream->asked == CANOPEN_EVENT_STREAM_BEGIN && stream->next == CO_SDO_IDLE)
		return co_stream_ask(node, server, CANOPEN_EVENT_STREAM_END);
	stream->offset += server->value.size;
	co_value_put(&node->heap, &server->value);
	co_sdo_reply(node, server, server->confirmation, stream->next);
	return 0;
}

/* The transfer is over. @abort is 0 if it ended with no abort code, as at a reset. */
void co_stream_close(struct co_node *node, struct co_sdo *server, u32 abort)
{
	if (server->stream.begun) {
		struct canopen_event *event = co_request_begin(node, CANOPEN_EVENT_STREAM_ABORT,
							       server - node->dict->servers);

		co_event_describe(event, server->key, co_value_of(abort, 0), server->number);
		co_event_send(node, server->app);
	}
	server->stream = (struct co_sdo_stream){};
}
