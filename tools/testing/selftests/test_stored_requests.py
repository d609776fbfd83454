# SPDX-License-Identifier: GPL-2.0
"""What a request stores, what must not be stored, and what 1020h says of it."""

import errno
import fcntl
import shutil
import struct

import pytest
from stored import (
    COMMAND_WORD,
    HOME,
    HOURS,
    MARKED,
    RESET_COMMUNICATION,
    Controller,
    abort_code,
    decode,
    release,
    request,
    seize,
    stalled,
    steps,
)

from canopen_device import Device, EntryFlag, Feature
from harness import cli, eds, wait_for
from harness.agent import HARDWARE_FAULT, LOAD, SAVE, dictionary

DATE = 0x1020, 1
DATA_SET_LOST = b"\x00\x63\x01"
I8, I16, I32 = 0x02, 0x03, 0x04


@pytest.fixture
def controller(make_node, spawn, wire, tmp_path):
    return Controller(make_node, spawn, wire, tmp_path)


def error_of(call, *args):
    return pytest.raises(OSError, call, *args).value.errno


def stored_keys(controller):
    return set(decode(controller.agent.file.read_bytes())[2])


def array(index, kind):
    return eds.record(index, {0: (eds.U8, 1, "ro"), 1: (kind, 0, "rw")}).replace(
        "ObjectType=9", "ObjectType=8"
    )


@pytest.mark.stock
def test_marked_entries_and_an_applications_own_requests(controller, wire):
    controller.power_on(**MARKED)
    controller.write(COMMAND_WORD, 0, 4, 1)
    controller.write(0x2000, 0, 2, 111)
    with Device(controller.node.name) as device:
        assert Feature.STORE_REQUESTS in device.features
        assert EntryFlag.STORE in device.entry(HOURS).flags
        assert error_of(device.store_done, HOURS) == errno.ENODATA
        device[HOME] = 5
        with stalled(controller.agent):
            device[0x1010, 1] = SAVE
            device.write({0x2000: 222, HOURS: 1})
            device.store(HOURS)
            device.write({HOME: 6, HOURS: 2})
            assert not device.store_done(HOURS)
        wait_for(lambda: device.store_done(HOURS))
        assert controller.agent.until("stored")[-1] == {"event": "stored", "values": 1}

        assert error_of(device.store, HOURS, COMMAND_WORD) == errno.EPERM
        assert error_of(device.store, 0x2004) == errno.EPERM
        assert error_of(device.store) == error_of(device.store, *[HOURS] * 65) == errno.EINVAL
        device.store(HOURS, 0x6040)
        wait_for(lambda: "set-point" in controller.agent.process.stderr.readline())
        controller.restore(2)
        assert error_of(device.store_done, HOURS) == errno.EIO

    controller.power_on(**MARKED)
    assert controller.read(0x2000, HOME, HOURS, COMMAND_WORD) == [111, 5, 1, 0]
    controller.restore()
    controller.reset()
    assert controller.read(0x2000, HOME, HOURS) == [10, 5, 1]
    assert stored_keys(controller) == {(HOURS, 0), (HOME, 0)}
    controller.agent.stop()
    with Device(controller.node.name) as device:
        assert error_of(device.store, HOURS) == errno.ENXIO


def test_malformed_requests_to_store_are_refused(controller):
    store, store_done, store_next, read = 0x4110C310, 0x4004C311, 0x8120C313, 0x4018C303
    controller.power_on(**MARKED)
    with open(controller.node.path, "r+b", buffering=0) as file:

        def refusal(number, layout, *fields, size=272):
            argument = bytearray(struct.pack(layout, *fields).ljust(size, b"\0"))
            return error_of(fcntl.ioctl, file, number, argument)

        key = HOURS << 8
        for fields in (0, 0, 0, 0), (65, 0, key, 0), (1, 1, key, 0), (1, 0, key, key):
            assert refusal(store, "II8xII", *fields) == errno.EINVAL
        assert refusal(store, "I12xI", 1, key | 1 << 24) == errno.EINVAL
        assert refusal(store, "I12xI", 1, 0x300000) == errno.ENOENT
        assert refusal(store_done, "I", key | 1 << 24) == errno.EINVAL
        assert refusal(store_done, "I", 0x300000) == errno.ENOENT
        assert refusal(store_next, "", size=288) == errno.EPERM

        # Only the agent may read what a request holds. Tokens count up from 1.
        with stalled(controller.agent), Device(controller.node.name) as device:
            device.store(HOURS)
            assert refusal(read, "16xQ", 0x1FE) == errno.ESTALE


def test_a_value_that_needs_a_tolerance_is_checked_before_the_file_is_replaced(controller):
    controller.power_on()
    controller.set_groups(1)
    controller.save()
    before = controller.agent.file.read_bytes()
    cli("set", controller.node.name, "tolerate", "restricted-cob-id")
    controller.write(0x1800, 1, 4, 0x80000185)
    controller.write(0x1800, 1, 4, 0x701)
    controller.set_groups(2)
    cli("set", controller.node.name, "tolerate", "none")
    assert abort_code(controller.save) == HARDWARE_FAULT
    assert controller.agent.file.read_bytes() == before
    controller.reset()
    assert controller.groups() == [60001, 1, 1]
    assert "nothing is stored: 1800:01" in controller.agent.stop()


