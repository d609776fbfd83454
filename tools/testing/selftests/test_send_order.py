# SPDX-License-Identifier: GPL-2.0
"""One send order for all nodes of an interface, on the timed wire and with the default queue."""

import errno
import time
from collections import Counter

import pytest

from canopen_device import Device
from harness import BUILD, cyclic, run
from harness.cyclic import ON_EVENT, START, STOP, SYNC, emcy_code, is_tpdo
from harness.timed import MS

pytestmark = pytest.mark.icount

# A frame of eight bytes with the most stuff bits that it can have, and its intermission.
LONGEST_FRAME_BITS = 135
LATE_ECHO = ["flexcan", "mcp2515", "mcp251xfd", "c_can"]
EARLY_ECHO = ["candlelight", "peak", "slcan"]


@pytest.fixture
def bus(timed, make_node, make_wire):
    """bus(bitrate, eds, node_ids): our controller, the master's, its socket, and the nodes."""

    def make(bitrate, eds, node_ids):
        ours = timed.add(bitrate=bitrate)
        theirs = timed.add(bitrate=bitrate)
        master = make_wire(theirs.name)
        nodes = [make_node(node_id, eds, interface=ours.name) for node_id in node_ids]
        for node_id in node_ids:
            assert master.expect(0x700 + node_id) == b"\0"
        return ours, theirs, master, nodes

    return make


def imitating(timed, ours, presets):
    """Go through the presets, each on a quiet wire with an empty log."""
    for preset in presets:
        time.sleep(0.2)
        ours.down()
        ours.imitate(preset)
        ours.up()
        time.sleep(0.1)
        timed.log()
        yield preset


def only(frames, code):
    [frame] = [frame for frame in frames if emcy_code(frame) == code]
    return frame


def armed(node):
    device = Device(node.name)
    device.arm_watchdog()
    return device


def die(device):
    """Return when the application ended, on the wire's clock."""
    moment = time.monotonic_ns()
    device.close()
    return moment


def test_busy_neighbours_do_not_hold_an_emcy_back(timed, bus):
    ours, _, master, nodes = bus(125_000, cyclic.dictionary(1, ON_EVENT, 2), [1, 2, 3, 4])
    for preset in imitating(timed, ours, LATE_ECHO + EARLY_ECHO):
        device = armed(nodes[3])
        master.nmt(START, 0)
        time.sleep(0.1)
        died = die(device)
        time.sleep(0.05)
        master.nmt(STOP, 0)
        time.sleep(0.02)
        frames = timed.log()
        assert cyclic.load([frame for frame in frames if frame.start < died][-50:], 125_000) > 0.95
        assert only(frames, 0x6100).end - died <= 6 * LONGEST_FRAME_BITS * 8000, preset


def answers(timed, theirs, master, period, count):
    """Send SYNCs. Return how often each TPDO came, and the load."""
    master.nmt(START, 0)
    time.sleep(0.02)
    timed.log()
    theirs.generate(SYNC, period=period, count=count).wait()
    time.sleep(period / 1e9)
    frames = timed.log()
    return Counter(frame.id for frame in frames if is_tpdo(frame)), frames


def test_eight_nodes_lose_no_tpdo_at_86_percent(timed, bus):
    ours, theirs, master, _ = bus(1_000_000, cyclic.dictionary(4), range(1, 9))
    tpdo_ids = {base + node_id for base in range(0x180, 0x500, 0x100) for node_id in range(1, 9)}
    for preset in imitating(timed, ours, ["mcp251xfd", "flexcan", "peak"]):
        count = 125 if preset == "mcp251xfd" else 25
        counts, frames = answers(timed, theirs, master, 4_200_000, count)
        assert counts == dict.fromkeys(tpdo_ids, count), preset
        assert cyclic.load(frames, 1_000_000) >= 0.86
        master.drain()


def test_127_nodes_lose_no_tpdo_at_53_percent(timed, bus):
    ours, theirs, master, _ = bus(1_000_000, cyclic.dictionary(1), range(1, 128))
    for preset in imitating(timed, ours, ["flexcan", "c_can", "peak"]):
        counts, frames = answers(timed, theirs, master, 27 * MS, 8)
        assert counts == dict.fromkeys(range(0x181, 0x200), 8), preset
        assert cyclic.load(frames, 1_000_000) >= 0.53


def fill_queue(local):
    try:
        while True:
            local.put(0x7FF, bytes(8))
    except OSError as error:
        assert error.errno in (errno.ENOBUFS, errno.EAGAIN)


def test_a_local_stream_delays_an_emcy_by_only_what_the_controller_holds(timed, bus, make_wire):
    ours, _, _, [node] = bus(125_000, cyclic.dictionary(), [5])
    for preset in imitating(timed, ours, ["flexcan", "mcp2515", "mcp251xfd", "candlelight"]):
        local = make_wire(ours.name)
        local.setblocking(False)
        device = armed(node)
        for step in range(200):
            fill_queue(local)
            if step == 50:
                died = die(device)
            time.sleep(0.0002)
        time.sleep(0.05)
        frames = timed.log()
        emcy = only(frames, 0x6100)
        ahead = [frame for frame in frames if died < frame.end < emcy.end]
        assert len(ahead) <= ours.get("depth") + ours.get("adapter_queue") + 1, preset
        assert sum(frame.start > emcy.end for frame in frames) > 10


def test_a_cut_cable_leaves_at_most_four_stale_frames(timed, bus):
    ours, _, master, nodes = bus(500_000, cyclic.dictionary(1, ON_EVENT, 10), [5, 6])
    timed.add()
    for preset in imitating(timed, ours, ["c_can", "kvaser", "flexcan"]):
        device = armed(nodes[0])
        master.nmt(START, 0)
        time.sleep(0.05)
        ours.cut()
        time.sleep(1)
        device.close()
        time.sleep(1)
        timed.log()
        ours.mend()
        time.sleep(0.1)
        master.nmt(STOP, 0)
        frames = timed.log()
        emcy = only(frames, 0x6100)
        assert 0 < sum(is_tpdo(frame) and frame.end < emcy.end for frame in frames) <= 4, preset
        assert not any(frame.id == 0x185 and frame.end > emcy.end for frame in frames)


def test_a_tpdo_waits_behind_few_block_segments(timed, bus):
    ours, theirs, master, _ = bus(500_000, cyclic.dictionary(), [5])
    master.nmt(START, 5)
    for preset in imitating(timed, ours, [*EARLY_ECHO, "c_can"]):
        run(BUILD / "tests/block-client", "-s", "185", theirs.name, 605, 585, 5000)
        frames = timed.log()
        waits = [
            [later.id for later in frames[position:]].index(0x185) - 1
            for position, frame in enumerate(frames)
            if frame.id == SYNC and frames[position - 1].id == 0x585
        ]
        assert len(waits) >= 5
        assert max(waits) <= 4, preset


def test_a_driver_that_never_echoes_does_not_silence_the_node(timed, bus):
    ours, theirs, master, _ = bus(500_000, cyclic.dictionary(4), [5])
    for depth in (1, 16):
        ours.down()
        ours.set(echo="never", depth=depth)
        ours.up()
        counts, _ = answers(timed, theirs, master, 200 * MS, 10)
        assert counts == dict.fromkeys(range(0x185, 0x500, 0x100), 10)
