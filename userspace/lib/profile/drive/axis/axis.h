/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The logic of one axis. Values and a time step go in, values and a demand come out: it does no
 * I/O and reads no clock.
 *
 * Motions are in the master's units but in the motor's direction, from the encoder's zero, and
 * never wrap round. So homing and wrapping move only the scale, and never the demand.
 */
#ifndef CANOPEN_DRIVE_AXIS_H
#define CANOPEN_DRIVE_AXIS_H

#include <canopen/drive.h>

#include "motion.h"
#include "objects.h"

#define CW_SWITCH_ON		0x0001
#define CW_VOLTAGE		0x0002
#define CW_NO_QUICK_STOP	0x0004
#define CW_OPERATION		0x0008
#define CW_START		0x0010	/* of a move, homing, interpolation or the ramp */
#define CW_FAULT_RESET		0x0080
#define CW_HALT			0x0100

#define SW_VOLTAGE		0x0010
#define SW_WARNING		0x0080
#define SW_REMOTE		0x0200
#define SW_REACHED		0x0400
#define SW_LIMITED		0x0800
#define SW_FOLLOWS_TARGET	0x1000
#define SW_FOLLOWING_ERROR	0x2000
#define SW_MANUFACTURER		0xc100

#define CIA402_UNLIMITED	1e12	/* stands for a rate that no object bounds */
#define CIA402_LONGEST_STEP	0.1
#define CIA402_RECORDS_MAX	16
#define CIA402_LARGEST_READING	0x1p53	/* up to which a double counts in ones */
#define CIA402_FIRST_MAKER_BIT	16	/* in 6502h */
#define CIA402_METHODS_MAX	64

#define SHAPE_LINEAR		0	/* in 6086h */
#define SHAPE_JERK_LIMITED	3

#define EMCY_UNDERVOLTAGE	0x3220

/* Ways to stop, numbered as in the option codes. */
enum cia402_stop {
	STOP_COAST,
	STOP_RAMP,
	STOP_QUICK,
	STOP_CURRENT_LIMIT,
	STOP_VOLTAGE_LIMIT,
	STOP_NONE,
};

struct cia402_fault {
	uint16_t code;
	uint8_t error_register;
	uint8_t data[5];
};

/* What the application has made an axis with. */
struct cia402_setup {
	const struct canopen_drive_hardware *hardware;
	void *context;
	unsigned int number;
	uint32_t modes;		/* as in 6502h */
};

struct cia402_stages {
	enum canopen_drive_stage asked;
	enum canopen_drive_stage held;	/* the highest that is both asked for and confirmed */
	bool closing;			/* the brake is, and the motor holds the load meanwhile */
	bool settled;			/* @asked is confirmed, and its delay is over */
	bool busy;			/* a change of state waits for the hardware */
	double waited;
	double confirmed_for;
};

struct cia402_home {
	double position;	/* in increments */
	double reads;		/* the master's number for that place */
	bool known;
	bool settled;		/* found, restored or lost: a stored home can no longer be news */
	enum { HOME_KEPT, HOME_NOT_STORED, HOME_CHANGED, HOME_STORING } keeping;
};

/* How the master's numbers relate to motions. */
struct cia402_scale {
	double increments;	/* in a unit */
	double rpm;		/* units a second at one motor revolution a minute */
	double position_sign;
	double velocity_sign;
	double velocity;	/* units a second in the master's unit of velocity */
	double acceleration;	/* likewise */
	double jerk;
	double shift;		/* a whole number: position = position_sign * motion + shift */
};

struct cia402_set_point {
	double goal;
	struct cia402_profile profile;
	double jerk;
	double end_speed;
};

struct cia402_positioning {
	struct cia402_set_point queue[2];	/* the running move, and the next */
	unsigned int count;
	double last_goal;
	enum { GOAL_NONE, GOAL_OWN, GOAL_STALE } last;
	bool acknowledged;
	bool clipped;
};

