# SPDX-License-Identifier: GPL-2.0
"""Fixtures of the guest tests. After each test, its links are deleted and the kernel log read."""

import itertools
import os
import re
import subprocess
from pathlib import Path

import pytest

from harness import PATIENCE, TOP, Node, Wire, ip, netlink, run
from harness.timed import TimedWire


@pytest.fixture(scope="session")
def kernel_log():
    """A function that returns the kernel's messages since its last call."""
    if "CANOPEN_MODULE" not in os.environ:
        pytest.exit("these tests run in a guest: use 'make test T=FILE'", returncode=2)
    log = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
    os.lseek(log, 0, os.SEEK_END)

    def read():
        lines = []
        while True:
            try:
                lines.append(os.read(log, 8192).decode(errors="replace").partition(";")[2])
            except BrokenPipeError:
                lines.append("(messages lost)\n")
            except BlockingIOError:
                return "".join(lines)

    yield read
    os.close(log)


@pytest.fixture(scope="session")
def kernel_report():
    return re.compile("|".join((TOP / "tools/testing/guest/reports.txt").read_text().splitlines()))


@pytest.fixture(autouse=True)
def module(kernel_log, kernel_report):
    """The path of the module, which is loaded. A test may remove it."""
    path = os.environ["CANOPEN_MODULE"]
    if not Path("/sys/module/canopen").exists():
        run("insmod", path)
    before = netlink.links()
    yield path
    while left := netlink.links() - before:
        netlink.delete_link(left.pop())
    messages = kernel_log()
    if kernel_report.search(messages):
        pytest.fail(f"the kernel reported:\n{messages}", pytrace=False)


@pytest.fixture
def vcan(module):
    """The name of a new virtual CAN interface, up."""
    netlink.add_link("vcan0", "vcan")
    netlink.set_link("vcan0", up=True)
    return "vcan0"


@pytest.fixture
def sja1000():
    """The names of two emulated controllers on one bus, up at 1 Mbit/s."""
    names = ("can0", "can1")
    for name in names:
        ip(f"link set {name} up type can bitrate 1000000")
    yield names
    for name in names:
        netlink.set_link(name, up=False)


@pytest.fixture
def timed(module):
    """A bus on which frames take time, with four controllers to add(). See harness/timed.py."""
    with TimedWire() as wire:
        yield wire


@pytest.fixture
def mcp251x(timed):
    """The kernel's mcp251x driver on the timed wire, up at 125 kbit/s with restart-ms 100."""
    return timed.add_mcp251x(125_000, restart_ms=100)


@pytest.fixture
def slcan(timed):
    """The kernel's slcan driver on the timed wire, up at 125 kbit/s."""
    return timed.add_slcan(125_000)


@pytest.fixture
def make_node(vcan):
    """make_node(node_id, eds=None, up=True, interface=vcan): canopen0, canopen1 and so on."""
    numbers = itertools.count()

    def make(node_id=5, eds=None, up=True, interface=vcan):
        node = Node(f"canopen{next(numbers)}", node_id, interface)
        node.create()
        if eds:
            node.load(eds)
        if up:
            node.up()
        return node

    return make


@pytest.fixture
def make_wire():
    """make_wire(interface): a raw socket."""
    wires = []

    def make(interface):
        wires.append(Wire(interface))
        return wires[-1]

    yield make
    for wire in wires:
        wire.close()


@pytest.fixture
def wire(vcan, make_wire):
    """A raw socket on vcan."""
    return make_wire(vcan)


@pytest.fixture
def node(make_node, wire):
    """Node 5 with the built-in dictionary. Its boot-up frame has been taken from wire."""
    node = make_node(5)
    assert wire.expect(0x705) == b"\0"
    return node


@pytest.fixture
def make_network(vcan):
    """make_network(interface=vcan): python-canopen's Network, one for each interface."""
    import canopen  # here, because it takes seconds in a guest and many tests do without

    canopen.sdo.SdoClient.RESPONSE_TIMEOUT = PATIENCE
    canopen.Network.NOTIFIER_CYCLE = 0.1
    canopen.Network.NOTIFIER_SHUTDOWN_TIMEOUT = PATIENCE
    networks = {}

    def make(interface=vcan):
        if interface not in networks:
            networks[interface] = canopen.Network().connect(
                interface="socketcan", channel=interface, ignore_config=True
            )
        return networks[interface]

    yield make
    for network in networks.values():
        network.disconnect()


@pytest.fixture
def network(make_network):
    return make_network()


@pytest.fixture
def master(make_network):
    """master(node, interface=node's): python-canopen's RemoteNode, given the node's own file."""
    import canopen

    def attach(node, interface=None):
        dictionary = str(node.eds) if node.eds else canopen.ObjectDictionary()
        return make_network(interface or node.interface).add_node(node.node_id, dictionary)

    return attach


@pytest.fixture
def spawn(module):
    """spawn(*args, **options): a Popen with text pipes, killed when the test ends."""
    processes = []

    def start(*args, **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        processes.append(subprocess.Popen([str(arg) for arg in args], **pipes | options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
        for pipe in (process.stdin, process.stdout, process.stderr):
            if pipe:
                pipe.close()
