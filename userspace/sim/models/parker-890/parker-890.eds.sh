#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Prints the dictionary of the parker-890 model. Each of its 512 registers is a record of eight
# data types, for which an EDS has no short form.
set -eu
# shellcheck source=userspace/sim/core/eds.sh
. "$(dirname "$0")/../../core/eds.sh"

REGISTERS=256

communication() {
	section 1000 'Device type' $U32 const 0x00010192
	section 1001 'Error register' $U8 ro 0 1
	object 1004 'Number of PDOs' 0x9 2
	entry 0 All $U32 ro 0x00040004
	entry 1 Synchronous $U32 ro 0x00040004
	entry 2 Asynchronous $U32 ro 0x00040004
	section 1005 'COB-ID SYNC' $U32 rw 0x80
	section 1006 'Communication cycle period' $U32 rw 0
	section 1008 'Device name' $TEXT const 'SSD Drives 890'
	section 1009 'Hardware version' $TEXT const 1.0
	section 100A 'Software version' $TEXT const 1.7
	section 100C 'Guard time' $U16 rw 0
	section 100D 'Life time factor' $U8 rw 0
	section 100F 'Number of SDOs' $U32 ro 4
	array 1010 'Store parameters' 1
	entry 1 'Save all' $U32 rw 0
	section 1014 'COB-ID EMCY' $U32 rw "$NODE+0x80"
	section 1015 'Inhibit time EMCY' $U16 rw 0
	array 1016 'Consumer heartbeat time' 1
	entry 1 'Consumer 1' $U32 rw 0
	section 1017 'Producer heartbeat time' $U16 rw 0
	record 1018 Identity 4 4
	entry 1 Vendor-ID $U32 ro 0x98
	entry 2 'Product code' $U32 ro 0x890
	entry 3 'Revision number' $U32 ro 0
	entry 4 'Serial number' $U32 ro 0

	record 1200 'SDO server 1' 2 2
	entry 1 'COB-ID client to server' $U32 ro "$NODE+0x600"
	entry 2 'COB-ID server to client' $U32 ro "$NODE+0x580"
	for n in 1 2 3; do
		record 120$n "SDO server $((n + 1))" 3 3
		entry 1 'COB-ID client to server' $U32 rw 0x80000000
		entry 2 'COB-ID server to client' $U32 rw 0x80000000
		entry 3 'Node-ID of the client' $U8 rw 0
	done
}

pdos() {
	for n in 0 1 2 3; do
		record 140$n "RPDO $((n + 1)) communication" 3 5
		entry 1 COB-ID $U32 rw "$NODE+0x$((n + 2))00"
		entry 2 'Transmission type' $U8 rw 254
		entry 5 'Event timer' $U16 rw 0
	done
	for n in 0 1 2 3; do
		mapping 160$n "RPDO $((n + 1))" 4 rw
	done
	for n in 0 1 2 3; do
		record 180$n "TPDO $((n + 1)) communication" 4 5
		entry 1 COB-ID $U32 rw "$NODE+0x$((n + 1))80"
		entry 2 'Transmission type' $U8 rw 253
		entry 3 'Inhibit time' $U16 rw 0
		entry 5 'Event timer' $U16 rw 0
	done
	for n in 0 1 2 3; do
		mapping 1A0$n "TPDO $((n + 1))" 4 rw
	done
	for n in 1 2 3 4; do
		array 201$((n + 3)) "TPDO $n transmit mask" 2
		entry 1 Low $U32 rw 0xFFFFFFFF
		entry 2 High $U32 rw 0xFFFFFFFF
	done
}

# The drive's parameter B.P lies at index 3000h + B, sub-index P.
parameters() {
	for n in 1 2; do
		record 300$n "Analog input $n" 2 6
		entry 3 Type $U8 rw 0 1
		entry 6 Value $I16 rw 0 1
	done
	record 3003 'Analog input 3' 2 4
	entry 3 Type $U8 rw 0 1
	entry 4 'Break enable' $U8 rw 0 1 0 1
	record 3015 Fluxing 6 15
	entry 10 'User frequency 1' $U32 rw 0x41200000 1
	entry 11 'User voltage 1' $U32 rw 0x41200000 1
	entry 12 'User frequency 2' $U32 rw 0x41A00000 1
	entry 13 'User voltage 2' $U32 rw 0x41A00000 1
	entry 14 'User frequency 3' $U32 rw 0x41F00000 1
	entry 15 'User voltage 3' $U32 rw 0x41F00000 1
	record 305E 'Local control' 1 6
	entry 6 'Remote ref' $U8 ro 1 1
	record 305F 'Comms control' 8 9
	entry 1 'Remote comms sel' $U8 rw 1 1 0 1
	entry 2 'Remote seq modes' $U8 rw 0 1
	entry 3 'Remote ref modes' $U8 rw 0 1
	entry 5 'Comms command' $U16 rw 0 1
	entry 6 'Comms seq' $U8 ro 1 1
	entry 7 'Comms ref' $U8 ro 1 1
	entry 8 'Comms status' $U16 ro 0 1
	entry 9 'Comms command of edition 2' $U16 rw 0 1
}

# registers FIRST_INDEX NAME ACCESS
registers() {
	number=0
	for register in $(seq $((0x$1)) $((0x$1 + REGISTERS - 1)) | xargs printf '%X\n'); do
		number=$((number + 1))
		record "$register" "$2 $number" 8 8
		entry 1 Boolean $U8 "$3" 0 1
		entry 2 Integer8 $I8 "$3" 0 1
		entry 3 Integer16 $I16 "$3" 0 1
		entry 4 Integer32 $I32 "$3" 0 1
		entry 5 Unsigned8 $U8 "$3" 0 1
		entry 6 Unsigned16 $U16 "$3" 0 1
		entry 7 Unsigned32 $U32 "$3" 0 1
		entry 8 Real32 $REAL "$3" 0 1
	done
}

{
	communication
	pdos
	parameters
	registers 3801 Output ro
	registers 3C01 Input rw
} | describe parker-890 'A model of the Parker 890 with 8903/CB, not endorsed by its vendor' \
	'125 250 500 1000' 'VendorName=SSD Drives' VendorNumber=0x98 'ProductName=SSD Drives 890' \
	ProductNumber=0x890 RevisionNumber=0 Granularity=8 NrOfRXPDO=4 NrOfTXPDO=4 LSS_Supported=1
