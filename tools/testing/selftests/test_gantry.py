# SPDX-License-Identifier: GPL-2.0
"""python-canopen drives all of examples/gantry.c, across a power cycle."""

import struct

import pytest

from harness import BUILD, PATIENCE, TOP, wait_for
from harness.agent import Agent

pytestmark = pytest.mark.heavy

REACHED, BIT12 = 0x0400, 0x1000
OFF, RELEASED = 0, 3
MOTOR = struct.Struct("4d2I")  # struct motor_registers
INPUTS, OUTPUTS = 2 * MOTOR.size, 2 * MOTOR.size + 1


class Axis:
    """python-canopen's own CiA 402 class knows neither a second axis nor a maker's mode."""

    def __init__(self, remote, board, number):
        self.remote, self.board, self.number = remote, board, number

    def __getitem__(self, index):
        return self.remote.sdo[index + 0x800 * self.number].raw

    def __setitem__(self, index, value):
        self.remote.sdo[index + 0x800 * self.number].raw = value

    def motor(self):
        """The encoder's count, and the stage."""
        registers = MOTOR.unpack_from(self.board.read_bytes(), MOTOR.size * self.number)
        return registers[0], registers[-1]

    def command(self, controlword, mask, bits):
        self[0x6040] = controlword
        wait_for(lambda: self[0x6041] & mask == bits, f"statusword & {mask:#x} == {bits:#x}")

    def enable(self):
        for controlword, state in ((0x06, 0x21), (0x07, 0x23), (0x0F, 0x27)):
            assert self.motor()[1] < RELEASED
            self.command(controlword, 0x6F, state)
        assert self.motor()[1] == RELEASED

    def choose(self, mode):
        self[0x6060] = mode
        wait_for(lambda: self[0x6061] == mode, f"mode {mode}")

    def move(self, target):
        self.choose(1)
        self[0x607A] = target
        self.command(0x1F, BIT12, BIT12)
        self.command(0x0F, BIT12 | REACHED, REACHED)


def test_all_of_it_across_a_power_cycle(make_node, spawn, network, tmp_path):
    node, board, store = make_node(5, up=False), tmp_path / "board", tmp_path / "store"
    store.mkdir()
    remote = network.add_node(5, str(BUILD / "examples/gantry.eds"))
    x, y = axes = [Axis(remote, board, number) for number in (0, 1)]

    def power_on():
        node.load(TOP / "userspace/examples/gantry.yaml")
        agent = Agent(spawn, node, store)
        node.up()
        program = spawn(BUILD / "examples/gantry", node.name, board)
        wait_for(lambda: node.show()["watchdog"] == "armed", "the program")
        for axis in axes:
            axis.command(0x00, 0x4F, 0x40)
            axis.enable()
        return agent, program

    agent, program = power_on()
    assert [remote.sdo[index].raw & 0xFFFF for index in (0x67FF, 0x6FFF, 0x77FF)] == [402, 402, 401]
    assert x[0x6502] == 0x100A1

    # Each axis gets a home that is not its encoder's zero.
    for axis, home in ((x, 1500), (y, -700)):
        axis.move(home)
        axis.choose(6)
        axis.command(0x1F, 0x3400, 0x1400)
        axis[0x6040] = 0x0F
        assert (axis[0x6064], axis.motor()[0]) == (0, home)

    x[0x60B8] = 0x11
    wait_for(lambda: x[0x60B9] == 0x01, "the probe to be armed")
    x.move(19_000)
    assert (x[0x60B9], x[0x60BA]) == (0x03, 20_000 - 1500)

    remote.sdo["Jog speed"][2].raw = 3000
    y.choose(-1)
    y[0x6040] = 0x2F
    wait_for(lambda: y[0x606C] == -3000 and y[0x6064] < -100, "the jog")
    y[0x6040] = 0x0F
    wait_for(lambda: y[0x606C] == 0, "the jog to end")
    jogged_to = y[0x6064]
    assert jogged_to == pytest.approx(y.motor()[0] + 700, abs=1)

    with board.open("r+b") as registers:
        registers.seek(INPUTS)
        registers.write(b"\xa5")
    remote.sdo[0x7200][1].raw = 0x3C
    wait_for(lambda: remote.sdo[0x7000][1].raw == 0xA5, "the inputs")
    wait_for(lambda: board.read_bytes()[OUTPUTS] == 0x3C, "the outputs")
    remote.store()

    # The power fails while the axes are enabled. Only the encoders and the disk keep anything.
    for process in (program, agent.process):
        process.kill()
        process.wait()
    node.delete()
    node.create()
    _, program = power_on()

    assert (x[0x6064], y[0x6064]) == (19_000, jogged_to)
    assert (remote.sdo["Jog speed"][2].raw, board.read_bytes()[OUTPUTS]) == (3000, 0)
    y.move(200)
    assert y.motor()[0] == 200 - 700

    program.terminate()
    assert program.wait(PATIENCE) == 0
    assert [axis.motor()[1] for axis in axes] == [OFF, OFF]
