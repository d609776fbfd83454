// SPDX-License-Identifier: GPL-2.0
/* The node's dealings with applications: replies, claims and roles. */
#include "state.h"

/* Returns -ESTALE if @app owes no such reply. */
int co_application_reply(struct co_node *node, u8 app, u64 token, u32 abort)
{
	return co_services_reply(node, app, token, abort);
}

/* @types has the CANOPEN_EVENT_BIT() of each event that is worth building. */
void co_applications_want(struct co_node *node, u32 types)
{
	node->apps.wanted_events = types;
}

/* With @flags 0, ends the claim. Returns -EBUSY if another application has it. */
int co_application_claim(struct co_node *node, u8 app, struct co_entry *entry, u8 flags,
			 u32 timeout_ms)
{
	if (entry->claim && entry->claimant != app)
		return -EBUSY;
	node->apps.claims += !!flags - !!entry->claim;
	node->apps.claiming |= BIT_ULL(app);
	entry->claim = flags;
	entry->claimant = app;
	entry->claim_timeout_ms = timeout_ms ?: CANOPEN_CLAIM_TIMEOUT_DEFAULT;
	return 0;
}

void co_application_ready(struct co_node *node, u8 app)
{
	node->apps.holding_boot &= ~BIT_ULL(app);
	co_nmt_try_boot(node);
}

/* Returns -EBUSY if another application is the agent. */
int co_application_set_roles(struct co_node *node, u8 app, u32 roles)
{
	struct co_applications *apps = &node->apps;
	u64 bit = BIT_ULL(app);
	bool newly = roles & CANOPEN_ROLE_HOLD_BOOT && !(apps->hold_boot_role & bit);

	if (roles & CANOPEN_ROLE_AGENT && apps->agent != app) {
		if (apps->agent != CO_NOBODY)
			return -EBUSY;
		apps->agent = app;
		newly = true;
	} else if (!(roles & CANOPEN_ROLE_AGENT) && apps->agent == app) {
		apps->agent = CO_NOBODY;
		co_services_agent_gone(node);
	}

	apps->hold_boot_role &= ~bit;
	if (roles & CANOPEN_ROLE_HOLD_BOOT)
		apps->hold_boot_role |= bit;
	if (newly && node->state == CANOPEN_STATE_INITIALISING)
		apps->holding_boot |= bit;
	if (!roles)
		co_application_ready(node, app);
	return 0;
}

void co_application_gone(struct co_node *node, u8 app)
{
	struct co_entry *entry;

	co_services_application_gone(node, app);
	co_application_set_roles(node, app, 0);
	co_flush(node);

	if (!(node->apps.claiming & BIT_ULL(app)))
		return;
	for (entry = co_dict_from(node->dict, 0);
	     co_dict_up_to(node->dict, entry, U16_MAX); entry++)
		if (entry->claim && entry->claimant == app)
			co_application_claim(node, app, entry, 0, 0);
	node->apps.claiming &= ~BIT_ULL(app);
}
