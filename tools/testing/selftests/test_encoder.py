# SPDX-License-Identifier: GPL-2.0
"""The encoder profile on a node, through canopen-sim encoder. host/ tests its logic."""

import struct

import pytest
from models import abort_code, model_fixture  # noqa: F401

from harness import PATIENCE
from harness.agent import Agent

pytestmark = pytest.mark.heavy

START, RESET, RESET_COMMUNICATION = 0x01, 0x81, 0x82
EMCY, TPDO1, TPDO2, TPDO4 = 0x81, 0x181, 0x281, 0x481
TOO_HIGH, HARDWARE = 0x06090031, 0x06060000


def test_pdos_timer_cams_and_alarms(start_model):
    model = start_model("encoder", "--position", 1234)
    wire = model.wire
    assert [model.read(index) for index in (0x1000, 0x6501, 0x6502)] == [0x20196, 8192, 4096]
    model.write(0x6200, 0, 2, 60_000)
    assert model.read(0x1800, 5) == 60_000
    model.nmt(RESET_COMMUNICATION)
    model.wait(0x1800, 5, 60_000)
    model.write(0x1800, 5, 2, 0)
    model.wait(0x6200, 0, 0)

    model.write(0x6310, 1, 4, 2000)
    model.write(0x6320, 1, 4, 3000)
    model.write(0x6301, 1, 1, 1)
    model.write(0x1803, 1, 4, TPDO4)
    model.nmt(START)
    assert (wire.expect(TPDO1), wire.expect(TPDO4)) == (struct.pack("<I", 1234), b"\0")
    model.sim.command("position 2500")
    assert wire.expect(TPDO4) == b"\1"
    wire.sync()
    assert wire.expect(TPDO2) == struct.pack("<I", 2500)
    assert not wire.drain(), "movement alone sends no TPDO 1"

    model.sim.command("warnings 0x10")
    model.sim.command("alarms 1")
    assert wire.expect(EMCY) == bytes.fromhex("2073 21 0100 1000 00")
    model.sim.command("speed -8192")
    assert (model.read(0x6004), model.read(0x6030, 1)) == (2500, 0)
    assert abort_code(model.write, 0x6003, 0, 4, 0) == HARDWARE
    model.nmt(RESET)
    assert wire.expect(EMCY)[:2] == b"\x20\x73"
    model.sim.command("alarms 0")
    assert wire.expect(EMCY)[:3] == bytes(3)
    assert model.read(0x6030, 1, signed=True) == -8192


def test_a_preset_that_cannot_be_stored_is_reported(start_model, make_node, spawn, tmp_path):
    node = make_node(1, up=False)
    agent = Agent(spawn, node, tmp_path)
    model = start_model("encoder", node=node)
    agent.stop()
    model.write(0x6003, 0, 4, 77)
    assert model.wire.expect(EMCY)[:2] == b"\x30\x55"
    assert model.read(0x6004) == 77


def test_an_encoder_beside_a_drive_and_io(start_model, tmp_path):
    file = tmp_path / "three.yaml"
    file.write_text(
        "profiles: [drive, {encoder: {kind: linear, resolution: 5000}}, {io: {digital-inputs: 8}}]"
    )
    model = start_model("encoder", "--eds", file, "--position", 200)
    model.write(0x6805, 1, 4, 100_000)
    assert model.read(0x6804) == 10
    model.sim.command("quit")
    model.process.wait(PATIENCE)

    model = start_model("io", "--eds", file, "--filter", 0, node=model.node)
    model.sim.command("input 3 on")
    model.wait(0x7000, 1, 0x04)
