// SPDX-License-Identifier: GPL-2.0
/* Frames and events as text, and the expectations. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "suite.h"

#define TEXT_SIZE 1024

struct text {
	size_t length;
	char chars[TEXT_SIZE];
};

/* Cases run one at a time, and a kernel stack is small. */
static struct text got_text, expected_text;

static void text_clear(struct text *text)
{
	text->length = 0;
	text->chars[0] = '\0';
}

static __printf(2, 3) void text_add(struct text *text, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text->chars + text->length, TEXT_SIZE - text->length, format, arguments);
	va_end(arguments);
	text->length = strlen(text->chars);
}

static void text_add_bytes(struct text *text, const u8 *data, unsigned int size)
{
	while (size--)
		text_add(text, "%02X", *data++);
}

static void text_add_frame(struct text *text, const struct co_frame *frame)
{
	text_add(text, "%s%0*X#", text->length ? ", " : "", frame->id & CAN_EFF_FLAG ? 8 : 3,
		 frame->id & ~CAN_EFF_FLAG);
	text_add_bytes(text, frame->data, frame->len);
}

/* Returns where the next frame begins. */
static const char *parse_frame(struct kunit *t, const char *text, struct co_frame *frame)
{
	unsigned int digits;

	/* Nothing may depend on the bytes past a frame's length. */
	*frame = (struct co_frame){};
	memset(frame->data, 0xee, sizeof(frame->data));

	text += strspn(text, " ");
	for (digits = 0; hex_to_bin(*text) >= 0; digits++)
		frame->id = frame->id << 4 | hex_to_bin(*text++);
	if (digits == 8)
		frame->id |= CAN_EFF_FLAG;

	for (; *text && *text != ','; text++) {
		if (*text == 'R') {
			frame->id |= CAN_RTR_FLAG;
		} else if (*text == '.') {
			while (frame->len < CAN_MAX_DLEN)
				frame->data[frame->len++] = 0;
		} else if (hex_to_bin(text[0]) >= 0 && hex_to_bin(text[1]) >= 0 &&
			   frame->len < CAN_MAX_DLEN) {
			frame->data[frame->len++] = hex_to_bin(text[0]) << 4 | hex_to_bin(text[1]);
			text++;
		} else if (*text != ' ' && *text != '#') {
			KUNIT_FAIL(t, "a frame is miswritten at \"%s\"", text);
		}
	}
	return *text ? text + 1 : text;
}

void receive(struct kunit *t, const char *frames)
{
	struct co_frame frame;

	while (*frames) {
		frames = parse_frame(t, frames, &frame);
		receive_bits(t, frame.id, frame.len, le64_to_cpup((__le64 *)frame.data));
	}
}

static void text_add_object(struct text *text, const char *verb, const struct canopen_event *event)
{
	text_add(text, "%s %04X:%02X=%llX/%u", verb, event->object.index, event->object.subindex,
		 event->object.value, event->object.size);
	if (event->object.server)
		text_add(text, " server %u", event->object.server);
}

static void text_add_request(struct text *text, const struct canopen_event *event)
{
	static const char * const verbs[] = { "upload", "download", "save", "restore" };
	static const char * const steps[] = { "begin", "data", "end", "broken" };

	if (event->type >= CANOPEN_EVENT_STREAM_BEGIN)
		text_add_object(text, steps[event->type - CANOPEN_EVENT_STREAM_BEGIN], event);
	else if (event->type == CANOPEN_EVENT_LSS_STORE)
		text_add(text, "store node %u at %u", event->lss.node_id, event->lss.bitrate);
	else if (event->type == CANOPEN_EVENT_STORE)
		text_add(text, "store entries");
	else if (event->type == CANOPEN_EVENT_LSS_BITRATE)
		text_add(text, "switch to %u in %u", event->lss.bitrate, event->lss.delay_ms);
	else
		text_add_object(text, verbs[event->type - CANOPEN_EVENT_UPLOAD], event);
}

