# SPDX-License-Identifier: GPL-2.0
"""Brakes and absolute encoders on a node, through programs/drive-hardware.c."""

import pytest
from servo import Servo

from harness import BUILD, PATIENCE, SdoAbort, wait_for

pytestmark = pytest.mark.heavy

DESCRIPTION = """
identity: {name: Lift}
profiles:
  - drive: {axes: 2, modes: [homing], brake: true, absolute: true}
services: [store]
"""
HOMING, WARNING = 6, 0x80
OFF, CHARGED, POWERED, RELEASED = range(4)


@pytest.fixture
def power_on(make_node, spawn, wire, tmp_path):
    description = tmp_path / "lift.yaml"
    description.write_text(DESCRIPTION)
    (tmp_path / "store").mkdir()

    def start(position, agent=True):
        node = make_node(5, description, up=False)
        if agent:
            node.agent = spawn("canopen", "agent", node.name, "--store", tmp_path / "store")
            wait_for(lambda: node.show()["agent"], "the agent")
        node.drive = spawn(BUILD / "tests/drive-hardware", node.path, position)
        assert node.drive.stdout.readline() == "running\n"
        node.up()
        assert wire.expect(0x705) == b"\0"
        Servo(wire, axis=1).wait_state("disabled")
        return node

    return start


def test_the_home_outlives_a_reset_and_a_power_cut(power_on, wire):
    node, first, second = power_on(7_000_000_000), Servo(wire), Servo(wire, axis=1)
    second.write(0x607C, 4, 25)
    second.write(0x6083, 4, 1234)
    second.enable(HOMING)
    second.home(-4)
    assert second.signed(0x6064) == -25 and not second.read(0x6041) & WARNING
    for process in (node.drive, node.agent):
        process.kill()
        process.wait()
    node.delete()

    # Meanwhile the axes were pushed 100 beyond the home. The master has saved nothing.
    node = power_on(7_000_000_110)
    for _ in ("power cut", "reset"):
        for axis, homed in [(first, 0), (second, 0x1000)]:
            axis.write(0x6060, 1, HOMING)
            axis.wait_bits(0x3400, 0x0400 | homed)
        assert (second.signed(0x6064), second.read(0x6083)) == (75, 500_000)
        wire.nmt(0x81, 5)
        assert wire.expect(0x705) == b"\0"
    node.drive.terminate()
    assert node.drive.stdout.readline() == "reads 75\n"


def test_what_the_maker_offers_and_a_home_that_cannot_be_stored(power_on, wire):
    power_on(500, agent=False)
    axis = Servo(wire, axis=1)
    wait_for(lambda: axis.read(0x6502) == 0x30020, "the modes")
    assert [axis.read(0x60E3, n) for n in range(1, 5)] == [7, 37, 0x100 - 4, 0]
    for index, size, value in [(0x6060, 1, -2), (0x6098, 1, 8), (0x6098, 1, -1)]:
        with pytest.raises(SdoAbort, match="06090030"):
            axis.write(index, size, value)
    axis.write(0x6060, 1, -20)
    wait_for(lambda: axis.signed(0x6061, 1) == -20, "the mode")

    axis.enable(HOMING)
    axis.home(37)
    assert axis.read(0x6041) & WARNING
    wire.nmt(0x81, 5)
    assert wire.expect(0x705) == b"\0"
    axis.wait_state("disabled")
    assert axis.signed(0x6064) == 0


@pytest.mark.parametrize("end", ["signal", "lost node"])
def test_the_motor_holds_on_while_the_program_ends(power_on, wire, end):
    node = power_on(0, agent=False)
    wire.download(5, 0x5401, 2, 2, 300)
    Servo(wire, axis=1).enable(HOMING)
    if end == "signal":
        node.drive.terminate()
    else:
        node.delete()
    assert node.drive.wait(PATIENCE) == (end != "signal")
    lines = [line.split() for line in node.drive.stdout if line.startswith("1 ")]
    assert [int(stage) for _, stage, _ in lines] == [CHARGED, POWERED, RELEASED, POWERED, OFF]
    assert int(lines[4][2]) - int(lines[3][2]) >= 299
