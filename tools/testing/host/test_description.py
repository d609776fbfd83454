# SPDX-License-Identifier: GPL-2.0
"""Descriptions in YAML: what follows from them by CiA 301, 401 and 402, and what is refused."""

import errno
import json
import os
import re
import struct
import subprocess
import textwrap

import dictionary
import pytest
from dictionary import (
    HIGH,
    LOW,
    NEEDS_CLAIM,
    NO_STORE,
    NODE_ID,
    RPDO,
    STORE,
    TOP,
    TPDO,
    U8,
    U16,
    U32,
    tool,
)

OFF = 0x80000000
PAGE = (TOP / "Documentation/descriptions.rst").read_text()
EXAMPLES = [textwrap.dedent(text) for text in re.findall(r"yaml\n\n((?:   .*\n|\n)+)", PAGE)]
TWIN, VALVES, OVERRIDES = EXAMPLES


def load(text):
    reading = dictionary.load(text)
    assert not reading.findings
    return reading.entries


def numbers(entries, index):
    return [entry.number for key, entry in entries.items() if key[0] == index]


def mapped(entries, index):
    count, *slots = numbers(entries, index)
    return slots[:count]


def one(keys):
    return f"objects:\n  0x2000: {{name: A, access: rw, {keys}}}\n"


def test_logical_devices():
    entries = load(TWIN)
    types = [entries[index, 0].number for index in (0x1000, 0x67FF, 0x6FFF, 0x77FF)]
    assert types == [0xFFFF0192, 0x00020192, 0x00020192, 0x00030191]
    assert entries[0x6502, 0].number == entries[0x6D02, 0].number == 0b1010_0001
    assert (0x60FF, 0) not in entries and (0x6042, 0) not in entries and (0x6898, 0) in entries
    assert entries[0x6840, 0].name == b"Axis 2 Controlword"
    assert numbers(entries, 0x7000) == numbers(entries, 0x7200) == [1, 0]
    assert mapped(entries, 0x1602) == [0x60400010, 0x607A0020]
    assert mapped(entries, 0x1A42) == [0x68410010, 0x68640020]
    assert mapped(entries, 0x1A80) == [0x70000108]
    assert [entries[0x1400 + n, 1].on_node(5) for n in (0, 1, 2, 64)] == [0x205, 0x305, 0x405, OFF]
    assert numbers(entries, 0x1640)[:2] == [0, 0x68400010]


def test_identity_services_and_own_objects():
    entries = load(TWIN)
    assert numbers(entries, 0x1018) == [4, 0xABC, 2, 0, 0]
    assert entries[0x1008, 0].default == b"Twin servo"
    assert {(index, 1) for index in (0x1010, 0x1011, 0x1F50, 0x1F51, 0x1F56, 0x1F57)} <= {*entries}
    gain = entries[0x2000, 0]
    assert (gain.type, gain.access, gain.number, gain.low, gain.high) == (U16, "rw", 100, 1, 1000)
    assert entries[0x2001, 0].flags & (RPDO | TPDO) == TPDO
    assert entries[0x2002, 0].flags & STORE
    assert numbers(entries, 0x1804) == [6, 0x1F0, 255, 0, 100, 0]
    assert mapped(entries, 0x1A04) == [0x20010010]


def test_io_maps_only_the_channels_that_exist():
    entries = load("profiles: [io: {digital-outputs: 9, analogue-inputs: 6}]")
    assert entries[0x1000, 0].number == 0x00060191
    assert mapped(entries, 0x1600) == [0x62000108, 0x62000208]
    assert mapped(entries, 0x1A02) == [0x64010510, 0x64010610]
    assert not {0x1401, 0x1800, 0x1803, 0x6000, 0x6411, 0x67FF} & {key[0] for key in entries}


