/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* Configuring a CANopen node: rtnetlink for the link, generic netlink for the rest. */
#ifndef _UAPI_LINUX_CANOPEN_NETLINK_H
#define _UAPI_LINUX_CANOPEN_NETLINK_H

#include <linux/canopen_types.h>

#define CANOPEN_LINK_KIND		"canopen"
#define CANOPEN_GENL_NAME		"canopen"
#define CANOPEN_GENL_VERSION		1

#define CANOPEN_CPU_ANY			(-1)
#define CANOPEN_DEVICE_INFO_MAX		8192

/**
 * DOC: Link settings
 *
 * A link of kind "canopen" names its CAN interface in IFLA_LINK. IFLA_INFO_DATA holds::
 *
 *   IFLA_CANOPEN_NODE_ID        u8   1 to 127, or 255 for none; changes only while down; 255
 *   IFLA_CANOPEN_PRIORITY       u32  SCHED_FIFO priority of the timer thread, 1 to 99; 50
 *   IFLA_CANOPEN_CPU            s32  the thread's CPU; CANOPEN_CPU_ANY
 *   IFLA_CANOPEN_TIME_INTERVAL  u32  ms between TIME frames while 1012h says produce; 1000
 *   IFLA_CANOPEN_STATE          u8   enum canopen_state; read-only
 *   IFLA_CANOPEN_TOLERANCES     u32  enum canopen_tolerance, all that are to be on; none
 *   IFLA_CANOPEN_APPLICATION    u8   enum canopen_application; optional
 *
 * IFLA_INFO_XSTATS is a nest of CANOPEN_A_COUNTER_*, each a u64.
 */
enum {
	IFLA_CANOPEN_UNSPEC,
	IFLA_CANOPEN_NODE_ID,
	IFLA_CANOPEN_PRIORITY,
	IFLA_CANOPEN_CPU,
	IFLA_CANOPEN_TIME_INTERVAL,
	IFLA_CANOPEN_STATE,
	IFLA_CANOPEN_TOLERANCES,
	IFLA_CANOPEN_APPLICATION,
	__IFLA_CANOPEN_MAX
};

#define IFLA_CANOPEN_MAX (__IFLA_CANOPEN_MAX - 1)

/**
 * enum canopen_application - whether a node may run with no application behind it
 * @CANOPEN_APPLICATION_OPTIONAL: it may
 * @CANOPEN_APPLICATION_REQUIRED: the watchdog is tripped until an application arms it, and again
 *	when that disarms it
 */
enum canopen_application {
	CANOPEN_APPLICATION_OPTIONAL,
	CANOPEN_APPLICATION_REQUIRED,
};

/**
 * enum canopen_tolerance - what a node accepts although CiA 301 refuses it
 * @CANOPEN_TOLERATE_LONG_WRITE: an expedited download that is longer than its number, if the
 *	extra bytes are zero or extend the sign
 * @CANOPEN_TOLERATE_COUNT_FIRST: mapping entries written while the count is not zero
 * @CANOPEN_TOLERATE_LIVE_MAPPING: a mapping written while its PDO is valid
 * @CANOPEN_TOLERATE_FIXED_COUNT: a mapping with a read-only count, which then follows the last
 *	entry that is not zero
 * @CANOPEN_TOLERATE_NO_BIT_LENGTH: a mapping entry of length 0, which gets its object's
 * @CANOPEN_TOLERATE_LIVE_COB_ID: an identifier changed while it is valid
 * @CANOPEN_TOLERATE_RESTRICTED_COB_ID: an identifier in a restricted range, except NMT's
 * @CANOPEN_TOLERATE_BARE_COB_ID: the default's identifier without the node-ID, which is added
 * @CANOPEN_TOLERATE_ANSWER_RPDO: each RPDO is an event for the TPDO of the same number
 * @CANOPEN_TOLERATE_SHORT_RPDO: a short RPDO, whose complete entries are applied
 * @CANOPEN_TOLERATE_LONG_RPDO: a long RPDO, which raises no EMCY
 * @CANOPEN_TOLERATE_LIVE_INHIBIT: an inhibit time written while its TPDO is valid
 * @CANOPEN_TOLERATE_QUIET_ERRORS: a heartbeat, guarding, SYNC or RPDO error gives its event and
 *	its NMT reaction, but the application decides what EMCY, 1001h and 1003h say
 *
 * A change governs later writes, frames and resets. What was accepted before stays.
 */
