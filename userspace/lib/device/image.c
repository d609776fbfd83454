// SPDX-License-Identifier: LGPL-2.1-or-later
/* The process image. Everything from publish() on runs in the application's cycle. */
#include <canopen/image.h>
#include <endian.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "barrier.h"
#include "device.h"

#define unlikely(condition) __builtin_expect(!!(condition), 0)

#define WAKE_ALL (CANOPEN_WAKE_SYNC | CANOPEN_WAKE_INPUTS | CANOPEN_WAKE_EVENT)

struct slot {
	struct number_format format;
	__u64 *bits;	/* in the snapshot, or among the pending outputs */
	bool output;
	bool refused;	/* its latest value did not fit */
};

struct side {
	unsigned int count;
	int keys[CANOPEN_IMAGE_MAX];
};

struct canopen_image {
	int fd;
	bool read_only;
	bool blocked;			/* a commit must look at the mistakes first */
	unsigned int usable_slots;	/* 0 until the image has started */
	uint32_t input_sequence;
	uint32_t output_sequence;
	uint64_t missed;
	struct slot *slots;
	struct canopen_inputs *snapshot;
	size_t snapshot_size;
	struct canopen_image_header *header;
	const struct canopen_inputs *shared_inputs[2];
	struct canopen_outputs *shared_outputs[2];

	struct canopen_device *device;
	size_t mapped_size;
	unsigned int slot_count;
	struct canopen_kept_failure mistake;
	struct canopen_kept_failure refusal;
	struct side inputs;
	struct side outputs;
	__u64 pending[CANOPEN_IMAGE_MAX];
};

struct canopen_image *canopen_image_new(struct canopen_device *device)
{
	struct canopen_image *image = calloc(1, sizeof(*image));

	if (image)
		image->snapshot = calloc(1, sizeof(*image->snapshot) + sizeof(image->pending));
	if (!image || !image->snapshot) {
		free(image);
		canopen_fail_memory();
		return NULL;
	}
	image->device = device;
	image->fd = device->fd;
	image->read_only = device->read_only;
	image->blocked = true;
	return image;
}

void canopen_image_free(struct canopen_image *image)
{
	if (!image)
		return;
	if (image->header)
		munmap(image->header, image->mapped_size);
	free(image->snapshot);
	free(image->slots);
	free(image);
}

static int add_slot(struct canopen_image *image, int key, bool output)
{
	struct side *side = output ? &image->outputs : &image->inputs;
	struct slot slot = { .output = output }, *slots;
	int result = canopen_device_format(image->device, key, &slot.format);

	if (result)
		return result;
	if (image->header)
		return canopen_fail(EBUSY, "the image has started, and takes no more entries");
	if (!slot.format.size)
		return canopen_number_fail_type(&slot.format, CANOPEN_KIND_REAL);
	for (unsigned int i = 0; i < image->slot_count; i++)
		if (image->slots[i].format.key == key && image->slots[i].output == output)
			return i;
	if (side->count == CANOPEN_IMAGE_MAX)
		return canopen_fail(E2BIG, "an image holds %d %s at most", CANOPEN_IMAGE_MAX,
				    output ? "outputs" : "inputs");
	slots = reallocarray(image->slots, image->slot_count + 1, sizeof(*slots));
	if (!slots)
		return canopen_fail_memory();
	image->slots = slots;
	slot.bits = (output ? image->pending : image->snapshot->values) + side->count;
	side->keys[side->count++] = key;
	slots[image->slot_count] = slot;
	return image->slot_count++;
}

static int add(struct canopen_image *image, int key, bool output)
{
	int result = add_slot(image, key, output);

	return image->header ? result : canopen_keep_failure(&image->mistake, result);
}

int canopen_image_add_input(struct canopen_image *image, int key)
{
	return add(image, key, false);
}

int canopen_image_add_output(struct canopen_image *image, int key)
{
	return add(image, key, true);
}

static int read_present_outputs(struct canopen_image *image)
{
	const struct side *side = &image->outputs;
	struct canopen_read request = { .size = side->count * sizeof(struct canopen_value) };
	struct canopen_value *values;
	int result = 0;

	if (!side->count)
		return 0;
	values = malloc(request.size);
	if (!values)
		return canopen_fail_memory();
	for (unsigned int i = 0; i < side->count; i++)
		canopen_record_fill(&values[i], side->keys[i], NULL, sizeof(values->data));
	request.values = (uintptr_t)values;
	if (ioctl(image->fd, CANOPEN_IOC_READ, &request) < 0)
		result = canopen_device_fail(image->device, side->keys, side->count);
	for (unsigned int i = 0; i < side->count; i++)
		image->pending[i] = le64toh(values[i].number);
	free(values);
	return result;
}

