// SPDX-License-Identifier: GPL-2.0
/* Which service stands behind which communication object. */
#include "../state.h"

/* The value for co_entry.hook, which co_entry_hook() decodes. It is 0 for a plain entry. */
u8 co_hook_find(const struct co_entry *entry)
{
	unsigned int service, i;
	u16 index = co_index(entry);

	if (!co_type_is_integer(entry->type) || index >= CANOPEN_INDEX_MANUFACTURER)
		return 0;
	for (service = 0; co_services[service]; service++) {
		const struct co_hook *hooks = co_services[service]->hooks;

		for (i = 0; i < co_services[service]->hook_count; i++)
			if (index >= hooks[i].first && index <= hooks[i].last)
				return 1 + service * CO_SERVICE_HOOKS_MAX + i;
	}
	return 0;
}
