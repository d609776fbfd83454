# SPDX-License-Identifier: GPL-2.0
"""Abuse, for the debug kernel to judge. With TORTURE=full in the environment, far more of it."""

import contextlib
import errno
import fcntl
import itertools
import mmap
import os
import random
import struct
import subprocess
import threading
from array import array
from pathlib import Path

import pytest

from harness import BUILD, Wire, eds, family, ip, netlink, run
from harness.netlink import attribute, number

FULL = os.environ.get("TORTURE") == "full"
TORTURE = BUILD / "tests/torture"
IOC_SET_FILTER, IOC_SET_IMAGE = 0x4020C304, 0xC040C305

pytestmark = pytest.mark.timeout(0 if FULL else 600)


def times(short, full):
    return full if FULL else short


@pytest.fixture
def file(tmp_path):
    return eds.write(
        tmp_path / "device.eds",
        *(eds.entry(index, eds.U32, 0) for index in ("1006", "1007")),
        *(eds.entry(index, eds.U16, 0) for index in ("100C", "1015")),
        eds.entry("100D", eds.U8, 0),
        *(eds.record(i, {0: (eds.U8, 1, "ro"), 1: (eds.U32, 0, "rw")}) for i in (0x1010, 0x1016)),
        eds.entry("2000", 0x0F),
        eds.entry("2001", eds.U16, 0, PDOMapping=1),
        eds.entry("2002", eds.U32, 0, PDOMapping=1),
        mapping=(0x20010010,),
    )


def answers_after_a_reset(interface="vcan0"):
    with Wire(interface) as wire:
        # LSS: configure, node-ID 5, back to waiting.
        for request in ([0x04, 1], [0x11, 5], [0x04, 0]):
            wire.put(0x7E5, bytes(request).ljust(8, b"\0"))
        wire.drain(0.1)
        wire.nmt(0x81, 0)
        while wire.expect(0x705) != b"\0":
            pass
        wire.drain()
        return wire.upload(5, 0x1018, 0) == 1


@pytest.fixture
def flood(module):
    """Where to send frames: on the debug kernel, a short cut into vcan0."""
    helper = Path(module).parent / "tools/testing/flood/canopen_flood.ko"
    if not helper.exists():
        yield "vcan0"
        return
    run("insmod", helper)
    yield "/sys/kernel/debug/canopen_flood"
    run("rmmod", helper.stem)


def test_random_frames(make_node, file, flood, spawn, kernel_log):
    node = make_node(5, file)
    each = times(12_800, 5_000_000)
    kernel_log()
    for sender in [spawn(TORTURE, "frames", flood, seed, each) for seed in (1, 2)]:
        assert sender.stdout.read() == f"frames {each}\n"
    assert "canopen" not in kernel_log()
    counters = node.show()["counters"]
    print(counters)
    assert all(counters[name] for name in ("syncs", "rpdos", "tpdos", "sdo_transfers"))
    assert counters["bus_offs"] == 0, "the node believed an error frame from a program"
    assert answers_after_a_reset()


def test_random_calls_under_traffic(make_node, file, spawn):
    node = make_node(5, file)
    traffic = spawn(TORTURE, "frames", "vcan0", 3, 0)
    report = run(TORTURE, "calls", node.path, 4, times(3000, 200_000)).stdout.split()
    traffic.kill()
    traffic.wait()
    # Only by luck is a request pending for a reply, or a TPDO ready for a trigger.
    assert int(report[1]) >= 14 and int(report[3]) > 0
    assert answers_after_a_reset()


def test_random_netlink_messages(make_node, file):
    node = make_node(5, up=False)
    chance = random.Random(5)
    text = family.entry(0x2000, attribute(family.NAME, "x"), attribute(9, bytes(20)), kind=9)
    entries = family.entry(0x1000, number(family.DEFAULT, "I", 1)) + text + attribute(6, b"more")
    settings = b"".join(number(kind, "I", 1) for kind in (2, 4, 6))

    def spoil(message):
        data = bytearray(message + bytes(4 * chance.randrange(2)))
        for _ in range(chance.randrange(4) if data else 0):
            data[chance.randrange(len(data))] = chance.choice([0, 1, 4, 255, chance.randrange(256)])
        return bytes(data) if chance.randrange(2) else message

    outcomes = set()
    with family.Family(node.name) as link:
        steps = [
            lambda: link.call(family.LOAD_BEGIN, spoil(number(family.A_ENTRY_COUNT, "I", 2))),
            lambda: link.call(family.LOAD_ENTRIES, spoil(entries)),
            lambda: link.call(family.LOAD_COMMIT, spoil(b"")),
            lambda: link.call(chance.randrange(8), flags=chance.choice([0, netlink.NLM_F_DUMP])),
            lambda: netlink.link_request(
                netlink.RTM_NEWLINK, node.name, netlink.link_info("canopen", spoil(settings))
            ),
        ]
        for _, (position, step) in itertools.product(range(times(60, 3000)), enumerate(steps)):
            try:
                step()
                outcomes.add((position, True))
            except OSError:
                outcomes.add((position, False))
    assert len(outcomes) == 2 * len(steps)
    node.load(file)
    node.up()
    assert answers_after_a_reset()


