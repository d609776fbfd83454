/* SPDX-License-Identifier: GPL-2.0 */
/* The state of the eaton-9000x model. */
#ifndef SIM_EATON_H
#define SIM_EATON_H

#include <canopen/drive.h>

#include "core/sim.h"
#include "eaton-parameters.h"

#define EATON_FAULT_CODE	CANOPEN_KEY(0x2063, 0)
#define EATON_NX_STATUS		CANOPEN_KEY(0x2836, 0)
#define EATON_FULL_SCALE	10000	/* of the NX reference and actual speed */
#define EATON_LOAD_DEFAULT	50

/* Speeds are in rpm. */
struct eaton {
	struct canopen_drive *drive;
	struct canopen_batch *settings;
	struct canopen_batch *readings;
	int16_t values[EATON_PARAMETERS];
	bool bypass;

	/* The two words as the master last wrote them, and the controlword that they amount to. */
	uint16_t controlword;
	uint16_t nx_control;
	uint16_t command;

	int64_t min_speed;
	int64_t max_speed;
	int64_t reference;	/* within those limits */
	double speed;
	bool powered;

	int64_t load;		/* percent of the rated torque */
	uint8_t new_fault;
	bool master_lost;
	bool warning;
};

int eaton_publish(struct eaton *eaton);

#endif
