# SPDX-License-Identifier: GPL-2.0
"""Each example does its job, and its end reaches the master."""

import os
import signal
import struct
import sys

import pytest

from canopen_device import Device, Watchdog
from harness import BUILD, DRIVE_EDS, TOP, SdoAbort, firmware, shared_file, wait_for
from harness.application import APPLICATION_FAULT, EMCY, RPDO, START, TPDO

EXAMPLES = BUILD / "examples"
SENSOR_EDS = EXAMPLES / "sensor.eds"


@pytest.fixture
def start(make_node, wire, spawn):
    """start(eds, program, *more): returns once it has armed. In the end it is killed."""
    started = []

    def start(eds, program, *more):
        node = make_node(5, eds)
        command = [sys.executable, program] if program.suffix == ".py" else [program]
        started.append(spawn(*command, node.path, *more))
        with Device(node.name, read_only=True) as watcher:
            wait_for(lambda: watcher.info.watchdog != Watchdog.OFF, "the example to arm")
        wire.nmt(START, 5)
        return started[0]

    yield start
    for process in started:
        assert process.poll() is None
        process.kill()
        assert wire.expect(EMCY) == APPLICATION_FAULT


def follow(wire, targets, actual=0x6064):
    for target in targets:
        wire.put(RPDO, struct.pack("<Hi", 0, target))
        wire.sync()
        wire.expect(TPDO)
        wait_for(lambda n=target: wire.upload(5, actual) == n % 2**32, "the position")
    wire.sync()
    assert wire.expect(TPDO) == struct.pack("<Hi", 0, targets[-1])


@pytest.mark.stock
def test_the_drive_follows_its_target_and_survives_a_debugger(start, wire):
    drive = start(DRIVE_EDS, EXAMPLES / "drive")
    follow(wire, [1, -(2**31), 2**31 - 1])
    drive.send_signal(signal.SIGSTOP)
    os.waitpid(drive.pid, os.WUNTRACED)
    drive.send_signal(signal.SIGCONT)
    follow(wire, [-7])


@pytest.mark.stock
def test_a_32_bit_drive_runs_on_the_64_bit_kernel(start, wire):
    program = BUILD / "m32/examples/drive"
    assert program.exists(), "run 'make test-programs-32'"
    assert program.read_bytes()[:5] == b"\x7fELF\x01"
    start(DRIVE_EDS, program, "Target position", "Position actual value")
    follow(wire, [1, -(2**31), 2**31 - 1])


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("file", "target", "actual", "size"),
    [
        ("esacademy-cia402.eds", 0x6042, 0x6044, 2),
        ("technosoft-ipos.eds", 0x607A, 0x6064, 4),
        ("maxon-epos4.dcf", 0x607A, 0x6064, 4),
    ],
)
def test_the_drive_runs_on_a_vendors_dictionary(start, wire, file, target, actual, size):
    start(shared_file(f"eds/{file}"), EXAMPLES / "drive", f"{target:X}", f"{actual:X}")
    wire.download(5, target, 0, size, 1234)
    wire.sync()
    wait_for(lambda: wire.upload(5, actual) == 1234, "the drive")


# These examples have time limits, which only a guest that counts instructions is sure to keep.
@pytest.mark.icount
def test_read_and_write_need_no_library(start, wire):
    start(DRIVE_EDS, EXAMPLES / "read-write")
    assert EMCY not in dict(wire.drain(5))
    follow(wire, [5, -5])


@pytest.mark.icount
def test_claimed_objects(start, wire):
    start(SENSOR_EDS, EXAMPLES / "claim")
    before = wire.upload(5, 0x2002)
    assert EMCY not in dict(wire.drain(5))
    assert wire.upload(5, 0x2002) - before in (5, 6)
    wire.download(5, 0x2003, 0, 1, 16)
    for gain in (0, 3):
        assert (
            pytest.raises(SdoAbort, wire.download, 5, 0x2003, 0, 1, gain).value.code == 0x06090030
        )
    assert wire.upload(5, 0x2003) == 16


@pytest.mark.icount
def test_firmware_reaches_its_file_or_the_master_hears_why_not(start, wire, tmp_path):
    file, image = tmp_path / "firmware.bin", bytes(range(251)) * 40
    start(SENSOR_EDS, EXAMPLES / "firmware", file)
    wire.nmt(0x80, 5)
    firmware.command(wire, firmware.STOP, firmware.CLEAR)
    firmware.send_blocks(wire, image)
    assert (firmware.outcome(wire), file.read_bytes()) == (0, image)

    (tmp_path / "firmware.bin.update/image").mkdir()
    firmware.command(wire, firmware.CLEAR)
    assert pytest.raises(SdoAbort, firmware.send_blocks, wire, b"newer").value.code == 0x06060000
    assert (firmware.outcome(wire), file.read_bytes()) == (5, image)


@pytest.mark.icount
def test_the_python_sensor_sends_its_readings(start, wire):
    start(SENSOR_EDS, TOP / "userspace/examples/sensor.py")
    wire.download(5, 0x2001, 0, 2, 1000)
    wire.drain(1)
    frames = wire.drain(6)
    assert {frame.id for frame in frames} == {TPDO} and 5 <= len(frames) <= 6
    assert all(1500 <= int.from_bytes(frame.data, "little") <= 2500 for frame in frames)
