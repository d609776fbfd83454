// SPDX-License-Identifier: GPL-2.0
/* The code table, automatic storing and the timing of PDOs, as both esd models have them. */
#include <endian.h>
#include <errno.h>
#include <sys/param.h>

#include "esd.h"

#define RPDO_COB_KEY		CANOPEN_KEY(CANOPEN_INDEX_RPDO, CANOPEN_SUB_PDO_COB_ID)
#define TPDO_COB_KEY		CANOPEN_KEY(CANOPEN_INDEX_TPDO, CANOPEN_SUB_PDO_COB_ID)
#define NO_BOOT_MESSAGE		0xffff
#define BOOT_TIME_MAX_MS	65000
#define MONITOR_STEP_MS		100
#define STORES_ON_COMMAND	1
#define STORES_BY_ITSELF	2

static const uint8_t settings[] = {
	ESD_BOOT_TIME, ESD_DIRECTIONS, ESD_DEBOUNCE, ESD_CYCLE, ESD_PAUSE, ESD_CASCADING,
	ESD_AUTO_STORE, ESD_MONITOR, ESD_RPDO_BASE, ESD_TPDO_BASE,
};

static int64_t code_ns(const struct esd *esd, enum esd_code code)
{
	return esd->codes[code] * SIM_NS_PER_MS;
}

static int read_codes(struct sim *sim)
{
	struct esd *esd = sim->state;

	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		uint64_t value;
		int result = canopen_read_uint(sim->device, ESD_KEY(settings[i]), &value);

		if (result)
			return result;
		esd->codes[settings[i]] = value;
	}
	return canopen_write_uint(sim->device, MEMORY_SAVE_KEY, STORES_ON_COMMAND |
				  (esd->codes[ESD_AUTO_STORE] ? STORES_BY_ITSELF : 0));
}

/* A base that would give NMT's identifier leaves the PDO where it is. */
static int apply_base(struct sim *sim, int key, enum esd_code code)
{
	struct esd *esd = sim->state;
	uint32_t id = (esd->codes[code] + esd->node_id) & CANOPEN_COB_ID_11;
	uint64_t cob;
	int result = canopen_read_uint(sim->device, key, &cob);

	if (result || !id || cob & CANOPEN_COB_EXTENDED || esd->node_id == CANOPEN_NODE_ID_NONE)
		return result;
	return canopen_write_uint(sim->device, key, (cob & ~CANOPEN_COB_ID_11) | id);
}

static int boot(struct sim *sim, bool whole)
{
	struct esd *esd = sim->state;
	int result = read_codes(sim) ?: apply_base(sim, RPDO_COB_KEY, ESD_RPDO_BASE) ?:
		     apply_base(sim, TPDO_COB_KEY, ESD_TPDO_BASE);

	return result || !whole ? result : esd->variant->boot(sim);
}

static int follow_reset(struct sim *sim, const struct canopen_event *event)
{
	struct esd *esd = sim->state;
	bool whole = event->nmt.command != CANOPEN_NMT_RESET_COMMUNICATION;

	esd->node_id = event->nmt.node_id;
	esd->holding_boot = true;
	esd->boot_from_ns = whole ? event->time_ns : 0;
	return boot(sim, whole);
}

static void follow_state(struct esd *esd, unsigned int state, int64_t time_ns)
{
	esd->operational = state == CANOPEN_STATE_OPERATIONAL;
	esd->cycle_from_ns = time_ns;
	esd->rpdo_ns = time_ns;
	esd->event_owed = false;
	esd->starved = false;
}

static int follow_write(struct sim *sim, const struct canopen_event *event)
{
	int key = CANOPEN_KEY(event->object.index, event->object.subindex), result = 0;
	struct esd *esd = sim->state;

	/* Whichever of a base and its COB-ID was written last decides at the next reset. */
	if (key == RPDO_COB_KEY || key == TPDO_COB_KEY)
		result = canopen_write_uint(sim->device,
					    ESD_KEY(key == RPDO_COB_KEY ? ESD_RPDO_BASE :
									  ESD_TPDO_BASE),
					    (event->object.value - esd->node_id) &
					    CANOPEN_COB_ID_11);
	if (key == ESD_KEY(ESD_CYCLE))
		esd->cycle_from_ns = event->time_ns;
	if (key == ESD_KEY(ESD_MONITOR)) {
		esd->rpdo_ns = event->time_ns;
		esd->starved = false;
	}
	if (key > (int)ESD_KEY(ESD_SETTINGS) && key <= (int)ESD_KEY(0))
		result = read_codes(sim);
	return result ?: esd->variant->written(sim, key, event->object.value);
}

