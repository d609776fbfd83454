// SPDX-License-Identifier: GPL-2.0
/* Opening, polling and closing a node's device file. */
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "chardev.h"
#include "file.h"

static int canopen_file_attach(struct canopen_file *file)
{
	struct canopen_node *node = file->node;
	int err = 0;

	BUILD_BUG_ON(BITS_PER_TYPE(node->apps) != CANOPEN_FILES_MAX);

	spin_lock_bh(&node->lock);
	if (node->dead) {
		err = -ENODEV;
	} else if (!~node->apps) {
		err = -EUSERS;
	} else {
		file->app = __ffs64(~node->apps);
		node->apps |= BIT_ULL(file->app);
		list_add_tail(&file->link, &node->files);
		canopen_events_update_filters(node);
	}
	spin_unlock_bh(&node->lock);
	return err;
}

static void canopen_file_free(struct canopen_file *file)
{
	canopen_image_free(file->image);
	kvfree(file->queue.ring);
	canopen_node_put(file->node);
	kfree(file);
}

static int canopen_open(struct inode *inode, struct file *filp)
{
	struct canopen_file *file = kzalloc(sizeof(*file), GFP_KERNEL_ACCOUNT);
	int err;

	if (!file)
		return -ENOMEM;
	file->node = canopen_chardev_get_node(iminor(inode));
	if (!file->node) {
		kfree(file);
		return -ENODEV;
	}
	file->writable = filp->f_mode & FMODE_WRITE;
	file->filter.types = CANOPEN_EVENTS_ALL;
	mutex_init(&file->read_lock);

	err = canopen_queue_init(&file->queue, CANOPEN_QUEUE_DEFAULT) ?: canopen_file_attach(file);
	if (err) {
		canopen_file_free(file);
		return err;
	}
	filp->private_data = file;
	return stream_open(inode, filp);
}

/* Comes after the last mapping is gone. */
static int canopen_release(struct inode *inode, struct file *filp)
{
	struct canopen_file *file = filp->private_data;
	struct canopen_node *node = file->node;

	canopen_lock(node);
	list_del(&file->link);
	canopen_events_update_filters(node);
	co_application_gone(node->engine, file->app);
	canopen_image_detach(file);
	node->apps &= ~BIT_ULL(file->app);
	canopen_unlock(node);

	canopen_file_free(file);
	return 0;
}

static __poll_t canopen_poll(struct file *filp, poll_table *wait)
{
	struct canopen_file *file = filp->private_data;
	__poll_t ready = file->writable ? EPOLLOUT | EPOLLWRNORM : 0;

	poll_wait(filp, canopen_wait_queue(file, CANOPEN_WAITER_EVENTS), wait);
	/* Pairs with wq_has_sleeper() in canopen_wake(). */
	smp_mb();
	if (READ_ONCE(file->node->dead))
		return EPOLLERR | EPOLLHUP;
	return READ_ONCE(file->queue.pending) ? ready | EPOLLIN | EPOLLRDNORM : ready;
}

const struct file_operations canopen_file_ops = {
	.owner = THIS_MODULE,
	.open = canopen_open,
	.release = canopen_release,
	.read = canopen_read,
	.write_iter = canopen_write,
	.poll = canopen_poll,
	.mmap = canopen_mmap,
	.unlocked_ioctl = canopen_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};
