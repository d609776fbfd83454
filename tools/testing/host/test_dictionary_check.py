# SPDX-License-Identifier: GPL-2.0
"""What the linter finds, the limits, and the commands "canopen check" and "canopen header"."""

import json
import re
import subprocess

import dictionary as d
import pytest
from dictionary import device, load, record, section, tool, variable

CONVEYOR = d.FIXTURES / "conveyor.eds"
MIB = 1 << 20
TARGETS = (
    variable("2000", d.U32, PDOMapping=1)
    + variable("2001", d.U8, PDOMapping=0)
    + variable("2002", d.U8, PDOMapping=1, AccessType="ro")
    + variable("2003", d.U8, PDOMapping=1, AccessType="wo")
    + variable("2004", d.U8)
    + variable("2005", d.STRING, "123456789", PDOMapping=1)
    + variable("1017", d.U16, PDOMapping=1)
)


def pdo(index, *mapping, cob_id="$NODEID+0x300", kind=255, count=None):
    entries = ((d.U32, hex(entry)) for entry in mapping)
    return record(f"{index:X}", (d.U32, cob_id), (d.U8, kind)) + record(
        f"{index + 0x200:X}", *entries, count=count
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (pdo(0x1800, 0x30000008), "3000:00, which does not exist"),
        (pdo(0x1800, 0x20000108), "2000:01, which does not exist"),
        (pdo(0x1800, 0x20010008), "not mappable"),
        (pdo(0x1400, 0x20020008), "access is ro"),
        (pdo(0x1800, 0x20030008), "access is wo"),
        (pdo(0x1400, 0x10170010), "communication parameter"),
        (pdo(0x1800, 0x20020010), "16 bits"),
        (pdo(0x1800, 0x20050008), "offers 0"),
        (pdo(0x1800, 0x20020000), "no bits"),
        (pdo(0x1400, 0x00010008), "dummy"),
        (pdo(0x1800, 0x20000020, 0x20000020, 0x20000001), "65 bits"),
        (pdo(0x1800, 0x20000020, count=2), "no entry for number 2"),
        (pdo(0x1800, 0x20000020, count=65), "more than 64"),
        (pdo(0x1800, 0x20000020, kind=241), "type 241"),
        (pdo(0x1400, 0x20000020, kind=252), "type 252"),
        (pdo(0x1800, 0x20000020, cob_id="0x17F"), "restricted"),
        (pdo(0x1800, 0x20000020, cob_id="$NODEID+0x600"), "restricted"),
        (pdo(0x1800, 0x20000020, cob_id="0x1234"), "restricted"),
    ],
)
def test_a_pdo_that_cannot_work_is_switched_off(text, cause):
    reading = load(device(text, TARGETS))
    (finding,) = reading.findings
    assert cause in finding.message and "switched off" in finding.message
    assert reading.entries[int(text[1:5], 16), 1].number >> 31 == 1


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        (pdo(0x1800, 0x20000020, 0, 0x20020001, 0x10170010), set()),
        (pdo(0x1400, 0x00050008, 0x20030008), set()),
        (pdo(0x1400, 0x30000008, count=0), set()),
        (pdo(0x1400, count=0xFE), set()),
        (pdo(0x1800, 0x20000020, kind=253, cob_id="0x20000001"), set()),
        (pdo(0x1400, 0x00050008) + section("DummyUsage", Dummy0005=0), {"mapping"}),
        (pdo(0x1400, 0x20040008), {"mapping"}),
    ],
)
def test_a_pdo_that_can_work_stays_on(text, kinds):
    reading = load(device(text, TARGETS))
    assert reading.kinds == kinds
    assert reading.entries[int(text[1:5], 16), 1].number >> 31 == 0
    assert bool(reading.entries[0x2004, 0].flags & d.RPDO) == ("0x2004" in text)