/* From the moment that the kernel has the image, its entries keep their types. */
static int check_types(struct canopen_image *image)
{
	for (unsigned int i = 0; i < image->slot_count; i++) {
		const struct number_format *then = &image->slots[i].format;
		struct number_format now;
		int result = canopen_device_format(image->device, then->key, &now);

		if (result)
			return result;
		if (now.type != then->type)
			return canopen_fail_key(ESTALE, then->key,
						"its type has changed meanwhile");
	}
	return 0;
}

static int map_image(struct canopen_image *image, const struct canopen_image_layout *layout)
{
	int protection = PROT_READ | (image->read_only ? 0 : PROT_WRITE);
	char *base = mmap(NULL, layout->size, protection, MAP_SHARED | MAP_POPULATE, image->fd, 0);

	if (base == MAP_FAILED)
		return canopen_fail(errno, "cannot map the image: %m");
	image->header = (void *)base;
	image->mapped_size = layout->size;
	for (int i = 0; i < 2; i++) {
		image->shared_inputs[i] = (void *)(base + layout->input_offset[i]);
		image->shared_outputs[i] = (void *)(base + layout->output_offset[i]);
	}
	image->snapshot_size = sizeof(*image->snapshot) + image->inputs.count * sizeof(__u64);
	image->output_sequence = image->header->output_sequence;
	/* No sequence of the past, so that the first snapshot is taken. */
	image->input_sequence = sequence_begin_read(&image->header->input_sequence) - 1;
	return 0;
}

int canopen_image_start(struct canopen_image *image)
{
	struct canopen_image_layout layout = {
		.inputs = (uintptr_t)image->inputs.keys,
		.outputs = (uintptr_t)image->outputs.keys,
		.input_count = image->inputs.count,
		.output_count = image->outputs.count,
	};
	int result;

	if (image->header)
		return canopen_fail(EBUSY, "the image has started already");
	if (image->mistake.error)
		return canopen_fail_again(&image->mistake);
	result = canopen_device_call(image->device, CANOPEN_IOC_SET_IMAGE, &layout, NO_KEY) ?:
		 check_types(image) ?: read_present_outputs(image) ?: map_image(image, &layout);
	if (result)
		return result;
	image->usable_slots = image->slot_count;
	image->blocked = false;
	result = canopen_image_snapshot(image);
	image->missed = 0;
	return result < 0 ? result : 0;
}

static int fail_not_started(void)
{
	return canopen_fail(EINVAL, "the image has not started");
}

/* Returns what stands in the way of a commit, or 0 if that has been put right. */
static __attribute__((cold, noinline)) int unblock(struct canopen_image *image)
{
	int result;

	if (!image->header)
		return fail_not_started();
	if (image->mistake.error) {
		result = canopen_fail_again(&image->mistake);
		image->mistake.error = 0;
		return result;
	}
	for (unsigned int i = 0; i < image->slot_count; i++) {
		const struct slot *slot = &image->slots[i];

		if (slot->refused && image->refusal.error)
			return canopen_fail_again(&image->refusal);
		if (slot->refused)
			return canopen_fail_key(ERANGE, slot->format.key,
						"its latest value was refused");
	}
	image->blocked = false;
	return 0;
}

static __attribute__((cold, noinline)) int note_mistake(struct canopen_image *image, int result)
{
	image->blocked = true;
	return canopen_keep_failure(&image->mistake, result);
}

static __attribute__((cold, noinline)) int bad_slot(struct canopen_image *image, int slot,
						    const char *what)
{
	return note_mistake(image, canopen_fail(EINVAL, "slot %d is no %s of a started image", slot,
						what));
}

static inline int publish(struct canopen_image *image)
{
	uint32_t sequence = image->output_sequence + 1;
	struct canopen_outputs *shared = image->shared_outputs[sequence & 1];
	unsigned int count = image->outputs.count;

	if (unlikely(image->blocked)) {
		int result = unblock(image);

		if (result)
			return result;
	}
	if (unlikely(image->read_only))
		return 0;
	shared->seal = canopen_seal(sequence, image->pending, count);
	for (unsigned int i = 0; i < count; i++)
		shared->values[i] = image->pending[i];
	sequence_publish(&image->header->output_sequence, sequence);
	image->output_sequence = sequence;
	return 0;
}

static __attribute__((cold, noinline)) int fail_gone(uint8_t gone)
{
	if (gone == CANOPEN_GONE_DICTIONARY)
		return canopen_fail(ESTALE, "the dictionary has been replaced: open it again");
	return canopen_fail(ENODEV, "the link has been deleted");
}

