# SPDX-License-Identifier: GPL-2.0
"""A bus that is slow, full or down."""

import os
import socket
import struct
import time
from pathlib import Path

import pytest

from harness import BUILD, eds, ip, netlink, run, wait_for

WORD = 0x2001
HEARTBEAT, TPDO = 0x705, 0x185


@pytest.fixture
def file(tmp_path):
    return eds.write(
        tmp_path / "device.eds",
        eds.entry("2000", 0x0F),
        eds.entry(f"{WORD:X}", eds.U16, 0, PDOMapping=1),
    )


@pytest.fixture
def node(make_node, wire, file):
    node = make_node(5, file)
    assert wire.expect(HEARTBEAT) == b"\0"
    return node


def start(wire, kind):
    wire.map_pdo(5, 0x1800, TPDO, kind, WORD << 16 | 16)
    wire.nmt(0x01, 5)
    wire.upload(5, 0x1000)
    wire.drain()


def write_words(node, numbers, pause=0):
    with open(node.path, "wb", buffering=0) as device:
        for number in numbers:
            device.write(struct.pack("<HBBIQ", WORD, 0, 0, 2, number))
            time.sleep(pause)


def tc(words):
    run("tc", "qdisc", *words.split())


def transfer(interface, size):
    program = BUILD / "tests/block-client"
    words = run(program, "-s", f"{TPDO:X}", interface, 605, 585, size).stdout.split()
    figures = {name: int(value) for name, value in (word.split("=") for word in words)}
    # About one SYNC in each block of 889 bytes, both ways.
    assert figures["tpdos"] == figures["syncs"] >= 2 * (size // 889)


# The emulated controllers have no bit timing. On two CPUs, the sender overruns the receiver.
@pytest.mark.icount
def test_a_mebibyte_on_a_real_driver_misses_no_sync(sja1000, make_node, make_wire, file):
    wire = make_wire("can1")
    make_node(5, file, interface="can0")
    start(wire, 1)
    wire.close()
    transfer("can1", 1 << 20)


@pytest.mark.parametrize(
    ("size", "rate"), [(3000, "20kbit"), pytest.param(1 << 20, "4mbit", marks=pytest.mark.icount)]
)
def test_a_block_transfer_on_a_throttled_bus_misses_no_sync(node, wire, size, rate):
    start(wire, 1)
    wire.close()
    tc(f"add dev vcan0 root tbf rate {rate} burst 32 limit 48")  # room for three frames
    transfer("vcan0", size)
    assert node.show()["counters"]["tx_deferred"] > 0
    assert '"drops":0' not in run("tc", "-s", "-j", "qdisc", "show", "dev", "vcan0").stdout


def wakeups(node):
    thread = run("pgrep", "-x", f"canopen/{socket.if_nametoindex(node.name)}").stdout.strip()
    status = Path(f"/proc/{thread}/status").read_text()
    return int(status.partition("\nvoluntary_ctxt_switches:")[2].split()[0])


def test_nothing_stale_bursts_out_of_a_blocked_queue(node, wire, kernel_log):
    start(wire, 255)
    wire.download(5, 0x1017, 0, 2, 100)
    tc("add dev vcan0 root pfifo limit 0")
    kernel_log()
    woken, began = wakeups(node), time.monotonic()
    write_words(node, range(1, 101), pause=0.1)
    # Ten heartbeats and sixteen tries a second, and perhaps a wait for the lock in each.
    assert wakeups(node) - woken < 60 * (time.monotonic() - began)
    assert kernel_log() == ""

    wire.drain()
    began = time.monotonic()
    tc("del dev vcan0 root")
    assert wire.expect(TPDO) == (100).to_bytes(2, "little")
    wire.expect(HEARTBEAT)
    later = [frame.id for frame in wire.drain()]
    assert TPDO not in later
    assert later.count(HEARTBEAT) <= 1 + (time.monotonic() - began) / 0.1


def test_an_interface_that_holds_frames_gets_only_four(node, wire):
    start(wire, 255)
    # The bucket's one token goes to the first frame, and the next would take 16 s.
    tc("add dev vcan0 root tbf rate 8bit burst 16 limit 16000")
    wire.put(0x7F0)
    write_words(node, range(1, 101))
    tc("change dev vcan0 root tbf rate 10mbit burst 16000 limit 16000")
    wire.put(0x7F0)
    received = [int.from_bytes(wire.expect(TPDO), "little") for _ in range(5)]
    assert received == [1, 2, 3, 4, 100]


@pytest.mark.stock
def test_the_node_outlasts_its_interface_going_down(sja1000, make_node, make_wire, file):
    wire = make_wire("can1")
    node = make_node(5, file, interface="can0")
    start(wire, 255)
    netlink.set_link("can0", up=False)
    write_words(node, range(1, 20))
    wait_for(lambda: "NO-CARRIER" in ip("link show canopen0").stdout, "the carrier to go")

    netlink.set_link("can0", up=True)
    assert wire.expect(TPDO) == (19).to_bytes(2, "little")
    assert wire.upload(5, WORD) == 19
    assert wire.drain() == []


def test_a_node_boots_once_its_interface_is_up(sja1000, make_node, make_wire):
    wire = make_wire("can1")
    netlink.set_link("can0", up=False)
    make_node(5, interface="can0")
    netlink.set_link("can0", up=True)
    assert wire.expect(HEARTBEAT) == b"\0"


@pytest.fixture
def lamp():
    """The folder of an LED of our own."""
    if not Path("/dev/uleds").exists():
        pytest.skip("this kernel has no userspace LEDs")
    device = os.open("/dev/uleds", os.O_RDWR)
    os.write(device, struct.pack("64si", b"lamp", 1))
    yield Path("/sys/class/leds/lamp")
    os.close(device)


def test_any_led_can_show_the_run_and_error_patterns(node, wire, lamp):
    def becomes(brightness):
        wait_for(lambda: int((lamp / "brightness").read_text()) == brightness, "the LED")

    def stays(brightness):
        becomes(brightness)
        for _ in range(10):
            time.sleep(0.07)
            assert int((lamp / "brightness").read_text()) == brightness

    def offered(name):
        return name in (lamp / "trigger").read_text()

    wait_for(lambda: offered("canopen0:error"), "the triggers")
    (lamp / "trigger").write_text("canopen0:run")
    for brightness in (1, 0, 1, 0):
        becomes(brightness)
    wire.nmt(0x01, 5)
    time.sleep(0.5)
    stays(1)

    (lamp / "trigger").write_text("canopen0:error")
    stays(0)
    netlink.set_link("vcan0", up=False)
    stays(1)

    node.down()
    ip("link set canopen0 name axis")
    wait_for(lambda: offered("axis:run") and not offered("canopen0:"), "the new names")
    (lamp / "trigger").write_text("axis:run")
    netlink.delete_link("axis")
    wait_for(lambda: not offered("axis:"), "the triggers to go")
