// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Touch probes. The demand tells the hardware which edges to latch. An edge in the feedback counts
 * only if the previous demand asked for it, so an edge from before the master armed it never does.
 */
#include "axis.h"

/* One probe's byte of 60B8h. */
#define FUNCTION_ENABLE		0x01
#define FUNCTION_CONTINUOUS	0x02
#define FUNCTION_SOURCE(byte)	((byte) >> 2 & 3)
#define FUNCTION_SAMPLE(edge)	(0x10 << (edge))

/* And of 60B9h. */
#define STATUS_ENABLED		0x01
#define STATUS_STORED(edge)	(0x02 << (edge))

#define SOURCE_SOFTWARE_INDEX	6	/* in 60D0h */

enum { SOURCE_OWN_INPUT, SOURCE_INDEX, SOURCE_OBJECT, SOURCE_RESERVED };
enum { RISING, FALLING, EDGES };

bool canopen_402_probes_accept(int64_t function)
{
	return FUNCTION_SOURCE(function) != SOURCE_RESERVED &&
	       FUNCTION_SOURCE(function >> 8) != SOURCE_RESERVED;
}

/* Returns the source as 60D0h numbers it, or 0 for none. */
static int16_t source_of(const struct cia402_axis *axis, unsigned int probe, uint8_t function)
{
	int16_t chosen = axis->value[OBJ_PROBE_1_SOURCE + probe];

	switch (FUNCTION_SOURCE(function)) {
	case SOURCE_OWN_INPUT:
		return probe + 1;
	case SOURCE_INDEX:
		return CANOPEN_PROBE_INDEX;
	case SOURCE_OBJECT:
		return chosen == SOURCE_SOFTWARE_INDEX ? CANOPEN_PROBE_INDEX : chosen;
	default:
		return 0;
	}
}

/* Stores the position of an edge, if there was one. */
static bool capture(struct cia402_axis *axis, unsigned int probe, unsigned int edge)
{
	const struct canopen_drive_feedback *feedback = &axis->feedback;
	unsigned int slot = EDGES * probe + edge;
	double position;

	if (!(axis->probes.armed & 1U << slot))
		return false;
	if (feedback->probe_edges & 1U << slot)
		position = feedback->probe_position[slot];
	else if (axis->probes.source[probe] == CANOPEN_PROBE_INDEX && edge == RISING &&
		 feedback->flags & CANOPEN_DRIVE_INDEX)
		position = feedback->index_position;
	else
		return false;
	if (!(fabs(position) < CIA402_LARGEST_READING))
		return false;
	axis->value[OBJ_PROBE_1_RISING + slot] =
		canopen_402_position_to_master(axis, position / axis->scale.increments);
	axis->value[OBJ_PROBE_1_RISING_COUNT + slot]++;
	axis->value[OBJ_PROBE_1_RISING_COUNT + slot] &= UINT16_MAX;
	return true;
}

/* Returns the probe's byte of the status, and adds to *@armed the edges that it waits for. */
static uint8_t step_probe(struct cia402_axis *axis, unsigned int probe, uint32_t *armed)
{
	uint8_t function = axis->value[OBJ_PROBE_FUNCTION] >> 8 * probe;
	uint8_t before = axis->value[OBJ_PROBE_STATUS] >> 8 * probe, status = STATUS_ENABLED;
	int16_t source = function & FUNCTION_ENABLE ? source_of(axis, probe, function) : 0;

	for (unsigned int edge = RISING; source && edge < EDGES; edge++) {
		if (!(before & STATUS_ENABLED))
			axis->value[OBJ_PROBE_1_RISING_COUNT + EDGES * probe + edge] = 0;
		if (!(function & FUNCTION_SAMPLE(edge)))
			continue;
		status |= before & STATUS_STORED(edge);
		if (source == axis->probes.source[probe] && capture(axis, probe, edge))
			status |= STATUS_STORED(edge);
		if (function & FUNCTION_CONTINUOUS || !(status & STATUS_STORED(edge)))
			*armed |= 1U << (EDGES * probe + edge);
	}
	axis->probes.source[probe] = source;
	return source ? status : 0;
}

void canopen_402_probes_step(struct cia402_axis *axis)
{
	uint32_t armed = 0, status = 0;

	for (unsigned int probe = 0; probe < CANOPEN_DRIVE_PROBES; probe++)
		status |= step_probe(axis, probe, &armed) << 8 * probe;
	axis->value[OBJ_PROBE_STATUS] = status;
	axis->probes.armed = armed;
}
