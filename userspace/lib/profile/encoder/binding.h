/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the logic of CiA 406 and the entries of a node. */
#ifndef CANOPEN_ENCODER_BINDING_H
#define CANOPEN_ENCODER_BINDING_H

#include "device/number.h"
#include "logic.h"
#include "profile/profile.h"

struct cia406_entry {
	struct number_format format;
	int64_t low;		/* what its type and its limits allow */
	int64_t high;
	int64_t default_value;
	int64_t shown;		/* what the node holds, as far as is known */
};

struct cia406_binding {
	struct profile *profile;
	struct cia406 logic;
	struct cia406_entry entries[CIA406_OBJECTS];
	int timer_key;		/* the event timer that 6200h stands for, or 0 */
	uint64_t timer_written_ns;
};

/* Finds the entries of @profile's logical device, and sets the logic up for them. */
int canopen_cia406_bind(struct cia406_binding *binding, struct profile *profile,
			const struct canopen_encoder_hardware *hardware);

/* Sets the claims and the change masks, or takes them back. */
int canopen_cia406_hold(struct cia406_binding *binding, bool hold);

/* Gives the logic the node's values, with no preset. */
int canopen_cia406_load(struct cia406_binding *binding);

/* Gives the event timer the value of 6200h. */
int canopen_cia406_write_timer(struct cia406_binding *binding);

/* Writes what the logic has changed in one batch, parameters included. */
int canopen_cia406_publish(struct cia406_binding *binding);

/* Asks the agent to store the offset, with the parameters under which it is true. */
int canopen_cia406_store(struct cia406_binding *binding);

/* Returns the parameter that a key of the node names, or -1. */
int canopen_cia406_parameter(const struct cia406_binding *binding, int key);

static inline int64_t cia406_decode(const struct cia406_binding *binding,
				    enum cia406_object object, uint64_t bits)
{
	/* Some files give the offset an unsigned type. */
	if (object == CIA406_OFFSET)
		return (int32_t)number_extend(&binding->entries[object].format, bits);
	return number_extend(&binding->entries[object].format, bits);
}

#endif
