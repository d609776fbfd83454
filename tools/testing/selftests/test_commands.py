# SPDX-License-Identifier: GPL-2.0
"""The canopen tool on a live node. Scripts rely on these JSON fields: add, but never change."""

import json
import os
import re
import shlex
import socket
import struct
import subprocess

import pytest

from harness import BUILD, TOP, cli, cli_json, eds, ip, netlink, run

CONVEYOR = TOP / "tools/testing/host/dictionaries/conveyor.eds"
# Each of these would command a terminal, or end a line or a JSON string.
NASTY = 'a"\\\n\x1b[2J\x7f\x9b\u2028\u202e'
NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]


@pytest.fixture
def conveyor(make_node, wire):
    node = make_node(5, CONVEYOR)
    assert wire.expect(0x705) == b"\0"
    wire.download(5, 0x1017, 0, 2, 0)
    return node


def fails(*args, status=1):
    """Return the message of a command that must fail."""
    result = run(*args, check=False)
    assert (result.returncode, result.stdout) == (status, ""), result
    assert result.stderr.startswith("canopen: ")
    return result.stderr


@pytest.mark.stock
def test_read_takes_numbers_and_names(conveyor):
    for words, printed in [
        ("2000", "-20"),
        ("1018:01", "43981"),
        ("0x1018:1 --hex", "0x0000ABCD"),
        ("speed --hex", "0xFFEC"),
        ("Identity.Product_code", "17"),
        ("Gearbox", "-0.25"),
        ("1008", "Förderband €5"),
        ("Key", "00FF7A"),
    ]:
        assert cli("read", conveyor.name, *words.split()).stdout == printed + "\n"
    assert cli_json("read", conveyor.path, "2001:01") == {
        "index": 0x2001,
        "subindex": 1,
        "name": "Motor",
        "object_name": "Temperatures in °C",
        "access": "ro",
        "type": "REAL32",
        "value": 21.5,
    }


def test_write_reaches_the_bus_even_where_that_may_only_read(conveyor, wire, tmp_path):
    conveyor.write("Speed", -1500)
    conveyor.write("1018:02", "0xCAFE")
    conveyor.write("Motor", "1e3")
    assert wire.upload(5, 0x2000) == 0x10000 - 1500
    assert wire.upload(5, 0x1018, 2) == 0xCAFE
    assert struct.pack("<I", wire.upload(5, 0x2001, 1)) == struct.pack("<f", 1000)

    data = bytes(range(256)) * 300
    (tmp_path / "data").write_bytes(data)
    assert cli("write", conveyor.name, "Firmware", "--file", tmp_path / "data").stdout == ""
    assert subprocess.check_output(["canopen", "read", conveyor.name, "2004", "--raw"]) == data


@pytest.mark.heavy
def test_a_refused_command_names_the_cause_and_changes_nothing(conveyor, tmp_path):
    before = cli("dump", conveyor.name).stdout
    for words, cause in [
        ("read canopen0 3000", "no entry '3000'"),
        ("read canopen0 COB-ID", "several entries"),
        ("read canopen9 1000", "ip link add"),
        ("write canopen0 Speed 1501", "high limit"),
        ("write canopen0 Speed 40000", "does not fit INTEGER16"),
        ("write canopen0 Speed fast", "'fast' is no INTEGER16"),
        ("write canopen0 Key 123", "pairs of hex digits"),
        (f"write canopen0 Firmware --file {tmp_path}/absent", "No such file"),
        ("write canopen0 Firmware --file /dev/zero", "16 MiB"),
        ("set canopen0 node-id 7", "link down"),
        ("set canopen0 priority 100", "1 to 99"),
        ("show vcan0", "not a link of type canopen"),
        (f"load canopen0 {CONVEYOR}", "ip link set canopen0 down"),
    ]:
        assert cause in fails("canopen", *words.split()), words
    assert "node-id" in fails("canopen", "set", conveyor.name, "colour", "red", status=2)
    assert cli("dump", conveyor.name).stdout == before


