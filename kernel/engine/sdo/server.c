// SPDX-License-Identifier: GPL-2.0
/* The SDO servers: their parameters, and which protocol a request belongs to. */
#include <linux/slab.h>

#include "../state.h"

/* The top three bits of a request. */
enum co_sdo_specifier {
	CO_CCS_DOWNLOAD_SEGMENT,
	CO_CCS_DOWNLOAD,
	CO_CCS_UPLOAD,
	CO_CCS_UPLOAD_SEGMENT,
	CO_CCS_ABORT,
	CO_CCS_BLOCK_UPLOAD,
	CO_CCS_BLOCK_DOWNLOAD,
};

static u32 co_sdo_serve(struct co_node *node, struct co_sdo *server, const struct co_frame *frame)
{
	u8 command = frame->data[0];

	if (server->state == CO_SDO_BLOCK_DOWNLOAD && command != CO_CCS_ABORT << 5)
		return co_sdo_block_segment(node, server, frame);

	switch (command >> 5) {
	case CO_CCS_DOWNLOAD_SEGMENT:
		return co_sdo_download_segment(node, server, frame);
	case CO_CCS_DOWNLOAD:
		return co_sdo_download(node, server, frame);
	case CO_CCS_UPLOAD:
		return co_sdo_upload(node, server, frame);
	case CO_CCS_UPLOAD_SEGMENT:
		return co_sdo_upload_segment(node, server, frame);
	case CO_CCS_ABORT:
		if (server->state != CO_SDO_IDLE) {
			co_tx_cancel(node, &server->tx);
			co_sdo_aborted(node, server, co_sdo_value(frame));
		}
		return 0;
	case CO_CCS_BLOCK_UPLOAD:
		return co_sdo_block_upload(node, server, frame);
	case CO_CCS_BLOCK_DOWNLOAD:
		return co_sdo_block_download(node, server, frame);
	default:
		return CANOPEN_ABORT_COMMAND;
	}
}

static void co_sdo_receive(struct co_node *node, struct co_listener *listener,
			   const struct co_frame *frame)
{
	struct co_sdo *server = container_of(listener, struct co_sdo, listener);
	u32 abort;

	if (!co_communicates(node) || !frame->len)
		return;
	abort = co_sdo_serve(node, server, frame);
	if (abort)
		co_sdo_abort(node, server, abort);
}

static void co_sdo_drop(struct co_node *node, struct co_sdo *server)
{
	co_tx_cancel(node, &server->tx);
	co_sdo_close(node, server);
}

static void co_sdo_follow_state(struct co_node *node, enum canopen_state previous)
{
	unsigned int i;

	if (co_communicates(node) == co_state_communicates(previous))
		return;
	for (i = 0; i < node->dict->server_count; i++)
		co_sdo_drop(node, &node->dict->servers[i]);
}

/* Sets aside each unsent reply that ends a transfer, before a reset or a stop drops it. */
void co_sdo_keep_replies(struct co_node *node)
{
	unsigned int i;

	for (i = 0; i < node->dict->server_count; i++) {
		struct co_sdo *server = &node->dict->servers[i];

		server->keeping = co_tx_queued(&server->kept);
		if (server->state == CO_SDO_IDLE && co_tx_queued(&server->tx)) {
			server->kept.frame = server->tx.frame;
			server->kept.expires = server->tx.expires;
			server->keeping = true;
		}
	}
}

/* Queues the replies that were set aside, ahead of a boot-up frame that comes later. */
void co_sdo_send_kept_replies(struct co_node *node)
{
	unsigned int i;

	for (i = 0; i < node->dict->server_count; i++) {
		struct co_sdo *server = &node->dict->servers[i];

		if (server->keeping)
			co_tx_queue(node, &server->kept);
		server->keeping = false;
	}
}

bool co_sdo_downloading(const struct co_node *node, u16 index)
{
	unsigned int i;

	for (i = 0; i < node->dict->server_count; i++) {
		const struct co_sdo *server = &node->dict->servers[i];

		if (server->state != CO_SDO_IDLE && server->state <= CO_SDO_ASKING_DOWNLOAD &&
		    server->key >> 8 == index)
			return true;
	}
	return false;
}

/* Files leave unused servers at 0, which is NMT's identifier. */
static bool co_sdo_cob_on(u32 cob)
{
	return co_cob_valid(cob) && co_cob_well_formed(cob) && co_cob_id(cob);
}

