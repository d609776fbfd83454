// SPDX-License-Identifier: GPL-2.0
/* The life of a port, and its error counters. Unless it sleeps, a function here needs the lock. */
#include <linux/can/error.h>
#include <linux/export.h>
#include <linux/idr.h>

#include "wire.h"

/* A controller leaves bus-off after 128 runs of 11 recessive bits: this long on an idle bus. */
#define HEAL_BITS	(128 * 11)
#define REC_MAX		255

static DEFINE_IDA(numbers);

enum can_state wire_state_of(u32 counter)
{
	if (counter >= CAN_BUS_OFF_THRESHOLD)
		return CAN_STATE_BUS_OFF;
	if (counter >= CAN_ERROR_PASSIVE_THRESHOLD)
		return CAN_STATE_ERROR_PASSIVE;
	if (counter >= CAN_ERROR_WARNING_THRESHOLD)
		return CAN_STATE_ERROR_WARNING;
	return CAN_STATE_ERROR_ACTIVE;
}
EXPORT_SYMBOL_GPL(wire_state_of);

/* Derives the state from the counters, and tells the owner. */
void wire_port_judge(struct wire_port *port, ktime_t at)
{
	enum can_state state = wire_state_of(max(port->tec, port->rec));
	bool was_off = port->state == CAN_STATE_BUS_OFF;

	if (!port->started)
		return;
	if (state == CAN_STATE_BUS_OFF && !was_off) {
		wire_withdraw(port, at);
		if (port->heals && port->heal_us)
			port->heal_at = ktime_add_us(at, port->heal_us);
		else if (port->heals)
			port->heal_at = at + wire_bit_times(HEAL_BITS, port->bitrate);
	} else if (state != CAN_STATE_BUS_OFF && was_off) {
		port->heal_at = KTIME_MAX;
		port->not_before = at;
	}
	port->state = state;
	port->ops->counted(port, at);
}

void wire_port_count(struct wire_port *port, int tec_change, int rec_change, ktime_t at)
{
	u32 tec = clamp_t(int, port->tec + tec_change, 0, CAN_BUS_OFF_THRESHOLD);
	u32 rec = clamp_t(int, port->rec + rec_change, 0, REC_MAX);

	/* One good frame takes a receiver out of error-passive, however high it has counted. */
	if (rec_change < 0)
		rec = min_t(u32, rec, CAN_ERROR_PASSIVE_THRESHOLD - 1);
	if (port->hold_counters || port->listen_only || (tec == port->tec && rec == port->rec))
		return;
	port->tec = tec;
	port->rec = rec;
	wire_port_judge(port, at);
}

void wire_port_heal(struct wire_port *port, ktime_t at)
{
	port->tec = 0;
	port->rec = 0;
	wire_port_judge(port, at);
}

void wire_port_start(struct wire_port *port, ktime_t now)
{
	wire_port_stop(port, now);
	port->started = true;
	port->state = CAN_STATE_ERROR_ACTIVE;
	port->not_before = now;
}
EXPORT_SYMBOL_GPL(wire_port_start);

void wire_port_stop(struct wire_port *port, ktime_t now)
{
	wire_withdraw(port, now);
	port->started = false;
	port->state = CAN_STATE_STOPPED;
	port->tec = 0;
	port->rec = 0;
	port->heal_at = KTIME_MAX;
}
EXPORT_SYMBOL_GPL(wire_port_stop);

/* For the handlers of the files in a port's folder, which keep the port alive. Takes the lock. */
struct wire_port *wire_port_of(struct kobject *folder)
{
	struct wire_port *port;
	unsigned long flags;

	wire_lock(&flags);
	list_for_each_entry(port, &wire_ports, list)
		if (port->folder == folder)
			break;
	wire_unlock_unchanged(flags);
	return port;
}

/* Plugs in a zeroed port that has its ops. @more, if not NULL, is the owner's files. Sleeps. */
int wire_port_add(struct wire_port *port, const char *name, const struct attribute_group *more)
{
	const struct attribute_group *groups[] = { &wire_port_group, more, NULL };
	unsigned long flags;
	int number, err;

	number = ida_alloc_max(&numbers, WIRE_PORTS_MAX - 1, GFP_KERNEL);
	if (number < 0)
		return number;
	port->folder = kobject_create_and_add(name, wire_folder);
	if (!port->folder) {
		ida_free(&numbers, number);
		return -ENOMEM;
	}
	port->number = number;
	port->segment = &wire_bus;
	port->state = CAN_STATE_STOPPED;
	port->heal_at = KTIME_MAX;
	port->lose_id = WIRE_ANY_ID;

	wire_lock(&flags);
	list_add_tail(&port->list, &wire_ports);
	wire_unlock(flags);

	err = sysfs_create_groups(port->folder, groups);
	if (err)
		wire_port_remove(port);
	return err;
}
EXPORT_SYMBOL_GPL(wire_port_add);

/* Sleeps. The caller must not hold the RTNL, which a writer to the port's files may wait for. */
void wire_port_remove(struct wire_port *port)
{
	unsigned long flags;

	kobject_del(port->folder);
	wire_port_stop(port, wire_lock(&flags));
	list_del(&port->list);
	wire_unlock(flags);
	kobject_put(port->folder);
	ida_free(&numbers, port->number);
}
EXPORT_SYMBOL_GPL(wire_port_remove);
