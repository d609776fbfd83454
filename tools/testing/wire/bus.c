// SPDX-License-Identifier: GPL-2.0
/*
 * The timeline of the bus: who sends when, and what becomes of each frame.
 *
 * All times are computed: a frame starts when it is ready or when the intermission after the last
 * one ends, and lasts as long as its bits. The clock only says how far to compute. That is done
 * whenever somebody takes the lock, and a hard timer takes it at the end of each frame.
 *
 * A frame that fails takes its full length and then an error frame, wherever the error would have
 * been. Of two frames with the same identifier, the older port's goes first and neither is harmed.
 */
#include <linux/export.h>
#include <linux/hrtimer.h>
#include <linux/spinlock.h>

#include "wire.h"

#define INTERMISSION_BITS	3
/* An error flag and its delimiter take 14 bits, in place of the 8 that follow the ACK slot. */
#define ERROR_EXTRA_BITS	6
/* An error-passive port waits this much longer after its own frames. */
#define SUSPEND_BITS		8
#define TEC_PER_ERROR		8
/* A receiver that flags an error which the others did not see adds 8 to the usual 1. */
#define REC_PER_LONE_ERROR	9
#define RATE_TOLERANCE_PERCENT	1
/* Retries that nobody will answer are computed in batches, or they would swamp an emulator. */
#define FUTILE_BATCH_NS		(2 * NSEC_PER_MSEC)

LIST_HEAD(wire_ports);
struct wire_segment wire_bus;

static DEFINE_RAW_SPINLOCK(lock);
static struct hrtimer timer;
static ktime_t present;			/* while the lock is held */
static ktime_t next_change = KTIME_MAX;	/* nothing happens before this */
static ktime_t timer_at = KTIME_MAX;

struct bid {
	struct wire_port *port;
	struct wire_generator *generator;
	struct wire_frame *frame;
	ktime_t start;
};

static bool is_on(const struct wire_port *port, const struct wire_segment *segment)
{
	return port->segment == segment && port->started && port->state != CAN_STATE_BUS_OFF;
}

static bool same_rate(u32 a, u32 b)
{
	return (u64)(max(a, b) - min(a, b)) * 100 <= (u64)a * RATE_TOLERANCE_PERCENT;
}

static bool understands(const struct wire_port *port, const struct wire_port *sender, u8 flags)
{
	if (!same_rate(port->bitrate, sender->bitrate))
		return false;
	if (flags & CANFD_BRS)
		return port->data_bitrate && same_rate(port->data_bitrate, sender->data_bitrate);
	return port->data_bitrate || !(flags & CANFD_FDF);
}

static ktime_t duration(const struct wire_port *port, struct wire_frame *frame)
{
	if (!frame->slow_bits)
		wire_count_bits(frame);
	return wire_bit_times(frame->slow_bits, port->bitrate) +
	       wire_bit_times(frame->fast_bits, port->data_bitrate ?: port->bitrate);
}

static void consider(struct bid *best, struct wire_port *port, struct wire_generator *generator,
		     struct wire_frame *frame)
{
	ktime_t start = max3(frame->ready, port->not_before, port->segment->idle_at);

	if (start > best->start)
		return;
	if (start == best->start && wire_arbitration_field(frame->can.can_id) >=
				    wire_arbitration_field(best->frame->can.can_id))
		return;
	*best = (struct bid){ port, generator, frame, start };
}

static void consider_port(struct bid *best, struct wire_port *port)
{
	struct wire_frame *frame = port->ops->peek(port);

	if (port->listen_only)
		return;
	if (frame)
		consider(best, port, NULL, frame);
	for (int i = 0; i < port->generators_used; i++)
		if (port->generators[i].running)
			consider(best, port, &port->generators[i], &port->generators[i].frame);
}

/* The frame that goes next, unless a better one is queued before it starts. */
static struct bid arbitrate(struct wire_segment *segment)
{
	struct bid best = { .start = KTIME_MAX };
	struct wire_port *port;

	list_for_each_entry(port, &wire_ports, list)
		if (is_on(port, segment))
			consider_port(&best, port);
	return best;
}