@pytest.mark.heavy
def test_every_kind_of_value_has_its_form_in_json(make_node, tmp_path):
    samples = [
        ("BOOLEAN", 0x01, "true", True),
        ("INTEGER64", 0x15, -(2**63), -(2**63)),
        ("UNSIGNED64", 0x1B, 2**64 - 1, 2**64 - 1),
        ("REAL32", 0x08, "0.1", 0.1),
        ("REAL64", 0x11, "-inf", "-inf"),
        ("VISIBLE_STRING", 0x09, NASTY, NASTY),
        ("UNICODE_STRING", 0x0B, NASTY + "𝄞", NASTY + "𝄞"),
        ("OCTET_STRING", 0x0A, "00ff", "00FF"),
        ("DOMAIN", 0x0F, "", ""),
    ]
    entries = (eds.entry(f"200{n}", sample[1]) for n, sample in enumerate(samples))
    node = make_node(5, eds.write(tmp_path / "node.eds", *entries))
    for n, sample in enumerate(samples):
        node.write(f"200{n}", sample[2])

    as_json, as_text = cli("dump", node.name, "--json").stdout, cli("dump", node.name).stdout
    dumped = json.loads(as_json)
    assert [(e["type"], e["value"]) for e in dumped[-len(samples) :]] == [
        (name, value) for name, _, _, value in samples
    ]
    assert dumped[-1] == cli_json("read", node.name, "2008")
    assert as_json.removesuffix("\n").isprintable()
    assert as_text.count("\n") == len(dumped) and as_text.replace("\n", "").isprintable()
    assert "1000:00  UNSIGNED32      ro    Entry 1000 = 305419896 (0x12345678)\n" in as_text


@pytest.mark.stock
def test_show_has_state_pdos_errors_and_counters(conveyor, wire):
    settings = "priority 60 cpu 0 time-interval 500 tolerate long-write,live-mapping"
    assert cli("set", conveyor.name, *settings.split()).stdout == ""
    wire.nmt(1, 5)
    wire.sync()
    wire.expect(0x185)
    wire.put(0x205, [1])
    emcy = wire.expect(0x85)

    shown = conveyor.show()
    assert cli_json("show") == [shown]
    counters, pdos = shown.pop("counters"), shown.pop("pdos")
    features = shown.pop("features")
    assert "failure-entry" in features and "unknown" not in features
    assert shown == {
        "name": "canopen0",
        "ifindex": socket.if_nametoindex("canopen0"),
        "up": True,
        "node_id": 5,
        "state": "operational",
        "can": "vcan0",
        "bus_state": "active",
        "bitrate": 0,
        "priority": 60,
        "cpu": 0,
        "time_interval": 500,
        "tolerate": ["long-write", "live-mapping"],
        "entries": 25,
        "application": "optional",
        "watchdog": "off",
        "agent": False,
        "run_led": "on",
        "error_led": "blinking",
        "error_register": 0x11,
        "errors": [{"code": 0x8210, "text": "RPDO too short", "data": emcy[3:].hex().upper()}],
    }
    assert [pdo["direction"] for pdo in pdos] == ["receive", "transmit"]
    assert pdos[1] == {
        "direction": "transmit",
        "number": 1,
        "valid": True,
        "cob_id": 0x185,
        "transmission_type": 1,
        "inhibit_time_us": 0,
        "event_timer_ms": 0,
        "frames": 1,
        "mapping": [{"index": 0x2001, "subindex": 1, "bits": 32}],
    }
    ones = "syncs", "rpdo_errors", "tpdos", "sdo_transfers", "emcys"
    zeros = "tx_deferred", "rpdos", "sdo_aborts", "bus_errors", "bus_overruns", "bus_offs"
    assert counters.items() >= (dict.fromkeys(ones, 1) | dict.fromkeys(zeros, 0)).items()
    assert counters.keys() >= {"rx_frames", "rx_bytes", "tx_frames", "tx_bytes", "tx_dropped"}
    assert counters.keys() >= {"late_timers", "events_lost", "bad_commits"}

    text = cli("show", conveyor.name)
    assert text.stderr == ""
    for fact in (
        "canopen0: node-id 5, operational, link up\n",
        "tolerate    long-write,live-mapping\n",
        f"features    {','.join(features)}\n",
        "run on, error blinking\n",
        "8210h RPDO too short",
        "TPDO 1      185h, type 1, 1 frames: 2001:01/32\n",
    ):
        assert fact in text.stdout