static bool is_mapping_slot(unsigned int index, unsigned int subindex)
{
	return (index == CANOPEN_INDEX_RPDO_MAPPING || index == CANOPEN_INDEX_TPDO_MAPPING) &&
	       subindex;
}

/* A mapping is a list as long as its count, and takes only whole bytes. */
static uint32_t check_mapping(struct sim *sim, const struct canopen_event *request)
{
	uint64_t count = 0;

	if (!is_mapping_slot(request->object.index, request->object.subindex))
		return 0;
	canopen_read_uint(sim->device, CANOPEN_KEY(request->object.index, 0), &count);
	if (request->object.subindex > count)
		return CANOPEN_ABORT_NO_SUBINDEX;
	if (request->type == CANOPEN_EVENT_DOWNLOAD && request->object.value % 8)
		return CANOPEN_ABORT_NOT_MAPPABLE;
	return 0;
}

/* The value takes effect now, so that the save has it, and is confirmed once that is done. */
static int answer_download(struct sim *sim, const struct canopen_event *request)
{
	int key = CANOPEN_KEY(request->object.index, request->object.subindex), result;
	uint64_t bytes = htole64(request->object.value);
	uint32_t abort_code = check_mapping(sim, request);
	struct canopen_event write = *request;
	struct esd *esd = sim->state;

	if (abort_code || (!esd->codes[ESD_AUTO_STORE] &&
			   (key != ESD_KEY(ESD_AUTO_STORE) || !request->object.value)))
		return canopen_reply(sim->device, request, abort_code);
	/* A request that a reset has overtaken must not reach the fresh values. */
	result = canopen_read_offer(sim->device, request, NULL, 0);
	if (result < 0)
		return result;
	if (canopen_write(sim->device, key, &bytes, request->object.size))
		return canopen_reply(sim->device, request, CANOPEN_ABORT_VALUE);

	write.type = CANOPEN_EVENT_WRITE;
	result = esd_event(sim, &write) ?: esd_tick(sim, 0);
	if (result)
		return result;
	if (memory_save(sim, &esd->memory))
		return canopen_reply(sim->device, request, CANOPEN_ABORT_HARDWARE);
	esd->storing = *request;
	return 0;
}

static int follow_memory(struct sim *sim, const struct canopen_event *event)
{
	struct esd *esd = sim->state;
	int news = memory_event(sim, &esd->memory, event);

	if (news == MEMORY_LOADED)
		return boot(sim, true);
	if (news != MEMORY_SAVED)
		return news;
	news = canopen_reply(sim->device, &esd->storing, esd->memory.abort_code);
	return news == -ESTALE ? 0 : news;
}

static int catch_up(struct sim *sim)
{
	struct esd *esd = sim->state;
	struct canopen_info info;
	int result = canopen_get_info(sim->device, &info);

	if (result)
		return result;
	follow_state(esd, info.state, sim->now_ns);
	esd->holding_boot = true;
	return read_codes(sim);
}

int esd_event(struct sim *sim, const struct canopen_event *event)
{
	struct esd *esd = sim->state;
	int result = 0;

	/* The frame that ends the monitor's error also takes the outputs out of it. */
	if (event->type == CANOPEN_EVENT_WRITE && event->object.source == CANOPEN_SOURCE_RPDO) {
		esd->rpdo_ns = event->time_ns;
		if (esd->starved)
			result = esd_tick(sim, 0);
	}
	result = result ?: canopen_io_event(esd->terminals.io, event) ?: follow_memory(sim, event);
	if (result)
		return result;

	switch (event->type) {
	case CANOPEN_EVENT_RESET:
		return follow_reset(sim, event);
	case CANOPEN_EVENT_STATE:
		follow_state(esd, event->nmt.state, event->time_ns);
		return 0;
	case CANOPEN_EVENT_WRITE:
		return follow_write(sim, event);
	case CANOPEN_EVENT_OVERFLOW:
		return catch_up(sim);
	case CANOPEN_EVENT_DOWNLOAD:
		return answer_download(sim, event);
	case CANOPEN_EVENT_UPLOAD:
		if (event->object.index == CANOPEN_INDEX_IDENTITY)
			return canopen_reply(sim->device, event, CANOPEN_ABORT_NO_OBJECT);
		if (is_mapping_slot(event->object.index, event->object.subindex))
			return canopen_reply(sim->device, event, check_mapping(sim, event));
		return esd->variant->upload(sim, event);
	default:
		return 0;
	}
}

void esd_sense(void *context, struct canopen_io_inputs *inputs)
{
	const struct esd *esd = ((struct sim *)context)->state;

	inputs->filter_us = esd->codes[ESD_DEBOUNCE] * 1000;
	inputs->flags = esd->starved ? CANOPEN_IO_FAIL_SAFE : 0;
}

