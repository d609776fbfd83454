// SPDX-License-Identifier: GPL-2.0
/* Which errors are active, with the error register (1001h) and the history (1003h). */
#include <linux/string.h>

#include "../state.h"

static const u8 co_no_data[5];

void co_error_init(struct co_error *error, enum co_error_class class)
{
	INIT_LIST_HEAD(&error->link);
	error->class = class;
}

static u8 co_implied_bits(u16 code)
{
	switch (code >> 8) {
	case 0x20 ... 0x2f:
		return CANOPEN_ERROR_GENERIC | CANOPEN_ERROR_CURRENT;
	case 0x30 ... 0x3f:
		return CANOPEN_ERROR_GENERIC | CANOPEN_ERROR_VOLTAGE;
	case 0x40 ... 0x4f:
		return CANOPEN_ERROR_GENERIC | CANOPEN_ERROR_TEMPERATURE;
	case 0x81 ... 0x82:
		return CANOPEN_ERROR_GENERIC | CANOPEN_ERROR_COMMUNICATION;
	default:
		return CANOPEN_ERROR_GENERIC;
	}
}

static void co_register_publish(struct co_node *node)
{
	struct co_entry *entry = co_dict_param(node->dict, CANOPEN_INDEX_ERROR_REGISTER, 0);

	if (entry)
		co_set_quietly(node, entry, node->errors.error_register);
}

static void co_register_count(struct co_node *node, u8 bits, int step)
{
	struct co_errors *errors = &node->errors;
	unsigned int bit;

	errors->error_register = 0;
	for (bit = 0; bit < ARRAY_SIZE(errors->causes); bit++) {
		if (bits & BIT(bit))
			errors->causes[bit] += step;
		if (errors->causes[bit])
			errors->error_register |= BIT(bit);
	}
	co_register_publish(node);
}

static void co_history_add(struct co_node *node, u16 code)
{
	unsigned int depth = co_dict_array_length(node->dict, CANOPEN_INDEX_ERROR_HISTORY);
	struct co_entry *count = co_dict_param(node->dict, CANOPEN_INDEX_ERROR_HISTORY, 0);
	unsigned int i;

	if (!count || !depth)
		return;
	depth = min_t(u64, depth, count->value.bits + 1);
	for (i = depth; i > 1; i--)
		co_set_quietly(node, &count[i], count[i - 1].value.bits);
	co_set_quietly(node, &count[1], code);
	co_set_quietly(node, count, depth);
}

static void co_history_empty(struct co_node *node)
{
	struct co_entry *entry;

	for (entry = co_dict_from(node->dict, CANOPEN_INDEX_ERROR_HISTORY);
	     co_dict_up_to(node->dict, entry, CANOPEN_INDEX_ERROR_HISTORY); entry++)
		if (entry->hook)
			co_set_quietly(node, entry, 0);
}

static void co_error_report(struct co_node *node, const struct co_error *error)
{
	struct canopen_event *event = co_event_begin(node, CANOPEN_EVENT_ERROR);

	if (!event)
		return;
	event->error.code = error->code;
	event->error.error_register = node->errors.error_register;
	memcpy(event->error.data, error->data, sizeof(error->data));
	event->error.node_id = node->id;
	event->error.active = co_error_active(error);
	co_event_send(node, CO_NOBODY);
}

static void co_error_deactivate(struct co_node *node, struct co_error *error)
{
	list_del_init(&error->link);
	co_register_count(node, error->bits, -1);
	co_error_report(node, error);
}

static void co_error_activate(struct co_node *node, struct co_error *error, u16 code, u8 bits,
			      const u8 *data)
{
	error->code = code;
	error->quiet = error->class == CO_ERROR_COMMUNICATION && co_tolerates(node, QUIET_ERRORS);
	error->bits = error->quiet ? 0 : bits;
	error->announced = false;
	memcpy(error->data, data, sizeof(error->data));
	list_add_tail(&error->link, &node->errors.active);
	co_register_count(node, error->bits, 1);
	co_error_report(node, error);
	if (!error->quiet) {
		co_history_add(node, code);
		co_emcy_announce(node, error);
	}
}

static void co_error_announce_end(struct co_node *node, const u8 *data)
{
	memcpy(node->emcy.end_data, data, sizeof(node->emcy.end_data));
	co_emcy_announce(node, NULL);
}

