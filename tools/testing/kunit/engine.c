// SPDX-License-Identifier: GPL-2.0
/* The tests' own copy of the engine: canopen.ko exports nothing, and here allocations can fail. */
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "rig.h"

static void *rig_kmalloc(size_t size, gfp_t gfp)
{
	return rig_may_allocate() ? kmalloc(size, gfp) : NULL;
}

static void *rig_kzalloc(size_t size, gfp_t gfp)
{
	return rig_may_allocate() ? kzalloc(size, gfp) : NULL;
}

static void *rig_kvcalloc(size_t count, size_t size, gfp_t gfp)
{
	return rig_may_allocate() ? kvcalloc(count, size, gfp) : NULL;
}

static void *rig_vcalloc(size_t count, size_t size)
{
	return rig_may_allocate() ? vcalloc(count, size) : NULL;
}

#undef kmalloc
#undef kzalloc
#undef kvcalloc
#undef vcalloc
#define kmalloc rig_kmalloc
#define kzalloc rig_kzalloc
#define kvcalloc rig_kvcalloc
#define vcalloc rig_vcalloc

/* The build makes this list of the engine's C files with list-engine.sh. */
#include "engine_sources.h"
