# SPDX-License-Identifier: GPL-2.0
"""layers.py [KERNEL-FOLDER]: checks that calls between the module's layers all point downward.

Within the engine, a file may name what its own folder or a lower one defines. The glue may
include only engine.h of the engine's headers, and the engine none of the glue's.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the bottom. "." is the engine's own folder.
LAYERS = ["core", "dict", "emcy", "sdo", "nmt", "pdo", "."]
# The one name through which a lower layer reaches the services.
TABLE = "co_services"
# Its inline functions only read the node, and belong to every layer.
SHARED_HEADER = "state.h"
PUBLIC_HEADER = "engine.h"

COMMENT_OR_STRING = re.compile(r'/\*.*?\*/|//[^\n]*|"[^"\n]*"', re.DOTALL)
FUNCTION = re.compile(r"^(?:\w[^\n(;]*[ *])?(co_\w+)\([^;{]*\)\n\{", re.MULTILINE)
OBJECT = re.compile(r"^\w[^\n(;=]*[ *](co_\w+)(?:\[\])? = ", re.MULTILINE)
INCLUDE = re.compile(r'^#include "(.*)"', re.MULTILINE)


def code_of(path: Path) -> str:
    """Return the file without comments and strings, with every line in its place."""
    return COMMENT_OR_STRING.sub(lambda found: "\n" * found[0].count("\n"), path.read_text())


def layer_of(path: Path, engine: Path) -> str:
    return path.parent.relative_to(engine).as_posix()


def upward_calls(engine: Path) -> Iterator[str]:
    codes = {path: code_of(path) for path in sorted(engine.rglob("*.[ch]"))}
    strays = [path for path in codes if layer_of(path, engine) not in LAYERS]
    if strays:
        yield from (f"{path}: its folder is no layer; see {__file__}" for path in strays)
        return

    home = {
        name: layer_of(path, engine)
        for path, code in codes.items()
        for name in FUNCTION.findall(code) + OBJECT.findall(code)
        if name != TABLE and path.name != SHARED_HEADER
    }
    for path, code in codes.items():
        own = layer_of(path, engine)
        for use in re.finditer(r"(?<!struct )(?<!enum )\bco_\w+", code):
            if LAYERS.index(home.get(use[0], own)) > LAYERS.index(own):
                line = code.count("\n", 0, use.start()) + 1
                yield f"{path}:{line}: {own}/ may not use {use[0]}, which is in {home[use[0]]}/"


def crossing_includes(kernel: Path) -> Iterator[str]:
    engine = (kernel / "engine").resolve()
    for path in sorted(kernel.rglob("*.[ch]")):
        inside = path.resolve().is_relative_to(engine)
        for name in INCLUDE.findall(path.read_text()):
            header = (path.parent / name).resolve()
            if inside and not header.is_relative_to(engine):
                yield f"{path}: the engine may not include {name}"
            if not inside and header.is_relative_to(engine) and header != engine / PUBLIC_HEADER:
                yield f"{path}: of the engine's headers, include only {PUBLIC_HEADER}, not {name}"


def main() -> int:
    kernel = Path(sys.argv[1] if len(sys.argv) > 1 else "kernel")
    faults = [*upward_calls(kernel / "engine"), *crossing_includes(kernel)]
    for fault in faults:
        print(fault)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