enum canopen_tolerance {
	CANOPEN_TOLERATE_LONG_WRITE		= 0x001,
	CANOPEN_TOLERATE_COUNT_FIRST		= 0x002,
	CANOPEN_TOLERATE_LIVE_MAPPING		= 0x004,
	CANOPEN_TOLERATE_FIXED_COUNT		= 0x008,
	CANOPEN_TOLERATE_NO_BIT_LENGTH		= 0x010,
	CANOPEN_TOLERATE_LIVE_COB_ID		= 0x020,
	CANOPEN_TOLERATE_RESTRICTED_COB_ID	= 0x040,
	CANOPEN_TOLERATE_BARE_COB_ID		= 0x080,
	CANOPEN_TOLERATE_ANSWER_RPDO		= 0x100,
	CANOPEN_TOLERATE_SHORT_RPDO		= 0x200,
	CANOPEN_TOLERATE_LONG_RPDO		= 0x400,
	CANOPEN_TOLERATE_LIVE_INHIBIT		= 0x800,
	CANOPEN_TOLERATE_QUIET_ERRORS		= 0x1000,
};

/**
 * DOC: Generic netlink
 *
 * Every request names its node in CANOPEN_A_IFINDEX (u32). The dictionary commands need
 * CAP_NET_ADMIN in the initial user namespace; anyone may ask for status and PDOs.
 *
 * CANOPEN_CMD_GET_STATUS answers with one message, of up to 64 KiB::
 *
 *   CANOPEN_A_IFINDEX, CANOPEN_A_ENTRY_COUNT                   u32
 *   CANOPEN_A_NODE_ID, CANOPEN_A_STATE, CANOPEN_A_BUS_STATE    u8
 *   CANOPEN_A_ERROR_REGISTER                                   u8
 *   CANOPEN_A_RUN_LED, CANOPEN_A_ERROR_LED                     u8, enum canopen_led
 *   CANOPEN_A_WATCHDOG                                         u8, enum canopen_watchdog_state
 *   CANOPEN_A_AGENT                                            flag: an agent is attached
 *   CANOPEN_A_FEATURES                                         u64, enum canopen_feature
 *   CANOPEN_A_COUNTERS    nest of CANOPEN_A_COUNTER_*          u64
 *   CANOPEN_A_ERROR       nest, one for each active error
 *     CANOPEN_A_ERROR_CODE                                     u16
 *     CANOPEN_A_ERROR_DATA                                     5 bytes
 *
 * CANOPEN_CMD_GET_PDOS is a dump with one message for each PDO::
 *
 *   CANOPEN_A_PDO         nest
 *     CANOPEN_A_PDO_NUMBER        u16, from 1
 *     CANOPEN_A_PDO_TRANSMIT      flag: a TPDO
 *     CANOPEN_A_PDO_COB_ID        u32, as in sub-index 1
 *     CANOPEN_A_PDO_TYPE          u8
 *     CANOPEN_A_PDO_INHIBIT_TIME  u32, in 100 us
 *     CANOPEN_A_PDO_EVENT_TIMER   u32, in ms
 *     CANOPEN_A_PDO_MPDO          u8, FEh or FFh; only for an MPDO
 *     CANOPEN_A_PDO_FRAMES        u64, frames received or produced
 *     CANOPEN_A_PDO_MAPPING       u32, repeated: index << 16 | sub-index << 8 | bits
 *
 * A dictionary is loaded from one socket with CANOPEN_CMD_LOAD_BEGIN, any number of
 * CANOPEN_CMD_LOAD_ENTRIES and CANOPEN_CMD_LOAD_COMMIT. Only the commit changes the node. An
 * error ends the load, and so does a newer CANOPEN_CMD_LOAD_BEGIN; the rest gets ESTALE. The
 * link must be down, and no file that is open for writing may hold a claim or a process image.
 *
 * CANOPEN_CMD_LOAD_BEGIN takes::
 *
 *   CANOPEN_A_ENTRY_COUNT   u32, exactly how many entries follow
 *   CANOPEN_A_DEVICE_INFO   optional bytes that the kernel keeps for tools
 *
 * CANOPEN_CMD_LOAD_ENTRIES takes these, repeated, in rising order of index and sub-index::
 *
 *   CANOPEN_A_ENTRY         nest
 *     CANOPEN_A_ENTRY_INDEX         u16
 *     CANOPEN_A_ENTRY_SUBINDEX      u8
 *     CANOPEN_A_ENTRY_TYPE          u16, enum canopen_type
 *     CANOPEN_A_ENTRY_FLAGS         u32, enum canopen_entry_flags
 *     CANOPEN_A_ENTRY_OBJECT_CODE   u8, enum canopen_object_code; VAR if absent
 *     CANOPEN_A_ENTRY_NAME          string, optional
 *     CANOPEN_A_ENTRY_OBJECT_NAME   string, optional: the name of its array or record
 *     CANOPEN_A_ENTRY_DEFAULT       little-endian bytes; zero or empty if absent
 *     CANOPEN_A_ENTRY_LOW_LIMIT     u64, the value's bits, zero-extended; with its flag
 *     CANOPEN_A_ENTRY_HIGH_LIMIT    u64, likewise
 *     CANOPEN_A_ENTRY_CAPACITY      u32, optional: the longest string or domain
 *     CANOPEN_A_ENTRY_NOTES         string, optional: text that the kernel keeps for tools
 *   CANOPEN_A_MORE_DEFAULT  bytes, appended to the default of the entry before
 *
 * A default that is given is always accepted as a value, even outside the limits.
 *
 * Without a capacity, a domain takes CANOPEN_VALUE_MAX bytes, and a string 255 or its
 * default's length, whichever is more. A string that PDOs may map takes 8 bytes; if its default
 * or capacity is longer than that, no PDO can map it.
 *
 * CANOPEN_CMD_GET_DICTIONARY is a dump of the same attributes. Its first message also has
 * those of CANOPEN_CMD_LOAD_BEGIN. It fails with ESTALE if a load is committed meanwhile.
 */
