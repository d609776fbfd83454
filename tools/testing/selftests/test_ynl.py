# SPDX-License-Identifier: GPL-2.0
"""The kernel's own netlink client runs a node, knowing nothing but the YNL specs."""

import importlib
import socket
import sys
from pathlib import Path

import pytest

from harness import DRIVE_EDS, TOP

pytestmark = pytest.mark.heavy

# The Python environment and the kernel's source are neighbours in the cache.
YNL = Path(sys.prefix).parent / "linux-source-6.12/tools/net/ynl"
NLM_F_CREATE = 0x400


@pytest.fixture
def client(monkeypatch):
    """client(spec): a socket. The host's tests have checked the spec against its schema."""
    if not YNL.exists():
        pytest.skip("the kernel's source is absent: run 'tools/testing/guest/kernel source'")
    monkeypatch.syspath_prepend(YNL)
    ynl = importlib.import_module("lib")
    clients = []

    def connect(spec, **options):
        path = TOP / f"Documentation/netlink/specs/{spec}.yaml"
        clients.append(ynl.YnlFamily(path, schema="", **options))
        return clients[-1]

    yield connect
    for each in clients:
        each.sock.close()


def ask(family, mode, command, request):
    """Return the replies, which may hold only what the spec lists for the command."""
    replies = family.dump(command, request) if mode == "dump" else [family.do(command, request)]
    for reply in replies:
        assert set(reply) - {"pad"} <= set(family.ops[command][mode]["reply"]["attributes"])
    return replies


def test_create_load_and_delete_a_node(client, vcan):
    links, family = client("canopen_link", process_unknown=True), client("canopen")
    name = {"ifname": "canopen0"}
    settings = {"node-id": 9, "priority": 60, "cpu": -1, "time-interval": 500}
    settings["tolerances"] = {"long-write", "quiet-errors"}
    kind = {"link": socket.if_nametoindex(vcan), "linkinfo": {"kind": "canopen", "data": settings}}
    links.do("newlink", name | kind, [NLM_F_CREATE])
    shown = links.do("getlink", dict(name))
    assert shown["link"] == kind["link"]
    assert shown["linkinfo"]["data"].items() >= (settings | {"state": "initialising"}).items()

    link = {"ifindex": shown["ifi-index"]}
    entries = [entry for part in family.dump("get-dictionary", link) for entry in part["entry"]]
    added = {"index": 0x2000, "subindex": 0, "type": "unsigned16", "object-code": "var"}
    added |= {"name": "Speed", "default": b"\x34\x12", "high-limit": 0x2000}
    added["flags"] = {"read", "write", "high-limit"}
    family.do("load-begin", link | {"entry-count": len(entries) + 1, "device-info": b"kept"})
    family.do("load-entries", link | {"entry": [*entries, added]})
    family.do("load-commit", link)
    parts = ask(family, "dump", "get-dictionary", link)
    assert (parts[0]["entry-count"], parts[0]["device-info"]) == (len(entries) + 1, b"kept")
    assert parts[-1]["entry"][-1].items() >= added.items()

    links.do("dellink", name)
    assert "canopen0" not in dict(socket.if_nameindex()).values()


def test_status_and_pdos(client, make_node, wire):
    node = make_node(5, DRIVE_EDS)
    assert wire.expect(0x705) == b"\0"
    family, link = client("canopen"), {"ifindex": socket.if_nametoindex(node.name)}

    [status] = ask(family, "do", "get-status", link)
    assert (status["node-id"], status["state"]) == (5, "pre-operational")
    assert (status["run-led"], status["error-led"]) == ("blinking", "off")
    assert "failure-entry" in status["features"]
    assert set(status["counters"]) | {"pad"} == set(family.attr_sets["counter"])

    pdos = [reply["pdo"] for reply in ask(family, "dump", "get-pdos", link)]
    first = {"transmit" in pdo: pdo for pdo in pdos if pdo["number"] == 1}
    assert (first[False]["cob-id"] & 0x7FF, first[True]["cob-id"] & 0x7FF) == (0x205, 0x185)
    assert (first[False]["mapping"][0], first[True]["mapping"][0]) == (0x60400010, 0x60410010)
