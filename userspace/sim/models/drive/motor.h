/* SPDX-License-Identifier: GPL-2.0 */
/* A servo motor with inertia and friction, and the control loops of its amplifier. */
#ifndef SIM_MOTOR_H
#define SIM_MOTOR_H

#include <canopen/drive.h>

#define MOTOR_RESOLUTION 4096	/* increments between two index pulses */

/* In the units of struct canopen_drive_feedback. */
struct motor {
	double position;
	double velocity;
	double torque;
	double load;		/* a torque from outside */
	double reference;	/* the position that was last demanded */
	double index_position;
	bool index;		/* a pulse has passed; the reader clears it */
	bool jammed;
	bool braked;
	bool ideal;		/* follows any position or velocity at once */
};

/* Lets @time seconds pass, at whose end the motor is to meet @demand. */
void motor_run(struct motor *motor, const struct canopen_drive_demand *demand, double time);

#endif
