/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The agent's side of requests to store. Only our own programs use it, so it is not exported. */
#ifndef CANOPEN_REQUESTS_H
#define CANOPEN_REQUESTS_H

#include <canopen/batch.h>

/**
 * canopen_store_next() - as the agent, get the oldest request to save, restore or store
 * @device: the handle, which has %CANOPEN_ROLE_AGENT. From its first call on, the node accepts
 *	canopen_store().
 * @request: filled in. It stays the oldest until it is withdrawn, or canopen_reply() is given an
 *	event with its token.
 *
 * Return: 1, 0 if none waits, -EOPNOTSUPP if the module is too old, or another negative errno.
 */
int canopen_store_next(struct canopen_device *device, struct canopen_store_request *request);

/**
 * canopen_batch_read_request() - as canopen_batch_read(), at the moment that a request was made
 * @batch: a batch of the agent's handle
 * @token: that of a request to save or store, or 0 for the present values
 *
 * Return: 0, -ESTALE if the request has ended, -ENOBUFS if too much has changed since it was made,
 * or another negative errno.
 */
int canopen_batch_read_request(struct canopen_batch *batch, uint64_t token);

#endif