struct cia402_homing {
	enum {
		HOMING_IDLE,
		HOMING_FAILED,
		HOMING_DONE,
		HOMING_SETTLE,
		HOMING_MAKER,
		HOMING_SEEK,
		HOMING_SEEK_BACK,
		HOMING_CROSS,
		HOMING_BACK,
		HOMING_EDGE,
		HOMING_INDEX,
		HOMING_RETURN,
	} phase;
	const struct cia402_method *method;	/* NULL for the manufacturer's */
	int number;
	bool was_beyond_edge;
	bool was_on;	/* the home switch */
	int side;	/* of the switch's stretch, on which the axis last left it */
	double home;
};

/* Positions that come once a cycle. */
struct cia402_stream {
	int32_t records[CIA402_RECORDS_MAX];
	unsigned int count;
	bool locked;
	bool following;
	bool fresh;		/* a target has come since the mode began */
	bool waiting;		/* one has come since the last was taken */
	bool taken;		/* @target is that of the next cycle */
	bool clipped;
	double target;
	double point;		/* on the way to @goal */
	double goal;
	double excess;		/* by which the software limits have cut @point short */
	double goal_excess;	/* and @goal */
	double time_left;
};

struct cia402_probes {
	uint32_t armed;
	int16_t source[CANOPEN_DRIVE_PROBES];
};

struct cia402_maker {
	bool begun;
	bool arrived;
	uint16_t status;
};

struct cia402_axis {
	int64_t value[CIA402_OBJECTS];
	bool written[CIA402_INPUTS];	/* since the last step */
	bool sync;			/* likewise */
	bool rescale;			/* a value is newer than the scale */
	struct cia402_setup setup;
	uint32_t flags;

	enum canopen_drive_state state;
	enum cia402_stop stop;
	bool leaving;			/* for @next_state, once the hardware has come down to it */
	enum canopen_drive_state next_state;
	struct cia402_stages stages;
	uint16_t last_controlword;
	struct cia402_fault fault;	/* the latest, until it is reset */
	uint16_t pending_fault;		/* one that has no lasting cause */
	uint16_t lost_master;		/* the fault's code, while that is its only cause */
	bool forgiven;			/* that fault is to end by itself */

	int mode;
	const struct cia402_mode *behaviour;	/* of @mode; NULL for none */
	bool running;			/* the mode is in charge, if perhaps halted */
	bool blending;			/* a cyclic mode has not yet met its target */
	bool limited;
	enum canopen_drive_control control;
	struct canopen_drive_feedback feedback;
	struct cia402_home home;
	struct cia402_scale scale;
	struct cia402_motion actual;
	struct cia402_motion demand;
	double jerk;			/* the limit in force, or 0 */
	double withheld;		/* how far limits keep the demand from the master's */
	double torque;
	double velocity_feed;
	double torque_feed;
	double following_error;
	bool following_failed;

	/* For how many seconds a condition has held, or negative while it does not. */
	double lagging_for;
	double on_target_for;
	double moving_for;
	double stopped_for;
	double since_sync;

	struct cia402_positioning positioning;
	struct cia402_homing homing;
	struct cia402_stream stream;
	struct cia402_probes probes;
	struct cia402_maker maker;
};

/**
 * struct cia402_mode - a mode of operation
 * @needs: the objects without which it cannot run; %OBJ_CONTROLWORD fills the rest
 * @enter: it takes charge, from whatever motion there is; optional
 * @listen: reads commands in each step, also while halted; optional
 * @move: advances the demand
 * @status: returns statusword bits 10, 12 and 13
 */
struct cia402_mode {
	enum cia402_object needs[2];
	void (*enter)(struct cia402_axis *axis);
	void (*listen)(struct cia402_axis *axis);
	void (*move)(struct cia402_axis *axis, double time);
	uint16_t (*status)(struct cia402_axis *axis, double time);
};

