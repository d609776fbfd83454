#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Time the file reader beside python-canopen, on the host. The status is 1 if a target is missed.

Each figure is the least CPU time of several runs, for reading alone, without starting the process.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

TOP = Path(__file__).resolve().parents[3]
READ_COST = TOP / "build/tests/read-cost"
SMALL = 13_000
SMALL_YAML = 10_000  # ten times as many, all written out, are near the limit of values
PER_OBJECT = 10
COMMUNICATION_ENTRIES = 36  # of a description that gives only a name
RUNS = 15
MIB = 1 << 20
PEER = """
import sys, time, canopen
start = time.process_time()
dictionary = canopen.import_od(sys.argv[1], 5)
seconds = time.process_time() - start
print(sum(map(len, dictionary.values())), seconds)
"""


class Cost(NamedTuple):
    seconds: float
    mib: float


def eds(entries: int) -> str:
    indices = range(0x2000, 0x2000 + entries // PER_OBJECT)
    parts = ["[DeviceInfo]\nProductName=Benchmark\n[ManufacturerObjects]\n"]
    parts += [f"{n}=0x{index:04X}\n" for n, index in enumerate(indices, 1)]
    for index in indices:
        parts.append(f"\n[{index:04X}]\nParameterName=Group {index}\nObjectType=0x9\n")
        parts += [
            f"\n[{index:04X}sub{sub}]\nParameterName=Parameter {index}.{sub}\nObjectType=0x7\n"
            f"DataType=0x0005\nAccessType=rw\nLowLimit=0\nHighLimit=200\n"
            f"DefaultValue={PER_OBJECT - 1}\nPDOMapping=0\n"
            for sub in range(PER_OBJECT)
        ]
    return "".join(parts)


def xdd(entries: int) -> str:
    parts = ["<ISO15745ProfileContainer><CANopenObjectList>\n"]
    for index in range(0x2000, 0x2000 + entries // PER_OBJECT):
        parts.append(f'<CANopenObject index="{index:04X}" name="Group {index}" objectType="9">\n')
        parts += [
            f'<CANopenSubObject subIndex="{sub:02X}" name="Parameter {index}.{sub}" objectType="7"'
            f' dataType="0005" accessType="rw" defaultValue="{PER_OBJECT - 1}" PDOmapping="no"/>\n'
            for sub in range(PER_OBJECT)
        ]
        parts.append("</CANopenObject>\n")
    return "".join(parts) + "</CANopenObjectList></ISO15745ProfileContainer>\n"


def yaml(entries: int) -> str:
    """Every entry is written out. The communication objects make up the last few."""
    parts = ["identity: {name: Benchmark}\nobjects:\n"]
    groups, rest = divmod(entries - COMMUNICATION_ENTRIES, PER_OBJECT)
    for index in range(0x2000, 0x2000 + groups):
        parts.append(f"  0x{index:04X}:\n    name: Group {index}\n    entries:\n")
        parts += [
            f"      {sub}: {{name: Parameter {index}.{sub}, type: u8, access: rw, default: 9}}\n"
            for sub in range(1, PER_OBJECT)
        ]
    parts += [f"  0xF00{n}: {{name: Rest {n}, type: u8, access: ro}}\n" for n in range(rest)]
    return "".join(parts)


def doubling_aliases() -> str:
    return "objects:\n- &a0 x\n" + "".join(f"- &a{n + 1} [*a{n}, *a{n}]\n" for n in range(64))


def rows_of(item: str, count: int) -> str:
    return "objects:\n" + f"- [{item * 1000}]\n" * (count // 1000)


def compact(objects: int, data_type: int, default: str) -> str:
    keys = f"DataType={data_type}\nAccessType=rw\nCompactSubObj=255\nDefaultValue={default}\n"
    return "".join(f"[{0x2000 + n:X}]\n{keys}" for n in range(objects))


PAST_A_LIMIT: list[Callable[[], str]] = [
    lambda: " " * (32 * MIB + 1),
    lambda: eds(200_000),
    lambda: xdd(200_000),
    lambda: compact(50_000, 5, "0"),
    lambda: compact(1, 9, "x" * 17 * MIB),
    lambda: compact(1, 15, "00" * 15 * MIB),
    lambda: "<a>" * 10 * MIB,
    lambda: "<a>" + "<a/>" * 7 * MIB,
    lambda: "<a>" + '<parameter uniqueID="P"/>' * MIB,
    lambda: "objects:" + " " * 16 * MIB,
    lambda: "objects: " + "[" * 15 * MIB,
    lambda: yaml(100_000) + "  0x8000-0x8FFF: {name: A, array: 254, type: u8, access: ro}",
    lambda: yaml(190_000),
    doubling_aliases,
    lambda: rows_of("a,", 7_000_000),
    lambda: rows_of("{},", 5_000_000),
    lambda: "objects:\n" + "".join(f"- &a{n} x\n" for n in range(1_000_000)),
    lambda: "objects:\n  0x2000-0xFFFF: {name: A, array: 254, type: u8, access: ro}",
    lambda: (
        "objects:\n  0x2000-0xFFFF: {name: A, array: 3, type: f64, access: ro, default: 0.1234}"
    ),
]


def output(*words: object) -> list[str]:
    command = [str(word) for word in words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def our_cost(path: Path, entries: int) -> Cost:
    count, nanoseconds, kib = map(int, output(READ_COST, path))
    if count != entries:
        sys.exit(f"{path.name}: read {count} entries, not {entries}")
    return Cost(nanoseconds / 1e9, kib / 1024)


def peer_seconds(path: Path, entries: int) -> float:
    venv = output(TOP / "tools/testing/guest/venv")[-1]
    runs = [output(f"{venv}/bin/python", "-c", PEER, path) for _ in range(3)]
    if any(int(count) != entries for count, _ in runs):
        sys.exit(f"{path.name}: python-canopen did not read {entries} entries")
    return min(float(seconds) for _, seconds in runs)


def row(what: str, figures: str, met: bool, target: str) -> bool:
    print(f"{what:<38}{figures:<38}{target:<16}{'met' if met else 'MISSED'}")
    return met


def scaling(
    folder: Path, name: str, make: Callable[[int], str], few_entries: int = SMALL
) -> tuple[Cost, list[bool]]:
    sizes = (few_entries, 10 * few_entries)
    paths = {entries: folder / f"{entries}.{name.lower()}" for entries in sizes}
    for entries, path in paths.items():
        path.write_text(make(entries))
    # In turns, so that a busy moment on the host hits both alike.
    runs = [[our_cost(path, entries) for entries, path in paths.items()] for _ in range(RUNS)]
    small, large = (min(costs) for costs in zip(*runs, strict=True))
    results = []
    for what, unit, few, many in (
        ("time", "ms", small.seconds * 1000, large.seconds * 1000),
        ("memory", "MiB", small.mib, large.mib),
    ):
        figures = f"{many / few:.1f} x ({few:.1f} to {many:.1f} {unit})"
        title = f"{name}, ten times the entries: {what}"
        results.append(row(title, figures, many <= 12 * few, "at most 12 x"))
    return small, results


def refusals(folder: Path) -> list[bool]:
    path, costs = folder / "refused", []
    for make in PAST_A_LIMIT:
        path.write_text(make())
        costs.append(min(our_cost(path, 0) for _ in range(3)))
    seconds, mib = map(max, zip(*costs, strict=True))
    return [
        row("Slowest refusal past a limit", f"{seconds:.2f} s", seconds <= 1, "at most 1 s"),
        row("Largest refusal past a limit", f"{mib:.0f} MiB", mib <= 100, "at most 100 MiB"),
    ]


def main() -> int:
    print(f"Reading files of up to {10 * SMALL} entries (CPU time on the host)")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours, results = scaling(folder, "EDS", eds)
        theirs = peer_seconds(folder / f"{SMALL}.eds", SMALL)
        ratio = theirs / ours.seconds
        figures = f"{ratio:.0f} x ({ours.seconds * 1000:.1f} against {theirs * 1000:.0f} ms)"
        results.append(
            row("EDS, speed beside python-canopen", figures, ratio >= 20, "at least 20 x")
        )
        results += scaling(folder, "XDD", xdd)[1] + scaling(folder, "YAML", yaml, SMALL_YAML)[1]
        results += refusals(folder)
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