/* @detail, a node-ID or a PDO's number, leads the manufacturer's bytes. */
void co_error_raise(struct co_node *node, struct co_error *error, u16 code, u16 detail)
{
	u8 data[sizeof(error->data)] = { detail & 0xff, detail >> 8 };
	bool known = false;

	if (co_error_active(error)) {
		if (error->code == code)
			return;
		known = error->announced;
		co_error_deactivate(node, error);
	}
	co_error_activate(node, error, code, co_implied_bits(code), data);

	/* A cause that goes on under another code has no end, unless that code cannot be sent. */
	if (known && !error->announced)
		co_error_announce_end(node, co_no_data);
}

static void co_error_end_with(struct co_node *node, struct co_error *error, const u8 *data)
{
	co_error_deactivate(node, error);
	if (error->announced)
		co_error_announce_end(node, data);
}

void co_error_end(struct co_node *node, struct co_error *error)
{
	co_error_end_with(node, error, co_no_data);
}

/* Returns -ENOSPC if CANOPEN_ERRORS_MAX others are active. */
int co_application_error_raise(struct co_node *node, const struct canopen_emcy *emcy)
{
	u8 implied = emcy->flags & CANOPEN_EMCY_EXACT ? 0 : co_implied_bits(emcy->code);
	struct co_error *unused = NULL;
	unsigned int i;

	for (i = 0; i < CANOPEN_ERRORS_MAX; i++) {
		struct co_error *error = &node->errors.application[i];

		if (!co_error_active(error))
			unused = unused ?: error;
		else if (error->code == emcy->code)
			return 0;
	}
	if (!unused)
		return -ENOSPC;
	co_error_activate(node, unused, emcy->code, emcy->error_register | implied, emcy->data);
	return 0;
}

/* Code 0 clears them all. */
void co_application_error_clear(struct co_node *node, const struct canopen_emcy *emcy)
{
	unsigned int i;

	for (i = 0; i < CANOPEN_ERRORS_MAX; i++) {
		struct co_error *error = &node->errors.application[i];

		if (co_error_active(error) && (!emcy->code || error->code == emcy->code))
			co_error_end_with(node, error, emcy->data);
	}
}

/* Ends errors without a frame. Those that stay are announced again after boot-up. */
static void co_errors_reset(struct co_node *node, enum canopen_nmt_command command)
{
	bool keep_application = command == CANOPEN_NMT_RESET_COMMUNICATION;
	struct co_error *error, *next;

	list_for_each_entry_safe(error, next, &node->errors.active, link) {
		error->announced = false;
		if (error->class != CO_ERROR_LASTING &&
		    (error->class != CO_ERROR_APPLICATION || !keep_application))
			co_error_deactivate(node, error);
	}
}

static void co_errors_configure(struct co_node *node)
{
	const struct co_error *error;

	co_register_publish(node);
	co_history_empty(node);
	list_for_each_entry(error, &node->errors.active, link)
		if (!error->quiet)
			co_history_add(node, error->code);
}

static void co_errors_init(struct co_node *node)
{
	unsigned int i;

	INIT_LIST_HEAD(&node->errors.active);
	for (i = 0; i < CANOPEN_ERRORS_MAX; i++)
		co_error_init(&node->errors.application[i], CO_ERROR_APPLICATION);
}

static u32 co_register_check(struct co_node *node, const struct co_entry *entry, u64 value,
			     bool live)
{
	return CANOPEN_ABORT_READ_ONLY;
}

static u32 co_history_check(struct co_node *node, const struct co_entry *entry, u64 value,
			    bool live)
{
	if (co_subindex(entry))
		return CANOPEN_ABORT_READ_ONLY;
	return value ? CANOPEN_ABORT_VALUE : 0;
}

static void co_history_update(struct co_node *node, struct co_entry *entry, u64 old)
{
	co_history_empty(node);
}

static u32 co_history_read(struct co_node *node, const struct co_entry *entry, u64 *value)
{
	if (co_subindex(entry) > co_parameter(node, ERROR_HISTORY, 0, 0))
		return CANOPEN_ABORT_NO_DATA;
	return 0;
}

static const struct co_hook co_error_hooks[] = {
	{
		.first = CANOPEN_INDEX_ERROR_REGISTER,
		.last = CANOPEN_INDEX_ERROR_REGISTER,
		.check = co_register_check,
	}, {
		.first = CANOPEN_INDEX_ERROR_HISTORY,
		.last = CANOPEN_INDEX_ERROR_HISTORY,
		.transient = true,
		.check = co_history_check,
		.update = co_history_update,
		.read = co_history_read,
	},
};

const struct co_service co_error_service = {
	.init = co_errors_init,
	.configure = co_errors_configure,
	.reset = co_errors_reset,
	.hooks = co_error_hooks,
	.hook_count = ARRAY_SIZE(co_error_hooks),
};
