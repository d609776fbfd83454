# SPDX-License-Identifier: GPL-2.0
"""What compiled programs rely on. A line here may be added, but never changed or removed.

The tables here pin the device's uAPI. The records in releases/ pin every constant, the library's
structures and functions, and Python's signatures.
"""

import ctypes
import re
import subprocess

import pytest
from dictionary import BUILD, TOP
from interfaces import HEADERS, released, today

import canopen_device
from canopen_device import _uapi

UAPI = (TOP / "uapi/linux/canopen.h").read_text()

# The size of each structure, and the offsets of its members.
LAYOUTS = {
    "store": (272, "count 0, reserved 4, keys 16"),
    "store_request": (288, "token 0, type 8, subindex 10, node_id 11, count 12, keys 32"),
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
        bus_state 15, cycle 16, watchdog 24, link_up 25, features 32""",
    ),
    "entry_info": (
        576,
        """index 0, subindex 2, lookup 3, position 4, type 8, object_code 10, flags 12, size 16,
        capacity 20, default_value 24, low_limit 32, high_limit 40, name 64, object_name 320""",
    ),
    "notes_piece": (544, "index 0, subindex 2, offset 4, size 8, generation 12, text 32"),
    "read": (24, "values 0, size 8, token 16"),
    "failure": (
        128,
        "error 0, record 4, abort_code 8, index 12, subindex 14, cause_offset 15, message 16",
    ),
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
    "STORE": 0x4110C310,
    "STORE_DONE": 0x4004C311,
    "STORE_NEXT": 0x8120C313,
    "GET_NOTES": 0xC220C312,
}

EVENTS = {
    0: "OVERFLOW WRITE RPDO SYNC STATE RESET ERROR EMCY HEARTBEAT TIME BUS ABORT DICTIONARY",
    32: "UPLOAD DOWNLOAD SAVE RESTORE LSS_STORE LSS_BITRATE STORE",
}

# The library's structures that may gain members at their ends: it allocates them and hands them
# out by pointer, or the caller states their size. Any other may only use up its reserved members.
GROWING = {
    "struct canopen_diagnostic",
    "struct canopen_drive_demand",
    "struct canopen_drive_feedback",
    "struct canopen_drive_hardware",
    "struct canopen_drive_order",
    "struct canopen_drive_task",
    "struct canopen_encoder_feedback",
    "struct canopen_encoder_hardware",
    "struct canopen_io_hardware",
    "struct canopen_io_inputs",
    "struct canopen_io_outputs",
    "struct canopen_link_pdo",
    "struct canopen_link_status",
}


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
    for name in ("State", "Nmt", "BusState", "Watchdog", "Source", "Wake", "Type", "Feature"):
        prefix = "CANOPEN_BUS" if name == "BusState" else f"CANOPEN_{name.upper()}"
        facts |= {f"{prefix}_{item.name}": item.value for item in getattr(canopen_device, name)}
    facts |= {f"CANOPEN_ENTRY_{flag.name}": flag.value for flag in canopen_device.EntryFlag}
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


def test_each_function_keeps_the_version_of_its_release():
    for release, record in released().items():
        functions = {name.removesuffix("()") for name in record if name.endswith("()")}
        assert set(listed_symbols().get(f"CANOPEN_{release}", ())) == functions


def parameters(signature):
    """Those of a Python function that go by position, and those that go only by keyword."""
    positional, star, keywords = signature[1:-1].partition("*")
    rest, *keywords = (star + keywords).split(", ")
    positional = [word for word in (*positional.split(", "), rest) if word not in ("", "*")]
    return positional, set(keywords)


def accepts_the_same_calls(old, new):
    (old_positional, old_keywords), (positional, keywords) = parameters(old), parameters(new)
    added = {*positional[len(old_positional) :], *keywords} - old_keywords
    return (
        positional[: len(old_positional)] == old_positional
        and old_keywords <= {*positional, *keywords}
        and all("=" in word or word.startswith("*") for word in added)
    )


def begins_at_or_after(description, size):
    """Whether the offset or size in a description is at least that size, for 64 and 32 bits."""
    pairs = zip(description.split()[-2:], size.split()[-2:], strict=True)
    return all(int(number) >= int(least) for number, least in pairs)


def breaks(record, now):
    """The names in which now would break a program that was written against record."""
    for name, old in record.items():
        if name not in now:
            kept = False
        elif name in GROWING:
            kept = begins_at_or_after(now[name], old)
        elif name.startswith("python ") and old.startswith("("):
            kept = accepts_the_same_calls(old, now[name])
        else:
            kept = now[name] == old
        if not kept:
            yield name
    # An old program leaves anything at all in the padding of the structure that it knows.
    for name in sorted(now.keys() - record.keys()):
        structure = name.partition(".")[0]
        size = record.get(structure) if structure in GROWING else None
        if size and not begins_at_or_after(now[name], size):
            yield name


def test_all_that_was_released_still_holds():
    assert "1.0" in released()
    record, now = {}, today()
    for additions in released().values():
        record |= additions
        assert [(name, record.get(name), now.get(name)) for name in breaks(record, now)] == []


@pytest.mark.parametrize(
    ("name", "description", "allowed"),
    [
        ("CANOPEN_A_PDO", "0x12", False),
        ("CANOPEN_A_NEW", "0x40", True),
        ("canopen_fd()", None, False),
        ("canopen_fd()", "int (const struct canopen_device *, int)", False),
        ("struct canopen_entry", "size 104 80", False),
        ("struct canopen_entry.new", "uint64_t at 80 56", True),
        ("struct canopen_link_error", "size 10 10", False),
        ("struct canopen_drive_hardware", "size 48 32", True),
        ("struct canopen_drive_hardware", "size 40 24", False),
        ("struct canopen_drive_feedback.new", "double at 64 60", True),
        ("struct canopen_drive_feedback.new", "uint16_t at 58 58", False),
        ("struct canopen_drive_feedback.torque", "int64_t at 16 16", False),
        ("python Device.write", "(self, values, wait=0, *, trigger=False, new=1)", True),
        ("python Device.write", "(self, values, wait, *, trigger=False)", False),
        ("python Device.write", "(self, values, *, trigger=True)", False),
        ("python Device.write", "(self, items, *, trigger=False)", False),
        ("python Device.read", "(self, *keys, raw=False)", True),
        ("python Device.read", "(self, raw=False, *keys)", False),
        ("python Device.hold_boot", "(self, *, hold=True)", False),
    ],
)
def test_growth_is_told_from_a_break(name, description, allowed):
    record = released()["1.0"]
    now = {key: text for key, text in (record | {name: description}).items() if text}
    assert list(breaks(record, now)) == ([] if allowed else [name])


@pytest.mark.parametrize(
    "language", [["-xc", "-std=c11"], ["-xc++", "-std=c++11"]], ids=["C", "C++"]
)
def test_each_header_stands_alone(language):
    umbrella = (HEADERS[0].parent / "canopen.h").read_text()
    for header in HEADERS:
        assert header.name in ("api.h", "canopen.h") or f"<canopen/{header.name}>" in umbrella
        compile_text(f"#include <canopen/{header.name}>\n", *language)
