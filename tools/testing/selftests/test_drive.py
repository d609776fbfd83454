# SPDX-License-Identifier: GPL-2.0
"""The drive profile on a node, through canopen-sim drive and the guide's example."""

import os
import re
import signal
import socket
import struct

import pytest
from servo import BIT12, BIT13, REACHED, Servo, state_of
from simulator import Sim

from harness import BUILD, SdoAbort, eds, run, shared_file, wait_for

SIM_EDS = BUILD / "share/canopen/drive.eds"
PP, VL, PV, TQ, CSP = 1, 2, 3, 4, 8


@pytest.fixture
def play(make_node, spawn, wire):
    def start(*options, eds=None):
        sim = Sim(spawn, "drive", make_node(5, up=False), *options, eds=eds)
        assert wire.expect(0x705) == b"\0"
        return sim

    return start


@pytest.fixture
def servo(wire):
    return Servo(wire)


def emcy(wire):
    return struct.unpack("<HB", wire.expect(0x85)[:3])


def motor(sim, axis=0):
    return dict(line.split(" ", 1) for line in sim.command(f"status {axis}"))


@pytest.mark.stock
def test_a_fault_is_announced_and_reset(play, servo, wire):
    sim = play()
    assert state_of(servo.read(0x6041)) == "disabled"
    servo.enable(PP)
    servo.move(3000)
    assert servo.signed(0x6064) == pytest.approx(3000, abs=2)

    sim.command("fault 2310")
    assert emcy(wire) == (0x2310, 0x03)
    servo.wait_state("fault")
    assert (servo.read(0x603F), servo.read(0x1003, 1)) == (0x2310, 0x2310)
    sim.command("fault 4310")
    assert emcy(wire) == (0x4310, 0x0B)
    sim.command("fault off")
    servo.command(0x80, "disabled")
    assert [emcy(wire)[0], emcy(wire)] == [0, (0, 0)]
    assert servo.read(0x603F) == 0


def test_what_the_drive_cannot_do_is_refused(play, servo):
    play()
    assert servo.read(0x6502) == 0x3EF
    methods = [*range(1, 15), *range(17, 31), 33, 34, 35, 37]
    assert [servo.read(0x60E3, n) for n in range(1, 34)] == [*methods, 0]
    servo.write(0x6086, 2, 3)
    for index, size, value in [
        *[(0x6060, 1, 5), (0x6060, 1, -1), (0x6098, 1, 15), (0x605A, 2, 9)],
        *[(0x6086, 2, 1), (0x6088, 2, 1), (0x60C0, 2, -1), (0x60F2, 2, 0x10)],
    ]:
        before = servo.read(index)
        with pytest.raises(SdoAbort, match="06090030"):
            servo.write(index, size, value)
        assert servo.read(index) == before


def test_no_controlword_is_lost_while_the_drive_is_held_up(play, servo, wire):
    """Each frame has a target and then a controlword, and the whole handshake is one burst."""
    sim = play()
    servo.write(0x6060, 1, PP)
    wire.map_pdo(5, 0x1400, 0x205, 255, 0x607A0020, 0x60400010)
    wire.nmt(0x01, 5)
    sim.process.send_signal(signal.SIGSTOP)
    os.waitpid(sim.process.pid, os.WUNTRACED)
    for target, controlword in [(0, 6), (0, 7), (0, 15), (2000, 0x1F), (7, 15), (500, 0x5F)]:
        wire.put(0x205, struct.pack("<iH", target, controlword))
    wire.put(0x205, struct.pack("<iH", 9, 15))
    servo.read(0x6040)
    sim.process.send_signal(signal.SIGCONT)
    servo.wait_bits(0x146F, 0x0427)
    assert servo.signed(0x6062) == 2500


def lose_heartbeat(wire):
    wire.download(5, 0x1016, 1, 4, 1 << 16 | 20)
    wire.put(0x701, [5])


def stop_node(wire):
    wire.nmt(0x02, 5)
    wire.nmt(0x80, 5)


def reset_communication(wire):
    wire.nmt(0x82, 5)
    wire.expect(0x705)


