// SPDX-License-Identifier: GPL-2.0
/* The model "drive": the library's CiA 402 on a simulated motor for each axis. */
#include <canopen/drive.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "brake.h"
#include "core/sim.h"
#include "motor.h"
#include "switches.h"

#define MOVING_TICK_MS		4
#define RESTING_TICK_MS		20
#define MANUFACTURER_INPUTS_AT	16

struct axis {
	struct motor motor;
	struct switches switches;
	struct brake brake;
	uint32_t flags;
	uint32_t inputs;
	uint32_t outputs;
	uint16_t fault;
};

struct drive {
	struct canopen_drive *profile;
	struct axis axes[CANOPEN_DRIVE_AXES_MAX];
	uint32_t flags;
	unsigned int first_device;	/* the logical device of axis 0 */
	int64_t gravity;
	double step_time;
	bool moving;
};

static int key_of(unsigned int logical_device, uint16_t index)
{
	return CANOPEN_KEY(index + logical_device * CANOPEN_DRIVE_AXIS_STRIDE, 0);
}

static int64_t value_of(const struct drive *drive, unsigned int axis, uint16_t index)
{
	int64_t value = 0;

	canopen_drive_get(drive->profile, key_of(drive->first_device + axis, index), &value);
	return value;
}

static void sense(void *context, unsigned int number, struct canopen_drive_feedback *feedback)
{
	struct drive *drive = context;
	struct axis *axis = &drive->axes[number];
	struct motor *motor = &axis->motor;

	feedback->position = motor->position;
	feedback->velocity = motor->velocity;
	feedback->torque = motor->torque;
	feedback->current = motor->torque;
	feedback->index_position = motor->index_position;
	feedback->inputs = axis->inputs;
	switches_read(&axis->switches, motor, value_of(drive, number, 0x6098),
		      value_of(drive, number, 0x6061) == CANOPEN_MODE_HOMING, feedback);
	if (drive->flags & CANOPEN_DRIVE_STAGED)
		feedback->stage = brake_follow(&axis->brake, axis->brake.wanted);
	feedback->flags = axis->flags | (motor->index ? CANOPEN_DRIVE_INDEX : 0);
	feedback->fault = axis->fault;
	motor->index = false;
}

static void demand(void *context, unsigned int number, const struct canopen_drive_demand *wanted)
{
	struct drive *drive = context;
	struct axis *axis = &drive->axes[number];

	if (drive->flags & CANOPEN_DRIVE_STAGED) {
		drive->moving |= brake_follow(&axis->brake, wanted->stage) != wanted->stage;
		axis->motor.braked = !axis->brake.open;
	}
	motor_run(&axis->motor, wanted, drive->step_time);
	switches_arm(&axis->switches, wanted);
	axis->outputs = wanted->outputs;
	drive->moving |= wanted->velocity || fabs(axis->motor.velocity) >= 1;
}

static int drive_start(struct sim *sim)
{
	struct drive *drive = sim->state;
	const struct canopen_drive_hardware hardware = {
		.size = sizeof(hardware),
		.flags = drive->flags,
		.resolution = MOTOR_RESOLUTION,
		.sense = sense,
		.demand = demand,
	};
	int64_t controlword;

	for (int i = 0; i < CANOPEN_DRIVE_AXES_MAX; i++) {
		/* What motor another file's units and limits are meant for, nobody can tell. */
		drive->axes[i].motor.ideal = sim->foreign;
		drive->axes[i].motor.load = -drive->gravity;
	}
	drive->profile = canopen_drive_new(sim->device, &hardware, drive);
	if (!drive->profile)
		return -errno;
	while (canopen_drive_get(drive->profile, key_of(drive->first_device, 0x6040), &controlword))
		drive->first_device++;
	return 0;
}

static int drive_event(struct sim *sim, const struct canopen_event *event)
{
	struct drive *drive = sim->state;

	return canopen_drive_event(drive->profile, event);
}

static int drive_tick(struct sim *sim, int64_t elapsed_ns)
{
	struct drive *drive = sim->state;
	int result;

	drive->moving = false;
	drive->step_time = (double)elapsed_ns / SIM_NS_PER_S;
	result = canopen_drive_step(drive->profile, elapsed_ns);
	drive->step_time = 0;
	sim->tick_ns = (drive->moving ? MOVING_TICK_MS : RESTING_TICK_MS) * SIM_NS_PER_MS;
	return result;
}

static void drive_stop(struct sim *sim)
{
	struct drive *drive = sim->state;

	canopen_drive_free(drive->profile);
}

/* Returns the axis that a command's last, optional argument names, or NULL. */
static struct axis *find_axis(struct sim *sim, const char *text)
{
	struct drive *drive = sim->state;
	int64_t number = 0;

	if (text && sim_parse_int(text, 0, canopen_drive_axes(drive->profile) - 1, &number))
		return NULL;
	return &drive->axes[number];
}

/* Returns 1, 0 or a failure. */
static int parse_on_off(const char *text)
{
	if (strcmp(text, "on") && strcmp(text, "off"))
		return sim_fail("'%s' is neither on nor off", text);
	return !strcmp(text, "on");
}

static int run_fault(struct sim *sim, char **arguments)
{
	struct axis *axis = find_axis(sim, arguments[1]);

	if (!axis)
		return -EINVAL;
	if (strcmp(arguments[0], "off"))
		return sim_parse_code(arguments[0], &axis->fault);
	axis->fault = 0;
	return 0;
}

