// SPDX-License-Identifier: GPL-2.0
/*
 * An Eaton 9000X drive with the OPTC6 board. The drive profile runs the motor in every operate
 * mode; in the bypass modes, the NX control word and reference are translated for it.
 */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "eaton.h"

#define READ_ID			CANOPEN_KEY(0x2000, 0)
#define READ_VALUE		CANOPEN_KEY(0x2001, 0)
#define WRITE_VALUE		CANOPEN_KEY(0x2002, 0)
#define NX_CONTROL		CANOPEN_KEY(0x27d1, 0)
#define NX_REFERENCE		CANOPEN_KEY(0x27d3, 0)
#define CONNECTION_OPTION	CANOPEN_KEY(0x6007, 0)
#define CONTROLWORD		CANOPEN_KEY(0x6040, 0)
#define STATUSWORD		CANOPEN_KEY(0x6041, 0)
#define TARGET			CANOPEN_KEY(0x6042, 0)
#define MIN_SPEED		CANOPEN_KEY(0x6046, 1)
#define MAX_SPEED		CANOPEN_KEY(0x6046, 2)
#define ACCELERATION_INDEX	0x6048
#define DECELERATION_INDEX	0x6049
#define QUICK_STOP_INDEX	0x604a
#define DELTA_SPEED(index)	CANOPEN_KEY(index, 1)
#define DELTA_TIME(index)	CANOPEN_KEY(index, 2)
#define FAULT_OPTION		CANOPEN_KEY(0x605e, 0)

#define NX_RUN			0x1
#define NX_REVERSE		0x2
#define NX_RESET		0x4

#define CONTROL_SHUT_DOWN	0x06
#define CONTROL_STOP		0x07
#define CONTROL_RUN		0x0f
#define CONTROL_RESET		0x80

#define REQUEST_FAILED		0xffff0000
#define FAULT_FIELDBUS		53
#define EMCY_FIELDBUS		0x7500
#define CLAIM_TIMEOUT_MS	5000

/* What the master writes for the motor. The profile gets these from the model alone. */
static const int setting_keys[] = {
	TARGET, NX_REFERENCE, MIN_SPEED, MAX_SPEED,
	DELTA_SPEED(ACCELERATION_INDEX), DELTA_TIME(ACCELERATION_INDEX),
	DELTA_SPEED(DECELERATION_INDEX), DELTA_TIME(DECELERATION_INDEX),
};

static void sense(void *context, __attribute__((unused)) unsigned int axis,
		  struct canopen_drive_feedback *feedback)
{
	struct eaton *eaton = context;
	uint8_t fault = eaton->master_lost ? FAULT_FIELDBUS : eaton->new_fault;

	feedback->velocity = eaton->speed;
	feedback->flags = eaton->warning ? CANOPEN_DRIVE_WARNING : 0;
	if (fault) {
		feedback->fault = fault == FAULT_FIELDBUS ? EMCY_FIELDBUS : CANOPEN_EMCY_GENERIC;
		feedback->fault_data[0] = fault;
		eaton->values[EATON_FAULT] = fault;
	}
	eaton->new_fault = 0;
}

/* The motor is ideal: it has no slip, and stands as soon as the power is off. */
static void demand(void *context, __attribute__((unused)) unsigned int axis,
		   const struct canopen_drive_demand *wanted)
{
	struct eaton *eaton = context;

	eaton->powered = wanted->control != CANOPEN_CONTROL_OFF;
	eaton->speed = eaton->powered ? wanted->velocity : 0;
}

static int64_t setting(const struct eaton *eaton, int key)
{
	int64_t value = 0;

	canopen_batch_get_int(eaton->settings, key, &value);
	return value;
}

static int64_t speed_at(const struct eaton *eaton, enum eaton_parameter frequency)
{
	const int16_t *values = eaton->values;

	return lround((double)values[frequency] * values[EATON_RATED_SPEED] /
		      values[EATON_RATED_FREQUENCY]);
}

/* The ramps and limits default to 0, which leaves the drive's own parameters in force. */
static int set_ramp(struct eaton *eaton, unsigned int index, unsigned int source,
		    enum eaton_parameter tenths)
{
	int64_t speed = setting(eaton, DELTA_SPEED(source));
	int64_t time = speed ? setting(eaton, DELTA_TIME(source)) : eaton->values[tenths];

