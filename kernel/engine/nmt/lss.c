// SPDX-License-Identifier: GPL-2.0
/*
 * The LSS slave of CiA 305. The agent stores its settings and switches the bit rate.
 *
 * A frame at the wrong rate disturbs the whole bus. So a rate is refused unless there is an agent
 * and the controller can do it. Once a rate is activated, the node is silent for the time that the
 * master has set, and then for as long as the controller does not run at that rate.
 */
#include "../state.h"

#define CO_LSS_PARTS		4	/* vendor, product, revision, serial number */
#define CO_LSS_SCAN_RESET	0x80
#define CO_LSS_SWITCH_POLL_MS	10	/* between looks at a controller that has not switched */
#define CO_LSS_SWITCH_GRACE_MS	1000	/* how late it may switch without an error */

enum co_lss_command {
	CO_LSS_SWITCH_GLOBAL		= 0x04,
	CO_LSS_SET_NODE_ID		= 0x11,
	CO_LSS_SET_BITRATE		= 0x13,
	CO_LSS_ACTIVATE_BITRATE		= 0x15,
	CO_LSS_STORE			= 0x17,
	CO_LSS_SELECT_FIRST		= 0x40,
	CO_LSS_SELECT_LAST		= 0x43,
	CO_LSS_SELECTED			= 0x44,
	CO_LSS_IDENTIFY_FIRST		= 0x46,
	CO_LSS_IDENTIFY_LAST		= 0x4b,
	CO_LSS_IDENTIFY_UNCONFIGURED	= 0x4c,
	CO_LSS_IDENTIFIED		= 0x4f,
	CO_LSS_UNCONFIGURED		= 0x50,
	CO_LSS_FASTSCAN			= 0x51,
	CO_LSS_INQUIRE_FIRST		= 0x5a,
	CO_LSS_INQUIRE_LAST		= 0x5d,
	CO_LSS_INQUIRE_NODE_ID		= 0x5e,
};

enum co_lss_result {
	CO_LSS_DONE,
	CO_LSS_UNSUPPORTED,
	CO_LSS_MEDIA_ERROR,
};

/* Table 0. Index 5 is reserved, and SocketCAN cannot detect a bit rate as index 9 asks. */
static const u32 co_lss_bitrates[] = {
	1000000, 800000, 500000, 250000, 125000, 0, 50000, 20000, 10000,
};

static void co_lss_reply(struct co_node *node, u8 command, u32 value)
{
	co_tx_send(node, &node->lss.tx, CANOPEN_ID_LSS_REPLY, 8, (u64)value << 8 | command);
}

static u32 co_lss_identity(const struct co_node *node, unsigned int part)
{
	return co_parameter(node, IDENTITY, part + 1, 0);
}

static bool co_lss_unconfigured(const struct co_node *node)
{
	return node->id == CANOPEN_NODE_ID_NONE && node->lss.pending_id == CANOPEN_NODE_ID_NONE;
}

static void co_lss_switch_global(struct co_node *node, u8 mode)
{
	if (mode > 1)
		return;
	node->lss.configuring = mode;
	node->lss.selected = 0;
	if (!mode && node->id == CANOPEN_NODE_ID_NONE && !co_lss_unconfigured(node))
		co_nmt_command(node, CANOPEN_NMT_RESET_COMMUNICATION);
}

/* Follows a sequence of frames that must all match, in order. True after the last. */
static bool co_lss_step(u8 *matched, unsigned int step, unsigned int steps, bool matches)
{
	*matched = matches && (!step || *matched == step) ? step + 1 : 0;
	return *matched == steps;
}

static void co_lss_select(struct co_node *node, unsigned int part, u32 value)
{
	if (co_lss_step(&node->lss.selected, part, CO_LSS_PARTS,
			value == co_lss_identity(node, part))) {
		node->lss.configuring = true;
		co_lss_reply(node, CO_LSS_SELECTED, 0);
	}
}

/* Vendor and product, then a low and a high bound each for revision and serial number. */
static void co_lss_identify(struct co_node *node, unsigned int step, u32 value)
{
	u32 own = co_lss_identity(node, step < 2 ? step : 1 + step / 2);
	bool matches = own == value || (step >= 2 && (step & 1 ? own < value : own > value));

	if (co_lss_step(&node->lss.identified, step, 6, matches))
		co_lss_reply(node, CO_LSS_IDENTIFIED, 0);
}

