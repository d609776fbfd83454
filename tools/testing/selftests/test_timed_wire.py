# SPDX-License-Identifier: GPL-2.0
"""The timed wire itself. Other tests are worth only as much as it is true to CAN and to drivers."""

import os
import random
import socket
import struct
import time
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from pathlib import Path
from socket import CAN_EFF_FLAG as EXTENDED
from socket import CAN_ERR_FLAG as ERROR
from socket import CAN_RTR_FLAG as REMOTE

import pytest

from harness import PATIENCE, Frame, ip, wait_for
from harness.timed import DEFAULTS, MS, PRESETS, US
from harness.wire import FRAME

# From linux/can/error.h: classes of error frame, and the flags in byte 1 of a CONTROLLER one.
LOST_ARBITRATION, CONTROLLER, BUS_OFF, RESTARTED, COUNTERS = 0x2, 0x4, 0x40, 0x100, 0x200
OVERFLOW, TX_WARNING, TX_PASSIVE, ACTIVE = 0x01, 0x08, 0x20, 0x40
ETH_P_CAN = 0x0C
FD_LENGTHS = [*range(9), 12, 16, 20, 24, 32, 48, 64]
MIXED = [
    Frame(0x123, b"\x01\x02\x03"),
    Frame(0x7FF | REMOTE, bytes(2)),
    Frame(0x1ABCDEF5 | EXTENDED, b"12345678"),
    Frame(0x00030001 | EXTENDED | REMOTE, b""),
]


def binary(data):
    return "".join(f"{byte:08b}" for byte in data)


def crc15(bits):
    """By long division, where the wire uses a shift register."""
    rest = int(bits, 2) << 15
    while rest.bit_length() > 15:
        rest ^= 0xC599 << (rest.bit_length() - 16)
    return rest


def stuffed(bits):
    sent = ""
    for bit in bits:
        sent += bit
        sent += {"00000": "1", "11111": "0"}.get(sent[-5:], "")
    return sent


def header(can_id):
    """From the start bit to IDE, or in an extended frame to RTR."""
    remote = int(bool(can_id & REMOTE))
    if can_id & EXTENDED:
        return f"0{can_id >> 18 & 0x7FF:011b}11{can_id & 0x3FFFF:018b}{remote}"
    return f"0{can_id & 0x7FF:011b}{remote}0"


def classic_bits(can_id, data):
    bits = header(can_id) + ("00" if can_id & EXTENDED else "0") + f"{len(data):04b}"
    bits += "" if can_id & REMOTE else binary(data)
    return len(stuffed(f"{bits}{crc15(bits):015b}")) + 10


def fd_bits(can_id, data, brs):
    """The bits at the nominal rate, and those at the data rate."""
    first = f"{header(can_id)}10{brs:d}"
    bits = f"{first}0{FD_LENGTHS.index(len(data)):04b}{binary(data)}"
    # No stuff bit follows the last data bit, because the CRC field begins with a fixed one.
    total = len(stuffed(bits[:-1])) + 1 + (27 if len(data) <= 16 else 32) + 10
    fast = total - len(stuffed(first)) - 9 if brs else 0
    return total - fast, fast


def collect(timed, count, keep=lambda frame: True):
    frames = []
    wait_for(lambda: frames.extend(filter(keep, timed.log())) or len(frames) >= count, "frames")
    return frames


def take(wire, count):
    frames = []
    wait_for(lambda: frames.extend(wire.drain()) or len(frames) >= count, "frames")
    return frames


def statistic(controller, name):
    return int(Path(f"/sys/class/net/{controller.name}/statistics/{name}").read_text())


def has_carrier(controller):
    return Path(f"/sys/class/net/{controller.name}/carrier").read_text() == "1\n"


@contextmanager
def bus_held(controller):
    """Frames with identifier 0 win every arbitration, so what is sent meanwhile piles up."""
    flood = controller.generate(0, bytes(8))
    yield
    flood.stop()


