# SPDX-License-Identifier: GPL-2.0
"""The descriptions that we ship, their EDS files, and the schema for editors."""

import json
import re
import subprocess
import sys
from pathlib import Path

import canopen
import jsonschema
import pytest
import yaml
from dictionary import BUILD, CONST, TOP, load, parse, tool
from test_description import EXAMPLES, TWIN

SCHEMA = json.loads((TOP / "userspace/description.schema.json").read_text())
DESCRIPTIONS = sorted([*TOP.glob("userspace/sim/*/*/*.yaml"), *TOP.glob("userspace/ex*/*.yaml")])
SHIPPED = sorted([*BUILD.glob("share/canopen/*.eds"), *BUILD.glob("examples/*.eds")])
MODELS = ["io", "eaton-9000x", "esd-ao4", "esd-dio8", "parker-890", "stober-5000"]
# Each file of release 1.0, and where it lies in that tree.
RELEASED = {f"share/canopen/{name}.eds": f"build/share/canopen/{name}.eds" for name in MODELS} | {
    "share/canopen/drive.eds": "userspace/sim/**/drive.eds",
    "examples/drive.eds": "userspace/examples/drive.eds",
    "examples/sensor.eds": "userspace/examples/sensor.eds",
}


def short(path):
    return "/".join(path.parts[-2:])


def lely_accepts(path):
    command = [Path(sys.executable).with_name("dcfchk"), "-n", "5", path]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")


def test_the_first_example_suits_strict_masters(tmp_path):
    description, eds = tmp_path / "twin.yaml", tmp_path / "twin.eds"
    description.write_text(TWIN)
    eds.write_text(tool("convert", description, "--eds").stdout)
    assert [tool("check", "--strict", path).returncode for path in (description, eds)] == [0, 0]
    lely_accepts(eds)
    theirs = canopen.import_od(str(eds), 5)
    assert (theirs["Current gain"].default, theirs["Current gain"].max) == (100, 1000)
    assert {theirs[index].default for index in (0x1001, 0x2001, 0x6041, 0x6841, 0x6064)} == {None}
    assert theirs[0x1010][1].default is None


@pytest.mark.parametrize("path", SHIPPED, ids=short)
def test_lely_accepts_what_we_ship(path):
    lely_accepts(path)


@pytest.fixture(scope="module")
def release():
    subprocess.run([TOP / "tools/testing/guest/released", BUILD / "released"], check=True)
    if not (BUILD / "released").is_dir():
        pytest.skip((BUILD / "released").read_text())
    return BUILD / "released"


@pytest.mark.parametrize("name", RELEASED)
def test_no_released_entry_is_lost(release, name):
    (path,) = release.glob(RELEASED[name])
    old, new = (load(file.read_bytes()).entries for file in (path, BUILD / name))
    for key, entry in old.items():
        assert (new[key].type, new[key].code) == (entry.type, entry.code), key
        assert entry.flags & ~CONST & ~new[key].flags == 0, key
        # Sub-index 0 counts entries, of which there may be more now.
        if key[1] or entry.code == 7:
            assert new[key].default == entry.default, key


def test_no_switched_off_rpdo_of_the_drive_counts_as_mapped():
    entries = load((BUILD / "share/canopen/drive.eds").read_bytes()).entries
    assert [entries[0x1400 + n, 1].number >> 31 for n in range(6)] == [0, 0, 0, 0, 1, 1]
    assert [entries[0x1600 + n, 0].number for n in range(6)] == [1, 2, 2, 2, 0, 0]


def test_the_schema_accepts_our_descriptions():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    for text in [*EXAMPLES, *(path.read_text() for path in DESCRIPTIONS)]:
        jsonschema.Draft7Validator(SCHEMA).validate(json.loads(json.dumps(yaml.safe_load(text))))


@pytest.mark.parametrize(
    "text",
    ["objects: {a: {acess: rw}}", "profiles: [drive: {axes: 9}]", "rpdos: {a: {rtr: true}}"],
)
def test_the_schema_refuses_mistakes(text):
    assert not jsonschema.Draft7Validator(SCHEMA).is_valid(yaml.safe_load(text))


def offered(pattern):
    """What the reader lists in place of a word that resembles none."""
    message = parse(pattern.replace("?", "q" * 30)).findings[0].message
    return set(re.fullmatch(".*choose from (.*)", message)[1].split(", "))


def test_the_schema_and_the_reader_know_the_same_keys():
    definitions = SCHEMA["definitions"]
    profiles = definitions["profile"]["anyOf"][1]
    places = {
        "{?: 1}": SCHEMA,
        "identity: {?: 1}": SCHEMA["properties"]["identity"],
        "communication: {?: 1}": SCHEMA["properties"]["communication"],
        "objects: {0x2000: {?: 1}}": definitions["object"],
        "objects: {0x2000: {entries: {1: {?: 1}}}}": definitions["entry"],
        "tpdos: {1: {?: 1}}": definitions["tpdo"],
        "profiles: [?: 1]": profiles,
    } | {f"profiles: [{name}: {{?: 1}}]": keys for name, keys in profiles["properties"].items()}
    for pattern, schema in places.items():
        assert offered(pattern) == set(schema["properties"]), pattern
    assert offered("services: ?") == set(SCHEMA["properties"]["services"]["anyOf"][1]["enum"])