	speed = speed ?: 10 * MAX(speed_at(eaton, EATON_MAX_FREQUENCY), eaton->max_speed);
	return canopen_drive_set(eaton->drive, DELTA_SPEED(index), speed ?: 1) ?:
	       canopen_drive_set(eaton->drive, DELTA_TIME(index), time);
}

static int64_t bypass_target(const struct eaton *eaton)
{
	int64_t reference = setting(eaton, NX_REFERENCE);
	double share = MIN(llabs(reference), EATON_FULL_SCALE) / (double)EATON_FULL_SCALE;
	int64_t speed = lround(eaton->min_speed + share * (eaton->max_speed - eaton->min_speed));

	return (reference < 0) != !!(eaton->nx_control & NX_REVERSE) ? -speed : speed;
}

static int configure(struct eaton *eaton)
{
	int64_t min = setting(eaton, MIN_SPEED) ?: speed_at(eaton, EATON_MIN_FREQUENCY);
	int64_t max = setting(eaton, MAX_SPEED) ?: speed_at(eaton, EATON_MAX_FREQUENCY);
	int64_t target;

	eaton->max_speed = MIN(max, INT16_MAX);
	eaton->min_speed = MIN(min, eaton->max_speed);
	target = eaton->bypass ? bypass_target(eaton) : setting(eaton, TARGET);
	eaton->reference = MIN(MAX(llabs(target), eaton->min_speed), eaton->max_speed);
	eaton->reference *= (target > 0) - (target < 0);

	return canopen_drive_set(eaton->drive, CONTROLWORD, eaton->command) ?:
	       canopen_drive_set(eaton->drive, TARGET, target) ?:
	       canopen_drive_set(eaton->drive, MIN_SPEED, eaton->min_speed) ?:
	       canopen_drive_set(eaton->drive, MAX_SPEED, eaton->max_speed) ?:
	       set_ramp(eaton, ACCELERATION_INDEX, ACCELERATION_INDEX, EATON_ACCELERATION_TIME) ?:
	       set_ramp(eaton, DECELERATION_INDEX, DECELERATION_INDEX, EATON_DECELERATION_TIME) ?:
	       set_ramp(eaton, QUICK_STOP_INDEX, DECELERATION_INDEX, EATON_DECELERATION_TIME) ?:
	       canopen_drive_set(eaton->drive, CONNECTION_OPTION, 0) ?:	/* no action */
	       canopen_drive_set(eaton->drive, FAULT_OPTION, 0);		/* coast */
}

static int step(struct eaton *eaton, int64_t elapsed_ns)
{
	return canopen_batch_read(eaton->settings) ?: configure(eaton) ?:
	       canopen_drive_step(eaton->drive, elapsed_ns) ?: eaton_publish(eaton);
}

static int command(struct eaton *eaton, uint16_t controlword)
{
	eaton->command = controlword;
	return step(eaton, 0);
}

static int start_motor(struct eaton *eaton)
{
	/* A motor that is still slowing down is caught as it turns. */
	bool enabled = canopen_drive_get_state(eaton->drive, 0) == CANOPEN_DRIVE_OPERATION_ENABLED;

	return (enabled ? 0 : command(eaton, CONTROL_SHUT_DOWN)) ?: command(eaton, CONTROL_RUN);
}

/* Only edges count, so that the motor never starts by itself after a fault. */
static int obey_nx_control(struct eaton *eaton, uint16_t word)
{
	uint16_t rising = word & ~eaton->nx_control, falling = ~word & eaton->nx_control;
	int result = 0;

	if (!eaton->bypass)
		return 0;
	eaton->nx_control = word;
	if (rising & NX_RESET && eaton->values[EATON_FAULT])
		result = command(eaton, 0) ?: command(eaton, CONTROL_RESET);
	if (rising & NX_RUN)
		return result ?: start_motor(eaton);
	if (falling & NX_RUN)
		return result ?: command(eaton, CONTROL_STOP);
	return result;
}

/* A master that repeats an idle RPDO 1 must not overrule the NX control word. */
static int obey_controlword(struct eaton *eaton, uint16_t word)
{
	if (word == eaton->controlword)
		return 0;
	eaton->controlword = word;
	return command(eaton, word);
}

