# SPDX-License-Identifier: GPL-2.0
"""Dictionary files on a live node. What a file means is tested on the host, in ../host."""

import struct

import pytest

from harness import BUILD, PATIENCE, TOP, cli, eds, run, shared_file

FIXTURES = TOP / "tools/testing/host/dictionaries"


def boot(node, wire, path):
    node.down()
    node.load(path)
    wire.drain()
    node.up()
    assert wire.expect(0x700 + node.node_id) == b"\0"


def follows_the_protocol(line, node_id):
    """Whether CiA 301 calls for this answer, whatever the file says."""
    entry, kind, *digits = line.split()
    answer = kind, int(digits[0] if digits else "0", 16)
    if entry in ("1001:00", "1003:00"):
        return answer == ("value", 0)
    if entry.startswith("1003:"):
        return answer == ("abort", 0x08000024)
    if entry in ("1200:01", "1200:02"):
        return answer == ("value", (0x600 if entry == "1200:01" else 0x580) + node_id)
    # These show what the node can store, and there is no agent.
    return entry.startswith(("1010:", "1011:")) and entry[5:] != "00" and answer == ("value", 0)


def wrong_answers(node, path):
    *lines, count = run(
        BUILD / "tests/upload-all", node.interface, node.node_id, path
    ).stdout.splitlines()
    assert int(count) > 0
    return [line for line in lines if not follows_the_protocol(line, node.node_id)]


@pytest.mark.parametrize("name", ["conveyor.eds", "conveyor.xdd"])
def test_a_file_answers_over_sdo(make_node, wire, name):
    node = make_node(9, FIXTURES / name)
    assert wire.expect(0x709) == b"\0"
    assert wire.upload(9, 0x1014) == 0x89
    assert wire.upload(9, 0x2001, 1).to_bytes(4, "little") == struct.pack("<f", 21.5)
    assert wrong_answers(node, FIXTURES / name) == []


def test_the_links_node_id_wins(make_node, wire):
    node = make_node(9, up=False)
    assert "node-ID 9 wins" in cli("load", node.name, FIXTURES / "compact.dcf").stderr
    node.up()
    assert wire.expect(0x709) == b"\0"
    assert wire.upload(9, 0x1014) == 0x89
    wire.nmt(1, 9)
    assert wire.expect(0x189) == bytes([7, 9])


def test_a_refused_file_changes_nothing(make_node, tmp_path):
    node = make_node(5, FIXTURES / "conveyor.eds", up=False)
    before = cli("dump", node.name, "--dcf").stdout
    broken = tmp_path / "broken.eds"
    broken.write_bytes(node.eds.read_bytes().replace(b"=250", b"=1").replace(b"=-20", b"=70000"))
    result = cli("load", node.name, broken, check=False)
    assert result.returncode == 1 and "error: 2000: " in result.stderr
    assert cli("dump", node.name, "--dcf").stdout == before


def test_exports_describe_the_live_node(make_node, wire, tmp_path):
    node = make_node(5, FIXTURES / "conveyor.eds")
    assert wire.expect(0x705) == b"\0"
    wire.download(5, 0x2000, 0, 2, 1234)
    node.write("1008", 'a"\n[1000] ;\x1b')
    exported, dcf = tmp_path / "node.eds", tmp_path / "node.dcf"
    exported.write_text(cli("dump", node.name, "--eds").stdout)
    dcf.write_text(cli("dump", node.name, "--dcf").stdout)
    assert "ProductName=Conveyor\n" in exported.read_text()
    assert wrong_answers(node, dcf) == []

    other = make_node(6, dcf)
    assert wire.expect(0x706) == b"\0"
    assert (wire.upload(6, 0x2000), wire.upload(6, 0x1800, 1)) == (1234, 0x186)
    boot(other, wire, exported)
    assert wrong_answers(other, FIXTURES / "conveyor.eds") == []
    assert cli("dump", other.name, "--eds").stdout == exported.read_text()


def test_notes_survive_the_node_and_its_dcf_can_be_downloaded(make_node, network, tmp_path):
    names = "".join(f";canopen: Value={n} Name of value {n}\n" for n in range(200))
    own = f";canopen: Options=store\n;canopen: Unit=mm\n{names}"
    path = eds.write(
        tmp_path / "a.eds",
        eds.record(0x1010, {0: (eds.U8, 1, "ro"), 1: (eds.U32, 1, "rw")}),
        eds.entry("2000", eds.U16, 0, LowLimit=100, ObjFlags=2) + own,
        eds.entry("2001", eds.U16, "", LowLimit=1),
    )
    node = make_node(5, path)
    assert cli("dump", node.name, "--eds").stdout == cli("convert", path, "--eds").stdout
    dcf = tmp_path / "a.dcf"
    dcf.write_text(cli("dump", node.name, "--dcf").stdout)
    node.write("2000", 500)
    remote = network.add_node(5, str(dcf))
    remote.sdo.RESPONSE_TIMEOUT = PATIENCE
    remote.load_configuration()
    assert node.read("2000") == "0"
    assert cli("write", node.name, "2001", 0, check=False).returncode == 1


@pytest.mark.heavy
def test_every_vendors_file_boots_and_answers(make_node, make_wire):
    paths = [path for path in sorted(shared_file("eds").iterdir()) if path.suffix != ".tsv"]
    node, wrong = make_node(5, up=False), {}
    for path in paths:
        with make_wire(node.interface) as wire:
            boot(node, wire, path)
        if lines := wrong_answers(node, path):
            wrong[path.name] = lines
    assert paths and wrong == {}
