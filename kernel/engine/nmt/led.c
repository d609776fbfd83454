// SPDX-License-Identifier: GPL-2.0
/* The run and error indicators of CiA 303-3. */
#include <linux/math64.h>

#include "../state.h"

#define CO_FLASH_STEPS	(200 / CO_LED_STEP_MS)
#define CO_PAUSE_STEPS	(1000 / CO_LED_STEP_MS)

enum canopen_led co_run_led(const struct co_node *node)
{
	if (node->lss.configuring)
		return CANOPEN_LED_FLICKERING;
	if (co_sdo_downloading(node, CANOPEN_INDEX_PROGRAM_DATA))
		return CANOPEN_LED_TRIPLE_FLASH;

	switch (node->state) {
	case CANOPEN_STATE_STOPPED:
		return CANOPEN_LED_SINGLE_FLASH;
	case CANOPEN_STATE_PRE_OPERATIONAL:
		return CANOPEN_LED_BLINKING;
	case CANOPEN_STATE_OPERATIONAL:
		return CANOPEN_LED_ON;
	default:
		return CANOPEN_LED_OFF;
	}
}

static enum canopen_led co_error_pattern(const struct co_error *error)
{
	if (error->class == CO_ERROR_APPLICATION)
		return CANOPEN_LED_BLINKING;

	switch (error->code) {
	case CANOPEN_EMCY_RPDO_TIMEOUT:
		return CANOPEN_LED_QUADRUPLE_FLASH;
	case CANOPEN_EMCY_SYNC_TIMEOUT:
		return CANOPEN_LED_TRIPLE_FLASH;
	case CANOPEN_EMCY_HEARTBEAT:
		return CANOPEN_LED_DOUBLE_FLASH;
	default:
		return CANOPEN_LED_BLINKING;
	}
}

enum canopen_led co_error_led(const struct co_node *node)
{
	enum canopen_led pattern = CANOPEN_LED_OFF;
	const struct co_error *error;

	if (!node->powered)
		return CANOPEN_LED_OFF;
	if (node->bus.state >= CANOPEN_BUS_OFF)
		return CANOPEN_LED_ON;
	if (node->id == CANOPEN_NODE_ID_NONE)
		return CANOPEN_LED_FLICKERING;

	/* Among the rest, more flashes win. */
	if (node->bus.state != CANOPEN_BUS_ACTIVE)
		pattern = CANOPEN_LED_SINGLE_FLASH;
	list_for_each_entry(error, &node->errors.active, link)
		pattern = max(pattern, co_error_pattern(error));
	return pattern;
}

/* @step is the time in units of CO_LED_STEP_MS. */
bool co_led_lit(enum canopen_led pattern, bool red, u64 step)
{
	u32 flashing, phase;

	switch (pattern) {
	case CANOPEN_LED_OFF:
		return false;
	case CANOPEN_LED_ON:
		return true;
	case CANOPEN_LED_FLICKERING:
		return (step & 1) == red;
	case CANOPEN_LED_BLINKING:
		return (div_u64(step, CO_FLASH_STEPS) & 1) == red;
	default:
		flashing = (2 * (pattern - CANOPEN_LED_SINGLE_FLASH) + 1) * CO_FLASH_STEPS;
		div_u64_rem(step, flashing + CO_PAUSE_STEPS, &phase);
		return phase < flashing && !(phase / CO_FLASH_STEPS & 1);
	}
}
