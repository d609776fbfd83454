# SPDX-License-Identifier: GPL-2.0
"""The demo, inside a guest: a node on a virtual CAN bus, and python-canopen as its master."""

import logging
import os
import queue
import shlex
import signal
import socket
import subprocess
import sys
import textwrap
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import canopen
from demo_plot import Trace, draw

TOP = Path(__file__).resolve().parents[2]
PATIENCE = 60.0
NODE_ID = 5
SO_RCVBUFFORCE = 33
ADD_LINK = f"ip link add link vcan0 name canopen0 type canopen node-id {NODE_ID}"
TARGET, POSITION = 0x607A, 0x6064
REACHED, ACKNOWLEDGED = 0x0400, 0x1000


def heading(text: str) -> None:
    print(f"\n== {text}\n")


def shell(command: str) -> str:
    print(f"$ {command}")
    result = subprocess.run(shlex.split(command), capture_output=True, text=True)
    print(textwrap.indent(result.stdout + result.stderr, "  "), end="")
    expect(result.returncode == 0, "the command to succeed")
    return result.stdout


def background(command: str) -> "subprocess.Popen[bytes]":
    """Like any control loop, it runs at a real-time priority."""
    command = f"chrt -f 40 {command}"
    print(f"$ {command} &")
    return subprocess.Popen(shlex.split(command))


def tell(text: str) -> None:
    print(f"  master: {text}")


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"The demo failed: it expected {what}.")


def wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        expect(time.monotonic() < deadline, what)
        time.sleep(0.02)


def connect() -> Any:
    """An emulated machine that shares its host may be late by any amount."""
    logging.getLogger("canopen").setLevel(logging.ERROR)
    canopen.sdo.SdoClient.RESPONSE_TIMEOUT = PATIENCE
    for limit in ("SWITCH_OP_MODE", "SWITCH_STATE_FINAL", "SWITCH_STATE_SINGLE", "HOMING_DEFAULT"):
        setattr(canopen.BaseNode402, f"TIMEOUT_{limit}", PATIENCE)
    network = canopen.Network().connect(interface="socketcan", channel="vcan0", ignore_config=True)
    network.bus.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
    return network


def await_boot_up(node: Any) -> None:
    wait_for(lambda: node.nmt.state == "PRE-OPERATIONAL", "a boot-up message")
    tell(f"node {NODE_ID} has booted, and calls itself {node.sdo[0x1008].raw!r}")


def map_synchronous(pdo: Any, index: int) -> Any:
    pdo.read()
    pdo.clear()
    variable = pdo.add_variable(index)
    pdo.trans_type, pdo.enabled = 1, True
    pdo.save()
    return variable


def create_node(network: Any) -> Any:
    heading("A CANopen device is a network link")
    node = network.add_node(NODE_ID, "build/examples/drive.eds")
    shell(ADD_LINK)
    shell("canopen load canopen0 userspace/examples/drive.yaml")
    shell("ip link set canopen0 up")
    await_boot_up(node)
    expect("pre-operational" in shell("ip -d link show canopen0"), "ip to show the state")
    return node


def run_example(network: Any, node: Any) -> None:
    heading("The kernel runs the protocol; userspace/examples/drive.c follows the target")
    application = background("build/examples/drive /dev/canopen0")
    show = ["canopen", "show", "canopen0"]
    wait_for(lambda: b"armed" in subprocess.check_output(show), "the example to start")
    target, actual = map_synchronous(node.rpdo[1], TARGET), map_synchronous(node.tpdo[1], POSITION)
    replies: queue.Queue[int] = queue.Queue()
    node.tpdo[1].add_callback(lambda _: replies.put(actual.raw))
    node.nmt.state = "OPERATIONAL"
    tell("mapped the target into RPDO 1 and the position into TPDO 1, and started the node")
    for cycle in range(1, 6):
        target.raw = 1000 * cycle
        node.rpdo[1].transmit()
        network.sync.transmit()
        position = replies.get(timeout=PATIENCE)
        tell(f"SYNC {cycle}: sent the target {target.raw}, got the position {position}")
        expect(position == target.raw - 1000, "the position to follow a cycle later")
    shell("ip link del canopen0")
    application.wait(PATIENCE)