static int set_flag(struct sim *sim, char **arguments, uint32_t flag, bool when)
{
	struct axis *axis = find_axis(sim, arguments[1]);
	int on = parse_on_off(arguments[0]);

	if (!axis || on < 0)
		return -EINVAL;
	axis->flags = (axis->flags & ~flag) | (on == when ? flag : 0);
	return 0;
}

static int run_warning(struct sim *sim, char **arguments)
{
	return set_flag(sim, arguments, CANOPEN_DRIVE_WARNING, true);
}

static int run_supply(struct sim *sim, char **arguments)
{
	return set_flag(sim, arguments, CANOPEN_DRIVE_NO_VOLTAGE, false);
}

static int run_jam(struct sim *sim, char **arguments)
{
	struct axis *axis = find_axis(sim, arguments[1]);
	int on = parse_on_off(arguments[0]);

	if (!axis || on < 0)
		return -EINVAL;
	axis->motor.jammed = on;
	return 0;
}

static int run_stick(struct sim *sim, char **arguments)
{
	struct axis *axis = find_axis(sim, arguments[1]);
	int on = parse_on_off(arguments[0]);

	if (!axis || on < 0)
		return -EINVAL;
	if (!(((struct drive *)sim->state)->flags & CANOPEN_DRIVE_STAGED))
		return sim_fail("there is no brake without --brake");
	axis->brake.stuck = on;
	return 0;
}

static int run_load(struct sim *sim, char **arguments)
{
	struct axis *axis = find_axis(sim, arguments[1]);
	int64_t torque;

	if (!axis || sim_parse_int(arguments[0], INT16_MIN, INT16_MAX, &torque))
		return -EINVAL;
	axis->motor.load = torque - ((struct drive *)sim->state)->gravity;
	return 0;
}

static int run_inputs(struct sim *sim, char **arguments)
{
	struct axis *axis = find_axis(sim, arguments[1]);
	int64_t bits;

	if (!axis || sim_parse_int(arguments[0], 0, UINT16_MAX, &bits))
		return -EINVAL;
	axis->inputs = bits << MANUFACTURER_INPUTS_AT;
	return 0;
}

static int run_switch(struct sim *sim, char **arguments)
{
	struct axis *axis = find_axis(sim, arguments[2]);

	return axis ? switches_set(&axis->switches, arguments[0], arguments[1]) : -EINVAL;
}

static int run_status(struct sim *sim, char **arguments)
{
	struct axis *axis = find_axis(sim, arguments[0]);
	struct drive *drive = sim->state;
	int state;

	if (!axis)
		return -EINVAL;
	state = canopen_drive_get_state(drive->profile, axis - drive->axes);
	printf("state %s\nposition %lld\nvelocity %lld\ntorque %lld\noutputs 0x%08x\n",
	       canopen_drive_state_name(state), llround(axis->motor.position),
	       llround(axis->motor.velocity), llround(axis->motor.torque), axis->outputs);
	if (drive->flags & CANOPEN_DRIVE_STAGED)
		printf("brake %s\n", axis->brake.open ? "open" : "closed");
	return 0;
}

static const struct sim_command drive_commands[] = {
	{ "fault", "CODE|off [AXIS]", "begin or end the cause of a fault", 1, 2, run_fault },
	{ "warning", "on|off [AXIS]", "set the statusword's warning bit", 1, 2, run_warning },
	{ "supply", "on|off [AXIS]", "switch the power stage's supply", 1, 2, run_supply },
	{ "jam", "on|off [AXIS]", "block the shaft", 1, 2, run_jam },
	{ "stick", "on|off [AXIS]", "make the brake stay as it is", 1, 2, run_stick },
	{ "load", "TORQUE [AXIS]", "pull on it; 1000 is the rated torque", 1, 2, run_load },
	{ "switch", "NAME SETTING [AXIS]", "a switch or probe to on|off|auto|POSITION", 2, 3,
	  run_switch },
	{ "inputs", "BITS [AXIS]", "set the upper 16 digital inputs", 1, 2, run_inputs },
	{ "status", "[AXIS]", "print the state, and what the motor does", 0, 1, run_status },
	{}
};

static int set_following_fault(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct drive *)sim->state)->flags |= CANOPEN_DRIVE_FOLLOWING_FAULT;
	return 0;
}

static int set_plain_velocity(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct drive *)sim->state)->flags |= CANOPEN_DRIVE_PLAIN_VELOCITY;
	return 0;
}

static int set_brake(struct sim *sim, __attribute__((unused)) char **arguments)
{
	((struct drive *)sim->state)->flags |= CANOPEN_DRIVE_STAGED;
	return 0;
}

static int set_gravity(struct sim *sim, char **arguments)
{
	return sim_parse_int(arguments[0], INT16_MIN, INT16_MAX,
			     &((struct drive *)sim->state)->gravity);
}

static const struct sim_command drive_options[] = {
	{ "brake", NULL, "give each motor a holding brake", 0, 0, set_brake },
	{ "gravity", "TORQUE", "pull each axis down with this torque", 1, 1, set_gravity },
	{ "following-fault", NULL, "make a following error a fault", 0, 0, set_following_fault },
	{ "plain-velocity", NULL, "run velocity mode on 000Fh", 0, 0, set_plain_velocity },
	{}
};

SIM_EMBED(drive_eds, "drive.eds");

static const struct sim_model drive_model = {
	.name = "drive",
	.summary = "a CiA 402 servo drive with all nine modes",
	.eds = drive_eds,
	.tick_ms = RESTING_TICK_MS,
	.state_size = sizeof(struct drive),
	.commands = drive_commands,
	.options = drive_options,
	.start = drive_start,
	.event = drive_event,
	.tick = drive_tick,
	.stop = drive_stop,
};

SIM_MODEL(drive_model);
