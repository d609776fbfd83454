/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* The numbers that CiA 301, 302 and 305 assign: identifiers, communication objects, their bits. */
#ifndef _UAPI_LINUX_CANOPEN_PROTOCOL_H
#define _UAPI_LINUX_CANOPEN_PROTOCOL_H

/* The predefined CAN identifiers. Those that end in _BASE get the node-ID added. */
#define CANOPEN_ID_NMT			0x000
#define CANOPEN_ID_SYNC			0x080
#define CANOPEN_ID_EMCY_BASE		0x080
#define CANOPEN_ID_TIME			0x100
#define CANOPEN_ID_TPDO_BASE		0x180
#define CANOPEN_ID_RPDO_BASE		0x200
#define CANOPEN_ID_PDO_STRIDE		0x100	/* between the bases of PDOs 1 to 4 */
#define CANOPEN_ID_SDO_REPLY_BASE	0x580
#define CANOPEN_ID_SDO_REQUEST_BASE	0x600
#define CANOPEN_ID_HEARTBEAT_BASE	0x700
#define CANOPEN_ID_LSS_REPLY		0x7e4
#define CANOPEN_ID_LSS_REQUEST		0x7e5

/* A COB-ID is a CAN identifier and three flags. What bits 30 and 31 mean depends on the object. */
#define CANOPEN_COB_INVALID		0x80000000U
#define CANOPEN_COB_CONSUME		0x80000000U	/* TIME */
#define CANOPEN_COB_NO_RTR		0x40000000U	/* a PDO */
#define CANOPEN_COB_PRODUCE		0x40000000U	/* SYNC and TIME */
#define CANOPEN_COB_DYNAMIC		0x40000000U	/* an SDO channel */
#define CANOPEN_COB_RESERVED		0x40000000U	/* EMCY */
#define CANOPEN_COB_EXTENDED		0x20000000U	/* the identifier has 29 bits */
#define CANOPEN_COB_ID_11		0x000007ffU
#define CANOPEN_COB_ID_29		0x1fffffffU
#define CANOPEN_COB_FRAME		(CANOPEN_COB_EXTENDED | CANOPEN_COB_ID_29)

/* The areas of a dictionary. */
#define CANOPEN_INDEX_COMMUNICATION	0x1000
#define CANOPEN_INDEX_MANUFACTURER	0x2000
#define CANOPEN_INDEX_PROFILE		0x6000
#define CANOPEN_INDEX_PROFILE_LAST	0x9fff
#define CANOPEN_LOGICAL_DEVICE_STRIDE	0x800	/* the profile area holds eight logical devices */
#define CANOPEN_LOGICAL_DEVICES		8

