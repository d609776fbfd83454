// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded random frames or system calls for node 5. Pure noise would be refused at the first check,
 * so most fields are drawn from values that mean something.
 */
#include <fcntl.h>
#include <linux/can/error.h>
#include <linux/canopen.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "rawcan.h"

#define COUNT_OF(array)	(sizeof(array) / sizeof(*(array)))
#define ANY_OF(...)	((__VA_ARGS__)[below(COUNT_OF(__VA_ARGS__))])
#define BURST		64
#define BATCH		4

static const struct {
	uint32_t key;
	uint8_t size;
} entries[] = {
	{ 0x100300, 1 }, { 0x100500, 4 }, { 0x100600, 4 }, { 0x100700, 4 }, { 0x100c00, 2 },
	{ 0x100d00, 1 }, { 0x101001, 4 }, { 0x101400, 4 }, { 0x101500, 2 }, { 0x101601, 4 },
	{ 0x101700, 2 }, { 0x140001, 4 }, { 0x140002, 1 }, { 0x160000, 1 }, { 0x160001, 4 },
	{ 0x180001, 4 }, { 0x180002, 1 }, { 0x180003, 2 }, { 0x180005, 2 }, { 0x1a0000, 1 },
	{ 0x1a0001, 4 }, { 0x200000, 4 }, { 0x200000, 4 }, { 0x200100, 2 }, { 0x200100, 2 },
	{ 0x200200, 4 }, { 0x200200, 4 },
};

/* Nothing here makes a timer run faster than an emulated debug kernel can follow. */
static const uint32_t numbers[] = {
	0, 0, 0, 1, 2, 50, 254, 255, 0x80, 0x85, 0x185, 0x205, 0x80000185, 0x80000205, 0x40000080,
	0x20010010, 0x20020020, 0x00060064, 0x65766173, 0xffffffff,
};

static uint32_t below(uint32_t limit)
{
	return random() % limit;
}

static void scramble(void *data, size_t size)
{
	while (size--)
		((uint8_t *)data)[size] = random();
}

static uint32_t number_for(uint32_t key)
{
	uint32_t number = below(8) ? ANY_OF(numbers) : (uint32_t)random();

	if (key == 0x100600 && number)
		return number | 0x10000;
	return (key == 0x101700 || key == 0x180005) && number ? number | 0x40 : number;
}

static void make_sdo(struct can_frame *frame)
{
	static const uint8_t commands[] = {
		0x40, 0x21, 0x20, 0x00, 0x10, 0x01, 0x60, 0x70, 0xc6, 0xc4, 0xc1, 0xa4, 0xa3, 0xa2,
		0xa1, 0x02, 0x81, 0x80,
	};
	unsigned int i = below(COUNT_OF(entries));
	uint32_t key = entries[i].key, number = number_for(key);
	uint8_t command = below(2) ? 0x23 | (4 - entries[i].size) << 2 : ANY_OF(commands);

	frame->can_id = 0x605;
	frame->len = 8;
	memcpy(frame->data, (uint8_t[]){ command, key >> 8, key >> 16, key }, 4);
	for (int byte = 0; byte < 4; byte++)
		frame->data[4 + byte] = number >> 8 * byte;
}

static void make_frame(struct can_frame *frame)
{
	static const canid_t ids[] = {
		0x080, 0x080, 0x080, 0x205, 0x205, 0x100, 0x086, 0x706, 0x605, 0x7e5,
		0x185 | CAN_RTR_FLAG, 0x705 | CAN_RTR_FLAG,
	};
	static const uint8_t nmt[] = { 1, 1, 1, 1, 1, 1, 2, 0x80, 0x81, 0x82 };
	static const canid_t errors[] = { CAN_ERR_CRTL, CAN_ERR_BUSOFF, CAN_ERR_RESTARTED,
					  CAN_ERR_RESTARTED, CAN_ERR_RESTARTED };
	uint32_t kind = below(1000);

	*frame = (struct can_frame){ .can_id = ANY_OF(ids), .len = below(9) };
	scramble(frame->data, sizeof(frame->data));
	if (kind < 80)
		make_sdo(frame);
	else if (kind < 83)
		*frame = (struct can_frame){ .len = 2, .data = { ANY_OF(nmt) } };
	else if (kind < 85)
		frame->can_id = CAN_ERR_FLAG | ANY_OF(errors);
	else if (kind < 700)
		frame->can_id = below(2) ? below(CAN_SFF_MASK) : below(CAN_EFF_MASK) | CAN_EFF_FLAG;
}