@pytest.mark.parametrize(
    ("text", "node_id", "kind", "key"),
    [
        (variable("2100", d.I8, -3, LowLimit=-2), 0, "range", (0x2100, -1)),
        (variable("2100", d.REAL32, 2.5, HighLimit=2), 0, "range", (0x2100, -1)),
        (variable("2100", d.U8, "$NODEID", HighLimit=8), 9, "range", (0x2100, -1)),
        (pdo(0x1800, 0x20000020) + pdo(0x1801, 0x20000020), 0, "clash", (0x1801, 1)),
        (pdo(0x1400, 0x20000020) + pdo(0x1800, 0x20000020, cob_id=0x305), 5, "clash", (0x1800, 1)),
        (pdo(0x1400, 0x20000020, cob_id=0x80), 0, "clash", (0x1400, 1)),
        (variable("1014", d.U32, 0x701), 0, "cob-id", (0x1014, -1)),
        (record("1200", (d.U32, 0x640), (d.U32, 0x585)), 5, "cob-id", (0x1200, 1)),
        (pdo(0x1800, 0x20000020, cob_id="$NODEID+0x680"), 100, "cob-id", (0x1800, 1)),
        (variable("1005", d.U16, 0x80), 0, "communication", (0x1005, -1)),
        (variable("1006", d.STRING), 0, "communication", (0x1006, -1)),
        (record("1A00", (d.U32, 0)), 0, "communication", (0x1A00, 0)),
        (record("1800", (d.U32, 0x181), (d.U8, 1)), 0, "mapping", (0x1800, 0)),
        (section("DeviceInfo", NrOfTXPDO=2), 0, "count", (-1, -1)),
    ],
)
def test_findings(text, node_id, kind, key):
    findings = load(device(text, TARGETS), node_id).findings
    assert [(finding.kind, finding.key) for finding in findings] == [(kind, key)]


def test_missing_mandatory_objects():
    findings = load(variable("2000")).findings
    assert [f.key[0] for f in findings if f.kind == "mandatory"] == [0x1000, 0x1001, 0x1018]


def test_check_passes_a_clean_file():
    result = tool("check", "--strict", CONVEYOR)
    assert (result.returncode, result.stderr) == (0, "")
    for fact in ("Example (0x0000ABCD)", "profile 402", "15, with 25 entries", "1, 1 active"):
        assert fact in result.stdout


def test_check_speaks_as_a_compiler_does(tmp_path):
    path = tmp_path / "a.eds"
    path.write_text(device(record("2000", (d.U8, "-"))))
    result = tool("check", path)
    assert result.returncode == 0
    assert re.fullmatch(rf'{path}:13: warning: 2000:01: .*"-".* \[value\]\n', result.stderr)
    assert tool("check", "--strict", path).returncode == 1

    path.write_text(device(variable("2001", 0x17), variable("2000", d.U8, 256)))
    result = tool("check", CONVEYOR, path)
    assert result.returncode == 1
    assert re.findall(r":(\d+): error: (\w+): ", result.stderr) == [("3", "2001"), ("10", "2000")]


def test_check_json(tmp_path):
    report = json.loads(tool("check", "--json", "--node-id", 4, d.FIXTURES / "compact.dcf").stdout)
    assert (report["ok"], report["errors"], report["warnings"]) == (True, 0, 1)
    assert report["diagnostics"][0].items() >= {"line": 11, "kind": "node-id"}.items()
    assert report["device"].items() >= {"node_id": 3, "tpdos": 5, "active_tpdos": 1}.items()

    result = tool("check", "--json", tmp_path / "absent.eds")
    report = json.loads(result.stdout)
    assert (result.returncode, report["ok"], "device" in report) == (1, False, False)
    assert "No such file" in report["diagnostics"][0]["message"]


@pytest.mark.parametrize(
    "words",
    [("check",), ("check", "--node-id", 128, CONVEYOR), ("header", "--prefix", "1x", CONVEYOR)],
)
def test_wrong_usage(words):
    assert tool(*words).returncode == 2


def test_the_projects_own_files_are_faultless():
    paths = list(d.TOP.glob("userspace/**/*.eds"))
    result = tool("check", "--strict", CONVEYOR, *paths)
    assert result.returncode == 0, result.stderr


NASTY = b'\x1b[2J\x07 */ #error /* ??/ "q" \xc2\x9b\xe2\x80\xae\xff\\'


@pytest.mark.parametrize("words", [["check"], ["check", "--json"], ["header"]], ids=" ".join)
def test_text_from_a_file_is_harmless(tmp_path, words):
    text = device(variable("2000", d.U8, "no @", ParameterName="@"), "[DeviceInfo]\nVendorName=@\n")
    path = tmp_path / "\x1b[2J.eds"
    path.write_bytes(text.encode().replace(b"@", NASTY[:-2]))
    result = tool(*words, path)
    assert result.returncode == 0
    assert (result.stdout + result.stderr).replace("\n", "").isprintable()


