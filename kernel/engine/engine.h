/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_ENGINE_H
#define CO_ENGINE_H

/*
 * The protocol engine of one node, as its owner sees it. This is the only header of the engine
 * that code outside it includes.
 *
 * The engine does no I/O and reads no clock. Its owner serialises all calls on a node, and groups
 * them in visits. A visit happens at one instant, and does one thing:
 *
 *	co_enter(node, now);
 *	co_receive(node, frame);	or co_timers_run(), co_write_batch(), ...
 *	co_leave(node, &outcome);
 *
 * Nothing sleeps, except making and freeing a node or a dictionary, and co_heap_collect().
 * Functions that return u32 return 0 or an SDO abort code.
 */
#include <linux/canopen_netlink.h>
#include <linux/limits.h>
#include <linux/time64.h>

#include "core/frame.h"
#include "dict/entry.h"

#define CO_NEVER	U64_MAX
#define CO_LATE		NSEC_PER_MSEC	/* a timer that runs later than this is counted */
#define CO_TOLERANCES	(2 * CANOPEN_TOLERATE_QUIET_ERRORS - 1)

/* An application is an open device file. They are numbered from 0, below CANOPEN_FILES_MAX. */
#define CO_NOBODY	0xff

struct co_dict;
struct co_node;

/* What co_ops.send() returns, besides a time. */
#define CO_SENT		0
#define CO_REFUSED	1

enum co_bitrate_fit {
	CO_BITRATE_IMPOSSIBLE,
	CO_BITRATE_POSSIBLE,
	CO_BITRATE_IN_USE,
};

/**
 * struct co_ops - the engine's way out; none of these may call back into it
 * @send: hands a frame to the interface and returns CO_SENT. Otherwise the frame is offered again
 *	in every later visit, and the result says when to make one: at the time returned, never
 *	(CO_NEVER) because the owner will, or after ever longer pauses (CO_REFUSED). A @bulk frame
 *	should be held back sooner, to leave room for urgent ones.
 * @route: says whether the node wants the frames of a co_route()
 * @event: reports an event. A request is for @app alone; anything else is for all but @app.
 *	This alone may count, with co_counter_add().
 * @utc_ms: the time since 1970, for the TIME producer
 * @bitrate: says whether the controller can do a rate in bit/s, or runs at it already
 */
struct co_ops {
	u64 (*send)(void *owner, const struct co_frame *frame, bool bulk);
	void (*route)(void *owner, unsigned int route, bool wanted);
	void (*event)(void *owner, const struct canopen_event *event, u8 app);
	u64 (*utc_ms)(void *owner);
	enum co_bitrate_fit (*bitrate)(void *owner, u32 bitrate);
};

/* A node's life and settings */

struct co_node *co_node_new(const struct co_ops *ops, void *owner, u8 id);
void co_node_free(struct co_node *node);
void co_power_on(struct co_node *node);
void co_power_off(struct co_node *node);
int co_node_set_id(struct co_node *node, u8 id);
void co_node_set_tolerances(struct co_node *node, u32 tolerances);
void co_watchdog_require(struct co_node *node, bool required);
void co_time_set_interval(struct co_node *node, u32 interval_ms);

/* Visits */

/* What a visit leaves for the owner to do. */
struct co_outcome {
	u64 deadline;		/* when to call co_timers_run(), or CO_NEVER */
	bool powered;
	bool waits_to_send;	/* ->send() has not taken the frame that it was last offered */
	bool answers_sync;	/* a SYNC may make the node send a TPDO */
	bool inputs_changed;	/* the process images are out of date */
};

void co_enter(struct co_node *node, u64 now);
void co_flush(struct co_node *node);
void co_leave(struct co_node *node, struct co_outcome *outcome);
u64 co_next_deadline(struct co_node *node);
void co_timers_run(struct co_node *node);

/* The bus */

void co_receive(struct co_node *node, const struct co_frame *frame);
void co_routes_announce(struct co_node *node);
void co_routes_clear(struct co_node *node);
void co_bus_set_state(struct co_node *node, enum canopen_bus_state state);
void co_bus_overrun(struct co_node *node);

/* Dictionaries. After an error in building one, *why names the cause: free it. */

struct co_contents {
	struct co_entry *entries;	/* in the order of their keys */
	u32 count;
	u32 device_info_size;
	const void *device_info;
};

struct co_dict *co_dict_new(struct co_heap *heap, u32 count);
int co_dict_add(struct co_dict *dict, const struct co_entry_spec *spec, const char **why);
int co_dict_extend_default(struct co_dict *dict, const u8 *data, u32 size, const char **why);
void co_dict_set_device_info(struct co_dict *dict, void *info, u32 size);
int co_dict_finish(struct co_dict *dict, const char **why);
void co_dict_free(struct co_dict *dict);
struct co_contents co_dict_contents(const struct co_dict *dict);
u32 co_dict_lookup(const struct co_dict *dict, u32 key, struct co_entry **entry);

