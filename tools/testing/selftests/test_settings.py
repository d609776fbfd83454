# SPDX-License-Identifier: GPL-2.0
"""Settings that a controller or the machine may refuse: bit rates, restart-ms and the CPU."""

import os
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, TOP, ip, ip_json, run, wait_for
from harness.agent import Agent

# CiA 305, table 0.
ROWS = {1_000_000: 0, 800_000: 1, 500_000: 2, 250_000: 3, 125_000: 4}
ROWS |= {50_000: 6, 20_000: 7, 10_000: 8}
CONFIGURE, SET_BITRATE, ACTIVATE, STORE = [0x04, 1], 0x13, [0x15, 10, 0], 0x17


def settings(link):
    return ip_json(f"-d link show {link}")[0]["linkinfo"]["info_data"]


def bit_timing(link):
    """For a controller that has only a list of rates, ip gives the rate alone."""
    found = settings(link)
    return found.get("bittiming") or {"bitrate": found["bittiming_bitrate"]}


def is_up(link):
    return "UP" in ip_json(f"link show {link}")[0]["flags"]


def tell(master, request):
    master.put(0x7E5, bytes(request).ljust(8, b"\0"))


def accepts(master, *request, nodes=1):
    tell(master, request)
    [reply] = {master.expect(0x7E4)[:2] for _ in range(nodes)}
    assert reply[0] == request[0]
    return reply[1] == 0


def offer(master, bitrate, nodes=1):
    tell(master, CONFIGURE)
    return accepts(master, SET_BITRATE, 0, ROWS[bitrate], nodes=nodes)


@pytest.fixture
def start_node(make_node, spawn, tmp_path):
    """start_node(controller, node_id): a node that has booted, and its agent."""

    def start(controller, node_id=5, **options):
        node = make_node(node_id, up=False, interface=controller.name)
        agent = Agent(options.get("spawn", spawn), node, tmp_path / node.name)
        node.up()
        return node, agent

    return start


@pytest.fixture
def run_file(spawn, tmp_path):
    """run_file(*lines): canopen-node, once it is up, and what it has printed."""
    processes = []

    def start(*lines):
        path = tmp_path / "axis.conf"
        path.write_text("\n".join([*lines, "node-id = 5", "store = canopen0"]))
        processes.append(spawn(BUILD / "bin/canopen-node", path, stderr=subprocess.STDOUT))
        log = ""
        while " is up on " not in log:
            line = processes[-1].stdout.readline()
            assert line, log
            log += line
        return log

    yield start
    for process in processes:
        process.terminate()
        process.wait()


@pytest.mark.parametrize(
    "limits, refused",
    [
        # An MCP2515 with an 8 MHz crystal: a bit has at least six quanta of 250 ns.
        ({"clock": 4_000_000}, {1_000_000, 800_000}),
        # The kernel would take 800 kbit/s, and run at 769.
        ({"clock": 10_000_000}, {800_000}),
        ({"bitrate_max": 250_000}, {1_000_000, 800_000, 500_000}),
        ({"bitrate_table": True, "clock": 1_000_000}, set()),
        ({"dbitrate": 500_000}, {1_000_000, 800_000}),
    ],
    ids=["slow-clock", "inexact", "transceiver", "list", "fd"],
)
def test_lss_refuses_what_the_controller_cannot_do(timed, start_node, make_wire, limits, refused):
    ours, theirs = timed.add(bitrate=125_000, **limits), timed.add(bitrate=125_000)
    master = make_wire(theirs.name)
    start_node(ours)
    changes = Path(f"/sys/class/net/{ours.name}/carrier_changes")
    before = changes.read_text(), bit_timing(ours.name)
    assert {rate for rate in ROWS if not offer(master, rate)} == refused
    assert (changes.read_text(), bit_timing(ours.name)) == before


@pytest.mark.heavy
@pytest.mark.parametrize(
    "chosen, sample_point, sjw",
    [("", "0.750", None), ("sample-point 0.6", "0.600", None), ("sjw 3", "0.750", 3)],
)
def test_a_switch_keeps_what_was_chosen(timed, start_node, make_wire, chosen, sample_point, sjw):
    """CiA 301's sample point, the kernel's default, is 87.5 % at first and then 75 %."""
    ours, theirs = timed.add(up=False), timed.add()
    ip(f"link set {ours.name} up type can bitrate 500000 {chosen}")
    master = make_wire(theirs.name)
    agents = [start_node(ours, node_id)[1] for node_id in (5, 6)]
    assert offer(master, 1_000_000, nodes=2)
    tell(master, ACTIVATE)
    for agent in agents:
        assert agent.until("lss-applied") == [{"event": "lss-applied", "bitrate": 1_000_000}]
    timing = bit_timing(ours.name)
    assert (timing["bitrate"], float(timing["sample_point"])) == (1_000_000, float(sample_point))
    assert is_up(ours.name) and sjw in (None, timing["sjw"])


def fail_a_switch(timed, start_node, make_wire, **options):
    """The driver refuses 250 kbit/s, though its limits allow it."""
    ours, theirs = timed.add(refused_rates=(250_000,)), timed.add()
    master = make_wire(theirs.name)
    node, agent = start_node(ours, **options)
    master.download(5, 0x1017, 0, 2, 20)
    assert offer(master, 250_000)
    tell(master, ACTIVATE)
    wait_for(lambda: [error["code"] for error in node.show()["errors"]] == [0x8100], "the error")
    return ours, theirs, agent


