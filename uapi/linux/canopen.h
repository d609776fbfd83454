/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The character device of a CANopen node.
 *
 * Structures are the same for 32- and 64-bit callers. Reserved fields and unknown flags must be
 * zero, so that they can gain a meaning. Once the link is deleted, every call gives ENODEV. A
 * file opened read-only gets EBADF from every call that would change the node.
 */
#ifndef _UAPI_LINUX_CANOPEN_H
#define _UAPI_LINUX_CANOPEN_H

#include <linux/canopen_types.h>
#include <linux/ioctl.h>

#define CANOPEN_BATCH_MAX		1024	/* values in one write() or read */
#define CANOPEN_IMAGE_MAX		1024	/* inputs, and outputs, in one image */
#define CANOPEN_QUEUE_DEFAULT		1024	/* events */
#define CANOPEN_QUEUE_MAX		65536
#define CANOPEN_FILES_MAX		64	/* open files for each node */
#define CANOPEN_ERRORS_MAX		32	/* active errors raised by applications */
#define CANOPEN_STORE_MAX		64	/* entries in one request to store */

/**
 * enum canopen_value_flags - how a written value is applied
 * @CANOPEN_VALUE_TRIGGER: it is an event for the TPDOs that map it, even if unchanged
 * @CANOPEN_VALUE_STORED: set the value that a reset loads, not the present one. It must pass
 *	the checks of an SDO download. Only the agent may do this.
 * @CANOPEN_VALUE_NODE_ID: with @CANOPEN_VALUE_STORED: a reset adds the node-ID to it
 * @CANOPEN_VALUE_FORGET: with @CANOPEN_VALUE_STORED and size 0: a reset loads the default again
 * @CANOPEN_VALUE_PARAMETER: with @CANOPEN_VALUE_FORGET: the entry is no process data, so 1020h
 *	reads 0 once a client changes it
 * @CANOPEN_VALUE_CHECK: with @CANOPEN_VALUE_STORED, in all records or none: only check the batch
 *
 * A batch holds stored values or present ones, never both. Stored values are checked with the whole
 * batch in place. One for an entry with %CANOPEN_ENTRY_NO_STORE is ignored.
 */
enum canopen_value_flags {
	CANOPEN_VALUE_TRIGGER	= 0x01,
	CANOPEN_VALUE_STORED	= 0x02,
	CANOPEN_VALUE_NODE_ID	= 0x04,
	CANOPEN_VALUE_FORGET	= 0x08,
	CANOPEN_VALUE_PARAMETER	= 0x10,
	CANOPEN_VALUE_CHECK	= 0x20,
};

/**
 * struct canopen_value - one record of a batch
 * @index: the object
 * @subindex: its entry
 * @flags: &enum canopen_value_flags; zero when reading
 * @size: the value's length in bytes; for a number, exactly that of its type
 * @data: the value as on the bus, padded with zeros. A longer one runs on past the structure.
 * @number: the same eight bytes as a number
 *
 * write() takes records back to back, each CANOPEN_VALUE_SPACE(@size) bytes long, and applies all
 * of them or none. Access rights do not bind it; types, limits and the rules of communication
 * objects do. It fails with ENOENT (no such entry), EMSGSIZE (wrong length), ERANGE (value
 * refused), EBUSY (not in this state), EPERM (the node owns the entry), ENOSPC (all values
 * together too large), E2BIG (too many records) or EINVAL (malformed).
 *
 * The signature in 1010h or 1011h asks the agent to save or restore, or gives ENXIO if there is
 * none; a restore needs none while nothing is stored. The answer reaches all files as a write
 * event for that entry, or as an abort event; an agent that leaves first gives the latter. A value
 * of 0 to 3 in 1010h asks nobody: it is the capability that clients read.
 */
struct canopen_value {
	__u16 index;
	__u8 subindex;
	__u8 flags;
	__u32 size;
	union {
		__u8 data[8];
		__aligned_le64 number;
	};
};

