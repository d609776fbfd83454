#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Prints the dictionary of the io model: 32 digital and 12 analogue channels each way.
set -eu
# shellcheck source=userspace/sim/core/eds.sh
. "$(dirname "$0")/../../core/eds.sh"

ANALOGUE=12

# analogue NAME ACCESS INDEX_WITHOUT_ITS_LAST_DIGIT
analogue() {
	compact "${3}0" $ANALOGUE "$1 8-bit" $I8 "$2" 0 1
	compact "${3}1" $ANALOGUE "$1 16-bit" $I16 "$2" 0 1
	compact "${3}2" $ANALOGUE "$1 32-bit" $I32 "$2" 0 1
	compact "${3}3" $ANALOGUE "$1 real" $REAL "$2" 0 1
}

# four INDEX FIRST_SUBINDEX BITS
four() {
	for step in 0 1 2 3; do
		printf '0x%s%02X%02X ' "$1" $(($2 + step)) "$3"
	done
}

# default_mapping PDO_FROM_0 DIGITAL_INDEX ANALOGUE_INDEX
default_mapping() {
	if [ "$1" -eq 0 ]; then four "$2" 1 8; else four "$3" $((4 * $1 - 3)) 16; fi
}

communication() {
	section 1000 'Device type' $U32 ro 0x000F0191
	section 1001 'Error register' $U8 ro 0 1
	error_history 8
	section 1005 'COB-ID SYNC' $U32 rw 0x80
	section 1006 'Communication cycle period' $U32 rw 0
	section 1008 'Device name' $TEXT const 'canopen-sim io'
	section 100C 'Guard time' $U16 rw 0
	section 100D 'Life time factor' $U8 rw 0
	compact 1010 3 'Store parameters' $U32 rw 0
	compact 1011 3 'Restore default parameters' $U32 rw 0
	section 1014 'COB-ID EMCY' $U32 rw "$NODE+0x80"
	section 1015 'Inhibit time EMCY' $U16 rw 0
	compact 1016 4 'Consumer heartbeat time' $U32 rw 0
	section 1017 'Producer heartbeat time' $U16 rw 0
	record 1018 Identity 4 4
	entry 1 Vendor-ID $U32 ro 0
	entry 2 'Product code' $U32 ro 401
	entry 3 'Revision number' $U32 ro 0x00010000
	entry 4 'Serial number' $U32 ro 0
	array 1029 'Error behaviour' 3
	entry 1 'Communication error' $U8 rw 0 0 0 2
	entry 2 'Output error' $U8 rw 0 0 0 2
	entry 3 'Input error' $U8 rw 0 0 0 2
	record 1200 'SDO server' 2 2
	entry 1 'COB-ID client to server' $U32 ro "$NODE+0x600"
	entry 2 'COB-ID server to client' $U32 ro "$NODE+0x580"
}

# shellcheck disable=SC2046
pdos() {
	for n in 0 1 2 3; do
		record 140$n "RPDO $((n + 1)) communication" 3 5
		entry 1 COB-ID $U32 rw "$NODE+0x$((n + 2))00"
		entry 2 'Transmission type' $U8 rw 255
		entry 5 'Event timer' $U16 rw 0
		mapping 160$n "RPDO $((n + 1))" 8 rw $(default_mapping $n 6200 6411)

		record 180$n "TPDO $((n + 1)) communication" 4 5
		entry 1 COB-ID $U32 rw "$NODE+0x$((n + 1))80"
		entry 2 'Transmission type' $U8 rw 255
		entry 3 'Inhibit time' $U16 rw 0
		entry 5 'Event timer' $U16 rw 0
		mapping 1A0$n "TPDO $((n + 1))" 8 rw $(default_mapping $n 6000 6401)
	done
}

profile() {
	digital 'Read input' ro 0 1 6000 6020 6100 6120
	digital 'Input polarity' rw 0 0 6002 6030 6102 6122
	digital 'Input filter' rw 0 0 6003 6038 6103 6123
	section 6005 'Digital events' $BOOL rw 1
	digital 'Event on any change' rw 1 0 6006 6050 6106 6126
	digital 'Event on rising edge' rw 0 0 6007 6060 6107 6127
	digital 'Event on falling edge' rw 0 0 6008 6070 6108 6128
	digital 'Write output' rww 0 1 6200 6220 6300 6320
	digital 'Output polarity' rw 0 0 6202 6240 6302 6322
	digital 'Output error mode' rw 1 0 6206 6250 6306 6326
	digital 'Output error value' rw 0 0 6207 6260 6307 6327
	digital 'Output mask' rw 1 0 6208 6270 6308 6328

	analogue 'Read analogue input' ro 640
	analogue 'Write analogue output' rww 641
	compact 6421 $ANALOGUE 'Analogue triggers' $U8 rw 7 0 0 31
	compact 6422 1 'Analogue event source' $U32 ro 0 1
	section 6423 'Analogue events' $BOOL rw 0
	compact 6424 $ANALOGUE 'Upper limit' $I32 rw 0
	compact 6425 $ANALOGUE 'Lower limit' $I32 rw 0
	compact 6426 $ANALOGUE Delta $U32 rw 0
	compact 6427 $ANALOGUE 'Negative delta' $U32 rw 0
	compact 6428 $ANALOGUE 'Positive delta' $U32 rw 0
	compact 6443 $ANALOGUE 'Analogue error mode' $U8 rw 1 0 0 1
	compact 6444 $ANALOGUE 'Analogue error value' $I32 rw 0
}

{
	communication
	pdos
	profile
} | describe io 'A simulated CiA 401 I/O module' '10 20 50 125 250 500 800 1000' \
	'VendorName=The canopen project' VendorNumber=0 'ProductName=canopen-sim io' \
	ProductNumber=401 RevisionNumber=0x00010000 Granularity=1 NrOfRXPDO=4 NrOfTXPDO=4 \
	LSS_Supported=1
