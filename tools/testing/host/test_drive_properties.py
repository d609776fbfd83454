# SPDX-License-Identifier: GPL-2.0
"""No master makes an axis take an illegal transition, exceed a limit or overflow."""

import subprocess

from axis import build

SEEDS = 4000


def test_random_masters(tmp_path):
    program = build("drive-properties", tmp_path)
    result = subprocess.run([program, "0", str(SEEDS)], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    reached = {name: counts for name, *counts in map(str.split, result.stdout.splitlines())}
    assert len(reached["transitions"]) == 18 and "0" not in reached["transitions"]
    assert len(reached["moving"]) == 9 and min(map(int, reached["moving"])) > 10_000
    assert int(reached["confined"][0]) > 100_000
    assert min(map(int, reached["smooth"] + reached["maker"] + reached["stages"])) > 10_000
    assert min(map(int, reached["brakes"])) > 1000
