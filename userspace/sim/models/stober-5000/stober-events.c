// SPDX-License-Identifier: GPL-2.0
/* How the inverter's events appear in EMCY frames. */
#include "stober.h"

static const struct {
	uint16_t code;
	uint8_t error_register;
} events[] = {
	[31] = { 0x2110, CANOPEN_ERROR_CURRENT },	/* short circuit or earth fault */
	[32] = { 0x2230, CANOPEN_ERROR_CURRENT },	/* the same, inside */
	[33] = { 0x2310, CANOPEN_ERROR_CURRENT },	/* overcurrent */
	[34] = { 0x5000, CANOPEN_ERROR_GENERIC },	/* hardware */
	[35] = { 0x6010, CANOPEN_ERROR_GENERIC },	/* watchdog */
	[36] = { 0x3110, CANOPEN_ERROR_VOLTAGE },	/* overvoltage */
	[37] = { 0x7303, CANOPEN_ERROR_GENERIC },	/* speed feedback */
	[38] = { 0x4210, CANOPEN_ERROR_TEMPERATURE },	/* device's sensor */
	[39] = { 0x4280, CANOPEN_ERROR_TEMPERATURE },	/* device's thermal model */
	[40] = { 0x6310, CANOPEN_ERROR_GENERIC },	/* invalid data */
	[41] = { 0x4310, CANOPEN_ERROR_TEMPERATURE },	/* motor's sensor */
	[42] = { 0x7110, CANOPEN_ERROR_TEMPERATURE },	/* braking resistor */
	[44] = { 0x9000, CANOPEN_ERROR_GENERIC },	/* external */
	[45] = { 0x4380, CANOPEN_ERROR_TEMPERATURE },	/* motor's thermal model */
	[46] = { 0x3120, CANOPEN_ERROR_VOLTAGE },	/* undervoltage */
	[47] = { 0x8311, CANOPEN_ERROR_GENERIC },	/* torque limit */
	[48] = { 0x8312, CANOPEN_ERROR_GENERIC },	/* overload while accelerating */
	[49] = { 0x8331, CANOPEN_ERROR_GENERIC },	/* and while braking */
	[52] = { CANOPEN_EMCY_COMMUNICATION, CANOPEN_ERROR_COMMUNICATION },
	[55] = { 0x5200, CANOPEN_ERROR_GENERIC },	/* option board */
	[56] = { 0x8400, CANOPEN_ERROR_GENERIC },	/* overspeed */
	[57] = { 0x6100, CANOPEN_ERROR_GENERIC },	/* processor load */
	[58] = { 0x2110, CANOPEN_ERROR_CURRENT },	/* earth fault */
	[59] = { 0x4280, CANOPEN_ERROR_TEMPERATURE },	/* device's thermal model */
	[60 ... 67] = { 0x6200, CANOPEN_ERROR_GENERIC },	/* the application's own */
	[68] = { 0x9000, CANOPEN_ERROR_GENERIC },	/* second external */
	[69] = { 0x7120, CANOPEN_ERROR_GENERIC },	/* motor connection */
	[70] = { 0x6300, CANOPEN_ERROR_GENERIC },	/* inconsistent parameters */
};

int stober_check_event(unsigned int event)
{
	if (event >= ARRAY_SIZE(events) || !events[event].code)
		return sim_fail("the inverter has no fault %u", event);
	return 0;
}

int stober_begin_event(struct sim *sim, unsigned int event, unsigned int cause)
{
	const struct canopen_emcy emcy = {
		.code = events[event].code,
		.error_register = events[event].error_register,
		.data = { event, cause },
		.flags = CANOPEN_EMCY_EXACT,
	};

	return canopen_emcy_submit(sim->device, &emcy);
}

int stober_end_event(struct sim *sim, unsigned int event)
{
	const struct canopen_emcy emcy = {
		.code = events[event].code,
		.data = { STOBER_NO_EVENT },
		.flags = CANOPEN_EMCY_CLEAR,
	};

	return canopen_emcy_submit(sim->device, &emcy);
}
