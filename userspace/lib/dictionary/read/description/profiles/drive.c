// SPDX-License-Identifier: LGPL-2.1-or-later
/* The options of "drive", a CiA 402 drive. drive.yaml has its objects. */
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

static const struct option options[] = {
	{ .name = "axes", OPTION_NUMBER, 1, .min = 1, .max = LOGICAL_DEVICES_MAX },
	{ .name = "modes", OPTION_SET, ALL_MODES, .words = modes },
	{}
};

static void derive(struct description *d, struct scope *scope)
{
	canopen_fact_set(d, scope, "device-type", SERVO_DRIVE);
}

const struct described_profile canopen_described_drive = {
	.name = "drive",
	.noun = "Axis",
	.count = "axes",
	.options = options,
	.derive = derive,
	.text = canopen_drive_yaml,
};
