// SPDX-License-Identifier: GPL-2.0
/* The files that choose which driver a controller behaves like. All can change at any time. */
#include <linux/rtnetlink.h>
#include <linux/sched.h>

#include "controller.h"

#define BURST_MAX	1000

/* The least segments are those of an MCP2515, so a slow clock refuses the rates that it does. */
static const struct can_bittiming_const nominal_limits = {
	.name = KBUILD_MODNAME,
	.tseg1_min = 3, .tseg1_max = 64,
	.tseg2_min = 2, .tseg2_max = 32,
	.sjw_max = 16,
	.brp_min = 1, .brp_max = 1024, .brp_inc = 1,
};

static const struct can_bittiming_const data_limits = {
	.name = KBUILD_MODNAME,
	.tseg1_min = 1, .tseg1_max = 32,
	.tseg2_min = 1, .tseg2_max = 16,
	.sjw_max = 16,
	.brp_min = 1, .brp_max = 256, .brp_inc = 1,
};

static const u32 table[] = {
	10000, 20000, 50000, 100000, 125000, 250000, 500000, 800000, 1000000
};

void habits_choose_healing(struct controller *controller)
{
	u32 habit = controller->habits.bus_off;

	controller->port.heals = habit == BUS_OFF_HEALS ||
		(habit == BUS_OFF_HEALS_WITH_RESTART_MS && controller->can.restart_ms);
}

/* Brings what the CAN core knows of the controller into line with its habits. */
static void apply(struct wire_port *port, ktime_t now)
{
	struct controller *controller = controller_of(port);
	const struct habits *habits = &controller->habits;
	struct can_priv *can = &controller->can;
	bool listed = habits->bitrate_table;
	bool fd = habits->fd && !listed;

	if (habits->echo == ECHO_CORE)
		can->dev->flags &= ~IFF_ECHO;
	else
		can->dev->flags |= IFF_ECHO;

	/* In older kernels, a scheduled restart calls do_set_mode even if it is NULL. */
	if (!habits->restart && !(can->dev->flags & IFF_UP))
		can->restart_ms = 0;
	if (habits->restart || !can->restart_ms)
		can->do_set_mode = habits->restart ? controller_set_mode : NULL;
	can->clock.freq = habits->clock;
	can->bitrate_max = habits->bitrate_max;
	can->bittiming_const = listed ? NULL : &nominal_limits;
	can->bitrate_const = listed ? table : NULL;
	can->bitrate_const_cnt = listed ? ARRAY_SIZE(table) : 0;
	can->data_bittiming_const = fd ? &data_limits : NULL;
	can->ctrlmode_supported = CAN_CTRLMODE_LISTENONLY | (fd ? CAN_CTRLMODE_FD : 0);

	habits_choose_healing(controller);
	controller_confirm(controller, now);
}

void habits_init(struct controller *controller)
{
	controller->habits = (struct habits){
		.depth = 1,
		.rx_depth = RX_DEPTH_MAX,
		.state_reports = true,
		.counter_reports = true,
		.overflow_reports = true,
		.restart = true,
		.fd = true,
		.clock = 80000000,
	};
	apply(&controller->port, 0);
}

static void delay_changed(struct wire_port *port, ktime_t now)
{
	wake_up_process(controller_of(port)->thread);
}

static void raise_burst(struct wire_port *port, enum event_type type, ktime_t now)
{
	struct controller *controller = controller_of(port);

	for (u32 i = 0; i < controller->burst && port->started; i++)
		controller_raise(controller, &(struct event){ .type = type, .at = now });
}

static void overflow(struct wire_port *port, ktime_t now)
{
	raise_burst(port, EVENT_OVERFLOW, now);
}

static void lose_arbitration(struct wire_port *port, ktime_t now)
{
	raise_burst(port, EVENT_ARBITRATION, now);
}

static ssize_t refused_rates_show(struct kobject *folder, struct kobj_attribute *attribute,
				  char *text)
{
	const u32 *rates = controller_of(wire_port_of(folder))->refused_rates;
	int length = 0;

	rtnl_lock();
	for (int i = 0; i < REFUSED_RATES_MAX && rates[i]; i++)
		length += sysfs_emit_at(text, length, "%u\n", rates[i]);
	rtnl_unlock();
	return length;
}

static ssize_t refused_rates_store(struct kobject *folder, struct kobj_attribute *attribute,
				   const char *text, size_t size)
{
	struct controller *controller = controller_of(wire_port_of(folder));
	u32 rates[REFUSED_RATES_MAX] = {};
	int count, err = 0;
	char **words;

	words = argv_split(GFP_KERNEL, text, &count);
	if (!words)
		return -ENOMEM;
	for (int i = 0; i < count && !err; i++)
		err = i < REFUSED_RATES_MAX ? kstrtou32(words[i], 0, &rates[i]) : -E2BIG;
	argv_free(words);
	if (err)
		return err;

	rtnl_lock();
	memcpy(controller->refused_rates, rates, sizeof(rates));
	rtnl_unlock();
	return size;
}

static struct kobj_attribute refused_rates_attribute = __ATTR_RW(refused_rates);

static const char *const echoes[] = { "sent", "early", "core", "never", NULL };
static const char *const bus_offs[] = { "standard", "heals", "heals-with-restart-ms", NULL };
static const char *const recoveries[] = { "flagged", "empty", "silent", "never", NULL };
static const char *const overflow_counters[] = { "over", "fifo", NULL };

#define FROM_PORT(member) \
	(offsetof(struct controller, member) - offsetof(struct controller, port))
#define HABIT(name, ...) \
	WIRE_SETTING(#name, 0644, FROM_PORT(habits.name), __VA_ARGS__)

static struct attribute *habit_files[] = {
	HABIT(depth, .min = 1, .max = DEPTH_MAX),
	HABIT(echo, .names = echoes, .changed = apply),
	HABIT(adapter_queue, .max = ADAPTER_QUEUE_MAX, .changed = apply),
	HABIT(worker, .max = 1),
	HABIT(rx_depth, .min = 1, .max = RX_DEPTH_MAX),
	HABIT(delay_us, .max = U32_MAX, .changed = delay_changed),
	HABIT(timestamps, .max = 1),
	HABIT(bus_off, .names = bus_offs, .changed = apply),
	HABIT(recovery, .names = recoveries),
	HABIT(state_reports, .max = 1),
	HABIT(counter_reports, .max = 1),
	HABIT(overflow_reports, .max = 1),
	HABIT(overflow_counter, .names = overflow_counters),
	HABIT(arbitration_reports, .max = 1),
	HABIT(restart, .max = 1, .changed = apply),
	HABIT(fd, .max = 1, .changed = apply),
	HABIT(clock, .min = 1000000, .max = 160000000, .changed = apply),
	HABIT(bitrate_max, .max = U32_MAX, .changed = apply),
	HABIT(bitrate_table, .max = 1, .changed = apply),
	&refused_rates_attribute.attr,
	WIRE_SETTING("thread", 0444, FROM_PORT(thread_id)),
	WIRE_SETTING("overflow", 0200, FROM_PORT(burst), .max = BURST_MAX, .changed = overflow),
	WIRE_SETTING("lose_arbitration", 0200, FROM_PORT(burst), .max = BURST_MAX,
		     .changed = lose_arbitration),
	NULL
};

const struct attribute_group habits_group = { .attrs = habit_files };
