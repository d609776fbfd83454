# SPDX-License-Identifier: GPL-2.0
"""An axis of the drive profile on a perfect motor, with no node and no clock."""

import math
import os
import subprocess
from pathlib import Path

TOP = Path(__file__).resolve().parents[3]
SANITIZE = [
    "-fsanitize=undefined,float-cast-overflow,float-divide-by-zero",
    "-fno-sanitize-recover=all",
]
OFF, POSITION, VELOCITY, TORQUE = range(4)
PP, VL, PV, TQ, HM, IP, CSP, CSV, CST = 1, 2, 3, 4, 6, 7, 8, 9, 10
REACHED, LIMITED, BIT12, BIT13 = 0x400, 0x800, 0x1000, 0x2000
INDEX_PITCH = 4096
STATES = {
    "not ready": (0x4F, 0x00),
    "disabled": (0x4F, 0x40),
    "ready": (0x6F, 0x21),
    "switched on": (0x6F, 0x23),
    "enabled": (0x6F, 0x27),
    "quick stop": (0x6F, 0x07),
    "reacting": (0x4F, 0x0F),
    "fault": (0x4F, 0x08),
}
INT32_MIN, INT32_MAX = -(2**31), 2**31 - 1
IMMEDIATELY, RELATIVE, HALT, BLEND = 0x20, 0x40, 0x100, 0x200
NEGATIVE, POSITIVE, HOME = 1, 2, 4
PLAIN_VELOCITY, FOLLOWING_FAULT, STAGED, ABSOLUTE, HOME_READS_OFFSET = 1, 2, 4, 8, 16
WARNING, NO_VOLTAGE, STARTING, POSITION_LOST = 2, 4, 8, 16
# From 10,000 units/s these take 200 ms (normal), 50 ms (quick) and 10 ms (utmost) to stop.
SETTINGS = {0x6081: 10_000, 0x6083: 100_000, 0x6084: 50_000, 0x6085: 200_000, 0x60C6: 1_000_000}
STOPPING_DISTANCE = {1: 1000, 2: 250, 3: 50, 4: 50}


def build(program, folder):
    """Compile a test program with the profile's logic, under UBSan."""
    sources = TOP.glob("userspace/lib/profile/drive/*/*.c")
    command = [os.environ.get("CC", "gcc"), "-O1", "-g", "-D_GNU_SOURCE", *SANITIZE]
    command += ["-Iuapi", "-Iuserspace/lib", "-Iuserspace/lib/include"]
    command += [f"tools/testing/programs/{program}.c"]
    subprocess.run([*command, *sources, "-lm", "-o", folder / program], cwd=TOP, check=True)
    return folder / program


def key(entry):
    index, subindex = entry if isinstance(entry, tuple) else (entry, 0)
    return index << 8 | subindex


class Axis:
    """axis[0x607A] = 5 writes, and axis[0x6064] reads. A step takes a millisecond."""

    def __init__(self, rig, modes, flags):
        self.process = subprocess.Popen(
            [rig, str(modes), str(flags)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.position = self.velocity = self.torque = 0.0
        self.switches = lambda position: 0
        self.flags = self.fault = self.stage = 0
        self.latched = (0, 0)  # the probes' edges, and their position
        self.jammed = False
        self.index = None
        self.control = OFF

    def close(self):
        self.process.communicate()
        assert self.process.returncode == 0

    def __setitem__(self, entry, value):
        print(f"write {key(entry):x} {value}", file=self.process.stdin)

    def __getitem__(self, entry):
        return int(self.outputs.partition(f" {key(entry):x}=")[2].split(maxsplit=1)[0])

    def set(self, values):
        for entry, value in values.items():
            self[entry] = value

    def tell(self, *words):
        self.process.stdin.write(" ".join(map(str, words)) + "\n")

    def ask(self, *words):
        self.tell(*words)
        self.process.stdin.flush()
        return self.process.stdout.readline()

    def accepts(self, entry, value):
        return int(self.ask("accepts", f"{key(entry):x}", value))

    def convert(self, quantity, value):
        """The value in the master's units, and the value taken as the master's in increments."""
        return [float(word) for word in self.ask("convert", quantity, value).split()]

    def lose_master(self):
        self.tell("lost", 0x8130)

    @property
    def state(self):
        (name,) = (name for name, (mask, bits) in STATES.items() if self[0x6041] & mask == bits)
        return name

    def bits(self, mask):
        return self[0x6041] & mask

    def step(self, count=1, time=0.001, sync=False):
        for _ in range(count):
            flags = self.flags | (self.index is not None)
            motor = [self.position, self.velocity, self.torque, self.index or 0]
            inputs = [int(self.switches(self.position)), flags, self.fault, self.stage]
            self.outputs = self.ask("step", time, int(sync), *motor, *inputs, *self.latched)
            words = self.outputs.split(maxsplit=12)
            self.demand, self.latched = [float(word) for word in words[:3]], (0, 0)
            numbers = [int(word) for word in words[3:12]]
            self.control, self.digital_outputs, self.asked_stage, self.probe_edges = numbers[:4]
            self.probe_sources, self.torque_limits = numbers[4:6], numbers[6:8]
            self.task_flags = numbers[8]
            self.follow(time)

    def follow(self, time):
        start = self.position
        position, velocity, self.torque = self.demand
        if self.jammed:
            self.velocity = 0
        elif self.control == POSITION:
            self.position, self.velocity = position, velocity
        else:
            # Under torque control the shaft keeps its speed; without power it stops at once.
            velocity = self.velocity if self.control == TORQUE else velocity
            self.position += (self.velocity + velocity) / 2 * time
            self.velocity = velocity
        low, high = sorted([start, self.position])
        pulse = math.floor(high / INDEX_PITCH) * INDEX_PITCH
        self.index = pulse if low < pulse else None

    def command(self, *controlwords):
        for controlword in controlwords:
            self[0x6040] = controlword
            self.step(time=0)

    def enable(self, mode):
        self[0x6060] = mode
        self.command(0, 0x06, 0x07, 0x0F)
        assert (self.state, self[0x6061]) == ("enabled", mode)

    def until(self, condition, time=0.001):
        """Step until the condition holds, and return how many steps that took."""
        for steps in range(20_000):
            if condition():
                return steps
            self.step(time=time)
        raise AssertionError(f"gave up at {self.position}, with the statusword {self[0x6041]:#x}")

    def settle(self, time=0.001):
        return self.until(lambda: self.bits(REACHED), time)

    def set_point(self, target, bits=0):
        self[0x607A] = target
        self.command(0x1F | bits, 0x0F | bits)


def braking_distance(axis):
    start = axis.position
    axis.until(lambda: axis.velocity == 0)
    return axis.position - start
