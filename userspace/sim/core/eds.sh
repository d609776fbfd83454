# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034
# Functions for the scripts that print a model's dictionary.

BOOL=0x0001 I8=0x0002 I16=0x0003 I32=0x0004 U8=0x0005 U16=0x0006 U32=0x0007 REAL=0x0008
TEXT=0x0009
# shellcheck disable=SC2016
NODE='$NODEID'

# keys NAME TYPE ACCESS DEFAULT [MAPPABLE [LOW_LIMIT HIGH_LIMIT]]
keys() {
	printf 'ParameterName=%s\nDataType=%s\nAccessType=%s\nDefaultValue=%s\nPDOMapping=%s\n' \
		"$1" "$2" "$3" "$4" "${5-0}"
	[ $# -lt 6 ] || printf 'LowLimit=%s\nHighLimit=%s\n' "$6" "$7"
	echo
}

# section HEADING NAME TYPE ACCESS DEFAULT...
section() {
	printf '[%s]\nObjectType=0x7\n' "$1"
	shift
	keys "$@"
}

# compact INDEX ENTRIES NAME TYPE ACCESS DEFAULT...: an array of equal entries
compact() {
	printf '[%s]\nObjectType=0x8\nCompactSubObj=%s\n' "$1" "$2"
	shift 2
	keys "$@"
}

# object INDEX NAME OBJECT_TYPE ENTRIES [HIGHEST_SUBINDEX]; entry() then adds to it
object() {
	index=$1
	printf '[%s]\nParameterName=%s\nObjectType=%s\nSubNumber=%s\n\n' "$1" "$2" "$3" $(($4 + 1))
	[ $# -lt 5 ] || entry 0 'Highest sub-index' $U8 ro "$5"
}

# array INDEX NAME ENTRIES
array() {
	object "$1" "$2" 0x8 "$3" "$3"
}

# record INDEX NAME ENTRIES HIGHEST_SUBINDEX
record() {
	object "$1" "$2" 0x9 "$3" "$4"
}

# entry SUBINDEX NAME TYPE ACCESS DEFAULT...
entry() {
	subindex=$(printf %X "$1")
	shift
	section "${index}sub$subindex" "$@"
}

# error_history ENTRIES
error_history() {
	object 1003 'Error history' 0x8 "$1"
	entry 0 'Number of errors' $U8 rw 0
	for position in $(seq "$1"); do
		entry "$position" "Error $position" $U32 ro 0
	done
}

# mapping INDEX NAME SLOTS COUNT_ACCESS [ENTRY...]
mapping() {
	slots=$3
	object "$1" "$2 mapping" 0x9 "$slots"
	entry 0 'Mapped objects' $U8 "$4" $(($# - 4))
	shift 4
	for slot in $(seq "$slots"); do
		entry "$slot" "Object $slot" $U32 rw "${1-0}"
		[ $# -eq 0 ] || shift
	done
}

# digital NAME ACCESS DEFAULT_BIT MAPPABLE INDEX_8 INDEX_1 INDEX_16 INDEX_32
# One function of CiA 401 for 32 channels, in every width.
digital() {
	compact "$5" 4 "$1 8-bit" $U8 "$2" $(($3 * 0xff)) "$4"
	compact "$6" 32 "$1 1-bit" $BOOL "$2" "$3" "$4"
	compact "$7" 2 "$1 16-bit" $U16 "$2" $(($3 * 0xffff)) "$4"
	compact "$8" 1 "$1 32-bit" $U32 "$2" $(($3 * 0xffffffff)) "$4"
}

# describe MODEL DESCRIPTION BIT_RATES KEY=VALUE...
# Puts the file's heading, with these keys of [DeviceInfo], and the lists of objects before the
# sections on standard input.
describe() {
	printf '; SPDX-License-Identifier: GPL-2.0\n[FileInfo]\n'
	printf '%s\n' "FileName=$1.eds" FileVersion=1 FileRevision=0 EDSVersion=4.0 \
		"Description=$2" CreationTime=12:00PM CreationDate=12-21-2026 \
		'CreatedBy=The canopen project' '' '[DeviceInfo]' "OrderCode=$1"
	for rate in 10 20 50 125 250 500 800 1000; do
		case " $3 " in
		*" $rate "*) echo "BaudRate_$rate=1" ;;
		*) echo "BaudRate_$rate=0" ;;
		esac
	done
	shift 3
	printf '%s\n' "$@" SimpleBootUpMaster=0 SimpleBootUpSlave=1 DynamicChannelsSupported=0 \
		GroupMessaging=0 ''
	awk '
	/^\[....\]$/ {
		list = /^.(1000|1001|1018)/ ? 0 : /^.[2-5]/ ? 2 : 1
		listed[list] = listed[list] (++count[list]) "=0x" substr($0, 2, 4) "\n"
	}
	{ lines[NR] = $0 }
	END {
		split("Mandatory Optional Manufacturer", names)
		for (list = 0; list < 3; list++)
			printf "[%sObjects]\nSupportedObjects=%d\n%s\n", names[list + 1], count[list],
				listed[list]
		for (line = 1; line < NR; line++)
			print lines[line]
	}'
}