class Errors(socket.socket):
    """A packet socket, because an empty error frame matches no filter of a CAN socket."""

    def __init__(self, interface):
        super().__init__(socket.AF_PACKET, socket.SOCK_RAW)
        self.bind((interface, ETH_P_CAN))
        self.settimeout(PATIENCE)

    def __call__(self, count):
        """The class and byte 1 of the next error frames."""
        found = []
        while len(found) < count:
            can_id, _, data = FRAME.unpack(self.recv(FRAME.size))
            if can_id & ERROR:
                found.append((can_id & ~ERROR, data[1]))
        return found


@pytest.fixture
def errors():
    with ExitStack() as sockets:
        yield lambda controller: sockets.enter_context(Errors(controller.name))


@pytest.mark.heavy
def test_frames_last_as_long_as_their_bits(timed, make_wire):
    # The catalogued check value of CRC-15/CAN, and a frame of 34 zeros that is counted by hand.
    assert crc15(binary(b"123456789")) == 0x059E
    assert classic_bits(0, b"") == 44 + 6

    sender, _ = (timed.add(bitrate=500_000, dbitrate=2_000_000, depth=128) for _ in range(2))
    wire = make_wire(sender.name)
    wire.setsockopt(socket.SOL_CAN_RAW, socket.CAN_RAW_FD_FRAMES, 1)
    chance = random.Random(1)

    def content(length):
        return bytes(chance.choice([0, 0xFF, 0x1F, chance.randrange(256)]) for _ in range(length))

    def identifier():
        return chance.choice([chance.getrandbits(11), chance.getrandbits(29) | EXTENDED])

    classic = [(0, b""), *MIXED, *((identifier(), content(n % 9)) for n in range(85))]
    fd = [(identifier(), content(n), brs) for n in FD_LENGTHS for brs in (False, True)]
    for can_id, data in classic:
        wire.put(can_id, data)
    for can_id, data, brs in fd:
        wire.send(struct.pack("IBB2x64s", can_id, len(data), brs, data))

    frames = collect(timed, len(classic) + len(fd))
    assert [(f.id, f.data, f.fd, f.brs, f.end - f.start) for f in frames] == [
        *((*frame, False, False, 2000 * classic_bits(*frame)) for frame in classic),
        *(
            (can_id, data, True, brs, 2000 * slow + 500 * fast)
            for can_id, data, brs in fd
            for slow, fast in [fd_bits(can_id, data, brs)]
        ),
    ]
    assert all(b.start == max(b.queued, a.end + 3 * 2000) for a, b in pairwise(frames))


@pytest.mark.stock
def test_the_lowest_identifier_at_the_head_of_a_queue_wins(timed, make_wire, errors):
    controllers = [timed.add(bitrate=20_000) for _ in range(4)]
    first, second, third = (make_wire(controller.name) for controller in controllers[1:])
    with bus_held(controllers[0]):
        first.put(0x300)
        first.put(0x001)
        second.put(0x200 << 18 | EXTENDED)
        third.put(0x200)
        third.put(0x200 | REMOTE)
        third.put(0x400)
        lost = errors(controllers[1])
        controllers[1].set(arbitration_reports=True)

    frames = collect(timed, 6, lambda frame: frame.id)
    order = [0x200, 0x200 | REMOTE, 0x200 << 18 | EXTENDED, 0x300, 0x001, 0x400]
    assert [frame.id for frame in frames] == order
    assert {b.start - a.end for a, b in pairwise(frames)} == {3 * 50 * US}
    assert set(lost(3)) == {(LOST_ARBITRATION, 0)}


