// SPDX-License-Identifier: LGPL-2.1-or-later
/* A drive: carries events and feedback to the axes, and their results to node and hardware. */
#include <canopen/event.h>
#include <linux/canopen_protocol.h>
#include <stdlib.h>
#include <time.h>

#include "binding.h"
#include "home.h"
#include "profile/profile.h"

#define FIRST_KEY		CANOPEN_KEY(CANOPEN_INDEX_PROFILE, 0)
#define AXIS_KEYS		CANOPEN_KEY(CANOPEN_DRIVE_AXIS_STRIDE, 0)
#define KNOWN_FLAGS		(2 * CANOPEN_DRIVE_HOME_READS_OFFSET - 1)
#define WIND_DOWN_STEP_NS	1000000
#define MAKERS_FIRST		0x2000
#define RECORDS			(CANOPEN_DRIVE_HOME_RECORD + CANOPEN_DRIVE_AXES_MAX)
#define FAULTS_MAX		(CANOPEN_ERRORS_MAX / CANOPEN_DRIVE_AXES_MAX)
#define QUEUE_SIZE		4096
#define HARDWARE_SIZE_1		(offsetof(struct canopen_drive_hardware, demand) + sizeof(void *))

struct axis {
	struct cia402_axis logic;
	struct cia402_binding binding;
	struct cia402_home_record home;
	double position;		/* the latest that the hardware gave */
	bool power;
	uint16_t announced[FAULTS_MAX];	/* the errors raised since the last fault reset */
	unsigned int announced_count;
};

struct canopen_drive {
	struct profile base;
	struct canopen_drive_hardware hardware;
	int8_t maker_modes[CANOPEN_DRIVE_MAKER_MAX + 1];
	int8_t homing_methods[CIA402_METHODS_MAX + 1];
	void *context;
	struct canopen_kept_failure failure;
	bool step_due;		/* what comes next must not be mixed with what has come */
	struct axis axes[CANOPEN_DRIVE_AXES_MAX];
	struct axis *end;	/* of those that exist */
};

static void set_power(struct canopen_drive *drive, struct axis *axis, bool on)
{
	if (axis->power != on && drive->hardware.power)
		drive->hardware.power(drive->context, axis - drive->axes, on);
	axis->power = on;
}

static void step_axis(struct canopen_drive *drive, struct axis *axis, int64_t elapsed_ns)
{
	unsigned int number = axis->logic.setup.number;
	struct canopen_drive_feedback feedback = {};
	struct canopen_drive_demand demand;

	drive->hardware.sense(drive->context, number, &feedback);
	cia402_step(&axis->logic, &feedback, (double)elapsed_ns / NS_PER_S, &demand);
	set_power(drive, axis, demand.stage >= CANOPEN_STAGE_POWERED);
	axis->position = axis->logic.feedback.position;
	drive->hardware.demand(drive->context, number, &demand);
}

static void cut_power(struct canopen_drive *drive, struct axis *axis)
{
	const struct canopen_drive_demand off = { .position = axis->position };

	if (!axis->power && axis->logic.stages.asked == CANOPEN_STAGE_OFF)
		return;
	set_power(drive, axis, false);
	drive->hardware.demand(drive->context, axis - drive->axes, &off);
}

/* Whether the motor must go on holding a load, @waited_ns after its brake was applied. */
static bool must_hold(const struct axis *axis, int64_t waited_ns)
{
	const int64_t *value = axis->logic.value;

	return axis->logic.stages.held >= CANOPEN_STAGE_POWERED &&
	       waited_ns / 1000000 <= value[OBJ_STAGE_TIMEOUT] + value[OBJ_APPLY_DELAY];
}

/* No step will follow, so this takes those that the brakes need to close. */
static void shut_down(struct canopen_drive *drive)
{
	const struct timespec pause = { .tv_nsec = WIND_DOWN_STEP_NS };
	int64_t positions[CANOPEN_DRIVE_AXES_MAX], start = now_ns(), last = start;
	bool holding = true;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
		positions[axis - drive->axes] = axis->logic.value[OBJ_POSITION_ACTUAL];
		cia402_reset(&axis->logic);
	}
	while (holding) {
		int64_t now = now_ns();

		holding = false;
		for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
			if (must_hold(axis, now - start)) {
				step_axis(drive, axis, now - last);
				holding = true;
				continue;
			}
			cut_power(drive, axis);
			axis->logic.stages = (struct cia402_stages){};
		}
		last = now;
		if (holding)
			nanosleep(&pause, NULL);
	}
	for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
		cia402_reset(&axis->logic);
		axis->logic.value[OBJ_POSITION_ACTUAL] = positions[axis - drive->axes];
	}
}

