// SPDX-License-Identifier: GPL-2.0
/* A node's state, errors, counters and PDOs over generic netlink. */
#include "family.h"

#define CANOPEN_FIRST_COUNTER CANOPEN_A_COUNTER_RX_FRAMES

size_t canopen_counters_size(void)
{
	return nla_total_size(CANOPEN_A_COUNTER_MAX * nla_total_size_64bit(sizeof(u64)));
}

int canopen_put_counters(struct sk_buff *skb, int type, const struct canopen_node *node)
{
	/* iproute2 does not find a member of IFLA_LINKINFO that has NLA_F_NESTED. */
	struct nlattr *nest = nla_nest_start_noflag(skb, type);
	int counter;

	lockdep_assert_held(&node->lock);
	if (!nest)
		return -EMSGSIZE;
	for (counter = CANOPEN_FIRST_COUNTER; counter <= CANOPEN_A_COUNTER_MAX; counter++)
		if (nla_put_u64_64bit(skb, counter, co_counter(node->engine, counter),
				      CANOPEN_A_COUNTER_PAD))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int canopen_put_error(void *skb, u16 code, const u8 *data)
{
	struct nlattr *nest = nla_nest_start(skb, CANOPEN_A_ERROR);

	if (!nest || nla_put_u16(skb, CANOPEN_A_ERROR_CODE, code) ||
	    nla_put(skb, CANOPEN_A_ERROR_DATA, CO_ERROR_DATA_SIZE, data))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static size_t canopen_status_size(const struct co_dict *dict)
{
	size_t error = nla_total_size(nla_total_size(sizeof(u16)) +
				      nla_total_size(CO_ERROR_DATA_SIZE));

	/* The default size covers the scalars, and the errors that every node can have. */
	return GENLMSG_DEFAULT_SIZE + co_dict_error_sources(dict) * error;
}

static int canopen_put_status(struct sk_buff *skb, const struct canopen_node *node)
{
	const struct co_node *engine = node->engine;
	struct co_status status;

	co_node_status(engine, &status);
	if (nla_put_u32(skb, CANOPEN_A_ENTRY_COUNT, status.entries) ||
	    nla_put_u8(skb, CANOPEN_A_NODE_ID, status.id) ||
	    nla_put_u8(skb, CANOPEN_A_STATE, status.state) ||
	    nla_put_u8(skb, CANOPEN_A_BUS_STATE, status.bus_state) ||
	    nla_put_u8(skb, CANOPEN_A_ERROR_REGISTER, status.error_register) ||
	    nla_put_u8(skb, CANOPEN_A_RUN_LED, co_run_led(engine)) ||
	    nla_put_u8(skb, CANOPEN_A_ERROR_LED, co_error_led(engine)) ||
	    nla_put_u8(skb, CANOPEN_A_WATCHDOG, status.watchdog) ||
	    nla_put_u64_64bit(skb, CANOPEN_A_FEATURES, CANOPEN_FEATURES, CANOPEN_A_PAD) ||
	    (status.agent != CO_NOBODY && nla_put_flag(skb, CANOPEN_A_AGENT)) ||
	    canopen_put_counters(skb, CANOPEN_A_COUNTERS | NLA_F_NESTED, node))
		return -EMSGSIZE;
	return co_errors_walk(engine, canopen_put_error, skb);
}

int canopen_get_status(struct canopen_node *node, struct genl_info *info)
{
	size_t size = canopen_status_size(co_node_dict(node->engine));
	struct sk_buff *skb = genlmsg_new(size, GFP_KERNEL);
	int err = -EMSGSIZE;
	void *header;

	if (!skb)
		return -ENOMEM;
	header = genlmsg_put_reply(skb, info, &canopen_family, 0, CANOPEN_CMD_GET_STATUS);
	if (header && !nla_put_u32(skb, CANOPEN_A_IFINDEX,
				   nla_get_u32(info->attrs[CANOPEN_A_IFINDEX]))) {
		spin_lock_bh(&node->lock);
		err = canopen_put_status(skb, node);
		spin_unlock_bh(&node->lock);
	}
	if (err) {
		nlmsg_free(skb);
		return err;
	}
	genlmsg_end(skb, header);
	return genlmsg_reply(skb, info);
}

static int canopen_put_pdo(struct sk_buff *skb, const struct co_pdo_status *pdo)
{
	struct nlattr *nest = nla_nest_start(skb, CANOPEN_A_PDO);
	unsigned int i;

	if (!nest || nla_put_u16(skb, CANOPEN_A_PDO_NUMBER, pdo->number) ||
	    (pdo->transmit && nla_put_flag(skb, CANOPEN_A_PDO_TRANSMIT)) ||
	    nla_put_u32(skb, CANOPEN_A_PDO_COB_ID, pdo->cob_id) ||
	    nla_put_u8(skb, CANOPEN_A_PDO_TYPE, pdo->type) ||
	    nla_put_u32(skb, CANOPEN_A_PDO_INHIBIT_TIME, pdo->inhibit_time) ||
	    nla_put_u32(skb, CANOPEN_A_PDO_EVENT_TIMER, pdo->event_timer) ||
	    (pdo->mpdo && nla_put_u8(skb, CANOPEN_A_PDO_MPDO, pdo->mpdo)) ||
	    nla_put_u64_64bit(skb, CANOPEN_A_PDO_FRAMES, pdo->frames, CANOPEN_A_PDO_PAD))
		return -EMSGSIZE;

	for (i = 0; i < pdo->mapped_count; i++)
		if (nla_put_u32(skb, CANOPEN_A_PDO_MAPPING, pdo->mapped[i]))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

int canopen_dump_pdos(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct canopen_dump *dump = canopen_dump_of(cb);
	struct canopen_node *node = dump->node;

	for (;; dump->position++) {
		struct co_pdo_status pdo;
		void *header;
		bool exists;

		spin_lock_bh(&node->lock);
		exists = co_pdo_status(node->engine, dump->position, &pdo);
		spin_unlock_bh(&node->lock);
		if (!exists)
			return 0;

		header = canopen_dump_message(skb, cb, CANOPEN_CMD_GET_PDOS);
		if (!header || canopen_put_pdo(skb, &pdo)) {
			genlmsg_cancel(skb, header);
			return -EMSGSIZE;
		}
		genlmsg_end(skb, header);
	}
}
