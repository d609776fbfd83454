# SPDX-License-Identifier: GPL-2.0
"""The main job: a master, a dictionary from a file, and an application behind the device."""

import os
import signal

import pytest
from canopen.objectdictionary import NUMBER_TYPES, ODVariable

from harness import BUILD, DRIVE_EDS, PATIENCE, shared_file, wait_for

CYCLES = 10_000
TARGET, POSITION = 0x607A, 0x6064


@pytest.fixture
def follow(spawn):
    """Starts an application that copies one object to another at each SYNC.

    It shares a CPU with the master and preempts it. So it finishes each cycle before the next
    begins, however slow the machine is.
    """
    cpus = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {0})

    def start(node, source, sink):
        program = [BUILD / "tests/follow", node.path, f"{source:X}", f"{sink:X}", "sync"]
        application = spawn("chrt", "-f", 80, *program)
        assert application.stdout.readline() == "ready\n"
        return application

    yield start
    os.sched_setaffinity(0, cpus)


def variables(dictionary):
    for entry in dictionary.values():
        yield from [entry] if isinstance(entry, ODVariable) else entry.subindices.values()


def read_back(remote):
    """Compare what the node says with what python-canopen finds in the file."""
    compared = 0
    for variable in variables(remote.object_dictionary):
        # Dummies only pad mappings, and the error history is empty whatever the file says.
        if not variable.readable or variable.index < 0x1000 or variable.index == 0x1003:
            continue
        data = remote.sdo.upload(variable.index, variable.subindex)
        expected = variable.default if variable.value is None else variable.value
        if expected is None and variable.data_type in NUMBER_TYPES:
            assert len(data) * 8 == len(variable), variable.name
        elif expected is not None:
            assert data == variable.encode_raw(expected), (hex(variable.index), variable.subindex)
            compared += 1
    return compared


def remap(pdo, index):
    pdo.read()
    pdo.clear()
    variable = pdo.add_variable(index)
    pdo.trans_type = 1
    pdo.enabled = True
    pdo.save()
    return variable


def run_cycles(node, remote, application, source, sink, cycles, burst=50):
    rpdo, tpdo = remote.rpdo[1], remote.tpdo[1]
    target, actual = remap(rpdo, source), remap(tpdo, sink)
    first = remote.sdo[sink].raw
    received = []
    tpdo.add_callback(lambda _: received.append(actual.raw))
    remote.nmt.state = "OPERATIONAL"
    # The reply shows that the command has left the controller, which may hold only two frames.
    remote.sdo.upload(0x1000, 0)
    for cycle in range(1, cycles + 1):
        target.raw = cycle
        rpdo.transmit()
        remote.network.sync.transmit()
        # The master must not outrun its own receiving thread.
        if cycle % burst == 0 or cycle == cycles:
            with tpdo.receive_condition:
                assert tpdo.receive_condition.wait_for(lambda n=cycle: len(received) >= n, PATIENCE)

    # A SYNC samples the TPDO before it applies the RPDO, so each value returns a cycle later.
    assert received == [first, *range(1, cycles)]
    node.delete()
    assert application.stdout.read() == f"seen {cycles} missed 0\n"


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("file", "source", "sink"),
    [
        ("drive.eds", TARGET, POSITION),
        ("esacademy-cia402.eds", 0x6042, 0x6044),
        ("technosoft-ipos.eds", TARGET, POSITION),
        ("maxon-epos4.dcf", TARGET, POSITION),
    ],
)
def test_no_cycle_is_lost(make_node, master, follow, file, source, sink):
    # The DCF's values are those of node 1.
    node = make_node(1, DRIVE_EDS if file == DRIVE_EDS.name else shared_file(f"eds/{file}"))
    remote = master(node)
    assert read_back(remote) > 30
    run_cycles(node, remote, follow(node, source, sink), source, sink, CYCLES)


@pytest.mark.stock
def test_a_master_drives_an_application(make_node, master, follow):
    node = make_node(5, DRIVE_EDS)
    run_cycles(node, master(node), follow(node, TARGET, POSITION), TARGET, POSITION, 50)


@pytest.mark.heavy
@pytest.mark.parametrize("driver", ["mcp251x", "slcan"])
def test_a_master_drives_an_application_through_a_real_driver(
    driver, request, timed, make_node, master, follow
):
    theirs = timed.add(bitrate=125_000)
    ours = request.getfixturevalue(driver)
    node = make_node(5, DRIVE_EDS, interface=ours.name)
    remote = master(node, theirs.name)
    assert read_back(remote) > 30
    run_cycles(node, remote, follow(node, TARGET, POSITION), TARGET, POSITION, 100, burst=1)
    assert sum(f.id == 0x185 and f.controller == ours.name for f in timed.log()) == 100


@pytest.mark.stock
def test_the_node_carries_on_while_its_application_is_frozen(make_node, wire, follow):
    node = make_node(5, DRIVE_EDS)
    application = follow(node, TARGET, POSITION)
    wire.map_pdo(5, 0x1800, 0x185, 1, POSITION << 16 | 32)
    wire.download(5, TARGET, 0, 4, 1234)
    wire.nmt(0x01, 5)
    wire.sync()
    wait_for(lambda: wire.upload(5, POSITION) == 1234, "the application")

    application.send_signal(signal.SIGSTOP)
    os.waitpid(application.pid, os.WUNTRACED)
    wire.download(5, TARGET, 0, 4, 99)
    wire.drain()
    wire.download(5, 0x1017, 0, 2, 100)
    for _ in range(10):
        wire.sync()
        assert wire.expect(0x185) == (1234).to_bytes(4, "little")
        assert wire.expect(0x705) == b"\x05"
        assert wire.upload(5, TARGET) == 99

    application.send_signal(signal.SIGCONT)
    wait_for(lambda: wire.upload(5, POSITION) == 99, "the application to resume")
    node.delete()
    assert application.stdout.read() == "seen 2 missed 9\n"