@pytest.mark.parametrize("fault", ["cut", "unacknowledged"])
def test_an_unanswered_frame_waits_and_its_sender_turns_passive(fault, timed, make_wire, errors):
    ours, theirs, _ = (timed.add(bitrate=50_000) for _ in range(3))
    local, far, reports = make_wire(ours.name), make_wire(theirs.name), errors(ours)
    ours.set(**{fault: True})
    local.put(0x123)
    assert reports(2) == [(CONTROLLER | COUNTERS, TX_WARNING), (CONTROLLER | COUNTERS, TX_PASSIVE)]

    far.put(0x456)
    assert [frame.id for frame in collect(timed, 1)] == [0x456]
    assert (ours.get("tec"), ours.driver_state) == (128, "ERROR-PASSIVE")

    ours.set(**{fault: False})
    far.expect(0x123)
    assert reports(1) == [(CONTROLLER | COUNTERS, TX_WARNING)]
    assert ours.get("tec") == 127
    assert local.drain() == ([] if fault == "cut" else [Frame(0x456, b"")])


@pytest.mark.heavy
def test_a_controller_at_another_bit_rate_disturbs_until_it_is_passive(timed, make_wire):
    sender, receiver = timed.add(bitrate=125_000), timed.add(bitrate=125_000)
    odd = timed.add(bitrate=250_000)
    heard, unheard = make_wire(receiver.name), make_wire(odd.name)
    sender.generate(0x123, count=1)
    heard.expect(0x123)
    # The odd one adds 9 for each frame that it destroys, so 15 take it past 127.
    assert (odd.state, sender.get("tec")) == ("passive", 15 * 8 - 1)
    assert unheard.drain() == []

    timed.log()
    unheard.put(0x456)
    wait_for(lambda: odd.state == "bus-off", "bus-off")
    assert timed.log() == []


def test_a_generator_keeps_its_schedule(timed):
    master, _ = timed.add(), timed.add()

    def due(**parameters):
        master.generate(0x80, bytes(5), period=2 * MS, count=40, **parameters).wait()
        frames = timed.log()
        assert all(frame.start == frame.queued for frame in frames)
        return frames, [f.queued - frames[0].queued - n * 2 * MS for n, f in enumerate(frames)]

    frames, offsets = due(drift=-100, step=3, step_at=1)
    assert offsets == [-200 * n for n in range(40)]
    assert [frame.data for frame in frames] == [struct.pack("<xI", 3 * n) for n in range(40)]
    one, same, other = (due(late=130 * US, seed=seed)[1] for seed in (1, 1, 2))
    assert one == same != other
    assert 100 * US < max(one) - min(one) <= 130 * US

    orders = "id=0x800", "id=1 data=0", "id=1 step=1", "id=1 start=1", "id=1 fd=1", "slot=8", "x=1"
    for order in orders:
        with pytest.raises(OSError):
            master.set(generate=order)
    assert master.read("generate") == ""


def test_queues_and_echoes_follow_the_habits(timed, make_wire):
    ours, theirs = timed.add(bitrate=50_000), timed.add(bitrate=50_000)
    sender, neighbour, far = make_wire(ours.name), make_wire(ours.name), make_wire(theirs.name)
    frames = [Frame(0x100, bytes([n])) for n in range(10)]
    # Of ten frames that cannot leave: how many the driver takes, and how many are echoed by then.
    for habits, taken, echoed in [
        ({"depth": 4}, 4, 0),
        ({"depth": 1, "worker": True}, 1, 0),
        ({"depth": 2, "echo": "early", "adapter_queue": 5}, 7, 5),
        ({"depth": 1, "echo": "core", "adapter_queue": 2}, 3, 10),
        ({"depth": 3, "echo": "never"}, 3, 0),
    ]:
        ours.set(**DEFAULTS | habits, cut=True)
        completed = statistic(ours, "tx_packets") + len(frames)
        for frame in frames:
            sender.put(*frame)
        early = take(neighbour, echoed) + neighbour.drain(0.1)
        assert early == frames[:echoed], habits
        mended = time.monotonic_ns()
        ours.mend()

        assert take(far, len(frames)) == frames
        assert sum(frame.queued < mended for frame in timed.log()) == taken, habits
        wait_for(lambda n=completed: statistic(ours, "tx_packets") == n, "the confirmations")
        expected = [] if habits.get("echo") == "never" else frames[echoed:]
        assert take(neighbour, len(expected)) == expected, habits