static void co_sdo_configure_server(struct co_node *node, struct co_sdo *server)
{
	u32 request = CANOPEN_ID_SDO_REQUEST_BASE + node->id;
	u32 reply = CANOPEN_ID_SDO_REPLY_BASE + node->id;

	if (server->number) {
		u16 index = CANOPEN_INDEX_SDO_SERVER + server->number;

		request = co_dict_number(node->dict, index, 1, 0);
		reply = co_dict_number(node->dict, index, 2, 0);
	}
	co_sdo_drop(node, server);
	co_listen(node, &server->listener, co_cob_id(request),
		  co_sdo_cob_on(request) && co_sdo_cob_on(reply) &&
		  node->id != CANOPEN_NODE_ID_NONE);
	/* A server that switches itself off still confirms that. */
	if (co_sdo_cob_on(reply))
		server->reply_id = co_cob_id(reply);
}

static void co_sdo_configure(struct co_node *node)
{
	unsigned int i;

	for (i = 0; i < node->dict->server_count; i++)
		co_sdo_configure_server(node, &node->dict->servers[i]);
}

static bool co_sdo_exists(const struct co_dict *dict, unsigned int number)
{
	return !number || (co_dict_param(dict, CANOPEN_INDEX_SDO_SERVER + number, 1) &&
			   co_dict_param(dict, CANOPEN_INDEX_SDO_SERVER + number, 2));
}

static int co_sdo_alloc(struct co_dict *dict)
{
	unsigned int number, count = 0;

	for (number = 0; number < CANOPEN_SDO_SERVERS_MAX; number++)
		count += co_sdo_exists(dict, number);
	dict->servers = kvcalloc(count, sizeof(*dict->servers), GFP_KERNEL);
	if (!dict->servers)
		return -ENOMEM;

	for (number = 0; number < CANOPEN_SDO_SERVERS_MAX; number++) {
		struct co_sdo *server = &dict->servers[dict->server_count];

		if (!co_sdo_exists(dict, number))
			continue;
		server->number = number;
		server->listener.receive = co_sdo_receive;
		co_tx_init(&server->tx, co_sdo_block_sent);
		co_tx_init(&server->kept, NULL);
		server->kept.class = CO_TX_FIRST;
		co_timer_init(&server->timer, co_sdo_expire);
		dict->server_count++;
	}
	return 0;
}

static u32 co_sdo_check(struct co_node *node, const struct co_entry *entry, u64 value, bool live)
{
	u32 old = entry->value.bits;

	if (co_index(entry) == CANOPEN_INDEX_SDO_SERVER)
		return CANOPEN_ABORT_READ_ONLY;
	if (co_subindex(entry) == 3)
		return value > CANOPEN_NODE_ID_MAX ? CANOPEN_ABORT_VALUE : 0;
	if (co_subindex(entry) != 1 && co_subindex(entry) != 2)
		return 0;

	/* Unlike other objects, a server may use the identifiers that are kept for SDO. */
	if (!co_cob_well_formed(value) ||
	    (live && co_sdo_cob_on(old) && co_cob_valid(value) &&
	     co_cob_id(old) != co_cob_id(value) && !co_tolerates(node, LIVE_COB_ID)))
		return CANOPEN_ABORT_VALUE;
	return 0;
}

static void co_sdo_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	unsigned int i;

	for (i = 0; i < node->dict->server_count; i++)
		if (node->dict->servers[i].number == co_index(entry) - CANOPEN_INDEX_SDO_SERVER)
			co_sdo_configure_server(node, &node->dict->servers[i]);
}

static void co_sdo_free(struct co_dict *dict)
{
	kvfree(dict->servers);
}

static const struct co_hook co_sdo_hooks[] = {
	{
		.first = CANOPEN_INDEX_SDO_SERVER,
		.last = CANOPEN_INDEX_SDO_SERVER + CANOPEN_SDO_SERVERS_MAX - 1,
		.idempotent = true,
		.cob_subindices = BIT(1) | BIT(2),
		.check = co_sdo_check,
		.update = co_sdo_update,
	},
};

const struct co_service co_sdo_service = {
	.alloc = co_sdo_alloc,
	.free = co_sdo_free,
	.configure = co_sdo_configure,
	.follow_state = co_sdo_follow_state,
	.reply = co_sdo_answered,
	.application_gone = co_sdo_application_gone,
	.hooks = co_sdo_hooks,
	.hook_count = ARRAY_SIZE(co_sdo_hooks),
};
