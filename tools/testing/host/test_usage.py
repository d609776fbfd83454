# SPDX-License-Identifier: GPL-2.0
"""The canopen tool's help and its answers to wrong usage, which need no module."""

import json
import re
import subprocess

import pytest
from dictionary import BUILD, FIXTURES, TOP, tool

COMMANDS = [
    "set",
    "load",
    "check",
    "convert",
    "header",
    "read",
    "write",
    "show",
    "doctor",
    "dump",
    "monitor",
    "agent",
    "stored",
]
CONVEYOR = FIXTURES / "conveyor.eds"


def test_help_and_the_manual_list_every_command():
    result = tool("--help")
    assert (result.returncode, result.stderr) == (0, "")
    assert re.findall(r"(?m)^  ([a-z]+)  ", result.stdout) == COMMANDS
    assert tool("-h").stdout == tool("help").stdout == result.stdout
    manual = (TOP / "Documentation/commands.rst").read_text()
    assert [name for name in COMMANDS if f"canopen {name} " not in manual] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_with_an_example(command):
    result = tool(command, "--help")
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith(f"Usage: canopen {command} ")
    assert tool("help", command).stdout == result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert f"\n  canopen {command} " in result.stdout.partition("\nExample")[2]


def test_version():
    [version] = re.findall(r"CANOPEN_VERSION := (\S+)", (TOP / "userspace/build.mk").read_text())
    assert tool("--version").stdout == tool("-V").stdout == f"canopen {version}\n"
    assert json.loads(tool("--version", "--json").stdout) == {"version": version}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "Usage"),
        ("frobnicate", "unknown command 'frobnicate'"),
        ("--verbose", "unknown option '--verbose'"),
        ("show --hex", "unknown option '--hex'"),
        ("show a b", "too many"),
        ("load a", "too few"),
        ("set a node-id 5 cpu", "'cpu' has no value"),
        ("read a 1000 --hex --json", "only one"),
        ("read a 1000 --hex=yes", "takes no value"),
        ("write a 1000", "either a value or --file"),
        ("write a 1000 5 --file b", "either a value or --file"),
        ("convert a", "either --eds or --dcf"),
        ("convert a --dcf --bitrate 250", "bit/s"),
        ("dump a --eds --dcf", "only one"),
        ("monitor a --events sync,weather", "no list of events"),
        ("monitor a --count 0", "--count"),
        ("monitor a --count 1 --count 2", "twice"),
        ("agent a", "--store"),
        ("agent a --store", "needs a value"),
    ],
)
def test_wrong_usage_gives_status_2(words, cause):
    result = tool(*words.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr and ("Usage" in result.stderr or "--help" in result.stderr)


def test_an_argument_cannot_command_the_terminal():
    assert tool("\x1b[2J\x9b\u202e").stderr.replace("\n", "").isprintable()


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        command = [BUILD / "bin/canopen", "header", CONVEYOR]
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1 and "No space left" in result.stderr


def test_json_of_check_and_header(tmp_path):
    """Scripts rely on these fields: add, but never change."""
    path = tmp_path / "a.dcf"
    text = CONVEYOR.read_text().replace("=21.5", "=warm") + "[DeviceComissioning]\nNodeID=3\n"
    path.write_text(text)
    assert json.loads(tool("check", "--json", path).stdout) == {
        "file": str(path),
        "ok": True,
        "errors": 0,
        "warnings": 1,
        "diagnostics": [
            {
                "severity": "warning",
                "line": text.splitlines().index("DefaultValue=warm") + 1,
                "index": 0x2001,
                "subindex": 1,
                "kind": "value",
                "message": 'DefaultValue "warm" is not a number and is ignored',
            }
        ],
        "device": {
            "vendor_name": "Example",
            "product_name": "Conveyor",
            "device_type": 0x20192,
            "vendor_id": 0xABCD,
            "product_code": 17,
            "revision": 0,
            "node_id": 3,
            "objects": 15,
            "entries": 25,
            "rpdos": 1,
            "active_rpdos": 1,
            "tpdos": 1,
            "active_tpdos": 1,
        },
    }
    assert json.loads(tool("header", "--json", CONVEYOR).stdout)[6] == {
        "identifier": "OD_IDENTITY_VENDOR_ID",
        "index": 0x1018,
        "subindex": 1,
        "name": "Vendor-ID",
        "object_name": "Identity",
        "type": "UNSIGNED32",
        "access": "ro",
    }
