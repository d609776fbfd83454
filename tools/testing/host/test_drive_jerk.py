# SPDX-License-Identifier: GPL-2.0
"""Jerk-limited moves and stops. Ruckig, an independent planner, gives the shortest durations."""

import random
import subprocess
from itertools import pairwise

import pytest
from axis import BLEND, HALT, IMMEDIATELY, LIMITED, POSITIVE, PP, PV, braking_distance
from dictionary import BUILD
from pytest import approx
from ruckig import InputParameter, Result, Ruckig, Trajectory

MOVES = 10_000
JERK = 1_000_000


def seeded_move(seed):
    """In numbers near 1, which suit Ruckig. Three moves in four begin in motion."""
    rng = random.Random(seed)
    top, up, down, jerk, distance = (10 ** rng.uniform(-1, 1) for _ in range(5))
    goal, velocity, acceleration = rng.choice([-distance, distance]), 0, 0
    if seed % 4:
        # Ruckig's two limits go by the sign, and ours by whether the speed rises.
        down = up
        while True:
            velocity, acceleration = rng.uniform(-top, top), rng.uniform(-up, up) * (seed % 4 > 1)
            if abs(velocity + acceleration * abs(acceleration) / (2 * jerk)) <= top:
                break
    return velocity, acceleration, goal, top, up, down, jerk


def shortest_duration(velocity, acceleration, goal, top, up, down, jerk):
    move, trajectory = InputParameter(1), Trajectory(1)
    move.current_position, move.target_position = [0], [goal]
    move.current_velocity, move.current_acceleration = [velocity], [acceleration]
    move.max_velocity, move.max_jerk = [top], [jerk]
    move.max_acceleration, move.min_acceleration = ([up], [-down]) if goal > 0 else ([down], [-up])
    assert Ruckig(1).calculate(move, trajectory) == Result.Working
    return trajectory.duration


def test_moves_take_as_long_as_ruckigs_and_keep_their_limits():
    lines, expected = [], []
    for seed in range(MOVES):
        move = seeded_move(seed)
        duration = shortest_duration(*move)
        # The same move in a drive's numbers, anywhere in the 32-bit range.
        scale, start = 10 ** (3 + seed % 5), (seed * 2654435761) % 2**32 - 2**31
        velocity, acceleration, distance, *limits = (number * scale for number in move)
        numbers = [start, velocity, acceleration, start + distance, *limits, duration / 200]
        lines.append(" ".join(map(repr, numbers)))
        expected.append((duration, limits))
    output = subprocess.check_output(BUILD / "tests/drive-moves", input="\n".join(lines), text=True)
    worst = 0
    for line, answer, (shortest, limits) in zip(lines, output.splitlines(), expected, strict=True):
        duration, *highest, leap = map(float, answer.split())
        worst = max(worst, abs(duration / shortest - 1))
        assert worst <= 0.01, line
        assert all(seen <= most * 1.000001 for seen, most in zip(highest, limits, strict=True)), (
            line
        )
        assert leap < 0.003, line
    print(f"the durations differ by at most {worst:.1e} of Ruckig's")


@pytest.fixture
def smooth(axis):
    """It takes 100 ms to build up the acceleration, and 50 ms for the deceleration."""
    axis.set({0x6086: 3, (0x60A4, 1): JERK, 0x6081: 20_000})
    return axis


def record(axis, steps):
    samples = []
    for _ in range(steps):
        axis.step()
        samples.append((axis.position, axis.velocity))
    return samples


def highest_jerk(samples):
    accelerations = [(b[1] - a[1]) * 1000 for a, b in pairwise(samples)]
    return max(abs(b - a) * 1000 for a, b in pairwise(accelerations))


