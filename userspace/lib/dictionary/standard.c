// SPDX-License-Identifier: LGPL-2.1-or-later
/* What CiA 301 prescribes for communication objects, and CiA 306 for [DeviceInfo]. */
#include "internal.h"

/* There are as many indices for SDO clients as for servers. */
#define SDO_PARAMETERS_END	(CANOPEN_INDEX_SDO_CLIENT + CANOPEN_SDO_SERVERS_MAX)

#define OS_COMMANDS_FIRST	0x1023
#define OS_COMMANDS_LAST	0x1026

/* The counts of PDOs are left out: they follow from the entries. */
const struct info_key canopen_device_info_keys[INFO_KEYS] = {
	{ "VendorName", INFO_TEXT, "" },
	{ "VendorNumber", INFO_HEX, "0x00000000" },
	{ "ProductName", INFO_TEXT, "" },
	{ "ProductNumber", INFO_HEX, "0x00000000" },
	{ "RevisionNumber", INFO_HEX, "0x00000000" },
	{ "OrderCode", INFO_TEXT, "" },
	{ "BaudRate_10", INFO_DECIMAL, "1" },
	{ "BaudRate_20", INFO_DECIMAL, "1" },
	{ "BaudRate_50", INFO_DECIMAL, "1" },
	{ "BaudRate_125", INFO_DECIMAL, "1" },
	{ "BaudRate_250", INFO_DECIMAL, "1" },
	{ "BaudRate_500", INFO_DECIMAL, "1" },
	{ "BaudRate_800", INFO_DECIMAL, "1" },
	{ "BaudRate_1000", INFO_DECIMAL, "1" },
	{ "SimpleBootUpMaster", INFO_DECIMAL, "0" },
	{ "SimpleBootUpSlave", INFO_DECIMAL, "1" },
	{ "Granularity", INFO_DECIMAL, "1" },
	{ "DynamicChannelsSupported", INFO_DECIMAL, "0" },
	{ "GroupMessaging", INFO_DECIMAL, "0" },
	{ "LSS_Supported", INFO_DECIMAL, "1" },
};

/* The entry of the identity object that a key of [DeviceInfo] repeats, or 0. */
unsigned int canopen_info_identity_subindex(const char *key)
{
	static const char *const keys[] = { "VendorNumber", "ProductNumber", "RevisionNumber" };

	for (size_t i = 0; i < LENGTH_OF(keys); i++)
		if (same_word(key, keys[i]))
			return i + 1;
	return 0;
}

static bool index_is_pdo(unsigned int index)
{
	return index >= CANOPEN_INDEX_RPDO && index < CANOPEN_INDEX_TPDO_MAPPING + CANOPEN_PDOS_MAX;
}

bool canopen_index_is_pdo_communication(unsigned int index)
{
	return index_is_pdo(index) && !(index & CANOPEN_MAPPING_OFFSET);
}

bool canopen_index_is_pdo_mapping(unsigned int index)
{
	return index_is_pdo(index) && (index & CANOPEN_MAPPING_OFFSET);
}

/* Whether the node checks and acts on what is written to the object. No RPDO may map those. */
bool canopen_index_has_rules(unsigned int index)
{
	if (index == CANOPEN_INDEX_DEVICE_TYPE || index == CANOPEN_INDEX_TIME_STAMP ||
	    index == CANOPEN_INDEX_IDENTITY)
		return false;
	return index == CANOPEN_INDEX_CONFIGURATION ||
	       (index >= CANOPEN_INDEX_SCANNER && index < CANOPEN_INDEX_DISPATCHER) ||
	       canopen_standard_type(index, 0) || canopen_standard_type(index, 1);
}

/* Whether a write to the object makes the device do something once, and is no setting. */
bool canopen_index_is_command(unsigned int index)
{
	return index == CANOPEN_INDEX_ERROR_HISTORY || index == CANOPEN_INDEX_STORE ||
	       index == CANOPEN_INDEX_RESTORE || index == CANOPEN_INDEX_TIME_STAMP ||
	       (index >= OS_COMMANDS_FIRST && index <= OS_COMMANDS_LAST) ||
	       index == CANOPEN_INDEX_PROGRAM_DATA || index == CANOPEN_INDEX_PROGRAM_DATA + 1;
}

/* Tells whether the entry is a COB-ID, and gives its value in the predefined connection set. */
bool canopen_standard_cob_id(unsigned int index, unsigned int subindex, struct cob_id *cob_id)
{
	unsigned int pdo = index % CANOPEN_PDOS_MAX;
	uint32_t base;

	*cob_id = (struct cob_id){ CANOPEN_COB_INVALID, false };
	switch (index) {
	case CANOPEN_INDEX_SYNC_COB_ID:
		*cob_id = (struct cob_id){ CANOPEN_ID_SYNC, false };
		return subindex == 0;
	case CANOPEN_INDEX_TIME_COB_ID:
		*cob_id = (struct cob_id){ CANOPEN_ID_TIME, false };
		return subindex == 0;
	case CANOPEN_INDEX_EMCY_COB_ID:
		*cob_id = (struct cob_id){ CANOPEN_ID_EMCY_BASE, true };
		return subindex == 0;
	case CANOPEN_INDEX_SDO_SERVER:
		base = subindex == 1 ? CANOPEN_ID_SDO_REQUEST_BASE : CANOPEN_ID_SDO_REPLY_BASE;
		*cob_id = (struct cob_id){ base, true };
		break;
	}
	if (index >= CANOPEN_INDEX_SDO_SERVER && index < SDO_PARAMETERS_END)
		return subindex == 1 || subindex == 2;
	base = index < CANOPEN_INDEX_TPDO ? CANOPEN_ID_RPDO_BASE : CANOPEN_ID_TPDO_BASE;
	if (pdo < 4)
		*cob_id = (struct cob_id){ base + CANOPEN_ID_PDO_STRIDE * pdo, true };
	return canopen_index_is_pdo_communication(index) && subindex == CANOPEN_SUB_PDO_COB_ID;
}

