# SPDX-License-Identifier: GPL-2.0
"""The timed wire: CAN controllers on one simulated bus, where frames take time and can fail.

    def test_something(timed, make_node, make_wire):
        ours = timed.add("c_can", bitrate=125_000, restart_ms=100)  # wire0, up
        theirs = timed.add(bitrate=125_000)                         # wire1, for the master
        node = make_node(5, interface=ours.name)
        master = make_wire(theirs.name)

        sync = theirs.generate(0x80, period=MS, count=1000, late=130 * US, drift=100)
        sync.wait()                       # or sync.stop()
        for frame in timed.log():         # the frames since the last call, in the wire's order
            frame.controller, frame.id, frame.data, frame.queued, frame.start, frame.end

        ours.set(depth=4, echo="early", adapter_queue=100)  # any habit, at any time
        ours.cut(); ours.mend()
        ours.force("passive")             # held until the next force(); also "bus-off"
        ours.lose(1, 0x205)               # acknowledges the next 205h, but does not receive it
        ours.set(delay_us=500)            # every interrupt comes this late
        ours.set(unacknowledged=True)     # still hears, but nobody acknowledges its frames
        ours.set(corrupt=32)              # its next 32 attempts fail, which ends in bus-off
        ours.set(overflow=20)             # a burst of reports; likewise lose_arbitration=20
        ours.state, ours.get("tec")       # the hardware's truth, whatever the driver says

        real = timed.add_mcp251x(125_000, restart_ms=100)   # the kernel's own drivers, which have
        real = timed.add_slcan(125_000)                     # no habits to set; stock kernels only

The fixtures mcp251x and slcan are those two at 125 kbit/s.
PRESETS has the drivers that add() can imitate, and Documentation/timed-wire.rst every setting.
A frame needs a second controller that is up to acknowledge it. Add a third if one will be cut.
Times are nanoseconds of time.monotonic_ns(). A frame ends with its last bit, and the next can start
three bits later. Times on the wire are always exact; those of software only in an icount test.
Outside pytest, use "with TimedWire() as timed". Its log holds log_frames frames between reads.
"""

import os
import struct
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, NamedTuple

from . import netlink
from .commands import run, wait_for
from .paths import BUILD

US, MS = 1_000, 1_000_000
SETTINGS = Path("/sys/kernel/canopen_wire")
LOG = Path("/sys/kernel/debug/canopen_wire/log")
RECORD = struct.Struct("qqqIBBBx64s")
CANFD_BRS, CANFD_FDF = 1, 4
ANY_ID = 0xFFFFFFFF
GENERATORS = 8
THREAD_PRIORITY = 50

# Netlink is used directly, because starting "ip" takes a guest as long as many a test.
RTM_GETLINK, IFINFO_SIZE = 18, 16
IFLA_CAN_BITTIMING, IFLA_CAN_STATE, IFLA_CAN_CTRLMODE = 1, 4, 5
IFLA_CAN_RESTART_MS, IFLA_CAN_DATA_BITTIMING = 6, 9
CTRLMODE_FD = 0x20
BITTIMING = struct.Struct("I28x")
DRIVER_STATES = ("ERROR-ACTIVE", "ERROR-WARNING", "ERROR-PASSIVE", "BUS-OFF", "STOPPED", "SLEEPING")

Setting = int | str | tuple[int, ...]
State = Literal["active", "warning", "passive", "bus-off"]
TEC_OF_STATE = {"active": 0, "warning": 96, "passive": 128, "bus-off": 256}

# What a new controller does. "priority" is that of its thread, where 0 is an ordinary task's.
DEFAULTS: dict[str, Setting] = {
    "depth": 1,
    "echo": "sent",
    "adapter_queue": 0,
    "worker": False,
    "priority": THREAD_PRIORITY,
    "timestamps": False,
    "bus_off": "standard",
    "recovery": "flagged",
    "state_reports": True,
    "counter_reports": True,
    "overflow_reports": True,
    "overflow_counter": "over",
    "arbitration_reports": False,
    "restart": True,
    "fd": True,
    "clock": 80_000_000,
    "bitrate_table": False,
}

# From the drivers' source in Linux 6.12. The queues inside PEAK and slcan adapters are not
# documented, so those two figures are guesses, large enough to hold a whole SDO block.
PRESETS: dict[str, dict[str, Setting]] = {
    "plain": {"depth": 16},
    "flexcan": {"counter_reports": False, "overflow_reports": False},
    "mcp2515": {
        "worker": True,
        "bus_off": "heals-with-restart-ms",
        "recovery": "empty",
        "counter_reports": False,
        "fd": False,
        "clock": 4_000_000,
    },
    "mcp251xfd": {"depth": 8, "timestamps": True, "clock": 40_000_000},
    "m_can": {"depth": 32},
    "m_can_old": {"depth": 2, "recovery": "never"},
    "c_can": {"depth": 32, "fd": False, "clock": 24_000_000},
    "xilinx": {"depth": 2, "arbitration_reports": True},
    "rcar_canfd": {"depth": 8, "overflow_reports": False, "arbitration_reports": True},
    "candlelight": {
        "depth": 10,
        "echo": "early",
        "adapter_queue": 3,
        "bus_off": "heals",
        "restart": False,
        "fd": False,
        "clock": 48_000_000,
    },
    "peak": {
        "depth": 10,
        "echo": "early",
        "adapter_queue": 128,
        "timestamps": True,
        "recovery": "silent",
        "counter_reports": False,
    },
    "kvaser": {"depth": 128, "timestamps": True},
    "slcan": {
        "echo": "core",
        "adapter_queue": 128,
        "priority": 0,
        "bus_off": "heals",
        "state_reports": False,
        "overflow_reports": False,
        "restart": False,
        "fd": False,
        "bitrate_table": True,
    },
    "sja1000": {"arbitration_reports": True, "fd": False, "clock": 8_000_000},
}


