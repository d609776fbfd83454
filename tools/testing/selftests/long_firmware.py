# SPDX-License-Identifier: GPL-2.0
"""An image beyond the limit of a value. It takes minutes, so only "make test-all" runs this."""

import random
import re
import time
import zlib
from pathlib import Path

import pytest

from harness import BUILD
from harness.firmware import CLEAR, IDENTITY, STOP, UpdatableNode, command, outcome, read

MIB = 1 << 20


def kernel_bytes():
    """What the kernel has allocated and cannot give back."""
    lines = Path("/proc/meminfo").read_text()
    return sum(map(int, re.findall(r"(?:SUnreclaim|VmallocUsed): +(\d+) kB", lines))) * 1024


@pytest.mark.timeout(3000)
def test_20_mib_arrive_whole_while_the_kernel_holds_under_1(vcan, make_wire, spawn, tmp_path):
    image = random.Random(1).randbytes(20 * MIB)
    (tmp_path / "image").write_bytes(image)
    node = UpdatableNode(spawn, tmp_path)
    with make_wire(vcan) as wire:
        command(wire, STOP, CLEAR)

    before = most = kernel_bytes()
    client = spawn(BUILD / "tests/block-client", "-p", tmp_path / "image", vcan, 605, 585, 20 * MIB)
    while client.poll() is None:
        most = max(most, kernel_bytes())
        time.sleep(0.5)
    assert client.returncode == 0
    print(f"the kernel grew by at most {most - before} bytes")
    assert most - before <= MIB

    wire = make_wire(vcan)
    assert (outcome(wire), read(wire, IDENTITY)) == (0, zlib.crc32(image))
    assert node.installed.read_bytes() == image
    node.stop()
