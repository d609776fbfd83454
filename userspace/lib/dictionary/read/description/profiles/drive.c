// SPDX-License-Identifier: LGPL-2.1-or-later
/* The options of "drive", a CiA 402 drive. drive.yaml has its objects. */
#include <canopen/drive.h>

#include "dictionary/read/description/description.h"

#define SERVO_DRIVE	0x00020192
#define ALL_MODES	0x03ef

BUILT_IN(canopen_drive_yaml, "profiles/drive.yaml");

/* Each has its bit in 6502h. */
static const struct word modes[] = {
	{ "profile-position", 0 },
	{ "velocity", 1 },
	{ "profile-velocity", 2 },
	{ "profile-torque", 3 },
	{ "homing", 5 },
	{ "interpolated-position", 6 },
	{ "cyclic-position", 7 },
	{ "cyclic-velocity", 8 },
	{ "cyclic-torque", 9 },
	{}
};

static const struct word units[] = {
	{ "feed", 0 }, { "factors", 1 }, { "codes", 2 }, {}
};

static const struct option options[] = {
	{ .name = "axes", OPTION_NUMBER, 1, .min = 1, .max = LOGICAL_DEVICES_MAX },
	{ .name = "modes", OPTION_SET, ALL_MODES, .words = modes },
	{ .name = "brake", OPTION_SWITCH },
	{ .name = "absolute", OPTION_SWITCH },
	{ .name = "probes", OPTION_NUMBER, .max = CANOPEN_DRIVE_PROBES },
	{ .name = "units", OPTION_CHOICE, .words = units },
	{}
};

static void derive(struct description *d, struct scope *scope)
{
	canopen_fact_set(d, scope, "device-type", SERVO_DRIVE);
	canopen_fact_set(d, scope, "second-probe", canopen_fact_number(scope, "probes") > 1);
}

/* These records are among the manufacturer's objects, so they do not move with the axis's own. */
static void derive_device(struct description *d, struct scope *scope)
{
	unsigned int first = CANOPEN_DRIVE_RECORDS + scope->device;

	canopen_fact_set(d, scope, "timing-record", first + CANOPEN_DRIVE_TIMING_RECORD);
	canopen_fact_set(d, scope, "home-record", first + CANOPEN_DRIVE_HOME_RECORD);
}

const struct described_profile canopen_described_drive = {
	.name = "drive",
	.noun = "Axis",
	.count = "axes",
	.options = options,
	.derive = derive,
	.derive_device = derive_device,
	.text = canopen_drive_yaml,
};
