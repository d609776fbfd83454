// SPDX-License-Identifier: GPL-2.0
/*
 * The switches and touch probes along an axis.
 *
 * The home switch takes the shape that the homing method expects. Left alone, the limit switches
 * exist only while a method needs them, so that the shaft otherwise turns without end.
 */
#include <math.h>
#include <string.h>

#include "core/sim.h"
#include "switches.h"

#define LIMIT_DISTANCE	100000
#define HOME_DISTANCE	10000
#define HOME_LENGTH	10000	/* for the methods that expect it to be off on both sides */
#define WITHOUT_INDEX	16

static const char *const names[SWITCHES] = { "negative", "positive", "home", "probe1", "probe2" };

/* Whether a homing method is in a range, with or without the index pulse. */
static bool is_among(int method, int first, int last)
{
	if (method > WITHOUT_INDEX)
		method -= WITHOUT_INDEX;
	return method >= first && method <= last;
}

static bool is_closed(const struct axis_switch *contact, int which, double position, int method,
		      bool homing)
{
	int side = which == NEGATIVE_LIMIT || (which == HOME && is_among(method, 5, 6)) ? -1 : 1;
	bool has_stretch = is_among(method, 7, 14);
	double beyond = side * position;

	if (contact->setting == SWITCH_PLACED)
		beyond -= side * contact->position;
	else if (contact->setting != SWITCH_AUTO)
		return contact->setting == SWITCH_ON;
	else if (which == HOME)
		beyond -= HOME_DISTANCE;
	else if (which < HOME && homing && (has_stretch || is_among(method, 1, 2)))
		beyond -= LIMIT_DISTANCE;
	else
		return false;
	return beyond >= 0 && !(which == HOME && has_stretch && beyond > HOME_LENGTH);
}

static void latch(const struct switches *switches, int source, bool rising, double position,
		  struct canopen_drive_feedback *feedback)
{
	for (unsigned int probe = 0; probe < CANOPEN_DRIVE_PROBES; probe++) {
		unsigned int edge = rising ? CANOPEN_PROBE_RISING(probe) :
					     CANOPEN_PROBE_FALLING(probe);

		if (switches->sources[probe] != source || !(switches->armed & 1U << edge))
			continue;
		feedback->probe_edges |= 1U << edge;
		feedback->probe_position[edge] = position;
	}
}

/* As in hardware, a probe has the very position of its edge, however long the step was. */
static double edge_position(const struct axis_switch *contact, double from, double to)
{
	if (contact->setting != SWITCH_PLACED)
		return to;
	return fmax(fmin(contact->position, fmax(from, to)), fmin(from, to));
}

void switches_read(struct switches *switches, const struct motor *motor, int method, bool homing,
		   struct canopen_drive_feedback *feedback)
{
	for (int which = 0; which < SWITCHES; which++) {
		struct axis_switch *contact = &switches->each[which];
		bool on = is_closed(contact, which, motor->position, method, homing);

		if (which <= HOME)
			feedback->inputs |= on << which;
		else if (on != contact->on)
			latch(switches, which - PROBE_1 + 1, on,
			      edge_position(contact, switches->position, motor->position),
			      feedback);
		contact->on = on;
	}
	/* The drive takes the pulse's rising edge from the feedback's index position. */
	if (motor->index)
		latch(switches, CANOPEN_PROBE_INDEX, false, motor->index_position, feedback);
	switches->position = motor->position;
}

void switches_arm(struct switches *switches, const struct canopen_drive_demand *demand)
{
	switches->armed = demand->probe_edges;
	memcpy(switches->sources, demand->probe_source, sizeof(switches->sources));
}

static int parse_setting(const char *text, struct axis_switch *contact)
{
	int64_t position;

	if (!strcmp(text, "auto")) {
		contact->setting = SWITCH_AUTO;
	} else if (!strcmp(text, "on") || !strcmp(text, "off")) {
		contact->setting = strcmp(text, "on") ? SWITCH_OFF : SWITCH_ON;
	} else if (!sim_parse_int(text, INT32_MIN, INT32_MAX, &position)) {
		contact->setting = SWITCH_PLACED;
		contact->position = position;
	} else {
		return sim_fail("'%s' is not on, off, auto or a position", text);
	}
	return 0;
}

int switches_set(struct switches *switches, const char *name, const char *setting)
{
	for (int which = 0; which < SWITCHES; which++)
		if (!strcmp(name, names[which]))
			return parse_setting(setting, &switches->each[which]);
	return sim_fail("'%s' is no switch; there are negative, positive, home, probe1 and probe2",
			name);
}