def test_monitor_decodes_every_event(make_node, wire, spawn, tmp_path):
    file = eds.write(
        tmp_path / "node.eds",
        eds.entry("1012", eds.U32, 0x80000100),
        eds.record(0x1016, {0: (eds.U8, 1, "ro"), 1: (eds.U32, 0x09FFFF, "rw")}),
        eds.record(0x1028, {0: (eds.U8, 1, "ro"), 1: (eds.U32, 0x81, "rw")}),
        eds.entry("2000", 0x03, 0, ParameterName="Speed", PDOMapping=1),
    )
    node = make_node(5, file)
    wire.map_pdo(5, 0x1400, 0x205, 255, 0x20000010)
    monitors = [
        spawn("canopen", "monitor", node.name, *options, stderr=subprocess.PIPE)
        for options in (["--json"], [], ["--events", "sync,abort", "--count", 2])
    ]
    for monitor in monitors:
        assert "watching" in monitor.stderr.readline()

    speed = {"index": 0x2000, "subindex": 0, "name": "Speed", "object_name": ""}
    written = speed | {"type": "INTEGER16", "value": -2, "size": 2}
    error = {"active": True, "error_register": 0x11, "text": "RPDO too short", "code": 0x8210}
    emcy_data = "0102030405"

    def expect(*events):
        for kind, details, text in events:
            event = json.loads(monitors[0].stdout.readline())
            assert event.pop("time_ns") > 0 and event.pop("sequence") >= 0
            assert event.items() >= details.items() and event.pop("event") == kind
            assert event.keys() - details.keys() <= {"data", "text"}
            assert f" {kind} {text}" in monitors[1].stdout.readline()

    def state(previous, now):
        return "state", {"previous": previous, "state": now}, f"{previous} -> {now}"

    wire.nmt(1, 5)
    expect(state("pre-operational", "operational"))
    node.write("Speed", -2)
    expect(("write", written | {"source": "application"}, "2000:00 Speed = -2, by application"))
    wire.put(0x205, b"\xfe\xff")
    expect(("write", written | {"source": "rpdo"}, "2000:00 Speed = -2, by rpdo"))
    expect(("rpdo", {"number": 1, "data": "FEFF"}, "1, data FE FF"))
    wire.sync()
    expect(("sync", {"cycle": 1, "counter": 0}, "cycle 1"))
    wire.put(0x605, bytes.fromhex("2F 00 20 00 01 00 00 00"))
    expect(("abort", speed | {"code": 0x06070013, "server": 0}, "2000:00 Speed, 06070013h"))
    wire.put(0x205, b"\1")
    expect(("error", error | {"node_id": 5}, "8210h RPDO too short"))
    wire.put(0x81, bytes.fromhex("1082 11" + emcy_data))
    expect(("emcy", error | {"node_id": 1, "data": emcy_data}, "node 1, 8210h"))
    wire.put(0x709, b"\x04")
    expect(("heartbeat", {"node_id": 9, "state": "stopped", "lost": False}, "node 9, stopped"))
    wire.put(0x100, struct.pack("<IH", 3_600_001, 366))
    expect(("time", {"days": 366, "ms": 3_600_001}, "1985-01-01 01:00:00.001"))
    assert [line.split()[1] for line in monitors[2].stdout] == ["sync", "abort"]
    assert monitors[2].wait() == 0

    wire.nmt(0x82, 5)
    netlink.set_link("vcan0", up=False)
    node.down()
    node.load(file)
    later = {}
    while "dictionary" not in later:
        event = json.loads(monitors[0].stdout.readline())
        later[event["event"]] = event
    assert later["reset"].items() >= {"scope": "communication", "node_id": 5}.items()
    assert later["bus"]["state"] == "down"

    monitors[1].terminate()
    assert monitors[1].wait() == 0
    node.delete()
    assert monitors[0].wait() == 1 and "deleted" in monitors[0].stderr.read()