enum canopen_command {
	CANOPEN_CMD_UNSPEC,
	CANOPEN_CMD_GET_STATUS,
	CANOPEN_CMD_GET_PDOS,
	CANOPEN_CMD_GET_DICTIONARY,
	CANOPEN_CMD_LOAD_BEGIN,
	CANOPEN_CMD_LOAD_ENTRIES,
	CANOPEN_CMD_LOAD_COMMIT,
};

enum {
	CANOPEN_A_UNSPEC,
	CANOPEN_A_PAD,
	CANOPEN_A_IFINDEX,
	CANOPEN_A_ENTRY_COUNT,
	CANOPEN_A_DEVICE_INFO,
	CANOPEN_A_ENTRY,
	CANOPEN_A_MORE_DEFAULT,
	CANOPEN_A_NODE_ID,
	CANOPEN_A_STATE,
	CANOPEN_A_BUS_STATE,
	CANOPEN_A_ERROR_REGISTER,
	CANOPEN_A_RUN_LED,
	CANOPEN_A_ERROR_LED,
	CANOPEN_A_WATCHDOG,
	CANOPEN_A_AGENT,
	CANOPEN_A_COUNTERS,
	CANOPEN_A_ERROR,
	CANOPEN_A_PDO,
	CANOPEN_A_FEATURES,
	__CANOPEN_A_MAX
};

#define CANOPEN_A_MAX (__CANOPEN_A_MAX - 1)