/* To an interface, or to the file of canopen_flood. A count of 0 goes on until either is gone. */
static void send_frames(const char *target, unsigned long count)
{
	bool flood = *target == '/';
	int bus = flood ? open(target, O_WRONLY) : rawcan_open(target);
	ssize_t burst = flood ? BURST : 1;
	struct can_frame frames[BURST];
	unsigned long sent;

	if (!flood)
		rawcan_filter(bus, NULL, 0);
	for (sent = 0; !count || sent < count; sent += burst) {
		for (int i = 0; i < burst; i++)
			make_frame(&frames[i]);
		if (write(bus, frames, burst * sizeof(*frames)) != burst * (ssize_t)sizeof(*frames))
			err(1, "%s", target);
	}
	printf("frames %lu\n", sent);
}

struct caller {
	int file;
	void *image;
	uint32_t image_size;
	uint64_t token;
	struct canopen_value values[BATCH];
	uint32_t keys[BATCH];
};

union argument {
	struct canopen_entry_info entry;
	struct canopen_read read;
	struct canopen_filter filter;
	struct canopen_image_layout layout;
	struct canopen_cycle cycle;
	struct canopen_emcy emcy;
	struct canopen_watchdog watchdog;
	struct canopen_claim claim;
	struct canopen_reply reply;
	struct canopen_change_mask mask;
	struct canopen_notes_piece notes;
	struct canopen_store store;
	struct canopen_store_request store_request;
	uint32_t number;
};

static const unsigned long requests[] = {
	CANOPEN_IOC_GET_INFO, CANOPEN_IOC_GET_ENTRY, CANOPEN_IOC_GET_FAILURE, CANOPEN_IOC_READ,
	CANOPEN_IOC_SET_FILTER, CANOPEN_IOC_SET_IMAGE, CANOPEN_IOC_CYCLE, CANOPEN_IOC_EMCY,
	CANOPEN_IOC_SET_WATCHDOG, CANOPEN_IOC_CLAIM, CANOPEN_IOC_REPLY,
	CANOPEN_IOC_SET_CHANGE_MASK, CANOPEN_IOC_TRIGGER_TPDO, CANOPEN_IOC_NMT,
	CANOPEN_IOC_SET_ROLES, CANOPEN_IOC_READY, CANOPEN_IOC_GET_NOTES, CANOPEN_IOC_STORE,
	CANOPEN_IOC_STORE_DONE, CANOPEN_IOC_STORE_NEXT,
};

static void make_values(struct caller *caller)
{
	uint8_t flags = below(4) ? 0 : below(16);

	for (int i = 0; i < BATCH; i++) {
		unsigned int n = below(COUNT_OF(entries));
		uint32_t key = entries[n].key;

		caller->keys[i] = below(2) ? key : 0x200100U + (i % 2 << 8);
		caller->values[i] = (struct canopen_value){
			.index = key >> 8, .subindex = key, .flags = flags, .size = entries[n].size,
			.number = number_for(key) & ((1ULL << 8 * entries[n].size) - 1),
		};
	}
}

