// SPDX-License-Identifier: GPL-2.0
/* Runs canopen doctor on a made-up /sys and /proc. Its arguments stand in for netlink. */
#include <stdlib.h>
#include <string.h>

#include "../../../userspace/cli/doctor/doctor.h"

const char *const cli_program = "doctor-rig";

int main(int argc, char **argv)
{
	struct patient patient = { .ifindex = 7 };

	if (argc != 7)
		return cli_fail("usage: ROOT LINK CAN QDISC RESTART_MS up,controller,slcan,json");
	patient.root = argv[1];
	patient.link = argv[2];
	patient.can = argv[3];
	patient.qdisc = argv[4];
	patient.restart_ms = atoi(argv[5]);
	patient.can_is_up = strstr(argv[6], "up");
	patient.is_controller = strstr(argv[6], "controller");
	patient.is_slcan = strstr(argv[6], "slcan");
	return doctor_examine(&patient, strstr(argv[6], "json"));
}
