# SPDX-License-Identifier: GPL-2.0
"""Touch probes. The bits of 60B8h and 60B9h are as drive manuals give them."""

import pytest
from axis import PV

ENABLE, CONTINUOUS, ON_INDEX, ON_SOURCE, RISING, FALLING = 1, 2, 4, 8, 0x10, 0x20


def touch(axis, edge, position):
    axis.latched = (1 << edge, position)
    axis.step()


@pytest.mark.parametrize("probe", [0, 1])
@pytest.mark.parametrize("falling", [0, 1])
def test_the_first_edge_is_kept_until_it_is_armed_again(axis, probe, falling):
    edge, shift = 2 * probe + falling, 8 * probe
    function = (ENABLE | RISING << falling) << shift
    axis.set({0x60B8: function, (0x6092, 1): 1024, (0x6092, 2): 1, 0x607E: 0x80})
    touch(axis, edge, 4)  # before the hardware was asked
    assert (axis[0x60B9], axis.probe_edges) == (1 << shift, 1 << edge)
    assert axis.probe_sources[probe] == probe + 1
    touch(axis, edge ^ 1, 8)
    touch(axis, edge, 400)
    touch(axis, edge, 800)
    assert (axis[0x60B9], axis.probe_edges) == ((1 | 2 << falling) << shift, 0)
    assert [axis[0x60BA + n] for n in range(4)] == [-100 * (n == edge) for n in range(4)]

    axis[0x60B8] = ENABLE << shift
    axis.step()
    assert (axis[0x60B9], axis[0x60BA + edge]) == (1 << shift, -100)
    axis[0x60B8] = function
    axis.step()
    touch(axis, edge, 1200)
    assert (axis[0x60BA + edge], axis[0x60D5 + edge]) == (-300, 2)
    axis[0x60B8] = 0
    axis.step()
    assert (axis[0x60B9], axis[0x60BA + edge], axis.probe_sources) == (0, -300, [0, 0])


def test_continuous(axis):
    for _ in range(2):
        axis[0x60B8] = ENABLE | CONTINUOUS | RISING | FALLING
        axis.step()
        for edge, position in [(0, 10), (1, 20), (0, 30), (0, "nan")]:
            touch(axis, edge, position)
        assert [axis[index] for index in (0x60B9, 0x60BA, 0x60BB, 0x60D5, 0x60D6)] == [
            *(7, 30, 20, 2, 1)
        ]
        axis[0x60B8] = 0
        axis.step()


def test_sources(axis):
    axis.set({0x60B8: (ENABLE | RISING) * 0x101 | ON_INDEX | ON_SOURCE << 8, (0x60D0, 2): -4})
    axis[0x60FF] = 10_000
    axis.enable(PV)
    assert axis.probe_sources == [5, -4]
    axis.until(lambda: axis[0x60B9] != 0x101, 0.01)
    assert (axis[0x60B9], axis[0x60BA]) == (0x103, 4096)
    assert not axis.accepts(0x60B8, ON_INDEX | ON_SOURCE)
