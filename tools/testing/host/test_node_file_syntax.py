# SPDX-License-Identifier: GPL-2.0
"""canopen-node --check: how a node's configuration file is read."""

import os
import subprocess
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[3]
PROGRAM = TOP / "build/bin/canopen-node"
GOOD = "interface = can0\nnode-id = 5\n"
BAD_FILE = 78


def check(path, content=None, **environment):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return subprocess.run(
        [PROGRAM, "--check", path],
        capture_output=True,
        text=True,
        env=os.environ | environment,
    )


def settings(result):
    assert result.returncode == 0, result.stderr
    return dict(line.split(" = ") for line in result.stdout.splitlines())


@pytest.mark.parametrize(
    "content",
    [
        GOOD,
        "\ufeff" + GOOD.replace("\n", "\r\n"),
        GOOD.replace("\n", "\r"),
        "# für Achse 1\n\n\tinterface=can0 \t\n  node-id\t=\t5 # left",
    ],
)
def test_forms_of_one_file(tmp_path, content):
    assert settings(check(tmp_path / "axis.conf", content)) == {
        "interface": "can0",
        "node-id": "5",
        "store": "/var/lib/canopen/axis",
    }


def test_paths_are_text_and_start_at_the_file(tmp_path):
    name = "$(id) a#1;*.eds"
    (tmp_path / name).write_bytes((TOP / "userspace/examples/drive.yaml").read_bytes())
    found = settings(check(tmp_path / "a.conf", f"{GOOD}dictionary = {name}\nstore = /srv/a b"))
    assert (found["dictionary"], found["store"]) == (f"{tmp_path}/{name}", "/srv/a b")


def test_example_file(tmp_path):
    text = (TOP / "tools/packaging/example.conf").read_text().replace("#dictionary", "# ")
    lines = [
        line[1:] if line[1:2].isalpha() and line[0] == "#" else line for line in text.split("\n")
    ]
    found = settings(check(tmp_path / "canopen0.conf", "\n".join(lines)))
    assert (found["bitrate"], found["priority"]) == ("500000", "50")


@pytest.mark.parametrize(
    "content, message",
    [
        ("", ": error: interface is missing"),
        ("interface = can0", ": error: node-id is missing"),
        (GOOD + "[node]", ":3: error: expected KEY = VALUE"),
        (GOOD + "bitrat = 1", ":3: error: unknown key 'bitrat'; there are: interface bitrate"),
        (GOOD + "\nnode-id = 6", ":4: error: node-id is given twice, first on line 2"),
        ("node-id = 128", ":1: error: node-id must be 1 to 127"),
        ("node-id =", ":1: error: node-id must be 1 to 127"),
        ("bitrate = 500k", ":1: error: bitrate must be 5000 to 1000000 bit/s, not '500k'"),
        ("\r\n\r\rnode id = 5", ":4: error: expected KEY = VALUE"),
        ("= 5", ":1: error: expected KEY = VALUE"),
        ("restart-ms = 0100", ":1: error: restart-ms must be"),
        ("restart-ms = 4294967296", ":1: error: restart-ms must be"),
        ("bitrate = 500", ":1: error: bitrate must be"),
        ("bitrate = 18446744073710051616", ":1: error: bitrate must be"),
        ("priority = 100", ":1: error: priority must be 1 to 99"),
        ("interface = \x1b[2J", ":1: error: interface must be a CAN interface's name"),
        ('store = "/srv/a"', ":1: error: store must be a path, without quotes"),
        ("firmware-install = tool 'a b'", ":1: error: firmware-install must be a program's name"),
        ("firmware-install = ./tool", ":1: error: firmware-install must be"),
        ("firmware-install = rauc\xa0install", ":1: error: firmware-install must be"),
        ("firmware-install =", ":1: error: firmware-install must be"),
        ("firmware-limit = 0", ":1: error: firmware-limit must be 1 to 4294967295"),
        (GOOD + "firmware-start = reboot", ":3: error: firmware-start needs firmware-install"),
        (GOOD + "dictionary = absent.eds", ":3: error: dictionary: "),
        (GOOD.encode("utf-16"), ": error: it holds a NUL byte: save it as UTF-8"),
        pytest.param(GOOD + "#" * 65536, ": error: it is larger than 64 KiB", id="large"),
    ],
)
def test_bad_file(tmp_path, content, message):
    result = check(tmp_path / "a.conf", content)
    assert (result.returncode, result.stdout) == (BAD_FILE, "")
    assert f"{tmp_path}/a.conf{message}" in result.stderr
    assert "\x1b" not in result.stderr


def test_bad_file_name(tmp_path):
    assert "no such file" in check(tmp_path / "absent.conf").stderr
    assert "cannot name a link" in check(tmp_path / "sixteen-letters-x.conf", GOOD).stderr


def test_check_needs_no_plugin_and_no_other_program(tmp_path):
    content = f"{GOOD}tolerate = long-write\ndictionary = {TOP}/userspace/examples/drive.yaml"
    result = check(tmp_path / "a.conf", content, IP_LIB_DIR=str(tmp_path), PATH=str(tmp_path))
    assert settings(result)["tolerate"] == "long-write"


def test_file_of_the_largest_size(tmp_path):
    assert settings(check(tmp_path / "a.conf", GOOD.ljust(65536, "#")))["node-id"] == "5"


def test_what_is_no_regular_file_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "a.conf")
    result = check(tmp_path / "a.conf")
    assert result.returncode == BAD_FILE and "no file that can be read" in result.stderr


@pytest.mark.parametrize(
    "words, status, cause",
    [
        ("a.conf --check --wait 0x10", 0, ""),
        ("--ch --w=86400 -- a.conf", 0, ""),
        ("--check -- --wait", BAD_FILE, "--wait: error: there is no such file"),
        ("--check", 2, "name one file"),
        ("--check a.conf a.conf", 2, "name one file"),
        ("--check --wait 86401 a.conf", 2, "--wait takes 0 to 86400 seconds, not '86401'"),
        ("--check a.conf --wait", 2, "'--wait' needs a value"),
        ("--check=yes a.conf", 2, "'--check' takes no value"),
        ("--check --fast a.conf", 2, "unknown option '--fast'"),
    ],
)
def test_command_line(tmp_path, words, status, cause):
    (tmp_path / "a.conf").write_text(GOOD)
    result = subprocess.run([PROGRAM, *words.split()], capture_output=True, text=True, cwd=tmp_path)
    assert result.returncode == status and cause in result.stderr
    assert ("node-id = 5" in result.stdout) == (status == 0)
