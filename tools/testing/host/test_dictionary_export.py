# SPDX-License-Identifier: GPL-2.0
"""Export and reading back, as seeded properties, and the rest of <canopen/dictionary.h>."""

import ctypes as c
import errno
import math
import random
import struct
import subprocess
from dataclasses import replace

import canopen
import dictionary as d
import pytest

PIECES = [
    b" ",
    b";",
    b" ;",
    b"#",
    b"  # ",
    b'"',
    b"\\",
    b"\\x41",
    b"\n",
    b"\r",
    b"\n[1000]\n",
    b"=",
    b"%",
]
PIECES += [b"\t", b"\x1b", b"\xff", b"\xa0", b"word", b"0", *(p.encode() for p in "é€𝄞\xa0\u202e")]
TIMES = (d.TIME, d.TIME + 1)
REALS = {d.REAL32: "<f", d.REAL64: "<d"}


def random_text(rng):
    return b"".join(rng.choices(PIECES, k=rng.choice((0, 1, 2, 5, 20))))


def random_value(rng, data_type):
    if data_type == d.BOOLEAN:
        return bytes([rng.randrange(2)])
    if size := d.SIZES.get(data_type):
        edges = bytes(size), b"\xff" * size, b"\1".ljust(size, b"\0"), b"\x80".rjust(size, b"\0")
        return rng.choice((*edges, *(rng.randbytes(size) for _ in range(4))))
    if data_type == d.UNICODE and rng.random() < 0.8:
        return random_text(rng).decode(errors="replace").encode("utf-16-le")
    return rng.choice((random_text(rng), rng.randbytes(rng.randrange(40))))


def numeric(data_type, data):
    if data_type in REALS:
        return struct.unpack(REALS[data_type], data)[0]
    return int.from_bytes(data, "little", signed=data_type in d.SIGNED)


def random_entry(rng, object_name, code):
    data_type = rng.choice([*d.SIZES, d.STRING, d.STRING, d.OCTETS, d.UNICODE, d.DOMAIN])
    flags = rng.choice([0, *d.ACCESS.values()]) | rng.choice((0, d.RPDO, d.TPDO, d.RPDO | d.TPDO))
    flags |= rng.choice((0, 0, d.NO_STORE, 0 if flags & d.CONST else d.STORE))
    entry = d.Entry(data_type, flags, random_value(rng, data_type), random_text(rng))
    entry.object_name, entry.code = object_name, code
    if data_type not in d.SIZES:
        entry.capacity = rng.choice((0, len(entry.default) + rng.randrange(1, 300)))
        return entry
    limits = [random_value(rng, data_type) for _ in range(2)]
    if not any(math.isnan(numeric(data_type, limit)) for limit in limits):
        low, high = sorted(limits, key=lambda limit: numeric(data_type, limit))
        if rng.random() < 0.5:
            entry.flags, entry.low = entry.flags | d.LOW, int.from_bytes(low, "little")
        if rng.random() < 0.5:
            entry.flags, entry.high = entry.flags | d.HIGH, int.from_bytes(high, "little")
    if data_type in d.SIGNED | d.UNSIGNED and rng.random() < 0.3:
        entry.flags |= d.NODE_ID
        if rng.random() < 0.5:
            entry.flags |= d.LOW | d.HIGH | d.HIGH_NODE_ID | rng.choice((0, d.LOW_NODE_ID))
            entry.low, entry.high = sorted(rng.sample(range(100), 2))
    return entry


def random_dictionary(rng):
    entries = {}
    for index in [rng.randrange(0x20, 0x60), *rng.sample(range(0x2000, 0x10000), 25)]:
        code = 6 if index < 0x60 else rng.choice((2, 7, 7, 8, 9))
        subs = [0] if code in (2, 7) else [0, *rng.sample(range(1, 256), rng.randrange(5))]
        name = b"" if code in (2, 7) else random_text(rng)
        entries |= {(index, sub): random_entry(rng, name, code) for sub in subs}
    return entries


def assert_harmless(text):
    assert all(ord(char) >= 0xA0 or " " <= char <= "~" or char == "\n" for char in text.decode())
    assert "\u202e" not in text.decode()


