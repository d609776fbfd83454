#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Prints the dictionary of the esd-ao4 model.
set -eu
# shellcheck source=userspace/sim/models/esd-common/esd.sh
. "$(dirname "$0")/../esd-common/esd.sh"

{
	esd_communication 0x00080191 CAN-CBM-AO4 '0x64110110 0x64110210 0x64110310 0x64110410' ''
	compact "$(code_index 640)" 4 'Code 640 present level' $I16 rww 0
	esd_codes 0x40 0xA004
	compact 6411 4 'Write analogue output' $I16 rww 0 1
	compact 6443 4 'Fault mode' $U16 rw 0 0 0 2
	compact 6444 4 'Fault and power-on value' $I16 rw 0
} | esd_describe esd-ao4 CAN-CBM-AO4
