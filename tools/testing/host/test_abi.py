# SPDX-License-Identifier: GPL-2.0
"""What compiled programs rely on. A line here may be added, but never changed or removed."""

import ctypes
import hashlib
import re
import subprocess

import pytest
from dictionary import BUILD, TOP

import canopen_device
from canopen_device import _uapi

UAPI = (TOP / "uapi/linux/canopen.h").read_text()
HEADERS = sorted((TOP / "userspace/lib/include/canopen").glob("*.h"))

# The size of each structure, and the offsets of its members.
LAYOUTS = {
    "value": (16, "index 0, subindex 2, flags 3, size 4, data 8, number 8"),
    "event": (
        64,
        """time_ns 0, sequence 8, type 12, token 16, overflow.lost 24,
        object.index 24, object.subindex 26, object.source 27, object.size 28, object.value 32,
        object.server 40, rpdo.number 24, rpdo.size 26, rpdo.data 32, sync.cycle 24,
        sync.counter 32, nmt.state 24, nmt.previous 25, nmt.node_id 26, nmt.command 27,
        error.code 24, error.error_register 26, error.data 27, error.node_id 32, error.active 33,
        heartbeat.node_id 24, heartbeat.state 25, heartbeat.lost 26, time.ms 24, time.days 28,
        bus.state 24, lss.bitrate 24, lss.delay_ms 28, lss.node_id 30""",
    ),
    "info": (
        64,
        """ifindex 0, entries 4, generation 8, node_id 12, state 13, error_register 14,
        bus_state 15, cycle 16, watchdog 24, link_up 25""",
    ),
    "entry_info": (
        576,
        """index 0, subindex 2, lookup 3, position 4, type 8, object_code 10, flags 12, size 16,
        capacity 20, default_value 24, low_limit 32, high_limit 40, name 64, object_name 320""",
    ),
    "read": (24, "values 0, size 8, token 16"),
    "failure": (128, "error 0, record 4, abort_code 8, message 16"),
    "filter": (32, "types 0, queue_size 4, first_index 8, last_index 10"),
    "emcy": (16, "code 0, error_register 2, data 3, flags 8"),
    "watchdog": (16, "timeout_us 0, syncs 4, flags 8"),
    "claim": (16, "index 0, subindex 2, flags 3, timeout_ms 4"),
    "reply": (32, "token 0, value 8, size 16, abort_code 20"),
    "change_mask": (16, "index 0, subindex 2, mask 8"),
    "image_layout": (
        64,
        """inputs 0, outputs 8, input_count 16, output_count 20, size 24, input_offset 28,
        output_offset 36""",
    ),
    "image_header": (132, "input_sequence 0, output_sequence 128"),
    "inputs": (
        64,
        """cycle 0, time_ns 8, resets 16, state 20, sync_counter 21, watchdog 22, gone 23, late 24,
        values 64""",
    ),
    "outputs": (8, "seal 0, values 8"),
    "cycle": (32, "cycle 0, input_sequence 8, wake 12, timeout_ns 16"),
}

IOCTLS = {
    "GET_INFO": 0x8040C300,
    "GET_ENTRY": 0xC240C301,
    "GET_FAILURE": 0x8080C302,
    "READ": 0x4018C303,
    "SET_FILTER": 0x4020C304,
    "SET_IMAGE": 0xC040C305,
    "CYCLE": 0x4020C306,
    "EMCY": 0x4010C307,
    "SET_WATCHDOG": 0x4010C308,
    "CLAIM": 0x4010C309,
    "REPLY": 0x4020C30A,
    "SET_CHANGE_MASK": 0x4010C30B,
    "TRIGGER_TPDO": 0x4004C30C,
    "NMT": 0x4004C30D,
    "SET_ROLES": 0x4004C30E,
    "READY": 0x0000C30F,
}

EVENTS = {
    0: "OVERFLOW WRITE RPDO SYNC STATE RESET ERROR EMCY HEARTBEAT TIME BUS ABORT DICTIONARY",
    32: "UPLOAD DOWNLOAD SAVE RESTORE LSS_STORE LSS_BITRATE",
}

# The start of the SHA-256 of the sorted names that each release exported.
RELEASED_SYMBOLS = {"CANOPEN_1.0": "1abbd14d64c6a8c1"}


