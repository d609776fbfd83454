// SPDX-License-Identifier: GPL-2.0
/* What the node makes of the CAN controller's troubles. */
#include "../state.h"

#define CO_OVERRUN_QUIET_MS 1000

void co_bus_set_state(struct co_node *node, enum canopen_bus_state state)
{
	struct co_bus *bus = &node->bus;
	struct canopen_event *event;

	if (state == bus->state)
		return;
	bus->state = state;
	node->tx.closed = state >= CANOPEN_BUS_OFF;
	event = co_event_begin(node, CANOPEN_EVENT_BUS);
	if (event) {
		event->bus.state = state;
		co_event_send(node, CO_NOBODY);
	}

	if (state == CANOPEN_BUS_OFF) {
		co_count(node, BUS_OFFS);
		bus->was_off = node->powered;
		co_nmt_communication_error(node, NULL);
	}
	if (state >= CANOPEN_BUS_OFF)
		return;

	if (bus->was_off && node->powered)
		co_error_raise(node, &bus->bus_off_error, CANOPEN_EMCY_BUS_OFF, 0);
	bus->was_off = false;
	if (state == CANOPEN_BUS_PASSIVE)
		co_error_raise(node, &bus->passive_error, CANOPEN_EMCY_PASSIVE, 0);
	else
		co_error_clear(node, &bus->passive_error);
}

/* Overruns come in bursts, and an EMCY for each would add to the load that causes them. */
void co_bus_overrun(struct co_node *node)
{
	struct co_bus *bus = &node->bus;

	co_count(node, BUS_OVERRUNS);
	if (node->state == CANOPEN_STATE_INITIALISING)
		return;
	bus->overrun_error.held = true;
	co_timer_restart(node, &bus->overrun_timer, co_ms(CO_OVERRUN_QUIET_MS));
	co_error_raise(node, &bus->overrun_error, CANOPEN_EMCY_OVERRUN, 0);
}

static void co_bus_overruns_ended(struct co_node *node, struct co_timer *timer)
{
	struct co_error *error = &node->bus.overrun_error;

	error->held = false;
	/* A stopped node has told nobody yet. Its error ends once it has. */
	if (error->announced)
		co_error_clear(node, error);
}

static void co_bus_reset(struct co_node *node, enum canopen_nmt_command command)
{
	co_timer_stop(node, &node->bus.overrun_timer);
}

static void co_bus_init(struct co_node *node)
{
	co_timer_init(&node->bus.overrun_timer, co_bus_overruns_ended);
	co_error_init(&node->bus.passive_error, CO_ERROR_LASTING);
	co_error_init(&node->bus.overrun_error, CO_ERROR_MOMENTARY);
	co_error_init(&node->bus.bus_off_error, CO_ERROR_MOMENTARY);
}

const struct co_service co_controller_service = {
	.init = co_bus_init,
	.reset = co_bus_reset,
};
