# SPDX-License-Identifier: GPL-2.0
"""The machine round the simulator's drive: its brake, load, switches and probes."""

import pytest
from models import model_fixture  # noqa: F401
from servo import Servo

from harness import PATIENCE, wait_for

pytestmark = pytest.mark.heavy

PP = 1


def status(model):
    return dict(line.split(" ", 1) for line in model.sim.command("status"))


def position(model):
    return int(status(model)["position"])


def test_the_brake_holds_a_hanging_load(start_model):
    model = start_model("drive", "--brake", "--gravity", 400)
    servo = Servo(model.wire, 1)
    assert (status(model)["brake"], position(model)) == ("closed", 0)
    servo.enable(PP)
    assert status(model)["brake"] == "open"
    servo.move(3000)
    wait_for(lambda: abs(servo.signed(0x6077, 2) - 400) <= 20, "the motor to hold the load")
    servo.command(0x00, "disabled")
    assert status(model)["brake"] == "closed"
    assert position(model) == pytest.approx(3000, abs=20)

    # A brake that fails open lets the load fall when the supply goes.
    servo.enable(PP)
    model.sim.command("stick on")
    model.sim.command("supply off")
    wait_for(lambda: position(model) < 0, "the load to fall")
    model.sim.command("quit")
    assert model.process.wait(PATIENCE) == 0


def test_the_home_switch_has_two_ends_and_the_probes_latch(start_model):
    model = start_model("drive")
    servo = Servo(model.wire, 1)
    servo.enable(PP)
    model.sim.command("switch probe1 1234")
    servo.write(0x60B8, 2, 0x3131)
    model.wait(0x60B9, 0, 0x0101)
    servo.move(2000)
    model.sim.command("switch probe2 on")
    model.wait(0x60B9, 0, 0x0303)
    servo.move(0)
    assert (servo.signed(0x60BA), servo.signed(0x60BB)) == (1234, 1234)
    assert servo.signed(0x60BC) == pytest.approx(2000, abs=20)

    # The switch is closed from 10,000 to 20,000, and index pulses are 4096 apart.
    servo.home(7)
    assert position(model) == pytest.approx(8192, abs=2)
    model.sim.command("switch negative 0")
    servo.home(11)
    assert position(model) == pytest.approx(20_480, abs=2)