def compile_text(source, *flags):
    includes = [f"-I{TOP}/uapi", f"-I{TOP}/userspace/lib/include"]
    command = ["gcc", "-fsyntax-only", "-Wall", "-Wextra", "-Werror", *includes, *flags, "-"]
    result = subprocess.run(command, input=source, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def assert_in_c(facts, *flags):
    lines = [f'_Static_assert(({name}) == {value}, "{name}");' for name, value in facts.items()]
    compile_text("\n".join(["#include <canopen/canopen.h>", *lines]), *flags, "-xc")


@pytest.mark.parametrize("bits", [32, 64])
def test_the_uapi_keeps_its_layout(bits):
    assert set(re.findall(r"^struct canopen_(\w+) {", UAPI, re.M)) == set(LAYOUTS)
    assert set(re.findall(r"^#define CANOPEN_IOC_(\w+)\s+_IO", UAPI, re.M)) == set(IOCTLS)
    facts = {f"CANOPEN_IOC_{name}": number for name, number in IOCTLS.items()}
    for first, names in EVENTS.items():
        facts |= {f"CANOPEN_EVENT_{name}": n for n, name in enumerate(names.split(), first)}
    for name, (size, members) in LAYOUTS.items():
        facts[f"sizeof(struct canopen_{name})"] = size
        for member, offset in map(str.split, members.split(",")):
            facts[f"offsetof(struct canopen_{name}, {member})"] = offset
    assert_in_c(facts, f"-m{bits}")


def test_python_agrees_with_the_headers():
    facts = {f"CANOPEN_{name}": value for name, value in vars(_uapi).items() if name.isupper()}
    for name in ("Event", "Info", "EntryInfo", "Filter", "Emcy", "Inputs"):
        structure = getattr(_uapi, name)
        c_name = "struct canopen" + re.sub("([A-Z])", r"_\1", name).lower()
        facts[f"sizeof({c_name})"] = ctypes.sizeof(structure)
        for member, _ in structure._fields_:
            facts[f"offsetof({c_name}, {member})"] = getattr(structure, member).offset
    for name in ("State", "Nmt", "BusState", "Watchdog", "Source", "Wake", "Type"):
        prefix = "CANOPEN_BUS" if name == "BusState" else f"CANOPEN_{name.upper()}"
        facts |= {f"{prefix}_{item.name}": item.value for item in getattr(canopen_device, name)}
    assert_in_c(facts)


def listed_symbols():
    """The functions of the version script, by version."""
    script = (TOP / "userspace/lib/libcanopen.map").read_text()
    nodes = re.findall(r"^(CANOPEN_\S+) {(.*?)}", script, re.M | re.S)
    return {version: re.findall(r"(\w+);", body) for version, body in nodes}


def test_the_library_exports_the_listed_functions_and_no_more():
    listed = [f"{name}@@{node}" for node, names in listed_symbols().items() for name in names]
    command = ["nm", "-D", "--defined-only", "-j", BUILD / "lib/libcanopen.so"]
    exported = subprocess.check_output(command, text=True).split()
    assert sorted(name for name in exported if not name.startswith("CANOPEN_")) == sorted(listed)

    text = "".join(header.read_text() for header in HEADERS)
    declared = re.findall(r"^CANOPEN_API[^(;]*?(\w+)\(", text, re.M)
    assert set(declared) == {name.split("@")[0] for name in listed}


def test_the_functions_of_a_release_never_change():
    listed = listed_symbols()
    for version, digest in RELEASED_SYMBOLS.items():
        found = hashlib.sha256(" ".join(sorted(listed[version])).encode()).hexdigest()
        assert found.startswith(digest), f"{version} is released: add to the last version instead"


@pytest.mark.parametrize(
    "language", [["-xc", "-std=c11"], ["-xc++", "-std=c++11"]], ids=["C", "C++"]
)
def test_each_header_stands_alone(language):
    umbrella = (HEADERS[0].parent / "canopen.h").read_text()
    for header in HEADERS:
        assert header.name in ("api.h", "canopen.h") or f"<canopen/{header.name}>" in umbrella
        compile_text(f"#include <canopen/{header.name}>\n", *language)
