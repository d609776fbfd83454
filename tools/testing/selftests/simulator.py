# SPDX-License-Identifier: GPL-2.0
"""Runs canopen-sim for a test."""

import subprocess
from collections.abc import Callable
from pathlib import Path

from harness import BUILD, PATIENCE, Node


class Sim:
    """A model that plays on node. The spawn fixture kills it when the test ends."""

    def __init__(
        self,
        spawn: Callable[..., "subprocess.Popen[str]"],
        model: str,
        node: Node,
        *options: object,
        eds: Path | None = None,
    ) -> None:
        self.node = node
        node.eds = eds or BUILD / f"share/canopen/{model}.eds"
        words = ["--watchdog", int(PATIENCE * 1000), *(["--eds", eds] if eds else []), *options]
        self.process = spawn("canopen-sim", model, node.name, *words)
        assert self.line() == f"{model} is running on {node.name}"

    def line(self) -> str:
        assert self.process.stdout
        line = self.process.stdout.readline()
        assert line, "the simulator has ended"
        return line.removesuffix("\n")

    def ask(self, command: str) -> list[str]:
        """Return the answer's lines, of which the last is "ok" or "error: cause"."""
        print(command, file=self.process.stdin, flush=True)
        lines = [self.line()]
        while lines[-1] != "ok" and not lines[-1].startswith("error: "):
            lines.append(self.line())
        return lines

    def command(self, command: str) -> list[str]:
        """Return what a command printed. It must succeed."""
        *lines, verdict = self.ask(command)
        assert verdict == "ok", f"{command}: {verdict}"
        return lines
