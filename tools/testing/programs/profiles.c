// SPDX-License-Identifier: GPL-2.0
/*
 * profiles LINK CASE ORDER: checks one case of a drive and an I/O module on one handle. ORDER is
 * "drive" or "io", the one that is made first. A second handle plays the master, and its writes
 * are queued as events before they return, so that nothing here depends on time.
 */
#include <canopen/canopen.h>
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "rawcan.h"

#define CHECK(condition) check(condition, #condition, __LINE__)

#define CONTROLWORD	CANOPEN_KEY(0x6040, 0)
#define STATUSWORD	CANOPEN_KEY(0x6041, 0)
#define MODE		CANOPEN_KEY(0x6060, 0)
#define OUTPUTS		CANOPEN_KEY(0x6200, 1)
#define EVENT_SOURCE	CANOPEN_KEY(0x6422, 1)
#define LIMITED		CANOPEN_KEY(0x2000, 0)	/* to 100 */
#define OVERHEATED	0x4210
#define SOON		1
#define NEVER		(3600 * NS_PER_S)	/* a wait that outlasts the test */

static const char *link_name;
static struct canopen_device *device, *master;
static struct canopen_drive *drive;
static struct canopen_io *io;
static struct {
	uint16_t drive_fault;
	uint16_t io_fault;
	unsigned int io_steps;
	bool power;
	bool input;
	bool output;
} board;

static void check(bool holds, const char *condition, int line)
{
	if (!holds)
		errx(1, "line %d: %s (latest failure: %s)", line, condition, canopen_last_error());
}

static void sense_motor(void *context, unsigned int axis, struct canopen_drive_feedback *feedback)
{
	(void)context;
	(void)axis;
	feedback->fault = board.drive_fault;
}

static void power_motor(void *context, unsigned int axis, bool on)
{
	(void)context;
	(void)axis;
	board.power = on;
}

static void move_motor(void *context, unsigned int axis, const struct canopen_drive_demand *demand)
{
	(void)context;
	(void)axis;
	(void)demand;
}

static void sense_pins(void *context, struct canopen_io_inputs *inputs)
{
	(void)context;
	inputs->digital[0] = board.input;
	inputs->input_fault = board.io_fault;
	board.io_steps++;
}

static void set_pins(void *context, const struct canopen_io_outputs *outputs)
{
	(void)context;
	board.output = outputs->digital[0];
}

static void make_drive(void)
{
	const struct canopen_drive_hardware hardware = {
		.size = sizeof(hardware),
		.sense = sense_motor,
		.power = power_motor,
		.demand = move_motor,
	};

	drive = canopen_drive_new(device, &hardware, NULL);
	CHECK(drive);
}

static void make_io(void)
{
	const struct canopen_io_hardware hardware = {
		.size = sizeof(hardware),
		.sense = sense_pins,
		.demand = set_pins,
	};

	io = canopen_io_new(device, &hardware, NULL);
	CHECK(io);
}

static void put(int key, uint64_t value)
{
	CHECK(!canopen_write_uint(master, key, value));
}

static void turn(void)
{
	CHECK(!canopen_drive_run(drive, SOON));
}

static void switch_all_on(void)
{
	put(CONTROLWORD, 0x06);
	put(CONTROLWORD, 0x07);
	put(CONTROLWORD, 0x0f);
	put(OUTPUTS, 1);
}

static bool node_has_error(void)
{
	struct canopen_info info;

	CHECK(!canopen_get_info(master, &info));
	return info.error_register;
}

/* Sends a SYNC, and returns the types of the events that the shared handle then has. */
static uint32_t types_after_sync(void)
{
	const struct can_frame sync = { .can_id = SYNC_ID };
	int bus = rawcan_open("vcan0");
	struct canopen_event event;
	uint32_t types = 0;

	CHECK(!canopen_subscribe(master, CANOPEN_EVENT_BIT(CANOPEN_EVENT_SYNC)));
	rawcan_put(bus, &sync);
	close(bus);
	CHECK(canopen_read_events(master, &event, 1, NEVER) == 1);
	while (canopen_read_events(device, &event, 1, 0) == 1)
		types |= CANOPEN_EVENT_BIT(event.type);
	return types;
}

