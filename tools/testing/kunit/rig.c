// SPDX-License-Identifier: GPL-2.0
/* The rig's steps. Each does to the engine what the module would. */
#include <linux/sched.h>
#include <linux/string.h>

#include "rig.h"

const struct rig_recorder *rig_recorder;
static u32 rig_failing_allocation;

bool rig_may_allocate(void)
{
	return !rig_failing_allocation || --rig_failing_allocation;
}

static u64 rig_send(void *owner, const struct co_frame *frame, bool bulk)
{
	struct rig *rig = owner;

	if (!rig->room || (bulk && rig->refuses_bulk)) {
		rig->refused++;
		return rig->refusal ?: CO_REFUSED;
	}
	rig_check_frame(rig, frame);
	if (rig->room != RIG_UNLIMITED)
		rig->room--;
	if (rig->frame_count < RIG_FRAMES)
		rig->frames[rig->frame_count] = *frame;
	rig->frame_count++;
	rig->sent++;
	return CO_SENT;
}

static void rig_route(void *owner, unsigned int route, bool wanted)
{
	struct rig *rig = owner;

	rig->routes[route] = wanted;
}

static void rig_event(void *owner, const struct canopen_event *event, u8 app)
{
	struct rig *rig = owner;

	rig_require(rig, event->time_ns == rig->now, "an event has the wrong time");
	if (event->type >= CANOPEN_EVENT_UPLOAD) {
		rig_require(rig, app < CANOPEN_FILES_MAX, "a request is for nobody");
		rig_require(rig, event->token, "a request has no token");
		rig->tokens[++rig->requests % RIG_TOKENS] = event->token;
	}
	if (rig->event_count < RIG_EVENTS)
		rig->events[rig->event_count] = (struct rig_event){ *event, app };
	rig->event_count++;
}

static u64 rig_utc_ms(void *owner)
{
	struct rig *rig = owner;

	return rig->utc_offset_ms + div_u64(rig->node.now, NSEC_PER_MSEC);
}

static enum co_bitrate_fit rig_bitrate(void *owner, u32 bitrate)
{
	struct rig *rig = owner;

	if (!rig->bitrate || bitrate == rig->bitrate)
		return CO_BITRATE_IN_USE;
	return bitrate <= rig->bitrate_max ? CO_BITRATE_POSSIBLE : CO_BITRATE_IMPOSSIBLE;
}

static const struct co_ops rig_ops = {
	.send = rig_send,
	.route = rig_route,
	.event = rig_event,
	.utc_ms = rig_utc_ms,
	.bitrate = rig_bitrate,
};

static void rig_receive(struct rig *rig, const struct rig_step *step)
{
	struct co_frame frame = { .id = step->key, .len = step->flags };
	__le64 data = cpu_to_le64(step->data);

	memcpy(frame.data, &data, sizeof(data));
	if (rig->routes[co_route(frame.id)])
		co_receive(&rig->node, &frame);
}

static void rig_wait(struct rig *rig, u64 duration)
{
	u64 end = rig->now + duration;

	while (co_next_deadline(&rig->node) <= end) {
		rig->now = max(rig->now, co_next_deadline(&rig->node));
		rig->wakeups++;
		co_enter(&rig->node, rig->now);
		co_timers_run(&rig->node);
		co_flush(&rig->node);
		rig_check_node(rig);
		cond_resched();
	}
	rig->now = end;
}

static int rig_stage(struct rig *rig, const struct rig_step *step)
{
	u32 size = step->number, first = min_t(u32, size, CO_INLINE_MAX);
	struct co_value value = co_value_of(step->data & co_low_bits(8 * first), first);
	u8 piece[256];

	if (rig->staged == RIG_BATCH)
		return -E2BIG;
	if (rig->staged && (rig->batch[0].flags ^ step->flags) & CANOPEN_VALUE_STORED)
		return -EINVAL;
	while (value.size < size) {
		u32 i, length = min_t(u32, size - value.size, sizeof(piece));

		for (i = 0; i < length; i++)
			piece[i] = rig_pattern(value.size + i);
		if (co_value_append(&rig->node.heap, &value, piece, length, size, GFP_KERNEL)) {
			co_value_put(&rig->node.heap, &value);
			return -ENOMEM;
		}
	}
	rig->batch[rig->staged++] =
		(struct co_write){ .key = step->key, .flags = step->flags, .value = value };
	return 0;
}