def assert_silent_until_switched(timed, ours, theirs, make_wire):
    """Frames that the interface held at the command may still have left."""
    log = timed.log()
    [command] = [frame for frame in log if frame.id == 0x7E5 and frame.data[0] == ACTIVATE[0]]
    ours_since = [one for one in log if one.controller == ours.name and one.start > command.end]
    assert len(ours_since) <= 4
    ours.set(refused_rates=())
    for controller in (theirs, ours):
        controller.down()
        controller.configure(250_000)
        controller.up()
    assert make_wire(theirs.name).expect(0x705) == b"\x7f"


def test_a_node_whose_switch_fails_stays_off_the_bus(timed, start_node, make_wire):
    ours, theirs, agent = fail_a_switch(timed, start_node, make_wire)
    assert agent.until("lss-failed") == [{"event": "lss-failed", "bitrate": 250_000}]
    assert "stays off the bus" in agent.stop()
    assert not is_up(ours.name) and bit_timing(ours.name)["bitrate"] == 500_000
    assert_silent_until_switched(timed, ours, theirs, make_wire)


@pytest.mark.heavy
def test_an_agent_of_release_1_0(timed, start_node, make_wire, spawn):
    """It brings the interface up again after a refusal, and the node keeps silent by itself."""
    program = BUILD / "released/build/bin/canopen"
    if not program.exists():
        pytest.skip("run 'make test-released'")

    def released(_, *words, **options):
        return spawn(program, *words, **options)

    ours, theirs, agent = fail_a_switch(timed, start_node, make_wire, spawn=released)
    assert "cannot switch" in agent.process.stderr.readline()
    assert is_up(ours.name)
    assert_silent_until_switched(timed, ours, theirs, make_wire)
    master = make_wire(theirs.name)
    assert offer(master, 125_000)
    tell(master, ACTIVATE)
    assert agent.until("lss-applied") == [{"event": "lss-applied", "bitrate": 125_000}]


@pytest.mark.heavy
def test_a_stored_rate_that_cannot_work(timed, start_node, make_wire, run_file):
    ours, theirs = timed.add(), timed.add()
    master = make_wire(theirs.name)
    node, agent = start_node(ours)
    assert offer(master, 1_000_000) and accepts(master, STORE)
    agent.stop()
    node.delete()
    master.drain()

    ours.down()
    ours.imitate("mcp2515")
    ours.configure(125_000)
    log = run_file(f"interface = {ours.name}", "bitrate = 500000")
    assert "axis.conf:2: warning: bitrate 1000000, stored by LSS, is ignored" in log
    assert master.expect(0x705) == b"\0"
    assert bit_timing(ours.name)["bitrate"] == 500_000


@pytest.mark.heavy
@pytest.mark.parametrize("driver", ["candlelight", "slcan"])
def test_the_shipped_file_works_without_restart_ms(timed, make_wire, run_file, driver):
    ours, theirs = timed.add(driver, 125_000), timed.add()
    master = make_wire(theirs.name)
    example = (TOP / "tools/packaging/example.conf").read_text().splitlines()
    lines = [line for line in example if line.startswith(("bitrate", "restart-ms"))]
    log = run_file(f"interface = {ours.name}", *lines)
    assert f"axis.conf:3: warning: {ours.name} refuses restart-ms" in log
    assert master.expect(0x705) == b"\0"


@pytest.mark.heavy
@pytest.mark.parametrize("driver, restart_ms", [("candlelight", 0), ("slcan", 0), ("c_can", 100)])
def test_the_readmes_commands_bring_any_interface_up(timed, driver, restart_ms):
    ours = timed.add(driver, 125_000, up=False)
    lines = [line for line in (TOP / "README.md").read_text().splitlines() if "set can0" in line]
    run("sh", "-c", "\n".join(lines).replace("sudo ", "").replace("can0", ours.name))
    assert is_up(ours.name) and bit_timing(ours.name)["bitrate"] == 500_000
    assert settings(ours.name)["restart_ms"] == restart_ms


def test_the_thread_goes_back_to_its_cpu(node, wire):
    name = f"canopen/{node.show()['ifindex']}"
    thread = int(run("pgrep", "-x", name).stdout)
    online, mine = Path("/sys/devices/system/cpu/cpu1/online"), os.sched_getaffinity(0)
    ip(f"link set {node.name} type canopen cpu 1")
    wire.download(5, 0x1017, 0, 2, 20)

    def assert_runs(shown, cpus):
        wire.drain()
        wire.expect(0x705)
        assert (node.show()["cpu"], os.sched_getaffinity(thread)) == (shown, cpus)
        assert f" cpu {shown} " in ip(f"-d link show {node.name}").stdout

    try:
        online.write_text("0")
        assert_runs("any", {0})
        online.write_text("1")
        assert_runs(1, {1})

        # A choice that is made meanwhile stands.
        online.write_text("0")
        ip(f"link set {node.name} type canopen cpu any")
        online.write_text("1")
        assert_runs("any", {0, 1})
    finally:
        online.write_text("1")
        os.sched_setaffinity(0, mine)
