/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Storing an application's own entries, such as a home position or an hour counter. */
#ifndef CANOPEN_STORE_H
#define CANOPEN_STORE_H

#include <canopen/device.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * canopen_store() - have the agent store some entries as they are now, and no others
 * @device: the handle
 * @keys: entries that have %CANOPEN_ENTRY_STORE, or that the bus can read and write
 * @count: how many, from 1 to %CANOPEN_STORE_MAX. They reach the disk together or not at all.
 *
 * The call does not wait for the agent or the disk, so a control loop may make it. A request
 * replaces an earlier one for the same @keys that still waits its turn. A reset does not cancel a
 * request, and loads the values that it holds. The agent fails a request that names an entry for
 * which canopen_never_stored() holds.
 *
 * Return: 0, -ENXIO if the node has no agent, -EPERM for an entry that cannot be stored, -EAGAIN
 * while too many requests wait, -EOPNOTSUPP if the module is too old, or another negative errno.
 */
CANOPEN_API int canopen_store(struct canopen_device *device, const int *keys, size_t count);

/**
 * canopen_store_done() - say whether the latest canopen_store() of an entry has reached the disk
 * @device: the handle
 * @key: the entry
 *
 * This does not wait either.
 *
 * Return: 1 if it has, 0 if not yet, -EIO if the agent failed or left, -ENODATA if nobody has
 * asked, or another negative errno.
 */
CANOPEN_API int canopen_store_done(struct canopen_device *device, int key);

#ifdef __cplusplus
}
#endif

#endif
