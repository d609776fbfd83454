# SPDX-License-Identifier: GPL-2.0
"""<canopen/dictionary.h> through ctypes, and small files to feed it."""

import ctypes as c
import os
import subprocess
import tempfile
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

TOP = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("CANOPEN_BUILD", TOP / "build"))
FIXTURES = Path(__file__).parent / "dictionaries"
HABITS = Path(__file__).parent / "vendor-habits"

READ, WRITE, CONST, RPDO, TPDO, LOW, HIGH, NODE_ID, LOW_NODE_ID, HIGH_NODE_ID, RWR, RWW = (
    1 << bit for bit in range(12)
)
STORE, NO_STORE, NEEDS_CLAIM = 0x1000, 0x2000, 0x4000
ACCESS = {
    "ro": READ,
    "wo": WRITE,
    "rw": READ | WRITE,
    "rwr": READ | WRITE | RWR,
    "rww": READ | WRITE | RWW,
    "const": READ | CONST,
}
BOOLEAN, I8, I16, I32, U8, U16, U32, REAL32, STRING, OCTETS, UNICODE, TIME = range(1, 13)
DOMAIN, I24, REAL64, I64, U64 = 0x0F, 0x10, 0x11, 0x15, 0x1B
SIGNED = {I8: 1, I16: 2, I24: 3, I32: 4, 0x12: 5, 0x13: 6, 0x14: 7, I64: 8}
UNSIGNED = {U8: 1, U16: 2, 0x16: 3, U32: 4, 0x18: 5, 0x19: 6, 0x1A: 7, U64: 8, TIME: 6, 0x0D: 6}
SIZES = SIGNED | UNSIGNED | {BOOLEAN: 1, REAL32: 4, REAL64: 8}

Key = tuple[int, int]


class RawEntry(c.Structure):
    _fields_ = (
        ("index", c.c_uint16),
        ("subindex", c.c_uint8),
        ("object_code", c.c_uint8),
        ("type", c.c_uint16),
        ("padding", c.c_uint16),
        ("flags", c.c_uint32),
        ("capacity", c.c_uint32),
        ("name", c.c_char_p),
        ("object_name", c.c_char_p),
        ("default_value", c.c_void_p),
        ("default_size", c.c_size_t),
        ("low_limit", c.c_uint64),
        ("high_limit", c.c_uint64),
        ("value", c.c_void_p),
        ("value_size", c.c_size_t),
        ("reserved", c.c_uint64 * 2),
    )


class RawDiagnostic(c.Structure):
    _fields_ = (
        ("severity", c.c_int),
        ("line", c.c_uint),
        ("index", c.c_int),
        ("subindex", c.c_int),
        ("kind", c.c_char_p),
        ("message", c.c_char_p),
    )


REPORT = c.CFUNCTYPE(None, c.POINTER(RawDiagnostic), c.c_void_p)


@dataclass
class Entry:
    type: int
    flags: int
    default: bytes
    name: bytes = b""
    object_name: bytes = b""
    code: int = 7
    low: int = 0
    high: int = 0
    capacity: int = 0

    @property
    def number(self) -> int:
        return int.from_bytes(self.default, "little", signed=self.type in SIGNED)

    @property
    def access(self) -> str:
        rights = self.flags & (READ | WRITE | CONST | RWR | RWW)
        return next((name for name, flags in ACCESS.items() if flags == rights), "none")

    def on_node(self, node_id: int) -> int:
        return self.number + (node_id if self.flags & NODE_ID else 0)


@dataclass
class Finding:
    error: bool
    line: int
    key: Key
    kind: str
    message: str


@dataclass
class Reading:
    status: int = 0
    entries: dict[Key, Entry] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    info: bytes = b""
    node_id: int = 0

    @property
    def kinds(self) -> set[str]:
        return {finding.kind for finding in self.findings}


@cache
def library() -> c.CDLL:
    lib = c.CDLL(str(BUILD / "lib/libcanopen.so"))
    for name in ("dictionary_new", "value_format", "text_escape"):
        getattr(lib, f"canopen_{name}").restype = c.c_void_p
    lib.canopen_dictionary_entry.restype = c.POINTER(RawEntry)
    lib.canopen_dictionary_device_info.restype = c.c_char_p
    lib.canopen_value_parse.restype = c.c_ssize_t
    lib.canopen_last_error.restype = c.c_char_p
    return lib


def size_of(data: bytes) -> c.c_size_t:
    return c.c_size_t(len(data))


def entries_of(handle: c.c_void_p) -> dict[Key, Entry]:
    entries: dict[Key, Entry] = {}
    while pointer := library().canopen_dictionary_entry(handle, c.c_size_t(len(entries))):
        raw = pointer.contents
        default = c.string_at(raw.default_value, raw.default_size)
        entries[raw.index, raw.subindex] = Entry(
            raw.type,
            raw.flags,
            default,
            raw.name,
            raw.object_name,
            raw.object_code,
            raw.low_limit,
            raw.high_limit,
            raw.capacity,
        )
    return entries