static void filter(void)
{
	const uint32_t sync = CANOPEN_EVENT_BIT(CANOPEN_EVENT_SYNC);
	const uint32_t write = CANOPEN_EVENT_BIT(CANOPEN_EVENT_WRITE);
	const struct canopen_filter narrow = {
		.queue_size = 1,
		.first_index = 0x2000,
		.last_index = 0x2000,
	};

	CHECK(types_after_sync() == sync);
	CHECK(!canopen_set_filter(device, &narrow));
	switch_all_on();
	CHECK(types_after_sync() == (sync | write));

	canopen_io_free(io);
	put(CONTROLWORD, 0);
	CHECK(types_after_sync() == (sync | write));
	make_io();
	canopen_drive_free(drive);
	put(OUTPUTS, 0);
	CHECK(types_after_sync() == write);

	/* The application's own subscription outlasts the coming and going of profiles. */
	CHECK(!canopen_subscribe(device, sync));
	canopen_io_free(io);
	make_io();
	CHECK(types_after_sync() == sync);
	canopen_io_free(io);
	put(OUTPUTS, 1);
	CHECK(types_after_sync() == sync);
}

static void events(void)
{
	/* A drive takes no command before its first step. */
	CHECK(canopen_io_run(io, SOON) >= 0);
	switch_all_on();
	CHECK(canopen_io_run(io, SOON) >= 0);
	CHECK(board.power && board.output);
	put(CONTROLWORD, 0);
	put(OUTPUTS, 0);
	turn();
	CHECK(!board.power && !board.output);

	/* The drive's period ends the wait. */
	CHECK(canopen_io_run(io, NEVER) == 0);

	/* An input event in the drive's turn is reported once, by the module's next call. */
	board.input = true;
	turn();
	CHECK(canopen_io_run(io, NEVER) == 1);
	CHECK(canopen_io_run(io, NEVER) == 0);

	/* The loop must not count time for a profile that the application steps. */
	CHECK(canopen_io_step(io, 0) == 0);
	board.io_steps = 0;
	put(OUTPUTS, 1);
	turn();
	CHECK(!board.io_steps);
	CHECK(canopen_io_step(io, 0) == 0 && board.output);

	/* One profile's failure costs the other no command. */
	board.io_fault = 1;
	switch_all_on();
	CHECK(canopen_io_run(io, SOON) == -EINVAL);
	CHECK(board.power && !board.output);
}

static void set_faults(uint16_t drive_fault, uint16_t io_fault)
{
	board.drive_fault = drive_fault;
	board.io_fault = io_fault;
	turn();
	turn();
	put(CONTROLWORD, 0);
	put(CONTROLWORD, 0x80);
	turn();
}

static void errors(void)
{
	set_faults(OVERHEATED, OVERHEATED);
	set_faults(OVERHEATED, 0);
	CHECK(node_has_error());
	set_faults(OVERHEATED, OVERHEATED);
	set_faults(0, OVERHEATED);
	CHECK(canopen_drive_get_state(drive, 0) == CANOPEN_DRIVE_SWITCH_ON_DISABLED);
	CHECK(node_has_error());
	set_faults(0, 0);
	CHECK(!node_has_error());

	set_faults(OVERHEATED, OVERHEATED);
	board.drive_fault = 0;
	CHECK(!canopen_nmt(master, CANOPEN_NMT_RESET_NODE));
	turn();
	CHECK(node_has_error());

	set_faults(OVERHEATED, OVERHEATED);
	canopen_drive_free(drive);
	CHECK(node_has_error());
	board.io_fault = 0;
	CHECK(canopen_io_run(io, SOON) >= 0);
	CHECK(!node_has_error());
}

