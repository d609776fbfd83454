# SPDX-License-Identifier: GPL-2.0
"""Hardware that takes time to switch on, and has a brake."""

from itertools import groupby

import pytest
from axis import NO_VOLTAGE, OFF, POSITION, PP, PV, STAGED

STAGE_OFF, CHARGED, POWERED, RELEASED = range(4)
RELEASE_DELAY, APPLY_DELAY, TIMEOUT = ((0x5400, subindex) for subindex in (1, 2, 3))
TAKES = 10  # steps, for each stage


@pytest.fixture
def axis(make_axis):
    axis = make_axis(flags=STAGED)
    axis.set({RELEASE_DELAY: 20, APPLY_DELAY: 30, TIMEOUT: 100, 0x6060: PP})
    axis.command(0, 6)
    return axis


def play(axis, steps, stuck_before=None):
    """Be the hardware, and return each (state, stage asked for) with the steps that it lasted."""
    seen, waited = [], 0
    for _ in range(steps):
        axis.step()
        seen.append((axis.state, axis.asked_stage))
        assert axis.control != OFF or axis.asked_stage != RELEASED
        waited = waited + 1 if axis.stage != axis.asked_stage != stuck_before else 0
        if waited == TAKES:
            axis.stage, waited = axis.asked_stage, 0
    return [(*what, len(list(run))) for what, run in groupby(seen)]


@pytest.fixture
def enabled(axis):
    axis[0x6040] = 0x0F
    assert play(axis, 60)[-1][:2] == ("enabled", RELEASED)
    return axis


def test_a_state_shows_once_it_is_reached(axis):
    axis[0x6040] = 7
    assert play(axis, 20) == [("ready", CHARGED, 10), ("switched on", CHARGED, 10)]
    axis[0x6040] = 0x0F
    assert play(axis, 50) == [
        ("switched on", POWERED, 10),
        ("switched on", RELEASED, 10 + 20),
        ("enabled", RELEASED, 10),
    ]


@pytest.mark.parametrize(
    ("controlword", "meanwhile", "state", "stage"),
    [
        (0x07, "enabled", "switched on", CHARGED),
        (0x06, "enabled", "ready", STAGE_OFF),
        (0x00, "enabled", "disabled", STAGE_OFF),
    ],
)
def test_the_brake_closes_before_the_power_goes(enabled, controlword, meanwhile, state, stage):
    enabled[0x6040] = controlword
    assert play(enabled, 40) == [(meanwhile, POWERED, 10 + 30)]
    assert (enabled.control, enabled.demand[0]) == (POSITION, 0)
    assert play(enabled, 20) == [(meanwhile, stage, 10), (state, stage, 10)]


@pytest.mark.parametrize("cause", ["quick stop", "fault"])
def test_the_motor_stops_before_the_brake_closes(enabled, cause):
    enabled.set({0x6060: PV, 0x60FF: 10_000})
    play(enabled, 110)
    if cause == "fault":
        enabled.fault = 0x4310
    else:
        enabled[0x6040] = 2
    stopping, closing, _, last = play(enabled, 120)
    assert stopping[1] == RELEASED and stopping[2] in (50, 51)
    assert closing[1:] == (POWERED, 40)
    assert last[0] == ("fault" if cause == "fault" else "disabled")


def test_a_reset_holds_the_load_too(enabled):
    enabled.tell("reset")
    enabled[APPLY_DELAY] = 30
    assert play(enabled, 60) == [
        ("not ready", POWERED, 40),
        ("not ready", STAGE_OFF, 10),
        ("disabled", STAGE_OFF, 10),
    ]


def test_disable_voltage_cannot_be_taken_back(enabled):
    enabled.command(0x00, 0x0F)
    assert play(enabled, 100)[-1][:2] == ("disabled", STAGE_OFF)


def test_enabling_can_be_taken_back(axis):
    axis[0x6040] = 0x0F
    assert play(axis, 35)[-1][:2] == ("ready", RELEASED)
    axis[0x6040] = 0x06
    assert play(axis, 60) == [("ready", POWERED, 40), ("ready", STAGE_OFF, 20)]


def test_a_master_that_is_lost_while_enabling_enables_nothing(axis):
    axis[0x6040] = 0x0F
    play(axis, 15)
    axis.lose_master()
    assert [state for state, *_ in play(axis, 100)] == ["reacting", "fault"]


@pytest.mark.parametrize(
    ("stage", "code"), [(CHARGED, 0x3220), (POWERED, 0x5400), (RELEASED, 0x7110)]
)
def test_a_timeout_is_a_fault(axis, stage, code):
    axis[0x6040] = 0x0F
    seen = play(axis, 200, stuck_before=stage)
    assert seen[stage - 1][:2] == ("ready", stage) and seen[stage - 1][2] in (100, 101)
    assert (*seen[-1][:2], axis[0x603F]) == ("fault", STAGE_OFF, code)
    axis.command(0x80)
    assert axis.state == "disabled"


def test_a_brake_that_does_not_close_keeps_the_power_on(enabled):
    enabled[0x6040] = 0
    assert play(enabled, 500, stuck_before=POWERED)[-1][:2] == ("reacting", POWERED)
    assert (enabled.control, enabled[0x603F]) == (POSITION, 0x7110)
    assert play(enabled, 60)[-1][:2] == ("fault", STAGE_OFF)


@pytest.mark.parametrize(
    ("flags", "stage", "code"), [(NO_VOLTAGE, RELEASED, 0x3220), (0, CHARGED, 0x5400)]
)
def test_without_power_the_brake_closes_at_once(enabled, flags, stage, code):
    enabled.flags, enabled.stage = flags, stage
    enabled.step(time=0)
    assert (enabled.asked_stage, enabled.control, enabled[0x603F]) == (STAGE_OFF, OFF, code)


def test_plain_hardware_is_told_its_stage_too(make_axis):
    axis = make_axis()
    for controlword, stage in [(0, 0), (6, 0), (7, CHARGED), (15, RELEASED), (0, 0)]:
        axis.command(controlword)
        assert axis.asked_stage == stage