def test_a_lost_master_stops_the_motor(play, servo, wire):
    play()
    servo.write(0x60FF, 4, 20_000)
    for lose, option, state, code in [
        (lose_heartbeat, 1, "fault", 0x8130),
        (stop_node, 2, "disabled", 0),
        (reset_communication, 3, "quick stop", 0),
    ]:
        servo.write(0x6007, 2, option)
        servo.enable(PV)
        servo.wait_bits(REACHED, REACHED)
        lose(wire)
        servo.wait_state(state)
        wait_for(lambda: servo.read(0x606B) == 0, "the demand to end")
        assert servo.read(0x603F) == code
        if code:
            wire.download(5, 0x1016, 1, 4, 0)
            servo.command(0x80, "disabled")
    assert state_of(servo.read(0x6041)) == "quick stop"


def test_a_reset_switches_the_power_off(play, servo, wire):
    play()
    servo.enable(PP)
    servo.move(1000)
    wire.nmt(0x81, 5)
    wire.expect(0x705)
    assert (state_of(servo.read(0x6041)), servo.read(0x6061)) == ("disabled", 0)
    assert servo.signed(0x6064) == pytest.approx(1000, abs=10)


def test_a_stall_is_a_fault(play, servo, wire):
    sim = play("--watchdog", 2000)
    servo.enable(PP)
    sim.process.send_signal(signal.SIGSTOP)
    assert emcy(wire)[0] == 0x6100
    sim.process.send_signal(signal.SIGCONT)
    servo.wait_state("fault")
    assert servo.read(0x603F) == 0x6100


@pytest.mark.heavy
def test_the_motor_and_its_switches(play, servo, wire):
    sim = play("--following-fault")
    servo.enable(PP)
    sim.command("switch negative -9000")
    servo.home(1)
    assert int(motor(sim)["position"]) == pytest.approx(-8192, abs=2)
    sim.command("switch negative auto")
    servo.home(6)
    assert int(motor(sim)["position"]) == pytest.approx(-12_288, abs=2)

    sim.command("inputs 0x8001")
    sim.command("switch positive on")
    sim.command("switch home off")
    sim.command("warning on")
    servo.wait_bits(0x80, 0x80)
    assert servo.read(0x60FD) == 0x80010002
    sim.command("switch positive off")

    sim.command("load -400")
    wait_for(lambda: abs(servo.signed(0x6077, 2) - 400) <= 20, "the motor to hold the load")
    sim.command("load 0")
    servo.write(0x6071, 2, 100)
    servo.write(0x6060, 1, TQ)
    wait_for(lambda: servo.signed(0x606C) > 20_000, "the torque to turn the motor")
    sim.command("jam on")
    servo.write(0x6060, 1, PP)
    servo.write(0x607A, 4, -1_000_000)
    servo.write(0x6040, 2, 0x1F)
    assert emcy(wire)[0] == 0x8611
    servo.wait_state("fault")

    servo.command(0x80, "disabled")
    servo.enable(PP)
    sim.command("supply off")
    servo.wait_bits(0x5F, 0x08)
    assert servo.read(0x603F) == 0x3220


def with_axes(path, count):
    text = SIM_EDS.read_text()
    sections = re.findall(r"^\[(6...)(.*?\n\n)", text + "\n", re.MULTILINE | re.DOTALL)
    copies = [
        f"[{int(index, 16) + axis * 0x800:X}{rest}"
        for axis in range(1, count)
        for index, rest in sections
    ]
    path.write_text("\n".join([text, *copies]))
    return path


@pytest.mark.heavy
def test_eight_axes(play, wire, tmp_path):
    sim = play(eds=with_axes(tmp_path / "axes.eds", 8))
    axes = [Servo(wire, axis=number) for number in range(8)]
    for number, axis in enumerate(axes):
        axis.enable(PP)
        axis.move(100 * number - 300)
    assert [axis.signed(0x6064) for axis in axes] == list(range(-300, 500, 100))

    for number in (2, 7):
        sim.command(f"fault 2310 {number}")
        axes[number].wait_state("fault")
        sim.command(f"fault off {number}")
    assert [axis.read(0x603F) for axis in axes] == [0, 0, 0x2310, 0, 0, 0, 0, 0x2310]
    axes[2].command(0x80, "disabled")
    assert wire.upload(5, 0x1001) == 0x03 and motor(sim, 3)["state"] == "operation enabled"
    axes[7].command(0x80, "disabled")
    wait_for(lambda: wire.upload(5, 0x1001) == 0, "the error to end")


