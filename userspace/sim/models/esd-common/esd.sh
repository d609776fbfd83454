# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The objects that the two esd models share.

# shellcheck source=userspace/sim/core/eds.sh
. "$(dirname "$0")/../../core/eds.sh"

# esd_communication DEVICE_TYPE DEVICE_NAME RPDO_ENTRIES TPDO_ENTRIES
# shellcheck disable=SC2086
esd_communication() {
	section 1000 'Device type' $U32 ro "$1"
	section 1001 'Error register' $U8 ro 0 1
	error_history 8
	object 1004 'Number of PDOs' 0x8 2
	entry 0 All $U32 ro 0x00010001
	entry 1 Synchronous $U32 ro 0x00010001
	entry 2 Asynchronous $U32 ro 0x00010001
	section 1005 'COB-ID SYNC' $U32 rw 0x80
	section 1008 'Device name' $TEXT ro "$2"
	section 1009 'Hardware version' $TEXT ro 1.00
	section 100A 'Software version' $TEXT ro 0.01
	section 100B Node-ID $U32 ro "$NODE+0"
	section 100C 'Guard time' $U16 rw 0
	section 100D 'Life time factor' $U8 rw 0
	section 100E 'Guarding identifier' $U32 rw "$NODE+0x700" 0 "$NODE+0x700" "$NODE+0x700"
	array 1010 'Store parameters' 1
	entry 1 'Save all' $U32 rw 3
	array 1011 'Restore default parameters' 1
	entry 1 'Restore all' $U32 rw 1
	# The module has no such object, but stays operational when guarding fails.
	array 1029 'Error behaviour' 1
	entry 1 'Communication error' $U8 const 1

	record 1400 'RPDO communication' 2 2
	entry 1 COB-ID $U32 rw "$NODE+0x200"
	entry 2 'Transmission type' $U8 rw 255
	mapping 1600 RPDO 8 rw $3
	record 1800 'TPDO communication' 2 2
	entry 1 COB-ID $U32 rw "$NODE+0x180"
	entry 2 'Transmission type' $U8 rw 255
	mapping 1A00 TPDO 8 rw $4
}

code_index() {
	printf %04X $((0x5FFF - $1))
}

# code NUMBER NAME TYPE ACCESS DEFAULT [MAPPABLE LOW_LIMIT HIGH_LIMIT]
code() {
	number=$1 name=$2
	shift 2
	section "$(code_index "$number")" "Code $number $name" "$@"
}

# esd_codes HARDWARE_MODEL IDENTIFICATION
esd_codes() {
	code 123 'CAN register' $U8 ro 0
	code 121 'converter value' $U16 ro 0
	code 120 'converter channel' $U8 wo 0 0 0 7
	code 103 'loops a second' $U16 ro 3000
	code 102 'slaves found' $U16 ro 0
	compact "$(code_index 101)" 4 'Code 101 internal status' $U32 ro 0
	code 99 version $TEXT ro 0.01
	code 93 identification $U16 ro "$2"
	code 55 'base of master to slaves' $U16 ro 1664
	code 54 'base of slave 3' $U16 ro 1024
	code 53 'base of slave 2' $U16 ro 960
	code 52 'base of slave 1' $U16 ro 896
	code 51 'base of the TPDO' $U16 rw 384 0 0 0x7FF
	code 50 'base of the RPDO' $U16 rw 512 0 0 0x7FF
	code 30 'RPDO monitor' $U16 rw 0 0 0 25500
	code 19 options $U8 ro 1
	code 18 'hardware model' $U8 ro "$1"
	code 17 'automatic storing' $U8 rw 1 0 0 1
	code 16 cascading $U8 rw 1 0 0 1
	code 15 'pause between events' $U8 rw 0
	code 14 'transmit cycle' $U16 rw 0 0 0 65000
	code 13 'analogue filter' $U16 rw 0
	code 12 'event mask' $U32 rw 0xFFFFFFFF
	code 11 'debounce time' $U8 rw 1
	code 10 'port directions' $U32 rw 0
	code 5 'boot-up time' $U16 rw 0
}

# esd_describe MODEL PRODUCT
esd_describe() {
	describe "$1" "Model of an esd $2. Not made or endorsed by the vendor." \
		'10 20 50 125 250 500 1000' VendorName=esd "ProductName=$2" Granularity=8 \
		NrOfRXPDO=1 NrOfTXPDO=1 LSS_Supported=0
}