/* A drive that has lost its node must not leave a motor running. It stays off from then on. */
static int check(struct canopen_drive *drive, int result)
{
	if (result >= 0 || drive->failure.error)
		return result;
	canopen_keep_failure(&drive->failure, result);
	shut_down(drive);
	return canopen_fail_again(&drive->failure);
}

static bool has_announced(const struct axis *axis, uint16_t code)
{
	for (unsigned int i = 0; i < axis->announced_count; i++)
		if (axis->announced[i] == code)
			return true;
	return false;
}

/* An error belongs to the node, so it ends only when no other axis or profile has it. */
static int withdraw_faults(struct canopen_drive *drive, struct axis *axis)
{
	int result = 0;

	while (!result && axis->announced_count) {
		uint16_t code = axis->announced[--axis->announced_count];

		result = canopen_profile_end_error(&drive->base, code);
	}
	return result;
}

static int announce_fault(struct canopen_drive *drive, struct axis *axis)
{
	const struct cia402_fault *fault = &axis->logic.fault;
	int result;

	if (!fault->code)
		return withdraw_faults(drive, axis);
	if (axis->announced_count == FAULTS_MAX || has_announced(axis, fault->code))
		return 0;
	axis->announced[axis->announced_count++] = fault->code;
	result = canopen_emcy_raise(drive->base.device, fault->code, fault->error_register,
				    fault->data);
	/* With no room for the error, the statusword and 603Fh still tell. */
	return result == -ENOSPC ? 0 : result;
}

static int publish(struct canopen_drive *drive)
{
	struct canopen_value records[CANOPEN_DRIVE_AXES_MAX * CIA402_OUTPUTS];
	unsigned int count = 0;
	int result;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		count += cia402_collect(&axis->binding, &axis->logic, records + count);
	result = canopen_profile_write(&drive->base, records, count);
	for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
		result = result ?: announce_fault(drive, axis);
		if (axis->logic.home.keeping >= HOME_CHANGED)
			result = result ?: cia402_home_save(&axis->home, &axis->logic);
	}
	return result;
}

static int step(struct canopen_drive *drive, int64_t elapsed_ns)
{
	if (drive->failure.error)
		return canopen_fail_again(&drive->failure);
	drive->step_due = false;
	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		step_axis(drive, axis, elapsed_ns);
	return check(drive, publish(drive));
}

/* Returns the object, or -1. */
static int locate(const struct canopen_drive *drive, int key, unsigned int *axis)
{
	*axis = CANOPEN_KEY_INDEX(key) - drive->hardware.records - CANOPEN_DRIVE_TIMING_RECORD;
	if (drive->hardware.flags & CANOPEN_DRIVE_STAGED && *axis < canopen_drive_axes(drive))
		return cia402_find_object(CANOPEN_KEY(CANOPEN_DRIVE_RECORDS,
						      CANOPEN_KEY_SUBINDEX(key)));
	*axis = (key - FIRST_KEY) / AXIS_KEYS;
	if (key < (int)FIRST_KEY || *axis >= canopen_drive_axes(drive))
		return -1;
	return cia402_find_object(key - *axis * AXIS_KEYS);
}

/* Returns the input that an event concerns, or -1. */
static int locate_input(struct canopen_drive *drive, const struct canopen_event *event,
			struct axis **axis)
{
	unsigned int number;
	int object = locate(drive, CANOPEN_KEY(event->object.index, event->object.subindex),
			    &number);

	if (object < 0 || object >= CIA402_INPUTS)
		return -1;
	*axis = &drive->axes[number];
	return (*axis)->binding.entries[object].type.size ? object : -1;
}

/*
 * A command by PDO waits for the next step, because its target may follow in another PDO. But it
 * must be obeyed before anything that came with it is overwritten.
 */
static int take_write(struct canopen_drive *drive, const struct canopen_event *event)
{
	struct axis *axis;
	int object = locate_input(drive, event, &axis);
	struct cia402_axis *logic;
	int result = 0;

	if (object < 0)
		return 0;
	logic = &axis->logic;
	if (drive->step_due ||
	    (logic->written[object] && logic->value[OBJ_CONTROLWORD] != logic->last_controlword))
		result = step(drive, 0);
	cia402_write(logic, object, cia402_decode(&axis->binding, object, event->object.value));
	drive->step_due = event->object.source != CANOPEN_SOURCE_RPDO &&
			  (object == OBJ_CONTROLWORD || object == OBJ_MODE);
	return result;
}

