/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_COMPAT_H
#define CANOPEN_COMPAT_H

/* Differences between kernels. Kbuild probes for the CANOPEN_HAVE_* features. */
#include <linux/device.h>
#include <linux/hrtimer.h>
#include <linux/uio.h>
#include <net/rtnetlink.h>

#include "netlink/link.h"

#ifndef CANOPEN_HAVE_HRTIMER_SETUP
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#ifdef CANOPEN_HAVE_CLASS_OWNER
#define canopen_class_create(name) class_create(THIS_MODULE, name)
#else
#define canopen_class_create(name) class_create(name)
#endif

#ifdef CANOPEN_HAVE_CAN_PRIV_FD
#define canopen_data_bittiming(priv) (&(priv)->fd.data_bittiming)
#else
#define canopen_data_bittiming(priv) (&(priv)->data_bittiming)
#endif

#ifndef ITER_SOURCE
#define ITER_SOURCE WRITE
#endif

#ifdef CANOPEN_HAVE_NEWLINK_PARAMS
static inline int canopen_newlink(struct net_device *dev, struct rtnl_newlink_params *params,
				  struct netlink_ext_ack *extack)
{
	return canopen_link_create(rtnl_newlink_link_net(params), dev, params->tb, params->data,
				   extack);
}
#else
#define canopen_newlink canopen_link_create
#endif

#endif
