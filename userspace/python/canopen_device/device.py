# SPDX-License-Identifier: LGPL-2.1-or-later
"""An open node: its values, watchdog, errors, state and events."""

import asyncio
import os
import select
import time
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from contextlib import closing
from ctypes import byref, c_int, c_uint8, c_uint16, c_uint32, c_void_p, string_at
from dataclasses import dataclass
from typing import Any, Self

from . import _uapi, events
from ._library import Handle, call, encode_name, fit, ticks
from .constants import BusState, Feature, Nmt, State, Watchdog
from .entry import Entry, Key, Value, as_bytes, as_number, find
from .image import Image

OPEN_READ_ONLY = 0x01
# A wait that long ends early and begins again, so that it notices close().
POLL_MS = 500


@dataclass(frozen=True)
class Info:
    """The node as it stands."""

    node_id: int
    state: State
    bus_state: BusState
    error_register: int
    watchdog: Watchdog
    cycle: int
    link_up: bool


class Device:
    """A node, by its link's name or its device's path. Its items are the dictionary's values.

    A key is a name, "1018:01", an index, (index, subindex) or an Entry. One that names nothing
    raises KeyError. What the node refuses raises OSError, with the cause.
    """

    def __init__(self, name: str | os.PathLike[str], *, read_only: bool = False) -> None:
        flags = OPEN_READ_ONLY if read_only else 0
        self._handle = Handle(call("open", encode_name(os.fspath(name)), flags), "close")
        self._image: Image | None = None
        self._filter = _uapi.Filter()
        self._waiters: set[asyncio.Future[None]] = set()
        self._watching: tuple[asyncio.AbstractEventLoop, int] | None = None

    def close(self) -> None:
        """End claims and the image. A watchdog that is still armed trips."""
        self._wake_waiters()
        if self._image is not None:
            self._image.close()
        self._handle.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def fileno(self) -> int:
        """The descriptor, which is readable while events wait."""
        return int(self._handle.call("fd"))

    def _get_info(self) -> _uapi.Info:
        info = _uapi.Info()
        self._handle.call("get_info", byref(info))
        return info

    @property
    def info(self) -> Info:
        info = self._get_info()
        return Info(
            info.node_id,
            State._of(info.state),
            BusState._of(info.bus_state),
            info.error_register,
            Watchdog._of(info.watchdog),
            info.cycle,
            bool(info.link_up),
        )

    @property
    def features(self) -> Feature:
        """What the module can do beyond release 1.0."""
        return Feature(self._get_info().features)

    def entry(self, key: Key) -> Entry:
        """Describe an entry. Used as a key, the result spares the search."""
        return find(self._handle, key)

    def __iter__(self) -> Iterator[Entry]:
        info = _uapi.EntryInfo()
        for position in range(self._get_info().entries):
            self._handle.call("get_entry_at", position, byref(info))
            yield Entry._from(info)

    def __contains__(self, key: Key) -> bool:
        try:
            self.entry((key.index, key.subindex) if isinstance(key, Entry) else key)
        except KeyError:
            return False
        return True

    def __getitem__(self, key: Key) -> Any:
        return self.read(key)[0]

    def __setitem__(self, key: Key, value: Value) -> None:
        self.write({key: value})

    def read(self, *keys: Key) -> list[Any]:
        """Read several values at one instant."""
        entries = [self.entry(key) for key in keys]
        values, data = [], c_void_p()
        with closing(self._handle.make("batch")) as batch:
            for entry in entries:
                batch.call("batch_add", entry._key)
            batch.call("batch_read")
            for entry in entries:
                size = batch.call("batch_get", entry._key, byref(data))
                values.append(entry.decode(string_at(data, size)))
        return values

    def store(self, *keys: Key) -> None:
        """Have the agent store these entries as they are now, and no others. It does not wait."""
        numbers = [self.entry(key)._key for key in keys]
        self._handle.call("store", (c_int * len(numbers))(*numbers), len(numbers))

    def store_done(self, key: Key) -> bool:
        """Whether the entry's latest store() is on the disk. Raises OSError if that failed."""
        return bool(self._handle.call("store_done", self.entry(key)._key))

    def write(self, values: Mapping[Any, Value], *, trigger: bool = False) -> None:
        """Write all of these or none. With trigger, their TPDOs go out even if nothing changed."""
        with closing(self._handle.make("batch")) as batch:
            for key, value in values.items():
                entry = self.entry(key)
                if (data := as_bytes(entry, value)) is not None:
                    batch.call("batch_set", entry._key, data, len(data), 0)
                else:
                    suffix, number = as_number(entry, value)
                    batch.call(f"batch_set_{suffix}", entry._key, number)
            batch.call("batch_write", _uapi.VALUE_TRIGGER if trigger else 0)

    def image(self, inputs: Iterable[Key] = (), outputs: Iterable[Key] = ()) -> Image:
        """Start the process image. An open device has one in its life."""
        self._image = Image(self._handle, inputs, outputs)
        return self._image

    def arm_watchdog(self, timeout: float = 0, syncs: int = 0, *, stop: bool = False) -> None:
        """Tell the bus if this program ends, or writes nothing for these seconds or SYNCs."""
        flags = _uapi.WATCHDOG_STOP if stop else 0
        self._handle.call("watchdog_arm", ticks(timeout, 10**6), syncs, flags)

    def feed_watchdog(self) -> None:
        self._handle.call("watchdog_feed")

    def disarm_watchdog(self) -> None:
        self._handle.call("watchdog_disarm")

    def _emcy(self, code: int, error_register: int, data: bytes, flags: int) -> None:
        if len(data) > 5:
            raise ValueError("an EMCY has room for five bytes of data")
        emcy = _uapi.Emcy(fit(c_uint16, code), fit(c_uint8, error_register), (*bytes(data),), flags)
        self._handle.call("emcy_submit", byref(emcy))

    def raise_emcy(
        self, code: int, error_register: int = 0, data: bytes = b"", *, exact: bool = False
    ) -> None:
        """Begin an error. With exact, the code implies no bits of the error register."""
        self._emcy(code, error_register, data, _uapi.EMCY_EXACT if exact else 0)

    def clear_emcy(self, code: int = 0, data: bytes = b"") -> None:
        """End an error, or by default all that applications raised."""
        self._emcy(code, 0, data, _uapi.EMCY_CLEAR)

    def nmt(self, command: Nmt) -> None:
        """Obey an NMT command as if the master had sent it."""
        self._handle.call("nmt", command)

    def trigger_tpdo(self, number: int) -> None:
        """Raise an event for a TPDO, counted from 1."""
        self._handle.call("trigger_tpdo", number)

    def set_change_mask(self, key: Key, mask: int) -> None:
        """Choose the bits whose change sends the entry's TPDOs; 0 for none."""
        self._handle.call("set_change_mask", self.entry(key)._key, mask)

    def hold_boot(self, hold: bool = True) -> None:
        """After each events.Reset, the boot-up frame waits for ready()."""
        self._handle.call("set_roles", _uapi.ROLE_HOLD_BOOT if hold else 0)

    def ready(self) -> None:
        self._handle.call("ready")

    def subscribe(
        self, *kinds: type[events.Event], first: int = 0, last: int = 0, queue_size: int = 0
    ) -> None:
        """Choose the events to get from now on, and the range of indices for events.Write."""
        wanted = _uapi.Filter(
            0, fit(c_uint32, queue_size), fit(c_uint16, first), fit(c_uint16, last)
        )
        for kind in kinds:
            wanted.types |= events._bits(kind)
        self._handle.call("set_filter", byref(wanted))
        wanted.queue_size = 0
        self._filter = wanted

    def _subscribe_also(self, kind: type[events.Event]) -> None:
        self._filter.types |= events._bits(kind)
        self._handle.call("set_filter", byref(self._filter))

    def _take(self) -> _uapi.Event | None:
        record = _uapi.Event()
        return record if self._handle.call("read_events", byref(record), 1, 0) else None

    def _records(self, timeout: float | None) -> Iterator[_uapi.Event]:
        """Yield each record as it comes, until the time is over."""
        deadline = None if timeout is None else time.monotonic_ns() + ticks(timeout, 10**9)
        readable = select.poll()
        readable.register(self, select.POLLIN)
        while True:
            if record := self._take():
                yield record
            left_ms = POLL_MS if deadline is None else (deadline - time.monotonic_ns()) / 10**6
            if left_ms <= 0:
                return
            if not record:
                readable.poll(min(left_ms, POLL_MS))

    def next_event(self, timeout: float | None = None) -> events.Event | None:
        """Take the oldest event, or return None after the timeout."""
        return next(filter(None, map(events._decode, self._records(timeout))), None)

    def _wake_waiters(self) -> None:
        if self._watching:
            loop, descriptor = self._watching
            self._watching = None
            loop.remove_reader(descriptor)
        for waiter in self._waiters:
            if not waiter.done():
                waiter.set_result(None)

    async def _next_record(self) -> _uapi.Event:
        loop = asyncio.get_running_loop()
        # A busy bus must not starve other tasks. Yielding first loses nothing on cancellation.
        await asyncio.sleep(0)
        while not (record := self._take()):
            waiter = loop.create_future()
            self._watching = loop, self.fileno()
            loop.add_reader(self.fileno(), self._wake_waiters)
            self._waiters.add(waiter)
            try:
                await waiter
            finally:
                self._waiters.remove(waiter)
                if not self._waiters:
                    self._wake_waiters()
        return record

    async def events(self) -> AsyncIterator[events.Event]:
        """For "async for": each event as it comes."""
        while True:
            if event := events._decode(await self._next_record()):
                yield event
