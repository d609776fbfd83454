// SPDX-License-Identifier: GPL-2.0
/*
 * drive-properties FIRST_SEED COUNT: plays a master that does anything at all to an axis, and
 * checks each step against the profile's rules, using only what a master and a motor can see.
 *
 * Even seeds keep their limits, which must then hold. Odd seeds also write any value to any
 * object and get any feedback; only the states, and numbers being finite, are checked then.
 * Half of each have hardware that goes through stages, at its own pace or not at all, and half
 * limit the jerk.
 */
#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "../../../userspace/lib/profile/drive/axis/axis.h"

#define STEPS		2000
#define ROUNDING	0.000000001
#define ALL_MODES	0x103ef
#define MAKERS_MODE	(-1)
#define COUNT(array)	(sizeof(array) / sizeof((array)[0]))

enum { NR, SOD, RDY, SO, OE, QSA, FRA, FAULT, STATES };

static const uint16_t state_masks[STATES] = { 0x4f, 0x4f, 0x6f, 0x6f, 0x6f, 0x6f, 0x4f, 0x4f };
static const uint16_t state_values[STATES] = { 0x00, 0x40, 0x21, 0x23, 0x27, 0x07, 0x0f, 0x08 };

/* The transitions that a controlword may cause, or that follow by themselves (no mask). */
static const struct {
	int from, to;
	uint16_t mask, value;
} transitions[] = {
	{ NR, SOD, 0, 0 },
	{ SOD, RDY, 0x87, 0x06 }, { SO, RDY, 0x87, 0x06 }, { OE, RDY, 0x87, 0x06 },
	{ RDY, SO, 0x8f, 0x07 }, { OE, SO, 0x8f, 0x07 },
	{ SO, OE, 0x8f, 0x0f }, { RDY, OE, 0x8f, 0x0f }, { QSA, OE, 0x8f, 0x0f },
	{ RDY, SOD, 0x82, 0x00 }, { OE, SOD, 0x82, 0x00 }, { SO, SOD, 0x82, 0x00 },
	{ RDY, SOD, 0x86, 0x02 }, { SO, SOD, 0x86, 0x02 }, { OE, QSA, 0x86, 0x02 },
	{ QSA, SOD, 0, 0 }, { FRA, FAULT, 0, 0 }, { FAULT, SOD, 0x80, 0x80 },
};

struct trial {
	uint64_t seed;
	uint64_t random;
	int step;
	bool wild;
	bool bounded;		/* the axis has software limits */
	bool confined;		/* and could have stopped within them, ever since it was enabled */
	bool staged;
	bool disabled;		/* the master has disabled the voltage, and that is yet to show */
	double closed_for;	/* since the hardware closed its brake, as it was asked to */
	bool was_released;	/* since the power came on */
	struct canopen_drive_order order;
	struct canopen_drive_hardware hardware;
	struct cia402_axis axis;
	struct canopen_drive_feedback motor;
	struct canopen_drive_demand demand;
	int state;
	uint16_t controlword;
};

static unsigned long transitions_seen[COUNT(transitions)], moving_in[CIA402_MODES], confined_steps;
static unsigned long steps_in_stage[CANOPEN_STAGE_RELEASED + 1], brakes_waited_for, powers_lost;
static unsigned long moving_for_maker, smooth_steps;

static void expect(const struct trial *trial, bool holds, const char *what)
{
	if (holds)
		return;
	printf("seed %" PRIu64 ", step %d, mode %" PRId64 ": %s\n", trial->seed, trial->step,
	       trial->axis.value[OBJ_MODE_DISPLAY], what);
	exit(1);
}

static uint32_t next(struct trial *trial)
{
	trial->random = trial->random * 6364136223846793005ULL + 1442695040888963407ULL;
	return trial->random >> 32;
}

static bool one_in(struct trial *trial, uint32_t n)
{
	return next(trial) % n == 0;
}

/* Every order of magnitude is as likely as any other, and the type's ends more so. */
static int64_t any(struct trial *trial, enum cia402_object object)
{
	struct cia402_type type = canopen_402_objects[object].type;
	int64_t max = cia402_type_max(type), value = next(trial) & max;

	if (one_in(trial, 4))
		return one_in(trial, 2) ? max - next(trial) % 3 :
					  cia402_type_min(type) + next(trial) % 3;
	value >>= next(trial) % (8 * type.size);
	return type.is_signed && one_in(trial, 2) ? -value : value;
}

static void scramble(struct trial *trial, enum cia402_object object)
{
	canopen_402_write(&trial->axis, object, any(trial, object));
}

