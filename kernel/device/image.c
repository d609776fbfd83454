// SPDX-License-Identifier: GPL-2.0
/*
 * Process images. The application may overwrite any byte of one at any time, so the kernel keeps
 * its own copy of all that it relies on. <linux/canopen.h> states the memory ordering.
 */
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/vmalloc.h>

#include "file.h"

#define CANOPEN_IMAGE_ALIGN	128
#define CANOPEN_COLLECT_TRIES	4

struct canopen_image {
	struct list_head link;		/* in the node's images */
	struct canopen_file *file;
	u32 input_count;
	u32 output_count;
	u32 input_sequence;
	u32 output_sequence;		/* of the latest commit, taken or refused */
	int refusal;			/* not yet reported */
	bool outdated;			/* its dictionary is gone, and it has left the list */
	u32 late;
	u64 cycle;			/* of the latest snapshot */
	u64 fresh_until;		/* SYNCs beyond this cycle add to @late */
	struct co_entry **entries;	/* the inputs, then the outputs */
	u64 *commit;			/* a copy that holds still */

	struct canopen_image_header *header;	/* and all of the mapped memory */
	struct canopen_inputs *inputs[2];
	struct canopen_outputs *outputs[2];
};

static void canopen_image_count_late(struct canopen_image *image, u64 cycle)
{
	if (image->output_count && cycle > image->fresh_until) {
		image->late += cycle - image->fresh_until;
		image->fresh_until = cycle;
	}
}

static void canopen_image_publish(struct canopen_image *image, const struct co_status *status)
{
	const struct canopen_node *node = image->file->node;
	u32 i, sequence = image->input_sequence + 1;
	struct canopen_inputs *inputs = image->inputs[sequence & 1];

	image->cycle = status->cycle;
	canopen_image_count_late(image, status->cycle);

	/* A reader still in this buffer must see the last sequence before any of these stores. */
	smp_wmb();
	inputs->cycle = status->cycle;
	inputs->time_ns = node->now;
	inputs->resets = status->resets;
	inputs->state = status->state;
	inputs->sync_counter = status->sync_counter;
	inputs->watchdog = status->watchdog;
	inputs->gone = image->outdated ? CANOPEN_GONE_DICTIONARY :
		       node->dead ? CANOPEN_GONE_LINK : 0;
	inputs->late = image->late;
	for (i = 0; i < image->input_count; i++)
		inputs->values[i] = image->entries[i]->value.bits;

	/* Pairs with the application's acquire. */
	smp_store_release(&image->header->input_sequence, sequence);
	/* Pairs with canopen_cycle_reasons(). */
	smp_store_release(&image->input_sequence, sequence);
}

void canopen_images_publish(struct canopen_node *node)
{
	u32 reasons = CANOPEN_WAKE_INPUTS, cycle;
	struct canopen_image *image;
	struct canopen_file *file;
	struct co_status status;

	co_node_status(node->engine, &status);
	cycle = lower_32_bits(status.cycle);
	list_for_each_entry(image, &node->images, link)
		canopen_image_publish(image, &status);
	if (cycle != node->cycle)
		reasons |= CANOPEN_WAKE_SYNC;
	/* Pairs with canopen_cycle_reasons(): who sees the cycle finds its snapshot. */
	smp_store_release(&node->cycle, cycle);

	list_for_each_entry(file, &node->files, link)
		if (file->wake_on & reasons)
			canopen_wake_later(file, CANOPEN_WAITER_CYCLE);
}

static int canopen_commit_check(struct canopen_image *image, u64 seal)
{
	struct co_entry **entries = image->entries + image->input_count;
	struct canopen_file *file = image->file;
	u32 i;

	if (seal != canopen_seal(image->output_sequence, image->commit, image->output_count))
		return canopen_fail_locked(file, -EBADMSG, "the commit's seal is wrong");

	for (i = 0; i < image->output_count; i++) {
		u64 bits = image->commit[i];
		u32 abort = bits & ~co_low_bits(8 * entries[i]->size) ? CANOPEN_ABORT_VALUE :
			    co_check_limits(file->node->engine, entries[i], bits);

		if (abort)
			return canopen_fail_abort_locked(file, i, entries[i]->key, abort);
	}
	return 0;
}

