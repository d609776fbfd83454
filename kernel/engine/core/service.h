/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_SERVICE_H
#define CO_SERVICE_H

#include <linux/canopen_types.h>

struct co_dict;
struct co_hook;
struct co_node;

/**
 * struct co_service - one part of the protocol, as the rest of the engine sees it
 * @init: sets up the service's part of a zeroed node
 * @alloc: allocates what the service needs for a new dictionary. May sleep.
 * @free: frees that, even if @alloc failed or never ran
 * @configure: makes the service match the dictionary. The node is initialising.
 * @follow_state: the NMT state has changed
 * @reset: the node has halted for a reset of the node or of communication, or is switched off
 * @reply: takes an application's reply to a request, or returns -ESTALE if it waits for no such
 * @agent_gone: the agent has given up its role
 * @application_gone: an application has closed its file
 * @hooks: the communication objects that the service stands behind
 * @hook_count: how many, up to CO_SERVICE_HOOKS_MAX
 *
 * Every member is optional.
 */
struct co_service {
	void (*init)(struct co_node *node);
	int (*alloc)(struct co_dict *dict);
	void (*free)(struct co_dict *dict);
	void (*configure)(struct co_node *node);
	void (*follow_state)(struct co_node *node, enum canopen_state previous);
	void (*reset)(struct co_node *node, enum canopen_nmt_command command);
	int (*reply)(struct co_node *node, u8 app, u64 token, u32 abort);
	void (*agent_gone)(struct co_node *node);
	void (*application_gone)(struct co_node *node, u8 app);
	const struct co_hook *hooks;
	unsigned int hook_count;
};

/* The table in services.c, which ends with NULL. */
extern const struct co_service *const co_services[];

void co_services_init(struct co_node *node);
int co_services_alloc(struct co_dict *dict);
void co_services_free(struct co_dict *dict);
void co_services_configure(struct co_node *node);
void co_services_follow_state(struct co_node *node, enum canopen_state previous);
void co_services_reset(struct co_node *node, enum canopen_nmt_command command);
int co_services_reply(struct co_node *node, u8 app, u64 token, u32 abort);
void co_services_agent_gone(struct co_node *node);
void co_services_application_gone(struct co_node *node, u8 app);

#endif