static void rig_unstage(struct rig *rig)
{
	while (rig->staged)
		co_value_put(&rig->node.heap, &rig->batch[--rig->staged].value);
}

static u32 rig_commit(struct rig *rig, u8 app)
{
	struct co_node *node = &rig->node;
	u32 abort;

	if (rig->staged && rig->batch[0].flags & CANOPEN_VALUE_STORED)
		abort = co_store_batch(node, rig->batch, rig->staged, &rig->failed_record);
	else
		abort = co_write_batch(node, app, rig->batch, rig->staged, &rig->failed_record);
	if (!abort)
		co_watchdog_feed(node, app);
	rig_unstage(rig);
	return abort;
}

static int rig_set_watchdog(struct rig *rig, const struct rig_step *step)
{
	struct canopen_watchdog settings = { step->number, step->key, step->flags };

	return co_watchdog_set(&rig->node, step->app, &settings);
}

static int rig_emcy(struct rig *rig, const struct rig_step *step)
{
	struct canopen_emcy emcy = { step->key, step->flags, .flags = step->number };
	__le64 data = cpu_to_le64(step->data);

	memcpy(emcy.data, &data, sizeof(emcy.data));
	if (step->op == RIG_RAISE)
		return co_application_error_raise(&rig->node, &emcy);
	co_application_error_clear(&rig->node, &emcy);
	return 0;
}

static int rig_act_on_entry(struct rig *rig, const struct rig_step *step)
{
	struct co_entry *entry;

	if (co_dict_lookup(rig->node.dict, step->key, &entry))
		return -ENOENT;
	if (step->op == RIG_CLAIM)
		return co_application_claim(&rig->node, step->app, entry, step->flags,
					    step->number);
	entry->change_mask = step->data;
	return 0;
}

static int rig_store(struct rig *rig, const struct rig_step *step)
{
	const u32 keys[] = { step->key, step->number };
	u32 i, count = keys[1] ? 2 : 1;
	struct co_entry *entry;

	for (i = 0; i < count; i++)
		if (co_dict_lookup(rig->node.dict, keys[i], &entry) || !co_store_takes(entry))
			return -EPERM;
	return co_store_entries(&rig->node, keys, count);
}

static int rig_store_next(struct rig *rig)
{
	struct canopen_store_request request = {};

	return rig->node.apps.agent == CO_NOBODY ? -EPERM : co_store_next(&rig->node, &request);
}

static long rig_act_as_application(struct rig *rig, const struct rig_step *step)
{
	struct co_node *node = &rig->node;

	switch (step->op) {
	case RIG_STAGE:
		return rig_stage(rig, step);
	case RIG_COMMIT:
		return rig_commit(rig, step->app);
	case RIG_WATCH:
		co_applications_want(node, step->key);
		return 0;
	case RIG_REPLY:
		return co_application_reply(node, step->app,
				       rig->tokens[(rig->requests - step->number) % RIG_TOKENS],
				       step->key);
	case RIG_ROLES:
		return co_application_set_roles(node, step->app, step->flags);
	case RIG_READY:
		co_application_ready(node, step->app);
		return 0;
	case RIG_CLOSE:
		co_application_gone(node, step->app);
		return 0;
	case RIG_WATCHDOG:
		return rig_set_watchdog(rig, step);
	case RIG_RAISE:
	case RIG_CLEAR:
		return rig_emcy(rig, step);
	case RIG_NMT:
		return co_application_nmt(node, step->key);
	case RIG_STORE:
		return rig_store(rig, step);
	case RIG_STORE_NEXT:
		return rig_store_next(rig);
	case RIG_TRIGGER:
		return co_tpdo_request(node, step->key);
	default:
		return rig_act_on_entry(rig, step);
	}
}

