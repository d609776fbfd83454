# SPDX-License-Identifier: GPL-2.0
"""Vendors' files, from outside the project, beside python-canopen's reading of them."""

import configparser
import re
import struct
from xml.etree import ElementTree

import canopen
import dictionary as d
import pytest
from canopen.objectdictionary import eds as peer

CORPUS = d.TOP.parent / "shared/eds"
FILES = sorted(path for path in CORPUS.glob("*.*") if path.suffix in (".eds", ".dcf", ".xdd"))
INI_FILES = [path for path in FILES if path.suffix != ".xdd"]

pytestmark = pytest.mark.skipif(not FILES, reason="../shared/eds is absent")


def each(files):
    return pytest.mark.parametrize("path", files, ids=lambda path: path.name)


def peer_variables(path, node_id):
    """python-canopen's reading of each section, once the syntax is as its parser needs it."""
    data = path.read_bytes()
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252")
    ini = configparser.RawConfigParser(inline_comment_prefixes=";", strict=False)
    ini.read_string(re.sub(r"(?m)^(?!ParameterName)(.*?)\s#.*", r"\1", text))
    for name in ini.sections():
        match = re.fullmatch(r"(?i)([0-9a-f]{4})(?:sub([0-9a-f]+))?", name)
        if match and (match[2] or int(ini.get(name, "ObjectType", fallback="7"), 0) in (2, 5, 7)):
            key = int(match[1], 16), int(match[2] or "0", 16)
            if int(ini.get(name, "ObjectType", fallback="7"), 0) == 2:
                # What CiA 306 gives a DOMAIN object that does not say.
                ini[name].setdefault("DataType", "0xF")
                ini[name].setdefault("AccessType", "rw")
            yield key, peer.build_variable(ini, name, node_id, *key), ini[name]


def encode(entry, value):
    if entry.type in (d.REAL32, d.REAL64):
        return struct.pack("<f" if entry.type == d.REAL32 else "<d", value)
    if isinstance(value, int):
        return (value % 256 ** d.SIZES[entry.type]).to_bytes(d.SIZES[entry.type], "little")
    if isinstance(value, str):
        # The peer keeps quotes around a string. Windows and the files' authors do not.
        value = re.sub(r'^"(.*)"$', r"\1", value)
        return value.encode("utf-16-le" if entry.type == d.UNICODE else "utf-8")
    return value


def beyond_the_peer(entry, text):
    """The value of a spelling that python-canopen drops silently, or None if there is none."""
    if entry.type in (d.REAL32, d.REAL64) and text.startswith("0x"):
        return int(text, 16).to_bytes(d.SIZES[entry.type], "little")
    if entry.type in (d.REAL32, d.REAL64):
        return encode(entry, float(text))
    if entry.type not in d.SIZES:
        return None
    if match := re.fullmatch(r"(\d+) (\d+)", text):
        return struct.pack("<IH", int(match[2]), int(match[1]))
    if match := re.fullmatch(r"(?:0x(\w+)LL|([0-9A-F ]+)h|0x(\w+))", text):
        return encode(entry, int((match[1] or match[2] or match[3]).replace(" ", ""), 16))
    return None


def expected_value(entry, variable, keys):
    for name, value in (("ParameterValue", variable.value), ("DefaultValue", variable.default)):
        if text := keys.get(name):
            # It also glues the days of a time to its milliseconds.
            if value is None or entry.type in (0x0C, 0x0D):
                return beyond_the_peer(entry, text)
            return encode(entry, value)
    return None


def check_limits(entry, variable, keys, kinds, node_id):
    for name, theirs, ours, flag, relative in (
        ("LowLimit", variable.min, entry.low, d.LOW, d.LOW_NODE_ID),
        ("HighLimit", variable.max, entry.high, d.HIGH, d.HIGH_NODE_ID),
    ):
        text = keys.get(name)
        if not entry.flags & flag:
            assert not text or "limits" in kinds
            continue
        bits = (ours + node_id * bool(entry.flags & relative)).to_bytes(
            len(entry.default), "little"
        )
        if "$NODEID+" in text:
            theirs = int(text.removeprefix("$NODEID+"), 0) + node_id
        assert bits == (beyond_the_peer(entry, text) if theirs is None else encode(entry, theirs))


@each(FILES)
def test_file_loads(path):
    result = d.tool("check", path)
    assert result.returncode == 0, result.stderr