#define CANOPEN_VALUE_SPACE(size) (8 + ((((size) ?: 1) + 7) & ~7U))

/**
 * enum canopen_event_type - what an event reports, and the member that holds the details
 * @CANOPEN_EVENT_OVERFLOW: ``overflow``: the queue was full and lost its oldest events
 * @CANOPEN_EVENT_WRITE: ``object``: the bus, or another open file, wrote an entry
 * @CANOPEN_EVENT_RPDO: ``rpdo``: an RPDO was applied; follows the writes that it made
 * @CANOPEN_EVENT_SYNC: ``sync``: follows the RPDOs that the SYNC applied
 * @CANOPEN_EVENT_STATE: ``nmt``: the NMT state changed
 * @CANOPEN_EVENT_RESET: ``nmt``: a reset, or the link going up, reloaded the values
 * @CANOPEN_EVENT_ERROR: ``error``: an error of this node began or ended
 * @CANOPEN_EVENT_EMCY: ``error``: an EMCY came from a node listed in 1028h
 * @CANOPEN_EVENT_HEARTBEAT: ``heartbeat``: a node listed in 1016h changed state or fell silent
 * @CANOPEN_EVENT_TIME: ``time``: a TIME frame came
 * @CANOPEN_EVENT_BUS: ``bus``: the CAN interface changed state
 * @CANOPEN_EVENT_ABORT: ``object``: an SDO transfer was aborted; the code is in ``value``
 * @CANOPEN_EVENT_DICTIONARY: the dictionary was replaced
 * @CANOPEN_EVENT_UPLOAD: ``object``: a client wants a claimed entry; reply
 * @CANOPEN_EVENT_DOWNLOAD: ``object``: a client offers a value for a claimed entry; reply
 * @CANOPEN_EVENT_SAVE: ``object``: for the agent: store what 1010h's sub-index names; reply
 * @CANOPEN_EVENT_RESTORE: ``object``: for the agent: forget what 1011h's names; reply
 * @CANOPEN_EVENT_LSS_STORE: ``lss``: for the agent: store node-ID and bit rate; reply
 * @CANOPEN_EVENT_LSS_BITRATE: ``lss``: for the agent: after the delay, switch the bit rate
 * @CANOPEN_EVENT_STORE: for the agent: an application wants entries stored. See
 *	&struct canopen_store_request.
 * @CANOPEN_EVENT_STREAM_BEGIN: ``object``: a client begins a streamed download; ``size`` is the
 *	length that it announces, or 0; reply
 * @CANOPEN_EVENT_STREAM_DATA: ``object``: it offers ``size`` bytes from offset ``value``; reply
 * @CANOPEN_EVENT_STREAM_END: ``object``: likewise for the rest, which may be empty. The transfer's
 *	length and CRC are right, and the reply confirms or aborts it.
 * @CANOPEN_EVENT_STREAM_ABORT: ``object``: the stream has ended otherwise than by this file's
 *	reply; ``value`` is the abort code, or 0 if there was none
 *
 * An overflow, and the types from @CANOPEN_EVENT_UPLOAD on, reach their file whatever its
 * filter. Skip types that you do not know.
 */
enum canopen_event_type {
	CANOPEN_EVENT_OVERFLOW,
	CANOPEN_EVENT_WRITE,
	CANOPEN_EVENT_RPDO,
	CANOPEN_EVENT_SYNC,
	CANOPEN_EVENT_STATE,
	CANOPEN_EVENT_RESET,
	CANOPEN_EVENT_ERROR,
	CANOPEN_EVENT_EMCY,
	CANOPEN_EVENT_HEARTBEAT,
	CANOPEN_EVENT_TIME,
	CANOPEN_EVENT_BUS,
	CANOPEN_EVENT_ABORT,
	CANOPEN_EVENT_DICTIONARY,

