# SPDX-License-Identifier: GPL-2.0
"""Where things are."""

from pathlib import Path

TOP = Path(__file__).resolve().parents[4]
BUILD = TOP / "build"
DRIVE_EDS = BUILD / "examples/drive.eds"


def shared_file(name: str) -> Path:
    """Return an outside file, such as "eds/x.eds", or skip the test."""
    import pytest  # here, because the demo uses this package and starts faster without it

    path = TOP.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent")
    return path
