# SPDX-License-Identifier: GPL-2.0
"""An application's author works outside this tree: with pkg-config, a made header, and pip."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from dictionary import BUILD, TOP

EXAMPLES = TOP / "userspace/examples"
# Debian's own Python has what building a wheel takes, so that nothing is fetched.
PIP = ["/usr/bin/python3", "-m", "pip", "--isolated", "--quiet", "--no-cache-dir"]
OFFLINE = ["--no-index", "--no-build-isolation"]
USE_PACKAGE = "import canopen_device as c; print(c.__file__); c.Device('/dev/null')"


def run(*command, status=0, cwd=None, **variables):
    """With nothing in the environment that leads into the tree."""
    result = subprocess.run(
        [str(word) for word in command],
        capture_output=True,
        text=True,
        cwd=cwd,
        env={"PATH": os.environ["PATH"]} | {key: str(value) for key, value in variables.items()},
    )
    assert result.returncode == status, result.stderr
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    run("make", "-sC", TOP, "install-userspace", f"DESTDIR={root}", "PREFIX=/opt/canopen")
    return root


def pkg_config(root, *options):
    return run(
        *["pkg-config", "--cflags", "--libs", *options, "libcanopen"],
        PKG_CONFIG_SYSROOT_DIR=root,
        PKG_CONFIG_PATH=root / "opt/canopen/lib/pkgconfig",
    ).split()


@pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])
def test_an_example_builds_with_pkg_config_alone(root, tmp_path, static):
    shutil.copy(EXAMPLES / "drive.c", tmp_path)
    flags = pkg_config(root, *["--static"] * static)
    if static:
        flags[flags.index("-lcanopen")] = "-l:libcanopen.a"
    run("cc", "-Wall", "-Werror", "-o", "drive", "drive.c", *flags, cwd=tmp_path)
    assert ("libcanopen.so.1" in run("readelf", "-d", tmp_path / "drive")) != static
    said = run(tmp_path / "drive", "/dev/null", status=1, LD_LIBRARY_PATH=root / "opt/canopen/lib")
    assert said == "drive: /dev/null: not a CANopen device\n"


def test_a_made_header_compiles_with_the_library(root, tmp_path):
    (tmp_path / "od.h").write_text(run(BUILD / "bin/canopen", "header", EXAMPLES / "drive.yaml"))
    (tmp_path / "main.c").write_text("""
        #include <canopen/canopen.h>
        #include "od.h"
        _Static_assert(OD_TARGET_POSITION == CANOPEN_KEY(0x607a, 0), "");
        _Static_assert(OD_IDENTITY_OBJECT_SERIAL_NUMBER == CANOPEN_KEY(0x1018, 4), "");
        _Static_assert(_Generic((od_target_position_t)0, int32_t: 1), "");
        _Static_assert(_Generic((od_statusword_t)0, uint16_t: 1), "");
        int main(void) { return canopen_write_int(canopen_open("x", 0), OD_STATUSWORD, 0); }
    """)
    run("cc", "-Wall", "-Wextra", "-Werror", "main.c", *pkg_config(root), cwd=tmp_path)


@pytest.fixture
def checkout(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "build", "*.egg-info")
    shutil.copytree(TOP / "userspace/python", tmp_path / "src/userspace/python", ignore=ignored)
    return tmp_path / "src"


def assert_installed(folder):
    said = run(
        *[sys.executable, "-c", USE_PACKAGE],
        status=1,
        PYTHONPATH=folder,
        LD_LIBRARY_PATH=BUILD / "lib",
    )
    assert said.startswith(f"{folder}/canopen_device/")
    assert "/dev/null: not a CANopen device" in said


def test_pip_installs_a_wheel(checkout, tmp_path):
    run(*PIP, "wheel", *OFFLINE, "-w", tmp_path, checkout / "userspace/python")
    version = run(BUILD / "bin/canopen", "--version").split()[-1]
    wheel = tmp_path / f"canopen_device-{version}-py3-none-any.whl"
    assert "canopen_device/py.typed" in zipfile.ZipFile(wheel).namelist()
    run(*PIP, "install", *OFFLINE, "--target", tmp_path / "site", wheel)
    assert_installed(tmp_path / "site")


def test_pip_installs_from_git(checkout, tmp_path):
    git = ["git", "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init"], ["add", "."], ["commit", "-m", "test"]):
        run(*git, *words)
    url = f"git+file://{checkout}#subdirectory=userspace/python"
    run(*PIP, "install", *OFFLINE, "--target", tmp_path / "site", url)
    assert_installed(tmp_path / "site")


def test_a_library_that_cannot_be_loaded_is_explained(tmp_path):
    # This hides any that the machine has installed.
    (tmp_path / "libcanopen.so.1").touch()
    said = run(
        *[sys.executable, "-c", USE_PACKAGE],
        status=1,
        PYTHONPATH=TOP / "userspace/python",
        LD_LIBRARY_PATH=tmp_path,
    )
    assert "ImportError: canopen_device needs the C library libcanopen.so.1" in said
    assert "'make install'" in said