	CANOPEN_EVENT_UPLOAD = 32,
	CANOPEN_EVENT_DOWNLOAD,
	CANOPEN_EVENT_SAVE,
	CANOPEN_EVENT_RESTORE,
	CANOPEN_EVENT_LSS_STORE,
	CANOPEN_EVENT_LSS_BITRATE,
	CANOPEN_EVENT_STORE,

	CANOPEN_EVENT_STREAM_BEGIN = 48,
	CANOPEN_EVENT_STREAM_DATA,
	CANOPEN_EVENT_STREAM_END,
	CANOPEN_EVENT_STREAM_ABORT,
};

#define CANOPEN_EVENT_BIT(type)		(1U << (type))
#define CANOPEN_EVENTS_ALL		0x1fff

/* Who wrote an entry. */
enum canopen_source {
	CANOPEN_SOURCE_SDO,
	CANOPEN_SOURCE_RPDO,
	CANOPEN_SOURCE_APPLICATION,
};

/**
 * struct canopen_event - one record from read()
 * @time_ns: when it happened, on CLOCK_MONOTONIC
 * @sequence: counts this file's events from 0, lost ones too. An overflow has the number of
 *	the first event lost.
 * @type: &enum canopen_event_type
 * @reserved: zero
 * @token: names a request in its reply; zero in other events
 * @overflow: how many events were lost
 * @object: the entry; ``source`` is an &enum canopen_source, ``server`` counts from 0, and
 *	``value`` holds the bits of a value of up to 8 bytes, zero-extended
 * @rpdo: its number, from 1, and the frame's data
 * @sync: ``cycle`` counts the node's SYNCs; ``counter`` is the frame's, or 0
 * @nmt: two &enum canopen_state, and for a reset its &enum canopen_nmt_command
 * @error: the fields of an EMCY frame. An error that ends keeps its code, with ``active`` 0.
 * @heartbeat: the other node, its &enum canopen_state, and whether its time ran out
 * @time: ms since midnight, and days since 1 January 1984
 * @bus: &enum canopen_bus_state
 * @lss: the pending node-ID, and the pending bit rate in bit/s or 0 if none was given
 * @room: the size of the union
 *
 * read() returns as many whole records as fit, and waits for the first unless O_NONBLOCK is set.
 */
struct canopen_event {
	__aligned_u64 time_ns;
	__u32 sequence;
	__u16 type;
	__u16 reserved;
	__aligned_u64 token;
	union {
		struct {
			__aligned_u64 lost;
		} overflow;
		struct {
			__u16 index;
			__u8 subindex;
			__u8 source;
			__u32 size;
			__aligned_u64 value;
			__u8 server;
		} object;
		struct {
			__u16 number;
			__u8 size;
			__u8 reserved[5];
			__u8 data[8];
		} rpdo;
		struct {
			__aligned_u64 cycle;
			__u8 counter;
		} sync;
		struct {
			__u8 state;
			__u8 previous;
			__u8 node_id;
			__u8 command;
		} nmt;
		struct {
			__u16 code;
			__u8 error_register;
			__u8 data[5];
			__u8 node_id;
			__u8 active;
		} error;
		struct {
			__u8 node_id;
			__u8 state;
			__u8 lost;
		} heartbeat;
		struct {
			__u32 ms;
			__u16 days;
		} time;
		struct {
			__u8 state;
		} bus;
		struct {
			__u32 bitrate;
			__u16 delay_ms;
			__u8 node_id;
		} lss;
		__u8 room[40];
	};
};

/**
 * struct canopen_info - the node as it stands
 * @ifindex: of the link, in the link's namespace
 * @entries: how many the dictionary has
 * @generation: changes whenever the dictionary is replaced
 * @node_id: the active node-ID
 * @state: &enum canopen_state
 * @error_register: as 1001h
 * @bus_state: &enum canopen_bus_state
 * @cycle: SYNCs so far
 * @watchdog: &enum canopen_watchdog_state
 * @link_up: 1 while the link is up
 * @padding: zero
 * @features: the module's &enum canopen_feature
 * @reserved: zero
 */
