# SPDX-License-Identifier: GPL-2.0
"""Fixtures of the drive profile's tests."""

import pytest
from axis import (
    PV,
    SETTINGS,
    Axis,
    build,
)
from pytest import approx


@pytest.fixture(scope="session")
def rig(tmp_path_factory):
    return build("drive-rig", tmp_path_factory.mktemp("rig"))


@pytest.fixture
def make_axis(rig):
    axes = []

    def make(modes=0x3EF, flags=0):
        axes.append(Axis(rig, modes, flags))
        axes[-1].set(SETTINGS)
        return axes[-1]

    yield make
    for axis in axes:
        axis.close()


@pytest.fixture
def axis(make_axis):
    return make_axis()


@pytest.fixture
def running(axis):
    """At 10,000 units/s, in profile velocity mode."""
    axis.enable(PV)
    axis[0x60FF] = 10_000
    axis.step(100)
    assert axis.velocity == approx(10_000)
    return axis
