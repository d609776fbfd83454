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

#define CANOPEN_DRIVE_PROBES		2	/* touch probes of an axis */
#define CANOPEN_DRIVE_MAKER_MAX		16	/* the manufacturer's modes, and homing methods */

/*
 * The profile has no objects for a brake's delays or for a stored home, so the drive looks for
 * them among the manufacturer's: by default from this index, and for each axis one index further.
 */
#define CANOPEN_DRIVE_RECORDS		0x5400
#define CANOPEN_DRIVE_TIMING_RECORD	0	/* is added to that index */
#define CANOPEN_DRIVE_HOME_RECORD	8	/* likewise */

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
 * @CANOPEN_DRIVE_POSITION_LOST: the encoder lost count since the last call, so the home is void
 */
enum canopen_drive_feedback_flags {
	CANOPEN_DRIVE_INDEX		= 0x01,
	CANOPEN_DRIVE_WARNING		= 0x02,
	CANOPEN_DRIVE_NO_VOLTAGE	= 0x04,
	CANOPEN_DRIVE_STARTING		= 0x08,
	CANOPEN_DRIVE_POSITION_LOST	= 0x10,
};

/**
 * enum canopen_drive_stage - how far the hardware is switched on; each includes those before it
 * @CANOPEN_STAGE_OFF: the power is off, and the brake is closed
 * @CANOPEN_STAGE_CHARGED: the power stage is ready, but the motor has no current
 * @CANOPEN_STAGE_POWERED: the motor has found its commutation, and can hold the load
 * @CANOPEN_STAGE_RELEASED: the brake is open
 */
enum canopen_drive_stage {
	CANOPEN_STAGE_OFF,
	CANOPEN_STAGE_CHARGED,
	CANOPEN_STAGE_POWERED,
	CANOPEN_STAGE_RELEASED,
};

/* An edge of probe 0 or 1: its place in ``probe_position``, and its bit's in ``probe_edges``. */
#define CANOPEN_PROBE_RISING(probe)	(2 * (probe))
#define CANOPEN_PROBE_FALLING(probe)	(2 * (probe) + 1)

/* A probe's source, as in 60D0h. 1 to 4 are inputs, and negative ones the manufacturer's. */
#define CANOPEN_PROBE_INDEX		5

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
 * @probe_position: for each edge in @probe_edges, the position that the hardware latched
 * @probe_edges: a bit for each edge that was latched since the last call
 * @stage: with %CANOPEN_DRIVE_STAGED, the &enum canopen_drive_stage that the hardware has reached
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
	double probe_position[2 * CANOPEN_DRIVE_PROBES];
	uint32_t probe_edges;
	uint32_t stage;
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
 * @control: &enum canopen_drive_control; %CANOPEN_CONTROL_OFF until the motor has power
 * @outputs: the digital outputs of 60FEh, after its mask
 * @position: under position control the demand; otherwise the actual position
 * @velocity: under velocity control the demand; under position control a feed-forward term
 * @torque: under torque control the demand; otherwise a feed-forward term
 * @max_torque: the limit of 6072h, in either direction
 * @max_current: the limit of 6073h
 * @max_velocity: the limit of 607Fh and 6080h, which under torque control is the hardware's duty
 * @max_positive_torque: the lower of @max_torque and 60E0h
 * @max_negative_torque: the lower of @max_torque and 60E1h, as a magnitude
 * @stage: the &enum canopen_drive_stage to go to. Open the brake only for the last.
 * @probe_edges: a bit for each edge to latch
 * @probe_source: the signal that each probe watches, or 0. A rising edge of %CANOPEN_PROBE_INDEX
 *	need not be latched again if the feedback has %CANOPEN_DRIVE_INDEX.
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
	double max_positive_torque;
	double max_negative_torque;
	uint32_t stage;
	uint32_t probe_edges;
	int16_t probe_source[CANOPEN_DRIVE_PROBES];
};

/**
 * enum canopen_drive_task_flags - how a manufacturer's mode or homing method stands
 * @CANOPEN_TASK_BEGINS: this is the first call since the mode took charge, or homing started
 * @CANOPEN_TASK_ARRIVED: the previous order's target is reached
 */
