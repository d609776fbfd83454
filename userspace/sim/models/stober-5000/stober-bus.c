// SPDX-License-Identifier: GPL-2.0
/* The inverter's communication objects, and the parameters that are their second address. */
#include <endian.h>

#include "stober.h"

#define INDEX_SDO_2		(CANOPEN_INDEX_SDO_SERVER + 1)
#define FIRST_LENGTH		STOBER_KEY('A', 237)
#define LENGTHS			(2 * STOBER_CHANNELS)
#define TEXT_MAX		255

/* Neighbouring parameters stand for neighbouring objects, and their elements for entries. */
static const struct alias {
	int parameter;
	int object;
	uint8_t parameters;
	uint8_t elements;
} aliases[] = {
	{ STOBER_KEY('A', 200), CANOPEN_KEY(CANOPEN_INDEX_SYNC_COB_ID, 0), 2, 1 },
	{ STOBER_KEY('A', 203), CANOPEN_KEY(CANOPEN_INDEX_GUARD_TIME, 0), 2, 1 },
	{ STOBER_KEY('A', 207), CANOPEN_KEY(CANOPEN_INDEX_EMCY_COB_ID, 0), 2, 1 },
	{ STOBER_KEY('A', 210), CANOPEN_KEY(CANOPEN_INDEX_HEARTBEAT, 0), 1, 1 },
	{ STOBER_KEY('A', 211), CANOPEN_KEY(CANOPEN_INDEX_CONFIGURATION, 1), 1, 1 },
	{ STOBER_KEY('A', 212), CANOPEN_KEY(CANOPEN_INDEX_CONFIGURATION, 2), 1, 1 },
	{ STOBER_KEY('A', 218), CANOPEN_KEY(INDEX_SDO_2, 1), 3, 3 },
	{ STOBER_KEY('A', 221), CANOPEN_KEY(CANOPEN_INDEX_RPDO, CANOPEN_SUB_PDO_COB_ID), 4, 2 },
	{ STOBER_KEY('A', 225), CANOPEN_KEY(CANOPEN_INDEX_RPDO_MAPPING, 1), 4, 6 },
	{ STOBER_KEY('A', 229), CANOPEN_KEY(CANOPEN_INDEX_TPDO, CANOPEN_SUB_PDO_COB_ID), 4, 3 },
	{ STOBER_KEY('A', 229) + 3,
	  CANOPEN_KEY(CANOPEN_INDEX_TPDO, CANOPEN_SUB_PDO_EVENT_TIMER), 4, 1 },
	{ STOBER_KEY('A', 233), CANOPEN_KEY(CANOPEN_INDEX_TPDO_MAPPING, 1), 4, 6 },
	{ STOBER_KEY('E', 50), CANOPEN_KEY(CANOPEN_INDEX_DEVICE_NAME, 0), 1, 1 },
	{ STOBER_KEY('E', 51), CANOPEN_KEY(CANOPEN_INDEX_SOFTWARE_VERSION, 0), 1, 1 },
	{ STOBER_KEY('E', 52), CANOPEN_KEY(CANOPEN_INDEX_IDENTITY, 4), 1, 1 },
	{ STOBER_KEY('E', 149), CANOPEN_KEY(CANOPEN_INDEX_HARDWARE_VERSION, 0), 1, 1 },
};

/* The entry that @key stands for, which may be itself. */
static int resolve(int key)
{
	for (const struct alias *alias = aliases; alias < aliases + ARRAY_SIZE(aliases); alias++) {
		int offset = key - alias->parameter;

		if (offset >= 0 && offset >> 8 < alias->parameters &&
		    (offset & 0xff) < alias->elements)
			return alias->object + offset;
	}
	return key;
}

static bool is_transmission_type(int key)
{
	unsigned int index = CANOPEN_KEY_INDEX(key);

	return CANOPEN_KEY_SUBINDEX(key) == CANOPEN_SUB_PDO_TYPE &&
	       (index - CANOPEN_INDEX_RPDO < STOBER_CHANNELS ||
		index - CANOPEN_INDEX_TPDO < STOBER_CHANNELS);
}

/* Which of the lengths A237 to A244 @key is, or LENGTHS or more. */
static unsigned int length_position(int key)
{
	return CANOPEN_KEY_INDEX(key) - CANOPEN_KEY_INDEX(FIRST_LENGTH);
}

static int server_key(unsigned int position)
{
	return CANOPEN_KEY(INDEX_SDO_2 + position / 2, 1 + position % 2);
}

static void note_write(struct stober_servers *servers, int key, uint32_t value)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(servers->cob_ids); i++)
		if (key == server_key(i))
			servers->cob_ids[i] = value;
}

/* The manual moves a channel by writing its new identifiers with bit 31 set, to act later. */
int stober_activate_servers(struct sim *sim, struct stober_servers *servers)
{
	struct canopen_info info;
	int result = canopen_get_info(sim->device, &info);

	for (unsigned int i = 0; !result && i < ARRAY_SIZE(servers->cob_ids); i++) {
		struct canopen_entry_info entry;
		uint64_t cob;

		result = canopen_get_entry(sim->device, server_key(i), &entry) ?:
			 canopen_read_uint(sim->device, server_key(i), &cob);
		if (result)
			break;
		if (cob & CANOPEN_COB_INVALID && cob & CANOPEN_COB_ID_29 &&
		    info.node_id != CANOPEN_NODE_ID_NONE &&
		    (cob ^ (entry.default_value + info.node_id)) & CANOPEN_COB_ID_29) {
			cob &= ~CANOPEN_COB_INVALID;
			result = canopen_write_uint(sim->device, server_key(i), cob);
		}
		servers->cob_ids[i] = cob;
	}
	return result;
}

