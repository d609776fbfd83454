# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a node reports: a class for each type of event."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import _uapi
from .constants import BusState, Nmt, Source, State


@dataclass(frozen=True)
class Event:
    """time_ns is on the clock of time.monotonic_ns(); sequence counts lost events too."""

    time_ns: int
    sequence: int


@dataclass(frozen=True)
class Overflow(Event):
    """The queue was full and lost its oldest events."""

    lost: int


@dataclass(frozen=True)
class Write(Event):
    """The bus or another program wrote an entry. data is None beyond 8 bytes."""

    index: int
    subindex: int
    source: Source
    data: bytes | None


@dataclass(frozen=True)
class Rpdo(Event):
    """An RPDO was applied."""

    number: int
    data: bytes


@dataclass(frozen=True)
class Sync(Event):
    """A SYNC came, and its RPDOs were applied."""

    cycle: int
    counter: int


@dataclass(frozen=True)
class StateChange(Event):
    """The NMT state changed."""

    state: State
    previous: State


@dataclass(frozen=True)
class Reset(Event):
    """A reset, or the link going up, reloaded the values."""

    node_id: int
    command: Nmt


@dataclass(frozen=True)
class Error(Event):
    """An error of this node began or ended."""

    code: int
    error_register: int
    data: bytes
    active: bool


@dataclass(frozen=True)
class Emcy(Event):
    """An EMCY came from a node listed in 1028h."""

    code: int
    error_register: int
    data: bytes
    node_id: int


@dataclass(frozen=True)
class Heartbeat(Event):
    """A node listed in 1016h changed state or fell silent. It may send any number as its state."""

    node_id: int
    state: int
    lost: bool


@dataclass(frozen=True)
class Time(Event):
    """A TIME frame came: ms since midnight, and days since 1 January 1984."""

    ms: int
    days: int


@dataclass(frozen=True)
class BusChange(Event):
    """The CAN interface changed state."""

    state: BusState


@dataclass(frozen=True)
class Abort(Event):
    """An SDO transfer was aborted."""

    index: int
    subindex: int
    code: int
    server: int


@dataclass(frozen=True)
class DictionaryChange(Event):
    """The dictionary was replaced."""


def _write(index: int, subindex: int, source: int, size: int, value: int) -> tuple[Any, ...]:
    data = value.to_bytes(size, "little") if size <= 8 else None
    return index, subindex, Source._of(source), data


# In the order of enum canopen_event_type: the class, its member of the union, and a conversion.
_TYPES: list[tuple[type[Event], str, Callable[..., tuple[Any, ...]] | None]] = [
    (Overflow, "Q", None),
    (Write, "HBBIQ", _write),
    (Rpdo, "HB5x8s", lambda number, size, data: (number, data[:size])),
    (Sync, "QB", None),
    (StateChange, "BB", lambda state, previous: (State._of(state), State._of(previous))),
    (Reset, "2xBB", lambda node_id, command: (node_id, Nmt._of(command))),
    (Error, "HB5sx?", None),
    (Emcy, "HB5sB", None),
    (Heartbeat, "BB?", None),
    (Time, "IH", None),
    (BusChange, "B", lambda state: (BusState._of(state),)),
    (Abort, "HB5xQB", None),
    (DictionaryChange, "", None),
]


def _bits(kind: type[Event]) -> int:
    """The filter for one class; for Event itself, that for all."""
    if not (isinstance(kind, type) and issubclass(kind, Event)):
        raise TypeError(f"{kind!r} is no class of canopen_device.events")
    return sum(1 << number for number, row in enumerate(_TYPES) if issubclass(row[0], kind))


def _decode(record: _uapi.Event) -> Event | None:
    if record.type >= len(_TYPES):
        return None
    kind, layout, convert = _TYPES[int(record.type)]
    details = struct.unpack_from("=" + layout, record.room)
    return kind(record.time_ns, record.sequence, *(convert(*details) if convert else details))
