// SPDX-License-Identifier: GPL-2.0
/* canopen stored */
#include <stdlib.h>

#include "agent.h"
#include "store.h"

static void print_set(const struct stored_set *set)
{
	if (set->node_id)
		printf("node-id %u\n", set->node_id);
	if (set->bitrate)
		printf("bitrate %u\n", set->bitrate);
	for (size_t i = 0; i < set->count; i++) {
		const struct stored_value *value = &set->values[i];
		char *text = cli_value_brief(value->type, value->data, value->size);

		printf("%s  %-15s %s%s\n", cli_key(value->key).text,
		       canopen_type_name(value->type) ?: "unknown",
		       value->relative ? "$NODEID+" : "", text);
		free(text);
	}
}

static struct json_object *describe_set(const struct stored_set *set)
{
	struct json_object *object = cli_need(json_object_new_object()), *values;

	cli_json_add_int(object, "node_id", set->node_id);
	cli_json_add_int(object, "bitrate", set->bitrate);
	values = cli_json_add(object, "values", json_object_new_array());
	for (size_t i = 0; i < set->count; i++) {
		const struct stored_value *value = &set->values[i];
		struct json_object *item = cli_json_append(values, json_object_new_object());

		cli_json_add_key(item, value->key);
		cli_json_add_value(item, value->type, value->data, value->size);
		cli_json_add_bool(item, "plus_node_id", value->relative);
	}
	return object;
}

static int run_stored(const struct cli_call *call)
{
	struct stored_set set;
	struct store store;
	bool sound;

	if (!store_open(&store, call->arguments[0], false))
		return CLI_FAILED;
	sound = store_load(&store, &set) && !store.damaged;
	store_close(&store);
	if (sound && call->json)
		cli_json_print(describe_set(&set));
	else if (sound)
		print_set(&set);
	set_clear(&set);
	return sound ? CLI_OK : CLI_FAILED;
}

const struct cli_command cli_stored = {
	.name = "stored",
	.synopsis = "DIR [--json]",
	.summary = "print what an agent has stored",
	.help = "Prints the values, node-ID and bit rate in an agent's directory, with no module\n"
		"loaded. It fails if the file is damaged.\n"
		"\nExample:\n"
		"  canopen stored /var/lib/canopen/canopen0\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run_stored,
};
