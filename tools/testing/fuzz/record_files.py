# SPDX-License-Identifier: GPL-2.0
"""A pytest plugin that keeps each file that the reader's tests parse, as a seed in $SEEDS."""

import hashlib
import importlib
import os
from pathlib import Path

LONGEST = 16384


def pytest_configure() -> None:
    helpers = importlib.import_module("dictionary")
    parse = helpers.parse

    def record(text: str | bytes, node_id: int = 0) -> object:
        data = text.encode() if isinstance(text, str) else text
        if len(data) <= LONGEST:
            fuzzer = "xdd" if b"ISO15745" in data.replace(b"\0", b"") else "eds"
            if "test_description" in os.environ.get("PYTEST_CURRENT_TEST", ""):
                fuzzer = "yaml"
            Path(os.environ["SEEDS"], fuzzer, hashlib.sha1(data).hexdigest()).write_bytes(data)
        return parse(text, node_id)

    vars(helpers)["parse"] = record
