/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The drive profile, CiA 402: the application supplies the motor. */
#ifndef CANOPEN_DRIVE_H
#define CANOPEN_DRIVE_H

#include <canopen/device.h>
#include <linux/canopen_protocol.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * DOC: Drives
 *
 * A drive runs the power state machine and the modes of operation of each axis in the node's
 * dictionary, with whichever of the profile's objects that has. Either call canopen_drive_run()
 * in a loop, or give every event to canopen_drive_event() and call canopen_drive_step() after
 * each burst of events and at a steady rate. One thread at a time may use a drive, and the
 * hardware's functions run in it.
 *
 * The hardware counts in encoder increments, seconds and thousandths of the rated torque, in the
 * motor's own direction. The drive applies the factor group, the polarity and the home offset.
 */
#define CANOPEN_DRIVE_AXES_MAX		CANOPEN_LOGICAL_DEVICES
#define CANOPEN_DRIVE_AXIS_STRIDE	CANOPEN_LOGICAL_DEVICE_STRIDE	/* between two axes */

/* The events that a drive needs. */
#define CANOPEN_DRIVE_EVENTS							\
	(CANOPEN_EVENT_BIT(CANOPEN_EVENT_WRITE) | CANOPEN_EVENT_BIT(CANOPEN_EVENT_SYNC) |	\
	 CANOPEN_EVENT_BIT(CANOPEN_EVENT_STATE) | CANOPEN_EVENT_BIT(CANOPEN_EVENT_RESET) |	\
	 CANOPEN_EVENT_BIT(CANOPEN_EVENT_ERROR) | CANOPEN_EVENT_BIT(CANOPEN_EVENT_BUS) |	\
	 CANOPEN_EVENT_BIT(CANOPEN_EVENT_DICTIONARY))

/* The states of the power state machine. */
enum canopen_drive_state {
	CANOPEN_DRIVE_NOT_READY,
	CANOPEN_DRIVE_SWITCH_ON_DISABLED,
	CANOPEN_DRIVE_READY,
	CANOPEN_DRIVE_SWITCHED_ON,
	CANOPEN_DRIVE_OPERATION_ENABLED,
	CANOPEN_DRIVE_QUICK_STOP,
	CANOPEN_DRIVE_FAULT_REACTION,
	CANOPEN_DRIVE_FAULT,
};

/* The modes of operation, numbered as in 6060h. */
enum canopen_drive_mode {
	CANOPEN_MODE_NONE			= 0,
	CANOPEN_MODE_PROFILE_POSITION		= 1,
	CANOPEN_MODE_VELOCITY			= 2,
	CANOPEN_MODE_PROFILE_VELOCITY		= 3,
	CANOPEN_MODE_PROFILE_TORQUE		= 4,
	CANOPEN_MODE_HOMING			= 6,
	CANOPEN_MODE_INTERPOLATED_POSITION	= 7,
	CANOPEN_MODE_CYCLIC_POSITION		= 8,
	CANOPEN_MODE_CYCLIC_VELOCITY		= 9,
	CANOPEN_MODE_CYCLIC_TORQUE		= 10,
};

/* A mode's bit in 6502h. */
#define CANOPEN_MODE_BIT(mode)		(1U << ((mode) - 1))

/* Bits of &canopen_drive_feedback.inputs, as in 60FDh. */
#define CANOPEN_DRIVE_NEGATIVE_LIMIT	0x01
#define CANOPEN_DRIVE_POSITIVE_LIMIT	0x02
#define CANOPEN_DRIVE_HOME_SWITCH	0x04

/**
 * enum canopen_drive_feedback_flags - further news from the hardware
 * @CANOPEN_DRIVE_INDEX: an index pulse passed since the last call
 * @CANOPEN_DRIVE_WARNING: sets the statusword's warning bit
 * @CANOPEN_DRIVE_NO_VOLTAGE: the power stage has no supply, so it cannot be switched on
 * @CANOPEN_DRIVE_STARTING: the self-test is not over: the axis stays not ready to switch on
 */