@pytest.mark.heavy
def test_no_example_in_the_help_is_wrong_usage(tmp_path):
    for command in re.findall(r"(?m)^  ([a-z]+)  ", cli("--help").stdout):
        text = cli(command, "--help").stdout.partition("\nExample")[2]
        examples = re.findall(r"(?m)^  (canopen [^|>\n]*)", text)
        assert examples
        for example in examples:
            assert run(*shlex.split(example), cwd=tmp_path, check=False).returncode in (0, 1)


@pytest.mark.heavy
def test_without_the_module_every_command_says_to_load_it():
    run("rmmod", "canopen")
    for words in [
        "show",
        "show canopen0",
        "set canopen0 node-id 5",
        f"load canopen0 {CONVEYOR}",
        "read canopen0 1000",
        "write canopen0 1017 0",
        "dump canopen0",
        "dump canopen0 --eds",
        "monitor canopen0",
        "agent canopen0 --store /run/store",
    ]:
        assert "modprobe canopen" in fails("canopen", *words.split()), words


def test_without_nodes_show_says_how_to_make_one():
    assert "ip link add" in cli("show").stderr
    assert cli_json("show") == []


def test_without_the_plugin_a_node_can_still_be_made(wire, tmp_path):
    plain = os.environ | {"IP_LIB_DIR": str(tmp_path)}
    add = ["ip", "link", "add", "link", "vcan0", "name", "canopen0", "type", "canopen"]
    assert run(*add, "node-id", 5, env=plain, check=False).returncode
    assert "link_canopen.so" in cli("--help").stdout

    run(*add, env=plain)
    assert "canopen set canopen0 node-id" in cli("show", "canopen0").stderr
    cli("set", "canopen0", "node-id", 5)
    run("ip", "link", "set", "canopen0", "up", env=plain)
    assert wire.expect(0x705) == b"\0"


def test_show_says_how_to_bring_the_can_interface_up(make_node):
    ip("link set vcan0 down")
    node = make_node(5)
    assert node.show()["bus_state"] == "down"
    assert "vcan0 is down; run 'ip link set vcan0 up" in cli("show", node.name).stderr


@pytest.mark.heavy
def test_without_permission_the_message_says_how_to_get_it(make_node):
    node = make_node(5, up=False)
    # By descriptor, because the checkout may lie in a private directory.
    with (BUILD / "bin/canopen").open("rb") as program, CONVEYOR.open("rb") as file:

        def as_nobody(words):
            command = *NOBODY, f"/proc/self/fd/{program.fileno()}", *words.split()
            return run(*command, check=False, stdin=file, pass_fds=[program.fileno()])

        for words, advice in [
            ("read canopen0 1000", "join the group"),
            ("write canopen0 1017 5", "join the group"),
            ("monitor canopen0", "join the group"),
            ("set canopen0 node-id 6", "CAP_NET_ADMIN"),
            ("load canopen0 /dev/stdin", "CAP_NET_ADMIN"),
        ]:
            result = as_nobody(words)
            assert result.returncode == 1 and advice in result.stderr, result
        assert "node-id 5" in as_nobody("show").stdout

        os.chmod(node.path, 0o644)
        assert as_nobody("read canopen0 1017").stdout == "0\n"
        assert as_nobody("write canopen0 1017 5").returncode == 1
