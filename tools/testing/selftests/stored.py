# SPDX-License-Identifier: GPL-2.0
"""What the tests of stored parameters share."""

import ctypes
import os
import select
import signal
import struct
import zlib
from contextlib import contextmanager

import pytest

from harness import SdoAbort, eds, wait_for
from harness.agent import LOAD, SAVE, Agent, dictionary

ALL, COMMUNICATION, APPLICATION, MANUFACTURER = 1, 2, 3, 4
RESET_NODE, RESET_COMMUNICATION = 0x81, 0x82
PTRACE_DETACH, PTRACE_SYSCALL, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 24, 0x4206, 0x4207
CLIENT_ABORT = struct.pack("<BHBI", 0x80, 0x1010, 1, 0x05040000)
HOURS, HOME, COMMAND_WORD = 0x2100, 0x2101, 0x2102
MARKED = {
    "hours": eds.entry("2100", eds.U32, 0, "ro") + ";canopen: Options=store\n",
    "home": eds.entry("2101", eds.U32, 0, "ro") + ";canopen: Options=store\n",
    "command_word": eds.entry("2102", eds.U32, 0) + ";canopen: Options=no-store\n",
}

libc = ctypes.CDLL(None, use_errno=True)


class Controller:
    """A node with its agent. Only the directory outlives a power cycle."""

    def __init__(self, make_node, spawn, wire, folder):
        self.make_node, self.spawn, self.wire = make_node, spawn, wire
        self.store, self.eds = folder / "lib/store", folder / "node.eds"
        self.node = self.agent = None

    def power_on(self, node_id=5, device_type=None, **changed):
        if self.node:
            self.node.delete()
            self.agent.process.wait()
        dictionary(self.eds, **changed)
        if device_type:
            self.eds.write_text(self.eds.read_text().replace(str(0x12345678), str(device_type)))
        self.node = self.make_node(node_id, self.eds, up=False)
        self.agent = Agent(self.spawn, self.node, self.store)
        self.wire.drain()
        self.node.up()
        return self.agent.started[-1]

    def reset(self, command=RESET_NODE):
        self.wire.drain()
        self.wire.nmt(command, self.node.node_id)
        while self.wire.expect(0x700 + self.node.node_id) != b"\0":
            pass

    def read(self, *keys):
        keys = [key if isinstance(key, tuple) else (key, 0) for key in keys]
        return [self.wire.upload(self.node.node_id, *key) for key in keys]

    def write(self, index, subindex, size, value):
        self.wire.download(self.node.node_id, index, subindex, size, value)

    def save(self, group=ALL):
        self.write(0x1010, group, 4, SAVE)

    def restore(self, group=ALL):
        self.write(0x1011, group, 4, LOAD)

    def set_groups(self, value):
        self.write(0x1017, 0, 2, 60000 + value)
        self.write(0x6081, 0, 4, value)
        self.write(0x2000, 0, 2, value)

    def groups(self):
        return self.read(0x1017, 0x6081, 0x2000)


def abort_code(call, *args):
    return pytest.raises(SdoAbort, call, *args).value.code


def request(index, group=ALL):
    """The frame that writes the signature to 1010h or 1011h."""
    return struct.pack("<BHBI", 0x23, index, group, SAVE if index == 0x1010 else LOAD)


def ptrace(request, pid):
    assert libc.ptrace(request, pid, None, None) == 0, os.strerror(ctypes.get_errno())


def seize(agent):
    ptrace(PTRACE_SEIZE, agent.process.pid)
    ptrace(PTRACE_INTERRUPT, agent.process.pid)
    assert os.WIFSTOPPED(os.waitpid(agent.process.pid, 0)[1])


def steps(agent):
    """Yield whenever a seized agent stands before or after a system call, until it reports."""
    while not select.select([agent.process.stdout], [], [], 0)[0]:
        yield
        ptrace(PTRACE_SYSCALL, agent.process.pid)
        assert os.WIFSTOPPED(os.waitpid(agent.process.pid, 0)[1])


def release(agent):
    ptrace(PTRACE_DETACH, agent.process.pid)


def kill(agent):
    os.kill(agent.process.pid, signal.SIGKILL)
    agent.process.communicate()


@contextmanager
def stalled(agent):
    seize(agent)
    try:
        yield
    finally:
        release(agent)


def catch_up(agent, device):
    """Wait until the agent has served all earlier requests, and take its reports of them."""
    device.store(HOME, 0x2001)
    wait_for(lambda: device.store_done(HOME))
    while agent.until("stored")[-1]["values"] != 2:
        pass


def decode(data):
    """Read a file as Documentation/stored-parameters.rst describes it."""
    magic, version, node_id, bitrate, count = struct.unpack_from("<8sHHII", data)
    assert (magic, version) == (b"COSTORE\n", 1)
    values, offset = {}, 20
    for _ in range(count):
        index, subindex, flags, kind, size = struct.unpack_from("<HBBHI", data, offset)
        offset += 10 + size
        values[index, subindex] = flags, kind, data[offset - size : offset]
    assert data[offset:] == struct.pack("<I", zlib.crc32(data[:offset]))
    assert list(values) == sorted(values)
    return node_id, bitrate, values
