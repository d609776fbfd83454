// SPDX-License-Identifier: LGPL-2.1-or-later
/* The limits, the default and the present value of a number, as lines of a file. */
#include <inttypes.h>
#include <math.h>

#include "writer.h"

#define TIME_MS_MASK	0x0fffffffU

struct number {
	bool present;
	bool relative;		/* the node-ID is added */
	uint64_t bits;
};

static bool is_time(unsigned int type)
{
	return type == CANOPEN_TYPE_TIME_OF_DAY || type == CANOPEN_TYPE_TIME_DIFFERENCE;
}

/* Whether other tools can take the number as one of @type. */
static bool is_portable(unsigned int type, struct number number)
{
	uint64_t most = canopen_type_mask(type);

	if (is_time(type))
		return !number.relative && !((uint32_t)number.bits & ~TIME_MS_MASK);
	/* The bits of a subnormal real would read back as a small integer. */
	if (canopen_type_kind(type) == CANOPEN_KIND_REAL)
		return !isinf(canopen_bits_real(type, number.bits)) &&
		       (!number.bits || number.bits >> (type == CANOPEN_TYPE_REAL32 ? 23 : 52));
	if (!number.relative)
		return number.bits <= most;
	if (canopen_type_kind(type) == CANOPEN_KIND_SIGNED)
		most /= 2;
	return number.bits <= most - CANOPEN_NODE_ID_MAX;
}

/*
 * Lely's tools read a real only as its bits, and a time only as days and milliseconds.
 * python-canopen passes over both in hex, whereas it would misread them in decimal.
 */
static void put_number(struct writer *w, bool hidden, const char *key, unsigned int type,
		       struct number number)
{
	enum canopen_kind kind = canopen_type_kind(type);
	int digits = 2 * canopen_type_size(type);
	char text[NUMBER_TEXT_SIZE];
	uint64_t bits = number.bits;

	canopen_bits_format(type, bits, text);
	if (number.relative) {
		canopen_put_line(w, hidden, key, "$NODEID+0x%" PRIX64, bits);
	} else if (is_time(type) && !hidden) {
		canopen_put_line(w, hidden, key, bits ? "0x%X 0x%X" : "%u %u",
				 (unsigned int)(bits >> 32), (unsigned int)bits);
	} else if (kind == CANOPEN_KIND_UNSIGNED || canopen_bits_are_nan(type, bits)) {
		canopen_put_line(w, hidden, key, "0x%0*" PRIX64, digits, bits);
	} else if (kind == CANOPEN_KIND_REAL && bits && !hidden) {
		fprintf(w->out, "; %s is %s\n", key, text);
		canopen_put_line(w, hidden, key, "0x%0*" PRIX64, digits, bits);
	} else {
		canopen_put_line(w, hidden, key, "%s", text);
	}
}

/* Whether @a is above @b with the lowest or the highest node-ID. */
static bool can_be_above(unsigned int type, struct number a, struct number b)
{
	uint64_t mask = canopen_type_mask(type);

	if (!a.present || !b.present)
		return false;
	for (unsigned int id = 1; id <= CANOPEN_NODE_ID_MAX; id += CANOPEN_NODE_ID_MAX - 1)
		if (canopen_bits_above(type, (a.bits + id * a.relative) & mask,
				       (b.bits + id * b.relative) & mask))
			return true;
	return false;
}

static struct number low_limit(const struct canopen_entry *entry)
{
	return (struct number){ entry->flags & CANOPEN_ENTRY_LOW_LIMIT,
				entry->flags & CANOPEN_ENTRY_LOW_NODE_ID, entry->low_limit };
}

static struct number high_limit(const struct canopen_entry *entry)
{
	return (struct number){ entry->flags & CANOPEN_ENTRY_HIGH_LIMIT,
				entry->flags & CANOPEN_ENTRY_HIGH_NODE_ID, entry->high_limit };
}

/*
 * A master refuses a file whose own values break its limits, or that has limits on a time. The
 * node does not apply a file's limits to a COB-ID, so a conformance test must not expect that.
 */
static void put_limits(struct writer *w, const struct canopen_entry *entry, bool hidden,
		       struct number first, struct number now)
{
	struct number low = low_limit(entry), high = high_limit(entry);
	unsigned int type = entry->type;
	struct cob_id cob_id;

	hidden |= is_time(type) || canopen_standard_cob_id(entry->index, entry->subindex, &cob_id);
	if (low.present)
		put_number(w, hidden || !is_portable(type, low) || can_be_above(type, low, first) ||
			   can_be_above(type, low, now), "LowLimit", type, low);
	if (high.present)
		put_number(w, hidden || !is_portable(type, high) ||
			   can_be_above(type, first, high) || can_be_above(type, now, high),
			   "HighLimit", type, high);
}

static bool can_show(const struct canopen_entry *entry, unsigned int shown_type,
		     struct number number)
{
	if (entry->type != shown_type && is_time(entry->type))
		return false;
	if (entry->type != shown_type && canopen_type_kind(entry->type) != CANOPEN_KIND_UNSIGNED)
		return canopen_type_kind(entry->type) == CANOPEN_KIND_SIGNED && !number.relative &&
		       number.bits <= INT8_MAX;
	return is_portable(shown_type, number);
}

void canopen_put_numbers(struct writer *w, const struct canopen_entry *entry,
			 unsigned int shown_type, bool with_value, bool hide_value)
{
	struct number first = {
		!(canopen_entry_notes(w->dict, entry)->flags & CANOPEN_NOTES_NO_DEFAULT),
		entry->flags & CANOPEN_ENTRY_DEFAULT_NODE_ID,
		canopen_bits_load(entry->default_value, entry->default_size),
	};
	/* Without a node-ID, a value that depends on it says nothing. */
	struct number now = {
		with_value && (!first.relative || w->node_id <= CANOPEN_NODE_ID_MAX), false,
		with_value ? canopen_bits_load(entry->value, entry->value_size) : 0,
	};

	/* An entry without a default starts as zero, even if the node would refuse that. */
	if (!first.present && !now.bits && (can_be_above(entry->type, low_limit(entry), now) ||
					    can_be_above(entry->type, now, high_limit(entry))))
		now.present = false;
	put_limits(w, entry, shown_type != entry->type, first, now);
	if (first.present)
		put_number(w, !can_show(entry, shown_type, first), "DefaultValue", entry->type,
			   first);
	if (now.present)
		put_number(w, hide_value || !can_show(entry, shown_type, now), "ParameterValue",
			   entry->type, now);
}
