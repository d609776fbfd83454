# SPDX-License-Identifier: GPL-2.0
"""Stored parameters: what is kept, and what happens when something is in the way."""

import os
import shutil
import signal
import socket

import pytest
from stored import (
    APPLICATION,
    COMMUNICATION,
    MANUFACTURER,
    RESET_COMMUNICATION,
    Controller,
    abort_code,
    decode,
)

from harness import TOP, cli, cli_json, eds, run
from harness.agent import HARDWARE_FAULT, LOAD

FORMAT_1 = TOP / "tools/testing/host/stored/format-1"


@pytest.fixture
def controller(make_node, spawn, wire, tmp_path):
    return Controller(make_node, spawn, wire, tmp_path)


@pytest.mark.stock
def test_each_group_is_saved_and_restored_by_itself(controller):
    assert controller.power_on() == {"event": "ready", "loaded": 0, "refused": 0}
    assert controller.read((0x1010, 1), (0x1011, 1)) == [1, 1]
    for group in (COMMUNICATION, APPLICATION, MANUFACTURER):
        controller.set_groups(group)
        controller.save(group)
    assert controller.agent.until("saved")[-1].keys() == {"event", "group", "values"}
    controller.set_groups(9)
    controller.reset(RESET_COMMUNICATION)
    assert controller.groups() == [60002, 9, 9]
    controller.power_on()
    assert controller.groups() == [60002, 3, 4]

    controller.restore(APPLICATION)
    assert controller.agent.until("restored") == [{"event": "restored", "group": "application"}]
    assert controller.groups() == [60002, 3, 4]
    controller.reset()
    assert controller.groups() == [60002, 100, 4]
    controller.restore()
    controller.power_on()
    assert controller.groups() == [0, 100, 10]


def test_pdos_come_back_and_move_with_the_node_id_but_set_points_do_not(controller, wire):
    controller.power_on()
    wire.map_pdo(5, 0x1800, 0x185, 1, 0x20040008)
    wire.map_pdo(5, 0x1400, 0x333, 255, 0x20030008)
    controller.write(0x2003, 0, 1, 0xFF)
    controller.write(0x6040, 0, 2, 0x0F)
    controller.save()

    controller.power_on(node_id=9)
    assert controller.read(0x2003, 0x6040, 0x1014) == [0, 0, 0x89]
    wire.nmt(1, 9)
    wire.put(0x333, [7])
    wire.sync()
    assert wire.expect(0x189) == b"\x42"
    assert controller.read(0x2003) == [7]

    # LSS: enter configuration, and take node-ID 11.
    wire.put(0x7E5, bytes([0x04, 1]).ljust(8, b"\0"))
    wire.put(0x7E5, bytes([0x11, 11]).ljust(8, b"\0"))
    wire.nmt(RESET_COMMUNICATION, 0)
    assert wire.expect(0x70B) == b"\0"
    assert [wire.upload(11, index, 1) for index in (0x1400, 0x1800)] == [0x333, 0x18B]


def test_the_date_lasts_as_long_as_the_configuration(controller):
    date = (0x1020, 1), (0x1020, 2)
    controller.power_on()
    controller.write(0x1020, 1, 4, 15000)
    controller.write(0x1020, 2, 4, 1234)
    controller.save()
    controller.power_on()
    assert controller.read(*date) == [15000, 1234]
    controller.write(0x2000, 0, 2, 11)
    assert controller.read(*date) == [0, 0]
    controller.reset()
    assert controller.read(*date) == [15000, 1234]


def test_without_an_agent_a_save_is_aborted_and_resets_keep_the_values(controller):
    controller.power_on()
    controller.set_groups(1)
    assert abort_code(controller.write, 0x1010, 1, 4, LOAD) == 0x08000020
    controller.save()
    assert controller.agent.stop() == ""

    controller.set_groups(2)
    assert abort_code(controller.save) == HARDWARE_FAULT
    assert abort_code(controller.restore) == HARDWARE_FAULT
    result = cli("write", controller.node.name, "1010:01", "save", check=False)
    assert result.returncode == 1 and "agent" in result.stderr
    controller.reset()
    assert controller.groups() == [60001, 1, 1]


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "lib"
    disk.mkdir()
    run("mount", "-t", "tmpfs", "-o", "size=64k", "small", disk)
    yield disk
    run("umount", "--lazy", disk)


def test_a_full_disk_aborts_the_save_and_keeps_the_old_set(controller, small_disk):
    controller.power_on()
    controller.set_groups(1)
    controller.save()
    before = controller.agent.file.read_bytes()
    filler = small_disk / "filler"
    pytest.raises(OSError, filler.write_bytes, bytes(1 << 16)).match("No space")

    controller.set_groups(2)
    assert abort_code(controller.save) == HARDWARE_FAULT
    result = cli("write", controller.node.name, "1010:01", "save", check=False)
    assert result.returncode == 1 and "the agent failed" in result.stderr
    assert os.listdir(controller.store) == ["parameters"]
    assert controller.agent.file.read_bytes() == before
    controller.reset()
    assert controller.groups() == [60001, 1, 1]

    filler.unlink()
    controller.set_groups(3)
    cli("write", controller.node.name, "1010:01", 1)
    assert controller.agent.file.read_bytes() == before
    cli("write", controller.node.name, "1010:01", "save")
    controller.reset()
    assert controller.groups() == [60003, 3, 3]
    assert "No space left" in controller.agent.stop()