def module_path(name: str) -> Path:
    return Path(os.environ["CANOPEN_MODULE"]).parent / f"tools/testing/wire/{name}.ko"


class Logged(NamedTuple):
    """A frame that was acknowledged. queued is when the driver got it, or a generator's was due."""

    controller: str
    id: int
    data: bytes
    queued: int
    start: int
    end: int
    fd: bool
    brs: bool

    def __repr__(self) -> str:
        return f"{self.controller}:{self.id:03X}#{self.data.hex()}@{self.start}"


class Generator(NamedTuple):
    controller: "Controller"
    slot: int

    @property
    def running(self) -> bool:
        return str(self.slot) in self.controller.read("generate").split()

    def wait(self) -> None:
        wait_for(lambda: not self.running, "the generator's last frame")

    def stop(self) -> None:
        self.controller.set(generate=f"slot={self.slot}")


class Controller:
    """name is the network interface, and port its folder of settings."""

    def __init__(self, name: str, port: str | None = None) -> None:
        self.name = name
        self.folder = SETTINGS / (port or name)

    def read(self, setting: str) -> str:
        return (self.folder / setting).read_text().strip()

    def get(self, setting: str) -> int:
        return int(self.read(setting))

    def set(self, **settings: Setting) -> None:
        for name, value in settings.items():
            if name == "priority":
                assert isinstance(value, int)
                policy = os.SCHED_FIFO if value else os.SCHED_OTHER
                os.sched_setscheduler(self.get("thread"), policy, os.sched_param(value))
                continue
            words = value if isinstance(value, tuple) else (value,)
            text = " ".join(word if isinstance(word, str) else f"{word:d}" for word in words)
            file = os.open(self.folder / name, os.O_WRONLY)
            try:
                os.write(file, f"{text}\n".encode())
            finally:
                os.close(file)

    def imitate(self, preset: str) -> None:
        self.set(**DEFAULTS | PRESETS[preset])

    def configure(self, bitrate: int, restart_ms: int = 0, dbitrate: int = 0) -> None:
        """Needs the interface to be down. A data bit rate turns CAN FD on."""
        settings = [
            netlink.attribute(IFLA_CAN_BITTIMING, BITTIMING.pack(bitrate)),
            netlink.number(IFLA_CAN_RESTART_MS, "I", restart_ms),
        ]
        if dbitrate:
            settings += [
                netlink.attribute(IFLA_CAN_DATA_BITTIMING, BITTIMING.pack(dbitrate)),
                netlink.attribute(IFLA_CAN_CTRLMODE, struct.pack("II", CTRLMODE_FD, CTRLMODE_FD)),
            ]
        netlink.link_request(netlink.RTM_NEWLINK, self.name, netlink.link_info("can", *settings))

    def up(self) -> None:
        netlink.set_link(self.name, up=True)

    def down(self) -> None:
        netlink.set_link(self.name, up=False)

    @property
    def state(self) -> str:
        return self.read("state")

    @property
    def driver_state(self) -> str:
        """What the CAN core believes, such as "ERROR-ACTIVE"."""
        with netlink.Netlink() as route:
            request = bytes(IFINFO_SIZE) + netlink.attribute(netlink.IFLA_IFNAME, self.name)
            (reply,) = route.request(RTM_GETLINK, request)
        value = reply[IFINFO_SIZE:]
        for kind in (netlink.IFLA_LINKINFO, netlink.IFLA_INFO_DATA, IFLA_CAN_STATE):
            value = netlink.parse(value)[kind]
        return DRIVER_STATES[int.from_bytes(value, sys.byteorder)]

    def force(self, state: State) -> None:
        """Good frames would soon end a warning or passive state, so the counters are held."""
        self.set(hold_counters=state in ("warning", "passive"), rec=0, tec=TEC_OF_STATE[state])

    def cut(self) -> None:
        self.set(cut=True)

    def mend(self) -> None:
        self.set(cut=False)

    def lose(self, count: int = 1, can_id: int = ANY_ID) -> None:
        self.set(lose_id=can_id, lose=count)

    def generate(self, can_id: int, data: bytes = b"", **parameters: int) -> Generator:
        """Send a frame periodically from the hardware. Sockets on this controller do not see it.

        period: nanoseconds; 0, the default, sends back to back
        count: cycles; 0, the default, has no end
        start: when the first is due; at once by default. A time that has passed is refused
        late, seed: each is up to this many nanoseconds late, evenly spread
        drift: parts per million by which the period is longer
        step, step_at: each cycle adds step to the 32-bit number at this byte of the data
        fd, brs: an FD frame, and one that uses the data bit rate
        """
        running = self.read("generate").split()
        slot = next(slot for slot in range(GENERATORS) if str(slot) not in running)
        words = [f"{name}={value:d}" for name, value in parameters.items()]
        self.set(generate=" ".join([f"slot={slot} id={can_id} data={data.hex()}", *words]))
        return Generator(self, slot)


