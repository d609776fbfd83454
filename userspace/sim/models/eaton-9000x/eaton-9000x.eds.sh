#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Prints the dictionary of the eaton-9000x model. The operate mode switches PDOs off later.
set -eu
# shellcheck source=userspace/sim/core/eds.sh
. "$(dirname "$0")/../../core/eds.sh"

communication() {
	section 1000 'Device type' $U32 const 0x00010192
	section 1001 'Error register' $U8 ro 0
	error_history 10
	section 1005 'COB-ID SYNC' $U32 ro 0x80000080
	section 100C 'Guard time' $U16 rw 1000
	section 100D 'Life time factor' $U8 rw 2
	record 1018 Identity 4 4
	entry 1 Vendor-ID $U32 ro 0x90
	entry 2 'Product code' $U32 ro 0x119
	entry 3 'Revision number' $U32 ro 1
	entry 4 'Serial number' $U32 ro 0
	record 1200 'SDO server' 2 2
	entry 1 'COB-ID client to server' $U32 ro "$NODE+0x600"
	entry 2 'COB-ID server to client' $U32 ro "$NODE+0x580"
}

# rpdo INDEX NUMBER FUNCTION_CODE
rpdo() {
	record "$1" "RPDO $2 communication" 2 2
	entry 1 COB-ID $U32 ro "$NODE+$3"
	entry 2 'Transmission type' $U8 ro 255
}

# tpdo INDEX NUMBER FUNCTION_CODE TYPE_ACCESS HIGHEST_SUBINDEX
tpdo() {
	record "$1" "TPDO $2 communication" "$5" "$5"
	entry 1 COB-ID $U32 ro "$NODE+$3"
	entry 2 'Transmission type' $U8 "$4" 255
	entry 3 'Inhibit time' $U16 rw 1000
	entry 4 'Compatibility entry' $U8 ro 3
	[ "$5" -lt 5 ] || entry 5 'Event timer' $U16 rw 0
}

# words INDEX NAME MAPPED_INDEX...: a fixed mapping of 16-bit objects
words() {
	object "$1" "$2 mapping" 0x9 $(($# - 2))
	shift 2
	entry 0 'Mapped objects' $U8 ro $#
	slot=0
	for word; do
		slot=$((slot + 1))
		entry $slot "Object $slot" $U32 ro "0x${word}0010"
	done
}

pdos() {
	rpdo 1400 1 0x200
	rpdo 1405 6 0x300
	rpdo 1414 21 0x400
	rpdo 1415 22 0x500
	words 1600 'RPDO 1' 6040
	words 1605 'RPDO 6' 6040 6042
	words 1614 'RPDO 21' 27D1 27D3 27D4 27D5
	words 1615 'RPDO 22' 27D6 27D7 27D8 27D9
	tpdo 1800 1 0x180 ro 4
	tpdo 1805 6 0x280 rw 5
	tpdo 1814 21 0x380 rw 5
	tpdo 1815 22 0x480 rw 5
	words 1A00 'TPDO 1' 6041
	words 1A05 'TPDO 6' 6041 6044
	words 1A14 'TPDO 21' 2836 2838 2839 283A
	words 1A15 'TPDO 22' 283B 283C 283D 283E
}

# process_data FIRST_INDEX DIRECTION ACCESS
process_data() {
	for n in 1 2 3 4 5 6; do
		section "$(printf %X $((0x$1 + n - 1)))" "Process data $2 $n" $I16 "$3" 0 1
	done
}

manufacturer() {
	section 2000 'Any parameter read ID' $U16 rw 0
	section 2001 'Any parameter read value' $U32 ro 0
	section 2002 'Any parameter write' $U32 rw 0
	section 2003 'NX current' $U16 ro 0
	section 2004 'NX torque' $U16 ro 0
	section 2063 'NX fault code' $I16 ro 0
	section 27D1 'NX control word' $I16 rw 0 1
	section 27D3 'NX speed reference' $I16 rw 0 1
	process_data 27D4 in rw
	section 2836 'NX status word' $I16 ro 0 1
	section 2838 'NX actual speed' $I16 ro 0 1
	process_data 2839 out ro
}

# ramp INDEX NAME
ramp() {
	record "$1" "vl velocity $2" 2 2
	entry 1 'Delta speed' $U32 rw 0
	entry 2 'Delta time' $U16 rw 1
}

profile() {
	section 6040 Controlword $U16 rw 0 1
	section 6041 Statusword $U16 ro 0 1
	section 6042 'vl target velocity' $I16 rw 0 1
	section 6043 'vl velocity demand' $I16 ro 0
	section 6044 'vl control effort' $I16 ro 0 1
	array 6046 'vl velocity min max amount' 2
	entry 1 Minimum $U32 rw 0
	entry 2 Maximum $U32 rw 0
	ramp 6048 acceleration
	ramp 6049 deceleration
	ramp 604A 'quick stop'
	section 604E 'vl velocity reference' $U32 rw 0
	section 6060 'Modes of operation' $I8 ro 2
	section 6061 'Modes of operation display' $I8 ro 2
}

{
	communication
	pdos
	manufacturer
	profile
} | describe eaton-9000x 'A model of the Eaton 9000X with OPTC6, not endorsed by its vendor' \
	'10 20 50 125 250 500 1000' VendorName=Eaton VendorNumber=0x90 \
	'ProductName=9000X with OPTC6' ProductNumber=0x119 RevisionNumber=1 Granularity=0 \
	NrOfRXPDO=4 NrOfTXPDO=4 LSS_Supported=0
