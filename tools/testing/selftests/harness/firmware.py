# SPDX-License-Identifier: GPL-2.0
"""A master's side of program download to node 5, and a canopen-node that serves it."""

import binascii
import signal
import struct
import subprocess
from collections.abc import Callable
from pathlib import Path

from .application import request
from .commands import run, wait_for
from .paths import BUILD
from .wire import SdoAbort, Wire

SENSOR_EDS = BUILD / "examples/sensor.eds"
DATA, CONTROL, IDENTITY, STATUS = 0x1F50, 0x1F51, 0x1F56, 0x1F57
STOP, START, CLEAR = 0, 1, 3
BUSY = 1


def read(wire: Wire, index: int) -> int:
    return wire.upload(5, index, 1)


def command(wire: Wire, *values: int) -> None:
    for value in values:
        wire.download(5, CONTROL, 1, 1, value)


def outcome(wire: Wire) -> int:
    """Poll 1F57h while it is busy, and return its error."""
    wait_for(lambda: not read(wire, STATUS) & BUSY, "the update")
    return read(wire, STATUS) >> 1


def send_segments(wire: Wire, image: bytes, sized: bool = True, whole: bool = True) -> None:
    """A segmented download. Unless it is whole, the last segment is not marked as such."""
    wire.sdo(5, request(0x20 | sized, DATA, len(image) * sized, subindex=1))
    for number, at in enumerate(range(0, len(image), 7)):
        data, last = image[at : at + 7], whole and at + 7 >= len(image)
        wire.sdo(5, bytes([number % 2 << 4 | 7 - len(data) << 1 | last]) + data)


def send_blocks(wire: Wire, image: bytes, sized: bool = True, crc_error: int = 0) -> None:
    block = wire.sdo(5, request(0xC4 | sized << 1, DATA, len(image) * sized, subindex=1))[4]
    segments = [image[at : at + 7].ljust(7, b"\0") for at in range(0, len(image), 7)]
    while segments:
        now, segments = segments[:block], segments[block:]
        for number, segment in enumerate(now, 1):
            last = not segments and number == len(now)
            wire.put(0x605, bytes([last << 7 | number]) + segment)
        reply = wire.expect(0x585)
        if reply[0] == 0x80:
            raise SdoAbort(int.from_bytes(reply[4:], "little"))
        block = reply[2]
    crc = binascii.crc_hqx(image, 0) ^ crc_error
    assert wire.sdo(5, struct.pack("<BH", 0xC1 | -len(image) % 7 << 2, crc))[0] == 0xA1


class UpdatableNode:
    """canopen-node on vcan0. Its tool copies an image to .installed, or refuses a "bad" one."""

    def __init__(
        self, spawn: Callable[..., "subprocess.Popen[str]"], directory: Path, *lines: str
    ) -> None:
        self.spawn = spawn
        self.file, self.store = directory / "sensor.conf", directory / "store"
        self.installed, self.arguments = directory / "installed", directory / "arguments"
        tool = directory / "tool"
        tool.write_text(
            f'#!/bin/sh\nprintf "%s\\n" "$@" >{self.arguments}\nfor image; do :; done\n'
            f'[ "$(head -c 3 "$image")" != bad ] && cp "$image" {self.installed}\n'
        )
        tool.chmod(0o755)
        settings = ["interface = vcan0", "node-id = 5", f"dictionary = {SENSOR_EDS}"]
        settings += ["store = store", f"firmware-install = {tool}  $HOME ;*", *lines]
        self.file.write_text("\n".join(settings))
        self.start()

    def start(self) -> None:
        self.process = self.spawn(BUILD / "bin/canopen-node", self.file)
        assert self.process.stdout and any(" is up on " in line for line in self.process.stdout)

    def stop(self) -> None:
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait() == 0

    def updater(self) -> int:
        """The ID of the process that serves updates."""
        return int(run("pgrep", "-xP", self.process.pid, "canopen-updater").stdout)
