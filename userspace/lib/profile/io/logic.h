/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * CiA 401 without any I/O. Entries' values, events, the levels at the inputs and a time step go
 * in. The levels at the outputs, and the entries that are to change, come out.
 */
#ifndef CANOPEN_IO_LOGIC_H
#define CANOPEN_IO_LOGIC_H

#include <canopen/io.h>

#include "../../device/number.h"

#define IO_ARRAY_MAX	254			/* sub-indices */
#define IO_DIGITAL_MAX	(32 * IO_ARRAY_MAX)
#define IO_KINDS	(CANOPEN_IO_ANALOGUE_OUTPUT + 1)

/* What an object means. Several objects may show one function in different widths. */
enum io_function {
	/* One bit for each channel. */
	IO_INPUT,
	IO_INPUT_POLARITY,
	IO_FILTER,
	IO_ANY_CHANGE,
	IO_RISING,
	IO_FALLING,
	IO_OUTPUT,
	IO_OUTPUT_POLARITY,
	IO_ERROR_MODE,
	IO_ERROR_VALUE,
	IO_OUTPUT_MASK,
	IO_EVENT_SOURCE,
	IO_DIGITAL_EVENTS,	/* this and the next have a single bit */
	IO_ANALOGUE_EVENTS,
	IO_BIT_FUNCTIONS,

	/* One number for each channel. */
	IO_SAMPLE = IO_BIT_FUNCTIONS,
	IO_TRIGGERS,
	IO_UPPER_LIMIT,		/* these five are in the order of the bits of 6421h */
	IO_LOWER_LIMIT,
	IO_DELTA,
	IO_NEGATIVE_DELTA,
	IO_POSITIVE_DELTA,
	IO_LEVEL,
	IO_LEVEL_ERROR_MODE,
	IO_LEVEL_ERROR_VALUE,
	IO_FUNCTIONS
};

/* An entry of the dictionary that belongs to the profile. */
struct io_point {
	struct number_format format;
	enum io_function function;
	unsigned int channel;	/* its first, from 0 */
	unsigned int width;	/* in bits, as the profile gives it; 0 for a real or a parameter */
	double scale;		/* what one count is in the channel's unit */
	double low;		/* what its type and its limits allow, in counts */
	double high;
	uint64_t bits;		/* what the dictionary holds, as far as is known */
	uint64_t written_ns;	/* when the binding last wrote it */
	bool due;		/* @bits are to be written */
	bool event;		/* and that is an event for TPDOs */
};

struct io_digital {
	uint32_t levels[IO_ARRAY_MAX];		/* at the inputs */
	uint32_t filtered[IO_ARRAY_MAX];
	uint32_t settling[IO_ARRAY_MAX];	/* the filter's time is running */
	uint32_t events[IO_ARRAY_MAX];		/* of the latest step */
	uint32_t driven[IO_ARRAY_MAX];		/* at the outputs */
	uint32_t safe[IO_ARRAY_MAX];		/* not written since an error */
	uint32_t remaining_ns[IO_DIGITAL_MAX];
	uint32_t filter_ns;
};

struct io_range {
	double low;
	double high;
};

struct io_analogue_input {
	struct io_range range;
	double level;
	double reference;	/* the sample of the latest event */
	unsigned int offered;	/* the triggers whose objects exist */
	bool event;
};

struct io_analogue_output {
	struct io_range range;
	double driven;
	bool safe;
};

struct io_logic {
	struct io_point *points;	/* in the order of their keys */
	size_t count;
	size_t room;
	unsigned int index_offset;	/* from 6000h to the module's logical device */
	unsigned int channels[IO_KINDS];

	uint32_t bits[IO_BIT_FUNCTIONS][IO_ARRAY_MAX];
	double numbers[IO_FUNCTIONS - IO_BIT_FUNCTIONS][IO_ARRAY_MAX];
	struct io_digital digital;
	struct io_analogue_input inputs[IO_ARRAY_MAX];
	struct io_analogue_output outputs[IO_ARRAY_MAX];
	double resolution;		/* of the samples; 0 if a real shows them */
	bool sampled;			/* there has been a step since the load */
	bool booting;			/* the node has not booted since the load */

	/* Each of these keeps the outputs at their error values. */
	bool halted;			/* the node is stopped or initialising */
	bool failed;			/* the application says so */
	unsigned int losses;		/* active errors that mean a lost master */
};

#define io_number(logic, function, channel) \
	((logic)->numbers[(function) - IO_BIT_FUNCTIONS][channel])

static inline bool io_in_error(const struct io_logic *logic)
{
	return logic->halted || logic->failed || logic->losses;
}

static inline bool io_bit(const uint32_t *words, unsigned int channel)
{
	return words[channel / 32] >> channel % 32 & 1;
}

static inline void io_set_bit(uint32_t *words, unsigned int channel, bool on)
{
	words[channel / 32] &= ~(1U << channel % 32);
	words[channel / 32] |= (uint32_t)on << channel % 32;
}

static inline bool io_point_is_input(const struct io_point *point)
{
	return point->function == IO_INPUT || point->function == IO_SAMPLE ||
	       point->function == IO_EVENT_SOURCE;
}

static inline void io_point_written(struct io_point *point, uint64_t time_ns)
{
	point->written_ns = time_ns;
	point->due = false;
	point->event = false;
}

/* The channels of a point of bits, within their word. */
static inline uint32_t io_point_mask(const struct io_point *point)
{
	return (UINT32_MAX >> (32 - point->width)) << point->channel % 32;
}

static inline double io_clamp(double value, double low, double high)
{
	return value < low ? low : value > high ? high : value;
}

/* objects.c. Start from zeros and the offset, add the entries in rising order, then prepare. */
int canopen_io_logic_add(struct io_logic *logic, const struct canopen_entry_info *entry);
int canopen_io_logic_prepare(struct io_logic *logic, unsigned int flags);
void canopen_io_logic_release(struct io_logic *logic);
struct io_point *canopen_io_logic_find(const struct io_logic *logic, int key);

/* logic.c */
void canopen_io_logic_load(struct io_logic *logic);
void canopen_io_logic_write(struct io_logic *logic, struct io_point *point, uint64_t bits);
void canopen_io_logic_event(struct io_logic *logic, const struct canopen_event *event);
void canopen_io_logic_adopt(struct io_logic *logic, const struct canopen_info *info);
void canopen_io_logic_fail_safe(struct io_logic *logic);
void canopen_io_logic_set_failed(struct io_logic *logic, bool failed);
bool canopen_io_logic_step(struct io_logic *logic, uint64_t elapsed_ns);

/* digital.c */
void canopen_io_digital_set_input(struct io_logic *logic, unsigned int channel, bool level);
void canopen_io_digital_sample(struct io_logic *logic, uint64_t elapsed_ns);
int64_t canopen_io_digital_timeout(const struct io_logic *logic);
void canopen_io_digital_drive(struct io_logic *logic, unsigned int word);

/* analogue.c */
void canopen_io_analogue_set_input(struct io_logic *logic, unsigned int channel, double level);
void canopen_io_analogue_sample(struct io_logic *logic);
void canopen_io_analogue_drive(struct io_logic *logic, unsigned int channel);

#endif
