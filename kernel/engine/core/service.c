// SPDX-License-Identifier: GPL-2.0
/* Telling every service, in the order of the table, what has happened to the node. */
#include "../state.h"

void co_services_init(struct co_node *node)
{
	const struct co_service *const *service;

	for (service = co_services; *service; service++)
		if ((*service)->init)
			(*service)->init(node);
}

int co_services_alloc(struct co_dict *dict)
{
	const struct co_service *const *service;
	int err = 0;

	for (service = co_services; *service && !err; service++)
		if ((*service)->alloc)
			err = (*service)->alloc(dict);
	return err;
}

void co_services_free(struct co_dict *dict)
{
	const struct co_service *const *service;

	for (service = co_services; *service; service++)
		if ((*service)->free)
			(*service)->free(dict);
}

void co_services_configure(struct co_node *node)
{
	const struct co_service *const *service;

	node->configure_at_boot = false;
	for (service = co_services; *service; service++)
		if ((*service)->configure)
			(*service)->configure(node);
}

void co_services_follow_state(struct co_node *node, enum canopen_state previous)
{
	const struct co_service *const *service;

	for (service = co_services; *service; service++)
		if ((*service)->follow_state)
			(*service)->follow_state(node, previous);
}

void co_services_reset(struct co_node *node, enum canopen_nmt_command command)
{
	const struct co_service *const *service;

	for (service = co_services; *service; service++)
		if ((*service)->reset)
			(*service)->reset(node, command);
}

/* Returns -ESTALE if no service waits for this reply. */
int co_services_reply(struct co_node *node, u8 app, u64 token, u32 abort)
{
	const struct co_service *const *service;
	int err = -ESTALE;

	for (service = co_services; *service && err == -ESTALE; service++)
		if ((*service)->reply)
			err = (*service)->reply(node, app, token, abort);
	return err;
}

void co_services_agent_gone(struct co_node *node)
{
	const struct co_service *const *service;

	for (service = co_services; *service; service++)
		if ((*service)->agent_gone)
			(*service)->agent_gone(node);
}

void co_services_application_gone(struct co_node *node, u8 app)
{
	const struct co_service *const *service;

	for (service = co_services; *service; service++)
		if ((*service)->application_gone)
			(*service)->application_gone(node, app);
}
