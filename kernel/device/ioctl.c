// SPDX-License-Identifier: GPL-2.0
/* The device's ioctls: checking their arguments, and the ones that are a single engine call. */
#include <linux/nospec.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "file.h"

union canopen_argument {
	struct canopen_info info;
	struct canopen_entry_info entry;
	struct canopen_notes_piece notes;
	struct canopen_failure failure;
	struct canopen_read read;
	struct canopen_filter filter;
	struct canopen_image_layout layout;
	struct canopen_cycle cycle;
	struct canopen_emcy emcy;
	struct canopen_watchdog watchdog;
	struct canopen_claim claim;
	struct canopen_reply reply;
	struct canopen_change_mask change_mask;
	struct canopen_store store;
	struct canopen_store_request store_request;
	u32 number;
};

static int canopen_get_info(struct canopen_file *file, union canopen_argument *arg)
{
	const struct canopen_node *node = file->node;
	struct co_status status;

	co_node_status(node->engine, &status);
	arg->info.ifindex = READ_ONCE(node->dev->ifindex);
	arg->info.entries = status.entries;
	arg->info.generation = status.generation;
	arg->info.node_id = status.id;
	arg->info.state = status.state;
	arg->info.error_register = status.error_register;
	arg->info.bus_state = status.bus_state;
	arg->info.cycle = status.cycle;
	arg->info.watchdog = status.watchdog;
	arg->info.link_up = status.powered;
	arg->info.features = CANOPEN_FEATURES;
	return 0;
}

static int canopen_lookup(struct canopen_file *file, u16 index, u8 subindex,
			  struct co_entry **entry)
{
	u32 key = CANOPEN_KEY(index, subindex);
	u32 abort = co_dict_lookup(co_node_dict(file->node->engine), key, entry);

	return abort ? canopen_fail_abort_locked(file, 0, key, abort) : 0;
}

static void canopen_describe(struct canopen_entry_info *info, const struct co_entry *entry,
			     u32 position)
{
	memset(info, 0, sizeof(*info));
	info->index = co_index(entry);
	info->subindex = co_subindex(entry);
	info->position = position;
	info->type = entry->type;
	info->object_code = entry->object_code;
	info->flags = entry->flags;
	info->size = entry->size;
	info->capacity = entry->capacity;
	info->default_value = co_type_size(entry->type) ? entry->default_value.bits : 0;
	info->low_limit = entry->low_limit;
	info->high_limit = entry->high_limit;
	strscpy(info->name, co_entry_name(entry), sizeof(info->name));
	strscpy(info->object_name, co_entry_object_name(entry), sizeof(info->object_name));
}

static int canopen_get_entry(struct canopen_file *file, union canopen_argument *arg)
{
	struct co_contents dict = co_dict_contents(co_node_dict(file->node->engine));
	struct canopen_entry_info *info = &arg->entry;
	u8 lookup = info->lookup;
	struct co_entry *entry;

	if (lookup & ~CANOPEN_LOOKUP_POSITION || info->padding)
		return canopen_fail_locked(file, -EINVAL, "unknown flags");
	if (!lookup) {
		int err = canopen_lookup(file, info->index, info->subindex, &entry);

		if (err)
			return err;
	} else if (info->position < dict.count) {
		entry = &dict.entries[array_index_nospec(info->position, dict.count)];
	} else {
		return canopen_fail_locked(file, -ENOENT, "the position is past the last entry");
	}
	canopen_describe(info, entry, entry - dict.entries);
	info->lookup = lookup;
	return 0;
}

static int canopen_get_notes(struct canopen_file *file, union canopen_argument *arg)
{
	struct canopen_notes_piece *piece = &arg->notes;
	struct co_status status;
	struct co_entry *entry;
	const char *notes;
	u32 offset;
	int err;

	if (piece->padding)
		return canopen_fail_locked(file, -EINVAL, "a reserved field is not zero");
	err = canopen_lookup(file, piece->index, piece->subindex, &entry);
	if (err)
		return err;
	co_node_status(file->node->engine, &status);
	notes = co_entry_notes(entry);
	piece->generation = status.generation;
	piece->size = strlen(notes);
	offset = array_index_nospec(min(piece->offset, piece->size), piece->size + 1);
	memcpy_and_pad(piece->text, sizeof(piece->text), notes + offset, piece->size - offset, 0);
	return 0;
}

