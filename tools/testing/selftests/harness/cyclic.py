# SPDX-License-Identifier: GPL-2.0
"""A device that sends full TPDOs with no set-up, for tests and figures on the timed wire."""

import struct
import tempfile
from functools import cache
from pathlib import Path

from . import eds
from .timed import Logged

BLOB, VALUE = 0x2000, 0x2001
SYNC, START, STOP = 0x080, 0x01, 0x02
EVERY_SYNC, ON_EVENT = 1, 255
INTERMISSION_BITS = 3


@cache
def dictionary(tpdos: int = 1, kind: int = EVERY_SYNC, timer_ms: int = 0) -> Path:
    """Each TPDO has its predefined identifier, and carries the eight bytes of VALUE."""
    objects = [
        eds.entry("1000", eds.U32, 0, "ro"),
        eds.entry("1001", eds.U8, 0, "ro"),
        eds.entry("1017", eds.U16, 0),
        eds.record(0x1018, {0: (eds.U8, 1, "ro"), 1: (eds.U32, 0, "ro")}),
        eds.entry(f"{BLOB:X}", 0x0F),
        eds.entry(f"{VALUE:X}", 0x1B, 0x5A5A5A5A5A5A5A5A, PDOMapping=1),
    ]
    for number in range(tpdos):
        parameters: dict[int, tuple[int, object, str]] = {
            0: (eds.U8, 5, "ro"),
            1: (eds.U32, f"$NODEID+{0x180 + 0x100 * number:#x}", "rw"),
            2: (eds.U8, kind, "rw"),
            5: (eds.U16, timer_ms, "rw"),
        }
        mapping: dict[int, tuple[int, object, str]] = {
            0: (eds.U8, 1, "rw"),
            1: (eds.U32, VALUE << 16 | 64, "rw"),
        }
        objects += [eds.record(0x1800 + number, parameters), eds.record(0x1A00 + number, mapping)]
    path = Path(tempfile.mkdtemp()) / "cyclic.eds"
    path.write_text("\n".join(objects))
    return path


def is_tpdo(frame: Logged) -> bool:
    return 0x180 < frame.id < 0x500


def emcy_code(frame: Logged) -> int | None:
    return int(struct.unpack_from("<H", frame.data)[0]) if SYNC < frame.id < 0x100 else None


def load(frames: list[Logged], bitrate: int) -> float:
    """The share of the time from the first frame to the last in which the wire was in use."""
    intermission = INTERMISSION_BITS * 1e9 / bitrate
    used = sum(frame.end - frame.start + intermission for frame in frames)
    return used / (frames[-1].end - frames[0].start + intermission)