static void canopen_commit(struct canopen_image *image, u64 seal)
{
	struct co_writer writer = { CANOPEN_SOURCE_APPLICATION, image->file->app };
	struct co_entry **entries = image->entries + image->input_count;
	struct co_node *engine = image->file->node->engine;
	int err = canopen_commit_check(image, seal);
	u32 i;

	if (err) {
		image->refusal = err;
		co_counter_add(engine, CANOPEN_A_COUNTER_BAD_COMMITS, 1);
		return;
	}
	for (i = 0; i < image->output_count; i++)
		if (entries[i]->value.bits != image->commit[i])
			co_set(engine, entries[i], co_value_of(image->commit[i], entries[i]->size),
			       writer);
	image->fresh_until = image->cycle + 1;
	co_watchdog_feed(engine, writer.app);
}

/* If the application keeps overtaking us, the last commit stays in force. We never wait. */
static void canopen_image_collect(struct canopen_image *image)
{
	u32 *shared = &image->header->output_sequence;
	unsigned int tries;

	for (tries = 0; tries < CANOPEN_COLLECT_TRIES; tries++) {
		/* Pairs with the application's release. */
		u32 i, sequence = smp_load_acquire(shared);
		const struct canopen_outputs *outputs = image->outputs[sequence & 1];
		u64 seal;

		if (sequence == image->output_sequence)
			return;
		seal = READ_ONCE(outputs->seal);
		for (i = 0; i < image->output_count; i++)
			image->commit[i] = READ_ONCE(outputs->values[i]);

		/* Pairs with the application's write barrier before it fills this buffer again. */
		smp_rmb();
		if (READ_ONCE(*shared) == sequence) {
			image->output_sequence = sequence;
			canopen_commit(image, seal);
			return;
		}
	}
}

void canopen_images_collect(struct canopen_node *node)
{
	struct canopen_image *image;

	list_for_each_entry(image, &node->images, link)
		if (image->file->writable)
			canopen_image_collect(image);
}

void canopen_image_free(struct canopen_image *image)
{
	if (!image)
		return;
	vfree(image->header);
	kfree(image->entries);
	kfree(image->commit);
	kfree(image);
}

/* Fills in the results in @layout. */
static struct canopen_image *canopen_image_new(struct canopen_image_layout *layout)
{
	struct canopen_image *image = kzalloc(sizeof(*image), GFP_KERNEL_ACCOUNT);
	u32 i, offset = ALIGN(sizeof(*image->header), CANOPEN_IMAGE_ALIGN);

	if (!image)
		return NULL;
	image->input_count = layout->input_count;
	image->output_count = layout->output_count;
	for (i = 0; i < 2; i++) {
		layout->input_offset[i] = offset;
		offset += ALIGN(struct_size(image->inputs[i], values, image->input_count),
				CANOPEN_IMAGE_ALIGN);
		layout->output_offset[i] = offset;
		offset += ALIGN(struct_size(image->outputs[i], values, image->output_count),
				CANOPEN_IMAGE_ALIGN);
	}
	layout->size = PAGE_ALIGN(offset);

	image->header = vmalloc_user(layout->size);
	image->entries = kcalloc(image->input_count + image->output_count, sizeof(*image->entries),
				 GFP_KERNEL_ACCOUNT);
	image->commit = kcalloc(image->output_count, sizeof(*image->commit), GFP_KERNEL_ACCOUNT);
	if (!image->header || !image->entries || !image->commit) {
		canopen_image_free(image);
		return NULL;
	}
	for (i = 0; i < 2; i++) {
		image->inputs[i] = (void *)image->header + layout->input_offset[i];
		image->outputs[i] = (void *)image->header + layout->output_offset[i];
	}
	return image;
}