def test_after_the_dictionary_changed_what_fits_is_loaded_and_the_rest_named(controller, wire):
    controller.power_on()
    controller.set_groups(500)
    controller.write(0x2005, 0, 4, -5)
    controller.node.write("2001", "old")
    wire.map_pdo(5, 0x1800, 0x185, 1, 0x60400010, 0x20040008)
    controller.write(0x1020, 1, 4, 15000)
    controller.save()
    before = controller.agent.file.read_bytes()

    ready = controller.power_on(
        gain=eds.entry("2000", eds.U16, 10, HighLimit=499),
        label=eds.entry("2001", 0x09, "fixed", "const"),
        table="",
        input="",
        offset=eds.entry("2005", eds.U32, 1),
    )
    assert controller.groups() == [60500, 500, 10]
    assert controller.read(0x2005, (0x1020, 1), (0x1800, 1)) == [1, 0, 0x80000185]
    assert controller.node.read("2001") == "fixed"
    complaints = controller.agent.stop()
    named = [line.split(": ")[2] for line in complaints.splitlines() if "not loaded" in line]
    assert {"1A00:02", "2000:00", "2001:00", "2002:00", "2005:00"} <= set(named)
    assert ready["refused"] == len(named)
    assert "TPDO 1 is switched off" in complaints

    assert controller.agent.file.read_bytes() == before
    assert controller.power_on()["refused"] == 0
    assert controller.read(0x2000, (0x1020, 1), (0x1800, 1)) == [500, 15000, 0x185]


def test_a_running_agent_serves_a_new_dictionary_before_boot_up(controller, wire):
    controller.power_on()
    controller.set_groups(7)
    controller.save()
    controller.node.down()
    controller.agent.process.send_signal(signal.SIGSTOP)
    os.waitpid(controller.agent.process.pid, os.WUNTRACED)
    controller.node.load(controller.eds)
    wire.drain()
    controller.node.up()
    assert wire.drain(0.1) == []
    controller.agent.process.send_signal(signal.SIGCONT)
    assert wire.expect(0x705) == b"\0"
    assert controller.groups() == [60007, 7, 7]


def test_a_damaged_file_is_reported_and_kept(controller, wire):
    controller.power_on()
    controller.set_groups(1)
    controller.save()
    damaged = bytearray(controller.agent.file.read_bytes())
    damaged[-9] ^= 1
    controller.agent.file.write_bytes(damaged)

    assert controller.power_on()["loaded"] == 0
    assert wire.expect(0x85)[:3] == b"\x00\x63\x01"
    assert controller.groups() == [0, 100, 10]
    controller.reset()
    assert wire.expect(0x85)[:3] == b"\x00\x63\x01"
    assert controller.agent.file.read_bytes() == damaged

    controller.save()
    assert wire.expect(0x85)[:3] == bytes(3)
    controller.agent.file.write_bytes(b"")
    controller.save()
    assert (controller.store / "parameters.damaged-1").read_bytes() == damaged
    assert (controller.store / "parameters.damaged-2").read_bytes() == b""
    complaints = controller.agent.stop()
    assert "checksum is wrong" in complaints and "parameters.damaged-2" in complaints


@pytest.mark.stock
def test_a_file_of_format_1_is_loaded_and_a_save_keeps_to_the_format(controller, wire):
    shutil.copytree(FORMAT_1, controller.store)
    assert controller.power_on(node_id=255) == {"event": "ready", "loaded": 9, "refused": 0}
    assert wire.expect(0x700 + 42) == b"\0"
    controller.node.node_id = 42
    assert controller.read(0x1014, 0x1017, 0x2005) == [0x80000080 + 42, 60000, 2**32 - 70000]
    assert [controller.node.read(entry) for entry in ("2001", "2002")] == ["Achse Ä", "00FF10"]
    wire.nmt(1, 42)
    wire.sync()
    assert wire.expect(0x180 + 42) == b"\x42"

    controller.save()
    *head, values = decode(controller.agent.file.read_bytes())
    *old_head, old_values = decode((FORMAT_1 / "parameters").read_bytes())
    assert head == old_head and values.items() >= old_values.items()


def test_a_node_and_a_directory_have_one_agent_each(controller, make_node, tmp_path):
    controller.power_on()
    for name, store, cause in [
        (controller.node.name, tmp_path / "other", "has an agent already"),
        (make_node(6).name, controller.store, "in use by another agent"),
        (controller.node.name, controller.eds, "Not a directory"),
    ]:
        result = cli("agent", name, "--store", store, check=False)
        assert result.returncode == 1 and cause in result.stderr
    assert cli_json("show", controller.node.name)["agent"]
    controller.save()
    controller.node.delete()
    assert controller.agent.process.wait() == 1


def test_a_supervisor_hears_when_the_agent_is_ready(node, spawn, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as supervisor:
        supervisor.bind(str(tmp_path / "notify"))
        environment = os.environ | {"NOTIFY_SOCKET": supervisor.getsockname()}
        process = spawn("canopen", "agent", node.name, "--store", tmp_path, env=environment)
        assert supervisor.recv(64) == b"READY=1"
    assert process.stdout.readline() == "ready loaded=0 refused=0\n"
