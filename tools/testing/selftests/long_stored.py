# SPDX-License-Identifier: GPL-2.0
"""Stored parameters, at lengths that only "make test-all" has time for."""

import struct
import time

import pytest
from stored import MARKED, Controller, catch_up, release, request, seize, steps
from stored_model import play

from canopen_device import Device
from harness.agent import HARDWARE_FAULT


@pytest.fixture
def controller(make_node, spawn, wire, tmp_path):
    return Controller(make_node, spawn, wire, tmp_path)


@pytest.mark.parametrize("seed", range(5))
def test_the_stored_set_is_always_one_that_was_asked_for(controller, seed):
    play(controller, seed, rounds=200)


@pytest.mark.parametrize("index", [0x1010, 0x1011], ids=["save", "restore"])
def test_what_the_node_aborts_after_30_s_is_not_carried_out_later(controller, wire, index):
    controller.power_on(**MARKED)
    controller.set_groups(1)
    controller.save()
    controller.agent.until("saved")
    controller.set_groups(2)

    seize(controller.agent)
    wire.put(0x605, request(index))
    next(None for _ in steps(controller.agent) if (controller.store / "parameters.new").exists())
    time.sleep(30)
    assert wire.expect(0x585) == struct.pack("<BHBI", 0x80, index, 1, HARDWARE_FAULT)
    release(controller.agent)
    with Device(controller.node.name) as device:
        catch_up(controller.agent, device)

    controller.reset()
    assert controller.groups() == [60001, 1, 1]
    controller.power_on(**MARKED)
    assert controller.groups() == [60001, 1, 1]
