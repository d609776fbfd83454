// SPDX-License-Identifier: LGPL-2.1-or-later
/* An axis's objects in the node's dictionary. */
#include <canopen/dictionary.h>
#include <canopen/event.h>
#include <endian.h>
#include <linux/canopen_protocol.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "binding.h"
#include "profile/profile.h"

#define CHOICE_TIMEOUT_MS	1000
#define INDEX_HOMING_METHODS	0x60e3

static int key_of(const struct cia402_binding *binding, enum cia402_object object)
{
	if (object <= OBJ_STAGE_TIMEOUT)
		return CANOPEN_KEY(binding->timing_index, object - OBJ_RELEASE_DELAY + 1);
	return canopen_402_objects[object].key + binding->key_offset;
}

static bool has(const struct cia402_binding *binding, enum cia402_object object)
{
	return binding->entries[object].type.size;
}

static int64_t clamp(int64_t value, int64_t low, int64_t high)
{
	return value < low ? low : value > high ? high : value;
}

static uint64_t low_bits(struct cia402_type type, uint64_t bits)
{
	return bits & ((1ULL << 8 * type.size) - 1);
}

static int64_t extend(struct cia402_type type, uint64_t bits)
{
	int64_t value = low_bits(type, bits);

	return value > cia402_type_max(type) ? value - (1LL << 8 * type.size) : value;
}

/* Files often get only the sign wrong. Then the bits are what the master means. */
static int64_t convert(int64_t value, struct cia402_type from, struct cia402_type to)
{
	if (from.size == to.size)
		return extend(to, value);
	return clamp(value, cia402_type_min(to), cia402_type_max(to));
}

int64_t canopen_402_decode(const struct cia402_binding *binding, enum cia402_object object,
			   uint64_t bits)
{
	const struct cia402_definition *definition = &canopen_402_objects[object];
	const struct cia402_entry *entry = &binding->entries[object];

	if (!bits && definition->zero_is_unset && !entry->default_value)
		return definition->fallback;
	/* Some files give the negative limit as a negative number. */
	if (object == OBJ_NEGATIVE_TORQUE)
		return clamp(llabs(extend(entry->type, bits)), 0, UINT16_MAX);
	return convert(extend(entry->type, bits), entry->type, definition->type);
}

static int find_entry(struct cia402_binding *binding, enum cia402_object object)
{
	struct cia402_entry *entry = &binding->entries[object];
	struct canopen_entry_info info;
	int result = canopen_get_entry(binding->device, key_of(binding, object), &info);
	enum canopen_kind kind;

	if (result)
		return result == -ENOENT ? 0 : result;
	kind = canopen_type_kind(info.type);
	if (kind > CANOPEN_KIND_SIGNED || !info.size || info.size > sizeof(uint32_t))
		return 0;

	entry->type = (struct cia402_type){ info.size, kind == CANOPEN_KIND_SIGNED };
	entry->default_value = convert(extend(entry->type, info.default_value), entry->type,
				       canopen_402_objects[object].type);
	entry->low = cia402_type_min(entry->type);
	entry->high = kind == CANOPEN_KIND_BOOLEAN ? 1 : cia402_type_max(entry->type);
	if (info.flags & CANOPEN_ENTRY_LOW_LIMIT)
		entry->low = extend(entry->type, info.low_limit);
	if (info.flags & CANOPEN_ENTRY_HIGH_LIMIT)
		entry->high = extend(entry->type, info.high_limit);
	return 0;
}

static int fail_missing(const struct cia402_binding *binding, const bool *needed)
{
	char list[CIA402_OBJECTS * sizeof(", 6040h:00")] = "", *end = list;

	for (int object = 0; object < CIA402_OBJECTS; object++) {
		int key = key_of(binding, object);

		if (!needed[object] || has(binding, object))
			continue;
		end += sprintf(end, "%s%04Xh", end == list ? "" : ", ", CANOPEN_KEY_INDEX(key));
		if (CANOPEN_KEY_SUBINDEX(key))
			end += sprintf(end, ":%02X", CANOPEN_KEY_SUBINDEX(key));
	}
	if (end == list)
		return 0;
	return canopen_fail(ENOENT, "a drive needs integers that the dictionary lacks: %s", list);
}

/* A mode that 6502h or the application names must have its objects. Others may lack them. */
static int choose_modes(struct cia402_binding *binding,
			const struct canopen_drive_hardware *hardware)
{
	uint32_t wanted = hardware->modes;
	uint32_t declared = binding->entries[OBJ_SUPPORTED_MODES].default_value;
	bool needed[CIA402_OBJECTS] = { [OBJ_CONTROLWORD] = true, [OBJ_STATUSWORD] = true };
	int result;

	for (int number = 1; number < CIA402_MODES; number++) {
		const struct cia402_mode *mode = canopen_402_modes[number];

		if (!mode || !((wanted ?: ~0U) & (declared ?: ~0U) & CANOPEN_MODE_BIT(number)))
			continue;
		if (!wanted && !declared &&
		    !(has(binding, mode->needs[0]) && has(binding, mode->needs[1])))
			continue;
		needed[mode->needs[0]] = true;
		needed[mode->needs[1]] = true;
		needed[OBJ_MODE] = binding->modes;
		binding->modes |= CANOPEN_MODE_BIT(number);
	}
	for (int i = 0; hardware->maker_modes && hardware->maker_modes[i]; i++) {
		needed[OBJ_MODE] = binding->modes;
		binding->modes |= 1U << (CIA402_FIRST_MAKER_BIT + i);
	}
	result = fail_missing(binding, needed);
	if (result || binding->modes)
		return result;
	if (declared)
		return canopen_fail(ENOENT, "%04Xh lists no mode that this drive can run",
				    CANOPEN_KEY_INDEX(key_of(binding, OBJ_SUPPORTED_MODES)));
	needed[OBJ_TARGET_POSITION] = true;
	return fail_missing(binding, needed);
}

