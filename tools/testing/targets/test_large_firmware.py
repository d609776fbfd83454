# SPDX-License-Identifier: GPL-2.0
"""A firmware image that is too large for "make test"."""

import pytest

SECONDS = 3600


@pytest.mark.timeout(2 * SECONDS)
def test_an_image_of_20_mib(run):
    test = "tools/testing/selftests/long_firmware.py"
    assert "1 passed" in run("tools/testing/guest/run", "-c", 2, "-s", SECONDS, "pytest", test)
