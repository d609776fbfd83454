// SPDX-License-Identifier: LGPL-2.1-or-later
/* The digital channels of CiA 401, 32 at a time. */
#include "logic.h"

static unsigned int input_words(const struct io_logic *logic)
{
	return (logic->channels[CANOPEN_IO_DIGITAL_INPUT] + 31) / 32;
}

void canopen_io_digital_set_input(struct io_logic *logic, unsigned int channel, bool level)
{
	struct io_digital *digital = &logic->digital;

	if (level == io_bit(digital->levels, channel))
		return;
	io_set_bit(digital->levels, channel, level);
	io_set_bit(digital->settling, channel, false);
}

/* Whether an input that differs from its filtered level has done so for long enough. */
static bool has_settled(struct io_logic *logic, unsigned int channel, uint64_t elapsed_ns)
{
	struct io_digital *digital = &logic->digital;
	uint32_t *remaining = &digital->remaining_ns[channel];

	if (!logic->sampled || !io_bit(logic->bits[IO_FILTER], channel))
		return true;
	/* The elapsed time lies before a level that is new in this step. */
	if (!io_bit(digital->settling, channel))
		*remaining = digital->filter_ns;
	else
		*remaining -= elapsed_ns < *remaining ? elapsed_ns : *remaining;
	return !*remaining;
}

static void filter(struct io_logic *logic, unsigned int word, uint64_t elapsed_ns)
{
	struct io_digital *digital = &logic->digital;

	for (uint32_t left = digital->levels[word] ^ digital->filtered[word]; left;
	     left &= left - 1) {
		unsigned int bit = __builtin_ctz(left);

		if (has_settled(logic, 32 * word + bit, elapsed_ns))
			digital->filtered[word] ^= 1U << bit;
	}
	digital->settling[word] = digital->levels[word] ^ digital->filtered[word];
}

void canopen_io_digital_sample(struct io_logic *logic, uint64_t elapsed_ns)
{
	uint32_t (*bits)[IO_ARRAY_MAX] = logic->bits;

	for (unsigned int word = 0; word < input_words(logic); word++) {
		uint32_t now, wanted;

		filter(logic, word, elapsed_ns);
		now = logic->digital.filtered[word] ^ bits[IO_INPUT_POLARITY][word];
		wanted = bits[IO_ANY_CHANGE][word] | (bits[IO_RISING][word] & now) |
			 (bits[IO_FALLING][word] & ~now);
		if (!bits[IO_DIGITAL_EVENTS][0])
			wanted = 0;
		logic->digital.events[word] = (now ^ bits[IO_INPUT][word]) & wanted;
		bits[IO_INPUT][word] = now;
	}
}

int64_t canopen_io_digital_timeout(const struct io_logic *logic)
{
	const struct io_digital *digital = &logic->digital;
	int64_t timeout = CANOPEN_FOREVER;

	for (unsigned int word = 0; word < input_words(logic); word++) {
		for (uint32_t left = digital->settling[word]; left; left &= left - 1) {
			int64_t remaining = digital->remaining_ns[32 * word + __builtin_ctz(left)];

			if (timeout < 0 || remaining < timeout)
				timeout = remaining;
		}
	}
	return timeout;
}

/* An error value is the level at the output: neither polarity nor mask stands in its way. */
void canopen_io_digital_drive(struct io_logic *logic, unsigned int word)
{
	uint32_t (*bits)[IO_ARRAY_MAX] = logic->bits;
	struct io_digital *digital = &logic->digital;
	uint32_t following = ~digital->safe[word] & bits[IO_OUTPUT_MASK][word];
	uint32_t forced = digital->safe[word] & bits[IO_ERROR_MODE][word];
	uint32_t wanted = bits[IO_OUTPUT][word] ^ bits[IO_OUTPUT_POLARITY][word];

	digital->driven[word] &= ~(following | forced);
	digital->driven[word] |= (following & wanted) | (forced & bits[IO_ERROR_VALUE][word]);
}
