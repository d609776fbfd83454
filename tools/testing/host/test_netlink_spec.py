# SPDX-License-Identifier: GPL-2.0
"""The YNL specs pass the kernel's schemas, and agree with the headers and the module's source."""

import importlib
import re
import subprocess
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[3]
HEADER = TOP / "uapi/linux/canopen_netlink.h"
SPECS = {"canopen": "genetlink-legacy", "canopen_link": "netlink-raw"}
INCLUDES = "#include <linux/canopen_netlink.h>\n#include <linux/rtnetlink.h>\n"
C_TYPES = {"u64_64bit": "u64", "nul_string": "string", "nested": "nest", "": "binary"}

# The kernel's schemas name their draft of JSON Schema by an address that jsonschema does not know.
pytestmark = pytest.mark.filterwarnings("ignore:The metaschema specified:DeprecationWarning")


@pytest.fixture(scope="module")
def specs():
    """The specs as the kernel's own reader sees them. The reader checks each against its schema."""
    kernel = subprocess.check_output([TOP / "tools/testing/guest/kernel", "source"], text=True)
    kernel = Path(kernel.strip())
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(kernel / "tools/net/ynl/lib")
        nlspec = importlib.import_module("nlspec")
    return [
        nlspec.SpecFamily(
            TOP / f"Documentation/netlink/specs/{name}.yaml",
            kernel / f"Documentation/netlink/{protocol}.yaml",
        )
        for name, protocol in SPECS.items()
    ]


def c_name(*parts):
    return "".join(parts).upper().replace("-", "_")


def attributes(specs):
    return {
        c_name(group.yaml["name-prefix"], name): attribute
        for spec in specs
        for group in spec.attr_sets.values()
        for name, attribute in group.items()
    }


def enums(specs):
    """Yield the C name of each enum, and its members' values by their C names."""
    for spec in specs:
        for definition in spec["definitions"]:
            if "entries" in definition:
                prefix, entries = definition["name-prefix"], spec.consts[definition["name"]].entries
                members = {
                    c_name(prefix, name): each.user_value() for name, each in entries.items()
                }
                yield c_name(definition["enum-name"]).lower(), members


def numbers(specs):
    """Yield each C name that the specs give a number, with the number."""
    for name, attribute in attributes(specs).items():
        yield name, attribute.value
    for _, members in enums(specs):
        yield from members.items()
    for spec in specs:
        for name, message in spec.msgs.items():
            value = message.req_value or message.rsp_value
            yield c_name(spec["operations"]["name-prefix"], name), value
        for definition in spec["definitions"]:
            if definition["type"] == "const":
                yield c_name("canopen-", definition["name"]), definition["value"]


def enumerators(source, tag=r"\w*"):
    """Return the members of the enums in C source, without placeholders and counts."""
    source = re.sub(r"/\*.*?\*/", "", source, flags=re.S)
    bodies = ",".join(re.findall(rf"\benum\s+{tag}\s*\{{(.*?)\}}", source, re.S))
    names = re.findall(r"(?:^|,)\s*([A-Z]\w*)", bodies)
    return {name for name in names if not name.endswith("_UNSPEC")}


def test_every_number_is_the_headers(specs):
    family = specs[0]
    claims = [f"{name} == {value}" for name, value in numbers(specs)]
    claims.append(f"{c_name(family['c-version-name'])} == {family['version']}")
    claims.append(f'!__builtin_strcmp({c_name(family["c-family-name"])}, "{family.name}")')
    source = INCLUDES + "".join(f'_Static_assert({claim}, "");\n' for claim in claims)
    command = ["gcc", "-fsyntax-only", f"-I{TOP}/uapi", "-xc", "-"]
    result = subprocess.run(command, input=source, capture_output=True, text=True)
    wrong = re.findall(r"<stdin>:(\d+):\d+: error", result.stderr)
    assert result.returncode == 0, [source.splitlines()[int(line) - 1] for line in wrong]


def test_nothing_of_the_header_is_missing(specs):
    declared = enumerators(HEADER.read_text())
    assert {"CANOPEN_A_PAD", "IFLA_CANOPEN_CPU", "CANOPEN_CMD_LOAD_COMMIT"} <= declared
    assert declared - dict(numbers(specs)).keys() == set()


def test_every_enum_is_whole(specs):
    headers = "".join(path.read_text() for path in HEADER.parent.glob("*.h"))
    for tag, members in enums(specs):
        assert members.keys() == enumerators(headers, tag), tag


def test_every_attribute_has_the_type_that_the_module_uses(specs):
    source = "".join(path.read_text() for path in (TOP / "kernel").rglob("*.c"))
    name = r"(?P<name>(?:CANOPEN_A|IFLA_CANOPEN)_\w+)"
    sent = re.finditer(rf"\bnla_put_?(?P<type>\w*)\(\w+,\s*{name}", source)
    accepted = re.finditer(rf"\[{name}\]\s*= \{{ \.type = NLA_(?P<type>\w+)", source)
    described = attributes(specs)
    for uses in (list(sent), list(accepted)):
        assert uses
        for use in uses:
            kind = use["type"].lower()
            if kind != "reject" and not use["name"].endswith("_PAD"):
                assert described[use["name"]]["type"] == C_TYPES.get(kind, kind), use["name"]


def test_every_attribute_belongs_to_a_message(specs):
    family = specs[0]
    listed = {"pad"}
    for message in family.msgs.values():
        parts = [*message.yaml.get("do", {}).values(), *message.yaml.get("dump", {}).values()]
        for part in [*parts, message.yaml.get("event", {})]:
            listed.update(part.get("attributes", ()))
    assert listed == set(family.attr_sets["node"])