enum canopen_drive_task_flags {
	CANOPEN_TASK_BEGINS	= 0x01,
	CANOPEN_TASK_ARRIVED	= 0x02,
};

/**
 * struct canopen_drive_task - what a manufacturer's mode or homing method is told in a step
 * @feedback: what the hardware has just measured
 * @elapsed: the seconds since the last step, which may be 0
 * @position: the present demand, in increments
 * @velocity: the present demand, in increments a second
 * @mode: the manufacturer's mode, or %CANOPEN_MODE_HOMING
 * @method: the manufacturer's homing method, or 0 in a mode
 * @controlword: 6040h. Bits 4 to 6, 9, and 11 to 15 are free for the mode.
 * @flags: &enum canopen_drive_task_flags
 *
 * The library allocates this structure, and may add members at its end.
 */
struct canopen_drive_task {
	const struct canopen_drive_feedback *feedback;
	double elapsed;
	double position;
	double velocity;
	int32_t mode;
	int32_t method;
	uint32_t controlword;
	uint32_t flags;
};

/* How far a manufacturer's homing method has come. */
enum canopen_drive_homing {
	CANOPEN_HOMING_SEARCHING,
	CANOPEN_HOMING_FOUND,
	CANOPEN_HOMING_FAILED,
};

/**
 * struct canopen_drive_order - where a manufacturer's mode or method wants to go; it comes zeroed
 * @target: a position, velocity or torque, in the hardware's units. It may jump: the drive ramps.
 * @velocity: the speed of the move to a position; 0 for 6081h, or in homing 6099h:01
 * @acceleration: in increments a second squared; 0 for 6083h, or in homing 609Ah
 * @deceleration: likewise; 0 for 6084h, or in homing 609Ah
 * @home: with %CANOPEN_HOMING_FOUND, its position in increments. The drive then moves there.
 * @control: which &enum canopen_drive_control @target is; %CANOPEN_CONTROL_OFF stops and holds
 * @status: in a mode, bits 10, 12 and 13 of the statusword
 * @homing: in a homing method, an &enum canopen_drive_homing
 *
 * The library allocates this structure, and may add members at its end.
 */
struct canopen_drive_order {
	double target;
	double velocity;
	double acceleration;
	double deceleration;
	double home;
	uint32_t control;
	uint32_t status;
	uint32_t homing;
};

/**
 * enum canopen_drive_flags - choices that the profile leaves to the manufacturer
 * @CANOPEN_DRIVE_PLAIN_VELOCITY: velocity mode ignores controlword bits 4 to 6, and runs on 000Fh
 * @CANOPEN_DRIVE_FOLLOWING_FAULT: a following error is also a fault, with the code 8611h
 * @CANOPEN_DRIVE_STAGED: the hardware takes time to switch on or has a brake, and reports its
 *	&enum canopen_drive_stage. A state shows only once its stage is reached.
 * @CANOPEN_DRIVE_ABSOLUTE: the encoders are absolute, so a home outlives a reset and a power cut.
 *	The dictionary must have each axis's home record.
 * @CANOPEN_DRIVE_HOME_READS_OFFSET: the position at the home is 607Ch, and not minus 607Ch
 */
