/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Words for the protocol's numbers. Each is a static string; "unknown" if there is none. */
#ifndef CANOPEN_NAMES_H
#define CANOPEN_NAMES_H

#include <canopen/api.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * canopen_state_name() - name an NMT state
 * @state: &enum canopen_state
 *
 * Return: a word such as "pre-operational".
 */
CANOPEN_API const char *canopen_state_name(unsigned int state);

/**
 * canopen_bus_state_name() - name the state of a CAN interface
 * @state: &enum canopen_bus_state
 *
 * Return: a word such as "passive".
 */
CANOPEN_API const char *canopen_bus_state_name(unsigned int state);

/**
 * canopen_watchdog_state_name() - name the state of the watchdog
 * @state: &enum canopen_watchdog_state
 *
 * Return: "off", "armed" or "tripped".
 */
CANOPEN_API const char *canopen_watchdog_state_name(unsigned int state);

/**
 * canopen_led_name() - name an indicator pattern
 * @pattern: &enum canopen_led
 *
 * Return: a word such as "double-flash".
 */
CANOPEN_API const char *canopen_led_name(unsigned int pattern);

/**
 * canopen_event_name() - name a type of event
 * @type: &enum canopen_event_type
 *
 * Return: a word such as "sync".
 */
CANOPEN_API const char *canopen_event_name(unsigned int type);

/**
 * canopen_counter_name() - name a counter
 * @counter: a CANOPEN_A_COUNTER_*
 *
 * Return: a word such as "rx_frames".
 */
CANOPEN_API const char *canopen_counter_name(unsigned int counter);

/**
 * canopen_feature_name() - name a feature of the module
 * @feature: one bit of &enum canopen_feature
 *
 * Return: a word such as "failure-entry".
 */
CANOPEN_API const char *canopen_feature_name(uint64_t feature);

/**
 * canopen_abort_text() - explain an SDO abort code
 * @code: the code
 *
 * Return: a phrase such as "no such object".
 */
CANOPEN_API const char *canopen_abort_text(uint32_t code);

/**
 * canopen_emcy_text() - explain an EMCY code, or at least its class
 * @code: the code
 *
 * Return: a phrase such as "RPDO too short".
 */
CANOPEN_API const char *canopen_emcy_text(uint16_t code);

#ifdef __cplusplus
}
#endif

#endif