@pytest.mark.parametrize("seed", range(100))
def test_eds_reads_back(seed, tmp_path):
    entries = random_dictionary(random.Random(seed))
    text = d.export(entries, b"VendorName=a\x1b ;b\nVendorNumber=x\n[1000]\n")
    assert_harmless(text)
    assert d.load(text).entries == entries

    (tmp_path / "a.eds").write_bytes(text)
    theirs = canopen.import_od(str(tmp_path / "a.eds"), 5)
    for (index, subindex), entry in entries.items():
        if entry.code == 6 or subindex == 0xFF:
            continue
        variable = theirs.get_variable(index, subindex)
        # CiA 306 has no word for "no access", nor for a count that is no UNSIGNED8.
        alone = not any(key[0] == index and 0 < key[1] < 0xFF for key in entries)
        shown = d.U8 if entry.code in (8, 9) and alone else entry.type
        access = "ro" if entry.access == "none" else entry.access
        assert (variable.data_type, variable.access_type) == (shown, access)
        if entry.flags & d.NODE_ID:
            assert variable.default in (None, entry.on_node(5))
        elif shown != entry.type or entry.type in TIMES:
            assert variable.default in (None, entry.number)
        elif entry.type in d.SIGNED | d.UNSIGNED:
            assert variable.default == entry.number


@pytest.mark.parametrize("seed", range(100))
def test_dcf_reads_back_with_the_present_values(seed):
    rng = random.Random(seed)
    entries = random_dictionary(rng)
    for entry in entries.values():
        entry.capacity = 0
    values = {key: random_value(rng, entry.type) for key, entry in entries.items()}
    text = d.export(entries, node_id=9, values=values)
    assert_harmless(text)
    reading = d.load(text, 9)
    assert reading.node_id == 9 and reading.entries.keys() == entries.keys()
    for key, entry in reading.entries.items():
        if entry.flags & d.NODE_ID:
            size = len(entry.default)
            entry.default = (entry.on_node(9) % 256**size).to_bytes(size, "little")
        entry.flags &= ~d.NODE_ID
        flags = entries[key].flags & ~d.NODE_ID
        assert entry == replace(entries[key], default=values[key], flags=flags)


def test_an_export_has_no_findings_and_is_stable():
    first = d.load((d.FIXTURES / "conveyor.eds").read_bytes())
    text = d.export(first.entries, first.info)
    second = d.load(text)
    assert not second.findings
    assert set(first.info.splitlines()) <= set(second.info.splitlines())
    assert d.export(second.entries, second.info) == text


def test_a_fixed_cob_id_stays_fixed_in_a_dcf():
    entries = {(0x1014, 0): d.Entry(d.U32, d.READ, struct.pack("<I", 0x85))}
    assert d.load(d.export(entries, node_id=5), 9).entries == entries


@pytest.mark.parametrize("path", sorted(d.FIXTURES.iterdir()), ids=lambda path: path.name)
def test_whatever_a_damaged_file_gives_reads_back(path):
    rng, lines, accepted = random.Random(1), path.read_bytes().splitlines(keepends=True), 0
    for _ in range(400):
        damaged = list(lines)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(damaged))
            line, cut = damaged[at], rng.randrange(len(damaged[at]) + 1)
            piece = rng.choice(PIECES)
            damaged[at] = rng.choice((b"", rng.choice(lines), line[:cut] + piece + line[cut:]))
        reading = d.parse(b"".join(damaged), 5)
        assert all(
            finding.message.replace("\xa0", "").isprintable() for finding in reading.findings
        )
        if not reading.status:
            accepted += 1
            assert d.load(d.export(reading.entries, reading.info)).entries == reading.entries
    assert 0 < accepted < 400


