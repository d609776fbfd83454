/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An axis's objects in the node's dictionary, whatever types and limits its file gave them. */
#ifndef CANOPEN_DRIVE_BINDING_H
#define CANOPEN_DRIVE_BINDING_H

#include "axis/axis.h"

#define CIA402_OUTPUTS (CIA402_OBJECTS - CIA402_INPUTS)

struct cia402_entry {
	struct cia402_type type;	/* of size 0 if the dictionary has no such integer */
	int64_t low;
	int64_t high;
	int64_t default_value;
};

struct cia402_binding {
	struct canopen_device *device;
	int key_offset;
	uint16_t timing_index;	/* 0 if the hardware has no stages */
	uint32_t modes;
	struct cia402_entry entries[CIA402_OBJECTS];
	int64_t published[CIA402_OUTPUTS];
	uint8_t outputs[CIA402_OUTPUTS];	/* those that the dictionary has */
	unsigned int output_count;
	bool publish_all;
};

/* Finds the objects of an axis, and which of the hardware's modes they allow. */
int canopen_402_bind(struct cia402_binding *binding, struct canopen_device *device,
		     unsigned int axis, const struct canopen_drive_hardware *hardware);

/* Writes the homing methods that an axis offers to 60E3h, if the dictionary has that. */
int canopen_402_list_methods(const struct cia402_binding *binding, const struct cia402_axis *axis);

/* With @flags 0, ends the claims. */
int canopen_402_claim_choices(const struct cia402_binding *binding, unsigned int flags);

/* Turns an entry's bits into the value that the profile is to have. */
int64_t canopen_402_decode(const struct cia402_binding *binding, enum cia402_object object,
			   uint64_t bits);

/* Reads every input but the controlword, which counts only when it is written. */
int canopen_402_load(struct cia402_binding *binding, struct cia402_axis *axis);

/* Fills in a record for each output that has changed, and returns how many. */
unsigned int canopen_402_collect(struct cia402_binding *binding, const struct cia402_axis *axis,
				 struct canopen_value *records);

#endif