def start_move(drive: Any, trace: Trace, target: int) -> None:
    drive.sdo[TARGET].raw = target
    trace.targets.append((time.time(), target))
    drive.controlword = 0x1F
    wait_for(lambda: drive.statusword & ACKNOWLEDGED, "the set-point to be acknowledged")
    drive.controlword = 0x0F


def run_drive(network: Any, trace: Trace) -> tuple[Any, "subprocess.Popen[bytes]"]:
    heading("A whole CiA 402 drive, with a simulated motor")
    eds = "build/share/canopen/drive.eds"
    drive = network.add_node(canopen.BaseNode402(NODE_ID, eds))
    shell(ADD_LINK)
    simulator = background("canopen-sim drive canopen0")
    await_boot_up(drive)
    actual = map_synchronous(drive.tpdo[3], POSITION)
    drive.tpdo[3].add_callback(lambda pdo: trace.positions.append((pdo.timestamp, actual.raw)))
    drive.sdo["Producer heartbeat time"].raw = 100
    drive.sdo["Profile acceleration"].raw = drive.sdo["Profile deceleration"].raw = 120_000
    drive.sdo["Homing speeds"][1].raw = 20_000
    drive.nmt.state = "OPERATIONAL"
    network.sync.start(0.02)

    drive.state = "OPERATION ENABLED"
    tell(f"the drive is in {drive.state}")
    trace.phases.append((time.time(), "homing"))
    expect(drive.homing(), "homing to succeed")
    wait_for(lambda: drive.statusword & REACHED, "the motor to come to rest")
    tell(f"homed on the switch; the position is now {drive.sdo[POSITION].raw}")

    drive.op_mode = "PROFILED POSITION"
    drive.controlword = 0x0F
    trace.phases.append((time.time(), "profile position"))
    for target in (60_000, 20_000):
        start_move(drive, trace, target)
        wait_for(lambda: drive.statusword & REACHED, "the target to be reached")
        position = drive.sdo[POSITION].raw
        tell(f"asked for the position {target}, and the motor stopped at {position}")
        expect(abs(position - target) <= 2, "the motor to stop within its position window")
        time.sleep(0.3)
    return drive, simulator


def kill_drive(drive: Any, simulator: "subprocess.Popen[bytes]", trace: Trace) -> None:
    heading("The fail-safe: the application dies in the middle of a move")
    start_move(drive, trace, 80_000)
    wait_for(lambda: drive.sdo[POSITION].raw > 40_000, "the motor to move")
    print(f"$ kill -KILL {simulator.pid}")
    simulator.send_signal(signal.SIGKILL)
    wait_for(lambda: drive.emcy.active, "an emergency message")
    emergency = drive.emcy.active[0]
    expect(emergency.code == 0x6100, "the code of an application error")
    tell(f"emergency {emergency.code:04X}h: {emergency.get_desc().lower()}")
    trace.phases.append((emergency.timestamp, "killed: EMCY,|no stale PDOs"))

    def heartbeat() -> Any:
        drive.nmt.wait_for_heartbeat(PATIENCE)
        return drive.nmt.wait_for_heartbeat(PATIENCE)

    expect(heartbeat() == "PRE-OPERATIONAL", "the node to leave operational")
    tell("the heartbeat says pre-operational")
    drive.nmt.state = "OPERATIONAL"
    time.sleep(0.8)
    wait_for(lambda: heartbeat() == "PRE-OPERATIONAL", "the node to refuse to start")
    expect(trace.positions[-1][0] <= emergency.timestamp, "no TPDO after the emergency")
    tell("the node refuses to start, and answers no SYNC with a stale position")
    trace.end = trace.phases[-1][0] + 1.2
    expect("tripped" in shell("canopen show canopen0"), "the watchdog to have tripped")


def main() -> None:
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    os.chdir(TOP)
    heading(f"Linux {os.uname().release} under QEMU, with a virtual CAN bus")
    shell(f"insmod {os.path.relpath(os.environ['CANOPEN_MODULE'])}")
    shell("ip link add vcan0 up type vcan")

    trace = Trace()
    with connect() as network:
        run_example(network, create_node(network))
    with connect() as network:
        kill_drive(*run_drive(network, trace), trace)
        network.sync.stop()
    Path(os.environ["OUT"], "demo.svg").write_text(draw(trace))
    print("\nAll of that happened. 'make demo' keeps a plot of it as build/demo/demo.svg.")


if __name__ == "__main__":
    main()
