# SPDX-License-Identifier: GPL-2.0
"""The logic of CiA 401, with no node and no clock."""

import json
import random
import struct
import subprocess

import pytest
from dictionary import BOOLEAN, BUILD, I8, I16, I32, REAL32, SIZES, STRING, U8, U16, U32

INITIALISING, STOPPED, OPERATIONAL, PRE_OPERATIONAL = 0, 4, 5, 0x7F
LEFT_ALIGNED = 1
WIDTHS = ((8, U8), (1, BOOLEAN), (16, U16), (32, U32))
# The indices in the order of WIDTHS, and the default of each bit.
DIGITAL = {
    "input": ((0x6000, 0x6020, 0x6100, 0x6120), 0),
    "input polarity": ((0x6002, 0x6030, 0x6102, 0x6122), 0),
    "filter": ((0x6003, 0x6038, 0x6103, 0x6123), 0),
    "any": ((0x6006, 0x6050, 0x6106, 0x6126), 1),
    "rising": ((0x6007, 0x6060, 0x6107, 0x6127), 0),
    "falling": ((0x6008, 0x6070, 0x6108, 0x6128), 0),
    "output": ((0x6200, 0x6220, 0x6300, 0x6320), 0),
    "output polarity": ((0x6202, 0x6240, 0x6302, 0x6322), 0),
    "error mode": ((0x6206, 0x6250, 0x6306, 0x6326), 1),
    "error value": ((0x6207, 0x6260, 0x6307, 0x6327), 0),
    "mask": ((0x6208, 0x6270, 0x6308, 0x6328), 1),
}


