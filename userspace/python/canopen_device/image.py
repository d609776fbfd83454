# SPDX-License-Identifier: LGPL-2.1-or-later
"""The process image: one snapshot of the inputs and one commit of the outputs in each cycle."""

import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from . import _uapi
from ._library import Handle, call, ticks
from .constants import State, Wake, Watchdog
from .entry import Entry, Key, Kind, as_number, find, kind_of

GETTERS = {Kind.SIGNED: "image_get_int", Kind.REAL: "image_get_real"}


@dataclass(frozen=True)
class Status:
    """What a snapshot says besides its values."""

    cycle: int
    missed: int
    late: int
    time_ns: int
    resets: int
    state: State
    sync_counter: int
    watchdog: Watchdog


class Image:
    """Comes from Device.image(). Its items are the keys that were given there."""

    def __init__(self, device: Handle, inputs: Iterable[Key], outputs: Iterable[Key]) -> None:
        self._handle = device.make("image")
        self._lock = threading.RLock()  # the library's image is for one thread at a time
        try:
            self._inputs = {key: self._add("input", find(device, key)) for key in inputs}
            self._outputs = {key: self._add("output", find(device, key)) for key in outputs}
            self._call("image_start")
        except BaseException:
            self.close()
            raise

    def _call(self, name: str, *arguments: object) -> Any:
        with self._lock:
            return self._handle.call(name, *arguments)

    def _add(self, side: str, entry: Entry) -> tuple[Entry, int]:
        return entry, self._call(f"image_add_{side}", entry._key)

    def __getitem__(self, key: Key) -> Any:
        """An input from the snapshot, or an output as last set."""
        entry, slot = self._inputs.get(key) or self._outputs[key]
        kind = kind_of(entry.type)
        value = self._call(GETTERS.get(kind, "image_get_uint"), slot)
        return bool(value) if kind == Kind.BOOLEAN else value

    def __setitem__(self, key: Key, value: int | float) -> None:
        """Set an output for the next commit."""
        entry, slot = self._outputs[key]
        suffix, number = as_number(entry, value)
        self._call(f"image_set_{suffix}", slot, number)

    def cycle(self, wake: Wake = Wake.SYNC, timeout: float | None = None) -> Wake:
        """Commit, wait, and take a snapshot. Return what ended the wait: nothing on a timeout."""
        start = time.monotonic_ns()
        limit = left = -1 if timeout is None else ticks(timeout, 10**9)
        while True:
            try:
                return Wake(self._call("image_cycle", wake, left))
            except InterruptedError:
                if timeout is not None:
                    left = max(start + limit - time.monotonic_ns(), 0)

    def commit(self) -> None:
        """Publish all the outputs at once, with no system call."""
        self._call("image_commit")

    def snapshot(self) -> Wake:
        """Take the newest inputs, with no system call. Return what is new."""
        return Wake(self._call("image_snapshot"))

    @property
    def status(self) -> Status:
        with self._lock, self._handle as image:
            inputs = _uapi.Inputs.from_address(call("image_status", image))
            return Status(
                inputs.cycle,
                call("image_missed", image),
                inputs.late,
                inputs.time_ns,
                inputs.resets,
                State._of(inputs.state),
                inputs.sync_counter,
                Watchdog._of(inputs.watchdog),
            )

    def close(self) -> None:
        self._handle.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
