// SPDX-License-Identifier: GPL-2.0
/*
 * The table of services. They hear of everything in this order, which matters in three places:
 * the watchdog trips before anything else is done for a dead application, the scanner list is
 * read before the TPDOs start, and EMCY follows a new state after those whose errors end with it.
 */
#include "state.h"

const struct co_service *const co_services[] = {
	&co_error_service,
	&co_watchdog_service,
	&co_controller_service,
	&co_nmt_service,
	&co_lss_service,
	&co_store_service,
	&co_sync_service,
	&co_time_service,
	&co_sdo_service,
	&co_pdo_service,
	&co_mpdo_service,
	&co_rpdo_service,
	&co_tpdo_service,
	&co_heartbeat_consumer_service,
	&co_emcy_service,
	&co_emcy_consumer_service,
	&co_heartbeat_service,
	NULL
};
