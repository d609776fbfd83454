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
