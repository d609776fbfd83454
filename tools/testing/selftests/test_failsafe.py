# SPDX-License-Identifier: GPL-2.0
"""The watchdog: what the bus sees when an application dies, stalls or runs wild."""

import errno
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from canopen_device import Device, Nmt, State, Wake, Watchdog
from harness import BUILD, DRIVE_EDS, PATIENCE, cli, ip, ip_json
from harness.application import (
    APPLICATION_FAULT,
    EMCY,
    HEARTBEAT,
    OPERATIONAL,
    PRE_OPERATIONAL,
    RESET_NODE,
    START,
    STOPPED,
    TPDO,
    settle,
    state,
)

FIRST_COMMIT = (TPDO, bytes.fromhex("111122222222"))


@pytest.fixture
def node(make_node, wire):
    node = make_node(5, DRIVE_EDS)
    wire.nmt(START, 5)
    settle(wire)
    return node


@pytest.fixture
def application(node, wire, spawn):
    """Its first commit has served the first of the three SYNCs that it may sleep through."""
    process = spawn(BUILD / "tests/misbehave", node.path)
    assert process.stdout.readline() == "ready\n"
    assert cycles(wire, 1) == [FIRST_COMMIT]
    return process


def tell(application, word, wait=True):
    print(word, file=application.stdin, flush=True)
    if wait:
        assert application.stdout.readline() == word + "\n"


def cycles(wire, count):
    for _ in range(count):
        wire.sync()
    return settle(wire)


def assert_failed_safe(wire):
    """No more PDOs, whatever the master commands, but SDO and the heartbeat tell it why."""
    wire.nmt(START, 5)
    assert cycles(wire, 2) == []
    assert (wire.upload(5, 0x1001), wire.upload(5, 0x1003, 1)) == (0x01, 0x6100)
    wire.download(5, 0x1017, 0, 2, 50)
    assert wire.expect(HEARTBEAT) == PRE_OPERATIONAL
    wire.download(5, 0x1017, 0, 2, 0)
    settle(wire)


@pytest.mark.stock
def test_sigkill_fails_safe_until_an_application_arms_again(node, wire, application):
    application.kill()
    assert wire.expect(EMCY) == APPLICATION_FAULT
    assert_failed_safe(wire)

    wire.nmt(RESET_NODE, 5)
    wire.nmt(START, 5)
    assert cycles(wire, 1) == [(HEARTBEAT, b"\0"), (EMCY, APPLICATION_FAULT)]

    with Device(node.name) as device:
        device.disarm_watchdog()
        assert pytest.raises(OSError, device.nmt, Nmt.START).value.errno == errno.EBUSY
        device.arm_watchdog()
        assert settle(wire) == [(EMCY, bytes(8))]
        assert (wire.upload(5, 0x1001), state(wire)) == (0, PRE_OPERATIONAL)
        wire.nmt(START, 5)
        assert cycles(wire, 1) == [(TPDO, bytes(6))]


def test_closing_without_disarming_fails_safe(wire, application):
    tell(application, "close")
    assert settle(wire) == [(EMCY, APPLICATION_FAULT)]
    assert_failed_safe(wire)


def test_sigstop_in_mid_commit_leaves_the_last_whole_one_then_fails_safe(wire, application):
    tell(application, "stop", wait=False)
    os.waitpid(application.pid, os.WUNTRACED)
    assert cycles(wire, 5) == [FIRST_COMMIT, FIRST_COMMIT, (EMCY, APPLICATION_FAULT)]
    assert_failed_safe(wire)

    # Waking up and committing does not undo the trip.
    application.send_signal(signal.SIGCONT)
    assert application.stdout.readline() == "stop\n"
    assert wire.upload(5, 0x6064) == 0x44444444
    wire.nmt(START, 5)
    assert cycles(wire, 1) == []


