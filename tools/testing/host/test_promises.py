# SPDX-License-Identifier: GPL-2.0
"""The manual promises only what a test checks."""

import re
from pathlib import Path

TOP = Path(__file__).resolve().parents[3]


def test_each_promise_names_tests_that_exist():
    page = (TOP / "Documentation/trust.rst").read_text()
    promises = page.split("\nPromises\n")[1].split("\nNot promised\n")[0].split("\n* ")[1:]
    sources = [path for end in ("py", "c") for path in (TOP / "tools/testing").rglob(f"*.{end}")]
    text = "".join(path.read_text() for path in sources)
    tests = set(re.findall(r"(?:^def (?=test_)|KUNIT_CASE\()(\w+)", text, re.M))
    assert promises
    for promise in promises:
        named = set(re.findall(r"\| ``(\w+)``", promise))
        assert named and named <= tests, promise
