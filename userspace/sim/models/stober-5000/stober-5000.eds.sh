#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Prints the dictionary of the stober-5000 model.
set -eu
# shellcheck source=userspace/sim/core/eds.sh
. "$(dirname "$0")/../../core/eds.sh"

DEVICE='MDS 5015' HARDWARE='MDS 5/123/3802' SOFTWARE='V 5.6-H' SERIAL=8000000
RPDO1='0x20B40008 0x26E60010 0x24E60010'	# A180, D230, C230
TPDO1='0x28300008 0x28520008 0x28080010'	# E48, E82, E08

# locate GROUP NUMBER: each group from A has 200h indices
locate() {
	printf %04X $((0x2000 + ($(printf %d "'$1") - 65) * 0x200 + $2))
}

# parameter GROUP NUMBER NAME TYPE ACCESS DEFAULT...
parameter() {
	at=$(locate "$1" "$2") name=$(printf '%s%02d %s' "$1" "$2" "$3")
	shift 3
	section "$at" "$name" "$@"
}

# elements NUMBER NAME COUNT: a parameter of group A, whose elements count from sub-index 0
elements() {
	object "$(locate A "$1")" "$(printf 'A%02d %s' "$1" "$2")" 0x9 $(($3 - 1))
}

# axis_parameter PLACE GROUP NUMBER NAME TYPE ACCESS DEFAULT...: stober-5000.c has the same list
axis_parameter() {
	place=$1
	shift
	parameter "$@"
	shift 3
	compact "5F0$place" 4 "$name of each axis" "$@"
}

# The next four give the entries of a communication object from its first sub-index on. Group A
# has them again from sub-index 0.

# sdo_entries FIRST CHANNEL_FROM_0
sdo_entries() {
	entry "$1" 'COB-ID client to server' $U32 rw "$NODE+$(printf 0x%X $((0x80000600 + 0x20 * $2)))"
	entry $(($1 + 1)) 'COB-ID server to client' $U32 rw \
		"$NODE+$(printf 0x%X $((0x80000580 + 0x20 * $2)))"
	entry $(($1 + 2)) 'Node-ID of the client' $U32 rw 0
}

# pdo_entries FIRST FUNCTION_CODE
pdo_entries() {
	entry "$1" COB-ID $U32 rw "$NODE+$2"
	entry $(($1 + 1)) 'Transmission type' $U8 rw 254
}

# tpdo_entries FIRST CHANNEL_FROM_0 SUBINDEX_OF_THE_EVENT_TIMER
tpdo_entries() {
	pdo_entries "$1" "0x$(($2 + 1))80"
	entry $(($1 + 2)) 'Inhibit time' $U16 rw 0
	entry "$3" 'Event timer' $U16 rw 0
}