static inline int take_snapshot(struct canopen_image *image)
{
	const uint32_t *shared_sequence = &image->header->input_sequence;
	uint32_t sequence = sequence_begin_read(shared_sequence);
	struct canopen_inputs *snapshot = image->snapshot;
	uint64_t cycles = snapshot->cycle;
	int news = 0;

	while (sequence != image->input_sequence) {
		memcpy(snapshot, image->shared_inputs[sequence & 1], image->snapshot_size);
		news = CANOPEN_WAKE_INPUTS;
		if (unlikely(sequence_moved(shared_sequence, sequence)))
			sequence = sequence_begin_read(shared_sequence);
		else
			image->input_sequence = sequence;
	}
	if (unlikely(snapshot->gone))
		return fail_gone(snapshot->gone);
	cycles = snapshot->cycle - cycles;
	image->missed = cycles ? cycles - 1 : 0;
	return cycles ? news | CANOPEN_WAKE_SYNC : news;
}

int canopen_image_commit(struct canopen_image *image)
{
	return publish(image);
}

int canopen_image_snapshot(struct canopen_image *image)
{
	return unlikely(!image->header) ? fail_not_started() : take_snapshot(image);
}

int canopen_image_cycle(struct canopen_image *image, unsigned int wake, int64_t timeout_ns)
{
	const struct canopen_cycle cycle = {
		.cycle = image->snapshot->cycle,
		.input_sequence = image->input_sequence,
		/* The kernel takes 0 for no limit, and only it knows whether events wait. */
		.wake = timeout_ns || wake & CANOPEN_WAKE_EVENT ? wake : 0,
		.timeout_ns = timeout_ns < 0 ? 0 : timeout_ns ?: 1,
	};
	int woken, news;

	if (unlikely(wake & ~WAKE_ALL))
		return canopen_fail(EINVAL, "unknown flags %#x", wake);
	woken = publish(image);
	if (unlikely(woken))
		return woken;
	woken = ioctl(image->fd, CANOPEN_IOC_CYCLE, &cycle);
	if (unlikely(woken < 0 && errno == ESTALE))
		return fail_gone(CANOPEN_GONE_DICTIONARY);
	if (unlikely(woken < 0))
		return canopen_device_fail(image->device, image->outputs.keys,
					   errno == ERANGE ? image->outputs.count : 0);
	/* Go by the snapshot: a SYNC that came just after the wait must not go unreported. */
	news = take_snapshot(image);
	return unlikely(news < 0) ? news : (news | (woken & CANOPEN_WAKE_EVENT)) & (int)wake;
}

const struct canopen_inputs *canopen_image_status(const struct canopen_image *image)
{
	return image->snapshot;
}

uint64_t canopen_image_missed(const struct canopen_image *image)
{
	return image->missed;
}

static inline uint64_t get_integer(struct canopen_image *image, int number)
{
	const struct slot *slot;

	if (unlikely((unsigned int)number >= image->usable_slots)) {
		bad_slot(image, number, "slot");
		return 0;
	}
	slot = &image->slots[number];
	if (unlikely(slot->format.kind == CANOPEN_KIND_REAL)) {
		note_mistake(image, canopen_number_fail_type(&slot->format, CANOPEN_KIND_SIGNED));
		return 0;
	}
	return number_extend(&slot->format, *slot->bits);
}

int64_t canopen_image_get_int(struct canopen_image *image, int slot)
{
	return get_integer(image, slot);
}

uint64_t canopen_image_get_uint(struct canopen_image *image, int slot)
{
	return get_integer(image, slot);
}

double canopen_image_get_real(struct canopen_image *image, int slot)
{
	if (unlikely((unsigned int)slot >= image->usable_slots)) {
		bad_slot(image, slot, "slot");
		return 0;
	}
	return number_to_real(&image->slots[slot].format, *image->slots[slot].bits);
}

/* Keeps the message of the first refusal until any refused output is set anew. */
static __attribute__((cold, noinline)) int note_refusal(struct canopen_image *image,
							struct slot *slot, int result)
{
	if (slot->refused)
		image->refusal.error = 0;
	slot->refused = result;
	image->blocked = true;
	return canopen_keep_failure(&image->refusal, result);
}

static inline __attribute__((always_inline)) int
set_output(struct canopen_image *image, int number, struct number value)
{
	struct slot *slot;
	uint64_t bits = 0;
	int result;

	if (unlikely((unsigned int)number >= image->usable_slots || !image->slots[number].output))
		return bad_slot(image, number, "output");
	slot = &image->slots[number];
	result = number_encode(&slot->format, value, &bits);
	if (!result)
		*slot->bits = bits;
	return unlikely(result || slot->refused) ? note_refusal(image, slot, result) : 0;
}

int canopen_image_set_int(struct canopen_image *image, int slot, int64_t value)
{
	return set_output(image, slot, NUMBER_INT(value));
}

int canopen_image_set_uint(struct canopen_image *image, int slot, uint64_t value)
{
	return set_output(image, slot, NUMBER_UINT(value));
}

int canopen_image_set_real(struct canopen_image *image, int slot, double value)
{
	return set_output(image, slot, NUMBER_REAL(value));
}
