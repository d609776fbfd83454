// SPDX-License-Identifier: GPL-2.0
/* The NMT state machine: commands, resets, boot-up, and the reaction to errors. */
#include "../state.h"

#define CO_STARTUP_MASTER	BIT(0)
#define CO_STARTUP_WAIT		BIT(2)

enum co_error_behaviour {
	CO_ON_ERROR_PRE_OPERATIONAL,
	CO_ON_ERROR_STAY,
	CO_ON_ERROR_STOP,
};

static void co_nmt_report(struct co_node *node, u16 type, u8 previous, u8 command)
{
	struct canopen_event *event = co_event_begin(node, type);

	node->inputs_changed = true;
	if (!event)
		return;
	event->nmt.state = node->state;
	event->nmt.previous = previous;
	event->nmt.node_id = node->id;
	event->nmt.command = command;
	co_event_send(node, CO_NOBODY);
}

static void co_nmt_enter(struct co_node *node, enum canopen_state state)
{
	enum canopen_state previous = node->state;

	if (state == previous)
		return;
	node->state = state;
	co_nmt_report(node, CANOPEN_EVENT_STATE, previous, 0);
	co_services_follow_state(node, previous);
}

/* The first half of a reset: afterwards nothing runs and nothing waits to be sent. */
void co_nmt_halt(struct co_node *node, enum canopen_nmt_command command)
{
	co_nmt_enter(node, CANOPEN_STATE_INITIALISING);
	co_tx_purge(node);
	co_services_reset(node, command);
}

/* The second half, once the values are reloaded. */
void co_nmt_restart(struct co_node *node, enum canopen_nmt_command command)
{
	co_services_configure(node);
	node->resets++;
	node->apps.holding_boot |= node->apps.hold_boot_role;
	co_nmt_report(node, CANOPEN_EVENT_RESET, node->state, command);
	co_nmt_try_boot(node);
}

void co_nmt_try_boot(struct co_node *node)
{
	if (!node->powered || node->state != CANOPEN_STATE_INITIALISING ||
	    node->id == CANOPEN_NODE_ID_NONE)
		return;
	/* The master must hear of a failed application, which would never end its hold. */
	if (node->watchdog.state == CANOPEN_WATCHDOG_TRIPPED)
		node->apps.holding_boot &= ~node->apps.hold_boot_role;
	if (node->apps.holding_boot)
		return;

	if (node->configure_at_boot)
		co_services_configure(node);
	co_tx_send(node, &node->nmt.boot_up, CANOPEN_ID_HEARTBEAT_BASE + node->id, 1, 0);
	co_nmt_enter(node, CANOPEN_STATE_PRE_OPERATIONAL);
	if (!(co_parameter(node, STARTUP, 0, CO_STARTUP_WAIT) & CO_STARTUP_WAIT))
		co_nmt_command(node, CANOPEN_NMT_START);
}

static void co_nmt_reset(struct co_node *node, enum canopen_nmt_command command)
{
	bool all = command == CANOPEN_NMT_RESET_NODE;

	co_nmt_halt(node, command);
	co_sdo_send_kept_replies(node);
	co_reload(node, all ? CO_RELOAD_ALL : CO_RELOAD_COMMUNICATION, node->lss.pending_id);
	co_nmt_restart(node, command);
}

/* Returns -EINVAL for an unknown command, -ENETDOWN while off, -EBUSY if it cannot be obeyed. */
int co_nmt_command(struct co_node *node, u32 command)
{
	enum canopen_state state;

	if (!node->powered)
		return -ENETDOWN;

	switch (command) {
	case CANOPEN_NMT_RESET_NODE:
	case CANOPEN_NMT_RESET_COMMUNICATION:
		co_nmt_reset(node, command);
		return 0;
	case CANOPEN_NMT_START:
		if (node->watchdog.state == CANOPEN_WATCHDOG_TRIPPED)
			return -EBUSY;
		state = CANOPEN_STATE_OPERATIONAL;
		break;
	case CANOPEN_NMT_STOP:
		state = CANOPEN_STATE_STOPPED;
		break;
	case CANOPEN_NMT_PRE_OPERATIONAL:
		state = CANOPEN_STATE_PRE_OPERATIONAL;
		break;
	default:
		return -EINVAL;
	}
	if (node->state == CANOPEN_STATE_INITIALISING)
		return -EBUSY;
	co_nmt_enter(node, state);
	return 0;
}