static int canopen_get_failure(struct canopen_file *file, union canopen_argument *arg)
{
	arg->failure = file->failure;
	return 0;
}

static int canopen_emcy(struct canopen_file *file, union canopen_argument *arg)
{
	struct co_node *engine = file->node->engine;
	const struct canopen_emcy *emcy = &arg->emcy;

	if (emcy->flags & ~(CANOPEN_EMCY_CLEAR | CANOPEN_EMCY_EXACT))
		return canopen_fail_locked(file, -EINVAL, "unknown flags");
	if (emcy->flags & CANOPEN_EMCY_CLEAR) {
		co_application_error_clear(engine, emcy);
		return 0;
	}
	if (emcy->code <= U8_MAX)
		return canopen_fail_locked(file, -EINVAL, "EMCY codes below 0100h mean no error");
	if (emcy->error_register & BIT(6))
		return canopen_fail_locked(file, -EINVAL, "error register bit 6 is reserved");
	if (co_application_error_raise(engine, emcy))
		return canopen_fail_locked(file, -ENOSPC, "32 errors are active already");
	return 0;
}

static int canopen_set_watchdog(struct canopen_file *file, union canopen_argument *arg)
{
	if (arg->watchdog.flags & ~(CANOPEN_WATCHDOG_DISARM | CANOPEN_WATCHDOG_STOP))
		return canopen_fail_locked(file, -EINVAL, "unknown flags");
	if (co_watchdog_set(file->node->engine, file->app, &arg->watchdog))
		return canopen_fail_locked(file, -EBUSY, "another file has the watchdog armed");
	return 0;
}

#define CANOPEN_CLAIM_FLAGS (2 * CANOPEN_CLAIM_REQUIRE - 1)

/* Returns why the entry cannot be claimed so, or NULL. */
static const char *canopen_claim_fault(const struct co_entry *entry, u8 flags)
{
	if (flags & CANOPEN_CLAIM_STREAM &&
	    (!(flags & CANOPEN_CLAIM_DOWNLOAD) || co_type_size(entry->type)))
		return "only claimed downloads of a string or domain can be streamed";
	if (flags & CANOPEN_CLAIM_KEEP && entry->hook)
		return "a reset must reload a communication parameter";
	return flags == CANOPEN_CLAIM_REQUIRE ? "only a claim can require itself" : NULL;
}

static int canopen_claim(struct canopen_file *file, union canopen_argument *arg)
{
	const struct canopen_claim *claim = &arg->claim;
	struct co_entry *entry;
	const char *fault;
	int err;

	if (claim->flags & ~CANOPEN_CLAIM_FLAGS)
		return canopen_fail_locked(file, -EINVAL, "unknown flags");
	if (claim->timeout_ms > CANOPEN_CLAIM_TIMEOUT_MAX)
		return canopen_fail_locked(file, -EINVAL, "a claim's timeout is at most 60 s");
	err = canopen_lookup(file, claim->index, claim->subindex, &entry);
	if (err)
		return err;
	fault = canopen_claim_fault(entry, claim->flags);
	if (fault)
		return canopen_fail_entry_locked(file, -EINVAL, 0, entry->key, fault);
	if (co_application_claim(file->node->engine, file->app, entry, claim->flags,
				 claim->timeout_ms))
		return canopen_fail_entry_locked(file, -EBUSY, 0, entry->key,
						 "another file has claimed it");
	/* A dump of the dictionary reads the flags without the lock. */
	if (claim->flags & CANOPEN_CLAIM_REQUIRE)
		WRITE_ONCE(entry->flags, entry->flags | CANOPEN_ENTRY_NEEDS_CLAIM);
	if (claim->flags & CANOPEN_CLAIM_STREAM)
		WRITE_ONCE(file->streams, true);
	return 0;
}

static int canopen_set_change_mask(struct canopen_file *file, union canopen_argument *arg)
{
	struct co_entry *entry;
	int err = canopen_lookup(file, arg->change_mask.index, arg->change_mask.subindex, &entry);

	if (!err)
		entry->change_mask = arg->change_mask.mask;
	return err;
}