def test_bus_off_and_recovery_follow_the_habits(timed, make_wire, errors):
    ours, theirs = timed.add(restart_ms=20, counter_reports=False), timed.add()
    local, far, reports = make_wire(ours.name), make_wire(theirs.name), errors(ours)
    climb = [(CONTROLLER, TX_WARNING), (CONTROLLER, TX_PASSIVE), (BUS_OFF, 0)]

    changes = Path(f"/sys/class/net/{ours.name}/carrier_changes")
    before = changes.read_text()
    ours.set(bus_off="heals", corrupt=32)
    local.put(0x111)
    assert reports(4) == [*climb, (CONTROLLER, ACTIVE)]
    far.expect(0x111)
    assert changes.read_text() == before

    for recovery, frames, state in [
        ("flagged", [(CONTROLLER, ACTIVE)], "ERROR-ACTIVE"),
        ("empty", [(0, 0)], "ERROR-ACTIVE"),
        ("silent", [], "ERROR-ACTIVE"),
        ("never", [(CONTROLLER, TX_WARNING)], "ERROR-WARNING"),
    ]:
        ours.set(recovery=recovery)
        ours.force("passive")
        ours.force("active")
        assert reports(1 + len(frames)) == [(CONTROLLER, TX_PASSIVE), *frames], recovery
        wait_for(lambda state=state: ours.driver_state == state, state)

    timed.log()
    ours.set(bus_off="standard", recovery="flagged", corrupt=32)
    local.put(0x222)
    assert reports(3) == [*climb[1:], (RESTARTED, 0)]
    wait_for(lambda: ours.state == "active", "the restart")
    ours.force("bus-off")
    assert reports(2) == [(BUS_OFF, 0), (RESTARTED, 0)]
    assert timed.log() == []


def test_frames_are_lost_delayed_and_overrun(timed, make_wire, errors):
    ours, theirs = timed.add(), timed.add()
    local, far, reports = make_wire(ours.name), make_wire(theirs.name), errors(ours)
    ours.lose(1, 0x102)
    ours.set(delay_us=200_000)
    for can_id in (0x101, 0x102, 0x102):
        far.put(can_id)
    assert [frame.id for frame in take(local, 2)] == [0x101, 0x102]
    now = time.monotonic_ns()
    assert now >= collect(timed, 3)[2].end + 200 * MS

    ours.set(delay_us=1_000_000_000, rx_depth=2)
    theirs.generate(0x103, count=5).wait()
    ours.set(delay_us=0)
    assert reports(3) == [(CONTROLLER, OVERFLOW)] * 3
    assert len(local.drain()) == 2

    ours.set(overflow_reports=False, overflow=20)
    wait_for(lambda: statistic(ours, "rx_over_errors") == 23, "the counter")
    ours.set(overflow_counter="fifo", overflow=7, lose_arbitration=4)
    assert reports(4) == [(LOST_ARBITRATION, 0)] * 4
    assert statistic(ours, "rx_fifo_errors") == 7


@pytest.mark.heavy
def test_settings_are_refused_as_drivers_refuse_them(timed):
    ours = timed.add(bitrate=125_000, up=False, refused_rates=(50_000, 250_000))

    def accepts(words):
        return not ip(f"link set {ours.name} type can {words}", check=False).returncode

    assert not accepts("bitrate 250000")
    ours.up()
    assert ours.get("bitrate") == 125_000
    ours.down()
    for preset, good, bad in [
        ("mcp2515", "bitrate 500000 sample-point 0.75 restart-ms 100", "bitrate 1000000"),
        ("candlelight", "bitrate 1000000", "restart-ms 100"),
        ("slcan", "bitrate 800000", "bitrate 400000"),
        ("sja1000", "restart-ms 100", "bitrate 500000 dbitrate 1000000 fd on"),
    ]:
        ours.imitate(preset)
        assert accepts(good) and not accepts(bad), preset
    for preset in PRESETS:
        ours.imitate(preset)
    for bad in ({"depth": 0}, {"depth": 129}, {"echo": "late"}, {"tec": 257}, {"cut": "yes"}):
        with pytest.raises(OSError):
            ours.set(**bad)