struct canopen_info {
	__u32 ifindex;
	__u32 entries;
	__u32 generation;
	__u8 node_id;
	__u8 state;
	__u8 error_register;
	__u8 bus_state;
	__aligned_u64 cycle;
	__u8 watchdog;
	__u8 link_up;
	__u8 padding[6];
	__aligned_u64 features;
	__u8 reserved[24];
};

#define CANOPEN_LOOKUP_POSITION		0x01

/**
 * struct canopen_entry_info - the description of one entry
 * @index: the object; given, or returned with %CANOPEN_LOOKUP_POSITION
 * @subindex: its entry; likewise
 * @lookup: %CANOPEN_LOOKUP_POSITION to find the entry by @position
 * @position: its place in the sorted dictionary, from 0
 * @type: &enum canopen_type
 * @object_code: &enum canopen_object_code
 * @padding: zero
 * @flags: &enum canopen_entry_flags
 * @size: the present value's length in bytes
 * @capacity: the greatest length
 * @default_value: for a number, the default's bits without the node-ID
 * @low_limit: likewise
 * @high_limit: likewise
 * @reserved: zero
 * @name: the entry's name
 * @object_name: the name of its array or record, if any
 */
struct canopen_entry_info {
	__u16 index;
	__u8 subindex;
	__u8 lookup;
	__u32 position;
	__u16 type;
	__u8 object_code;
	__u8 padding;
	__u32 flags;
	__u32 size;
	__u32 capacity;
	__aligned_u64 default_value;
	__aligned_u64 low_limit;
	__aligned_u64 high_limit;
	__u32 reserved[4];
	char name[CANOPEN_NAME_MAX + 1];
	char object_name[CANOPEN_NAME_MAX + 1];
};

/**
 * struct canopen_notes_piece - part of the text that was loaded with an entry for tools
 * @index: the object
 * @subindex: its entry
 * @padding: zero
 * @offset: where in the text to begin
 * @size: returns the length of the whole text, up to CANOPEN_NOTES_MAX
 * @generation: returns that of &struct canopen_info, to show that pieces belong together
 * @reserved: zero
 * @text: returns the bytes from @offset on, and zeros after the last
 */
struct canopen_notes_piece {
	__u16 index;
	__u8 subindex;
	__u8 padding;
	__u32 offset;
	__u32 size;
	__u32 generation;
	__u32 reserved[4];
	char text[512];
};

/**
 * struct canopen_read - read a batch of values at one instant
 * @values: address of &struct canopen_value records, laid out as for write(). In each, ``size``
 *	gives the room and returns the value's length; what does not fit is left out.
 * @size: bytes at @values
 * @reserved: zero
 * @token: zero, or that of a download request, to read the offered value into the only record;
 *	or for the agent that of a &struct canopen_store_request, to read the values that it holds
 */
struct canopen_read {
	__aligned_u64 values;
	__u32 size;
	__u32 reserved;
	__aligned_u64 token;
};

/**
 * struct canopen_failure - why this file's latest refused call failed
 * @error: its errno, or 0 if none has failed
 * @record: the position of the offending record in its batch or image, from 0
 * @abort_code: what an SDO client would have got, or 0
 * @index: the object that the failure concerns, if @cause_offset is not 0
 * @subindex: its entry; likewise
 * @cause_offset: 0, or the number of bytes at the start of @message that name the entry
 * @message: the cause in English, for people. Its wording may change.
 */
struct canopen_failure {
	__u32 error;
	__u32 record;
	__u32 abort_code;
	__u16 index;
	__u8 subindex;
	__u8 cause_offset;
	char message[112];
};

/**
 * struct canopen_filter - which events this file gets
 * @types: CANOPEN_EVENT_BIT() of each; a new file has %CANOPEN_EVENTS_ALL
 * @queue_size: a new length for the queue, or 0 to keep it. Up to 1024 queued events stay.
 * @first_index: writes to objects below this are left out
 * @last_index: and those above this; 0 means no bound
 * @reserved: zero
 */
