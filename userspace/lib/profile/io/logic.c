// SPDX-License-Identifier: LGPL-2.1-or-later
/* Between the entries and the channels of CiA 401, and when the outputs take their error values. */
#include <math.h>

#include "logic.h"

static void take_value(struct io_logic *logic, const struct io_point *point)
{
	double value;

	if (io_point_is_input(point))
		return;
	if (point->function < IO_BIT_FUNCTIONS) {
		uint32_t *word = &logic->bits[point->function][point->channel / 32];
		uint32_t bits = point->width == 1 ? !!point->bits : point->bits;

		*word ^= (*word ^ bits << point->channel % 32) & io_point_mask(point);
		return;
	}
	value = number_to_real(&point->format, point->bits) * point->scale;
	if (!isnan(value))
		io_number(logic, point->function, point->channel) = value;
}

/* The bits that an entry must hold to agree with its channels. */
static uint64_t shown_value(const struct io_logic *logic, const struct io_point *point)
{
	uint64_t bits = 0;
	double counts;

	if (point->function < IO_BIT_FUNCTIONS)
		return (logic->bits[point->function][point->channel / 32] & io_point_mask(point)) >>
		       point->channel % 32;
	if (point->function != IO_SAMPLE && point->function != IO_LEVEL)
		return point->bits;

	counts = io_number(logic, point->function, point->channel) / point->scale;
	counts = io_clamp(counts, point->low, point->high);
	if (point->format.kind != CANOPEN_KIND_REAL)
		return (int64_t)floor(counts) & point->format.mask;
	number_encode_real(&point->format, counts, &bits);
	return bits;
}

static void drive_all(struct io_logic *logic)
{
	for (unsigned int i = 0; 32 * i < logic->channels[CANOPEN_IO_DIGITAL_OUTPUT]; i++)
		canopen_io_digital_drive(logic, i);
	for (unsigned int i = 0; i < logic->channels[CANOPEN_IO_ANALOGUE_OUTPUT]; i++)
		canopen_io_analogue_drive(logic, i);
}

static void set_all_safe(struct io_logic *logic, bool safe)
{
	for (unsigned int i = 0; i < IO_ARRAY_MAX; i++) {
		logic->digital.safe[i] = safe ? UINT32_MAX : 0;
		logic->outputs[i].safe = safe;
	}
	drive_all(logic);
}

/* Each output takes its error value, or is held, until it is written with no error active. */
void canopen_io_logic_fail_safe(struct io_logic *logic)
{
	set_all_safe(logic, true);
}

void canopen_io_logic_set_failed(struct io_logic *logic, bool failed)
{
	if (failed && !logic->failed)
		canopen_io_logic_fail_safe(logic);
	logic->failed = failed;
}

/* Where the widths of a function disagree, the one that the profile makes mandatory wins. */
static bool is_mandatory_width(const struct io_point *point)
{
	return point->width == (point->function < IO_BIT_FUNCTIONS ? 8 : 16);
}

/* Starts anew from the bits of every point, as after a reset. */
void canopen_io_logic_load(struct io_logic *logic)
{
	for (size_t i = 0; i < logic->count; i++)
		take_value(logic, &logic->points[i]);
	for (size_t i = 0; i < logic->count; i++)
		if (is_mandatory_width(&logic->points[i]))
			take_value(logic, &logic->points[i]);

	memset(logic->bits[IO_EVENT_SOURCE], 0, sizeof(logic->bits[IO_EVENT_SOURCE]));
	memset(logic->digital.driven, 0, sizeof(logic->digital.driven));
	for (unsigned int i = 0; i < IO_ARRAY_MAX; i++)
		logic->outputs[i].driven = 0;
	logic->sampled = false;
	logic->booting = logic->halted;
	set_all_safe(logic, io_in_error(logic));
}

void canopen_io_logic_write(struct io_logic *logic, struct io_point *point, uint64_t bits)
{
	point->bits = bits;
	take_value(logic, point);
	if (point->function == IO_OUTPUT && !io_in_error(logic))
		logic->digital.safe[point->channel / 32] &= ~io_point_mask(point);
	if (point->function == IO_LEVEL && !io_in_error(logic))
		logic->outputs[point->channel].safe = false;

	if (point->function < IO_BIT_FUNCTIONS)
		canopen_io_digital_drive(logic, point->channel / 32);
	else
		canopen_io_analogue_drive(logic, point->channel);
}

