/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* Limits, types and codes that the device and netlink interfaces share. */
#ifndef _UAPI_LINUX_CANOPEN_TYPES_H
#define _UAPI_LINUX_CANOPEN_TYPES_H

#include <linux/canopen_protocol.h>
#include <linux/types.h>

#define CANOPEN_NODE_ID_MAX		127
#define CANOPEN_NODE_ID_NONE		255	/* unconfigured: waits for LSS */
#define CANOPEN_PDOS_MAX		512	/* in each direction */
#define CANOPEN_SDO_SERVERS_MAX		128
#define CANOPEN_ENTRIES_MAX		131072
#define CANOPEN_NAME_MAX		255	/* bytes, without the NUL */
#define CANOPEN_VALUE_MAX		0x1000000	/* one value: 16 MiB */
#define CANOPEN_VALUES_MAX		0x4000000	/* all of a node's values: 64 MiB */
#define CANOPEN_NOTES_MAX		8192	/* an entry's notes for tools, without the NUL */
#define CANOPEN_ALL_NOTES_MAX		0x400000	/* those of all entries: 4 MiB */

/**
 * enum canopen_feature - what a module can do beyond release 1.0, which reports no feature
 * @CANOPEN_FEATURE_FAILURE_ENTRY: &struct canopen_failure gives the refused entry as numbers
 * @CANOPEN_FEATURE_NOTES: entries keep notes for tools: see &struct canopen_notes_piece
 * @CANOPEN_FEATURE_STORE_REQUESTS: a save holds the values of its moment, entries can be marked to
 *	be stored or never to be, and applications can have single entries stored
 * @CANOPEN_FEATURE_FAIL_SAFE: the link setting "application", and %CANOPEN_ENTRY_NEEDS_CLAIM
 * @CANOPEN_FEATURE_STREAMS: claims that stream downloads, keep values and require themselves
 *
 * A feature keeps its bit for good. Ignore bits that you do not know.
 */
enum canopen_feature {
	CANOPEN_FEATURE_FAILURE_ENTRY	= 0x01,
	CANOPEN_FEATURE_NOTES		= 0x02,
	CANOPEN_FEATURE_STORE_REQUESTS	= 0x04,
	CANOPEN_FEATURE_FAIL_SAFE	= 0x08,
	CANOPEN_FEATURE_STREAMS		= 0x10,
};

/* Data types, numbered as in CiA 301. */
enum canopen_type {
	CANOPEN_TYPE_BOOLEAN		= 0x01,
	CANOPEN_TYPE_INTEGER8		= 0x02,
	CANOPEN_TYPE_INTEGER16		= 0x03,
	CANOPEN_TYPE_INTEGER32		= 0x04,
	CANOPEN_TYPE_UNSIGNED8		= 0x05,
	CANOPEN_TYPE_UNSIGNED16		= 0x06,
	CANOPEN_TYPE_UNSIGNED32		= 0x07,
	CANOPEN_TYPE_REAL32		= 0x08,
	CANOPEN_TYPE_VISIBLE_STRING	= 0x09,
	CANOPEN_TYPE_OCTET_STRING	= 0x0a,
	CANOPEN_TYPE_UNICODE_STRING	= 0x0b,
	CANOPEN_TYPE_TIME_OF_DAY	= 0x0c,
	CANOPEN_TYPE_TIME_DIFFERENCE	= 0x0d,
	CANOPEN_TYPE_DOMAIN		= 0x0f,
	CANOPEN_TYPE_INTEGER24		= 0x10,
	CANOPEN_TYPE_REAL64		= 0x11,
	CANOPEN_TYPE_INTEGER40		= 0x12,
	CANOPEN_TYPE_INTEGER48		= 0x13,
	CANOPEN_TYPE_INTEGER56		= 0x14,
	CANOPEN_TYPE_INTEGER64		= 0x15,
	CANOPEN_TYPE_UNSIGNED24		= 0x16,
	CANOPEN_TYPE_UNSIGNED40		= 0x18,
	CANOPEN_TYPE_UNSIGNED48		= 0x19,
	CANOPEN_TYPE_UNSIGNED56		= 0x1a,
	CANOPEN_TYPE_UNSIGNED64		= 0x1b,
};

