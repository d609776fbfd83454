// SPDX-License-Identifier: LGPL-2.1-or-later
/* What a file says about the device as a whole. */

#include <linux/canopen_netlink.h>

#include "dictionary/read/reader.h"

static void read_node_id(struct reader *r)
{
	const struct setting *given = &r->file_node_id;
	uint32_t id;

	if (!given->text)
		return;
	if (!canopen_literal_unsigned(given->text, &id) ||
	    (id > CANOPEN_NODE_ID_MAX && id != CANOPEN_NODE_ID_NONE)) {
		canopen_warn(r, at_line(given->line), FINDING_NODE_ID,
			     "NodeID \"%s\" is not from 1 to 127 and is ignored",
			     canopen_quote(r, given->text));
		return;
	}
	if (!id || id == CANOPEN_NODE_ID_NONE)
		return;
	r->dict->node_id = id;
	if (r->node_id && r->node_id != id)
		canopen_warn(r, at_line(given->line), FINDING_NODE_ID,
			     "the file is for node-ID %u, but the link's node-ID %u wins", id,
			     r->node_id);
}

/* Appends a line at @end, and returns the new end. Three texts and the numbers always fit. */
static char *add_line(struct reader *r, const struct info_key *key, const struct setting *given,
		      char *end)
{
	char text[3 * CANOPEN_NAME_MAX], escaped[ESCAPED_SIZE(CANOPEN_NAME_MAX)];
	uint32_t number;
	size_t size;

	if (key->form == INFO_TEXT) {
		size = canopen_strings_to_utf8(r, given->text, CANOPEN_NAME_MAX, text);
		canopen_text_escape_into(text, canopen_utf8_cut(text, size, CANOPEN_NAME_MAX),
					 escaped);
		return *escaped ? end + sprintf(end, "%s=%s\n", key->name, escaped) : end;
	}
	if (canopen_literal_unsigned(given->text, &number))
		return end + sprintf(end, key->form == INFO_HEX ? "%s=0x%08X\n" : "%s=%u\n",
				     key->name, number);
	canopen_warn(r, at_line(given->line), FINDING_VALUE,
		     "%s \"%s\" is not a number and is ignored", key->name,
		     canopen_quote(r, given->text));
	return end;
}

void canopen_info_build(struct reader *r)
{
	char text[CANOPEN_DEVICE_INFO_MAX], *end = text;

	read_node_id(r);
	for (size_t i = 0; i < INFO_KEYS; i++)
		if (r->info[i].text)
			end = add_line(r, &canopen_device_info_keys[i], &r->info[i], end);
	if (end > text && canopen_dictionary_set_device_info(r->dict, text, end - text))
		canopen_reader_no_memory(r);
}

static void complete_identity(struct reader *r, const char *key, uint32_t stated,
			      struct canopen_entry *entry)
{
	struct canopen_notes notes = *canopen_entry_notes(r->dict, entry);
	struct place at = at_entry(r, entry->index, entry->subindex);
	uint64_t own = canopen_bits_load(entry->default_value, entry->default_size);

	if (own == stated || (entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID))
		return;
	if (own || stated > canopen_type_mask(entry->type)) {
		canopen_warn(r, at, FINDING_COMMUNICATION,
			     "%s is 0x%X, which a master may expect here; the entry's 0x%X is kept",
			     key, stated, (unsigned int)own);
		return;
	}
	canopen_warn(r, at, FINDING_DEFAULT, "the identity is 0 or missing; taken from %s as 0x%X",
		     key, stated);
	canopen_bits_store((void *)entry->default_value, entry->default_size, stated);
	notes.flags &= ~CANOPEN_NOTES_NO_DEFAULT;
	if (canopen_dictionary_set_notes(r->dict, entry->index, entry->subindex, &notes))
		canopen_reader_no_memory(r);
}

/* A master refuses a node whose identity object differs from the file's [DeviceInfo]. */
void canopen_identity_complete(struct reader *r)
{
	for (size_t i = 0; i < INFO_KEYS; i++) {
		const char *key = canopen_device_info_keys[i].name;
		unsigned int subindex = canopen_info_identity_subindex(key);
		struct canopen_entry *entry =
			canopen_dictionary_edit(r->dict, CANOPEN_INDEX_IDENTITY, subindex);
		uint32_t stated;

		if (subindex && entry && canopen_type_is_integer(entry->type) &&
		    canopen_literal_unsigned(r->info[i].text, &stated) && stated)
			complete_identity(r, key, stated, entry);
	}
}
