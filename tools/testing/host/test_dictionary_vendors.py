# SPDX-License-Identifier: GPL-2.0
"""The habits of vendors' files: identity, COB-IDs, unusable fields, and modules."""

import struct

import dictionary as d
import pytest
from test_dictionary_corpus import CORPUS


def habit(name):
    return d.parse((d.HABITS / name).read_bytes())


@pytest.fixture
def read(tmp_path):
    """read(text, *options): the entries that the tool makes of a file."""

    def entries(text, *options):
        (tmp_path / "a.eds").write_text(text)
        return d.load(d.convert(tmp_path / "a.eds", "--eds", *options)).entries

    return entries


def test_the_identity_is_taken_from_device_info():
    reading = habit("identity-in-device-info.eds")
    assert [reading.entries[0x1018, sub].number for sub in (1, 2, 3)] == [0xABC, 0x11, 0x22]
    assert [finding.key for finding in reading.findings] == [(0x1018, sub) for sub in (1, 2, 3)]


@pytest.mark.parametrize(("own", "expected"), [(0, 7), (9, 9)])
def test_the_identity_object_wins_unless_it_is_zero(own, expected):
    text = d.record("1018", (d.U32, own)) + d.section("DeviceInfo", VendorNumber=7)
    reading = d.load(text)
    assert reading.entries[0x1018, 1].number == expected
    assert any("VendorNumber" in finding.message for finding in reading.findings)
    assert f"VendorNumber=0x{expected:08X}" in d.export(reading.entries, reading.info).decode()


def test_a_bare_function_code_gets_the_node_id():
    reading = habit("cob-id-without-node-id.eds")
    assert [reading.entries[index, 1].on_node(5) for index in (0x1800, 0x1801)] == [0x185, 0x285]
    assert [finding.kind for finding in reading.findings] == ["cob-id", "cob-id"]


@pytest.mark.parametrize(
    ("index", "cob_id", "more", "moves"),
    [
        ("1400", 0x200, "", True),
        ("1403", 0x80000500, "", True),
        ("1802", 0x40000380, "", True),
        ("1801", 0x281, "", False),
        ("1801", 0x20000280, "", False),
        ("1804", 0x280, "", False),
        ("1801", 0x280, "[DeviceComissioning]\nNodeID=3\n", False),
    ],
)
def test_which_cob_ids_are_bare(index, cob_id, more, moves):
    entries = d.load(d.device(d.record(index, (d.U32, cob_id), (d.U8, 255))) + more).entries
    assert entries[int(index, 16), 1].on_node(5) == cob_id + 5 * moves
    assert d.load(d.export(entries)).entries == entries


def test_unknown_access_is_no_access():
    reading = habit("access-unknown.eds")
    assert (reading.entries[0x1001, 0].access, reading.kinds) == ("none", {"access"})


@pytest.mark.parametrize("more", [b"", b"\0", b"\x00\x20\x01\x01"])
def test_a_concise_dcf_is_named(more):
    [finding] = d.parse((d.HABITS / "concise.bin").read_bytes() + more).findings
    assert finding.error and "concise DCF" in finding.message


@pytest.mark.parametrize("words", [["check"], ["header"], ["convert", "--eds"]], ids=" ".join)
def test_a_refusal_points_to_lenient(words):
    path = d.HABITS / "unusable-default.eds"
    refused, loaded = d.tool(*words, path), d.tool(*words, "--lenient", path)
    assert refused.returncode == 1 and "--lenient" in refused.stderr
    assert loaded.returncode == 0 and "warning: 2000" in loaded.stderr


@pytest.mark.parametrize(
    ("data_type", "keys", "default", "flags"),
    [
        (d.U32, {"default": "3.14"}, bytes(4), d.READ | d.WRITE),
        (d.U8, {"default": 256}, b"\0", d.READ | d.WRITE),
        (d.REAL32, {"default": "1.2.3"}, bytes(4), d.READ | d.WRITE),
        (d.OCTETS, {"default": "ABC"}, b"", d.READ | d.WRITE),
        (d.U8, {"default": 7, "ParameterValue": "7x"}, b"\7", d.READ | d.WRITE),
        (d.U8, {"default": 7, "LowLimit": "1x"}, b"\7", d.READ | d.WRITE),
        (d.U8, {"default": 7, "AccessType": "rx"}, b"\7", d.READ),
        (d.U8, {"default": 7, "PDOMapping": "maybe"}, b"\7", d.READ | d.WRITE),
    ],
)
def test_lenient_passes_over_an_unusable_field(read, data_type, keys, default, flags):
    text = d.device(d.variable("2000", data_type, **keys))
    assert any("--lenient" in finding.message for finding in d.parse(text).findings)
    entry = read(text, "--lenient")[0x2000, 0]
    assert (entry.default, entry.flags) == (default, flags)