static void maker(void *context, unsigned int axis __attribute__((unused)),
		  const struct canopen_drive_task *task, struct canopen_drive_order *order)
{
	struct trial *trial = context;

	expect(trial, task->mode == MAKERS_MODE && isfinite(task->position), "an odd task");
	if (one_in(trial, 10))
		trial->order = (struct canopen_drive_order){
			.control = next(trial) % 4,
			.target = any(trial, OBJ_TARGET_POSITION),
			.velocity = any(trial, OBJ_PROFILE_VELOCITY),
			.acceleration = any(trial, OBJ_ACCELERATION),
			.deceleration = any(trial, OBJ_DECELERATION),
			.status = next(trial),
		};
	*order = trial->order;
}

static void configure(struct trial *trial)
{
	static const int8_t maker_modes[] = { MAKERS_MODE, 0 };
	static const enum cia402_object rates[] = {
		OBJ_MAX_VELOCITY, OBJ_MAX_ACCELERATION, OBJ_MAX_DECELERATION, OBJ_MAX_TORQUE,
		OBJ_QUICK_DECELERATION, OBJ_PROFILE_VELOCITY, OBJ_SEARCH_SPEED, OBJ_APPROACH_SPEED,
		OBJ_POSITIVE_TORQUE, OBJ_NEGATIVE_TORQUE,
	};
	struct cia402_axis *axis = &trial->axis;
	int64_t a = any(trial, OBJ_LIMIT_MIN), b = any(trial, OBJ_LIMIT_MAX);

	trial->hardware = (struct canopen_drive_hardware){
		.flags = next(trial) % 4 | (trial->staged ? CANOPEN_DRIVE_STAGED : 0),
		.maker = maker,
		.maker_modes = maker_modes,
		.release_ms = next(trial) % 20,
		.apply_ms = next(trial) % 200,
		.timeout_ms = 300,
	};
	canopen_402_init(axis, &(struct cia402_setup){ &trial->hardware, trial, 0, ALL_MODES });
	for (size_t i = 0; i < COUNT(rates); i++)
		canopen_402_write(axis, rates[i], any(trial, rates[i]) ?: 1);
	canopen_402_write(axis, OBJ_RAMP_SHAPE,
			  trial->seed & 4 ? SHAPE_JERK_LIMITED : SHAPE_LINEAR);
	canopen_402_write(axis, OBJ_POLARITY, next(trial) & 0xc0);
	canopen_402_write(axis, OBJ_BUFFER_SIZE, next(trial) % 20);
	trial->motor.position = any(trial, OBJ_TARGET_POSITION);
	trial->bounded = one_in(trial, 2) && a != b && llabs(a - b) < INT32_MAX;
	if (!trial->bounded)
		return;
	canopen_402_write(axis, OBJ_LIMIT_MIN, a < b ? a : b);
	canopen_402_write(axis, OBJ_LIMIT_MAX, a < b ? b : a);
	trial->motor.position = one_in(trial, 2) ? (a + b) / 2 : a;
	if (axis->value[OBJ_POLARITY] & 0x80)
		trial->motor.position = -trial->motor.position;
}

static uint16_t any_controlword(struct trial *trial)
{
	uint16_t mode_bits = next(trial) & (one_in(trial, 8) ? 0x370 : 0x270);

	if (one_in(trial, trial->state == OE || trial->axis.stages.busy ? 12 : 3))
		return next(trial);
	if (trial->state == FAULT)
		return ~trial->controlword & 0x80;
	return trial->state == SOD ? 0x06 : 0x0f | mode_bits;
}

static void play_master(struct trial *trial)
{
	static const enum cia402_object commands[] = {
		OBJ_TARGET_POSITION, OBJ_TARGET_POSITION, OBJ_TARGET_VELOCITY, OBJ_TARGET_TORQUE,
		OBJ_VL_TARGET, OBJ_RECORD, OBJ_POSITION_OFFSET, OBJ_VELOCITY_OFFSET,
		OBJ_TORQUE_OFFSET, OBJ_PROFILE_VELOCITY, OBJ_END_VELOCITY, OBJ_ACCELERATION,
		OBJ_DECELERATION, OBJ_TORQUE_SLOPE, OBJ_HOMING_ACCELERATION, OBJ_VL_ACCELERATION,
		OBJ_VL_ACCELERATION_TIME, OBJ_VL_MIN, OBJ_POSITIONING_OPTION, OBJ_PERIOD,
		OBJ_JERK, OBJ_PROBE_FUNCTION,
	};
	struct cia402_axis *axis = &trial->axis;
	int mode = (int)(next(trial) % 13) - 1;

	if (one_in(trial, trial->state == OE ? 12 : 2))
		canopen_402_write(axis, OBJ_CONTROLWORD, any_controlword(trial));
	/* Homing would move the limits. */
	if (one_in(trial, 60) && !(trial->bounded && mode == CANOPEN_MODE_HOMING))
		canopen_402_write(axis, OBJ_MODE, mode);
	if (one_in(trial, 2))
		scramble(trial, commands[next(trial) % COUNT(commands)]);
	if (one_in(trial, 20))
		canopen_402_write(axis, OBJ_HOMING_METHOD, next(trial) % 38);
	if (one_in(trial, 30))
		canopen_402_write(axis, OBJ_QUICK_STOP_OPTION + next(trial) % 5, next(trial) % 10);
	if (one_in(trial, 500)) {
		canopen_402_write(axis, OBJ_ABORT_OPTION, next(trial) % 5);
		canopen_402_connection_lost(axis, 0x8130);
	}
	if (trial->wild && one_in(trial, 3))
		scramble(trial, next(trial) % CIA402_INPUTS);
	axis->sync = one_in(trial, 2);
}