def test_links_come_move_and_go_under_traffic_with_files_open(make_node, file, spawn):
    ip("netns add cell")
    for seed in range(times(2, 30)):
        node = make_node(5, file)
        abusers = [
            spawn(TORTURE, "frames", "vcan0", seed, 0, stderr=subprocess.DEVNULL),
            spawn(TORTURE, "calls", node.path, seed, 0),
        ]
        with open(node.path, "r+b", buffering=0) as device, map_image(device):
            for move in ("down", "name axis", f"name {node.name}", "netns cell"):
                ip(f"link set {'axis' if move.endswith(node.name) else node.name} {move}")
            ip(f"-n cell link set {node.name} up")
            if seed % 2:
                netlink.delete_link("vcan0")
                ip("link add vcan0 up type vcan")
            else:
                ip(f"-n cell link del {node.name}")
            with pytest.raises(OSError, match="No such device"):
                device.read(64)
        for abuser in abusers:
            abuser.kill()
            abuser.wait()
    ip("netns del cell")


def test_the_module_is_reloaded(make_node, module, wire, spawn):
    spawn("cangen", "vcan0", "-i", "-g20", "-I080", "-L0")
    for _ in range(times(3, 100)):
        make_node(5)
        assert wire.upload(5, 0x1001) == 0
        run("rmmod", "canopen")
        run("insmod", module)


def map_image(device):
    keys = array("I", [0x200100])
    layout = bytearray(struct.pack("QQII40x", keys.buffer_info()[0], 0, 1, 0))
    fcntl.ioctl(device, IOC_SET_IMAGE, layout)
    return mmap.mmap(device.fileno(), struct.unpack_from("I", layout, 24)[0])


@pytest.fixture
def starve():
    """starve(action, undo): runs action with its first allocation failing, then its second..."""
    switches = [Path(f"/sys/kernel/debug/{name}") for name in ("failslab", "fail_page_alloc")]
    if not switches[0].exists():
        pytest.skip("this kernel injects no faults")
    for switch in switches:
        (switch / "ignore-gfp-wait").write_text("N")
        (switch / "verbose").write_text("0")
    countdown = os.open(f"/proc/self/task/{threading.get_native_id()}/fail-nth", os.O_RDWR)

    def starve_each(action, undo=lambda: None, step=1):
        refusals = 0
        for nth in itertools.count(1, step):
            succeeded = False
            with contextlib.suppress(OSError, MemoryError):
                try:
                    os.pwrite(countdown, b"%d" % nth, 0)
                    action()
                finally:
                    left = int(os.pread(countdown, 16, 0))
                    os.pwrite(countdown, b"0", 0)
                succeeded = True
            refusals += not succeeded
            if succeeded:
                undo()
            if left:
                assert succeeded and refusals
                return

    yield starve_each
    os.close(countdown)
    for switch in switches:
        (switch / "ignore-gfp-wait").write_text("Y")


def test_allocations_fail_while_a_link_is_made(vcan, starve):
    link, device = Path("/sys/class/net/canopen0"), Path("/dev/canopen0")

    def create():
        try:
            netlink.add_link(link.name, "canopen", number(1, "B", 5), lower=vcan)
        except OSError as error:
            # Netlink itself could not allocate the acknowledgement.
            if error.errno == errno.ENOBUFS and link.exists():
                return
            assert not link.exists() and not device.exists()
            raise

    def delete():
        assert device.is_char_device()
        netlink.delete_link(link.name)

    starve(create, delete, step=times(17, 1))


def test_allocations_fail_while_a_node_is_set_up_and_used(make_node, starve, wire):
    node = make_node(5, up=False)
    domain = family.entry(0x2000, attribute(family.DEFAULT, bytes(9000)), kind=0x0F, flags=3)
    word = family.entry(0x2001, kind=eds.U16)

    def with_family(action):
        with family.Family(node.name) as link:
            action(link)

    def with_device(action):
        with open(node.path, "r+b", buffering=0) as device:
            action(device)

    starve(lambda: with_family(lambda link: link.load(2, domain, word)))
    starve(lambda: with_family(lambda link: link.entry_count()))
    starve(lambda: with_device(lambda device: map_image(device).close()))
    queue = struct.pack("II24x", 1, 16)
    starve(lambda: with_device(lambda device: fcntl.ioctl(device, IOC_SET_FILTER, queue)))
    batch = struct.pack("<HBBI9000s", 0x2000, 0, 0, 9000, b"new")
    starve(lambda: with_device(lambda device: device.write(batch)))
    starve(node.up, node.down)

    node.up()
    assert wire.upload(5, 0x2001) == 0