class SerialAdapter(Controller):
    """The adapter obeys the driver's commands a little after the driver has sent them."""

    def up(self) -> None:
        super().up()
        wait_for(lambda: self.state != "stopped", "the adapter to open")

    def down(self) -> None:
        super().down()
        wait_for(lambda: self.state == "stopped", "the adapter to close")


def load_driver(name: str) -> None:
    if not Path("/sys/module", name).exists() and run("modprobe", name, check=False).returncode:
        import pytest  # here, because the benchmark uses this module and starts faster without it

        pytest.skip(f"this kernel has no {name} driver")


class TimedWire:
    def __init__(self, controllers: int = 4, log_frames: int = 1 << 16) -> None:
        options = f"controllers={controllers}", f"log_frames={log_frames}"
        run("insmod", module_path("canopen_wire"), *options)
        self.cleanup = ExitStack()
        self.cleanup.callback(run, "rmmod", "canopen_wire")
        self.unused = [Controller(f"wire{number}") for number in range(controllers)]
        self.names = {number: f"wire{number}" for number in range(controllers)}

    def close(self) -> None:
        self.cleanup.close()

    def __enter__(self) -> "TimedWire":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def add(
        self,
        preset: str = "plain",
        bitrate: int = 500_000,
        *,
        restart_ms: int = 0,
        dbitrate: int = 0,
        up: bool = True,
        **habits: Setting,
    ) -> Controller:
        """Take the next controller, with a driver's habits and then those given here."""
        controller = self.unused.pop(0)
        controller.set(**PRESETS[preset] | habits)
        controller.configure(bitrate, restart_ms, dbitrate)
        if up:
            controller.up()
        return controller

    def add_mcp251x(self, bitrate: int, *, restart_ms: int = 0, up: bool = True) -> Controller:
        """The mcp251x driver on a model of its chip, which holds only two received frames."""
        load_driver("mcp251x")
        run("insmod", module_path("canopen_mcp2515"))
        self.cleanup.callback(run, "rmmod", "canopen_mcp2515")
        (interface,) = Path("/sys/bus/spi/devices/spi0.0/net").iterdir()
        return self._adopt(Controller(interface.name, "mcp2515"), bitrate, restart_ms, up)

    def add_slcan(self, bitrate: int, *, up: bool = True) -> Controller:
        """The slcan driver, on an adapter that is a process and uses up one controller."""
        load_driver("slcan")
        inner = self.unused.pop()
        inner.set(depth=3, bus_off="heals")
        command = [str(BUILD / "tests/slcan-adapter"), inner.name]
        adapter = self.cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        self.cleanup.callback(adapter.kill)
        # It stands for hardware, so ordinary tasks must not hold it up.
        policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
        os.sched_setscheduler(adapter.pid, policy, os.sched_param(THREAD_PRIORITY))
        assert adapter.stdout
        name = adapter.stdout.readline().decode().strip()
        assert name, "the adapter did not start"
        # Or the driver would wait a second for an adapter that is gone.
        self.cleanup.callback(netlink.set_link, name, up=False)
        return self._adopt(SerialAdapter(name, inner.name), bitrate, 0, up)

    def _adopt(self, controller: Controller, bitrate: int, restart_ms: int, up: bool) -> Controller:
        self.names[controller.get("number")] = controller.name
        controller.configure(bitrate, restart_ms)
        if up:
            controller.up()
        return controller

    def log(self) -> list[Logged]:
        """Take the frames that have ended since the last call."""
        chunks = []
        size = RECORD.size * 4096
        with LOG.open("rb", buffering=0) as file:
            # A read stops short at the end of the ring, and a busy wire never runs dry.
            short_reads = 0
            while short_reads < 2:
                chunks.append(file.read(size))
                short_reads += len(chunks[-1]) < size
        lost = int(LOG.with_name("log_lost").read_text())
        assert not lost, f"the log lost {lost} frames: read it sooner, or raise log_frames"
        return [
            Logged(
                self.names[port],
                can_id,
                data[:length],
                queued,
                start,
                end,
                bool(flags & CANFD_FDF),
                bool(flags & CANFD_BRS),
            )
            for queued, start, end, can_id, port, length, flags, data in RECORD.iter_unpack(
                b"".join(chunks)
            )
        ]
