# SPDX-License-Identifier: GPL-2.0
"""A save, held at each of its system calls: only those can change the disk or the node."""

import itertools
import random
import struct
from pathlib import Path

import pytest
from stored import CLIENT_ABORT, MARKED, catch_up, decode, kill, release, seize, steps

from canopen_device import Device
from harness import cli_json, run, wait_for
from harness.agent import HARDWARE_FAULT, SAVE, Agent, dictionary

REQUEST = struct.pack("<BHBI", 0x23, 0x1010, 1, SAVE)
CONFIRMATION = struct.pack("<BHBI", 0x60, 0x1010, 1, 0)
ABORT = struct.pack("<BHBI", 0x80, 0x1010, 1, HARDWARE_FAULT)
# One entry of each group, far apart in the file.
MARKERS = (0x1020, 2), (0x2005, 0), (0x6081, 0)
SEED = 301

pytestmark = pytest.mark.heavy


def save_in_steps(agent, wire, marker):
    """Start a save, and yield whenever the agent stands before or after a system call."""
    for index, subindex in reversed(MARKERS):
        wire.download(5, index, subindex, 4, marker)
    seize(agent)
    wire.put(0x605, REQUEST)
    yield from steps(agent)


@pytest.fixture
def node(make_node, wire, tmp_path):
    node = make_node(5, dictionary(tmp_path / "node.eds", **MARKED))
    assert wire.expect(0x705) == b"\0"
    node.write("2002", "5A" * 10000)
    return node


def test_killing_the_agent_never_loses_the_stored_set(node, wire, spawn, tmp_path):
    agent = Agent(spawn, node, tmp_path / "store")
    wire.download(5, 0x1010, 1, 4, SAVE)
    kill(agent)
    agent = Agent(spawn, node, tmp_path / "store")
    count = sum(1 for _ in save_in_steps(agent, wire, 1))
    assert wire.expect(0x585) == CONFIRMATION
    kill(agent)

    # Drawn so that no point comes twice before each has come once.
    rng = random.Random(SEED)
    points = [point for _ in range(100) for point in rng.sample(range(count), count)][:100]
    stored, outcomes = 1, set()
    agent = Agent(spawn, node, tmp_path / "store")
    # The count of steps varies a little, so one more round runs to the very end.
    for marker, point in enumerate([*points, None], 2):
        for step, _ in enumerate(save_in_steps(agent, wire, marker)):
            if step == point:
                break
        kill(agent)
        answer = wire.expect(0x585)

        agent = Agent(spawn, node, tmp_path / "store")
        wire.nmt(0x81, 5)
        assert wire.expect(0x705) == b"\0"
        found = {wire.upload(5, *key) for key in MARKERS}
        outcome = answer, "new" if found == {marker} else "old" if found == {stored} else found
        assert outcome in [(ABORT, "old"), (ABORT, "new"), (CONFIRMATION, "new")], point
        outcomes.add(outcome)
        [stored] = found
    assert len(outcomes) == 3
    assert node.read("2002") == "5A" * 10000


def test_a_save_that_is_aborted_at_any_step_leaves_the_old_set(node, wire, spawn, tmp_path):
    agent = Agent(spawn, node, tmp_path / "store")
    undone = 0
    with Device(node.name) as device:
        for marker in itertools.count(1):
            for step, _ in enumerate(save_in_steps(agent, wire, marker), 1):
                if step == 2 * marker:
                    break
            wire.put(0x605, CLIENT_ABORT)
            wire.put(0x605, b"\x40\x00\x10".ljust(8, b"\0"))
            confirmed = wire.expect(0x585) == CONFIRMATION
            written = agent.file.exists() and markers_in(agent) == {marker}
            release(agent)
            catch_up(agent, device)
            wire.drain()
            wire.nmt(0x81, 5)
            assert wire.expect(0x705) == b"\0"
            found = {wire.upload(5, *key) for key in MARKERS}
            if confirmed:
                assert found == markers_in(agent) == {marker}
                break
            assert found == {0, 100} and markers_in(agent) == set()
            undone += written
    assert undone, "no abort came after the file had been replaced"


