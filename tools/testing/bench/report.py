# SPDX-License-Identifier: GPL-2.0
"""report.py FOLDER UNIT: turns the results of measure.sh into tables and FOLDER/bench.svg.

The exit status is 1 if a target is missed.
"""

import sys
from pathlib import Path

from plot import DEVICES, draw

# Measurement, title, baseline, the figure that is compared, and the greatest ratio.
LATENCIES = [
    ("sync", "SYNC to TPDO", "can-gw", "p50", 0.9),
    ("sdo", "Expedited upload", "can-gw", "p50", 0.9),
    ("sync-loaded", "SYNC to TPDO, under load", "can-gw", "max", 1.2),
    ("sdo-loaded", "Expedited upload, under load", "can-gw", "max", 1.2),
    ("pdo", "RPDO, C application, TPDO", "echo", "p50", 1.0),
]
TIMERS = {"heartbeat": "heartbeat", "event-timer": "event timer", "sync-producer": "SYNC producer"}
SIZES = {"tpdos": "512 synchronous TPDOs", "nodes": "127 nodes", "entries": "100,000 entries"}
HOLDS = {
    "cycle": "SYNC cycles and remapping",
    "block": "block transfers",
    "reset": "a reset",
    "tpdos": "the first, with 512 synchronous TPDOs",
    "entries": "a reset, with 100,000 entries",
}
CONTROLLERS = {
    "fifo-2": "with a FIFO of two",
    "fifo-1": "with one mailbox",
    "early-echo": "with an adapter that echoes early",
}
UPLOAD_COST = 1400  # for each byte
# A timer that counted from when it ran would lose microseconds in every period.
DRIFT_LIMIT_PPM = 1
SIZE_RATIO, FLAT_RATIO = 1.2, 1.05
NODE_BYTES, ENTRY_BYTES = 64 * 1024, 96
# What the target leaves out of each generated entry: an UNSIGNED32, and names from "A1" to "A249"
# in the object "A".
ENTRY_PAYLOAD = 4 + sum(len(f"A{sub}\0A\0") for sub in range(1, 250)) / 249

SPREAD = f"{'median':>12}{'99 %':>12}{'worst':>12}"


def spread(figures: dict[str, int]) -> str:
    return "".join(f" {figures[key]:>11,}" for key in ("p50", "p99", "max"))


