# SPDX-License-Identifier: GPL-2.0
"""Describes the interfaces that programs rely on, as one "name: description" to a line.

Run as a program, it prints what no file in releases/ has yet: the record of the next release.
"""

import dataclasses
import enum
import inspect
import re
import struct
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import canopen_device

TOP = Path(__file__).resolve().parents[3]
RELEASES = Path(__file__).with_name("releases")
HEADERS = sorted((TOP / "userspace/lib/include/canopen").glob("*.h"))
UAPI_HEADERS = sorted((TOP / "uapi/linux").glob("*.h"))


def compile_object(folder, source, *flags):
    includes = "".join(f'#include "{header}"\n' for header in HEADERS + UAPI_HEADERS)
    paths = [f"-I{TOP}/uapi", f"-I{TOP}/userspace/lib/include"]
    command = ["gcc", "-c", "-o", f"{folder}/object", *paths, *flags, "-xc", "-"]
    subprocess.run(command, input=includes + source, text=True, check=True)


def evaluate(expressions, bits=64):
    """The values of constant expressions in C."""
    with tempfile.TemporaryDirectory() as folder:
        compile_object(folder, f"long long values[] = {{ {', '.join(expressions)} }};", f"-m{bits}")
        subprocess.run(["objcopy", "-Obinary", "-j.data", "object"], cwd=folder, check=True)
        return struct.unpack(f"{len(expressions)}q", Path(folder, "object").read_bytes())


def code_of(headers):
    text = "".join(header.read_text() for header in headers)
    return re.sub(r"/\*.*?\*/|\\\n", "", text, flags=re.S)


def constants():
    """Enumerators and macros, but for the counts of netlink attributes, which grow."""
    code = code_of(UAPI_HEADERS + HEADERS)
    macros = dict(re.findall(r"^#define (CANOPEN_\w+)[ \t]+(\S.*)", code, re.M))
    texts = {name: body.strip() for name, body in macros.items() if body.startswith('"')}
    names = [name for name, body in macros.items() if not re.match(r'"|\(?__', body)]
    for body in re.findall(r"^enum[ \w]*{(.*?)}", code, re.M | re.S):
        names += re.findall(r"^\t([A-Z]\w+)", body, re.M)
    numbers = zip(names, evaluate(names), strict=True)
    return texts | {name: f"{number:#x}" for name, number in numbers}


def without_names(declaration):
    """The type of a member. A callback's parameters lose their names too."""
    return re.sub(r"( |(?<=\*))\w+(?=[,)\[]|$)", "", " ".join(declaration.split()))


def structures():
    """The library's structures. Each pair of numbers is for 64 bits, and for 32."""
    rows = {}
    for name, body in re.findall(r"^(struct \w+) {(.*?)^};", code_of(HEADERS), re.M | re.S):
        rows[name] = "size", f"sizeof({name})"
        for declaration in body.split(";")[:-1]:
            member = re.search(r"(\w+)(\)\(|\[|$)", declaration)[1]
            if not member.startswith(("reserved", "padding")):
                offset = f"__builtin_offsetof({name}, {member})"
                rows[f"{name}.{member}"] = f"{without_names(declaration)} at", offset
    expressions = [expression for _, expression in rows.values()]
    numbers = zip(rows, evaluate(expressions, 64), evaluate(expressions, 32), strict=True)
    return {name: f"{rows[name][0]} {wide} {narrow}" for name, wide, narrow in numbers}


def callback_types():
    found = re.findall(r"^typedef ([^(;]*?) ?(\w+)(\(.*?\));", code_of(HEADERS), re.M | re.S)
    return {f"typedef {name}": f"{result} {without_names(rest)}" for result, name, rest in found}


@cache
def functions():
    """The library's prototypes, as the compiler words them."""
    with tempfile.TemporaryDirectory() as folder:
        compile_object(folder, "", "-aux-info", f"{folder}/prototypes")
        text = Path(folder, "prototypes").read_text()
    found = re.findall(r"\*/ extern (.*?) ?(canopen_\w+) (\(.*\));", text)
    return {f"{name}()": f"{result} {parameters}" for result, name, parameters in found}


def signature(function):
    """Without annotations, and with members of enumerations as numbers."""
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.default
        default = default.value if isinstance(default, enum.Enum) else default
        parameters.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(parameters))


def python_class(kind):
    if issubclass(kind, enum.Enum):
        return {name: f"{member.value:#x}" for name, member in kind.__members__.items()}
    found = {}
    for name, member in vars(kind).items():
        if re.match("_[a-z]", name):
            continue
        if isinstance(member, property):
            found[name] = "property"
        elif inspect.isfunction(member):
            made_by_dataclass = dataclasses.is_dataclass(kind) and name.startswith("__")
            if name == "__init__" or not made_by_dataclass:
                found[name] = signature(member)
    return found


def python():
    public = {name: getattr(canopen_device, name) for name in canopen_device.__all__}
    for name, item in vars(canopen_device.events).items():
        if inspect.isclass(item) and issubclass(item, canopen_device.events.Event):
            public[f"events.{name}"] = item
    found = {}
    for name, item in public.items():
        found[f"python {name}"] = signature(item) if inspect.isfunction(item) else "exists"
        if inspect.isclass(item):
            found |= {f"python {name}.{key}": text for key, text in python_class(item).items()}
    return found


@cache
def today():
    return constants() | structures() | callback_types() | functions() | python()


def released():
    """The record of each release, by its number."""
    return {
        file.stem: dict(re.findall(r"^([^#].*?): (.*)", file.read_text(), re.M))
        for file in sorted(RELEASES.glob("*.txt"), key=lambda f: [*map(int, f.stem.split("."))])
    }


if __name__ == "__main__":
    recorded = {line for record in released().values() for line in record.items()}
    print("# What this release added or extended, printed by interfaces.py. Never edit it.")
    for line in today().items():
        if line not in recorded:
            print(*line, sep=": ")
