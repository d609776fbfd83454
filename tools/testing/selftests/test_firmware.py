# SPDX-License-Identifier: GPL-2.0
"""Firmware update: the sequences of two masters, and what each failure leaves behind."""

import errno
import os
import random
import signal
import zlib

import pytest

from canopen_device import Device
from harness import BUILD, DRIVE_EDS, SdoAbort, run, wait_for
from harness.application import HEARTBEAT, RESET_COMMUNICATION, RESET_NODE, request
from harness.firmware import (
    BUSY,
    CLEAR,
    CONTROL,
    DATA,
    IDENTITY,
    START,
    STATUS,
    STOP,
    UpdatableNode,
    command,
    outcome,
    read,
    send_blocks,
    send_segments,
)

OLD = b"the old program"
NEW = random.Random(1).randbytes(20000)
STOPPED, RUNNING, CLEARED = 0, 1, 3
# The errors of 1F57h. Those from 64 are the manual's.
BAD_IMAGE, NOT_CLEARED, WRITE_FAILED, TOO_LARGE, BROKEN_OFF, INTERRUPTED = 3, 4, 5, 6, 64, 65
WRONG_STATE, UNCLAIMED, HARDWARE, TOO_LONG = 0x08000022, 0x08000020, 0x06060000, 0x06070012


@pytest.fixture
def make(wire, spawn, tmp_path):
    nodes = []

    def make_node(*lines):
        nodes.append(UpdatableNode(spawn, tmp_path, *lines))
        assert wire.expect(HEARTBEAT) == b"\0"
        return nodes[-1]

    yield make_node
    for node in nodes:
        node.stop()


def abort_of(function, *arguments, **options):
    return pytest.raises(SdoAbort, function, *arguments, **options).value.code


def install_old(wire):
    command(wire, STOP, CLEAR)
    send_segments(wire, OLD)
    assert outcome(wire) == 0
    command(wire, START)
    assert wire.expect(HEARTBEAT) == b"\0"


def assert_failed(node, wire, error):
    assert outcome(wire) == error
    assert (read(wire, IDENTITY), node.installed.read_bytes()) == (zlib.crc32(OLD), OLD)
    assert not (node.store / "firmware/image").exists()


@pytest.mark.heavy
def test_the_sequence_of_zephyrs_runner(make, wire, tmp_path):
    image = NEW[:1000]
    node = make(f"firmware-start = touch {tmp_path}/started")
    assert (read(wire, STATUS), read(wire, IDENTITY)) == (0, 0)
    wire.nmt(0x80, 5)
    command(wire, STOP, CLEAR)
    assert read(wire, STATUS) == 0
    send_segments(wire, image)
    assert outcome(wire) == 0
    assert read(wire, IDENTITY) == zlib.crc32(image)
    assert not (tmp_path / "started").exists()
    command(wire, START)
    assert wire.expect(HEARTBEAT) == b"\0"
    assert read(wire, IDENTITY) == zlib.crc32(image)
    wire.nmt(0x80, 5)
    command(wire, 0x80)

    wait_for(lambda: read(wire, CONTROL) == RUNNING)
    assert node.installed.read_bytes() == image and (tmp_path / "started").exists()
    assert node.arguments.read_text().split() == ["$HOME", ";*", f"{node.store}/firmware/image"]


def test_the_sequence_of_lelys_master(make, wire):
    node = make()
    wire.nmt(RESET_COMMUNICATION, 0)
    assert wire.expect(HEARTBEAT) == b"\0"
    assert read(wire, IDENTITY) != zlib.crc32(NEW)
    assert read(wire, CONTROL) == RUNNING
    command(wire, STOP, CLEAR)
    send_blocks(wire, NEW)
    assert outcome(wire) == 0
    assert read(wire, IDENTITY) == zlib.crc32(NEW)
    command(wire, START)
    assert read(wire, CONTROL) == RUNNING
    assert wire.expect(HEARTBEAT) == b"\0"
    assert (read(wire, IDENTITY), node.installed.read_bytes()) == (zlib.crc32(NEW), NEW)

    # The identity is there at once after each reset, even while the updater stalls.
    os.kill(node.updater(), signal.SIGSTOP)
    for reset in (RESET_NODE, RESET_COMMUNICATION):
        wire.nmt(reset, 5)
        assert (read(wire, IDENTITY), read(wire, CONTROL)) == (zlib.crc32(NEW), RUNNING)
    os.kill(node.updater(), signal.SIGCONT)


