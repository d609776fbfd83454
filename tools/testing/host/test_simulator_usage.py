# SPDX-License-Identifier: GPL-2.0
"""The command line of canopen-sim, which needs no module."""

import re
import subprocess

import pytest
from dictionary import BUILD, TOP


def sim(*words):
    return subprocess.run([BUILD / "bin/canopen-sim", *words], capture_output=True, text=True)


def test_help_names_the_models_and_their_commands():
    assert re.search(r"^  drive +a CiA 402", sim("--help").stdout, re.MULTILINE)
    page = (TOP / "Documentation/simulator.rst").read_text()
    words = re.findall(r"^  (?:-., )?([-a-z]+)", sim("drive", "-h").stdout, re.MULTILINE)
    assert {"fault", "quit", "--eds", "--following-fault"} < set(words)
    assert [word for word in words if f"``{word}" not in page] == ["ip"]


@pytest.mark.parametrize(("model", "page"), [("plain", "simulator"), ("encoder", "cia406")])
def test_the_manual_has_a_models_own_commands(model, page):
    text = (TOP / f"Documentation/{page}.rst").read_text()
    words = re.findall(r"^  ([-a-z]+)", sim(model, "-h").stdout, re.MULTILINE)
    shared = re.findall(r"^  ([-a-z]+)", sim("drive", "-h").stdout, re.MULTILINE)
    own = set(words) - set(shared)
    assert own and [word for word in own if f"``{word}" not in text] == []


def test_version():
    assert re.fullmatch(r"canopen-sim \d+\.\d+\.\d+\n", sim("--version").stdout)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "give a model and a link"),
        (["drive"], "give a model and a link"),
        (["plain", "canopen0"], "plain needs --eds FILE"),
        (["toaster", "canopen0"], "unknown model 'toaster'"),
        (["drive", "canopen0", "more"], "too many arguments"),
        (["drive", "canopen0", "--fast"], "unknown option '--fast'"),
        (["drive", "canopen0", "-"], "unknown option '-'"),
        (["drive", "canopen0", "--eds"], "needs a value"),
        (["drive", "canopen0", "--watchdog=0"], "no number from 10"),
        (["drive", "canopen0", "--following-fault=1"], "takes no value"),
    ],
)
def test_wrong_usage(words, cause):
    result = sim(*words)
    assert (result.returncode, result.stdout) == (2, "") and cause in result.stderr


def test_the_drives_dictionary_is_flawless():
    eds = BUILD / "share/canopen/drive.eds"
    check = [BUILD / "bin/canopen", "check", "--strict", eds]
    assert subprocess.run(check, capture_output=True).returncode == 0
