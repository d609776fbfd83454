// SPDX-License-Identifier: GPL-2.0
/* A node's state, errors, counters and PDOs over generic netlink. */
#include "netlink.h"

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
		if (nla_put_u64_64bit(skb, counter, node->engine.counters[counter],
				      CANOPEN_A_COUNTER_PAD))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int canopen_put_error(struct sk_buff *skb, const struct co_error *error)
{
	struct nlattr *nest = nla_nest_start(skb, CANOPEN_A_ERROR);

	if (!nest || nla_put_u16(skb, CANOPEN_A_ERROR_CODE, error->code) ||
	    nla_put(skb, CANOPEN_A_ERROR_DATA, sizeof(error->data), error->data))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static size_t canopen_status_size(const struct co_dict *dict)
{
	size_t error = nla_total_size(nla_total_size(sizeof(u16)) +
				      nla_total_size(sizeof_field(struct co_error, data)));

	/* The default size covers the scalars, and the errors that every node can have. */
	return GENLMSG_DEFAULT_SIZE +
	       (2 * dict->rpdo_count + dict->heartbeat_consumer_count) * error;
}

static int canopen_put_status(struct sk_buff *skb, const struct canopen_node *node)
{
	const struct co_node *engine = &node->engine;
	const struct co_error *error;

	if (nla_put_u32(skb, CANOPEN_A_ENTRY_COUNT, engine->dict->count) ||
	    nla_put_u8(skb, CANOPEN_A_NODE_ID, engine->id) ||
	    nla_put_u8(skb, CANOPEN_A_STATE, engine->state) ||
	    nla_put_u8(skb, CANOPEN_A_BUS_STATE, engine->bus.state) ||
	    nla_put_u8(skb, CANOPEN_A_ERROR_REGISTER, engine->errors.error_register) ||
	    nla_put_u8(skb, CANOPEN_A_RUN_LED, co_run_led(engine)) ||
	    nla_put_u8(skb, CANOPEN_A_ERROR_LED, co_error_led(engine)) ||
	    nla_put_u8(skb, CANOPEN_A_WATCHDOG, engine->watchdog.state) ||
	    nla_put_u64_64bit(skb, CANOPEN_A_FEATURES, CANOPEN_FEATURES, CANOPEN_A_PAD) ||
	    (engine->clients.agent != CO_NOBODY && nla_put_flag(skb, CANOPEN_A_AGENT)) ||
	    canopen_put_counters(skb, CANOPEN_A_COUNTERS | NLA_F_NESTED, node))
		return -EMSGSIZE;
	list_for_each_entry(error, &engine->errors.active, link)
		if (canopen_put_error(skb, error))
			return -EMSGSIZE;
	return 0;
}

int canopen_get_status(struct canopen_node *node, struct genl_info *info)
{
	struct sk_buff *skb = genlmsg_new(canopen_status_size(node->engine.dict), GFP_KERNEL);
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

static int canopen_put_pdo(struct sk_buff *skb, const struct co_node *engine,
			   const struct co_pdo *pdo)
{
	struct nlattr *nest = nla_nest_start(skb, CANOPEN_A_PDO);
	u64 count = pdo->mapping->value.bits;
	unsigned int i;

	if (!nest || nla_put_u16(skb, CANOPEN_A_PDO_NUMBER, co_pdo_number(pdo)) ||
	    (co_pdo_transmits(pdo) && nla_put_flag(skb, CANOPEN_A_PDO_TRANSMIT)) ||
	    nla_put_u32(skb, CANOPEN_A_PDO_COB_ID, pdo->cob->value.bits) ||
	    nla_put_u8(skb, CANOPEN_A_PDO_TYPE, co_pdo_parameter(engine, pdo, CO_PDO_TYPE)) ||
	    nla_put_u32(skb, CANOPEN_A_PDO_INHIBIT_TIME,
			co_pdo_parameter(engine, pdo, CO_PDO_INHIBIT_TIME)) ||
	    nla_put_u32(skb, CANOPEN_A_PDO_EVENT_TIMER,
			co_pdo_parameter(engine, pdo, CO_PDO_EVENT_TIMER)) ||
	    (count >= CO_MPDO_SAM && nla_put_u8(skb, CANOPEN_A_PDO_MPDO, count)) ||
	    nla_put_u64_64bit(skb, CANOPEN_A_PDO_FRAMES, pdo->frames, CANOPEN_A_PDO_PAD))
		return -EMSGSIZE;

	for (i = 1; i <= min_t(u64, co_mapping_slots(pdo, count), pdo->slots); i++)
		if (nla_put_u32(skb, CANOPEN_A_PDO_MAPPING, pdo->mapping[i].value.bits))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

int canopen_dump_pdos(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct canopen_dump *dump = canopen_dump_of(cb);
	struct canopen_node *node = dump->node;
	const struct co_dict *dict = node->engine.dict;

	for (; dump->position < dict->rpdo_count + dict->tpdo_count; dump->position++) {
		void *header = canopen_dump_message(skb, cb, CANOPEN_CMD_GET_PDOS);
		u32 i = dump->position;
		int err;

		if (!header)
			return -EMSGSIZE;
		spin_lock_bh(&node->lock);
		err = canopen_put_pdo(skb, &node->engine,
				      i < dict->rpdo_count ? &dict->rpdos[i].pdo :
				      &dict->tpdos[i - dict->rpdo_count].pdo);
		spin_unlock_bh(&node->lock);
		if (err) {
			genlmsg_cancel(skb, header);
			return err;
		}
		genlmsg_end(skb, header);
	}
	return 0;
}
