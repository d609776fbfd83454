/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Why a call failed. */
#ifndef CANOPEN_ERROR_H
#define CANOPEN_ERROR_H

#include <canopen/api.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * canopen_last_error() - say why this thread's latest failed call failed
 *
 * A call that fails sets errno and this message, and returns the negated errno, or NULL if it
 * returns a pointer. A call that succeeds leaves the message alone.
 *
 * Return: one line of English without control characters, valid until this thread's next call.
 */
CANOPEN_API const char *canopen_last_error(void);

/**
 * canopen_last_key() - name the entry of a node that this thread's latest failure concerns
 *
 * After a refused batch, this is the entry at fault.
 *
 * Return: its key, or -ENOENT if the failure concerns no single entry of an open node.
 */
CANOPEN_API int canopen_last_key(void);

/**
 * canopen_last_abort_code() - give this thread's latest failure as an SDO abort code
 *
 * An application that passes a client's value on to another entry can reply with this code.
 *
 * Return: what an SDO client would have got if the node refused the access, or else 0. A number
 * that does not fit its entry's type never reaches the node, and so gives 0.
 */
CANOPEN_API uint32_t canopen_last_abort_code(void);

/**
 * canopen_version() - name the library's release
 *
 * Return: a string such as "1.0.0".
 */
CANOPEN_API const char *canopen_version(void);

#ifdef __cplusplus
}
#endif

#endif
