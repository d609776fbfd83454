// SPDX-License-Identifier: LGPL-2.1-or-later
/* Many small allocations that are freed together. */
#include <stdlib.h>
#include <string.h>

#include "internal.h"

#define BLOCK_SIZE	0x10000

struct arena_block {
	struct arena_block *next;
	uint64_t data[];
};

static void *add_block(struct arena *arena, size_t size)
{
	struct arena_block *block = malloc(sizeof(*block) + size);

	if (!block)
		return NULL;
	block->next = arena->blocks;
	arena->blocks = block;
	return block->data;
}

void *canopen_arena_alloc(struct arena *arena, size_t size)
{
	void *memory;

	size = (size + 7) & ~(size_t)7;
	if (size > BLOCK_SIZE / 16)
		return add_block(arena, size);
	if (!arena->next || size > arena->room) {
		memory = add_block(arena, BLOCK_SIZE);
		if (!memory)
			return NULL;
		arena->next = memory;
		arena->room = BLOCK_SIZE;
	}
	memory = arena->next;
	arena->next += size;
	arena->room -= size;
	return memory;
}

/* The copy is followed by a NUL. */
char *canopen_arena_copy(struct arena *arena, const void *data, size_t size)
{
	char *copy = canopen_arena_alloc(arena, size + 1);

	if (!copy)
		return NULL;
	if (size)
		memcpy(copy, data, size);
	copy[size] = '\0';
	return copy;
}

void canopen_arena_free(struct arena *arena)
{
	while (arena->blocks) {
		struct arena_block *block = arena->blocks;

		arena->blocks = block->next;
		free(block);
	}
}
