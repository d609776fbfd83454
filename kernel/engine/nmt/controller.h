/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CO_CONTROLLER_H
#define CO_CONTROLLER_H

#include "../core/deadline.h"
#include "../emcy/error.h"

struct co_bus {
	enum canopen_bus_state state;
	bool was_off;
	struct co_error passive_error;
	struct co_error overrun_error;
	struct co_timer overrun_timer;	/* runs until a burst of overruns is over */
	struct co_error bus_off_error;
};

extern const struct co_service co_controller_service;

#endif