static void follow_write(struct io_logic *logic, const struct canopen_event *event)
{
	int key = CANOPEN_KEY(event->object.index, event->object.subindex);
	struct io_point *point = canopen_io_logic_find(logic, key);

	if (!point)
		return;
	canopen_io_logic_write(logic, point, event->object.value);
	/* A copy from another width, made before this write was known, may have replaced it. */
	if (event->time_ns <= point->written_ns)
		point->due = true;
}

static void follow_state(struct io_logic *logic, unsigned int state)
{
	logic->halted = state == CANOPEN_STATE_STOPPED || state == CANOPEN_STATE_INITIALISING;
	/* After a reset of the node, the outputs need no write to take their defaults. */
	if (logic->halted || logic->booting)
		set_all_safe(logic, io_in_error(logic));
	logic->booting &= state == CANOPEN_STATE_INITIALISING;

	/* The node has just sent every event-driven TPDO. */
	if (state == CANOPEN_STATE_OPERATIONAL)
		for (unsigned int i = 0; i < IO_ARRAY_MAX; i++)
			logic->inputs[i].reference = io_number(logic, IO_SAMPLE, i);
}

static bool means_lost_master(unsigned int code)
{
	return code == CANOPEN_EMCY_HEARTBEAT || code == CANOPEN_EMCY_BUS_OFF ||
	       code == CANOPEN_EMCY_SYNC_TIMEOUT || code == CANOPEN_EMCY_RPDO_TIMEOUT ||
	       code == CANOPEN_EMCY_APPLICATION;
}

static void follow_error(struct io_logic *logic, const struct canopen_event *event)
{
	if (!means_lost_master(event->error.code))
		return;
	if (event->error.active) {
		logic->losses++;
		canopen_io_logic_fail_safe(logic);
	} else if (logic->losses) {
		logic->losses--;
	}
}

void canopen_io_logic_event(struct io_logic *logic, const struct canopen_event *event)
{
	switch (event->type) {
	case CANOPEN_EVENT_WRITE:
		follow_write(logic, event);
		break;
	case CANOPEN_EVENT_STATE:
		follow_state(logic, event->nmt.state);
		break;
	case CANOPEN_EVENT_ERROR:
		follow_error(logic, event);
		break;
	case CANOPEN_EVENT_BUS:
		if (event->bus.state >= CANOPEN_BUS_OFF)
			canopen_io_logic_fail_safe(logic);
		break;
	}
}

/* Goes by the node's present state, where events are missing. A doubt counts as a loss. */
void canopen_io_logic_adopt(struct io_logic *logic, const struct canopen_info *info)
{
	logic->losses = 0;
	follow_state(logic, info->state);
	if (info->error_register & CANOPEN_ERROR_COMMUNICATION ||
	    info->bus_state >= CANOPEN_BUS_OFF || info->watchdog == CANOPEN_WATCHDOG_TRIPPED)
		canopen_io_logic_fail_safe(logic);
}

static bool has_event(const struct io_logic *logic, const struct io_point *point, bool changed)
{
	/* After a reset, a TPDO may have carried the default in place of the true level. */
	if (!logic->sampled)
		return changed && io_point_is_input(point);
	if (point->function == IO_INPUT)
		return logic->digital.events[point->channel / 32] & io_point_mask(point);
	if (point->function == IO_EVENT_SOURCE)
		return changed && shown_value(logic, point) & ~point->bits;
	return point->function == IO_SAMPLE && logic->inputs[point->channel].event;
}

/* Marks the points that are due. Returns whether any of them has an event. */
bool canopen_io_logic_step(struct io_logic *logic, uint64_t elapsed_ns)
{
	bool any = false;

	canopen_io_digital_sample(logic, elapsed_ns);
	canopen_io_analogue_sample(logic);
	for (struct io_point *p = logic->points; p < logic->points + logic->count; p++) {
		uint64_t bits = shown_value(logic, p);

		p->event |= has_event(logic, p, bits != p->bits);
		p->due |= p->event || bits != p->bits;
		p->bits = bits;
		any |= p->event;
	}
	logic->sampled = true;
	return any;
}
