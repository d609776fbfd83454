// SPDX-License-Identifier: GPL-2.0
/* The dictionary over generic netlink: loading one in chunks, and dumping it the same way. */
#include <linux/slab.h>

#include "../device/file.h"
#include "family.h"

/* A default travels in pieces of this size when we send it. */
#define CANOPEN_DEFAULT_PIECE 1024U

static const struct nla_policy canopen_entry_policy[CANOPEN_A_ENTRY_MAX + 1] = {
	[CANOPEN_A_ENTRY_PAD]		= { .type = NLA_BINARY },
	[CANOPEN_A_ENTRY_INDEX]		= { .type = NLA_U16 },
	[CANOPEN_A_ENTRY_SUBINDEX]	= { .type = NLA_U8 },
	[CANOPEN_A_ENTRY_TYPE]		= { .type = NLA_U16 },
	[CANOPEN_A_ENTRY_FLAGS]		= { .type = NLA_U32 },
	[CANOPEN_A_ENTRY_OBJECT_CODE]	= { .type = NLA_U8 },
	[CANOPEN_A_ENTRY_NAME]		= { .type = NLA_NUL_STRING, .len = CANOPEN_NAME_MAX },
	[CANOPEN_A_ENTRY_OBJECT_NAME]	= { .type = NLA_NUL_STRING, .len = CANOPEN_NAME_MAX },
	[CANOPEN_A_ENTRY_DEFAULT]	= { .type = NLA_BINARY },
	[CANOPEN_A_ENTRY_LOW_LIMIT]	= { .type = NLA_U64 },
	[CANOPEN_A_ENTRY_HIGH_LIMIT]	= { .type = NLA_U64 },
	[CANOPEN_A_ENTRY_CAPACITY]	= { .type = NLA_U32 },
	[CANOPEN_A_ENTRY_NOTES]		= { .type = NLA_NUL_STRING, .len = CANOPEN_NOTES_MAX },
};

/* The engine's messages are constants too, but NL_SET_ERR_MSG() takes only literals. */
static int canopen_refuse(struct genl_info *info, const struct nlattr *attr, int err,
			  const char *why)
{
	if (err && info->extack) {
		info->extack->_msg = why;
		info->extack->bad_attr = attr;
	}
	return err;
}

static void canopen_load_end(struct canopen_node *node)
{
	co_dict_free(node->loading);
	node->loading = NULL;
}

static int canopen_check_replaceable(const struct canopen_node *node, struct genl_info *info)
{
	struct co_status status;

	lockdep_assert_held(&node->lock);
	co_node_status(node->engine, &status);
	if (node->dead)
		return canopen_refuse(info, NULL, -ENODEV, "The link was deleted");
	if (status.powered)
		return canopen_refuse(info, NULL, -EBUSY,
				      "The link is up: set it down before loading a dictionary");
	if (status.claims || canopen_images_in_use(node))
		return canopen_refuse(info, NULL, -EBUSY,
				      "An application holds a claim or a process image: end it first");
	return 0;
}

static int canopen_check_loader(const struct canopen_node *node, struct genl_info *info)
{
	if (node->loading && node->loader == info->snd_portid)
		return 0;
	return canopen_refuse(info, NULL, -ESTALE,
			      "This socket has no load under way, or a newer one replaced it");
}

int canopen_load_begin(struct canopen_node *node, struct genl_info *info)
{
	const struct nlattr *device_info = info->attrs[CANOPEN_A_DEVICE_INFO];
	const struct nlattr *count = info->attrs[CANOPEN_A_ENTRY_COUNT];
	struct co_dict *dict;
	int err;

	if (!count || !nla_get_u32(count) || nla_get_u32(count) > CANOPEN_ENTRIES_MAX)
		return canopen_refuse(info, count, -EINVAL, "A dictionary has 1 to 131072 entries");
	spin_lock_bh(&node->lock);
	err = canopen_check_replaceable(node, info);
	spin_unlock_bh(&node->lock);
	if (err)
		return err;

	canopen_load_end(node);
	dict = co_dict_new(node->heap, nla_get_u32(count));
	if (!dict)
		return -ENOMEM;
	if (device_info) {
		void *copy = nla_memdup(device_info, GFP_KERNEL);

		if (!copy) {
			co_dict_free(dict);
			return -ENOMEM;
		}
		co_dict_set_device_info(dict, copy, nla_len(device_info));
	}
	node->loading = dict;
	node->loader = info->snd_portid;
	return 0;
}