/* Communication objects. Where there is a range of them, this is the first. */
#define CANOPEN_INDEX_DEVICE_TYPE	0x1000
#define CANOPEN_INDEX_ERROR_REGISTER	0x1001
#define CANOPEN_INDEX_MANUFACTURER_STATUS 0x1002
#define CANOPEN_INDEX_ERROR_HISTORY	0x1003
#define CANOPEN_INDEX_SYNC_COB_ID	0x1005
#define CANOPEN_INDEX_SYNC_PERIOD	0x1006
#define CANOPEN_INDEX_SYNC_WINDOW	0x1007
#define CANOPEN_INDEX_DEVICE_NAME	0x1008
#define CANOPEN_INDEX_HARDWARE_VERSION	0x1009
#define CANOPEN_INDEX_SOFTWARE_VERSION	0x100a
#define CANOPEN_INDEX_GUARD_TIME	0x100c
#define CANOPEN_INDEX_LIFE_TIME_FACTOR	0x100d
#define CANOPEN_INDEX_STORE		0x1010
#define CANOPEN_INDEX_RESTORE		0x1011
#define CANOPEN_INDEX_TIME_COB_ID	0x1012
#define CANOPEN_INDEX_TIME_STAMP	0x1013	/* in microseconds */
#define CANOPEN_INDEX_EMCY_COB_ID	0x1014
#define CANOPEN_INDEX_EMCY_INHIBIT	0x1015
#define CANOPEN_INDEX_HEARTBEAT_CONSUMER 0x1016
#define CANOPEN_INDEX_HEARTBEAT		0x1017
#define CANOPEN_INDEX_IDENTITY		0x1018
#define CANOPEN_INDEX_SYNC_OVERFLOW	0x1019
#define CANOPEN_INDEX_CONFIGURATION	0x1020	/* when the node was last configured */
#define CANOPEN_INDEX_EMCY_CONSUMER	0x1028
#define CANOPEN_INDEX_ERROR_BEHAVIOUR	0x1029
#define CANOPEN_INDEX_SDO_SERVER	0x1200
#define CANOPEN_INDEX_SDO_CLIENT	0x1280
#define CANOPEN_INDEX_RPDO		0x1400
#define CANOPEN_INDEX_RPDO_MAPPING	0x1600
#define CANOPEN_INDEX_TPDO		0x1800
#define CANOPEN_INDEX_TPDO_MAPPING	0x1a00
#define CANOPEN_INDEX_PROGRAM_DATA	0x1f50
#define CANOPEN_INDEX_PROGRAM_CONTROL	0x1f51
#define CANOPEN_INDEX_PROGRAM_IDENTITY	0x1f56
#define CANOPEN_INDEX_PROGRAM_STATUS	0x1f57
#define CANOPEN_INDEX_STARTUP		0x1f80
#define CANOPEN_INDEX_SCANNER		0x1fa0
#define CANOPEN_INDEX_DISPATCHER	0x1fd0

/* What a master writes to 1010h and to 1011h: "save" and "load" in ASCII. */
#define CANOPEN_SIGNATURE_SAVE		0x65766173
#define CANOPEN_SIGNATURE_LOAD		0x64616f6c

/* The sub-indices of those two objects. All that follow mean the manufacturer's objects. */
#define CANOPEN_SUB_STORE_ALL		1
#define CANOPEN_SUB_STORE_COMMUNICATION	2
#define CANOPEN_SUB_STORE_APPLICATION	3

/* The states that 1F51h shows, which are also the commands that lead to them. */
#define CANOPEN_PROGRAM_STOPPED		0
#define CANOPEN_PROGRAM_RUNNING		1
#define CANOPEN_PROGRAM_CLEARED		3

/* 1F57h has this bit, and above it an error of seven bits. */
#define CANOPEN_PROGRAM_BUSY		0x01
#define CANOPEN_PROGRAM_ERROR_SHIFT	1

#define CANOPEN_SYNC_COUNTER_MAX	240

/* The sub-indices of a PDO's communication parameter. */
#define CANOPEN_SUB_PDO_COB_ID		1
#define CANOPEN_SUB_PDO_TYPE		2
#define CANOPEN_SUB_PDO_INHIBIT_TIME	3
#define CANOPEN_SUB_PDO_EVENT_TIMER	5
#define CANOPEN_SUB_PDO_SYNC_START	6

/* Transmission types. From 1 to CANOPEN_PDO_SYNC_MAX, a PDO goes with every n-th SYNC. */
#define CANOPEN_PDO_ACYCLIC		0
#define CANOPEN_PDO_SYNC_MAX		240
#define CANOPEN_PDO_RTR_SYNC		252
#define CANOPEN_PDO_RTR			253
#define CANOPEN_PDO_EVENT		254
#define CANOPEN_PDO_EVENT_PROFILE	255

#define CANOPEN_MAPPING_OFFSET		0x200	/* from a PDO's parameter to its mapping */
#define CANOPEN_MAPPING_MAX		64	/* entries in one PDO */

/* The mapping counts that make a PDO an MPDO, addressed by its source or by its destination. */
#define CANOPEN_MPDO_SAM		0xfe
#define CANOPEN_MPDO_DAM		0xff

#endif
