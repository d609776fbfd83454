# SPDX-License-Identifier: GPL-2.0
"""The advice of tuning.rst and of canopen doctor, on the kernel's own drivers."""

import json
import os
import sys
from pathlib import Path

import pytest

from harness import cli, ip, ip_json, run, wait_for

pytestmark = pytest.mark.heavy

UNBOUND_CPUS = Path("/sys/devices/virtual/workqueue/cpumask")
BEATS = 60  # in one spin of the loop, at 10 ms

# For each line, it keeps its CPU for 600 ms and then says when that was.
LOOP = """
import os, sys, time
device = open(sys.argv[1], "rb")
os.sched_setaffinity(0, {1})
os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(60))
print(flush=True)
for line in sys.stdin:
    start = time.monotonic_ns()
    while time.monotonic_ns() < start + 600_000_000:
        pass
    print(start, start + 600_000_000, flush=True)
"""


def doctor(node):
    result = cli("doctor", node.name, "--json", check=False)
    report = json.loads(result.stdout)
    assert result.returncode == (not report["ok"])
    return report


def warnings(report):
    return [found for found in report["findings"] if found["severity"] == "warning"]


def kinds(report):
    return {found["kind"] for found in warnings(report)}


def threads(report, role):
    return [thread for thread in report["threads"] if thread["role"] == role]


def obey(report):
    run("sh", "-ec", "\n".join(line for found in warnings(report) for line in found["commands"]))


@pytest.fixture
def start_loop(spawn):
    """start_loop(node): a control loop at priority 60 on CPU 1."""
    mask = UNBOUND_CPUS.read_text()

    def start(node):
        loop = spawn(sys.executable, "-S", "-c", LOOP, node.path)
        loop.stdout.readline()
        return loop

    yield start
    UNBOUND_CPUS.write_text(mask)


def beats_during_a_spin(loop, timed):
    print(file=loop.stdin, flush=True)
    start, end = map(int, loop.stdout.readline().split())
    return sum(frame.id == 0x705 and start < frame.start < end for frame in timed.log())


def assert_heartbeats_go_on(loop, timed):
    """A slow host may cost one spin its heartbeats, but cannot give any to a starved worker."""
    wait_for(lambda: beats_during_a_spin(loop, timed) >= BEATS * 2 // 3, "steady heartbeats")


def test_mcp251x_needs_a_cpu_that_the_loop_leaves_alone(timed, mcp251x, make_node, start_loop):
    timed.add(bitrate=125_000)
    node = make_node(5, interface=mcp251x.name)
    node.write("1017", 10)
    loop = start_loop(node)
    report = doctor(node)
    assert (report["driver"], report["bus"], report["restart_ms"]) == ("mcp251x", "spi", 100)
    assert [thread["id"] for thread in threads(report, "application")] == [loop.pid]
    [interrupt] = threads(report, "interrupt")
    device = Path(f"/sys/class/net/{mcp251x.name}/device").resolve().name
    assert interrupt["name"] == f"irq/{interrupt['irq']}-{device}"

    # The layout for drivers that have no worker. The kernel may give the worker 50 ms a second.
    os.sched_setaffinity(interrupt["id"], {1})
    os.sched_setscheduler(interrupt["id"], os.SCHED_FIFO, os.sched_param(80))
    ip(f"link set {node.name} type canopen cpu 1 priority 70")
    report = doctor(node)
    assert kinds(report) == {"starved-worker"}
    assert beats_during_a_spin(loop, timed) < BEATS // 3

    obey(report)
    assert doctor(node)["ok"] and node.show()["cpu"] == 0
    assert_heartbeats_go_on(loop, timed)


def test_slcan_is_known_without_a_device(timed, slcan, make_node, start_loop):
    timed.add(bitrate=125_000)
    node = make_node(5, interface=slcan.name)
    node.write("1017", 10)
    loop = start_loop(node)
    report = doctor(node)
    assert (report["driver"], report["bus"]) == ("slcan", "tty")
    assert kinds(report) == {"starved-worker", "priority"}
    obey(report)
    assert doctor(node)["ok"]
    assert_heartbeats_go_on(loop, timed)


def test_a_controller_on_pci(sja1000, make_node, start_loop):
    name = sja1000[0]
    ip(f"link set {name} down")
    ip(f"link set {name} up type can restart-ms 0")
    node = make_node(5, interface=name)
    start_loop(node)
    run("tc", "qdisc", "replace", "dev", name, "root", "fq_codel")
    try:
        report = doctor(node)
        assert (report["driver"], report["bus"]) == ("kvaser_pci", "pci")
        # A handler that is threaded by itself has two threads on PREEMPT_RT.
        irq = int(Path(f"/sys/class/net/{name}/device/irq").read_text())
        assert {thread["irq"] for thread in threads(report, "interrupt")} == {irq}
        assert kinds(report) == {"priority", "queue-discipline", "no-restart"}
        obey(report)
        # The interface has been down, so its interrupt thread is new.
        obey(doctor(node))
        assert cli("doctor", node.name).stdout.endswith("Nothing needs to change.\n")
    finally:
        run("tc", "qdisc", "delete", "dev", name, "root", check=False)
        ip(f"link set {name} down")
        ip(f"link set {name} type can restart-ms 0")


def test_the_systems_default_queue_does_not_reach_can(timed):
    default = Path("/proc/sys/net/core/default_qdisc")
    before = default.read_text()
    default.write_text("fq_codel")
    try:
        assert ip_json(f"link show {timed.add().name}")[0]["qdisc"] == "pfifo_fast"
    finally:
        default.write_text(before)
