# SPDX-License-Identifier: LGPL-2.1-or-later
"""Applications for CANopen devices that run in the Linux kernel: a binding of libcanopen."""

from . import events
from .callbacks import Callbacks, Refuse
from .constants import BusState, EntryFlag, Feature, Nmt, Source, State, Type, Wake, Watchdog
from .device import Device, Info
from .entry import Entry, Key, Value
from .image import Image, Status

__all__ = [
    "BusState",
    "Callbacks",
    "Device",
    "Entry",
    "EntryFlag",
    "Feature",
    "Image",
    "Info",
    "Key",
    "Nmt",
    "Refuse",
    "Source",
    "State",
    "Status",
    "Type",
    "Value",
    "Wake",
    "Watchdog",
    "events",
]