static void begin(struct wire_segment *segment, const struct bid *winner)
{
	struct wire_port *port;

	segment->sender = winner->port;
	segment->generator = winner->generator;
	segment->start = winner->start;
	segment->end = winner->start + duration(winner->port, winner->frame);
	segment->frame = *winner->frame;
	segment->audience = 0;

	list_for_each_entry(port, &wire_ports, list) {
		struct bid own = { .start = KTIME_MAX };

		if (port == winner->port || !is_on(port, segment))
			continue;
		segment->audience |= BIT(port->number);
		consider_port(&own, port);
		if (own.start == winner->start && port->ops->lost_arbitration)
			port->ops->lost_arbitration(port, own.start);
	}
}

static void receive(struct wire_port *port, const struct canfd_frame *frame, ktime_t at)
{
	wire_port_count(port, 0, -1, at);
	if (port->lose && (port->lose_id == WIRE_ANY_ID || port->lose_id == frame->can_id))
		port->lose--;
	else
		port->ops->received(port, frame, at);
}

struct verdict {
	u32 deaf;		/* a bit for each listener that cannot decode the frame */
	bool acknowledged;
	bool destroyed;		/* by an active error flag, or by a fault that a test asked for */
};

static struct verdict judge(const struct wire_segment *segment)
{
	struct wire_port *sender = segment->sender, *port;
	struct verdict verdict = { .destroyed = sender->corrupt };

	list_for_each_entry(port, &wire_ports, list) {
		if (!(segment->audience & BIT(port->number)))
			continue;
		if (understands(port, sender, segment->frame.can.flags)) {
			verdict.acknowledged |= !port->listen_only && !sender->unacknowledged;
		} else {
			verdict.deaf |= BIT(port->number);
			verdict.destroyed |= !port->listen_only &&
					     port->state < CAN_STATE_ERROR_PASSIVE;
		}
	}
	return verdict;
}

static void tell_audience(const struct wire_segment *segment, struct verdict verdict)
{
	struct wire_port *port;

	list_for_each_entry(port, &wire_ports, list) {
		if (!(segment->audience & BIT(port->number)))
			continue;
		if (verdict.deaf & BIT(port->number))
			wire_port_count(port, 0, verdict.acknowledged ? REC_PER_LONE_ERROR : 1,
					segment->end);
		else if (verdict.destroyed)
			wire_port_count(port, 0, 1, segment->end);
		else if (verdict.acknowledged)
			receive(port, &segment->frame.can, segment->end);
	}
}

static void finish(struct wire_segment *segment)
{
	struct wire_port *sender = segment->sender;
	struct verdict verdict = judge(segment);
	unsigned int pause = INTERMISSION_BITS;
	ktime_t end = segment->end;

	tell_audience(segment, verdict);
	if (verdict.acknowledged && !verdict.destroyed) {
		wire_log(segment);
		if (segment->generator)
			wire_generator_sent(segment->generator, end);
		else
			sender->ops->sent(sender, end);
		wire_port_count(sender, -1, 0, end);
	} else {
		pause += ERROR_EXTRA_BITS;
		if (sender->corrupt)
			sender->corrupt--;
		/* A port that is merely alone goes no further than error-passive. */
		if (verdict.destroyed || sender->state < CAN_STATE_ERROR_PASSIVE)
			wire_port_count(sender, TEC_PER_ERROR, 0, end);
	}

	segment->sender = NULL;
	segment->idle_at = end + wire_bit_times(pause, sender->bitrate);
	if (sender->state == CAN_STATE_ERROR_PASSIVE)
		sender->not_before = end + wire_bit_times(pause + SUSPEND_BITS, sender->bitrate);
}

/* Takes the port out of the frame that is on the wire. If the frame is its own, nobody gets it. */
void wire_withdraw(struct wire_port *port, ktime_t now)
{
	struct wire_segment *segment = port->segment;

	segment->audience &= ~BIT(port->number);
	if (segment->sender == port) {
		segment->sender = NULL;
		segment->idle_at = now + wire_bit_times(INTERMISSION_BITS, port->bitrate);
	}
}
EXPORT_SYMBOL_GPL(wire_withdraw);

