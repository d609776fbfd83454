/* SPDX-License-Identifier: GPL-2.0 */
/* The registers of the parker-890 model. */
#ifndef SIM_PARKER_REGISTERS_H
#define SIM_PARKER_REGISTERS_H

#include <canopen/canopen.h>

#define PARKER_REGISTERS	256
#define PARKER_VIEWS		8	/* sub-indices from 1, one for each data type */
#define PARKER_OUTPUT_INDEX	0x3801
#define PARKER_INPUT_INDEX	0x3c01

enum parker_type {
	PARKER_DEFAULT,
	PARKER_INTEGER,
	PARKER_LOGIC,
	PARKER_VALUE,
};

/* An input and the output of the same number. */
struct parker_register {
	enum parker_type type;
	bool unwired;
	double input;
	double output;
};

/* Each adds the views that follow to @batch, and leaves it to the caller to write that. */
void parker_register_written(struct parker_register *registers, struct canopen_batch *batch,
			     int key, uint64_t bits);
void parker_register_clear(struct parker_register *registers, struct canopen_batch *batch,
			   unsigned int position);
int parker_register_recover(struct parker_register *registers, struct canopen_batch *batch,
			    unsigned int position, struct canopen_device *device);

#endif
