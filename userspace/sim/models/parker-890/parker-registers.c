// SPDX-License-Identifier: GPL-2.0
/*
 * A register holds one number of the drive's own type, and the bus sees it as any of eight CANopen
 * types. A double holds every value of all of these exactly.
 */
#include <endian.h>
#include <math.h>
#include <string.h>

#include "parker-registers.h"

#define VIEW_BOOLEAN	1
#define VIEW_REAL	8

/* A VALUE has 16 bits on each side of the point. */
#define VALUE_STEP	(1.0 / 65536)
#define VALUE_MIN	INT16_MIN
#define VALUE_MAX	(INT16_MAX + 1 - VALUE_STEP)

static const struct view {
	size_t size;
	double min;
	double max;
} views[PARKER_VIEWS + 1] = {
	[VIEW_BOOLEAN] = { 1, 0, 1 },
	{ 1, INT8_MIN, INT8_MAX },
	{ 2, INT16_MIN, INT16_MAX },
	{ 4, INT32_MIN, INT32_MAX },
	{ 1, 0, UINT8_MAX },
	{ 2, 0, UINT16_MAX },
	{ 4, 0, UINT32_MAX },
	[VIEW_REAL] = { 4, -INFINITY, INFINITY },
};

union real32 {
	float number;
	uint32_t bits;
};

static double limit(double number, double min, double max)
{
	return fmin(fmax(number, min), max);
}

static double decode(unsigned int view, uint32_t bits)
{
	union real32 real = { .bits = bits };

	if (view == VIEW_BOOLEAN)
		return bits != 0;
	if (view == VIEW_REAL)
		return isnan(real.number) ? 0 : real.number;
	return bits > views[view].max ? bits + 2 * views[view].min : bits;
}

static double from_view(enum parker_type type, unsigned int view, uint32_t bits)
{
	double number = decode(view, bits);

	if (type == PARKER_LOGIC)
		return number != 0;
	if (type == PARKER_INTEGER)
		return limit(round(number), INT32_MIN, INT32_MAX);
	return limit(round(number / VALUE_STEP) * VALUE_STEP, VALUE_MIN,
		     view == VIEW_REAL ? VALUE_MAX : INT16_MAX);
}

static uint32_t to_view(enum parker_type type, unsigned int view, double number)
{
	/* Neither integers nor fixed point have a negative zero. */
	union real32 real = { .number = number ?: 0 };

	if (view == VIEW_BOOLEAN)
		return number != 0;
	if (view == VIEW_REAL) {
		/* The nearest REAL32 to the greatest VALUE lies outside the range. */
		if (type == PARKER_VALUE && real.number > VALUE_MAX)
			real.number = nextafterf(real.number, 0);
		return real.bits;
	}
	number = round(type == PARKER_VALUE ? fmin(number, INT16_MAX) : number);
	return (int64_t)limit(number, views[view].min, views[view].max);
}

static void show(struct canopen_batch *batch, unsigned int index, enum parker_type type,
		 double number)
{
	for (unsigned int view = 1; view <= PARKER_VIEWS; view++) {
		uint32_t bytes = htole32(to_view(type, view, number));

		canopen_batch_set(batch, CANOPEN_KEY(index, view), &bytes, views[view].size, 0);
	}
}

static void set_output(struct parker_register *registers, struct canopen_batch *batch,
		       unsigned int position, double number)
{
	registers[position].output = number;
	show(batch, PARKER_OUTPUT_INDEX + position, registers[position].type, number);
}

static void set_input(struct parker_register *registers, struct canopen_batch *batch,
		      unsigned int position, double number)
{
	registers[position].input = number;
	show(batch, PARKER_INPUT_INDEX + position, registers[position].type, number);
	if (!registers[position].unwired)
		set_output(registers, batch, position, number);
}

/* Ignores an entry that is no register's view. Only another application can write an output. */
void parker_register_written(struct parker_register *registers, struct canopen_batch *batch,
			     int key, uint64_t bits)
{
	unsigned int input = CANOPEN_KEY_INDEX(key) - PARKER_INPUT_INDEX;
	unsigned int output = CANOPEN_KEY_INDEX(key) - PARKER_OUTPUT_INDEX;
	unsigned int view = CANOPEN_KEY_SUBINDEX(key);

	if (!view || view > PARKER_VIEWS)
		return;
	if (input < PARKER_REGISTERS)
		set_input(registers, batch, input, from_view(registers[input].type, view, bits));
	else if (output < PARKER_REGISTERS)
		set_output(registers, batch, output, from_view(registers[output].type, view, bits));
}

void parker_register_clear(struct parker_register *registers, struct canopen_batch *batch,
			   unsigned int position)
{
	set_input(registers, batch, position, 0);
	set_output(registers, batch, position, 0);
}

static int recover(struct parker_register *registers, struct canopen_batch *batch,
		   unsigned int index, enum parker_type type, double number,
		   struct canopen_device *device)
{
	for (unsigned int view = 1; view <= PARKER_VIEWS; view++) {
		uint32_t expected = htole32(to_view(type, view, number)), found = 0;
		int key = CANOPEN_KEY(index, view);
		ssize_t size = canopen_read(device, key, &found, sizeof(found));

		if (size < 0)
			return size;
		if (memcmp(&found, &expected, views[view].size)) {
			parker_register_written(registers, batch, key, le32toh(found));
			break;
		}
	}
	return 0;
}

/* After events were lost: a view that disagrees with its register has been written. */
int parker_register_recover(struct parker_register *registers, struct canopen_batch *batch,
			    unsigned int position, struct canopen_device *device)
{
	struct parker_register was = registers[position];

	return recover(registers, batch, PARKER_OUTPUT_INDEX + position, was.type, was.output,
		       device) ?:
	       recover(registers, batch, PARKER_INPUT_INDEX + position, was.type, was.input,
		       device);
}
