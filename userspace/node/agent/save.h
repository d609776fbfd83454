/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_AGENT_SAVE_H
#define CANOPEN_AGENT_SAVE_H

#include "catalog.h"
#include "store.h"

/*
 * Carries out a save, a restore or a request for some entries, and answers it. Returns how many
 * values it stored, or -1 after it has said why not. Unless @emcy is 0, that error ends just
 * before a confirmation.
 */
int save_serve(const struct catalog *catalog, struct store *store,
	       const struct canopen_store_request *request, uint16_t emcy);

#endif
