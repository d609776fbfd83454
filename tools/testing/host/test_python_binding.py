# SPDX-License-Identifier: GPL-2.0
"""The Python package calls the library as its headers say, and survives a newer module."""

import ast
import copy
import ctypes
import inspect
import pickle
import re
import struct
from unittest.mock import MagicMock

import pytest
from interfaces import functions, today

from canopen_device import (
    BusState,
    Device,
    Entry,
    Feature,
    Image,
    Nmt,
    Source,
    State,
    Type,
    Watchdog,
    _library,
    _uapi,
    entry,
    events,
    image,
)

# The names that _library.py gives to ctypes' types. The types themselves would not do: on a
# 64-bit machine, ctypes has one type for both int64_t and ssize_t.
NAMES = {
    "void": "None",
    "const char *": "text",
    "double": "real",
    "int": "integer",
    "int64_t": "i64",
    "size_t": "size",
    "ssize_t": "ssize",
    "uint8_t": "u8",
    "uint16_t": "u16",
    "uint32_t": "u32",
    "unsigned int": "u32",
    "uint64_t": "u64",
    "enum canopen_kind": "integer",
    "enum canopen_nmt_command": "u32",
}


def test_the_prototypes_are_those_of_the_headers():
    nodes = ast.walk(ast.parse(inspect.getsource(_library)))
    table = next(node for node in nodes if isinstance(node, ast.Dict))
    assert [key.value for key in table.keys] == list(_library.PROTOTYPES)
    for key, row in zip(table.keys, table.values, strict=True):
        prototype = functions()[f"canopen_{key.value}()"].replace("(void)", "()")
        types = filter(None, re.split(r" \(|, |\)", prototype))
        wanted = [NAMES.get(kind, "pointer" if kind.endswith("*") else kind) for kind in types]
        assert [ast.unparse(item) for item in row.elts] == wanted, key.value


def test_every_feature_has_one_name_in_c_and_python():
    name_of = ctypes.CDLL(_library.SONAME).canopen_feature_name
    name_of.restype, name_of.argtypes = ctypes.c_char_p, [ctypes.c_uint64]
    in_header = {n: int(v, 16) for n, v in today().items() if n.startswith("CANOPEN_FEATURE_")}
    assert {f"CANOPEN_FEATURE_{feature.name}": feature for feature in Feature} == in_header
    for feature in Feature:
        assert name_of(feature).decode() == feature.name.lower().replace("_", "-")
    assert name_of(0) == name_of(1 << 63) == name_of(1 << 32 | 1) == b"unknown"


def assert_unknown(value, kind, number):
    assert (type(value), value, value.value) == (kind, number, number)
    assert value.name == f"UNKNOWN_{number}" and value.name in repr(value)
    assert copy.deepcopy(value) is value and pickle.loads(pickle.dumps(value)) is value
    assert value not in list(kind)
    pytest.raises(ValueError, kind, number)


def decode(number, details):
    record = struct.pack("=QIH2xQ40s", 0, 0, number, 0, details)
    return events._decode(_uapi.Event.from_buffer_copy(record))


@pytest.mark.parametrize(
    ("number", "details", "member", "kind"),
    [
        (1, [0, 0x20, 0, 99], "source", Source),
        (4, [99, 5], "state", State),
        (4, [5, 99], "previous", State),
        (5, [0, 0, 5, 99], "command", Nmt),
        (10, [99], "state", BusState),
    ],
)
def test_an_unknown_number_in_an_event_passes(number, details, member, kind):
    assert_unknown(getattr(decode(number, bytes(details)), member), kind, 99)


def test_an_unknown_event_is_skipped():
    assert decode(31, b"") is None


def test_unknown_states_and_features_of_a_device_pass():
    device = Device.__new__(Device)
    device._get_info = lambda: _uapi.Info(state=9, bus_state=8, watchdog=7, features=1 << 63 | 1)
    assert_unknown(device.info.state, State, 9)
    assert_unknown(device.info.bus_state, BusState, 8)
    assert_unknown(device.info.watchdog, Watchdog, 7)
    assert Feature.FAILURE_ENTRY in device.features and device.features == 1 << 63 | 1


def test_unknown_states_and_wakes_of_an_image_pass(monkeypatch):
    inputs = _uapi.Inputs(state=9, watchdog=7)
    monkeypatch.setattr(image, "call", lambda *_: ctypes.addressof(inputs))
    handle = MagicMock()
    handle.make().call.return_value = 0x81
    newer = Image(handle, (), ())
    assert_unknown(newer.status.state, State, 9)
    assert_unknown(newer.status.watchdog, Watchdog, 7)
    assert newer.cycle() == newer.snapshot() == 0x81


@pytest.mark.parametrize("kind", [0, entry.Kind.REAL, entry.Kind.TEXT, 99])
def test_a_value_of_an_unknown_type_is_bytes(monkeypatch, kind):
    """The library may know the type, and give it a kind."""
    monkeypatch.setattr(entry, "call", lambda *_: kind)
    monkeypatch.setattr(entry, "kind_of", entry.kind_of.__wrapped__)
    described = Entry._from(_uapi.EntryInfo(type=0x70))
    assert_unknown(described.type, Type, 0x70)
    assert described.decode(b"ab") == b"ab"