def views(function, channels):
    """Yield the address, type and channels of each entry that shows a function."""
    for index, (width, kind) in zip(DIGITAL[function][0], WIDTHS, strict=True):
        for first in range(0, channels, width):
            bank, place = divmod(first, 128) if width == 1 else (0, first // width)
            yield (index + bank, place + 1), kind, range(first, first + width)


def digital(channels=32):
    entries = {(0x6005, 0): (BOOLEAN, 1)}
    for function, (_, default) in DIGITAL.items():
        for address, kind, shown in views(function, channels):
            entries[address] = (kind, default * ((1 << len(shown)) - 1))
    return entries


def analogue(*without):
    kinds = {0x6400: I8, 0x6401: I16, 0x6402: I32, 0x6410: I8, 0x6411: I16, 0x6412: I32}
    kinds |= {0x6424: I32, 0x6425: I32, 0x6426: U32, 0x6427: U32, 0x6428: U32, 0x6444: I32}
    entries = {(index, n): (kind, 0) for index, kind in kinds.items() for n in (1, 2)}
    entries |= {(0x6421, n): (U8, 7) for n in (1, 2)} | {(0x6443, n): (U8, 1) for n in (1, 2)}
    entries |= {(0x6422, 1): (U32, 0), (0x6423, 0): (BOOLEAN, 0)}
    return {address: entry for address, entry in entries.items() if address[0] not in without}


def real(value):
    return struct.unpack("I", struct.pack("f", value))[0]


class Module:
    """Plays the node: values is its dictionary, and events has the entries that send a TPDO."""

    def __init__(self, process, entries, flags, offset):
        self.process, self.entries = process, entries
        self.say("offset", offset)
        for (index, subindex), entry in sorted(entries.items()):
            self.say("entry", index << 8 | subindex, *entry)
        self.say("start", flags)
        self.greeting = process.stdout.readline().strip()
        self.values = {address: entry[1] for address, entry in entries.items()}

    def say(self, *words):
        print(*words, file=self.process.stdin, flush=True)

    def step(self, elapsed_ns=0):
        self.say("step", elapsed_ns)
        due, outputs, self.levels, self.timeout = json.loads(self.process.stdout.readline())
        self.outputs = int(outputs, 2)
        self.written = {divmod(key, 256): bits for key, bits, _ in due}
        self.events = {divmod(key, 256) for key, _, event in due if event}
        self.values |= self.written
        return self

    def do(self, *words):
        self.say(*words)
        return self.step()

    def write(self, index, subindex, value):
        value %= 1 << 8 * SIZES[self.entries[index, subindex][0]]
        self.values[index, subindex] = value
        return self.do("write", index << 8 | subindex, value)

    def reset(self):
        self.say("state", INITIALISING)
        self.values = {address: entry[1] for address, entry in self.entries.items()}
        return self.do("load")

    def fires(self, *levels):
        """Feed analogue input 1, and return the levels that were events."""
        return [level for level in levels if (0x6401, 1) in self.do("analogue", 0, level).events]


@pytest.fixture
def make():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(BUILD / "tests/io-logic", **pipes) as process:

        def start(entries, flags=0, offset=0):
            module = Module(process, entries, flags, offset)
            return module.step() if module.greeting.replace(" ", "").isdigit() else module

        yield start
    assert process.returncode == 0


def test_an_input_shows_in_every_width(make):
    module = make(digital(160)).do("input", 137, 1)
    expected = {(0x6000, 18): 0x02, (0x6021, 10): 1, (0x6100, 9): 0x200, (0x6120, 5): 0x200}
    assert module.greeting == "160 160 0 0"
    assert module.written == expected
    assert module.events == set(expected)
    assert not module.step().written


def test_a_later_logical_device_leaves_its_neighbours_alone(make):
    own = {(index + 0x1000, n): entry for (index, n), entry in digital().items()}
    module = make(digital(64) | own | {(0x7800, 1): (U8, 0), (0x7A00, 5): (U8, 0)}, offset=0x1000)
    assert module.greeting == "32 32 0 0"
    written = module.do("input", 9, 1).written
    assert written == {(0x7000, 2): 0x02, (0x7020, 10): 1, (0x7100, 1): 0x200, (0x7120, 1): 0x200}
    assert module.write(0x6200, 1, 0xFF).outputs == 0
    assert module.write(0x7200, 1, 0x81).outputs == 0x81


def test_the_last_channel_of_the_longest_array(make):
    module = make({(index, n): (U32, 0) for index in (0x6120, 0x6320) for n in range(1, 256)})
    assert module.greeting == "8128 8128 0 0"
    assert module.do("input", 8127, 1).written == {(0x6120, 254): 1 << 31}
    assert module.write(0x6320, 254, 1 << 31).write(0x6320, 255, 1).outputs == 1 << 8127


def test_edges_are_those_of_the_logical_value(make):
    module = make(digital()).write(0x6006, 1, 0).write(0x6007, 1, 1).write(0x6008, 1, 2)
    assert module.do("input", 0, 1).events
    assert not module.do("input", 0, 0).events
    assert not module.do("input", 1, 1).events
    assert module.values[0x6000, 1] == 2
    assert module.do("input", 1, 0).events
    assert module.write(0x6002, 1, 1).events
    assert not module.do("input", 0, 1).events
    assert module.do("input", 0, 0).events


def test_6005_stops_events_but_not_values(make):
    module = make(digital()).write(0x6005, 0, 0).do("input", 0, 1)
    assert (module.values[0x6000, 1], module.events) == (1, set())


def test_the_filter_wants_a_steady_level(make):
    module = make(digital()).do("filter", 100).write(0x6003, 1, 1)
    module.say("input", 0, 1)
    module.say("input", 1, 1)
    assert module.step(5000).values[0x6000, 1] == 2
    assert module.timeout == 100
    assert module.step(99).timeout == 1
    assert module.do("input", 0, 0).timeout == -1
    assert module.do("input", 0, 1).step(99).values[0x6000, 1] == 2
    assert module.step(1).values[0x6000, 1] == 3
    assert module.events and module.timeout == -1


def test_without_filter_objects_every_input_is_filtered(make):
    module = make({(0x6000, 1): (U8, 0)}).do("filter", 100).do("input", 7, 1)
    assert not module.written
    assert module.step(1 << 40).written == {(0x6000, 1): 0x80}


def test_output_polarity_and_mask(make):
    module = make(digital())
    assert module.write(0x6200, 1, 0x0F).outputs == 0x0F
    assert module.write(0x6202, 1, 0x11).outputs == 0x1E
    assert module.write(0x6208, 1, 0xF0).write(0x6200, 1, 0xF0).outputs == 0xEE
    assert module.write(0x6208, 1, 0xFF).outputs == 0xE1


CAUSES = {
    "stopped": (("state", STOPPED), ("state", PRE_OPERATIONAL)),
    "reset of communication": (("state", INITIALISING), ("state", PRE_OPERATIONAL)),
    "fault": (("failed", 1), ("failed", 0)),
} | {
    f"{code:04X}": (("error", code, 1), ("error", code, 0))
    for code in (0x6100, 0x8100, 0x8130, 0x8140, 0x8250)
}


@pytest.mark.parametrize("cause", CAUSES)
def test_error_values_hold_until_a_write_after_the_error(make, cause):
    begin, end = CAUSES[cause]
    module = make(digital() | analogue())
    module.write(0x6206, 1, 0x0F).write(0x6207, 1, 0x33).write(0x6202, 1, 0x01)
    module.write(0x6444, 1, -500).write(0x6444, 2, 7).write(0x6443, 2, 0)
    module.write(0x6300, 1, 0xFF5D).write(0x6411, 1, 100).write(0x6411, 2, 200)
    assert (module.outputs, module.levels) == (0xFF5C, [100, 200])

    assert (module.do(*begin).outputs, module.levels) == (0x53, [-500, 200])
    assert module.values[0x6300, 1] == 0xFF5D
    module.write(0x6200, 1, 0xA1).write(0x6411, 1, 1).write(0x6411, 2, 2)
    assert (module.do(*end).outputs, module.levels) == (0x53, [-500, 200])
    assert module.write(0x6200, 1, 0xA1).outputs == 0xA0
    assert module.write(0x6411, 2, 2).levels == [-500, 2]


def test_what_is_no_loss_of_the_master(make):
    module = make(digital()).write(0x6200, 1, 1)
    for event in (("error", 0x8210, 1), ("error", 0x8120, 1), ("bus", 2), ("state", 0x7F)):
        assert module.do(*event).outputs == 1
    assert module.do("bus", 4).outputs == 0


def test_both_of_two_lost_nodes_must_return(make):
    module = make(digital()).do("error", 0x8130, 1).do("error", 0x8130, 1)
    assert module.do("error", 0x8130, 0).write(0x6200, 1, 1).outputs == 0
    assert module.do("error", 0x8130, 0).write(0x6200, 1, 1).outputs == 1


@pytest.mark.parametrize(
    ("node", "outputs"),
    [((OPERATIONAL, 0, 0), 1), ((STOPPED, 0, 0), 0), ((0x7F, 0x11, 0), 0), ((0x7F, 1, 2), 0)],
)
def test_a_late_start_does_not_revive_stale_outputs(make, node, outputs):
    assert make({(0x6200, 1): (U8, 1)}).do("adopt", *node).outputs == outputs


def test_after_a_reset_outputs_have_their_defaults_and_inputs_their_levels(make):
    module = make({(0x6000, 1): (U8, 0), (0x6200, 1): (U8, 0x0F), (0x6207, 1): (U8, 0x80)})
    module.do("input", 0, 1).write(0x6200, 1, 0x33)
    assert module.reset().outputs == 0x80
    assert (module.values[0x6000, 1], module.events) == (1, {(0x6000, 1)})
    assert module.do("state", PRE_OPERATIONAL).outputs == 0x0F


def test_the_8_bit_default_wins(make):
    module = make({(0x6200, 1): (U8, 0x12), (0x6300, 1): (U16, 0xFFFF)})
    assert (module.outputs, module.written) == (0xFF12, {(0x6300, 1): 0xFF12})


def test_a_write_that_crossed_a_copy_is_restored(make):
    module = make(digital()).write(0x6200, 1, 1)
    assert module.written[0x6300, 1] == 1
    assert module.do("write", 0x630001, 5, 1).written[0x6300, 1] == 5
    assert (0x6300, 1) not in module.write(0x6300, 1, 6).written


@pytest.mark.parametrize("seed", range(6))
def test_random_digital_traffic_against_a_model_of_single_channels(make, seed):
    rng, channels = random.Random(seed), 64
    module = make(digital(channels))
    bit = {function: [default] * channels for function, (_, default) in DIGITAL.items()}
    entries = {function: list(views(function, channels)) for function in DIGITAL}
    pins, driven, safe = [0] * channels, [0] * channels, [False] * channels
    stopped = False

    for _ in range(600):
        function = rng.choice([*DIGITAL, "input", "input", "output", "output", "state"])
        if function == "state":
            stopped = rng.random() < 0.3
            safe = [stopped or was for was in safe]
            module.do("state", STOPPED if stopped else OPERATIONAL)
        elif function == "input":
            channel = rng.randrange(channels)
            pins[channel] ^= 1
            module.do("input", channel, pins[channel])
        else:
            width = rng.choice((1, 8, 16, 32))
            address, _, shown = rng.choice([e for e in entries[function] if len(e[2]) == width])
            value = rng.getrandbits(width)
            for place, channel in enumerate(shown):
                bit[function][channel] = value >> place & 1
                safe[channel] &= stopped or function != "output"
            module.write(*address, value)

        hits = set()
        for n in range(channels):
            now = pins[n] ^ bit["input polarity"][n]
            if now != bit["input"][n] and (bit["any"][n] or bit["rising" if now else "falling"][n]):
                hits.add(n)
            bit["input"][n] = now
            if safe[n] and bit["error mode"][n]:
                driven[n] = bit["error value"][n]
            elif not safe[n] and bit["mask"][n]:
                driven[n] = bit["output"][n] ^ bit["output polarity"][n]

        assert module.outputs == sum(level << n for n, level in enumerate(driven))
        assert module.events == {at for at, _, shown in entries["input"] if hits & set(shown)}
        for checked in {function, "input"} - {"state"}:
            for address, _, shown in entries[checked]:
                wanted = sum(bit[checked][n] << place for place, n in enumerate(shown))
                assert module.values[address] == wanted


@pytest.mark.parametrize(
    ("level", "by_8", "by_16", "by_32"),
    [
        (0x1234 + 0.5, 0x12, 0x1234, 0x12348000),
        (-0.25, 0xFF, 0xFFFF, 0xFFFFC000),
        (1e300, 0x7F, 0x7FFF, 0x7FFFFFFF),
        ("-inf", 0x80, 0x8000, 0x80000000),
        ("nan", 0, 0, 0),
    ],
)
def test_samples_are_left_aligned_and_saturate(make, level, by_8, by_16, by_32):
    module = make(analogue()).do("analogue", 1, level)
    assert [module.values[index, 2] for index in (0x6400, 0x6401, 0x6402)] == [by_8, by_16, by_32]


def test_the_unit_without_a_16_bit_object(make):
    module = make(analogue(0x6401, 0x6411)).do("analogue", 0, 0x12345678)
    assert (module.values[0x6400, 1], module.values[0x6402, 1]) == (0x12, 0x12345678)
    assert module.write(0x6410, 1, -1).levels[0] == -(1 << 24)


def test_an_entry_s_limits_and_type_bound_its_channel(make):
    entries = {(0x6401, 1): (U16, 0, 0, 1023), (0x6411, 1): (I16, 0, 0xFF9C, 100)}
    module = make(entries | {(0x6444, 1): (I32, 5000)})
    assert module.do("analogue", 0, 2000).values[0x6401, 1] == 1023
    assert module.do("analogue", 0, -1).values[0x6401, 1] == 0
    assert module.do("state", STOPPED).levels == [100]


def test_an_analogue_output_shows_in_every_width(make):
    module = make(analogue() | {(0x6403, 1): (REAL32, 0), (0x6413, 1): (REAL32, 0)})
    assert module.write(0x6412, 1, 0x12348000).levels[0] == 0x1234 + 0.5
    assert module.written == {(0x6410, 1): 0x12, (0x6411, 1): 0x1234, (0x6413, 1): real(4660.5)}
    assert module.write(0x6413, 1, real(-1e30)).levels[0] == -32768
    assert module.write(0x6413, 1, 0x7FC00000).levels[0] == -32768
    assert module.do("analogue", 0, 1.25).values[0x6403, 1] == real(1.25)


def test_analogue_events_are_off_at_first(make):
    module = make(analogue())
    assert module.fires(1, 30000) == []
    assert module.values[0x6401, 1] == 30000
    assert module.write(0x6423, 0, 1).fires(30000, 5, 5, -5) == [5, -5]


@pytest.mark.parametrize(
    ("triggers", "levels", "events"),
    [
        (0x00, (1000, -1000), []),
        (0x01, (99, 100, 101, 101, 99), [100, 101]),
        (0x02, (-100, -101, -102, 0), [-101, -102]),
        (0x03, (50, 100, 0, -101), [100, -101]),
        (0x04, (5, 9, 10, 19, 1, 0), [10, 0]),
        (0x08, (1000, -19, -20, -39, -40), [-20, -40]),
        (0x10, (-1000, 29, 30, 59, 60), [30, 60]),
        (0x07, (50, 100, 105, 110, 0, -101), [100, 110, -101]),
    ],
)
def test_triggers(make, triggers, levels, events):
    module = make(analogue()).write(0x6423, 0, 1).write(0x6421, 1, triggers)
    for index, value in {0x6424: 100, 0x6425: -100, 0x6426: 10, 0x6427: 20, 0x6428: 30}.items():
        module.write(index, 1, value)
    assert module.fires(*levels) == events
    assert module.values[0x6422, 1] == bool(events)


def test_a_delta_spans_the_whole_32_bit_range(make):
    module = make(analogue(0x6401)).do("analogue", 0, -(1 << 31)).do("state", OPERATIONAL)
    module.write(0x6423, 0, 1).write(0x6426, 1, 0xFFFFFFFF)
    assert not module.do("analogue", 0, (1 << 31) - 2).events
    assert (0x6402, 1) in module.do("analogue", 0, (1 << 31) - 1).events


def test_left_aligned_limits_and_error_values(make):
    module = make(analogue(), LEFT_ALIGNED).write(0x6423, 0, 1).write(0x6421, 1, 1)
    assert module.write(0x6424, 1, 100 << 16).fires(99, 100) == [100]
    assert module.write(0x6444, 1, -3 << 16).do("state", STOPPED).levels[0] == -3


def test_with_no_trigger_objects_each_visible_change_is_an_event(make):
    assert make({(0x6401, 1): (I16, 0)}).fires(0.5, 1, 1.9, -7) == [1, -7]


def test_a_dictionary_without_channels_is_refused(make):
    assert "6000:01" in make({(0x6040, 0): (U16, 0), (0x6423, 0): (BOOLEAN, 0)}).greeting


def test_an_entry_of_the_wrong_type_is_named(make):
    assert make({(0x6200, 2): (STRING, 0)}).greeting.startswith("6200:02: ")