static int read_parameter(struct sim *sim, uint16_t id)
{
	struct eaton *eaton = sim->state;
	uint32_t answer = REQUEST_FAILED;
	int result = step(eaton, 0);
	int16_t value;

	if (eaton_parameter_read(eaton->values, id, &value) || !id)
		answer = (uint32_t)id << 16 | (uint16_t)value;
	return result ?: canopen_write_uint(sim->device, READ_VALUE, answer);
}

static int write_parameter(struct sim *sim, uint32_t request)
{
	struct eaton *eaton = sim->state;
	bool done = !request || eaton_parameter_write(eaton->values, request >> 16, request);

	return canopen_write_uint(sim->device, WRITE_VALUE, done ? 0 : REQUEST_FAILED);
}

static int written(struct sim *sim, int key, uint64_t value)
{
	switch (key) {
	case CONTROLWORD:
		return obey_controlword(sim->state, value);
	case NX_CONTROL:
		return obey_nx_control(sim->state, value);
	case READ_ID:
		return read_parameter(sim, value);
	case WRITE_VALUE:
		return write_parameter(sim, value);
	default:
		return 0;
	}
}

static int switch_off_pdo(struct sim *sim, unsigned int number)
{
	static const unsigned int directions[] = { CANOPEN_INDEX_RPDO, CANOPEN_INDEX_TPDO };
	uint64_t cob_id;
	int result = 0;

	for (size_t i = 0; !result && i < ARRAY_SIZE(directions); i++) {
		int key = CANOPEN_KEY(directions[i] + number - 1, CANOPEN_SUB_PDO_COB_ID);

		result = canopen_read_uint(sim->device, key, &cob_id) ?:
			 canopen_write_uint(sim->device, key, cob_id | CANOPEN_COB_INVALID);
	}
	return result;
}

static int select_pdos(struct sim *sim)
{
	const struct eaton *eaton = sim->state;

	if (eaton->bypass)
		return switch_off_pdo(sim, 6);
	return switch_off_pdo(sim, 21) ?: switch_off_pdo(sim, 22);
}

/* Catches up with the node after events were lost. */
static int recover(struct sim *sim)
{
	static const int keys[] = { CONTROLWORD, NX_CONTROL, WRITE_VALUE, READ_ID };
	struct canopen_link_status *status = canopen_link_get_status(sim->link);
	struct eaton *eaton = sim->state;
	int result = status ? 0 : -errno;
	int64_t value;

	eaton->master_lost = false;
	for (size_t i = 0; status && i < status->error_count; i++)
		eaton->master_lost |= status->errors[i].code == CANOPEN_EMCY_HEARTBEAT;
	free(status);
	for (size_t i = 0; !result && i < ARRAY_SIZE(keys); i++)
		result = canopen_read_int(sim->device, keys[i], &value) ?:
			 written(sim, keys[i], value);
	return result;
}

static int eaton_event(struct sim *sim, const struct canopen_event *event)
{
	struct eaton *eaton = sim->state;
	int result;

	switch (event->type) {
	case CANOPEN_EVENT_WRITE:
		return written(sim, CANOPEN_KEY(event->object.index, event->object.subindex),
			       event->object.value);
	case CANOPEN_EVENT_UPLOAD:
		return step(eaton, 0) ?: canopen_reply(sim->device, event, 0);
	case CANOPEN_EVENT_ERROR:
		if (event->error.code != CANOPEN_EMCY_HEARTBEAT)
			break;
		eaton->master_lost = event->error.active;
		return step(eaton, 0);
	}
	result = canopen_drive_event(eaton->drive, event);
	if (result < 0)
		return result;
	if (event->type == CANOPEN_EVENT_OVERFLOW)
		return select_pdos(sim) ?: recover(sim);

	/* The profile reloads the dictionary's values, so it needs ours again. */
	return event->type == CANOPEN_EVENT_RESET || event->type == CANOPEN_EVENT_STATE ?
	       step(eaton, 0) : 0;
}

static int eaton_tick(struct sim *sim, int64_t elapsed_ns)
{
	return step(sim->state, elapsed_ns);
}

/* The drive's parameters are non-volatile, and outlast this. */
static int eaton_reset(struct sim *sim, enum canopen_nmt_command nmt)
{
	struct eaton *eaton = sim->state;

	if (nmt == CANOPEN_NMT_RESET_NODE) {
		eaton->controlword = 0;
		eaton->nx_control = 0;
		eaton->command = 0;
	}
	return select_pdos(sim);
}