static int take_sync(struct canopen_drive *drive)
{
	int result = drive->step_due ? step(drive, 0) : 0;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		axis->logic.sync = true;
	drive->step_due = true;
	return result;
}

/* Configuration tools write a file's defaults back, so those always pass. */
static int answer(struct canopen_drive *drive, const struct canopen_event *request)
{
	struct axis *axis;
	int object = locate_input(drive, request, &axis), result;
	int64_t value;
	bool accept;

	if (object < 0 || !cia402_is_choice(object))
		return 0;
	value = cia402_decode(&axis->binding, object, request->object.value);
	accept = cia402_accepts(&axis->logic, object, value) ||
		 value == axis->binding.entries[object].default_value;
	result = canopen_reply(drive->base.device, request, accept ? 0 : CANOPEN_ABORT_VALUE);
	return result && result != -ESTALE ? result : 1;
}

/* An earlier command may yet switch the power on, so it is obeyed first. */
static int lose_master(struct canopen_drive *drive, uint16_t code)
{
	int result = step(drive, 0);

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		cia402_connection_lost(&axis->logic, code);
	drive->step_due = true;
	return result;
}

/* The application stalled, so its motors ran unattended and commands may have been lost. */
static int fail_stalled(struct canopen_drive *drive)
{
	int result = step(drive, 0);

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		if (cia402_live(&axis->logic))
			axis->logic.pending_fault = CANOPEN_EMCY_APPLICATION;
	drive->step_due = true;
	return result;
}

static int take_error(struct canopen_drive *drive, uint16_t code)
{
	switch (code) {
	case CANOPEN_EMCY_APPLICATION:
		return fail_stalled(drive);
	case CANOPEN_EMCY_SYNC_TIMEOUT:
	case CANOPEN_EMCY_HEARTBEAT:
	case CANOPEN_EMCY_RPDO_TIMEOUT:
		return lose_master(drive, code);
	default:
		return 0;
	}
}

static int load(struct canopen_drive *drive)
{
	int result = 0;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		result = result ?: cia402_load(&axis->binding, &axis->logic);
	return result;
}

/* Also what an agent restores, which is complete only at the boot-up. */
static int load_all(struct canopen_drive *drive)
{
	int result = load(drive);

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		result = result ?: cia402_home_load(&axis->home, &axis->logic) ?:
			 cia402_list_methods(&axis->binding, &axis->logic);
	return result;
}

/* The node has ended the errors, but a step for an earlier event may have raised one since. */
static int take_reset(struct canopen_drive *drive)
{
	int result = 0;

	for (struct axis *axis = drive->axes; axis < drive->end; axis++) {
		cia402_reset(&axis->logic);
		if (!(drive->hardware.flags & CANOPEN_DRIVE_STAGED))
			cut_power(drive, axis);
		result = result ?: withdraw_faults(drive, axis);
	}
	return result ?: load(drive) ?: step(drive, 0);
}

static int take_state(struct canopen_drive *drive, const struct canopen_event *event)
{
	if (event->nmt.state == CANOPEN_STATE_STOPPED ||
	    event->nmt.state == CANOPEN_STATE_INITIALISING)
		return lose_master(drive, CANOPEN_EMCY_COMMUNICATION);
	/* An agent may set stored values right up to the boot-up. */
	return event->nmt.previous == CANOPEN_STATE_INITIALISING ? load_all(drive) : 0;
}

static int take_event(struct canopen_drive *drive, const struct canopen_event *event)
{
	switch (event->type) {
	case CANOPEN_EVENT_WRITE:
		return take_write(drive, event);
	case CANOPEN_EVENT_SYNC:
		return take_sync(drive);
	case CANOPEN_EVENT_DOWNLOAD:
		return answer(drive, event);
	case CANOPEN_EVENT_STATE:
		return take_state(drive, event);
	case CANOPEN_EVENT_RESET:
		return event->nmt.command == CANOPEN_NMT_RESET_NODE ? take_reset(drive) : 0;
	case CANOPEN_EVENT_ERROR:
		return event->error.active ? take_error(drive, event->error.code) : 0;
	case CANOPEN_EVENT_BUS:
		return event->bus.state >= CANOPEN_BUS_OFF ?
		       lose_master(drive, CANOPEN_EMCY_BUS_OFF) : 0;
	case CANOPEN_EVENT_OVERFLOW:
		return fail_stalled(drive) ?: load_all(drive);
	case CANOPEN_EVENT_DICTIONARY:
		return canopen_fail(ENODEV, "the drive's dictionary was replaced");
	default:
		return 0;
	}
}