@pytest.mark.heavy
def test_a_failed_update_leaves_the_old_program_and_says_why(make, wire):
    node = make("firmware-limit = 1000")
    install_old(wire)
    assert abort_of(command, wire, CLEAR) == WRONG_STATE
    assert abort_of(command, wire, 2) == 0x06090030
    wire.nmt(0x01, 5)
    assert abort_of(command, wire, STOP) == WRONG_STATE
    wire.nmt(0x80, 5)
    assert abort_of(wire.sdo, 5, request(0x21, DATA, 9, subindex=1)) == WRONG_STATE
    assert_failed(node, wire, NOT_CLEARED)

    command(wire, STOP, CLEAR)
    assert (read(wire, CONTROL), read(wire, STATUS)) == (CLEARED, 0)
    assert abort_of(wire.sdo, 5, request(0xC6, DATA, 1001, subindex=1)) == TOO_LONG
    assert_failed(node, wire, TOO_LARGE)
    assert abort_of(send_blocks, wire, NEW[:100], crc_error=1) == 0x05040004
    assert_failed(node, wire, BAD_IMAGE)
    assert abort_of(send_blocks, wire, NEW[:1001], sized=False) == TOO_LONG
    assert_failed(node, wire, TOO_LARGE)
    send_blocks(wire, b"bad signature")
    assert_failed(node, wire, BAD_IMAGE)
    send_segments(wire, NEW[:14], sized=False, whole=False)
    wire.put(0x605, request(0x80, DATA, 0x08000000, subindex=1))
    assert_failed(node, wire, BROKEN_OFF)

    wire.drain()
    command(wire, START)
    assert (read(wire, CONTROL), outcome(wire), wire.drain()) == (RUNNING, BROKEN_OFF, [])
    command(wire, STOP, CLEAR)
    send_blocks(wire, NEW[:1000])
    assert (outcome(wire), read(wire, CONTROL)) == (0, STOPPED)


@pytest.mark.heavy
def test_a_full_disk_is_refused_at_the_start_or_on_the_way(make, wire, tmp_path, request):
    (tmp_path / "store").mkdir()
    run("mount", "-t", "tmpfs", "-o", "size=16k", "tmpfs", tmp_path / "store")
    request.addfinalizer(lambda: run("umount", "-l", tmp_path / "store"))
    node = make()
    install_old(wire)
    for sized in (True, False):
        command(wire, STOP, CLEAR)
        assert abort_of(send_blocks, wire, NEW, sized=sized) == HARDWARE
        assert_failed(node, wire, WRITE_FAILED)


@pytest.mark.heavy
def test_an_update_that_dies_halfway_is_remembered(make, wire):
    node = make()
    install_old(wire)
    command(wire, STOP, CLEAR)
    wire.sdo(5, request(0x21, DATA, 100, subindex=1))
    assert read(wire, STATUS) in (BUSY, BROKEN_OFF << 1)
    assert outcome(wire) == BROKEN_OFF

    # The updater never learns how this transfer ends, as in a power cut.
    wire.sdo(5, request(0x21, DATA, 100, subindex=1))
    os.kill(node.updater(), signal.SIGKILL)
    assert wire.expect(0x585)[0] == 0x80
    wait_for(lambda: not refused(wire), "the updater to come back")
    assert_failed(node, wire, INTERRUPTED)

    node.stop()
    node.start()
    assert_failed(node, wire, INTERRUPTED)
    assert read(wire, CONTROL) == RUNNING
    command(wire, STOP, CLEAR)
    node.stop()
    node.start()
    assert_failed(node, wire, 0)

    for damage in ("", "1234\n", "1234567G\n", "12345678\nmore"):
        (node.store / "firmware/identity").write_text(damage)
        node.stop()
        node.start()
        assert (read(wire, IDENTITY), outcome(wire)) == (0, 63)


def refused(wire):
    try:
        read(wire, STATUS)
    except SdoAbort as abort:
        assert abort.code == UNCLAIMED
        return True
    return False


@pytest.mark.heavy
def test_a_node_without_the_objects_does_not_come_up(wire, tmp_path):
    file = tmp_path / "drive.conf"
    lines = "interface = vcan0", "node-id = 5", f"dictionary = {DRIVE_EDS}", "store = store"
    file.write_text("\n".join([*lines, "firmware-install = true"]))
    result = run(BUILD / "bin/canopen-node", file, check=False)
    assert result.returncode and ":5: error: firmware-install: 1F50:01" in result.stderr
    assert wire.drain() == []


def test_what_a_claim_may_stream_keep_and_require(make_node, wire):
    download, stream, keep, require = 0x02, 0x04, 0x08, 0x10
    with Device(make_node(5, DRIVE_EDS).name) as device:
        for index, flags in [
            (0x607A, download | stream),
            (0x1008, stream),
            (0x1017, keep),
            (0x607A, require),
        ]:
            error = pytest.raises(OSError, device._handle.call, "claim", index << 8, flags, 0)
            assert error.value.errno == errno.EINVAL
        device._handle.call("claim", 0x607A << 8, download | require, 0)
    assert abort_of(wire.download, 5, 0x607A, 0, 4, 1) == UNCLAIMED
