/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_NMT_H
#define CO_NMT_H

#include "../dict/hook.h"
#include "../core/route.h"
#include "../core/tx.h"
#include "../emcy/error.h"

struct co_nmt {
	struct co_listener listener;
	struct co_tx boot_up;
};

extern const struct co_service co_nmt_service;

int co_nmt_command(struct co_node *node, u32 command);
void co_nmt_halt(struct co_node *node, enum canopen_nmt_command command);
void co_nmt_restart(struct co_node *node, enum canopen_nmt_command command);
void co_nmt_try_boot(struct co_node *node);
void co_nmt_fall_back(struct co_node *node, bool stop, struct co_error *cause);
void co_nmt_communication_error(struct co_node *node, struct co_error *cause);

#endif