static int canopen_trigger_tpdo(struct canopen_file *file, union canopen_argument *arg)
{
	int err = co_tpdo_request(file->node->engine, arg->number);

	if (!err)
		return 0;
	return canopen_fail_locked(file, err, err == -ENOENT ? "no such TPDO" :
				   "the TPDO is not running, or its type takes no events");
}

static int canopen_nmt(struct canopen_file *file, union canopen_argument *arg)
{
	struct co_node *engine = file->node->engine;
	int err = co_application_nmt(engine, arg->number);
	struct co_status status;

	co_node_status(engine, &status);
	if (err == -EBUSY)
		return canopen_fail_locked(file, err, status.state == CANOPEN_STATE_INITIALISING ?
					   "the node has not booted" : "the watchdog has tripped");
	if (err)
		return canopen_fail_locked(file, err, err == -ENETDOWN ? "the link is down" :
					   "unknown NMT command");
	return 0;
}

static int canopen_set_roles(struct canopen_file *file, union canopen_argument *arg)
{
	if (arg->number & ~(CANOPEN_ROLE_HOLD_BOOT | CANOPEN_ROLE_AGENT))
		return canopen_fail_locked(file, -EINVAL, "unknown roles");
	if (co_application_set_roles(file->node->engine, file->app, arg->number))
		return canopen_fail_locked(file, -EBUSY, "the node has an agent already");
	return 0;
}

static int canopen_ready(struct canopen_file *file, union canopen_argument *arg)
{
	co_application_ready(file->node->engine, file->app);
	return 0;
}

static int canopen_do_store(struct canopen_file *file, union canopen_argument *arg)
{
	return canopen_store_locked(file, &arg->store);
}

static int canopen_do_store_done(struct canopen_file *file, union canopen_argument *arg)
{
	return canopen_store_done_locked(file, arg->number);
}

static int canopen_do_store_next(struct canopen_file *file, union canopen_argument *arg)
{
	return canopen_store_next_locked(file, &arg->store_request);
}

static int canopen_do_read(struct canopen_file *file, union canopen_argument *arg)
{
	return canopen_read_values(file, &arg->read);
}

static int canopen_do_reply(struct canopen_file *file, union canopen_argument *arg)
{
	int err = canopen_reply(file, &arg->reply);

	/* Pieces must not pile up while real-time tasks keep the collector's work from running. */
	if (READ_ONCE(file->streams))
		co_heap_collect(file->node->heap);
	return err;
}

static int canopen_do_set_filter(struct canopen_file *file, union canopen_argument *arg)
{
	return canopen_set_filter(file, &arg->filter);
}

static int canopen_do_set_image(struct canopen_file *file, union canopen_argument *arg)
{
	return canopen_set_image(file, &arg->layout);
}

static int canopen_do_cycle(struct canopen_file *file, union canopen_argument *arg)
{
	return canopen_cycle(file, &arg->cycle);
}

#define CANOPEN_LOCKED	BIT(0)	/* the handler runs under the node's lock */
#define CANOPEN_CHANGES	BIT(1)	/* not for a read-only file */

