// SPDX-License-Identifier: GPL-2.0
/* The generic netlink family: its commands, and finding the node that a request names. */
#include <linux/module.h>
#include <net/sock.h>

#include "family.h"
#include "link.h"

/* Room for the device information, or for an entry with the longest notes. */
#define CANOPEN_DUMP_MIN (CANOPEN_DEVICE_INFO_MAX + 4096)
static_assert(CANOPEN_NOTES_MAX <= CANOPEN_DEVICE_INFO_MAX);

static struct canopen_node *canopen_request_node(struct net *net, const struct nlmsghdr *request,
						 struct netlink_ext_ack *extack)
{
	const struct nlattr *ifindex = nlmsg_find_attr(request, GENL_HDRLEN, CANOPEN_A_IFINDEX);

	if (!ifindex) {
		NL_SET_ERR_MSG(extack, "The request names no link");
		return ERR_PTR(-EINVAL);
	}
	return canopen_link_get_node(net, nla_get_u32(ifindex), extack);
}

static int canopen_serve(struct canopen_node *node, struct genl_info *info)
{
	switch (info->genlhdr->cmd) {
	case CANOPEN_CMD_LOAD_BEGIN:
		return canopen_load_begin(node, info);
	case CANOPEN_CMD_LOAD_ENTRIES:
		return canopen_load_entries(node, info);
	case CANOPEN_CMD_LOAD_COMMIT:
		return canopen_load_commit(node, info);
	default:
		return canopen_get_status(node, info);
	}
}

static int canopen_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct canopen_node *node = canopen_request_node(genl_info_net(info), info->nlhdr,
							 info->extack);
	int err;

	if (IS_ERR(node))
		return PTR_ERR(node);
	mutex_lock(&node->dict_lock);
	err = canopen_serve(node, info);
	mutex_unlock(&node->dict_lock);
	canopen_node_put(node);
	return err;
}

static u32 canopen_generation(struct canopen_node *node)
{
	struct co_status status;

	canopen_node_status(node, &status);
	return status.generation;
}

static int canopen_dump_start(struct netlink_callback *cb)
{
	struct canopen_dump *dump = canopen_dump_of(cb);

	dump->node = canopen_request_node(sock_net(cb->skb->sk), cb->nlh, cb->extack);
	if (IS_ERR(dump->node))
		return PTR_ERR(dump->node);
	dump->generation = canopen_generation(dump->node);
	cb->min_dump_alloc = CANOPEN_DUMP_MIN;
	return 0;
}

static int canopen_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	const struct genlmsghdr *request = nlmsg_data(cb->nlh);
	struct canopen_dump *dump = canopen_dump_of(cb);
	struct canopen_node *node = dump->node;
	int err;

	mutex_lock(&node->dict_lock);
	if (dump->generation != canopen_generation(node)) {
		NL_SET_ERR_MSG(cb->extack, "The dictionary was replaced during the dump");
		err = -ESTALE;
	} else if (request->cmd == CANOPEN_CMD_GET_PDOS) {
		err = canopen_dump_pdos(skb, cb);
	} else {
		err = canopen_dump_dictionary(skb, cb);
	}
	mutex_unlock(&node->dict_lock);
	return err == -EMSGSIZE && skb->len ? skb->len : err;
}

static int canopen_dump_done(struct netlink_callback *cb)
{
	canopen_node_put(canopen_dump_of(cb)->node);
	return 0;
}

void *canopen_dump_message(struct sk_buff *skb, struct netlink_callback *cb, u8 command)
{
	return genlmsg_put(skb, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq, &canopen_family,
			   NLM_F_MULTI, command);
}

static const struct nla_policy canopen_node_policy[] = {
	[CANOPEN_A_IFINDEX]	= { .type = NLA_U32 },
};

static const struct nla_policy canopen_begin_policy[] = {
	[CANOPEN_A_IFINDEX]	= { .type = NLA_U32 },
	[CANOPEN_A_ENTRY_COUNT]	= { .type = NLA_U32 },
	[CANOPEN_A_DEVICE_INFO]	= { .type = NLA_BINARY, .len = CANOPEN_DEVICE_INFO_MAX },
};

/* The handler parses each entry, so that a malformed one ends the load. */
static const struct nla_policy canopen_entries_policy[] = {
	[CANOPEN_A_IFINDEX]		= { .type = NLA_U32 },
	[CANOPEN_A_ENTRY]		= { .type = NLA_NESTED },
	[CANOPEN_A_MORE_DEFAULT]	= { .type = NLA_BINARY },
};

static const struct genl_ops canopen_commands[] = {
	{
		.cmd = CANOPEN_CMD_GET_STATUS,
		.doit = canopen_doit,
		.policy = canopen_node_policy,
		.maxattr = ARRAY_SIZE(canopen_node_policy) - 1,
	}, {
		.cmd = CANOPEN_CMD_GET_PDOS,
		.start = canopen_dump_start,
		.dumpit = canopen_dumpit,
		.done = canopen_dump_done,
		.policy = canopen_node_policy,
		.maxattr = ARRAY_SIZE(canopen_node_policy) - 1,
	}, {
		.cmd = CANOPEN_CMD_GET_DICTIONARY,
		.flags = GENL_ADMIN_PERM,
		.start = canopen_dump_start,
		.dumpit = canopen_dumpit,
		.done = canopen_dump_done,
		.policy = canopen_node_policy,
		.maxattr = ARRAY_SIZE(canopen_node_policy) - 1,
	}, {
		.cmd = CANOPEN_CMD_LOAD_BEGIN,
		.flags = GENL_ADMIN_PERM,
		.doit = canopen_doit,
		.policy = canopen_begin_policy,
		.maxattr = ARRAY_SIZE(canopen_begin_policy) - 1,
	}, {
		.cmd = CANOPEN_CMD_LOAD_ENTRIES,
		.flags = GENL_ADMIN_PERM,
		.doit = canopen_doit,
		.policy = canopen_entries_policy,
		.maxattr = ARRAY_SIZE(canopen_entries_policy) - 1,
	}, {
		.cmd = CANOPEN_CMD_LOAD_COMMIT,
		.flags = GENL_ADMIN_PERM,
		.doit = canopen_doit,
		.policy = canopen_node_policy,
		.maxattr = ARRAY_SIZE(canopen_node_policy) - 1,
	},
};

struct genl_family canopen_family __ro_after_init = {
	.name = CANOPEN_GENL_NAME,
	.version = CANOPEN_GENL_VERSION,
	.module = THIS_MODULE,
	.netnsok = true,
	.parallel_ops = true,
	.ops = canopen_commands,
	.n_ops = ARRAY_SIZE(canopen_commands),
};
