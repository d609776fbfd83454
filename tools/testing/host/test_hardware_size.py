# SPDX-License-Identifier: GPL-2.0
"""A released program must still run once a hardware structure has gained a member."""

import errno
import os
import re
import shutil
import subprocess

import pytest
from dictionary import BUILD, TOP


@pytest.fixture(scope="module")
def future(tmp_path_factory):
    """programs/hardware-size.c, with profiles whose structures are 8 bytes longer than today."""
    folder = tmp_path_factory.mktemp("future")
    shutil.copytree(TOP / "userspace/lib/include/canopen", folder / "canopen")
    for name in ("drive", "io"):
        header = folder / f"canopen/{name}.h"
        members = rf"(?ms)^(struct canopen_{name}_hardware {{.*?)^}};"
        text, count = re.subn(members, r"\1\tuint64_t added;\n};", header.read_text())
        assert count == 1
        header.write_text(text)
    command = [os.environ.get("CC", "gcc"), "-D_GNU_SOURCE", f"-I{folder}", "-Iuapi"]
    command += ["-Iuserspace/lib", "tools/testing/programs/hardware-size.c"]
    command += ["userspace/lib/profile/drive/drive.c", "userspace/lib/profile/io/io.c"]
    command += [BUILD / "lib/libcanopen.a", "-lmnl", "-lexpat", "-lyaml", "-lm"]
    command += ["-o", folder / "future"]
    subprocess.run(command, cwd=TOP, check=True)
    return folder / "future"


@pytest.mark.parametrize("profile", ["drive", "io"])
@pytest.mark.parametrize(
    ("extra", "last", "expected"),
    [(0, 0, errno.EBADF), (-8, 0, errno.EINVAL), (512, 0, errno.EBADF), (512, 1, errno.E2BIG)],
    ids=["released", "too short", "newer but unused", "newer"],
)
def test_size(future, profile, extra, last, expected):
    for program in (BUILD / "tests/hardware-size", future):
        assert int(subprocess.check_output([program, profile, str(extra), str(last)])) == expected
