/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What holds for every device profile. */
#ifndef CANOPEN_PROFILE_H
#define CANOPEN_PROFILE_H

#include <canopen/device.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * DOC: Logical devices
 *
 * The indices from 6000h hold eight logical devices, 800h apart. A drive's axes take one each, in
 * a row. An I/O module or an encoder takes the first that has its profile, unless its hardware
 * structure names another. A logical device's profile is the low word of its device type: 67FFh,
 * 6FFFh and so on, and for the first also 1000h. Where that is absent or 0, the objects tell. If
 * none is found, the objects from 6000h are used.
 */

/**
 * DOC: Several profiles on one handle
 *
 * Drives, I/O modules and encoders may share a handle, and be made and freed in any order. It
 * gets the events that any of them needs, and those that the application has subscribed to. An
 * error that several of them report ends when the last one withdraws it. Errors belong to the
 * node, so a drive's fault with the code of a lost master, such as 8130h, also keeps the module's
 * outputs at their error values until the fault is reset.
 *
 * The run functions, such as canopen_drive_run(), are one loop. Each gives events to every profile
 * of the handle and then steps them all, so one thread must own them all. The loop keeps to the
 * period that each profile was last run with. It leaves the steps of a profile to the application
 * once that calls the profile's step function, until it calls the profile's run function. If one
 * profile fails, the others still get their events and their step, and the call returns the
 * failure. An application that reads the events itself gives each one to every profile.
 *
 * The watchdog and the roles are the application's: no profile sets or drops them. A step of any
 * profile feeds the watchdog, so a profile that is to be watched by itself needs its own handle.
 */

/**
 * canopen_never_stored() - say whether an entry is a command or a set-point
 * @device: the handle, whose dictionary tells which profiles the node has
 * @key: the entry, which need not exist
 *
 * Whoever stores parameters must leave these out, or a machine could move after a power cut.
 *
 * Return: 1 if it is, 0 if not, or a negative errno.
 */
CANOPEN_API int canopen_never_stored(struct canopen_device *device, int key);

#ifdef __cplusplus
}
#endif

#endif