@pytest.mark.heavy
@pytest.mark.parametrize(
    "file",
    [
        "elmo-gold.dcf",
        "faulhaber-cc.eds",
        "maxon-epos4.dcf",
        "nanotec-cl4.eds",
        "technosoft-ipos.eds",
        "trinamic-tmcm6214.eds",
        "yiyou-euservo.eds",
    ],
)
def test_a_vendors_servo_moves(play, servo, file):
    sim = play(eds=shared_file(f"eds/{file}"))
    servo.write(0x6081, 4, 500)
    servo.write(0x6083, 4, 5000)
    servo.enable(PP)
    servo.move(40)
    wait_for(lambda: servo.signed(0x6064) == 40, "the target")
    if file == "nanotec-cl4.eds":  # 60A8h says tenths of a degree, and 608Fh 2000 increments
        assert int(motor(sim)["position"]) == pytest.approx(40 * 2000 / 3600, abs=1)
    else:
        assert int(motor(sim)["position"]) >= 40


@pytest.mark.heavy
def test_a_vendors_inverter_runs(play, servo):
    play("--plain-velocity", eds=shared_file("eds/schneider-atv71.eds"))
    servo.write(0x6042, 2, -750)
    servo.enable(VL)
    wait_for(lambda: servo.signed(0x6044, 2) == -750, "the speed")


def test_missing_objects_are_named(make_node, tmp_path):
    node = make_node(5, eds.write(tmp_path / "before.eds"))
    objects = [eds.entry("6040", eds.U16, 0), eds.entry("6502", eds.U32, 0x45, "ro")]
    file = eds.write(tmp_path / "drive.eds", *objects, eds.entry("607A", 0x09, "text"))
    result = run("canopen-sim", "drive", node.name, "--eds", file, check=False)
    assert result.returncode == 1
    assert set(re.findall(r"6[0-9A-F]{3}h(?::..)?", result.stderr)) == {
        *("6041h", "6060h", "607Ah", "6081h", "60FFh", "60C1h:01")
    }
    # The node is as it was.
    assert node.show()["up"] and int(node.read("1000"), 0) == 0x12345678
    assert run("canopen", "read", node.name, "6040", check=False).returncode == 1


# When it counts instructions, a guest's clock races while it waits for a file. So these tests
# have no time limit of their own, and run each program once before anything waits for it.
@pytest.mark.icount
@pytest.mark.timeout(0)
def test_the_guides_drive(make_node, spawn, servo):
    node = make_node(5, up=False)
    assert "lacks: 6040h" in run(BUILD / "examples/servo", node.path, check=False).stderr
    node.load(SIM_EDS)
    node.up()
    application = spawn(BUILD / "examples/servo", node.path)
    servo.wait_state("disabled")
    assert servo.read(0x6502) == 0xA1
    servo.enable(PP)
    servo.move(-5000)
    assert servo.signed(0x6064) == -5000
    servo.home(37)
    assert servo.signed(0x6064) == 0
    application.terminate()
    assert application.wait() == 0
    assert state_of(servo.read(0x6041)) == "not ready" and servo.read(0x1001) == 0


@pytest.mark.icount
@pytest.mark.timeout(0)
def test_ten_thousand_cycles_miss_none(play, servo, wire):
    master = ["chrt", "-f", 45, BUILD / "tests/drive-cycles", "vcan0"]
    run(*master, 0)
    sim = play()
    os.sched_setscheduler(sim.process.pid, os.SCHED_FIFO, os.sched_param(40))
    wire.map_pdo(5, 0x1400, 0x205, 1, 0x607A0020)
    wire.map_pdo(5, 0x1800, 0x185, 1, 0x60620020, 0x60640020)
    for index in (0x1802, 0x1803):
        wire.download(5, index, 1, 4, 0x80000000 | wire.upload(5, index, 1))
    servo.enable(CSP)
    wire.nmt(0x01, 5)
    wire.setsockopt(socket.SOL_CAN_RAW, socket.CAN_RAW_FILTER, struct.pack("II", 0x585, 0x7FF))
    report = run(*master, 10_000).stdout.split()
    figures = dict(zip(report[::2], map(int, report[1::2]), strict=True))
    # Were the demand often ahead, a missed cycle could hide in that.
    assert figures["missed"] == 0 and figures["ahead"] < 5 and figures["lag"] < 3 * 70, figures
    wait_for(lambda: servo.signed(0x6064) == figures["target"], "the last target")
    assert servo.read(0x6041) & (BIT13 | BIT12 | 0x6F) == BIT12 | 0x27