/* Object codes, numbered as in CiA 301. */
enum canopen_object_code {
	CANOPEN_OBJECT_DOMAIN		= 2,
	CANOPEN_OBJECT_DEFTYPE		= 5,
	CANOPEN_OBJECT_DEFSTRUCT	= 6,
	CANOPEN_OBJECT_VAR		= 7,
	CANOPEN_OBJECT_ARRAY		= 8,
	CANOPEN_OBJECT_RECORD		= 9,
};

/**
 * enum canopen_entry_flags - what the bus may do with an entry, and how to read its numbers
 * @CANOPEN_ENTRY_READ: an SDO client may upload it
 * @CANOPEN_ENTRY_WRITE: an SDO client may download it
 * @CANOPEN_ENTRY_CONST: declared constant; excludes @CANOPEN_ENTRY_WRITE
 * @CANOPEN_ENTRY_RPDO: an RPDO may map it
 * @CANOPEN_ENTRY_TPDO: a TPDO may map it
 * @CANOPEN_ENTRY_LOW_LIMIT: it has a low limit
 * @CANOPEN_ENTRY_HIGH_LIMIT: it has a high limit
 * @CANOPEN_ENTRY_DEFAULT_NODE_ID: the node-ID is added to the default
 * @CANOPEN_ENTRY_LOW_NODE_ID: the node-ID is added to the low limit
 * @CANOPEN_ENTRY_HIGH_NODE_ID: the node-ID is added to the high limit
 * @CANOPEN_ENTRY_PROCESS_INPUT: declared "rwr"; kept for tools, without effect
 * @CANOPEN_ENTRY_PROCESS_OUTPUT: declared "rww"; kept for tools, without effect
 * @CANOPEN_ENTRY_STORE: a save stores it, even if it is read-only or an RPDO maps it. It excludes
 *	@CANOPEN_ENTRY_NO_STORE and @CANOPEN_ENTRY_CONST.
 * @CANOPEN_ENTRY_NO_STORE: it is never stored
 * @CANOPEN_ENTRY_NEEDS_CLAIM: a download is refused unless downloads are claimed, and an upload
 *	unless the entry has some claim
 */
enum canopen_entry_flags {
	CANOPEN_ENTRY_READ		= 0x001,
	CANOPEN_ENTRY_WRITE		= 0x002,
	CANOPEN_ENTRY_CONST		= 0x004,
	CANOPEN_ENTRY_RPDO		= 0x008,
	CANOPEN_ENTRY_TPDO		= 0x010,
	CANOPEN_ENTRY_LOW_LIMIT		= 0x020,
	CANOPEN_ENTRY_HIGH_LIMIT	= 0x040,
	CANOPEN_ENTRY_DEFAULT_NODE_ID	= 0x080,
	CANOPEN_ENTRY_LOW_NODE_ID	= 0x100,
	CANOPEN_ENTRY_HIGH_NODE_ID	= 0x200,
	CANOPEN_ENTRY_PROCESS_INPUT	= 0x400,
	CANOPEN_ENTRY_PROCESS_OUTPUT	= 0x800,
	CANOPEN_ENTRY_STORE		= 0x1000,
	CANOPEN_ENTRY_NO_STORE		= 0x2000,
	CANOPEN_ENTRY_NEEDS_CLAIM	= 0x4000,
};

/* NMT states, numbered as in a heartbeat. A node whose link is down is initialising. */
enum canopen_state {
	CANOPEN_STATE_INITIALISING	= 0x00,
	CANOPEN_STATE_STOPPED		= 0x04,
	CANOPEN_STATE_OPERATIONAL	= 0x05,
	CANOPEN_STATE_PRE_OPERATIONAL	= 0x7f,
};

/* NMT commands, numbered as on the bus. */
enum canopen_nmt_command {
	CANOPEN_NMT_START		= 0x01,
	CANOPEN_NMT_STOP		= 0x02,
	CANOPEN_NMT_PRE_OPERATIONAL	= 0x80,
	CANOPEN_NMT_RESET_NODE		= 0x81,
	CANOPEN_NMT_RESET_COMMUNICATION	= 0x82,
};

/* The state of the CAN interface under the node. */
enum canopen_bus_state {
	CANOPEN_BUS_ACTIVE,
	CANOPEN_BUS_WARNING,
	CANOPEN_BUS_PASSIVE,
	CANOPEN_BUS_OFF,
	CANOPEN_BUS_DOWN,
};

