/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The profile of encoders, CiA 406: the application supplies the sensor's count. */
#ifndef CANOPEN_ENCODER_H
#define CANOPEN_ENCODER_H

#include <canopen/device.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * DOC: Encoders
 *
 * An encoder turns a sensor's count into the position that the master asks for, with whichever of
 * the profile's objects the dictionary has. Either call canopen_encoder_run() in a loop, or give
 * every event to canopen_encoder_event() and call canopen_encoder_step() after each burst of
 * events and at a steady rate. One thread at a time may use an encoder, and the hardware's
 * function runs in it.
 *
 * The hardware counts in physical steps, upward for clockwise or forward. The encoder applies the
 * direction, the scaling and the preset.
 */

/* The events that an encoder needs. */
#define CANOPEN_ENCODER_EVENTS							\
	(CANOPEN_EVENT_BIT(CANOPEN_EVENT_WRITE) | CANOPEN_EVENT_BIT(CANOPEN_EVENT_STATE) |	\
	 CANOPEN_EVENT_BIT(CANOPEN_EVENT_RESET) | CANOPEN_EVENT_BIT(CANOPEN_EVENT_DICTIONARY))

/**
 * enum canopen_encoder_alarms - bits of 6503h; 12 to 15 are the manufacturer's
 * @CANOPEN_ENCODER_POSITION_ERROR: the count cannot be trusted, so the position stands still
 * @CANOPEN_ENCODER_DIAGNOSTIC_ERROR: the self-test has failed. It counts only while the master
 *	has switched diagnostics on in 6000h.
 */
enum canopen_encoder_alarms {
	CANOPEN_ENCODER_POSITION_ERROR		= 0x01,
	CANOPEN_ENCODER_DIAGNOSTIC_ERROR	= 0x02,
};

/* Bits of 6505h; 12 to 15 are the manufacturer's. They leave the position valid. */
enum canopen_encoder_warnings {
	CANOPEN_ENCODER_OVERSPEED	= 0x01,
	CANOPEN_ENCODER_LIGHT_RESERVE	= 0x02,
	CANOPEN_ENCODER_CPU_WATCHDOG	= 0x04,
	CANOPEN_ENCODER_OPERATING_TIME	= 0x08,
	CANOPEN_ENCODER_BATTERY		= 0x10,
	CANOPEN_ENCODER_REFERENCE_POINT	= 0x20,
};

/**
 * struct canopen_encoder_feedback - what the hardware measures; it comes zeroed
 * @position: in steps. A rotary encoder takes it modulo its physical range.
 * @speed: with %CANOPEN_ENCODER_OWN_SPEED, in steps a second
 * @alarms: &enum canopen_encoder_alarms, for as long as each lasts
 * @warnings: &enum canopen_encoder_warnings, likewise
 *
 * The library allocates this structure, and may add members at its end.
 */
struct canopen_encoder_feedback {
	int64_t position;
	double speed;
	uint16_t alarms;
	uint16_t warnings;
};

/**
 * enum canopen_encoder_flags - choices that the profile leaves to the manufacturer
 * @CANOPEN_ENCODER_OWN_SPEED: the hardware measures the speed. Otherwise it is the mean over at
 *	least 20 ms, and the shaft must pass less than half of its range between two steps.
 * @CANOPEN_ENCODER_RPM: a rotary encoder's speed is in revolutions a minute, not in position
 *	units a second
 * @CANOPEN_ENCODER_PRESET_ON_SAVE: a preset is stored when the master saves, not at once
 */
enum canopen_encoder_flags {
	CANOPEN_ENCODER_OWN_SPEED	= 0x01,
	CANOPEN_ENCODER_RPM		= 0x02,
	CANOPEN_ENCODER_PRESET_ON_SAVE	= 0x04,
};

/**
 * struct canopen_encoder_hardware - the application's side of an encoder
 * @size: sizeof(struct canopen_encoder_hardware)
 * @flags: &enum canopen_encoder_flags
 * @first_index: where the encoder's logical device begins, such as 0x6800; 0 to have it found
 * @resolution: steps in a turn, or a linear encoder's step in nm; 0 to take it from 6501h
 * @turns: how many the sensor tells apart, up to 65,536; 0 to take them from 6502h, or else 1
 * @reserved: zero
 * @sense: called first in each step
 */
struct canopen_encoder_hardware {
	uint32_t size;
	uint32_t flags;
	uint32_t first_index;
	uint32_t resolution;
	uint32_t turns;
	uint32_t reserved;
	void (*sense)(void *context, struct canopen_encoder_feedback *feedback);
};

struct canopen_encoder;

/**
 * canopen_encoder_new() - make an encoder of a node
 * @device: the handle, which must outlive the encoder. Until then it also gets
 *	%CANOPEN_ENCODER_EVENTS, and claims downloads of the operating parameters, the scaling, the
 *	preset and the cyclic timer. The change masks of position and speed are set to 0.
 * @hardware: is copied
 * @context: passed to its function
 *
 * Return: the encoder, or NULL. ENOENT says that the dictionary has no position, or that neither
 * it nor @hardware gives the resolution.
 */
CANOPEN_API struct canopen_encoder *
canopen_encoder_new(struct canopen_device *device, const struct canopen_encoder_hardware *hardware,
		    void *context);

/**
 * canopen_encoder_free() - free an encoder
 * @encoder: the encoder, or NULL. Its entries keep their last values.
 */
CANOPEN_API void canopen_encoder_free(struct canopen_encoder *encoder);

/**
 * canopen_encoder_run() - wait for the master or the end of a period, then take a step
 * @encoder: the encoder. The call takes all of the handle's events, and serves its other profiles.
 * @period_ns: the longest time between two steps, and so the greatest age of a position
 *
 * Return: 0, -EINTR after a signal, or another negative errno, as from canopen_encoder_step().
 */
CANOPEN_API int canopen_encoder_run(struct canopen_encoder *encoder, int64_t period_ns);

/**
 * canopen_encoder_event() - tell an encoder of an event
 * @encoder: the encoder
 * @event: any event of its handle, in order. This may take steps in which no time passes, so
 *	that the position is true before a boot-up frame or the answer to a preset.
 *
 * Return: 1 if the event was a request that the encoder has answered, 0 for any other, or a
 * negative errno, as from canopen_encoder_step().
 */
CANOPEN_API int canopen_encoder_event(struct canopen_encoder *encoder,
				      const struct canopen_event *event);

/**
 * canopen_encoder_step() - read the sensor, and publish the results
 * @encoder: the encoder
 * @elapsed_ns: the time since the last step
 *
 * The results are written in one batch, which feeds the watchdog. Nothing is allocated.
 *
 * Return: 0, or a negative errno if the node is lost.
 */
CANOPEN_API int canopen_encoder_step(struct canopen_encoder *encoder, int64_t elapsed_ns);

/**
 * canopen_encoder_set() - write a parameter as if the master had, such as for a preset button
 * @encoder: the encoder
 * @key: an entry that the profile reads
 * @value: reaches the dictionary, and acts at once
 *
 * Use this in place of a write through the encoder's own handle, which raises no event.
 *
 * Return: 0, -ENOENT if the dictionary has no such parameter, -ERANGE if a master would be
 * refused, or another negative errno.
 */
CANOPEN_API int canopen_encoder_set(struct canopen_encoder *encoder, int key, int64_t value);

#ifdef __cplusplus
}
#endif

#endif
