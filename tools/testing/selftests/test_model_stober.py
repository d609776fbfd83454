# SPDX-License-Identifier: GPL-2.0
"""The model stober-5000 against the CAN 5000 manual. Numbers name its sections."""

import socket
import struct
import time

import pytest
from models import NO_OBJECT, READ_ONLY, abort_code, model_fixture  # noqa: F401

from harness import BUILD, wait_for

EDS = BUILD / "share/canopen/stober-5000.eds"
EMCY, TPDO1, RPDO1, GUARD = 0x81, 0x181, 0x201, 0x701
START, STOP, PRE_OPERATIONAL, RESET, RESET_COMMUNICATION = 0x01, 0x02, 0x80, 0x81, 0x82
SAVE = 0x65766173
INVALID = 0x80000000
NO_FAULT = bytes.fromhex("0000 00 1E 00000000")
heavy = pytest.mark.heavy

# 11.2
GROUPS = dict(zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", range(0x2000, 0x5400, 0x200), strict=True))

# 9.3: the events of each code and error register.
EVENTS = {
    (0x2110, 0x02): [31, 58],
    (0x2230, 0x02): [32],
    (0x2310, 0x02): [33],
    (0x3110, 0x04): [36],
    (0x3120, 0x04): [46],
    (0x4210, 0x08): [38],
    (0x4280, 0x08): [39, 59],
    (0x4310, 0x08): [41],
    (0x4380, 0x08): [45],
    (0x5000, 0x01): [34],
    (0x5200, 0x01): [55],
    (0x6010, 0x01): [35],
    (0x6100, 0x01): [57],
    (0x6200, 0x01): range(60, 68),
    (0x6300, 0x01): [70],
    (0x6310, 0x01): [40],
    (0x7110, 0x08): [42],
    (0x7120, 0x01): [69],
    (0x7303, 0x01): [37],
    (0x8100, 0x10): [52],
    (0x8311, 0x01): [47],
    (0x8312, 0x01): [48],
    (0x8331, 0x01): [49],
    (0x8400, 0x01): [56],
    (0x9000, 0x01): [44, 68],
}


def at(name):
    """The index and sub-index of a parameter such as "A221.1"."""
    number, _, element = name[1:].partition(".")
    return GROUPS[name[0]] + int(number), int(element or 0)


def objects():
    """11.1 and 8.1.3, for node 1: a row, then its parameter and another valid value."""
    yield (0x1000, 0, 4, "ro", 0x00020192), None, None
    yield (0x1001, 0, 1, "ro", 0), None, None
    yield (0x1002, 0, 4, "ro", None), "E48", None
    yield (0x1005, 0, 4, "rw", 0x80), "A200", 1000
    yield (0x1006, 0, 4, "rw", 0), "A201", 32000000
    yield (0x100B, 0, 4, "ro", 1), "A83", None
    yield (0x100C, 0, 2, "rw", 0), "A203", 1000
    yield (0x100D, 0, 1, "rw", 0), "A204", 3
    yield (0x1010, 0, 1, "ro", 1), None, None
    yield (0x1014, 0, 4, "rw", 0x81), "A207", 0xF5
    yield (0x1015, 0, 4, "rw", 0), "A208", 10
    yield (0x1017, 0, 2, "rw", 0), "A210", 60000
    yield (0x1018, 0, 1, "ro", 4), None, None
    for subindex, value in enumerate((0xB9, None, None), 1):
        yield (0x1018, subindex, 4, "ro", value), None, None
    yield (0x1018, 4, 4, "ro", 8000000), "E52", None
    yield (0x1020, 0, 1, "ro", 2), None, None
    yield (0x1020, 1, 4, "rw", 0), "A211", 15000
    yield (0x1020, 2, 4, "rw", 0), "A212", 1234
    yield (0x1200, 0, 1, "ro", 2), None, None
    yield (0x1200, 1, 4, "ro", 0x601), None, None
    yield (0x1200, 2, 4, "ro", 0x581), None, None
    for n, ids in enumerate(((0x621, 0x5A1), (0x641, 0x5C1), (0x661, 0x5E1))):
        yield (0x1201 + n, 0, 1, "ro", 3), None, None
        for side, cob_id in enumerate(ids):
            yield (0x1201 + n, side + 1, 4, "rw", INVALID | cob_id), f"A{218 + n}.{side}", cob_id
        yield (0x1201 + n, 3, 4, "rw", 0), f"A{218 + n}.2", 9
    for n in range(4):
        yield (0x1400 + n, 0, 1, "ro", 2), None, None
        yield (0x1400 + n, 1, 4, "rw", 0x201 + 0x100 * n), f"A{221 + n}.0", 0x210 + n
        yield (0x1400 + n, 2, 1, "rw", 0xFE), f"A{221 + n}.1", 1 + n
        yield (0x1800 + n, 0, 1, "ro", 5), None, None
        yield (0x1800 + n, 1, 4, "rw", 0x181 + 0x100 * n), f"A{229 + n}.0", 0x190 + n
        yield (0x1800 + n, 2, 1, "rw", 0xFE), f"A{229 + n}.1", 240 - n
        yield (0x1800 + n, 3, 2, "rw", 0), f"A{229 + n}.2", 50 + n
        yield (0x1800 + n, 5, 2, "rw", 0), f"A{229 + n}.3", 100 + n
        for index, first in ((0x1600, 225), (0x1A00, 233)):
            yield (index + n, 0, 1, "ro", None), None, None
            for slot in range(6):
                yield (index + n, slot + 1, 4, "rw", 0), f"A{first + n}.{slot}", 0x20B40008


def exchange(model, can_id, request):
    """One SDO request in hex, on any channel, and its reply."""
    model.wire.put(can_id, bytes.fromhex(request).ljust(8, b"\0"))
    return model.wire.expect(can_id - 0x80)


def frames_after_a_round_trip(model):
    model.read(*at("A237"))
    return model.wire.drain()


def guard(model):
    model.wire.put(GUARD | socket.CAN_RTR_FLAG)
    return model.wire.expect(GUARD)[0]


@pytest.fixture
def model(start_model):
    return start_model("stober-5000")


@pytest.fixture
def running(model):
    """Operational. The frame that a node sends on starting has been taken."""
    model.nmt(START)
    model.wire.expect(TPDO1)
    return model


@heavy
def test_the_objects_and_their_second_addresses(start_model):
    model = start_model("stober-5000", "--blank")
    model.check_table(row for row, _, _ in objects())
    for (index, subindex, *_), name, other in objects():
        if other:
            model.write(*at(name), 4, other)
            assert model.read(index, subindex) == other, name
        if name:
            assert model.read(*at(name)) == model.read(index, subindex), name
    for index, name in ((0x1008, "E50"), (0x1009, "E149"), (0x100A, "E51")):
        assert model.read_bytes(index) == model.read_bytes(*at(name))
        assert 0 < len(model.read_bytes(index)) <= 16
    model.check_table((*at(f"A{number}"), 1, "ro", 6) for number in range(237, 245))

    model.write(0x100C, 0, 2, 77)
    assert model.read(*at("A203")) == 77
    assert abort_code(model.write, 0x1006, 0, 4, 32000001) == 0x06090031
    assert abort_code(model.write, *at("A225.0"), 4, 0x10000020) == 0x06040041
    assert abort_code(model.read, 0x1012) == abort_code(model.read, 0x5400) == NO_OBJECT


@heavy
def test_the_other_parameters_that_the_manual_names(model):
    for name in ("A00.0", "A11.0", "A11.3", "A82", "A83", "A180", "C01", "C230", "D230"):
        model.write(*at(name), 4, 0)
    for value, name in enumerate(("I07", "I08", "I10"), 5):
        model.write(*at(name), 4, value)
    assert [model.read(*at(name)) for name in ("I07", "I08", "I10")] == [5, 6, 7]
    model.check_table((*at(name), 1, "ro", 0) for name in ("E39", "E43"))
    model.check_table([(*at("E08"), 2, "ro", 0), (*at("E82"), 1, "ro", 30)])


def test_commissioning(model):
    """Chapter 10 from step 5. The fixture has seen step 8's boot-up frame, 701h with 00h."""
    assert (model.read(*at("A82")), model.read(*at("A83"))) == (5, 1)
    # Figure 8-3
    assert [model.read(0x1600, n) >> 16 for n in (1, 2, 3, 4)] == [0x20B4, 0x26E6, 0x24E6, 0]
    # 8.2.2
    assert exchange(model, 0x601, "23 0124 00 C4090000") == bytes.fromhex("60 0124 00 00000000")
    assert exchange(model, 0x601, "40 0124 00") == bytes.fromhex("43 0124 00 C4090000")
    model.write(*at("A00.0"), 4, 1)
    model.wait(*at("A00.1"), 100)
    assert model.read(*at("A00.2")) == 0
    model.write(*at("C01"), 4, 1000)
    model.nmt(RESET)

    model.wire.put(0, [0x01, 0x00])
    model.wire.expect(TPDO1)
    assert model.node.show()["run_led"] == "on"
    half_speed = struct.pack("<Bhh3x", 0x01, -8192, 0)
    model.wire.put(RPDO1, half_speed)
    assert [frame.id for frame in frames_after_a_round_trip(model)] == [TPDO1]
    model.wait(*at("E48"), 4)
    model.wire.put(RPDO1, half_speed)
    assert frames_after_a_round_trip(model) == [(TPDO1, struct.pack("<BBh", 4, 30, -1250))]


@heavy
@pytest.mark.parametrize("way", ["reset", "stop"])
def test_a_second_sdo_channel(model, way):
    """7.3.2"""
    model.write(0x1201, 1, 4, 0x80000641)
    model.write(0x1201, 2, 4, 0x800005C1)
    model.wire.put(0x641, bytes.fromhex("40 0010 00 00000000"))
    assert not frames_after_a_round_trip(model)
    for command in [RESET_COMMUNICATION] if way == "reset" else [STOP, PRE_OPERATIONAL]:
        model.nmt(command)
    model.wait(0x1201, 2, 0x5C1)
    assert exchange(model, 0x641, "40 0010 00") == bytes.fromhex("43 0010 00 92010200")

    model.write(0x1010, 1, 4, SAVE)
    model.nmt(RESET)
    assert exchange(model, 0x641, "40 0010 00")[0] == 0x43
    assert model.read(0x1202, 1) & INVALID


@heavy
def test_one_sdo_channel_for_each_axis(model):
    """7.2 and 8.2.1: the channels are given their bare function codes."""
    for n in (1, 2, 3):
        model.write(0x1200 + n, 1, 4, 0x600 + 0x20 * n)
        model.write(0x1200 + n, 2, 4, 0x580 + 0x20 * n)
    channels = (0x601, 0x621, 0x641, 0x661)
    for axis, channel in enumerate(channels, 1):
        assert exchange(model, channel, f"23 0124 00 00{axis:02X}")[0] == 0x60
    model.write(0x1010, 1, 4, SAVE)
    model.nmt(RESET)
    assert [exchange(model, channel, "40 0124 00")[5] for channel in channels] == [1, 2, 3, 4]
    model.write(*at("A11.0"), 1, 2)
    assert model.read(*at("C01")) == 0x300

    # A PDO reaches the axis that runs: here the second.
    model.nmt(START)
    model.wire.put(RPDO1, struct.pack("<Bhh", 0x09, 16384, 0))
    model.wait(*at("E08"), 0x200)
    assert [exchange(model, channel, "40 E626 00")[5] for channel in channels] == [0, 0x40, 0, 0]


@heavy
def test_dynamic_identifiers(model):
    """7.3.3 and 7.3.4"""
    for n in range(3):
        model.write(0x1A00 + n, 1, 4, 0x28520000)
        model.write(0x1800 + n, 1, 4, 0xF0 + n)
        model.write(0x1800 + n, 2, 4, 1)
    model.write(0x1010, 1, 4, SAVE)
    model.nmt(RESET)
    model.nmt(START)
    model.wire.sync()
    assert [frame.id for frame in frames_after_a_round_trip(model)] == [0xF0, 0xF1, 0xF2]

    model.write(0x1005, 0, 4, 0x7FF)
    model.wire.sync()
    assert not frames_after_a_round_trip(model)

    model.write(0x1014, 0, 4, 0xF5)
    model.sim.command("fault 44")
    model.wire.expect(0xF5)
    model.write(0x1014, 0, 4, 0x80)
    model.sim.command("acknowledge")
    assert model.wire.expect(EMCY) == NO_FAULT


@heavy
def test_mapping(running):
    """8.1.1"""
    model = running
    model.wire.put(RPDO1, bytes.fromhex("00 1111 2222 FFFFFF"))
    model.wire.put(RPDO1, bytes.fromhex("00 3333 44"))
    assert (model.read(*at("D230")), model.read(*at("C230"))) == (0x3333, 0x2222)
    assert {frame.id for frame in frames_after_a_round_trip(model)} == {TPDO1}

    assert exchange(model, 0x601, "23 0016 01 10000828")[0] == 0x60
    model.write(0x1600, 4, 4, 0x24E60000)
    assert (model.read(0x1600, 4), model.read(*at("A237"))) == (0x24E60010, 8)
    assert abort_code(model.write, 0x1600, 5, 4, 0x20B40000) == 0x06040042
    assert abort_code(model.write, 0x1600, 1, 4, 0x24010000) == 0x06040041
    assert abort_code(model.write, 0x1600, 0, 1, 0) == READ_ONLY


@heavy
def test_transmission_types(running):
    """8.1.2. Chapter 10 has the second of its examples."""
    model = running
    for kind in (241, 251, 252, 253, 255):
        for address in ((0x1800, 2), (0x1403, 2), at("A230.1")):
            assert abort_code(model.write, *address, 4, kind) == 0x06090030

    model.write(0x1400, 2, 4, 1)
    model.write(0x1800, 2, 4, 1)
    model.wire.put(RPDO1, struct.pack("<Bhh", 0, 123, 0))
    assert model.read(*at("D230")) == 0
    assert not frames_after_a_round_trip(model)
    model.wire.sync()
    assert model.read(*at("D230")) == 123
    assert [frame.id for frame in frames_after_a_round_trip(model)] == [TPDO1]


@heavy
def test_sending_every_100_ms(model):
    """8.1.3. The third frame has sub-index 5, as its text says, where the manual prints 3."""
    for request in ("23 0018 01 80010000", "23 0018 02 FE000000", "23 0018 05 64000000"):
        assert exchange(model, 0x601, request)[0] == 0x60
    began = time.monotonic()
    model.wire.put(0, [0x01, 0x00])
    for _ in range(4):
        model.wire.expect(0x181)
    assert time.monotonic() - began >= 0.3
    # The frame as printed is valid too, and sets the inhibit time.
    assert exchange(model, 0x601, "23 0018 03 64000000")[0] == 0x60


@heavy
def test_segmented_transfers_of_a_parameter_added_to_group_z(start_model, tmp_path):
    """8.2.3. The manual names no parameter of 16 bytes that can be written."""
    eds = tmp_path / "more.eds"
    eds.write_text(EDS.read_text() + "\n[53FF]\nParameterName=Z511\nDataType=10\nAccessType=rw\n")
    model = start_model("stober-5000", "--eds", eds)
    for request, reply in (
        ("21 FF53 00 10000000", "60 FF53 00 00000000"),
        ("00 01020304050607", "20 00000000000000"),
        ("10 08090A0B0C0D0E", "30 00000000000000"),
        ("0B 0F100000000000", "20 00000000000000"),
        ("40 FF53 00 00000000", "41 FF53 00 10000000"),
        ("60 00000000000000", "00 01020304050607"),
        ("70 00000000000000", "10 08090A0B0C0D0E"),
        ("60 00000000000000", "0B 0F100000000000"),
        ("40 FE53 00 00000000", "80 FE53 00 00000206"),
    ):
        assert exchange(model, 0x601, request) == bytes.fromhex(reply)


@heavy
def test_nmt_guarding_and_heartbeat(model):
    """9.1 and 9.4"""
    states = []
    for command in (1, 128, 2, 1):
        model.wire.put(0, [command, 0])
        states.append(guard(model))
    assert states == [0x05, 0xFF, 0x04, 0x85]
    for command in (129, 130):
        model.wire.put(0, [command, 0])
        assert model.wire.expect(1793) == b"\0"
    model.write(0x1017, 0, 4, 20)
    assert {model.wire.expect(1793) for _ in range(3)} == {b"\x7f"}


@heavy
def test_the_emcy_table(model):
    """9.3"""
    for (code, register), events in EVENTS.items():
        for event in events:
            model.sim.command(f"fault {event} 7")
            assert model.wire.expect(EMCY) == struct.pack("<HBBB3x", code, register, event, 7)
            assert (model.read(0x1001), model.read(*at("E82"))) == (register, event)
            assert (model.read(*at("E39")), model.read(*at("E43"))) == (7, 7)
            model.sim.command("acknowledge")
            assert model.wire.expect(EMCY) == NO_FAULT
    for event in (30, 43, 50, 51, 53, 54, 71):
        assert "no fault" in model.sim.ask(f"fault {event}")[-1]

    model.nmt(STOP)
    model.sim.command("fault 41")
    assert "not been acknowledged" in model.sim.ask("fault 33")[-1]
    assert guard(model) == 4
    assert not model.wire.drain()
    model.nmt(PRE_OPERATIONAL)
    # The manual's example has this event's bytes, with a code and register that its table denies.
    assert model.wire.expect(EMCY)[3:] == bytes.fromhex("29 00 000000")


def test_lost_guarding_is_one_fault(running):
    """9.4.2"""
    model = running
    model.write(*at("D230"), 2, 16384)
    model.write(*at("A180"), 1, 0x01)
    model.wait(*at("E08"), 3000)
    model.write(0x100C, 0, 4, 20)
    model.write(0x100D, 0, 4, 3)
    guard(model)
    assert model.wire.expect(EMCY) == struct.pack("<HBBB3x", 0x8100, 0x10, 52, 1)
    model.wait(*at("E08"), 0)
    model.write(*at("A180"), 1, 0x02)
    model.write(*at("A180"), 1, 0x00)
    model.write(0x100D, 0, 4, 0)
    assert not frames_after_a_round_trip(model)
    assert (guard(model) & 0x7F, model.read(0x1001)) == (0x7F, 0x10)
    model.write(*at("A180"), 1, 0x02)
    assert model.wire.expect(EMCY) == NO_FAULT


@heavy
def test_the_agent_keeps_what_is_saved(start_model, make_node, spawn, tmp_path):
    node = make_node(1, up=False)
    spawn("canopen", "agent", node.name, "--store", tmp_path)
    wait_for(lambda: node.show()["agent"], "the agent")
    model = start_model("stober-5000", node=node)
    model.write(*at("C01"), 4, 2500)
    model.write(*at("A225.0"), 4, 0)
    model.write(*at("A180"), 1, 0x01)
    model.write(0x1005, 0, 4, 0x7FF)
    model.write(*at("A00.0"), 1, 1)
    model.wait(*at("A00.1"), 100)
    model.process.terminate()
    model.process.wait()

    model = start_model("stober-5000", node=node)
    assert [model.read(*at(name)) for name in ("C01", "A225.0", "A200")] == [2500, 0, 0x7FF]
    model.wait(*at("A180"), 0)
    assert model.read(*at("E48")) == 2


@heavy
def test_python_canopen_reads_the_eds(model, master):
    model.node.eds = EDS
    remote = master(model.node)
    remote.tpdo.read()
    assert [variable.name for variable in remote.tpdo[1]][-1] == "E08 Motor speed"
    remote.sdo["C01 Maximum speed"].raw = 2500
    assert remote.sdo["C01 Maximum speed"].raw == 2500
    assert remote.sdo[0x20E5][3].raw == 0


@heavy
def test_an_rpdo_acts_at_every_nth_sync(model):
    """8.1.2: "a PDO (rx) can be accepted for every fifth SYNC"."""

    def references(*sent):
        """Send each reference or nothing, then a SYNC. The model answers D230 after both."""
        seen = []
        for reference in sent:
            if reference:
                model.wire.put(RPDO1, struct.pack("<Bhh", 0x01, reference, 0))
            model.wire.sync()
            seen.append(model.read(*at("D230")))
        return seen

    model.write(0x1400, 2, 1, 5)
    model.nmt(START)
    assert references(100, 200, 0, 0) == [0, 0, 0, 0]
    assert model.read(*at("E48")) == 2
    assert references(0, 300, 0, 0, 0, 400) == [200, 200, 200, 200, 200, 400]
    model.wait(*at("E48"), 4)

    # What still waits is dropped on leaving operational, and the count starts anew.
    assert references(500) == [400]
    model.nmt(PRE_OPERATIONAL)
    model.nmt(START)
    assert references(0, 0, 0, 0, 0, 600, 0, 0, 0, 0) == [400] * 9 + [600]