def test_arrays_records_and_ranges():
    entries = load(VALVES)
    assert numbers(entries, 0x2100) == [3, -5, 0, 5]
    assert (entries[0x2100, 0].type, entries[0x2100, 0].code, entries[0x2203, 0].code) == (U8, 8, 9)
    assert entries[0x2100, 2].name == b"Offset 2"
    mode = entries[0x2203, 1]
    assert (mode.object_name, mode.number, mode.access) == (b"Valve 4", 2, "rw")
    assert mapped(entries, 0x1A00) == [0x22000220, 0x22000308, 0x00050008, 0x21000110]


def test_overrides():
    entries = load(OVERRIDES)
    assert (entries[0x6080, 0].number, entries[0x6880, 0].number) == (3000, 4500)
    assert entries[0x6099, 2].number == 100 != entries[0x6899, 2].number
    assert not {0x100C, 0x100D, 0x1403, 0x1603} & {key[0] for key in entries}
    assert entries[0x1440, 1].on_node(5) == 0x505 and mapped(entries, 0x1640) == [0x68400010]
    assert numbers(load("profiles: drive\nobjects: {0x6099: {default: 7}}"), 0x6099) == [2, 7, 7]


def test_mapping_decides_the_access():
    entries = load("""
objects:
  0x2001-0x2004: {name: V$n, type: u8, access: rw}
  0x2005: {name: Flag, type: bool, access: ro}
  0x2006: {name: Tag, type: string, access: ro, capacity: 3}
rpdos: {1: {map: [V1, v_3]}}
tpdos: {1: {map: [V2, 0x2003, Flag, {entry: V2, bits: 3}, Tag], inhibit-us: 500, rtr: false}}
""")
    assert [entries[0x2001 + n, 0].access for n in range(4)] == ["rww", "rwr", "rw", "rw"]
    assert [bool(entries[0x2001 + n, 0].flags & TPDO) for n in (1, 2, 3)] == [True, True, False]
    assert [slot & 0xFF for slot in mapped(entries, 0x1A00)] == [8, 8, 1, 3, 24]
    assert (entries[0x1800, 1].on_node(1), entries[0x1800, 3].number) == (0x40000181, 5)


def test_a_mapping_grows_with_what_it_maps():
    entries = load(
        one("type: bool, array: 64") + "tpdos: {7: {cob-id: 0x800, extended: on, map: A}}"
    )
    assert mapped(entries, 0x1A06) == [0x20000001 | n << 8 for n in range(1, 65)]
    assert entries[0x1806, 1].number == 0x20000800


@pytest.mark.parametrize(
    ("keys", "default"),
    [
        ("type: string, default: no", b"no"),
        ("type: string, default: 1.10", b"1.10"),
        ("type: string, default: 010", b"010"),
        ("type: string, default: '$name ; \\x41 # x'", b"$name ; \\x41 # x"),
        ("type: string, default: 'null'", b"null"),
        ("type: unicode, default: é", b"\xe9\0"),
        ("type: octets, default: 01 ab", b"\x01\xab"),
        ("type: bool, default: no", b"\0"),
        ("type: bool, default: On", b"\1"),
        ("type: i8, default: 0xFF", b"\xff"),
        ("type: UNSIGNED16, default: 0b101", b"\5\0"),
        ("type: u8, default: 0o10", b"\x08"),
        ("type: i64, default: -9223372036854775808", struct.pack("<q", -(2**63))),
        ("type: f32, default: 1e3", struct.pack("<f", 1000)),
        ("type: f64, default: -0.1", struct.pack("<d", -0.1)),
        ("type: u8, values: {3: off, 4: on}, default: off", b"\3"),
    ],
)
def test_a_value_has_the_type_of_its_key(keys, default):
    assert load(one(keys))[0x2000, 0].default == default


@pytest.mark.parametrize(
    ("keys", "flags"),
    [
        ("limits: [0, 0]", LOW | HIGH),
        ("limits: [~, 9]", HIGH),
        ("default: node-id + 1", NODE_ID),
        ("store: false, needs-claim: true", NO_STORE | NEEDS_CLAIM),
    ],
)
def test_flags(keys, flags):
    assert load(one(f"type: u32, {keys}"))[0x2000, 0].flags & ~3 == flags


