/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_ERROR_H
#define CO_ERROR_H

#include "../dict/hook.h"
#include "../engine.h"

enum co_error_class {
	CO_ERROR_COMMUNICATION,	/* ends at any reset */
	CO_ERROR_MOMENTARY,	/* likewise, or once it has been sent */
	CO_ERROR_APPLICATION,	/* ends at a reset of the node */
	CO_ERROR_LASTING,	/* its cause outlives a reset */
};

/* One cause of an error. Each has its own, inside the service that can raise it. */
struct co_error {
	struct list_head link;	/* in co_errors.active */
	u16 code;
	u8 bits;		/* its part of the error register */
	u8 data[CO_ERROR_DATA_SIZE];
	u8 class;
	bool announced;		/* an EMCY for it is sent or waits its turn */
	bool held;		/* a momentary one goes on after it has been sent */
	bool quiet;		/* only applications hear of it */
};

struct co_errors {
	struct list_head active;
	u16 causes[8];		/* of each bit in the register */
	u8 error_register;
	struct co_error application[CANOPEN_ERRORS_MAX];
};

extern const struct co_service co_error_service;

static inline bool co_error_active(const struct co_error *error)
{
	return !list_empty(&error->link);
}

void co_error_init(struct co_error *error, enum co_error_class class);
void co_error_raise(struct co_node *node, struct co_error *error, u16 code, u16 detail);
void co_error_end(struct co_node *node, struct co_error *error);

static inline void co_error_clear(struct co_node *node, struct co_error *error)
{
	if (co_error_active(error))
		co_error_end(node, error);
}

#endif