def test_header_compiles_and_tells_the_truth(tmp_path):
    entries = load(CONVEYOR.read_bytes()).entries
    names = (b"Twin", b"twin!", b"Twin 3000 00", b"", b"7 dwarfs", NASTY, b"a\nb")
    entries |= {(0x3000 + n, 0): d.Entry(d.I24, d.READ, b"", name) for n, name in enumerate(names)}
    (tmp_path / "a.eds").write_bytes(d.export(entries))
    (tmp_path / "a.h").write_text(tool("header", "--prefix", "belt", tmp_path / "a.eds").stdout)
    facts = (
        "BELT_SPEED == CANOPEN_KEY(0x2000, 0)",
        "BELT_IDENTITY_VENDOR_ID == CANOPEN_KEY(0x1018, 1)",
        "BELT_TWIN_3000_00 == 0x300000 && BELT_TWIN_3001_00 == 0x300100",
        "BELT_TWIN_3000_00_3002_00 == 0x300200 && BELT_3003_00 == 0x300300",
        "_Generic((belt_speed_t)0, int16_t: 1)",
        "_Generic((belt_7_dwarfs_t)0, int32_t: 1)",
        "_Generic((belt_temperatures_in_c_motor_t)0, float: 1)",
    )
    source = '#include <linux/canopen.h>\n#include "a.h"\n#include "a.h"\n'
    (tmp_path / "a.c").write_text(source + "".join(f'_Static_assert({f}, "");\n' for f in facts))
    flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", f"-I{d.TOP}/uapi"]
    subprocess.run(["gcc", *flags, tmp_path / "a.c"], check=True)
    listed = json.loads(tool("header", "--json", CONVEYOR).stdout)
    assert listed[0].items() >= {"identifier": "OD_DEVICE_TYPE", "index": 0x1000}.items()


def arrays(count, data_type=d.U8, default=0, length=255):
    return "".join(
        variable(f"{0x2000 + n:X}", data_type, default, CompactSubObj=length) for n in range(count)
    )


def xdd(body):
    return f"<ISO15745ProfileContainer>{body}</ISO15745ProfileContainer>"


def shared_parameter():
    value = "x" * 8 * MIB
    uses = (f'<CANopenObject index="{0x2000 + n:X}" uniqueIDRef="P"/>' for n in range(999))
    parameter = f'<parameter uniqueID="P"><STRING/><defaultValue value="{value}"/></parameter>'
    return xdd(parameter + "".join(uses))


PAST_A_LIMIT = {
    "file": lambda: " " * (32 * MIB + 1),
    "entries": lambda: arrays(512) + variable("1000"),
    "compact entries": lambda: arrays(50000),
    "one value": lambda: variable("2000", d.STRING, "x" * (16 * MIB + 1)),
    "one Unicode value": lambda: variable("2000", d.UNICODE, "x" * (8 * MIB + 1)),
    "all values": lambda: arrays(1, d.STRING, "x" * MIB, 64),
    "all values in hex": lambda: arrays(1, d.DOMAIN, "00" * 15 * MIB),
    "all values by reference": shared_parameter,
    "depth": lambda: xdd("<a>" * 10 * MIB),
    "elements": lambda: xdd("<a/>" * 7 * MIB),
    "element names": lambda: xdd("".join(f"<a{n}/>" for n in range(2 * MIB))),
    "attributes": lambda: xdd("<a " + "".join(f'a{n}="" ' for n in range(2 * MIB)) + "/>"),
    "parameters": lambda: xdd('<parameter uniqueID="P"/>' * MIB),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit(tmp_path, name):
    path = tmp_path / "large"
    path.write_text(PAST_A_LIMIT[name]())
    result = tool("check", path)
    path.unlink()
    assert result.returncode == 1
    assert re.search(r"error: .*limit.* \[size\]", result.stderr), result.stderr[-500:]


@pytest.mark.parametrize(
    ("make", "entries"),
    [
        (lambda: arrays(512), 131072),
        (lambda: variable("2000", d.STRING, "x" * 16 * MIB).ljust(32 * MIB), 1),
        (
            lambda: xdd(f'<CANopenObject index="1" dataType="9" defaultValue="{"x" * 16 * MIB}"/>'),
            1,
        ),
        (lambda: arrays(1, d.STRING, "x" * MIB, 63), 64),
        (lambda: section("DeviceInfo", CompactPDO=3, NrOfRXPDO=512, NrOfTXPDO=512), 1024 * 12),
    ],
)
def test_at_a_limit(tmp_path, make, entries):
    path = tmp_path / "large"
    path.write_text(make())
    report = json.loads(tool("check", "--json", path).stdout)
    path.unlink()
    assert report["device"]["entries"] == entries


def test_endless_input_is_refused():
    result = tool("check", "/dev/zero")
    assert result.returncode == 1 and "32 MiB" in result.stderr


def test_a_flood_of_findings_is_cut_short():
    findings = load(device(variable("2000") + "junk\n" * 5000)).findings
    assert len(findings) == 1001 and "left out" in findings[-1].message
