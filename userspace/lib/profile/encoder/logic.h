/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * CiA 406 without any I/O. The master's parameters, the sensor's count and a time step go in. The
 * values of the entries that the encoder shows come out.
 */
#ifndef CANOPEN_ENCODER_LOGIC_H
#define CANOPEN_ENCODER_LOGIC_H

#include <canopen/encoder.h>
#include <stdbool.h>

#define CIA406_CAMS		8
#define CIA406_TURNS_MAX	65536

enum cia406_object {
	/* What a preset stores, most important first. The master can write all but the offset. */
	CIA406_OFFSET,
	CIA406_OPERATING,
	CIA406_UNITS_PER_TURN,
	CIA406_RANGE,
	CIA406_POSITION_STEP,
	CIA406_PRESET,

	CIA406_SPEED_STEP,
	CIA406_CYCLIC_TIMER,

	/* From here on, any value that the dictionary accepts will do. */
	CIA406_CAM_ENABLE,
	CIA406_CAM_POLARITY,
	CIA406_CAM_LOW,
	CIA406_CAM_HIGH = CIA406_CAM_LOW + CIA406_CAMS,
	CIA406_CAM_HYSTERESIS = CIA406_CAM_HIGH + CIA406_CAMS,
	CIA406_AREA_LOW = CIA406_CAM_HYSTERESIS + CIA406_CAMS,
	CIA406_AREA_HIGH,
	CIA406_LEAST_POSITION,
	CIA406_GREATEST_POSITION,

	/* From here on, the encoder writes them. */
	CIA406_POSITION,
	CIA406_SPEED,
	CIA406_CAM_STATE,
	CIA406_AREA_STATE,
	CIA406_STATUS,
	CIA406_RESOLUTION,
	CIA406_TURNS,
	CIA406_ALARMS,
	CIA406_WARNINGS,
	CIA406_SERIAL_NUMBER,
	CIA406_OBJECTS
};

struct cia406 {
	/* These are set before the first call. */
	int64_t value[CIA406_OBJECTS];	/* 0 for a parameter that is not present */
	bool present[CIA406_OBJECTS];
	uint32_t flags;			/* enum canopen_encoder_flags */
	uint32_t resolution;		/* from 1 */
	uint32_t turns;			/* from 1 to CIA406_TURNS_MAX */
	bool linear;
	int64_t position_min;		/* what the position's entry can hold, within 32 bits */
	int64_t position_max;

	int64_t count;			/* the latest that could be trusted, in steps */
	bool counting;			/* the step before had one */
	double speed;			/* in steps a second */
	double travel;			/* in steps, since the speed was last worked out */
	int64_t travel_ns;
	uint8_t cams_reached;		/* before their polarity */
};

/* The object's key in the first logical device. */
int canopen_cia406_key(enum cia406_object object);

/* Returns the object that has this key, or -1. */
int canopen_cia406_find(int key);

/* Returns the abort code for a master that offers this value, or 0. */
uint32_t canopen_cia406_check(const struct cia406 *logic, enum cia406_object object, int64_t value);

/* A preset acts on the count of the latest step, and only if it passes the check. */
void canopen_cia406_write(struct cia406 *logic, enum cia406_object object, int64_t value);

void canopen_cia406_step(struct cia406 *logic, const struct canopen_encoder_feedback *feedback,
			 int64_t elapsed_ns);

#endif
