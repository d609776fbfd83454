#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Count the instructions in a step of eight axes, beside release 1.0's. The status is 1 on a miss.

Both libraries are built alike, and run on the host under Valgrind's emulator.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).resolve().parents[3]
RELEASE = "cb3c5559199afa43484169e1596f4631373e0a80"
STEPS, LIMIT, JERK = 1000, 1.2, 1_000_000
MODES = {
    "disabled": 0,
    "profile position": 1,
    "profile velocity": 3,
    "cyclic position": 8,
    "cyclic torque": 10,
}
WRAPPED = ("canopen_get_entry", "canopen_read", "write", "ioctl")


def build(tree: Path, folder: Path) -> Path:
    library, program = folder / "lib/libcanopen.a", folder / "drive-step"
    make = ["make", "-s", "-j2", "-C", tree, f"BUILD={folder}", "CFLAGS=-O2", "WERROR=", library]
    subprocess.run([str(word) for word in make], check=True, stdout=subprocess.DEVNULL)
    command = ["gcc", "-O2", f"-I{tree}/uapi", f"-I{tree}/userspace/lib/include", "-o", program]
    command += [TOP / "tools/testing/bench/drive-step.c", library, "-lm", "-Wl,-z,now"]
    command += [f"-Wl,--wrap={name}" for name in WRAPPED]
    subprocess.run([str(word) for word in command], check=True)
    return program


def count(program: Path, mode: int, *jerk: int) -> float:
    out = program.with_name("callgrind.out")
    command = ["valgrind", "-q", "--tool=callgrind", "--toggle-collect=canopen_drive_step"]
    command += [f"--callgrind-out-file={out}", *map(str, (program, mode, STEPS, *jerk))]
    subprocess.run(command, check=True)
    (total,) = re.findall(r"^summary: (\d+)$", out.read_text(), re.M)
    return int(total) / STEPS


def main() -> int:
    print("\nA step of eight axes (instructions, counted by an emulator on the host)")
    archive = subprocess.run(["git", "-C", TOP, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        print(f"  not measured: this checkout's history lacks the released commit {RELEASE[:7]}")
        return 0
    missed = False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        released, today = build(folder, folder / "released"), build(TOP, folder / "today")
        print(f"  {'':<30}{'1.0':>9}{'today':>9}")
        for title, mode in MODES.items():
            old, new = count(released, mode), count(today, mode)
            missed |= new > LIMIT * old
            verdict = f"target {LIMIT}: {'MISSED' if new > LIMIT * old else 'met'}"
            print(f"  {title:<30}{old:>9,.0f}{new:>9,.0f}{new / old:>8.2f}   {verdict}")
        print(f"  {'profile position, with a jerk':<39}{count(today, 1, JERK):>9,.0f}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
