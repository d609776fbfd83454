// SPDX-License-Identifier: LGPL-2.1-or-later
/* Between the logic of CiA 406 and the entries of a node. */
#include <canopen/event.h>
#include <canopen/store.h>
#include <sys/param.h>

#include "binding.h"

#define TPDOS_MAX		512
#define TYPE_LINEAR		8	/* in the upper half of the device type */
#define KEY_SERIAL_NUMBER	CANOPEN_KEY(CANOPEN_INDEX_IDENTITY, 4)

static int key_offset(const struct cia406_binding *binding)
{
	return CANOPEN_KEY(binding->profile->index_offset, 0);
}

static int bind_entry(struct cia406_binding *binding, enum cia406_object object)
{
	int key = canopen_cia406_key(object) + key_offset(binding);
	struct cia406_entry *entry = &binding->entries[object];
	const struct number_format *format = &entry->format;
	struct canopen_entry_info info;
	int result = canopen_get_entry(binding->profile->device, key, &info);

	if (result)
		return result == -ENOENT ? 0 : result;
	canopen_number_format(&entry->format, key, info.type);
	if (!format->size || format->size > 4 || format->kind == CANOPEN_KIND_REAL)
		return canopen_fail_key(EINVAL, key, "CiA 406 has no use for a %s here",
					canopen_type_name(info.type) ?: "strange type");
	entry->low = -format->sign;
	entry->high = format->max;
	if (info.flags & CANOPEN_ENTRY_LOW_LIMIT)
		entry->low = number_extend(format, info.low_limit);
	if (info.flags & CANOPEN_ENTRY_HIGH_LIMIT)
		entry->high = number_extend(format, info.high_limit);
	entry->default_value = number_extend(format, info.default_value);
	binding->logic.present[object] = true;
	return 0;
}

/* 6200h is the event timer of the first TPDO whose default mapping begins with the position. */
static int find_timer(struct cia406_binding *binding)
{
	uint64_t position = binding->entries[CIA406_POSITION].format.key;
	struct canopen_device *device = binding->profile->device;
	struct canopen_entry_info info;

	for (unsigned int i = 0; i < TPDOS_MAX; i++) {
		int key = CANOPEN_KEY(CANOPEN_INDEX_TPDO + i, CANOPEN_SUB_PDO_EVENT_TIMER);
		int mapping = CANOPEN_KEY(CANOPEN_INDEX_TPDO_MAPPING + i, 1);
		int result = canopen_get_entry(device, mapping, &info);

		if (!result && info.default_value >> 8 == position) {
			result = canopen_get_entry(device, key, &info);
			binding->timer_key = result ? 0 : key;
			return result == -ENOENT ? 0 : result;
		}
		if (result && result != -ENOENT)
			return result;
	}
	return 0;
}

int canopen_cia406_bind(struct cia406_binding *binding, struct profile *profile,
			const struct canopen_encoder_hardware *hardware)
{
	const struct cia406_entry *entries = binding->entries;
	struct cia406 *logic = &binding->logic;
	int64_t type = canopen_profile_device_type(profile->device, profile->index_offset);
	int result = MIN(type, 0);

	binding->profile = profile;
	for (int object = 0; !result && object < CIA406_OBJECTS; object++)
		result = bind_entry(binding, object);
	if (result)
		return result;
	if (!logic->present[CIA406_POSITION] || entries[CIA406_POSITION].high <= 0)
		return canopen_fail_key(ENOENT,
					canopen_cia406_key(CIA406_POSITION) + key_offset(binding),
					"the dictionary has no position value of CiA 406");

	logic->flags = hardware->flags;
	logic->linear = type >> 16 == TYPE_LINEAR ||
			(logic->present[CIA406_POSITION_STEP] && !logic->present[CIA406_TURNS]);
	logic->position_min = entries[CIA406_POSITION].low;
	logic->position_max = entries[CIA406_POSITION].high;
	logic->resolution = hardware->resolution ?: entries[CIA406_RESOLUTION].default_value;
	logic->turns = hardware->turns ?: entries[CIA406_TURNS].default_value ?: 1;
	if (!hardware->turns && logic->turns == UINT16_MAX)
		logic->turns = CIA406_TURNS_MAX;	/* which 6502h is too narrow to hold */
	if (!logic->resolution)
		return canopen_fail_key(ENOENT,
					canopen_cia406_key(CIA406_RESOLUTION) + key_offset(binding),
					"neither this nor the hardware gives the resolution");
	if (logic->turns > CIA406_TURNS_MAX)
		return canopen_fail(EINVAL, "an encoder tells up to %d turns apart, not %u",
				    CIA406_TURNS_MAX, logic->turns);
	return logic->present[CIA406_CYCLIC_TIMER] ? find_timer(binding) : 0;
}