struct canopen_filter {
	__u32 types;
	__u32 queue_size;
	__u16 first_index;
	__u16 last_index;
	__u32 reserved[5];
};

#define CANOPEN_EMCY_CLEAR		0x01
#define CANOPEN_EMCY_EXACT		0x02

/**
 * struct canopen_emcy - raise or clear an error of the application
 * @code: the EMCY code, from 0100h. With %CANOPEN_EMCY_CLEAR, 0 clears all of them.
 * @error_register: bits of 1001h beyond the generic one and the one that @code implies
 * @data: the manufacturer's five bytes, of the frame that begins the error or ends it
 * @flags: %CANOPEN_EMCY_CLEAR ends the error; %CANOPEN_EMCY_EXACT implies no bits of 1001h
 * @reserved: zero
 *
 * An error belongs to the node, and lasts until it is cleared or the node is reset. Raising an
 * active one, or clearing one that is not, does nothing.
 */
struct canopen_emcy {
	__u16 code;
	__u8 error_register;
	__u8 data[5];
	__u32 flags;
	__u32 reserved;
};

#define CANOPEN_WATCHDOG_DISARM		0x01
#define CANOPEN_WATCHDOG_STOP		0x02

/**
 * struct canopen_watchdog - arm or disarm the node's watchdog
 * @timeout_us: trip after this long without a feed; 0 for no limit
 * @syncs: trip at a SYNC if this many have come since the last feed; 0 for no limit
 * @flags: %CANOPEN_WATCHDOG_STOP goes to stopped instead of pre-operational
 * @reserved: zero
 *
 * One file holds the watchdog; others get EBUSY until it trips or is disarmed. That file feeds it
 * with each accepted write(), an empty one too, and each commit. Closing it while armed trips it.
 */
struct canopen_watchdog {
	__u32 timeout_us;
	__u32 syncs;
	__u32 flags;
	__u32 reserved;
};

#define CANOPEN_CLAIM_UPLOAD		0x01
#define CANOPEN_CLAIM_DOWNLOAD		0x02
#define CANOPEN_CLAIM_STREAM		0x04
#define CANOPEN_CLAIM_KEEP		0x08
#define CANOPEN_CLAIM_REQUIRE		0x10
#define CANOPEN_STREAM_PIECE_MAX	16384	/* bytes in one request of a stream */
#define CANOPEN_CLAIM_TIMEOUT_DEFAULT	250
#define CANOPEN_CLAIM_TIMEOUT_MAX	60000

/**
 * struct canopen_claim - make SDO access to an entry wait for this file's reply
 * @index: the object
 * @subindex: its entry
 * @flags: %CANOPEN_CLAIM_UPLOAD, %CANOPEN_CLAIM_DOWNLOAD and those below; 0 ends the claim
 * @timeout_ms: how long a client waits before it gets 08000020h; 0 for the default
 * @reserved: zero
 *
 * PDOs ignore claims. An entry that another file has claimed gives EBUSY.
 *
 * With %CANOPEN_CLAIM_STREAM beside %CANOPEN_CLAIM_DOWNLOAD, downloads to a string or domain come
 * in pieces, from %CANOPEN_EVENT_STREAM_BEGIN on. They have any length below 4 GiB, and leave the
 * entry's value alone. With %CANOPEN_CLAIM_KEEP, resets do not reload the entry, which must be no
 * communication parameter. %CANOPEN_CLAIM_REQUIRE, beside another flag, gives the entry
 * %CANOPEN_ENTRY_NEEDS_CLAIM until the dictionary is replaced.
 */
struct canopen_claim {
	__u16 index;
	__u8 subindex;
	__u8 flags;
	__u32 timeout_ms;
	__u32 reserved[2];
};

