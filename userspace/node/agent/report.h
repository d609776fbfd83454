/* SPDX-License-Identifier: GPL-2.0 */
/* What the agent tells its user and its supervisor. */
#ifndef CANOPEN_AGENT_REPORT_H
#define CANOPEN_AGENT_REPORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Tells systemd, if that has started the program, that it is ready. */
void notify_supervisor(void);

void report_ready(bool json, size_t loaded, size_t refused);
void report_saved(bool json, const char *group, size_t values);
void report_stored(bool json, size_t values);
void report_restored(bool json, const char *group);
/* @event is "lss-stored" or "lss-applied". A zero is left out. */
void report_lss(bool json, const char *event, unsigned int node_id, uint32_t bitrate);

#endif