/* Whether @bits is the entry's predefined COB-ID without the node-ID, whatever its flag bits. */
bool canopen_cob_id_lacks_node_id(const struct canopen_entry *entry, uint64_t bits)
{
	struct cob_id predefined;

	return canopen_type_is_integer(entry->type) && entry->index != CANOPEN_INDEX_SDO_SERVER &&
	       canopen_standard_cob_id(entry->index, entry->subindex, &predefined) &&
	       predefined.relative && (bits & CANOPEN_COB_FRAME) == predefined.value;
}

/* The type of a communication entry that the node acts on, or 0 for any other entry. */
unsigned int canopen_standard_type(unsigned int index, unsigned int subindex)
{
	static const struct {
		uint16_t first, count;
		uint8_t first_sub, last_sub, type;
	} ranges[] = {
		{ CANOPEN_INDEX_DEVICE_TYPE, 1, 0, 0, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_ERROR_REGISTER, 1, 0, 0, CANOPEN_TYPE_UNSIGNED8 },
		{ CANOPEN_INDEX_ERROR_HISTORY, 1, 1, 254, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_SYNC_COB_ID, 1, 0, 0, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_SYNC_PERIOD, 1, 0, 0, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_SYNC_WINDOW, 1, 0, 0, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_GUARD_TIME, 1, 0, 0, CANOPEN_TYPE_UNSIGNED16 },
		{ CANOPEN_INDEX_LIFE_TIME_FACTOR, 1, 0, 0, CANOPEN_TYPE_UNSIGNED8 },
		{ CANOPEN_INDEX_STORE, 1, 1, 127, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_RESTORE, 1, 1, 127, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_TIME_COB_ID, 1, 0, 0, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_TIME_STAMP, 1, 0, 0, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_EMCY_COB_ID, 1, 0, 0, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_EMCY_INHIBIT, 1, 0, 0, CANOPEN_TYPE_UNSIGNED16 },
		{ CANOPEN_INDEX_HEARTBEAT_CONSUMER, 1, 1, 127, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_HEARTBEAT, 1, 0, 0, CANOPEN_TYPE_UNSIGNED16 },
		{ CANOPEN_INDEX_IDENTITY, 1, 1, 4, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_SYNC_OVERFLOW, 1, 0, 0, CANOPEN_TYPE_UNSIGNED8 },
		{ CANOPEN_INDEX_EMCY_CONSUMER, 1, 1, 127, CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_ERROR_BEHAVIOUR, 1, 1, 1, CANOPEN_TYPE_UNSIGNED8 },
		{ CANOPEN_INDEX_SDO_SERVER, CANOPEN_SDO_SERVERS_MAX, 1, 2,
		  CANOPEN_TYPE_UNSIGNED32 },
		{ CANOPEN_INDEX_STARTUP, 1, 0, 0, CANOPEN_TYPE_UNSIGNED32 },
	};
	static const uint8_t pdo[] = {
		CANOPEN_TYPE_UNSIGNED8, CANOPEN_TYPE_UNSIGNED32, CANOPEN_TYPE_UNSIGNED8,
		CANOPEN_TYPE_UNSIGNED16, 0, CANOPEN_TYPE_UNSIGNED16, CANOPEN_TYPE_UNSIGNED8,
	};

	if (canopen_index_is_pdo_communication(index))
		return subindex < LENGTH_OF(pdo) ? pdo[subindex] : 0;
	if (canopen_index_is_pdo_mapping(index))
		return subindex ? CANOPEN_TYPE_UNSIGNED32 : CANOPEN_TYPE_UNSIGNED8;
	for (size_t i = 0; i < LENGTH_OF(ranges); i++)
		if (index >= ranges[i].first && index < ranges[i].first + ranges[i].count &&
		    subindex >= ranges[i].first_sub && subindex <= ranges[i].last_sub)
			return ranges[i].type;
	return 0;
}

/* Also true of an 11-bit identifier that has more bits than that. */
bool canopen_identifier_is_restricted(uint32_t cob_id)
{
	uint32_t id = cob_id & CANOPEN_COB_FRAME;

	if (id & CANOPEN_COB_EXTENDED)
		return false;
	return id <= 0x7f || (id >= 0x101 && id <= 0x180) || (id >= 0x581 && id <= 0x5ff) ||
	       (id >= 0x601 && id <= 0x67f) || (id >= 0x6e0 && id <= 0x6ff) || id >= 0x701;
}