static void co_lss_fastscan(struct co_node *node, u32 value, u8 bit, u8 part, u8 next)
{
	struct co_lss *lss = &node->lss;

	if (!co_lss_unconfigured(node) || part >= CO_LSS_PARTS || next >= CO_LSS_PARTS)
		return;
	if (bit == CO_LSS_SCAN_RESET) {
		lss->scan_position = 0;
	} else {
		if (bit > 31 || part != lss->scan_position ||
		    (value ^ co_lss_identity(node, part)) >> bit)
			return;
		lss->scan_position = next;
		lss->configuring = !bit && next < part;
	}
	co_lss_reply(node, CO_LSS_IDENTIFIED, 0);
}

static enum co_lss_result co_lss_set_node_id(struct co_node *node, u8 id)
{
	if (!id || (id > CANOPEN_NODE_ID_MAX && id != CANOPEN_NODE_ID_NONE))
		return CO_LSS_UNSUPPORTED;
	node->lss.pending_id = id;
	return CO_LSS_DONE;
}

static enum co_lss_result co_lss_set_bitrate(struct co_node *node, u8 table, u8 index)
{
	if (table || index >= ARRAY_SIZE(co_lss_bitrates) || !co_lss_bitrates[index] ||
	    node->apps.agent == CO_NOBODY ||
	    node->ops->bitrate(node->owner, co_lss_bitrates[index]) == CO_BITRATE_IMPOSSIBLE)
		return CO_LSS_UNSUPPORTED;
	node->lss.pending_bitrate = co_lss_bitrates[index];
	return CO_LSS_DONE;
}

static u64 co_lss_ask_agent(struct co_node *node, enum canopen_event_type type, u16 delay_ms)
{
	struct canopen_event *event = co_request_begin(node, type, CO_ASKER_LSS);

	event->lss.bitrate = node->lss.pending_bitrate;
	event->lss.delay_ms = delay_ms;
	event->lss.node_id = node->lss.pending_id;
	co_event_send(node, node->apps.agent);
	return event->token;
}

static void co_lss_end_switch(struct co_node *node)
{
	co_timer_stop(node, &node->lss.switch_timer);
	co_tx_silence(node, false);
	co_error_clear(node, &node->lss.switch_error);
}

static void co_lss_check_switch(struct co_node *node, struct co_timer *timer)
{
	struct co_lss *lss = &node->lss;

	if (!lss->activated_bitrate ||
	    node->ops->bitrate(node->owner, lss->activated_bitrate) == CO_BITRATE_IN_USE) {
		co_lss_end_switch(node);
		return;
	}
	if (node->now >= lss->switch_overdue)
		co_error_raise(node, &lss->switch_error, CANOPEN_EMCY_COMMUNICATION,
			       lss->activated_bitrate / 1000);
	co_timer_restart(node, timer, co_ms(CO_LSS_SWITCH_POLL_MS));
}

static void co_lss_activate_bitrate(struct co_node *node, u16 delay_ms)
{
	u64 end = node->now + 2 * co_ms(delay_ms);
	struct co_lss *lss = &node->lss;

	lss->activated_bitrate = lss->pending_bitrate;
	lss->switch_overdue = end + co_ms(CO_LSS_SWITCH_GRACE_MS);
	co_tx_silence(node, true);
	if (delay_ms)
		co_timer_start_at(node, &lss->switch_timer, end);
	else
		co_lss_check_switch(node, &lss->switch_timer);
	if (lss->pending_bitrate && node->apps.agent != CO_NOBODY)
		co_lss_ask_agent(node, CANOPEN_EVENT_LSS_BITRATE, delay_ms);
}

static void co_lss_store(struct co_node *node)
{
	if (node->apps.agent == CO_NOBODY)
		co_lss_reply(node, CO_LSS_STORE, CO_LSS_UNSUPPORTED);
	else
		node->lss.store_token = co_lss_ask_agent(node, CANOPEN_EVENT_LSS_STORE, 0);
}

static int co_lss_stored(struct co_node *node, u8 app, u64 token, u32 abort)
{
	if (app != node->apps.agent || !token || token != node->lss.store_token)
		return -ESTALE;
	node->lss.store_token = 0;
	co_lss_reply(node, CO_LSS_STORE, abort ? CO_LSS_MEDIA_ERROR : CO_LSS_DONE);
	return 0;
}

