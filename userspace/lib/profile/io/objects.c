// SPDX-License-Identifier: LGPL-2.1-or-later
/* Which entries of a dictionary belong to CiA 401, and which channels they show. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "device/device.h"
#include "logic.h"

#define VIEWS_MAX		4
#define BOOLEANS_PER_OBJECT	128
#define BOOLEAN_OBJECTS		8

/* The objects that show each function, and their widths. */
static const struct {
	uint16_t indices[VIEWS_MAX];
	uint8_t widths[VIEWS_MAX];
} io_objects[IO_FUNCTIONS] = {
	[IO_INPUT]		= { { 0x6000, 0x6020, 0x6100, 0x6120 }, { 8, 1, 16, 32 } },
	[IO_INPUT_POLARITY]	= { { 0x6002, 0x6030, 0x6102, 0x6122 }, { 8, 1, 16, 32 } },
	[IO_FILTER]		= { { 0x6003, 0x6038, 0x6103, 0x6123 }, { 8, 1, 16, 32 } },
	[IO_ANY_CHANGE]		= { { 0x6006, 0x6050, 0x6106, 0x6126 }, { 8, 1, 16, 32 } },
	[IO_RISING]		= { { 0x6007, 0x6060, 0x6107, 0x6127 }, { 8, 1, 16, 32 } },
	[IO_FALLING]		= { { 0x6008, 0x6070, 0x6108, 0x6128 }, { 8, 1, 16, 32 } },
	[IO_OUTPUT]		= { { 0x6200, 0x6220, 0x6300, 0x6320 }, { 8, 1, 16, 32 } },
	[IO_OUTPUT_POLARITY]	= { { 0x6202, 0x6240, 0x6302, 0x6322 }, { 8, 1, 16, 32 } },
	[IO_ERROR_MODE]		= { { 0x6206, 0x6250, 0x6306, 0x6326 }, { 8, 1, 16, 32 } },
	[IO_ERROR_VALUE]	= { { 0x6207, 0x6260, 0x6307, 0x6327 }, { 8, 1, 16, 32 } },
	[IO_OUTPUT_MASK]	= { { 0x6208, 0x6270, 0x6308, 0x6328 }, { 8, 1, 16, 32 } },
	[IO_DIGITAL_EVENTS]	= { { 0x6005 }, { 1 } },
	[IO_SAMPLE]		= { { 0x6400, 0x6401, 0x6402, 0x6403 }, { 8, 16, 32, 0 } },
	[IO_LEVEL]		= { { 0x6410, 0x6411, 0x6412, 0x6413 }, { 8, 16, 32, 0 } },
	[IO_TRIGGERS]		= { { 0x6421 }, { 0 } },
	[IO_EVENT_SOURCE]	= { { 0x6422 }, { 32 } },
	[IO_ANALOGUE_EVENTS]	= { { 0x6423 }, { 1 } },
	[IO_UPPER_LIMIT]	= { { 0x6424 }, { 0 } },
	[IO_LOWER_LIMIT]	= { { 0x6425 }, { 0 } },
	[IO_DELTA]		= { { 0x6426 }, { 0 } },
	[IO_NEGATIVE_DELTA]	= { { 0x6427 }, { 0 } },
	[IO_POSITIVE_DELTA]	= { { 0x6428 }, { 0 } },
	[IO_LEVEL_ERROR_MODE]	= { { 0x6443 }, { 0 } },
	[IO_LEVEL_ERROR_VALUE]	= { { 0x6444 }, { 0 } },
};

struct io_object {
	enum io_function function;
	unsigned int index;
	unsigned int width;
};

/* The first channel that an entry shows of @object, or -1 if it is not one of its entries. */
static int first_channel(const struct io_object *object, unsigned int index, unsigned int subindex)
{
	unsigned int bank = index - object->index;

	if (object->function == IO_DIGITAL_EVENTS || object->function == IO_ANALOGUE_EVENTS)
		return bank || subindex ? -1 : 0;
	if (!subindex || subindex > IO_ARRAY_MAX)
		return -1;
	if (object->width == 1) {
		if (bank >= BOOLEAN_OBJECTS || subindex > BOOLEANS_PER_OBJECT)
			return -1;
		return bank * BOOLEANS_PER_OBJECT + subindex - 1;
	}
	if (bank)
		return -1;
	return (subindex - 1) * (object->function < IO_BIT_FUNCTIONS ? object->width : 1);
}

