# SPDX-License-Identifier: GPL-2.0
"""The modes that follow a stream of set-points, and changes of mode."""

import pytest
from axis import (
    BIT12,
    BIT13,
    CSP,
    CST,
    CSV,
    FOLLOWING_FAULT,
    HM,
    INT32_MAX,
    INT32_MIN,
    IP,
    LIMITED,
    POSITION,
    POSITIVE,
    PP,
    REACHED,
    TORQUE,
    TQ,
    VELOCITY,
    VL,
)
from pytest import approx


def test_cyclic_position_interpolates(axis):
    axis.set({(0x60C2, 1): 4, (0x60C2, 2): -3, 0x60C6: 0, 0x60B0: 20, 0x60B1: 7, 0x60B2: 9})
    axis.enable(CSP)
    positions = []
    for target in (20, 100, 100):
        axis[0x607A] = target
        for step in range(4):
            axis.step(sync=step == 0)
            positions.append(axis.position)
    assert positions == approx([0, 10, 20, 30, 40, 60, 80, 100, 120, 120, 120, 120])
    assert (axis.bits(BIT12), axis.demand) == (BIT12, [120, 7, 9])


def test_a_cyclic_target_waits_for_the_sync(axis):
    axis[0x60C6] = 0
    axis.enable(CSP)
    axis.step(sync=True)
    axis[0x607A] = 10
    axis.step(2)
    axis.step(sync=True)
    assert axis.position == 0
    axis.step()
    assert axis.position == 10


def test_steps_between_syncs_leave_the_path_alone(axis):
    axis[0x60C6] = 0
    axis.enable(CSP)
    axis.step(sync=True)
    for cycle, between in enumerate([0, 0, 0.0003, 0, 0.0009, 0.0005, 0]):
        if between:
            axis.step(time=between)
            assert axis.velocity == approx(50_000)
        axis[0x607A] = 50 * (cycle + 1)
        axis.step(time=0, sync=True)
        axis.step(time=0.001 - between)
        assert (axis.position, axis.velocity) == approx((50 * cycle, 50_000 if cycle else 0))


def test_cyclic_position_wraps_round(axis):
    axis[0x60C6] = 0
    axis.position = INT32_MAX - 15
    axis.enable(CSP)
    targets, demands = [INT32_MAX - 5, INT32_MIN + 4, INT32_MIN + 14, INT32_MIN + 24], []
    for target in targets:
        axis[0x607A] = target
        axis.step(sync=True)
        demands.append(axis[0x6062])
    assert (demands[1:], axis.position) == (targets[:-1], INT32_MAX + 15)


def test_a_stale_cyclic_target_is_not_followed(axis):
    axis.position = 5000
    axis[0x607A] = 100
    axis.enable(CSP)
    axis.step(10, sync=True)
    assert (axis.position, axis.bits(BIT12)) == (5000, 0)
    axis.set({0x607A: 100, 0x607F: 20_000, 0x60C5: 1_000_000})
    axis.step(100, sync=True)
    assert (axis.velocity, axis.bits(BIT12 | LIMITED)) == (approx(-20_000), BIT12 | LIMITED)
    lowest = axis.position
    for _ in range(300):
        axis.step(sync=True)
        lowest = min(lowest, axis.position)
    assert (axis.position, lowest) == (100, approx(100, abs=1))


def test_interpolated_position_takes_a_record_a_sync(axis):
    axis.set({(0x60C4, 2): 3, 0x60C6: 0})
    axis.enable(IP)
    for record in (10, 30, 50, 60):
        axis[0x60C1, 1] = record
    axis.step(sync=True)
    assert (axis.position, axis.bits(BIT12)) == (0, 0)
    axis.command(0x1F)
    for position in (0, 10, 30, 60, 60):
        axis.step(sync=True)
        assert (axis.position, axis.bits(BIT12)) == (position, BIT12)
    assert axis.bits(REACHED)

    axis.set({(0x60C1, 1): 70, (0x60C4, 6): 0})
    axis[0x60C1, 1] = 80
    axis.step(2, sync=True)
    assert axis.position == 60
    axis.set({(0x60C4, 6): 1, (0x60C1, 1): 90})
    axis.step(2, sync=True)
    assert axis.position == 90


def test_without_sync_records_are_taken_by_the_period(axis):
    axis.set({(0x60C4, 2): 3, 0x60C6: 0, (0x60C2, 1): 2})
    axis.enable(IP)
    for record in (10, 30, 60):
        axis[0x60C1, 1] = record
    axis[0x6040] = 0x1F
    for position in (0, 5, 10, 20, 30, 45, 60, 60):
        axis.step()
        assert axis.position == approx(position)


def test_cyclic_velocity_and_torque(axis):
    axis.enable(CSV)
    axis.set({0x60FF: 5000, 0x60B1: 100, 0x60B2: 30, 0x6071: 200, 0x6087: 1})
    axis.step(sync=True)
    assert (axis.control, axis.demand[1:], axis.bits(BIT12)) == (VELOCITY, [5100, 30], BIT12)
    axis.enable(CST)
    axis.step(sync=True)
    assert (axis.control, axis.torque, axis.bits(BIT12)) == (TORQUE, 230, BIT12)


@pytest.mark.parametrize("mode", [0, PP, VL, TQ, HM, IP, CSP, CSV, CST])
def test_a_mode_change_makes_no_jump(running, mode):
    running.set({0x60FF: -10_000, 0x6071: 1000, 0x6087: 1000, 0x609A: 100_000})
    running.set({(0x6048, 1): 1000, (0x6048, 2): 1, 0x607A: -99_999})
    running.step()
    running[0x6060] = mode
    for _ in range(300):
        before = running.position, running.velocity, running.torque
        running.step()
        assert running[0x6061] == mode
        assert running.position == approx(before[0] + before[1] / 1000, abs=0.11)
        assert running.velocity == approx(before[1], abs=201)
        assert running.torque == approx(before[2], abs=1.01)


def test_no_mode_holds_the_position(axis):
    axis.position = 77
    axis.enable(0)
    assert (axis.control, axis.demand[0]) == (POSITION, 77)


def test_digital_outputs_are_masked(axis):
    axis.set({(0x60FE, 1): 0x30001, (0x60FE, 2): 0x10001})
    axis.step()
    assert axis.digital_outputs == 0x10001


@pytest.mark.parametrize("flags", [0, FOLLOWING_FAULT])
@pytest.mark.parametrize("mode", [CSP, IP])
@pytest.mark.parametrize("limit", [{0x607F: 20_000}, {0x60C5: 1000}, {(0x607D, 2): 50}, "switch"])
def test_the_following_error_counts_from_the_masters_target(make_axis, flags, mode, limit):
    axis = make_axis(flags=flags)
    axis.set({0x6065: 4096})
    if limit == "switch":
        axis.switches = lambda position: POSITIVE
    else:
        axis.set(limit)
    axis.enable(mode)
    axis.command(0x1F)
    axis.set({0x607A: 1_000_000, (0x60C1, 1): 1_000_000})
    axis.step(3, sync=True)
    assert axis[0x60F4] == approx(1_000_000, abs=60)
    if flags:
        axis.until(lambda: axis.state == "fault")
        # A quick stop from 20,000 units/s takes 1000 units.
        assert axis[0x603F] == 0x8611 and axis.position < 1100
    else:
        assert axis.bits(BIT13)
