# SPDX-License-Identifier: GPL-2.0
"""The KUnit suites under the sanitizers, their coverage, and a short run of each fuzzer."""

import re
import subprocess
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[3]


def make(folder, target):
    command = ["make", "-f", f"tools/testing/{folder}/Makefile", target]
    run = subprocess.run(
        command, cwd=TOP, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    )
    news = [line for line in run.stdout.splitlines() if not re.match(r"ok |#\d+\s", line)]
    assert run.returncode == 0, "\n".join(news)
    return run.stdout


def test_every_kunit_case_passes_under_the_sanitizers():
    sources = (TOP / "tools/testing/kunit").rglob("*_test.c")
    cases = sum(source.read_text().count("KUNIT_CASE(") for source in sources)
    assert len(re.findall(r"^ok ", make("hosted", "kunit"), re.MULTILINE)) == cases


def test_the_cases_cover_the_engine():
    report = make("hosted", "coverage")
    engine = TOP / "kernel/engine"
    # The table of services is data alone, with no line to count.
    for source in set(engine.rglob("*.c")) - {engine / "services.c"}:
        assert re.search(rf"^{source.relative_to(engine)} ", report, re.MULTILINE), source


@pytest.mark.parametrize("fuzzer", ["engine", "upload", "eds", "xdd", "yaml", "store"])
def test_a_short_run_of_the_fuzzer_finds_nothing(fuzzer):
    output = make("fuzz", f"smoke-{fuzzer}")
    assert re.search(r"seed corpus: files: [1-9]", output)
    assert re.search(r"^Done \d+ runs", output, re.MULTILINE)