/**
 * struct canopen_reply - answer a request
 * @token: from the event. ESTALE says that the request timed out or was withdrawn.
 * @value: for an upload, the address of one &struct canopen_value for the same entry, which is
 *	written and sent; 0 sends the present value
 * @size: bytes at @value
 * @abort_code: 0 accepts
 * @reserved: zero
 */
struct canopen_reply {
	__aligned_u64 token;
	__aligned_u64 value;
	__u32 size;
	__u32 abort_code;
	__u32 reserved[2];
};

/**
 * struct canopen_change_mask - choose which changes of an entry are events for TPDOs
 * @index: the object
 * @subindex: its entry
 * @reserved: zero
 * @mask: the bits that count: all at first, none to turn send-on-change off
 *
 * The mask lasts until the dictionary is replaced.
 */
struct canopen_change_mask {
	__u16 index;
	__u8 subindex;
	__u8 reserved[5];
	__aligned_u64 mask;
};

/**
 * enum canopen_role - duties that a file takes on, until it drops them or is closed
 * @CANOPEN_ROLE_HOLD_BOOT: after each reset, the boot-up frame waits for this file's
 *	%CANOPEN_IOC_READY, unless the watchdog has tripped
 * @CANOPEN_ROLE_AGENT: serve the agent's requests; one file a node, else EBUSY. From taking the
 *	role, and after each new dictionary, boot-up waits for %CANOPEN_IOC_READY, so that stored
 *	values can be set first. Those set before boot-up take effect at once.
 */
enum canopen_role {
	CANOPEN_ROLE_HOLD_BOOT	= 0x01,
	CANOPEN_ROLE_AGENT	= 0x02,
};

#define CANOPEN_KEY(index, subindex)	((__u32)(index) << 8 | (subindex))

/**
 * struct canopen_image_layout - give this file a process image, once
 * @inputs: address of @input_count CANOPEN_KEY(), each a __u32: numbers that the file reads
 * @outputs: address of @output_count of them: numbers that it commits. None may be a
 *	communication parameter or an output of another image.
 * @input_count: up to %CANOPEN_IMAGE_MAX
 * @output_count: likewise
 * @size: returns the length to mmap(), shared, at offset 0
 * @input_offset: returns where the two &struct canopen_inputs lie
 * @output_offset: returns where the two &struct canopen_outputs lie
 * @reserved: zero
 */
struct canopen_image_layout {
	__aligned_u64 inputs;
	__aligned_u64 outputs;
	__u32 input_count;
	__u32 output_count;
	__u32 size;
	__u32 input_offset[2];
	__u32 output_offset[2];
	__u32 reserved[5];
};

/**
 * struct canopen_image_header - the start of the mapping
 * @input_sequence: written by the kernel; its low bit picks the inputs in force
 * @reserved: keeps the two on separate cache lines
 * @output_sequence: written by the application; its low bit picks the outputs in force
 *
 * Each side fills the buffer that is not in force, then stores the sequence plus one with release
 * order, and issues a write barrier before it fills again. A reader loads the sequence with
 * acquire order, copies the buffer, issues a read barrier, and starts over if the sequence has
 * moved. Nobody waits for a writer that stopped halfway.
 */
struct canopen_image_header {
	__u32 input_sequence;
	__u32 reserved[31];
	__u32 output_sequence;
};

#define CANOPEN_GONE_LINK		1	/* it was deleted */
#define CANOPEN_GONE_DICTIONARY		2	/* it was replaced, under a read-only file */

/**
 * struct canopen_inputs - a snapshot, taken at each SYNC and when an input or a state changes
 * @cycle: SYNCs so far; a step of more than one shows missed cycles
 * @time_ns: when it was taken, on CLOCK_MONOTONIC
 * @resets: counts the resets that reloaded the values
 * @state: &enum canopen_state
 * @sync_counter: of the latest SYNC, or 0
 * @watchdog: &enum canopen_watchdog_state
 * @gone: 0, or why no snapshot will follow: %CANOPEN_GONE_LINK or %CANOPEN_GONE_DICTIONARY
 * @late: counts the SYNCs that found no commit accepted since the SYNC before, and so sampled
 *	old outputs. It stays 0 in an image without outputs.
 * @reserved: zero
 * @values: the bits of each input, zero-extended, in host byte order
 */
