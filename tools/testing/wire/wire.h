/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A simulated CAN bus on which frames take time, for tests.
 *
 * A port is the part of a CAN controller that faces the cable: it arbitrates, acknowledges and
 * counts errors. Its owner supplies the mailboxes and the driver's side, through wire_port_ops.
 *
 * One raw lock guards the bus, every port, and whatever the owners' callbacks touch. Taking it with
 * wire_lock() first brings the bus up to the present, so a late timer never changes what happens.
 */
#ifndef WIRE_H
#define WIRE_H

#include <linux/can.h>
#include <linux/can/netlink.h>
#include <linux/kobject.h>
#include <linux/ktime.h>
#include <linux/list.h>

#define WIRE_PORTS_MAX		32
#define WIRE_GENERATORS		8
#define WIRE_ANY_ID		U32_MAX

/**
 * struct wire_frame - a frame in a mailbox or on the wire
 * @can: a classic frame, unless its flags have CANFD_FDF
 * @queued: when the driver got it
 * @ready: when it can first take part in arbitration
 * @slow_bits: its length at the nominal bit rate, or 0 until wire_count_bits() has run
 * @fast_bits: the rest of its length, at the data bit rate
 */
struct wire_frame {
	struct canfd_frame can;
	ktime_t queued;
	ktime_t ready;
	u16 slow_bits;
	u16 fast_bits;
};

/* A mailbox that fills itself periodically. The manual describes the parameters. */
struct wire_generator {
	struct wire_frame frame;
	bool running;
	u64 cycle;
	u32 first_value;
	s64 start, period, count, late, drift, seed, step, step_at;
};

/**
 * struct wire_segment - a piece of cable: the shared bus, or the stub of a port that is cut off
 * @sender: the port whose frame is on the wire, or NULL
 * @generator: the mailbox of that frame, or NULL if it came from the port's owner
 * @frame: a copy of that frame
 * @audience: a bit for each port that has listened to the frame from its start
 * @start: when the frame began
 * @end: when its last bit ends
 * @idle_at: the earliest start of the next frame
 */
struct wire_segment {
	struct wire_port *sender;
	struct wire_generator *generator;
	struct wire_frame frame;
	u32 audience;
	ktime_t start;
	ktime_t end;
	ktime_t idle_at;
};

/**
 * struct wire_port_ops - what a port asks and tells its owner, under the lock, in any context
 * @peek: return the frame to send next, or NULL
 * @sent: that frame was acknowledged
 * @received: another port's frame arrived
 * @counted: the error counters, and perhaps the state, have changed
 * @lost_arbitration: optional
 */
struct wire_port_ops {
	struct wire_frame *(*peek)(struct wire_port *port);
	void (*sent)(struct wire_port *port, ktime_t at);
	void (*received)(struct wire_port *port, const struct canfd_frame *frame, ktime_t at);
	void (*counted)(struct wire_port *port, ktime_t at);
	void (*lost_arbitration)(struct wire_port *port, ktime_t at);
};

struct wire_port {
	const struct wire_port_ops *ops;
	struct list_head list;
	struct kobject *folder;
	u32 number;

	/* The owner sets these before wire_port_start(). A data_bitrate of 0 means no CAN FD. */
	u32 bitrate;
	u32 data_bitrate;
	bool listen_only;
	bool heals;		/* leaves bus-off without being restarted */

	bool started;
	enum can_state state;
	u32 tec, rec;
	ktime_t not_before;	/* of its next attempt to send */
	ktime_t heal_at;
	struct wire_segment *segment;
	struct wire_segment stub;
	struct wire_generator generators[WIRE_GENERATORS];
	unsigned int generators_used;

	/* Faults, each a file in the port's folder. */
	u32 cut;
	u32 unacknowledged;
	u32 corrupt;
	u32 lose;
	u32 lose_id;
	u32 hold_counters;
	u32 heal_us;
};

/**
 * struct wire_setting - a file in a port's folder that holds a u32
 * @attribute: the file
 * @offset: of the value, from the port
 * @min: the least value
 * @max: the greatest
 * @names: if not NULL, the file holds one of these words and the value is its position
 * @changed: called after a write, with the RTNL and the wire's lock held
 */
struct wire_setting {
	struct kobj_attribute attribute;
	ptrdiff_t offset;
	u32 min, max;
	const char *const *names;
	void (*changed)(struct wire_port *port, ktime_t now);
};

#define WIRE_SETTING(_name, _mode, _offset, ...)			\
	(&(&(struct wire_setting) {					\
		.attribute.attr = { .name = _name, .mode = _mode },	\
		.attribute.show = wire_setting_show,			\
		.attribute.store = wire_setting_store,			\
		.offset = _offset, __VA_ARGS__				\
	})->attribute.attr)

/* bits.c */
void wire_count_bits(struct wire_frame *frame);
u32 wire_arbitration_field(canid_t id);

/* bus.c */
extern struct list_head wire_ports;
extern struct wire_segment wire_bus;
ktime_t wire_lock(unsigned long *flags) __acquires(wire);
void wire_unlock(unsigned long flags) __releases(wire);
void wire_unlock_unchanged(unsigned long flags) __releases(wire);
void wire_withdraw(struct wire_port *port, ktime_t now);
void wire_bus_init(void);
void wire_bus_exit(void);

/* port.c */
int wire_port_add(struct wire_port *port, const char *name, const struct attribute_group *more);
void wire_port_remove(struct wire_port *port);
void wire_port_start(struct wire_port *port, ktime_t now);
void wire_port_stop(struct wire_port *port, ktime_t now);
void wire_port_count(struct wire_port *port, int tec_change, int rec_change, ktime_t at);
void wire_port_judge(struct wire_port *port, ktime_t at);
void wire_port_heal(struct wire_port *port, ktime_t at);
struct wire_port *wire_port_of(struct kobject *folder);
enum can_state wire_state_of(u32 counter);

/* generator.c */
extern struct kobj_attribute wire_generate_attribute;
void wire_generator_sent(struct wire_generator *generator, ktime_t at);

/* log.c */
void wire_log(const struct wire_segment *segment);
int wire_log_init(void);
void wire_log_exit(void);

/* settings.c */
extern const struct attribute_group wire_port_group;
ssize_t wire_setting_show(struct kobject *folder, struct kobj_attribute *attribute, char *text);
ssize_t wire_setting_store(struct kobject *folder, struct kobj_attribute *attribute,
			   const char *text, size_t size);

/* main.c */
extern struct kobject *wire_folder;

static inline ktime_t wire_bit_times(u32 bits, u32 bitrate)
{
	return div_u64((u64)bits * NSEC_PER_SEC, bitrate);
}

#endif