static struct wire_port *first_to_heal(const struct wire_segment *segment)
{
	struct wire_port *port, *first = NULL;

	list_for_each_entry(port, &wire_ports, list)
		if (port->segment == segment &&
		    port->heal_at < (first ? first->heal_at : KTIME_MAX))
			first = port;
	return first;
}

/* Whether every attempt on the segment will fail, and change nothing. */
static bool is_futile(const struct wire_segment *segment)
{
	struct wire_port *port;
	unsigned int ports = 0;
	bool answered = false;

	list_for_each_entry(port, &wire_ports, list) {
		struct bid own = { .start = KTIME_MAX };

		if (!is_on(port, segment) || port->listen_only)
			continue;
		ports++;
		consider_port(&own, port);
		if (!own.port)
			continue;
		if (port->state != CAN_STATE_ERROR_PASSIVE || port->corrupt)
			return false;
		answered |= !port->unacknowledged;
	}
	return ports == 1 || !answered;
}

/* Computes the segment up to the present. Returns when the timer is next needed for it. */
static ktime_t run_segment(struct wire_segment *segment)
{
	struct wire_port *healing, *sender;
	ktime_t at, heal_at;
	struct bid bid = {};

	for (;;) {
		if (!segment->sender)
			bid = arbitrate(segment);
		at = segment->sender ? segment->end : bid.start;
		healing = first_to_heal(segment);
		heal_at = healing ? healing->heal_at : KTIME_MAX;

		if (heal_at <= min(at, present))
			wire_port_heal(healing, heal_at);
		else if (at > present)
			break;
		else if (segment->sender)
			finish(segment);
		else
			begin(segment, &bid);
	}
	next_change = min3(next_change, at, heal_at);

	/* Nobody needs to hear of a frame's start, so the timer waits for its end. */
	sender = segment->sender ?: bid.port;
	if (sender && !segment->sender)
		at += duration(sender, bid.frame);
	if (sender && sender->state == CAN_STATE_ERROR_PASSIVE && is_futile(segment))
		at += FUTILE_BATCH_NS;
	return min(at, heal_at);
}

static ktime_t run(void)
{
	struct wire_port *port;
	ktime_t wake;

	next_change = KTIME_MAX;
	wake = run_segment(&wire_bus);
	list_for_each_entry(port, &wire_ports, list)
		if (port->segment != &wire_bus)
			wake = min(wake, run_segment(port->segment));
	return wake;
}

static void run_and_set_timer(void)
{
	ktime_t wake = run();

	if (wake != timer_at && wake != KTIME_MAX)
		hrtimer_start(&timer, wake, HRTIMER_MODE_ABS_HARD);
	timer_at = wake;
}

/* Returns the time, which stands still for the bus until wire_unlock(). */
ktime_t wire_lock(unsigned long *flags) __acquires(&lock)
{
	raw_spin_lock_irqsave(&lock, *flags);
	present = ktime_get();
	if (present >= next_change)
		run();
	return present;
}
EXPORT_SYMBOL_GPL(wire_lock);

void wire_unlock(unsigned long flags) __releases(&lock)
{
	run_and_set_timer();
	raw_spin_unlock_irqrestore(&lock, flags);
}
EXPORT_SYMBOL_GPL(wire_unlock);

/* For a holder that changed nothing which bears on the bus, and so need not arbitrate again. */
void wire_unlock_unchanged(unsigned long flags) __releases(&lock)
{
	raw_spin_unlock_irqrestore(&lock, flags);
}

static enum hrtimer_restart expire(struct hrtimer *unused)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&lock, flags);
	present = ktime_get();
	timer_at = KTIME_MAX;
	run_and_set_timer();
	raw_spin_unlock_irqrestore(&lock, flags);
	return HRTIMER_NORESTART;
}

void wire_bus_init(void)
{
	hrtimer_init(&timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	timer.function = expire;
}

void wire_bus_exit(void)
{
	hrtimer_cancel(&timer);
}