class Report:
    def __init__(self, results: Path) -> None:
        self.missed = 0
        self.figures: dict[str, dict[str, dict[str, int]]] = {}
        for line in results.read_text().splitlines():
            device, measurement, *pairs = line.split()
            figures = {name: int(value) for name, value in (pair.split("=") for pair in pairs)}
            self.figures.setdefault(measurement, {})[device] = figures

    def node(self, measurement: str) -> dict[str, int]:
        return self.figures[measurement]["node"]

    def judge(self, value: float, limit: float) -> str:
        self.missed += value > limit
        return f"   target {limit:,g}: {'MISSED' if value > limit else 'met'}"

    def latencies(self) -> None:
        for measurement, title, baseline, key, limit in LATENCIES:
            devices = self.figures[measurement]
            compared = "median" if key == "p50" else "worst"
            print(f"\n{title:<32}{SPREAD}   {compared} to {baseline}")
            for device, figures in devices.items():
                ratio = figures[key] / devices[baseline][key]
                print(
                    f"  {DEVICES[device][0]:<30}{spread(figures)}{ratio:>8.2f}"
                    + (self.judge(ratio, limit) if device == "node" else "")
                )

    def timers(self) -> None:
        print(f"\n{'Error over 10,000 periods':<32}{SPREAD}   ppm off")
        for suffix, condition in (("", "5 ms"), ("-loaded", "1 ms, load")):
            for measurement, title in TIMERS.items():
                figures = self.node(measurement + suffix)
                drift = abs(figures["drift"]) / figures["span"] * 1e6
                print(
                    f"  {f'{title}, {condition}':<30}{spread(figures)} {drift:>7.2f}"
                    + self.judge(drift, DRIFT_LIMIT_PPM)
                )

    def sizes(self) -> None:
        print(f"\n{'Median at scale':<50}{'median':>9}   to the small case")
        for size, title in SIZES.items():
            for request, name in (("sync", "SYNC"), ("sdo", "upload")):
                median = self.node(f"{request}-{size}")["p50"]
                ratio = median / self.node(request)["p50"]
                label = f"{name}, {title}"
                print(f"  {label:<48}{median:>9,}{ratio:>8.2f}{self.judge(ratio, SIZE_RATIO)}")

    def blocks(self) -> None:
        print(f"\n{'Block transfer, per byte, with its client':<41}{'100 KiB':>9}{'1 MiB':>9}")
        for way in ("download", "upload"):
            small, large = (self.node(f"block-{size}")[way] / size for size in (102400, 1048576))
            print(
                f"  {way:<39}{small:>9,.0f}{large:>9,.0f}{large / small:>8.2f}"
                + self.judge(large / small, FLAT_RATIO)
            )
        print(f"  {'upload, at most':<48}{large:>9,.0f}        {self.judge(large, UPLOAD_COST)}")

    def wire(self) -> None:
        """A run on a real machine has no timed wire."""
        for name, figures in self.figures.get("wire", {}).items():
            print(f"\nOn the timed wire at 1 Mbit/s, {CONTROLLERS[name]}")
            # One mailbox cannot be refilled before its frame has left, so it has no targets.
            judged = name != "fifo-1"
            for label, value, limit in (
                ("end of a SYNC to its first TPDO, median", figures["p50"], None),
                ("the same, worst", figures["max"], None),
                ("longest idle time between one SYNC's TPDOs", figures["idle"], 0),
                ("% of the wire unused in a block download", 100 - figures["download"] / 10, 5),
                ("% of the wire unused in a block upload", 100 - figures["upload"] / 10, 5),
            ):
                verdict = self.judge(value, limit) if judged and limit is not None else ""
                print(f"  {label:<48}{value:>9,.5g}        {verdict}".rstrip())

    def footprint(self) -> None:
        idle, foreign = self.node("idle"), self.figures["foreign"]
        link, node, entry = (
            round(figures["kib"] * 1024 / figures["count"])
            for figures in (*self.figures["memory-nodes"].values(), self.node("memory-entries"))
        )
        print("\nFootprint")
        print(f"  {'bytes for a node, with its thread and link':<48}{node:>9,}")
        for label, value, limit in (
            ("of which beyond a dummy link", node - link, NODE_BYTES),
            ("bytes for an entry, beside name and value", entry - ENTRY_PAYLOAD, ENTRY_BYTES),
            (f"wake-ups of an idle node in {idle['seconds']} s", idle["wakeups"], 0),
        ):
            print(f"  {label:<48}{value:>9,.0f}        {self.judge(value, limit)}")
        cost = foreign["node"]["p50"] - foreign["none"]["p50"]
        print(f"  {'added to a frame for another node':<48}{cost:>9,}")

        print("\nLongest hold of the node's lock")
        for case, title in HOLDS.items():
            print(f"  {title:<46}{self.node(f'lock-{case}')['max']:>11,}")


def main() -> int:
    folder, unit = Path(sys.argv[1]), sys.argv[2]
    kernel = (folder / "kernel").read_text().strip()
    report = Report(folder / "results")
    print(f"\nTimes are {unit}, on Linux {kernel}")
    report.latencies()
    report.timers()
    report.sizes()
    report.blocks()
    report.wire()
    report.footprint()
    (folder / "bench.svg").write_text(draw(folder, unit, kernel))
    print(f"\nTargets missed: {report.missed}. The plot is in {folder}/bench.svg")
    return bool(report.missed)


if __name__ == "__main__":
    sys.exit(main())
