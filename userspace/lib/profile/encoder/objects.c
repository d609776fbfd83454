// SPDX-License-Identifier: LGPL-2.1-or-later
/* Where the objects of CiA 406 are. Of those with several channels, the first is served. */
#include "logic.h"

static const int keys[CIA406_OBJECTS] = {
	[CIA406_OPERATING]		= CANOPEN_KEY(0x6000, 0),
	[CIA406_UNITS_PER_TURN]		= CANOPEN_KEY(0x6001, 0),
	[CIA406_RANGE]			= CANOPEN_KEY(0x6002, 0),
	[CIA406_PRESET]			= CANOPEN_KEY(0x6003, 0),
	[CIA406_POSITION]		= CANOPEN_KEY(0x6004, 0),
	[CIA406_POSITION_STEP]		= CANOPEN_KEY(0x6005, 1),
	[CIA406_SPEED_STEP]		= CANOPEN_KEY(0x6005, 2),
	[CIA406_SPEED]			= CANOPEN_KEY(0x6030, 1),
	[CIA406_CYCLIC_TIMER]		= CANOPEN_KEY(0x6200, 0),
	[CIA406_CAM_STATE]		= CANOPEN_KEY(0x6300, 1),
	[CIA406_CAM_ENABLE]		= CANOPEN_KEY(0x6301, 1),
	[CIA406_CAM_POLARITY]		= CANOPEN_KEY(0x6302, 1),
	[CIA406_CAM_LOW]		= CANOPEN_KEY(0x6310, 1),
	[CIA406_CAM_HIGH]		= CANOPEN_KEY(0x6320, 1),
	[CIA406_CAM_HYSTERESIS]		= CANOPEN_KEY(0x6330, 1),
	[CIA406_AREA_STATE]		= CANOPEN_KEY(0x6400, 1),
	[CIA406_AREA_LOW]		= CANOPEN_KEY(0x6401, 1),
	[CIA406_AREA_HIGH]		= CANOPEN_KEY(0x6402, 1),
	[CIA406_STATUS]			= CANOPEN_KEY(0x6500, 0),
	[CIA406_RESOLUTION]		= CANOPEN_KEY(0x6501, 0),
	[CIA406_TURNS]			= CANOPEN_KEY(0x6502, 0),
	[CIA406_ALARMS]			= CANOPEN_KEY(0x6503, 0),
	[CIA406_WARNINGS]		= CANOPEN_KEY(0x6505, 0),
	[CIA406_OFFSET]			= CANOPEN_KEY(0x6509, 0),
	[CIA406_LEAST_POSITION]		= CANOPEN_KEY(0x650a, 2),
	[CIA406_GREATEST_POSITION]	= CANOPEN_KEY(0x650a, 3),
	[CIA406_SERIAL_NUMBER]		= CANOPEN_KEY(0x650b, 0),
};

/* The table has only the first cam. The others follow it, at one index each. */
int canopen_cia406_key(enum cia406_object object)
{
	unsigned int cam = 0;

	if (object >= CIA406_CAM_LOW && object < CIA406_AREA_LOW)
		cam = (object - CIA406_CAM_LOW) % CIA406_CAMS;
	return keys[object - cam] + CANOPEN_KEY(cam, 0);
}

int canopen_cia406_find(int key)
{
	for (int object = 0; object < CIA406_OBJECTS; object++)
		if (canopen_cia406_key(object) == key)
			return object;
	return -1;
}
