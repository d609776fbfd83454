// SPDX-License-Identifier: LGPL-2.1-or-later
/* Moving a dictionary to the kernel and back, in chunks. */
#include <canopen/dictionary.h>
#include <stdlib.h>
#include <string.h>

#include "dictionary/internal.h"
#include "netlink.h"

#define PIECE_SIZE	0x4000	/* of a long default */
#define ENTRY_OVERHEAD	1024	/* all of an entry's attributes but its default and its notes */

/* Sends the entries so far if @size more bytes would not fit. */
static int make_room(struct netlink *netlink, size_t size)
{
	int result = 0;

	if (netlink->request->nlmsg_len + size + ENTRY_OVERHEAD > NETLINK_REQUEST_SIZE) {
		result = canopen_netlink_talk(netlink, NULL, NULL);
		canopen_netlink_begin_generic(netlink, CANOPEN_CMD_LOAD_ENTRIES, 0);
	}
	return result;
}

static void put_entry(struct nlmsghdr *request, const struct canopen_entry *entry, size_t size,
		      const char *notes)
{
	struct nlattr *nest = mnl_attr_nest_start(request, CANOPEN_A_ENTRY);

	mnl_attr_put_u16(request, CANOPEN_A_ENTRY_INDEX, entry->index);
	mnl_attr_put_u8(request, CANOPEN_A_ENTRY_SUBINDEX, entry->subindex);
	mnl_attr_put_u16(request, CANOPEN_A_ENTRY_TYPE, entry->type);
	mnl_attr_put_u32(request, CANOPEN_A_ENTRY_FLAGS, entry->flags);
	if (entry->object_code)
		mnl_attr_put_u8(request, CANOPEN_A_ENTRY_OBJECT_CODE, entry->object_code);
	if (*entry->name)
		mnl_attr_put_strz(request, CANOPEN_A_ENTRY_NAME, entry->name);
	if (*entry->object_name)
		mnl_attr_put_strz(request, CANOPEN_A_ENTRY_OBJECT_NAME, entry->object_name);
	if (*notes)
		mnl_attr_put_strz(request, CANOPEN_A_ENTRY_NOTES, notes);
	if (size)
		mnl_attr_put(request, CANOPEN_A_ENTRY_DEFAULT, size, entry->default_value);
	if (entry->flags & CANOPEN_ENTRY_LOW_LIMIT)
		mnl_attr_put_u64(request, CANOPEN_A_ENTRY_LOW_LIMIT, entry->low_limit);
	if (entry->flags & CANOPEN_ENTRY_HIGH_LIMIT)
		mnl_attr_put_u64(request, CANOPEN_A_ENTRY_HIGH_LIMIT, entry->high_limit);
	if (entry->capacity)
		mnl_attr_put_u32(request, CANOPEN_A_ENTRY_CAPACITY, entry->capacity);
	mnl_attr_nest_end(request, nest);
}

static int send_entry(struct netlink *netlink, const struct canopen_entry *entry, size_t size,
		      const char *notes)
{
	size_t done = 0;

	do {
		size_t left = size - done;
		size_t piece = left < PIECE_SIZE ? left : PIECE_SIZE;
		int result = make_room(netlink, piece + strlen(notes));

		if (result)
			return result;
		if (done)
			mnl_attr_put(netlink->request, CANOPEN_A_MORE_DEFAULT, piece,
				     (const char *)entry->default_value + done);
		else
			put_entry(netlink->request, entry, piece, notes);
		done += piece;
	} while (done < size);
	return 0;
}

static int send_dictionary(struct netlink *netlink, const struct canopen_dictionary *dictionary,
			   bool with_notes)
{
	char notes[CANOPEN_NOTES_MAX + 1] = "";
	const char *info = canopen_dictionary_device_info(dictionary);
	size_t count = canopen_dictionary_count(dictionary);
	int result;

	canopen_netlink_begin_generic(netlink, CANOPEN_CMD_LOAD_BEGIN, 0);
	mnl_attr_put_u32(netlink->request, CANOPEN_A_ENTRY_COUNT, count);
	if (*info)
		mnl_attr_put_str(netlink->request, CANOPEN_A_DEVICE_INFO, info);
	result = canopen_netlink_talk(netlink, NULL, NULL);

	canopen_netlink_begin_generic(netlink, CANOPEN_CMD_LOAD_ENTRIES, 0);
	for (size_t i = 0; !result && i < count; i++) {
		const struct canopen_entry *entry = canopen_dictionary_entry(dictionary, i);
		const struct canopen_notes *about = canopen_entry_notes(dictionary, entry);
		size_t size = about->flags & CANOPEN_NOTES_NO_DEFAULT ? 0 : entry->default_size;

		if (with_notes)
			canopen_notes_to_text(about, notes);
		result = send_entry(netlink, entry, size, notes);
	}
	result = result ?: canopen_netlink_talk(netlink, NULL, NULL);

	canopen_netlink_begin_generic(netlink, CANOPEN_CMD_LOAD_COMMIT, 0);
	return result ?: canopen_netlink_talk(netlink, NULL, NULL);
}

/* A module of release 1.0 would refuse notes. A node works the same without them. */
static bool keeps_notes(const char *name)
{
	struct canopen_link_status *status = canopen_link_get_status(name);
	bool keeps = !status || (status->features & CANOPEN_FEATURE_NOTES);

	free(status);
	return keeps;
}