enum canopen_drive_feedback_flags {
	CANOPEN_DRIVE_INDEX		= 0x01,
	CANOPEN_DRIVE_WARNING		= 0x02,
	CANOPEN_DRIVE_NO_VOLTAGE	= 0x04,
	CANOPEN_DRIVE_STARTING		= 0x08,
};

/**
 * struct canopen_drive_feedback - what the hardware measures; it comes zeroed
 * @position: in increments. It must not wrap round: extend a narrow counter.
 * @velocity: in increments a second
 * @torque: in thousandths of the rated torque
 * @current: in thousandths of the rated current
 * @index_position: with %CANOPEN_DRIVE_INDEX, where the first such pulse was
 * @inputs: the switches, and in bits 16 to 31 the manufacturer's inputs
 * @flags: &enum canopen_drive_feedback_flags
 * @fault: an EMCY code from 0100h for as long as a fault's cause lasts, or 0
 * @fault_data: the manufacturer's five bytes of that EMCY
 * @fault_register: CANOPEN_ERROR_* bits beyond those that @fault implies
 * @status: the manufacturer's bits of the statusword: 8, 14 and 15
 *
 * The library allocates this structure, and may add members at its end.
 */
struct canopen_drive_feedback {
	double position;
	double velocity;
	double torque;
	double current;
	double index_position;
	uint32_t inputs;
	uint32_t flags;
	uint16_t fault;
	uint8_t fault_data[5];
	uint8_t fault_register;
	uint16_t status;
};

/* The quantity that the hardware is to control. */
enum canopen_drive_control {
	CANOPEN_CONTROL_OFF,
	CANOPEN_CONTROL_POSITION,
	CANOPEN_CONTROL_VELOCITY,
	CANOPEN_CONTROL_TORQUE,
};

/**
 * struct canopen_drive_demand - what the hardware is to do until the next step
 * @control: &enum canopen_drive_control; %CANOPEN_CONTROL_OFF while the power is off
 * @outputs: the digital outputs of 60FEh, after its mask
 * @position: under position control the demand; otherwise the actual position
 * @velocity: under velocity control the demand; under position control a feed-forward term
 * @torque: under torque control the demand; otherwise a feed-forward term
 * @max_torque: the limit of 6072h, in either direction
 * @max_current: the limit of 6073h
 * @max_velocity: the limit of 607Fh and 6080h, which under torque control is the hardware's duty
 *
 * The library allocates this structure, and may add members at its end.
 */
struct canopen_drive_demand {
	uint32_t control;
	uint32_t outputs;
	double position;
	double velocity;
	double torque;
	double max_torque;
	double max_current;
	double max_velocity;
};

/**
 * enum canopen_drive_flags - choices that the profile leaves to the manufacturer
 * @CANOPEN_DRIVE_PLAIN_VELOCITY: velocity mode ignores controlword bits 4 to 6, and runs on 000Fh
 * @CANOPEN_DRIVE_FOLLOWING_FAULT: a following error is also a fault, with the code 8611h
 */
enum canopen_drive_flags {
	CANOPEN_DRIVE_PLAIN_VELOCITY	= 0x01,
	CANOPEN_DRIVE_FOLLOWING_FAULT	= 0x02,
};

/**
 * struct canopen_drive_hardware - the application's side of a drive
 * @size: sizeof(struct canopen_drive_hardware)
 * @flags: &enum canopen_drive_flags
 * @modes: CANOPEN_MODE_BIT() of each mode that the hardware can run; 0 for all
 * @resolution: increments in a motor revolution unless 608Fh says; 0 for 4096. With 60,
 *	velocities are in revolutions a minute.
 * @sense: called first in each step, for each axis from 0
 * @power: switches the power stage, which is taken to be off at first; may be NULL
 * @demand: called last in each step
 */
struct canopen_drive_hardware {
	uint32_t size;
	uint32_t flags;
	uint32_t modes;
	uint32_t resolution;
	void (*sense)(void *context, unsigned int axis, struct canopen_drive_feedback *feedback);
	void (*power)(void *context, unsigned int axis, bool on);
	void (*demand)(void *context, unsigned int axis, const struct canopen_drive_demand *demand);
};

