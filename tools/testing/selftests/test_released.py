# SPDX-License-Identifier: GPL-2.0
"""Programs of release 1.0 work on today's module and library.

The release's own tests judge them, in the tree that tools/testing/guest/released has built. The
chosen tests do not depend on the wording of a message, which may change.
"""

import os
from xml.etree import ElementTree

import pytest

from harness import BUILD, run

RELEASE = BUILD / "released"


@pytest.fixture
def run_released(tmp_path):
    """run_released(folder, *tests): they must all pass, with the tools of that folder."""
    assert RELEASE.exists(), "run 'make test-released'"
    if RELEASE.is_file():
        pytest.skip(RELEASE.read_text().strip())
    top, report = RELEASE.resolve(), tmp_path / "junit.xml"

    def run_tests(folder, *tests):
        environment = os.environ | {
            "PATH": f"{top}/build/{folder}:{os.environ['PATH']}",
            "IP_LIB_DIR": f"{top}/build/lib/ip",
            "PYTHONPATH": f"{top}/userspace/python",
            "LD_LIBRARY_PATH": f"{BUILD}/lib",
        }
        options = ["--timeout=0", f"--junitxml={report}", f"--basetemp={tmp_path}/files"]
        run("pytest", *options, *tests, cwd=top / "tools/testing/selftests", env=environment)
        suite = ElementTree.parse(report).find("testsuite")
        assert (int(suite.get("tests")), int(suite.get("skipped"))) == (len(tests), 0)

    return run_tests


@pytest.mark.heavy
def test_its_tools_as_they_were_shipped(run_released):
    run_released(
        "bin",
        "test_link.py::test_the_documented_commands_bring_a_node_up",
        "test_commands.py::test_show_has_state_pdos_errors_and_counters",
        "test_commands.py::test_monitor_decodes_every_event",
        "test_node_file.py::test_life_of_a_node",
        "test_drive.py::test_a_fault_is_announced_and_reset",
    )


@pytest.mark.heavy
def test_its_programs_and_python_package_on_the_shared_library(run_released):
    run_released(
        "bin-shared",
        "test_commands.py::test_show_has_state_pdos_errors_and_counters",
        "test_drive.py::test_a_fault_is_announced_and_reset",
        "test_io.py::test_digital_channels",
        "test_examples.py::test_the_drive_follows_its_target_and_survives_a_debugger",
        "test_python.py::test_values_have_pythons_types_and_the_buses_bytes",
        "test_python.py::test_every_event_is_decoded",
        "test_python.py::test_callbacks_run_in_order_also_under_asyncio",
    )


# These examples have time limits, which only a guest that counts instructions is sure to keep.
@pytest.mark.icount
@pytest.mark.timeout(0)
def test_its_examples_on_the_shared_library(run_released):
    run_released(
        "bin",
        "test_examples.py::test_read_and_write_need_no_library",
        "test_examples.py::test_claimed_objects",
        "test_examples.py::test_firmware_reaches_its_file_or_the_master_hears_why_not",
        "test_examples.py::test_the_python_sensor_sends_its_readings",
        "test_drive.py::test_the_guides_drive",
    )
