/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The profile of I/O modules, CiA 401: the application supplies the terminals. */
#ifndef CANOPEN_IO_H
#define CANOPEN_IO_H

#include <canopen/device.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * DOC: I/O modules
 *
 * An I/O module serves the digital and analogue channels of the node's dictionary, with whichever
 * of the profile's objects that has. Either call canopen_io_run() in a loop, or give every event
 * to canopen_io_event() and call canopen_io_step() after each burst of events and whenever an
 * input may have changed. One thread at a time may use a module, and the hardware's functions run
 * in it.
 *
 * The module may be any logical device of the node, as canopen/profile.h explains. The indices on
 * this page are those of the first.
 *
 * Channels count from 0 here, and from 1 in the profile. An analogue level is in counts of the
 * 16-bit object, 6401h or 6411h, and its fraction shows in the wider ones. In a dictionary
 * without that object it is in counts of the 32-bit one, or else of the 8-bit one.
 */

/* The events that an I/O module needs. */
#define CANOPEN_IO_EVENTS							\
	(CANOPEN_EVENT_BIT(CANOPEN_EVENT_WRITE) | CANOPEN_EVENT_BIT(CANOPEN_EVENT_STATE) |	\
	 CANOPEN_EVENT_BIT(CANOPEN_EVENT_RESET) | CANOPEN_EVENT_BIT(CANOPEN_EVENT_ERROR) |	\
	 CANOPEN_EVENT_BIT(CANOPEN_EVENT_BUS) | CANOPEN_EVENT_BIT(CANOPEN_EVENT_DICTIONARY))

/* The kinds of channels. */
enum canopen_io_kind {
	CANOPEN_IO_DIGITAL_INPUT,
	CANOPEN_IO_DIGITAL_OUTPUT,
	CANOPEN_IO_ANALOGUE_INPUT,
	CANOPEN_IO_ANALOGUE_OUTPUT,
};

/**
 * enum canopen_io_input_flags - further news from the hardware
 * @CANOPEN_IO_FAIL_SAFE: the outputs take their error values, with no EMCY and no change of state
 */
enum canopen_io_input_flags {
	CANOPEN_IO_FAIL_SAFE	= 0x01,
};

/**
 * struct canopen_io_inputs - what the hardware measures
 * @digital: the level of each digital input, as the last call left it
 * @analogue: likewise of each analogue input. It saturates, and a NaN keeps the last level.
 * @digital_count: how many @digital has
 * @analogue_count: how many @analogue has
 * @flags: &enum canopen_io_input_flags; comes zeroed, as do the members below
 * @filter_us: how long a digital input with its filter on must hold a new level, up to 4 s
 * @input_fault: an EMCY code from 0100h for as long as an input is faulty, or 0
 * @output_fault: likewise for an output
 *
 * The library allocates this structure, and may add members at its end.
 */
struct canopen_io_inputs {
	bool *digital;
	double *analogue;
	uint32_t digital_count;
	uint32_t analogue_count;
	uint32_t flags;
	uint32_t filter_us;
	uint16_t input_fault;
	uint16_t output_fault;
};

/**
 * struct canopen_io_outputs - what the hardware is to put out until the next step
 * @digital: the level of each digital output, after polarity, mask and error value
 * @analogue: the level of each analogue output
 * @digital_count: how many @digital has
 * @analogue_count: how many @analogue has
 *
 * The library allocates this structure, and may add members at its end.
 */
struct canopen_io_outputs {
	const bool *digital;
	const double *analogue;
	uint32_t digital_count;
	uint32_t analogue_count;
};

/**
 * enum canopen_io_flags - choices that the profile leaves to the manufacturer
 * @CANOPEN_IO_LEFT_ALIGNED: analogue limits, deltas and error values are left-aligned, so that a
 *	32-bit one has a 16-bit level in its high word. Otherwise they count as the level does.
 * @CANOPEN_IO_OWN_TRIGGERS: an input event sends no TPDO; the application does that when
 *	canopen_io_step() reports one
 */