#define CIA402_MODES (CANOPEN_MODE_CYCLIC_TORQUE + 1)

extern const struct cia402_mode *const canopen_402_modes[CIA402_MODES];
extern const struct cia402_mode canopen_402_pp, canopen_402_vl, canopen_402_pv, canopen_402_tq,
	canopen_402_hm, canopen_402_ip, canopen_402_csp, canopen_402_csv, canopen_402_cst,
	canopen_402_makers;

/* axis.c */
void canopen_402_init(struct cia402_axis *axis, const struct cia402_setup *setup);
void canopen_402_reset(struct cia402_axis *axis);
void canopen_402_write(struct cia402_axis *axis, enum cia402_object object, int64_t value);
void canopen_402_step(struct cia402_axis *axis, const struct canopen_drive_feedback *feedback,
		      double time, struct canopen_drive_demand *demand);

/* choices.c */
const struct cia402_mode *canopen_402_find_mode(const struct cia402_axis *axis, int64_t mode);
bool canopen_402_is_choice(enum cia402_object object);
bool canopen_402_accepts(const struct cia402_axis *axis, enum cia402_object object, int64_t value);

/* power.c */
void canopen_402_power_step(struct cia402_axis *axis, double time);
void canopen_402_connection_lost(struct cia402_axis *axis, uint16_t code);
void canopen_402_master_returned(struct cia402_axis *axis);
uint16_t canopen_402_state_bits(enum canopen_drive_state state);
enum cia402_stop canopen_402_halt_stop(const struct cia402_axis *axis);

/* stages.c */
void canopen_402_stages_watch(struct cia402_axis *axis, double time);
bool canopen_402_stages_reach(struct cia402_axis *axis, enum canopen_drive_stage wanted);

/* probes.c */
bool canopen_402_probes_accept(int64_t function);
void canopen_402_probes_step(struct cia402_axis *axis);

/* units.c */
bool canopen_402_unit_known(const struct cia402_axis *axis, enum cia402_object object,
			    uint32_t code);
bool canopen_402_has_old_factors(const struct cia402_axis *axis);
void canopen_402_measure_units(struct cia402_axis *axis);

/* scale.c */
void canopen_402_scale_update(struct cia402_axis *axis);
void canopen_402_scale_set_home(struct cia402_axis *axis, double home);
void canopen_402_restore_home(struct cia402_axis *axis, double position, double reads);
void canopen_402_lose_home(struct cia402_axis *axis);
void canopen_402_place_home(struct cia402_axis *axis);
double canopen_402_to_master(const struct cia402_axis *axis, unsigned int quantity, double value);
double canopen_402_from_master(const struct cia402_axis *axis, unsigned int quantity, double value);
void canopen_402_scale_follow(struct cia402_axis *axis);
int32_t canopen_402_position_to_master(const struct cia402_axis *axis, double position);
int32_t canopen_402_position_in_increments(const struct cia402_axis *axis, double position);
double canopen_402_position_from_master(const struct cia402_axis *axis, double target);
double canopen_402_nearest_position(const struct cia402_axis *axis, double target, double near);
bool canopen_402_way_round(const struct cia402_axis *axis, double target, double from,
			   double *ahead, double *span);
bool canopen_402_travel(const struct cia402_axis *axis, double *low, double *high);
double canopen_402_vl_unit(const struct cia402_axis *axis);
double canopen_402_vl_set_point_unit(const struct cia402_axis *axis);

/* limits.c */
double canopen_402_max_velocity(const struct cia402_axis *axis);
struct cia402_profile canopen_402_bound(const struct cia402_axis *axis,
					struct cia402_profile profile);
