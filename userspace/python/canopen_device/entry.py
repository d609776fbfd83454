# SPDX-License-Identifier: LGPL-2.1-or-later
"""Entries of the dictionary, and their values as Python's types."""

import errno
import operator
import struct
from ctypes import byref, c_uint8, c_uint16
from dataclasses import dataclass, field
from functools import cache
from typing import Self, TypeAlias

from . import _uapi
from ._enum import OpenEnum
from ._library import Handle, call, encode_name, fit
from .constants import EntryFlag, Type

Value: TypeAlias = bool | int | float | str | bytes


class Kind(OpenEnum):
    BOOLEAN = 1
    UNSIGNED = 2
    SIGNED = 3
    REAL = 4
    TEXT = 5
    BYTES = 6


@cache
def kind_of(type: Type) -> Kind:
    return Kind._of(call("type_kind", type))


REALS = {Type.REAL32: "<f", Type.REAL64: "<d"}

# Whatever a master wrote can be read, and written back.
CODECS = {
    Type.VISIBLE_STRING: ("utf-8", "surrogateescape"),
    Type.UNICODE_STRING: ("utf-16-le", "surrogatepass"),
}


@dataclass(frozen=True)
class Entry:
    """The description of one entry. It holds until the dictionary is replaced."""

    index: int
    subindex: int
    name: str
    object_name: str
    type: Type
    readable: bool
    writable: bool
    flags: EntryFlag = field(default=EntryFlag(0), compare=False)

    @classmethod
    def _from(cls, info: _uapi.EntryInfo) -> Self:
        return cls(
            info.index,
            info.subindex,
            info.name.decode(errors="surrogateescape"),
            info.object_name.decode(errors="surrogateescape"),
            Type._of(info.type),
            bool(info.flags & _uapi.ENTRY_READ),
            bool(info.flags & _uapi.ENTRY_WRITE),
            EntryFlag(info.flags),
        )

    @property
    def _key(self) -> int:
        return self.index << 8 | self.subindex

    def __str__(self) -> str:
        return f"{self.index:04X}:{self.subindex:02X}"

    def decode(self, data: bytes) -> Value:
        """Turn the bytes that the bus carries into a value. An unknown type stays bytes."""
        match kind_of(self.type):
            case Kind.BOOLEAN:
                return any(data)
            case Kind.UNSIGNED | Kind.SIGNED as kind:
                return int.from_bytes(data, "little", signed=kind == Kind.SIGNED)
            case Kind.REAL if self.type in REALS:
                return float(struct.unpack(REALS[self.type], data)[0])
            case Kind.TEXT if self.type == Type.UNICODE_STRING and len(data) % 2:
                return data[:-1].decode(*CODECS[self.type]) + "\ufffd"
            case Kind.TEXT if self.type in CODECS:
                return data.decode(*CODECS[self.type])
        return data


Key: TypeAlias = str | int | tuple[int, int] | Entry


def find(device: Handle, key: Key) -> Entry:
    if isinstance(key, Entry):
        return key
    info = _uapi.EntryInfo()
    try:
        if isinstance(key, str):
            number = device.call("find", encode_name(key))
        else:
            index, subindex = key if isinstance(key, tuple) else (key, 0)
            number = fit(c_uint16, index) << 8 | fit(c_uint8, subindex)
        device.call("get_entry", number, byref(info))
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ENOTUNIQ):
            raise KeyError(error.strerror) from None
        raise
    return Entry._from(info)


def as_number(entry: Entry, value: object) -> tuple[str, int | float]:
    """The suffix of the library's call that takes this number, and its argument."""
    if isinstance(value, float):
        return "real", value
    if hasattr(value, "__index__"):
        number = operator.index(value)
        return "int" if number < 0 else "uint", number
    raise TypeError(f"{entry}: {type(value).__name__} is no value for {entry.type.name}")


def as_bytes(entry: Entry, value: object) -> bytes | None:
    """None if the value is neither bytes nor text for a string."""
    if isinstance(value, str) and entry.type in CODECS:
        return value.encode(*CODECS[entry.type])
    return bytes(value) if isinstance(value, bytes | bytearray | memoryview) else None