@pytest.mark.parametrize(
    ("key", "entry", "error"),
    [
        ((0x2000, 0), d.Entry(d.U8, 0, b""), errno.EEXIST),
        ((0, 0), d.Entry(d.U8, 0, b""), errno.EINVAL),
        ((1, 0), d.Entry(0x17, 0, b""), errno.EINVAL),
        ((1, 0), d.Entry(d.U8, 0, b"12"), errno.EINVAL),
        ((1, 0), d.Entry(d.BOOLEAN, 0, b"\2"), errno.EINVAL),
        ((1, 0), d.Entry(d.I8, d.LOW | d.HIGH, b"", high=0xFF), errno.EINVAL),
        ((1, 0), d.Entry(d.U8, d.HIGH, b"", high=0x100), errno.EINVAL),
        ((1, 0), d.Entry(d.REAL32, d.NODE_ID, b""), errno.EINVAL),
        ((1, 0), d.Entry(d.STRING, d.LOW, b""), errno.EINVAL),
        ((1, 0), d.Entry(d.STRING, 0, b"abc", capacity=2), errno.EINVAL),
        ((1, 0), d.Entry(d.U8, d.CONST | d.WRITE, b""), errno.EINVAL),
        ((1, 0), d.Entry(d.U8, 0, b"", b"n" * 256), errno.E2BIG),
    ],
)
def test_add_refuses_what_the_kernel_would(key, entry, error):
    handle = d.build({(0x2000, 0): d.Entry(d.U8, 0, b"")})
    assert d.add(handle, key, entry) == -error
    assert list(d.entries_of(handle)) == [(0x2000, 0)]
    d.library().canopen_dictionary_free(handle)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2000", (0x2000, 0)),
        ("0x1a00:1", (0x1A00, 1)),
        ("1018sub2", (0x1018, 2)),
        ("Vendor-ID", (0x1018, 1)),
        ("heartbeat_time", (0x1017, 0)),
        ("Heartbeat\u00a0time", (0x1017, 0)),
        ("TPDO 1 communication.COB-ID", (0x1800, 1)),
        ("rpdo1_mapping.count", (0x1600, 0)),
        ("COB-ID", errno.ENOTUNIQ),
        ("1018:03", errno.ENOENT),
        ("1018:", errno.ENOENT),
        ("12000", errno.ENOENT),
        ("", errno.ENOENT),
    ],
)
def test_lookup(text, expected):
    handle = d.build(d.load((d.FIXTURES / "conveyor.eds").read_bytes()).entries)
    found = c.POINTER(d.RawEntry)()
    error = -d.library().canopen_dictionary_lookup(handle, text.encode(), c.byref(found))
    assert (error or (found.contents.index, found.contents.subindex)) == expected
    d.library().canopen_dictionary_free(handle)


def parse_value(data_type, text):
    room = c.create_string_buffer(64)
    size = d.library().canopen_value_parse(data_type, text.encode(), room, c.c_size_t(64))
    return -size if size < 0 else room.raw[:size]


@pytest.mark.parametrize(
    ("data_type", "text", "value"),
    [
        (d.I24, "-8388608", b"\0\0\x80"),
        (d.U64, "18446744073709551615", b"\xff" * 8),
        (d.REAL32, "0.1", struct.pack("<f", 0.1)),
        (d.REAL64, "1500", struct.pack("<d", 1500)),
        (d.REAL64, "1e+300", struct.pack("<d", 1e300)),
        (d.STRING, 'é "x"', 'é "x"'.encode()),
        (d.UNICODE, "é𝄞", "é𝄞".encode("utf-16-le")),
        (d.DOMAIN, "00FF", b"\0\xff"),
    ],
)
def test_values_as_text(data_type, text, value):
    assert parse_value(data_type, text) == value
    pointer = c.c_void_p(d.library().canopen_value_format(data_type, value, d.size_of(value)))
    assert c.string_at(pointer).decode() == text
    c.CDLL(None).free(pointer)


@pytest.mark.parametrize(
    ("data_type", "text", "expected"),
    [
        (d.U8, "010", b"\x0a"),
        (d.I8, "0xFF", b"\xff"),
        (d.BOOLEAN, "true", b"\1"),
        (d.I8, "128", errno.ERANGE),
        (d.U8, "-1", errno.ERANGE),
        (d.BOOLEAN, "2", errno.ERANGE),
        (d.REAL32, "1e39", errno.ERANGE),
        (d.U8, "", errno.EINVAL),
        (d.U8, "1x", errno.EINVAL),
        (d.OCTETS, "ABC", errno.EINVAL),
        (d.STRING, "x" * 65, errno.ENOSPC),
    ],
)
def test_typed_values(data_type, text, expected):
    assert parse_value(data_type, text) == expected


def test_static_library_takes_no_names_from_applications():
    archive = d.BUILD / "lib/libcanopen.a"
    names = subprocess.check_output(["nm", "-g", "--defined-only", "-j", archive], text=True)
    assert "canopen_dictionary_read" in names and "canopen_drive_new" in names
    assert [name for name in names.split() if "canopen_" not in name] == []
