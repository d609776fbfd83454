# SPDX-License-Identifier: GPL-2.0
"""The drive's homing methods."""

import pytest
from axis import (
    ABSOLUTE,
    HALT,
    HM,
    HOME,
    HOME_READS_OFFSET,
    NEGATIVE,
    POSITION_LOST,
    POSITIVE,
    PP,
)
from pytest import approx


def machine(home_side):
    def switches(position):
        limits = (position <= -20_000) * NEGATIVE | (position >= 20_000) * POSITIVE
        return limits | (position * home_side >= 5000) * HOME

    return switches


def start_homing(axis, method):
    axis.set({0x6098: method, (0x6099, 1): 20_000, (0x6099, 2): 2000, 0x609A: 200_000})
    axis.enable(HM)
    assert axis.bits(0x2400) == 0x0400
    axis.command(0x1F)


@pytest.mark.parametrize("start", [-10_000, 100, 10_000])
@pytest.mark.parametrize(
    ("method", "home_side", "home", "direction"),
    [
        (1, 1, -16_384, 1),
        (2, 1, 16_384, -1),
        (3, 1, 4096, -1),
        (4, 1, 8192, 1),
        (5, -1, -4096, 1),
        (6, -1, -8192, -1),
        (17, 1, -20_000, 1),
        (18, 1, 20_000, -1),
        (19, 1, 5000, -1),
        (20, 1, 5000, 1),
        (21, -1, -5000, 1),
        (22, -1, -5000, -1),
    ],
)
def test_homing_on_a_switch(axis, start, method, home_side, home, direction):
    axis.position, axis.switches = start, machine(home_side)
    axis[0x607C] = 300
    start_homing(axis, method)
    axis.until(lambda: axis.bits(0x3400), 0.004)
    assert axis.bits(0x3400) == 0x1000
    assert axis.velocity == approx(direction * 1200)
    axis.settle(0.004)
    assert (axis.bits(0x3400), axis[0x6064]) == (0x1400, -300)
    # A switch is seen up to a step late.
    assert axis.position == approx(home, abs=8 if method > 16 else 0)


@pytest.mark.parametrize(("method", "home"), [(33, 4096), (34, 8192), (35, 5000), (37, 5000)])
def test_homing_without_a_switch(axis, method, home):
    axis.position = 5000
    axis[0x607E] = 0x80
    start_homing(axis, method)
    axis.settle()
    assert (axis.bits(0x3400), axis[0x6064], axis.position) == (0x1400, 0, home)
    axis[0x6060] = PP
    axis.command(0x0F)
    axis.set_point(100)
    axis.settle()
    assert axis.position == home - 100
    axis[0x6060] = HM
    axis.command(0x06)
    assert axis.bits(0x3400) == 0x1400


def test_homing_starts_on_the_limit_switch(axis):
    axis.position, axis.switches = -20_500, machine(1)
    start_homing(axis, 17)
    axis.settle()
    assert axis.position == approx(-20_000, abs=2)


@pytest.mark.parametrize("controlword", [0x0F, 0x1F | HALT])
def test_homing_is_interrupted(axis, controlword):
    start_homing(axis, 19)
    axis.step(200)
    axis.command(controlword)
    assert axis.bits(0x3400) == 0
    axis.settle()
    assert (axis.bits(0x3400), axis.velocity) == (0x0400, 0)


def test_homing_fails_at_the_wrong_limit_switch(axis):
    axis.switches = lambda position: (position >= 20_000) * POSITIVE
    start_homing(axis, 19)
    axis.until(lambda: axis.bits(0x3400))
    assert axis.bits(0x3400) == 0x2000
    axis.settle()
    assert (axis.bits(0x3400), axis.position) == (0x2400, approx(21_000, abs=21))


@pytest.mark.parametrize("change", [{0x6098: 15}, {(0x6099, 1): 0}, {(0x6099, 2): 0}])
def test_homing_that_cannot_run_fails(axis, change):
    start_homing(axis, 19)
    axis.command(0x0F)
    axis.set(change)
    axis.command(0x1F)
    assert axis.bits(0x3400) == 0x2400


def stretch(low, high):
    return lambda position: machine(0)(position) | (low <= position <= high) * HOME


# The switch is on from 5000 to 10,000, or for less than the 1000 that it takes to brake.
@pytest.mark.parametrize("high", [10_000, 5400], ids=["wide", "narrow"])
@pytest.mark.parametrize(
    ("method", "upper_edge", "direction"),
    [
        (method + without_index, upper_edge, direction)
        for without_index in (0, 16)
        for method, upper_edge, direction in [
            *[(7, False, -1), (8, False, 1), (9, True, -1), (10, True, 1)],
            *[(11, True, 1), (12, True, -1), (13, False, 1), (14, False, -1)],
        ]
    ],
)
def test_the_same_home_from_below_on_and_above(axis, high, method, upper_edge, direction):
    edge = high if upper_edge else 5000
    home = edge if method > 16 else (edge // 4096 + (direction > 0)) * 4096
    seek = 1 if method % 16 <= 10 else -1
    axis.switches = stretch(5000, high)
    for start, first_move in [(1000, seek), (5200, 1 if upper_edge else -1), (14_000, seek)]:
        axis.command(0)
        axis.position = start
        start_homing(axis, method)
        axis.until(lambda: axis.velocity, 0.01)
        assert axis.velocity * first_move > 0
        axis.until(lambda: axis.bits(0x3400), 0.01)
        assert axis.bits(0x3400) == 0x1000
        found_at = axis.position
        axis.settle(0.01)
        assert (axis.bits(0x3400), axis[0x6064]) == (0x1400, 0)
        assert (found_at - axis.position) * direction > 0
        # A switch is seen up to a step late.
        assert axis.position == approx(home, abs=20 if method > 16 else 0)


@pytest.mark.parametrize(("method", "end"), [(7, -21_000), (30, 21_000)])
def test_homing_fails_at_the_second_limit_switch(axis, method, end):
    axis.switches = machine(0)
    start_homing(axis, method)
    axis.until(lambda: axis.bits(0x0400), 0.01)
    assert (axis.bits(0x3400), axis.position) == (0x2400, approx(end, abs=200))


@pytest.mark.parametrize(("flags", "reads"), [(0, -300), (HOME_READS_OFFSET, 300)])
def test_the_sign_of_the_home_offset(make_axis, flags, reads):
    axis = make_axis(flags=flags)
    axis.set({0x607C: 300, (0x607D, 1): -1000, (0x607D, 2): 1000})
    start_homing(axis, 37)
    axis.settle()
    assert axis[0x6064] == reads
    axis.enable(PP)
    axis.set_point(5000)
    axis.settle(0.01)
    assert (axis.position, axis[0x6064]) == (1000, 1000 + reads)


def test_an_absolute_home_is_reported_once_stored_and_outlives_a_reset(make_axis):
    axis = make_axis(flags=ABSOLUTE)
    axis.position = 5000
    axis[0x607C] = 300
    start_homing(axis, 37)
    axis.step(50)
    assert axis.bits(0x3400) == 0
    axis.tell("stored")
    axis.settle()
    axis.tell("reset")
    axis.set({0x6060: HM})
    axis.position += 10
    axis.step()
    assert (axis.bits(0x3400), axis[0x6064]) == (0x1400, -290)
    axis.flags = POSITION_LOST
    axis.step()
    assert axis.bits(0x3400) == 0x0400