# mapping_elements NUMBER NAME [ENTRY...]
mapping_elements() {
	elements "$1" "$2 mapping" 6
	shift 2
	for slot in 1 2 3 4 5 6; do
		entry $((slot - 1)) "Object $slot" $U32 rw "${1-0}"
		[ $# -eq 0 ] || shift
	done
}

communication() {
	section 1000 'Device type' $U32 ro 0x00020192
	section 1001 'Error register' $U8 ro 0
	section 1002 'Device state' $U32 ro 2
	section 1005 'COB-ID SYNC' $U32 rw 0x80
	section 1006 'Communication cycle period' $U32 rw 0 0 0 32000000
	section 1008 'Device name' $TEXT ro "$DEVICE"
	section 1009 'Hardware version' $TEXT ro "$HARDWARE"
	section 100A 'Software version' $TEXT ro "$SOFTWARE"
	section 100B Node-ID $U32 ro "$NODE+0"
	section 100C 'Guard time' $U16 rw 0
	section 100D 'Life time factor' $U8 rw 0
	array 1010 'Store parameters' 1
	entry 1 'Save all' $U32 rw 1
	section 1014 'COB-ID EMCY' $U32 rw "$NODE+0x80"
	section 1015 'Inhibit time EMCY' $U32 rw 0
	section 1017 'Producer heartbeat time' $U16 rw 0
	record 1018 Identity 4 4
	entry 1 Vendor-ID $U32 ro 0xB9
	entry 2 'Product code' $U32 ro 15
	entry 3 'Revision number' $U32 ro 0
	entry 4 'Serial number' $U32 ro $SERIAL
	array 1020 'Verify configuration' 2
	entry 1 Date $U32 rw 0
	entry 2 Time $U32 rw 0
}

# shellcheck disable=SC2086
channels() {
	record 1200 'SDO server 1' 2 2
	entry 1 'COB-ID client to server' $U32 ro "$NODE+0x600"
	entry 2 'COB-ID server to client' $U32 ro "$NODE+0x580"
	for n in 1 2 3; do
		record 120$n "SDO server $((n + 1))" 3 3
		sdo_entries 1 $n
		elements $((217 + n)) "SDO server $((n + 1))" 3
		sdo_entries 0 $n
	done

	received=$RPDO1 sent=$TPDO1
	for n in 0 1 2 3; do
		rpdo="RPDO $((n + 1))" tpdo="TPDO $((n + 1))"
		record 140$n "$rpdo communication" 2 2
		pdo_entries 1 0x$((n + 2))00
		elements $((221 + n)) "$rpdo communication" 2
		pdo_entries 0 0x$((n + 2))00
		mapping 160$n "$rpdo" 6 ro $received
		mapping_elements $((225 + n)) "$rpdo" $received
		parameter A $((237 + n)) "$rpdo length" $U8 ro 0

		record 180$n "$tpdo communication" 4 5
		tpdo_entries 1 $n 5
		elements $((229 + n)) "$tpdo communication" 4
		tpdo_entries 0 $n 3
		mapping 1A0$n "$tpdo" 6 ro $sent
		mapping_elements $((233 + n)) "$tpdo" $sent
		parameter A $((241 + n)) "$tpdo length" $U8 ro 0
		received='' sent=''
	done
}

parameters() {
	elements 0 'Save values' 3
	entry 0 Start $U8 rw 0 0 0 1
	entry 1 Progress $U8 ro 0
	entry 2 Result $U8 ro 0
	elements 11 'Axis to edit' 4
	for n in 0 1 2 3; do
		entry $n "SDO channel $((n + 1))" $U8 rw $n 0 0 3
	done
	parameter A 82 'Bit rate' $U8 rw 5 0 0 8
	parameter A 83 'Bus address' $U8 rw "$NODE+0" 0 0 127
	parameter A 180 'Control byte' $U8 rw 0 1
	parameter A 200 'COB-ID SYNC' $U32 rw 0x80
	parameter A 201 'Communication cycle period' $U32 rw 0 0 0 32000000
	parameter A 203 'Guard time' $U16 rw 0
	parameter A 204 'Life time factor' $U8 rw 0
	parameter A 207 'COB-ID EMCY' $U32 rw "$NODE+0x80"
	parameter A 208 'Inhibit time EMCY' $U32 rw 0
	parameter A 210 'Producer heartbeat time' $U16 rw 0
	parameter A 211 'Configuration date' $U32 rw 0
	parameter A 212 'Configuration time' $U32 rw 0

	axis_parameter 0 C 1 'Maximum speed' $I32 rw 3000 0 0 32767
	axis_parameter 1 C 230 'Torque limit' $I16 rw 16384 1
	axis_parameter 2 D 230 'Speed reference' $I16 rw 0 1
	axis_parameter 3 I 7 'Distance a revolution, numerator' $I32 rw 360
	axis_parameter 4 I 8 'Distance a revolution, denominator' $I32 rw 1
	axis_parameter 5 I 10 'Maximum positioning speed' $I32 rw 18000

	# The manual maps it into an RPDO, which needs "rw". The model refuses an SDO write.
	parameter E 8 'Motor speed' $I16 rw 0 1
	parameter E 39 'Event cause' $U8 ro 0 1
	parameter E 43 'Event cause' $U8 ro 0 1
	parameter E 48 'Device state' $U8 ro 2 1
	parameter E 50 'Device name' $TEXT ro "$DEVICE"
	parameter E 51 'Software version' $TEXT ro "$SOFTWARE"
	parameter E 52 'Serial number' $U32 ro $SERIAL
	parameter E 82 'Event type' $U8 ro 30 1
	parameter E 149 'Hardware version' $TEXT ro "$HARDWARE"
}

{
	communication
	channels
	parameters
} | describe stober-5000 \
	'Model of a STOBER 5000 inverter with the CAN 5000 option. Not made or endorsed by the vendor.' \
	'10 20 50 125 250 500 800 1000' VendorName=STOBER VendorNumber=0xB9 "ProductName=$DEVICE" \
	ProductNumber=15 RevisionNumber=0 Granularity=8 NrOfRXPDO=4 NrOfTXPDO=4 LSS_Supported=0
