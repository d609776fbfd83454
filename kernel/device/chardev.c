// SPDX-License-Identifier: GPL-2.0
/* The device files: one for each node, with its link's name. */
#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/namei.h>
#include <linux/rtnetlink.h>
#include <linux/xarray.h>

#include "../compat.h"
#include "chardev.h"
#include "file.h"

#define CANOPEN_MINORS (MINORMASK + 1)

static DEFINE_XARRAY_ALLOC(canopen_minors);	/* changes under RTNL */
static struct class *canopen_class;
static int canopen_major;

/* Returns a reference, or NULL. */
struct canopen_node *canopen_chardev_get_node(unsigned int minor)
{
	struct canopen_node *node;

	xa_lock(&canopen_minors);
	node = xa_load(&canopen_minors, minor);
	if (node)
		kref_get(&node->kref);
	xa_unlock(&canopen_minors);
	return node;
}

/* devtmpfs would fail in silence, and the application would open somebody else's device. */
static bool canopen_foreign_file_exists(const char *name)
{
	char full_name[sizeof("/dev/") + IFNAMSIZ];
	const struct inode *inode;
	struct path path;
	bool foreign;

	snprintf(full_name, sizeof(full_name), "/dev/%s", name);
	if (kern_path(full_name, 0, &path))
		return false;
	inode = d_inode(path.dentry);
	foreign = !S_ISCHR(inode->i_mode) || imajor(inode) != canopen_major;
	path_put(&path);
	return foreign;
}

static int canopen_check_name(const char *name, struct netlink_ext_ack *extack)
{
	const struct canopen_node *other;
	unsigned long minor;

	ASSERT_RTNL();
	if (strchr(name, '!')) {
		NL_SET_ERR_MSG(extack, "A '!' in the name would make a folder in /dev");
		return -EINVAL;
	}
	xa_for_each(&canopen_minors, minor, other) {
		if (!strcmp(other->name, name)) {
			NL_SET_ERR_MSG(extack, "The name is taken by a node in another namespace");
			return -EEXIST;
		}
	}
	if (canopen_foreign_file_exists(name)) {
		NL_SET_ERR_MSG(extack, "The name is taken by another file in /dev");
		return -EEXIST;
	}
	return 0;
}

static int canopen_create_file(struct canopen_node *node)
{
	struct device *device = device_create(canopen_class, NULL, node->devt, NULL, "%s",
					      node->dev->name);

	if (IS_ERR(device))
		return PTR_ERR(device);
	spin_lock_bh(&node->lock);
	strscpy_pad(node->name, node->dev->name, sizeof(node->name));
	spin_unlock_bh(&node->lock);
	canopen_leds_follow(node);
	return 0;
}

int canopen_chardev_add(struct canopen_node *node, struct netlink_ext_ack *extack)
{
	int err = canopen_check_name(node->dev->name, extack);
	u32 minor;

	if (!err)
		err = xa_alloc(&canopen_minors, &minor, node, XA_LIMIT(0, MINORMASK), GFP_KERNEL);
	if (err)
		return err;
	node->devt = MKDEV(canopen_major, minor);
	return canopen_create_file(node);
}

/* Open files stay open. On failure the core gives the link its old name, and calls again. */
int canopen_chardev_rename(struct canopen_node *node)
{
	int err;

	if (!node->devt || !strcmp(node->name, node->dev->name))
		return 0;
	/* The owner of a user namespace may rename its links, but /dev is not its own. */
	err = capable(CAP_NET_ADMIN) ? canopen_check_name(node->dev->name, NULL) : -EPERM;
	if (err) {
		net_info_ratelimited("canopen: /dev/%s keeps its name: %s is taken or not permitted\n",
				     node->name, node->dev->name);
		return err;
	}

	/* devtmpfs does not follow a device_rename(). */
	device_destroy(canopen_class, node->devt);
	spin_lock_bh(&node->lock);
	node->name[0] = '\0';
	spin_unlock_bh(&node->lock);
	return canopen_create_file(node);
}

void canopen_chardev_remove(struct canopen_node *node)
{
	if (!node->devt)
		return;
	device_destroy(canopen_class, node->devt);
	xa_erase(&canopen_minors, MINOR(node->devt));
}

int canopen_chardev_register(void)
{
	canopen_major = __register_chrdev(0, 0, CANOPEN_MINORS, KBUILD_MODNAME, &canopen_file_ops);
	if (canopen_major < 0)
		return canopen_major;
	canopen_class = canopen_class_create(KBUILD_MODNAME);
	if (IS_ERR(canopen_class))
		__unregister_chrdev(canopen_major, 0, CANOPEN_MINORS, KBUILD_MODNAME);
	return PTR_ERR_OR_ZERO(canopen_class);
}

void canopen_chardev_unregister(void)
{
	class_destroy(canopen_class);
	__unregister_chrdev(canopen_major, 0, CANOPEN_MINORS, KBUILD_MODNAME);
	xa_destroy(&canopen_minors);
}