int canopen_402_bind(struct cia402_binding *binding, struct canopen_device *device,
		     unsigned int axis, const struct canopen_drive_hardware *hardware)
{
	*binding = (struct cia402_binding){
		.device = device,
		.key_offset = CANOPEN_KEY(axis * CANOPEN_LOGICAL_DEVICE_STRIDE, 0),
	};
	if (hardware->flags & CANOPEN_DRIVE_STAGED)
		binding->timing_index = hardware->records + CANOPEN_DRIVE_TIMING_RECORD + axis;
	for (int object = binding->timing_index ? 0 : OBJ_STAGE_TIMEOUT + 1;
	     object < CIA402_OBJECTS; object++) {
		int result = find_entry(binding, object);

		if (result)
			return result;
		if (object >= CIA402_INPUTS && has(binding, object))
			binding->outputs[binding->output_count++] = object;
	}
	return choose_modes(binding, hardware);
}

/* Returns the first method that is offered but not @listed, or 0. */
static int next_method(const struct cia402_axis *axis, const bool *listed)
{
	/* As bytes, the profile's methods come before the manufacturer's. */
	for (int byte = 1; byte <= UINT8_MAX; byte++)
		if (!listed[byte] && canopen_402_homing_offers(axis, (int8_t)byte))
			return (int8_t)byte;
	return 0;
}

/* The file's own entries stay where they are true, as its array may be too short for all. */
int canopen_402_list_methods(const struct cia402_binding *binding, const struct cia402_axis *axis)
{
	int first = CANOPEN_KEY(INDEX_HOMING_METHODS, 1) + binding->key_offset;
	bool listed[UINT8_MAX + 1] = {};

	for (int pass = 0; pass < 2; pass++) {
		struct canopen_entry_info info;

		for (int key = first; key < first + UINT8_MAX - 1 &&
		     !canopen_get_entry(binding->device, key, &info); key++) {
			int8_t method = info.default_value;
			uint64_t bytes;
			int result;

			if (method && canopen_402_homing_offers(axis, method)) {
				listed[(uint8_t)method] = true;
				continue;
			}
			if (!pass || info.flags & CANOPEN_ENTRY_CONST || info.size > sizeof(bytes))
				continue;
			method = next_method(axis, listed);
			listed[(uint8_t)method] = true;
			bytes = htole64(method);
			result = canopen_write(binding->device, key, &bytes, info.size);
			/* The file's limits may exclude a method, which is no reason to fail. */
			if (result == -ENODEV)
				return result;
		}
	}
	return 0;
}

int canopen_402_claim_choices(const struct cia402_binding *binding, unsigned int flags)
{
	int result = 0;

	for (int object = 0; !result && object < CIA402_INPUTS; object++)
		if (canopen_402_is_choice(object) && has(binding, object))
			result = canopen_claim(binding->device, key_of(binding, object), flags,
					       CHOICE_TIMEOUT_MS);
	return result;
}

int canopen_402_load(struct cia402_binding *binding, struct cia402_axis *axis)
{
	for (int object = 0; object < CIA402_INPUTS; object++) {
		uint64_t bytes = 0;
		ssize_t size;

		if (!has(binding, object) || object == OBJ_CONTROLWORD)
			continue;
		size = canopen_read(binding->device, key_of(binding, object), &bytes,
				    sizeof(bytes));
		if (size < 0)
			return size;
		axis->value[object] = canopen_402_decode(binding, object, le64toh(bytes));
	}
	axis->rescale = true;
	if (axis->control == CANOPEN_CONTROL_OFF)
		canopen_402_scale_update(axis);
	binding->publish_all = true;
	return 0;
}

unsigned int canopen_402_collect(struct cia402_binding *binding, const struct cia402_axis *axis,
				 struct canopen_value *records)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < binding->output_count; i++) {
		int object = binding->outputs[i];
		int64_t *published = &binding->published[object - CIA402_INPUTS];
		const struct cia402_entry *entry = &binding->entries[object];
		int64_t value = axis->value[object];

		if (value == *published && !binding->publish_all)
			continue;
		*published = value;
		value = clamp(convert(value, canopen_402_objects[object].type, entry->type),
			      entry->low, entry->high);
		records[count++] =
			profile_record(canopen_402_objects[object].key + binding->key_offset,
				       entry->type.size, low_bits(entry->type, value), 0);
	}
	binding->publish_all = false;
	return count;
}