/* A shaft that turns would flood the bus if each change of its position sent a TPDO. */
int canopen_cia406_hold(struct cia406_binding *binding, bool hold)
{
	struct canopen_device *device = binding->profile->device;
	int result = 0;

	for (int object = CIA406_OPERATING; !result && object < CIA406_OBJECTS; object++) {
		int key = binding->entries[object].format.key;

		if (!binding->logic.present[object])
			continue;
		if (object < CIA406_CAM_ENABLE)
			result = canopen_claim(device, key, hold ? CANOPEN_CLAIM_DOWNLOAD : 0, 0);
		if (object == CIA406_POSITION || object == CIA406_SPEED)
			result = canopen_set_change_mask(device, key, hold ? 0 : UINT64_MAX);
	}
	return result;
}

int canopen_cia406_write_timer(struct cia406_binding *binding)
{
	int64_t ms = MAX(MIN(binding->logic.value[CIA406_CYCLIC_TIMER], UINT16_MAX), 0);
	int result = canopen_write_int(binding->profile->device, binding->timer_key, ms);

	binding->timer_written_ns = now_ns();
	/* A file may limit the timer more narrowly than 6200h. It then keeps its value. */
	return result == -ERANGE ? 0 : result;
}

/* Where 6200h and the event timer disagree, as after a reset of communication, 6200h wins. */
static int load_timer(struct cia406_binding *binding)
{
	int64_t *cyclic = &binding->logic.value[CIA406_CYCLIC_TIMER];

	if (!binding->timer_key)
		return 0;
	if (*cyclic)
		return canopen_cia406_write_timer(binding);
	return canopen_read_int(binding->profile->device, binding->timer_key, cyclic);
}

int canopen_cia406_load(struct cia406_binding *binding)
{
	struct canopen_device *device = binding->profile->device;
	int64_t *value = binding->logic.value;
	int result;

	for (int object = 0; object < CIA406_OBJECTS; object++) {
		struct cia406_entry *entry = &binding->entries[object];

		if (!binding->logic.present[object])
			continue;
		result = canopen_read_int(device, entry->format.key, &value[object]);
		if (result)
			return result;
		value[object] = cia406_decode(binding, object, value[object] & entry->format.mask);
		entry->shown = value[object];
	}
	result = canopen_read_int(device, KEY_SERIAL_NUMBER, &value[CIA406_SERIAL_NUMBER]);
	return result && result != -ENOENT ? result : load_timer(binding);
}

int canopen_cia406_publish(struct cia406_binding *binding)
{
	struct canopen_value records[CIA406_OBJECTS];
	size_t count = 0;

	for (int object = 0; object < CIA406_OBJECTS; object++) {
		struct cia406_entry *entry = &binding->entries[object];
		int64_t value = binding->logic.value[object];

		if (!binding->logic.present[object] || value == entry->shown)
			continue;
		entry->shown = value;
		if (object != CIA406_OFFSET)
			value = MAX(MIN(value, entry->high), entry->low);
		records[count++] = profile_record(entry->format.key, entry->format.size,
						  value & entry->format.mask, 0);
	}
	return canopen_profile_write(binding->profile, records, count);
}

int canopen_cia406_store(struct cia406_binding *binding)
{
	int keys[CIA406_PRESET + 1], result = -EPERM;
	size_t count = 0;

	if (!binding->logic.present[CIA406_OFFSET])
		return -ENOENT;
	for (int object = CIA406_OFFSET; object <= CIA406_PRESET; object++)
		if (binding->logic.present[object])
			keys[count++] = binding->entries[object].format.key;
	/* An entry that cannot be stored, such as a preset in an RPDO, must not cost the offset. */
	while (result == -EPERM && count)
		result = canopen_store(binding->profile->device, keys, count--);
	return result;
}

int canopen_cia406_parameter(const struct cia406_binding *binding, int key)
{
	int object = canopen_cia406_find(key - key_offset(binding));

	return object >= 0 && object < CIA406_POSITION && binding->logic.present[object] ? object :
											   -1;
}
