# SPDX-License-Identifier: GPL-2.0
"""The lint of the module's layers sees each kind of breach."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[3]


@pytest.mark.parametrize(
    ("file", "text", "complaint"),
    [
        ("engine/core/tx.c", "void f(void) { co_dict_free(0); }", "may not use co_dict_free"),
        ("engine/core/tx.h", "void f(void) { co_index(0); }", "may not use co_index"),
        ("engine/dict/cob.c", "const void *p = &co_sdo_service;", "may not use co_sdo_service"),
        ("engine/emcy/error.c", "void f(void) { co_flush(0); }", "may not use co_flush"),
        ("engine/core/tx.c", '#include "../../node.h"', "may not include ../../node.h"),
        ("can/bus.c", '#include "../engine/state.h"', "include only engine.h"),
        ("engine/new/new.c", "", "its folder is no layer"),
    ],
)
def test_a_breach_is_named(tmp_path, file, text, complaint):
    kernel = shutil.copytree(TOP / "kernel", tmp_path / "kernel")
    (kernel / file).parent.mkdir(exist_ok=True)
    with open(kernel / file, "a") as source:
        print(text, file=source)
    lint = subprocess.run(
        [sys.executable, TOP / "tools/testing/layers.py", kernel], capture_output=True, text=True
    )
    assert lint.returncode == 1
    [line] = lint.stdout.splitlines()
    assert file in line
    assert complaint in line