struct canopen_drive;

/**
 * canopen_drive_new() - make a drive of a node
 * @device: the handle, which must outlive the drive. Until then it also gets
 *	%CANOPEN_DRIVE_EVENTS, and claims downloads of the mode, the homing method and the
 *	option codes.
 * @hardware: is copied
 * @context: passed to its functions
 *
 * There is an axis for each controlword at 6040h, 6840h and so on, up to the first gap.
 *
 * Return: the drive, or NULL. With ENOENT, the message names the objects that are missing.
 */
CANOPEN_API struct canopen_drive *canopen_drive_new(struct canopen_device *device,
						    const struct canopen_drive_hardware *hardware,
						    void *context);

/**
 * canopen_drive_free() - switch the power off, say so in the statuswords, and free a drive
 * @drive: the drive, or NULL
 */
CANOPEN_API void canopen_drive_free(struct canopen_drive *drive);

/**
 * canopen_drive_run() - wait for the master or the end of a period, then take a step
 * @drive: the drive. The call takes all of the handle's events, and serves its other profiles too.
 * @period_ns: the longest time between two steps
 *
 * Return: 0, -EINTR after a signal, or another negative errno, as from canopen_drive_step().
 */
CANOPEN_API int canopen_drive_run(struct canopen_drive *drive, int64_t period_ns);

/**
 * canopen_drive_event() - tell a drive of an event
 * @drive: the drive
 * @event: any event of its handle, in order. So that no controlword is missed, this may take a
 *	step in which no time passes.
 *
 * Return: 1 if the event was a request that the drive has answered, 0 for any other, or a
 * negative errno, as from canopen_drive_step().
 */
CANOPEN_API int canopen_drive_event(struct canopen_drive *drive, const struct canopen_event *event);

/**
 * canopen_drive_step() - read the hardware, advance every axis, and publish the results
 * @drive: the drive
 * @elapsed_ns: the time since the last step. More than 100 ms counts as 100 ms, so that the
 *	demand does not leap after a stall.
 *
 * The results are written in one batch, which feeds the watchdog. Nothing is allocated.
 *
 * Return: 0, or a negative errno if the node is lost. The power is then off for good.
 */
CANOPEN_API int canopen_drive_step(struct canopen_drive *drive, int64_t elapsed_ns);

/**
 * canopen_drive_set() - give the profile a value as if the master had written it
 * @drive: the drive
 * @key: an entry that the profile reads, whether or not the dictionary has it
 * @value: holds until the entry is written or the node is reset
 *
 * The dictionary stays as it is. This serves local control, and values that the application
 * writes through the drive's own handle, which raise no event.
 *
 * Return: 0, -ENOENT if the profile reads no such entry, or -ERANGE.
 */
CANOPEN_API int canopen_drive_set(struct canopen_drive *drive, int key, int64_t value);

/**
 * canopen_drive_get() - get a value as the profile has it, with no system call
 * @drive: the drive
 * @key: an entry that the profile reads or writes, whether or not the dictionary has it
 * @value: receives it
 *
 * Return: 0 or -ENOENT.
 */
CANOPEN_API int canopen_drive_get(const struct canopen_drive *drive, int key, int64_t *value);

/**
 * canopen_drive_axes() - count the axes
 * @drive: the drive
 *
 * Return: 1 to %CANOPEN_DRIVE_AXES_MAX.
 */
CANOPEN_API unsigned int canopen_drive_axes(const struct canopen_drive *drive);

/**
 * canopen_drive_get_state() - get the state of an axis
 * @drive: the drive
 * @axis: from 0
 *
 * Return: an &enum canopen_drive_state, or -ENOENT.
 */
CANOPEN_API int canopen_drive_get_state(const struct canopen_drive *drive, unsigned int axis);

/**
 * canopen_drive_state_name() - name a state
 * @state: &enum canopen_drive_state
 *
 * Return: a phrase such as "operation enabled", or "unknown".
 */
CANOPEN_API const char *canopen_drive_state_name(unsigned int state);

#ifdef __cplusplus
}
#endif

#endif