def test_garbage_over_the_mapping_is_neither_sent_nor_a_feed(node, wire, application):
    frames = []
    for garbage in ("overflow", "random", "zeros", "ones"):
        tell(application, garbage)
        frames += cycles(wire, 1)
    assert frames == [FIRST_COMMIT, FIRST_COMMIT, (EMCY, APPLICATION_FAULT)]
    assert_failed_safe(wire)
    assert (wire.upload(5, 0x6041), wire.upload(5, 0x6064)) == (0x1111, 0x22222222)
    assert node.show()["counters"]["bad_commits"] == 4


def test_only_its_holder_feeds_or_disarms_the_watchdog(node, wire):
    with Device(node.name) as holder, Device(node.name) as other:
        holder.arm_watchdog(syncs=1)
        for call in (other.arm_watchdog, other.disarm_watchdog):
            assert pytest.raises(OSError, call).value.errno == errno.EBUSY
        for feed in (holder.feed_watchdog, lambda: holder.write({0x6064: 0})) * 2:
            assert cycles(wire, 1) == [(TPDO, bytes(6))]
            feed()
        holder.disarm_watchdog()
        holder.close()
        assert (cycles(wire, 3), state(wire)) == ([(TPDO, bytes(6))] * 3, OPERATIONAL)

        other.arm_watchdog(syncs=1, stop=True)
        cycles(wire, 1)
        with Device(node.name) as third:
            third[0x6064] = 1
        wire.sync()
        assert (wire.expect(EMCY), state(wire)) == (APPLICATION_FAULT, STOPPED)
        assert (other.info.watchdog, other.info.state) == (Watchdog.TRIPPED, State.STOPPED)


@pytest.mark.icount
def test_a_stall_trips_on_time_and_ends_periodic_tpdos(node, wire):
    wire.download(5, 0x1800, 2, 1, 255)
    wire.download(5, 0x1800, 5, 2, 300)
    with Device(node.name) as device:
        device.arm_watchdog(timeout=1.0)
        for _ in range(3):
            assert {frame.id for frame in wire.drain(0.9)} - {HEARTBEAT} == {TPDO}
            before = time.monotonic()
            device.feed_watchdog()
        assert wire.expect(EMCY) == APPLICATION_FAULT
        assert 1.0 <= time.monotonic() - before < 1.05
        wire.drain()
        assert wire.drain(2) == []
        assert_failed_safe(wire)


def test_a_required_application_must_arm_before_the_node_starts(node, wire):
    ip(f"link set {node.name} type canopen application required")
    assert wire.expect(EMCY) == APPLICATION_FAULT
    assert_failed_safe(wire)
    assert ip_json(f"-d link show {node.name}")[0]["linkinfo"]["info_data"]["application"] == (
        "required"
    )
    assert node.show().items() >= {"application": "required", "watchdog": "tripped"}.items()

    with Device(node.name) as device:
        device.arm_watchdog()
        wire.nmt(START, 5)
        assert cycles(wire, 1) == [(EMCY, bytes(8)), (TPDO, bytes(6))]
        device.disarm_watchdog()
    assert cycles(wire, 1) == [(EMCY, APPLICATION_FAULT)]

    refusal = cli("set", node.name, "application", "1", check=False)
    assert refusal.returncode and "optional or required" in refusal.stderr
    cli("set", node.name, "application", "optional")
    wire.nmt(START, 5)
    assert cycles(wire, 1) == [(EMCY, bytes(8)), (TPDO, bytes(6))]


def test_a_read_only_image_learns_that_the_dictionary_changed(node):
    node.down()
    with Device(node.name, read_only=True) as watcher, ThreadPoolExecutor() as pool:
        image = watcher.image([0x6064])
        with Device(node.name) as writer, writer.image([0x6064]):
            assert "process image" in cli("load", node.name, DRIVE_EDS, check=False).stderr
        waiting = pool.submit(image.cycle, Wake.SYNC, PATIENCE)
        node.load(DRIVE_EDS)
        for call in (waiting.result, image.snapshot, lambda: image.cycle(timeout=0)):
            error = pytest.raises(OSError, call).value
            assert error.errno == errno.ESTALE and "dictionary has been replaced" in error.strerror
        node.up()
        assert watcher[0x6064] == 0
