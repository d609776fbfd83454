# SPDX-License-Identifier: GPL-2.0
"""The long tests of stored parameters, in a guest."""

import pytest


@pytest.mark.timeout(3600)
def test_more_seeds_and_the_real_timeout(run):
    tests = "tools/testing/selftests/long_stored.py"
    run("tools/testing/guest/run", "-k", "6.12", "-c", "2", "pytest", tests)
