# SPDX-License-Identifier: GPL-2.0
"""Factors, unit codes, rotary axes, and what is refused. A revolution has 4096 increments."""

import math

import pytest
from axis import IMMEDIATELY, PP, PV, TQ
from pytest import approx

POSITION, DISTANCE, VELOCITY, ACCELERATION, JERK = range(5)
RPM = 4096 / 60


def ratio(index, numerator, divisor=1):
    return {(index, 1): numerator, (index, 2): divisor}


NEUTRAL = ratio(0x6093, 1) | ratio(0x6094, 1) | ratio(0x6097, 1)


@pytest.mark.parametrize(
    ("objects", "increments"),
    [
        ({}, [1, 1, 1, 1]),
        (ratio(0x6093, 8) | ratio(0x6094, 5, 2) | ratio(0x6097, 100), [8, 2.5, 100, 100]),
        (NEUTRAL | ratio(0x6093, 8) | ratio(0x6092, 1024), [8, 1, 1, 1]),
        (NEUTRAL | ratio(0x6092, 1024), [4, 4, 4, 4]),
        (ratio(0x6097, 100), [1, 1, 1, 1]),
        ({0x60A8: 0x00B50000, 0x60A9: 0x00B44700, 0x60AA: 0x00C00300}, [1, RPM, RPM, RPM]),
        ({0x60A8: 0x00B50000, 0x60A9: 0x00B50300, 0x60AA: 0x00B55700}, [1, 1, 1, 1]),
        (
            {0x60A8: 0xFF410000, 0x60A9: 0xFDB44700} | ratio(0x6091, 9) | ratio(0x6092, 1),
            [9 * 4096 / 3600, *[9 * RPM / 1000] * 3],
        ),
        (
            {0x60A8: 0xFA010000, 0x60A9: 0xFD010300, 0x60AB: 0x0001A000} | ratio(0x6092, 8192),
            [0.5, 500, 500, 500_000],
        ),
        ({0x60A9: 0x00100300}, [1, *[4096 / math.tau] * 3]),
    ],
    ids=["none", "old", "old first", "old at 1", "new 6097h", "rpm", "plain", "degree", "m", "rad"],
)
def test_the_size_of_each_unit(axis, objects, increments):
    axis.set(objects)
    axis.step()
    for quantity, size in enumerate(increments, DISTANCE):
        assert axis.convert(quantity, 1000) == approx([1000 / size, 1000 * size])


def test_conversions_follow_the_polarity(axis):
    axis.set(ratio(0x6093, 4) | {0x607E: 0x80})
    axis.step()
    assert [axis.convert(quantity, 41) for quantity in (POSITION, DISTANCE, VELOCITY)] == [
        [-10, -164],
        [-10.25, -164],
        [10.25, 164],
    ]


def test_motions_use_the_units(axis):
    axis.set({0x60A9: 0x00B44700, 0x6083: 6000, 0x6084: 6000, 0x60FF: 900, 0x607F: 600})
    axis.enable(PV)
    axis.step(50)
    assert (axis.velocity, axis[0x606B]) == (approx(300 * RPM), 300)
    axis.step(60)
    assert (axis.velocity, axis[0x606C]) == (approx(600 * RPM), 600)
    axis.set({0x6060: PP, 0x6081: 60})
    axis.step()
    axis.set_point(100_000)
    axis.step(100)
    assert axis.velocity == approx(4096)


@pytest.mark.parametrize(
    ("entry", "accepted", "refused"),
    [
        (0x6086, [0, 3], [-1, 1, 2, 4]),
        (0x6088, [0], [1]),
        (0x60C0, [0], [-1]),
        (0x60A3, [1, 255], [2, 4, 6]),
        (0x60F2, [0, 2, 0x40, 0xC1], [3, 4, 0x10, 0x100, 0x8000]),
        (0x60A8, [0, 0xFD010000], [0x00B44700, 0x00020000, 0x40B50000, 0x00B50001]),
        (0x60A9, [0xFDB44700], [0x00B40000, 0x00B45700, 0x00010300, 0x00B44800]),
        *(((index, 1), [1], [2]) for index in (0x6095, 0x6096, 0x6097, 0x60A2)),
    ],
)
def test_what_is_not_done_is_refused(axis, entry, accepted, refused):
    assert [value for value in accepted + refused if axis.accepts(entry, value)] == accepted


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("way", "travels"),
    [
        (0x00, [300, -250, 180, 0]),
        (0x40, [-60, -250, -180, 0]),
        (0x80, [300, 110, 180, 0]),
        (0xC0, [-60, 110, 180, 0]),
    ],
    ids=["linear", "negative", "positive", "shortest"],
)
def test_the_way_round(axis, sign, way, travels):
    axis.set({(0x607B, 1): 0, (0x607B, 2): 359, 0x60F2: way, 0x607E: 0x80 * (sign < 0)})
    axis.enable(PP)
    for target, travel in zip([300, 50, 230, 230], travels, strict=True):
        start = axis.position
        axis.set_point(target, IMMEDIATELY)
        axis.settle(0.01)
        assert (axis.position - start, axis[0x6064]) == (sign * travel, target)


def test_a_buffered_move_goes_round_from_the_first_target(axis):
    axis.set({(0x607B, 1): 0, (0x607B, 2): 359, 0x60F2: 0x80})
    axis.enable(PP)
    axis.set_point(300)
    axis.set_point(100)
    axis.settle(0.01)
    assert (axis.position, axis[0x6064]) == (460, 100)


def test_each_direction_has_its_torque_limit(axis):
    axis.set({0x6072: 500, 0x60E0: 800, 0x60E1: 200})
    axis.enable(TQ)
    for axis[0x6071], torque in [(900, 500), (-900, -200)]:
        axis.step()
        assert (axis.torque, axis.torque_limits) == (torque, [500, 200])
