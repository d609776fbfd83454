// SPDX-License-Identifier: LGPL-2.1-or-later
/* The options of "encoder", a CiA 406 encoder. encoder.yaml has its objects. */
#include <sys/param.h>

#include "dictionary/read/description/description.h"

#define SINGLE_TURN	0x00010196
#define MULTI_TURN	0x00020196
#define LINEAR		0x00080196
#define TURNS_MAX	65536

BUILT_IN(canopen_encoder_yaml, "profiles/encoder.yaml");

static const struct word kinds[] = { { "rotary", 0 }, { "linear", 1 }, {} };

static const struct word extras[] = { { "speed", 0 }, { "cams", 1 }, { "work-area", 2 }, {} };

static const struct option options[] = {
	{ .name = "kind", OPTION_CHOICE, 0, .words = kinds },
	{ .name = "class", OPTION_NUMBER, 2, .min = 1, .max = 2 },
	{ .name = "resolution", OPTION_NUMBER, 8192, .min = 1, .max = UINT32_MAX },
	{ .name = "turns", OPTION_NUMBER, 1, .min = 1, .max = TURNS_MAX },
	{ .name = "features", OPTION_SET, 0, .words = extras },
	{}
};

static void derive(struct description *d, struct scope *scope)
{
	int64_t turns = canopen_fact_number(scope, "turns");
	int64_t range = turns * canopen_fact_number(scope, "resolution");
	bool linear = canopen_fact_number(scope, "linear");
	bool scales = canopen_fact_number(scope, "class") == 2;

	if (linear && turns > 1)
		canopen_node_fault(&d->f, canopen_fact_find(scope, "turns"),
				   "a linear encoder has no turns");
	canopen_fact_set(d, scope, "device-type",
			 linear ? LINEAR : turns > 1 ? MULTI_TURN : SINGLE_TURN);
	canopen_fact_set(d, scope, "class-2", scales);
	canopen_fact_set(d, scope, "operating", scales ? 0x0004 : 0);
	/* The library reads these two as 65,536 turns, and as the whole range. */
	canopen_fact_set(d, scope, "shown-turns", MIN(turns, UINT16_MAX));
	canopen_fact_set(d, scope, "range", range > UINT32_MAX ? 0 : range);
}

const struct described_profile canopen_described_encoder = {
	.name = "encoder",
	.noun = "Encoder",
	.options = options,
	.derive = derive,
	.text = canopen_encoder_yaml,
};