/* The hardware takes a few steps for a stage. Now and then it hangs, or its power fails. */
static void play_stages(struct trial *trial)
{
	struct canopen_drive_feedback *motor = &trial->motor;

	if (trial->step % 500 < 480 && !one_in(trial, 3))
		motor->stage = trial->demand.stage;
	if (one_in(trial, 500))
		motor->stage = next(trial) % (motor->stage + 1);
	if (one_in(trial, 1000))
		motor->flags |= CANOPEN_DRIVE_NO_VOLTAGE;
}

/* The motor is perfect, but for its switches and faults. */
static void play_motor(struct trial *trial, double time, double last_velocity)
{
	static const double absurd[] = { NAN, INFINITY, -1e300, 4e15, -4e15, DBL_MIN };
	struct canopen_drive_feedback *motor = &trial->motor;
	const struct canopen_drive_demand *demand = &trial->demand;

	motor->velocity = demand->velocity;
	motor->torque = demand->torque;
	if (demand->control == CANOPEN_CONTROL_POSITION) {
		motor->position = demand->position;
		motor->velocity = trial->axis.demand.velocity;
	} else if (demand->control == CANOPEN_CONTROL_VELOCITY) {
		motor->position = trial->axis.demand.position;
	} else if (demand->control == CANOPEN_CONTROL_TORQUE) {
		motor->velocity = last_velocity;
		motor->position += last_velocity * time;
	}
	if (one_in(trial, 100))
		motor->inputs = one_in(trial, 2) ? 0 : next(trial) & 7;
	motor->index_position = motor->position;
	motor->flags = one_in(trial, 20) ? CANOPEN_DRIVE_INDEX : 0;
	motor->fault = one_in(trial, motor->fault ? 2 : 1000) ? 0x2310 : 0;
	motor->probe_edges = next(trial) & 0xf;
	motor->probe_position[next(trial) % 4] = motor->position;
	if (trial->staged)
		play_stages(trial);
	if (trial->wild && one_in(trial, 200)) {
		*(one_in(trial, 2) ? &motor->position : &motor->velocity) =
			absurd[next(trial) % COUNT(absurd)];
		motor->flags = next(trial) & 0xf;
	}
	if (!isfinite(motor->position) && one_in(trial, 2))
		motor->position = 0;
}

static void check_transition(struct trial *trial, uint16_t controlword, int state)
{
	int64_t quick_stop = trial->axis.value[OBJ_QUICK_STOP_OPTION];
	bool legal = state == FRA && trial->state != FAULT;

	for (size_t i = 0; !legal && i < COUNT(transitions); i++) {
		/* With stages, taking the power away may end long after its command. */
		bool late = trial->staged && state < OE && trial->state > SOD && trial->state <= OE;

		legal = transitions[i].from == trial->state && transitions[i].to == state &&
			(late || (controlword & transitions[i].mask) == transitions[i].value);
		transitions_seen[i] += legal;
	}
	expect(trial, legal, "an illegal transition");
	if (trial->state == FAULT)
		expect(trial, !(trial->controlword & 0x80) && !trial->motor.fault,
		       "a fault reset without an edge, or with a cause");
	if (trial->state == QSA && state == OE)
		expect(trial, quick_stop >= 5 && quick_stop <= 8, "605Ah forbids transition 16");
}