struct canopen_inputs {
	__aligned_u64 cycle;
	__aligned_u64 time_ns;
	__u32 resets;
	__u8 state;
	__u8 sync_counter;
	__u8 watchdog;
	__u8 gone;
	__u32 late;
	__u32 reserved[9];
	__aligned_u64 values[];
};

/**
 * struct canopen_outputs - a commit
 * @seal: canopen_seal() over the values, which tells a commit from stray writes
 * @values: the bits of each output, zero-extended, in host byte order
 *
 * The kernel looks for a new commit in %CANOPEN_IOC_CYCLE, and before it handles any frame or
 * timer of the node. One with a wrong seal or a refused value changes nothing and feeds nothing.
 */
struct canopen_outputs {
	__aligned_u64 seal;
	__aligned_u64 values[];
};

/**
 * canopen_seal() - compute the seal of a commit
 * @sequence: the output sequence that will publish it
 * @values: the outputs
 * @count: how many
 *
 * Return: the value for &canopen_outputs.seal.
 */
static inline __u64 canopen_seal(__u32 sequence, const __u64 *values, __u32 count)
{
	const __u64 odd = 0x9e3779b97f4a7c15ULL;
	__u64 seal = (sequence + 1ULL) * odd;
	__u32 i;

	for (i = 0; i < count; i++)
		seal = ((seal ^ seal >> 32) + values[i]) * odd;
	return seal;
}

#define CANOPEN_WAKE_SYNC		0x01
#define CANOPEN_WAKE_INPUTS		0x02
#define CANOPEN_WAKE_EVENT		0x04

/**
 * struct canopen_cycle - take the latest commit, then wait
 * @cycle: %CANOPEN_WAKE_SYNC waits until the node's cycle differs from this
 * @input_sequence: %CANOPEN_WAKE_INPUTS waits until the input sequence differs from this
 * @wake: what to wait for; 0 returns at once. %CANOPEN_WAKE_EVENT waits until read() has events.
 * @timeout_ns: the longest wait; 0 for no limit
 * @reserved: zero
 *
 * The call returns the CANOPEN_WAKE_* bits that hold, or 0 after the timeout. A refused commit
 * gives ERANGE, or EBADMSG for a wrong seal, once, without waiting. A signal gives EINTR if it
 * runs a handler; otherwise the wait begins again. An image whose dictionary has been replaced
 * gives ESTALE.
 */
struct canopen_cycle {
	__aligned_u64 cycle;
	__u32 input_sequence;
	__u32 wake;
	__aligned_u64 timeout_ns;
	__u32 reserved[2];
};

/**
 * struct canopen_store - have the agent store some entries as they are now, and no others
 * @count: how many, from 1
 * @reserved: zero
 * @keys: the CANOPEN_KEY() of each; the rest are zero
 *
 * The call does not wait. It gives ENXIO without an agent that can do this, EPERM for an entry
 * that cannot be stored, and EAGAIN while too many requests wait.
 */
struct canopen_store {
	__u32 count;
	__u32 reserved[3];
	__u32 keys[CANOPEN_STORE_MAX];
};

/**
 * struct canopen_store_request - the oldest request that waits for the agent
 * @token: for the reply, and to read the values of the moment that the request was made. That read
 *	gives ENOBUFS if over 4096 of them have changed since.
 * @type: %CANOPEN_EVENT_SAVE, %CANOPEN_EVENT_RESTORE or %CANOPEN_EVENT_STORE
 * @subindex: of 1010h or 1011h, for the first two
 * @node_id: the active node-ID at that moment
 * @count: for the third, how many @keys there are
 * @reserved: zero
 * @keys: as in &struct canopen_store
 *
 * The call returns 1, or 0 if none waits. A request stays the oldest until it is answered or
 * withdrawn. The agent gets at least as many events of these types as there are requests to serve.
 * Once it has made this call, the node accepts %CANOPEN_IOC_STORE.
 */
