// SPDX-License-Identifier: LGPL-2.1-or-later
/* A node's status and PDOs, over generic netlink. */
#include <stdlib.h>
#include <string.h>

#include "list.h"
#include "netlink.h"

struct status_block {
	struct canopen_link_status status;
	uint64_t counters[CANOPEN_A_COUNTER_MAX + 1];
	struct canopen_link_error errors[];
};

static void take_error(const struct nlattr *nest, struct canopen_link_error *error)
{
	const struct nlattr *table[CANOPEN_A_ERROR_MAX + 1], *data;

	netlink_sort_nest(nest, table, CANOPEN_A_ERROR_MAX);
	error->code = canopen_netlink_number(table[CANOPEN_A_ERROR_CODE]);
	data = table[CANOPEN_A_ERROR_DATA];
	if (data && mnl_attr_get_payload_len(data) == sizeof(error->data))
		memcpy(error->data, mnl_attr_get_payload(data), sizeof(error->data));
}

static int take_status(const struct nlmsghdr *reply, void *context)
{
	const struct nlattr *table[CANOPEN_A_MAX + 1], *counters[CANOPEN_A_COUNTER_MAX + 1];
	struct status_block **result = context, *block;
	struct canopen_link_status *status;
	const struct nlattr *attribute;
	size_t errors = 0;

	mnl_attr_for_each(attribute, reply, GENL_HDRLEN)
		errors += mnl_attr_get_type(attribute) == CANOPEN_A_ERROR;
	block = calloc(1, sizeof(*block) + errors * sizeof(*block->errors));
	if (!block)
		return canopen_fail_memory();
	free(*result);
	*result = block;
	status = &block->status;

	netlink_sort_message(reply, GENL_HDRLEN, table, CANOPEN_A_MAX);
	status->agent = table[CANOPEN_A_AGENT];
	status->node_id = canopen_netlink_number(table[CANOPEN_A_NODE_ID]);
	status->state = canopen_netlink_number(table[CANOPEN_A_STATE]);
	status->bus_state = canopen_netlink_number(table[CANOPEN_A_BUS_STATE]);
	status->error_register = canopen_netlink_number(table[CANOPEN_A_ERROR_REGISTER]);
	status->run_led = canopen_netlink_number(table[CANOPEN_A_RUN_LED]);
	status->error_led = canopen_netlink_number(table[CANOPEN_A_ERROR_LED]);
	status->watchdog = canopen_netlink_number(table[CANOPEN_A_WATCHDOG]);
	status->entries = canopen_netlink_number(table[CANOPEN_A_ENTRY_COUNT]);
	status->features = canopen_netlink_number(table[CANOPEN_A_FEATURES]);

	netlink_sort_nest(table[CANOPEN_A_COUNTERS], counters, CANOPEN_A_COUNTER_MAX);
	for (int i = CANOPEN_A_COUNTER_RX_FRAMES; i <= CANOPEN_A_COUNTER_MAX; i++)
		block->counters[i] = canopen_netlink_number(counters[i]);
	status->counters = block->counters;
	status->counter_count = CANOPEN_A_COUNTER_MAX + 1;

	status->errors = block->errors;
	mnl_attr_for_each(attribute, reply, GENL_HDRLEN)
		if (mnl_attr_get_type(attribute) == CANOPEN_A_ERROR)
			take_error(attribute, &block->errors[status->error_count++]);
	return 0;
}

static void add_facts(struct canopen_link_status *status, const struct link_facts *link,
		      const struct link_facts *can)
{
	memcpy(status->name, link->name, sizeof(status->name));
	memcpy(status->can, can->name, sizeof(status->can));
	status->ifindex = link->ifindex;
	status->bitrate = can->timing.bitrate;
	status->up = link->up;
	status->priority = link->settings[IFLA_CANOPEN_PRIORITY];
	status->cpu = link->settings[IFLA_CANOPEN_CPU];
	status->time_interval = link->settings[IFLA_CANOPEN_TIME_INTERVAL];
	status->tolerances = link->settings[IFLA_CANOPEN_TOLERANCES];
	status->application = link->settings[IFLA_CANOPEN_APPLICATION];
}

struct canopen_link_status *canopen_link_get_status(const char *name)
{
	struct status_block *block = NULL;
	struct netlink netlink = {};
	struct link_facts link, can;
	int result = canopen_link_facts(name, &link, &can) ?:
		     canopen_netlink_open_generic(&netlink, name, link.ifindex);

	if (!result) {
		canopen_netlink_begin_generic(&netlink, CANOPEN_CMD_GET_STATUS, 0);
		result = canopen_netlink_talk(&netlink, take_status, &block);
	}
	if (!result && !block)
		result = canopen_fail(EBADMSG, "%s: the kernel sent no status", name);
	if (result)
		free(block);
	if (canopen_netlink_close(&netlink, result) || !block)
		return NULL;
	add_facts(&block->status, &link, &can);
	return &block->status;
}

static int take_pdo(const struct nlmsghdr *reply, void *list)
{
	const struct nlattr *top[CANOPEN_A_MAX + 1], *table[CANOPEN_A_PDO_MAX + 1], *attribute;
	struct canopen_link_pdo pdo = {};

	netlink_sort_message(reply, GENL_HDRLEN, top, CANOPEN_A_MAX);
	if (!top[CANOPEN_A_PDO])
		return 0;
	netlink_sort_nest(top[CANOPEN_A_PDO], table, CANOPEN_A_PDO_MAX);
	pdo.number = canopen_netlink_number(table[CANOPEN_A_PDO_NUMBER]);
	pdo.transmit = table[CANOPEN_A_PDO_TRANSMIT];
	pdo.type = canopen_netlink_number(table[CANOPEN_A_PDO_TYPE]);
	pdo.mpdo = canopen_netlink_number(table[CANOPEN_A_PDO_MPDO]);
	pdo.cob_id = canopen_netlink_number(table[CANOPEN_A_PDO_COB_ID]);
	pdo.inhibit_time = canopen_netlink_number(table[CANOPEN_A_PDO_INHIBIT_TIME]);
	pdo.event_timer = canopen_netlink_number(table[CANOPEN_A_PDO_EVENT_TIMER]);
	pdo.frames = canopen_netlink_number(table[CANOPEN_A_PDO_FRAMES]);
	mnl_attr_for_each_nested(attribute, top[CANOPEN_A_PDO])
		if (mnl_attr_get_type(attribute) == CANOPEN_A_PDO_MAPPING &&
		    pdo.mapping_count < MNL_ARRAY_SIZE(pdo.mapping))
			pdo.mapping[pdo.mapping_count++] = canopen_netlink_number(attribute);
	return canopen_list_add(list, &pdo);
}

struct canopen_link_pdo **canopen_link_get_pdos(const char *name)
{
	struct list pdos = { .item_size = sizeof(struct canopen_link_pdo) };
	struct netlink netlink;
	int result = canopen_link_connect(&netlink, name);

	if (!result) {
		canopen_netlink_begin_generic(&netlink, CANOPEN_CMD_GET_PDOS, NLM_F_DUMP);
		result = canopen_netlink_talk(&netlink, take_pdo, &pdos);
	}
	return canopen_list_finish(&pdos, canopen_netlink_close(&netlink, result));
}