/* Sets or clears the marks of the image's first @count entries. */
static void canopen_image_mark(struct canopen_image *image, u32 count, bool set)
{
	u32 i;

	for (i = 0; i < count; i++) {
		u8 mark = i < image->input_count ? CO_MARK_INPUT : CO_MARK_OUTPUT;

		image->entries[i]->marks &= ~mark;
		image->entries[i]->marks |= set ? mark : 0;
	}
}

static int canopen_image_resolve(struct canopen_image *image, u32 position, u32 key)
{
	struct canopen_file *file = image->file;
	bool output = position >= image->input_count;
	u32 record = output ? position - image->input_count : position;
	struct co_entry *entry;
	u32 abort = co_dict_lookup(co_node_dict(file->node->engine), key, &entry);

	if (abort)
		return canopen_fail_abort_locked(file, record, key, abort);
	if (!co_type_size(entry->type))
		return canopen_fail_entry_locked(file, -EINVAL, record, key,
						 "an image holds numbers only");
	if (output && entry->hook)
		return canopen_fail_entry_locked(file, -EPERM, record, key,
						 "a communication parameter cannot be an output");
	if (output && entry->marks & CO_MARK_OUTPUT)
		return canopen_fail_entry_locked(file, -EBUSY, record, key,
						 "it is an output already");
	entry->marks |= output ? CO_MARK_OUTPUT : CO_MARK_INPUT;
	image->entries[position] = entry;
	return 0;
}

/* Inputs may be shared, so those of the other images are marked again. */
static void canopen_image_unmark(struct canopen_image *image, u32 count)
{
	struct canopen_image *other;

	canopen_image_mark(image, count, false);
	list_for_each_entry(other, &image->file->node->images, link)
		canopen_image_mark(other, other->input_count, true);
}

static int canopen_image_attach(struct canopen_image *image, const u32 *keys)
{
	struct canopen_file *file = image->file;
	struct co_status status;
	u32 i;

	if (file->node->dead)
		return -ENODEV;
	if (file->image)
		return canopen_fail_locked(file, -EEXIST, "the file has an image already");
	for (i = 0; i < image->input_count + image->output_count; i++) {
		int err = canopen_image_resolve(image, i, keys[i]);

		if (err) {
			canopen_image_unmark(image, i);
			return err;
		}
	}
	co_node_status(file->node->engine, &status);
	image->fresh_until = status.cycle;
	list_add_tail(&image->link, &file->node->images);
	canopen_image_publish(image, &status);
	/* Pairs with those that use the image without the lock. */
	smp_store_release(&file->image, image);
	return 0;
}

void canopen_image_detach(struct canopen_file *file)
{
	struct canopen_image *image = file->image;

	if (!image || image->outdated)
		return;
	list_del(&image->link);
	canopen_image_unmark(image, image->input_count + image->output_count);
}

/* Who may only watch the node must not be able to keep a new dictionary out. */
bool canopen_images_in_use(const struct canopen_node *node)
{
	const struct canopen_image *image;

	list_for_each_entry(image, &node->images, link)
		if (image->file->writable)
			return true;
	return false;
}

/* The dictionary is about to be replaced. Each image gets a last snapshot, which says so. */
void canopen_images_outdate(struct canopen_node *node)
{
	struct canopen_image *image, *next;
	struct co_status status;

	co_node_status(node->engine, &status);
	list_for_each_entry_safe(image, next, &node->images, link) {
		list_del(&image->link);
		WRITE_ONCE(image->outdated, true);
		canopen_image_publish(image, &status);
		canopen_wake_later(image->file, CANOPEN_WAITER_CYCLE);
	}
}

