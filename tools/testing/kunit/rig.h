/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A node on a fake bus with a fake clock. The rig plays the module's part around the engine, and
 * checks what must always hold. All that happens to the node is a step, so that a test can be
 * recorded as a seed, and the fuzzer needs no driver of its own.
 */
#ifndef RIG_H
#define RIG_H

#include <uapi/linux/can.h>

#include "../../../kernel/engine/state.h"

#define RIG_NODE_ID	5
#define RIG_ROWS	8192
#define RIG_FRAMES	1024
#define RIG_EVENTS	64
#define RIG_TOKENS	8
#define RIG_BATCH	16
#define RIG_UNLIMITED	U32_MAX

/* Each names the fields of its step that it uses. */
enum rig_op {
	RIG_FRAME,		/* key: identifier, flags: length, data */
	RIG_WAIT,		/* data: ns, with each timer on time */
	RIG_STALL,		/* data: ns in which no timer runs */
	RIG_ROOM,		/* key: frames that the interface will take, flags: no bulk ones */
	RIG_BUS,		/* key: enum canopen_bus_state */
	RIG_OVERRUN,
	RIG_POWER,		/* flags: on */
	RIG_SET_ID,		/* key */
	RIG_TIME_INTERVAL,	/* key: ms */
	RIG_TOLERATE,		/* key: enum canopen_tolerance */
	RIG_REQUIRE,		/* flags: an application is required */
	RIG_UTC,		/* data: ms since 1970, as of now */
	RIG_BITRATE,		/* key: the controller's, number: its highest; 0 if virtual */
	RIG_FAIL_ALLOCATION,	/* key: which one from now, or 0 for none */

	RIG_STAGE,		/* key, flags, number: size, data: the value's first bytes */
	RIG_COMMIT,		/* app: writes what is staged, and feeds the watchdog */
	RIG_WATCH,		/* key: CANOPEN_EVENT_BIT() of the events to log */
	RIG_CLAIM,		/* app, key, flags, number: ms */
	RIG_REPLY,		/* app, key: abort code, number: requests since that one */
	RIG_ROLES,		/* app, flags */
	RIG_READY,		/* app */
	RIG_CLOSE,		/* app */
	RIG_WATCHDOG,		/* app, flags, key: SYNCs, number: us */
	RIG_RAISE,		/* key: code, flags: register bits, number: flags, data */
	RIG_CLEAR,		/* key: code, data */
	RIG_NMT,		/* key: command */
	RIG_TRIGGER,		/* key: a TPDO's number */
	RIG_CHANGE_MASK,	/* key, data */
	RIG_STORE,		/* key, number: a second key, or 0 */
	RIG_STORE_NEXT,

	RIG_DEFINE,		/* key, app: type, flags, number: capacity, data: default */
	RIG_LIMITS,		/* key, number: low, data: high */
	RIG_OMIT,		/* key: first, number: last */
	RIG_LOAD,		/* replaces the dictionary of a node that is off */
	RIG_OPS
};

struct rig_step {
	u8 op;
	u8 app;
	u16 flags;
	u32 key;
	u64 number;
	u64 data;
};

/* An entry to upload. A default of over eight bytes goes on with rig_pattern(). */
struct rig_row {
	u32 key;
	u16 type;
	u16 flags;
	u64 value;
	u64 low_limit;
	u64 high_limit;
	u32 size;
	u32 capacity;
	u8 object_code;
	u8 padding[3];
	u32 spare;	/* the fuzzer's */
};

struct rig_event {
	struct canopen_event event;
	u8 app;
};

struct rig {
	struct co_node node;
	const char *fault;	/* the first invariant that broke */
	u64 now;
	u64 utc_offset_ms;
	u32 bitrate;
	u32 bitrate_max;
	u32 room;
	u64 refusal;		/* what to answer when there is no room, if not CO_REFUSED */
	bool refuses_bulk;
	bool hoards_garbage;
	u64 sent;
	u64 refused;
	u64 wakeups;
	bool routes[CO_ROUTES];

	u32 resets;		/* the node's, at its latest boot-up frame */
	u32 requests;
	u64 tokens[RIG_TOKENS];
	u32 staged;
	u32 failed_record;
	struct co_write batch[RIG_BATCH];

	/* The logs keep their oldest items, and count all. */
	u32 frame_count;
	u32 event_count;
	u32 row_count;
	struct co_frame frames[RIG_FRAMES];
	struct rig_event events[RIG_EVENTS];
	struct rig_row rows[RIG_ROWS];
};

struct rig_recorder {
	void (*step)(const struct rig_step *step);
	void (*upload)(const struct rig_row *rows, u32 count);
};

extern const struct rig_recorder *rig_recorder;

/* rig.c. A new rig's node has the standard dictionary, and has just booted. */
int rig_init(struct rig *rig);
void rig_destroy(struct rig *rig);
long rig_do(struct rig *rig, struct rig_step step);
bool rig_may_allocate(void);

#define RIG_DO(rig, ...) rig_do(rig, (struct rig_step){ __VA_ARGS__ })

/* The byte at @offset of a long value that does not start with bytes of its own. */
static inline u8 rig_pattern(u32 offset)
{
	return offset * 2654435761U >> 24;
}

/* rig_checks.c */
void rig_require(struct rig *rig, bool holds, const char *otherwise);
void rig_check_frame(struct rig *rig, const struct co_frame *frame);
void rig_check_node(struct rig *rig);
void rig_check_dictionary(struct rig *rig);

/* rig_dictionary.c */
void rig_define_standard(struct rig *rig);
int rig_define(struct rig *rig, u32 key, u8 type, u16 flags, u64 value, u32 capacity);
int rig_limit(struct rig *rig, u32 key, u64 low, u64 high);
void rig_omit(struct rig *rig, u32 first, u32 last);
int rig_upload(struct rig *rig, const struct rig_row *rows, u32 count, const char **why);

#define RO		CANOPEN_ENTRY_READ
#define WO		CANOPEN_ENTRY_WRITE
#define RW		(CANOPEN_ENTRY_READ | CANOPEN_ENTRY_WRITE)
#define PLUS_ID		CANOPEN_ENTRY_DEFAULT_NODE_ID
#define MAPPABLE	(CANOPEN_ENTRY_RPDO | CANOPEN_ENTRY_TPDO)
#define LIMITED		(CANOPEN_ENTRY_LOW_LIMIT | CANOPEN_ENTRY_HIGH_LIMIT)
#define U8		CANOPEN_TYPE_UNSIGNED8
#define U16		CANOPEN_TYPE_UNSIGNED16
#define U32		CANOPEN_TYPE_UNSIGNED32
#define U64		CANOPEN_TYPE_UNSIGNED64

/* The standard dictionary's own entries, as keys. PDOs may map those up to ARRAY_AT(). */
#define BYTE		0x200100
#define WORD		0x200200
#define TRIPLE		0x200300
#define DWORD		0x200400
#define QWORD		0x200800
#define FLAG		0x201000	/* BOOLEAN */
#define PERCENT		0x201100	/* INTEGER16, -100 to 100 */
#define SENSOR		0x201200	/* UNSIGNED32, read-only, for TPDOs */
#define ACTUATOR	0x201300	/* UNSIGNED32, write-only, for RPDOs */
#define ARRAY_AT(n)	(0x201400 + (n))	/* four UNSIGNED16 */
#define TEXT		0x202000	/* "abc", with room for 16 bytes */
#define DOMAIN		0x202100
#define CONSTANT	0x202200	/* UNSIGNED8, 42 */
#define PARAMETER	0x600000	/* UNSIGNED8, 7 */

#endif
