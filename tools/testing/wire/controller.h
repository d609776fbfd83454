/* SPDX-License-Identifier: GPL-2.0 */
/* A can-dev network device on a port, which can take on the habits of real drivers. */
#ifndef WIRE_CONTROLLER_H
#define WIRE_CONTROLLER_H

#include <linux/can/dev.h>
#include <linux/kfifo.h>
#include <linux/mutex.h>
#include <linux/workqueue.h>

#include "wire.h"

#define DEPTH_MAX		128
#define ADAPTER_QUEUE_MAX	384
#define TX_RING			(DEPTH_MAX + ADAPTER_QUEUE_MAX)
#define RX_DEPTH_MAX		1024
#define EVENT_RING		2048
#define REFUSED_RATES_MAX	8

enum echo_habit { ECHO_SENT, ECHO_EARLY, ECHO_CORE, ECHO_NEVER };
enum bus_off_habit { BUS_OFF_STANDARD, BUS_OFF_HEALS, BUS_OFF_HEALS_WITH_RESTART_MS };
enum recovery_habit { RECOVERY_FLAGGED, RECOVERY_EMPTY, RECOVERY_SILENT, RECOVERY_NEVER };
enum overflow_counter { COUNTER_OVER, COUNTER_FIFO };

/* Each is a file in the port's folder. Documentation/timed-wire.rst says what they mean. */
struct habits {
	u32 depth;
	u32 echo;
	u32 adapter_queue;
	u32 worker;
	u32 rx_depth;
	u32 delay_us;
	u32 timestamps;
	u32 bus_off;
	u32 recovery;
	u32 state_reports;
	u32 counter_reports;
	u32 overflow_reports;
	u32 overflow_counter;
	u32 arbitration_reports;
	u32 restart;
	u32 fd;
	u32 clock;
	u32 bitrate_max;
	u32 bitrate_table;
};

enum event_type { EVENT_RECEIVED, EVENT_SENT, EVENT_STATE, EVENT_OVERFLOW, EVENT_ARBITRATION };

/* What the hardware has to tell the driver. */
struct event {
	enum event_type type;
	ktime_t at;
	union {
		struct canfd_frame frame;
		struct {
			u16 tec, rec;
			bool needs_restart;
		};
	};
};

struct controller {
	struct can_priv can;		/* first, as the CAN core requires */
	struct wire_port port;
	struct habits habits;
	struct task_struct *thread;
	u32 thread_id;
	struct work_struct load_work;

	/* Held by the thread while it handles an event, to keep a stop or a restart out. */
	struct mutex handling;
	/* Guards the echoes, the stopping and waking of the queue, and these three. */
	spinlock_t tx_lock;
	unsigned int accepted, completed;
	bool halted;

	/* Under the RTNL. */
	u32 refused_rates[REFUSED_RATES_MAX];
	struct can_bittiming good_timing;

	/*
	 * Under the wire's lock. A frame is queued by the driver, loaded into the hardware, and
	 * sent. It is confirmed to the driver once sent, or once the adapter has room for it.
	 */
	struct wire_frame tx[TX_RING];
	unsigned int queued, loaded, sent, confirmed;
	DECLARE_KFIFO(events, struct event, EVENT_RING);
	unsigned int unread;		/* received frames among the events */
	enum can_state announced;
	u32 burst;			/* the last value written to a file that makes a burst */
};

static inline struct controller *controller_of(struct wire_port *port)
{
	return container_of(port, struct controller, port);
}

/* controller.c */
struct controller *controller_create(unsigned int number);
void controller_destroy(struct controller *controller);
void controller_confirm(struct controller *controller, ktime_t at);
void controller_complete(struct controller *controller);
void controller_halt(struct controller *controller);
int controller_set_mode(struct net_device *dev, enum can_mode mode);

/* interrupt.c */
bool controller_raise(struct controller *controller, const struct event *event);
int controller_thread(void *data);

/* habits.c */
extern const struct attribute_group habits_group;
void habits_init(struct controller *controller);
void habits_choose_healing(struct controller *controller);

#endif
