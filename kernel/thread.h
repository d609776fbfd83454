/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_THREAD_H
#define CANOPEN_THREAD_H

#include "node.h"

#define CANOPEN_PRIORITY_DEFAULT 50

int canopen_threads_init(void);
void canopen_threads_exit(void);
int canopen_thread_start(struct canopen_node *node);
void canopen_thread_stop(struct canopen_node *node);
void canopen_timer_arm(struct canopen_node *node, u64 deadline);
int canopen_thread_set_priority(struct canopen_node *node, u32 priority);
int canopen_thread_set_cpu(struct canopen_node *node, s32 cpu);

#endif
