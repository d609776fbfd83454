// SPDX-License-Identifier: GPL-2.0
/* The files of /sys/kernel/canopen_wire/PORT that every port has: its counters and its faults. */
#include <linux/can/error.h>
#include <linux/rtnetlink.h>

#include "wire.h"

static u32 *value_of(struct wire_port *port, const struct wire_setting *setting)
{
	return (void *)port + setting->offset;
}

ssize_t wire_setting_show(struct kobject *folder, struct kobj_attribute *attribute, char *text)
{
	struct wire_setting *setting = container_of(attribute, struct wire_setting, attribute);
	u32 value = READ_ONCE(*value_of(wire_port_of(folder), setting));

	if (setting->names)
		return sysfs_emit(text, "%s\n", setting->names[value]);
	return sysfs_emit(text, "%u\n", value);
}

static int parse(const struct wire_setting *setting, const char *text, u32 *value)
{
	int result;

	if (setting->names) {
		result = __sysfs_match_string(setting->names, -1, text);
		*value = result;
		return min(result, 0);
	}
	result = kstrtou32(text, 0, value);
	if (!result && (*value < setting->min || *value > setting->max))
		return -ERANGE;
	return result;
}

ssize_t wire_setting_store(struct kobject *folder, struct kobj_attribute *attribute,
			   const char *text, size_t size)
{
	struct wire_setting *setting = container_of(attribute, struct wire_setting, attribute);
	struct wire_port *port = wire_port_of(folder);
	unsigned long flags;
	ktime_t now;
	u32 value;
	int err;

	err = parse(setting, text, &value);
	if (err)
		return err;

	rtnl_lock();
	now = wire_lock(&flags);
	WRITE_ONCE(*value_of(port, setting), value);
	if (setting->changed)
		setting->changed(port, now);
	wire_unlock(flags);
	rtnl_unlock();
	return size;
}

static void cut_changed(struct wire_port *port, ktime_t now)
{
	struct wire_segment *segment = port->cut ? &port->stub : &wire_bus;

	if (segment == port->segment)
		return;
	wire_withdraw(port, now);
	port->segment = segment;
	port->not_before = now;
}

static void counter_changed(struct wire_port *port, ktime_t now)
{
	/* Only a restart ends the bus-off of a controller that does not heal. */
	if (port->state == CAN_STATE_BUS_OFF && port->heal_at == KTIME_MAX)
		port->tec = CAN_BUS_OFF_THRESHOLD;
	wire_port_judge(port, now);
}

static const char *const states[] = {
	[CAN_STATE_ERROR_ACTIVE] = "active",
	[CAN_STATE_ERROR_WARNING] = "warning",
	[CAN_STATE_ERROR_PASSIVE] = "passive",
	[CAN_STATE_BUS_OFF] = "bus-off",
	[CAN_STATE_STOPPED] = "stopped",
};

#define PORT_FILE(name, mode, ...) \
	WIRE_SETTING(#name, mode, offsetof(struct wire_port, name), __VA_ARGS__)

static struct attribute *port_files[] = {
	PORT_FILE(number, 0444),
	PORT_FILE(bitrate, 0444),
	PORT_FILE(state, 0444, .names = states),
	PORT_FILE(tec, 0644, .max = CAN_BUS_OFF_THRESHOLD, .changed = counter_changed),
	PORT_FILE(rec, 0644, .max = CAN_BUS_OFF_THRESHOLD - 1, .changed = counter_changed),
	PORT_FILE(hold_counters, 0644, .max = 1),
	PORT_FILE(heal_us, 0644, .max = U32_MAX),
	PORT_FILE(cut, 0644, .max = 1, .changed = cut_changed),
	PORT_FILE(unacknowledged, 0644, .max = 1),
	PORT_FILE(corrupt, 0644, .max = U32_MAX),
	PORT_FILE(lose, 0644, .max = U32_MAX),
	PORT_FILE(lose_id, 0644, .max = U32_MAX),
	&wire_generate_attribute.attr,
	NULL
};

const struct attribute_group wire_port_group = { .attrs = port_files };
