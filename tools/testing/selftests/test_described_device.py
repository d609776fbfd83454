# SPDX-License-Identifier: GPL-2.0
"""The manual's first description on a node, under a master that has only its EDS."""

import json
import re
import textwrap

import pytest
from simulator import Sim
from test_end_to_end import read_back

from harness import TOP, SdoAbort, cli, wait_for

pytestmark = pytest.mark.heavy


@pytest.fixture
def twin(tmp_path):
    page = (TOP / "Documentation/descriptions.rst").read_text()
    path = tmp_path / "twin.yaml"
    path.write_text(textwrap.dedent(re.search(r"yaml\n\n((?:   .*\n|\n)+)", page)[1]))
    path.with_suffix(".eds").write_text(cli("convert", path, "--eds").stdout)
    return path


def test_python_canopen_runs_the_node(twin, make_node, network):
    node = make_node(5, twin)
    remote = network.add_node(5, str(twin.with_suffix(".eds")))
    assert read_back(remote) > 300
    remote.sdo["Current gain"].raw = 1000
    assert cli("read", node.name, "Current gain").stdout == "1000\n"
    remote.tpdo[5].read()
    cli("write", node.name, "Temperature", "--", -40)
    remote.nmt.state = "OPERATIONAL"
    wait_for(lambda: remote.tpdo[5].timestamp, "TPDO 5")
    assert (remote.tpdo[5].cob_id, remote.tpdo[5]["Temperature"].raw) == (0x1F0, -40)

    def explained(name, value, *options):
        cli("write", node.name, name, value)
        return cli("read", node.name, name, *options).stdout

    assert explained("1017", 900, "--explain") == "900 ms\n"
    assert explained("1015", 3, "--explain") == "3 x 100 us\n"
    assert explained("6061", 6, "--explain") == "6 (homing)\n"
    assert explained("6061", 6) == "6\n"
    assert explained("6841", 0x8088, "--explain", "--hex") == "0x8088 (fault, warning, bit 15)\n"
    assert json.loads(explained("6841", 0x8088, "--json"))["set_bits"] == ["fault", "warning"]
    assert json.loads(explained("6061", 1, "--json"))["value_name"] == "profile-position"


def test_the_simulator_plays_it(twin, make_node, spawn, network):
    Sim(spawn, "drive", make_node(5, up=False), "--eds", twin)
    remote = network.add_node(5, str(twin.with_suffix(".eds")))
    status = remote.sdo["Axis 2 Statusword"]
    for controlword, state in ((6, 0x21), (7, 0x23), (15, 0x27)):
        remote.sdo["Axis 2 Controlword"].raw = controlword
        wait_for(lambda state=state: status.raw & 0x6F == state, f"state {state:X}h")
    assert remote.sdo["Statusword"].raw & 0x4F == 0x40


def test_an_esd_model_has_no_identity_though_its_file_has(make_node, spawn, wire):
    Sim(spawn, "esd-ao4", make_node(2, up=False))
    for subindex in range(5):
        assert pytest.raises(SdoAbort, wire.upload, 2, 0x1018, subindex).value.code == 0x06020000