/* Whether @due_ns has come. If not, the next tick comes no later. */
static bool is_due(struct sim *sim, int64_t due_ns)
{
	if (due_ns <= sim->now_ns)
		return true;
	sim->tick_ns = MIN(sim->tick_ns, due_ns - sim->now_ns);
	return false;
}

/* The TPDO may be invalid or wait for SYNC. */
static int send_tpdo(struct sim *sim)
{
	int result = canopen_trigger_tpdo(sim->device, 1);

	return result == -EBUSY ? 0 : result;
}

static int transmit(struct sim *sim)
{
	struct esd *esd = sim->state;
	int64_t cycle_ns = code_ns(esd, ESD_CYCLE);
	bool send = false;

	if (esd->event_owed && is_due(sim, esd->pause_until_ns)) {
		esd->event_owed = false;
		esd->pause_until_ns = sim->now_ns + code_ns(esd, ESD_PAUSE);
		send = true;
	}
	while (cycle_ns && esd->operational && is_due(sim, esd->cycle_from_ns + cycle_ns)) {
		esd->cycle_from_ns += (sim->now_ns - esd->cycle_from_ns) / cycle_ns * cycle_ns;
		send = true;
	}
	return send ? send_tpdo(sim) : 0;
}

static int release_boot(struct sim *sim)
{
	struct esd *esd = sim->state;
	uint32_t ms = esd->codes[ESD_BOOT_TIME];
	int64_t delay_ns = ms == NO_BOOT_MESSAGE ? 0 : MIN(ms, BOOT_TIME_MAX_MS) * SIM_NS_PER_MS;

	if (!esd->holding_boot || (esd->boot_from_ns && !is_due(sim, esd->boot_from_ns + delay_ns)))
		return 0;
	esd->holding_boot = false;
	return canopen_ready(esd->boot_holder);
}

int esd_tick(struct sim *sim, int64_t elapsed_ns)
{
	struct esd *esd = sim->state;
	int64_t monitor_ns = roundup(code_ns(esd, ESD_MONITOR), MONITOR_STEP_MS * SIM_NS_PER_MS);
	int64_t filter_ns;
	int result;

	sim->tick_ns = SIM_NS_PER_S;
	esd->starved = monitor_ns && esd->operational && is_due(sim, esd->rpdo_ns + monitor_ns);
	result = canopen_io_step(esd->terminals.io, elapsed_ns);
	if (result < 0)
		return result;
	esd->event_owed |= result && esd->operational;

	filter_ns = canopen_io_timeout(esd->terminals.io);
	if (filter_ns != CANOPEN_FOREVER)
		sim->tick_ns = MIN(sim->tick_ns, filter_ns);
	return transmit(sim) ?: release_boot(sim);
}

static int claim_parameters(struct sim *sim)
{
	int result = 0;

	for (size_t i = 0; !result && i < canopen_dictionary_count(sim->dictionary); i++) {
		const struct canopen_entry *entry = canopen_dictionary_entry(sim->dictionary, i);
		int key = CANOPEN_KEY(entry->index, entry->subindex);
		unsigned int claim = CANOPEN_CLAIM_DOWNLOAD;

		if (is_mapping_slot(entry->index, entry->subindex))
			claim |= CANOPEN_CLAIM_UPLOAD;
		/* 1018h is in the dictionary only because masters refuse a file without it. */
		if (entry->index == CANOPEN_INDEX_IDENTITY)
			result = canopen_claim(sim->device, key, CANOPEN_CLAIM_UPLOAD,
					       ESD_CLAIM_MS);
		else if (canopen_type_size(entry->type))
			result = memory_keeps(sim, entry);
		if (result > 0)
			result = canopen_claim(sim->device, key, claim, ESD_CLAIM_MS);
	}
	return result;
}

int esd_start(struct sim *sim, const struct esd_variant *variant)
{
	struct esd *esd = sim->state;

	esd->variant = variant;
	/* The frame ends its own hold at once, so the boot-up time needs a second one. */
	esd->boot_holder = canopen_open(sim->link, 0);
	if (!esd->boot_holder)
		return -errno;
	return canopen_set_roles(esd->boot_holder, CANOPEN_ROLE_HOLD_BOOT) ?: read_codes(sim) ?:
	       terminals_start(sim, &variant->hardware) ?: claim_parameters(sim);
}

void esd_stop(struct sim *sim)
{
	terminals_stop(sim);
	canopen_close(((struct esd *)sim->state)->boot_holder);
}
