# SPDX-License-Identifier: GPL-2.0
"""The node knows the controller's true state, whatever the driver or a program says of it."""

import os
import random
import socket
import struct
import time

import pytest

from canopen_device import Device
from harness import cyclic, ip, wait_for
from harness.cyclic import ON_EVENT, START, VALUE, emcy_code
from harness.timed import MS, PRESETS

HEARTBEAT, EMCY, TPDO = 0x705, 0x085, 0x185
ACTIVE, WARNING, PASSIVE, BUS_OFF = range(4)
NO_ERROR = (0, 0)


def restart_ms_for(preset):
    return 100 if PRESETS[preset].get("restart", True) else 0


class Bench:
    """Node 5 on our controller, and a master. A third controller acknowledges during a cut."""

    def __init__(self, timed, make_node, make_wire, preset, restart=True, **habits):
        restart_ms = restart_ms_for(preset) if restart else 0
        self.ours = timed.add(preset, restart_ms=restart_ms, **habits)
        self.theirs = timed.add()
        timed.add()
        self.master = make_wire(self.theirs.name)
        self.node = make_node(5, cyclic.dictionary(1, ON_EVENT), interface=self.ours.name)
        assert self.master.expect(HEARTBEAT) == b"\0"
        self.device = Device(self.node.name)

    def emcy(self):
        """The next one's code and error register."""
        return struct.unpack_from("<HB", self.master.expect(EMCY))

    def becomes(self, state):
        wait_for(lambda: self.device.info.bus_state == state, f"bus state {state}")

    def counters(self):
        return self.node.show()["counters"]


@pytest.fixture
def bench(timed, make_node, make_wire):
    benches = []

    def make(preset, **options):
        benches.append(Bench(timed, make_node, make_wire, preset, **options))
        return benches[-1]

    yield make
    for made in benches:
        made.device.close()


@pytest.mark.heavy
@pytest.mark.parametrize("recovery", ["flagged", "empty", "silent"])
def test_each_state_is_followed_however_it_is_reported(bench, recovery):
    bench = bench("plain", recovery=recovery)
    bench.ours.force("warning")
    bench.becomes(WARNING)
    assert bench.node.show()["error_led"] == "single-flash"
    bench.ours.force("passive")
    assert bench.emcy() == (0x8120, 0x11)
    bench.ours.force("active")
    assert bench.emcy() == NO_ERROR
    bench.becomes(ACTIVE)


@pytest.mark.heavy
def test_a_node_that_joins_a_passive_controller_says_so(bench, make_node):
    bench = bench("plain")
    bench.ours.force("passive")
    bench.becomes(PASSIVE)
    assert make_node(6, interface=bench.ours.name).show()["bus_state"] == "passive"
    assert bench.master.expect(0x086)[:2] == b"\x20\x81"


def test_after_bus_off_the_node_says_so_and_is_pre_operational(bench):
    bench = bench("plain", restart=False)
    bench.master.nmt(START, 5)
    bench.master.expect(TPDO)
    bench.ours.force("bus-off")
    bench.becomes(BUS_OFF)
    bench.device[VALUE] = 1
    assert bench.node.show()["error_led"] == "on"

    ip(f"link set {bench.ours.name} type can restart")
    assert (bench.emcy(), bench.emcy()) == ((0x8140, 0x11), NO_ERROR)
    bench.master.download(5, 0x1017, 0, 2, 1000)
    assert bench.master.expect(HEARTBEAT) == b"\x7f"
    assert TPDO not in [frame.id for frame in bench.master.drain()]


@pytest.mark.icount
@pytest.mark.parametrize("preset", ["flexcan", "mcp2515", "candlelight"])
def test_every_bus_off_costs_only_the_restart_time(timed, bench, preset):
    bench = bench(preset)
    for _ in range(4):
        time.sleep(0.15)
        timed.log()
        began = time.monotonic_ns()
        bench.ours.force("bus-off")
        time.sleep(0.15)
        [back] = [frame.end for frame in timed.log() if emcy_code(frame) == 0x8140]
        # The kernel times the restart in ticks of 4 ms, and rounds up.
        assert back - began < (100 + 25) * MS
    assert bench.counters()["bus_offs"] == 4


