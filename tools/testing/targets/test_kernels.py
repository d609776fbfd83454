# SPDX-License-Identifier: GPL-2.0
"""Other architectures and other kernels."""

import os
import re
import shutil

import pytest

pytestmark = pytest.mark.timeout(7200)

# From the ELF specification: the class and e_machine.
ELF_ARM, ELF_AARCH64 = (1, 40), (2, 183)


def elf_target(path):
    header = path.read_bytes()[:20]
    assert header[:4] == b"\x7fELF", path
    return header[4], int.from_bytes(header[18:], "little")


@pytest.mark.parametrize(
    "name, arch, triplet, target",
    [
        ("arm64", "arm64", "aarch64-linux-gnu", ELF_AARCH64),
        ("armhf", "arm", "arm-linux-gnueabihf", ELF_ARM),
    ],
    ids=["arm64", "armhf"],
)
def test_cross_build_installs_and_uninstalls(make, fetch, tmp_path, name, arch, triplet, target):
    compiler = fetch("targets/root", name) / "bin"
    environment = os.environ | {"PATH": f"{compiler}:{os.environ['PATH']}"}
    root = tmp_path / "root"
    variables = [
        f"ARCH={arch}",
        f"CROSS_COMPILE={triplet}-",
        f"KDIR={fetch('guest/kernel', name)}/build",
        f"BUILD=build/{name}",
        f"MODULE_DIR=build/{name}/module/{name}",
        "PREFIX=/usr",
        f"DESTDIR={root}",
    ]
    assert ": warning:" not in make("install", *variables, env=environment)
    (module,) = root.glob("lib/modules/*/updates/canopen.ko*")
    binaries = ["bin/canopen", "bin/canopen-node", "bin/canopen-sim", "lib/libcanopen.so"]
    for path in [*binaries, f"lib/{triplet}/ip/link_canopen.so"]:
        assert elf_target(root / "usr" / path) == target
    assert module.parent.parent.name.endswith(("-rt-arm64", "-rt-armmp"))
    assert "/usr/bin/canopen-node" in (root / "usr/lib/systemd/system/canopen@.service").read_text()

    own = root / "etc/canopen/axis.conf"
    own.touch()
    make("uninstall", *variables, env=environment)
    assert [path for path in root.rglob("*") if not path.is_dir()] == [own]


@pytest.mark.parametrize(
    "kernel, identity",
    [("arm64", r"PREEMPT_RT .* aarch64"), ("no-rt", r"PREEMPT_DYNAMIC .* x86_64")],
    ids=["arm64", "no-rt"],
)
def test_short_pass(run, make, fetch, kernel, identity):
    fetch("guest/kernel", kernel)
    if kernel == "arm64":
        compiler = fetch("targets/root", "armhf") / "bin/arm-linux-gnueabihf-gcc"
        make("test-programs-32", "BUILD=build/arm64", f"CC32={compiler} -static")
    else:
        make("test-programs-32")
    guest = ["tools/testing/guest/run", "-l", "-k", kernel, "-c", 2, "-s", 7000]
    tests = "uname -vm && pytest -q -m stock tools/testing/selftests"
    output = run(*guest, "-o", f"build/test/{kernel}", "sh", "-c", tests)
    assert re.search(identity, output)
    assert re.search(r"^\d+ passed", output, re.MULTILINE)


def test_newest_headers(run, fetch, top):
    release = (fetch("targets/root", "newest") / "release").read_text().strip()
    folder = "build/module/newest"
    shutil.rmtree(top / folder, ignore_errors=True)
    build = ["make", "-s", "-j2", "module-build", f"MODULE_DIR={folder}", "W=1"]
    output = run("tools/testing/targets/in-newest", *build)
    assert [line for line in output.splitlines() if "Skipping BTF" not in line] == []
    assert f"vermagic={release} ".encode() in (top / folder / "canopen.ko").read_bytes()
