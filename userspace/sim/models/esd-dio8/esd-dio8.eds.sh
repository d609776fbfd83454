#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Prints the dictionary of the esd-dio8 model: one module, and room for three slaves.
set -eu
# shellcheck source=userspace/sim/models/esd-common/esd.sh
. "$(dirname "$0")/../esd-common/esd.sh"

{
	esd_communication 0x00030191 CAN-CBM-DIO8 0x62000108 0x60000108
	esd_codes 0 0xD108
	digital 'Read input' ro 0 1 6000 6020 6100 6120
	compact 6006 4 'Event on any change' $U8 rw 0xFF
	digital 'Write output' rww 0 1 6200 6220 6300 6320
	digital 'Fault mode' rw 1 0 6206 6250 6306 6326
	digital 'Fault state' rw 0 0 6207 6260 6307 6327
} | esd_describe esd-dio8 CAN-CBM-DIO8