#define CANOPEN_CALL(name, ...) \
	[_IOC_NR(CANOPEN_IOC_##name)] = { CANOPEN_IOC_##name, __VA_ARGS__ }
#define CANOPEN_RESERVED(type) \
	{ offsetof(struct canopen_##type, reserved), sizeof_field(struct canopen_##type, reserved) }

static const struct canopen_call {
	unsigned int command;
	int (*handler)(struct canopen_file *file, union canopen_argument *arg);
	u8 flags;
	struct {
		u8 offset;
		u8 size;
	} zero;		/* the argument's reserved field */
} canopen_calls[] = {
	CANOPEN_CALL(GET_INFO, canopen_get_info, CANOPEN_LOCKED),
	CANOPEN_CALL(GET_ENTRY, canopen_get_entry, CANOPEN_LOCKED, CANOPEN_RESERVED(entry_info)),
	CANOPEN_CALL(GET_NOTES, canopen_get_notes, CANOPEN_LOCKED, CANOPEN_RESERVED(notes_piece)),
	CANOPEN_CALL(GET_FAILURE, canopen_get_failure, CANOPEN_LOCKED),
	CANOPEN_CALL(READ, canopen_do_read, 0, CANOPEN_RESERVED(read)),
	CANOPEN_CALL(SET_FILTER, canopen_do_set_filter, 0, CANOPEN_RESERVED(filter)),
	CANOPEN_CALL(SET_IMAGE, canopen_do_set_image, 0, CANOPEN_RESERVED(image_layout)),
	CANOPEN_CALL(CYCLE, canopen_do_cycle, 0, CANOPEN_RESERVED(cycle)),
	CANOPEN_CALL(REPLY, canopen_do_reply, CANOPEN_CHANGES, CANOPEN_RESERVED(reply)),
	CANOPEN_CALL(EMCY, canopen_emcy, CANOPEN_LOCKED | CANOPEN_CHANGES, CANOPEN_RESERVED(emcy)),
	CANOPEN_CALL(SET_WATCHDOG, canopen_set_watchdog, CANOPEN_LOCKED | CANOPEN_CHANGES,
		     CANOPEN_RESERVED(watchdog)),
	CANOPEN_CALL(CLAIM, canopen_claim, CANOPEN_LOCKED | CANOPEN_CHANGES,
		     CANOPEN_RESERVED(claim)),
	CANOPEN_CALL(SET_CHANGE_MASK, canopen_set_change_mask, CANOPEN_LOCKED | CANOPEN_CHANGES,
		     CANOPEN_RESERVED(change_mask)),
	CANOPEN_CALL(TRIGGER_TPDO, canopen_trigger_tpdo, CANOPEN_LOCKED | CANOPEN_CHANGES),
	CANOPEN_CALL(NMT, canopen_nmt, CANOPEN_LOCKED | CANOPEN_CHANGES),
	CANOPEN_CALL(SET_ROLES, canopen_set_roles, CANOPEN_LOCKED | CANOPEN_CHANGES),
	CANOPEN_CALL(READY, canopen_ready, CANOPEN_LOCKED | CANOPEN_CHANGES),
	CANOPEN_CALL(STORE, canopen_do_store, CANOPEN_LOCKED | CANOPEN_CHANGES,
		     CANOPEN_RESERVED(store)),
	CANOPEN_CALL(STORE_DONE, canopen_do_store_done, CANOPEN_LOCKED),
	CANOPEN_CALL(STORE_NEXT, canopen_do_store_next, CANOPEN_LOCKED | CANOPEN_CHANGES),
};

static int canopen_call(struct canopen_file *file, const struct canopen_call *call,
			union canopen_argument *arg)
{
	struct canopen_node *node = file->node;
	int result;

	if (call->flags & CANOPEN_CHANGES && !file->writable)
		return canopen_fail(file, -EBADF, "the file is open read-only");
	if (memchr_inv((u8 *)arg + call->zero.offset, 0, call->zero.size))
		return canopen_fail(file, -EINVAL, "a reserved field is not zero");
	if (!(call->flags & CANOPEN_LOCKED))
		return call->handler(file, arg);

	canopen_lock(node);
	result = node->dead ? -ENODEV : call->handler(file, arg);
	canopen_unlock(node);
	return result;
}

long canopen_ioctl(struct file *filp, unsigned int command, unsigned long address)
{
	struct canopen_file *file = filp->private_data;
	unsigned int number = _IOC_NR(command);
	void __user *user = (void __user *)address;
	size_t size = _IOC_SIZE(command);
	const struct canopen_call *call;
	union canopen_argument arg;
	int result;

	if (READ_ONCE(file->node->dead))
		return -ENODEV;
	if (number >= ARRAY_SIZE(canopen_calls) || size > sizeof(arg))
		return -ENOTTY;
	call = &canopen_calls[array_index_nospec(number, ARRAY_SIZE(canopen_calls))];
	if (call->command != command)
		return -ENOTTY;

	if (!(_IOC_DIR(command) & _IOC_WRITE))
		memset(&arg, 0, size);
	else if (copy_from_user(&arg, user, size))
		return canopen_fail(file, -EFAULT, "bad address");
	result = canopen_call(file, call, &arg);
	if (result >= 0 && _IOC_DIR(command) & _IOC_READ && copy_to_user(user, &arg, size))
		return canopen_fail(file, -EFAULT, "bad address");
	return result;
}