def test_aliases_and_merges():
    entries = load("""
objects:
  0x2000: &a {name: A, type: u8, access: rw, default: 1}
  0x2001: &b {name: B, type: u32, access: ro}
  0x2002: {name: C, <<: [*b, *a]}
""")
    assert load("objects:\nprofiles:\n- drive:") == load("profiles: drive")
    merged = entries[0x2002, 0]
    assert (merged.name, merged.type, merged.access, merged.number) == (b"C", U32, "ro", 1)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: f"%YAML 1.2\n---\n{text}...\n---\n".encode(),
        lambda text: textwrap.indent(text, "  ").encode(),
        lambda _: json.dumps({"identity": {"name": "Kühler €"}}, indent="\t").encode(),
    ],
)
def test_ways_to_save_a_file(save):
    entries = dictionary.load(save("# a = b\nidentity:\n  name: Kühler €\n")).entries
    assert entries[0x1008, 0].default.decode() == "Kühler €"


MAPS = one("type: u32, array: 3")
MISTAKES = [
    ("identiy: {name: A}", 1, 'did you mean "identity"'),
    ("identity:\n  vendor_id: 1", 2, 'did you mean "vendor-id"'),
    ("identity:\n\tname: A", 2, "tab"),
    ("identity:\n  name: A\n  name: B", 3, "already on line 2"),
    ("identity:\n  name: A\n  Name: B", 3, "already on line 2"),
    ("identity:\n  name: A: B", 2, "not valid YAML"),
    ("identity: {name: A, or B}", 1, "needs quotes"),
    ("identity:\n  name:\xa0A\n  vendor: B", 2, "no-break space"),
    ("```yaml\nidentity: {}\n```", 1, "Markdown"),
    ("identity:\n  order-code: #12", 2, "has no value"),
    ("identity: {name:A}", 1, "needs a space"),
    ("identity: {name: *a}", 1, "no anchor"),
    ("identity: &a {name: *a}", 1, "no anchor"),
    ("identity: {name: !secret a}", 1, "tag"),
    ('identity: {name: "a\\0"}', 1, "NUL"),
    ("identity: {vendor-id: 0x100000000}", 1, "from 0 to 4294967295"),
    ("identity:\n\n  serial-number: -1", 3, "does not fit"),
    ("identity: {}\n---\nidentity: {}", 3, "second document"),
    ("services: [stor]", 1, 'did you mean "store"'),
    ("include: a.yaml", 1, "not read from a file"),
    ("profiles: {drive: {}}", 1, "needs a list"),
    ("profiles:\n- drvie", 2, 'did you mean "drive"'),
    ("profiles:\n- drive:\n  axes: 2", 3, "indent"),
    ("profiles:\n- drive: {axis: 2}", 2, 'did you mean "axes"'),
    ("profiles:\n- drive: {modes: [hominng]}", 2, 'did you mean "homing"'),
    ("profiles:\n- drive: {modes: []}", 2, "at least one"),
    ("profiles:\n- drive: {axes: 8}\n- io: {digital-inputs: 1}", 3, "room for 8"),
    ("profiles:\n- drive: {objects: {0x6840: {}}}", 2, "0x6000 to 0x67FF"),
    ("profiles:\n- io", 2, "needs channels"),
    ("profiles: drive\nobjects:\n  0x6840: {default: 1}", 3, '"name" is missing'),
    ("objects:\n  2000: {}", 2, "in hex"),
    ("objects:\n  0x2001-0x2000: {}", 2, "rising range"),
    ("objects:\n  0x2000-0x2005: {}\n  0x02003: {}", 3, "overlaps 0x2000-0x2005 on line 2"),
    (one("default: 1"), 2, '"type" is missing'),
    (one("type: uint16"), 2, "unknown type"),
    (one("type: u8, defualt: 1"), 2, 'did you mean "default"'),
    (one("type: u8, when: x"), 2, "unknown key"),
    (one("type: u8, default: 010"), 2, "octal"),
    (one("type: u16, default: 1e3"), 2, "not a whole number"),
    (one("type: u16, default: 1_000"), 2, "not a whole number"),
    (one("type: u16, default: 1:30"), 2, "not a whole number"),
    (one("type: u8, default: no"), 2, "not a whole number"),
    (one("type: u8, default: true"), 2, "not a whole number"),
    (one("type: u8, default: -1"), 2, "does not fit"),
    (one("type: i8, default: 200"), 2, "does not fit"),
    (one("type: f32, default: 0x10"), 2, "not a decimal number"),
    (one("type: f32, default: 1,5"), 2, "needs quotes"),
    (one("type: octets, default: hello"), 2, "hex digits"),
    (one("type: octets, default: ABC"), 2, "two hex digits"),
    (one("type: string, default: abc, capacity: 2"), 2, "capacity"),
    (one("type: string, limits: [1, 2]"), 2, "no meaning"),
    (one("type: u8, limits: [2, 1]"), 2, "above the high"),
    (one("type: u8, limits: [1]"), 2, "[LOW, HIGH]"),
    (one("type: u8, limits: [1, 2], default: 3"), 2, "above the high limit 2"),
    (one("type: u8, bits: {8: x}"), 2, "does not exist"),
    (one("type: u8, array: 2, default: [1]"), 2, "1 defaults for 2 entries"),
    (one("type: u8, array: 2, entries: {3: {}}"), 2, "past the array"),
    (one("type: u8, array: 2, entries: {2: {type: u16}}"), 2, "one type"),
    (one("type: u8, entries: {1-2: {name: B}, 2: {}}"), 2, "already described"),
    ("objects:\n  0x2000: {name: A, type: u8, access: ro, pdo: receive}", 2, "does not go with"),
    (MAPS + "tpdos:\n  1: {map: [A]}", 4, "96 bits"),
    (MAPS + "tpdos:\n  1: {map: [Device typ]}", 4, 'did you mean "Device type"'),
    (MAPS + "tpdos:\n  1: {map: [0x2000:4]}", 4, "no entry 0x2000:4"),
    (MAPS + "tpdos:\n  1: {map: [Highest sub-index supported]}", 4, "both"),
    (MAPS + "rpdos:\n  1: {map: [Device type]}", 4, "access forbids"),
    (one("type: u8, pdo: none") + "tpdos:\n  1: {map: [A]}", 4, '"pdo" forbids'),
    (one("type: domain") + "tpdos:\n  1: {map: [A]}", 4, "no fixed length"),
    ("tpdos:\n  0: {}", 2, "from 1 to 512"),
    ("tpdos:\n  5: {type: event}", 2, "give cob-id"),
    ("tpdos:\n  1: {cob-id: 0x701}", 2, "restricted"),
    ("tpdos:\n  1: {cob-id: 0x80000181}", 2, "too many bits"),
    ("tpdos:\n  1: {type: 250}", 2, "reserved"),
    ("tpdos:\n  1: {inhibit-us: 150}", 2, "multiple of 100"),
    ("rpdos:\n  1: {inhibit-us: 100}", 2, "only a TPDO"),
]