enum canopen_drive_flags {
	CANOPEN_DRIVE_PLAIN_VELOCITY	= 0x01,
	CANOPEN_DRIVE_FOLLOWING_FAULT	= 0x02,
	CANOPEN_DRIVE_STAGED		= 0x04,
	CANOPEN_DRIVE_ABSOLUTE		= 0x08,
	CANOPEN_DRIVE_HOME_READS_OFFSET	= 0x10,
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
 * @maker: called in each step in which one of the manufacturer's modes or homing methods moves
 *	the axis, so not during a halt or a stop. Of this drive's functions, it may call those that
 *	take a const drive.
 * @maker_modes: the manufacturer's modes, negative and ending with 0; may be NULL. They take the
 *	bits of 6502h from 16, in this order.
 * @homing_methods: those to offer, ending with 0; the negative ones are the manufacturer's. NULL
 *	offers all that the library has.
 * @release_ms: the wait after the brake is reported open, unless the timing record says
 * @apply_ms: how long the motor holds on after the brake is reported closed; likewise
 * @timeout_ms: the longest time that the hardware may take for a stage; likewise. 0 for 5000.
 * @records: the index of the first record; 0 for %CANOPEN_DRIVE_RECORDS
 */
struct canopen_drive_hardware {
	uint32_t size;
	uint32_t flags;
	uint32_t modes;
	uint32_t resolution;
	void (*sense)(void *context, unsigned int axis, struct canopen_drive_feedback *feedback);
	void (*power)(void *context, unsigned int axis, bool on);
	void (*demand)(void *context, unsigned int axis, const struct canopen_drive_demand *demand);
	void (*maker)(void *context, unsigned int axis, const struct canopen_drive_task *task,
		      struct canopen_drive_order *order);
	const int8_t *maker_modes;
	const int8_t *homing_methods;
	uint16_t release_ms;
	uint16_t apply_ms;
	uint16_t timeout_ms;
	uint16_t records;
};

struct canopen_drive;

/**
 * canopen_drive_new() - make a drive of a node
 * @device: the handle, which must outlive the drive. Until then it also gets
 *	%CANOPEN_DRIVE_EVENTS, and claims downloads of the objects that select something, such as
 *	the mode, the homing method and the option codes.
 * @hardware: is copied, with its lists
 * @context: passed to its functions
 *
 * There is an axis for each controlword at 6040h, 6840h and so on, from the first up to a gap.
 *
 * Return: the drive, or NULL. With ENOENT, the message names the objects that are missing.
 */
CANOPEN_API struct canopen_drive *canopen_drive_new(struct canopen_device *device,
						    const struct canopen_drive_hardware *hardware,
						    void *context);

/**
 * canopen_drive_free() - switch the power off, say so in the statuswords, and free a drive
 * @drive: the drive, or NULL
 *
 * If a brake is open, the call goes on stepping the hardware until that has closed, or the
 * timeout has passed. So does a step that finds the node lost.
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
 * enum canopen_drive_quantity - what a number stands for, which decides how it is converted
 * @CANOPEN_DRIVE_POSITION: a place, as 6064h: with the home, the polarity and wrapping round
 * @CANOPEN_DRIVE_DISTANCE: the way between two places, with the polarity of positions
 * @CANOPEN_DRIVE_VELOCITY: as 606Ch, with the polarity of velocities
 * @CANOPEN_DRIVE_ACCELERATION: as 6083h, without a polarity
 * @CANOPEN_DRIVE_JERK: as 60A4h, without a polarity
 */
enum canopen_drive_quantity {
	CANOPEN_DRIVE_POSITION,
	CANOPEN_DRIVE_DISTANCE,
	CANOPEN_DRIVE_VELOCITY,
	CANOPEN_DRIVE_ACCELERATION,
	CANOPEN_DRIVE_JERK,
};

/**
 * canopen_drive_to_master() - convert increments and seconds to the master's units
 * @drive: the drive
 * @axis: from 0
 * @quantity: &enum canopen_drive_quantity
 * @value: as the hardware counts
 *
 * Return: the result, of which only a position is rounded. NAN for an unknown @axis or @quantity,
 * or a @value that is not a number below 2^53.
 */
CANOPEN_API double canopen_drive_to_master(const struct canopen_drive *drive, unsigned int axis,
					   unsigned int quantity, double value);

/**
 * canopen_drive_from_master() - convert the master's units to increments and seconds
 * @drive: the drive
 * @axis: from 0
 * @quantity: &enum canopen_drive_quantity
 * @value: as the master counts. On a rotary axis, a position lies in the present turn.
 *
 * Return: the result, or NAN as from canopen_drive_to_master().
 */
CANOPEN_API double canopen_drive_from_master(const struct canopen_drive *drive, unsigned int axis,
					     unsigned int quantity, double value);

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
