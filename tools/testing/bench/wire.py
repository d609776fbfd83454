# SPDX-License-Identifier: GPL-2.0
"""Measures a node on the timed wire at 1 Mbit/s, in a guest. Prints lines as measure.sh does."""

import statistics
import time
from collections.abc import Iterator
from itertools import pairwise

from harness import BUILD, Node, Wire, cyclic, run
from harness.timed import MS, Controller, Logged, TimedWire

BITRATE, BIT_NS = 1_000_000, 1000
BLOCK_BYTES = 20_000
# One mailbox shows that the benchmark can see an idle wire, and PEAK's early echo tests the pacing.
CONTROLLERS = {"fifo-2": "xilinx", "fifo-1": "flexcan", "early-echo": "peak"}


def idle_ns(first: Logged, second: Logged) -> int:
    return second.start - first.end - cyclic.INTERMISSION_BITS * BIT_NS


def measure_sync(timed: TimedWire, master: Controller) -> Iterator[str]:
    timed.log()
    master.generate(cyclic.SYNC, period=MS, count=200).wait()
    time.sleep(0.01)
    frames = timed.log()
    if sum(map(cyclic.is_tpdo, frames)) != 4 * 200:
        raise SystemExit("a SYNC was not answered")
    gaps = [b.start - a.end for a, b in pairwise(frames) if a.id == cyclic.SYNC]
    idle = [idle_ns(a, b) for a, b in pairwise(frames) if cyclic.is_tpdo(a) and cyclic.is_tpdo(b)]
    yield f"p50={statistics.median_low(gaps)} max={max(gaps)} idle={max(idle)}"


def measure_blocks(timed: TimedWire, master: Controller) -> Iterator[str]:
    timed.log()
    run(BUILD / "tests/block-client", master.name, 605, 585, BLOCK_BYTES)
    frames = timed.log()
    # The download ends with the server's "end" confirmation, A1h.
    end = next(i for i, f in enumerate(frames) if f.id == 0x585 and f.data[0] == 0xA1) + 1
    for way, part in (("download", frames[:end]), ("upload", frames[end:])):
        yield f"{way}={round(1000 * cyclic.load(part, BITRATE))}"


def main() -> None:
    for name, preset in CONTROLLERS.items():
        with TimedWire() as timed:
            ours = timed.add(preset, BITRATE)
            theirs = timed.add(bitrate=BITRATE)
            node = Node("bench0", 5, ours.name)
            node.create()
            node.load(cyclic.dictionary(4))
            node.up()
            with Wire(theirs.name) as master:
                master.nmt(cyclic.START, 5)
            time.sleep(0.1)
            print(name, "wire", *measure_sync(timed, theirs), *measure_blocks(timed, theirs))
            node.delete()


if __name__ == "__main__":
    main()
