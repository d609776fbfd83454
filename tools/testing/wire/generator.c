// SPDX-License-Identifier: GPL-2.0
/*
 * Periodic frames that need no process and no timer of their own: a generator is a mailbox whose
 * frame becomes ready at a computed time. Writing "id=0x80 period=1000000" to a port's file
 * "generate" starts one. Reading the file lists the slots that are still running.
 *
 * A cycle that passes while the previous frame still waits for the bus is skipped, as it would be
 * by a device with one mailbox for that frame.
 */
#include <linux/can/dev.h>
#include <linux/jhash.h>
#include <linux/slab.h>

#include "wire.h"

#define PERIOD_MAX	(3600 * NSEC_PER_SEC)
#define DRIFT_MAX_PPM	100000

static ktime_t cycle_start(const struct wire_generator *generator)
{
	s64 elapsed = generator->cycle * generator->period;

	return generator->start + elapsed +
	       div_s64(div_s64(elapsed, 1000) * generator->drift, 1000);
}

static void fill(struct wire_generator *generator)
{
	u32 chance = jhash_1word(generator->cycle, generator->seed);
	struct wire_frame *frame = &generator->frame;

	frame->queued = cycle_start(generator) + reciprocal_scale(chance, generator->late + 1);
	frame->ready = frame->queued;
	if (generator->step) {
		__le32 value = cpu_to_le32(generator->first_value +
					   generator->cycle * generator->step);

		memcpy(frame->can.data + generator->step_at, &value, sizeof(value));
		frame->slow_bits = 0;
	}
}

void wire_generator_sent(struct wire_generator *generator, ktime_t at)
{
	s64 behind;

	generator->cycle++;
	behind = at - cycle_start(generator);
	if (!generator->period)
		generator->start = at;
	else if (behind >= generator->period)
		generator->cycle += div64_s64(behind, generator->period);
	generator->running = !generator->count || generator->cycle < generator->count;
	fill(generator);
}

struct order {
	struct wire_generator generator;
	s64 slot, id, fd, brs;
};

#define ORDER(name, ...)	{ #name, offsetof(struct order, name), __VA_ARGS__ }
#define TIMING(name, ...)	{ #name, offsetof(struct order, generator.name), __VA_ARGS__ }

static const struct parameter {
	const char *name;
	size_t offset;
	s64 min, max;
} parameters[] = {
	ORDER(slot, 0, WIRE_GENERATORS - 1),
	ORDER(id, 0, U32_MAX),
	ORDER(fd, 0, 1),
	ORDER(brs, 0, 1),
	TIMING(start, 0, KTIME_MAX / 2),
	TIMING(period, 0, PERIOD_MAX),
	TIMING(count, 0, S64_MAX),
	TIMING(late, 0, NSEC_PER_SEC),
	TIMING(drift, -DRIFT_MAX_PPM, DRIFT_MAX_PPM),
	TIMING(seed, 0, U32_MAX),
	TIMING(step, S32_MIN, S32_MAX),
	TIMING(step_at, 0, CANFD_MAX_DLEN - sizeof(u32)),
};

static int parse_word(struct order *order, const char *name, const char *text)
{
	struct canfd_frame *can = &order->generator.frame.can;

	if (!strcmp(name, "data")) {
		if (strlen(text) % 2 || strlen(text) > 2 * CANFD_MAX_DLEN)
			return -EINVAL;
		can->len = strlen(text) / 2;
		return hex2bin(can->data, text, can->len);
	}
	for (int i = 0; i < ARRAY_SIZE(parameters); i++) {
		const struct parameter *parameter = &parameters[i];
		s64 *value = (void *)order + parameter->offset;

		if (strcmp(name, parameter->name))
			continue;
		if (kstrtos64(text, 0, value))
			return -EINVAL;
		return *value < parameter->min || *value > parameter->max ? -ERANGE : 0;
	}
	return -EINVAL;
}

static int complete_frame(struct order *order)
{
	struct wire_generator *generator = &order->generator;
	struct canfd_frame *can = &generator->frame.can;
	canid_t allowed = order->id & CAN_EFF_FLAG ? CAN_EFF_FLAG | CAN_EFF_MASK : CAN_SFF_MASK;
	__le32 value;

	can->can_id = order->id;
	if (order->fd || order->brs)
		can->flags = CANFD_FDF | (order->brs ? CANFD_BRS : 0);
	else
		allowed |= CAN_RTR_FLAG;
	if (can->can_id & ~allowed || (!can->flags && can->len > CAN_MAX_DLEN) ||
	    can->len != can_fd_dlc2len(can_fd_len2dlc(can->len)) ||
	    (generator->step && generator->step_at + sizeof(value) > can->len))
		return -EINVAL;

	memcpy(&value, can->data + generator->step_at, sizeof(value));
	generator->first_value = le32_to_cpu(value);
	generator->running = true;
	return 0;
}

/* An order without an identifier leaves the generator stopped. */
static int parse(struct order *order, const char *text)
{
	char **words = argv_split(GFP_KERNEL, text, NULL);
	int err = 0;

	if (!words)
		return -ENOMEM;
	for (int i = 0; words[i] && !err; i++) {
		char *value = words[i];
		char *name = strsep(&value, "=");

		err = value ? parse_word(order, name, value) : -EINVAL;
	}
	argv_free(words);
	return err || order->id < 0 ? err : complete_frame(order);
}

static ssize_t generate_store(struct kobject *folder, struct kobj_attribute *attribute,
			      const char *text, size_t size)
{
	struct wire_port *port = wire_port_of(folder);
	struct wire_generator *generator;
	struct order order = { .id = -1 };
	unsigned long flags;
	ktime_t now;
	int err;

	err = parse(&order, text);
	if (err)
		return err;
	generator = &port->generators[order.slot];

	now = wire_lock(&flags);
	if (order.generator.start && order.generator.start < now) {
		err = -ETIME;
	} else if (order.generator.frame.can.flags && !port->data_bitrate) {
		err = -EOPNOTSUPP;
	} else {
		if (port->segment->sender == port && port->segment->generator == generator)
			wire_withdraw(port, now);
		*generator = order.generator;
		generator->start = generator->start ?: now;
		if (generator->running)
			fill(generator);
		port->generators_used = max_t(unsigned int, port->generators_used, order.slot + 1);
	}
	wire_unlock(flags);
	return err ?: size;
}

static ssize_t generate_show(struct kobject *folder, struct kobj_attribute *attribute, char *text)
{
	struct wire_port *port = wire_port_of(folder);
	int length = 0;

	for (int i = 0; i < WIRE_GENERATORS; i++)
		if (READ_ONCE(port->generators[i].running))
			length += sysfs_emit_at(text, length, "%d\n", i);
	return length;
}

struct kobj_attribute wire_generate_attribute = __ATTR_RW(generate);
