# SPDX-License-Identifier: GPL-2.0
"""A drive and an I/O module on one handle. The cases are in programs/profiles.c."""

import pytest

from harness import BUILD, eds, run

pytestmark = pytest.mark.heavy

I8, I16, I32 = 0x02, 0x03, 0x04
OBJECTS = [
    eds.entry("2000", eds.U8, 0, HighLimit=100),
    eds.entry("6040", eds.U16, 0),
    eds.entry("6041", eds.U16, 0, "ro"),
    eds.entry("6060", I8, 3),
    eds.entry("606C", I32, 0, "ro"),
    eds.entry("60FF", I32, 0),
    eds.record(0x6000, {0: (eds.U8, 1, "ro"), 1: (eds.U8, 0, "ro")}),
    eds.record(0x6200, {0: (eds.U8, 1, "ro"), 1: (eds.U8, 0, "rw")}),
    eds.record(0x6401, {0: (eds.U8, 1, "ro"), 1: (I16, 0, "ro")}),
    eds.record(0x6422, {0: (eds.U8, 1, "ro"), 1: (eds.U32, 0, "ro")}),
]


@pytest.mark.parametrize("first", ["drive", "io"])
@pytest.mark.parametrize(
    "case", ["filter", "events", "errors", "holdings", "failure-data", "refused-write", "lost-node"]
)
def test_one_handle(make_node, wire, tmp_path, monkeypatch, case, first):
    node = make_node(5, eds.write(tmp_path / "both.eds", *OBJECTS))
    assert wire.expect(0x705) == b"\0"
    monkeypatch.setenv("BARE_EDS", str(eds.write(tmp_path / "bare.eds")))
    run(BUILD / "tests/profiles", node.name, case, first)