@each(INI_FILES)
def test_entries_agree_with_python_canopen(path):
    """Where we differ on purpose, there must be a warning about that very entry."""
    node_id = d.load(path.read_bytes()).node_id or 5
    reading = d.load(path.read_bytes(), node_id)
    kinds, switched_off = {}, set()
    for finding in reading.findings:
        kinds.setdefault((finding.key[0], max(finding.key[1], 0)), set()).add(finding.kind)
        if "switched off" in finding.message:
            switched_off.add((finding.key[0] & ~0x200, 1))
    bare = {finding.key for finding in reading.findings if "function code" in finding.message}
    bare = {(index, max(subindex, 0)) for index, subindex in bare}
    compared = 0
    for key, variable, keys in peer_variables(path, node_id):
        entry, warned = reading.entries[key], kinds.get(key, set())
        assert (entry.type, entry.access) == (variable.data_type, variable.access_type), key
        assert entry.name.decode() == variable.name, key
        if "PDOMapping" in keys:
            assert bool(entry.flags & (d.RPDO | d.TPDO)) == variable.pdo_mappable, key
        ours = entry.default
        if entry.flags & d.NODE_ID:
            ours = encode(entry, entry.on_node(node_id))
        expected = expected_value(entry, variable, keys)
        if key in bare:
            expected = encode(entry, int.from_bytes(expected, "little") + node_id)
        if key[0] == 0x1018 and "default" in warned and key[1]:
            assert not any(expected or b"") and f"Number=0x{entry.number:08X}" in str(reading.info)
        elif expected is None:
            assert not any(ours) or "default" in warned, key
        elif key in switched_off:
            assert ours == expected[:3] + bytes([expected[3] | 0x80]), key
        else:
            assert ours == expected, key
        check_limits(entry, variable, keys, warned, node_id)
        compared += 1
    assert compared


@each(FILES)
def test_export_reads_back_and_python_canopen_reads_it(path, tmp_path):
    first = d.load(path.read_bytes())
    for node_id, name in ((0, "out.eds"), (5, "out.dcf")):
        text = d.export(first.entries, first.info, node_id)
        assert d.load(text).entries == first.entries
        (tmp_path / name).write_bytes(text)
        theirs = canopen.import_od(str(tmp_path / name), 5)
        for (index, subindex), entry in first.entries.items():
            variable = theirs.get_variable(index, subindex)
            # Lely's check lets a record's only entry be nothing but a count.
            alone = entry.code in (8, 9) and len(theirs[index].subindices) == 1
            shown = d.U8 if alone else entry.type
            assert (variable.data_type, variable.access_type) == (shown, entry.access)
            if entry.type in (0x0C, 0x0D):
                days, ms = (int(part, 0) for part in variable.default_raw.split())
                assert struct.pack("<IH", ms, days) == entry.default
            elif entry.type in d.SIGNED | d.UNSIGNED:
                assert variable.default == entry.on_node(5)


def both_formats(name):
    return (d.load((CORPUS / f"{name}.{end}").read_bytes()).entries for end in ("eds", "xdd"))


def test_eds_and_xdd_of_one_editor_agree():
    eds, xdd = both_formats("canopennode-basic")
    assert eds == xdd


def test_eds_and_xdd_differ_only_where_the_files_do():
    name = "demaclenko-emecdrv5"
    eds, xdd = both_formats(name)
    in_eds = {key: keys for key, _, keys in peer_variables(CORPUS / f"{name}.eds", 5)}
    in_xdd = {}
    for item in ElementTree.parse(CORPUS / f"{name}.xdd").iterfind(".//{*}CANopenObject"):
        for sub in list(item) or [item]:
            in_xdd[int(item.get("index"), 16), int(sub.get("subIndex", "0"), 16)] = sub, item
    assert (eds.keys(), xdd.keys()) == (in_eds.keys(), in_xdd.keys())
    for key in eds.keys() & xdd.keys():
        sub, parent = in_xdd[key]
        if in_eds[key].get("DefaultValue") != sub.get("defaultValue"):
            xdd[key].default = eds[key].default
        if key == (0x1018, 3):
            # Only the EDS states a revision, and only in [DeviceInfo].
            assert (eds[key].number, xdd[key].number) == (4, 0)
            continue
        if in_eds[key]["ParameterName"] != sub.get("name"):
            xdd[key].name = eds[key].name
        if key[0] == 0x2001:
            assert xdd[key].object_name.decode() == parent.get("name")
            xdd[key].object_name = eds[key].object_name
        assert eds[key] == xdd[key], key
