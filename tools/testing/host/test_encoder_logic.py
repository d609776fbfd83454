# SPDX-License-Identifier: GPL-2.0
"""The logic of CiA 406, with no node and no clock."""

import random
import subprocess

import pytest
from dictionary import BUILD

OPERATING, UNITS, RANGE, PRESET, POSITION = range(0x6000, 0x6005)
POSITION_STEP, SPEED_STEP, SPEED = (0x6005, 1), (0x6005, 2), (0x6030, 1)
CAM_STATE, CAM_ENABLE, CAM_POLARITY, AREA = (0x6300, 1), (0x6301, 1), (0x6302, 1), (0x6400, 1)
STATUS, ALARMS, WARNINGS, OFFSET = 0x6500, 0x6503, 0x6505, 0x6509
ANTICLOCKWISE, DIAGNOSTICS, SCALING, BACKWARD = 1, 2, 4, 8
OWN_SPEED, RPM = 1, 2
BAD_VALUE, TOO_HIGH, TOO_LOW, HARDWARE = 0x06090030, 0x06090031, 0x06090032, 0x06060000
MS = 1_000_000
C2 = {OPERATING: SCALING, UNITS: 0, RANGE: 0, PRESET: 0}


def key(address):
    index, subindex = address if isinstance(address, tuple) else (address, 0)
    return index << 8 | subindex


class Encoder:
    def __init__(self, process):
        self.process = process

    def ask(self, *words):
        print(*words, file=self.process.stdin, flush=True)
        return int(self.process.stdout.readline())

    def start(self, entries, resolution=8192, turns=4096, linear=0, flags=0):
        limits = (-(2**31), 2**31 - 1) if linear else (0, 2**32 - 1)
        self.ask("start", resolution, turns, linear, flags, *limits)
        for address, value in entries.items():
            assert self.ask("entry", key(address), value) == 0
        self.at(0)
        return self

    def at(self, count, ms=0, alarms=0, warnings=0, speed=0):
        """Take a step, and return the position."""
        self.ask("step", count, ms * MS, alarms, warnings, speed)
        return self[POSITION]

    def offer(self, address, value):
        return self.ask("download", key(address), value)

    def __getitem__(self, address):
        return self.ask("get", key(address))

    def __setitem__(self, address, value):
        assert self.offer(address, value) == 0

    def cam(self, number, low, high, hysteresis=0):
        for index, value in ((0x6310, low), (0x6320, high), (0x6330, hysteresis)):
            self[index + number - 1, 1] = value
        self[CAM_ENABLE] |= 1 << number - 1

    def watch(self, address, *counts):
        return [(self.at(count), self[address])[1] for count in counts]


@pytest.fixture(scope="module")
def make():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(BUILD / "tests/encoder-logic", **pipes) as process:
        yield Encoder(process).start
    assert process.returncode == 0


def test_class_1_counts_either_way_and_cannot_scale(make):
    encoder = make({OPERATING: 0}, 1024, 1)
    assert encoder.watch(POSITION, 1, 1023, 1024, -1) == [1, 1023, 0, 1023]
    encoder[OPERATING] = ANTICLOCKWISE | 0x8000
    assert encoder.watch(POSITION, 0, 1, 1023) == [0, 1023, 1]
    assert encoder[STATUS] == 0x8001
    assert {encoder.offer(OPERATING, bit) for bit in (SCALING, BACKWARD, 0x800)} == {BAD_VALUE}


def test_scaling_rounds_down_and_wraps_at_the_range(make):
    encoder = make(C2 | {UNITS: 360, RANGE: 1440})
    counts = (22, 23, 4096, 8191, 8192, 4 * 8192 - 1, 4 * 8192, -1)
    assert encoder.watch(POSITION, *counts) == [0, 1, 180, 359, 360, 1439, 0, 1439]
    encoder[OPERATING] = 0
    assert encoder.at(4 * 8192 + 5) == 4 * 8192 + 5


def test_the_range_is_no_more_than_the_turns_can_show(make):
    encoder = make(C2 | {UNITS: 100, RANGE: 8192 * 4096})
    assert encoder.at(-1) == 409_599
    assert encoder.offer(PRESET, 409_600) == TOO_HIGH


def test_scaling_beyond_the_sensor_is_refused(make):
    encoder = make(C2)
    assert [encoder.offer(UNITS, units) for units in (0, 8193, 8192)] == [TOO_LOW, TOO_HIGH, 0]
    assert [encoder.offer(RANGE, 2**25 + more) for more in (1, 0)] == [TOO_HIGH, 0]


def test_a_preset_replaces_the_offset_and_acts_each_time(make):
    encoder = make(C2 | {UNITS: 8192, RANGE: 8192})
    encoder.at(1000)
    encoder[PRESET] = 50
    assert encoder[OFFSET] == -950
    assert encoder.watch(POSITION, 1000, 950, 949) == [50, 0, 8191]
    encoder[PRESET] = 50
    assert (encoder[OFFSET], encoder.at(949)) == (-899, 50)

    assert encoder.offer(PRESET, 8192) == TOO_HIGH
    encoder.ask("rpdo", key(PRESET), 8192)
    assert encoder.at(949) == 50


