// SPDX-License-Identifier: LGPL-2.1-or-later
/* The modes that get a position each cycle: interpolated, and cyclic synchronous position. */
#include <string.h>

#include "profile/drive/axis/axis.h"

#define DEFAULT_CYCLE	0.001
#define SYNCS_MISSED	4	/* after which the axis keeps its own time */

static double cycle_time(const struct cia402_axis *axis)
{
	return axis->value[OBJ_PERIOD] * exp10(axis->value[OBJ_PERIOD_EXPONENT]) ?: DEFAULT_CYCLE;
}

static bool synchronised(const struct cia402_axis *axis)
{
	return axis->since_sync < SYNCS_MISSED * cycle_time(axis);
}

/* A full buffer keeps the newest record, so that it never ends on a stale one. */
void canopen_402_stream_written(struct cia402_axis *axis, enum cia402_object object)
{
	unsigned int size = cia402_clamp(axis->value[OBJ_BUFFER_SIZE], 1, CIA402_RECORDS_MAX);
	struct cia402_stream *stream = &axis->stream;

	if (object == OBJ_BUFFER_OPEN) {
		stream->locked = !axis->value[OBJ_BUFFER_OPEN];
		if (stream->locked)
			stream->count = 0;
	} else if (object == OBJ_RECORD && !stream->locked) {
		if (stream->count < size)
			stream->count++;
		stream->records[stream->count - 1] = axis->value[OBJ_RECORD];
	}
}

static void let_go(struct cia402_stream *stream)
{
	stream->following = false;
	stream->taken = false;
}

/* What was written before the mode began may belong to any earlier place of the axis. */
static void stream_enter(struct cia402_axis *axis)
{
	struct cia402_stream *stream = &axis->stream;

	let_go(stream);
	stream->fresh = false;
	stream->count = 0;
	if (axis->written[OBJ_RECORD])
		canopen_402_stream_written(axis, OBJ_RECORD);
}

static void take(struct cia402_stream *stream, double target)
{
	stream->target = target;
	stream->taken = true;
}

static void begin_cycle(struct cia402_axis *axis)
{
	struct cia402_stream *stream = &axis->stream;
	double asked;

	if (!stream->following) {
		stream->point = axis->demand.position;
		stream->goal = stream->point;
		stream->excess = 0;
		stream->goal_excess = 0;
		stream->following = true;
	}
	asked = canopen_402_nearest_position(axis, stream->target, stream->goal);
	stream->goal = asked;
	stream->clipped = canopen_402_clip_goal(axis, &stream->goal);
	stream->goal_excess = asked - stream->goal;
	stream->time_left = cycle_time(axis);
	stream->taken = false;
}

static void interpolate(struct cia402_axis *axis, double time)
{
	struct cia402_profile profile = canopen_402_utmost_profile(axis);
	struct cia402_stream *stream = &axis->stream;
	struct cia402_motion next = axis->demand;
	double from = stream->point;

	if (time >= stream->time_left) {
		stream->point = stream->goal;
		stream->excess = stream->goal_excess;
	} else {
		stream->point += (stream->goal - from) * time / stream->time_left;
		stream->excess += (stream->goal_excess - stream->excess) * time / stream->time_left;
	}
	stream->time_left = fmax(stream->time_left - time, 0);

	canopen_402_track(&next, from, stream->point, &profile, time);
	canopen_402_advance(axis, next, &profile, time);
	axis->withheld = stream->point + stream->excess - axis->demand.position;
	axis->limited |= stream->clipped || fabs(axis->demand.velocity) >= profile.velocity;
}

/*
 * The step's time passed before its target came, so it belongs to the cycle before. That makes
 * the path the same however many steps fall between two SYNCs.
 */
static void stream_move(struct cia402_axis *axis, double time)
{
	axis->control = CANOPEN_CONTROL_POSITION;
	if (axis->stream.following)
		interpolate(axis, time);
	else
		canopen_402_brake(axis, STOP_RAMP, time);
	if (axis->stream.taken && time > 0)
		begin_cycle(axis);
}

static uint16_t following_status(const struct cia402_axis *axis)
{
	return axis->following_failed ? SW_FOLLOWING_ERROR : 0;
}

static bool ip_active(const struct cia402_axis *axis)
{
	return cia402_commanded(axis, CW_START) && !cia402_commanded(axis, CW_HALT);
}

static void take_record(struct cia402_stream *stream)
{
	take(stream, stream->records[0]);
	memmove(stream->records, stream->records + 1, --stream->count * sizeof(*stream->records));
}

static void ip_listen(struct cia402_axis *axis)
{
	if (!ip_active(axis))
		let_go(&axis->stream);
	else if (axis->sync && axis->stream.count)
		take_record(&axis->stream);
}

static void ip_move(struct cia402_axis *axis, double time)
{
	struct cia402_stream *stream = &axis->stream;
	bool cycle_ends = !stream->following || time >= stream->time_left;

	if (ip_active(axis) && !synchronised(axis) && cycle_ends && !stream->taken && stream->count)
		take_record(stream);
	stream_move(axis, time);
}

static uint16_t ip_status(struct cia402_axis *axis, double time)
{
	const struct cia402_stream *stream = &axis->stream;
	bool arrived = axis->demand.velocity == 0 &&
		       (!stream->following || axis->demand.position == stream->goal);

	return (canopen_402_position_reached(axis, arrived, time) ? SW_REACHED : 0) |
	       (ip_active(axis) ? SW_FOLLOWS_TARGET : 0) | following_status(axis);
}

const struct cia402_mode canopen_402_ip = {
	.needs = { OBJ_RECORD, OBJ_CONTROLWORD },
	.enter = stream_enter,
	.listen = ip_listen,
	.move = ip_move,
	.status = ip_status,
};

/* Then even an old target is harmless. */
static bool stands_on(const struct cia402_axis *axis, double target)
{
	double here = axis->demand.position;

	return axis->demand.velocity == 0 &&
	       fabs(canopen_402_nearest_position(axis, target, here) - here) <= 1;
}

static void csp_listen(struct cia402_axis *axis)
{
	double target = axis->value[OBJ_TARGET_POSITION] + axis->value[OBJ_POSITION_OFFSET];
	bool written = axis->written[OBJ_TARGET_POSITION] || axis->written[OBJ_POSITION_OFFSET];
	struct cia402_stream *stream = &axis->stream;

	stream->fresh |= axis->written[OBJ_TARGET_POSITION];
	stream->waiting |= written;
	if (cia402_commanded(axis, CW_HALT)) {
		let_go(stream);
	} else if (!stream->following) {
		if (stream->fresh || stands_on(axis, target))
			take(stream, target);
	} else if (stream->waiting && (axis->sync || !synchronised(axis))) {
		stream->waiting = false;
		take(stream, target);
	}
}

static void csp_move(struct cia402_axis *axis, double time)
{
	stream_move(axis, time);
	if (!axis->stream.following)
		return;
	axis->velocity_feed = axis->scale.position_sign * cia402_speed(axis, OBJ_VELOCITY_OFFSET);
	axis->torque_feed = axis->value[OBJ_TORQUE_OFFSET];
}

static uint16_t csp_status(struct cia402_axis *axis, __attribute__((unused)) double time)
{
	bool following = axis->stream.following || axis->stream.taken;

	return (following ? SW_FOLLOWS_TARGET : 0) | following_status(axis);
}

const struct cia402_mode canopen_402_csp = {
	.needs = { OBJ_TARGET_POSITION, OBJ_CONTROLWORD },
	.enter = stream_enter,
	.listen = csp_listen,
	.move = csp_move,
	.status = csp_status,
};