static void text_add_event(struct text *text, const struct canopen_event *event)
{
	static const char * const sources[] = { "sdo", "pdo", "app" };

	switch (event->type) {
	case CANOPEN_EVENT_WRITE:
		text_add_object(text, sources[event->object.source], event);
		break;
	case CANOPEN_EVENT_ABORT:
		text_add_object(text, "abort", event);
		break;
	case CANOPEN_EVENT_RPDO:
		text_add(text, "rpdo %u ", event->rpdo.number);
		text_add_bytes(text, event->rpdo.data, event->rpdo.size);
		break;
	case CANOPEN_EVENT_SYNC:
		text_add(text, "sync %llu counter %u", event->sync.cycle, event->sync.counter);
		break;
	case CANOPEN_EVENT_STATE:
		text_add(text, "state %02X>%02X", event->nmt.previous, event->nmt.state);
		break;
	case CANOPEN_EVENT_RESET:
		text_add(text, "reset %02X node %u", event->nmt.command, event->nmt.node_id);
		break;
	case CANOPEN_EVENT_ERROR:
	case CANOPEN_EVENT_EMCY:
		text_add(text, "%s %c%04X node %u %02X ",
			 event->type == CANOPEN_EVENT_EMCY ? "emcy" : "error",
			 event->error.active ? '+' : '-', event->error.code, event->error.node_id,
			 event->error.error_register);
		text_add_bytes(text, event->error.data, sizeof(event->error.data));
		break;
	case CANOPEN_EVENT_HEARTBEAT:
		text_add(text, "node %u %s %02X", event->heartbeat.node_id,
			 event->heartbeat.lost ? "lost in" : "is", event->heartbeat.state);
		break;
	case CANOPEN_EVENT_TIME:
		text_add(text, "day %u ms %u", event->time.days, event->time.ms);
		break;
	case CANOPEN_EVENT_BUS:
		text_add(text, "bus %u", event->bus.state);
		break;
	case CANOPEN_EVENT_DICTIONARY:
		text_add(text, "dictionary");
		break;
	default:
		text_add_request(text, event);
	}
}

void expect_equal(struct kunit *t, const char *where, const char *what, u64 got, u64 expected)
{
	if (got != expected)
		KUNIT_FAIL(t, "%s: %s is %#llx, not %#llx", where, what, got, expected);
}

void expect_text(struct kunit *t, const char *where, const char *got, const char *expected)
{
	if (strcmp(got, expected) || strlen(expected) >= TEXT_SIZE - 1)
		KUNIT_FAIL(t, "%s: got \"%s\", not \"%s\"", where, got, expected);
}

void expect_sent(struct kunit *t, const char *where, const char *frames)
{
	struct rig *rig = rig_in(t);
	struct co_frame frame;
	u32 i;

	text_clear(&got_text);
	text_clear(&expected_text);
	for (i = 0; i < min_t(u32, rig->frame_count, RIG_FRAMES); i++)
		text_add_frame(&got_text, &rig->frames[i]);
	while (*frames) {
		frames = parse_frame(t, frames, &frame);
		text_add_frame(&expected_text, &frame);
	}
	expect_text(t, where, got_text.chars, expected_text.chars);
	rig->frame_count = 0;
}

void expect_answer(struct kunit *t, const char *where, const char *request, const char *frames)
{
	expect_sent(t, where, "");
	receive(t, request);
	expect_sent(t, where, frames);
}

void expect_after(struct kunit *t, const char *where, u64 delay, const char *frames)
{
	pass_time(t, delay - 1);
	expect_sent(t, where, "");
	pass_time(t, 1);
	expect_sent(t, where, frames);
}

/* A request ends in "to" its client, and an event that spares its author in "from" it. */
void expect_events(struct kunit *t, const char *where, const char *events)
{
	struct rig *rig = rig_in(t);
	u32 i;

	text_clear(&got_text);
	for (i = 0; i < min_t(u32, rig->event_count, RIG_EVENTS); i++) {
		const struct rig_event *logged = &rig->events[i];

		text_add(&got_text, "%s", i ? ", " : "");
		text_add_event(&got_text, &logged->event);
		if (logged->app != CO_NOBODY)
			text_add(&got_text, " %s %u", logged->event.token ? "to" : "from",
				 logged->app);
	}
	expect_text(t, where, got_text.chars, events);
	rig->event_count = 0;
}

void expect_upload(struct kunit *t, const char *where, u32 key, u64 expected)
{
	u64 value;

	expect_equal(t, where, "the upload's abort code", upload(t, key, &value), 0);
	expect_equal(t, where, "the uploaded value", value, expected);
}

void expect_download(struct kunit *t, const char *where, u32 key, u64 value, u32 abort)
{
	expect_equal(t, where, "the download's abort code", download(t, key, value), abort);
}

void expect_value(struct kunit *t, const char *where, u32 key, u64 expected)
{
	expect_equal(t, where, "the value", value_of(t, key), expected);
}

void expect_state(struct kunit *t, const char *where, enum canopen_state expected)
{
	expect_equal(t, where, "the NMT state", node_in(t)->state, expected);
}

void expect_count(struct kunit *t, const char *where, unsigned int counter, u64 expected)
{
	expect_equal(t, where, "the counter", node_in(t)->counters[counter], expected);
}