struct canopen_store_request {
	__aligned_u64 token;
	__u16 type;
	__u8 subindex;
	__u8 node_id;
	__u32 count;
	__u32 reserved[4];
	__u32 keys[CANOPEN_STORE_MAX];
};

#define CANOPEN_IOC_MAGIC		0xc3

#define CANOPEN_IOC_GET_INFO		_IOR(CANOPEN_IOC_MAGIC, 0x00, struct canopen_info)
#define CANOPEN_IOC_GET_ENTRY		_IOWR(CANOPEN_IOC_MAGIC, 0x01, struct canopen_entry_info)
#define CANOPEN_IOC_GET_FAILURE		_IOR(CANOPEN_IOC_MAGIC, 0x02, struct canopen_failure)
#define CANOPEN_IOC_READ		_IOW(CANOPEN_IOC_MAGIC, 0x03, struct canopen_read)
#define CANOPEN_IOC_SET_FILTER		_IOW(CANOPEN_IOC_MAGIC, 0x04, struct canopen_filter)
#define CANOPEN_IOC_SET_IMAGE		_IOWR(CANOPEN_IOC_MAGIC, 0x05, struct canopen_image_layout)
#define CANOPEN_IOC_CYCLE		_IOW(CANOPEN_IOC_MAGIC, 0x06, struct canopen_cycle)
#define CANOPEN_IOC_EMCY		_IOW(CANOPEN_IOC_MAGIC, 0x07, struct canopen_emcy)
#define CANOPEN_IOC_SET_WATCHDOG	_IOW(CANOPEN_IOC_MAGIC, 0x08, struct canopen_watchdog)
#define CANOPEN_IOC_CLAIM		_IOW(CANOPEN_IOC_MAGIC, 0x09, struct canopen_claim)
#define CANOPEN_IOC_REPLY		_IOW(CANOPEN_IOC_MAGIC, 0x0a, struct canopen_reply)
#define CANOPEN_IOC_SET_CHANGE_MASK	_IOW(CANOPEN_IOC_MAGIC, 0x0b, struct canopen_change_mask)
/* A TPDO's number, from 1: an event for it. ENOENT if absent, EBUSY if it cannot be sent now. */
#define CANOPEN_IOC_TRIGGER_TPDO	_IOW(CANOPEN_IOC_MAGIC, 0x0c, __u32)
/* An enum canopen_nmt_command. ENETDOWN while the link is down, EBUSY if the node cannot obey. */
#define CANOPEN_IOC_NMT			_IOW(CANOPEN_IOC_MAGIC, 0x0d, __u32)
/* All the enum canopen_role bits that the file is to have. */
#define CANOPEN_IOC_SET_ROLES		_IOW(CANOPEN_IOC_MAGIC, 0x0e, __u32)
/* This file no longer holds the boot-up frame back. */
#define CANOPEN_IOC_READY		_IO(CANOPEN_IOC_MAGIC, 0x0f)
#define CANOPEN_IOC_STORE		_IOW(CANOPEN_IOC_MAGIC, 0x10, struct canopen_store)
/* A key. Returns 1 once its latest CANOPEN_IOC_STORE is on the disk, 0 before; EIO if it failed. */
#define CANOPEN_IOC_STORE_DONE		_IOW(CANOPEN_IOC_MAGIC, 0x11, __u32)
#define CANOPEN_IOC_STORE_NEXT		_IOR(CANOPEN_IOC_MAGIC, 0x13, struct canopen_store_request)
#define CANOPEN_IOC_GET_NOTES		_IOWR(CANOPEN_IOC_MAGIC, 0x12, struct canopen_notes_piece)

#endif
