// SPDX-License-Identifier: GPL-2.0
/*
 * A controller's way in. The wire queues events from its timer, and a thread turns them into
 * frames, echoes and error frames, as a driver's interrupt thread does on PREEMPT_RT. A late
 * thread delays only its own controller's events, and in the end loses frames.
 */
#include <linux/can/error.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>

#include "controller.h"

/* The rest of the ring is kept for events that must not be lost, of which there are few. */
#define EVENTS_MAX	(EVENT_RING - DEPTH_MAX - 1)

/* Needs the wire's lock. Returns whether there was room for the event. */
bool controller_raise(struct controller *controller, const struct event *event)
{
	bool vital = event->type == EVENT_SENT ||
		     (event->type == EVENT_STATE && event->needs_restart);

	if (!vital && kfifo_len(&controller->events) >= EVENTS_MAX)
		return false;
	kfifo_in(&controller->events, event, 1);
	controller->unread += event->type == EVENT_RECEIVED;
	wake_up_process(controller->thread);
	return true;
}

static void handle_frame(struct controller *controller, const struct event *event)
{
	struct net_device *dev = controller->can.dev;
	struct canfd_frame *frame;
	struct sk_buff *skb;

	if (event->frame.flags & CANFD_FDF)
		skb = alloc_canfd_skb(dev, &frame);
	else
		skb = alloc_can_skb(dev, (struct can_frame **)&frame);
	if (!skb) {
		dev->stats.rx_dropped++;
		return;
	}
	memcpy(frame, &event->frame, skb->len);
	if (controller->habits.timestamps)
		skb_hwtstamps(skb)->hwtstamp = ktime_mono_to_real(event->at);
	dev->stats.rx_packets++;
	dev->stats.rx_bytes += can_skb_get_data_len(skb);
	netif_rx(skb);
}

static void report(struct controller *controller, const struct can_frame *error)
{
	struct can_frame *frame;
	struct sk_buff *skb = alloc_can_err_skb(controller->can.dev, &frame);

	if (!skb)
		return;
	frame->can_id |= error->can_id;
	memcpy(frame->data, error->data, sizeof(frame->data));
	netif_rx(skb);
}

static void handle_state(struct controller *controller, const struct event *event)
{
	enum can_state tx = wire_state_of(event->tec), rx = wire_state_of(event->rec);
	const struct habits *habits = &controller->habits;
	struct net_device *dev = controller->can.dev;
	enum can_state state = max(tx, rx);
	bool recovered = state == CAN_STATE_ERROR_ACTIVE;
	struct can_frame error = {};

	if (!habits->state_reports && !event->needs_restart)
		return;
	if (recovered && habits->recovery == RECOVERY_NEVER) {
		state = min_t(int, controller->can.state, CAN_STATE_ERROR_WARNING);
		tx = state;
		recovered = false;
	}
	if (state == controller->can.state)
		return;

	can_change_state(dev, &error, tx, rx);
	if (habits->counter_reports && state != CAN_STATE_BUS_OFF) {
		error.can_id |= CAN_ERR_CNT;
		error.data[6] = event->tec;
		error.data[7] = event->rec;
	}
	if (event->needs_restart) {
		controller_halt(controller);
		can_bus_off(dev);
	}
	if (!recovered || habits->recovery == RECOVERY_FLAGGED)
		report(controller, &error);
	else if (habits->recovery == RECOVERY_EMPTY)
		report(controller, &(struct can_frame){});
}

static void handle_overflow(struct controller *controller)
{
	struct net_device_stats *stats = &controller->can.dev->stats;
	struct can_frame error = { .can_id = CAN_ERR_CRTL, .data[1] = CAN_ERR_CRTL_RX_OVERFLOW };

	if (controller->habits.overflow_counter == COUNTER_FIFO) {
		stats->rx_fifo_errors++;
		stats->rx_dropped++;
	} else {
		stats->rx_over_errors++;
		stats->rx_errors++;
	}
	if (controller->habits.overflow_reports)
		report(controller, &error);
}

static void handle(struct controller *controller, const struct event *event)
{
	switch (event->type) {
	case EVENT_RECEIVED:
		handle_frame(controller, event);
		break;
	case EVENT_SENT:
		controller_complete(controller);
		break;
	case EVENT_STATE:
		handle_state(controller, event);
		break;
	case EVENT_OVERFLOW:
		handle_overflow(controller);
		break;
	case EVENT_ARBITRATION:
		controller->can.can_stats.arbitration_lost++;
		report(controller, &(struct can_frame){ .can_id = CAN_ERR_LOSTARB });
		break;
	}
}

/* Takes the oldest event and returns 0, or returns when it will be due: KTIME_MAX for none. */
static ktime_t take(struct controller *controller, struct event *event)
{
	ktime_t due = KTIME_MAX, now;
	unsigned long flags;

	now = wire_lock(&flags);
	if (kfifo_peek(&controller->events, event))
		due = ktime_add_us(event->at, controller->habits.delay_us);
	if (due <= now) {
		kfifo_skip(&controller->events);
		controller->unread -= event->type == EVENT_RECEIVED;
		due = 0;
	}
	wire_unlock_unchanged(flags);
	return due;
}

static void sleep_until(struct controller *controller, ktime_t due)
{
	set_current_state(TASK_IDLE);
	if (kthread_should_stop())
		__set_current_state(TASK_RUNNING);
	else if (due != KTIME_MAX)
		schedule_hrtimeout(&due, HRTIMER_MODE_ABS);
	else if (kfifo_is_empty(&controller->events))
		schedule();
	__set_current_state(TASK_RUNNING);
}

int controller_thread(void *data)
{
	struct controller *controller = data;
	struct event event;
	ktime_t due;

	while (!kthread_should_stop()) {
		mutex_lock(&controller->handling);
		due = take(controller, &event);
		if (!due) {
			local_bh_disable();
			handle(controller, &event);
			local_bh_enable();
		}
		mutex_unlock(&controller->handling);
		if (due)
			sleep_until(controller, due);
	}
	return 0;
}