@pytest.mark.parametrize(("text", "line", "cause"), MISTAKES)
def test_a_mistake_gets_its_line_and_cause(text, line, cause):
    reading = dictionary.parse(text)
    assert reading.status == -errno.EINVAL
    assert (reading.findings[0].line, reading.findings[0].error) == (line, True)
    assert cause in reading.findings[0].message


def test_a_mistake_in_a_range_is_reported_once():
    text = "objects:\n  0x2000-0x20FF: {name: A, type: u8, access: r}"
    assert len(dictionary.parse(text).findings) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("objects: " + "[" * 40, "32 levels"),
        (
            "objects:\n- &a0 x\n" + "".join(f"- &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30)),
            "aliases",
        ),
        ("objects: [" + "a," * 70_000, "65536 items"),
        ("%TAG !a! x\n" * 101 + "---\nobjects: {}", "directives"),
        ("objects:\n  0x2000-0xFFFF: {name: A, array: 254, type: u8, access: ro}", "entries"),
    ],
    ids=lambda value: value[-12:],
)
def test_limits(text, cause):
    reading = dictionary.parse(text)
    assert reading.status == -errno.EFBIG and cause in reading.findings[-1].message


def write(folder, **files):
    for name, text in files.items():
        path = folder / f"{name.replace('_', '/')}.yaml"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    return folder / "top.yaml"


