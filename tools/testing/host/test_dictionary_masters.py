# SPDX-License-Identifier: GPL-2.0
"""What we ship and export, as Lely's dcf-tools and python-canopen see it."""

import configparser
import random
import struct
import warnings

import canopen
import dcf
import dictionary as d
import pytest
from test_dictionary_corpus import INI_FILES
from test_dictionary_export import random_dictionary, random_value

SHIPPED = sorted(
    [*(d.TOP / "userspace").rglob("*.eds"), *(d.BUILD / "share/canopen").rglob("*.eds")]
)


def lely(path):
    """The device as strict dcfgen and dcfchk read it. Any complaint of the lint is raised."""
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        config = dcf.parse_file(str(path))
        if not dcf.lint(config):
            raise ValueError([str(complaint.message) for complaint in complaints])
        return dcf.Device(config, {"NODEID": 5})


def exports(path, folder):
    for name, words in (("out.eds", ["--eds"]), ("out.dcf", ["--dcf", "--node-id", 5])):
        (folder / name).write_text(d.convert(path, *words))
        yield folder / name


def export(tmp_path, *sections, dcf=False):
    (tmp_path / "in.eds").write_text(d.device(*sections))
    return list(exports(tmp_path / "in.eds", tmp_path))[dcf]


def keys_of(path):
    ini = configparser.ConfigParser(interpolation=None)
    ini.read(path)
    return ini


def test_the_models_are_among_the_shipped_files():
    assert {"drive.eds", "io.eds", "parker-890.eds"} <= {path.name for path in SHIPPED}


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_lely_accepts_what_we_ship(path):
    assert 0x1000 in lely(path)


@pytest.mark.parametrize("path", INI_FILES, ids=lambda path: path.name)
def test_lely_accepts_the_exports_of_a_vendors_file_that_it_accepts(path, tmp_path):
    try:
        original = lely(path)
    except (ValueError, KeyError, configparser.Error):
        pytest.skip("dcf-tools refuses the original")
    for out in exports(path, tmp_path):
        device = lely(out)
        assert device.keys() >= original.keys()
        assert device.vendor_id == device[0x1018][1].parse_value()


@pytest.mark.parametrize("seed", range(20))
def test_any_dictionary_passes_the_lint(seed, tmp_path):
    rng = random.Random(seed)
    entries = random_dictionary(rng) | d.load(d.device()).entries
    values = {key: random_value(rng, entry.type) for key, entry in entries.items()}
    (tmp_path / "a.dcf").write_bytes(d.export(entries, node_id=5, values=values))
    assert lely(tmp_path / "a.dcf").keys() == {index for index, _ in entries if index >= 0x1000}


@pytest.mark.parametrize("name", ["export-with-string", "export-with-save", "default-below-limit"])
def test_exports_pass_the_lint_and_read_back(name, tmp_path):
    path = d.HABITS / f"{name}.eds"
    for out in exports(path, tmp_path):
        lely(out)
        assert d.load(out.read_bytes()).entries == d.load(path.read_bytes()).entries


def test_the_head_has_every_key_of_cia_306(tmp_path):
    ini = keys_of(export(tmp_path, dcf=True))
    for word in ("Creation", "Modification"):
        assert ini["FileInfo"][f"{word}Time"] and ini["FileInfo"][f"{word}Date"]
    assert ini["FileInfo"]["CreatedBy"] and ini["FileInfo"]["ModifiedBy"]
    assert {"ordercode", "baudrate_800", "granularity", "lss_supported"} <= set(ini["DeviceInfo"])
    assert {"nodeid", "nodename", "baudrate", "netnumber"} <= set(ini["DeviceComissioning"])
    assert len(ini["DummyUsage"]) == 7