struct co_dict *co_node_dict(const struct co_node *node);
struct co_dict *co_node_replace_dict(struct co_node *node, struct co_dict *dict);
struct co_heap *co_node_heap(struct co_node *node);

/* Values */

/* Who writes: an enum canopen_source, and which application or SDO server. */
struct co_writer {
	u8 source;
	u8 app;
	u8 server;
};

/* One record of a batch. The caller puts @value afterwards, whatever the result. */
struct co_write {
	u32 key;
	u8 flags;		/* enum canopen_value_flags */
	u8 old_marks;
	bool command;		/* it asks the agent, and sets no value */
	u32 room;		/* for the caller, when it reads with the same record */
	struct co_value value;
	struct co_entry *entry;
};

u32 co_read(struct co_node *node, const struct co_entry *entry, struct co_value *value);
u32 co_check_limits(const struct co_node *node, const struct co_entry *entry, u64 bits);
void co_set(struct co_node *node, struct co_entry *entry, struct co_value value,
	    struct co_writer writer);
u32 co_write_batch(struct co_node *node, u8 app, struct co_write *writes, u32 count, u32 *failed);
u32 co_store_batch(struct co_node *node, struct co_write *writes, u32 count, u32 *failed);

/* Requests to store, from applications and for the agent */

bool co_store_takes(const struct co_entry *entry);
int co_store_entries(struct co_node *node, const u32 *keys, u32 count);
int co_store_done(const struct co_node *node, const struct co_entry *entry);
bool co_store_next(struct co_node *node, struct canopen_store_request *next);
bool co_store_is_requested(const struct co_node *node, u8 app, u64 token);
int co_store_read_request(const struct co_node *node, u64 token, struct co_write *record);

/* Applications */

/* An SDO transfer that waits for an application's reply. @value is what a download offers. */
struct co_request {
	bool upload;
	u32 key;
	struct co_value value;
};

void co_applications_want(struct co_node *node, u32 types);
int co_application_set_roles(struct co_node *node, u8 app, u32 roles);
void co_application_ready(struct co_node *node, u8 app);
int co_application_claim(struct co_node *node, u8 app, struct co_entry *entry, u8 flags,
			 u32 timeout_ms);
int co_request_find(struct co_node *node, u8 app, u64 token, struct co_request *request);
int co_application_reply(struct co_node *node, u8 app, u64 token, u32 abort);
int co_application_error_raise(struct co_node *node, const struct canopen_emcy *emcy);
void co_application_error_clear(struct co_node *node, const struct canopen_emcy *emcy);
void co_application_gone(struct co_node *node, u8 app);
int co_watchdog_set(struct co_node *node, u8 app, const struct canopen_watchdog *settings);
void co_watchdog_feed(struct co_node *node, u8 app);
int co_application_nmt(struct co_node *node, u32 command);
int co_tpdo_request(struct co_node *node, u32 number);

/* Status. These need no visit, but must be serialised with visits. */

struct co_status {
	u64 cycle;		/* SYNCs so far */
	u32 resets;
	u32 generation;		/* counts dictionaries */
	u32 entries;
	u32 claims;
	u32 tolerances;
	u32 time_interval_ms;
	u8 id;
	u8 state;		/* enum canopen_state */
	u8 error_register;
	u8 bus_state;		/* enum canopen_bus_state */
	u8 watchdog;		/* enum canopen_watchdog_state */
	u8 application;		/* enum canopen_application */
	u8 sync_counter;
	u8 agent;		/* an application, or CO_NOBODY */
	bool powered;
};

struct co_pdo_status {
	u64 frames;
	u32 cob_id;
	u32 inhibit_time;
	u32 event_timer;
	u16 number;
	bool transmit;
	u8 type;
	u8 mpdo;		/* CANOPEN_MPDO_*, or 0 */
	u8 mapped_count;
	u32 mapped[CANOPEN_MAPPING_MAX];
};

#define CO_ERROR_DATA_SIZE 5

void co_node_status(const struct co_node *node, struct co_status *status);
bool co_pdo_status(const struct co_node *node, u32 position, struct co_pdo_status *status);
int co_errors_walk(const struct co_node *node, int (*report)(void *to, u16 code, const u8 *data),
		   void *to);
unsigned int co_dict_error_sources(const struct co_dict *dict);
u64 co_counter(const struct co_node *node, unsigned int counter);
void co_counter_add(struct co_node *node, unsigned int counter, u64 count);

/* Indicators. Every pattern changes only at multiples of CO_LED_STEP_MS. */

#define CO_LED_STEP_MS 50

enum canopen_led co_run_led(const struct co_node *node);
enum canopen_led co_error_led(const struct co_node *node);
bool co_led_lit(enum canopen_led pattern, bool red, u64 step);

#endif