def test_any_settings_follow_the_formula(make):
    """The reference has integers of any length, so it cannot share an overflow."""
    chance = random.Random(406)
    for _ in range(300):
        resolution = chance.choice([1, 360, 8192, 2**20, 2**32 - 1])
        turns = chance.choice([1, 3, 4096, 65536])
        units = chance.choice([resolution, chance.randint(1, resolution)])
        whole = min(units * turns, 2**32)
        length = chance.choice([whole, chance.randint(1, whole)])
        sign = chance.choice([1, -1])
        entries = {OPERATING: SCALING | (sign < 0), UNITS: units, RANGE: length % 2**32}
        encoder = make(entries, resolution, turns)
        first, second = (chance.randrange(-(2**63), 2**63) for _ in range(2))
        scaled = [sign * n % (resolution * turns) * units // resolution for n in (first, second)]
        assert encoder.at(first) == scaled[0] % length

        preset = chance.randrange(length)
        encoder[PRESET] = preset
        assert -(2**31) <= encoder[OFFSET] < 2**31
        assert encoder.at(first) == preset
        assert encoder.at(second) == (preset + scaled[1] - scaled[0]) % length


def test_a_linear_encoder_scales_by_its_steps_and_saturates(make):
    # The sensor's step is 5 µm. The master asks for 0.1 mm and 1 mm/s.
    entries = {OPERATING: SCALING, POSITION_STEP: 100_000, SPEED_STEP: 100}
    encoder = make(entries, 5000, 1, linear=1, flags=OWN_SPEED)
    assert encoder.watch(POSITION, 19, 20, 200_000, -1) == [0, 1, 10_000, -1]
    encoder[OPERATING] = SCALING | BACKWARD
    assert (encoder.at(200, speed=50_000), encoder[SPEED]) == (-10, -250)
    encoder[PRESET] = -500
    assert encoder.at(0) == -490
    encoder[POSITION_STEP] = 1
    assert encoder.watch(POSITION, 2**62, -(2**62)) == [-(2**31), 2**31 - 1]
    assert encoder.offer(PRESET, 0) == TOO_LOW
    assert encoder.offer(POSITION_STEP, 0) == TOO_LOW


@pytest.mark.parametrize(
    ("operating", "flags", "expected"),
    [(0, 0, 16_000), (SCALING, 0, 720), (SCALING | ANTICLOCKWISE, 0, -720), (SCALING, RPM, 120)],
)
def test_the_speed_is_steady_across_the_wrap_and_a_preset(make, operating, flags, expected):
    encoder = make({OPERATING: operating, UNITS: 360}, 8000, 1, flags=flags)
    speeds = set()
    for turn in range(1, 201):
        encoder.at(80 * turn, ms=5)  # two turns a second
        if turn == 50:
            encoder[PRESET] = 7
        if turn >= 4:
            speeds.add(encoder[SPEED])
    assert speeds == {expected}
    encoder.at(16_000, ms=20)
    assert encoder[SPEED] == 0


def test_a_position_error_holds_the_position_and_refuses_a_preset(make):
    encoder = make(C2)
    encoder.at(100, ms=20)
    assert encoder.at(9999, ms=20, alarms=1) == 100
    assert (encoder[ALARMS], encoder[SPEED], encoder.offer(PRESET, 0)) == (1, 0, HARDWARE)
    assert encoder.at(5000, ms=20, warnings=0x10) == 5000
    assert (encoder[ALARMS], encoder[WARNINGS], encoder[SPEED]) == (0, 0x10, 0)


def test_the_diagnostic_alarm_needs_diagnostics_on(make):
    encoder = make(C2)
    assert (encoder.at(5, alarms=0x1002), encoder[ALARMS]) == (5, 0x1000)
    encoder[OPERATING] = DIAGNOSTICS
    assert (encoder.at(6, alarms=0x1002), encoder[ALARMS]) == (6, 0x1002)


def test_a_cam_switches_on_at_its_limits_and_off_beyond_its_hysteresis(make):
    encoder = make(C2, 1000, 1)
    encoder.cam(8, 100, 200, 10)
    assert encoder.watch(CAM_STATE, 99, 100, 90, 89, 99) == [0, 0x80, 0x80, 0, 0]
    assert encoder.watch(CAM_STATE, 201, 200, 210, 211) == [0, 0x80, 0x80, 0]
    encoder[CAM_POLARITY] = 0xFF
    assert encoder.watch(CAM_STATE, 50, 150) == [0x80, 0]


def test_cams_and_their_hysteresis_reach_across_zero(make):
    encoder = make(C2, 1000, 1)
    encoder.cam(1, 900, 100)
    encoder.cam(2, 0, 50, 5)
    encoder.cam(3, 1020, 1040)
    assert encoder.watch(CAM_STATE, 899, 900, 999, 0, 995, 994, 30, 101) == [0, 1, 1, 3, 3, 1, 3, 0]


def test_the_work_area(make):
    assert make(C2).watch(AREA, 0, 500) == [0, 0]
    encoder = make(C2 | {(0x6401, 1): 100, (0x6402, 1): 200, (0x650A, 3): 300})
    assert encoder.watch(AREA, 99, 100, 200, 201, 301) == [4, 0, 0, 2, 3]