static int follow_reset(struct sim *sim, struct stober_servers *servers, unsigned int command)
{
	bool keep = command == CANOPEN_NMT_RESET_COMMUNICATION;
	int result = 0;

	for (unsigned int i = 0; keep && !result && i < ARRAY_SIZE(servers->cob_ids); i++)
		result = canopen_write_uint(sim->device, server_key(i), servers->cob_ids[i]);
	return result ?: stober_activate_servers(sim, servers);
}

static int answer_length(struct sim *sim, const struct canopen_event *request,
			 unsigned int position)
{
	unsigned int first = position < STOBER_CHANNELS ? CANOPEN_INDEX_RPDO_MAPPING :
							  CANOPEN_INDEX_TPDO_MAPPING;
	unsigned int index = first + position % STOBER_CHANNELS;
	unsigned int bits = 0;

	for (unsigned int slot = 1; slot <= STOBER_SLOTS; slot++) {
		uint64_t mapping;
		int result = canopen_read_uint(sim->device, CANOPEN_KEY(index, slot), &mapping);

		if (result)
			return result;
		bits += mapping & 0xff;
	}
	return canopen_reply_uint(sim->device, request, (bits + 7) / 8);
}

static int answer_alias(struct sim *sim, const struct canopen_event *request, int object)
{
	char value[TEXT_MAX];
	ssize_t size = canopen_read(sim->device, object, value, sizeof(value));

	if (size < 0 || size > TEXT_MAX)
		return canopen_reply(sim->device, request, CANOPEN_ABORT_GENERAL);
	return canopen_reply_value(sim->device, request, value, size);
}

/* Returns what the client would have got for writing the object itself. */
static uint32_t forward(struct sim *sim, const struct canopen_event *request, int object)
{
	uint64_t bytes = htole64(request->object.value);

	if (request->object.size > sizeof(bytes))
		return CANOPEN_ABORT_TOO_LONG;
	/* A request that a reset has overtaken must not reach the fresh values. */
	if (canopen_read_offer(sim->device, request, NULL, 0) < 0)
		return CANOPEN_ABORT_GENERAL;
	if (!canopen_write(sim->device, object, &bytes, request->object.size))
		return 0;
	return canopen_last_abort_code() ?: CANOPEN_ABORT_GENERAL;
}

/* Returns 1 for a request that it has answered. */
static int answer(struct sim *sim, struct stober_servers *servers,
		  const struct canopen_event *request)
{
	int key = CANOPEN_KEY(request->object.index, request->object.subindex);
	uint64_t value = request->object.value;
	int object = resolve(key);
	uint32_t abort_code = 0;

	if (length_position(key) < LENGTHS)
		return answer_length(sim, request, length_position(key)) ?: 1;
	if (object == key && !is_transmission_type(key))
		return 0;
	if (request->type == CANOPEN_EVENT_UPLOAD)
		return answer_alias(sim, request, object) ?: 1;

	if (is_transmission_type(object) && value > CANOPEN_PDO_SYNC_MAX &&
	    value != CANOPEN_PDO_EVENT)
		abort_code = CANOPEN_ABORT_VALUE;
	else if (object != key)
		abort_code = forward(sim, request, object);
	if (!abort_code)
		note_write(servers, object, value);
	return canopen_reply(sim->device, request, abort_code) ?: 1;
}

int stober_bus_event(struct sim *sim, struct stober_servers *servers,
		     const struct canopen_event *event)
{
	switch (event->type) {
	case CANOPEN_EVENT_RESET:
		return follow_reset(sim, servers, event->nmt.command);
	case CANOPEN_EVENT_STATE:
		if (event->nmt.previous != CANOPEN_STATE_STOPPED ||
		    event->nmt.state == CANOPEN_STATE_INITIALISING)
			return 0;
		return stober_activate_servers(sim, servers);
	case CANOPEN_EVENT_WRITE:
		note_write(servers, CANOPEN_KEY(event->object.index, event->object.subindex),
			   event->object.value);
		return 0;
	case CANOPEN_EVENT_UPLOAD:
	case CANOPEN_EVENT_DOWNLOAD:
		return answer(sim, servers, event);
	default:
		return 0;
	}
}

int stober_bus_start(struct sim *sim)
{
	int result = 0;

	for (size_t i = 0; !result && i < canopen_dictionary_count(sim->dictionary); i++) {
		const struct canopen_entry *entry = canopen_dictionary_entry(sim->dictionary, i);
		int key = CANOPEN_KEY(entry->index, entry->subindex);
		unsigned int claim = 0;

		if (resolve(key) != key || length_position(key) < LENGTHS)
			claim = CANOPEN_CLAIM_UPLOAD | CANOPEN_CLAIM_DOWNLOAD;
		else if (is_transmission_type(key))
			claim = CANOPEN_CLAIM_DOWNLOAD;
		if (claim)
			result = canopen_claim(sim->device, key, claim, STOBER_CLAIM_MS);
		/* Only an RPDO, SYNC or the event timer makes the inverter send. */
		if (!result && entry->flags & CANOPEN_ENTRY_TPDO && canopen_type_size(entry->type))
			result = canopen_set_change_mask(sim->device, key, 0);
	}
	return result;
}