def parse(text: str | bytes, node_id: int = 0) -> Reading:
    data = text.encode() if isinstance(text, str) else text
    lib, handle, reading = library(), c.c_void_p(), Reading()

    def report(pointer: "c._Pointer[RawDiagnostic]", _: object) -> None:
        raw = pointer.contents
        key = (raw.index, raw.subindex)
        finding = Finding(raw.severity == 2, raw.line, key, raw.kind.decode(), raw.message.decode())
        reading.findings.append(finding)

    reading.status = lib.canopen_dictionary_parse(
        data, size_of(data), node_id, REPORT(report), None, c.byref(handle)
    )
    assert bool(reading.status) == any(finding.error for finding in reading.findings)
    assert bool(reading.status) != bool(handle)
    if handle:
        reading.entries = entries_of(handle)
        reading.info = lib.canopen_dictionary_device_info(handle)
        reading.node_id = lib.canopen_dictionary_node_id(handle)
        lib.canopen_dictionary_free(handle)
    return reading


def load(text: str | bytes, node_id: int = 0) -> Reading:
    """Like parse(), for a file that must be accepted."""
    reading = parse(text, node_id)
    assert not reading.status, [finding for finding in reading.findings if finding.error]
    return reading


def add(handle: c.c_void_p, key: Key, entry: Entry) -> int:
    default = c.cast(entry.default, c.c_void_p)
    raw = RawEntry(*key, entry.code, entry.type, 0, entry.flags, entry.capacity, entry.name)
    raw.object_name, raw.low_limit, raw.high_limit = entry.object_name, entry.low, entry.high
    raw.default_value, raw.default_size = default, len(entry.default)
    return int(library().canopen_dictionary_add(handle, c.byref(raw)))


def build(entries: dict[Key, Entry]) -> c.c_void_p:
    """Return a dictionary for the caller to free."""
    handle = c.c_void_p(library().canopen_dictionary_new())
    for key, entry in entries.items():
        assert add(handle, key, entry) == 0, (key, entry)
    return handle


def export(
    entries: dict[Key, Entry],
    info: bytes = b"",
    node_id: int = 0,
    values: dict[Key, bytes] | None = None,
) -> bytes:
    """Return an EDS or, given a node-ID, a DCF."""
    lib, libc, handle = library(), c.CDLL(None), build(entries)
    libc.fopen.restype = c.c_void_p
    assert lib.canopen_dictionary_set_device_info(handle, info, size_of(info)) == 0
    for key, value in (values or {}).items():
        assert lib.canopen_dictionary_set_value(handle, *key, value, size_of(value)) == 0
    with tempfile.NamedTemporaryFile() as file:
        stream = c.c_void_p(libc.fopen(file.name.encode(), b"w"))
        if node_id:
            assert lib.canopen_dictionary_write_dcf(handle, node_id, 250000, stream) == 0
        else:
            assert lib.canopen_dictionary_write_eds(handle, stream) == 0
        libc.fclose(stream)
        lib.canopen_dictionary_free(handle)
        return file.read()


def tool(*args: object) -> subprocess.CompletedProcess[str]:
    words = [str(word) for word in (BUILD / "bin/canopen", *args)]
    return subprocess.run(words, capture_output=True, encoding="utf-8", check=False)


def convert(path: Path, *options: object) -> str:
    result = tool("convert", path, *options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def section(name: str, **keys: object) -> str:
    """A section; keys that are None are left out."""
    lines = [f"{key}={value}\n" for key, value in keys.items() if value is not None]
    return f"[{name}]\n" + "".join(lines)


def variable(name: str, data_type: object = U32, default: object = 0, **keys: object) -> str:
    usual = {"ParameterName": f"Entry {name}", "DataType": data_type, "AccessType": "rw"}
    return section(name, **usual | {"DefaultValue": default} | keys)


def record(index: str, *subs: tuple[int, object], count: object = None) -> str:
    """A record with sub-index 0 and, from 1 on, entries given as (type, default)."""
    text = section(index, ParameterName=f"Object {index}", ObjectType=9)
    text += variable(f"{index}sub0", U8, len(subs) if count is None else count)
    return text + "".join(variable(f"{index}sub{n:X}", *sub) for n, sub in enumerate(subs, 1))


def device(*sections: str) -> str:
    """An EDS that is faultless apart from these sections, which come first."""
    text = "".join(sections) + variable("1000") + variable("1001", U8) + record("1018", (U32, 1))
    heads = [line[1:5] for line in text.splitlines() if line[:1] + line[5:] == "[]"]
    listed = {str(n): f"0x{index}" for n, index in enumerate(dict.fromkeys(heads), 1)}
    return text + section("OptionalObjects", **listed)