def test_a_save_follows_a_directory_that_was_replaced_or_is_aborted(controller, wire):
    store = controller.store
    controller.power_on()
    controller.save()
    shutil.copytree(store.rename(store.with_name("first")), store)
    controller.set_groups(1)
    controller.save()
    controller.power_on()
    assert controller.groups() == [60001, 1, 1]

    # Replaced in the middle of a save, and then missing.
    controller.set_groups(2)
    seize(controller.agent)
    wire.put(0x605, request(0x1010))
    next(None for _ in steps(controller.agent) if (store / "parameters.new").exists())
    second = store.rename(store.with_name("second"))
    store.mkdir()
    release(controller.agent)
    assert wire.expect(0x585) == struct.pack("<BHBI", 0x80, 0x1010, 1, HARDWARE_FAULT)
    store.rmdir()
    assert abort_code(controller.save) == HARDWARE_FAULT
    second.rename(store)
    controller.power_on()
    assert controller.groups() == [60001, 1, 1]


def test_a_loss_is_reported_until_a_save_or_a_restore(controller, wire):
    controller.store.mkdir(parents=True)
    for mend in controller.save, controller.restore:
        (controller.store / "parameters").write_bytes(b"damaged")
        controller.power_on(**MARKED)
        assert wire.expect(0x85)[:3] == DATA_SET_LOST
        wire.put(0x7E5, b"\x04\x01".ljust(8, b"\0"))
        wire.put(0x7E5, b"\x17".ljust(8, b"\0"))
        assert wire.expect(0x7E4)[:2] == b"\x17\x00"
        with Device(controller.node.name) as device:
            device.store(HOURS)
            wait_for(lambda device=device: device.store_done(HOURS))
        assert controller.read(0x1001) == [1]

        controller.power_on(**MARKED)
        assert wire.expect(0x85)[:3] == DATA_SET_LOST
        mend()
        assert controller.read(0x1001) == [0]
        controller.power_on(**MARKED)
        assert controller.read(0x1001) == [0]
        assert decode(controller.agent.file.read_bytes())[0] == 5


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("device_type", "second_type", "outputs", "parameters"),
    [
        (0xFFFF0192, None, {0x6200: eds.U8, 0x6411: I16, 0x6A00: eds.U8}, {0x6202: eds.U8}),
        (0xFFFF0192, 0x00020191, {0x6A00: eds.U8, 0x6C11: I16}, {0x6410: eds.U16}),
        (0xFFFF0192, 0x00020196, {0x6300: eds.U16, 0x6410: I8}, {0x6B20: I32}),
        (0x00020192, None, {0x6200: eds.U8, 0x6320: eds.U32}, {0x6410: eds.U32}),
        (0x00020196, None, {0x6200: eds.U8}, {0x6320: eds.U32}),
    ],
)
def test_outputs_stay_off_beside_another_profile(
    controller, device_type, second_type, outputs, parameters
):
    objects = {f"{index:X}": array(index, kind) for index, kind in (outputs | parameters).items()}
    objects["device_type"] = device_type
    if second_type:
        objects["second"] = eds.entry("6FFF", eds.U32, second_type, "ro")
    controller.power_on(**objects)
    with Device(controller.node.name) as device:
        device.write({(index, 1): 0x7F for index in outputs | parameters})
    controller.save()
    controller.power_on(**objects)
    found = {index: controller.read((index, 1))[0] for index in outputs | parameters}
    assert found == dict.fromkeys(outputs, 0) | dict.fromkeys(parameters, 0x7F)


def test_the_date_is_zero_while_any_parameter_differs(controller, wire):
    objects = {
        "velocity": eds.entry("6081", eds.U32, 100, PDOMapping=1),
        "quick_stop": eds.entry("605A", I16, 2),
    }
    controller.power_on(**objects)
    wire.map_pdo(5, 0x1400, 0x205, 255, 0x20030008)
    controller.write(*DATE, 4, 15000)
    controller.save()
    for restart in controller.reset, lambda: controller.power_on(**objects):
        controller.write(0x6040, 0, 2, 0x0F)
        controller.write(0x2003, 0, 1, 1)
        controller.reset(RESET_COMMUNICATION)
        assert controller.read(DATE) == [15000]
        controller.write(0x605A, 0, 2, 6)
        controller.reset(RESET_COMMUNICATION)
        assert controller.read(DATE) == [0]
        restart()
        assert controller.read(DATE) == [15000]
        controller.write(0x6081, 0, 4, 101)
        assert controller.read(DATE) == [0]
        controller.reset()


def test_a_restore_needs_no_agent_while_nothing_is_stored(make_node, wire, tmp_path):
    node = make_node(5, dictionary(tmp_path / "node.eds"))
    wire.download(5, 0x1011, 1, 4, LOAD)
    cli("write", node.name, "1011:01", "load")
    assert abort_code(wire.download, 5, 0x1010, 1, 4, SAVE) == HARDWARE_FAULT