/* @before is the stage that the step before asked for. */
static void check_stages(struct trial *trial, uint32_t before, double time)
{
	const struct canopen_drive_feedback *motor = &trial->motor;
	bool has_power = motor->stage >= CANOPEN_STAGE_POWERED &&
			 !(motor->flags & CANOPEN_DRIVE_NO_VOLTAGE);
	bool holds = trial->demand.control != CANOPEN_CONTROL_OFF;
	uint32_t stage = trial->demand.stage;

	if (before != CANOPEN_STAGE_POWERED || motor->stage == CANOPEN_STAGE_RELEASED)
		trial->closed_for = -1;
	else
		trial->closed_for = trial->closed_for < 0 ? 0 : trial->closed_for + time;

	expect(trial, stage != CANOPEN_STAGE_RELEASED || (has_power && holds),
	       "the brake is open without power");
	expect(trial, stage <= before || stage == before + 1, "a stage was skipped");
	expect(trial, !holds || stage >= CANOPEN_STAGE_POWERED, "a demand without power");
	if (trial->was_released && has_power && !holds) {
		expect(trial, trial->closed_for >= 0 && trial->closed_for * 1000 + 0.01 >=
		       trial->axis.value[OBJ_APPLY_DELAY], "the load was dropped");
		brakes_waited_for++;
	}
	powers_lost += trial->was_released && !has_power;
	trial->was_released = holds && (trial->was_released || stage == CANOPEN_STAGE_RELEASED);
	steps_in_stage[stage]++;
}

/* The power may outlast a state, but only to hold the load while the brake closes. */
static void check_staged_state(struct trial *trial, uint16_t controlword, int state)
{
	static const uint32_t stage_of[STATES] = {
		[SO] = CANOPEN_STAGE_CHARGED, [OE] = CANOPEN_STAGE_RELEASED,
	};
	bool released = trial->demand.stage == CANOPEN_STAGE_RELEASED;

	if (state != trial->state && (state == SO || state == OE))
		expect(trial, trial->motor.stage >= stage_of[state], "a state showed too soon");
	if (state == NR || state == SOD || state == FAULT)
		expect(trial, trial->demand.stage == CANOPEN_STAGE_OFF, "power in a state without");
	expect(trial, (controlword & 0x82) || !released || state == FRA,
	       "disable voltage did not close the brake");
	expect(trial, (controlword & 0x86) != 0x02 || !released || state == QSA || state == FRA,
	       "quick stop was not obeyed");
	trial->disabled = (trial->disabled || !(controlword & 0x82)) && state != SOD && state < FRA;
	expect(trial, !trial->disabled || !released, "disable voltage was forgotten");
}

static void check_plain_state(struct trial *trial, uint16_t controlword, int state)
{
	bool powered = trial->demand.control != CANOPEN_CONTROL_OFF;

	expect(trial, state == OE ? powered : !powered || state == QSA || state == FRA,
	       "the power does not suit the state");
	expect(trial, (controlword & 0x82) || (state != OE && state != QSA),
	       "disable voltage was not obeyed");
	expect(trial, (controlword & 0x86) != 0x02 || state != OE, "quick stop was not obeyed");
}

static void check_state(struct trial *trial, uint16_t controlword)
{
	const int64_t *value = trial->axis.value;
	uint16_t statusword = value[OBJ_STATUSWORD];
	int state = 0;

	while (state < STATES && (statusword & state_masks[state]) != state_values[state])
		state++;
	expect(trial, state < STATES, "a statusword of no state");
	if (state != trial->state)
		check_transition(trial, controlword, state);
	if (trial->staged)
		check_staged_state(trial, controlword, state);
	else
		check_plain_state(trial, controlword, state);
	expect(trial, !trial->motor.fault || state >= FRA, "a fault was ignored");
	expect(trial, !value[OBJ_ERROR_CODE] == (state < FRA), "603Fh does not suit the state");
	trial->state = state;
	trial->controlword = controlword;
}

static void check_numbers(const struct trial *trial)
{
	const struct canopen_drive_demand *demand = &trial->demand;

	expect(trial, isfinite(demand->position) && isfinite(demand->velocity) &&
	       isfinite(demand->max_velocity), "the demand is no number");
	expect(trial, fabs(demand->torque) <= trial->axis.value[OBJ_MAX_TORQUE], "too much torque");
	expect(trial, demand->torque <= trial->axis.value[OBJ_POSITIVE_TORQUE] &&
	       -demand->torque <= trial->axis.value[OBJ_NEGATIVE_TORQUE], "lopsided torque");
	for (int object = CIA402_INPUTS; object < CIA402_OBJECTS; object++) {
		struct cia402_type type = canopen_402_objects[object].type;
		int64_t value = trial->axis.value[object];

		expect(trial, value >= cia402_type_min(type) && value <= cia402_type_max(type),
		       "an output does not fit its type");
	}
}