def subs(entries, index):
    return [entry.number for key, entry in entries.items() if key[0] == index]


def test_connected_modules_are_loaded(read):
    reading = habit("connected-modules.dcf")
    assert (subs(reading.entries, 0x6000), reading.findings) == ([2, 0, 0], [])
    assert reading.entries[0x6000, 2].flags == d.READ | d.TPDO
    text = (d.HABITS / "connected-modules.dcf").read_text()
    assert subs(read(text, "--modules", "DI8,1,eight inputs"), 0x6000) == [3, 0, 0, 0]
    assert subs(read(text, "--modules", "none"), 0x6000) == []


def test_a_dcf_that_is_written_out_is_not_expanded_again():
    text = (d.HABITS / "connected-modules.dcf").read_text() + d.record("6000", (5, 8), (5, 9))
    assert subs(d.load(text).entries, 0x6000) == [2, 8, 9]


RACK = d.device(
    d.record("1800", (d.U32, "$NODEID+0x180"), (d.U8, 255)),
    d.record("1A00", (d.U32, 0x60000108), (d.U32, 0x60000208)),
) + "".join(
    [
        d.variable("M1SubExt6000", d.U8, 1, Count="0;3", PDOMapping=1),
        d.variable("M2SubExt6401", d.I16, 2, Count=2, ObjExtend=3),
        d.variable("M2Fixed6423", d.BOOLEAN, 1),
        d.variable("M3SubExt6401", d.I16, 3, Count=1, ObjExtend=3),
        d.variable("M4SubExt6411", d.I16, 0, Count=200),
        d.variable("M5Fixed2000", d.U8, "1x"),
    ]
)


def test_modules_extend_arrays_in_the_order_of_their_slots(read):
    entries = read(RACK, "--modules", "3,2,2")
    assert (subs(entries, 0x6401), subs(entries, 0x6402)) == ([3, 3, 2, 2], [2, 2, 2])
    assert subs(entries, 0x6423) == [1] and (0x6423, 0) not in read(RACK, "--modules", "3")


@pytest.mark.parametrize(("modules", "size"), [("3", 0), ("1,1", 1), ("1,1,1", 2)])
def test_bits_are_packed_and_mappings_end_with_the_modules(read, modules, size):
    entries = read(RACK, "--modules", modules)
    assert subs(entries, 0x6000)[1:] == [1] * size
    assert entries[0x1A00, 0].number == size
    assert entries[0x1800, 1].default == struct.pack("<I", 0x180 if size else 0x80000180)


@pytest.mark.parametrize(
    ("text", "modules", "cause"),
    [
        (RACK, "9", "no type of module"),
        (RACK, "1,,1", "no type of module"),
        (RACK, "4,4", "more entries"),
        (RACK, "5", "no valid"),
        (RACK, ",".join("1" * 255), "254 slots"),
        (d.device(), "1", "describes none"),
    ],
    ids=range(6),
)
def test_a_wrong_choice_of_modules_is_refused(tmp_path, text, modules, cause):
    (tmp_path / "a.eds").write_text(text)
    result = d.tool("check", "--modules", modules, tmp_path / "a.eds")
    assert result.returncode == 1 and cause in result.stderr


@pytest.mark.skipif(not CORPUS.is_dir(), reason="../shared/eds is absent")
def test_a_real_modular_drive_gets_its_axes():
    path = CORPUS / "siemens-s120.eds"
    assert "--modules chooses among 1 (Motor_Modul_1)" in d.tool("check", path).stderr
    entries = d.load(d.convert(path, "--eds", "--modules", "1,2")).entries
    assert [(index, 0) in entries for index in (0x6040, 0x6840, 0x7040)] == [True, True, False]
    assert subs(entries, 0x1027) == [2, 0x000B, 0x010B]