/* Claims, the watchdog and the roles, as another handle finds them. */
static void holdings(void)
{
	struct canopen_drive *old_drive = drive;
	struct canopen_io *old_io = io;

	CHECK(!canopen_watchdog_arm(device, 0, 0, 0));
	CHECK(!canopen_set_roles(device, CANOPEN_ROLE_AGENT));
	make_drive();
	make_io();
	canopen_drive_free(old_drive);
	canopen_io_free(old_io);
	CHECK(canopen_claim(master, MODE, CANOPEN_CLAIM_DOWNLOAD, 0) == -EBUSY);
	CHECK(canopen_claim(master, EVENT_SOURCE, CANOPEN_CLAIM_UPLOAD, 0) == -EBUSY);

	canopen_drive_free(drive);
	CHECK(!canopen_claim(master, MODE, CANOPEN_CLAIM_DOWNLOAD, 0));
	CHECK(canopen_claim(master, EVENT_SOURCE, CANOPEN_CLAIM_UPLOAD, 0) == -EBUSY);
	canopen_io_free(io);
	CHECK(!canopen_claim(master, EVENT_SOURCE, CANOPEN_CLAIM_UPLOAD, 0));
	CHECK(canopen_watchdog_arm(master, 0, 0, 0) == -EBUSY);
	CHECK(canopen_set_roles(master, CANOPEN_ROLE_AGENT) == -EBUSY);
	CHECK(!canopen_watchdog_disarm(device));
}

static void failure_data(void)
{
	struct canopen_batch *batch = canopen_batch_new(device);

	canopen_batch_set_uint(batch, OUTPUTS, 0);
	canopen_batch_set_uint(batch, LIMITED, 101);
	CHECK(canopen_batch_write(batch, 0) == -ERANGE);
	canopen_batch_free(batch);
	canopen_io_free(io);
	canopen_drive_free(drive);
	CHECK(canopen_last_key() == LIMITED && canopen_last_abort_code() == 0x06090031);
	CHECK(!strcmp(canopen_last_error(), "2000:00: the value is above the high limit"));

	CHECK(canopen_write_uint(device, OUTPUTS, 256) == -ERANGE);
	CHECK(canopen_last_key() == OUTPUTS && !canopen_last_abort_code());
	CHECK(canopen_subscribe(device, ~0U) == -EINVAL);
	CHECK(canopen_last_key() == -ENOENT && !canopen_last_abort_code());
}

/* The node refuses the statusword once the dictionary has none. */
static void refused_write(void)
{
	struct canopen_dictionary *bare;

	CHECK(!canopen_dictionary_read(getenv("BARE_EDS"), 0, NULL, NULL, &bare));
	/* Claims would keep the dictionary from being replaced. */
	CHECK(!canopen_claim(device, MODE, 0, 0) && !canopen_claim(device, EVENT_SOURCE, 0, 0));
	CHECK(!canopen_link_down(link_name) && !canopen_link_load(link_name, bare));
	canopen_dictionary_free(bare);
	CHECK(canopen_drive_step(drive, 0) == -ENOENT);
	CHECK(canopen_io_step(io, 0) <= 0 && canopen_subscribe(device, ~0U) == -EINVAL);
	CHECK(canopen_drive_step(drive, 0) == -ENOENT);
	CHECK(canopen_last_key() == STATUSWORD && canopen_last_abort_code() == 0x06020000);
	CHECK(!strcmp(canopen_last_error(), "6041:00: no such object"));
}

static void lost_node(void)
{
	turn();
	switch_all_on();
	turn();
	CHECK(board.power && board.output);
	CHECK(!canopen_link_delete(link_name));
	CHECK(canopen_io_run(io, SOON) == -ENODEV);
	CHECK(!board.power && !board.output);
}

static const struct {
	const char *name;
	void (*run)(void);
} cases[] = {
	{ "filter", filter },
	{ "events", events },
	{ "errors", errors },
	{ "holdings", holdings },
	{ "failure-data", failure_data },
	{ "refused-write", refused_write },
	{ "lost-node", lost_node },
};

int main(int argc, char **argv)
{
	if (argc != 4)
		errx(2, "usage: profiles LINK CASE drive|io");
	link_name = argv[1];
	device = canopen_open(link_name, 0);
	master = canopen_open(link_name, 0);
	CHECK(device && master);
	if (!strcmp(argv[3], "drive"))
		make_drive();
	make_io();
	if (!drive)
		make_drive();

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		if (!strcmp(argv[2], cases[i].name)) {
			cases[i].run();
			return 0;
		}
	}
	errx(2, "no case '%s'", argv[2]);
}
