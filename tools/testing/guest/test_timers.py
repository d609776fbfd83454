# SPDX-License-Identifier: GPL-2.0
"""No command runs in a guest that lacks high-resolution timers."""

import os
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).parent
QEMU = "qemu-system-x86_64"
# Without its APIC timer, a guest with two CPUs is left as after a failed check of that timer.
SPOIL_THE_FIRST_BOOT = f"""
[[ $(wc -l <boots) == 1 ]] && more=noapictimer || more=apic=verbose
exec {shutil.which(QEMU)} "${{@/#console=/$more console=}}"
"""
SHOW_TIMERS = "echo started; grep hres_active /proc/timer_list"


def run_with_emulator(script, folder, *command):
    """Run a guest with a script in QEMU's place. Return the result and the number of boots."""
    (folder / QEMU).write_text(f'#!/bin/bash\ncd "${{0%/*}}"\necho >>boots\n{script}')
    (folder / QEMU).chmod(0o755)
    result = subprocess.run(
        [HERE / "run", "-n", "-c", "2", "-o", folder, *command],
        env=os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"},
        capture_output=True,
        text=True,
    )
    return result, (folder / "boots").read_text().count("\n")


def test_guest_that_lost_its_timer_is_booted_again(tmp_path):
    result, boots = run_with_emulator(SPOIL_THE_FIRST_BOOT, tmp_path, "sh", "-c", SHOW_TIMERS)
    assert (result.returncode, boots) == (0, 2), result.stderr
    assert result.stdout.split() == ["started", *[".hres_active", ":", "1"] * 2]
    # With the PM timer, the kernel skips the check that a busy host spoils.
    log = (tmp_path / "dmesg.log").read_text()
    assert "PM-Timer delta" in log and "PM-Timer delta = 0" not in log
    assert "verify APIC timer" not in log


def test_guest_that_never_gets_its_timers_fails_the_run(tmp_path):
    result, boots = run_with_emulator("touch coarse-timers console.log", tmp_path, "true")
    assert (result.returncode, boots) == (124, 10)
    assert "never got high-resolution timers" in result.stderr