int canopen_set_image(struct canopen_file *file, struct canopen_image_layout *layout)
{
	u32 inputs = layout->input_count, outputs = layout->output_count;
	struct canopen_image *image;
	u32 *keys;
	int err;

	if (outputs && !file->writable)
		return canopen_fail(file, -EBADF, "a file that is open read-only has no outputs");
	if (inputs > CANOPEN_IMAGE_MAX || outputs > CANOPEN_IMAGE_MAX)
		return canopen_fail(file, -E2BIG, "an image holds 1024 inputs and 1024 outputs");

	image = canopen_image_new(layout);
	keys = kcalloc(inputs + outputs, sizeof(*keys), GFP_KERNEL);
	if (!image || !keys) {
		err = canopen_fail(file, -ENOMEM, "out of memory");
	} else if (copy_from_user(keys, u64_to_user_ptr(layout->inputs), inputs * sizeof(*keys)) ||
		   copy_from_user(keys + inputs, u64_to_user_ptr(layout->outputs),
				  outputs * sizeof(*keys))) {
		err = canopen_fail(file, -EFAULT, "bad address");
	} else {
		image->file = file;
		canopen_lock(file->node);
		err = canopen_image_attach(image, keys);
		canopen_unlock(file->node);
	}
	kfree(keys);
	if (err)
		canopen_image_free(image);
	return err;
}

static struct canopen_image *canopen_file_image(struct canopen_file *file)
{
	/* Pairs with canopen_image_attach(). */
	return smp_load_acquire(&file->image);
}

int canopen_mmap(struct file *filp, struct vm_area_struct *vma)
{
	struct canopen_file *file = filp->private_data;
	struct canopen_image *image = canopen_file_image(file);

	if (READ_ONCE(file->node->dead))
		return -ENODEV;
	if (!image)
		return canopen_fail(file, -ENXIO, "the file has no image");
	if (!(vma->vm_flags & VM_MAYSHARE) || vma->vm_pgoff ||
	    remap_vmalloc_range(vma, image->header, 0))
		return canopen_fail(file, -EINVAL, "map the image's size, shared, at offset 0");
	return 0;
}

/* The CANOPEN_WAKE_* bits that hold, -ENODEV or -ESTALE. */
static int canopen_cycle_reasons(struct canopen_file *file, const struct canopen_cycle *cycle)
{
	struct canopen_image *image = canopen_file_image(file);
	struct canopen_node *node = file->node;
	int reasons = 0;

	if (READ_ONCE(node->dead))
		return -ENODEV;
	if (image && READ_ONCE(image->outdated))
		return -ESTALE;
	/* Pairs with canopen_images_publish(). */
	if (smp_load_acquire(&node->cycle) != lower_32_bits(cycle->cycle))
		reasons |= CANOPEN_WAKE_SYNC;
	/* Pairs with canopen_image_publish(). */
	if (image && smp_load_acquire(&image->input_sequence) != cycle->input_sequence)
		reasons |= CANOPEN_WAKE_INPUTS;
	if (READ_ONCE(file->queue.pending))
		reasons |= CANOPEN_WAKE_EVENT;
	return reasons & cycle->wake;
}

int canopen_cycle(struct canopen_file *file, const struct canopen_cycle *cycle)
{
	wait_queue_head_t *queue = canopen_wait_queue(file, CANOPEN_WAITER_CYCLE);
	ktime_t timeout = min_t(u64, cycle->timeout_ns, KTIME_MAX);
	int err = 0;

	if (cycle->wake & ~(CANOPEN_WAKE_SYNC | CANOPEN_WAKE_INPUTS | CANOPEN_WAKE_EVENT))
		return canopen_fail(file, -EINVAL, "unknown flags");
	if (cycle->wake & CANOPEN_WAKE_INPUTS && !canopen_file_image(file))
		return canopen_fail(file, -ENXIO, "the file has no image");

	/* Taking the lock collects the commit, and dropping it sends the TPDOs. */
	canopen_lock(file->node);
	file->wake_on |= cycle->wake;
	if (file->image)
		swap(err, file->image->refusal);
	canopen_unlock(file->node);
	if (err)
		return err;
	if (!cycle->wake)
		return canopen_cycle_reasons(file, cycle);

	if (timeout)
		err = wait_event_interruptible_hrtimeout(*queue, canopen_cycle_reasons(file, cycle),
							 timeout);
	else
		err = wait_event_interruptible(*queue, canopen_cycle_reasons(file, cycle));
	/* As with poll(), being stopped or traced is no error. */
	return err == -ERESTARTSYS ? -ERESTARTNOHAND : canopen_cycle_reasons(file, cycle);
}
