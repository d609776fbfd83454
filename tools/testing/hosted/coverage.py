# SPDX-License-Identifier: GPL-2.0
"""Shows how much of the engine a run covered, and fails if that is below the goal."""

import argparse
import json
import os
import subprocess
import sys
from dataclasses import dataclass, field

ENGINE = "kernel/engine/"
LINE_GOAL = 95
BRANCH_GOAL = 90


@dataclass
class Tally:
    """Whether each line, and each way out of a condition, was taken."""

    lines: list[bool] = field(default_factory=list)
    branches: list[bool] = field(default_factory=list)

    def row(self, name: str) -> str:
        cells = (
            f"{sum(taken):5}/{len(taken):<5}{percent(taken):6.1f}%"
            for taken in (self.lines, self.branches)
        )
        return f"{name:32}" + "   ".join(cells)


def percent(taken: list[bool]) -> float:
    return 100 * sum(taken) / len(taken) if taken else 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missed", action="store_true", help="list the lines not wholly covered")
    parser.add_argument("counts", help="the engine's .gcda file")
    arguments = parser.parse_args()
    report = json.loads(subprocess.check_output(["gcov", "-bjt", arguments.counts]))

    total = Tally()
    missed = []
    print(f"{'':32}{'lines':>18}   {'branches':>18}")
    for source in sorted(report["files"], key=lambda each: os.path.normpath(each["file"])):
        path = os.path.normpath(source["file"])
        if not path.startswith(ENGINE):
            continue
        tally = Tally()
        for line in source["lines"]:
            ways = [branch["count"] > 0 for branch in line["branches"]]
            tally.lines.append(line["count"] > 0)
            tally.branches += ways
            if not line["count"]:
                missed.append(f"{path}:{line['line_number']}: never run")
            elif not all(ways):
                missed.append(f"{path}:{line['line_number']}: {sum(ways)} of {len(ways)} branches")
        print(tally.row(path.removeprefix(ENGINE)))
        total.lines += tally.lines
        total.branches += tally.branches
    print(total.row("total"))

    if arguments.missed:
        print(*missed, sep="\n")
    if not total.lines:
        sys.exit("The run has no counts for the engine.")
    if percent(total.lines) < LINE_GOAL or percent(total.branches) < BRANCH_GOAL:
        sys.exit(f"The goal is {LINE_GOAL}% of lines and {BRANCH_GOAL}% of branches.")


if __name__ == "__main__":
    main()