def test_includes(tmp_path):
    top = write(
        tmp_path,
        top="include: [parts/a.yaml, parts/b.yaml]\nidentity: {product-code: 3}\n"
        "objects: {0x2000: {default: 2}}",
        parts_a="include: b.yaml\nidentity: {vendor-id: 7, product-code: 1}",
        parts_b="profiles: [drive]\n" + one("type: u8, default: 1"),
    )
    entries = load(tool("convert", top, "--eds").stdout)
    assert numbers(entries, 0x1018)[1:3] == [7, 3] and entries[0x2000, 0].number == 2
    assert entries[0x1000, 0].number == 0x00020192


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ("\n" + one("type: u8, default: 256"), "2000: part.yaml:3: 256 does not fit"),
        ("tpdos:\n  1: {type: 250}", "part.yaml:2: TPDO 1 has the reserved"),
        ("a:\n\tb: c", "part.yaml:2: the line is indented with a tab"),
        ("a\0b", "part.yaml:1: a NUL byte"),
        ("include: top.yaml", 'part.yaml:1: "top.yaml" includes itself'),
        ("include: absent.yaml", 'part.yaml:1: cannot include "absent.yaml": No such file'),
        ("include: pipe", "not a regular file"),
        ("include: d0.yaml", "8 deep"),
    ],
)
def test_a_mistake_in_an_included_file(tmp_path, part, cause):
    chain = {f"d{n}": f"include: d{n + 1}.yaml" for n in range(9)}
    os.mkfifo(tmp_path / "pipe")
    result = tool("check", write(tmp_path, top="\ninclude: part.yaml", part=part, **chain))
    first = (result.stdout + result.stderr).splitlines()[0]
    assert result.returncode == 1 and "top.yaml:2: error: " in first and cause in first


def test_the_eds_does_not_depend_on_the_order_of_keys(tmp_path):
    turned = "\n\n".join(reversed(TWIN.strip().split("\n\n")))
    write(tmp_path, a=TWIN, b=turned.replace("type: u16, access: rw", "access: rw, type: u16"))
    a, b = (tool("convert", tmp_path / name, "--eds").stdout for name in ("a.yaml", "b.yaml"))
    assert a == b and load(a) == load(TWIN)


def test_the_header_names_values_and_bits(tmp_path):
    top = write(
        tmp_path,
        top="""
objects:
  0x2000: {name: Mode, type: i8, access: rw, unit: "*/", values: {-1: own, 1: a b, 2: a-b, 3: é}}
  0x2001: {name: Mode is own, type: u64, access: ro, bits: {0: low, 63: high}}
""",
    )
    (tmp_path / "od.h").write_text(tool("header", top).stdout)
    truths = [
        "OD_MODE_IS_OWN == 0x200100 && OD_MODE_IS_OWN_255 == -1",
        "OD_MODE_IS_A_B == 1 && OD_MODE_IS_A_B_2 == 2 && OD_MODE_IS_3 == 3",
        "OD_MODE_IS_OWN_BIT_HIGH == 1ULL << 63 && ~OD_MODE_IS_OWN_BIT_LOW == UINT64_MAX - 1",
    ]
    source = '#include "od.h"\n' + "".join(f'_Static_assert({t}, "");\n' for t in truths)
    command = ["gcc", "-Wall", "-Werror", "-fsyntax-only", "-xc", "-"]
    subprocess.run(command, input=source, text=True, cwd=tmp_path, check=True)
    mode, flags = json.loads(tool("header", "--json", top).stdout)[-2:]
    assert (mode["unit"], mode["values"][0]["value"], flags["bits"][1]["bit"]) == ("*/", -1, 63)