enum canopen_io_flags {
	CANOPEN_IO_LEFT_ALIGNED	= 0x01,
	CANOPEN_IO_OWN_TRIGGERS	= 0x02,
};

/**
 * struct canopen_io_hardware - the application's side of an I/O module
 * @size: sizeof(struct canopen_io_hardware)
 * @flags: &enum canopen_io_flags
 * @sense: called first in each step; may be NULL
 * @demand: called next, and when the outputs fail safe for good; may be NULL
 * @first_index: where the module's logical device begins, such as 0x7000; 0 to have it found
 * @reserved: zero
 */
struct canopen_io_hardware {
	uint32_t size;
	uint32_t flags;
	void (*sense)(void *context, struct canopen_io_inputs *inputs);
	void (*demand)(void *context, const struct canopen_io_outputs *outputs);
	uint32_t first_index;
	uint32_t reserved;
};

struct canopen_io;

/**
 * canopen_io_new() - make an I/O module of a node
 * @device: the handle, which must outlive the module. Until then it also gets
 *	%CANOPEN_IO_EVENTS, and claims uploads of 6422h. The change masks of the inputs become
 *	the module's.
 * @hardware: is copied
 * @context: passed to its functions
 *
 * Return: the module, or NULL. ENOENT says that the dictionary has no channels.
 */
CANOPEN_API struct canopen_io *canopen_io_new(struct canopen_device *device,
					      const struct canopen_io_hardware *hardware,
					      void *context);

/**
 * canopen_io_free() - give the outputs their error values, and free a module
 * @io: the module, or NULL. One that never took a step leaves the hardware alone.
 */
CANOPEN_API void canopen_io_free(struct canopen_io *io);

/**
 * canopen_io_run() - wait for the master, a filter or the end of a period, then take a step
 * @io: the module. The call takes all of the handle's events, and serves its other profiles too.
 * @period_ns: the longest time between two steps
 *
 * Return: -EINTR after a signal, or as canopen_io_step().
 */
CANOPEN_API int canopen_io_run(struct canopen_io *io, int64_t period_ns);

/**
 * canopen_io_event() - tell a module of an event
 * @io: the module
 * @event: any event of its handle, in order. After a reset this takes a step in which no time
 *	passes, so that the inputs can be true before the boot-up frame.
 *
 * Return: 1 if the event was a request that the module has answered, 0 for any other, or a
 * negative errno, as from canopen_io_step().
 */
CANOPEN_API int canopen_io_event(struct canopen_io *io, const struct canopen_event *event);

/**
 * canopen_io_step() - read the inputs, set the outputs, and publish the results
 * @io: the module
 * @elapsed_ns: the time since the last step
 *
 * The results are written in one batch for each %CANOPEN_BATCH_MAX entries that changed, which
 * feeds the watchdog. Nothing is allocated.
 *
 * Return: 1 if there was an input event, else 0, or a negative errno if the node is lost. The
 * outputs then have their error values.
 */
CANOPEN_API int canopen_io_step(struct canopen_io *io, int64_t elapsed_ns);

/**
 * canopen_io_timeout() - say when a filter needs the next step
 * @io: the module
 *
 * Return: the time from the last step in ns, or %CANOPEN_FOREVER if no input is settling.
 */
CANOPEN_API int64_t canopen_io_timeout(const struct canopen_io *io);

/**
 * canopen_io_set() - give the profile a value as if the master had written it
 * @io: the module
 * @key: an output or a parameter of the profile
 * @value: the next step writes it to the dictionary, in every width
 *
 * Use this in place of a write through the module's own handle, which raises no event.
 *
 * Return: 0, -ENOENT if the dictionary has no such entry of the profile, or -ERANGE.
 */
CANOPEN_API int canopen_io_set(struct canopen_io *io, int key, int64_t value);

/**
 * canopen_io_channels() - count the channels of one kind
 * @io: the module
 * @kind: &enum canopen_io_kind
 *
 * Return: as many as the widest-reaching object shows; 0 for an unknown kind.
 */
CANOPEN_API unsigned int canopen_io_channels(const struct canopen_io *io, unsigned int kind);

#ifdef __cplusplus
}
#endif

#endif
