/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Creating, configuring and inspecting links, over netlink. */
#ifndef CANOPEN_LINK_H
#define CANOPEN_LINK_H

#include <canopen/api.h>
#include <linux/canopen_netlink.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * DOC: Links
 *
 * These calls name a link in the caller's network namespace. Those that change it, and those
 * for the dictionary, need CAP_NET_ADMIN. A link that does not exist gives ENODEV.
 *
 * Settings are the words that ``ip link`` takes, in an array that ends with NULL::
 *
 *   const char *settings[] = { "node-id", "5", "cpu", "any", NULL };
 *
 * An unknown word gives ENOPROTOOPT, and a bad value EINVAL.
 *
 * The library allocates the structures below, and may add members at the ends of those
 * for a status and for a PDO.
 */
struct canopen_dictionary;

/**
 * struct canopen_link_error - an active error
 * @code: its EMCY code
 * @data: the manufacturer's five bytes
 */
struct canopen_link_error {
	uint16_t code;
	uint8_t data[5];
};

/**
 * struct canopen_link_status - a link's settings and its node's state
 * @name: the link's
 * @can: its CAN interface's, or empty if that is in another namespace
 * @ifindex: the link's
 * @bitrate: the CAN interface's, in bit/s, or 0 if it has none
 * @up: whether the link is up
 * @agent: whether an agent is attached
 * @node_id: the active node-ID
 * @state: &enum canopen_state
 * @bus_state: &enum canopen_bus_state
 * @error_register: as 1001h
 * @run_led: &enum canopen_led
 * @error_led: likewise
 * @watchdog: &enum canopen_watchdog_state
 * @priority: of the timer thread
 * @cpu: of the timer thread, or %CANOPEN_CPU_ANY
 * @time_interval: ms between TIME frames
 * @tolerances: &enum canopen_tolerance
 * @entries: how many the dictionary has
 * @error_count: how many @errors
 * @errors: the active errors
 * @counter_count: how many @counters
 * @counters: indexed by CANOPEN_A_COUNTER_*
 * @features: the module's &enum canopen_feature; since release 1.1
 * @application: &enum canopen_application; since release 1.1
 */
struct canopen_link_status {
	char name[16];
	char can[16];
	uint32_t ifindex;
	uint32_t bitrate;
	bool up;
	bool agent;
	uint8_t node_id;
	uint8_t state;
	uint8_t bus_state;
	uint8_t error_register;
	uint8_t run_led;
	uint8_t error_led;
	uint8_t watchdog;
	uint32_t priority;
	int32_t cpu;
	uint32_t time_interval;
	uint32_t tolerances;
	uint32_t entries;
	size_t error_count;
	const struct canopen_link_error *errors;
	size_t counter_count;
	const uint64_t *counters;
	uint64_t features;
	uint8_t application;
};

/**
 * struct canopen_link_pdo - one PDO as it is configured
 * @number: from 1
 * @transmit: true for a TPDO
 * @type: the transmission type
 * @mpdo: FEh or FFh for an MPDO, else 0
 * @cob_id: as in sub-index 1
 * @inhibit_time: in 100 us
 * @event_timer: in ms
 * @frames: received or produced so far
 * @mapping_count: how many of @mapping are used
 * @mapping: index << 16 | sub-index << 8 | bits
 */
struct canopen_link_pdo {
	uint16_t number;
	bool transmit;
	uint8_t type;
	uint8_t mpdo;
	uint32_t cob_id;
	uint32_t inhibit_time;
	uint32_t event_timer;
	uint64_t frames;
	size_t mapping_count;
	uint32_t mapping[64];
};

/**
 * canopen_link_create() - create a link, which starts down
 * @name: its name
 * @can: the CAN interface under it
 * @settings: without "node-id", the node waits for LSS
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_link_create(const char *name, const char *can,
				    const char *const *settings);

/**
 * canopen_link_delete() - delete a link
 * @name: the link
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_link_delete(const char *name);

/**
 * canopen_link_set() - change settings, all or none
 * @name: the link
 * @settings: those to change
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_link_set(const char *name, const char *const *settings);

/**
 * canopen_tolerance_name() - name a tolerance as the setting "tolerate" does
 * @tolerance: one bit of &enum canopen_tolerance
 *
 * Return: the name, or NULL if there is no such tolerance.
 */
CANOPEN_API const char *canopen_tolerance_name(uint32_t tolerance);

/**
 * canopen_link_up() - bring a link up, so that its node boots
 * @name: the link
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_link_up(const char *name);

/**
 * canopen_link_down() - take a link down, so that its node falls silent
 * @name: the link
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_link_down(const char *name);

/**
 * canopen_link_set_bitrate() - change the bit rate of the CAN interface under a link
 * @name: the link
 * @bitrate: in bit/s
 *
 * An interface that is up goes down meanwhile, for all its users, and comes up again even if it
 * refuses the rate. One that has this rate already is left alone. A sample point or jump width
 * that is not the kernel's default is kept, as nearly as the new rate allows.
 *
 * Return: 0, -EOPNOTSUPP for an interface without a bit rate such as vcan, or another errno.
 */
CANOPEN_API int canopen_link_set_bitrate(const char *name, uint32_t bitrate);

/**
 * canopen_link_list() - name all CANopen links
 *
 * Return: an array that ends with NULL, to be given to one free(), or NULL.
 */
CANOPEN_API char **canopen_link_list(void);

/**
 * canopen_link_get_status() - get a link's settings, state, errors and counters
 * @name: the link
 *
 * Return: the status, to be given to one free(), or NULL.
 */
CANOPEN_API struct canopen_link_status *canopen_link_get_status(const char *name);

/**
 * canopen_link_get_pdos() - get a link's PDOs
 * @name: the link
 *
 * Return: an array that ends with NULL, to be given to one free(), or NULL.
 */
CANOPEN_API struct canopen_link_pdo **canopen_link_get_pdos(const char *name);

/**
 * canopen_link_load() - replace a node's dictionary, all or nothing
 * @name: a link that is down, and on which no application holds a claim or an image
 * @dictionary: the new one, which is copied
 *
 * Return: 0 or a negative errno.
 */
CANOPEN_API int canopen_link_load(const char *name, const struct canopen_dictionary *dictionary);

/**
 * canopen_link_get_dictionary() - get a node's dictionary as it was loaded
 * @name: the link
 *
 * Return: the dictionary with its defaults, for canopen_dictionary_free(), or NULL.
 */
CANOPEN_API struct canopen_dictionary *canopen_link_get_dictionary(const char *name);

#ifdef __cplusplus
}
#endif

#endif