static bool within_limits(const struct trial *trial, double position)
{
	const int64_t *value = trial->axis.value;

	position *= value[OBJ_POLARITY] & 0x80 ? -1 : 1;
	return position >= value[OBJ_LIMIT_MIN] - 0.5 && position <= value[OBJ_LIMIT_MAX] + 0.5;
}

/* @before is the motor before the step; it now stands where the demand sent it. */
static void check_motion(struct trial *trial, const struct canopen_drive_feedback *before,
			 double time)
{
	const struct canopen_drive_feedback *now = &trial->motor;
	const int64_t *value = trial->axis.value;
	double fastest = value[OBJ_MAX_VELOCITY] * (1 + ROUNDING);
	double slack = ROUNDING * (fabs(before->velocity) + fabs(now->velocity) + 1);
	double gain = fabs(now->velocity) - fabs(before->velocity);
	double up = value[OBJ_MAX_ACCELERATION] * time, down = value[OBJ_MAX_DECELERATION] * time;

	if (trial->demand.control == CANOPEN_CONTROL_OFF)
		trial->confined = trial->bounded && within_limits(trial, now->position);
	if (trial->demand.control == CANOPEN_CONTROL_TORQUE && now->velocity)
		trial->confined = false;

	expect(trial, fabs(now->velocity) <= fastest, "too fast");
	expect(trial, fabs(trial->demand.velocity) <= fastest, "too much feed-forward");
	expect(trial, fabs(now->position - before->position) <= fastest * time + 0.01,
	       "a jump in position");
	if (trial->demand.control == CANOPEN_CONTROL_OFF)
		return;
	if (now->velocity * before->velocity < 0)
		expect(trial, fabs(now->velocity) <= up + slack &&
		       fabs(before->velocity) <= down + slack, "too sharp a turn");
	else
		expect(trial, gain <= up + slack && -gain <= down + slack,
		       "too much acceleration");
	expect(trial, !trial->confined || within_limits(trial, now->position),
	       "past a software limit");
	confined_steps += trial->confined;
	smooth_steps += trial->confined && trial->axis.demand.acceleration;
	if (value[OBJ_MODE_DISPLAY] == MAKERS_MODE)
		moving_for_maker += now->velocity || now->torque;
	else
		moving_in[value[OBJ_MODE_DISPLAY]] += now->velocity || now->torque;
}

static void run_trial(uint64_t seed)
{
	static const double times[] = { 0, 0.000001, 0.001, 0.001, 0.0037, 0.01, 0.1, 0.1, 5 };
	struct trial trial = { .seed = seed, .random = seed, .wild = seed & 1, .staged = seed & 2 };

	next(&trial);
	configure(&trial);
	for (; trial.step < STEPS; trial.step++) {
		struct canopen_drive_feedback before = trial.motor;
		double time = times[next(&trial) % COUNT(times)];
		uint32_t stage = trial.demand.stage;
		uint16_t controlword;

		play_master(&trial);
		controlword = trial.axis.value[OBJ_CONTROLWORD];
		canopen_402_step(&trial.axis, &trial.motor, time, &trial.demand);
		check_state(&trial, controlword);
		if (trial.staged)
			check_stages(&trial, stage, fmin(time, 0.1));
		check_numbers(&trial);
		play_motor(&trial, fmin(time, 0.1), before.velocity);
		if (!trial.wild)
			check_motion(&trial, &before, fmin(time, 0.1));
	}
}

int main(int argc, char **argv)
{
	uint64_t first;

	if (argc != 3) {
		fputs("usage: drive-properties FIRST_SEED COUNT\n", stderr);
		return 2;
	}
	first = strtoull(argv[1], NULL, 0);
	for (uint64_t i = 0; i < strtoull(argv[2], NULL, 0); i++)
		run_trial(first + i);

	/* What the trials reached, so that the caller can tell that they tested something. */
	fputs("transitions", stdout);
	for (size_t i = 0; i < COUNT(transitions); i++)
		printf(" %lu", transitions_seen[i]);
	fputs("\nmoving", stdout);
	for (int mode = 1; mode < CIA402_MODES; mode++)
		if (ALL_MODES & CANOPEN_MODE_BIT(mode))
			printf(" %lu", moving_in[mode]);
	printf("\nconfined %lu\nsmooth %lu\nmaker %lu\n", confined_steps, smooth_steps,
	       moving_for_maker);
	printf("brakes %lu %lu\nstages", brakes_waited_for, powers_lost);
	for (size_t i = 0; i < COUNT(steps_in_stage); i++)
		printf(" %lu", steps_in_stage[i]);
	puts("");
	return 0;
}
