// SPDX-License-Identifier: LGPL-2.1-or-later
/* The options of "io", a CiA 401 I/O module. io.yaml has its objects. */
#include "dictionary/read/description/description.h"

#define IO_MODULE		0x0191
#define FIRST_KIND_BIT		16
#define DIGITAL_MAX		(8 * SUBINDEX_MAX)
#define SINGLE_BITS_MAX		128	/* the channels in one object of booleans */

BUILT_IN(canopen_io_yaml, "profiles/io.yaml");

static const struct word digital_views[] = {
	{ "u8", 0 }, { "bool", 1 }, { "u16", 2 }, { "u32", 3 }, {}
};

static const struct word analogue_views[] = {
	{ "i16", 0 }, { "i8", 1 }, { "i32", 2 }, { "f32", 3 }, {}
};

/* The first four are in the order of their bits in the device type. */
static const struct option options[] = {
	{ .name = "digital-inputs", OPTION_NUMBER, .max = DIGITAL_MAX },
	{ .name = "digital-outputs", OPTION_NUMBER, .max = DIGITAL_MAX },
	{ .name = "analogue-inputs", OPTION_NUMBER, .max = SUBINDEX_MAX },
	{ .name = "analogue-outputs", OPTION_NUMBER, .max = SUBINDEX_MAX },
	{ .name = "digital-types", OPTION_SET, 1, .words = digital_views },
	{ .name = "analogue-types", OPTION_SET, 1, .words = analogue_views },
	{}
};

/* How many entries it takes to show the channels in each width. */
static const struct {
	const char *name;
	const char *channels;
	unsigned int width;
} lengths[] = {
	{ "inputs-8", "digital-inputs", 8 },
	{ "inputs-16", "digital-inputs", 16 },
	{ "inputs-32", "digital-inputs", 32 },
	{ "outputs-8", "digital-outputs", 8 },
	{ "outputs-16", "digital-outputs", 16 },
	{ "outputs-32", "digital-outputs", 32 },
	{ "event-sources", "analogue-inputs", 32 },
};

static void derive(struct description *d, struct scope *scope)
{
	struct node *booleans = canopen_fact_find(scope, "bool");
	uint32_t type = IO_MODULE;

	for (unsigned int kind = 0; kind < 4; kind++) {
		int64_t channels = canopen_fact_number(scope, options[kind].name);

		if (channels)
			type |= 1U << (FIRST_KIND_BIT + kind);
		if (booleans && kind < 2 && channels > SINGLE_BITS_MAX)
			canopen_node_fault(&d->f, booleans,
					   "the type bool shows at most %u channels",
					   SINGLE_BITS_MAX);
	}
	if (type == IO_MODULE && !d->f.r->error)
		canopen_refuse(d->f.r, at_line(scope->line), FINDING_DESCRIPTION,
			       "\"io\" needs channels, as in \"io: {digital-inputs: 8}\"");
	canopen_fact_set(d, scope, "device-type", type);
	for (size_t i = 0; i < LENGTH_OF(lengths); i++)
		canopen_fact_set(d, scope, lengths[i].name,
				 (canopen_fact_number(scope, lengths[i].channels) +
				  lengths[i].width - 1) / lengths[i].width);
}

const struct described_profile canopen_described_io = {
	.name = "io",
	.noun = "Module",
	.options = options,
	.derive = derive,
	.text = canopen_io_yaml,
};