/*
 * An application may answer a master's write with a reset or a stop. Those drop the SDO replies
 * that wait for a full interface, but this master still expects its confirmation.
 */
int co_application_nmt(struct co_node *node, u32 command)
{
	int err;

	if (command == CANOPEN_NMT_STOP || command == CANOPEN_NMT_RESET_NODE ||
	    command == CANOPEN_NMT_RESET_COMMUNICATION)
		co_sdo_keep_replies(node);
	err = co_nmt_command(node, command);
	co_sdo_send_kept_replies(node);
	return err;
}

static void co_nmt_receive(struct co_node *node, struct co_listener *listener,
			   const struct co_frame *frame)
{
	u8 target = frame->data[1];

	if (frame->len == 2 && (!target || (target == node->id && target <= CANOPEN_NODE_ID_MAX)))
		co_nmt_command(node, frame->data[0]);
}

/* Leaves operational because of an error. @cause has just been raised, or is NULL. */
void co_nmt_fall_back(struct co_node *node, bool stop, struct co_error *cause)
{
	if (stop && co_communicates(node)) {
		co_nmt_enter(node, CANOPEN_STATE_STOPPED);
		if (cause)
			co_emcy_explain_stop(node, cause);
	} else if (node->state == CANOPEN_STATE_OPERATIONAL) {
		co_nmt_enter(node, CANOPEN_STATE_PRE_OPERATIONAL);
	}
}

void co_nmt_communication_error(struct co_node *node, struct co_error *cause)
{
	u32 behaviour = co_parameter(node, ERROR_BEHAVIOUR, 1, CO_ON_ERROR_PRE_OPERATIONAL);

	if (behaviour != CO_ON_ERROR_STAY)
		co_nmt_fall_back(node, behaviour == CO_ON_ERROR_STOP, cause);
}

static void co_nmt_configure(struct co_node *node)
{
	co_listen(node, &node->nmt.listener, CANOPEN_ID_NMT, true);
}

static void co_nmt_init(struct co_node *node)
{
	node->nmt.listener.receive = co_nmt_receive;
	co_tx_init(&node->nmt.boot_up, NULL);
	node->nmt.boot_up.class = CO_TX_FIRST;
}

static u32 co_error_behaviour_check(struct co_node *node, const struct co_entry *entry, u64 value,
				    bool live)
{
	return co_subindex(entry) == 1 && value > CO_ON_ERROR_STOP ? CANOPEN_ABORT_VALUE : 0;
}

static u32 co_startup_check(struct co_node *node, const struct co_entry *entry, u64 value,
			    bool live)
{
	return value & CO_STARTUP_MASTER ? CANOPEN_ABORT_VALUE : 0;
}

static const struct co_hook co_nmt_hooks[] = {
	{
		.first = CANOPEN_INDEX_ERROR_BEHAVIOUR,
		.last = CANOPEN_INDEX_ERROR_BEHAVIOUR,
		.check = co_error_behaviour_check,
	}, {
		.first = CANOPEN_INDEX_STARTUP,
		.last = CANOPEN_INDEX_STARTUP,
		.check = co_startup_check,
	},
};

const struct co_service co_nmt_service = {
	.init = co_nmt_init,
	.configure = co_nmt_configure,
	.hooks = co_nmt_hooks,
	.hook_count = ARRAY_SIZE(co_nmt_hooks),
};
