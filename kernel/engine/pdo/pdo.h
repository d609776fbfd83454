/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_PDO_H
#define CO_PDO_H

#include "../core/route.h"
#include "../core/tx.h"
#include "../emcy/error.h"
#include "mapping.h"

/* What both directions share. */
struct co_pdo {
	u16 index;		/* of the communication parameter */
	struct co_entry *cob;
	struct co_mapping mapping;

	u32 id;
	bool valid;
	bool active;		/* valid, not empty, and the node is operational */
	u8 type;
	u64 event_time;
	u64 frames;
	struct co_listener listener;
};

struct co_rpdo {
	struct co_pdo pdo;
	struct list_head buffered;
	struct co_frame frame;	/* the one that waits for a SYNC */
	struct co_timer deadline;
	struct co_error frame_error;
	struct co_error deadline_error;
};

struct co_tpdo {
	struct co_pdo pdo;
	struct list_head synchronous;
	struct list_head due;
	struct co_tx tx;
	u8 syncs_left;
	u8 sync_start;		/* the counter that it waits for, or 0 */
	bool event;		/* type 0: send at the next SYNC */
	bool unsent;		/* type 0: and again, if this sample never leaves */
	bool sampled;		/* type 252: @sample is set */
	struct co_frame sample;
	u64 inhibit_time;
	u64 inhibited_until;
	struct co_timer inhibit_timer;
	struct co_timer event_timer;
};

struct co_pdos {
	struct list_head synchronous;	/* the TPDOs that a SYNC concerns */
	struct list_head due;		/* TPDOs with an event during this visit */
	struct list_head buffered;	/* RPDOs that wait for the next SYNC */
	struct co_tpdo *sam_producer;
	struct co_watcher scanner;	/* on every entry, while there is a SAM producer */
	u32 scan_position;
};

extern const struct co_service co_pdo_service;
extern const struct co_service co_mpdo_service;
extern const struct co_service co_rpdo_service;
extern const struct co_service co_tpdo_service;

static inline u16 co_pdo_number(const struct co_pdo *pdo)
{
	return pdo->index % CANOPEN_PDOS_MAX + 1;
}

/* pdo.c: the communication parameters */
struct co_pdo *co_pdo_find(const struct co_dict *dict, u16 index);
u32 co_pdo_parameter(const struct co_node *node, const struct co_pdo *pdo, u8 subindex);
void co_pdo_configure(struct co_node *node, struct co_pdo *pdo);
u32 co_pdo_check(struct co_node *node, const struct co_entry *entry, u64 value, bool live);

/* remap.c */
u32 co_remap_check(struct co_node *node, const struct co_entry *entry, u64 value, bool live);
void co_remap_update(struct co_node *node, struct co_entry *entry, u64 old);
void co_remap_recount(struct co_node *node, struct co_pdo *pdo);

/* rpdo.c */
void co_rpdo_init(struct co_rpdo *rpdo);
void co_rpdo_configure(struct co_node *node, struct co_rpdo *rpdo);
void co_rpdos_sync(struct co_node *node);

/* tpdo.c */
void co_tpdo_init(struct co_tpdo *tpdo);
void co_tpdo_configure(struct co_node *node, struct co_tpdo *tpdo);
void co_tpdos_sync(struct co_node *node);
void co_tpdos_send_due(struct co_node *node);

/* mpdo.c */
bool co_mpdo_addressed(const struct co_node *node, const struct co_pdo *pdo, u64 data);
u16 co_mpdo_consume(struct co_node *node, const struct co_pdo *pdo, u64 data);
bool co_mpdo_produce(struct co_node *node, const struct co_pdo *pdo, u64 *data);
bool co_mpdo_scan_entry(struct co_node *node, const struct co_entry *entry);
void co_mpdo_scan_all(struct co_node *node);

#endif