static void find_range(struct io_point *point, const struct canopen_entry_info *entry)
{
	const struct number_format *format = &point->format;

	point->low = -(double)format->sign;
	point->high = format->max;
	if (format->kind == CANOPEN_KIND_REAL) {
		point->low = -FLT_MAX;
		point->high = FLT_MAX;
	}
	if (entry->flags & CANOPEN_ENTRY_LOW_LIMIT)
		point->low = number_to_real(format, entry->low_limit);
	if (entry->flags & CANOPEN_ENTRY_HIGH_LIMIT)
		point->high = number_to_real(format, entry->high_limit);
}

static int add_point(struct io_logic *logic, const struct canopen_entry_info *entry,
		     const struct io_object *object, unsigned int channel)
{
	struct io_point point = {
		.function = object->function,
		.channel = channel,
		.width = object->width,
		.scale = 1,
	};
	const struct number_format *format = &point.format;
	bool has_bits = point.function < IO_BIT_FUNCTIONS;

	canopen_number_format(&point.format, CANOPEN_KEY(entry->index, entry->subindex),
			      entry->type);
	if (!format->size || format->size > 4 || (has_bits && format->kind == CANOPEN_KIND_REAL))
		return canopen_fail_key(EINVAL, format->key, "CiA 401 has no use for a %s here",
					canopen_type_name(entry->type) ?: "strange type");
	if (format->kind == CANOPEN_KIND_BOOLEAN && has_bits)
		point.width = 1;
	else if (point.width > 8U * format->size && has_bits)
		point.width = 8 * format->size;
	find_range(&point, entry);

	if (logic->count == logic->room) {
		size_t room = 2 * logic->room ?: 64;
		struct io_point *points = reallocarray(logic->points, room, sizeof(*points));

		if (!points)
			return canopen_fail_memory();
		logic->points = points;
		logic->room = room;
	}
	logic->points[logic->count++] = point;
	return 0;
}

/* An entry that is not the profile's is passed over. */
int canopen_io_logic_add(struct io_logic *logic, const struct canopen_entry_info *entry)
{
	unsigned int index = entry->index - logic->index_offset;

	for (unsigned int i = 0; i < IO_FUNCTIONS; i++) {
		for (unsigned int n = 0; n < VIEWS_MAX && io_objects[i].indices[n]; n++) {
			const struct io_object object = {
				i, io_objects[i].indices[n], io_objects[i].widths[n]
			};
			int channel = first_channel(&object, index, entry->subindex);

			if (channel >= 0)
				return add_point(logic, entry, &object, channel);
		}
	}
	return 0;
}

static unsigned int count_channels(const struct io_logic *logic, enum io_function function)
{
	unsigned int count = 0;

	for (const struct io_point *p = logic->points; p < logic->points + logic->count; p++) {
		unsigned int end = p->channel + (function < IO_BIT_FUNCTIONS ? p->width : 1);

		if (p->function == function && end > count)
			count = end;
	}
	return count;
}

static bool has_view(const struct io_logic *logic, enum io_function function, unsigned int width)
{
	for (const struct io_point *p = logic->points; p < logic->points + logic->count; p++)
		if (p->function == function && p->width == width)
			return true;
	return false;
}

/* The width of the object whose counts are the unit of the analogue inputs, or of the outputs. */
static unsigned int unit_width(const struct io_logic *logic, enum io_function function)
{
	if (has_view(logic, function, 16))
		return 16;
	if (has_view(logic, function, 32))
		return 32;
	return has_view(logic, function, 8) ? 8 : 0;
}