static void canopen_read_options(struct co_entry_spec *spec, struct nlattr **tb)
{
	if (tb[CANOPEN_A_ENTRY_OBJECT_CODE])
		spec->object_code = nla_get_u8(tb[CANOPEN_A_ENTRY_OBJECT_CODE]);
	if (tb[CANOPEN_A_ENTRY_NAME])
		spec->name = nla_data(tb[CANOPEN_A_ENTRY_NAME]);
	if (tb[CANOPEN_A_ENTRY_OBJECT_NAME])
		spec->object_name = nla_data(tb[CANOPEN_A_ENTRY_OBJECT_NAME]);
	if (tb[CANOPEN_A_ENTRY_NOTES])
		spec->notes = nla_data(tb[CANOPEN_A_ENTRY_NOTES]);
	if (tb[CANOPEN_A_ENTRY_DEFAULT]) {
		spec->default_value = nla_data(tb[CANOPEN_A_ENTRY_DEFAULT]);
		spec->default_size = nla_len(tb[CANOPEN_A_ENTRY_DEFAULT]);
	}
	if (tb[CANOPEN_A_ENTRY_LOW_LIMIT])
		spec->low_limit = nla_get_u64(tb[CANOPEN_A_ENTRY_LOW_LIMIT]);
	if (tb[CANOPEN_A_ENTRY_HIGH_LIMIT])
		spec->high_limit = nla_get_u64(tb[CANOPEN_A_ENTRY_HIGH_LIMIT]);
	if (tb[CANOPEN_A_ENTRY_CAPACITY])
		spec->capacity = nla_get_u32(tb[CANOPEN_A_ENTRY_CAPACITY]);
}

static int canopen_load_entry(struct co_dict *dict, const struct nlattr *nest,
			      struct genl_info *info)
{
	struct nlattr *tb[CANOPEN_A_ENTRY_MAX + 1];
	struct co_entry_spec spec = {};
	const char *why;
	int err;

	err = nla_parse_nested(tb, CANOPEN_A_ENTRY_MAX, nest, canopen_entry_policy, info->extack);
	if (err)
		return err;
	if (!tb[CANOPEN_A_ENTRY_INDEX] || !tb[CANOPEN_A_ENTRY_SUBINDEX] ||
	    !tb[CANOPEN_A_ENTRY_TYPE] || !tb[CANOPEN_A_ENTRY_FLAGS])
		return canopen_refuse(info, nest, -EINVAL,
				      "An entry needs an index, a sub-index, a type and flags");

	spec.index = nla_get_u16(tb[CANOPEN_A_ENTRY_INDEX]);
	spec.subindex = nla_get_u8(tb[CANOPEN_A_ENTRY_SUBINDEX]);
	spec.type = nla_get_u16(tb[CANOPEN_A_ENTRY_TYPE]);
	spec.flags = nla_get_u32(tb[CANOPEN_A_ENTRY_FLAGS]);
	if (!tb[CANOPEN_A_ENTRY_LOW_LIMIT] != !(spec.flags & CANOPEN_ENTRY_LOW_LIMIT) ||
	    !tb[CANOPEN_A_ENTRY_HIGH_LIMIT] != !(spec.flags & CANOPEN_ENTRY_HIGH_LIMIT))
		return canopen_refuse(info, nest, -EINVAL, "A limit and its flag come together");
	canopen_read_options(&spec, tb);

	err = co_dict_add(dict, &spec, &why);
	return canopen_refuse(info, nest, err, why);
}

int canopen_load_entries(struct canopen_node *node, struct genl_info *info)
{
	int remaining, err = canopen_check_loader(node, info);
	const struct nlattr *attr;
	const char *why;

	if (err)
		return err;
	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, remaining) {
		if (nla_type(attr) == CANOPEN_A_ENTRY) {
			err = canopen_load_entry(node->loading, attr, info);
		} else if (nla_type(attr) == CANOPEN_A_MORE_DEFAULT) {
			err = co_dict_extend_default(node->loading, nla_data(attr), nla_len(attr),
						     &why);
			canopen_refuse(info, attr, err, why);
		}
		if (err) {
			canopen_load_end(node);
			return err;
		}
	}
	return 0;
}

int canopen_load_commit(struct canopen_node *node, struct genl_info *info)
{
	int err = canopen_check_loader(node, info);
	const char *why = NULL;

	if (err)
		return err;
	err = co_dict_finish(node->loading, &why);
	if (!canopen_refuse(info, NULL, err, why)) {
		canopen_lock(node);
		err = canopen_check_replaceable(node, info);
		if (!err) {
			canopen_images_outdate(node);
			node->loading = co_node_replace_dict(node->engine, node->loading);
		}
		canopen_unlock(node);
	}
	canopen_load_end(node);
	return err;
}

