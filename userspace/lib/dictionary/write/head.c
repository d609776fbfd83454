// SPDX-License-Identifier: LGPL-2.1-or-later
/* The sections of an exported file that come before its objects. */
#include <inttypes.h>
#include <string.h>

#include "writer.h"

#define SUB_SERIAL_NUMBER	4

/* Finds a key's value in the dictionary's device information, which may hold anything. */
static const char *find_info(const struct writer *w, const char *key, size_t *size)
{
	for (const char *line = canopen_dictionary_device_info(w->dict); *line;) {
		const char *value = after_prefix(line, key), *end = strchrnul(line, '\n');

		if (value && *value == '=') {
			*size = end - value - 1;
			return value + 1;
		}
		line = end + !!*end;
	}
	return NULL;
}

static bool info_number(const char *text, size_t size, uint64_t *number)
{
	size_t prefix = after_prefix(text, "0x") ? 2 : 0;

	return !canopen_digits_parse(text + prefix, size - prefix, prefix ? 16 : 10, number);
}

/* Where the file was silent, the identity object and the device's name may know. */
static const struct canopen_entry *info_entry(const struct writer *w, const char *key)
{
	unsigned int subindex = canopen_info_identity_subindex(key);

	if (subindex)
		return canopen_dictionary_find(w->dict, CANOPEN_INDEX_IDENTITY, subindex);
	if (strcmp(key, "ProductName"))
		return NULL;
	return canopen_dictionary_find(w->dict, CANOPEN_INDEX_DEVICE_NAME, 0);
}

static void put_info(struct writer *w, const struct info_key *key)
{
	const struct canopen_entry *entry = info_entry(w, key->name);
	size_t size;
	const char *text = find_info(w, key->name, &size);
	uint64_t number = 0;

	/* A master expects in the identity object what it reads here, so that object wins. */
	if (entry && key->form == INFO_HEX && entry->type == CANOPEN_TYPE_UNSIGNED32)
		number = canopen_bits_load(w->dcf && entry->value ? entry->value :
					   entry->default_value, 4);
	if (text && key->form == INFO_TEXT)
		canopen_put_text(w, false, key->name, text, size);
	else if (number || (text && info_number(text, size, &number)))
		fprintf(w->out, key->form == INFO_HEX ? "%s=0x%08" PRIX64 "\n" : "%s=%" PRIu64 "\n",
			key->name, number);
	else if (entry && key->form == INFO_TEXT && entry->type == CANOPEN_TYPE_VISIBLE_STRING)
		canopen_put_text(w, false, key->name, entry->default_value,
				 canopen_utf8_cut(entry->default_value, entry->default_size,
						  CANOPEN_NAME_MAX / 4));
	else
		fprintf(w->out, "%s=%s\n", key->name, key->fallback);
}

static unsigned int count_pdos(const struct canopen_dictionary *dict, unsigned int first)
{
	unsigned int count = 0;

	for (size_t i = 0; i < dict->count; i += object_length(dict, i))
		count += dict->entries[i].index - first < CANOPEN_PDOS_MAX;
	return count;
}

/* The dates are fixed, so that two exports of one dictionary are the same file. */
static void put_file_info(struct writer *w)
{
	fprintf(w->out, "[FileInfo]\nFileName=device.%s\nFileVersion=1\nFileRevision=0\n",
		w->dcf ? "dcf" : "eds");
	fputs("EDSVersion=4.0\nDescription=CANopen device\n"
	      "CreationTime=12:00AM\nCreationDate=01-01-1984\nCreatedBy=libcanopen\n"
	      "ModificationTime=12:00AM\nModificationDate=01-01-1984\nModifiedBy=libcanopen\n",
	      w->out);
	if (w->dcf)
		fputs("LastEDS=device.eds\n", w->out);
}

static void put_commissioning(struct writer *w, uint32_t bitrate)
{
	const struct canopen_entry *serial =
		canopen_dictionary_find(w->dict, CANOPEN_INDEX_IDENTITY, SUB_SERIAL_NUMBER);

	fprintf(w->out, "\n[DeviceComissioning]\nNodeID=%u\nNodeName=\nBaudrate=%u\n", w->node_id,
		bitrate / 1000);
	fputs("NetNumber=0\nNetworkName=\nCANopenManager=0\n", w->out);
	if (serial && serial->type == CANOPEN_TYPE_UNSIGNED32)
		fprintf(w->out, "LSS_SerialNumber=%" PRIu64 "\n",
			canopen_bits_load(serial->value ?: serial->default_value, 4));
}

void canopen_put_head(struct writer *w, uint32_t bitrate)
{
	put_file_info(w);
	fputs("\n[DeviceInfo]\n", w->out);
	for (size_t i = 0; i < INFO_KEYS; i++)
		put_info(w, &canopen_device_info_keys[i]);
	fprintf(w->out, "NrOfRXPDO=%u\nNrOfTXPDO=%u\n\n[DummyUsage]\n",
		count_pdos(w->dict, CANOPEN_INDEX_RPDO), count_pdos(w->dict, CANOPEN_INDEX_TPDO));
	for (int type = CANOPEN_TYPE_BOOLEAN; type <= CANOPEN_TYPE_UNSIGNED32; type++)
		fprintf(w->out, "Dummy%04X=1\n", type);
	fputs("\n[Comments]\nLines=0\n", w->out);
	if (w->dcf)
		put_commissioning(w, bitrate);
}
