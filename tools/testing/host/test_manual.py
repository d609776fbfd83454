# SPDX-License-Identifier: GPL-2.0
"""The manual builds, and the manual pages and the completion keep up with the tools."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[3]
PAGES = TOP / "Documentation/man"
ENVIRONMENT = os.environ | {
    "PATH": f"{TOP}/build/bin:{os.environ['PATH']}:/usr/sbin",
    "IP_LIB_DIR": f"{TOP}/build/lib/ip",
}


def output(*command, cwd=TOP, check=True):
    result = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=ENVIRONMENT, cwd=cwd
    )
    assert not (check and result.returncode), result.stdout.decode()
    return result.stdout.decode()


def page(name):
    return (PAGES / name).read_text().replace("\\-", "-")


def words(text):
    return set(re.findall(r"[\w-]+", text))


def options(text):
    return set(re.findall(r"--[a-z][a-z-]*", text))


def rows(text):
    return set(
        re.findall(r"^  ([a-z][a-z0-9-]*) +(?!link )[a-zA-Z]", text.split("Options")[0], re.M)
    )


def test_sphinx_has_no_warnings():
    output("make", "-s", "docs")
    reference = (TOP / "build/docs/library.html").read_text()
    assert "canopen_image_cycle" in reference


@pytest.mark.parametrize("path", sorted(PAGES.iterdir()), ids=lambda path: path.name)
def test_page_formats_without_warnings(path):
    assert output("groff", "-man", "-Tutf8", "-ww", "-z", path) == ""


def test_every_command_and_option_of_canopen():
    sections = {text.split()[0]: text for text in page("canopen.8").split("\n.SS ")[1:]}
    assert set(sections) == rows(output("canopen", "--help"))
    for command, text in sections.items():
        known = options(output("canopen", command, "--help")) - {"--json"}
        assert known == options(text.split("\n.SH")[0]) - {"--help", "--json"}, command


@pytest.mark.parametrize("tool", ["canopen-sim", "canopen-node"])
def test_every_option_and_model(tool):
    text = output(tool, "--help")
    assert "--version" in options(text)
    assert options(text) | rows(text) <= words(page(f"{tool}.8"))


def test_every_link_setting():
    text = output("ip", "link", "help", "canopen", check=False)
    settings = set(re.findall(r"[{|]\s+([a-z-]+) [A-Z{]", text.split("\n\n")[1]))
    habits = words(text.rpartition(":\n")[2])
    assert "node-id" in settings and "long-write" in habits
    assert settings | habits <= words(page("ip-link-canopen.8"))
    assert settings <= words(page("canopen-node.conf.5"))


@pytest.mark.parametrize(
    "line, offer",
    [
        ("canopen mo", ["monitor"]),
        ("canopen --json lo", ["load"]),
        ("canopen --v", ["--version"]),
        ("canopen dump x --d", ["--dcf"]),
        ("canopen load x d", ["dir", "drive one.eds"]),
        ("canopen check a.eds dr", ["drive one.eds"]),
        ("canopen check --node-id ''", []),
        ("canopen agent x --store d", ["dir"]),
        ("canopen stored d", ["dir"]),
        ("canopen set x cpu 1 pr", ["priority"]),
        ("canopen set x cpu ''", []),
        ("canopen write x 2000 --file dr", ["drive one.eds"]),
        ("canopen-sim dr", ["drive"]),
        ("canopen-sim drive x --eds dr", ["drive one.eds"]),
        ("canopen-sim drive x --wa", ["--watchdog"]),
    ],
)
def test_completion(tmp_path, line, offer):
    (tmp_path / "dir").mkdir()
    (tmp_path / "drive one.eds").touch()
    script = """. "$0"; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        read -r _ _ function _ < <(complete -p "$1"); $function "$1"
        printf '%s\\n' "${COMPREPLY[@]}" """
    completion = TOP / "tools/packaging/completion.bash"
    found = output("bash", "-c", script, completion, *shlex.split(line), cwd=tmp_path)
    assert sorted(filter(None, found.splitlines())) == offer