enum {
	CANOPEN_A_ENTRY_UNSPEC,
	CANOPEN_A_ENTRY_PAD,
	CANOPEN_A_ENTRY_INDEX,
	CANOPEN_A_ENTRY_SUBINDEX,
	CANOPEN_A_ENTRY_TYPE,
	CANOPEN_A_ENTRY_FLAGS,
	CANOPEN_A_ENTRY_OBJECT_CODE,
	CANOPEN_A_ENTRY_NAME,
	CANOPEN_A_ENTRY_OBJECT_NAME,
	CANOPEN_A_ENTRY_DEFAULT,
	CANOPEN_A_ENTRY_LOW_LIMIT,
	CANOPEN_A_ENTRY_HIGH_LIMIT,
	CANOPEN_A_ENTRY_CAPACITY,
	CANOPEN_A_ENTRY_NOTES,
	__CANOPEN_A_ENTRY_MAX
};

#define CANOPEN_A_ENTRY_MAX (__CANOPEN_A_ENTRY_MAX - 1)

enum {
	CANOPEN_A_ERROR_UNSPEC,
	CANOPEN_A_ERROR_CODE,
	CANOPEN_A_ERROR_DATA,
	__CANOPEN_A_ERROR_MAX
};

#define CANOPEN_A_ERROR_MAX (__CANOPEN_A_ERROR_MAX - 1)

enum {
	CANOPEN_A_PDO_UNSPEC,
	CANOPEN_A_PDO_PAD,
	CANOPEN_A_PDO_NUMBER,
	CANOPEN_A_PDO_TRANSMIT,
	CANOPEN_A_PDO_COB_ID,
	CANOPEN_A_PDO_TYPE,
	CANOPEN_A_PDO_INHIBIT_TIME,
	CANOPEN_A_PDO_EVENT_TIMER,
	CANOPEN_A_PDO_MPDO,
	CANOPEN_A_PDO_FRAMES,
	CANOPEN_A_PDO_MAPPING,
	__CANOPEN_A_PDO_MAX
};

#define CANOPEN_A_PDO_MAX (__CANOPEN_A_PDO_MAX - 1)

enum {
	CANOPEN_A_COUNTER_UNSPEC,
	CANOPEN_A_COUNTER_PAD,
	CANOPEN_A_COUNTER_RX_FRAMES,	/* frames addressed to the node */
	CANOPEN_A_COUNTER_RX_BYTES,
	CANOPEN_A_COUNTER_TX_FRAMES,	/* frames that the CAN interface took */
	CANOPEN_A_COUNTER_TX_BYTES,
	CANOPEN_A_COUNTER_TX_DEFERRED,	/* times that it could take no more */
	CANOPEN_A_COUNTER_TX_DROPPED,	/* frames outdated before they left */
	CANOPEN_A_COUNTER_SYNCS,
	CANOPEN_A_COUNTER_RPDOS,
	CANOPEN_A_COUNTER_RPDO_ERRORS,	/* wrong length, value or time */
	CANOPEN_A_COUNTER_TPDOS,
	CANOPEN_A_COUNTER_SDO_TRANSFERS,
	CANOPEN_A_COUNTER_SDO_ABORTS,
	CANOPEN_A_COUNTER_EMCYS,
	CANOPEN_A_COUNTER_BUS_ERRORS,	/* the driver's error frames, but for lost arbitration */
	CANOPEN_A_COUNTER_BUS_OVERRUNS,
	CANOPEN_A_COUNTER_BUS_OFFS,
	CANOPEN_A_COUNTER_LATE_TIMERS,	/* timers that ran over 1 ms late */
	CANOPEN_A_COUNTER_EVENTS_LOST,	/* over all open files */
	CANOPEN_A_COUNTER_BAD_COMMITS,	/* process image commits refused */
	__CANOPEN_A_COUNTER_MAX
};

#define CANOPEN_A_COUNTER_MAX (__CANOPEN_A_COUNTER_MAX - 1)

#endif
