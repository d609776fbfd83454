# SPDX-License-Identifier: GPL-2.0
"""A seeded model of the stored set.

Each round stalls the agent at some system call of a first request. Meanwhile values change, more
requests are made, and the master aborts or resets. Then the agent goes on, or is killed. The model
knows only what was asked for and what was confirmed, and from that which sets may be stored.
"""

import itertools
import random
from collections import Counter
from dataclasses import dataclass

from stored import (
    ALL,
    APPLICATION,
    CLIENT_ABORT,
    COMMUNICATION,
    HOURS,
    MANUFACTURER,
    MARKED,
    RESET_COMMUNICATION,
    RESET_NODE,
    catch_up,
    decode,
    kill,
    release,
    request,
    seize,
    steps,
)

from canopen_device import Device
from harness.agent import LOAD, SAVE, Agent

DEFAULTS = {0x1017: 0, 0x2000: 10, HOURS: 0, 0x6081: 100}
GROUPS = {
    ALL: set(DEFAULTS),
    COMMUNICATION: {0x1017},
    APPLICATION: {0x6081},
    MANUFACTURER: {0x2000, HOURS},
}
MOST_STEPS = 140


@dataclass
class Request:
    values: dict  # what it would store; None forgets
    by_master: bool
    confirmed: bool = False

    def applied_to(self, stored):
        return {key: value for key, value in (stored | self.values).items() if value is not None}


class Model:
    def __init__(self, controller, seed):
        controller.power_on(**MARKED)
        self.controller, self.wire = controller, controller.wire
        self.device = Device(controller.node.name)
        self.random = random.Random(seed)
        # Each value is used once. As a heartbeat time, it is too long to matter.
        self.numbers = itertools.count(20000)
        self.stored, self.requests, self.open_transfer = {}, [], None
        self.seen = Counter()

    def change(self):
        self.device.write(dict.fromkeys(DEFAULTS, next(self.numbers)))

    def note(self, keys, by_master=False, forget=False):
        values = {key: None if forget else self.device[key] for key in keys}
        self.requests.append(Request(values, by_master))

    def await_frames(self):
        """Return once the node has handled all that the master sent. LSS leaves SDO alone."""
        self.wire.put(0x7E5, b"\x04\x01".ljust(8, b"\0"))
        self.wire.put(0x7E5, b"\x5e".ljust(8, b"\0"))
        self.wire.expect(0x7E4)

    def end_transfer(self):
        self.await_frames()
        answers = [frame.data for frame in self.wire.drain() if frame.id == 0x585]
        if self.open_transfer:
            self.open_transfer.confirmed = [answer[0] for answer in answers] == [0x60]
        self.open_transfer = None

    def command(self):
        group = self.random.choice(list(GROUPS))
        index = self.random.choice([0x1010, 0x1010, 0x1011])
        keys = GROUPS[group] - ({HOURS} if index == 0x1011 else set())
        by_master = self.random.random() < 0.7
        if by_master:
            self.abort()
        self.note(keys, by_master, forget=index == 0x1011)
        if by_master:
            self.open_transfer = self.requests[-1]
            self.wire.put(0x605, request(index, group))
            self.await_frames()
        else:
            self.device[index, group] = SAVE if index == 0x1010 else LOAD

    def store_hours(self):
        self.note([HOURS])
        self.device.store(HOURS)

    def abort(self):
        self.wire.put(0x605, CLIENT_ABORT)
        self.end_transfer()

    def reset(self):
        self.wire.nmt(self.random.choice([RESET_NODE, RESET_COMMUNICATION]), 5)
        self.end_transfer()

    def go_on(self):
        """All that was not withdrawn is stored, in order."""
        release(self.controller.agent)
        catch_up(self.controller.agent, self.device)
        waited = self.open_transfer
        self.end_transfer()
        assert not waited or waited.confirmed
        stored = self.stored
        for asked in self.requests:
            if asked.confirmed or not asked.by_master:
                stored = asked.applied_to(stored)
            else:
                self.seen["withdrawn"] += 1
        return [stored]

    def crash(self):
        """Only the first request was begun. It may be stored, and must be if it was confirmed."""
        controller = self.controller
        kill(controller.agent)
        self.end_transfer()
        controller.agent = Agent(controller.spawn, controller.node, controller.store)
        self.seen["killed"] += 1
        first = self.requests[0]
        return [first.applied_to(self.stored), *([] if first.confirmed else [self.stored])]

    def on_disk(self):
        file = self.controller.agent.file
        values = decode(file.read_bytes())[2] if file.exists() else {}
        found = {key: values[key, 0][2] for key in DEFAULTS if (key, 0) in values}
        return {key: int.from_bytes(data, "little") for key, data in found.items()}

    def play_round(self):
        self.requests = []
        self.change()
        seize(self.controller.agent)
        self.random.choice([self.command] * 4 + [self.store_hours])()
        for _ in itertools.islice(steps(self.controller.agent), self.random.randrange(MOST_STEPS)):
            pass
        actions = [self.change] * 3 + [self.command, self.store_hours, self.abort, self.reset]
        for action in self.random.choices(actions, k=self.random.randrange(8)):
            action()
        allowed = self.crash() if self.random.random() < 0.25 else self.go_on()
        self.seen["confirmed"] += any(asked.confirmed for asked in self.requests)

        self.stored = self.on_disk()
        assert self.stored in allowed, self.requests
        self.controller.reset()
        assert {key: self.device[key] for key in DEFAULTS} == DEFAULTS | self.stored


def play(controller, seed, rounds):
    model = Model(controller, seed)
    with model.device:
        for _ in range(rounds):
            model.play_round()
    assert all(model.seen[outcome] for outcome in ("confirmed", "withdrawn", "killed"))