static void make_argument(struct caller *caller, unsigned long request, union argument *arg)
{
	uint32_t size = (1 + below(BATCH)) * sizeof(*caller->values);
	const struct canopen_value *value = caller->values;

	memset(arg, 0, sizeof(*arg));
	switch (request) {
	case CANOPEN_IOC_GET_ENTRY:
		arg->entry.lookup = below(2);
		arg->entry.index = value->index;
		arg->entry.position = below(100);
		break;
	case CANOPEN_IOC_GET_NOTES:
		arg->notes.index = value->index;
		arg->notes.offset = below(4);
		break;
	case CANOPEN_IOC_STORE:
		arg->store.count = 1 + below(BATCH);
		memcpy(arg->store.keys, caller->keys, arg->store.count * sizeof(*caller->keys));
		break;
	case CANOPEN_IOC_STORE_DONE:
		arg->number = caller->keys[0];
		break;
	case CANOPEN_IOC_READ:
		arg->read = (struct canopen_read){ (uintptr_t)value, size, 0,
						   below(2) ? caller->token : 0 };
		break;
	case CANOPEN_IOC_SET_FILTER:
		arg->filter.types = below(CANOPEN_EVENTS_ALL + 1);
		arg->filter.queue_size = below(64);
		break;
	case CANOPEN_IOC_SET_IMAGE:
		arg->layout = (struct canopen_image_layout){
			.inputs = (uintptr_t)caller->keys, .input_count = below(3),
			.outputs = (uintptr_t)(caller->keys + 2), .output_count = below(3),
		};
		break;
	case CANOPEN_IOC_CYCLE:
		arg->cycle.wake = below(8);
		arg->cycle.timeout_ns = 1 + below(1000000);
		break;
	case CANOPEN_IOC_EMCY:
		arg->emcy.code = below(64) << 10;
		arg->emcy.flags = below(4);
		break;
	case CANOPEN_IOC_SET_WATCHDOG:
		arg->watchdog = (struct canopen_watchdog){ below(2) * 500000, below(2) * 50,
							   below(3), 0 };
		break;
	case CANOPEN_IOC_CLAIM:
		arg->claim = (struct canopen_claim){ .index = value->index, .flags = below(32),
						     .subindex = value->subindex };
		break;
	case CANOPEN_IOC_REPLY:
		arg->reply.token = caller->token;
		arg->reply.size = below(4) ? 0 : size;
		arg->reply.value = arg->reply.size ? (uintptr_t)value : 0;
		break;
	case CANOPEN_IOC_SET_CHANGE_MASK:
		arg->mask = (struct canopen_change_mask){ .index = value->index, .mask = random() };
		break;
	default:
		arg->number = below(3) ? below(4) : 0x80 + below(3);
	}
	/* A wild byte, but not one that would make the wait long. */
	if (!below(8) && _IOC_SIZE(request) && request != CANOPEN_IOC_CYCLE)
		scramble((uint8_t *)arg + below(_IOC_SIZE(request)), 1);
}

static void reopen(struct caller *caller, const char *path)
{
	if (caller->image)
		munmap(caller->image, caller->image_size);
	close(caller->file);
	*caller = (struct caller){};
	caller->file = open(path, O_NONBLOCK | (below(8) ? O_RDWR : O_RDONLY));
}

static void take_events(struct caller *caller)
{
	struct canopen_event events[16];
	ssize_t size = read(caller->file, events, below(sizeof(events) + 1));

	for (ssize_t i = 0; i < size / (ssize_t)sizeof(*events); i++)
		caller->token = events[i].token ?: caller->token;
}

static ssize_t call_write(struct caller *caller)
{
	if (!below(4))
		scramble((uint8_t *)caller->values + below(sizeof(caller->values)), 1);
	return write(caller->file, caller->values, 16 * below(BATCH) + !below(20));
}

static int call_ioctl(struct caller *caller, unsigned long request)
{
	union argument arg;
	void *image;

	make_argument(caller, request, &arg);
	if (ioctl(caller->file, request, below(50) ? &arg : NULL) < 0)
		return -1;
	if (request == CANOPEN_IOC_STORE_NEXT)
		caller->token = arg.store_request.token;
	if (request == CANOPEN_IOC_SET_IMAGE) {
		image = mmap(NULL, arg.layout.size, PROT_READ | PROT_WRITE, MAP_SHARED,
			     caller->file, 0);
		caller->image = image == MAP_FAILED ? NULL : image;
		caller->image_size = arg.layout.size;
	}
	return 0;
}

/* Prints how many kinds of ioctl succeeded at least once. A count of 0 goes on for ever. */
static void make_calls(const char *path, unsigned long count)
{
	struct caller callers[3] = { { .file = -1 }, { .file = -1 }, { .file = -1 } };
	unsigned long writes = 0, accepted = 0;

	for (unsigned long n = 0; !count || n < count; n++) {
		struct caller *caller = &ANY_OF(callers);
		uint32_t kind = below(200), request = below(COUNT_OF(requests));

		make_values(caller);
		if (caller->file < 0 || !kind)
			reopen(caller, path);
		else if (kind < 30)
			take_events(caller);
		else if (kind < 70)
			writes += call_write(caller) > 0;
		else if (kind < 80 && caller->image)
			scramble(caller->image, 1024);
		else if (!call_ioctl(caller, requests[request]))
			accepted |= 1UL << request;
	}
	printf("ioctls %d writes %lu\n", __builtin_popcountl(accepted), writes);
}

int main(int argc, char **argv)
{
	if (argc != 5 || (strcmp(argv[1], "frames") && strcmp(argv[1], "calls")))
		errx(2, "usage: torture frames|calls TARGET SEED COUNT");
	srandom(atoi(argv[3]));
	if (!strcmp(argv[1], "frames"))
		send_frames(argv[2], strtoul(argv[4], NULL, 0));
	else
		make_calls(argv[2], strtoul(argv[4], NULL, 0));
	return 0;
}