int canopen_drive_event(struct canopen_drive *drive, const struct canopen_event *event)
{
	if (drive->failure.error)
		return canopen_fail_again(&drive->failure);
	return check(drive, take_event(drive, event));
}

int canopen_drive_step(struct canopen_drive *drive, int64_t elapsed_ns)
{
	return canopen_profile_step(&drive->base, elapsed_ns);
}

int canopen_drive_run(struct canopen_drive *drive, int64_t period_ns)
{
	/* A drive's first period begins with this call, not with a step. */
	if (!drive->base.stepped_ns)
		drive->base.stepped_ns = now_ns();
	return canopen_profile_run(&drive->base, period_ns);
}

static struct canopen_drive *drive_of(const struct profile *profile)
{
	return profile_owner(profile, struct canopen_drive);
}

static int drive_event(struct profile *profile, const struct canopen_event *event)
{
	return canopen_drive_event(drive_of(profile), event);
}

static int drive_step(struct profile *profile, int64_t elapsed_ns)
{
	return step(drive_of(profile), elapsed_ns);
}

static void drive_fail(struct profile *profile, int result)
{
	check(drive_of(profile), result);
}

static bool drive_has_error(const struct profile *profile, uint16_t code)
{
	const struct canopen_drive *drive = drive_of(profile);

	for (const struct axis *axis = drive->axes; axis < drive->end; axis++)
		if (has_announced(axis, code))
			return true;
	return false;
}

static void drive_release(struct profile *profile)
{
	struct canopen_drive *drive = drive_of(profile);

	for (struct axis *axis = drive->axes; axis < drive->end; axis++)
		cia402_claim_choices(&axis->binding, 0);
}

static const struct profile_type drive_type = {
	.needs = { .types = CANOPEN_DRIVE_EVENTS, .queue_size = QUEUE_SIZE },
	.event = drive_event,
	.step = drive_step,
	.fail = drive_fail,
	.has_error = drive_has_error,
	.release = drive_release,
};

static int take_hardware(struct canopen_drive_hardware *copy,
			 const struct canopen_drive_hardware *hardware)
{
	int result = canopen_profile_copy_hardware(copy, sizeof(*copy), hardware, HARDWARE_SIZE_1);

	if (result)
		return result;
	if (copy->flags & ~KNOWN_FLAGS)
		return canopen_fail(EINVAL, "unknown flags %#x", copy->flags);
	if (!copy->sense || !copy->demand)
		return canopen_fail(EINVAL, "the hardware needs both sense and demand");
	copy->records = copy->records ?: CANOPEN_DRIVE_RECORDS;
	if (copy->records < MAKERS_FIRST || copy->records > CANOPEN_INDEX_PROFILE - RECORDS)
		return canopen_fail(EINVAL, "the records at %04Xh are not among the manufacturer's",
				    copy->records);
	return 0;
}

/* Points *@list at a checked copy. Positive numbers are allowed only as homing methods. */
static int take_list(const struct canopen_drive *drive, const int8_t **list, int8_t *copy,
		     bool methods)
{
	const char *kind = methods ? "homing method" : "mode";
	unsigned int makers = 0;

	for (int i = 0; *list && (*list)[i]; i++) {
		int8_t number = (*list)[i];

		if (cia402_find(copy, number) >= 0)
			return canopen_fail(EINVAL, "%s %d is listed twice", kind, number);
		if (number > 0 && !(methods && cia402_homing_knows(number)))
			return canopen_fail(EINVAL, "a manufacturer's %s is negative, unlike %d",
					    kind, number);
		if (number < 0 && !drive->hardware.maker)
			return canopen_fail(EINVAL, "%s %d needs the function maker", kind, number);
		if (number < 0 && ++makers > CANOPEN_DRIVE_MAKER_MAX)
			return canopen_fail(EINVAL, "a manufacturer has at most %d %ss",
					    CANOPEN_DRIVE_MAKER_MAX, kind);
		copy[i] = number;
	}
	if (*list)
		*list = copy;
	return 0;
}