static void co_lss_agent_gone(struct co_node *node)
{
	co_lss_stored(node, node->apps.agent, node->lss.store_token, CANOPEN_ABORT_HARDWARE);
}

static void co_lss_serve_configuring(struct co_node *node, const u8 *data, u32 value)
{
	switch (data[0]) {
	case CO_LSS_SET_NODE_ID:
		co_lss_reply(node, data[0], co_lss_set_node_id(node, data[1]));
		break;
	case CO_LSS_SET_BITRATE:
		co_lss_reply(node, data[0], co_lss_set_bitrate(node, data[1], data[2]));
		break;
	case CO_LSS_ACTIVATE_BITRATE:
		co_lss_activate_bitrate(node, value & U16_MAX);
		break;
	case CO_LSS_STORE:
		co_lss_store(node);
		break;
	case CO_LSS_INQUIRE_FIRST ... CO_LSS_INQUIRE_LAST:
		co_lss_reply(node, data[0], co_lss_identity(node, data[0] - CO_LSS_INQUIRE_FIRST));
		break;
	case CO_LSS_INQUIRE_NODE_ID:
		co_lss_reply(node, data[0], node->id);
		break;
	}
}

static unsigned int co_lss_length(u8 command)
{
	switch (command) {
	case CO_LSS_SWITCH_GLOBAL:
	case CO_LSS_SET_NODE_ID:
		return 2;
	case CO_LSS_SET_BITRATE:
	case CO_LSS_ACTIVATE_BITRATE:
		return 3;
	case CO_LSS_SELECT_FIRST ... CO_LSS_SELECT_LAST:
	case CO_LSS_IDENTIFY_FIRST ... CO_LSS_IDENTIFY_LAST:
		return 5;
	case CO_LSS_FASTSCAN:
		return 8;
	default:
		return 1;
	}
}

static void co_lss_receive(struct co_node *node, struct co_listener *listener,
			   const struct co_frame *frame)
{
	u32 value = lower_32_bits(co_frame_bits(frame) >> 8);
	const u8 *data = frame->data;

	if (frame->len < co_lss_length(data[0]))
		return;

	if (data[0] == CO_LSS_SWITCH_GLOBAL) {
		co_lss_switch_global(node, data[1]);
	} else if (data[0] >= CO_LSS_IDENTIFY_FIRST && data[0] <= CO_LSS_IDENTIFY_LAST) {
		co_lss_identify(node, data[0] - CO_LSS_IDENTIFY_FIRST, value);
	} else if (data[0] == CO_LSS_IDENTIFY_UNCONFIGURED) {
		if (co_lss_unconfigured(node))
			co_lss_reply(node, CO_LSS_UNCONFIGURED, 0);
	} else if (node->lss.configuring) {
		co_lss_serve_configuring(node, data, value);
	} else if (data[0] >= CO_LSS_SELECT_FIRST && data[0] <= CO_LSS_SELECT_LAST) {
		co_lss_select(node, data[0] - CO_LSS_SELECT_FIRST, value);
	} else if (data[0] == CO_LSS_FASTSCAN) {
		co_lss_fastscan(node, value, data[5], data[6], data[7]);
	}
}

static void co_lss_reset(struct co_node *node, enum canopen_nmt_command command)
{
	struct co_lss *lss = &node->lss;

	lss->configuring = false;
	lss->selected = 0;
	lss->identified = 0;
	lss->scan_position = 0;
	lss->store_token = 0;
	if (!node->powered)
		co_lss_end_switch(node);
}

static void co_lss_configure(struct co_node *node)
{
	co_listen(node, &node->lss.listener, CANOPEN_ID_LSS_REQUEST, true);
}

static void co_lss_init(struct co_node *node)
{
	node->lss.listener.receive = co_lss_receive;
	node->lss.pending_id = node->id;
	co_tx_init(&node->lss.tx, NULL);
	co_timer_init(&node->lss.switch_timer, co_lss_check_switch);
	co_error_init(&node->lss.switch_error, CO_ERROR_LASTING);
}

const struct co_service co_lss_service = {
	.init = co_lss_init,
	.configure = co_lss_configure,
	.reset = co_lss_reset,
	.reply = co_lss_stored,
	.agent_gone = co_lss_agent_gone,
};