/* Sends the next piece of the default that the dump's reader is in. */
static int canopen_put_piece(struct sk_buff *skb, int type, struct canopen_dump *dump, u32 left)
{
	u32 size = min(left, CANOPEN_DEFAULT_PIECE);
	struct nlattr *attr = nla_reserve(skb, type, size);

	if (!attr)
		return -EMSGSIZE;
	co_reader_take(&dump->reader, nla_data(attr), size);
	dump->default_left = left - size;
	return 0;
}

static int canopen_put_limit(struct sk_buff *skb, int type, bool present, u64 limit)
{
	return present ? nla_put_u64_64bit(skb, type, limit, CANOPEN_A_ENTRY_PAD) : 0;
}

static int canopen_put_name(struct sk_buff *skb, int type, const char *name)
{
	return *name ? nla_put_string(skb, type, name) : 0;
}

static int canopen_put_entry(struct sk_buff *skb, struct canopen_dump *dump,
			     const struct co_entry *entry)
{
	struct nlattr *nest = nla_nest_start(skb, CANOPEN_A_ENTRY);

	if (!nest)
		return -EMSGSIZE;
	co_reader_start(&dump->reader, co_entry_default(entry));
	if (nla_put_u16(skb, CANOPEN_A_ENTRY_INDEX, co_index(entry)) ||
	    nla_put_u8(skb, CANOPEN_A_ENTRY_SUBINDEX, co_subindex(entry)) ||
	    nla_put_u16(skb, CANOPEN_A_ENTRY_TYPE, entry->type) ||
	    nla_put_u32(skb, CANOPEN_A_ENTRY_FLAGS, READ_ONCE(entry->flags)) ||
	    nla_put_u8(skb, CANOPEN_A_ENTRY_OBJECT_CODE, entry->object_code) ||
	    canopen_put_name(skb, CANOPEN_A_ENTRY_NAME, co_entry_name(entry)) ||
	    canopen_put_name(skb, CANOPEN_A_ENTRY_OBJECT_NAME, co_entry_object_name(entry)) ||
	    canopen_put_name(skb, CANOPEN_A_ENTRY_NOTES, co_entry_notes(entry)) ||
	    canopen_put_limit(skb, CANOPEN_A_ENTRY_LOW_LIMIT,
			      entry->flags & CANOPEN_ENTRY_LOW_LIMIT, entry->low_limit) ||
	    canopen_put_limit(skb, CANOPEN_A_ENTRY_HIGH_LIMIT,
			      entry->flags & CANOPEN_ENTRY_HIGH_LIMIT, entry->high_limit) ||
	    (!co_type_size(entry->type) &&
	     nla_put_u32(skb, CANOPEN_A_ENTRY_CAPACITY, entry->capacity)) ||
	    canopen_put_piece(skb, CANOPEN_A_ENTRY_DEFAULT, dump, entry->default_size)) {
		nla_nest_cancel(skb, nest);
		return -EMSGSIZE;
	}
	nla_nest_end(skb, nest);
	dump->position++;
	return 0;
}

static int canopen_put_preamble(struct sk_buff *skb, const struct co_contents *dict)
{
	if (nla_put_u32(skb, CANOPEN_A_ENTRY_COUNT, dict->count))
		return -EMSGSIZE;
	if (!dict->device_info_size)
		return 0;
	return nla_put(skb, CANOPEN_A_DEVICE_INFO, dict->device_info_size, dict->device_info);
}

/* Reads only what never changes in a dictionary, or flags at once, so it needs no spinlock. */
int canopen_dump_dictionary(struct sk_buff *skb, struct netlink_callback *cb)
{
	void *header = canopen_dump_message(skb, cb, CANOPEN_CMD_GET_DICTIONARY);
	struct canopen_dump *dump = canopen_dump_of(cb);
	struct co_contents dict = co_dict_contents(co_node_dict(dump->node->engine));
	int err = 0;

	if (!header)
		return -EMSGSIZE;
	if (!dump->begun && canopen_put_preamble(skb, &dict)) {
		genlmsg_cancel(skb, header);
		return -EMSGSIZE;
	}
	dump->begun = true;

	while (!err && (dump->default_left || dump->position < dict.count)) {
		if (dump->default_left)
			err = canopen_put_piece(skb, CANOPEN_A_MORE_DEFAULT, dump,
						dump->default_left);
		else
			err = canopen_put_entry(skb, dump, &dict.entries[dump->position]);
	}
	genlmsg_end(skb, header);
	return err;
}
