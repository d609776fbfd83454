# SPDX-License-Identifier: GPL-2.0
"""The file of stored parameters, through 'canopen stored'.

stored/format-1/parameters was put together from Documentation/stored-parameters.rst, not by the
agent. Users have such files: every release must open it, so it never changes.
"""

import json
import struct
import zlib
from pathlib import Path

import pytest
from dictionary import tool

FORMAT_1 = Path(__file__).parent / "stored/format-1"
DATA = (FORMAT_1 / "parameters").read_bytes()


def test_format_1_opens():
    assert (len(DATA), zlib.crc32(DATA[:-4])) == (145, 0xBF9CF1C4)
    fields = "index", "subindex", "type", "value", "plus_node_id"
    values = [
        (0x1014, 0, "UNSIGNED32", 0x80000080, True),
        (0x1017, 0, "UNSIGNED16", 60000, False),
        (0x1800, 1, "UNSIGNED32", 0x180, True),
        (0x1800, 2, "UNSIGNED8", 1, False),
        (0x1A00, 0, "UNSIGNED8", 1, False),
        (0x1A00, 1, "UNSIGNED32", 0x20040008, False),
        (0x2001, 0, "VISIBLE_STRING", "Achse Ä", False),
        (0x2002, 0, "DOMAIN", "00FF10", False),
        (0x2005, 0, "INTEGER32", -70000, False),
    ]
    assert json.loads(tool("stored", FORMAT_1, "--json").stdout) == {
        "node_id": 42,
        "bitrate": 250000,
        "values": [dict(zip(fields, value, strict=True)) for value in values],
    }
    text = tool("stored", FORMAT_1).stdout
    assert text.startswith("node-id 42\nbitrate 250000\n")
    assert "1800:01  UNSIGNED32      $NODEID+384\n" in text


def complaint(folder, data):
    (folder / "parameters").write_bytes(data)
    result = tool("stored", folder)
    assert (result.returncode, result.stdout) == (1, "")
    assert f"{folder}/parameters" in result.stderr
    assert (folder / "parameters").read_bytes() == data
    return result.stderr


def test_damage_at_any_byte_is_noticed(tmp_path):
    for at, byte in enumerate(DATA):
        assert "damaged" in complaint(tmp_path, DATA[:at])
        flipped = bytes([byte ^ 1 << at % 8])
        assert "damaged" in complaint(tmp_path, DATA[:at] + flipped + DATA[at + 1 :])


@pytest.mark.parametrize(
    ("offset", "replacement", "cause"),
    [
        (0, b"X", "no file of stored parameters"),
        (8, b"\2", "format"),
        (10, b"\x80", "node-ID"),
        (16, b"\x08", "more values"),
        (16, b"\xff\xff\xff\xff", "fewer values"),
        (20, b"\x17", "out of order"),
        (23, b"\2", "unknown flags"),
        (24, b"\5", "not that of its type"),
        (26, b"\xff\xff\xff\xff", "too long"),
    ],
)
def test_a_right_checksum_does_not_vouch_for_the_content(tmp_path, offset, replacement, cause):
    body = DATA[:offset] + replacement + DATA[offset + len(replacement) : -4]
    assert cause in complaint(tmp_path, body + struct.pack("<I", zlib.crc32(body)))


def test_nothing_stored_is_no_error_but_no_directory_is(tmp_path):
    result = tool("stored", tmp_path, "--json")
    assert json.loads(result.stdout) == {"node_id": 0, "bitrate": 0, "values": []}
    result = tool("stored", tmp_path / "absent")
    assert result.returncode == 1 and "No such file" in result.stderr


def test_the_unit_outlives_an_agent_that_is_killed_for_lack_of_memory():
    # By default, systemd stops a service when the kernel kills any of its processes.
    unit = Path(__file__).resolve().parents[3] / "tools/packaging/canopen@.service.in"
    assert "OOMPolicy=continue" in unit.read_text().partition("[Service]")[2].splitlines()
