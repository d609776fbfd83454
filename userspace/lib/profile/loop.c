// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The one loop of all profiles on a handle.
 *
 * A turn waits for events until the first profile's step is due, gives each event to every
 * profile, and then steps them. An event can be read only once, so a profile that fails sits out
 * the rest of the turn while the others carry on. The turn returns the first failure.
 */
#include <canopen/event.h>
#include <sys/param.h>

#include "profile.h"

#define BURST		32	/* events in one read */
#define BURSTS_MAX	32	/* before a step, so that a flood cannot starve the hardware */

struct turn {
	struct canopen_device *device;
	struct canopen_kept_failure failure;
};

/* The time from @now until the loop must step a profile, which is negative if it is late. */
static int64_t time_to_step(const struct profile *profile, int64_t now)
{
	int64_t limit_ns = profile->period_ns ?: INT64_MAX, timeout_ns = CANOPEN_FOREVER;

	if (profile->stepped_by_application)
		return INT64_MAX;
	if (!profile->stepped_ns)
		return 0;
	if (profile->type->timeout)
		timeout_ns = profile->type->timeout(profile);
	if (timeout_ns != CANOPEN_FOREVER)
		limit_ns = MIN(limit_ns, timeout_ns);
	return limit_ns - (now - profile->stepped_ns);
}

/* Passes @result on, and takes the profile out of the turn if it is a failure. */
static int note_result(struct turn *turn, struct profile *profile, int result)
{
	if (result >= 0)
		return result;
	profile->failed = true;
	return canopen_keep_failure(&turn->failure, result);
}

static void deliver(struct turn *turn, const struct canopen_event *event)
{
	for (struct profile *each = turn->device->profiles; each; each = each->next) {
		/* A request takes one answer. */
		if (!each->failed && note_result(turn, each, each->type->event(each, event)) > 0)
			return;
	}
}

static int take_events(struct turn *turn, int64_t wait_ns)
{
	struct canopen_event events[BURST];
	int count = BURST;

	for (int bursts = 0; count == BURST && bursts < BURSTS_MAX; bursts++) {
		count = canopen_read_events(turn->device, events, BURST, bursts ? 0 : wait_ns);
		for (int i = 0; i < count; i++)
			deliver(turn, &events[i]);
	}
	return MIN(count, 0);
}

static void fail_all(struct turn *turn, int result)
{
	canopen_keep_failure(&turn->failure, result);
	for (struct profile *each = turn->device->profiles; each; each = each->next) {
		/* The previous profile's hardware functions may have failed in their own way. */
		if (each->type->fail)
			each->type->fail(each, canopen_fail_again(&turn->failure));
	}
}

static void step_all(struct turn *turn)
{
	int64_t now = now_ns();

	for (struct profile *each = turn->device->profiles; each; each = each->next) {
		int64_t elapsed_ns = each->stepped_ns ? now - each->stepped_ns : 0;
		int result;

		if (each->failed || each->stepped_by_application)
			continue;
		each->stepped_ns = now;
		result = note_result(turn, each, each->type->step(each, elapsed_ns));
		each->news |= MAX(result, 0);
	}
}

static int take_news(struct profile *profile)
{
	int news = profile->news;

	profile->news = 0;
	return news;
}

int canopen_profile_run(struct profile *profile, int64_t period_ns)
{
	/* News from a turn that another profile ran must not wait for this one's period. */
	int64_t wait_ns = profile->news ? 0 : period_ns, now = now_ns();
	struct turn turn;
	int result;

	if (period_ns <= 0)
		return canopen_fail(EINVAL, "the period must be above zero");
	profile->period_ns = period_ns;
	profile->stepped_by_application = false;
	turn.device = profile->device;
	turn.failure.error = 0;
	for (struct profile *each = turn.device->profiles; each; each = each->next) {
		int64_t left_ns = time_to_step(each, now);

		each->failed = false;
		wait_ns = MIN(wait_ns, left_ns);
	}

	result = take_events(&turn, MAX(wait_ns, 0));
	if (!result)
		step_all(&turn);
	else if (result != -EINTR)
		fail_all(&turn, result);
	if (turn.failure.error)
		return canopen_fail_again(&turn.failure);
	return result ?: take_news(profile);
}

int canopen_profile_step(struct profile *profile, int64_t elapsed_ns)
{
	int result = profile->type->step(profile, elapsed_ns);

	profile->stepped_by_application = true;
	return result < 0 ? result : result | take_news(profile);
}