def markers_in(agent):
    values = decode(agent.file.read_bytes())[2]
    return {int.from_bytes(values[key][2], "little") for key in MARKERS if key in values}


class Disk:
    """ext4 in a file. The file holds just what a power cut would leave."""

    # Nothing reaches the disk unless the agent asks for it.
    OPTIONS = "loop,noauto_da_alloc,commit=3600"

    def __init__(self, folder):
        self.image, self.copy = folder / "disk.img", folder / "copy.img"
        self.path, self.recovered = folder / "disk", folder / "recovered"
        self.path.mkdir()
        self.recovered.mkdir()
        run("modprobe", "-a", "loop", "ext4", "crc32c_generic")
        run("mkfs.ext4", "-q", "-b1024", "-J", "size=1", self.image, "3M")
        run("mount", "-o", self.OPTIONS, self.image, self.path)
        self.seen = self.markers = None

    def after_power_cut(self):
        """Return the markers that the next boot would find."""
        if (image := self.image.read_bytes()) != self.seen:
            self.copy.write_bytes(image)
            run("mount", "-o", "loop", self.copy, self.recovered)
            try:
                values = cli_json("stored", self.recovered / "new/store")["values"]
            finally:
                run("umount", self.recovered)
            self.seen = image
            self.markers = {v["value"] for v in values if (v["index"], v["subindex"]) in MARKERS}
        return self.markers


@pytest.fixture
def disk(tmp_path):
    disk = Disk(tmp_path)
    yield disk
    run("umount", "--lazy", disk.path)


def test_a_save_is_confirmed_only_once_it_would_survive_a_power_cut(node, wire, spawn, disk):
    for marker, old in (1, set()), (2, {1}):
        agent = Agent(spawn, node, disk.path / "new/store")
        answers = []
        for _ in save_in_steps(agent, wire, marker):
            answers += [frame.data for frame in wire.drain() if frame.id == 0x585]
            assert disk.after_power_cut() in ([{marker}] if answers else [old, {marker}])
        assert (answers or [wire.expect(0x585)]) == [CONFIRMATION]
        kill(agent)


def test_pdos_and_heartbeats_carry_on_while_the_disk_is_busy(node, wire, spawn, disk):
    Agent(spawn, node, disk.path / "new/store")
    wire.map_pdo(5, 0x1800, 0x185, 1, 0x20030008)
    wire.map_pdo(5, 0x1400, 0x205, 255, 0x20030008)
    wire.download(5, 0x1017, 0, 2, 20)
    wire.nmt(1, 5)
    run("fsfreeze", "--freeze", disk.path)
    try:
        wire.put(0x605, REQUEST)
        wire.drain()
        for cycle in range(1, 21):
            wire.put(0x205, [cycle])
            wire.sync()
            assert wire.expect(0x185) == bytes([cycle])
            assert wire.expect(0x705) == b"\x05"
        assert 0x585 not in [frame.id for frame in wire.drain()]
    finally:
        run("fsfreeze", "--unfreeze", disk.path)
    assert wire.expect(0x585) == CONFIRMATION


def test_saves_that_are_aborted_while_the_disk_is_frozen_store_nothing(node, wire, spawn, disk):
    agent = Agent(spawn, node, disk.path / "new/store")
    wire.download(5, 0x2000, 0, 2, 111)
    wire.download(5, 0x1010, 1, 4, SAVE)
    agent.until("saved")
    run("fsfreeze", "--freeze", disk.path)
    try:
        wire.download(5, 0x2000, 0, 2, 222)
        wire.put(0x605, REQUEST)
        stat = Path(f"/proc/{agent.process.pid}/stat")
        wait_for(lambda: stat.read_text().split()[2] == "D")
        for frame in CLIENT_ABORT, REQUEST, CLIENT_ABORT:
            wire.put(0x605, frame)
        wire.download(5, 0x2000, 0, 2, 999)
    finally:
        run("fsfreeze", "--unfreeze", disk.path)
    with Device(node.name) as device:
        catch_up(agent, device)
    assert decode(agent.file.read_bytes())[2][0x2000, 0][2] == bytes([111, 0])
    assert agent.stop().count("withdrawn") == 1
