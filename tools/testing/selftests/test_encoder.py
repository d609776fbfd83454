# SPDX-License-Identifier: GPL-2.0
"""The encoder profile on a node, through canopen-sim encoder. host/ tests its logic."""

import struct

import pytest
from models import abort_code, model_fixture  # noqa: F401
from servo import Servo

from harness import PATIENCE, run, shared_file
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


def test_a_preset_and_its_scaling_outlast_a_power_cut(start_model, make_node, spawn, tmp_path):
    node = make_node(1, up=False)
    agent = Agent(spawn, node, tmp_path)
    model = start_model("encoder", "--position", 4096, node=node)
    model.write(0x6001, 0, 4, 360)
    model.write(0x6002, 0, 4, 720)
    assert model.read(0x6004) == 180
    assert abort_code(model.write, 0x6003, 0, 4, 720) == TOO_HIGH
    model.write(0x6301, 1, 1, 0xFF)
    model.write(0x6003, 0, 4, 10)
    assert (model.read(0x6004), model.read(0x6509, signed=True)) == (10, -170)
    model.nmt(RESET)
    assert (model.read(0x6004), model.read(0x6301, 1), model.read(0x1001)) == (10, 0, 0)

    model.sim.command("quit")
    model.process.wait(PATIENCE)
    agent.stop()
    node.delete()
    node.create()
    Agent(spawn, node, tmp_path)
    model = start_model("encoder", "--position", 2048, node=node)
    model.wait(0x6004, 0, 640)  # a quarter turn back from 10, in a range of 720
    assert model.read(0x6003) == 10


def test_a_preset_that_cannot_be_stored_is_reported(start_model, make_node, spawn, tmp_path):
    node = make_node(1, up=False)
    agent = Agent(spawn, node, tmp_path)
    model = start_model("encoder", node=node)
    agent.stop()
    model.write(0x6003, 0, 4, 77)
    assert model.wire.expect(EMCY)[:2] == b"\x30\x55"
    assert model.read(0x6004) == 77


def test_each_profile_finds_its_logical_device(start_model, tmp_path):
    file = tmp_path / "three.yaml"
    file.write_text(
        "profiles:\n"
        "  - io: {digital-inputs: 8}\n"
        "  - drive: {brake: true}\n"
        "  - encoder: {kind: linear, resolution: 5000}\n"
    )
    model = start_model("encoder", "--eds", file, "--position", 200)
    model.write(0x7005, 1, 4, 100_000)
    assert model.read(0x7004) == 10
    model.sim.command("quit")
    model.process.wait(PATIENCE)

    model = start_model("io", "--eds", file, "--filter", 0, node=model.node)
    model.sim.command("input 3 on")
    model.wait(0x6000, 1, 0x04)
    model.sim.command("quit")
    model.process.wait(PATIENCE)

    model = start_model("drive", "--eds", file, "--brake", node=model.node)
    servo = Servo(model.wire, 1, axis=1)
    servo.enable(1)
    servo.move(300)
    assert servo.read(0x6064) == 300


def test_a_vendors_file_plays_as_an_encoder_and_not_as_io(start_model, make_node):
    file, node = shared_file("eds/kacanopen-cia406.eds"), make_node(1, up=False)
    refusal = run("canopen-sim", "io", node.name, "--eds", file, check=False)
    assert refusal.returncode == 1
    assert "an encoder's" in refusal.stderr and "canopen-sim plain" in refusal.stderr

    model = start_model("encoder", "--eds", file, "--position", 9000, node=node)
    assert (model.read(0x6501), model.read(0x6004)) == (8192, 9000)
    model.write(0x6003, 0, 4, 5)
    model.nmt(RESET)
    assert (model.read(0x6004), model.read(0x1001)) == (5, 0)