int canopen_link_load(const char *name, const struct canopen_dictionary *dictionary)
{
	bool with_notes = dictionary->note_bytes && keeps_notes(name);
	struct netlink netlink;
	int result = canopen_link_connect(&netlink, name) ?:
		     send_dictionary(&netlink, dictionary, with_notes);

	return canopen_netlink_close(&netlink, result);
}

/* An entry is complete only when the next one begins, since more of its default may follow. */
struct receiver {
	struct canopen_dictionary *dictionary;
	bool has_entry;
	struct canopen_entry entry;
	char name[CANOPEN_NAME_MAX + 1];
	char object_name[CANOPEN_NAME_MAX + 1];
	char notes[CANOPEN_NOTES_MAX + 1];
	char *bytes;
	size_t room;
};

static int append_default(struct receiver *receiver, const struct nlattr *attribute)
{
	size_t size = attribute ? mnl_attr_get_payload_len(attribute) : 0;
	struct canopen_entry *entry = &receiver->entry;

	if (!size)
		return 0;
	if (entry->default_size + size > receiver->room) {
		size_t room = 2 * (entry->default_size + size);
		char *bytes = realloc(receiver->bytes, room);

		if (!bytes)
			return canopen_fail_memory();
		receiver->bytes = bytes;
		receiver->room = room;
	}
	memcpy(receiver->bytes + entry->default_size, mnl_attr_get_payload(attribute), size);
	entry->default_value = receiver->bytes;
	entry->default_size += size;
	return 0;
}

static int finish_entry(struct receiver *receiver)
{
	const struct canopen_entry *entry = &receiver->entry;
	struct parsed_notes parsed;
	int result;

	if (!receiver->has_entry)
		return 0;
	result = canopen_dictionary_add(receiver->dictionary, entry);
	if (result || !*receiver->notes)
		return result;
	canopen_notes_from_text(receiver->notes, entry->type, &parsed);
	result = canopen_dictionary_set_notes(receiver->dictionary, entry->index, entry->subindex,
					      &parsed.notes);
	/* Another loader may have left text that makes no sense as notes. */
	return result == -ENOMEM ? result : 0;
}

static int begin_entry(struct receiver *receiver, const struct nlattr *nest)
{
	const struct nlattr *table[CANOPEN_A_ENTRY_MAX + 1];

	netlink_sort_nest(nest, table, CANOPEN_A_ENTRY_MAX);
	canopen_netlink_string(table[CANOPEN_A_ENTRY_NAME], receiver->name, sizeof(receiver->name));
	canopen_netlink_string(table[CANOPEN_A_ENTRY_OBJECT_NAME], receiver->object_name,
			       sizeof(receiver->object_name));
	canopen_netlink_string(table[CANOPEN_A_ENTRY_NOTES], receiver->notes,
			       sizeof(receiver->notes));
	receiver->has_entry = true;
	receiver->entry = (struct canopen_entry){
		.index = canopen_netlink_number(table[CANOPEN_A_ENTRY_INDEX]),
		.subindex = canopen_netlink_number(table[CANOPEN_A_ENTRY_SUBINDEX]),
		.object_code = canopen_netlink_number(table[CANOPEN_A_ENTRY_OBJECT_CODE]),
		.type = canopen_netlink_number(table[CANOPEN_A_ENTRY_TYPE]),
		.flags = canopen_netlink_number(table[CANOPEN_A_ENTRY_FLAGS]),
		.capacity = canopen_netlink_number(table[CANOPEN_A_ENTRY_CAPACITY]),
		.low_limit = canopen_netlink_number(table[CANOPEN_A_ENTRY_LOW_LIMIT]),
		.high_limit = canopen_netlink_number(table[CANOPEN_A_ENTRY_HIGH_LIMIT]),
		.name = receiver->name,
		.object_name = receiver->object_name,
	};
	return append_default(receiver, table[CANOPEN_A_ENTRY_DEFAULT]);
}

static int take_attribute(struct receiver *receiver, const struct nlattr *attribute)
{
	switch (mnl_attr_get_type(attribute)) {
	case CANOPEN_A_DEVICE_INFO:
		return canopen_dictionary_set_device_info(receiver->dictionary,
							  mnl_attr_get_payload(attribute),
							  mnl_attr_get_payload_len(attribute));
	case CANOPEN_A_ENTRY:
		return finish_entry(receiver) ?: begin_entry(receiver, attribute);
	case CANOPEN_A_MORE_DEFAULT:
		return append_default(receiver, attribute);
	default:
		return 0;
	}
}

static int take_chunk(const struct nlmsghdr *reply, void *receiver)
{
	const struct nlattr *attribute;

	mnl_attr_for_each(attribute, reply, GENL_HDRLEN) {
		int result = take_attribute(receiver, attribute);

		if (result)
			return result;
	}
	return 0;
}

struct canopen_dictionary *canopen_link_get_dictionary(const char *name)
{
	struct receiver receiver = { .dictionary = canopen_dictionary_new() };
	struct netlink netlink = {};
	int result = receiver.dictionary ? canopen_link_connect(&netlink, name) :
					   canopen_fail_memory();

	if (!result) {
		canopen_netlink_begin_generic(&netlink, CANOPEN_CMD_GET_DICTIONARY, NLM_F_DUMP);
		result = canopen_netlink_talk(&netlink, take_chunk, &receiver) ?:
			 finish_entry(&receiver);
	}
	free(receiver.bytes);
	if (result)
		canopen_dictionary_free(receiver.dictionary);
	return canopen_netlink_close(&netlink, result) ? NULL : receiver.dictionary;
}