static int rig_act_on_dictionary(struct rig *rig, const struct rig_step *step)
{
	const char *why;

	switch (step->op) {
	case RIG_DEFINE:
		return rig_define(rig, step->key, step->app, step->flags, step->data,
				  step->number);
	case RIG_LIMITS:
		return rig_limit(rig, step->key, step->number, step->data);
	case RIG_OMIT:
		rig_omit(rig, step->key, step->number);
		return 0;
	default:
		return rig_upload(rig, rig->rows, rig->row_count, &why);
	}
}

static int rig_act_on_link(struct rig *rig, const struct rig_step *step)
{
	struct co_node *node = &rig->node;

	switch (step->op) {
	case RIG_FRAME:
		rig_receive(rig, step);
		break;
	case RIG_WAIT:
		rig_wait(rig, step->data);
		break;
	case RIG_STALL:
		rig->now += step->data;
		break;
	case RIG_ROOM:
		rig->room = step->key;
		rig->refuses_bulk = step->flags;
		break;
	case RIG_BUS:
		co_bus_set_state(node, step->key);
		break;
	case RIG_OVERRUN:
		co_bus_overrun(node);
		break;
	case RIG_POWER:
		if (step->flags && !node->powered)
			co_power_on(node);
		else if (!step->flags)
			co_power_off(node);
		break;
	case RIG_SET_ID:
		return co_node_set_id(node, step->key);
	case RIG_TIME_INTERVAL:
		co_time_set_interval(node, step->key);
		break;
	case RIG_TOLERATE:
		co_node_set_tolerances(node, step->key);
		break;
	case RIG_REQUIRE:
		co_watchdog_require(node, step->flags);
		break;
	case RIG_UTC:
		rig->utc_offset_ms = step->data - div_u64(rig->now, NSEC_PER_MSEC);
		break;
	case RIG_BITRATE:
		rig->bitrate = step->key;
		rig->bitrate_max = step->number;
		break;
	case RIG_FAIL_ALLOCATION:
		rig_failing_allocation = step->key;
		break;
	}
	return 0;
}

/* Returns the engine's answer: 0, a negative errno or an abort code. */
long rig_do(struct rig *rig, struct rig_step step)
{
	long result;

	if (rig_recorder)
		rig_recorder->step(&step);
	co_enter(&rig->node, rig->now);
	if (step.op < RIG_STAGE)
		result = rig_act_on_link(rig, &step);
	else if (step.op < RIG_DEFINE)
		result = rig_act_as_application(rig, &step);
	else
		result = rig_act_on_dictionary(rig, &step);
	/* Time alone is no visit. */
	if (step.op != RIG_WAIT && step.op != RIG_STALL)
		co_flush(&rig->node);
	if (co_heap_has_garbage(&rig->node.heap) && !rig->hoards_garbage)
		co_heap_collect(&rig->node.heap);
	rig_check_node(rig);
	return result;
}

int rig_init(struct rig *rig)
{
	int err;

	memset(rig, 0, offsetof(struct rig, frames));
	rig_failing_allocation = 0;
	rig->now = NSEC_PER_SEC;
	rig->room = RIG_UNLIMITED;
	err = co_node_init(&rig->node, &rig_ops, rig, RIG_NODE_ID);
	if (err)
		return err;
	rig_define_standard(rig);
	err = RIG_DO(rig, RIG_LOAD);
	if (err)
		co_dict_free(rig->node.dict);
	else
		RIG_DO(rig, RIG_POWER, .flags = true);
	return err;
}

/* Leaves ->fault to be read. */
void rig_destroy(struct rig *rig)
{
	rig_unstage(rig);
	rig_check_dictionary(rig);
	RIG_DO(rig, RIG_POWER, .flags = false);
	co_routes_clear(&rig->node);
	rig_require(rig, !memchr(rig->routes, true, sizeof(rig->routes)), "a route was left");
	co_dict_free(rig->node.dict);
	rig_require(rig, !atomic_long_read(&rig->node.heap.bytes), "a value leaked");
}
