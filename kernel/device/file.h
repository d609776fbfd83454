/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_FILE_H
#define CANOPEN_FILE_H

#include <linux/fs.h>

#include "../node.h"

/* A ring of events. The node's lock guards it. */
struct canopen_queue {
	struct canopen_event *ring;
	u32 size;
	u32 end;		/* where the next event goes */
	u32 count;		/* the newest events, still in the ring and unread */
	u64 produced;
	u64 consumed;		/* events that the reader got, or was told that it lost */
	bool pending;		/* read() has something; may be read without the lock */
};

/* An open device file. The node's lock guards what changes. */
struct canopen_file {
	struct canopen_node *node;
	struct list_head link;		/* in the node's files */
	u8 app;				/* its number, by which the engine knows it */
	bool writable;
	bool streams;			/* it has claimed a stream at some time */
	struct canopen_filter filter;
	struct mutex read_lock;		/* keeps events queued while they are copied out */
	struct canopen_queue queue;
	struct canopen_image *image;	/* set once */
	u32 wake_on;			/* each CANOPEN_WAKE_* that it has ever waited for */
	struct canopen_failure failure;
};

static inline unsigned int canopen_waiter(const struct canopen_file *file, enum canopen_waiter kind)
{
	return file->app * CANOPEN_WAITER_KINDS + kind;
}

static inline wait_queue_head_t *canopen_wait_queue(struct canopen_file *file,
						    enum canopen_waiter kind)
{
	return &file->node->waiters[canopen_waiter(file, kind)];
}

/* Takes effect in canopen_wake(), once the frames are out and the lock is dropped. */
static inline void canopen_wake_later(struct canopen_file *file, enum canopen_waiter kind)
{
	set_bit(canopen_waiter(file, kind), file->node->to_wake);
}

/* file.c */
extern const struct file_operations canopen_file_ops;

/* failure.c. The _locked forms run under the node's lock. All return a negative errno. */
int canopen_fail_locked(struct canopen_file *file, int err, const char *why);
int canopen_fail(struct canopen_file *file, int err, const char *why);
int canopen_fail_record(struct canopen_file *file, int err, u32 record, const char *why);
int canopen_fail_abort_locked(struct canopen_file *file, u32 record, u32 key, u32 abort);
int canopen_fail_entry_locked(struct canopen_file *file, int err, u32 record, u32 key,
			      const char *why);

/* ioctl.c */
long canopen_ioctl(struct file *filp, unsigned int command, unsigned long address);

/* values.c */
ssize_t canopen_write(struct kiocb *iocb, struct iov_iter *from);
int canopen_read_values(struct canopen_file *file, const struct canopen_read *request);
int canopen_reply(struct canopen_file *file, const struct canopen_reply *reply);

/* store.c */
int canopen_store_locked(struct canopen_file *file, const struct canopen_store *store);
int canopen_store_done_locked(struct canopen_file *file, u32 key);
bool canopen_is_agent_locked(const struct canopen_file *file);
int canopen_store_next_locked(struct canopen_file *file, struct canopen_store_request *next);

/* events.c */
int canopen_queue_init(struct canopen_queue *queue, u32 size);
void canopen_event_deliver(void *owner, const struct canopen_event *event, u8 app);
void canopen_events_update_filters(struct canopen_node *node);
int canopen_set_filter(struct canopen_file *file, const struct canopen_filter *filter);
ssize_t canopen_read(struct file *filp, char __user *buffer, size_t size, loff_t *offset);

/* image.c */
int canopen_set_image(struct canopen_file *file, struct canopen_image_layout *layout);
void canopen_image_detach(struct canopen_file *file);
void canopen_image_free(struct canopen_image *image);
int canopen_mmap(struct file *filp, struct vm_area_struct *vma);
int canopen_cycle(struct canopen_file *file, const struct canopen_cycle *cycle);
void canopen_images_collect(struct canopen_node *node);
void canopen_images_publish(struct canopen_node *node);
bool canopen_images_in_use(const struct canopen_node *node);
void canopen_images_outdate(struct canopen_node *node);

#endif