struct cia402_profile canopen_402_mode_profile(const struct cia402_axis *axis);
struct cia402_profile canopen_402_utmost_profile(const struct cia402_axis *axis);
double canopen_402_chosen_jerk(const struct cia402_axis *axis);
void canopen_402_take_jerk(struct cia402_axis *axis, double jerk);
bool canopen_402_clip_goal(const struct cia402_axis *axis, double *goal);
bool canopen_402_at_end(const struct cia402_axis *axis, double direction);
void canopen_402_advance(struct cia402_axis *axis, struct cia402_motion next,
			 const struct cia402_profile *profile, double time);
void canopen_402_run(struct cia402_axis *axis, double velocity,
		     const struct cia402_profile *profile, double time);
void canopen_402_brake(struct cia402_axis *axis, enum cia402_stop stop, double time);

/* supervision.c */
bool canopen_402_held_for(double *held, bool condition, double time, double ms);
void canopen_402_supervise_following(struct cia402_axis *axis, double time);
void canopen_402_supervise_rest(struct cia402_axis *axis, double time);
bool canopen_402_at_rest(const struct cia402_axis *axis);
bool canopen_402_position_reached(struct cia402_axis *axis, bool arrived, double time);

/* homing.c */
bool canopen_402_homing_knows(int64_t method);
bool canopen_402_homing_offers(const struct cia402_axis *axis, int64_t method);

/* position.c */
bool canopen_402_positioning_accepts(int64_t option);

/* torque.c */
void canopen_402_push(struct cia402_axis *axis, double target, double slope, double time);

/* maker.c */
struct canopen_drive_order canopen_402_maker_ask(struct cia402_axis *axis, int method, double time);
void canopen_402_maker_obey(struct cia402_axis *axis, const struct canopen_drive_order *order,
			    double speed, double time);

/* stream.c */
void canopen_402_stream_written(struct cia402_axis *axis, enum cia402_object object);

static inline bool cia402_commanded(const struct cia402_axis *axis, uint16_t bit)
{
	return axis->value[OBJ_CONTROLWORD] & bit;
}

static inline bool cia402_rose(const struct cia402_axis *axis, uint16_t bit)
{
	return cia402_commanded(axis, bit) && !(axis->last_controlword & bit);
}

static inline bool cia402_powered(const struct cia402_axis *axis)
{
	return axis->stop != STOP_COAST;
}

/* Whether the motor has power, or may get it without a further command. */
static inline bool cia402_live(const struct cia402_axis *axis)
{
	return cia402_powered(axis) || axis->stages.busy;
}

/* Of an object and the one after it; @otherwise while either is zero. */
static inline double cia402_ratio(const struct cia402_axis *axis, enum cia402_object numerator,
				  double otherwise)
{
	const int64_t *pair = &axis->value[numerator];

	return pair[0] && pair[1] ? (double)pair[0] / pair[1] : otherwise;
}

/* A motion's speed as the master would read it, to compare with a window. */
static inline double cia402_speed_read(const struct cia402_axis *axis, double velocity)
{
	return fabs(round(velocity / axis->scale.velocity));
}

/* An object in the master's unit of velocity, as a motion's. */
static inline double cia402_speed(const struct cia402_axis *axis, enum cia402_object object)
{
	return axis->value[object] * axis->scale.velocity;
}

/* Likewise for an acceleration. */
static inline double cia402_rate(const struct cia402_axis *axis, enum cia402_object object)
{
	return axis->value[object] * axis->scale.acceleration;
}

/* @limit is %OBJ_POSITIVE_TORQUE or %OBJ_NEGATIVE_TORQUE. */
static inline double cia402_max_torque(const struct cia402_axis *axis, enum cia402_object limit)
{
	int64_t either = axis->value[OBJ_MAX_TORQUE];

	return axis->value[limit] < either ? axis->value[limit] : either;
}

/* Returns the place of a number in a list that ends with 0 or is NULL, or -1. */
static inline int cia402_find(const int8_t *list, int64_t number)
{
	for (int i = 0; list && list[i]; i++)
		if (list[i] == number)
			return i;
	return -1;
}

#endif
