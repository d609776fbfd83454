// SPDX-License-Identifier: GPL-2.0
/* A CANopen device on the CAN core. See Documentation/architecture.rst. */
#include <linux/module.h>
#include <net/rtnetlink.h>

#include "device/chardev.h"
#include "netlink/family.h"
#include "netlink/link.h"
#include "thread.h"

static int __init canopen_init(void)
{
	int err = canopen_leds_init();

	if (err)
		return err;
	err = canopen_threads_init();
	if (err)
		goto exit_leds;
	err = canopen_chardev_register();
	if (err)
		goto exit_threads;
	err = genl_register_family(&canopen_family);
	if (err)
		goto unregister_chardev;
	err = canopen_link_register();
	if (!err)
		return 0;

	genl_unregister_family(&canopen_family);
unregister_chardev:
	canopen_chardev_unregister();
exit_threads:
	canopen_threads_exit();
exit_leds:
	canopen_leds_exit();
	return err;
}

static void __exit canopen_exit(void)
{
	canopen_link_unregister();
	genl_unregister_family(&canopen_family);
	canopen_chardev_unregister();
	canopen_threads_exit();
	canopen_leds_exit();
}

module_init(canopen_init);
module_exit(canopen_exit);

MODULE_DESCRIPTION("CANopen device (CiA 301, 305 and 303-3)");
MODULE_LICENSE("GPL");
MODULE_ALIAS_RTNL_LINK(CANOPEN_LINK_KIND);
MODULE_ALIAS_GENL_FAMILY(CANOPEN_GENL_NAME);
