# SPDX-License-Identifier: GPL-2.0
"""The drive's state machine and stops. Expected figures follow from v = at and s = v²/2a."""

import pytest
from axis import (
    CSP,
    HALT,
    NO_VOLTAGE,
    OFF,
    PV,
    REACHED,
    STARTING,
    STOPPING_DISTANCE,
    VL,
    WARNING,
    braking_distance,
)
from pytest import approx

# For each state: how to reach it, and where shutdown, switch on, enable, disable voltage and
# quick stop lead.
TRANSITIONS = {
    "disabled": ([0], ["ready", "disabled", "disabled", "disabled", "disabled"]),
    "ready": ([0, 6], ["ready", "switched on", "enabled", "disabled", "disabled"]),
    "switched on": ([0, 6, 7], ["ready", "switched on", "enabled", "disabled", "disabled"]),
    "enabled": ([0, 6, 15], ["ready", "switched on", "enabled", "disabled", "quick stop"]),
    "quick stop": (
        [0, 6, 15, 2],
        ["quick stop", "quick stop", "enabled", "disabled", "quick stop"],
    ),
}
COMMANDS = [(0x87, 0x06), (0x8F, 0x07), (0x8F, 0x0F), (0x82, 0x00), (0x86, 0x02)]


@pytest.mark.parametrize("state", TRANSITIONS)
def test_every_controlword_in_every_state(axis, state):
    path, results = TRANSITIONS[state]
    axis[0x605A] = 6
    for low_byte in range(256):
        controlword = low_byte | (0xFF00 if low_byte & 0x10 else 0)
        axis.command(*path)
        assert axis.state == state
        axis.command(controlword)
        matches = [
            result
            for (mask, value), result in zip(COMMANDS, results, strict=True)
            if controlword & mask == value
        ]
        assert [axis.state] == (matches or [state]), hex(controlword)
        assert (axis.control != OFF) == (axis.state in ("enabled", "quick stop"))


def test_the_hardware_shows_in_the_statusword(axis):
    axis.flags = STARTING | NO_VOLTAGE
    axis.command(6, 6)
    assert axis[0x6041] == 0x200
    axis.flags = NO_VOLTAGE | WARNING
    axis.command(6, 6, 7, 15)
    assert axis[0x6041] == 0x2A1
    axis.flags = 0
    axis.step()
    assert axis.state == "enabled" and axis.bits(0x90) == 0x10
    axis.flags = NO_VOLTAGE
    axis.step(2)
    assert (axis.state, axis[0x603F]) == ("fault", 0x3220)


@pytest.mark.parametrize("option", range(1, 9))
def test_quick_stop(running, option):
    running[0x605A] = option
    running.command(0x02)
    assert running.state == "quick stop" and not running.bits(REACHED)
    running.command(0x0F if option < 5 else 0x02)
    assert braking_distance(running) == approx(STOPPING_DISTANCE[(option - 1) % 4 + 1])
    running.step(2)
    assert running.state == ("disabled" if option < 5 else "quick stop")
    assert bool(running.bits(REACHED)) == (option >= 5)


@pytest.mark.parametrize(
    ("option", "controlword", "state"),
    [(0x605A, 0x02, "disabled"), (0x605B, 0x06, "ready"), (0x605C, 0x07, "switched on")],
)
def test_option_0_lets_the_motor_coast(running, option, controlword, state):
    running[option] = 0
    running.command(controlword)
    assert running.control == OFF
    running.step()
    assert running.state == state


@pytest.mark.parametrize(
    ("option", "controlword", "state"), [(0x605B, 0x06, "ready"), (0x605C, 0x07, "switched on")]
)
def test_option_1_brakes_first(running, option, controlword, state):
    running[option] = 1
    running.command(controlword)
    assert braking_distance(running) == approx(1000)
    assert running.state == "enabled"
    running.step()
    assert (running.state, running.control) == (state, OFF)


@pytest.mark.parametrize("option", range(1, 5))
def test_halt(running, option):
    running[0x605D] = option
    running.command(0x0F | HALT)
    assert not running.bits(REACHED)
    assert braking_distance(running) == approx(STOPPING_DISTANCE[option])
    running.step()
    assert running.state == "enabled" and running.bits(REACHED)
    running.command(0x0F)
    running.step(100)
    assert running.velocity == approx(10_000)


@pytest.mark.parametrize("option", range(5))
def test_fault_reaction_and_reset(running, option):
    running[0x605E] = option
    running.fault = 0x4210
    running.step(time=0)
    assert (running.state, running[0x603F]) == ("reacting", 0x4210)
    assert braking_distance(running) == approx(STOPPING_DISTANCE.get(option, 0))
    running.step()
    assert (running.state, running.control) == ("fault", OFF)

    running.command(0x80)
    running.fault = 0
    running.command(0x80, 0x0F, 0x06, 0x00)
    assert (running.state, running[0x603F]) == ("fault", 0x4210)
    running.command(0x18F)
    assert (running.state, running[0x603F]) == ("disabled", 0)


def test_a_stop_ends_though_the_velocity_is_noisy(running):
    running.command(0x07)
    for _ in range(310):
        running.velocity = running.velocity or 3
        running.step()
    assert running.state == "switched on"


@pytest.mark.parametrize(
    ("option", "state"), [(0, "enabled"), (1, "fault"), (2, "disabled"), (3, "quick stop")]
)
def test_a_lost_master(running, option, state):
    running.set({0x6007: option, 0x605A: 6})
    running.lose_master()
    running.step(300)
    assert (running.state, running[0x603F]) == (state, 0x8130 if option == 1 else 0)
    assert running.velocity == (0 if option else approx(10_000))


def test_a_lost_master_leaves_an_axis_without_power_alone(axis):
    axis.command(0, 6, 7)
    axis.lose_master()
    axis.step(2)
    assert axis.state == "switched on"


@pytest.mark.parametrize("reading", ["nan", "inf", 1e300])
def test_an_absurd_reading_is_a_fault(running, reading):
    running.position = float(reading)
    running.follow = lambda time: None
    running.step()
    assert (running.state, running[0x603F]) == ("reacting", 0x7300)


def test_an_unsupported_mode_is_not_taken(make_axis):
    axis = make_axis(modes=0b101)
    axis.enable(PV)
    for mode in (VL, 5, CSP, 11, -1):
        axis[0x6060] = mode
        axis.step()
        assert axis[0x6061] == PV
    axis[0x6060] = 0
    axis.step()
    assert (axis[0x6061], axis.state) == (0, "enabled")


@pytest.mark.parametrize("steps_between", [0, 10, 300])
def test_a_returning_master_finds_the_motor_stopped_and_no_fault(running, steps_between):
    running.lose_master()
    running.step(steps_between)
    running.tell("returned")
    start = running.position
    running.step(100)
    assert (running.state, running[0x603F], running.control) == ("disabled", 0, OFF)
    assert steps_between or running.position - start == approx(250)


@pytest.mark.parametrize(
    "order", ["fault lost returned", "lost fault returned", "lost returned fault"]
)
def test_any_other_fault_outlasts_the_masters_return(running, order):
    for event in order.split():
        running.fault = 0x2310 if event == "fault" else 0
        if event != "fault":
            running.tell(event, *[0x8130] * (event == "lost"))
        running.step()
    running.fault = 0
    running.step(100)
    assert (running.state, running[0x603F]) == ("fault", 0x2310)
