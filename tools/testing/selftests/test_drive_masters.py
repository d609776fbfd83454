# SPDX-License-Identifier: GPL-2.0
"""Real masters against canopen-sim drive.

They count instructions, so that the masters' own time limits hold on a machine of any speed.
"""

import ctypes
import logging
import struct
import time

import pytest
from servo import BIT12, BIT13, REACHED, Servo, state_of
from simulator import Sim

pytestmark = [pytest.mark.icount, pytest.mark.timeout(0)]

HALT, START, IMMEDIATELY, FAULT_RESET = 0x100, 0x10, 0x20, 0x80
MCL_CURRENT = 1


@pytest.fixture
def sim(make_node, spawn, wire):
    sim = Sim(spawn, "drive", make_node(5, up=False))
    assert wire.expect(0x705) == b"\0"
    return sim


@pytest.fixture
def resident():
    """While the guest waits for its disk, its clock races. So nothing may have to be paged in."""
    libc = ctypes.CDLL(None)
    yield lambda: libc.mlockall(MCL_CURRENT)
    libc.munlockall()


def until(condition, seconds=2):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def map_pdos(drive, kind):
    drive.pdo.read()
    for pdos, objects in [(drive.rpdo, [0x6040, 0x6060]), (drive.tpdo, [0x6041, 0x6061])]:
        for number, pdo in pdos.items():
            pdo.enabled = number == 1
        pdos[1].clear()
        for index in objects:
            pdos[1].add_variable(index)
        pdos[1].trans_type = kind
        pdos.save()


@pytest.mark.parametrize("transport", ["sdo", "default pdos", "synchronous pdos"])
def test_python_canopen(sim, network, resident, caplog, transport):
    import canopen

    caplog.set_level(logging.ERROR, "canopen")
    drive = network.add_node(canopen.BaseNode402(5, str(sim.node.eds)))
    drive.sdo.RESPONSE_TIMEOUT = 0.3  # its default, which the fixtures stretch
    resident()
    if transport != "sdo":
        drive.nmt.state = "PRE-OPERATIONAL"
        if transport == "synchronous pdos":
            map_pdos(drive, 1)
            drive.rpdo[1].start(0.01)
            network.sync.start(0.01)
        drive.setup_402_state_machine()
        drive.nmt.state = "OPERATIONAL"
        assert 0x6040 in drive.rpdo_pointers and 0x6041 in drive.tpdo_values
    until(lambda: drive.state == "SWITCH ON DISABLED")

    drive.state = "OPERATION ENABLED"
    assert sim.command("status")[0] == "state operation enabled"
    sim.command("switch home 500")
    assert drive.homing() and drive.is_homed()
    until(lambda: drive.statusword & REACHED)
    assert drive.sdo["Position actual value"].raw == pytest.approx(0, abs=2)
    assert int(sim.command("status")[1].split()[1]) == pytest.approx(500, abs=50)

    for mode in canopen.profiles.p402.OperationMode.NAME2CODE:
        drive.op_mode = mode
        assert drive.op_mode == mode
    drive.op_mode = "PROFILED VELOCITY"
    drive.sdo["Target velocity"].raw = 30_000
    drive.state = "OPERATION ENABLED"
    until(lambda: drive.sdo["Velocity actual value"].raw == 30_000)

    drive.state = "QUICK STOP ACTIVE"
    until(lambda: drive.statusword & REACHED)
    assert abs(drive.sdo["Velocity actual value"].raw) <= 20
    drive.state = "OPERATION ENABLED"

    sim.command("fault 2310")
    until(drive.is_faulted)
    assert [error.code for error in drive.emcy.active] == [0x2310]
    sim.command("fault off")
    drive.reset_from_fault()
    assert drive.state == "OPERATION ENABLED" and not drive.emcy.active
    network.sync.stop()
    drive.rpdo.stop()