/* Integers are left-aligned, so each spans the same range. Returns the finest one's count. */
static double scale_views(struct io_logic *logic, enum io_function function)
{
	unsigned int unit = unit_width(logic, function);
	double finest = has_view(logic, function, 32) ? ldexp(1, (int)unit - 32) : 1;

	for (struct io_point *p = logic->points; p < logic->points + logic->count; p++) {
		struct io_range *range;

		if (p->function != function)
			continue;
		if (p->width)
			p->scale = ldexp(1, (int)unit - (int)p->width);
		if (p->width != unit)
			continue;
		range = function == IO_SAMPLE ? &logic->inputs[p->channel].range :
						&logic->outputs[p->channel].range;
		*range = (struct io_range){ p->low, p->high + (1 - finest) };
	}
	return finest;
}

static void prepare_parameter(struct io_logic *logic, struct io_point *point, unsigned int flags)
{
	enum io_function function = point->function;
	bool is_trigger = function >= IO_UPPER_LIMIT && function <= IO_POSITIVE_DELTA;
	unsigned int unit;

	if (is_trigger)
		logic->inputs[point->channel].offered |= 1U << (function - IO_UPPER_LIMIT);
	if (!(flags & CANOPEN_IO_LEFT_ALIGNED) || (!is_trigger && function != IO_LEVEL_ERROR_VALUE))
		return;
	unit = unit_width(logic, is_trigger ? IO_SAMPLE : IO_LEVEL);
	if (unit)
		point->scale = ldexp(1, (int)unit - 8 * point->format.size);
}

static int fail_no_channels(unsigned int offset)
{
	return canopen_fail(ENOENT, "%s, such as %04X:01, %04X:01, %04X:01 or %04X:01",
			    "no inputs or outputs of CiA 401 are found", 0x6000 + offset,
			    0x6200 + offset, 0x6401 + offset, 0x6411 + offset);
}

int canopen_io_logic_prepare(struct io_logic *logic, unsigned int flags)
{
	static const enum io_function functions[IO_KINDS] = {
		[CANOPEN_IO_DIGITAL_INPUT] = IO_INPUT,
		[CANOPEN_IO_DIGITAL_OUTPUT] = IO_OUTPUT,
		[CANOPEN_IO_ANALOGUE_INPUT] = IO_SAMPLE,
		[CANOPEN_IO_ANALOGUE_OUTPUT] = IO_LEVEL,
	};
	unsigned int total = 0;
	bool chooses_filter = count_channels(logic, IO_FILTER);
	double finest;

	for (unsigned int kind = 0; kind < IO_KINDS; kind++) {
		logic->channels[kind] = count_channels(logic, functions[kind]);
		total += logic->channels[kind];
	}
	if (!total)
		return fail_no_channels(logic->index_offset);

	/* What holds for a channel whose object the dictionary lacks. */
	for (unsigned int i = 0; i < IO_ARRAY_MAX; i++) {
		logic->bits[IO_FILTER][i] = chooses_filter ? 0 : UINT32_MAX;
		logic->bits[IO_ANY_CHANGE][i] = UINT32_MAX;
		logic->bits[IO_ERROR_MODE][i] = UINT32_MAX;
		logic->bits[IO_OUTPUT_MASK][i] = UINT32_MAX;
		io_number(logic, IO_TRIGGERS, i) = 0x07;
		io_number(logic, IO_LEVEL_ERROR_MODE, i) = 1;
		logic->inputs[i].range = (struct io_range){ -FLT_MAX, FLT_MAX };
		logic->outputs[i].range = logic->inputs[i].range;
	}
	logic->bits[IO_DIGITAL_EVENTS][0] = 1;
	logic->bits[IO_ANALOGUE_EVENTS][0] = 1;

	scale_views(logic, IO_LEVEL);
	finest = scale_views(logic, IO_SAMPLE);
	logic->resolution = has_view(logic, IO_SAMPLE, 0) ? 0 : finest;
	for (size_t i = 0; i < logic->count; i++)
		prepare_parameter(logic, &logic->points[i], flags);
	return 0;
}

void canopen_io_logic_release(struct io_logic *logic)
{
	free(logic->points);
}

static int compare_key(const void *key, const void *point)
{
	return *(const int *)key - ((const struct io_point *)point)->format.key;
}

struct io_point *canopen_io_logic_find(const struct io_logic *logic, int key)
{
	return bsearch(&key, logic->points, logic->count, sizeof(*logic->points), compare_key);
}