static int add_axis(struct canopen_drive *drive, unsigned int number)
{
	const struct canopen_drive_hardware *hardware = &drive->hardware;
	struct cia402_setup setup = { hardware, drive->context, number, 0 };
	struct axis *axis = &drive->axes[number];
	int result = cia402_bind(&axis->binding, drive->base.device, number, hardware);

	if (!result && hardware->flags & CANOPEN_DRIVE_ABSOLUTE)
		result = cia402_home_bind(&axis->home, drive->base.device,
					  hardware->records + CANOPEN_DRIVE_HOME_RECORD + number);
	if (result)
		return result;
	setup.modes = axis->binding.modes;
	cia402_init(&axis->logic, &setup);
	drive->end++;
	return cia402_claim_choices(&axis->binding, CANOPEN_CLAIM_DOWNLOAD);
}

static int find_axes(struct canopen_drive *drive)
{
	int result = 0;

	for (unsigned int number = 0; !result && number < CANOPEN_DRIVE_AXES_MAX; number++) {
		int controlword = cia402_objects[OBJ_CONTROLWORD].key + number * AXIS_KEYS;
		struct canopen_entry_info info;

		if (number && canopen_get_entry(drive->base.device, controlword, &info))
			break;
		result = add_axis(drive, number);
	}
	return result;
}

struct canopen_drive *canopen_drive_new(struct canopen_device *device,
					const struct canopen_drive_hardware *hardware,
					void *context)
{
	struct canopen_drive_hardware copy;
	struct canopen_drive *drive;
	int result;

	if (take_hardware(&copy, hardware))
		return NULL;
	drive = calloc(1, sizeof(*drive));
	if (!drive) {
		canopen_fail_memory();
		return NULL;
	}
	drive->hardware = copy;
	drive->context = context;
	drive->end = drive->axes;
	result = canopen_profile_join(&drive->base, &drive_type, device) ?:
		 take_list(drive, &drive->hardware.maker_modes, drive->maker_modes, false) ?:
		 take_list(drive, &drive->hardware.homing_methods, drive->homing_methods, true) ?:
		 find_axes(drive) ?: load_all(drive);
	if (!result)
		return drive;
	canopen_profile_leave(&drive->base);
	free(drive);
	errno = -result;
	return NULL;
}

void canopen_drive_free(struct canopen_drive *drive)
{
	if (!drive)
		return;
	shut_down(drive);
	if (!drive->failure.error)
		publish(drive);
	canopen_profile_leave(&drive->base);
	free(drive);
}

int canopen_drive_set(struct canopen_drive *drive, int key, int64_t value)
{
	unsigned int axis;
	int object = locate(drive, key, &axis);

	if (key < 0)
		return key;
	if (object < 0 || object >= CIA402_INPUTS)
		return canopen_fail_key(ENOENT, key, "the drive does not read it");
	if (value < cia402_type_min(cia402_objects[object].type) ||
	    value > cia402_type_max(cia402_objects[object].type))
		return canopen_fail_key(ERANGE, key, "its type cannot hold %lld", (long long)value);
	cia402_write(&drive->axes[axis].logic, object, value);
	return 0;
}

int canopen_drive_get(const struct canopen_drive *drive, int key, int64_t *value)
{
	unsigned int axis;
	int object = locate(drive, key, &axis);

	if (key < 0)
		return key;
	if (object < 0)
		return canopen_fail_key(ENOENT, key, "the drive does not use it");
	*value = drive->axes[axis].logic.value[object];
	return 0;
}

static bool can_convert(const struct canopen_drive *drive, unsigned int axis,
			unsigned int quantity, double value)
{
	if (canopen_drive_get_state(drive, axis) < 0)
		return false;
	if (quantity > CANOPEN_DRIVE_JERK)
		return !canopen_fail(EINVAL, "unknown quantity %u", quantity);
	if (!(fabs(value) < CIA402_LARGEST_READING))
		return !canopen_fail(ERANGE, "%g cannot be converted", value);
	return true;
}

double canopen_drive_to_master(const struct canopen_drive *drive, unsigned int axis,
			       unsigned int quantity, double value)
{
	if (!can_convert(drive, axis, quantity, value))
		return NAN;
	return cia402_to_master(&drive->axes[axis].logic, quantity, value);
}

double canopen_drive_from_master(const struct canopen_drive *drive, unsigned int axis,
				 unsigned int quantity, double value)
{
	if (!can_convert(drive, axis, quantity, value))
		return NAN;
	return cia402_from_master(&drive->axes[axis].logic, quantity, value);
}

unsigned int canopen_drive_axes(const struct canopen_drive *drive)
{
	return drive->end - drive->axes;
}

int canopen_drive_get_state(const struct canopen_drive *drive, unsigned int axis)
{
	if (axis >= canopen_drive_axes(drive))
		return canopen_fail(ENOENT, "the drive has no axis %u", axis);
	return drive->axes[axis].logic.state;
}