class Ros2Master:
    """What ros2_canopen's CiA 402 driver sends, in its cycle of 10 ms."""

    def __init__(self, wire, eds):
        import canopen

        # It takes whatever the file maps to an RPDO as live, even if that is switched off.
        dictionary = canopen.import_od(str(eds), 5)
        self.mapped = {
            dictionary[index][n].default >> 16
            for index in range(0x1600, 0x1800)
            if index in dictionary
            for n in range(1, dictionary[index][0].default + 1)
        }
        assert 0x607A in self.mapped
        self.wire = wire
        self.controlword, self.mode, self.target_position, self.target_velocity = HALT, 0, 0, 0
        self.statusword = self.shown_mode = self.position = self.velocity = 0
        self.every_cycle = lambda: None

    def sdo(self, action, *arguments):
        start = time.monotonic()
        result = action(5, *arguments)
        assert time.monotonic() - start < 0.02
        return result

    def read(self, index, subindex=0):
        return self.sdo(self.wire.upload, index, subindex)

    def write(self, index, subindex, size, value):
        self.sdo(self.wire.download, index, subindex, size, value)

    def write_target(self, index, subindex, size, value):
        if index not in self.mapped:
            self.write(index, subindex, size, value)

    def boot(self):
        self.wire.nmt(0x82, 5)
        assert self.wire.expect(0x705) == b"\0"
        assert (self.read(0x1000), self.read(0x1018, 2)) == (0x00020192, 402)
        self.write(0x60C2, 1, 1, 50)
        self.write(0x60C2, 2, 1, -3)
        self.write(0x6081, 0, 4, 40_000)
        self.write(0x6083, 0, 4, 400_000)
        self.wire.map_pdo(5, 0x1800, 0x185, 1, 0x60410010, 0x60610008)
        self.wire.map_pdo(5, 0x1801, 0x285, 1, 0x60640020, 0x606C0020)
        self.wire.map_pdo(5, 0x1400, 0x205, 1, 0x60400010, 0x60600008)
        self.wire.map_pdo(5, 0x1401, 0x305, 1, 0x607A0020, 0x60FF0020)
        for index in (0x1802, 0x1803):
            self.write(index, 1, 4, 0x80000000 | self.read(index, 1))
        self.wire.nmt(0x01, 5)

    def cycle(self):
        self.every_cycle()
        # The controlword's PDO wins arbitration, so it comes before the target's.
        self.wire.put(0x205, struct.pack("<Hb", self.controlword, self.mode))
        self.wire.put(0x305, struct.pack("<ii", self.target_position, self.target_velocity))
        self.wire.sync()
        self.statusword, self.shown_mode = struct.unpack("<Hb", self.wire.expect(0x185))
        self.position, self.velocity = struct.unpack("<ii", self.wire.expect(0x285))
        self.torque = struct.unpack("<h", self.read(0x6077).to_bytes(2, "little"))[0]
        time.sleep(0.01)

    def until(self, condition, seconds=5):
        for _ in range(seconds * 100):
            self.cycle()
            if condition():
                return
        raise AssertionError(f"the statusword stays at {self.statusword:#x}")

    def command(self, on, off, state):
        """Bits that a command does not name are kept."""
        self.controlword = self.controlword & ~off | on
        self.until(lambda: state_of(self.statusword) == state)

    def enable(self):
        self.command(0x06, 0x81, "ready")
        self.command(0x07, 0x88, "switched on")
        self.command(0x0F, 0x80, "enabled")

    def switch_mode(self, mode, bits=0):
        self.controlword = self.controlword & ~0x270 | HALT
        self.every_cycle, self.mode = lambda: None, mode
        self.until(lambda: self.shown_mode == mode)
        assert state_of(self.statusword) == "enabled"
        self.controlword = self.controlword & ~HALT | bits

    def home(self):
        self.switch_mode(6, HALT)
        assert self.read(0x6098) == 19
        self.until(lambda: self.statusword & (BIT13 | REACHED) == REACHED, 1)
        self.controlword = self.controlword & ~HALT | START
        self.until(lambda: self.statusword & 0x3400 != 0x0400, 1)
        self.until(lambda: self.statusword & (BIT13 | BIT12), 10)
        self.until(lambda: self.statusword & (BIT13 | REACHED), 10)
        assert self.statusword & 0x3400 == 0x1400
        self.switch_mode(0, HALT)

    def set_point(self, target):
        self.until(lambda: not self.statusword & BIT12)
        self.target_position = target
        self.controlword |= START
        self.until(lambda: self.statusword & BIT12)
        self.controlword &= ~START


def test_ros2_canopen(sim, wire, resident):
    master = Ros2Master(wire, sim.node.eds)
    resident()
    master.boot()
    assert master.read(0x6502) & 0x20
    master.until(lambda: state_of(master.statusword) == "disabled")
    master.enable()
    assert master.controlword == 0x010F
    master.home()
    assert master.position == pytest.approx(0, abs=2)

    master.switch_mode(1, IMMEDIATELY)
    master.set_point(50_000)
    master.set_point(-4000)
    master.until(lambda: master.statusword & REACHED)
    assert master.position == pytest.approx(-4000, abs=2)

    master.switch_mode(8)
    for master.target_position in range(-4000, 6001, 200):
        master.cycle()
    master.until(lambda: master.position == 6000)

    master.switch_mode(7, START)
    master.every_cycle = lambda: master.write_target(0x60C1, 1, 4, 7000)
    master.until(lambda: master.position == 7000)

    master.switch_mode(2, 0x70)
    master.every_cycle = lambda: master.write_target(0x6042, 0, 2, 300)
    master.until(lambda: master.velocity == 5 * 4096)

    for mode, torque in [(4, 150), (10, -50)]:
        master.switch_mode(mode)
        master.every_cycle = lambda torque=torque: master.write_target(0x6071, 0, 2, torque)
        master.until(lambda torque=torque: master.torque == torque)

    for mode, master.target_velocity in [(9, -10_000), (3, 20_000)]:
        master.switch_mode(mode)
        master.until(lambda: master.velocity == master.target_velocity)

    master.command(0x02, 0x84, "quick stop")
    master.until(lambda: master.velocity == 0)
    master.command(0x0F, 0x80, "enabled")

    sim.command("fault 5441")
    master.until(lambda: state_of(master.statusword) == "fault")
    sim.command("fault off")
    master.controlword |= HALT
    master.cycle()
    master.command(FAULT_RESET, 0, "disabled")
    assert master.controlword == 0x018F
    master.enable()

    master.switch_mode(0, HALT)
    master.command(0, 0x82, "disabled")
    assert Servo(wire).read(0x1001) == 0


@pytest.mark.parametrize("last_run", ["died", "stopped the node", "fell silent"])
def test_ros_canopen_starts_again(sim, wire, last_run):
    """It resets communication, and gives up if bit 0 of the error register is set."""
    servo = Servo(wire)
    servo.write(0x60FF, 4, 20_000)
    servo.enable(3)
    if last_run == "stopped the node":
        wire.nmt(0x02, 5)
    elif last_run == "fell silent":
        wire.download(5, 0x1016, 1, 4, 1 << 16 | 20)
        wire.put(0x701, [5])
    if last_run != "died":
        until(lambda: sim.command("status")[0] == "state fault")
    wire.nmt(0x82, 5)
    assert wire.expect(0x705) == b"\0"
    time.sleep(0.002)
    assert servo.read(0x1001) == 0
    servo.wait_state("disabled")
    assert (servo.read(0x1001), servo.read(0x603F), servo.read(0x606B)) == (0, 0, 0)
    servo.enable(3)
