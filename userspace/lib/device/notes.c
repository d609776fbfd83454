// SPDX-License-Identifier: LGPL-2.1-or-later
/* An entry's notes, from the node that keeps them. */
#include <stdlib.h>

#include "device.h"
#include "dictionary/internal.h"

/* One block, so that the caller's free() of the notes ends all that they point to. */
struct notes_block {
	struct parsed_notes parsed;
	char text[CANOPEN_NOTES_MAX + sizeof(((struct canopen_notes_piece *)0)->text)];
};

static int read_text(struct canopen_device *device, int key, uint32_t generation, char *text)
{
	struct canopen_notes_piece piece = {
		.index = CANOPEN_KEY_INDEX(key),
		.subindex = CANOPEN_KEY_SUBINDEX(key),
	};

	do {
		int result = canopen_device_call(device, CANOPEN_IOC_GET_NOTES, &piece, key);

		if (result)
			return result;
		if (piece.generation != generation)
			return canopen_fail(ESTALE, "the dictionary was replaced meanwhile");
		memcpy(text + piece.offset, piece.text, sizeof(piece.text));
		piece.offset += sizeof(piece.text);
	} while (piece.offset < piece.size && piece.offset < CANOPEN_NOTES_MAX);
	return 0;
}

struct canopen_notes *canopen_get_notes(struct canopen_device *device, int key)
{
	struct canopen_entry_info entry;
	struct notes_block *block;
	struct canopen_info info;

	if (canopen_get_info(device, &info) || canopen_get_entry(device, key, &entry))
		return NULL;
	block = calloc(1, sizeof(*block));
	if (!block) {
		canopen_fail_memory();
		return NULL;
	}
	if ((info.features & CANOPEN_FEATURE_NOTES) &&
	    read_text(device, key, info.generation, block->text)) {
		free(block);
		return NULL;
	}
	canopen_notes_from_text(block->text, entry.type, &block->parsed);
	return &block->parsed.notes;
}