@pytest.mark.icount
def test_the_node_outlives_bus_offs_of_the_real_mcp251x(timed, mcp251x, make_node, make_wire):
    master = make_wire(timed.add(bitrate=125_000).name)
    node = make_node(5, interface=mcp251x.name)
    assert master.expect(HEARTBEAT) == b"\0"
    # The chip recovers by itself, and the driver sends no frame that anyone can receive.
    for _ in range(3):
        mcp251x.force("bus-off")
        assert master.expect(EMCY)[:3] == b"\x40\x81\x11"
        assert master.expect(EMCY) == bytes(8)
        assert master.upload(5, 0x1001) == 0
    status = node.show()
    assert (status["bus_state"], status["counters"]["bus_offs"]) == ("active", 3)


def forge_reports(wire):
    """Bus-off, passive, and an overflow, as in linux/can/error.h."""
    for kind, controller in ((0x40, 0), (0x04, 0x20), (0x04, 0x01)):
        wire.put(socket.CAN_ERR_FLAG | kind, [0, controller, 0, 0, 0, 0, 0, 0])


@pytest.mark.heavy
def test_error_frames_from_a_program_change_nothing(bench, make_wire, make_node, wire):
    bench = bench("plain")
    virtual = make_node(5)
    forge_reports(make_wire(bench.ours.name))
    forge_reports(wire)
    for node, master in ((bench.node, bench.master), (virtual, wire)):
        time.sleep(0.2)
        assert master.upload(5, 0x1001) == 0
        status = node.show()
        assert status["bus_state"] == "active"
        assert status["counters"]["bus_offs"] == status["counters"]["emcys"] == 0


@pytest.mark.icount
@pytest.mark.parametrize("preset", ["mcp2515", "flexcan"])
def test_a_burst_of_overflows_is_one_error(bench, preset):
    bench = bench(preset)
    for _ in range(10):
        bench.ours.set(overflow=2)
        time.sleep(0.01)
        # A controller only overflows while frames come.
        bench.master.put(0x7F0)
        time.sleep(0.01)
    assert (bench.emcy(), bench.emcy()) == ((0x8110, 0x11), NO_ERROR)
    assert EMCY not in [frame.id for frame in bench.master.drain(2)]


@pytest.mark.heavy
def test_a_lost_arbitration_is_no_bus_error(bench, make_wire):
    bench = bench("sja1000")
    local = make_wire(bench.ours.name)
    local.setsockopt(socket.SOL_CAN_RAW, 2, socket.CAN_ERR_MASK)  # CAN_RAW_ERR_FILTER
    bench.ours.set(lose_arbitration=20)
    for _ in range(20):
        local.expect(socket.CAN_ERR_FLAG | 0x02)
    assert bench.counters()["bus_errors"] == 0
    bench.ours.force("warning")
    bench.becomes(WARNING)
    assert bench.counters()["bus_errors"] == 1


def disturb(bench, chance):
    """Do one thing that the bench undoes itself before the node is asked."""
    ours = bench.ours
    match chance.randrange(7):
        case 0:
            ours.force("bus-off")
        case 1:
            ours.set(corrupt=chance.choice([10, 20, 40]))
        case 2:
            ours.cut()
        case 3:
            bench.device.nmt(chance.choice([0x81, 0x82]))
        case 4:
            ours.force(chance.choice(["warning", "passive"]))
        case 5:
            ours.set(overflow=5)
        case 6:
            ours.set(delay_us=chance.choice([0, 5000]))


def test_soak_the_node_always_comes_back_unaided(bench, make_node):
    rounds = 200 if os.environ.get("TORTURE") == "full" else len(PRESETS)
    bench = bench("plain")
    neighbour = make_node(6, cyclic.dictionary(1, ON_EVENT, 50), interface=bench.ours.name)
    chance = random.Random(1)
    presets = list(PRESETS)
    for number in range(rounds):
        preset = presets[number % len(presets)]
        bench.ours.down()
        bench.ours.imitate(preset)
        bench.ours.configure(500_000, restart_ms_for(preset))
        bench.ours.up()
        bench.master.nmt(START, 0)
        for _ in range(5):
            bench.device[VALUE] = chance.getrandbits(64)
            disturb(bench, chance)
            time.sleep(chance.random() / 20)
        bench.ours.mend()
        bench.ours.set(corrupt=0, hold_counters=False, delay_us=0)

        # A request that comes during bus-off is lost, as on a real bus, so the master repeats it.
        for node in (bench.node, neighbour):
            bench.master.drain()
            wait_for(lambda node=node: answers(bench.master, node.node_id), f"{preset}, {number}")


def answers(master, node_id):
    master.put(0x600 + node_id, b"\x40\x00\x10\x00" + bytes(4))
    return 0x580 + node_id in [frame.id for frame in master.drain(0.05)]
