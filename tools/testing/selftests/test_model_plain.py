# SPDX-License-Identifier: GPL-2.0
"""canopen-sim plain: a file with no profile behind it."""

import pytest
from models import model_fixture  # noqa: F401

from harness import run, shared_file

pytestmark = pytest.mark.heavy

SENSOR = """
services: [store]
objects:
  0x2000: {name: Air pressure, type: i16, access: ro, pdo: transmit}
  0x2001: {name: Label, type: string, access: rw, default: new}
  0x2002: {name: Gain, type: u8, access: rw, default: 1, limits: [1, 9]}
tpdos:
  1: {map: [Air pressure]}
"""


def test_the_user_plays_the_sensor(start_model, tmp_path):
    (file := tmp_path / "sensor.yaml").write_text(SENSOR)
    model = start_model("plain", "--eds", file, "--watch")
    sim, wire = model.sim, model.wire
    model.nmt(0x01)
    assert wire.expect(0x181) == b"\0\0"
    sim.command('set "Air pressure" -2')
    sim.command("send 1")
    assert [wire.expect(0x181) for _ in range(2)] == [b"\xfe\xff"] * 2
    sim.command('set 2001 "a b"')
    assert model.read_bytes(0x2001) == b"a b"
    for command in ("set 2000 40000", "set 2002 10", "set 2003 1", "error 5000 1 000000000000"):
        assert sim.ask(command)[0].startswith("error: "), command

    sim.command("error FF01 0x80 0102")
    assert wire.expect(0x81) == bytes.fromhex("01FF 81 0102000000")
    sim.command("error off")
    assert wire.expect(0x81)[:3] == bytes(3)

    model.write(0x2001, 0, 2, 0x411B)
    assert sim.line() == "write 2001:00 \\x1BA"
    model.write(0x2002, 0, 1, 7)
    assert sim.line() == "write 2002:00 7"
    model.write(0x1010, 1, 4, int.from_bytes(b"save", "little"))
    sim.command("set gain 3")
    model.nmt(0x81)
    assert (sim.command("get gain"), sim.command("get 2000")) == (["7"], ["-2"])


def test_a_refused_sensor_has_a_remedy(start_model, make_node):
    file, node = shared_file("eds/ifm-jd2xxx.eds"), make_node(1, up=False)
    refusal = run("canopen-sim", "drive", node.name, "--eds", file, check=False)
    assert refusal.returncode == 1 and "canopen-sim plain" in refusal.stderr

    model = start_model("plain", "--eds", file, node=node)
    model.sim.command("set 6010 -450")
    assert (model.read(0x1000), model.read(0x6010, signed=True)) == (0x2019A, -450)