static int eaton_start(struct sim *sim)
{
	/* Claimed, these are read only after earlier writes have had their effect. */
	static const int claimed[] = {
		READ_VALUE, WRITE_VALUE, EATON_FAULT_CODE, EATON_NX_STATUS, STATUSWORD,
	};
	static const struct canopen_drive_hardware hardware = {
		.size = sizeof(hardware),
		.flags = CANOPEN_DRIVE_PLAIN_VELOCITY,
		.modes = CANOPEN_MODE_BIT(CANOPEN_MODE_VELOCITY),
		.resolution = 60,
		.sense = sense,
		.demand = demand,
	};
	struct eaton *eaton = sim->state;
	int result = 0;

	eaton_parameters_init(eaton->values);
	eaton->load = EATON_LOAD_DEFAULT;
	eaton->settings = canopen_batch_new(sim->device);
	eaton->readings = canopen_batch_new(sim->device);
	if (!eaton->settings || !eaton->readings)
		return -ENOMEM;
	eaton->drive = canopen_drive_new(sim->device, &hardware, eaton);
	if (!eaton->drive)
		return -errno;
	for (size_t i = 0; !result && i < ARRAY_SIZE(setting_keys); i++)
		result = canopen_batch_add(eaton->settings, setting_keys[i]);
	for (size_t i = 0; !result && i < ARRAY_SIZE(claimed); i++)
		result = canopen_claim(sim->device, claimed[i], CANOPEN_CLAIM_UPLOAD,
				       CLAIM_TIMEOUT_MS);
	return result;
}

static void eaton_stop(struct sim *sim)
{
	struct eaton *eaton = sim->state;

	canopen_drive_free(eaton->drive);
	canopen_batch_free(eaton->readings);
	canopen_batch_free(eaton->settings);
}

static int run_fault(struct sim *sim, char **arguments)
{
	struct eaton *eaton = sim->state;
	int64_t number = 0;

	if (sim_parse_int(arguments[0], 1, UINT8_MAX, &number))
		return -EINVAL;
	eaton->new_fault = number;
	return step(eaton, 0);
}

static int run_warning(struct sim *sim, char **arguments)
{
	struct eaton *eaton = sim->state;

	if (strcmp(arguments[0], "on") && strcmp(arguments[0], "off"))
		return sim_fail("'%s' is neither on nor off", arguments[0]);
	eaton->warning = !strcmp(arguments[0], "on");
	return step(eaton, 0);
}

static int run_load(struct sim *sim, char **arguments)
{
	struct eaton *eaton = sim->state;

	return sim_parse_int(arguments[0], 0, 100, &eaton->load) ?: step(eaton, 0);
}

static const struct sim_command eaton_commands[] = {
	{ "fault", "NUMBER", "trip the drive with this fault code", 1, 1, run_fault },
	{ "warning", "on|off", "set or clear the warning bit", 1, 1, run_warning },
	{ "load", "PERCENT", "set the torque that the load takes; 50", 1, 1, run_load },
	{}
};

static int set_mode(struct sim *sim, char **arguments)
{
	struct eaton *eaton = sim->state;

	eaton->bypass = !strcmp(arguments[0], "bypass") || !strcmp(arguments[0], "bypass-2");
	if (!eaton->bypass && strcmp(arguments[0], "drive-profile"))
		return sim_fail("'%s' is not drive-profile, bypass or bypass-2", arguments[0]);
	return 0;
}

static const struct sim_command eaton_options[] = {
	{ "mode", "MODE", "drive-profile (the default), bypass or bypass-2", 1, 1, set_mode },
	{}
};

SIM_EMBED(eaton_eds, "eaton-9000x.eds");

static const struct sim_model eaton_9000x = {
	.name = "eaton-9000x",
	.summary = "an Eaton 9000X drive with the OPTC6 board",
	.eds = eaton_eds,
	.tolerate = "long-write,live-inhibit",
	.tick_ms = 10,
	.state_size = sizeof(struct eaton),
	.commands = eaton_commands,
	.options = eaton_options,
	.start = eaton_start,
	.reset = eaton_reset,
	.event = eaton_event,
	.tick = eaton_tick,
	.stop = eaton_stop,
};

SIM_MODEL(eaton_9000x);