@pytest.mark.heavy
@pytest.mark.parametrize("driver", ["mcp251x", "slcan"])
def test_a_real_driver_carries_every_kind_of_frame(driver, request, timed, make_wire):
    theirs = timed.add(bitrate=250_000)
    ours = request.getfixturevalue(driver)
    ours.down()
    ours.configure(250_000)
    ours.up()
    assert ours.get("bitrate") == 250_000
    local, far = make_wire(ours.name), make_wire(theirs.name)
    for frame in MIXED:
        local.put(*frame)
        assert far.expect(frame.id) == frame.data
        far.put(*frame)
        assert local.expect(frame.id) == frame.data
    assert [frame.controller for frame in timed.log()] == [ours.name, theirs.name] * len(MIXED)


@pytest.mark.heavy
def test_the_mcp2515_heals_unannounced(timed, mcp251x, make_wire, errors):
    theirs = timed.add(bitrate=125_000)
    local, far, reports = make_wire(mcp251x.name), make_wire(theirs.name), errors(mcp251x)
    mcp251x.cut()
    local.put(0x123)
    wait_for(lambda: mcp251x.driver_state == "ERROR-PASSIVE", "error-passive")
    # The driver reads the chip's flags, so if it is slow it misses the warning.
    assert (CONTROLLER, TX_PASSIVE) in reports(1) or reports(1) == [(CONTROLLER, TX_PASSIVE)]

    mcp251x.set(heal_us=1_000_000_000)
    mcp251x.force("bus-off")
    mcp251x.mend()
    assert reports(1) == [(BUS_OFF, 0)]
    assert has_carrier(mcp251x) and timed.log() == []
    mcp251x.force("active")
    far.expect(0x123)
    assert reports(1) == [(0, 0)]
    assert mcp251x.driver_state == "ERROR-ACTIVE"
    mcp251x.set(heal_us=0, corrupt=32)
    local.put(0x124)
    far.expect(0x124)

    mcp251x.down()
    assert ip(f"link set {mcp251x.name} type can bitrate 1000000", check=False).returncode
    mcp251x.configure(125_000, restart_ms=0)
    mcp251x.up()
    mcp251x.force("bus-off")
    wait_for(lambda: not has_carrier(mcp251x), "the carrier to drop")
    ip(f"link set {mcp251x.name} type can restart")
    wait_for(lambda: mcp251x.state == "active", "the restart")


@pytest.mark.icount
def test_an_mcp2515_whose_thread_is_held_up_keeps_two_frames(timed, mcp251x, make_wire, errors):
    theirs = timed.add(bitrate=125_000)
    local, reports = make_wire(mcp251x.name), errors(mcp251x)
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(60))
    try:
        frames = theirs.generate(0x100, bytes(4), step=1, count=5)
        while frames.running:
            pass
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
    assert reports(1) == [(CONTROLLER, OVERFLOW)]
    assert [frame.data[0] for frame in local.drain()] == [0, 1]


@pytest.mark.icount
def test_a_node_answers_within_a_few_bits_of_the_request_s_end(timed, make_node):
    ours, theirs = timed.add(bitrate=1_000_000), timed.add(bitrate=1_000_000)
    make_node(5, interface=ours.name)
    collect(timed, 1)
    theirs.generate(0x605, b"\x40\x00\x10".ljust(8, b"\0"), period=MS, count=100).wait()
    frames = collect(timed, 200)
    assert [frame.id for frame in frames] == [0x605, 0x585] * 100
    gaps = sorted(b.start - a.end for a, b in zip(frames[::2], frames[1::2], strict=True))
    assert gaps[0] >= 3 * US and gaps[-1] < 100 * US
