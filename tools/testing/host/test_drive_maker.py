# SPDX-License-Identifier: GPL-2.0
"""The manufacturer's own mode, -3, and homing method, -2."""

import pytest
from axis import HALT, HM, LIMITED, OFF, POSITION, TORQUE, VELOCITY, braking_distance
from pytest import approx

NOT_CALLED, BEGINS, ARRIVED = -1, 1, 2
SEARCHING, FOUND, FAILED = range(3)


@pytest.fixture
def axis(make_axis):
    return make_axis(modes=0x10021)


def order(axis, control, target=0, velocity=0, acceleration=0, status=0, homing=0, home=0):
    axis.tell("order", control, target, velocity, acceleration, status, homing, home)


def test_only_what_is_listed_is_accepted(axis):
    assert [mode for mode in range(-128, 128) if axis.accepts(0x6060, mode)] == [-3, 0, 1, 6]
    assert [method for method in range(-128, 128) if axis.accepts(0x6098, method)] == [-2, 0, 37]


def test_a_move_is_in_increments_and_on_the_masters_ramps(axis):
    axis.set({(0x6092, 1): 2048, (0x6092, 2): 1})
    order(axis, POSITION, 10_000, status=0xFFFF)
    axis.enable(-3)
    assert (axis.task_flags, axis[0x6041]) == (BEGINS, 0x3637)
    # 5000 units: 100 ms up, 350 ms at 10,000 units/s, 200 ms down
    assert axis.until(lambda: axis.position == 10_000) in (650, 651)
    assert axis.task_flags == 0
    axis.step(2)
    assert (axis.task_flags, axis[0x6064]) == (ARRIVED, 5000)


def test_the_limits_hold(axis):
    axis.set({0x607F: 8000, 0x60C5: 400_000, (0x607D, 2): 3000, 0x60E0: 300})
    order(axis, VELOCITY, 50_000, acceleration=10**9)
    axis.enable(-3)
    assert axis.until(lambda: axis.velocity == 8000) == 20
    axis.until(lambda: axis.velocity == 0)
    assert (axis.position, axis.bits(LIMITED)) == (approx(3000, abs=0.1), LIMITED)
    order(axis, POSITION, 1000, velocity=5000)
    axis.step(100)
    assert axis.velocity == -5000
    order(axis, TORQUE, 900)
    axis.step()
    assert (axis.control, axis.torque) == (TORQUE, 300)


@pytest.mark.parametrize(("controlword", "distance"), [(0x0F | HALT, 1000), (0x02, 250)])
def test_stops_are_the_librarys(axis, controlword, distance):
    order(axis, VELOCITY, 10_000)
    axis.enable(-3)
    axis.step(100)
    axis.command(controlword)
    assert (braking_distance(axis), axis.task_flags) == (approx(distance), NOT_CALLED)


@pytest.mark.parametrize(
    "bad", [{"target": "nan"}, {"velocity": -1}, {"acceleration": "inf"}, {"homing": 3}]
)
def test_an_absurd_order_is_a_fault(axis, bad):
    order(axis, POSITION, **bad)
    axis.enable(-3)
    axis.step(3)
    assert (axis.state, axis[0x603F], axis.position) == ("fault", 0x6200, 0)


@pytest.mark.parametrize("end", [FOUND, FAILED])
def test_homing(axis, end):
    axis.set({0x6098: -2, (0x6099, 2): 2000, 0x607C: -50})
    order(axis, VELOCITY, -3000)
    axis.enable(HM)
    assert axis.task_flags == NOT_CALLED
    axis.command(0x1F)
    assert axis.task_flags == BEGINS
    axis.step(200)
    assert (axis.velocity, axis.bits(0x3400)) == (-3000, 0)
    order(axis, OFF, homing=end, home=-400)
    axis.settle()
    if end == FOUND:
        assert (axis.bits(0x3400), axis.position, axis[0x6064]) == (0x1400, -400, 50)
    else:
        assert (axis.bits(0x3400), axis.velocity) == (0x2400, 0)