def test_no_default_is_invented_and_obj_flags_stay(tmp_path):
    array = d.record("2002", (d.U8, 1)).replace("ObjectType=9", "ObjectType=9\nObjFlags=2")
    sections = d.variable("2000", default=None), d.variable("2001", ObjFlags="0x3"), array
    ini = keys_of(export(tmp_path, *sections, dcf=True))
    assert "DefaultValue" not in ini["2000"] and "ParameterValue" not in ini["2000"]
    assert int(ini["2001"]["DefaultValue"], 0) == 0 and "ObjFlags" not in ini["2000"]
    assert [int(ini[name]["ObjFlags"], 0) for name in ("2001", "2002", "2002sub1")] == [3, 2, 2]


def test_a_dcf_has_no_value_that_would_be_a_command(tmp_path):
    commands = [d.record(index, (d.U32, 1)) for index in ("1003", "1010", "1011", "1F51")]
    others = d.variable("2000", default=7), d.variable("2001", default=7, ObjFlags=1)
    ini = keys_of(export(tmp_path, *commands, *others, dcf=True))
    assert [name for name in ini if "ParameterValue" in ini[name]] == [
        *("1000", "1001", "1018sub0", "1018sub1", "2000")
    ]


def test_lely_reads_reals_and_times_and_python_canopen_misreads_none(tmp_path):
    path = export(
        tmp_path,
        d.variable("2000", d.REAL32, "1.5", LowLimit="-2.5"),
        d.variable("2001", d.REAL64, "-3"),
        d.variable("2002", d.TIME, "365 1000"),
        d.variable("2003", d.REAL32, "0.0"),
    )
    device, theirs = lely(path), canopen.import_od(str(path), 5)
    values = {0x2000: 1.5, 0x2001: -3, 0x2002: (365, 1000), 0x2003: 0}
    assert {index: device[index][0].parse_value() for index in values} == values
    assert device[0x2000][0].low_limit.parse() == -2.5
    assert all(theirs[index].default in (None, value) for index, value in values.items())
    assert d.load(path.read_bytes()).entries[0x2000, 0].default == struct.pack("<f", 1.5)


def test_no_access_is_exported_in_the_words_of_cia_306(tmp_path):
    path = next(exports(d.HABITS / "no-access.xdd", tmp_path))
    assert dcf.lint(dcf.parse_file(str(path)))
    assert canopen.import_od(str(path), 5)[0x1000].access_type == "ro"
    assert d.load(path.read_bytes()).entries[0x1000, 0].access == "none"


OWN_LINES = """\
;canopen: Options=store,needs-claim
;canopen: Unit=\\xC2\\xB0C
;canopen: Value=-1 Sensor lost
;canopen: Value=6 Homing \\x231
;canopen: Bit=15 Sign
"""


def test_what_cia_306_cannot_say_survives_in_comments(tmp_path):
    old_keys = d.variable("2001", d.STRING, "a", LinuxCapacity=9, LinuxOptions="no-store")
    path = export(tmp_path, d.variable("2000", d.I16) + OWN_LINES, old_keys)
    lely(path)
    assert OWN_LINES in path.read_text() and "Linux" not in path.read_text()
    assert d.convert(path, "--eds") == path.read_text()
    entries = d.load(path.read_bytes()).entries
    assert entries[0x2000, 0].flags == d.READ | d.WRITE | d.STORE | d.NEEDS_CLAIM
    assert (entries[0x2001, 0].capacity, entries[0x2001, 0].flags & d.NO_STORE) == (9, d.NO_STORE)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Value=256 Much", "does not exist"),
        ("Bit=8 High", "does not exist"),
        ("Value=1", "needs a name"),
        ("Value=1 A\\x1Bb", "needs a name"),
        ("Value=1 A\n;canopen: Value=0x1 B", "two names"),
        ("Options=store,no-store", "no-store"),
    ],
)
def test_a_faulty_line_of_our_own_is_refused(line, cause):
    reading = d.parse(d.device(d.variable("2000", d.U8) + f";canopen: {line}\n"))
    assert [cause in finding.message for finding in reading.findings if finding.error] == [True]