def test_a_move_has_seven_phases(smooth):
    smooth[0x6084] = 100_000
    smooth.enable(PP)
    smooth.set_point(10_000)
    # distance/v + v/a + a/j
    samples = record(smooth, 500 + 200 + 100 + 1)
    assert samples[99] == approx((JERK * 0.1**3 / 6, JERK * 0.1**2 / 2))
    assert samples[-3][1] > 0 and samples[-1] == (10_000, 0)
    assert highest_jerk(samples) == approx(JERK)


@pytest.mark.parametrize("after", [30, 150, 280, 560, 700])
@pytest.mark.parametrize("target", [-3000, 4000, 15_000])
def test_a_new_target_in_motion(smooth, after, target):
    smooth.enable(PP)
    smooth.set_point(10_000)
    samples = record(smooth, after)
    smooth.set_point(target, IMMEDIATELY)
    while samples[-1] != (target, 0):
        samples += record(smooth, 1)
        assert len(samples) < 3000
    assert highest_jerk(samples) <= JERK * 1.000001
    for (_, before), (_, now) in pairwise(samples):
        assert abs(now) <= 20_000 and -50.001 <= abs(now) - abs(before) <= 100.001


def test_a_blend_keeps_its_speed(smooth):
    smooth.enable(PP)
    smooth.set_point(6000)
    smooth.set_point(16_000, BLEND)
    samples = record(smooth, 1300)
    assert next(velocity for position, velocity in samples if position >= 6000) == 20_000
    assert max(samples) == (16_000, 0) and highest_jerk(samples) <= JERK * 1.000001


@pytest.mark.parametrize("first", [200, 2000, 6000])
def test_a_blend_leaves_room_to_stop(smooth, first):
    smooth.enable(PP)
    smooth.set_point(first)
    smooth.set_point(first + 300, BLEND)
    samples = record(smooth, 1000)
    assert max(samples) == samples[-1] == (first + 300, 0)
    assert min(velocity for position, velocity in samples if first <= position < first + 50) > 0
    assert highest_jerk(samples) <= JERK * 1.000001


@pytest.mark.parametrize(
    ("option", "distance"),
    # v²/2a + va/2j; v√(v/j) where the deceleration is not reached; the steepest ramp is linear
    [(1, 1000 + 250), (2, 1000), (3, 50)],
)
def test_stops(running, option, distance):
    running.set({0x6086: 3, (0x60A4, 1): JERK, 0x605D: option})
    running.command(0x0F | HALT)
    assert braking_distance(running) == approx(distance, rel=0.001)


def test_a_lower_jerk_waits_for_the_end_of_the_ramp(smooth):
    smooth.set({0x60FF: 20_000, 0x607F: 20_000})
    smooth.enable(PV)
    smooth.step(200)
    smooth[0x60A4, 1] = JERK // 100
    assert max(velocity for _, velocity in record(smooth, 200)) == approx(20_000)
    smooth[0x60FF] = 0
    smooth.step(100)
    assert smooth.velocity == approx(20_000 - JERK / 100 * 0.1**2 / 2)


def test_the_jerk_counts_in_the_way_to_a_software_limit(smooth):
    smooth.set({(0x607D, 1): -100, (0x607D, 2): 9000})
    smooth.enable(PP)
    smooth.set_point(50_000)
    samples = record(smooth, 1100)
    assert max(samples) == (9000, 0) and highest_jerk(samples) <= JERK * 1.000001

    smooth.set({0x6060: PV, 0x60FF: -20_000})
    samples = record(smooth, 1000)
    assert min(samples)[0] == approx(-100, abs=0.01) and samples[-1][1] == 0
    # Under velocity control the motor strays a little, so the stop's very end may be linear.
    fast = [sample for sample in samples if sample[1] < -100]
    assert smooth.bits(LIMITED) and highest_jerk(fast) <= JERK * 1.000001


def test_a_limit_switch_does_not_wait_for_the_jerk(running):
    running.set({0x6086: 3, (0x60A4, 1): 1000})
    running.switches = lambda position: POSITIVE
    assert braking_distance(running) == approx(250)
