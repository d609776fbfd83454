# SPDX-License-Identifier: GPL-2.0
"""canopen-node: a node that its configuration file brings up."""

import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, DRIVE_EDS, ip, ip_json, netlink, run, wait_for

pytestmark = pytest.mark.heavy

PROGRAM = BUILD / "bin/canopen-node"
SAVE = int.from_bytes(b"save", "little")
LSS_REQUEST, LSS_REPLY = 0x7E5, 0x7E4


@pytest.fixture
def write(tmp_path):
    def write_file(name, *lines):
        path = tmp_path / f"{name}.conf"
        path.write_text("\n".join([*lines, f"store = {name}"]))
        return path

    return write_file


@pytest.fixture
def start(spawn):
    """start(file): the running program, with what it has printed in .log."""
    processes = []

    def start_node(path):
        process = spawn(PROGRAM, path, stderr=subprocess.STDOUT)
        processes.append(process)
        process.log = read_until(process, " is up on ")
        return process

    yield start_node
    for process in processes:
        process.terminate()
        process.wait()


def read_until(process, text):
    log = ""
    while text not in log:
        line = process.stdout.readline()
        assert line, log
        log += line
    return log


def stop(process):
    process.terminate()
    assert process.wait() == 0


def exists(link):
    return Path("/sys/class/net", link).exists()


def settings(link):
    return ip_json(f"-d link show {link}")[0]["linkinfo"]["info_data"]


def agent_of(process):
    return int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text())


def test_life_of_a_node(write, start, spawn, make_wire):
    path = write("axis", "interface = vcan7", "node-id = 5", "priority = 61")
    process = spawn(PROGRAM, "--wait", 600, path)
    wait_for(Path("/run/canopen/node-axis.lock").exists)
    netlink.add_link("vcan7", "vcan")
    read_until(process, "axis is up on vcan7")
    wire = make_wire("vcan7")
    assert settings("axis")["priority"] == 61
    second = run(PROGRAM, path, check=False)
    assert second.returncode == 1 and "running already" in second.stderr

    # The agent's death leaves the node alone, and a new agent takes the next store.
    wire.download(5, 0x100C, 0, 2, 777)
    os.kill(agent_of(process), signal.SIGKILL)
    read_until(process, "ready")
    assert wire.upload(5, 0x100C) == 777
    wire.download(5, 0x1010, 1, 4, SAVE)

    # What a killed run leaves behind does not stand in the way of the next.
    agent = agent_of(process)
    process.kill()
    os.kill(agent, signal.SIGKILL)
    process.wait()
    assert exists("axis")
    process = start(path)
    assert wire.expect(0x705) == b"\0"
    assert wire.upload(5, 0x100C) == 777

    ip("link delete vcan7")
    assert process.wait() == 1
    assert "has been deleted" in process.stdout.read()


def test_lss_wins_on_a_shared_interface(write, start, sja1000, make_wire):
    wire = make_wire("can1")
    common = ("interface = can0", "bitrate = 500000")
    first = write("first", *common, "node-id = 5", "restart-ms = 100")
    process = start(first)
    assert settings("can0")["bittiming"]["bitrate"] == 500000
    assert settings("can0")["restart_ms"] == 100
    assert wire.expect(0x705) == b"\0"

    # CiA 305: configuration state, node-ID 9, row 3 of table 0 (250 kbit/s), store.
    wire.put(LSS_REQUEST, bytes([0x04, 1]).ljust(8, b"\0"))
    for request in ([0x11, 9], [0x13, 0, 3], [0x17]):
        wire.put(LSS_REQUEST, bytes(request).ljust(8, b"\0"))
        assert wire.expect(LSS_REPLY)[:2] == bytes([request[0], 0])
    stop(process)
    assert not exists("first")

    start(first)
    assert wire.expect(0x709) == b"\0"
    second = start(write("second", *common, "node-id = 5", f"dictionary = {DRIVE_EDS}"))
    assert "second.conf:2: warning: can0 is set up by another node" in second.log
    assert settings("can0")["bittiming"]["bitrate"] == 250000
    assert wire.upload(5, 0x1000) & 0xFFFF == 402
    assert wire.upload(9, 0x1000) == 0


def test_system_with_only_busybox(write, spawn, sja1000, make_wire, tmp_path):
    wire = make_wire("can1")
    tools = tmp_path / "bin"
    tools.mkdir()
    run("busybox", "--install", "-s", tools)
    program = shutil.copy(PROGRAM, tmp_path)
    lines = ("interface = can0", "bitrate = 125000", "restart-ms = 50", "node-id = 5", "cpu = 0")
    path = write("small", *lines, f"dictionary = {DRIVE_EDS}")

    # These are covered up, so that not even a full path finds them.
    covered = [shutil.which("ip"), shutil.which("bash"), BUILD / "bin/canopen"]
    cover = "".join(f"mount --bind /dev/null {file} && " for file in covered)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as supervisor:
        supervisor.bind(str(tmp_path / "notify"))
        process = spawn(
            *(shutil.which("unshare"), "--mount", "sh", "-c", f"{cover}exec {program} {path}"),
            env={"PATH": str(tools), "NOTIFY_SOCKET": supervisor.getsockname()},
            stderr=subprocess.STDOUT,
        )
        try:
            read_until(process, "small is up on can0")
            assert supervisor.recv(64) == b"READY=1"
            assert settings("can0")["bittiming"]["bitrate"] == 125000
            assert settings("can0")["restart_ms"] == 50
            assert wire.upload(5, 0x1000) & 0xFFFF == 402

            # CiA 305: configuration state, row 3 of table 0 (250 kbit/s), activate after 10 ms.
            wire.put(LSS_REQUEST, bytes([0x04, 1]).ljust(8, b"\0"))
            wire.put(LSS_REQUEST, bytes([0x13, 0, 3]).ljust(8, b"\0"))
            assert wire.expect(LSS_REPLY)[:2] == b"\x13\0"
            wire.put(LSS_REQUEST, bytes([0x15, 10]).ljust(8, b"\0"))
            read_until(process, "lss-applied")
            assert settings("can0")["bittiming"]["bitrate"] == 250000
        finally:
            stop(process)
        assert not exists("small")

        # The agent was ready earlier than the node, and must not have said so to the supervisor.
        with pytest.raises(BlockingIOError):
            supervisor.recv(64, socket.MSG_DONTWAIT)


@pytest.mark.parametrize(
    "name, lines, message",
    [
        ("a", ["interface = can7", "node-id = 6"], "a.conf:1: error: there is no interface can7"),
        ("a", ["interface = vcan0", "node-id = 5"], "a.conf:2: error: node-id: "),
        ("a", ["interface = vcan0", "node-id = 6", "bitrate = 125000"], ":3: error: vcan0 has no"),
        ("a", ["interface = vcan0", "node-id = 6", "dictionary = x"], ":3: error: dictionary: "),
        ("canopen0", ["interface = vcan0", "node-id = 6"], "a link named canopen0 exists"),
    ],
)
def test_refusal_leaves_the_bus_alone(write, node, wire, name, lines, message):
    result = run(PROGRAM, write(name, *lines), check=False)
    assert result.returncode and message in result.stderr
    assert not exists("a")
    assert wire.drain() == []
    assert wire.upload(5, 0x1000) == 0