/* The application's watchdog. A tripped one stays so until it is armed again. */
enum canopen_watchdog_state {
	CANOPEN_WATCHDOG_OFF,
	CANOPEN_WATCHDOG_ARMED,
	CANOPEN_WATCHDOG_TRIPPED,
};

/* Indicator patterns of CiA 303-3. */
enum canopen_led {
	CANOPEN_LED_OFF,
	CANOPEN_LED_ON,
	CANOPEN_LED_FLICKERING,
	CANOPEN_LED_BLINKING,
	CANOPEN_LED_SINGLE_FLASH,
	CANOPEN_LED_DOUBLE_FLASH,
	CANOPEN_LED_TRIPLE_FLASH,
	CANOPEN_LED_QUADRUPLE_FLASH,
};

/* Bits of the error register, 1001h. */
#define CANOPEN_ERROR_GENERIC		0x01
#define CANOPEN_ERROR_CURRENT		0x02
#define CANOPEN_ERROR_VOLTAGE		0x04
#define CANOPEN_ERROR_TEMPERATURE	0x08
#define CANOPEN_ERROR_COMMUNICATION	0x10
#define CANOPEN_ERROR_PROFILE		0x20
#define CANOPEN_ERROR_MANUFACTURER	0x80

/* EMCY codes for an error that has no closer one. */
#define CANOPEN_EMCY_GENERIC		0x1000
#define CANOPEN_EMCY_COMMUNICATION	0x8100

/* EMCY codes that the node raises by itself. */
#define CANOPEN_EMCY_APPLICATION	0x6100	/* the watchdog tripped */
#define CANOPEN_EMCY_SYNC_TIMEOUT	0x8100
#define CANOPEN_EMCY_OVERRUN		0x8110
#define CANOPEN_EMCY_PASSIVE		0x8120
#define CANOPEN_EMCY_HEARTBEAT		0x8130	/* heartbeat or life guarding */
#define CANOPEN_EMCY_BUS_OFF		0x8140
#define CANOPEN_EMCY_RPDO_VALUE		0x8200	/* a value outside its limits */
#define CANOPEN_EMCY_RPDO_SHORT		0x8210
#define CANOPEN_EMCY_RPDO_LONG		0x8220
#define CANOPEN_EMCY_MPDO_TARGET	0x8230
#define CANOPEN_EMCY_SYNC_LENGTH	0x8240
#define CANOPEN_EMCY_RPDO_TIMEOUT	0x8250

/* SDO abort codes. */
#define CANOPEN_ABORT_TOGGLE		0x05030000
#define CANOPEN_ABORT_TIMEOUT		0x05040000
#define CANOPEN_ABORT_COMMAND		0x05040001
#define CANOPEN_ABORT_BLOCK_SIZE	0x05040002
#define CANOPEN_ABORT_SEQUENCE		0x05040003
#define CANOPEN_ABORT_CRC		0x05040004
#define CANOPEN_ABORT_NO_MEMORY		0x05040005
#define CANOPEN_ABORT_ACCESS		0x06010000
#define CANOPEN_ABORT_WRITE_ONLY	0x06010001
#define CANOPEN_ABORT_READ_ONLY		0x06010002
#define CANOPEN_ABORT_NO_OBJECT		0x06020000
#define CANOPEN_ABORT_NOT_MAPPABLE	0x06040041
#define CANOPEN_ABORT_PDO_LENGTH	0x06040042
#define CANOPEN_ABORT_INCOMPATIBLE	0x06040043
#define CANOPEN_ABORT_HARDWARE		0x06060000
#define CANOPEN_ABORT_TOO_LONG		0x06070012
#define CANOPEN_ABORT_TOO_SHORT		0x06070013
#define CANOPEN_ABORT_NO_SUBINDEX	0x06090011
#define CANOPEN_ABORT_VALUE		0x06090030
#define CANOPEN_ABORT_TOO_HIGH		0x06090031
#define CANOPEN_ABORT_TOO_LOW		0x06090032
#define CANOPEN_ABORT_GENERAL		0x08000000
#define CANOPEN_ABORT_APPLICATION	0x08000020
#define CANOPEN_ABORT_LOCAL_CONTROL	0x08000021
#define CANOPEN_ABORT_STATE		0x08000022
#define CANOPEN_ABORT_NO_DATA		0x08000024

#endif
